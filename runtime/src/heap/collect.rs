//! When to collect, how much, and what it cost.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::cycle::OldSpace;
use super::pauses::Pauses;
use super::promote::Promoter;
use super::{Heap, HeapOptions};
use crate::fault::{Fault, Limit, Result};
use crate::layout::{ANY_POINTER_MASK, WORD, YOUNG_POINTER_MASK};
use crate::value::Value;

/// The old generation may reach this size before its first full collection.
const LEAST_THRESHOLD: usize = 32 << 20;

/// After the heap limit has ended a run, the next may allocate this much, to let go of what is too large.
const GRACE: usize = 64 << 10;

/// Native code may go on this far past the nursery's limit, on its way to a safepoint.
const OVERDRAFT: usize = 256 << 10;

/// An incremental slice marks or sweeps at least this many objects.
const LEAST_SLICE: usize = 20_000;
const LEAST_STRESS_SLICE: usize = 20;
/// And one more for this many bytes of growth, up to a bound, so that a cycle outruns the program.
const BYTES_PER_STEP: usize = 12;
const GREATEST_SLICE: usize = 200_000;

/// Which roots a collection needs to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Those that may have changed since the last collection.
    Recent,
    All,
}

/// What the collector has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HeapStatistics {
    /// How often the nursery was emptied. Each time is one pause.
    pub minor_collections: u64,
    /// How many cycles the old generation completed.
    pub major_collections: u64,
    /// All that has been allocated.
    pub allocated_bytes: u64,
    /// The part of that which outlived the nursery.
    pub promoted_bytes: u64,
    /// What objects take now, garbage that has not been collected included.
    pub used_bytes: u64,
    /// The time spent collecting.
    pub total_pause: Duration,
    /// To within a sixteenth.
    pub median_pause: Duration,
    /// To within a sixteenth.
    pub percentile_99_pause: Duration,
    /// The longest that one collection took.
    pub longest_pause: Duration,
}

pub struct Pacing {
    /// A cycle is due when the old generation has reached this size.
    threshold: usize,
    /// The size of the roots when the latest cycle began.
    root_bytes: usize,
    /// Under stress: the bytes to allocate before the next cycle.
    stress_credit: usize,
    /// Bytes born old since the last collection.
    born_old: usize,
    /// What the old generation has gained since its last slice of work.
    growth: usize,
    wants_full: bool,
    /// While the heap is over its limit: what is left of [`GRACE`].
    grace: Option<usize>,
    statistics: HeapStatistics,
    pauses: Pauses,
}

impl Pacing {
    pub fn new(options: HeapOptions) -> Pacing {
        Pacing {
            threshold: LEAST_THRESHOLD.min(options.max_bytes),
            root_bytes: 0,
            stress_credit: 0,
            born_old: 0,
            growth: 0,
            wants_full: false,
            grace: None,
            statistics: HeapStatistics::default(),
            pauses: Pauses::default(),
        }
    }
}

/// Visits the values outside the heap and its [`super::Root`]s.
pub type Roots<'a> = &'a mut dyn FnMut(Depth, &mut dyn FnMut(&Cell<Value>));

/// Is given a test for the objects that a cycle has found dead, just before they are freed.
pub type Prune<'a> = &'a mut dyn FnMut(&dyn Fn(Value) -> bool);

impl Pacing {
    fn add_pause(&mut self, pause: Duration) {
        self.statistics.total_pause += pause;
        self.statistics.longest_pause = self.statistics.longest_pause.max(pause);
        self.pauses.add(pause);
    }
}

impl Heap {
    /// Makes room in the nursery, and frees no old object. Whatever else is due waits for the next safepoint,
    /// which this asks for.
    ///
    /// # Safety
    /// `roots` must visit every young value that will be used again.
    pub unsafe fn collect_young(&self, roots: Roots) {
        let (old, pacing) = (&mut *self.old.borrow_mut(), &mut *self.pacing.borrow_mut());
        let is_all_that_is_due =
            old.is_idle() && pacing.grace.is_none() && self.registers.requested.get() == 0;
        let (used, size) = (self.nursery.used(&self.registers), self.nursery.size());
        if used >= size + if is_all_that_is_due { 0 } else { OVERDRAFT } {
            let start = Instant::now();
            self.empty_nursery(old, pacing, roots);
            pacing.add_pause(start.elapsed());
        }
        if !is_all_that_is_due || self.is_cycle_due(old, pacing) {
            self.request_collection();
        }
        self.external.request_collection_at(pacing.threshold.saturating_sub(old.bytes));
        self.registers.renew_requests();
    }

