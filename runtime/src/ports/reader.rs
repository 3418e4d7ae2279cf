//! The buffer behind an input port.
//!
//! Refilling keeps the bytes that have not been consumed, so a character, a line or a block of any
//! length ends up in one piece in the buffer, and is decoded from there.

use std::cell::Cell;
use std::io::{self, Read};
use std::str::Utf8Error;

use super::{BLOCK_BYTES, Mode, OutputPort, io_fault, waiting_for};
use crate::fault::{Fault, Limit, Result};
use crate::heap::{ExternalBytes, Heap};
use crate::problem::{FileAction, Problem};
use crate::window::Buffer;

pub struct Reader {
    buffer: Vec<u8>,
    /// Counts a buffer that was given whole against the heap limit.
    _charge: Option<ExternalBytes>,
    /// The first byte of `buffer` that has not been consumed.
    position: usize,
    /// Where the datum being read starts. Refilling keeps its text, so that an error in it can be placed.
    datum_start: Option<usize>,
    /// The lines that ended in bytes which have left the buffer.
    lines: LineCount,
    /// Where more bytes come from.
    stream: Option<Box<dyn Read>>,
    has_ended: bool,
    /// For messages.
    name: String,
    /// Flushed before waiting for the stream, so that a prompt shows.
    tied: Option<OutputPort>,
    /// A line ended with the buffer's last byte, a carriage return. A line feed next belongs to it.
    after_return: bool,
    open: bool,
    /// Whether `read` has met `#!fold-case` on this port.
    pub fold_case: bool,
}

/// Counts LF, CRLF and CR in a text that comes in pieces.
#[derive(Clone, Copy, Default)]
struct LineCount {
    ends: usize,
    after_return: bool,
}

impl LineCount {
    fn after(self, bytes: &[u8]) -> LineCount {
        let Some(&last) = bytes.last() else { return self };
        let feeds =
            memchr::memchr_iter(b'\n', bytes).count() - usize::from(self.after_return && bytes[0] == b'\n');
        let returns = memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
        LineCount { ends: self.ends + feeds + returns.count(), after_return: last == b'\r' }
    }
}

impl Buffer for Reader {
    fn settle(&mut self, passed: &[Cell<u8>]) {
        self.consume(passed.len());
    }
}

impl Reader {
    fn empty() -> Reader {
        Reader {
            buffer: Vec::new(),
            _charge: None,
            position: 0,
            datum_start: None,
            lines: LineCount::default(),
            stream: None,
            has_ended: true,
            name: String::new(),
            tied: None,
            after_return: false,
            open: true,
            fold_case: false,
        }
    }

    pub fn from_bytes(heap: &Heap, buffer: Vec<u8>) -> Result<Reader> {
        let mut charge = heap.external_bytes();
        charge.set(buffer.len())?;
        Ok(Reader { buffer, _charge: Some(charge), ..Reader::empty() })
    }

    pub fn from_stream(name: String, stream: Box<dyn Read>) -> Reader {
        Reader { stream: Some(stream), has_ended: false, name, ..Reader::empty() }
    }

    pub fn tied_to(self, output: OutputPort) -> Reader {
        Reader { tied: Some(output), ..self }
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.open
    }

    pub fn close(&mut self) {
        *self = Reader { open: false, ..Reader::empty() };
    }

    /// The bytes that have arrived and have not been consumed.
    #[inline(always)]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// Passes `count` of the buffered bytes.
    #[inline(always)]
    pub fn consume(&mut self, count: usize) {
        self.position += count;
    }

    /// Forgets and counts the bytes that are not consumed, and lets a stream that has ended be tried again.
    pub fn drop_unread(&mut self) -> usize {
        self.has_ended = self.stream.is_none();
        self.buffer.drain(self.position..).len()
    }

    /// From now until [`Reader::end_datum`], [`Reader::place`] can look back over all that is consumed.
    #[inline(always)]
    pub fn begin_datum(&mut self) {
        self.datum_start = Some(self.position);
    }

    #[inline(always)]
    pub fn end_datum(&mut self) {
        self.datum_start = None;
    }

    /// Where the port was `back` bytes ago, as in `line 3 of "a.txt"`.
    #[cold]
    pub fn place(&self, back: usize) -> String {
        let line = self.lines.after(&self.buffer[..self.position.saturating_sub(back)]).ends + 1;
        format!("line {line} of {}", if self.name.is_empty() { "the string" } else { &self.name })
    }

    #[inline(always)]
    pub fn peek_byte(&mut self, heap: &Heap) -> Result<Option<u8>> {
        match self.buffer.get(self.position) {
            Some(&byte) => Ok(Some(byte)),
            None => Ok(self.fill(heap)?.then(|| self.buffer[self.position])),
        }
    }

