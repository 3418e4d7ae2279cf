//! Replaces an operation, a guard or a load by an earlier one that is sure to give the same.
//!
//! A load is also answered by the store or the allocation that put its value there, until a store that may
//! alias it. Where ways meet that have put different values there, they pass those as a parameter. So a
//! field that a loop updates stays in a register, and is stored but never loaded.

use cranelift_codegen::entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::recent::Recent;
use crate::ir::{Block, Flow, Graph, Loop, Op, Operands, Type, Value};

/// The fields of a larger new object are not remembered, for they would crowd out all else.
const MOST_NEW_FIELDS: usize = 10;

/// An operation and its operands, of which there are at most two.
#[derive(Clone, Copy, PartialEq)]
struct Question {
    operands: [Option<Value>; 2],
    op: Op,
}

impl Question {
    fn new(op: Op, operands: &[Value]) -> Question {
        Question { op, operands: [operands.first().copied(), operands.get(1).copied()] }
    }

    fn operands(self) -> Operands {
        self.operands.into_iter().flatten().collect()
    }

    fn reads_mutable_memory(self) -> bool {
        matches!(self.op, Op::Load(place) if place.is_mutable())
    }
}

type Answers = Recent<Question, Value>;

pub fn run(graph: &mut Graph) {
    let flow = Flow::new(graph);
    let mut ends = SecondaryMap::<Block, Answers>::new();
    // For each loop, the loads that have become parameters of its header.
    let mut carried = FxHashMap::<Block, Vec<Question>>::default();
    for &block in &flow.order {
        let mut answers = match (flow.loop_at(block), &flow.predecessors[block][..]) {
            (Some(each), _) => {
                let mut answers = std::mem::take(&mut ends[each.preheader]);
                carried.insert(block, enter_loop(graph, each, &mut answers));
                answers
            }
            (None, []) => Answers::default(),
            (None, &[only]) => follow_branch(graph, only, block, ends[only].clone()),
            (None, predecessors) => merge(graph, block, predecessors, &mut ends),
        };
        for value in graph.blocks[block].instructions.clone() {
            graph.resolve_operands(value);
            visit(graph, value, &mut answers);
        }
        match graph[graph.end(block)].op {
            Op::Jump(header) if flow.is_jump_back(block, header) => {
                for &question in &carried[&header] {
                    let load = || graph.insert_before_end(block, question.op, &question.operands(), None);
                    let value = answers.get(question).unwrap_or_else(load);
                    graph.add_argument(block, value);
                }
            }
            Op::Jump(_) | Op::Branch { .. } | Op::Switch(_) => ends[block] = answers,
            _ => {}
        }
    }
}

fn visit(graph: &mut Graph, value: Value, answers: &mut Answers) {
    let (op, operands) = (graph[value].op, graph[value].operands.clone());
    match op {
        // Floats are many, and Cranelift shares those operations itself.
        Op::Float(_) => {}
        _ if op.is_pure() || matches!(op, Op::Load(_) | Op::Guard(..)) => {
            let question = Question::new(op, &operands);
            match answers.get(question) {
                Some(_) if matches!(op, Op::Guard(..)) => graph.remove(value),
                Some(earlier) => graph.replace(value, earlier),
                None => answers.insert(question, value),
            }
        }
        Op::Store { place, .. } => {
            let (&stored, address) = operands.split_last().expect("a store has a value");
            answers.retain(|question, _| {
                !matches!(question.op, Op::Load(loaded) if graph.may_alias((place, address), (loaded, &question.operands())))
            });
            answers.insert(Question::new(Op::Load(place), address), stored);
        }
        Op::New { structure, .. } if structure.is_always_new() && operands.len() <= MOST_NEW_FIELDS => {
            for (index, field) in operands.into_iter().enumerate() {
                let (place, address) = graph.field_address(value, index);
                answers.insert(Question::new(Op::Load(place), &address), field);
            }
        }
        Op::Call(_) => {
            let saved = &graph.states[graph[value].exit.expect("a call has one").state].values;
            forget_at_call(graph, answers, |answer| {
                saved.iter().any(|&(_, value)| graph.resolve(value) == answer)
            });
        }
        _ if op.clobbers_memory() => answers.retain(|question, _| !question.reads_mutable_memory()),
        _ => {}
    }
}

/// A value that is in no frame cannot outlast a call, since the collector would not find it.
fn forget_at_call(graph: &Graph, answers: &mut Answers, is_saved: impl Fn(Value) -> bool) {
    answers.retain(|question, answer| {
        let lasts = || graph.bits(answer).is_some() || is_saved(answer);
        matches!(question.op, Op::Guard(..)) || !question.reads_mutable_memory() && lasts()
    });
}

/// A branch that was taken answers a guard of the same test.
fn follow_branch(graph: &Graph, from: Block, to: Block, mut answers: Answers) -> Answers {
    let end = graph.end(from);
    if let Op::Branch { test, yes, .. } = graph[end].op {
        answers.insert(Question::new(Op::Guard(test, to == yes), &graph[end].operands), end);
    }
    answers
}

fn merge(
    graph: &mut Graph,
    block: Block,
    predecessors: &[Block],
    ends: &mut SecondaryMap<Block, Answers>,
) -> Answers {
    let all: Vec<Answers> = predecessors.iter().map(|&from| std::mem::take(&mut ends[from])).collect();
    let mut merged = all[0].clone();
    merged.update(|question, first| {
        let values: Vec<Value> = all.iter().map(|answers| answers.get(question)).collect::<Option<_>>()?;
        if matches!(question.op, Op::Guard(..)) || values.iter().all(|&value| value == first) {
            return Some(first);
        }
        question.reads_mutable_memory().then(|| {
            predecessors.iter().zip(values).for_each(|(&from, value)| graph.add_argument(from, value));
            graph.add_parameter(block, Type::Any)
        })
    });
    merged
}

/// Keeps the answers that hold on every turn. Gives the loads that are passed from turn to turn instead.
fn enter_loop(graph: &mut Graph, each: &Loop, answers: &mut Answers) -> Vec<Question> {
    if each.has_call(graph) {
        forget_at_call(graph, answers, |_| false);
    } else if each.has(graph, Op::clobbers_memory) {
        answers.retain(|question, _| !question.reads_mutable_memory());
    }
    let (stores, mut carried) = (each.stores(graph), Vec::new());
    answers.update(|question, answer| {
        let (Op::Load(place), address) = (question.op, question.operands()) else { return Some(answer) };
        if !stores.iter().any(|(stored, to)| graph.may_alias((*stored, to), (place, &address))) {
            return Some(answer);
        }
        stores.contains(&(place, address)).then(|| {
            carried.push(question);
            graph.add_argument(each.preheader, answer);
            graph.add_parameter(each.header, Type::Any)
        })
    });
    carried
}
