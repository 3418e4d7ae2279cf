//! What a program's standard ports are connected to.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// A program's standard input, output and error.
#[derive(Clone)]
pub struct Streams {
    pub input: Shared<dyn Read>,
    pub output: Shared<dyn Write>,
    pub error: Shared<dyn Write>,
    pub line_buffered: bool,
}

impl Default for Streams {
    fn default() -> Streams {
        Streams {
            input: Shared::reader(io::empty()),
            output: Shared::writer(StandardOutput),
            error: Shared::writer(io::stderr()),
            line_buffered: io::stdout().is_terminal(),
        }
    }
}

/// An embedder's stream, for all the engines of one builder. If it panics, the operation fails.
pub struct Shared<T: ?Sized>(Rc<RefCell<T>>);

impl<T: ?Sized> Shared<T> {
    fn with<R>(&self, operation: impl FnOnce(&mut T) -> io::Result<R>) -> io::Result<R> {
        let result = catch_unwind(AssertUnwindSafe(|| operation(&mut self.0.borrow_mut())));
        result.unwrap_or_else(|_| Err(io::Error::other("the stream panicked")))
    }
}

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl Shared<dyn Read> {
    pub fn reader(reader: impl Read + 'static) -> Self {
        Shared(Rc::new(RefCell::new(reader)))
    }
}

impl Shared<dyn Write> {
    pub fn writer(writer: impl Write + 'static) -> Self {
        Shared(Rc::new(RefCell::new(writer)))
    }
}

impl Read for Shared<dyn Read> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with(|reader| reader.read(buffer))
    }
}

impl Write for Shared<dyn Write> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|writer| writer.flush())
    }
}

/// Standard input that gives up waiting now and then, so that a limit or Ctrl-C can end a blocked read.
pub struct StandardInput;

impl Read for StandardInput {
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 40_000_000 };
        let input = io::stdin();
        if poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&PATIENCE))? == 0 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        Ok(rustix::io::read(&input, buffer)?)
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}

/// Standard output that reports every failure. Rust's own ignores a descriptor that is not open for writing.
pub struct StandardOutput;

impl Write for StandardOutput {
    #[cfg(unix)]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // What Rust code has printed comes first.
        let mut output = io::stdout().lock();
        output.flush()?;
        Ok(rustix::io::write(&output, bytes)?)
    }

    #[cfg(not(unix))]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Output kept in memory. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct Captured(Rc<RefCell<Vec<u8>>>);

impl Captured {
    /// What has been written so far.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.borrow()).into_owned()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
