//! Keeps floats unboxed where control flow meets, so that a loop over floats never boxes them.

use crate::ir::{Flow, Graph, Op, Type};

/// The types must be up to date.
pub fn run(graph: &mut Graph) {
    for block in Flow::new(graph).order {
        for parameter in graph.blocks[block].parameters.clone() {
            if graph[parameter].ty == Type::Float {
                graph[parameter].op = Op::FloatParameter;
            }
        }
        for value in graph.blocks[block].instructions.clone() {
            if let (Op::Unbox, &[operand]) = (graph[value].op, &graph[value].operands[..])
                && graph.is_unboxed(graph.resolve(operand))
            {
                graph.replace(value, operand);
            }
        }
    }
}
