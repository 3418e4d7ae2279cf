//! What the REPL needs of an engine besides evaluation.

use std::io::{Read, Write};
use std::vec::Drain;

use boxwood_frontend::reader::{self, Atom, Dialect, Input, ReadError, Reader, TextInput};

use super::{Engine, Stage};
use crate::streams::{Shared, Streams};
pub use crate::streams::{StandardInput, StandardOutput};
use crate::{Builder, Result, Text};

impl Builder {
    /// An engine for a REPL, whose streams are in front of this process's own and are buffered like those.
    #[doc(hidden)]
    pub fn build_interactive(
        self,
        input: impl Read + 'static,
        output: impl Write + 'static,
        error: impl Write + 'static,
    ) -> Result<Engine> {
        let (input, output, error) = (Shared::reader(input), Shared::writer(output), Shared::writer(error));
        let mut engine =
            Builder { streams: Streams { input, output, error, ..self.streams }, ..self }.build()?;
        engine.machine.prepare_for_repl();
        Ok(engine)
    }
}

impl Engine {
    /// The names that [`Engine::evaluate`] can refer to, in order.
    #[doc(hidden)]
    pub fn bound_names(&mut self) -> Vec<String> {
        self.machine.bound_names()
    }

    /// Finds forms as [`Engine::evaluate`] reads them.
    #[doc(hidden)]
    pub fn scanner(&mut self) -> Scanner {
        Scanner { dialect: self.machine.dialect(), folds_case: false }
    }

    /// Makes the standard input port forget the bytes that it has taken and the program has not read.
    /// Gives their number.
    #[doc(hidden)]
    pub fn drop_unread_input(&mut self) -> usize {
        self.machine.drop_unread_input()
    }

    /// Shows `text` at `stage`, as [`Engine::evaluate`] would compile it. If it is the name of a procedure
    /// that the user has defined, shows that.
    #[doc(hidden)]
    pub fn preview(&mut self, text: Text, stage: Stage) -> Result<String> {
        self.timed(|machine| machine.preview(text, stage.view()))
    }
}

/// Finds where forms end, in a text that may not have arrived whole.
#[derive(Clone, Copy)]
pub struct Scanner {
    dialect: Dialect,
    /// Whether a `#!fold-case` in what has been scanned is in force.
    pub folds_case: bool,
}

/// What a text starts with. Places are in bytes.
#[derive(Debug, PartialEq, Eq)]
pub enum Extent {
    /// Nothing but blanks and comments.
    Blank,
    /// A form that more text could finish.
    Unfinished,
    /// A whole form.
    Form {
        /// After any blanks and comments.
        start: usize,
        /// Just after its last character.
        end: usize,
    },
    /// A fault that no further text can mend, found on reading this far.
    Fault(usize),
}

impl Scanner {
    /// Scans the first form. `text` must not end in the middle of a token.
    pub fn first_form(&mut self, text: &str) -> Extent {
        let (mut reader, mut input) = (Reader::new(), Watched { text: TextInput::new(text), saw_end: false });
        reader.dialect = self.dialect;
        let mut folds_case = self.folds_case;
        let extent = match reader.read(&mut input, &mut Starts, &mut folds_case) {
            Ok(None) => Extent::Blank,
            Ok(Some(start)) => Extent::Form { start: start as usize, end: input.offset() as usize },
            Err(_) if input.saw_end => return Extent::Unfinished,
            Err(_) => Extent::Fault(input.offset() as usize),
        };
        self.folds_case = folds_case;
        extent
    }

    /// Whether `line` ends inside a form.
    pub fn is_unfinished(mut self, line: &str) -> bool {
        let text = format!("{line}\n");
        let mut rest = text.as_str();
        loop {
            match self.first_form(rest) {
                Extent::Form { end, .. } => rest = &rest[end..],
                extent => return extent == Extent::Unfinished,
            }
        }
    }
}

struct Watched<'a> {
    text: TextInput<'a>,
    saw_end: bool,
}

impl Input for Watched<'_> {
    fn peek(&mut self) -> Option<char> {
        self.saw_end = self.text.rest().is_empty();
        self.text.peek()
    }

    fn advance(&mut self) {
        self.text.advance();
    }

    fn offset(&self) -> u32 {
        self.text.offset()
    }
}

/// Keeps nothing of a datum but where it starts.
struct Starts;

type Start = std::result::Result<u32, ReadError>;

impl reader::Builder for Starts {
    type Item = u32;
    type Error = ReadError;

    fn atom(&mut self, _: Atom, offset: u32) -> Start {
        Ok(offset)
    }

    fn list(&mut self, _: Drain<u32>, _: Option<u32>, offset: u32) -> Start {
        Ok(offset)
    }

    fn vector(&mut self, _: Drain<u32>, offset: u32) -> Start {
        Ok(offset)
    }

    fn labelled(&mut self, _: usize, _: u32, offset: u32) -> Start {
        Ok(offset)
    }

    fn reference(&mut self, _: usize, offset: u32) -> Start {
        Ok(offset)
    }
}
