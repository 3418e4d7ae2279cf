//! Conditional jumps. A way that the interpreter has never gone is not compiled, but becomes an exit.

use boxwood_frontend::bytecode::{Instruction, Operand, Position, Register};
use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout;
use boxwood_runtime::native::Cause;

use super::outline::is_unvisited;
use super::predicates::Outcome;
use super::{Builder, Path};
use crate::ir::{Block, Class, Op, Switch, Value};

/// A chain of this many comparisons with constants becomes a jump table or a binary search.
const LEAST_SWITCH_CASES: usize = 5;

/// One way out of the branch at `position`.
#[derive(Clone, Copy)]
struct Way {
    position: Position,
    jumps: bool,
    target: Position,
}

impl Way {
    fn new(position: Position, jumps: bool, target: Position) -> Way {
        Way { position, jumps, target: if jumps { target } else { position + 1 } }
    }
}

impl Builder<'_, '_> {
    pub(super) fn branch(
        &mut self,
        primitive: Primitive,
        operands: &[Operand],
        when: bool,
        target: Position,
    ) {
        if self.switch() {
            return;
        }
        let (operands, weight) = (self.read_all(operands), self.weight());
        let Outcome { yes, no } =
            self.predicate(primitive, &operands).unwrap_or_else(|| self.ask_builtin(primitive, &operands));
        let (is_decided, path) = (yes.is_empty() || no.is_empty(), self.path.clone());
        for (blocks, answer) in [(yes, true), (no, false)] {
            let way = Way::new(self.here.position, answer == when, target);
            if is_decided {
                self.continue_from(&blocks, &path, |this| this.go_to(way.target));
            } else {
                self.weigh(&blocks, weight * self.chance(way));
                self.continue_from(&blocks, &path, |this| this.take(way));
            }
        }
    }

    /// Gives a test's answer to a register. The two answers stay apart, in case a branch on them follows.
    pub(super) fn deliver_outcome(&mut self, to: Register, Outcome { yes, no }: Outcome) {
        let path = self.path.clone();
        for (blocks, bits) in [(yes, layout::TRUE), (no, layout::FALSE)] {
            self.continue_from(&blocks, &path, |this| {
                this.path.registers[to as usize] = this.graph.plain(bits);
                this.go_to(this.here.position + 1);
            });
        }
    }

    fn continue_from(&mut self, blocks: &[Block], path: &Path, end: impl FnOnce(&mut Self)) {
        if self.gather(blocks).is_some() {
            self.path = path.clone();
            end(self);
        }
    }

    /// Scales the weights of `blocks` to this sum.
    fn weigh(&mut self, blocks: &[Block], total: f32) {
        let sum: f32 = blocks.iter().map(|&block| self.graph.blocks[block].weight).sum();
        for &block in blocks.iter().filter(|_| sum > 0.0) {
            self.graph.blocks[block].weight *= total / sum;
        }
    }

    fn chance(&self, way: Way) -> f32 {
        let counts = self.here.procedure.branch_counts(way.position).map(|count| count as f32);
        if counts == [0.0; 2] { 0.5 } else { counts[usize::from(way.jumps)] / (counts[0] + counts[1]) }
    }

    fn take(&mut self, way: Way) {
        let procedure = self.here.procedure;
        if self.settings.prunes && is_unvisited(procedure, way.position, way.jumps) {
            self.leave(Cause::Unvisited);
        } else {
            self.go_to(way.target);
        }
    }

    /// The comparison of `tested` with a constant at `position`: the constant, and the ways taken if it is
    /// equal and if it is not.
    fn case_at(&mut self, position: Position, tested: Operand) -> Option<(Value, Way, Way)> {
        let Instruction::Branch { primitive: Primitive::IsEq, ref operands, when, target } =
            self.here.instructions()[position as usize]
        else {
            return None;
        };
        let [left, constant @ Operand::Constant(_)] = operands[..] else { return None };
        (left == tested).then(|| {
            (self.read(constant), Way::new(position, when, target), Way::new(position, !when, target))
        })
    }

    /// Translates a chain of comparisons with fixnums or with characters at once, as `case` makes them.
    fn switch(&mut self) -> bool {
        let position = self.here.position;
        let Instruction::Branch { operands, .. } = &self.here.instructions()[position as usize] else {
            return false;
        };
        let Some(&tested) = operands.first() else { return false };
        let Some((first, _, mut otherwise)) = self.case_at(position, tested) else { return false };
        let (class, value) = (self.ty(first).class(), self.read(tested));
        if !matches!(class, Some(Class::Fixnum | Class::Char)) || self.graph.bits(value).is_some() {
            return false;
        }
        let (mut chain, mut next, mut weight) = (Vec::new(), position, self.weight());
        while let Some((constant, equal, unequal)) = self.case_at(next, tested)
            && self.ty(constant).class() == class
        {
            chain.push((
                self.graph.bits(constant).expect("it is a constant"),
                equal,
                weight * self.chance(equal),
            ));
            (otherwise, next, weight) = (unequal, unequal.target, weight * self.chance(unequal));
        }
        if chain.len() < LEAST_SWITCH_CASES {
            return false;
        }
        // Of two cases for one constant, the first wins.
        chain.sort_by_key(|&(bits, ..)| bits);
        chain.dedup_by_key(|&mut (bits, ..)| bits);

        let cases: Vec<_> =
            chain.iter().map(|&(bits, _, weight)| (bits, self.graph.new_block(weight))).collect();
        let default = self.graph.new_block(weight);
        let ways = cases.iter().zip(&chain).map(|(&(_, block), &(_, way, _))| (block, way));
        let ways: Vec<_> = ways.chain([(default, otherwise)]).collect();
        let switch = self.graph.switches.push(Switch { cases, otherwise: default });
        self.end_block(Op::Switch(switch), &[value]);
        let path = self.path.clone();
        ways.into_iter().for_each(|(block, way)| self.continue_from(&[block], &path, |this| this.take(way)));
        true
    }
}
