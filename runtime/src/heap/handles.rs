//! What an embedder holds: handles on Scheme values, and Rust values inside the heap.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::{Heap, Root};
use crate::value::Value;

/// Keeps a value alive and follows it as it moves. It may outlive its heap, which it never touches.
#[derive(Clone)]
pub struct Handle(Held);

#[derive(Clone)]
enum Held {
    /// Not a pointer, and so the same in every heap.
    Immediate(Value),
    Rooted(Rc<Slot>),
}

struct Slot {
    root: Root,
    owner: Rc<Released>,
}

/// What has been let go of, and waits for a safe moment.
#[derive(Default)]
pub struct Released {
    /// They still hold their values.
    roots: RefCell<Vec<Root>>,
    cleared_roots: RefCell<Vec<Root>>,
    /// Their destructors are the embedder's code, which must not run inside the collector.
    host_values: RefCell<Vec<Rc<dyn Any>>>,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.owner.roots.borrow_mut().push(self.root);
    }
}

/// An embedder's value, as a native object.
pub struct HostValue {
    pub value: Rc<dyn Any>,
    pub type_name: &'static str,
    owner: Rc<Released>,
}

impl Drop for HostValue {
    fn drop(&mut self) {
        self.owner.host_values.borrow_mut().push(self.value.clone());
    }
}

impl Handle {
    pub const UNSPECIFIED: Handle = Handle(Held::Immediate(Value::UNSPECIFIED));

    #[inline]
    pub fn boolean(boolean: bool) -> Handle {
        Handle(Held::Immediate(boolean.into()))
    }

    pub fn char(character: char) -> Handle {
        Handle(Held::Immediate(Value::char(character)))
    }

    #[inline]
    pub fn fixnum(integer: i64) -> Option<Handle> {
        Value::checked_fixnum(integer).map(|value| Handle(Held::Immediate(value)))
    }

    #[inline]
    fn immediate(&self) -> Option<Value> {
        if let Held::Immediate(value) = self.0 { Some(value) } else { None }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        self.immediate() != Some(Value::FALSE)
    }

    pub fn as_char(&self) -> Option<char> {
        self.immediate()?.as_char()
    }

    #[inline]
    pub fn as_fixnum(&self) -> Option<i64> {
        self.immediate()?.as_fixnum()
    }
}

impl Heap {
    #[inline]
    pub fn handle(&self, value: Value) -> Handle {
        if !value.is_pointer() {
            return Handle(Held::Immediate(value));
        }
        let owner = self.released.clone();
        let spare = owner.roots.borrow_mut().pop().or_else(|| owner.cleared_roots.borrow_mut().pop());
        let root = spare.inspect(|root| root.set(self, value)).unwrap_or_else(|| self.new_root(value));
        Handle(Held::Rooted(Rc::new(Slot { root, owner })))
    }

    /// The value of a handle, unless it belongs to another heap.
    #[inline]
    pub fn held(&self, handle: &Handle) -> Option<Value> {
        match &handle.0 {
            Held::Immediate(value) => Some(*value),
            Held::Rooted(slot) => Rc::ptr_eq(&slot.owner, &self.released).then(|| slot.root.get()),
        }
    }

    pub fn host_value(&self, value: Rc<dyn Any>, type_name: &'static str) -> Value {
        self.native(HostValue { value, type_name, owner: self.released.clone() })
    }

    /// Before a collection: lets go of the values of dropped handles.
    pub(super) fn clear_released_roots(&self) {
        let roots = &mut *self.released.roots.borrow_mut();
        roots.iter().for_each(|root| root.set(self, Value::FALSE));
        self.released.cleared_roots.borrow_mut().append(roots);
    }

    pub(super) fn has_released_host_values(&self) -> bool {
        !self.released.host_values.borrow().is_empty()
    }

    /// After a collection: drops the embedder's values that it freed. A panic must not reach native frames.
    pub fn drop_host_values(&self) {
        for value in self.released.host_values.take() {
            let _ = catch_unwind(AssertUnwindSafe(|| drop(value)));
        }
    }
}
