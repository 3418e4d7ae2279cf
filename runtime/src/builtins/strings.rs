//! Strings.

use std::cell::Cell;
use std::cmp::Ordering;

use boxwood_frontend::primitive::Primitive;
use icu_casemap::CaseMapper;
use smallvec::SmallVec;

use super::Table;
use super::arguments::{
    Pairs, chain, character, destination, index, list_length, range, size, slice, string,
};
use super::equivalence::same_elements;
use super::lists::list_from;
use super::polling::{STEPS_PER_POLL, copy_elements, in_blocks, poll_now_and_then};
use crate::context::Context;
use crate::fault::Result;
use crate::layout::Kind;
use crate::value::{Pair, Str, Value, is_ascii};

pub const TABLE: Table = &[
    (Primitive::IsString, |_, arguments| Ok(arguments[0].is(Kind::String).into())),
    (Primitive::MakeString, make_string),
    (Primitive::String, |context, arguments| string_of(context, arguments.len(), arguments.iter().copied())),
    (Primitive::StringLength, |_, arguments| Ok(Value::index(string(arguments[0])?.chars().len()))),
    (Primitive::StringRef, string_ref),
    (Primitive::StringSet, string_set),
    (Primitive::StringEqual, |context, arguments| compare(context, arguments, same_characters)),
    (Primitive::StringLess, |context, arguments| compare(context, arguments, |a, b| a.chars() < b.chars())),
    (Primitive::StringGreater, |context, arguments| {
        compare(context, arguments, |a, b| a.chars() > b.chars())
    }),
    (Primitive::StringLessOrEqual, |context, arguments| {
        compare(context, arguments, |a, b| a.chars() <= b.chars())
    }),
    (Primitive::StringGreaterOrEqual, |context, arguments| {
        compare(context, arguments, |a, b| a.chars() >= b.chars())
    }),
    (Primitive::StringCiEqual, |context, arguments| compare_folded(context, arguments, Ordering::is_eq)),
    (Primitive::StringCiLess, |context, arguments| compare_folded(context, arguments, Ordering::is_lt)),
    (Primitive::StringCiGreater, |context, arguments| compare_folded(context, arguments, Ordering::is_gt)),
    (Primitive::StringCiLessOrEqual, |context, arguments| {
        compare_folded(context, arguments, Ordering::is_le)
    }),
    (Primitive::StringCiGreaterOrEqual, |context, arguments| {
        compare_folded(context, arguments, Ordering::is_ge)
    }),
    (Primitive::StringUpcase, string_upcase),
    (Primitive::StringDowncase, string_downcase),
    (Primitive::StringFoldcase, |context, arguments| context.heap.string(&folded(context, arguments[0])?)),
    (Primitive::Substring, string_copy),
    (Primitive::StringAppend, string_append),
    (Primitive::StringToList, string_to_list),
    (Primitive::ListToString, list_to_string),
    (Primitive::StringCopy, string_copy),
    (Primitive::StringCopyInto, string_copy_into),
    (Primitive::StringFill, string_fill),
];

/// A string of `length` items, which must be characters.
#[inline]
pub fn string_of(context: &Context, length: usize, items: impl Iterator<Item = Value>) -> Result<Value> {
    let result = context.heap.string_from(length, |_| ' ')?;
    for (step, (place, item)) in string(result)?.chars().iter().zip(items).enumerate() {
        poll_now_and_then(context, step)?;
        place.set(character(item)?);
    }
    Ok(result)
}

fn same_characters(a: &Str, b: &Str) -> bool {
    same_elements(a.chars(), b.chars())
}

#[inline(always)]
fn compare(context: &Context, arguments: &[Value], related: impl Fn(&Str, &Str) -> bool) -> Result<Value> {
    chain(arguments, |value| context.poll().and_then(|()| string(value)), related)
}

fn compare_folded(context: &Context, arguments: &[Value], holds: fn(Ordering) -> bool) -> Result<Value> {
    if let [a, b] = arguments
        && let Some((a, b)) = a.as_string().zip(b.as_string())
        && is_simple(a.chars())
        && is_simple(b.chars())
    {
        let lower = |character: &Cell<char>| character.get().to_ascii_lowercase();
        return Ok(holds(a.chars().iter().map(lower).cmp(b.chars().iter().map(lower))).into());
    }
    // UTF-8 sorts as its code points do.
    chain(arguments, |value| folded(context, value), |a, b| holds(a.cmp(b)))
}

