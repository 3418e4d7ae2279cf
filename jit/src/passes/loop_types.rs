//! Checks the type of a loop's variable once, on the way in, if every turn would check it and keep it.
//!
//! The checks within the loop are then known to hold, and a float can stay unboxed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Class, Flow, Graph, Loop, Op, Test, Type, Value};

pub fn run(graph: &mut Graph) {
    let flow = Flow::new(graph);
    for each in &flow.loops {
        let Some(exit) = each.exit_for_guesses(graph) else { continue };
        let turn = Turn::new(graph, &flow, each);
        for (index, parameter) in graph.blocks[each.header].parameters.clone().into_iter().enumerate() {
            let start = graph.argument(each.preheader, index);
            let Some(class) = turn.lasting_class(graph, each, parameter, index) else { continue };
            if graph[start].ty != Type::Any {
                continue;
            }
            let op = if class == Class::Float { Op::Unbox } else { Op::Guard(Test::Is(class), true) };
            let checked = graph.insert_before_end(each.preheader, op, &[start], Some(exit));
            if class == Class::Float {
                let jump = graph.end(each.preheader);
                graph[jump].operands[index] = checked;
            }
        }
    }
}

/// What a loop does with its values.
struct Turn {
    guarded: FxHashMap<Value, Class>,
    /// The values whose types it branches on, and so expects to vary.
    asked_about: FxHashSet<Value>,
    /// What each parameter of its other blocks is passed.
    sources: FxHashMap<Value, Vec<Value>>,
}

impl Turn {
    fn new(graph: &Graph, flow: &Flow, each: &Loop) -> Turn {
        let (guarded, asked_about, sources) = Default::default();
        let mut turn = Turn { guarded, asked_about, sources };
        for node in each.instructions(graph).map(|value| &graph[value]) {
            match node.op {
                Op::Guard(Test::Is(class), true) => _ = turn.guarded.entry(node.operands[0]).or_insert(class),
                Op::Unbox => _ = turn.guarded.entry(node.operands[0]).or_insert(Class::Float),
                Op::Branch { test: Test::Is(_) | Test::Same | Test::Eq, .. } => {
                    turn.asked_about.extend(node.operands.iter().filter(|it| !turn.guarded.contains_key(it)));
                }
                _ => {}
            }
        }
        for &block in &each.blocks[1..] {
            for (index, &parameter) in graph.blocks[block].parameters.iter().enumerate() {
                let passed = flow.predecessors[block].iter().map(|&from| graph.argument(from, index));
                turn.sources.insert(parameter, passed.collect());
            }
        }
        turn
    }

    /// The class that the loop checks its variable for, and that each turn leaves it in.
    fn lasting_class(&self, graph: &Graph, each: &Loop, parameter: Value, index: usize) -> Option<Class> {
        let class = *self.guarded.get(&parameter).filter(|_| !self.asked_about.contains(&parameter))?;
        let mut pending: Vec<Value> =
            each.latches.iter().map(|&latch| graph.argument(latch, index)).collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            let has_class =
                graph[value].ty.is(class) == Some(true) || self.guarded.get(&value) == Some(&class);
            if !has_class && seen.insert(value) {
                pending.extend(self.sources.get(&value)?);
            }
        }
        Some(class)
    }
}
