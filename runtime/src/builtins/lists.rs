//! Pairs and lists.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use super::arguments::{Pairs, any_index, circular, list_length, out_of_range, pair, size};
use super::equivalence::{equal, eqv, has_equal_twins, has_eqv_twins};
use super::polling::{STEPS_PER_POLL, poll_now_and_then};
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::layout::WORD;
use crate::problem::Position;
use crate::value::{Pair, Value};

pub const TABLE: Table = &[
    (Primitive::IsPair, |_, arguments| Ok(arguments[0].as_pair().is_some().into())),
    (Primitive::IsNull, |_, arguments| Ok((arguments[0] == Value::NIL).into())),
    (Primitive::IsList, is_list),
    (Primitive::Cons, |context, arguments| Ok(context.heap.cons(arguments[0], arguments[1]))),
    (Primitive::Car, |_, arguments| pair(arguments[0]).map(Pair::car)),
    (Primitive::Cdr, |_, arguments| pair(arguments[0]).map(Pair::cdr)),
    (Primitive::Caar, |_, arguments| follow("aa", arguments[0])),
    (Primitive::Cadr, |_, arguments| follow("ad", arguments[0])),
    (Primitive::Cdar, |_, arguments| follow("da", arguments[0])),
    (Primitive::Cddr, |_, arguments| follow("dd", arguments[0])),
    (Primitive::Caaar, |_, arguments| follow("aaa", arguments[0])),
    (Primitive::Caadr, |_, arguments| follow("aad", arguments[0])),
    (Primitive::Cadar, |_, arguments| follow("ada", arguments[0])),
    (Primitive::Caddr, |_, arguments| follow("add", arguments[0])),
    (Primitive::Cdaar, |_, arguments| follow("daa", arguments[0])),
    (Primitive::Cdadr, |_, arguments| follow("dad", arguments[0])),
    (Primitive::Cddar, |_, arguments| follow("dda", arguments[0])),
    (Primitive::Cdddr, |_, arguments| follow("ddd", arguments[0])),
    (Primitive::Caaaar, |_, arguments| follow("aaaa", arguments[0])),
    (Primitive::Caaadr, |_, arguments| follow("aaad", arguments[0])),
    (Primitive::Caadar, |_, arguments| follow("aada", arguments[0])),
    (Primitive::Caaddr, |_, arguments| follow("aadd", arguments[0])),
    (Primitive::Cadaar, |_, arguments| follow("adaa", arguments[0])),
    (Primitive::Cadadr, |_, arguments| follow("adad", arguments[0])),
    (Primitive::Caddar, |_, arguments| follow("adda", arguments[0])),
    (Primitive::Cadddr, |_, arguments| follow("addd", arguments[0])),
    (Primitive::Cdaaar, |_, arguments| follow("daaa", arguments[0])),
    (Primitive::Cdaadr, |_, arguments| follow("daad", arguments[0])),
    (Primitive::Cdadar, |_, arguments| follow("dada", arguments[0])),
    (Primitive::Cdaddr, |_, arguments| follow("dadd", arguments[0])),
    (Primitive::Cddaar, |_, arguments| follow("ddaa", arguments[0])),
    (Primitive::Cddadr, |_, arguments| follow("ddad", arguments[0])),
    (Primitive::Cdddar, |_, arguments| follow("ddda", arguments[0])),
    (Primitive::Cddddr, |_, arguments| follow("dddd", arguments[0])),
    (Primitive::SetCar, set_car),
    (Primitive::SetCdr, set_cdr),
    (Primitive::List, |context, arguments| Ok(context.heap.list(arguments))),
    (Primitive::MakeList, make_list),
    (Primitive::Length, |context, arguments| list_length(context, arguments[0]).map(Value::index)),
    (Primitive::Append, append),
    (Primitive::Reverse, reverse),
    (Primitive::ListTail, |context, arguments| list_tail(context, arguments[0], arguments[1])),
    (Primitive::ListRef, |context, arguments| pair_at(context, arguments[0], arguments[1]).map(Pair::car)),
    (Primitive::ListSet, list_set),
    (Primitive::ListCopy, list_copy),
    (Primitive::Memq, memq),
    (Primitive::Memv, memv),
    (Primitive::Member, member),
    (Primitive::Assq, assq),
    (Primitive::Assv, assv),
    (Primitive::Assoc, assoc),
];

/// What a pair takes once it is old.
const PAIR_BYTES: usize = 4 * WORD;

/// A list of `length` items, asking `item` for each, from the last to the first.
#[inline]
pub fn list_from(context: &Context, length: usize, item: impl Fn(usize) -> Value) -> Result<Value> {
    context.heap.reserve(length, PAIR_BYTES)?;
    let mut list = Value::NIL;
    for index in (0..length).rev() {
        poll_now_and_then(context, index)?;
        list = context.heap.cons(item(index), list);
    }
    Ok(list)
}

fn is_list(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    Ok((Pairs::of(context, arguments[0]).exhausted().tail()? == Some(Value::NIL)).into())
}

/// Takes cars and cdrs as the letters of `path` say, from right to left.
#[inline(always)]
fn follow(path: &str, start: Value) -> Result<Value> {
    let mut value = start;
    for (index, letter) in path.bytes().enumerate().rev() {
        let pair = value.as_pair().ok_or_else(|| path_ends(&path[index + 1..], start))?;
        value = if letter == b'a' { pair.car() } else { pair.cdr() };
    }
    Ok(value)
}

