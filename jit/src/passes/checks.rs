//! Removes the guards and branches whose answers are known, and folds what is constant.
//!
//! So a type is checked once, and no bound is checked that `i < length` has shown.

use super::facts::{self, Facts};
use crate::ir::{Block, Class, Graph, IntegerOp, Op, Place, Test, Type, Value};

pub fn run(graph: &mut Graph) {
    facts::walk(graph, &mut |graph, facts, block, value| {
        use_constants(graph, facts, value);
        simplify(graph, facts, block, value);
    });
}

/// Replaces each operand that can be only one fixnum.
fn use_constants(graph: &mut Graph, facts: &Facts, value: Value) {
    for index in 0..graph[value].operands.len() {
        let operand = graph[value].operands[index];
        if graph.bits(operand).is_none()
            && let Some(integer) = facts.type_of(graph, operand).range().single()
            // A loop's variable that is passed on unchanged must still be seen as that.
            && !matches!(graph[value].op, Op::Jump(_))
        {
            graph[value].operands[index] = graph.fixnum(integer);
        }
    }
}

fn simplify(graph: &mut Graph, facts: &Facts, block: Block, value: Value) {
    let operands = graph[value].operands.clone();
    let first_type = operands.first().map_or(Type::Any, |&first| facts.type_of(graph, first));
    let without_floats = |test: Test| {
        let is_no_float = |&operand: &Value| facts.type_of(graph, operand).is(Class::Float) == Some(false);
        if test == Test::Eq && operands.iter().any(is_no_float) { Test::Same } else { test }
    };
    match graph[value].op {
        Op::Guard(test, answer) => match facts.decide(graph, test, &operands) {
            Some(known) if known == answer => graph.remove(value),
            Some(_) => graph.always_exit(block, value),
            None => graph[value].op = Op::Guard(without_floats(test), answer),
        },
        Op::Branch { test, yes, no } => match facts.decide(graph, test, &operands) {
            Some(answer) => graph.always_jump(value, if answer { yes } else { no }),
            None => graph[value].op = Op::Branch { test: without_floats(test), yes, no },
        },
        Op::Switch(switch) if let Some(bits) = graph.bits(operands[0]) => {
            let switch = &graph.switches[switch];
            let case = switch.cases.iter().find(|&&(case, _)| case == bits);
            graph.always_jump(value, case.map_or(switch.otherwise, |&(_, target)| target));
        }
        Op::Unbox if first_type.is(Class::Float) == Some(false) => graph.always_exit(block, value),
        Op::Unbox if graph.is_unboxed(operands[0]) || graph.bits(operands[0]).is_some() => {
            graph.replace(value, operands[0]);
        }
        Op::Integer(op, _) => fold(graph, facts, value, op),
        Op::Length if let Some(length) = first_type.lengths().single() => {
            let length = graph.fixnum(length);
            graph.replace(value, length);
        }
        // Knowing the record's type keeps the fields of different types apart.
        Op::Load(Place::Field(index, None)) if let Type::Record(record_type) = first_type => {
            graph[value].op = Op::Load(Place::Field(index, Some(record_type)));
        }
        Op::Store { place: Place::Field(index, None), may_be_pointer }
            if let Type::Record(record_type) = first_type =>
        {
            graph[value].op = Op::Store { place: Place::Field(index, Some(record_type)), may_be_pointer };
        }
        _ => {}
    }
}

fn fold(graph: &mut Graph, facts: &Facts, value: Value, op: IntegerOp) {
    use IntegerOp::*;
    let [left, right] = facts.operand_ranges(graph, value);
    let (range, fits) = op.range(left, right);
    let operands = &graph[value].operands;
    let same = match (op, left.single(), right.single()) {
        _ if let Some(integer) = range.single().filter(|_| fits) => graph.fixnum(integer),
        (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, _, Some(0))
        | (Multiply | Quotient, _, Some(1)) => operands[0],
        (Add | Or | Xor, Some(0), _) | (Multiply, Some(1), _) => operands[1],
        (Remainder | Modulo, ..) if left.low >= 0 && left.high < right.low => operands[0],
        _ => return,
    };
    graph.replace(value, same);
}
