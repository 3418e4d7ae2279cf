//! What a handler can ask about an error object.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use crate::error_object::ErrorObject;
use crate::fault::{Fault, Result};
use crate::problem::Problem;
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::IsErrorObject, |_, arguments| Ok(ErrorObject::from_value(arguments[0]).is_some().into())),
    (Primitive::IsReadError, |_, arguments| Ok(has_problem(arguments[0], Problem::is_read_error))),
    (Primitive::IsFileError, |_, arguments| Ok(has_problem(arguments[0], Problem::is_file_error))),
    (Primitive::ErrorObjectMessage, |_, arguments| error_object(arguments[0]).map(ErrorObject::message)),
    (Primitive::ErrorObjectIrritants, |_, arguments| error_object(arguments[0]).map(ErrorObject::irritants)),
];

fn has_problem(value: Value, is_wanted: fn(&Problem) -> bool) -> Value {
    ErrorObject::from_value(value).and_then(ErrorObject::problem).as_ref().is_some_and(is_wanted).into()
}

fn error_object(value: Value) -> Result<ErrorObject> {
    ErrorObject::from_value(value).ok_or_else(|| Fault::wrong_type("an error object", value))
}
