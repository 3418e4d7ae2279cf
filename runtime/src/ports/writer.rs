//! The buffer behind an output port.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

use super::{BLOCK_BYTES, OutputPort, io_fault, waiting_for};
use crate::fault::{Cause, Fault, Limit, Result};
use crate::heap::{ExternalBytes, Heap};
use crate::problem::FileAction;
use crate::value::is_ascii;
use crate::window::Buffer;

/// When a stream gets what was written, other than on request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffering {
    /// When the buffer is full.
    Block,
    /// After each operation that ends a line.
    Line,
    /// After each operation.
    None,
}

/// Where a writer that is dropped leaves the failure of its last flush.
pub type LateFailure = Rc<Cell<Option<Fault>>>;

pub struct Writer {
    buffer: Vec<u8>,
    sink: Sink,
    buffering: Buffering,
    open: bool,
}

enum Sink {
    /// The buffer keeps everything, and counts against the heap limit.
    Memory(ExternalBytes),
    Stream(Stream),
    /// The stream has been closed.
    Gone,
}

struct Stream {
    /// For messages.
    name: String,
    destination: Box<dyn Write>,
    /// Flushed first, so that what goes to the two stays in order.
    tied: Option<OutputPort>,
    late_failure: Option<LateFailure>,
    /// Whether a closed pipe ends the program. Otherwise it is an error like any other.
    is_standard_output: bool,
}

impl Buffer for Writer {
    fn settle(&mut self, passed: &[Cell<u8>]) {
        self.buffer.extend(passed.iter().map(Cell::get));
    }
}

impl Writer {
    pub fn to_memory(heap: &Heap) -> Writer {
        let sink = Sink::Memory(heap.external_bytes());
        Writer { buffer: Vec::new(), sink, buffering: Buffering::Block, open: true }
    }

    pub fn to_stream(name: String, destination: Box<dyn Write>, buffering: Buffering) -> Writer {
        let sink = Sink::Stream(Stream {
            name,
            destination,
            tied: None,
            late_failure: None,
            is_standard_output: false,
        });
        Writer { buffer: Vec::new(), sink, buffering, open: true }
    }

    pub fn tied_to(mut self, output: OutputPort) -> Writer {
        if let Sink::Stream(stream) = &mut self.sink {
            stream.tied = Some(output);
        }
        self
    }

    pub fn serving_as_standard_output(mut self) -> Writer {
        if let Sink::Stream(stream) = &mut self.sink {
            stream.is_standard_output = true;
        }
        self
    }