    fn is_cycle_due(&self, old: &OldSpace, pacing: &Pacing) -> bool {
        old.bytes + self.external.bytes() >= pacing.threshold
            || self.options.stress && pacing.stress_credit == 0
    }

    /// Gives the bytes that were allocated since the last time.
    fn empty_nursery(&self, old: &mut OldSpace, pacing: &mut Pacing, roots: Roots) -> usize {
        self.clear_released_roots();
        let (used, old_before) = (self.nursery.used(&self.registers), old.bytes);
        let promoted = self.promote(old, roots);
        self.nursery.reset(&self.registers, promoted, old.bytes);

        let born_old = std::mem::take(&mut pacing.born_old);
        pacing.growth += old.bytes - old_before + born_old;
        pacing.stress_credit = pacing.stress_credit.saturating_sub(used + born_old);
        let statistics = &mut pacing.statistics;
        statistics.minor_collections += 1;
        statistics.allocated_bytes += (used + born_old) as u64;
        statistics.promoted_bytes += promoted as u64;
        used + born_old
    }

    /// Empties the nursery and does what is due in the old generation. Fails if what survives a whole
    /// collection is over the heap limit.
    ///
    /// # Safety
    /// `roots` must visit every value that will be used again.
    pub unsafe fn collect(&self, roots: Roots, prune: Prune) -> Result<()> {
        let start = Instant::now();
        self.registers.requested.set(0);
        let (old, pacing) = (&mut *self.old.borrow_mut(), &mut *self.pacing.borrow_mut());
        let allocated = self.empty_nursery(old, pacing, roots);

        let (is_due, growth) = (self.is_cycle_due(old, pacing), std::mem::take(&mut pacing.growth));
        let is_over_limit = old.bytes + self.external.bytes() > self.options.max_bytes;
        let must_finish = std::mem::take(&mut pacing.wants_full) || is_over_limit;
        if must_finish && !old.is_idle() {
            // This cycle keeps what has died since it began, so a whole one follows.
            self.advance(old, pacing, None, prune);
        }
        if old.is_idle() && (is_due || must_finish) {
            self.begin_cycle(old, pacing, roots);
        }
        if !old.is_idle() {
            let least = if self.options.stress { LEAST_STRESS_SLICE } else { LEAST_SLICE };
            let slice = least + (growth / BYTES_PER_STEP).min(GREATEST_SLICE);
            self.advance(old, pacing, (self.options.incremental && !must_finish).then_some(slice), prune);
        }
        self.registers.barrier_mask.set(if old.is_marking() { ANY_POINTER_MASK } else { YOUNG_POINTER_MASK });
        self.external.request_collection_at(pacing.threshold.saturating_sub(old.bytes));

        pacing.add_pause(start.elapsed());
        if old.bytes + self.external.bytes() <= self.options.max_bytes {
            pacing.grace = None;
            return Ok(());
        }
        let left = pacing.grace.and_then(|grace| grace.checked_sub(allocated + WORD));
        let grace = *pacing.grace.insert(left.unwrap_or(GRACE));
        self.registers
            .heap_limit
            .set(self.registers.heap_next.get() + grace.clamp(WORD, self.nursery.size()));
        left.map(drop).ok_or_else(|| Fault::limit(Limit::Heap))
    }

    /// The minor collection. While marking is under way, whatever a changed slot holds is marked too.
    fn promote(&self, old: &mut OldSpace, roots: Roots) -> usize {
        let mut changed = old.is_marking().then(Vec::new);
        let promoted = old.allocate(|allocator| {
            let mut promoter = Promoter::new(&self.nursery, allocator);
            // SAFETY: nothing has moved yet, and each home was made for its object.
            unsafe { promoter.move_to_homes(self.homes.borrow_mut().take()) };
            let mut visit = |slot: &Cell<Value>| {
                promoter.visit(slot);
                if let Some(changed) = changed.as_mut().filter(|_| slot.get().is_pointer()) {
                    changed.push(slot.get());
                }
            };
            roots(Depth::Recent, &mut visit);
            self.remembered.drain(&self.registers, visit);
            promoter.bytes
        });
        // SAFETY: every young object has just moved, so these are old.
        changed.into_iter().for_each(|changed| unsafe { old.mark_later(changed) });
        promoted
    }

