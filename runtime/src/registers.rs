//! The words that native code reads and writes through its pinned register.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed, Ordering::SeqCst, fence};

use crate::error::Limit;
use crate::layout::ARITY_ENTRIES;

/// A word shared with native code. Other threads touch only the requests and the two limits.
#[derive(Debug, Default)]
#[repr(transparent)]
pub struct Register(AtomicUsize);

impl Register {
    #[inline(always)]
    pub(crate) fn get(&self) -> usize {
        self.0.load(Relaxed)
    }

    #[inline(always)]
    pub(crate) fn set(&self, word: usize) {
        self.0.store(word, Relaxed);
    }
}

#[derive(Debug, Default)]
#[repr(C)]
pub struct Registers {
    /// The nursery's bump pointer.
    pub heap_next: Register,
    /// A collection is due once `heap_next` has reached this. Zero asks for a safepoint.
    pub heap_limit: Register,
    /// Native code leaves for the interpreter when its stack pointer is below this.
    /// All ones asks for a safepoint.
    pub stack_limit: Register,
    /// Where the write barrier logs the next slot address.
    pub log_next: Register,
    pub log_end: Register,
    /// Which values the barrier logs: `layout::YOUNG_POINTER_MASK` or `layout::ANY_POINTER_MASK`.
    pub barrier_mask: Register,
    /// The latest call that native code has made through a template, as [`Registers::call_word`] gives it.
    pub site: Register,
    /// Not zero once any float has been boxed. Until then `eq?` need compare only words.
    pub has_boxed_floats: Register,
    /// After a helper that runs Scheme code: the native code to go on with, or zero to return.
    pub next_entry: Register,
    /// The frame to return then, or zero to unwind. After boxing a float: the box.
    pub result: Register,
    /// While native frames return early: the captured frames that [`Registers::escape_value`] is for. The frame
    /// whose link they are returns it. `layout::NO_LINK` if all native frames are to go.
    pub escape_frames: Register,
    pub escape_value: Register,
    /// The frame of the latest one that has gone.
    pub escape_reached: Register,
    /// The outermost frame of the innermost run.
    pub bottom: Register,
    /// The address of a table with a word for each site: its [`NativeCode::resumption`](crate::native::NativeCode),
    /// or zero.
    pub resumptions: Register,
    /// Why the program should stop, or zero.
    pub(crate) interrupt: Register,
    /// Not zero if the profiler wants a sample.
    pub(crate) sample: Register,
    /// The same, until the time up to now has been settled around a builtin.
    tick: Register,
    /// Not zero if a safepoint has been asked for, by other than the profiler.
    pub(crate) requested: Register,
    /// The machine that is running native code.
    pub(crate) machine: Register,
}

/// The bits of [`Registers::site`] that hold a number of arguments.
const COUNT_BITS: u32 = 4;
const _: () = assert!(ARITY_ENTRIES <= 1 << COUNT_BITS);

impl Registers {
    /// For a call from `site` with `count` arguments. Only a small count may differ from the site's own,
    /// as it does for an `apply` that has been turned into a call.
    pub fn call_word(site: u32, count: usize) -> usize {
        (site as usize) << COUNT_BITS | count.min(ARITY_ENTRIES - 1)
    }

    pub(crate) fn note_call(&self, site: u32) {
        self.site.set(Registers::call_word(site, usize::MAX));
    }

    /// The site, and the number of arguments if that is small.
    pub(crate) fn latest_call(&self) -> (u32, Option<usize>) {
        let (site, count) = (self.site.get() >> COUNT_BITS, self.site.get() % (1 << COUNT_BITS));
        (site as u32, (count < ARITY_ENTRIES - 1).then_some(count))
    }

    /// Makes the program stop, at its next safepoint or in the builtin that it is in.
    pub(crate) fn stop(&self, reason: Limit) {
        self.interrupt.set(reason as usize + 1);
        self.request_safepoint();
    }

    #[inline]
    pub(crate) fn reason_to_stop(&self) -> Option<Limit> {
        let index = self.interrupt.get().checked_sub(1)?;
        [Limit::Heap, Limit::Stack, Limit::Time, Limit::Interrupt]
            .into_iter()
            .find(|&limit| limit as usize == index)
    }

    /// Takes the reason to stop, if there is one.
    pub(crate) fn hold_interrupt(&self) -> Option<Limit> {
        self.reason_to_stop().inspect(|_| self.interrupt.set(0))
    }

    /// Moves the native stack's limit, and keeps any request for a safepoint.
    pub(crate) fn set_stack_limit(&self, floor: usize) {
        self.stack_limit.0.store(floor, SeqCst);
        if self.heap_limit.0.load(SeqCst) == 0 {
            self.stack_limit.set(usize::MAX);
        }
    }

    /// Makes both tiers stop at their next check.
    pub(crate) fn request_safepoint(&self) {
        self.requested.0.store(1, SeqCst);
        self.trip_limits();
    }

    pub(crate) fn request_sample(&self) {
        self.sample.set(1);
        self.tick.set(1);
        self.trip_limits();
    }

    #[inline]
    pub(crate) fn take_tick(&self) -> bool {
        let has_ticked = self.tick.get() != 0;
        self.tick.set(0);
        has_ticked
    }

    /// Puts the nursery's limit back after a sample, unless a safepoint is wanted anyway.
    pub(crate) fn end_sample(&self, heap_limit: usize) {
        self.sample.set(0);
        self.tick.set(0);
        self.heap_limit.0.store(heap_limit, SeqCst);
        if self.requested.0.load(SeqCst) != 0 {
            self.heap_limit.set(0);
        }
    }

    /// After the nursery's limit has been put back: makes sure that no request was lost by that.
    pub(crate) fn renew_requests(&self) {
        fence(SeqCst);
        if self.requested.get() != 0 || self.sample.get() != 0 {
            self.trip_limits();
        }
    }

    fn trip_limits(&self) {
        self.heap_limit.0.store(0, SeqCst);
        self.stack_limit.0.store(usize::MAX, SeqCst);
    }
}
