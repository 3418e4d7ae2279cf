//! When to collect, and how much.

use std::time::{Duration, Instant};

use super::census::Census;
use super::collect::{Depth, Plan, Prune, Roots};
use super::cycle::{OldSpace, Slice};
use super::{Heap, HeapOptions};
use crate::fault::{Fault, Limit, Result};
use crate::layout::WORD;

/// The old generation may reach this size before its first cycle.
const LEAST_THRESHOLD: usize = 16 << 20;
/// A large old generation that does not grow is still looked at, once the program has allocated this many times
/// its size. It may all be garbage by then.
const IDLE_FACTOR: usize = 32;
/// Memory goes back to the system when the heap has lost this much, and three quarters of its greatest size.
const LEAST_RELEASE: usize = 32 << 20;

/// After the heap limit has ended a run, the next may allocate this much, to let go of what is too large.
const GRACE: usize = 64 << 10;

/// Native code may go on this far past the nursery's limit, on its way to a safepoint.
const OVERDRAFT: usize = 256 << 10;

/// A pause marks or sweeps until it has lasted this long.
const PAUSE: Duration = Duration::from_millis(12);
const INCREMENTAL_PAUSE: Duration = Duration::from_millis(3);
/// And takes this many steps in any case.
const LEAST_STEPS: usize = 8_000;
const STRESS_STEPS: usize = 20;
/// A cycle must outrun the program. So the next slice comes once the program has made this much that is likely to
/// survive, for each step of the last.
const BYTES_PER_STEP: usize = 2;
const STRESS_STRIDE: usize = 600;

#[derive(Default)]
pub struct Pacing {
    /// A cycle is due when the old generation has reached this size.
    threshold: usize,
    /// Or when this many more bytes have been allocated.
    credit: usize,
    /// The frames that the latest cycle has seen.
    frames: usize,
    /// Bytes born old since the last collection.
    born_old: usize,
    /// What the old generation gained in the last round.
    growth: usize,
    /// What the program allocated in the last round for each byte that survived it.
    allocation_per_growth: usize,
    /// The external bytes that outlasted it.
    lasting_external: usize,
    /// The old generation's greatest size since memory was last given back.
    high_water: usize,
    wants_full: bool,
    wants_promotion: bool,
    wants_small_nursery: bool,
    /// While the heap is over its limit: what is left of [`GRACE`].
    grace: Option<usize>,
    release_memory: Option<fn()>,
}

impl Pacing {
    pub fn new(options: HeapOptions) -> Pacing {
        let credit = if options.stress { 0 } else { usize::MAX };
        Pacing { threshold: LEAST_THRESHOLD.min(options.max_bytes), credit, ..Pacing::default() }
    }

    fn is_cycle_due(&self, old: &OldSpace) -> bool {
        old.is_idle() && (old.bytes + self.lasting_external >= self.threshold || self.credit == 0)
    }
}

impl Heap {
    /// Makes room in the nursery, and may sweep. Whatever else is due waits for the next safepoint, which this
    /// asks for.
    ///
    /// # Safety
    /// `roots` must visit every young value that will be used again.
    pub unsafe fn collect_young(&self, roots: Roots) {
        let (old, pacing) = (&mut *self.old.borrow_mut(), &mut *self.pacing.borrow_mut());
        if self.paced_interlude(old, pacing) {
            return;
        }
        let needs_safepoint = old.is_marking()
            || pacing.is_cycle_due(old)
            || pacing.grace.is_some()
            || self.registers.requested.get() != 0;
        let (used, size) = (self.nursery.used(&self.registers), self.nursery.size());
        if used >= size + if needs_safepoint { OVERDRAFT } else { 0 } {
            let pause = self.begin_pause(old);
            let plan =
                Plan { begins_cycle: false, ages: true, slice: self.slice(pacing, pause.start), prune: None };
            // SAFETY: the caller's promise.
            unsafe { self.paced_round(old, pacing, roots, plan) };
            self.end_pause(pause, old);
        }
        if needs_safepoint || self.is_over_limit(old) || self.has_released_host_values() {
            self.request_collection();
        }
        self.registers.renew_requests();
    }

