//! The heap: gc-arena, with a bump-pointer nursery in front.
//!
//! Objects are born in the nursery. Those that survive two minor collections move into gc-arena, which owns,
//! traces and frees them from then on. Collection happens only when the interpreter calls [`Heap::collect`] at
//! a safepoint, or native code [`Heap::collect_young`]. Allocation never collects: past the nursery's limit it
//! goes on into the address space behind, and past that objects are born old, as large ones always are.

mod allocate;
mod barrier;
mod census;
mod collect;
mod cycle;
mod evacuate;
mod external;
mod handles;
mod identity;
mod mutate;
mod natives;
mod nursery;
mod old;
mod pacing;
mod pauses;
mod prefetch;
mod roots;
mod statistics;
mod verify;
mod weak;

pub use census::Population;
pub use collect::Depth;
pub use external::ExternalBytes;
pub use handles::{Handle, HostValue};
pub use roots::Root;
pub use statistics::{Collection, Generations, HeapStatistics};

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
    /// Keeps pauses to a few milliseconds, at some cost in time.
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
    weak_references: RefCell<weak::WeakReferences>,
    young_natives: RefCell<Vec<Value>>,
    homes: RefCell<identity::Homes>,
    pacing: RefCell<pacing::Pacing>,
    records: RefCell<statistics::Records>,
    census: RefCell<census::Census>,
    external: Rc<external::Account>,
    released: Rc<handles::Released>,
}

impl Heap {
    pub fn new(options: HeapOptions) -> io::Result<Heap> {
        let registers = Arc::new(Registers::default());
        let nursery = nursery::Nursery::new(&registers, options)?;
        Ok(Heap {
            remembered: barrier::Remembered::new(&registers, options),
            old: RefCell::new(cycle::OldSpace::new(options.stress, nursery.start)),
            roots: RefCell::default(),
            symbols: RefCell::default(),
            weak_references: RefCell::default(),
            young_natives: RefCell::default(),
            homes: RefCell::new(identity::Homes::new(nursery.start)),
            pacing: RefCell::new(pacing::Pacing::new(options)),
            records: RefCell::default(),
            census: RefCell::default(),
            external: Rc::new(external::Account::new(registers.clone(), options.max_bytes)),
            released: Rc::default(),
            nursery,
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

    #[inline(always)]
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
