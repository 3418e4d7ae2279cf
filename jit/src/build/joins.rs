//! Forward jumps, and the places where they meet.
//!
//! A jump waits, with its own registers, until the walk reaches its target. Before it settles there it
//! follows whatever is already certain for it alone. So the `#f` that an inlined procedure returns goes
//! straight to the caller's other branch, and never meets the object that the procedure returns otherwise.

use std::cmp::Reverse;

use boxwood_frontend::bytecode::{Instruction, Operand, Position};

use super::{Builder, Path};
use crate::ir::{Block, Op, Value};

/// How many instructions a jump may pass on its own.
const MOST_THREADED: usize = 12;

/// A block that has no end yet, and what is known there.
#[derive(Clone)]
pub struct Edge {
    pub block: Block,
    pub path: Path,
}

/// Where jumps wait. The walk takes the stops in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stop {
    /// The target of a forward jump. A second turn of a loop waits until the walk has passed its end.
    pub after: Position,
    /// A position, or `None` for a second turn of the whole procedure.
    pub target: Reverse<Option<Position>>,
}

impl Builder<'_, '_> {
    /// Sets the current block aside.
    pub(super) fn take_edge(&mut self) -> Edge {
        let block = self.block.take().expect("there is a block to set aside");
        Edge { block, path: std::mem::take(&mut self.path) }
    }

    pub(super) fn follow(&mut self, edge: Edge) {
        (self.block, self.path) = (Some(edge.block), edge.path);
    }

    pub(super) fn others_wait_here(&self) -> bool {
        self.here.waiting.first_key_value().is_some_and(|(stop, _)| stop.after <= self.here.position)
    }

    /// Ends the current block with a forward jump.
    pub(super) fn go_to(&mut self, mut position: Position) {
        for _ in 0..MOST_THREADED {
            position = match &self.here.instructions()[position as usize] {
                Instruction::Move { to, from } => {
                    self.path.registers[*to as usize] = self.read(*from);
                    position + 1
                }
                Instruction::Jump { target } if *target > position => *target,
                Instruction::Branch { primitive, operands, when, target } => {
                    match self.known_answer(*primitive, operands) {
                        Some(answer) if answer == *when => *target,
                        Some(_) => position + 1,
                        None => break,
                    }
                }
                Instruction::Return { from } => return self.return_operand(*from),
                _ => break,
            };
        }
        self.wait_at(Stop { after: position, target: Reverse(Some(position)) });
    }

    pub(super) fn wait_at(&mut self, stop: Stop) {
        let edge = self.take_edge();
        self.listed_values += edge.path.registers.len() / 8;
        self.here.waiting.entry(stop).or_default().push(edge);
    }

    pub(super) fn return_operand(&mut self, from: Operand) {
        let value = self.read(from);
        self.return_value(value);
    }

    pub(super) fn return_value(&mut self, value: Value) {
        if self.graph.frames[self.here.frame].caller.is_none() {
            return self.end_block(Op::Return, &[value]);
        }
        let edge = self.take_edge();
        self.here.returns.push((edge, value));
    }

    /// Goes on at the first place where jumps wait, unless there is none.
    pub(super) fn take_up_next_stop(&mut self) -> bool {
        let Some((Stop { after, target: Reverse(target) }, edges)) = self.here.waiting.pop_first() else {
            return false;
        };
        self.here.position = target.unwrap_or(0);
        self.merge(edges);
        if target != Some(after) {
            self.enter_loop(target, true);
            self.here.position += u32::from(target.is_some());
        }
        true
    }

    fn merge(&mut self, mut edges: Vec<Edge>) {
        if edges.len() == 1 {
            return self.follow(edges.remove(0));
        }
        self.gather(&edges.iter().map(|edge| edge.block).collect::<Vec<_>>());
        let (first, paths) = (&edges[0].path, || edges.iter().map(|edge| &edge.path));
        self.path = Path {
            has_stack_room: paths().all(|path| path.has_stack_room),
            has_polled: paths().all(|path| path.has_polled),
            checkpoint: first.checkpoint.filter(|_| paths().all(|path| path.checkpoint == first.checkpoint)),
            ..first.clone()
        };
        if paths().any(|path| path.epoch != first.epoch) {
            self.note_effect();
        }
        for register in self.here.live_registers(self.here.position) {
            let values = || paths().map(|path| path.registers[register as usize]);
            self.listed_values += edges.len();
            if values().any(|value| value != first.registers[register as usize]) {
                let ty = values().map(|value| self.ty(value)).reduce(|all, ty| all.join(ty));
                let parameter = self.graph.add_parameter(self.open_block(), ty.expect("there are edges"));
                edges
                    .iter()
                    .zip(values())
                    .for_each(|(edge, value)| self.graph.add_argument(edge.block, value));
                self.path.registers[register as usize] = parameter;
            }
        }
    }
}
