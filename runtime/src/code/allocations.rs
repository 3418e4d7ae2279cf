//! The bytes that each instruction has allocated, for the profiler.

use std::cell::Cell;

use boxwood_frontend::bytecode::Position;

use super::Template;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tier {
    Interpreter,
    Native,
}

pub struct AllocationCounts(Box<[[Cell<u64>; 2]]>);

impl AllocationCounts {
    pub(super) fn new(instructions: usize) -> AllocationCounts {
        AllocationCounts(vec![Default::default(); instructions].into())
    }

    pub fn counter(&self, position: Position, tier: Tier) -> &Cell<u64> {
        &self.0[position as usize][tier as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (Position, Tier, u64)> + '_ {
        let places =
            (0..self.0.len() as Position).flat_map(|at| [(at, Tier::Interpreter), (at, Tier::Native)]);
        places.map(|(position, tier)| (position, tier, self.counter(position, tier).get()))
    }
}

impl Template {
    /// Notes an allocation by the interpreter.
    #[inline(always)]
    pub(crate) fn count_allocation(
        &self,
        position: impl FnOnce() -> Position,
        bytes: impl FnOnce() -> usize,
    ) {
        if let Some(allocated) = self.allocated.get() {
            std::hint::cold_path();
            allocated.counter(position(), Tier::Interpreter).update(|earlier| earlier + bytes() as u64);
        }
    }
}
