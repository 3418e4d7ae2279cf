//! Turns the test `(= i n)` of a counting loop into `(>= i n)`.
//!
//! The two agree if `i` starts at `n` or below, which a guard before the loop makes sure of. The second
//! tells the turn that `i < n`, so that `(+ i 1)` cannot overflow, and `i` is an index if `n` is a length.
//! A loop that counts down is treated likewise.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::ir::{Class, Flow, Graph, IntegerOp, Loop, Op, Test, Value};

pub fn run(graph: &mut Graph) {
    for each in &Flow::new(graph).loops {
        bound_counter(graph, each);
    }
}

fn bound_counter(graph: &mut Graph, each: &Loop) -> Option<()> {
    let (exit, changing) = (each.exit_for_guesses(graph)?, each.definitions(graph));
    let (test, counter, limit, step) = graph.blocks[each.header].instructions.iter().find_map(|&value| {
        let (true, &[left, right]) = (stays_unless_equal(graph, each, value), &graph[value].operands[..])
        else {
            return None;
        };
        let (counter, limit) = if changing.contains(&left) { (left, right) } else { (right, left) };
        Some((value, counter, limit, step(graph, each, counter)?)).filter(|_| !changing.contains(&limit))
    })?;

    let index = graph.blocks[each.header].parameters.iter().position(|&parameter| parameter == counter)?;
    let start = graph.argument(each.preheader, index);
    let (has_not_passed, has_arrived) = match step {
        1 => (IntCC::SignedLessThanOrEqual, IntCC::SignedGreaterThanOrEqual),
        _ => (IntCC::SignedGreaterThanOrEqual, IntCC::SignedLessThanOrEqual),
    };
    for bound in [start, limit] {
        graph.insert_before_end(
            each.preheader,
            Op::Guard(Test::Is(Class::Fixnum), true),
            &[bound],
            Some(exit),
        );
    }
    graph.insert_before_end(
        each.preheader,
        Op::Guard(Test::Compare(has_not_passed), true),
        &[start, limit],
        Some(exit),
    );
    graph[test].operands = [counter, limit][..].into();
    if let Op::Guard(test, _) | Op::Branch { test, .. } = &mut graph[test].op {
        *test = Test::Compare(has_arrived);
    }
    Some(())
}

/// Whether `value` tests two fixnums for equality, and another turn follows only if they differ.
fn stays_unless_equal(graph: &Graph, each: &Loop, value: Value) -> bool {
    const EQUAL: Test = Test::Compare(IntCC::Equal);
    match graph[value].op {
        Op::Guard(EQUAL, false) => true,
        Op::Branch { test: EQUAL, yes, .. } => !each.blocks.contains(&yes),
        _ => false,
    }
}

/// 1 or -1, if every turn adds that to `counter`.
fn step(graph: &Graph, each: &Loop, counter: Value) -> Option<i64> {
    let index = graph.blocks[each.header].parameters.iter().position(|&parameter| parameter == counter)?;
    let step_of = |latch| {
        let next = &graph[graph.argument(latch, index)];
        let constant = |value: Value| graph.bits(value).and(graph[value].ty.range().single());
        match (next.op, &next.operands[..]) {
            (Op::Integer(IntegerOp::Add, _), &[left, right]) if left == counter => constant(right),
            (Op::Integer(IntegerOp::Add, _), &[left, right]) if right == counter => constant(left),
            (Op::Integer(IntegerOp::Subtract, _), &[left, right]) if left == counter => {
                Some(-constant(right)?)
            }
            _ => None,
        }
    };
    let step = step_of(each.latches[0]).filter(|step| step.abs() == 1)?;
    each.latches.iter().all(|&latch| step_of(latch) == Some(step)).then_some(step)
}
