//! Checks the heap's invariants. Test builds run it before each full collection under stress.

use rustc_hash::FxHashSet;

use super::Heap;
use super::nursery::POISON;
use super::old::shape;
use crate::layout::{self, CLOSURE_TAG, OBJECT_TAG, PAIR_TAG};
use crate::value::Value;

impl Heap {
    /// Panics unless all that `roots` reach is old, not freed, and of the type that its tag claims.
    pub(super) fn verify(&self, roots: &[Value]) {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(value) = pending.pop() {
            assert_ne!(value.bits(), POISON, "a freed word is reachable");
            assert!(
                !self.is_young(value),
                "a young object outlived a minor collection: a barrier is missing"
            );
            assert!(![layout::FORWARDED, layout::FAULT].contains(&value.bits()), "a marker is reachable");
            if !value.is_pointer() || !seen.insert(value) {
                continue;
            }
            if let Some(pair) = value.as_either_pair() {
                pending.extend([pair.car(), pair.cdr()]);
                continue;
            }
            let words = value.address() as *const Value;
            // SAFETY: an old pointer leads to at least one word.
            let first = unsafe { *words }.bits();
            assert_eq!(first & PAIR_TAG, 0, "a freed or moved object is reachable");
            let expected_tag = if first & layout::HEADER_BIT == 0 { CLOSURE_TAG } else { OBJECT_TAG };
            assert_eq!(value.tag(), expected_tag, "a pointer's tag disagrees with its object");
            // SAFETY: a closure's first word points at its template.
            pending.extend(value.as_closure().map(|closure| unsafe { (*closure.dispatch()).anchor.get() }));
            // SAFETY: the first word has passed as a header or a template pointer, which gives the size.
            unsafe {
                if let (size, true) = shape(first) {
                    pending.extend(std::slice::from_raw_parts(words.add(1), size - 1));
                }
            }
        }
    }
}
