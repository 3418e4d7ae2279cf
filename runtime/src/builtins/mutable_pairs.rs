//! Mutable pairs, a type apart from pairs.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use crate::fault::{Fault, Result};
use crate::value::{Pair, Value};

pub const TABLE: Table = &[
    (Primitive::IsMutablePair, |_, arguments| Ok(arguments[0].as_mutable_pair().is_some().into())),
    (Primitive::MutableCons, |context, arguments| Ok(context.heap.mutable_pair(arguments[0], arguments[1]))),
    (Primitive::MutableCar, |_, arguments| Ok(mutable_pair(arguments[0])?.car())),
    (Primitive::MutableCdr, |_, arguments| Ok(mutable_pair(arguments[0])?.cdr())),
    (Primitive::SetMutableCar, |context, arguments| {
        mutable_pair(arguments[0])?.set_car(&context.heap, arguments[1]);
        Ok(Value::UNSPECIFIED)
    }),
    (Primitive::SetMutableCdr, |context, arguments| {
        mutable_pair(arguments[0])?.set_cdr(&context.heap, arguments[1]);
        Ok(Value::UNSPECIFIED)
    }),
];

fn mutable_pair(value: Value) -> Result<Pair> {
    value.as_mutable_pair().ok_or_else(|| Fault::wrong_type("a mutable pair", value))
}
