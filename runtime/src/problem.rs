//! What went wrong in an operation, as data. Each language words it, and `Display` is the wording of R7RS.

use std::fmt;

use boxwood_frontend::ir::Global;
use boxwood_frontend::source::Mistake;

/// The kind of an error, with its parts. The values that it is about travel beside it, as its irritants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    /// The irritant is not what `expected` describes, such as "a pair".
    WrongType {
        expected: String,
    },
    /// The irritant is no record of the type that has this name.
    WrongRecord {
        type_name: String,
    },
    WrongCount {
        of: Counted,
        expected: Arities,
        given: usize,
    },
    /// The irritant has no such position.
    OutOfRange {
        role: Position,
        index: i64,
    },
    /// A range of the irritant ends before it starts.
    Backwards {
        start: usize,
        end: usize,
    },
    DivisionByZero,
    /// The irritant is the variable's name.
    Unbound(Global),
    /// The local variable that the irritant names has no value yet.
    Uninitialised,
    /// Some input is no datum, or no text.
    Read(String),
    /// The system has refused. The name of a file is in double quotes.
    File {
        action: FileAction,
        name: String,
        reason: String,
    },
    /// A file that a program is to be made from cannot be had.
    MissingSource(String),
    Syntax {
        mistake: Mistake,
        message: String,
    },
    /// Anything else, in the same words in every language.
    Other(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    Arguments,
    Values,
}

/// For each clause of a procedure, the least that it accepts, and the most if there is a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arities(pub Vec<(usize, Option<usize>)>);

/// What a number stands for in a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Index,
    Start,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileAction {
    Open,
    Create,
    Delete,
    Read,
    Write,
}

impl Problem {
    pub fn is_read_error(&self) -> bool {
        matches!(self, Problem::Read(_))
    }

    pub fn is_file_error(&self) -> bool {
        matches!(self, Problem::File { .. } | Problem::MissingSource(_))
    }
}

/// The words between the name of the operation and the irritants.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Problem::WrongType { expected } => write!(f, "expected {expected}, given"),
            Problem::WrongRecord { type_name } => write!(f, "expected a record of type {type_name}, given"),
            Problem::WrongCount { of, expected, given } => {
                let noun = if *of == Counted::Values { "value" } else { "argument" };
                let plural = if matches!(expected.0.last(), Some((1, Some(1) | None))) { "" } else { "s" };
                write!(f, "expected {expected} {noun}{plural}, given {given}")
            }
            Problem::OutOfRange { role, index } => write!(f, "{role} {index} is out of range for"),
            Problem::Backwards { start, end } => write!(f, "start {start} is after end {end} for"),
            Problem::DivisionByZero => f.write_str("division by zero, given"),
            Problem::Unbound(_) => f.write_str("unbound variable"),
            Problem::Uninitialised => f.write_str("variable used before its definition"),
            Problem::File { action, name, reason } => write!(f, "cannot {action} {name}: {reason}"),
            Problem::Read(message)
            | Problem::MissingSource(message)
            | Problem::Syntax { message, .. }
            | Problem::Other(message) => f.write_str(message),
        }
    }
}

/// Reads as in `1 or 3 to 4 or at least 6`.
impl fmt::Display for Arities {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, &(least, most)) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " or " })?;
            match most {
                Some(most) if most == least => write!(f, "{least}")?,
                Some(most) => write!(f, "{least} to {most}")?,
                None => write!(f, "at least {least}")?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Position::Index => "index",
            Position::Start => "start",
            Position::End => "end",
        })
    }
}

impl fmt::Display for FileAction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            FileAction::Open => "open",
            FileAction::Create => "create",
            FileAction::Delete => "delete",
            FileAction::Read => "read",
            FileAction::Write => "write to",
        })
    }
}
