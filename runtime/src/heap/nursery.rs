//! The address space that young objects live in, and how much of it is in use.
//!
//! ```text
//! | survivors, one side | survivors, the other | eden: new objects -->                    |
//! ```
//!
//! An object that is alive at its first minor collection moves to the survivors, and at its second into the
//! old generation. So what merely happens to be in use at a collection is not promoted.

use std::cell::Cell;
use std::io;
use std::ops::Range;
use std::time::Duration;

use memmap2::{MmapMut, MmapOptions};

use super::HeapOptions;
use crate::layout::{NURSERY_SLACK, NURSERY_SPAN, WORD};
use crate::registers::Registers;

/// The address space of each side for survivors.
pub const SIDE_SPAN: usize = 32 << 20;
/// Small enough to stay in the cache while few objects survive.
const LEAST_SIZE: usize = 4 << 20;
/// Eden may grow to this size, and beyond that in step with the old generation.
const MODEST_SIZE: usize = 16 << 20;
/// This bounds the work of one minor collection on any heap.
const GREATEST_SIZE: usize = 32 << 20;
/// Eden grows only while a collection would promote less than this, or than half the old generation.
const LEAST_BUDGET: usize = 12 << 20;
/// For short pauses eden stays between these.
const INCREMENTAL_SIZE: usize = 2 << 20;
const LEAST_INCREMENTAL_SIZE: usize = 256 << 10;
/// While ageing saves nothing, there is still room for this much, which the roots reach first.
const LEAST_ROOM: usize = 128 << 10;
/// For so many collections.
const EAGER_COLLECTIONS: u32 = 8;
const STRESS_SIZE: usize = 2 << 10;
/// Under stress the window moves through this much, so that a stale pointer meets poison.
const STRESS_SPAN: usize = 256 << 10;
/// Reads as a pair at an address that no process can map.
pub const POISON: u64 = 0xdead_dead_dead_dea9;

pub struct Nursery {
    map: MmapMut,
    pub start: usize,
    /// Where the objects made since the last collection start.
    window: Cell<usize>,
    size: Cell<usize>,
    greatest_size: usize,
    incremental: bool,
    /// Where the program is to stop on its way through eden.
    interlude: Cell<usize>,
    /// Where the survivors of the last collection start, and their bytes.
    survivors: Cell<(usize, usize)>,
    /// How many more collections promote nearly all at once.
    eager_collections: Cell<u32>,
    stress: bool,
}

/// What one minor collection has moved, in the bytes that it took in the nursery.
#[derive(Clone, Copy, Default)]
pub struct Moved {
    /// From eden to the survivors.
    pub aged: usize,
    /// Into the old generation.
    pub promoted: usize,
    /// The part of that which had survived before.
    pub promoted_survivors: usize,
}

impl Nursery {
    pub fn new(registers: &Registers, options: HeapOptions) -> io::Result<Nursery> {
        let mut map = MmapOptions::new().len(NURSERY_SPAN).no_reserve_swap().map_anon()?;
        let start = map.as_mut_ptr() as usize;
        let greatest_size = if options.incremental { INCREMENTAL_SIZE } else { GREATEST_SIZE };
        let greatest_size = (options.max_bytes / 4).clamp(STRESS_SIZE, greatest_size);
        let nursery = Nursery {
            map,
            start,
            window: Cell::new(start + 2 * SIDE_SPAN),
            size: Cell::new(if options.stress { STRESS_SIZE } else { LEAST_SIZE.min(greatest_size) }),
            greatest_size,
            incremental: options.incremental,
            interlude: Cell::new(usize::MAX),
            survivors: Cell::new((start, 0)),
            eager_collections: Cell::new(0),
            stress: options.stress,
        };
        nursery.open_window(registers);
        Ok(nursery)
    }