    /// Collects the nursery and does what is due in the old generation. Fails if what survives a whole
    /// collection is over the heap limit.
    ///
    /// # Safety
    /// `roots` must visit every value that will be used again.
    pub unsafe fn collect(&self, roots: Roots, prune: Prune) -> Result<()> {
        let allocated = self.recently_allocated();
        let (old, pacing) = (&mut *self.old.borrow_mut(), &mut *self.pacing.borrow_mut());
        if self.paced_interlude(old, pacing) {
            return Ok(());
        }
        self.registers.requested.set(0);
        let (pause, wants_full) = (self.begin_pause(old), std::mem::take(&mut pacing.wants_full));
        let ages = !std::mem::take(&mut pacing.wants_promotion);
        let mut round = |old: &mut OldSpace, pacing: &mut Pacing, begins_cycle: bool, slice: Slice| {
            // SAFETY: the caller's promise.
            unsafe {
                self.paced_round(
                    old,
                    pacing,
                    roots,
                    Plan { begins_cycle, ages, slice, prune: Some(&mut *prune) },
                )
            };
        };
        if !wants_full {
            let (is_due, slice) = (pacing.is_cycle_due(old), self.slice(pacing, pause.start));
            round(old, pacing, is_due, slice);
        }
        if wants_full || self.is_over_limit(old) {
            // The cycle that is under way keeps what has died since it began, so a whole one follows.
            while !old.is_idle() {
                round(old, pacing, false, Slice::WHOLE);
            }
            Census::during(&self.census, || round(old, pacing, true, Slice::WHOLE));
        }
        self.end_pause(pause, old);

        if !self.is_over_limit(old) {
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

    fn is_over_limit(&self, old: &OldSpace) -> bool {
        old.bytes + self.nursery.survivors().len() + self.external.bytes() > self.options.max_bytes
    }

    fn slice(&self, pacing: &Pacing, start: Instant) -> Slice {
        let deadline = start + if self.options.incremental { INCREMENTAL_PAUSE } else { PAUSE };
        match self.options {
            HeapOptions { stress: true, incremental: false, .. } => Slice::WHOLE,
            HeapOptions { stress: true, .. } => Slice::new(STRESS_STEPS + pacing.growth / (3 * WORD), None),
            _ => Slice::new(LEAST_STEPS, Some(deadline)),
        }
    }

    /// # Safety
    /// As for [`Heap::round`].
    unsafe fn paced_round(&self, old: &mut OldSpace, pacing: &mut Pacing, roots: Roots, mut plan: Plan) {
        let (start, born_old) = (Instant::now(), std::mem::take(&mut pacing.born_old));
        let allocated = self.nursery.used(&self.registers) + born_old;
        let (is_in_cycle, begins_cycle) = (plan.begins_cycle || !old.is_idle(), plan.begins_cycle);
        if begins_cycle {
            pacing.frames = 0;
        }
        pacing.high_water = pacing.high_water.max(old.bytes);
        let mut counted = |depth, visit: &mut dyn FnMut(&_)| {
            let frames = roots(depth, visit);
            pacing.frames += if matches!(depth, Depth::Start | Depth::More(_)) { frames } else { 0 };
            frames
        };
        // SAFETY: the caller's promise.
        let moved = unsafe { self.round(old, &mut counted, &mut plan) };
        if self.options.stress && cfg!(debug_assertions) && begins_cycle {
            self.verify(roots);
        }
        // An old object takes about twice its room in the nursery.
        (pacing.growth, pacing.lasting_external) = (2 * moved.promoted + born_old, self.external.bytes());
        pacing.credit = pacing.credit.saturating_sub(allocated);
        self.external.request_collection_at(pacing.lasting_external + self.nursery.size());
        if self.options.incremental && !self.options.stress {
            self.nursery.fit_pause(&self.registers, start.elapsed(), INCREMENTAL_PAUSE);
        }
        self.count_round(allocated, moved.promoted);
        pacing.allocation_per_growth = allocated / (pacing.growth + moved.aged).max(1);
        if is_in_cycle {
            self.after_slice(old, pacing, &plan.slice);
        }
        if old.is_idle() && std::mem::take(&mut pacing.wants_small_nursery) {
            self.nursery.shrink(&self.registers);
        }
    }

    /// Runs a slice by itself, if that is all that is due. Says whether it was.
    fn paced_interlude(&self, old: &mut OldSpace, pacing: &mut Pacing) -> bool {
        if self.registers.requested.get() != 0 || !self.nursery.is_at_interlude(&self.registers) {
            return false;
        }
        let pause = self.begin_pause(old);
        let mut slice = self.slice(pacing, pause.start);
        let is_enough = self.interlude(old, &mut slice);
        self.after_slice(old, pacing, &slice);
        self.end_pause(pause, old);
        if !is_enough {
            self.request_collection();
        }
        self.registers.renew_requests();
        true
    }

    fn after_slice(&self, old: &OldSpace, pacing: &mut Pacing, slice: &Slice) {
        let stride = match self.options.stress {
            true => STRESS_STRIDE,
            false => slice
                .taken
                .max(LEAST_STEPS)
                .saturating_mul(BYTES_PER_STEP * pacing.allocation_per_growth.max(1)),
        };
        self.nursery
            .plan_interlude(&self.registers, (!old.is_idle()).then_some(stride.min(self.nursery.size() / 2)));
        if old.is_idle() {
            self.count_cycle();
            self.plan_next_cycle(old, pacing);
        }
    }

    fn plan_next_cycle(&self, old: &OldSpace, pacing: &mut Pacing) {
        let size = old.bytes + self.external.bytes();
        let work = size + pacing.frames * 2 * WORD;
        // The heap may double, and a nursery that has grown takes its part of that.
        let growth = work.saturating_sub(2 * self.nursery.size()).max(work * 3 / 5);
        pacing.threshold = (size + growth).max(LEAST_THRESHOLD).min(self.options.max_bytes);
        pacing.credit = match size {
            _ if self.options.stress => work + self.roots.borrow().slots().count() * WORD,
            ..LEAST_RELEASE => usize::MAX,
            _ => work * IDLE_FACTOR,
        };
        if old.bytes < pacing.high_water / 4 && pacing.high_water - old.bytes > LEAST_RELEASE {
            pacing.high_water = old.bytes;
            pacing.wants_small_nursery = true;
            pacing.release_memory.into_iter().for_each(|release| release());
        }
    }

    /// Has `release` called when much has been freed, for an allocator that holds on to memory until it is told.
    pub fn on_shrinking(&self, release: Option<fn()>) {
        self.pacing.borrow_mut().release_memory = release;
    }

    /// Makes the next safepoint free everything that is unreachable.
    pub fn request_full_collection(&self) {
        self.pacing.borrow_mut().wants_full = true;
        self.request_collection();
    }

    /// Makes the next safepoint leave no object young.
    pub fn request_promotion(&self) {
        self.pacing.borrow_mut().wants_promotion = true;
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
    #[inline]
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

    pub fn end_sample(&self) {
        self.registers.end_sample(self.nursery.limit());
    }
}
