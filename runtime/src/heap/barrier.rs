//! The write barrier. It remembers the old slots that come to point at young objects or, while the
//! old generation is being marked, at any object.

use std::cell::{Cell, RefCell};

use super::{Heap, HeapOptions};
use crate::layout::{WORD, YOUNG_POINTER_MASK};
use crate::registers::Registers;
use crate::value::Value;

const LOG_ENTRIES: usize = 256 << 10;
/// Draining the log is part of a pause.
const INCREMENTAL_LOG_ENTRIES: usize = 8 << 10;
const STRESS_LOG_ENTRIES: usize = 16;

pub struct Remembered {
    /// Slot addresses, up to `Registers::log_next`. Native code appends here too.
    log: Vec<usize>,
    /// The address and length of runs of slots: bulk stores, objects born old, the log's overflow.
    runs: RefCell<Vec<(usize, usize)>>,
    run_slots: Cell<usize>,
}

impl Remembered {
    pub fn new(registers: &Registers, options: HeapOptions) -> Remembered {
        let entries = match options {
            HeapOptions { stress: true, .. } => STRESS_LOG_ENTRIES,
            HeapOptions { incremental: true, .. } => INCREMENTAL_LOG_ENTRIES,
            _ => LOG_ENTRIES,
        };
        registers.barrier_mask.set(YOUNG_POINTER_MASK);
        let mut log = Vec::with_capacity(entries);
        let start = log.as_mut_ptr() as usize;
        registers.log_next.set(start);
        registers.log_end.set(start + entries * WORD);
        Remembered { log, runs: RefCell::default(), run_slots: Cell::new(0) }
    }

    /// Visits and forgets every remembered slot.
    pub fn drain(&self, registers: &Registers, mut visit: impl FnMut(&Cell<Value>)) {
        let start = self.log.as_ptr() as usize;
        let logged = (registers.log_next.get() - start) / WORD;
        // SAFETY: entries up to `log_next` have been written. Each is a slot of a root or an old
        // object, and old objects are freed only straight after the log has been drained.
        let slots = unsafe { std::slice::from_raw_parts(start as *const &Cell<Value>, logged) };
        slots.iter().for_each(|slot| visit(slot));
        registers.log_next.set(start);
        for (first, length) in self.runs.take() {
            // SAFETY: as above, and the run lies within one object.
            unsafe { std::slice::from_raw_parts(first as *const Cell<Value>, length) }
                .iter()
                .for_each(&mut visit);
        }
        self.run_slots.set(0);
    }
}

impl Heap {
    /// Stores into a slot of a heap object or a root.
    #[inline(always)]
    pub(crate) fn store(&self, slot: &Cell<Value>, value: Value) {
        slot.set(value);
        let offset = (value.bits() as usize).wrapping_sub(self.nursery.start + 1);
        if offset & self.registers.barrier_mask.get() == 0 && !self.nursery.contains(slot.as_ptr() as usize) {
            self.remember(slot);
        }
    }

    pub(crate) fn remember(&self, slot: &Cell<Value>) {
        let next = self.registers.log_next.get();
        if next == self.registers.log_end.get() {
            self.remember_run(slot.as_ptr() as usize, 1);
            self.request_collection();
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
        self.remembered.runs.borrow_mut().push((first, length));
        self.remembered.run_slots.update(|slots| slots + length + 1);
        if self.remembered.run_slots.get() > self.nursery.size() {
            self.request_collection();
        }
    }
}
