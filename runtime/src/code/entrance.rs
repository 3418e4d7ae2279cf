//! How warm a procedure or a loop is, and which native code it has.

use std::cell::{Cell, RefCell};

use boxwood_frontend::bytecode::Register;

use crate::heap::Heap;
use crate::value::Value;

/// Names one piece of native code, from when it is asked for. No two ever share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeId(pub(crate) u32);

impl CodeId {
    /// One word for this code and an index into one of its maps.
    pub fn key(self, index: usize) -> u64 {
        u64::from(self.0) << u32::BITS | index as u64
    }

    pub(crate) fn from_key(key: u64) -> (CodeId, usize) {
        (CodeId((key >> u32::BITS) as u32), key as u32 as usize)
    }
}

/// A way into native code: the start of a procedure, the header of a loop, or the return from a call.
#[derive(Default)]
pub struct Entrance {
    /// The visits left until the interpreter takes a closer look.
    pub countdown: Cell<u32>,
    /// What the visits will number by then.
    granted: Cell<u64>,
    /// Their number when its last code was discarded.
    pub cooled_at: Cell<u64>,
    /// Its code's address, or zero.
    pub native: Cell<usize>,
    pub installed: Cell<Option<CodeId>>,
    pub requested: Cell<Option<CodeId>>,
    /// Whether it has run for long enough to be optimised.
    pub is_hot: Cell<bool>,
    /// A fixnum that its quick code counts down, once for each call and each turn of a loop.
    pub fuel: Cell<Value>,
    /// How often a wrong guess has cost it its code.
    pub version: Cell<u32>,
    /// How often it was compiled for one closure, and then met another.
    pub wrong_closures: Cell<u32>,
    samples: RefCell<Vec<Samples>>,
}

/// What one register has held at the interpreter's closer looks.
#[derive(Clone, Copy, Default)]
struct Samples {
    register: Register,
    count: u32,
    has_held_float: bool,
    /// The latest closure, as a mere number. A young one's means nothing after the next collection.
    closure: u64,
    valid_until: u64,
    /// How many samples in a row have been of that closure.
    streak: u32,
}

impl Entrance {
    /// How often the interpreter has come by.
    pub fn visits(&self) -> u64 {
        self.granted.get() - u64::from(self.countdown.get())
    }

    pub fn count_visit(&self) {
        self.granted.update(|granted| granted + 1);
    }

    pub fn look_again_after(&self, visits: u32) {
        self.granted.set(self.visits() + u64::from(visits));
        self.countdown.set(visits);
    }

    /// `registers` must be the same each time.
    pub fn sample(
        &self,
        heap: &Heap,
        registers: impl FnOnce() -> Vec<Register>,
        value_of: impl Fn(Register) -> Value,
    ) {
        let (all, now) = (&mut *self.samples.borrow_mut(), heap.minor_collections());
        if all.is_empty() {
            *all =
                registers().into_iter().map(|register| Samples { register, ..Samples::default() }).collect();
        }
        for samples in all {
            let value = value_of(samples.register);
            let is_same = value.bits() == samples.closure || now > samples.valid_until;
            samples.count += 1;
            samples.has_held_float |= value.as_float().is_some();
            samples.streak =
                if value.as_closure().is_none() { 0 } else { 1 + samples.streak * u32::from(is_same) };
            (samples.closure, samples.valid_until) =
                (value.bits(), if heap.is_young(value) { now } else { u64::MAX });
        }
    }

    pub fn forget_closures(&self) {
        self.samples.borrow_mut().iter_mut().for_each(|samples| (samples.count, samples.streak) = (0, 0));
    }

    /// The registers that have held one closure for the latter half of the samples.
    pub fn steady_registers(&self) -> Vec<Register> {
        let is_steady = |samples: &&Samples| samples.streak > (samples.count / 2).max(1);
        self.samples.borrow().iter().filter(is_steady).map(|samples| samples.register).collect()
    }

    pub fn has_held_float(&self, register: Register) -> bool {
        self.samples.borrow().iter().any(|samples| samples.register == register && samples.has_held_float)
    }
}
