//! Typed views of heap objects. Each is made by a checked downcast from a [`Value`], so its
//! address is that of a live object of its type.

use std::any::TypeId;
use std::cell::Cell;
use std::slice;

use super::{Dispatch, Value};
use crate::layout::{self, Kind, WORD};
use crate::window::Window;

macro_rules! views {
    ($($(#[$doc:meta])* $view:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $view(Value);

        impl From<$view> for Value {
            #[inline(always)]
            fn from(view: $view) -> Value {
                view.0
            }
        }
    )*};
}

views! {
    /// A pair or a mutable pair.
    Pair;
    /// A procedure: its template and the values that it captured.
    Closure;
    /// An object whose fields are all values: a vector, a box, a record and so on.
    Object;
    Str;
    Bytevector;
    Symbol;
}

/// A Rust value in the heap. It must hold no Scheme values.
#[repr(C)]
pub struct NativeLayout<T> {
    pub header: u64,
    pub window: *const Window,
    /// Drops the value.
    pub drop: Option<unsafe fn(*mut NativeLayout<()>)>,
    pub type_id: TypeId,
    pub value: T,
}

impl Value {
    /// Shows the values in a pair, a closure or an object. Anything else has none.
    pub(crate) fn with_fields<R>(self, visit: impl FnOnce(&[Cell<Value>]) -> R) -> R {
        match (self.as_either_pair(), self.as_closure(), self.kind().and_then(|kind| self.as_object(kind))) {
            (Some(pair), ..) => visit(pair.cells()),
            (_, Some(closure), _) => visit(closure.cells()),
            (.., Some(object)) => visit(object.cells()),
            _ => visit(&[]),
        }
    }

    /// The header, for a value that has one.
    #[inline(always)]
    pub fn header(self) -> Option<u64> {
        // SAFETY: a value with the object tag points at a header.
        (self.tag() == layout::OBJECT_TAG)
            .then(|| unsafe { *(self.untagged(layout::OBJECT_TAG) as *const u64) })
    }

    #[inline(always)]
    fn untagged(self, tag: u64) -> usize {
        (self.bits() - tag) as usize
    }

    /// The kind, for a value that has a header.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        // SAFETY: every header is made by `layout::header`, so its low byte is a `Kind`.
        self.header().map(|header| unsafe { std::mem::transmute::<u8, Kind>(header as u8) })
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.kind() == Some(kind)
    }

    #[inline(always)]
    pub fn as_pair(self) -> Option<Pair> {
        (self.tag() == layout::PAIR_TAG).then_some(Pair(self))
    }

    #[inline(always)]
    pub fn as_mutable_pair(self) -> Option<Pair> {
        (self.tag() == layout::MUTABLE_PAIR_TAG).then_some(Pair(self))
    }

    /// Whether it is a pair or a mutable pair, the two types that are two values with no header.
    #[inline(always)]
    pub fn is_either_pair(self) -> bool {
        matches!(self.tag(), layout::PAIR_TAG | layout::MUTABLE_PAIR_TAG)
    }

    #[inline(always)]
    pub fn as_either_pair(self) -> Option<Pair> {
        self.is_either_pair().then_some(Pair(self))
    }

    #[inline(always)]
    pub fn as_closure(self) -> Option<Closure> {
        (self.tag() == layout::CLOSURE_TAG).then_some(Closure(self))
    }

    /// An object of `kind`, if that is a kind whose fields are values.
    #[inline(always)]
    pub fn as_object(self, kind: Kind) -> Option<Object> {
        (kind as u64 & layout::RAW_BIT == 0 && self.is(kind)).then_some(Object(self))
    }

    /// The type of a record.
    pub fn record_type(self) -> Option<Object> {
        self.as_object(Kind::Record)?.get(0).as_object(Kind::RecordType)
    }

    #[inline(always)]
    pub fn as_vector(self) -> Option<Object> {
        self.as_object(Kind::Vector)
    }

    #[inline(always)]
    pub fn as_string(self) -> Option<Str> {
        self.is(Kind::String).then_some(Str(self))
    }

    #[inline(always)]
    pub fn as_bytevector(self) -> Option<Bytevector> {
        self.is(Kind::Bytevector).then_some(Bytevector(self))
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.is(Kind::Symbol).then_some(Symbol(self))
    }

    #[inline]
    pub(crate) fn as_boxed_float(self) -> Option<f64> {
        // SAFETY: a flonum's one element is an `f64`.
        self.is(Kind::Flonum).then(|| unsafe { self.elements::<f64>()[0] })
    }

    /// Whether a bignum is negative, and its magnitude, least significant word first.
    #[inline]
    pub fn as_bignum(&self) -> Option<(bool, &[u64])> {
        let negative = match self.kind()? {
            Kind::PositiveBignum => false,
            Kind::NegativeBignum => true,
            _ => return None,
        };
        // SAFETY: a bignum's elements are words, and never change.
        Some((negative, unsafe { self.elements() }))
    }

    /// An integer from 0 to 2^128 - 1.
    #[inline]
    pub fn as_wide(self) -> Option<u128> {
        match self.as_bignum() {
            None => self.as_index().map(|natural| natural as u128),
            Some((false, &[low])) => Some(low.into()),
            Some((false, &[low, high])) => Some(u128::from(high) << u64::BITS | u128::from(low)),
            Some(_) => None,
        }
    }

    /// The Rust value that `Heap::native` stored, if it is a `T`.
    #[inline]
    pub fn as_native<T: 'static>(&self) -> Option<&T> {
        if !self.is(Kind::Native) {
            return None;
        }
        // SAFETY: every `NativeLayout<_>` starts with the same header and type fields, being `repr(C)`.
        let type_id = unsafe { (*(self.address() as *const NativeLayout<()>)).type_id };
        // SAFETY: the type field says that this is a `NativeLayout<T>`, which is never borrowed mutably.
        (type_id == TypeId::of::<T>())
            .then(|| unsafe { &(*(self.address() as *const NativeLayout<T>)).value })
    }

    /// # Safety
    /// The value must have a header, and elements of type `T`.
    #[inline(always)]
    unsafe fn elements<T>(&self) -> &[T] {
        let start = self.untagged(layout::OBJECT_TAG);
        // SAFETY: the header gives the number of elements that follow it.
        unsafe {
            let length = *(start as *const u64) >> layout::LENGTH_SHIFT;
            slice::from_raw_parts((start + WORD) as *const T, length as usize)
        }
    }
}

