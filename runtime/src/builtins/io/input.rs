//! Reading from ports.

use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::reader::Dialect;

use super::read::read_datum;
use super::{Direction, closed_port, given_or_current, wrong_port};
use crate::builtins::Table;
use crate::builtins::arguments::{bytevector, size, slice};
use crate::context::Context;
use crate::fault::Result;
use crate::ports::Mode::{self, Binary, Textual};
use crate::ports::{InputPort, Reader};
use crate::value::Value;
use crate::window::Window;

pub const TABLE: Table = &[
    (Primitive::Read, read),
    (Primitive::ReadChar, read_char),
    (Primitive::PeekChar, peek_char),
    (Primitive::ReadLine, read_line),
    (Primitive::ReadString, read_string),
    (Primitive::IsCharReady, |context, arguments| is_ready(context, arguments.first(), Textual)),
    (Primitive::ReadU8, read_u8),
    (Primitive::PeekU8, peek_u8),
    (Primitive::ReadBytevector, read_bytevector),
    (Primitive::ReadBytevectorInto, read_bytevector_into),
    (Primitive::IsU8Ready, |context, arguments| is_ready(context, arguments.first(), Binary)),
];

#[inline(always)]
fn port_of(value: &Value, mode: Mode) -> Result<&InputPort> {
    let port = value.as_native::<InputPort>().filter(|port| port.mode() == mode);
    port.ok_or_else(|| wrong_port(mode, Direction::Input, *value))
}

/// Runs `operation` on the given or the current port. `None` from it means the end of the input.
#[inline(always)]
fn reading(
    context: &Context,
    given: Option<&Value>,
    mode: Mode,
    operation: impl FnOnce(&mut Reader) -> Result<Option<Value>>,
) -> Result<Value> {
    let value = given_or_current(context, given, Direction::Input);
    let mut reader = port_of(&value, mode)?.buffer();
    if !reader.is_open() {
        return Err(closed_port(value));
    }
    Ok(operation(&mut reader)?.unwrap_or(Value::EOF))
}

/// As the primitive `read`, in another lexical syntax.
pub fn read_in_dialect(context: &mut Context, arguments: &[Value], dialect: Dialect) -> Result<Value> {
    context.system.parser.borrow_mut().dialect = dialect;
    let datum = read(context, arguments);
    context.system.parser.borrow_mut().dialect = Dialect::R7rs;
    datum
}

fn read(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    reading(context, arguments.first(), Textual, |reader| read_datum(context, reader))
}

/// Reads one byte or character from the window. If that is used up, `operation` reads it from the buffer, and
/// the window shows what follows.
#[inline(always)]
fn reading_one(
    context: &Context,
    given: Option<&Value>,
    mode: Mode,
    from_window: impl FnOnce(&Window) -> Option<Value>,
    operation: impl FnOnce(&mut Reader) -> Result<Option<Value>>,
) -> Result<Value> {
    let value = given_or_current(context, given, Direction::Input);
    let window = &port_of(&value, mode)?.window;
    from_window(window).map(Ok).unwrap_or_else(|| {
        reading(context, Some(&value), mode, |reader| {
            operation(reader).inspect(|_| window.show(reader.buffered()))
        })
    })
}

fn ascii_value(byte: u8) -> Value {
    Value::char(byte.into())
}

fn read_char(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let read = |reader: &mut Reader| Ok(reader.read_char(&context.heap)?.map(Value::char));
    reading_one(context, arguments.first(), Textual, |window| window.take().map(ascii_value), read)
}

fn peek_char(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let peek = |reader: &mut Reader| Ok(reader.peek_char(&context.heap)?.map(Value::char));
    reading_one(context, arguments.first(), Textual, |window| window.peek().map(ascii_value), peek)
}

fn read_line(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    reading(context, arguments.first(), Textual, |reader| {
        reader.read_line(&context.heap)?.map(|line| context.heap.string(line)).transpose()
    })
}

fn read_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let count = size(arguments[0])?;
    reading(context, arguments.get(1), Textual, |reader| {
        let text = reader.read_text(&context.heap, count)?;
        (count == 0 || !text.is_empty()).then(|| context.heap.string(text)).transpose()
    })
}

fn is_ready(context: &Context, given: Option<&Value>, mode: Mode) -> Result<Value> {
    reading(context, given, mode, |reader| Ok(Some(reader.is_ready(&context.heap, mode)?.into())))
}

fn byte_value(byte: u8) -> Value {
    Value::fixnum(byte.into())
}

fn read_u8(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let read = |reader: &mut Reader| Ok(reader.read_byte(&context.heap)?.map(byte_value));
    reading_one(context, arguments.first(), Binary, |window| window.take().map(byte_value), read)
}

fn peek_u8(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let peek = |reader: &mut Reader| Ok(reader.peek_byte(&context.heap)?.map(byte_value));
    reading_one(context, arguments.first(), Binary, |window| window.peek().map(byte_value), peek)
}

fn read_bytevector(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let count = size(arguments[0])?;
    reading(context, arguments.get(1), Binary, |reader| {
        let bytes = reader.read_bytes(&context.heap, count)?;
        (count == 0 || !bytes.is_empty()).then(|| context.heap.bytevector(bytes)).transpose()
    })
}

fn read_bytevector_into(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let target = bytevector(arguments[0])?;
    let places = slice(arguments.get(2..).unwrap_or_default(), target.bytes(), arguments[0])?;
    reading(context, arguments.get(1), Binary, |reader| {
        let bytes = reader.read_bytes(&context.heap, places.len())?;
        places.iter().zip(bytes).for_each(|(place, &byte)| place.set(byte));
        Ok((places.is_empty() || !bytes.is_empty()).then(|| Value::index(bytes.len())))
    })
}
