//! The passes over the graph, and their order. Each takes time about linear in the graph's size.

mod checks;
mod counters;
mod dead_code;
mod escape;
mod facts;
mod hoist;
mod loop_types;
mod narrow;
mod recent;
mod reuse;
mod tidy;
mod unbox;

use crate::ir::{Graph, Op, print, verify};

struct Pass {
    name: &'static str,
    /// Whether it is of no use, in this place, to a graph without loops.
    is_for_loops: bool,
    run: fn(&mut Graph),
}

const fn pass(name: &'static str, run: fn(&mut Graph)) -> Pass {
    Pass { name, is_for_loops: false, run }
}

const fn for_loops(name: &'static str, run: fn(&mut Graph)) -> Pass {
    Pass { name, is_for_loops: true, run }
}

const PASSES: &[Pass] = &[
    pass("tidy", tidy::run),
    pass("remove checks", checks::run),
    pass("tidy", tidy::run),
    pass("escape analysis", escape::run),
    pass("tidy", tidy::run),
    pass("reuse values", reuse::run),
    for_loops("remove checks", checks::run),
    for_loops("tidy", tidy::run),
    for_loops("hoist", hoist::run),
    for_loops("reuse values", reuse::run),
    for_loops("bound counters", counters::run),
    for_loops("type loop variables", loop_types::run),
    pass("remove checks", checks::run),
    pass("tidy", tidy::run),
    pass("unbox floats", unbox::run),
    pass("narrow operations", narrow::run),
    pass("remove dead code", dead_code::run),
];

/// For code that is to be made quickly. These save Cranelift more time than they take.
const QUICK_PASSES: &[Pass] = &[
    pass("remove checks", checks::run),
    pass("tidy", tidy::run),
    pass("unbox floats", unbox::run),
    pass("remove dead code", dead_code::run),
];

pub fn run(graph: &mut Graph, is_quick: bool) {
    let has_loop = graph.nodes.values().any(|node| matches!(node.op, Op::EnterLoop { .. }));
    check(graph, "build");
    for pass in
        (if is_quick { QUICK_PASSES } else { PASSES }).iter().filter(|pass| has_loop || !pass.is_for_loops)
    {
        (pass.run)(graph);
        graph.settle();
        check(graph, pass.name);
    }
}

fn check(graph: &Graph, step: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = verify(graph)
    {
        panic!("the graph is malformed after `{step}`: {fault}\n{}", print(graph));
    }
}
