//! Values to text, for `write`, `display` and messages.
//!
//! The printer keeps its own stack, so data may be nested to any depth. It yields its text in
//! pieces, so a port gets output as it is made and a message can stop early.

mod atoms;
pub mod graph;

pub use atoms::{OPAQUE, plain_name};

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use self::graph::{Revisits, find_revisited, has_cycle, printed_fields};
use crate::error_object::ErrorObject;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::layout::Kind;
use crate::value::Value;

const PIECE_BYTES: usize = 8 << 10;
const ELEMENTS_PER_TASK: usize = 256;
const DESCRIPTION_CHARS: usize = 200;
const MUTABLE_LIST_END: &str = "}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Strings, characters and symbols stand for themselves. Cycles get labels.
    Display,
    /// As `read` takes it. Cycles get labels.
    Write,
    /// Whatever occurs twice gets a label.
    WriteShared,
    /// No labels. A cycle is an error.
    WriteSimple,
}

/// Hands the text of `value` to `take`, piece by piece.
pub fn print(
    heap: &Heap,
    value: Value,
    style: Style,
    mut take: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let search = |wanted| find_revisited(value, printed_fields, wanted, || heap.poll().is_ok());
    let labelled = match style {
        Style::WriteShared => search(Revisits::Shared),
        _ if !has_cycle(heap, value)? => FxHashSet::default(),
        Style::WriteSimple => return Err(Fault::wrong_type("data without cycles", value)),
        Style::Display | Style::Write => search(Revisits::Cyclic),
    };
    let mut printer = Printer::new(value, style, labelled, None);
    while !printer.tasks.is_empty() {
        heap.poll()?;
        printer.advance(PIECE_BYTES);
        take(&printer.text)?;
        printer.text.clear();
    }
    Ok(())
}

pub fn to_text(heap: &Heap, value: Value, style: Style) -> Result<String> {
    let mut text = String::new();
    print(heap, value, style, |piece| {
        text.push_str(piece);
        heap.reserve(text.len(), 1)
    })?;
    Ok(text)
}

/// The `write` form of `value`, cut short for a message. The time taken does not depend on its size.
pub fn describe(value: Value) -> String {
    // No value is printed in less than one character, or takes more than two fields to reach.
    let mut steps = 0..2 * DESCRIPTION_CHARS;
    let labelled = find_revisited(value, printed_fields, Revisits::Cyclic, || steps.next().is_some());
    let mut printer = Printer::new(value, Style::Write, labelled, Some(DESCRIPTION_CHARS));
    printer.advance((DESCRIPTION_CHARS + 1) * char::MAX.len_utf8());
    let mut text = printer.text;
    if let Some((end, _)) = text.char_indices().nth(DESCRIPTION_CHARS) {
        text.replace_range(end.., "...");
    }
    text
}

