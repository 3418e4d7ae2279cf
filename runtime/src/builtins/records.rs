//! Records, and the boxes of assigned variables.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use super::control::by;
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::layout::Kind;
use crate::printer;
use crate::problem::Problem;
use crate::value::{Object, Value};

/// The field of a record type that holds its parent, if it has that many.
const PARENT: usize = 2;

pub const TABLE: Table = &[
    (Primitive::MakeRecordType, |context, arguments| Ok(context.heap.object(Kind::RecordType, arguments))),
    (Primitive::Record, |context, arguments| Ok(context.heap.object(Kind::Record, arguments))),
    (Primitive::IsRecord, |_, arguments| Ok(is_record(arguments[0], arguments[1]).into())),
    (Primitive::CheckRecord, check_record),
    (Primitive::IsInstance, |_, arguments| Ok(is_instance(arguments[0], arguments[1]).into())),
    (Primitive::CheckInstance, check_instance),
    (Primitive::Field, |_, arguments| {
        field(arguments[0], arguments[1]).map(|(object, index)| object.get(index))
    }),
    (Primitive::SetField, |context, arguments| set_field(context, arguments[0], arguments[1], arguments[2])),
    (Primitive::MakeVariableBox, |context, arguments| Ok(context.heap.object(Kind::Box, arguments))),
    (Primitive::ReadVariableBox, |_, arguments| Ok(field(arguments[0], Value::ZERO)?.0.get(0))),
    (Primitive::WriteVariableBox, |context, arguments| {
        set_field(context, arguments[0], Value::ZERO, arguments[1])
    }),
    (Primitive::CheckAssigned, |_, arguments| match arguments[0] {
        Value::UNASSIGNED => Err(Fault::of(Problem::Uninitialised, &arguments[1..])),
        value => Ok(value),
    }),
];

fn is_record(value: Value, record_type: Value) -> bool {
    value.as_object(Kind::Record).is_some_and(|record| record.get(0) == record_type)
}

fn check_record(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    if is_record(arguments[0], arguments[1]) {
        return Ok(Value::UNSPECIFIED);
    }
    let name =
        arguments[1].as_object(Kind::RecordType).map_or(arguments[1], |record_type| record_type.get(0));
    let type_name = printer::describe(name).trim_start_matches(printer::OPAQUE).into();
    Err(by(arguments[2], Fault::of(Problem::WrongRecord { type_name }, &arguments[..1])))
}

/// The type that `record_type` extends.
pub fn parent_type(record_type: Object) -> Option<Object> {
    (record_type.len() > PARENT).then(|| record_type.get(PARENT))?.as_object(Kind::RecordType)
}

fn is_instance(value: Value, record_type: Value) -> bool {
    std::iter::successors(value.record_type(), |&child| parent_type(child))
        .any(|each| Value::from(each) == record_type)
}

fn check_instance(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    if is_instance(arguments[0], arguments[1]) {
        return Ok(Value::UNSPECIFIED);
    }
    let name = arguments[1].as_object(Kind::RecordType).and_then(|fields| fields.get(0).as_symbol());
    let predicate = format!("{}?", name.as_ref().map_or("", |name| name.name()));
    Err(by(arguments[2], Fault::wrong_type(&predicate, arguments[0])))
}

fn field(object: Value, index: Value) -> Result<(Object, usize)> {
    let place = object.kind().and_then(|kind| object.as_object(kind)).zip(index.as_index());
    place
        .filter(|&(object, index)| index < object.len())
        .ok_or_else(|| Fault::error("no such field", &[index, object]))
}

fn set_field(context: &Context, object: Value, index: Value, value: Value) -> Result<Value> {
    let (object, index) = field(object, index)?;
    object.set(&context.heap, index, value);
    Ok(Value::UNSPECIFIED)
}
