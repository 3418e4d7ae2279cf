//! `read`: runs the frontend's reader from a port's buffer straight to heap values.

use std::vec::Drain;

use boxwood_frontend::reader::{Atom, Builder, Input, ReadError};
use rustc_hash::FxHashMap;

use crate::builtins::numbers::from_number;
use crate::builtins::polling::STEPS_PER_POLL;
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::layout::Kind;
use crate::ports::Reader;
use crate::problem::Problem;
use crate::value::Value;

/// The next datum, or `None` at the end of the input.
pub fn read_datum(context: &Context, reader: &mut Reader) -> Result<Option<Value>> {
    let mut fold_case = reader.fold_case;
    reader.begin_datum();
    let mut input = PortInput {
        context,
        reader,
        consumed: 0,
        next_poll: STEPS_PER_POLL,
        peeked_length: 0,
        failure: None,
    };
    let mut builder = ValueBuilder { heap: &context.heap, labels: FxHashMap::default(), unfinished: None };
    let outcome = context.system.parser.borrow_mut().read(&mut input, &mut builder, &mut fold_case);
    input.reader.fold_case = fold_case;
    input.reader.end_datum();
    match input.failure.map_or(outcome, |fault| Err(Failure::Fault(fault))) {
        Ok(datum) => {
            builder.close_cycles();
            Ok(datum)
        }
        Err(Failure::Fault(fault)) => Err(fault),
        Err(Failure::Text(error)) => {
            let place = input.reader.place(input.consumed.saturating_sub(error.offset as usize));
            Err(Fault::of(Problem::Read(format!("{place}: {}", error.message)), &[]))
        }
    }
}

enum Failure {
    Text(Box<ReadError>),
    Fault(Fault),
}

type Built = std::result::Result<Value, Failure>;

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Failure {
        Failure::Text(Box::new(error))
    }
}

struct PortInput<'a> {
    context: &'a Context,
    reader: &'a mut Reader,
    /// In bytes, since this read began.
    consumed: usize,
    /// Once `consumed` reaches this, a peek takes the slow path. It is zero after a failure.
    next_poll: usize,
    peeked_length: usize,
    failure: Option<Fault>,
}

impl PortInput<'_> {
    #[inline(never)]
    fn peek_slowly(&mut self) -> Option<char> {
        if self.failure.is_some() {
            return None;
        }
        // A datum with no end meets the heap limit here, since it keeps emptying the buffer.
        let peeked = (self.context.heap.reserve(self.consumed, size_of::<char>()))
            .and_then(|()| self.context.poll())
            .and_then(|()| self.reader.peek_char(&self.context.heap));
        self.next_poll = if peeked.is_ok() { self.consumed + STEPS_PER_POLL } else { 0 };
        let character = peeked.map_err(|fault| self.failure = Some(fault)).ok()??;
        self.peeked_length = character.len_utf8();
        Some(character)
    }

    #[inline(always)]
    fn consume(&mut self, count: usize) {
        self.reader.consume(count);
        self.consumed += count;
    }
}

impl Input for PortInput<'_> {
    #[inline(always)]
    fn peek(&mut self) -> Option<char> {
        match self.reader.buffered().first() {
            Some(&byte) if byte.is_ascii() && self.consumed < self.next_poll => {
                self.peeked_length = 1;
                Some(byte.into())
            }
            _ => self.peek_slowly(),
        }
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.consume(self.peeked_length);
    }

    fn offset(&self) -> u32 {
        self.consumed as u32
    }

    #[inline]
    fn append_while(&mut self, text: &mut String, keep: impl Fn(char) -> bool) {
        while let Some(character) = self.peek().filter(|&character| keep(character)) {
            text.push(character);
            self.advance();
            let before = text.len();
            let ascii = self.reader.buffered().iter().take(STEPS_PER_POLL).take_while(|byte| byte.is_ascii());
            text.extend(ascii.map(|&byte| char::from(byte & 0x7f)).take_while(|&character| keep(character)));
            self.consume(text.len() - before);
        }
    }
}

/// A reference to a label whose datum is still being read yields a placeholder: a box, which the
/// reader makes for nothing else. The finished datum goes into the box, and in the end replaces it.
struct ValueBuilder<'a> {
    heap: &'a Heap,
    labels: FxHashMap<usize, Value>,
    /// The pairs and vectors made since the first placeholder, if there has been one.
    unfinished: Option<Vec<Value>>,
}

impl ValueBuilder<'_> {
    #[inline(always)]
    fn made(&mut self, container: Value) -> Value {
        if let Some(unfinished) = &mut self.unfinished {
            unfinished.push(container);
        }
        container
    }

    fn close_cycles(self) {
        let resolved = |value: Value| value.as_object(Kind::Box).map_or(value, |holder| holder.get(0));
        for container in self.unfinished.into_iter().flatten() {
            if let Some(pair) = container.as_pair() {
                pair.set_car(self.heap, resolved(pair.car()));
                pair.set_cdr(self.heap, resolved(pair.cdr()));
            } else if let Some(vector) = container.as_vector() {
                (0..vector.len()).for_each(|index| vector.set(self.heap, index, resolved(vector.get(index))));
            }
        }
    }
}

impl Builder for ValueBuilder<'_> {
    type Item = Value;
    type Error = Failure;

    #[inline]
    fn atom(&mut self, atom: Atom, _: u32) -> Built {
        match atom {
            Atom::Boolean(boolean) => Ok(boolean.into()),
            Atom::Number(number) => from_number(self.heap, &number),
            Atom::Char(character) => Ok(Value::char(character)),
            Atom::String(text) => self.heap.string(text),
            Atom::Symbol(name) => Ok(self.heap.symbol(name)),
            Atom::Bytevector(bytes) => self.heap.bytevector(bytes),
        }
        .map_err(Failure::Fault)
    }

    #[inline]
    fn list(&mut self, items: Drain<Value>, tail: Option<Value>, _: u32) -> Built {
        Ok(items.rfold(tail.unwrap_or(Value::NIL), |rest, item| self.made(self.heap.cons(item, rest))))
    }

    fn vector(&mut self, items: Drain<Value>, _: u32) -> Built {
        Ok(self.made(self.heap.object(Kind::Vector, items.as_slice())))
    }

    fn labelled(&mut self, label: usize, item: Value, _: u32) -> Built {
        if let Some(placeholder) = self.labels.insert(label, item).and_then(|old| old.as_object(Kind::Box)) {
            placeholder.set(self.heap, 0, item);
        }
        Ok(item)
    }

    fn reference(&mut self, label: usize, _: u32) -> Built {
        Ok(*self.labels.entry(label).or_insert_with(|| {
            self.unfinished.get_or_insert_default();
            self.heap.object(Kind::Box, &[Value::FALSE])
        }))
    }
}
