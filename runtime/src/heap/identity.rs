//! A number for each object that stays the same while the object moves.
//!
//! It is the object's address in the old generation. A young object that is asked for its number is promised
//! a home there at once. If it is alive at the next minor collection it moves in, and otherwise the home waits
//! for the next object of its size. So hashing keeps nothing alive.

use std::alloc::{Layout, handle_alloc_error};

use super::Heap;
use super::nursery::SIDE_SPAN;
use super::old::{is_native, shape};
use crate::layout::{NURSERY_SPAN, WORD};
use crate::value::Value;

/// The homes of larger objects are not used again.
const GREATEST_SPARE_WORDS: usize = 15;
/// Among the sizes in words, this stands for a pair.
const PAIR: usize = 0;

pub struct Homes {
    nursery: usize,
    promises: Vec<Promise>,
    /// For each word of each part of the nursery, an index into `promises`. It counts only if that names the
    /// object there.
    indices: [Vec<u32>; NURSERY_SPAN / SIDE_SPAN],
    /// By size.
    spare: [Vec<*mut u64>; GREATEST_SPARE_WORDS + 1],
}

struct Promise {
    object: Value,
    home: *mut u64,
    /// The list of spare homes that it goes to, unless the object moves in.
    spare_as: Option<u8>,
}

impl Homes {
    pub fn new(nursery: usize) -> Homes {
        let (promises, indices, spare) = Default::default();
        Homes { nursery, promises, indices, spare }
    }

    #[inline(always)]
    fn place_of(&self, young: Value) -> (usize, usize) {
        let offset = (young.address() - self.nursery) % NURSERY_SPAN;
        (offset / SIDE_SPAN, offset % SIDE_SPAN / WORD)
    }

    #[inline(always)]
    fn promise_to(&mut self, young: Value) -> Option<&mut Promise> {
        let (part, word) = self.place_of(young);
        self.promises
            .get_mut(*self.indices[part].get(word)? as usize)
            .filter(|promise| promise.object == young)
    }

    /// The home that an object which is being moved has been promised.
    #[inline(always)]
    pub fn claim(&mut self, young: Value) -> Option<*mut u64> {
        if self.promises.is_empty() {
            return None;
        }
        let promise = self.promise_to(young)?;
        promise.spare_as = None;
        Some(promise.home)
    }

    /// After a minor collection.
    pub fn end_promises(&mut self) {
        for Promise { home, spare_as, .. } in self.promises.drain(..) {
            spare_as.into_iter().for_each(|size| self.spare[usize::from(size)].push(home));
        }
    }

    /// Nothing leads to them, so a sweep frees them.
    pub fn forget_spare(&mut self) {
        self.spare = Default::default();
    }
}

impl Heap {
    /// The word that `value` will be once it is old.
    #[inline]
    pub fn lasting_bits(&self, value: Value) -> u64 {
        if !self.is_young(value) {
            return value.bits();
        }
        let homes = &mut *self.homes.borrow_mut();
        let known = homes.promise_to(value).map(|promise| promise.home);
        known.unwrap_or_else(|| self.promise_home(homes, value)) as u64 | value.tag()
    }

    fn promise_home(&self, homes: &mut Homes, object: Value) -> *mut u64 {
        // SAFETY: any other object starts with a header or a template pointer.
        let first = (!object.is_either_pair()).then(|| unsafe { *(object.address() as *const u64) });
        // SAFETY: as above.
        let size = first.map_or(PAIR, |first| unsafe { shape(first).0 });
        let spare_as = (size <= GREATEST_SPARE_WORDS && !first.is_some_and(is_native)).then_some(size as u8);
        let home = spare_as.and_then(|_| homes.spare[size].pop()).or_else(|| {
            self.old.borrow_mut().allocate(|old| match first {
                Some(first) => old.room_like(first, size),
                None => Some(old.pair()),
            })
        });
        let home = home.unwrap_or_else(|| handle_alloc_error(Layout::new::<u64>()));
        let (part, word) = homes.place_of(object);
        if word >= homes.indices[part].len() {
            homes.indices[part].resize((word + 1).next_multiple_of(1024), 0);
        }
        homes.indices[part][word] = homes.promises.len() as u32;
        homes.promises.push(Promise { object, home, spare_as });
        home
    }
}