#[cold]
fn path_ends(followed: &str, start: Value) -> Fault {
    match followed {
        "" => Fault::wrong_type("a pair", start),
        _ => Fault::wrong_type(&format!("a pair whose c{followed}r is a pair"), start),
    }
}

fn set_car(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    pair(arguments[0])?.set_car(&context.heap, arguments[1]);
    Ok(Value::UNSPECIFIED)
}

fn set_cdr(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    pair(arguments[0])?.set_cdr(&context.heap, arguments[1]);
    Ok(Value::UNSPECIFIED)
}

fn make_list(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let fill = arguments.get(1).copied().unwrap_or(Value::ZERO);
    list_from(context, size(arguments[0])?, |_| fill)
}

/// Copies what is left of `pairs` in front of `tail`. Gives the first and the last new pair.
#[inline(always)]
fn copy_before(heap: &Heap, pairs: &mut Pairs, tail: Value) -> Option<(Pair, Pair)> {
    let first = heap.pair(pairs.next()?.car(), tail);
    let mut last = first;
    for pair in pairs {
        let next = heap.pair(pair.car(), tail);
        last.set_cdr(heap, next.into());
        last = next;
    }
    Some((first, last))
}

fn append(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let Some((&(mut result), lists)) = arguments.split_last() else { return Ok(Value::NIL) };
    let mut copied = 0;
    for &list in lists.iter().rev() {
        let mut pairs = Pairs::of(context, list);
        if let Some((first, _)) = copy_before(&context.heap, &mut pairs, result) {
            result = first.into();
        }
        // One list given many times can ask for any amount of memory.
        copied += pairs.finish()?;
        if copied > STEPS_PER_POLL {
            context.heap.reserve(copied, PAIR_BYTES)?;
            context.poll()?;
        }
    }
    Ok(result)
}

fn list_copy(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let mut pairs = Pairs::of(context, arguments[0]);
    let Some((first, last)) = copy_before(&context.heap, &mut pairs, Value::NIL) else {
        return Ok(arguments[0]);
    };
    last.set_cdr(&context.heap, pairs.tail()?.ok_or_else(|| circular(arguments[0]))?);
    Ok(first.into())
}

fn reverse(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let mut pairs = Pairs::of(context, arguments[0]);
    let mut reversed = Value::NIL;
    for pair in &mut pairs {
        reversed = context.heap.cons(pair.car(), reversed);
    }
    pairs.finish().map(|_| reversed)
}

#[inline]
fn list_tail(context: &Context, list: Value, index: Value) -> Result<Value> {
    let mut rest = list;
    for step in 0..any_index(index)? {
        poll_now_and_then(context, step)?;
        rest = rest.as_pair().ok_or_else(|| out_of_range(Position::Index, index, list))?.cdr();
    }
    Ok(rest)
}

#[inline]
fn pair_at(context: &Context, list: Value, index: Value) -> Result<Pair> {
    list_tail(context, list, index)?.as_pair().ok_or_else(|| out_of_range(Position::Index, index, list))
}

fn list_set(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    pair_at(context, arguments[0], arguments[1])?.set_car(&context.heap, arguments[2]);
    Ok(Value::UNSPECIFIED)
}

/// The first tail of `list` whose car `matches`, or `#f`.
#[inline(always)]
fn find_tail(context: &Context, list: Value, matches: impl Fn(Value) -> Result<bool>) -> Result<Value> {
    let mut pairs = Pairs::of(context, list);
    for pair in &mut pairs {
        if matches(pair.car())? {
            return Ok(pair.into());
        }
    }
    pairs.finish().map(|_| Value::FALSE)
}

/// The first item of `list` whose car `matches`, or `#f`.
#[inline(always)]
fn find_entry(context: &Context, list: Value, matches: impl Fn(Value) -> Result<bool>) -> Result<Value> {
    let mut pairs = Pairs::of(context, list);
    for pair in &mut pairs {
        let entry = pair.car().as_pair().ok_or_else(|| Fault::wrong_type("a list of pairs", list))?;
        if matches(entry.car())? {
            return Ok(entry.into());
        }
    }
    pairs.finish().map(|_| Value::FALSE)
}

fn memq(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let key = arguments[0];
    find_tail(context, arguments[1], |item| Ok(key.is_eq(item)))
}

fn memv(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        key if has_eqv_twins(key) => find_tail(context, arguments[1], |item| Ok(eqv(key, item))),
        _ => memq(context, arguments),
    }
}

fn member(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        key if has_equal_twins(key) => find_tail(context, arguments[1], |item| equal(context, key, item)),
        _ => memq(context, arguments),
    }
    .map_err(|fault| fault.in_operation("member"))
}

fn assq(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let key = arguments[0];
    find_entry(context, arguments[1], |item| Ok(key.is_eq(item)))
}

fn assv(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        key if has_eqv_twins(key) => find_entry(context, arguments[1], |item| Ok(eqv(key, item))),
        _ => assq(context, arguments),
    }
}

fn assoc(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        key if has_equal_twins(key) => find_entry(context, arguments[1], |item| equal(context, key, item)),
        _ => assq(context, arguments),
    }
    .map_err(|fault| fault.in_operation("assoc"))
}
