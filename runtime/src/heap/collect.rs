//! One round of collection: a minor collection, with a slice of the old generation's cycle woven into it.
//!
//! A dead old object that points at a young one keeps that alive in minor collections. In a queue or a stream,
//! the young one is promoted in turn and keeps the next, for ever. So a cycle takes no logged slot on trust. Those
//! from before it began are *doubtful*: a round follows them last, and marks nothing for them. The round that
//! completes the marking drops them, since tracing has by then found the ones that lie in live objects.

use std::cell::Cell;

use super::Heap;
use super::barrier::Log;
use super::cycle::{OldSpace, Slice};
use super::evacuate::Evacuation;
use super::nursery::Moved;
use super::old::OldAllocator;
use crate::layout::{ANY_POINTER_MASK, YOUNG_POINTER_MASK};
use crate::value::Value;

/// Which roots a collection needs to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Those that are young, or may have changed since the last collection.
    Recent,
    /// The same, at the start of a cycle. It will ask for the others as [`Depth::More`].
    Start,
    /// About so many more of those that the cycle has not seen.
    More(usize),
    All,
}

/// Visits the values outside the heap and its [`super::Root`]s. It gives the number of frames that it has seen.
pub type Roots<'a> = &'a mut dyn FnMut(Depth, &mut dyn FnMut(&Cell<Value>)) -> usize;

/// Is given a test for the old objects that a cycle has found dead, before they are freed.
pub type Prune<'a, 'b> = &'a mut (dyn FnMut(&dyn Fn(Value) -> bool) + 'b);

/// What one round is to do.
pub struct Plan<'a, 'b> {
    pub begins_cycle: bool,
    /// Otherwise every young object is promoted.
    pub ages: bool,
    pub slice: Slice,
    /// Without it, the round does no marking of its own, and so cannot end a cycle's.
    pub prune: Option<Prune<'a, 'b>>,
}

/// A round, while it looks for live objects.
pub struct Tracing<'a, 'h> {
    old: &'a mut OldSpace,
    evacuation: Evacuation<'h>,
}

/// Tells which objects have been reached so far, and keeps others.
pub struct Judge<'a, 'h, 'gc> {
    old: &'a mut OldAllocator<'gc>,
    evacuation: &'a mut Evacuation<'h>,
    is_dead: &'a dyn Fn(Value) -> bool,
}

impl Judge<'_, '_, '_> {
    /// What `value` is now, if it is alive.
    pub fn survivor(&self, value: Value) -> Option<Value> {
        self.evacuation.survivor(value).filter(|&it| !(self.evacuation.is_old(it) && (self.is_dead)(it)))
    }

    pub fn keep(&mut self, slot: &Cell<Value>) {
        self.evacuation.visit_root(self.old, slot);
    }
}

impl Tracing<'_, '_> {
    /// Once the roots have been followed: whether old objects are judged too.
    pub fn is_whole(&self) -> bool {
        self.evacuation.marks
    }

    /// Runs `work`, and then reaches all that the objects which it has kept lead to.
    pub fn judge(&mut self, work: impl FnOnce(&mut Judge)) {
        let evacuation = &mut self.evacuation;
        if evacuation.marks {
            self.old.judge(|old, is_dead| work(&mut Judge { old, evacuation, is_dead }));
            while self.mark(usize::MAX).is_some() {}
        } else {
            self.old.allocate(|old| work(&mut Judge { old, evacuation, is_dead: &|_| false }));
        }
    }

    fn mark(&mut self, steps: usize) -> Option<usize> {
        // SAFETY: the evacuation finishes each object before it returns, and nothing is swept while marking.
        unsafe { self.old.mark(steps, |old, slot| self.evacuation.visit_slot(old, slot)) }
    }

    fn visit_roots(&mut self, roots: Roots, depth: Depth) -> usize {
        self.old.allocate(|old| roots(depth, &mut |root| self.evacuation.visit_root(old, root)))
    }

    fn visit_log(&mut self, log: &Log) {
        self.old.allocate(|old| {
            log.runs().for_each(|run| self.evacuation.visit_run(old, run));
            log.slots().for_each(|slot| self.evacuation.visit_slot(old, slot));
        });
    }

