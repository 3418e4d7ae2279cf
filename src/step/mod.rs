//! Presents the stepper's steps, in the terminal, and collects what the program prints in each.

pub mod terminal;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

/// How much of what one step prints is shown.
const MOST_OUTPUT_BYTES: usize = 4000;

/// What the program has printed since the last step. Its clones share it.
#[derive(Clone, Default)]
pub struct Printed(Rc<RefCell<Vec<u8>>>);

impl Printed {
    pub fn take(&self) -> String {
        let bytes = self.0.take();
        let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MOST_OUTPUT_BYTES)]);
        if bytes.len() > MOST_OUTPUT_BYTES { format!("{text}…\n") } else { text.into() }
    }
}

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        let room = MOST_OUTPUT_BYTES + 1 - kept.len();
        kept.extend(bytes.iter().take(room));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
