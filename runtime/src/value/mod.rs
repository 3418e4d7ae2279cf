//! The one value representation. [`crate::layout`] gives the bits.
//!
//! A `Value` is a plain word, not a root. It is valid until the next safepoint, where young objects
//! move and unreachable ones are freed. Only the interpreter's loop reaches safepoints, and builtins
//! never do, so a builtin may hold values freely. Whatever outlives a builtin belongs in the heap,
//! on the Scheme stack or in a [`crate::heap::Root`]. Every dereference in this module rests on that
//! rule, which is why `Value` does not leave this crate.

mod dispatch;
mod views;

pub use dispatch::Dispatch;
pub use views::{Bytevector, Closure, NativeLayout, Object, Pair, Str, Symbol, copy_cells, is_ascii};

use boxwood_frontend::number::{FIXNUM_MAX, FIXNUM_MIN};

use crate::layout::{self, TAG_BITS, TAG_MASK};

/// A Scheme value. `==` compares the words, which for all but boxed floats is `eq?`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

impl Value {
    pub const FALSE: Value = Value(layout::FALSE);
    pub const TRUE: Value = Value(layout::TRUE);
    pub const NIL: Value = Value(layout::NIL);
    pub const UNSPECIFIED: Value = Value(layout::UNSPECIFIED);
    pub const EOF: Value = Value(layout::EOF);
    pub const UNASSIGNED: Value = Value(layout::UNASSIGNED);
    pub const FAULT: Value = Value(layout::FAULT);
    pub const ZERO: Value = Value(0);

    /// # Safety
    /// If `bits` has a pointer's tag, it must point at a live object of that type.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.0 & 1 != 0
    }

    /// The untagged address of a pointer.
    #[inline(always)]
    pub const fn address(self) -> usize {
        (self.0 & !TAG_MASK) as usize
    }

    #[inline(always)]
    pub const fn boolean(boolean: bool) -> Value {
        if boolean { Value::TRUE } else { Value::FALSE }
    }

    /// `eq?`. Native code unboxes floats and boxes them again, so two boxes with the same bits are one float.
    #[inline(always)]
    pub fn is_eq(self, other: Value) -> bool {
        let have_same_bits =
            |left: f64| other.as_boxed_float().is_some_and(|right| left.to_bits() == right.to_bits());
        self == other || self.as_boxed_float().is_some_and(have_same_bits)
    }

    /// Whether a conditional takes its first branch.
    #[inline(always)]
    pub const fn is_true(self) -> bool {
        self.0 != layout::FALSE
    }

    #[inline(always)]
    pub const fn as_boolean(self) -> Option<bool> {
        if self.0 == layout::TRUE || self.0 == layout::FALSE { Some(self.is_true()) } else { None }
    }

    /// The fixnum for an integer that is known to fit.
    #[inline(always)]
    pub const fn fixnum(integer: i64) -> Value {
        debug_assert!(FIXNUM_MIN <= integer && integer <= FIXNUM_MAX);
        Value((integer << TAG_BITS) as u64)
    }

    /// The fixnum for a length or an index.
    #[inline(always)]
    pub const fn index(index: usize) -> Value {
        Value::fixnum(index as i64)
    }

    #[inline(always)]
    pub const fn checked_fixnum(integer: i64) -> Option<Value> {
        if FIXNUM_MIN <= integer && integer <= FIXNUM_MAX { Some(Value::fixnum(integer)) } else { None }
    }

    #[inline(always)]
    pub const fn is_fixnum(self) -> bool {
        self.tag() == layout::FIXNUM_TAG
    }

    #[inline(always)]
    pub const fn as_fixnum(self) -> Option<i64> {
        if self.is_fixnum() { Some(self.0 as i64 >> TAG_BITS) } else { None }
    }

    /// A fixnum that is not negative.
    #[inline(always)]
    pub const fn as_index(self) -> Option<usize> {
        if self.is_fixnum() && self.0 as i64 >= 0 { Some((self.0 >> TAG_BITS) as usize) } else { None }
    }

    #[inline(always)]
    pub const fn char(character: char) -> Value {
        Value((character as u64) << layout::CHAR_SHIFT | layout::CHAR_TAG)
    }

    #[inline(always)]
    pub const fn as_char(self) -> Option<char> {
        if self.0 as u8 != layout::CHAR_TAG as u8 {
            return None;
        }
        // SAFETY: a word with this low byte is only ever made from a `char`, in either tier.
        Some(unsafe { char::from_u32_unchecked((self.0 >> layout::CHAR_SHIFT) as u32) })
    }

    /// The self-tagged form of a float, if it has one. [`crate::heap::Heap::float`] takes any float.
    #[inline(always)]
    pub const fn immediate_float(float: f64) -> Option<Value> {
        let bits = float.to_bits().rotate_left(layout::FLOAT_ROTATION);
        let bits = bits.wrapping_add(layout::FLOAT_BIAS).rotate_right(1);
        if bits & layout::FLOAT_MASK == layout::FLOAT_TAG { Some(Value(bits)) } else { None }
    }

    /// A float, whether self-tagged or boxed.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.0 & layout::FLOAT_MASK == layout::FLOAT_TAG {
            let bits = self.0.rotate_left(1).wrapping_sub(layout::FLOAT_BIAS);
            Some(f64::from_bits(bits.rotate_right(layout::FLOAT_ROTATION)))
        } else {
            self.as_boxed_float()
        }
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(boolean: bool) -> Value {
        Value::boolean(boolean)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_floats_are_immediate_and_keep_their_bits() {
        for float in [0.0, -0.0, 1.0, -2.5, 6e-39, 6.7e38, f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
            let value = Value::immediate_float(float).unwrap();
            assert_eq!(value.as_float().unwrap().to_bits(), float.to_bits());
            assert!(!value.is_pointer() && !value.is_fixnum());
        }
        assert_eq!(Value::immediate_float(1e-50), None);
        assert_eq!(Value::immediate_float(1e50), None);
    }

    #[test]
    fn fixnums_end_at_sixty_one_bits() {
        assert_eq!(Value::checked_fixnum(FIXNUM_MIN).unwrap().as_fixnum(), Some(FIXNUM_MIN));
        assert_eq!(Value::checked_fixnum(FIXNUM_MAX + 1), None);
        assert_eq!(Value::fixnum(-1).as_index(), None);
    }
}
