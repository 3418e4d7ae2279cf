//! Moves live young objects: from eden to the survivors, and from there into the old generation.

use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::ops::Range;

use super::barrier::Log;
use super::identity::Homes;
use super::nursery::{Moved, Nursery, SIDE_SPAN};
use super::old::{OldAllocator, anchor_of, shape};
use super::prefetch::looking_ahead;
use crate::layout::{FORWARDED, NURSERY_SPAN, WORD};
use crate::value::Value;

/// One minor collection's progress.
pub struct Evacuation<'a> {
    nursery: usize,
    eden: usize,
    /// The start of the side that survivors go to, and what is left of the room there.
    side: usize,
    room: Range<usize>,
    homes: &'a mut Homes,
    /// Slots of moved objects that still point at objects to be moved.
    pending: Vec<*mut u64>,
    /// The old slots that have come to point at survivors.
    pub log: Log,
    /// Whether it marks the old objects that roots, logged slots and survivors hold. Tracing finds the others.
    pub marks: bool,
    moved: Moved,
}

impl<'a> Evacuation<'a> {
    /// Unless it `ages`, it promotes every live object.
    pub fn new(nursery: &Nursery, homes: &'a mut Homes, ages: bool) -> Self {
        let Range { start: side, end } = nursery.room_for_survivors();
        let (pending, log, marks, moved) = Default::default();
        let room = side..if ages { end } else { side };
        Evacuation {
            nursery: nursery.start,
            eden: nursery.eden(),
            side,
            room,
            homes,
            pending,
            log,
            marks,
            moved,
        }
    }

    pub fn moved(&self) -> Moved {
        Moved { aged: self.room.start - self.side, ..self.moved }
    }

    #[inline(always)]
    fn is_young(&self, address: usize) -> bool {
        address.wrapping_sub(self.nursery) < NURSERY_SPAN
    }

    /// Whether `word` points at a young object that has not been moved, or at where one has been.
    #[inline(always)]
    fn is_stale(&self, word: u64) -> bool {
        word & 1 != 0 && self.is_young(word as usize) && (word as usize).wrapping_sub(self.side) >= SIDE_SPAN
    }

    pub fn is_old(&self, value: Value) -> bool {
        value.is_pointer() && !self.is_young(value.address())
    }

    /// What `value` is now, unless it is a young object that nothing has reached so far.
    pub fn survivor(&self, value: Value) -> Option<Value> {
        if !self.is_stale(value.bits()) {
            return Some(value);
        }
        // SAFETY: it points at a young object, moved or not, and then at the moved one.
        unsafe { forwarding_address(value).map(|bits| Value::from_bits(bits)) }
    }

    /// Moves all that `root` reaches. Its caller visits it again in the next collection, if it stays young.
    #[inline]
    pub fn visit_root(&mut self, old: &mut OldAllocator, root: &Cell<Value>) {
        if self.is_stale(root.get().bits()) {
            // SAFETY: it holds a stale pointer.
            let next = unsafe { self.forward(old, root.as_ptr().cast()) };
            self.follow(old, next);
        }
        self.note(old, root.get().bits());
    }

    /// Moves all that a slot of an old object reaches, and logs the slot if that leaves it young.
    #[inline]
    pub fn visit_slot(&mut self, old: &mut OldAllocator, slot: &Cell<Value>) {
        if self.is_stale(slot.get().bits()) {
            self.follow(old, Some(slot.as_ptr().cast()));
        }
        self.note(old, slot.get().bits());
    }

    /// The same for a run of slots, which stays one entry in the log.
    pub fn visit_run(&mut self, old: &mut OldAllocator, run: &[Cell<Value>]) {
        let mut stays_young = false;
        // A vector is often filled with one value.
        let mut latest = (Value::ZERO, Value::ZERO);
        for slot in looking_ahead(run).filter(|slot| slot.get().is_pointer()) {
            if slot.get() != latest.0 {
                latest.0 = slot.get();
                self.visit_root(old, slot);
                latest.1 = slot.get();
                stays_young |= latest.0 != latest.1 && self.is_young(latest.1.address());
            }
            slot.set(latest.1);
        }
        if stays_young {
            self.log.runs.push((run.as_ptr() as usize, run.len()));
        }
    }

