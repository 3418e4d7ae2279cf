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

use std::cell::Cell;
use std::io;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::fault::Fault;
use crate::problem::{FileAction, Problem};
use crate::window::{Access, Buffer, Windowed};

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

/// Clones share one buffer, which is how the system flushes ports that live in the heap.
pub type InputPort = Rc<Windowed<Reader>>;
pub type OutputPort = Rc<Windowed<Writer>>;

pub fn new_input_port(mode: Mode, reader: Reader) -> InputPort {
    let access = if mode == Mode::Textual { Access::TextualInput } else { Access::BinaryInput };
    Rc::new(Windowed::new(access, reader))
}

pub fn new_output_port(mode: Mode, writer: Writer) -> OutputPort {
    let access = if mode == Mode::Textual { Access::TextualOutput } else { Access::BinaryOutput };
    Rc::new(Windowed::new(access, writer))
}

impl<B: Buffer> Windowed<B> {
    #[inline(always)]
    pub fn mode(&self) -> Mode {
        match self.window.access {
            Access::TextualInput | Access::TextualOutput => Mode::Textual,
            Access::BinaryInput | Access::BinaryOutput => Mode::Binary,
        }
    }
}

thread_local! {
    static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// How long this thread has spent in the reads and writes of streams.
pub fn time_waited() -> Duration {
    WAITED.get()
}

fn waiting_for<R>(transfer: impl FnOnce() -> R) -> R {
    let (start, result) = (Instant::now(), transfer());
    WAITED.set(WAITED.get() + start.elapsed());
    result
}

/// Reads as in `cannot open "a.txt": No such file or directory`.
#[cold]
fn io_fault(action: FileAction, name: &str, error: &io::Error) -> Fault {
    let reason = error.to_string();
    let reason = reason.split_once(" (os error").map_or(reason.as_str(), |(words, _)| words);
    Fault::of(Problem::File { action, name: name.into(), reason: reason.into() }, &[])
}

#[cfg(test)]
mod tests;
