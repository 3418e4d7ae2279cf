//! Top-level variables. Native code takes one for a constant until it has shown itself to be none.

use std::cell::Cell;

use crate::heap::{Heap, Root};
use crate::value::Value;

/// A global whose changes weigh this much together is a variable for good.
const MOST_CHANGES: u32 = 64;

/// How a global gets another value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// As at the REPL, where that may happen often with much running in between.
    Definition,
    /// One of these may well be the only one, which sets the global up.
    Assignment,
}

pub struct GlobalCell {
    pub root: Root,
    /// As a fixnum: how many pieces of native code take it for a constant. Native code leaves a store to the
    /// interpreter unless this is zero.
    pub watchers: Root,
    changes: Cell<u32>,
}

impl GlobalCell {
    pub fn new(heap: &Heap) -> GlobalCell {
        GlobalCell {
            root: heap.new_root(Value::UNASSIGNED),
            watchers: heap.new_root(Value::ZERO),
            changes: Cell::new(0),
        }
    }

    pub fn is_bound(&self) -> bool {
        self.root.get() != Value::UNASSIGNED
    }

    pub fn is_variable(&self) -> bool {
        self.changes.get() >= MOST_CHANGES
    }

    pub fn add_watchers(&self, heap: &Heap, count: i64) {
        self.watchers.set(heap, Value::fixnum(self.watchers.get().as_fixnum().unwrap_or(0) + count));
    }

    /// Gives true if native code has assumed the old value, and must be discarded.
    #[inline]
    #[must_use]
    pub fn set(&self, heap: &Heap, value: Value, change: Change) -> bool {
        let (old, is_watched) = (self.root.get(), self.watchers.get() != Value::ZERO);
        let weight = match change {
            _ if old == Value::UNASSIGNED || old == value => 0,
            Change::Definition => 1,
            Change::Assignment if is_watched => MOST_CHANGES,
            Change::Assignment => MOST_CHANGES / 2,
        };
        self.changes.update(|changes| changes.saturating_add(weight));
        self.root.set(heap, value);
        is_watched && weight > 0
    }
}
