//! Checks of arguments, and the errors that they give.

use std::ops::Range;

use super::polling::is_poll_due;
use crate::context::Context;
use crate::fault::{Fault, Limit, Result};
use crate::problem::{Position, Problem};
use crate::value::{Bytevector, Object, Pair, Str, Symbol, Value};

macro_rules! checks {
    ($($name:ident -> $view:ty = $downcast:ident, $expected:literal;)*) => {$(
        #[inline(always)]
        pub fn $name(value: Value) -> Result<$view> {
            value.$downcast().ok_or_else(|| Fault::wrong_type($expected, value))
        }
    )*};
}

checks! {
    boolean -> bool = as_boolean, "a boolean";
    character -> char = as_char, "a character";
    pair -> Pair = as_pair, "a pair";
    symbol -> Symbol = as_symbol, "a symbol";
    string -> Str = as_string, "a string";
    vector -> Object = as_vector, "a vector";
    bytevector -> Bytevector = as_bytevector, "a bytevector";
    size -> usize = as_index, "a length";
    any_index -> usize = as_index, "an index";
}

#[inline(always)]
pub fn byte(value: Value) -> Result<u8> {
    let byte = value.as_fixnum().and_then(|integer| u8::try_from(integer).ok());
    byte.ok_or_else(|| Fault::wrong_type("a byte", value))
}

/// The index of one of the `length` elements of `container`.
#[inline(always)]
pub fn index(value: Value, length: usize, container: Value) -> Result<usize> {
    value
        .as_index()
        .filter(|&index| index < length)
        .ok_or_else(|| out_of_range(Position::Index, value, container))
}

/// The part of `container` that an optional start and end select.
#[inline(always)]
pub fn range(bounds: &[Value], length: usize, container: Value) -> Result<Range<usize>> {
    let start = bounds.first().map_or(Ok(0), |&start| bound(Position::Start, start, length, container))?;
    let end = bounds.get(1).map_or(Ok(length), |&end| bound(Position::End, end, length, container))?;
    if start > end {
        return Err(Fault::of(Problem::Backwards { start, end }, &[container]));
    }
    Ok(start..end)
}

/// The elements of `container` that an optional start and end select.
#[inline(always)]
pub fn slice<'a, T>(bounds: &[Value], elements: &'a [T], container: Value) -> Result<&'a [T]> {
    Ok(&elements[range(bounds, elements.len(), container)?])
}

/// Where `count` elements go when they are copied to `at` in `container`.
#[inline]
pub fn destination(at: Value, count: usize, length: usize, container: Value) -> Result<Range<usize>> {
    let at = bound(Position::Index, at, length, container)?;
    if count > length - at {
        let elements = if count == 1 { "element does" } else { "elements do" };
        return Err(Fault::error(format!("{count} {elements} not fit at index {at} of"), &[container]));
    }
    Ok(at..at + count)
}

/// A position before, between or after the elements.
#[inline(always)]
fn bound(role: Position, value: Value, length: usize, container: Value) -> Result<usize> {
    value.as_index().filter(|&bound| bound <= length).ok_or_else(|| out_of_range(role, value, container))
}

#[cold]
pub fn out_of_range(role: Position, value: Value, container: Value) -> Fault {
    match value.as_fixnum() {
        Some(index) => Fault::of(Problem::OutOfRange { role, index }, &[container]),
        None => Fault::wrong_type("an index", value),
    }
}

/// Whether each argument is `related` to the next. All are checked, even once the answer is known.
#[inline(always)]
pub fn chain<T>(
    arguments: &[Value],
    check: impl Fn(Value) -> Result<T>,
    related: impl Fn(&T, &T) -> bool,
) -> Result<Value> {
    let mut previous = check(arguments[0])?;
    let mut holds = true;
    for &argument in &arguments[1..] {
        let next = check(argument)?;
        holds = holds && related(&previous, &next);
        previous = next;
    }
    Ok(holds.into())
}

/// The pairs of a list. On a circular one it stops, some time after it has given every pair. It
/// also stops if the program must, so ask [`Pairs::tail`] or [`Pairs::finish`] why it ended.
///
/// Brent's algorithm finds the cycle, so each step loads only the cdr that it needs anyway.
pub struct Pairs<'a> {
    context: &'a Context,
    list: Value,
    rest: Value,
    /// The pair that was reached when `count` was last a power of two.
    mark: Value,
    count: usize,
}

impl<'a> Pairs<'a> {
    /// Stands in for the tail of a circular list. No pair holds it.
    const CIRCULAR: Value = Value::UNASSIGNED;
    /// Stands in for the tail of a list whose walk was interrupted. No pair holds it.
    const INTERRUPTED: Value = Value::FAULT;

    #[inline(always)]
    pub fn of(context: &'a Context, list: Value) -> Self {
        Pairs { context, list, rest: list, mark: list, count: 0 }
    }

    /// Passes the remaining pairs.
    #[inline(always)]
    pub fn exhausted(mut self) -> Self {
        while self.next().is_some() {}
        self
    }

    /// After the last pair: its cdr, or `None` for a circular list.
    #[inline(always)]
    pub fn tail(&self) -> Result<Option<Value>> {
        match self.rest {
            Pairs::CIRCULAR => Ok(None),
            Pairs::INTERRUPTED => self.context.poll().and(Err(Fault::limit(Limit::Interrupt))),
            tail => Ok(Some(tail)),
        }
    }

    /// After the last pair: the length, or the error for a list that is not proper.
    #[inline(always)]
    pub fn finish(&self) -> Result<usize> {
        match self.tail()? {
            Some(Value::NIL) => Ok(self.count),
            None => Err(circular(self.list)),
            Some(_) => Err(Fault::wrong_type("a list", self.list)),
        }
    }
}

impl Iterator for Pairs<'_> {
    type Item = Pair;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair> {
        let pair = self.rest.as_pair()?;
        self.rest = pair.cdr();
        let previous_count = self.count;
        self.count += 1;
        if self.rest == self.mark {
            std::hint::cold_path();
            self.rest = Pairs::CIRCULAR;
        }
        if self.count & previous_count == 0 {
            self.mark = self.rest;
        }
        if is_poll_due(previous_count) {
            std::hint::cold_path();
            if self.context.poll().is_err() {
                self.rest = Pairs::INTERRUPTED;
            }
        }
        Some(pair)
    }
}

#[cold]
pub fn circular(list: Value) -> Fault {
    Fault::wrong_type("a list that is not circular", list)
}

/// The length of a proper list.
#[inline]
pub fn list_length(context: &Context, list: Value) -> Result<usize> {
    Pairs::of(context, list).exhausted().finish()
}

/// The items of a proper list.
pub fn list_items(context: &Context, list: Value) -> Result<Vec<Value>> {
    let mut pairs = Pairs::of(context, list);
    let items = pairs.by_ref().map(Pair::car).collect();
    pairs.finish().map(|_| items)
}
