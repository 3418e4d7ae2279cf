//! Rust values in the heap. They are born young like other objects, and move as any Rust value may. The young
//! ones are listed, so that a minor collection can run the destructors of those that it has not moved.

use std::any::TypeId;
use std::rc::Rc;

use super::Heap;
use super::evacuate::Evacuation;
use super::old::{NATIVE_BYTES, NATIVE_WORDS};
use crate::layout::{self, Kind, OBJECT_TAG, WORD};
use crate::value::{NativeLayout, Value};
use crate::window::{Buffer, Window, Windowed};

/// # Safety
/// `object` must be a native object that holds a `T`, and that is never used again.
unsafe fn drop_value<T>(object: *mut NativeLayout<()>) {
    // SAFETY: the caller's promise.
    unsafe { object.cast::<NativeLayout<T>>().drop_in_place() }
}

/// # Safety
/// `object` must point at a native object that is never used again, or at zeros.
pub unsafe fn finalise(object: *mut NativeLayout<()>) {
    // SAFETY: the caller's promise, and the function is the one for the object's type.
    unsafe { (*object).drop.into_iter().for_each(|drop| drop(object)) }
}

impl Heap {
    /// Wraps a Rust value, which is dropped when collected. It must hold no Scheme values.
    pub fn native<T: 'static>(&self, value: T) -> Value {
        self.native_with(value, Window::none())
    }

    /// The same for a port, whose window native code may use.
    pub fn port<B: Buffer + 'static>(&self, port: Rc<Windowed<B>>) -> Value {
        let window = &raw const port.window;
        self.native_with(port, window)
    }

    fn native_with<T: 'static>(&self, value: T, window: *const Window) -> Value {
        const { assert!(size_of::<NativeLayout<T>>() <= NATIVE_WORDS * WORD && align_of::<T>() <= WORD, "box it") };
        let header = layout::header(Kind::Native, size_of::<NativeLayout<T>>() / WORD - 1);
        // It takes more room than it needs, so that what it owns brings on a collection in time.
        let start = self.bump(NATIVE_BYTES / WORD).unwrap_or_else(|| {
            self.count_born_old(NATIVE_BYTES);
            self.old.borrow_mut().allocate(|old| old.native())
        });
        let native =
            NativeLayout { header, window, drop: Some(drop_value::<T>), type_id: TypeId::of::<T>(), value };
        // SAFETY: there is room for it, as asserted, and then it is a native object.
        let native = unsafe {
            start.cast::<NativeLayout<T>>().write(native);
            Value::from_bits(start as u64 | OBJECT_TAG)
        };
        if self.is_young(native) {
            self.young_natives.borrow_mut().push(native);
        }
        native
    }

    /// Once `evacuation` has moved all that is alive.
    pub(super) fn finalise_young(&self, evacuation: &Evacuation) {
        self.young_natives.borrow_mut().retain_mut(|native| match evacuation.survivor(*native) {
            Some(moved) => {
                *native = moved;
                self.is_young(moved)
            }
            None => {
                // SAFETY: nothing has reached it.
                unsafe { finalise(native.address() as *mut _) };
                false
            }
        });
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        // SAFETY: the nursery is still there, and no value is used after this.
        self.young_natives
            .take()
            .into_iter()
            .for_each(|native| unsafe { finalise(native.address() as *mut _) });
    }
}
