//! Stores into objects. Each passes the write barrier.

use std::ops::Range;

use super::Heap;
use crate::value::{Closure, Object, Pair, Value, copy_cells};

impl Pair {
    #[inline(always)]
    pub fn set_car(self, heap: &Heap, value: Value) {
        heap.store(&self.cells()[0], value);
    }

    #[inline(always)]
    pub fn set_cdr(self, heap: &Heap, value: Value) {
        heap.store(&self.cells()[1], value);
    }
}

impl Closure {
    #[inline(always)]
    pub fn set_capture(self, heap: &Heap, index: usize, value: Value) {
        heap.store(&self.cells()[index], value);
    }
}

impl Object {
    #[inline(always)]
    pub fn set(self, heap: &Heap, index: usize, value: Value) {
        heap.store(&self.cells()[index], value);
    }

    pub fn fill(self, heap: &Heap, range: Range<usize>, value: Value) {
        let cells = &self.cells()[range];
        cells.iter().for_each(|cell| cell.set(value));
        if value.is_pointer() {
            heap.stored_many(cells);
        }
    }

    /// Copies `range` of `source`, which may be this very object, to the fields from `at` on.
    pub fn copy_from(self, heap: &Heap, at: usize, source: Object, range: Range<usize>) {
        let target = &self.cells()[at..at + range.len()];
        copy_cells(target, &source.cells()[range]);
        heap.stored_many(target);
    }
}