    fn begin_cycle(&self, old: &mut OldSpace, pacing: &mut Pacing, roots: Roots) {
        let mut pointers = Vec::new();
        pacing.root_bytes = 0;
        let mut gather = |slot: &Cell<Value>| {
            pacing.root_bytes += WORD;
            pointers.extend(Some(slot.get()).filter(|value| value.is_pointer()));
        };
        self.roots.borrow().slots().for_each(&mut gather);
        roots(Depth::All, &mut gather);
        if self.options.stress && cfg!(debug_assertions) {
            self.verify(&pointers);
        }
        // SAFETY: the nursery is empty, and these are all the roots.
        unsafe { old.begin(pointers) };
    }

    fn advance(&self, old: &mut OldSpace, pacing: &mut Pacing, steps: Option<usize>, prune: Prune) {
        let prune_all = |is_dead: &dyn Fn(Value) -> bool| {
            self.prune(is_dead);
            prune(is_dead);
        };
        // SAFETY: this follows a minor collection, which passed on every slot changed while marking.
        unsafe { old.advance(steps, prune_all) };
        if old.is_idle() {
            let size = old.bytes + self.external.bytes();
            let work = size + pacing.root_bytes;
            // The heap may double, and a nursery that has grown takes its part of that.
            let growth = work.saturating_sub(2 * self.nursery.size()).max(work * 2 / 3);
            pacing.threshold = (size + growth).max(LEAST_THRESHOLD).min(self.options.max_bytes);
            pacing.stress_credit = work;
            pacing.statistics.major_collections += 1;
        }
    }

    /// Makes the next safepoint free everything that is unreachable.
    pub fn request_full_collection(&self) {
        self.pacing.borrow_mut().wants_full = true;
        self.request_collection();
    }

    /// Counts an object that skipped the nursery, and asks for a collection when such objects add up.
    pub(super) fn count_born_old(&self, bytes: usize) {
        let (old, mut pacing) = (self.old.borrow(), self.pacing.borrow_mut());
        pacing.born_old += bytes;
        // One builtin is making more than could ever fit, and no safepoint comes until it returns.
        if pacing.born_old > self.options.max_bytes.saturating_add(self.nursery.size()) {
            self.registers.stop(Limit::Heap);
        }
        if pacing.born_old >= self.nursery.size() || old.is_idle() && old.bytes >= pacing.threshold {
            self.request_collection();
        }
    }

    /// Refuses, before any memory is touched, `count` elements of `bytes` each that could never fit.
    pub fn reserve(&self, count: usize, bytes: usize) -> Result<()> {
        match count.checked_mul(bytes) {
            Some(total) if total <= GRACE => Ok(()),
            Some(total) if total <= self.options.max_bytes && self.pacing.borrow().grace.is_none() => Ok(()),
            _ => Err(Fault::limit(Limit::Heap)),
        }
    }

    /// The bytes allocated since the last collection.
    pub fn recently_allocated(&self) -> usize {
        self.nursery.used(&self.registers) + self.pacing.borrow().born_old
    }

    pub fn minor_collections(&self) -> u64 {
        self.pacing.borrow().statistics.minor_collections
    }

    pub fn total_pause(&self) -> Duration {
        self.pacing.borrow().statistics.total_pause
    }

    pub fn end_sample(&self) {
        self.registers.end_sample(self.nursery.limit());
    }

    pub fn statistics(&self) -> HeapStatistics {
        let pacing = self.pacing.borrow();
        let mut statistics = pacing.statistics.clone();
        statistics.allocated_bytes += self.recently_allocated() as u64;
        statistics.used_bytes =
            (self.nursery.used(&self.registers) + self.old.borrow().bytes + self.external.bytes()) as u64;
        [statistics.median_pause, statistics.percentile_99_pause] =
            [50, 99].map(|percent| pacing.pauses.percentile(percent).min(statistics.longest_pause));
        statistics
    }
}
