//! The reader: text to data, for program files and for `read` alike.
//!
//! [`Reader`] takes characters from an [`Input`] and hands what it finds to a [`Builder`], so that
//! the runtime makes heap values with no tree in between. It keeps its own stacks, and never
//! recurses on Rust's.

mod decode;
mod input;
pub mod lexer;
mod parser;
mod source;
mod write;

pub use decode::{decode, load_text};
pub use input::{AnyInput, Input, TextInput};
pub use parser::Reader;
pub use source::{read_dialect, read_source};
pub use write::{show_symbol, write_char, write_escaped, write_string, write_symbol};

use std::vec::Drain;

use crate::number::Number;

/// A lexical syntax.
#[derive(Clone, Copy, Debug, Default)]
pub enum Dialect {
    #[default]
    R7rs,
    /// A language's own tokens. With `allows_infix`, `(a . < . b)` reads as `(< a b)`.
    Custom { next_token: NextToken, allows_infix: bool },
}

/// Consumes one token and nothing beyond it, and tells where it starts. The string is a buffer for its text.
pub type NextToken = for<'t> fn(AnyInput, &'t mut String) -> Result<(lexer::Token<'t>, u32), ReadError>;

/// Why a text is not a datum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub message: String,
    /// As [`Input::offset`] counts.
    pub offset: u32,
}

impl ReadError {
    #[cold]
    pub fn new(offset: u32, message: impl Into<String>) -> Self {
        ReadError { message: message.into(), offset }
    }
}

/// A datum with no other datum inside it.
#[derive(Debug)]
pub enum Atom<'a> {
    Boolean(bool),
    Number(Number),
    Char(char),
    String(&'a str),
    Symbol(&'a str),
    Bytevector(&'a [u8]),
}

/// Makes data from the inside out. Each `offset` is where the datum starts.
///
/// Labels are renumbered from 0 in each outermost datum, in the order of their definitions, so a
/// builder never sees one defined twice.
pub trait Builder {
    type Item;
    type Error: From<ReadError>;

    fn atom(&mut self, atom: Atom, offset: u32) -> Result<Self::Item, Self::Error>;

    /// A list, perhaps empty. With a `tail` there is at least one item.
    fn list(
        &mut self,
        items: Drain<Self::Item>,
        tail: Option<Self::Item>,
        offset: u32,
    ) -> Result<Self::Item, Self::Error>;

    fn vector(&mut self, items: Drain<Self::Item>, offset: u32) -> Result<Self::Item, Self::Error>;

    /// `#n=item`, once `item` is complete. It may be a reference to another label, never to this one.
    fn labelled(&mut self, label: usize, item: Self::Item, offset: u32) -> Result<Self::Item, Self::Error>;

    /// `#n#`. Within a cycle this comes before [`Builder::labelled`] for the same label.
    fn reference(&mut self, label: usize, offset: u32) -> Result<Self::Item, Self::Error>;
}

const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// The letter after a backslash in a string or a `|symbol|`, and what the two stand for.
const MNEMONIC_ESCAPES: [(char, char); 5] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('r', '\r')];
