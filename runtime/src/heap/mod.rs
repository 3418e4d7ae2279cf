//! The heap: gc-arena, with a bump-pointer nursery in front.
//!
//! Objects are born in the nursery. A minor collection moves the survivors into gc-arena, which owns,
//! traces and frees them from then on. Collection happens only when the interpreter calls
//! [`Heap::collect`] at a safepoint, or native code [`Heap::collect_young`]. Allocation never collects: past the nursery's limit it goes on
//! into the address space behind, and past that objects are born old, as large ones always are.

mod allocate;
mod barrier;
mod collect;
mod cycle;
mod external;
mod handles;
mod identity;
mod mutate;
mod nursery;
mod old;
mod pauses;
mod promote;
mod roots;
mod verify;
mod weak;

pub use collect::{Depth, HeapStatistics};
pub use external::ExternalBytes;
pub use handles::{Handle, HostValue};
pub use roots::Root;

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::fault::{Fault, Result};
use crate::registers::Registers;
use crate::value::Value;

/// How the collector behaves.
#[derive(Clone, Copy, Debug)]
pub struct HeapOptions {
    /// A tiny nursery, frequent full collections, and freed memory poisoned.
    pub stress: bool,
    /// Collects the old generation a slice at a time, for short pauses.
    pub incremental: bool,
    /// The most that live objects may take, in bytes.
    pub max_bytes: usize,
}

pub struct Heap {
    pub registers: Arc<Registers>,
    options: HeapOptions,
    nursery: nursery::Nursery,
    remembered: barrier::Remembered,
    old: RefCell<cycle::OldSpace>,
    roots: RefCell<roots::RootPool>,
    /// Weak: a full collection drops the symbols that nothing else holds.
    symbols: RefCell<FxHashMap<Box<str>, Value>>,
    weak_boxes: RefCell<Vec<Value>>,
    homes: RefCell<identity::Homes>,
    pacing: RefCell<collect::Pacing>,
    external: Rc<external::Account>,
    released: Rc<handles::Released>,
}

impl Heap {
    pub fn new(options: HeapOptions) -> io::Result<Heap> {
        let registers = Arc::new(Registers::default());
        Ok(Heap {
            nursery: nursery::Nursery::new(&registers, options)?,
            remembered: barrier::Remembered::new(&registers, options),
            old: RefCell::new(cycle::OldSpace::new(options.stress)),
            roots: RefCell::default(),
            symbols: RefCell::default(),
            weak_boxes: RefCell::default(),
            homes: RefCell::default(),
            pacing: RefCell::new(collect::Pacing::new(options)),
            external: Rc::new(external::Account::new(registers.clone(), options.max_bytes)),
            released: Rc::default(),
            registers,
            options,
        })
    }

    /// The start of the nursery's address space, which never changes.
    pub fn nursery_start(&self) -> usize {
        self.nursery.start
    }

    pub fn is_incremental(&self) -> bool {
        self.options.incremental
    }

    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.nursery.contains(value.address())
    }

    /// Whether the next safepoint should collect.
    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.registers.heap_next.get() >= self.registers.heap_limit.get()
    }

    /// Fails if the program has been told to stop.
    #[inline]
    pub fn poll(&self) -> Result<()> {
        self.registers.reason_to_stop().map_or(Ok(()), |limit| Err(Fault::limit(limit)))
    }

    /// Makes the next safepoint collect.
    pub fn request_collection(&self) {
        self.registers.request_safepoint();
    }
}
