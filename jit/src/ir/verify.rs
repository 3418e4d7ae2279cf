//! Checks the rules of the IR. Test builds run it after every pass.

use boxwood_runtime::native::Structure;
use rustc_hash::FxHashSet;

use super::{Block, Flow, Graph, Liveness, Op, Test, Value};

pub fn verify(graph: &Graph) -> Result<(), String> {
    let flow = Flow::new(graph);
    let liveness = Liveness::new(graph, &flow);
    if let Some(value) = liveness.before(graph.entry()).first() {
        return Err(format!("{value} ({:?}) is used where it may not be defined", graph[*value].op));
    }
    for each in &flow.loops {
        if flow.predecessors[each.header].len() != each.latches.len() + 1 {
            return Err(format!("the loop at {} has more than one way in", each.header));
        }
    }
    for &block in &flow.order {
        check_edges(graph, &flow, block)?;
        let mut result = Ok(());
        liveness.walk_backwards(graph, block, |value, live| {
            if result.is_ok() {
                result = check_instruction(graph, value, value == graph.end(block), live);
            }
        });
        result.map_err(|fault| format!("in {block}: {fault}"))?;
    }
    Ok(())
}

fn check_edges(graph: &Graph, flow: &Flow, block: Block) -> Result<(), String> {
    let end = &graph[graph.end(block)];
    for next in graph.successors(block) {
        let parameters = graph.blocks[next].parameters.len();
        let is_sound = match end.op {
            Op::Jump(_) => end.operands.len() == parameters,
            _ => parameters == 0 && flow.predecessors[next].len() == 1,
        };
        if !is_sound {
            return Err(format!("the edge from {block} to {next} does not fit its target"));
        }
    }
    Ok(())
}

fn check_instruction(
    graph: &Graph,
    value: Value,
    is_last: bool,
    live: &FxHashSet<Value>,
) -> Result<(), String> {
    use Op::*;
    let node = &graph[value];
    let fault = |what: &str| Err(format!("{value} ({:?}) {what}", node.op));
    if is_last
        != matches!(node.op, Jump(_) | Branch { .. } | Switch(_) | Return | TailCall(_) | Resume | Exit)
    {
        return fault("is out of place");
    }
    if node.operands.iter().any(|&operand| matches!(graph[operand].op, Virtual(_) | Replaced | Removed)) {
        return fault("has an operand that does not exist");
    }
    let takes_wide = matches!(node.op, Wide(_) | Narrow | New { structure: Structure::Integer, .. })
        || matches!(node.op, Guard(Test::CompareWide(_), _) | Branch { test: Test::CompareWide(_), .. });
    if !takes_wide && node.operands.iter().any(|&operand| matches!(graph[operand].op, Wide(_))) {
        return fault("needs a word, and has a wide integer");
    }
    let needs_exit = matches!(
        node.op,
        Guard(..)
            | Poll
            | CheckStack
            | EnterLoop { .. }
            | ToFixnum
            | Narrow
            | Search { .. }
            | Builtin(_)
            | Call(_)
            | Exit
    );
    match node.exit {
        None if needs_exit => fault("has no exit"),
        Some(exit) if matches!(node.op, Call(_)) => {
            let saved: FxHashSet<Value> =
                graph.states[exit.state].values.iter().map(|&(_, value)| value).collect();
            if saved.iter().any(|&value| matches!(graph[value].op, Virtual(_))) {
                return fault("is made while an object does not exist");
            }
            let lost = live.iter().find(|&&value| !graph.is_unboxed(value) && !saved.contains(&value));
            lost.map_or(Ok(()), |lost| fault(&format!("is outlasted by {lost}, which is in no frame")))
        }
        _ => Ok(()),
    }
}
