//! What the collector has done, and what that cost.

use std::time::{Duration, Instant};

use super::Heap;
use super::cycle::OldSpace;
use super::pauses::Pauses;

/// What the collector has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HeapStatistics {
    /// How often the nursery was collected.
    pub minor_collections: u64,
    /// How many cycles the old generation completed.
    pub major_collections: u64,
    /// All that has been allocated.
    pub allocated_bytes: u64,
    /// The part of that which outlived the nursery.
    pub promoted_bytes: u64,
    /// What objects take now, garbage that has not been collected included.
    pub used_bytes: u64,
    /// The most that they have taken.
    pub peak_bytes: u64,
    /// The time spent collecting.
    pub total_pause: Duration,
    /// To within a sixteenth.
    pub median_pause: Duration,
    /// To within a sixteenth.
    pub percentile_99_pause: Duration,
    /// The longest that one collection took.
    pub longest_pause: Duration,
}

/// The bytes that objects take in each generation.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Generations {
    /// In the nursery.
    pub young: u64,
    /// In gc-arena, and in the buffers and the code that objects own.
    pub old: u64,
}

/// One pause.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Collection {
    /// Since the engine was made.
    pub start: Duration,
    /// How long it took.
    pub pause: Duration,
    /// The heap as it found it.
    pub before: Generations,
    /// The heap as it left it.
    pub after: Generations,
}

pub struct Records {
    statistics: HeapStatistics,
    pauses: Pauses,
    made: Instant,
    history: Option<Vec<Collection>>,
}

impl Default for Records {
    fn default() -> Records {
        let (statistics, pauses, history) = Default::default();
        Records { statistics, pauses, made: Instant::now(), history }
    }
}

/// One that is under way.
pub struct Pause {
    pub start: Instant,
    before: Generations,
}

impl Heap {
    fn generations(&self, old: &OldSpace) -> Generations {
        let young = self.nursery.used(&self.registers) + self.nursery.survivors().len();
        Generations { young: young as u64, old: (old.bytes + self.external.bytes()) as u64 }
    }

    pub(super) fn begin_pause(&self, old: &OldSpace) -> Pause {
        Pause { start: Instant::now(), before: self.generations(old) }
    }

    pub(super) fn end_pause(&self, Pause { start, before }: Pause, old: &OldSpace) {
        let Records { statistics, pauses, made, history } = &mut *self.records.borrow_mut();
        let (pause, after) = (start.elapsed(), self.generations(old));
        statistics.total_pause += pause;
        statistics.longest_pause = statistics.longest_pause.max(pause);
        statistics.peak_bytes =
            statistics.peak_bytes.max(before.young + before.old).max(after.young + after.old);
        pauses.add(pause);
        history
            .iter_mut()
            .for_each(|all| all.push(Collection { start: start - *made, pause, before, after }));
    }

    pub(super) fn count_cycle(&self) {
        self.records.borrow_mut().statistics.major_collections += 1;
    }

    pub(super) fn count_round(&self, allocated: usize, promoted: usize) {
        let statistics = &mut self.records.borrow_mut().statistics;
        statistics.minor_collections += 1;
        statistics.allocated_bytes += allocated as u64;
        statistics.promoted_bytes += promoted as u64;
    }

    pub fn minor_collections(&self) -> u64 {
        self.records.borrow().statistics.minor_collections
    }

    pub fn total_pause(&self) -> Duration {
        self.records.borrow().statistics.total_pause
    }

    pub fn statistics(&self) -> HeapStatistics {
        let (records, now) = (self.records.borrow(), self.generations(&self.old.borrow()));
        let mut statistics = records.statistics.clone();
        statistics.allocated_bytes += self.recently_allocated() as u64;
        statistics.used_bytes = now.young + now.old;
        statistics.peak_bytes = statistics.peak_bytes.max(statistics.used_bytes);
        [statistics.median_pause, statistics.percentile_99_pause] =
            [50, 99].map(|percent| records.pauses.percentile(percent).min(statistics.longest_pause));
        statistics
    }

    pub fn keep_history(&self) {
        self.records.borrow_mut().history.get_or_insert_default();
    }

    /// Every pause since [`Heap::keep_history`], and then the present as one of no length.
    pub fn history(&self) -> Vec<Collection> {
        let (records, now) = (self.records.borrow(), self.generations(&self.old.borrow()));
        let present =
            Collection { start: records.made.elapsed(), pause: Duration::ZERO, before: now, after: now };
        records.history.iter().flatten().copied().chain([present]).collect()
    }
}