/// Most strings are short and in ASCII, where each character converts by itself.
fn is_simple(chars: &[Cell<char>]) -> bool {
    chars.len() <= STEPS_PER_POLL && is_ascii(chars)
}

/// The text of a string, passed through `convert` in blocks. A block can end wherever `can_split`
/// holds for the characters on both sides.
fn converted(
    context: &Context,
    value: Value,
    can_split: impl Fn(char) -> bool,
    convert: impl Fn(String) -> String,
) -> Result<String> {
    let source = string(value)?;
    let (mut rest, mut text) = (source.chars(), String::new());
    while !rest.is_empty() {
        context.poll()?;
        let is_end = |&end: &usize| can_split(rest[end - 1].get()) && can_split(rest[end].get());
        let block;
        (block, rest) = rest.split_at((STEPS_PER_POLL..rest.len()).find(is_end).unwrap_or(rest.len()));
        let block = convert(block.iter().map(Cell::get).collect());
        text = if text.is_empty() { block } else { text + &block };
    }
    Ok(text)
}

fn converted_as_ascii(
    context: &Context,
    value: Value,
    convert: impl Fn(&char) -> char,
) -> Option<Result<Value>> {
    let source = value.as_string()?;
    let chars = source.chars();
    is_simple(chars).then(|| context.heap.string_from(chars.len(), |index| convert(&chars[index].get())))
}

fn string_upcase(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    if let Some(result) = converted_as_ascii(context, arguments[0], char::to_ascii_uppercase) {
        return result;
    }
    context.heap.string(&converted(context, arguments[0], |_| true, |text| text.to_uppercase())?)
}

fn string_downcase(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    if let Some(result) = converted_as_ascii(context, arguments[0], char::to_ascii_lowercase) {
        return result;
    }
    // A sigma's form depends on its neighbours, and the search for them passes marks but not these.
    let can_split = |character: char| {
        character.is_ascii_alphanumeric() || character == ' ' || character.is_uppercase() && character != 'Σ'
    };
    context.heap.string(&converted(context, arguments[0], can_split, |text| text.to_lowercase())?)
}

fn folded(context: &Context, value: Value) -> Result<String> {
    let fold = |mut text: String| {
        if !text.is_ascii() {
            return CaseMapper::new().fold_string(&text).into_owned();
        }
        text.make_ascii_lowercase();
        text
    };
    converted(context, value, |_| true, fold)
}

fn make_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let length = size(arguments[0])?;
    let fill = arguments.get(1).map_or(Ok(' '), |&fill| character(fill))?;
    context.heap.string_from(length, |_| fill)
}

fn string_ref(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = string(arguments[0])?;
    let chars = source.chars();
    Ok(Value::char(chars[index(arguments[1], chars.len(), arguments[0])?].get()))
}

fn string_set(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let target = string(arguments[0])?;
    let chars = target.chars();
    chars[index(arguments[1], chars.len(), arguments[0])?].set(character(arguments[2])?);
    Ok(Value::UNSPECIFIED)
}

fn string_copy(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = string(arguments[0])?;
    context.heap.string_concatenation(&[slice(&arguments[1..], source.chars(), arguments[0])?])
}

fn string_append(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let mut strings = SmallVec::<[Str; 8]>::new();
    for &argument in arguments {
        strings.push(string(argument)?);
    }
    let parts: SmallVec<[_; 8]> = strings.iter().map(Str::chars).collect();
    context.heap.string_concatenation(&parts)
}

fn string_to_list(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = string(arguments[0])?;
    let chars = slice(&arguments[1..], source.chars(), arguments[0])?;
    list_from(context, chars.len(), |index| Value::char(chars[index].get()))
}

fn list_to_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let mut pairs = Pairs::of(context, arguments[0]);
    let result = string_of(context, list_length(context, arguments[0])?, pairs.by_ref().map(Pair::car))?;
    pairs.finish().map(|_| result)
}

fn string_copy_into(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (target, source) = (string(arguments[0])?, string(arguments[2])?);
    let part = range(&arguments[3..], source.chars().len(), arguments[2])?;
    let places = destination(arguments[1], part.len(), target.chars().len(), arguments[0])?;
    copy_elements(context, target.chars(), places.start, source.chars(), part)?;
    Ok(Value::UNSPECIFIED)
}

fn string_fill(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (target, fill) = (string(arguments[0])?, character(arguments[1])?);
    let part = range(&arguments[2..], target.chars().len(), arguments[0])?;
    in_blocks(context, part, |block| target.chars()[block].iter().for_each(|place| place.set(fill)))?;
    Ok(Value::UNSPECIFIED)
}
