//! Asks for memory ahead of its use. Logged slots, and the objects in a large vector, lie all over the heap, and
//! waiting for each in turn would take most of a pause.

use std::cell::Cell;

use crate::layout::WORD;
use crate::value::Value;

/// How many items ahead.
pub const DISTANCE: usize = 12;

#[inline(always)]
pub fn prefetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it is a hint, which reads nothing and is allowed for any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address as *const i8);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// What `slot` points at, with the word before it, which holds the mark of an old object.
#[inline(always)]
pub fn prefetch_target(slot: Option<&Cell<Value>>) {
    if let Some(value) = slot.map(Cell::get).filter(|value| value.is_pointer()) {
        prefetch(value.address() - WORD);
        prefetch(value.address() + WORD);
    }
}

/// The slots in order, while the targets of later ones are on their way.
#[inline(always)]
pub fn looking_ahead(slots: &[Cell<Value>]) -> impl Iterator<Item = &Cell<Value>> {
    slots.iter().enumerate().map(|(index, slot)| {
        prefetch_target(slots.get(index + DISTANCE));
        slot
    })
}