impl Pair {
    /// # Safety
    /// `value` must be a pair.
    #[inline(always)]
    pub(crate) unsafe fn new_unchecked(value: Value) -> Pair {
        Pair(value)
    }

    #[inline(always)]
    pub(crate) fn cells(&self) -> &[Cell<Value>; 2] {
        // SAFETY: a pair is two values.
        unsafe { &*(self.0.address() as *const [Cell<Value>; 2]) }
    }

    #[inline(always)]
    pub fn car(self) -> Value {
        self.cells()[0].get()
    }

    #[inline(always)]
    pub fn cdr(self) -> Value {
        self.cells()[1].get()
    }
}

impl Closure {
    #[inline(always)]
    pub(crate) fn dispatch(self) -> *const Dispatch {
        // SAFETY: a closure starts with this pointer.
        unsafe { *(self.0.untagged(layout::CLOSURE_TAG) as *const *const Dispatch) }
    }

    #[inline(always)]
    pub(crate) fn cells(&self) -> &[Cell<Value>] {
        let start = self.0.untagged(layout::CLOSURE_TAG) + WORD;
        // SAFETY: the template gives the number of values that follow the pointer to it.
        unsafe { slice::from_raw_parts(start as *const Cell<Value>, (*self.dispatch()).capture_count) }
    }

    #[inline(always)]
    pub fn capture(self, index: usize) -> Value {
        self.cells()[index].get()
    }
}

impl Object {
    /// # Safety
    /// `value` must be an object whose fields are values.
    #[inline(always)]
    pub(crate) unsafe fn new_unchecked(value: Value) -> Object {
        Object(value)
    }

    #[inline(always)]
    pub(crate) fn cells(&self) -> &[Cell<Value>] {
        // SAFETY: this view is only made for kinds whose elements are values.
        unsafe { self.0.elements() }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.cells().len()
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        self.cells()[index].get()
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + '_ {
        self.cells().iter().map(Cell::get)
    }
}

impl Str {
    #[inline(always)]
    pub fn chars(&self) -> &[Cell<char>] {
        // SAFETY: a string's elements are code points, and both tiers store only `char`s.
        unsafe { self.0.elements() }
    }

    pub fn to_text(self) -> String {
        let bytes = is_ascii(self.chars()).then(|| self.chars().iter().map(|it| it.get() as u8).collect());
        let ascii = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
        ascii.unwrap_or_else(|| self.chars().iter().map(Cell::get).collect())
    }
}

impl Bytevector {
    #[inline(always)]
    pub fn bytes(&self) -> &[Cell<u8>] {
        // SAFETY: a bytevector's elements are bytes.
        unsafe { self.0.elements() }
    }

    pub fn to_vec(self) -> Vec<u8> {
        self.bytes().iter().map(Cell::get).collect()
    }
}

impl Symbol {
    #[inline]
    pub fn name(&self) -> &str {
        // SAFETY: a symbol's elements are the bytes of the `str` that it was made from, and never change.
        unsafe { std::str::from_utf8_unchecked(self.0.elements()) }
    }
}

/// Copies between slices of one length, which may overlap. Values need the barrier afterwards.
#[inline]
pub fn copy_cells<T: Copy>(target: &[Cell<T>], source: &[Cell<T>]) {
    assert_eq!(target.len(), source.len());
    // SAFETY: both slices are valid for this length, and cells may be written through shared references.
    unsafe { std::ptr::copy(source.as_ptr(), target.as_ptr().cast_mut(), source.len()) }
}

/// Has no early exit, so that it is vectorised.
#[inline]
pub fn is_ascii(chars: &[Cell<char>]) -> bool {
    chars.iter().fold(0, |bits, character| bits | character.get() as u32) < 0x80
}