    /// Of a word that is not stale.
    #[inline(always)]
    fn note(&self, old: &OldAllocator, word: u64) {
        if self.marks && word & 1 != 0 && !self.is_young(word as usize) {
            // SAFETY: a pointer outside the nursery leads to an old object.
            unsafe { old.mark(Value::from_bits(word)) };
        }
    }

    /// Goes depth first from a slot in the heap, so that neighbours stay neighbours.
    fn follow(&mut self, old: &mut OldAllocator, mut next: Option<*mut u64>) {
        while let Some(slot) = next.or_else(|| self.pending.pop()) {
            // SAFETY: each slot is taken up once, and holds a stale pointer until then.
            let moved = unsafe {
                next = self.forward(old, slot);
                *slot
            };
            if self.is_young(slot as usize) {
                self.note(old, moved);
            } else if self.is_young(moved as usize) {
                self.log.slots.push(slot as usize);
            }
        }
    }

    /// Where an object of this size goes. `promote` gives room in the old generation.
    #[inline(always)]
    fn destination(&mut self, object: Value, words: usize, promote: impl FnOnce() -> *mut u64) -> *mut u64 {
        let (bytes, is_new, home) = (words * WORD, object.address() >= self.eden, self.homes.claim(object));
        if is_new && home.is_none() && self.room.len() >= bytes {
            self.room.start += bytes;
            return (self.room.start - bytes) as *mut u64;
        }
        self.moved.promoted += bytes;
        self.moved.promoted_survivors += if is_new { 0 } else { bytes };
        match home {
            Some(home) => home,
            None => promote(),
        }
    }

    /// Points `slot` at the new place of its object, and returns a slot there to do next.
    ///
    /// # Safety
    /// `slot` must hold a stale pointer.
    #[inline(always)]
    unsafe fn forward(&mut self, old: &mut OldAllocator, slot: *mut u64) -> Option<*mut u64> {
        // SAFETY: the tag says what `from` points at, and `to` is as large as that.
        unsafe {
            let value = Value::from_bits(*slot);
            if let Some(moved) = forwarding_address(value) {
                *slot = moved;
                return None;
            }
            let from = value.address() as *mut u64;
            let (first, mut next) = (*from, None);
            let moved = if value.is_either_pair() {
                let to = self.destination(value, 2, || old.pair());
                self.copy_field(old, *from.add(1), to.add(1), &mut next);
                self.copy_field(old, first, to, &mut next);
                *from.cast() = [FORWARDED, to as u64 | value.tag()];
                *from.add(1)
            } else {
                let (words, has_values) = shape(first);
                let promote = || {
                    old.room_like(first, words).unwrap_or_else(|| handle_alloc_error(Layout::new::<u64>()))
                };
                let to = self.destination(value, words, promote);
                if has_values {
                    *to = first;
                    for index in (1..words).rev() {
                        self.copy_field(old, *from.add(index), to.add(index), &mut next);
                    }
                    if self.marks && self.is_young(to as usize) {
                        self.note(old, anchor_of(first).bits());
                    }
                } else {
                    std::ptr::copy_nonoverlapping(from, to, words);
                }
                *from = to as u64 | value.tag();
                *from
            };
            *slot = moved;
            next
        }
    }

    /// # Safety
    /// `to` must be a field of an object that is being moved.
    #[inline(always)]
    unsafe fn copy_field(
        &mut self,
        old: &OldAllocator,
        word: u64,
        to: *mut u64,
        next: &mut Option<*mut u64>,
    ) {
        // SAFETY: the caller's promise.
        unsafe { *to = word };
        if self.is_stale(word) {
            if let Some(later) = next.replace(to) {
                self.pending.push(later);
            }
        } else if self.marks && self.is_young(to as usize) {
            self.note(old, word);
        }
    }
}

/// # Safety
/// `value` must point at a young object, moved or not.
#[inline(always)]
unsafe fn forwarding_address(value: Value) -> Option<u64> {
    let words = value.address() as *const u64;
    // SAFETY: every object has a first word, and a pair has two.
    unsafe {
        match value.is_either_pair() {
            true => (*words == FORWARDED).then(|| *words.add(1)),
            false => (*words & 1 != 0).then(|| *words),
        }
    }
}