    #[inline(always)]
    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.start) < NURSERY_SPAN
    }

    pub fn eden(&self) -> usize {
        self.start + 2 * SIDE_SPAN
    }

    /// No allocation by Rust code ends past this, which leaves native code its slack.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + NURSERY_SPAN - NURSERY_SLACK
    }

    pub fn size(&self) -> usize {
        self.size.get()
    }

    /// Has the program stop after so many more `bytes`, or else only when eden is full.
    pub fn plan_interlude(&self, registers: &Registers, bytes: Option<usize>) {
        self.interlude.set(bytes.map_or(usize::MAX, |bytes| registers.heap_next.get() + bytes / WORD * WORD));
        registers.heap_limit.set(self.limit());
    }

    pub fn is_at_interlude(&self, registers: &Registers) -> bool {
        registers.heap_next.get() >= self.interlude.get() && self.used(registers) < self.size()
    }

    /// The collector is due once objects reach this address.
    pub fn limit(&self) -> usize {
        (self.window.get() + self.size()).min(self.interlude.get())
    }

    /// The bytes in eden.
    pub fn used(&self, registers: &Registers) -> usize {
        registers.heap_next.get() - self.window.get()
    }

    pub fn survivors(&self) -> Range<usize> {
        let (start, bytes) = self.survivors.get();
        start..start + bytes
    }

    /// Where the next collection may put its survivors. It promotes those that do not fit.
    pub fn room_for_survivors(&self) -> Range<usize> {
        let start = if self.survivors().start == self.start { self.start + SIDE_SPAN } else { self.start };
        let room = match self.eager_collections.get() {
            _ if self.stress => STRESS_SIZE / 2,
            0 => self.size.get().min(SIDE_SPAN),
            _ => self.size.get().min(LEAST_ROOM),
        };
        start..start + room
    }

    /// Frees every young object but those that have just been aged.
    pub fn reset(&self, registers: &Registers, moved: Moved, old_bytes: usize) {
        let (used, earlier) = (self.used(registers), self.survivors());
        self.survivors.set((self.room_for_survivors().start, moved.aged));
        if self.stress {
            for dead in [earlier, self.window.get()..registers.heap_next.get()] {
                // SAFETY: both lie within the map, and hold no live object now.
                unsafe { std::slice::from_raw_parts_mut(dead.start as *mut u64, dead.len() / WORD) }
                    .fill(POISON);
            }
            let next = registers.heap_next.get();
            self.window.set(if next - self.eden() < STRESS_SPAN { next } else { self.eden() });
        } else if used >= self.size.get() {
            let size = self.size();
            self.resize(used, moved, old_bytes);
            // Objects that go on living are better copied once than twice. A larger eden may change that.
            let was_in_vain =
                earlier.len() > 2 * LEAST_ROOM && moved.promoted_survivors > earlier.len() / 4 * 3;
            self.eager_collections.update(|left| match left {
                _ if self.size() > size => 0,
                0 if was_in_vain => EAGER_COLLECTIONS,
                _ => left.saturating_sub(1),
            });
        }
        self.open_window(registers);
    }

    /// Moving an object costs far more than a cache miss, so objects that survive get longer to die.
    fn resize(&self, used: usize, moved: Moved, old_bytes: usize) {
        let (size, survived) = (self.size.get(), moved.aged + moved.promoted - moved.promoted_survivors);
        let (work, budget) = (moved.aged / 2 + moved.promoted, LEAST_BUDGET.max(old_bytes / 2));
        if self.incremental {
            // The clock decides, in `fit_pause`.
        } else if survived > used / 16 && 2 * work <= budget {
            self.size.set((size * 2).min(MODEST_SIZE.max(old_bytes / 2)).min(self.greatest_size));
        } else if (survived < used / 256 || work > budget) && size > LEAST_SIZE {
            self.size.set(LEAST_SIZE.max(size / 2));
        }
        // A program that has filled eden once repays large pages. A short one would not.
        #[cfg(target_os = "linux")]
        {
            let first = if survived > used / 16 { 0 } else { 2 * SIDE_SPAN };
            let _ = self.map.advise_range(memmap2::Advice::HugePage, first, NURSERY_SPAN - first);
        }
    }

    /// Straight after a collection that took `pause`. How long it takes to move an object depends on the cache.
    pub fn fit_pause(&self, registers: &Registers, pause: Duration, wanted: Duration) {
        let size = match self.size() {
            size if pause > wanted * 3 / 2 => (size / 2).max(LEAST_INCREMENTAL_SIZE),
            size if pause < wanted / 2 => size * 2,
            size => size,
        };
        self.size.set(size.min(self.greatest_size));
        registers.heap_limit.set(self.limit());
    }

    /// Straight after a collection: makes eden small, and gives the system the pages that hold no object.
    pub fn shrink(&self, registers: &Registers) {
        assert_eq!(self.used(registers), 0, "eden holds objects");
        self.size.update(|size| size.min(LEAST_SIZE));
        self.open_window(registers);
        #[cfg(unix)]
        for unused in [self.start..self.survivors().start, self.survivors().end..self.start + NURSERY_SPAN] {
            const GREATEST_PAGE: usize = 64 << 10;
            let first = (unused.start - self.start).next_multiple_of(GREATEST_PAGE);
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: eden is empty, and the survivors lie outside these whole pages.
            let _ =
                unsafe { self.map.unchecked_advise_range(advice, first, unused.end - self.start - first) };
        }
    }

    fn open_window(&self, registers: &Registers) {
        registers.heap_next.set(self.window.get());
        self.interlude.set(usize::MAX);
        registers.heap_limit.set(self.limit());
    }
}
