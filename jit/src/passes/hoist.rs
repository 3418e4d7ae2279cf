//! Moves out of a loop what gives the same on every turn: guards, loads and arithmetic.
//!
//! A guard that moves is a guess, since the loop might never have reached it. If that fails, the procedure
//! is compiled again without such guesses. A load or an operation moves only when the facts before the loop
//! show that it is safe there.

use boxwood_runtime::layout::{Kind, OBJECT_TAG};
use boxwood_runtime::native::Cause;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{self, Facts};
use crate::ir::{Class, Exit, Flow, Graph, IntegerOp, Loop, Op, Operands, Place, Range, Test, Type, Value};

/// What runs on a smaller share of the turns stays where it is.
const LEAST_SHARE: f32 = 0.03;

pub fn run(graph: &mut Graph) {
    let flow = Flow::new(graph);
    let mut before_loops = FxHashMap::default();
    facts::walk(graph, &mut |graph, facts, block, value| {
        if matches!(graph[value].op, Op::Jump(next) if flow.loop_at(next).is_some_and(|it| it.preheader == block))
        {
            before_loops.insert(block, facts.clone());
        }
    });
    for each in &flow.loops {
        let Some(facts) = before_loops.remove(&each.preheader) else { continue };
        Hoisting {
            each,
            facts,
            exit: each.exit_for_guesses(graph),
            changing: each.definitions(graph),
            asked_about: FxHashSet::default(),
            stores: each.stores(graph),
            has_call: each.has_call(graph),
            clobbers_memory: each.has(graph, Op::clobbers_memory),
            graph,
        }
        .run();
    }
}

struct Hoisting<'a> {
    graph: &'a mut Graph,
    each: &'a Loop,
    /// Those at the end of the preheader.
    facts: Facts,
    exit: Option<Exit>,
    changing: FxHashSet<Value>,
    /// Values that do not change, but that the loop branches on. A guard on one may well rest on that branch.
    asked_about: FxHashSet<Value>,
    stores: Vec<(Place, Operands)>,
    has_call: bool,
    clobbers_memory: bool,
}

impl Hoisting<'_> {
    fn run(&mut self) {
        let least_weight = LEAST_SHARE * self.graph.blocks[self.each.header].weight;
        for &block in &self.each.blocks {
            for value in self.graph.blocks[block].instructions.clone() {
                self.graph.resolve_operands(value);
                let node = &self.graph[value];
                if node.operands.iter().any(|operand| self.changing.contains(operand)) {
                    continue;
                }
                if matches!(node.op, Op::Branch { .. } | Op::Switch(_)) {
                    self.asked_about
                        .extend(node.operands.iter().filter(|&&it| self.graph.bits(it).is_none()));
                } else if self.graph.blocks[block].weight >= least_weight {
                    self.try_moving(value);
                }
            }
        }
    }

    fn try_moving(&mut self, value: Value) -> Option<()> {
        let node = self.graph[value].clone();
        // A result would not outlast a call.
        let is_movable = match node.op {
            Op::Guard(..) => !matches!(node.exit?.cause, Cause::Safepoint | Cause::OuterLoop),
            Op::Load(place) => !(self.has_call || self.clobbers_memory && place.is_mutable()),
            op => op.is_pure() && !self.has_call,
        };
        let is_guess = node.exit.is_some();
        if !is_movable || is_guess && node.operands.iter().any(|operand| self.asked_about.contains(operand)) {
            return None;
        }
        // The box of a variable is read with no check, so none has shown what it is.
        if node.op == Op::Load(Place::Box) && !self.asked_about.contains(&node.operands[0]) {
            self.add(Op::Guard(Test::Is(Class::Object(Kind::Box)), true), &node.operands, true);
        }
        if !self.is_safe(value) {
            return None;
        }
        if let Op::Load(place) = node.op
            && self
                .stores
                .iter()
                .any(|(stored, to)| self.graph.may_alias((*stored, to), (place, &node.operands)))
        {
            // The loop's first turn can have its value from here, and each later one from the store.
            let is_it = |(stored, to): &(Place, Operands)| {
                *stored == place
                    && to.iter().map(|&it| self.graph.resolve(it)).eq(node.operands.iter().copied())
            };
            if self.stores.iter().any(is_it) {
                self.add(node.op, &node.operands, false);
            }
            return None;
        }
        let moved = self.add(node.op, &node.operands, is_guess)?;
        if matches!(node.op, Op::Load(_)) {
            self.graph[moved].ty = node.ty;
        }
        if matches!(node.op, Op::Guard(..)) {
            self.graph.remove(value)
        } else {
            self.graph.replace(value, moved)
        }
        Some(())
    }

    /// Adds an instruction before the loop, unless it needs an exit that is not allowed or sure to be taken.
    fn add(&mut self, op: Op, operands: &[Value], needs_exit: bool) -> Option<Value> {
        let exit = if needs_exit { Some(self.exit?) } else { None };
        let value = self.graph.insert_before_end(self.each.preheader, op, operands, exit);
        if self.facts.pass_over(self.graph, value) {
            return Some(value);
        }
        self.graph.remove(value);
        None
    }

    /// Whether what the instruction takes for granted holds before the loop.
    fn is_safe(&self, value: Value) -> bool {
        let (graph, node) = (&*self.graph, &self.graph[value]);
        let types: Vec<Type> =
            node.operands.iter().map(|&operand| self.facts.type_of(graph, operand)).collect();
        let has_classes = types
            .iter()
            .enumerate()
            .all(|(index, ty)| node.op.needs(index).is_none_or(|it| ty.is(it) == Some(true)));
        has_classes
            && match node.op {
                Op::Integer(op, _) => {
                    let [left, right] = self.facts.operand_ranges(graph, value);
                    let is_shift = matches!(op, IntegerOp::ShiftLeft | IntegerOp::ShiftRight);
                    (node.exit.is_some() || op.range(left, right).1)
                        && !(op.divides() && right.contains(0))
                        && (!is_shift || right.within(Range::new(0, 63)))
                }
                Op::FixnumToChar | Op::Load(Place::Field(_, None) | Place::Setting) => false,
                Op::Length => types[0].tag() == Some(OBJECT_TAG),
                Op::Load(Place::Field(_, Some(record_type))) => types[0] == Type::Record(record_type),
                Op::Load(Place::Capture(_, template)) => types[0] == Type::Closure(Some(template)),
                Op::Load(Place::Element(_)) => {
                    self.facts.is_index_of(graph, node.operands[1], node.operands[0])
                }
                _ => true,
            }
    }
}
