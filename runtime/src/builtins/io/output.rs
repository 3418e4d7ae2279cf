//! Writing to ports.

use boxwood_frontend::primitive::Primitive;

use super::{Direction, closed_port, given_or_current, output_port, wrong_port};
use crate::builtins::Table;
use crate::builtins::arguments::{byte, bytevector, character, slice, string};
use crate::context::Context;
use crate::fault::Result;
use crate::ports::Mode::{self, Binary, Textual};
use crate::ports::{OutputPort, Writer};
use crate::printer::{self, Style};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::Write, |context, arguments| print(context, arguments, Style::Write)),
    (Primitive::WriteShared, |context, arguments| print(context, arguments, Style::WriteShared)),
    (Primitive::WriteSimple, |context, arguments| print(context, arguments, Style::WriteSimple)),
    (Primitive::Display, display),
    (Primitive::Newline, newline),
    (Primitive::WriteChar, write_char),
    (Primitive::WriteString, write_string),
    (Primitive::WriteU8, write_u8),
    (Primitive::WriteBytevector, write_bytevector),
    (Primitive::FlushOutputPort, flush_output_port),
];

/// Runs `operation` on the given or the current port.
#[inline(always)]
fn writing(
    context: &Context,
    given: Option<&Value>,
    mode: Mode,
    operation: impl FnOnce(&mut Writer) -> Result<()>,
) -> Result<Value> {
    let value = given_or_current(context, given, Direction::Output);
    let port = value.as_native::<OutputPort>().filter(|port| port.mode() == mode);
    let port = port.ok_or_else(|| wrong_port(mode, Direction::Output, value))?;
    let mut writer = port.buffer();
    if !writer.is_open() {
        return Err(closed_port(value));
    }
    operation(&mut writer)?;
    writer.finish_operation(&context.heap)?;
    port.window.offer(writer.quiet_room());
    Ok(Value::UNSPECIFIED)
}

fn print(context: &Context, arguments: &[Value], style: Style) -> Result<Value> {
    writing(context, arguments.get(1), Textual, |writer| {
        printer::print(&context.heap, arguments[0], style, |text| writer.write_text(&context.heap, text))
    })
}

fn display(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        value if value.as_string().is_some() => write_string(context, arguments),
        value if value.as_char().is_some() => write_char(context, arguments),
        _ => print(context, arguments, Style::Display),
    }
}

fn newline(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    writing(context, arguments.first(), Textual, |writer| writer.write_byte(&context.heap, b'\n'))
}

fn write_char(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let character = character(arguments[0])?;
    writing(context, arguments.get(1), Textual, |writer| writer.write_char(&context.heap, character))
}

fn write_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = string(arguments[0])?;
    let chars = slice(arguments.get(2..).unwrap_or_default(), source.chars(), arguments[0])?;
    writing(context, arguments.get(1), Textual, |writer| writer.write_chars(&context.heap, chars))
}

fn write_u8(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let byte = byte(arguments[0])?;
    writing(context, arguments.get(1), Binary, |writer| writer.write_byte(&context.heap, byte))
}

fn write_bytevector(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let source = bytevector(arguments[0])?;
    let bytes = slice(arguments.get(2..).unwrap_or_default(), source.bytes(), arguments[0])?;
    writing(context, arguments.get(1), Binary, |writer| writer.write_bytes(&context.heap, bytes))
}

fn flush_output_port(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let port = given_or_current(context, arguments.first(), Direction::Output);
    writing(context, Some(&port), output_port(&port)?.mode(), |writer| writer.flush(Some(&context.heap)))
}