    pub fn reporting_to(mut self, late_failure: LateFailure) -> Writer {
        if let Sink::Stream(stream) = &mut self.sink {
            stream.late_failure = Some(late_failure);
        }
        self
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// How many more bytes it can take with nothing else to do.
    #[inline(always)]
    pub fn quiet_room(&self) -> usize {
        if self.buffering == Buffering::Block { self.buffer.capacity() - self.buffer.len() } else { 0 }
    }

    /// All that was written to memory, also once it is closed. `None` for a stream.
    pub fn contents(&self) -> Option<&[u8]> {
        matches!(self.sink, Sink::Memory(_)).then_some(&self.buffer)
    }

    #[inline(always)]
    pub fn write_byte(&mut self, heap: &Heap, byte: u8) -> Result<()> {
        self.ensure_room(heap, 1)?;
        self.buffer.push(byte);
        Ok(())
    }

    #[inline(always)]
    pub fn write_char(&mut self, heap: &Heap, character: char) -> Result<()> {
        if character.is_ascii() {
            return self.write_byte(heap, character as u8);
        }
        self.write_text(heap, character.encode_utf8(&mut [0; 4]))
    }

    pub fn write_text(&mut self, heap: &Heap, text: &str) -> Result<()> {
        self.ensure_room(heap, text.len())?;
        self.buffer.extend_from_slice(text.as_bytes());
        Ok(())
    }

    pub fn write_bytes(&mut self, heap: &Heap, bytes: &[Cell<u8>]) -> Result<()> {
        for block in bytes.chunks(BLOCK_BYTES) {
            heap.poll()?;
            self.ensure_room(heap, block.len())?;
            self.buffer.extend(block.iter().map(Cell::get));
        }
        Ok(())
    }

    pub fn write_chars(&mut self, heap: &Heap, chars: &[Cell<char>]) -> Result<()> {
        for block in chars.chunks(BLOCK_BYTES) {
            heap.poll()?;
            if is_ascii(block) {
                self.ensure_room(heap, block.len())?;
                self.buffer.extend(block.iter().map(|character| character.get() as u8));
            } else {
                block.iter().try_for_each(|character| self.write_char(heap, character.get()))?;
            }
        }
        Ok(())
    }

    /// Ends one operation of the program, which may have been many writes.
    #[inline(always)]
    pub fn finish_operation(&mut self, heap: &Heap) -> Result<()> {
        match self.buffering {
            Buffering::Block => Ok(()),
            Buffering::Line if memchr::memrchr(b'\n', &self.buffer).is_none() => Ok(()),
            Buffering::Line | Buffering::None => self.flush(Some(heap)),
        }
    }

    /// Sends the buffer to the stream. With a heap, an interrupt can end the wait.
    pub fn flush(&mut self, heap: Option<&Heap>) -> Result<()> {
        let Sink::Stream(stream) = &mut self.sink else { return Ok(()) };
        if self.buffer.is_empty() {
            return Ok(());
        }
        if let Some(output) = &stream.tied {
            output.buffer().flush(heap)?;
        }
        loop {
            match waiting_for(|| send(&mut *stream.destination, &mut self.buffer)) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    // Kept, these bytes would fail again in whichever operation came next.
                    self.buffer.clear();
                    if stream.is_standard_output && error.kind() == io::ErrorKind::BrokenPipe {
                        return Err(Fault::new(Cause::ClosedPipe));
                    }
                    return Err(io_fault(FileAction::Write, &stream.name, &error));
                }
            }
            heap.map_or(Ok(()), Heap::poll)?;
        }
    }

    /// The port ends up closed even if the last flush fails.
    pub fn close(&mut self, heap: &Heap) -> Result<()> {
        let flushed = self.flush(Some(heap));
        self.open = false;
        if let Sink::Stream(_) = self.sink {
            self.sink = Sink::Gone;
            self.buffer = Vec::new();
        }
        flushed
    }

    #[inline(always)]
    fn ensure_room(&mut self, heap: &Heap, bytes: usize) -> Result<()> {
        if self.buffer.capacity() - self.buffer.len() >= bytes { Ok(()) } else { self.make_room(heap, bytes) }
    }

    #[cold]
    fn make_room(&mut self, heap: &Heap, bytes: usize) -> Result<()> {
        heap.poll()?;
        let wanted = if let Sink::Memory(charge) = &mut self.sink {
            // Growing by a fraction of the size keeps the cost linear.
            let wanted = bytes.max(self.buffer.len() / 2).max(64);
            charge.set(self.buffer.len() + wanted)?;
            wanted
        } else {
            self.flush(Some(heap))?;
            bytes.max(BLOCK_BYTES)
        };
        self.buffer.try_reserve_exact(wanted).map_err(|_| Fault::limit(Limit::Heap))
    }
}

/// Removes from `buffer` what one write takes, and says whether that was the last of it.
fn send(destination: &mut dyn Write, buffer: &mut Vec<u8>) -> io::Result<bool> {
    if !buffer.is_empty() {
        match destination.write(buffer)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => drop(buffer.drain(..count)),
        }
    }
    if buffer.is_empty() { destination.flush().map(|()| true) } else { Ok(false) }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Err(fault) = self.flush(None)
            && let Sink::Stream(Stream { late_failure: Some(late_failure), .. }) = &self.sink
        {
            late_failure.set(late_failure.take().or(Some(fault)));
        }
    }
}
