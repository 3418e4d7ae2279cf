//! Bytevectors, and their conversion to and from strings.

use std::cell::Cell;

use boxwood_frontend::primitive::Primitive;
use smallvec::SmallVec;

use super::Table;
use super::arguments::{byte, bytevector, destination, index, range, size, slice, string};
use super::polling::copy_elements;
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::layout::Kind;
use crate::value::is_ascii;
use crate::value::{Bytevector, Value};

pub const TABLE: Table = &[
    (Primitive::IsBytevector, |_, arguments| Ok(arguments[0].is(Kind::Bytevector).into())),
    (Primitive::MakeBytevector, make_bytevector),
    (Primitive::Bytevector, bytevector_of),
    (Primitive::BytevectorLength, |_, arguments| Ok(Value::index(bytevector(arguments[0])?.bytes().len()))),
    (Primitive::BytevectorRef, bytevector_ref),
    (Primitive::BytevectorSet, bytevector_set),
    (Primitive::BytevectorCopy, bytevector_copy),
    (Primitive::BytevectorCopyInto, bytevector_copy_into),
    (Primitive::BytevectorAppend, bytevector_append),
    (Primitive::Utf8ToString, utf8_to_string),
    (Primitive::StringToUtf8, string_to_utf8),
];

fn make_bytevector(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let length = size(arguments[0])?;
    let fill = arguments.get(1).map_or(Ok(0), |&fill| byte(fill))?;
    context.heap.bytevector_from(length, |_| fill)
}

fn bytevector_of(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let result = context.heap.bytevector_from(arguments.len(), |_| 0)?;
    for (place, &item) in bytevector(result)?.bytes().iter().zip(arguments) {
        place.set(byte(item)?);
    }
    Ok(result)
}

fn bytevector_ref(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = bytevector(arguments[0])?;
    let bytes = source.bytes();
    Ok(Value::fixnum(bytes[index(arguments[1], bytes.len(), arguments[0])?].get().into()))
}

fn bytevector_set(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let target = bytevector(arguments[0])?;
    let bytes = target.bytes();
    bytes[index(arguments[1], bytes.len(), arguments[0])?].set(byte(arguments[2])?);
    Ok(Value::UNSPECIFIED)
}

fn bytevector_copy(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = bytevector(arguments[0])?;
    context.heap.bytevector_concatenation(&[slice(&arguments[1..], source.bytes(), arguments[0])?])
}

fn bytevector_copy_into(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (target, source) = (bytevector(arguments[0])?, bytevector(arguments[2])?);
    let part = range(&arguments[3..], source.bytes().len(), arguments[2])?;
    let places = destination(arguments[1], part.len(), target.bytes().len(), arguments[0])?;
    copy_elements(context, target.bytes(), places.start, source.bytes(), part)?;
    Ok(Value::UNSPECIFIED)
}

fn bytevector_append(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let mut bytevectors = SmallVec::<[Bytevector; 8]>::new();
    for &argument in arguments {
        bytevectors.push(bytevector(argument)?);
    }
    let parts: SmallVec<[_; 8]> = bytevectors.iter().map(Bytevector::bytes).collect();
    context.heap.bytevector_concatenation(&parts)
}

fn utf8_to_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = bytevector(arguments[0])?;
    let part = range(&arguments[1..], source.bytes().len(), arguments[0])?;
    let bytes = &source.bytes()[part.clone()];
    if bytes.iter().fold(0, |bits, byte| bits | byte.get()).is_ascii() {
        return context.heap.string_from(bytes.len(), |index| bytes[index].get().into());
    }
    match String::from_utf8(bytes.iter().map(Cell::get).collect()) {
        Ok(text) => context.heap.string(&text),
        Err(error) => {
            let at = part.start + error.utf8_error().valid_up_to();
            Err(Fault::error(format!("invalid UTF-8 at index {at} of"), &arguments[..1]))
        }
    }
}

fn string_to_utf8(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = string(arguments[0])?;
    let chars = slice(&arguments[1..], source.chars(), arguments[0])?;
    if is_ascii(chars) {
        return context.heap.bytevector_from(chars.len(), |index| chars[index].get() as u8);
    }
    context.heap.bytevector(chars.iter().map(Cell::get).collect::<String>().as_bytes())
}
