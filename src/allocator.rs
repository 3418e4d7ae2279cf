//! The command's allocator, which holds the old generation.

#![allow(unsafe_code)]

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Gives the system the memory that is free. Otherwise that waits for later allocations, which may never come.
pub fn release_memory() {
    // SAFETY: it takes no pointer, and may be called at any time outside the allocator itself.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
