//! The old generation's cycle of marking and sweeping, run whole or a slice at a time.
//!
//! gc-arena does both. It gets its roots through `forward_barrier`, and so does every value that the program
//! stores while marking is under way. It knows no young objects: tracing hands the slots that hold those to the
//! minor collection, which marks what they lead to.

use std::cell::Cell;
use std::time::Instant;

use gc_arena::arena::CollectionPhase;
use gc_arena::metrics::Pacing;
use gc_arena::{Arena, Gc, Rootable};

use super::old::{
    DEFERRED, FREED_BYTES, NURSERY, OldAllocator, POISONING, POSTPONED, STEPS_LEFT, YOUNG_SLOTS, owner,
};
use super::prefetch::looking_ahead;
use crate::value::Value;

/// How many fields of a large object are marked at once. Few enough that their objects stay in the cache.
const PIECE: usize = 1024;
/// How many steps are taken between two looks at the clock.
const STEPS_PER_LOOK: usize = 8 << 10;

/// One unit of debt is one object swept.
const PACING: Pacing = Pacing {
    sleep_factor: 0.0,
    min_sleep: 0,
    mark_factor: 0.0,
    trace_factor: 0.0,
    keep_factor: 1.0,
    drop_factor: 0.0,
    free_factor: 1.0,
};

/// How much of a cycle's work one pause may do.
pub struct Slice {
    /// It takes these steps, and then more until the deadline.
    least: usize,
    deadline: Option<Instant>,
    pub taken: usize,
}

impl Slice {
    pub const WHOLE: Slice = Slice::new(usize::MAX, None);

    pub const fn new(least: usize, deadline: Option<Instant>) -> Slice {
        Slice { least, deadline, taken: 0 }
    }

    /// The steps to take before asking again, unless the slice is over.
    pub fn next_steps(&self) -> Option<usize> {
        if self.least == usize::MAX {
            Some(usize::MAX)
        } else if self.taken < self.least {
            Some(STEPS_PER_LOOK.min(self.least - self.taken))
        } else {
            self.deadline.filter(|&end| Instant::now() < end).map(|_| STEPS_PER_LOOK)
        }
    }

    pub fn spend(&mut self, steps: usize) {
        self.taken = self.taken.saturating_add(steps);
    }
}

pub struct OldSpace {
    arena: Arena<Rootable![()]>,
    /// Allocated and not yet freed.
    pub bytes: usize,
    /// Marking is over, and no log holds a slot of an unmarked object.
    pub may_sweep: bool,
    poison: bool,
    nursery: usize,
    /// The fields of large objects that are yet to be marked. The objects themselves are, and so outlast the cycle.
    deferred: Vec<*const [Cell<Value>]>,
    /// Live objects that tracing met after its steps had run out.
    postponed: Vec<Value>,
}

impl OldSpace {
    pub fn new(poison: bool, nursery: usize) -> OldSpace {
        let arena = Arena::<Rootable![()]>::new(|mutation| mutation.metrics().set_pacing(PACING));
        OldSpace {
            arena,
            bytes: 0,
            may_sweep: false,
            poison,
            nursery,
            deferred: Vec::new(),
            postponed: Vec::new(),
        }
    }

    #[inline]
    pub fn allocate<R>(&mut self, work: impl FnOnce(&mut OldAllocator) -> R) -> R {
        let (result, bytes) = self.arena.mutate(|mutation, _| OldAllocator::run(mutation, work));
        self.bytes += bytes;
        result
    }

    /// As [`OldSpace::allocate`], with a test for old objects that are unmarked. Nothing may be left to mark.
    pub fn judge<R>(&mut self, work: impl FnOnce(&mut OldAllocator, &dyn Fn(Value) -> bool) -> R) -> R {
        let (result, bytes) =
            self.arena.finish_marking().expect("it is marking").finalize(|finalization, _| {
                // SAFETY: nothing has been swept yet, so weakly held objects are still there.
                let is_dead = |value| Gc::is_dead(finalization, unsafe { owner(value) });
                OldAllocator::run(finalization, |allocator| work(allocator, &is_dead))
            });
        self.bytes += bytes;
        result
    }

