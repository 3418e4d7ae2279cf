//! Says why a guard failed, in terms of the program.

use boxwood_frontend::bytecode::{Instruction, Operand, Position, Register};
use boxwood_frontend::primitive::{Library, Primitive};

use crate::code::Template;
use crate::layout::Kind;
use crate::native::{Cause, Feedback};
use crate::value::Value;

/// `frame` gives the operands of the instruction, which has not run.
pub fn reason(
    template: &Template,
    position: Position,
    cause: Cause,
    frame: impl Fn(Register) -> Value,
) -> String {
    let instruction = &template.body.instructions[position as usize];
    let assumed = match (cause, instruction) {
        (Cause::Guess(guess), _) => guess.feedback,
        (Cause::Unvisited, Instruction::Branch { .. }) => return "a branch went a new way".into(),
        (Cause::Unvisited, _) => return "a call met a new procedure or number of values".into(),
        (Cause::Hoisted(_), _) => return "a check that was moved before the loop failed".into(),
        (Cause::Specialised, _) => return "it was compiled for another closure".into(),
        _ => Feedback::default(),
    };
    let (primitive, operands) = match instruction {
        Instruction::Primitive { primitive, operands, .. }
        | Instruction::Branch { primitive, operands, .. } => (*primitive, operands),
        Instruction::Call { .. } | Instruction::TailCall { .. } => return "a call met no procedure".into(),
        _ => return "a variable had no value".into(),
    };
    if primitive.signature().library == Library::Internal {
        return "a check of a record, of multiple values or of a definition failed".into();
    }
    let value = |operand: &Operand| match *operand {
        Operand::Register(register) => frame(register),
        Operand::Constant(index) => template.constant(index),
    };
    let values: Vec<Value> = operands.iter().take(2).map(value).collect();
    let kinds: Vec<&str> = values.iter().copied().map(kind).collect();
    let met = format!("{} met {}", primitive.name(), kinds.join(" and "));
    let is_arithmetic =
        matches!(primitive, Primitive::Add | Primitive::Subtract | Primitive::Multiply | Primitive::Square);
    let are_fixnums = values.iter().all(|value| value.is_fixnum());
    let expected = |index: usize| match (assumed.saw_fixnum(index), assumed.saw_float(index)) {
        (true, true) => "a fixnum or a float",
        (false, true) => "a float",
        _ => "a fixnum",
    };
    if cause != Cause::Error
        && is_arithmetic
        && are_fixnums
        && !assumed.saw_wide()
        && !(assumed.saw_float(0) || assumed.saw_float(1))
    {
        format!("{} overflowed into a bignum", primitive.name())
    } else if assumed.saw_other()
        || !(0..2).any(|index| assumed.saw_fixnum(index) || assumed.saw_float(index))
    {
        met
    } else if assumed.has(Feedback::of(&values)) {
        format!("{met}, but the result has another type or is an error")
    } else {
        format!(
            "{met}, but was compiled for {}",
            (0..values.len()).map(expected).collect::<Vec<_>>().join(" and ")
        )
    }
}

fn kind(value: Value) -> &'static str {
    match value.kind() {
        _ if value.is_fixnum() => "a fixnum",
        _ if value.as_float().is_some() => "a float",
        _ if value.as_pair().is_some() => "a pair",
        _ if value == Value::NIL => "the empty list",
        Some(Kind::PositiveBignum | Kind::NegativeBignum) => "a bignum",
        Some(Kind::Ratio) => "a fraction",
        Some(Kind::Complex) => "a complex number",
        Some(Kind::Vector) => "a vector",
        Some(Kind::String) => "a string",
        Some(Kind::Symbol) => "a symbol",
        _ => "a value of another type",
    }
}
