//! What the interpreter has seen, for the compiler to specialise on.

use std::cell::Cell;

use super::Template;
use crate::layout::Kind;
use crate::value::Value;

/// The operands of one primitive instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Feedback(u8);

impl Feedback {
    const FIXNUM: u8 = 1;
    const FLOAT: u8 = 2;
    const BITS_PER_OPERAND: usize = 2;
    pub const FIXNUMS: Feedback = Feedback(Self::FIXNUM | Self::FIXNUM << Self::BITS_PER_OPERAND);
    pub const FLOATS: Feedback = Feedback(Self::FLOAT | Self::FLOAT << Self::BITS_PER_OPERAND);
    /// Some other operand or result: the compiler must not speculate.
    pub const GENERAL: Feedback = Feedback(0x10);
    /// A positive bignum of one or two words.
    pub const WIDE_OPERAND: Feedback = Feedback(0x20);
    pub const WIDE_RESULT: Feedback = Feedback(0x40);
    /// An operand or the result was an inexact complex number.
    pub const COMPLEX: Feedback = Feedback(0x80);

    #[inline(always)]
    pub fn with(self, other: Feedback) -> Feedback {
        Feedback(self.0 | other.0)
    }

    pub fn has(self, other: Feedback) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn saw_wide(self) -> bool {
        self.has(Feedback::WIDE_OPERAND) || self.has(Feedback::WIDE_RESULT)
    }

    /// Whether it has met anything but fixnums and floats.
    pub fn saw_other(self) -> bool {
        self.has(Feedback::GENERAL) || self.has(Feedback::COMPLEX) || self.saw_wide()
    }

    /// Whether the first or second operand has been a fixnum.
    pub fn saw_fixnum(self, operand: usize) -> bool {
        self.0 >> (operand * Self::BITS_PER_OPERAND) & Self::FIXNUM != 0
    }

    pub fn saw_float(self, operand: usize) -> bool {
        self.0 >> (operand * Self::BITS_PER_OPERAND) & Self::FLOAT != 0
    }

    #[inline]
    pub(crate) fn of(operands: &[Value]) -> Feedback {
        let bits = operands.iter().take(2).enumerate().map(|(index, operand)| match operand {
            _ if operand.is_fixnum() => Self::FIXNUM << (index * Self::BITS_PER_OPERAND),
            _ if operand.as_float().is_some() => Self::FLOAT << (index * Self::BITS_PER_OPERAND),
            _ if operand.as_wide().is_some() => Self::WIDE_OPERAND.0,
            _ if is_inexact_complex(*operand) => Self::COMPLEX.0,
            _ => Self::GENERAL.0,
        });
        Feedback(bits.fold(0, |all, bits| all | bits))
    }

    #[inline]
    pub(crate) fn of_result(result: Value) -> Feedback {
        match result {
            _ if !result.is_pointer() || result.is(Kind::Flonum) || result.is(Kind::Values) => {
                Feedback::default()
            }
            _ if is_inexact_complex(result) => Feedback::COMPLEX,
            _ if result.as_wide().is_some() => Feedback::WIDE_RESULT,
            _ => Feedback::GENERAL,
        }
    }
}

fn is_inexact_complex(value: Value) -> bool {
    value.as_object(Kind::Complex).is_some_and(|parts| parts.get(0).as_float().is_some())
}

/// How many procedures are remembered for each call.
pub const MOST_CALL_TARGETS: usize = 4;

/// The first few procedures that one call has reached, and how often. It does not keep them alive.
#[derive(Default)]
pub struct CallTargets([Cell<(Option<&'static Template>, u32)>; MOST_CALL_TARGETS]);

impl CallTargets {
    #[inline(always)]
    pub fn note(&self, callee: &'static Template) {
        let fits =
            |entry: &&Cell<(Option<&Template>, u32)>| entry.get().0.is_none_or(|it| std::ptr::eq(it, callee));
        if let Some(entry) = self.0.iter().find(fits) {
            entry.set((Some(callee), entry.get().1.wrapping_add(1)));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Template, u32)> + '_ {
        self.0.iter().map_while(|entry| Some((entry.get().0?, entry.get().1)))
    }

    pub fn retain(&self, is_live: impl Fn(&Template) -> bool) {
        let mut kept =
            self.0.each_ref().map(Cell::take).into_iter().filter(|entry| entry.0.is_some_and(&is_live));
        self.0.iter().for_each(|entry| entry.set(kept.next().unwrap_or_default()));
    }
}
