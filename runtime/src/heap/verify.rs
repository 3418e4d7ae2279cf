//! Checks the heap's invariants. Test builds run it under stress, after each round that begins a cycle.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::Heap;
use super::collect::{Depth, Roots};
use super::nursery::POISON;
use super::old::anchor_of;
use crate::layout::{self, CLOSURE_TAG, Kind, OBJECT_TAG, PAIR_TAG};
use crate::value::Value;

impl Heap {
    /// Panics unless all that the roots reach, weakly too, is old or a survivor, not freed, and of the type that
    /// its tag claims, and unless each old slot that holds a survivor is logged.
    pub(super) fn verify(&self, roots: Roots) {
        let (logged, mut seen, mut pending) =
            (self.remembered.logged(&self.registers), FxHashSet::default(), Vec::new());
        let follow = |slot: &Cell<Value>, pending: &mut Vec<Value>| {
            let address = slot.as_ptr() as usize;
            let needs_entry = self.is_young(slot.get()) && !self.nursery.contains(address);
            assert!(
                !needs_entry || logged.contains(&address),
                "an old slot holds a survivor, and is not logged"
            );
            pending.push(slot.get());
        };
        roots(Depth::All, &mut |root| pending.push(root.get()));
        self.roots.borrow().slots().for_each(|slot| follow(slot, &mut pending));
        while let Some(value) = pending.pop() {
            assert_ne!(value.bits(), POISON, "a freed word is reachable");
            assert!(
                !self.is_young(value) || self.nursery.survivors().contains(&value.address()),
                "a young object was left behind: a barrier is missing"
            );
            assert!(![layout::FORWARDED, layout::FAULT].contains(&value.bits()), "a marker is reachable");
            if !value.is_pointer() || !seen.insert(value) {
                continue;
            }
            if !value.is_either_pair() {
                // SAFETY: a pointer leads to at least one word.
                let first = unsafe { *(value.address() as *const u64) };
                assert_eq!(first & PAIR_TAG, 0, "a freed or moved object is reachable");
                let expected_tag = if first & layout::HEADER_BIT == 0 { CLOSURE_TAG } else { OBJECT_TAG };
                assert_eq!(value.tag(), expected_tag, "a pointer's tag disagrees with its object");
                // SAFETY: the first word has passed as a header or a template pointer.
                pending.push(unsafe { anchor_of(first) });
            }
            value.with_fields(|fields| fields.iter().for_each(|field| follow(field, &mut pending)));
            pending.extend(
                [Kind::Ephemeron, Kind::WeakBox].iter().filter_map(|&kind| value.as_weak(kind)?).flatten(),
            );
        }
    }
}