    #[inline(always)]
    pub fn read_byte(&mut self, heap: &Heap) -> Result<Option<u8>> {
        let byte = self.peek_byte(heap)?;
        self.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    #[inline(always)]
    pub fn peek_char(&mut self, heap: &Heap) -> Result<Option<char>> {
        self.char_at(heap, 0)
    }

    #[inline(always)]
    pub fn read_char(&mut self, heap: &Heap) -> Result<Option<char>> {
        let character = self.char_at(heap, 0)?;
        self.consume(character.map_or(0, char::len_utf8));
        Ok(character)
    }

    /// The next `count` bytes, or as many as there are before the end.
    pub fn read_bytes(&mut self, heap: &Heap, count: usize) -> Result<&[u8]> {
        while self.buffered().len() < count && self.fill(heap)? {}
        let start = self.position;
        self.consume(count.min(self.buffered().len()));
        Ok(&self.buffer[start..self.position])
    }

    /// The next `count` characters, or as many as there are before the end.
    pub fn read_text(&mut self, heap: &Heap, count: usize) -> Result<&str> {
        if count < BLOCK_BYTES && self.buffered().get(..count).is_some_and(<[u8]>::is_ascii) {
            return self.take_text(count, 0);
        }
        let mut length = 0;
        for step in 0..count {
            if step % BLOCK_BYTES == BLOCK_BYTES - 1 {
                heap.poll()?;
            }
            let Some(character) = self.char_at(heap, length)? else { break };
            length += character.len_utf8();
        }
        self.take_text(length, 0)
    }

    /// The text before the next line feed, carriage return or both, or `None` at the end.
    pub fn read_line(&mut self, heap: &Heap) -> Result<Option<&str>> {
        let mut searched = 0;
        let length = loop {
            if let Some(found) = memchr::memchr2(b'\n', b'\r', &self.buffered()[searched..]) {
                break searched + found;
            }
            searched = self.buffered().len();
            if !self.fill(heap)? {
                return if searched == 0 { Ok(None) } else { self.take_text(searched, 0).map(Some) };
            }
        };
        let rest = &self.buffered()[length..];
        let ending = if rest.starts_with(b"\r\n") { 2 } else { 1 };
        // Looking ahead for the line feed could wait for input that the program has not asked for.
        self.after_return = rest == b"\r";
        self.take_text(length, ending).map(Some)
    }

    /// Consumes `length` bytes of text, and `ending` more.
    fn take_text(&mut self, length: usize, ending: usize) -> Result<&str> {
        let start = self.position;
        self.consume(length + ending);
        let bytes = &self.buffer[start..start + length];
        str::from_utf8(bytes).map_err(|error| self.invalid_text(bytes[error.valid_up_to()]))
    }

    /// The character that starts `offset` bytes ahead.
    #[inline(always)]
    fn char_at(&mut self, heap: &Heap, offset: usize) -> Result<Option<char>> {
        match self.buffer.get(self.position + offset) {
            Some(&byte) if byte.is_ascii() => Ok(Some(byte.into())),
            _ => self.decode_at(heap, offset),
        }
    }

    /// Bytes that are not UTF-8 are consumed, so that a program that handles the error can go on.
    #[inline(never)]
    fn decode_at(&mut self, heap: &Heap, offset: usize) -> Result<Option<char>> {
        let invalid_length = loop {
            let ahead = &self.buffered()[offset..];
            let ahead = &ahead[..ahead.len().min(4)];
            if let Some(character) = ahead.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next())
            {
                return Ok(Some(character));
            }
            if let Some(length) = str::from_utf8(ahead).err().and_then(|error| error.error_len()) {
                break length;
            }
            let partial = ahead.len();
            if !self.fill(heap)? {
                if partial == 0 {
                    return Ok(None);
                }
                break partial;
            }
        };
        let fault = self.invalid_text(self.buffered()[offset]);
        self.consume(offset + invalid_length);
        Err(fault)
    }

    #[cold]
    fn invalid_text(&self, byte: u8) -> Fault {
        let message = format!("{} is not valid UTF-8: unexpected byte #x{byte:02x}", self.name);
        Fault::of(Problem::Read(message), &[])
    }

    /// Whether the next byte or character, or else the end, can be read without waiting.
    pub fn is_ready(&mut self, heap: &Heap, mode: Mode) -> Result<bool> {
        loop {
            let ahead = &self.buffered()[..self.buffered().len().min(4)];
            let is_partial = |error: Utf8Error| error.valid_up_to() == 0 && error.error_len().is_none();
            let needs_more =
                ahead.is_empty() || mode == Mode::Textual && str::from_utf8(ahead).is_err_and(is_partial);
            if !needs_more || self.has_ended {
                return Ok(true);
            }
            if !self.receive(heap)? {
                return Ok(false);
            }
        }
    }

    /// Waits for more bytes, and says whether any came.
    #[cold]
    pub fn fill(&mut self, heap: &Heap) -> Result<bool> {
        let kept = self.buffered().len();
        while !self.has_ended && self.buffered().len() == kept {
            self.receive(heap)?;
        }
        Ok(self.buffered().len() > kept)
    }

    /// Reads from the stream once. Says whether it answered, with bytes or its end, or gave up waiting.
    fn receive(&mut self, heap: &Heap) -> Result<bool> {
        let Some(stream) = &mut self.stream else { return Ok(true) };
        heap.poll()?;
        if let Some(output) = &self.tied {
            output.buffer().flush(Some(heap))?;
        }
        let spent = self.datum_start.as_mut().map_or(self.position, std::mem::take);
        self.lines = self.lines.after(&self.buffer[..spent]);
        self.buffer.drain(..spent);
        self.position -= spent;
        let kept = self.buffer.len();
        heap.reserve(kept, 1)?;
        self.buffer.try_reserve(BLOCK_BYTES).map_err(|_| Fault::limit(Limit::Heap))?;
        self.buffer.resize(kept + BLOCK_BYTES, 0);
        let outcome = waiting_for(|| stream.read(&mut self.buffer[kept..]));
        self.buffer.truncate(kept + outcome.as_ref().map_or(0, |&count| count));
        match outcome {
            Ok(0) => self.has_ended = true,
            Ok(_) => {
                let ends_line = std::mem::take(&mut self.after_return) && self.buffer[0] == b'\n';
                self.consume(usize::from(ends_line));
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(false),
            Err(error) => return Err(io_fault(FileAction::Read, &self.name, &error)),
        }
        Ok(true)
    }
}
