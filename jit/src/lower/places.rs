//! Where each value is at one point of the native code, and how it gets to where it is needed.
//!
//! Every live word is a constant, in a machine register, or in a slot of a frame. After a call only the
//! slots are left, for any object may have moved.

use std::collections::BTreeMap;

use cranelift_codegen::ir::{self as clif, InstBuilder};
use rustc_hash::FxHashMap;

use super::{Lowering, byte_offset};
use crate::ir::{Op, Slot, Value};

#[derive(Clone)]
pub struct Places {
    pub frame: clif::Value,
    /// The words that are at hand, and the boxed forms of floats.
    pub words: FxHashMap<Value, clif::Value>,
    pub slots: BTreeMap<Slot, Value>,
    /// The links of inlined frames that are in place, with their sites. The runtime may have marked one to
    /// say that all below it is unchanged, so a store to a lower slot has it written afresh.
    pub links: Vec<(Slot, u32)>,
    /// The bytes that may be allocated before the nursery's limit is checked again.
    pub heap_room: usize,
    /// The bump pointer as a base and an offset, if it is at hand.
    pub heap_next: Option<(clif::Value, i32)>,
    /// The objects made since the last collection that might have been. A store into one needs no barrier.
    pub young: Vec<Value>,
    /// The latest exit block, as long as what it reads is still there.
    pub exit: Option<usize>,
}

impl Places {
    pub fn new(frame: clif::Value) -> Places {
        let (words, slots, links, young) = Default::default();
        Places { frame, words, slots, links, heap_room: 0, heap_next: None, young, exit: None }
    }

    pub fn holds(&self, slot: Slot, value: Value) -> bool {
        self.slots.get(&slot) == Some(&value)
    }

    pub fn slot_of(&self, value: Value) -> Option<Slot> {
        self.slots.iter().find_map(|(&slot, &held)| (held == value).then_some(slot))
    }
}

impl Lowering<'_> {
    pub(super) fn define(&mut self, value: Value, result: clif::Value) {
        if self.graph.is_unboxed(value) {
            self.floats[value] = Some(result);
        } else {
            self.places.words.insert(value, result);
        }
    }

    /// The tagged form of a value.
    pub(super) fn word(&mut self, value: Value) -> clif::Value {
        if let Some(bits) = self.graph.bits(value) {
            return self.constant(bits);
        }
        if let Some(&word) = self.places.words.get(&value) {
            return word;
        }
        let word = match self.places.slot_of(value) {
            Some(slot) => self.load_slot(slot),
            None => self.encode_float(value),
        };
        self.places.words.insert(value, word);
        word
    }

    pub(super) fn words(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.word(value)).collect()
    }

    /// The unboxed form of a value that is known to be a float.
    pub(super) fn float(&mut self, value: Value) -> clif::Value {
        match self.graph[value].op {
            Op::Constant { float: Some(bits), .. } => self.ins().f64const(f64::from_bits(bits)),
            _ => self.floats[value].unwrap_or_else(|| self.unbox(value, None)),
        }
    }

    pub(super) fn load_slot(&mut self, slot: Slot) -> clif::Value {
        self.load(self.regions.frame, self.places.frame, byte_offset(slot))
    }

    /// Writes a slot without keeping track of it.
    pub(super) fn store_slot(&mut self, slot: Slot, word: clif::Value) {
        self.store(self.regions.frame, word, self.places.frame, byte_offset(slot));
    }

    /// Makes the slots hold these values. With `keeps_others`, no value that they held before is lost.
    pub(super) fn save(&mut self, wanted: &[(Slot, Value)], keeps_others: bool) {
        let missing = wanted.iter().copied().filter(|&(slot, value)| !self.places.holds(slot, value));
        let missing: Vec<(Slot, Value)> = missing.collect();
        for &(slot, value) in &missing {
            // What the slot holds may be wanted in another, or later.
            let is_wanted = |old: &Value| keeps_others || missing.iter().any(|(_, value)| value == old);
            if let Some(old) = self.places.slots.get(&slot).copied().filter(is_wanted)
                && self.floats[old].is_none()
            {
                self.word(old);
            }
            let word = self.word(value);
            self.store_slot(slot, word);
            self.places.slots.insert(slot, value);
            self.places.links.retain(|&(link, _)| link < slot);
            self.places.exit = None;
        }
    }

    /// Forgets the values that `is_live` denies, so that no collection is told of them.
    pub(super) fn keep_only(&mut self, is_live: impl Fn(Value) -> bool) {
        self.places.words.retain(|&value, _| is_live(value));
        self.places.slots.retain(|_, &mut value| is_live(value) || self.graph.bits(value).is_some());
        self.places.young.retain(|&value| is_live(value));
    }

    /// Forgets the values that neither the current instruction nor a later one needs.
    pub(super) fn forget_dead_values(&mut self) {
        let (block, number) = self.at;
        let last_uses = self.last_uses.take().unwrap_or_else(|| self.liveness.last_uses(self.graph, block));
        self.keep_only(|value| last_uses.get(&value).is_some_and(|&last| last >= number));
        self.last_uses = Some(last_uses);
    }
}
