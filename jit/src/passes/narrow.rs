//! Gives each operation the cheapest form that is right where it stands: with no check for overflow, no
//! handling of signs, or no write barrier. Nothing may move after this.

use super::facts;
use crate::ir::{Graph, Op, Sign, Type};

pub fn run(graph: &mut Graph) {
    facts::walk(graph, &mut |graph, facts, _, value| {
        let last_type = graph[value].operands.last().map(|&operand| facts.type_of(graph, operand));
        match graph[value].op {
            Op::Integer(op, _) => {
                let [left, right] = facts.operand_ranges(graph, value);
                graph[value].op = Op::Integer(op, [left, right].map(Sign::of));
                graph[value].exit.take_if(|_| op.range(left, right).1);
            }
            Op::Unbox if last_type == Some(Type::Float) => graph[value].exit = None,
            Op::Store { place, .. } => {
                graph[value].op =
                    Op::Store { place, may_be_pointer: last_type.is_some_and(Type::may_be_pointer) };
            }
            _ => {}
        }
    });
}
