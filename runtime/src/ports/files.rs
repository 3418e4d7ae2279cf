//! All that ports do with the file system.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::rc::{Rc, Weak};

use super::writer::LateFailure;
use super::{
    Buffering, InputPort, Mode, OutputPort, Reader, Writer, io_fault, new_input_port, new_output_port,
};
use crate::fault::Result;
use crate::heap::Heap;
use crate::problem::FileAction;
use crate::window::Windowed;

/// A port that nothing reaches holds its descriptor until it is collected. For young ones, a minor collection
/// is due whenever this many files have been opened.
const FILES_PER_MINOR_COLLECTION: usize = 64;
/// For old ones, a full collection is due once this many are open, and then once their number has
/// doubled or grown by this much.
const FILES_PER_COLLECTION: usize = 200;
/// `ENFILE` and `EMFILE`.
const NO_DESCRIPTOR: [i32; 2] = [23, 24];

/// How far the attempts to open one file have come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Attempt {
    #[default]
    First,
    /// There was no descriptor, and a collection may free some.
    WorthRepeating,
    Second,
}

/// A program's access to files. It keeps track of those being written, so that no output is lost.
#[derive(Default)]
pub struct Files {
    writers: Vec<Weak<Windowed<Writer>>>,
    late_failure: LateFailure,
    /// Each open file holds a clone.
    census: Rc<()>,
    /// The fewest files that have been open since a collection was last asked for.
    fewest_open: Cell<usize>,
    opened: Cell<usize>,
    attempt: Cell<Attempt>,
}

/// A file that is counted for as long as it is open.
struct CountedFile {
    file: File,
    _census: Rc<()>,
}

impl Read for CountedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Write for CountedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Files {
    pub fn open_input(&self, heap: &Heap, path: &str, mode: Mode) -> Result<InputPort> {
        let name = quoted(path);
        // Opening a directory succeeds on Unix. Only reading it would fail.
        let file = File::open(path).and_then(|file| match file.metadata()?.is_dir() {
            true => Err(io::ErrorKind::IsADirectory.into()),
            false => Ok(file),
        });
        let file = self.counted(heap, file).map_err(|error| io_fault(FileAction::Open, &name, &error))?;
        Ok(new_input_port(mode, Reader::from_stream(name, file)))
    }

    /// Empties the file if it exists.
    pub fn open_output(&mut self, heap: &Heap, path: &str, mode: Mode) -> Result<OutputPort> {
        let name = quoted(path);
        let file = self
            .counted(heap, File::create(path))
            .map_err(|error| io_fault(FileAction::Create, &name, &error))?;
        let writer = Writer::to_stream(name, file, Buffering::Block);
        let port = new_output_port(mode, writer.reporting_to(self.late_failure.clone()));
        if self.writers.len() == self.writers.capacity() {
            self.writers.retain(|writer| writer.upgrade().is_some_and(|writer| writer.buffer().is_open()));
        }
        self.writers.push(Rc::downgrade(&port));
        Ok(port)
    }

    /// After a failure: whether to do the same again, once the collection that has been asked for is over.
    pub fn is_worth_repeating(&self) -> bool {
        let is_worth_it = self.attempt.get() == Attempt::WorthRepeating;
        self.attempt.set(if is_worth_it { Attempt::Second } else { Attempt::First });
        is_worth_it
    }

    fn counted(&self, heap: &Heap, file: io::Result<File>) -> io::Result<Box<CountedFile>> {
        let code = file.as_ref().err().and_then(io::Error::raw_os_error);
        if self.attempt.take() == Attempt::First && code.is_some_and(|code| NO_DESCRIPTOR.contains(&code)) {
            self.attempt.set(Attempt::WorthRepeating);
            heap.request_full_collection();
        }
        let file = file?;
        self.opened.update(|count| count + 1);
        if self.opened.get().is_multiple_of(FILES_PER_MINOR_COLLECTION) {
            heap.request_collection();
        }
        let open = Rc::strong_count(&self.census);
        let mut fewest = self.fewest_open.get().min(open);
        if open >= FILES_PER_COLLECTION.max(fewest + fewest.min(FILES_PER_COLLECTION)) {
            heap.request_full_collection();
            fewest = open;
        }
        self.fewest_open.set(fewest);
        Ok(Box::new(CountedFile { file, _census: self.census.clone() }))
    }

    pub fn exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    pub fn delete(&self, path: &str) -> Result<()> {
        fs::remove_file(path).map_err(|error| io_fault(FileAction::Delete, &quoted(path), &error))
    }

    /// Flushes every open file. Reports the first failure, counting ports that were collected.
    pub fn flush_all(&self) -> Result<()> {
        let mut outcome = self.late_failure.take().map_or(Ok(()), Err);
        for writer in self.writers.iter().filter_map(Weak::upgrade) {
            outcome = outcome.and(writer.buffer().flush(None));
        }
        outcome
    }
}

fn quoted(path: &str) -> String {
    format!("{path:?}")
}