    /// Says whether all that is reachable has been marked.
    fn mark_slice(&mut self, roots: Roots, slice: &mut Slice) -> bool {
        while let Some(steps) = slice.next_steps() {
            match self.mark(steps).unwrap_or_else(|| self.visit_roots(roots, Depth::More(steps.min(1024)))) {
                0 => return true,
                taken => slice.spend(taken),
            }
        }
        false
    }
}

impl Heap {
    /// A slice of the cycle that leaves the nursery alone. Gives `false` if only a round can go on.
    pub(super) fn interlude(&self, old: &mut OldSpace, slice: &mut Slice) -> bool {
        while let Some(steps) = slice.next_steps().filter(|_| old.is_marking()) {
            let visit = |old: &mut OldAllocator, slot: &Cell<Value>| match slot.get() {
                young if self.is_young(young) => self.remembered.trust(slot),
                // SAFETY: a pointer outside the nursery leads to an old object.
                value if value.is_pointer() => unsafe { old.mark(value) },
                _ => {}
            };
            // SAFETY: the program has finished each object that it can reach, and nothing is swept while marking.
            let Some(taken) = (unsafe { old.mark(steps, visit) }) else { return false };
            slice.spend(taken);
        }
        if old.may_sweep {
            // SAFETY: as in `round`.
            unsafe { old.sweep(slice) };
        }
        old.may_sweep || old.is_marking()
    }

    /// # Safety
    /// `roots` must visit every young value that will be used again and, if the plan prunes, every old one.
    pub(super) unsafe fn round(&self, old: &mut OldSpace, roots: Roots, plan: &mut Plan) -> Moved {
        // The slots that are logged while marking may lie in objects that die before it ends. The next round
        // promotes what those hold, and so frees the log of them.
        let may_sweep = !old.is_marking();
        self.clear_released_roots();
        let homes = &mut *self.homes.borrow_mut();
        let (mut trusted, mut doubtful) = self.remembered.take(&self.registers);
        if plan.begins_cycle {
            old.begin();
            std::mem::swap(&mut trusted, &mut doubtful);
        }

        let mut tracing = Tracing { evacuation: Evacuation::new(&self.nursery, homes, plan.ages), old };
        tracing.evacuation.marks = tracing.old.is_marking();
        tracing.visit_roots(roots, if plan.begins_cycle { Depth::Start } else { Depth::Recent });
        if plan.begins_cycle {
            trusted.slots.extend(self.roots.borrow().slots().map(|slot| slot.as_ptr() as usize));
        }
        tracing.visit_log(&trusted);
        let prune =
            plan.prune.take().filter(|_| tracing.is_whole() && tracing.mark_slice(roots, &mut plan.slice));

        if prune.is_none() && tracing.is_whole() {
            (trusted, tracing.evacuation.marks) = (std::mem::take(&mut tracing.evacuation.log), false);
            tracing.visit_log(&doubtful);
            self.settle_weak_references(&mut tracing);
            self.remembered.keep(trusted, std::mem::take(&mut tracing.evacuation.log));
        } else {
            self.settle_weak_references(&mut tracing);
            self.remembered.keep(std::mem::take(&mut tracing.evacuation.log), Log::default());
        }
        self.finalise_young(&tracing.evacuation);
        let (moved, Tracing { old, .. }) = (tracing.evacuation.moved(), tracing);
        homes.end_promises();

        if let Some(prune) = prune {
            old.judge(|_, is_dead| {
                self.symbols.borrow_mut().retain(|_, symbol| !is_dead(*symbol));
                prune(is_dead);
            });
            homes.forget_spare();
            // SAFETY: the caller's promise, and all that the roots lead to has just been marked.
            unsafe { old.end_marking() };
        }
        old.may_sweep = may_sweep && !old.is_marking();
        if old.may_sweep {
            // SAFETY: the log holds only slots that tracing has found, or that have been young since marking ended.
            unsafe { old.sweep(&mut plan.slice) };
        }
        self.nursery.reset(&self.registers, moved, old.bytes);
        self.registers.barrier_mask.set(if old.is_marking() { ANY_POINTER_MASK } else { YOUNG_POINTER_MASK });
        self.hand_over_guarded();
        moved
    }
}
