//! Reads a program's text as [`Datum`]s.

use std::rc::Rc;
use std::vec::Drain;

use rustc_hash::FxHashMap;

use super::{Atom, Builder, Dialect, Input, ReadError, Reader, TextInput};
use crate::datum::{Datum, DatumKind, Symbol};
use crate::source::{ErrorKind, SourceError, SourceId, Span};

/// Every datum in `text`.
pub fn read_source(text: &str, source: SourceId, fold_case: bool) -> Result<Vec<Datum>, SourceError> {
    read_all(text, 0, source, Dialect::R7rs, fold_case)
}

/// Every datum in `text` from the byte `start` on, which skips a header such as a `#lang` line.
pub fn read_dialect(
    text: &str,
    start: usize,
    source: SourceId,
    dialect: Dialect,
) -> Result<Vec<Datum>, SourceError> {
    read_all(text, start, source, dialect, false)
}

fn read_all(
    text: &str,
    start: usize,
    source: SourceId,
    dialect: Dialect,
    mut fold_case: bool,
) -> Result<Vec<Datum>, SourceError> {
    let located = |ReadError { message, offset }| SourceError {
        kind: ErrorKind::Read,
        message,
        span: Span { source, offset },
        mistake: None,
    };
    if u32::try_from(text.len()).is_err() {
        return Err(located(ReadError::new(0, "a source text must be smaller than 4 GiB")));
    }
    let mut builder = DatumBuilder { source, symbols: FxHashMap::default() };
    let (mut reader, mut input) = (Reader::new(), TextInput::new(text));
    reader.dialect = dialect;
    while (input.offset() as usize) < start && input.next_char().is_some() {}
    let data = std::iter::from_fn(|| reader.read(&mut input, &mut builder, &mut fold_case).transpose());
    data.collect::<Result<_, _>>().map_err(|error| located(miswritten_quote(text, &error).unwrap_or(error)))
}

/// A string that was meant to end at `”` ends at the next string's start instead, and only the last string of
/// the text is found to be open. The fault is on the first line that has an odd number of plain quotes.
fn miswritten_quote(text: &str, error: &ReadError) -> Option<ReadError> {
    let before = text.get(..=error.offset as usize).filter(|before| before.ends_with('"'))?;
    let mut start = 0;
    text.split_inclusive('\n').find_map(|line| {
        let line_start = start;
        start += line.len();
        let quotes = line.matches('"').count() - line.matches("\\\"").count();
        let (last_plain, typographic) = (line.rfind('"')?, line.rfind('”')?);
        (line_start < before.len() && quotes % 2 == 1 && last_plain < typographic).then(|| {
            let message = "this string is never closed: `”` is a typographic quote; use a plain `\"`";
            ReadError::new((line_start + last_plain) as u32, message)
        })
    })
}

struct DatumBuilder {
    source: SourceId,
    /// All uses of a name share its text.
    symbols: FxHashMap<Box<str>, Symbol>,
}

impl DatumBuilder {
    fn at(&self, offset: u32, kind: DatumKind) -> Datum {
        Datum { kind, span: Span { source: self.source, offset } }
    }

    fn symbol(&mut self, name: &str) -> Symbol {
        match self.symbols.get(name) {
            Some(symbol) => symbol.clone(),
            None => self.symbols.entry(name.into()).or_insert(Symbol::new(name)).clone(),
        }
    }
}

impl Builder for DatumBuilder {
    type Item = Datum;
    type Error = ReadError;

    fn atom(&mut self, atom: Atom, offset: u32) -> Result<Datum, ReadError> {
        let kind = match atom {
            Atom::Boolean(boolean) => DatumKind::Boolean(boolean),
            Atom::Number(number) => DatumKind::Number(number),
            Atom::Char(character) => DatumKind::Char(character),
            Atom::String(text) => DatumKind::String(text.into()),
            Atom::Symbol(name) => DatumKind::Symbol(self.symbol(name)),
            Atom::Bytevector(bytes) => DatumKind::Bytevector(bytes.into()),
        };
        Ok(self.at(offset, kind))
    }

    fn list(&mut self, items: Drain<Datum>, tail: Option<Datum>, offset: u32) -> Result<Datum, ReadError> {
        let kind = match tail.as_ref().map(|tail| &tail.kind) {
            None if items.len() == 0 => DatumKind::Nil,
            // The tail was an abbreviation, as in `(a . ,b)`.
            Some(DatumKind::List(more, end)) => {
                DatumKind::List(items.chain(more.iter().cloned()).collect(), end.clone())
            }
            _ => DatumKind::List(items.collect(), tail.map(Rc::new)),
        };
        Ok(self.at(offset, kind))
    }

    fn vector(&mut self, items: Drain<Datum>, offset: u32) -> Result<Datum, ReadError> {
        Ok(self.at(offset, DatumKind::Vector(items.collect())))
    }

    fn labelled(&mut self, label: usize, item: Datum, offset: u32) -> Result<Datum, ReadError> {
        Ok(self.at(offset, DatumKind::Labelled(label as u64, Rc::new(item))))
    }

    fn reference(&mut self, label: usize, offset: u32) -> Result<Datum, ReadError> {
        Ok(self.at(offset, DatumKind::Reference(label as u64)))
    }
}
