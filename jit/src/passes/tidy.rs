//! Simplifies the control flow that the builder and the other passes leave behind.

use rustc_hash::FxHashSet;

use crate::ir::{Block, Flow, Graph, Op, Value};

pub fn run(graph: &mut Graph) {
    let blocks = graph.blocks.keys().filter(|&block| !graph.blocks[block].instructions.is_empty());
    Vec::from_iter(blocks).into_iter().for_each(|block| turn_branch_into_guard(graph, block));
    let flow = Flow::new(graph);
    while flow.order.iter().fold(false, |any, &block| remove_needless_parameters(graph, &flow, block) | any) {
    }
    remove_idle_entrances(graph, &flow);
    flow.order.iter().for_each(|&block| absorb_successors(graph, &flow, block));
}

/// A branch of which one way only exits is a guard, which other passes can move and share.
fn turn_branch_into_guard(graph: &mut Graph, block: Block) {
    let end = graph.end(block);
    let Op::Branch { test, yes, no } = graph[end].op else { return };
    for (leaving, staying, answer) in [(no, yes, true), (yes, no, false)] {
        let first = &graph[graph.blocks[leaving].instructions[0]];
        if let (Op::Exit, exit) = (first.op, first.exit) {
            (graph[end].op, graph[end].exit) = (Op::Guard(test, answer), exit);
            graph.append(block, Op::Jump(staying), &[], None);
            return;
        }
    }
}

/// Replaces each parameter that is only ever passed one value, or itself.
fn remove_needless_parameters(graph: &mut Graph, flow: &Flow, block: Block) -> bool {
    let (predecessors, count) = (&flow.predecessors[block], graph.blocks[block].parameters.len());
    for index in 0..count {
        let parameter = graph.blocks[block].parameters[index];
        let mut others =
            predecessors.iter().map(|&from| graph.argument(from, index)).filter(|&it| it != parameter);
        if let Some(only) = others.next().filter(|&first| others.all(|other| other == first)) {
            graph.replace(parameter, only);
        }
    }
    graph.retain_parameters(block, predecessors, |graph, parameter| graph[parameter].op != Op::Replaced);
    graph.blocks[block].parameters.len() < count
}

/// Removes the entrances of loops that have turned out to take one turn only.
fn remove_idle_entrances(graph: &mut Graph, flow: &Flow) {
    let needed: FxHashSet<Value> = flow.loops.iter().map(|each| each.entrance(graph)).collect();
    for value in graph.nodes.keys() {
        if matches!(graph[value].op, Op::EnterLoop { .. }) && !needed.contains(&value) {
            graph.remove(value);
        }
    }
}

/// Joins to `block` the blocks that only it jumps to.
fn absorb_successors(graph: &mut Graph, flow: &Flow, block: Block) {
    while let Some(&end) = graph.blocks[block].instructions.last()
        && let Op::Jump(next) = graph[end].op
        && flow.predecessors[next].len() == 1
    {
        let mut absorbed = std::mem::take(&mut graph.blocks[next].instructions);
        graph.blocks[block].instructions.pop();
        graph.blocks[block].instructions.append(&mut absorbed);
    }
}
