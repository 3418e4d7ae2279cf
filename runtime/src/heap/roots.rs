//! Slots outside the heap that keep values alive: globals, handles and the like.

use std::cell::Cell;
use std::ptr::NonNull;

use super::Heap;
use crate::value::Value;

const CHUNK_SLOTS: usize = 512;

/// Slots at fixed addresses, handed out from chunks that never grow.
#[derive(Default)]
pub struct RootPool {
    chunks: Vec<Vec<Cell<Value>>>,
}

impl RootPool {
    pub fn slots(&self) -> impl Iterator<Item = &Cell<Value>> {
        self.chunks.iter().flatten()
    }

    fn allocate(&mut self) -> NonNull<Cell<Value>> {
        if self.chunks.last().is_none_or(|chunk| chunk.len() == chunk.capacity()) {
            self.chunks.push(Vec::with_capacity(CHUNK_SLOTS));
        }
        let chunk = self.chunks.last_mut().expect("a chunk with room was just ensured");
        chunk.push(Cell::new(Value::UNASSIGNED));
        NonNull::new(chunk.as_mut_ptr().wrapping_add(chunk.len() - 1)).expect("a vector's buffer is not null")
    }
}

/// One slot, which lasts as long as its heap and must not be kept longer.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Root(NonNull<Cell<Value>>);

impl Root {
    #[inline(always)]
    fn slot(&self) -> &Cell<Value> {
        // SAFETY: chunks never move or shrink, and roots are only kept by the machine that owns the heap.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn get(self) -> Value {
        self.slot().get()
    }

    #[inline(always)]
    pub fn set(self, heap: &Heap, value: Value) {
        heap.store(self.slot(), value);
    }

    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }
}

impl Heap {
    pub fn new_root(&self, value: Value) -> Root {
        let root = Root(self.roots.borrow_mut().allocate());
        root.set(self, value);
        root
    }
}
