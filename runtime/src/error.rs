//! Why a run ended early, in terms that outlive the heap.

use std::fmt;

use boxwood_frontend::source::{Location, SourceError};

use crate::backtrace::Backtrace;

/// What kind of thing ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text cannot be found, read or compiled.
    Source,
    /// The program raised something, or an operation of it failed, and no handler took that.
    Raised,
    /// Rust code failed, or asked for something impossible, such as a string as an integer.
    Host,
    /// A Rust function that the program called has panicked.
    Panic,
    /// The program called `exit` with this status.
    Exit(u8),
    /// The program was stopped.
    Limit(Limit),
    /// Whoever read the program's output has gone.
    ClosedPipe,
}

/// What stopped a program from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Its live objects took too much memory.
    Heap,
    /// Its pending calls took too much memory.
    Stack,
    /// It ran for too long.
    Time,
    /// Another thread asked for it.
    Interrupt,
}

/// Why a run ended early, or why a request was refused.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    /// With the text of its line.
    pub location: Option<(Location, String)>,
    pub help: Option<String>,
    pub backtrace: Backtrace,
}

impl Error {
    /// An error of the kind [`ErrorKind::Host`]. From a registered function, it becomes a Scheme error.
    pub fn new(message: impl fmt::Display) -> Error {
        Error::of_kind(ErrorKind::Host, message.to_string())
    }

    pub(crate) fn of_kind(kind: ErrorKind, message: String) -> Error {
        Error(Box::new(Details {
            kind,
            message,
            location: None,
            help: None,
            backtrace: Backtrace::default(),
        }))
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn with_help(mut self, help: impl fmt::Display) -> Error {
        self.0.help = Some(help.to_string());
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the program it went wrong.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref().map(|(location, _)| location)
    }

    /// The line of the program that holds [`Error::location`].
    pub fn source_line(&self) -> Option<&str> {
        self.0.location.as_ref().map(|(_, line)| line.as_str())
    }

    /// Advice, such as a name that the program may have meant.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The calls that were in progress.
    pub fn backtrace(&self) -> &Backtrace {
        &self.0.backtrace
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Error {
        let message = match kind {
            ErrorKind::Exit(status) => &format!("the program exited with status {status}"),
            ErrorKind::Limit(Limit::Heap) => "the heap limit is exceeded",
            ErrorKind::Limit(Limit::Stack) => "the stack limit is exceeded",
            ErrorKind::Limit(Limit::Time) => "the time limit is exceeded",
            ErrorKind::Limit(Limit::Interrupt) => "interrupted",
            ErrorKind::ClosedPipe => "the output was closed",
            ErrorKind::Source | ErrorKind::Raised | ErrorKind::Host | ErrorKind::Panic => {
                "the program failed"
            }
        };
        Error::of_kind(kind, message.into())
    }
}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Error {
        Error::of_kind(ErrorKind::Source, error.message)
    }
}

/// The place and the message, on one line.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())?;
        if self.backtrace().runs().is_empty() { Ok(()) } else { write!(f, "\n{}", self.backtrace()) }
    }
}

impl std::error::Error for Error {}
