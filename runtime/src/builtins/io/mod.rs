//! Making, classifying and closing ports, and the procedures on files.

pub mod input;
pub mod output;
mod read;

use boxwood_frontend::primitive::Primitive;

use super::Table;
use super::arguments::{bytevector, string};
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::ports::Mode::{self, Binary, Textual};
use crate::ports::{InputPort, OutputPort, Reader, Writer, new_input_port, new_output_port};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::IsPort, |_, arguments| Ok(mode(arguments[0]).is_some().into())),
    (Primitive::IsInputPort, |_, arguments| Ok(arguments[0].as_native::<InputPort>().is_some().into())),
    (Primitive::IsOutputPort, |_, arguments| Ok(arguments[0].as_native::<OutputPort>().is_some().into())),
    (Primitive::IsTextualPort, |_, arguments| Ok((mode(arguments[0]) == Some(Textual)).into())),
    (Primitive::IsBinaryPort, |_, arguments| Ok((mode(arguments[0]) == Some(Binary)).into())),
    (Primitive::IsInputPortOpen, is_input_port_open),
    (Primitive::IsOutputPortOpen, is_output_port_open),
    (Primitive::ClosePort, close_port),
    (Primitive::CloseInputPort, close_input_port),
    (Primitive::CloseOutputPort, close_output_port),
    (Primitive::OpenInputString, open_input_string),
    (Primitive::OpenInputBytevector, open_input_bytevector),
    (Primitive::OpenOutputString, |context, _| open_output_memory(context, Textual)),
    (Primitive::OpenOutputBytevector, |context, _| open_output_memory(context, Binary)),
    (Primitive::GetOutputString, get_output_string),
    (Primitive::GetOutputBytevector, get_output_bytevector),
    (Primitive::OpenInputFile, |context, arguments| open_input_file(context, arguments[0], Textual)),
    (Primitive::OpenBinaryInputFile, |context, arguments| open_input_file(context, arguments[0], Binary)),
    (Primitive::OpenOutputFile, |context, arguments| open_output_file(context, arguments[0], Textual)),
    (Primitive::OpenBinaryOutputFile, |context, arguments| open_output_file(context, arguments[0], Binary)),
    (Primitive::IsFileExists, file_exists),
    (Primitive::DeleteFile, delete_file),
    (Primitive::EofObject, |_, _| Ok(Value::EOF)),
    (Primitive::IsEofObject, |_, arguments| Ok((arguments[0] == Value::EOF).into())),
];

/// Which port an operation uses when it is given none: an index into `System::port_parameters`.
#[derive(Clone, Copy)]
enum Direction {
    Input = 0,
    Output = 1,
}

/// The optional port argument, or the current port. Either may be any value.
#[inline(always)]
fn given_or_current(context: &Context, given: Option<&Value>, direction: Direction) -> Value {
    given.copied().unwrap_or_else(|| {
        let parameter = context.system.port_parameters[direction as usize].get();
        parameter.as_closure().expect("a parameter is a closure").capture(0)
    })
}

#[cold]
fn wrong_port(mode: Mode, direction: Direction, given: Value) -> Fault {
    let direction = match direction {
        Direction::Input => "input",
        Direction::Output => "output",
    };
    Fault::wrong_type(&format!("a {} {direction} port", mode.name()), given)
}

#[cold]
fn closed_port(given: Value) -> Fault {
    Fault::wrong_type("an open port", given)
}

fn mode(value: Value) -> Option<Mode> {
    let input = value.as_native::<InputPort>().map(|port| port.mode());
    input.or_else(|| value.as_native::<OutputPort>().map(|port| port.mode()))
}

fn check_port(value: Value) -> Result<()> {
    mode(value).map(drop).ok_or_else(|| Fault::wrong_type("a port", value))
}

pub(super) fn input_port(value: &Value) -> Result<&InputPort> {
    value.as_native().ok_or_else(|| Fault::wrong_type("an input port", *value))
}

pub(super) fn output_port(value: &Value) -> Result<&OutputPort> {
    value.as_native().ok_or_else(|| Fault::wrong_type("an output port", *value))
}

fn is_input_port_open(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    check_port(arguments[0])?;
    Ok(arguments[0].as_native::<InputPort>().is_some_and(|port| port.buffer().is_open()).into())
}

fn is_output_port_open(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    check_port(arguments[0])?;
    Ok(arguments[0].as_native::<OutputPort>().is_some_and(|port| port.buffer().is_open()).into())
}

fn close_port(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    check_port(arguments[0])?;
    match arguments[0].as_native::<InputPort>() {
        Some(_) => close_input_port(context, arguments),
        None => close_output_port(context, arguments),
    }
}

fn close_input_port(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    input_port(&arguments[0])?.buffer().close();
    Ok(Value::UNSPECIFIED)
}

fn close_output_port(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    output_port(&arguments[0])?.buffer().close(&context.heap)?;
    Ok(Value::UNSPECIFIED)
}

fn open_input_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let reader = Reader::from_bytes(&context.heap, string(arguments[0])?.to_text().into_bytes())?;
    Ok(context.heap.port(new_input_port(Textual, reader)))
}

fn open_input_bytevector(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let reader = Reader::from_bytes(&context.heap, bytevector(arguments[0])?.to_vec())?;
    Ok(context.heap.port(new_input_port(Binary, reader)))
}

fn open_output_memory(context: &Context, mode: Mode) -> Result<Value> {
    Ok(context.heap.port(new_output_port(mode, Writer::to_memory(&context.heap))))
}

/// What `convert` makes of the bytes written to `value`, if that is a memory port of `mode`.
fn with_contents<T>(value: Value, mode: Mode, convert: impl FnOnce(&[u8]) -> T) -> Option<T> {
    value.as_native::<OutputPort>().filter(|port| port.mode() == mode)?.buffer().contents().map(convert)
}

fn get_output_string(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let to_string = |bytes: &[u8]| {
        context.heap.string(str::from_utf8(bytes).expect("a textual port is given whole characters"))
    };
    with_contents(arguments[0], Textual, to_string)
        .unwrap_or_else(|| Err(Fault::wrong_type("a port made by open-output-string", arguments[0])))
}

fn get_output_bytevector(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    with_contents(arguments[0], Binary, |bytes| context.heap.bytevector(bytes))
        .unwrap_or_else(|| Err(Fault::wrong_type("a port made by open-output-bytevector", arguments[0])))
}

fn open_input_file(context: &mut Context, path: Value, mode: Mode) -> Result<Value> {
    let port = context.system.files()?.open_input(&context.heap, &string(path)?.to_text(), mode)?;
    Ok(context.heap.port(port))
}

fn open_output_file(context: &mut Context, path: Value, mode: Mode) -> Result<Value> {
    let port = context.system.files()?.open_output(&context.heap, &string(path)?.to_text(), mode)?;
    Ok(context.heap.port(port))
}

fn file_exists(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    Ok(context.system.files()?.exists(&string(arguments[0])?.to_text()).into())
}

fn delete_file(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    context.system.files()?.delete(&string(arguments[0])?.to_text())?;
    Ok(Value::UNSPECIFIED)
}