enum Task {
    Value(Value),
    /// What follows an item of a list, given that item's cdr, and then the closing delimiter.
    Tail(Value, &'static str),
    /// These fields, each after a space, and then the closing delimiter.
    Fields(Value, Range<usize>, &'static str),
    /// The elements of a string or a bytevector from this index on, and then what closes it.
    Elements(Value, usize, &'static str),
    Text(&'static str),
}

struct Printer {
    text: String,
    /// What is left to do, the next task last.
    tasks: SmallVec<[Task; 8]>,
    style: Style,
    /// The objects that need a label, and the label once it has been printed.
    labels: FxHashMap<Value, Option<usize>>,
    label_count: usize,
    atom_limit: Option<usize>,
}

impl Printer {
    fn new(value: Value, style: Style, labelled: FxHashSet<Value>, atom_limit: Option<usize>) -> Printer {
        Printer {
            text: String::with_capacity(64),
            tasks: smallvec![Task::Value(value)],
            style,
            labels: labelled.into_iter().map(|object| (object, None)).collect(),
            label_count: 0,
            atom_limit,
        }
    }

    /// Works until the text has `bytes` bytes or is complete.
    fn advance(&mut self, bytes: usize) {
        while self.text.len() < bytes
            && let Some(task) = self.tasks.pop()
        {
            match task {
                Task::Value(value) => self.begin(value),
                Task::Tail(rest, close) => self.continue_list(rest, close),
                Task::Fields(object, mut fields, close) => match fields.next() {
                    Some(index) => {
                        self.text.push(' ');
                        self.tasks.push(Task::Fields(object, fields, close));
                        self.begin(graph::field(object, index));
                    }
                    None => self.text.push_str(close),
                },
                Task::Elements(object, start, close) => self.continue_elements(object, start, close),
                Task::Text(text) => self.text.push_str(text),
            }
        }
    }

    /// Prints an atom, or the start of anything else.
    fn begin(&mut self, value: Value) {
        if self.refer_to(value) {
            return;
        }
        if let Some(pair) = value.as_either_pair() {
            let (open, close) = if value.as_pair().is_some() { ('(', ")") } else { ('{', MUTABLE_LIST_END) };
            self.text.push(open);
            self.tasks.push(Task::Tail(pair.cdr(), close));
            self.tasks.push(Task::Value(pair.car()));
        } else if let Some(error) = ErrorObject::from_value(value) {
            self.text.push_str("#<error ");
            self.tasks.push(Task::Tail(error.irritants(), ">"));
            self.tasks.push(Task::Value(error.message()));
        } else if let Some(record) = value.as_object(Kind::Record) {
            self.text.push_str("#<");
            atoms::write_type_name(&mut self.text, record.get(0));
            self.tasks.push(Task::Fields(value, printed_fields(value), ">"));
        } else {
            match value.kind() {
                Some(Kind::Vector) => self.begin_fields("#(", value, ")"),
                Some(Kind::Box) => self.begin_fields("#&", value, ""),
                Some(Kind::Values) => self.begin_fields("", value, ""),
                Some(Kind::String) if self.style == Style::Display => self.begin_elements("", value, ""),
                Some(Kind::String) => self.begin_elements("\"", value, "\""),
                Some(Kind::Bytevector) => self.begin_elements("#u8(", value, ")"),
                _ => atoms::write_atom(&mut self.text, value, self.style, self.atom_limit)
                    .expect("writing to a string succeeds"),
            }
        }
    }

    fn begin_fields(&mut self, open: &str, object: Value, close: &'static str) {
        self.text.push_str(open);
        let mut fields = printed_fields(object);
        let first = fields.next();
        self.tasks.push(Task::Fields(object, fields, close));
        self.tasks.extend(first.map(|index| Task::Value(graph::field(object, index))));
    }

    fn begin_elements(&mut self, open: &str, object: Value, close: &'static str) {
        self.text.push_str(open);
        self.continue_elements(object, 0, close);
    }

    fn continue_elements(&mut self, object: Value, start: usize, close: &'static str) {
        let end = start + ELEMENTS_PER_TASK;
        let length = if let Some(string) = object.as_string() {
            let chars = string.chars();
            atoms::write_chars(&mut self.text, &chars[start..end.min(chars.len())], self.style);
            chars.len()
        } else {
            let bytevector = object.as_bytevector().expect("only these two have elements");
            let bytes = bytevector.bytes();
            atoms::write_bytes(&mut self.text, bytes, start..end.min(bytes.len()));
            bytes.len()
        };
        if end < length {
            self.tasks.push(Task::Elements(object, end, close));
        } else {
            self.text.push_str(close);
        }
    }

    fn continue_list(&mut self, rest: Value, close: &'static str) {
        match if close == MUTABLE_LIST_END { rest.as_mutable_pair() } else { rest.as_pair() } {
            Some(pair) if !self.labels.contains_key(&rest) => {
                self.text.push(' ');
                self.tasks.push(Task::Tail(pair.cdr(), close));
                self.begin(pair.car());
            }
            _ if rest == Value::NIL => self.text.push_str(close),
            _ => {
                self.text.push_str(" . ");
                self.tasks.push(Task::Text(close));
                self.begin(rest);
            }
        }
    }

    /// Prints the label of `value`, if it has one. Says whether that is all there is to print.
    #[inline]
    fn refer_to(&mut self, value: Value) -> bool {
        let Some(label) = self.labels.get_mut(&value) else { return false };
        let defined = label.is_some();
        let number = *label.get_or_insert(self.label_count);
        self.label_count += usize::from(!defined);
        write!(self.text, "#{number}{}", if defined { '#' } else { '=' })
            .expect("writing to a string succeeds");
        defined
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::heap::{Heap, HeapOptions};

    fn heap() -> Heap {
        Heap::new(HeapOptions { stress: false, incremental: false, max_bytes: 1 << 30 }).unwrap()
    }

    #[test]
    fn descriptions_are_cut_between_characters() {
        let heap = heap();
        let fitting = "😀".repeat(DESCRIPTION_CHARS - 2);
        assert_eq!(describe(heap.string(&fitting).unwrap()), format!("\"{fitting}\""));
        assert_eq!(describe(heap.string(&fitting.repeat(9)).unwrap()), format!("\"{fitting}😀..."));
    }

    #[test]
    fn a_description_puts_no_bars_around_letters_of_other_scripts() {
        let heap = heap();
        let symbols = ["λ", "größe->x", "λ x", "1λ"].map(|name| heap.symbol(name));
        assert_eq!(describe(heap.list(&symbols)), "(λ größe->x |λ x| |1λ|)");
    }

    #[test]
    fn huge_values_are_described_briefly() {
        let heap = heap();
        let doubled = (0..1000).fold(Value::NIL, |half, _| heap.cons(half, half));
        assert_eq!(describe(doubled), "(".repeat(DESCRIPTION_CHARS) + "...");
        let bignum = heap.bignum(false, &[u64::MAX; 1000]).unwrap();
        assert_eq!(describe(bignum), "#<number of about 19300 digits>");
    }
}
