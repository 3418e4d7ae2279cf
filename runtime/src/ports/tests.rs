//! What no Scheme program can arrange: streams that trickle, get interrupted or fail.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::rc::Rc;

use super::writer::LateFailure;
use super::{Buffering, Mode, Reader, Writer, new_output_port};
use crate::fault::{Cause, Limit, Result};
use crate::heap::{Heap, HeapOptions};
use crate::problem::Problem;

fn heap() -> Heap {
    Heap::new(HeapOptions { stress: false, incremental: false, max_bytes: 1 << 20 }).unwrap()
}

fn cause<T: std::fmt::Debug>(outcome: Result<T>) -> Cause {
    *outcome.unwrap_err().0
}

/// Moves one byte per call, and is interrupted before each.
#[derive(Clone, Default)]
struct Trickle {
    bytes: Rc<RefCell<VecDeque<u8>>>,
    interrupted: bool,
}

impl Trickle {
    fn of(bytes: &[u8]) -> Trickle {
        Trickle { bytes: Rc::new(RefCell::new(bytes.iter().copied().collect())), interrupted: false }
    }

    fn reader(&self) -> Reader {
        Reader::from_stream("the pipe".into(), Box::new(self.clone()))
    }

    fn writer(&self, buffering: Buffering) -> Writer {
        Writer::to_stream("the pipe".into(), Box::new(self.clone()), buffering)
    }

    fn held(&self) -> String {
        String::from_utf8(self.bytes.borrow().iter().copied().collect()).unwrap()
    }

    fn turn(&mut self) -> io::Result<()> {
        self.interrupted = !self.interrupted;
        if self.interrupted { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.turn()?;
        self.bytes.borrow_mut().read(&mut buffer[..1])
    }
}

impl Write for Trickle {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.turn()?;
        self.bytes.borrow_mut().write(&buffer[..1])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Failing(io::ErrorKind);

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A writer with a byte in its buffer that its stream will refuse.
fn doomed(heap: &Heap, kind: io::ErrorKind) -> Writer {
    let mut writer = Writer::to_stream("the disk".into(), Box::new(Failing(kind)), Buffering::Block);
    writer.write_byte(heap, b'x').unwrap();
    writer
}

#[test]
fn characters_and_line_endings_may_arrive_in_pieces() {
    let heap = heap();
    let mut reader = Trickle::of("😀λ€a\r\n\r\nb\rc".as_bytes()).reader();
    assert_eq!(reader.read_char(&heap).unwrap(), Some('😀'));
    assert_eq!(reader.read_text(&heap, 2).unwrap(), "λ€");
    for line in [Some("a"), Some(""), Some("b"), Some("c"), None] {
        assert_eq!(reader.read_line(&heap).unwrap(), line);
    }
}

#[test]
fn a_line_is_returned_without_waiting_for_more() {
    let pipe = Trickle::of(b"a\rb");
    assert_eq!(pipe.reader().read_line(&heap()).unwrap(), Some("a"));
    assert_eq!(pipe.held(), "b");
}

#[test]
fn input_that_ends_inside_a_character_is_a_read_error() {
    let heap = heap();
    let mut reader = Trickle::of(&"€".as_bytes()[..2]).reader();
    assert!(matches!(cause(reader.read_char(&heap)), Cause::Error { problem: Problem::Read(_), .. }));
    assert_eq!(reader.read_char(&heap).unwrap(), None);
}

#[test]
fn endless_input_and_output_meet_the_heap_limit() {
    let heap = heap();
    let mut reader = Reader::from_stream("the pipe".into(), Box::new(io::repeat(b'x')));
    assert!(matches!(cause(reader.read_line(&heap)), Cause::Limit(Limit::Heap)));
    let mut writer = Writer::to_memory(&heap);
    let outcome = (0..1 << 20).try_for_each(|_| writer.write_text(&heap, "sixteen letters."));
    assert!(matches!(cause(outcome), Cause::Limit(Limit::Heap)));
}

#[test]
fn input_is_ready_only_once_a_whole_character_or_the_end_has_come() {
    let heap = heap();
    let mut reader = Trickle::of("λ".as_bytes()).reader();
    let mut ask = |mode| reader.is_ready(&heap, mode).unwrap();
    assert_eq!([ask(Mode::Binary), ask(Mode::Binary)], [false, true]);
    assert_eq!([ask(Mode::Textual), ask(Mode::Textual)], [false, true]);
    assert_eq!(reader.read_char(&heap).unwrap(), Some('λ'));
    assert_eq!([(); 2].map(|()| reader.is_ready(&heap, Mode::Textual).unwrap()), [false, true]);
    assert_eq!(reader.read_char(&heap).unwrap(), None);
}

#[test]
fn an_interrupt_ends_a_wait() {
    let heap = heap();
    let mut writer = Trickle::default().writer(Buffering::Block);
    writer.write_text(&heap, "text").unwrap();
    heap.registers.stop(Limit::Interrupt);
    assert!(matches!(cause(writer.flush(Some(&heap))), Cause::Limit(Limit::Interrupt)));
    assert!(matches!(cause(Trickle::of(b"a").reader().read_char(&heap)), Cause::Limit(Limit::Interrupt)));
}

#[test]
fn tied_output_goes_out_before_a_read_or_an_error_message() {
    let (heap, screen) = (heap(), Trickle::default());
    let output = new_output_port(Mode::Textual, screen.writer(Buffering::Block));
    output.buffer().write_text(&heap, "name? ").unwrap();
    assert_eq!(screen.held(), "");
    Trickle::of(b"a").reader().tied_to(output.clone()).read_char(&heap).unwrap();
    assert_eq!(screen.held(), "name? ");

    output.buffer().write_text(&heap, "first ").unwrap();
    let mut error = screen.writer(Buffering::None).tied_to(output);
    error.write_text(&heap, "second").unwrap();
    error.finish_operation(&heap).unwrap();
    assert_eq!(screen.held(), "name? first second");
}

#[test]
fn line_buffering_flushes_when_a_line_ends() {
    let (heap, screen) = (heap(), Trickle::default());
    let mut writer = screen.writer(Buffering::Line);
    for (text, shown) in [("a", ""), ("b\n", "ab\n"), ("c", "ab\n")] {
        writer.write_text(&heap, text).unwrap();
        writer.finish_operation(&heap).unwrap();
        assert_eq!(screen.held(), shown);
    }
}

#[test]
fn a_failed_write_is_reported_on_closing_and_after_dropping() {
    let heap = heap();
    let mut writer = doomed(&heap, io::ErrorKind::StorageFull);
    assert!(matches!(cause(writer.close(&heap)), Cause::Error { problem: Problem::File { .. }, .. }));
    assert!(!writer.is_open());

    let late_failure = LateFailure::default();
    drop(doomed(&heap, io::ErrorKind::StorageFull).reporting_to(late_failure.clone()));
    assert!(matches!(*late_failure.take().unwrap().0, Cause::Error { problem: Problem::File { .. }, .. }));

    let closed_pipe = || doomed(&heap, io::ErrorKind::BrokenPipe);
    assert!(matches!(cause(closed_pipe().serving_as_standard_output().flush(None)), Cause::ClosedPipe));
    assert!(matches!(cause(closed_pipe().flush(None)), Cause::Error { problem: Problem::File { .. }, .. }));
}
