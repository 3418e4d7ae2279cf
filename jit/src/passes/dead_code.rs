//! Removes the instructions and parameters whose results nothing uses.

use cranelift_codegen::entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::ir::{Block, Flow, Graph, Node, Op, Value};

fn is_removable(node: &Node) -> bool {
    match node.op {
        Op::Builtin(builtin) => builtin.primitive.is_removable(),
        // The passes have relied on the check.
        _ if node.exit.is_some() => false,
        op => {
            op.is_pure()
                || matches!(op, Op::Load(_) | Op::New { .. } | Op::HashWord | Op::Argument(_) | Op::Wide(_))
        }
    }
}

pub fn run(graph: &mut Graph) {
    let flow = Flow::new(graph);
    let mut homes = SecondaryMap::<Value, Option<(Block, usize)>>::new();
    let mut pending = Vec::new();
    for &block in &flow.order {
        let data = &graph.blocks[block];
        data.parameters
            .iter()
            .enumerate()
            .for_each(|(index, &parameter)| homes[parameter] = Some((block, index)));
        pending.extend(data.instructions.iter().filter(|&&value| !is_removable(&graph[value])));
    }

    let (mut is_needed, mut states) = (SecondaryMap::<Value, bool>::new(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut is_needed[value], true) {
            continue;
        }
        let node = &graph[value];
        match (node.op, homes[value]) {
            (_, Some((block, index))) => {
                pending.extend(flow.predecessors[block].iter().map(|&from| graph.argument(from, index)));
            }
            (Op::Jump(_), _) => {}
            _ => pending.extend(&node.operands),
        }
        if let Some(exit) = node.exit.filter(|exit| states.insert(exit.state)) {
            graph.for_state_values(exit.state, |value| pending.push(value));
        }
    }

    for &block in &flow.order {
        graph.retain_parameters(block, &flow.predecessors[block], |_, parameter| is_needed[parameter]);
        graph.blocks[block].instructions.retain(|&value| is_needed[value]);
    }
}
