//! Ports: buffers of bytes in front of files, streams and memory.
//!
//! Text is UTF-8 in every buffer, so textual and binary ports share all their code and differ only
//! in which procedures accept them. A port lives in the heap as a native object.

mod files;
mod reader;
mod writer;

pub use files::Files;
pub use reader::Reader;
pub use writer::{Buffering, Writer};

use std::cell::{Cell, RefCell, RefMut};
use std::io;
use std::rc::Rc;

use crate::fault::{Cause, Fault};
use crate::problem::{FileAction, Problem};

/// How many bytes move to or from a stream at a time.
const BLOCK_BYTES: usize = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Textual,
    Binary,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Mode::Textual => "textual",
            Mode::Binary => "binary",
        }
    }
}

pub struct InputPort {
    pub mode: Mode,
    reader: RefCell<Reader>,
}

impl InputPort {
    pub fn new(mode: Mode, reader: Reader) -> InputPort {
        InputPort { mode, reader: RefCell::new(reader) }
    }

    #[inline(always)]
    pub fn reader(&self) -> RefMut<'_, Reader> {
        self.reader.borrow_mut()
    }
}

/// Clones share one buffer, which is how the system flushes ports that live in the heap.
#[derive(Clone)]
pub struct OutputPort {
    pub mode: Mode,
    writer: Rc<RefCell<Writer>>,
}

impl OutputPort {
    pub fn new(mode: Mode, writer: Writer) -> OutputPort {
        OutputPort { mode, writer: Rc::new(RefCell::new(writer)) }
    }

    #[inline(always)]
    pub fn writer(&self) -> RefMut<'_, Writer> {
        self.writer.borrow_mut()
    }
}

/// Has no early exit, so that it is vectorised.
#[inline]
pub fn is_ascii(chars: &[Cell<char>]) -> bool {
    chars.iter().fold(0, |bits, character| bits | character.get() as u32) < 0x80
}

/// Reads as in `cannot open "a.txt": No such file or directory`.
#[cold]
fn io_fault(action: FileAction, name: &str, error: &io::Error) -> Fault {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Fault::new(Cause::ClosedPipe);
    }
    let reason = error.to_string();
    let reason = reason.split_once(" (os error").map_or(reason.as_str(), |(words, _)| words);
    Fault::of(Problem::File { action, name: name.into(), reason: reason.into() }, &[])
}

#[cfg(test)]
mod tests;
