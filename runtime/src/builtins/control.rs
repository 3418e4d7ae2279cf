//! Multiple values, errors and parameters: the parts that need no access to the stack.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use super::io::{input_port, output_port};
use crate::code::Role;
use crate::context::Context;
use crate::error_object::ErrorObject;
use crate::fault::{Cause, Fault, Result, wrong_count};
use crate::layout::Kind;
use crate::value::{Closure, Value};

pub const TABLE: Table = &[
    (Primitive::Values, |context, arguments| match arguments {
        [only] => Ok(*only),
        _ => Ok(context.heap.object(Kind::Values, arguments)),
    }),
    (Primitive::ValuesToList, |context, arguments| {
        let heap = &context.heap;
        Ok(match arguments[0].as_object(Kind::Values) {
            Some(values) => values.iter().rev().fold(Value::NIL, |rest, value| heap.cons(value, rest)),
            None => heap.list(arguments),
        })
    }),
    (Primitive::CheckValues, check_values),
    (Primitive::MakeError, |context, arguments| {
        Ok(ErrorObject::make(&context.heap, arguments[0], arguments[1]))
    }),
    (Primitive::WrongArgument, |context, arguments| {
        let expected = arguments[1].as_string().map(|text| text.to_text()).unwrap_or_default();
        let (heap, is_tail) = (&context.heap, arguments.get(3).is_some_and(|flag| flag.is_true()));
        let given = if is_tail { heap.cons(heap.symbol("..."), arguments[2]) } else { arguments[2] };
        Err(by(arguments[0], Fault::wrong_type(&expected, given)))
    }),
    (Primitive::Uncaught, |_, arguments| Err(Fault::new(Cause::Uncaught(arguments[0])))),
    (Primitive::MakeParameter, |context, arguments| {
        Ok(context.code.parameter(&context.heap, arguments[0], arguments[1]))
    }),
    (Primitive::IsParameter, |_, arguments| Ok(parameter(arguments[0]).is_ok().into())),
    (Primitive::ParameterConverter, |_, arguments| Ok(parameter(arguments[0])?.capture(1))),
    (Primitive::SetParameter, set_parameter),
    (Primitive::PortParameter, |context, arguments| {
        let root = arguments[0].as_index().and_then(|index| context.system.port_parameters.get(index));
        Ok(root.ok_or_else(|| Fault::wrong_type("0, 1 or 2", arguments[0]))?.get())
    }),
];

/// Blames `fault` on the operation that the symbol `who` names.
pub fn by(who: Value, fault: Fault) -> Fault {
    match who.as_symbol() {
        Some(who) => fault.in_operation(who.name()),
        None => fault,
    }
}

fn check_values(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let given = arguments[0].as_object(Kind::Values).map_or(1, |values| values.len());
    match arguments[1].as_index().unwrap_or_default() {
        expected if expected == given => Ok(Value::UNSPECIFIED),
        // As the consumer itself would report it, had it been called.
        expected => {
            let consumer = arguments[2].as_symbol();
            let name = consumer.as_ref().map(|name| name.name());
            Err(wrong_count(name, [(expected, Some(expected))].into_iter(), given))
        }
    }
}

fn set_parameter(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let checked = match context.system.port_parameters.iter().position(|root| root.get() == arguments[0]) {
        None => Ok(()),
        Some(0) => input_port(&arguments[1]).map(drop),
        Some(_) => output_port(&arguments[1]).map(drop),
    };
    checked.map_err(|fault| fault.in_operation("parameterize"))?;
    parameter(arguments[0])?.set_capture(&context.heap, 0, arguments[1]);
    Ok(Value::UNSPECIFIED)
}

fn parameter(value: Value) -> Result<Closure> {
    let parameter = value.as_closure().filter(|closure| closure.template().role == Role::Parameter);
    parameter.ok_or_else(|| Fault::wrong_type("a parameter", value).in_operation("parameterize"))
}