    pub fn is_idle(&self) -> bool {
        self.arena.collection_phase() == CollectionPhase::Sleeping
    }

    pub fn is_marking(&self) -> bool {
        matches!(self.arena.collection_phase(), CollectionPhase::Marking | CollectionPhase::Marked)
    }

    pub fn begin(&mut self) {
        // The arena's own root is empty, so this only enters the marking phase.
        self.arena.finish_marking();
    }

    /// Takes up to about `steps` of marking, and says how many. `visit` gets each slot of a marked object that
    /// may be young, and must mark what it holds. Gives `None` if there was nothing to do.
    ///
    /// # Safety
    /// Every old object must be complete, and hold only pointers to objects that have not been freed.
    pub unsafe fn mark(
        &mut self,
        steps: usize,
        mut visit: impl FnMut(&mut OldAllocator, &Cell<Value>),
    ) -> Option<usize> {
        NURSERY.set(self.nursery);
        let mut taken = 0;
        if self.arena.collection_phase() == CollectionPhase::Marking {
            // gc-arena could count the steps as debt, but its sums take longer than the tracing.
            STEPS_LEFT.set(steps);
            self.arena.finish_marking();
            taken = (steps - STEPS_LEFT.get()).clamp(1, STEPS_PER_LOOK);
            POSTPONED.with_borrow_mut(|postponed| self.postponed.append(postponed));
            DEFERRED.with_borrow_mut(|deferred| self.deferred.append(deferred));
            self.allocate(|old| {
                // SAFETY: they lie in marked objects, and the program is not running.
                YOUNG_SLOTS.take().into_iter().for_each(|slot| visit(old, unsafe { &*slot }))
            });
        } else if !self.postponed.is_empty() {
            let batch = self.postponed.split_off(self.postponed.len().saturating_sub(PIECE.min(steps)));
            // SAFETY: they are old objects, and nothing is swept while marking.
            self.allocate(|old| batch.iter().for_each(|&value| unsafe { old.mark(value) }));
            taken = 1 + batch.len() / 2;
        } else if let Some(fields) = self.deferred.pop() {
            // SAFETY: the object is alive, as the field's comment says, and the program is not running.
            let (piece, rest) = unsafe { &*fields }.split_at(fields.len().min(PIECE).min(steps));
            self.allocate(|old| looking_ahead(piece).for_each(|slot| visit(old, slot)));
            self.deferred.extend((!rest.is_empty()).then_some(rest as *const _));
            taken = 1 + piece.len() / 2;
        }
        (taken > 0).then_some(taken)
    }

    /// # Safety
    /// Every object that will be used again must be marked.
    pub unsafe fn end_marking(&mut self) {
        self.arena.finish_marking().expect("it is marking").start_sweeping();
    }

    /// # Safety
    /// No log may hold a slot of an unmarked object.
    pub unsafe fn sweep(&mut self, slice: &mut Slice) {
        FREED_BYTES.set(0);
        POISONING.set(self.poison);
        while let Some(steps) = slice.next_steps().filter(|_| !self.is_idle()) {
            // An empty arena has no debt, whatever it is told.
            if steps == usize::MAX || self.arena.metrics().total_gc_count() == 0 {
                self.arena.finish_cycle();
            } else {
                self.set_debt(steps);
                self.arena.cycle_debt();
            }
            slice.spend(steps);
        }
        POISONING.set(false);
        self.bytes -= FREED_BYTES.get();
    }

    /// gc-arena reports no debt below zero, so it is first raised far above.
    fn set_debt(&self, steps: usize) {
        const PLENTY: f64 = (1u64 << 40) as f64;
        let metrics = self.arena.metrics();
        metrics.adjust_debt(PLENTY);
        metrics.adjust_debt(steps as f64 - metrics.allocation_debt());
    }
}
