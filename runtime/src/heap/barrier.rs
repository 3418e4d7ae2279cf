//! The write barrier. It remembers the old slots that come to point at young objects or, while the
//! old generation is being marked, at any object.

use std::cell::{Cell, RefCell};
use std::slice;

use rustc_hash::FxHashSet;

use super::prefetch::{DISTANCE, prefetch, prefetch_target};
use super::{Heap, HeapOptions};
use crate::layout::{WORD, YOUNG_POINTER_MASK};
use crate::registers::Registers;
use crate::value::Value;

const LOG_ENTRIES: usize = 32 << 10;
const STRESS_LOG_ENTRIES: usize = 16;

/// Slots of roots and old objects. No object is swept while a log holds one of its slots.
#[derive(Default)]
pub struct Log {
    pub slots: Vec<usize>,
    /// The address and length of runs of slots: bulk stores, and objects born old.
    pub runs: Vec<(usize, usize)>,
}

impl Log {
    pub fn slots(&self) -> impl Iterator<Item = &Cell<Value>> {
        // SAFETY: each is a slot, as the type's comment says.
        let slot_at = |address: &usize| unsafe { &*(*address as *const Cell<Value>) };
        self.slots.iter().enumerate().map(move |(index, address)| {
            self.slots.get(index + 2 * DISTANCE).into_iter().for_each(|&later| prefetch(later));
            prefetch_target(self.slots.get(index + DISTANCE).map(slot_at));
            slot_at(address)
        })
    }

    pub fn runs(&self) -> impl Iterator<Item = &[Cell<Value>]> {
        // SAFETY: as above, and a run lies within one object.
        self.runs.iter().map(|&(first, length)| unsafe { slice::from_raw_parts(first as *const _, length) })
    }
}

pub struct Remembered {
    /// The latest slot addresses, up to `Registers::log_next`. Native code appends here too.
    latest: Vec<usize>,
    /// All else since the last collection, and the slots that it left young.
    trusted: RefCell<Log>,
    /// Those that a cycle has yet to find in a live object.
    doubtful: RefCell<Log>,
    run_slots: Cell<usize>,
}

impl Remembered {
    pub fn new(registers: &Registers, options: HeapOptions) -> Remembered {
        let entries = if options.stress { STRESS_LOG_ENTRIES } else { LOG_ENTRIES };
        registers.barrier_mask.set(YOUNG_POINTER_MASK);
        let mut latest = Vec::with_capacity(entries);
        let start = latest.as_mut_ptr() as usize;
        registers.log_next.set(start);
        registers.log_end.set(start + entries * WORD);
        let (trusted, doubtful, run_slots) = Default::default();
        Remembered { latest, trusted, doubtful, run_slots }
    }

    fn latest(&self, registers: &Registers) -> &[usize] {
        let count = (registers.log_next.get() - self.latest.as_ptr() as usize) / WORD;
        // SAFETY: the entries up to `log_next` have been written.
        unsafe { slice::from_raw_parts(self.latest.as_ptr(), count) }
    }

    /// Makes room for native code to log more. Gives the number of trusted slots.
    fn spill(&self, registers: &Registers) -> usize {
        let slots = &mut self.trusted.borrow_mut().slots;
        slots.extend(self.latest(registers));
        registers.log_next.set(self.latest.as_ptr() as usize);
        slots.len()
    }

    /// Gives and forgets the trusted slots, and the doubtful ones.
    pub fn take(&self, registers: &Registers) -> (Log, Log) {
        self.spill(registers);
        self.run_slots.set(0);
        (self.trusted.take(), self.doubtful.take())
    }

    pub fn trust(&self, slot: &Cell<Value>) {
        self.trusted.borrow_mut().slots.push(slot.as_ptr() as usize);
    }

    pub fn keep(&self, trusted: Log, doubtful: Log) {
        self.trusted.replace(trusted);
        self.doubtful.replace(doubtful);
    }

    /// For the verifier.
    pub fn logged(&self, registers: &Registers) -> FxHashSet<usize> {
        let mut all = FxHashSet::from_iter(self.latest(registers).iter().copied());
        for log in [self.trusted.borrow(), self.doubtful.borrow()] {
            all.extend(log.slots().chain(log.runs().flatten()).map(|slot| slot.as_ptr() as usize));
        }
        all
    }
}

impl Heap {
    /// Stores into a slot of a heap object or a root.
    #[inline(always)]
    pub(crate) fn store(&self, slot: &Cell<Value>, value: Value) {
        let (previous, offset) =
            (slot.replace(value), (value.bits() as usize).wrapping_sub(self.nursery.start + 1));
        // A slot that points at something young is in the log already.
        if offset & self.registers.barrier_mask.get() == 0
            && !self.nursery.contains(slot.as_ptr() as usize)
            && !self.is_young(previous)
        {
            self.remember(slot);
        }
    }

    pub(crate) fn remember(&self, slot: &Cell<Value>) {
        let next = self.registers.log_next.get();
        if next == self.registers.log_end.get() {
            self.remembered.trust(slot);
            // Draining the log is part of a pause. It may have as many slots as eden can hold objects.
            if self.remembered.spill(&self.registers) >= self.nursery.size() / (2 * WORD) {
                self.request_collection();
            }
        } else {
            // SAFETY: `log_next` is within the log's allocation until it reaches `log_end`.
            unsafe { *(next as *mut usize) = slot.as_ptr() as usize };
            self.registers.log_next.set(next + WORD);
        }
    }

    /// The barrier for slots of one object that have just been written in bulk.
    pub(crate) fn stored_many(&self, slots: &[Cell<Value>]) {
        if !self.nursery.contains(slots.as_ptr() as usize) {
            self.remember_run(slots.as_ptr() as usize, slots.len());
        }
    }

    pub(super) fn remember_run(&self, first: usize, length: usize) {
        self.remembered.trusted.borrow_mut().runs.push((first, length));
        self.remembered.run_slots.update(|slots| slots + length + 1);
        if self.remembered.run_slots.get() > self.nursery.size() {
            self.request_collection();
        }
    }
}
