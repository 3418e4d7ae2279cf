//! What a closure's first word points at.

use std::cell::Cell;
use std::mem::offset_of;

use super::Value;
use crate::layout::{ARITY_ENTRIES, ENTRIES_OFFSET};

/// The part of a template that the collector and native callers read. Every template starts with one.
#[repr(C)]
pub struct Dispatch {
    pub capture_count: usize,
    /// An old object that stands for the code. It is freed when no closure or frame leads to this.
    pub anchor: Cell<Value>,
    /// Where native code goes to call with each number of arguments.
    pub entries: [Cell<usize>; ARITY_ENTRIES],
}

const _: () = assert!(offset_of!(Dispatch, entries) == ENTRIES_OFFSET as usize);
