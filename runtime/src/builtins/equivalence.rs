//! `eq?`, `eqv?`, `equal?` and booleans.
//!
//! `equal?` follows Adams and Dybvig, "Efficient Nondestructive Equality Checking for Trees and
//! Graphs" (2008). It alternates between long stretches of plain comparison and short ones that
//! record, in a union-find structure, which objects it has assumed equal. So trees cost little more
//! than a plain walk, while cycles and shared structure take time in proportion to their size.

use std::cell::Cell;

use boxwood_frontend::primitive::Primitive;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arguments::{boolean, chain};
use super::{Table, numbers};
use crate::context::Context;
use crate::fault::Result;
use crate::language::Equality;
use crate::layout::Kind;
use crate::value::{Object, Value};

pub const TABLE: Table = &[
    (Primitive::IsEq, |_, arguments| Ok(arguments[0].is_eq(arguments[1]).into())),
    (Primitive::IsEqv, |_, arguments| Ok(eqv(arguments[0], arguments[1]).into())),
    (Primitive::IsEqual, |context, arguments| equal(context, arguments[0], arguments[1]).map(Value::from)),
    (Primitive::Not, |_, arguments| Ok((arguments[0] == Value::FALSE).into())),
    (Primitive::IsBoolean, |_, arguments| Ok(arguments[0].as_boolean().is_some().into())),
    (Primitive::BooleanEqual, |_, arguments| chain(arguments, boolean, bool::eq)),
    (Primitive::IsProcedure, |_, arguments| Ok(arguments[0].as_closure().is_some().into())),
];

/// The mean number of fields compared between two recording stretches.
const PLAIN_STEPS: isize = 1024;
/// A recording stretch ends once this many objects in a row were new to it.
const RECORDED_STEPS: isize = 16;
/// A longer vector is always recorded, which costs little beside comparing it.
const GREATEST_PLAIN_LENGTH: usize = 256;

#[inline(always)]
pub fn eqv(a: Value, b: Value) -> bool {
    a == b || (has_eqv_twins(a) && numbers::eqv(a, b))
}

/// Whether something other than `value` itself can be `eqv?` to it: a number in the heap, or a NaN.
#[inline(always)]
pub fn has_eqv_twins(value: Value) -> bool {
    use Kind::{Complex, Flonum, NegativeBignum, PositiveBignum, Ratio};
    matches!(value.kind(), Some(Flonum | PositiveBignum | NegativeBignum | Ratio | Complex))
        || value.as_float().is_some_and(f64::is_nan)
}

/// Whether something other than `value` itself can be `equal?` to it.
#[inline(always)]
pub fn has_equal_twins(value: Value) -> bool {
    value.is_either_pair() || value.kind().map_or_else(|| has_eqv_twins(value), |kind| kind != Kind::Symbol)
}

#[inline]
pub fn equal(context: &Context, a: Value, b: Value) -> Result<bool> {
    if a == b || a.tag() != b.tag() || !a.is_pointer() || a.is(Kind::Symbol) {
        return Ok(eqv(a, b));
    }
    match a.as_string().zip(b.as_string()) {
        Some((a, b)) if a.chars().len() <= GREATEST_PLAIN_LENGTH => Ok(a.chars() == b.chars()),
        _ => compare(context, a, b),
    }
}

/// Compares in blocks, with no exit inside one, so that the loop is vectorised.
#[inline]
pub fn same_elements<T: Copy + Eq>(a: &[Cell<T>], b: &[Cell<T>]) -> bool {
    let same_block = |(a, b): (&[Cell<T>], &[Cell<T>])| {
        a.iter().zip(b).fold(true, |same, (a, b)| same & (a.get() == b.get()))
    };
    a.len() == b.len() && a.chunks(128).zip(b.chunks(128)).all(same_block)
}

/// A comparison that waits for the one under way.
enum Pending {
    Values(Value, Value),
    /// The fields of two objects of one length, from this index on.
    Fields(Object, Object, usize),
}

fn compare(context: &Context, mut a: Value, mut b: Value) -> Result<bool> {
    let mut pending = SmallVec::<[Pending; 32]>::new();
    let mut assumptions = Assumptions::default();
    // Positive in a plain stretch. A recording stretch counts on downwards from zero.
    let mut fuel = PLAIN_STEPS;
    loop {
        while a != b {
            if let (Some(left), Some(right)) = (a.as_either_pair(), b.as_either_pair())
                && a.tag() == b.tag()
            {
                fuel -= 1;
                if fuel < 0 {
                    let known;
                    (known, fuel) = assumptions.record(context, a, b, fuel)?;
                    if known {
                        break;
                    }
                }
                (a, b) = (left.cdr(), right.cdr());
                if left.car() != right.car() {
                    if a != b {
                        pending.push(Pending::Values(a, b));
                    }
                    (a, b) = (left.car(), right.car());
                }
                continue;
            }
            let equality = a.is(Kind::Record).then(|| context.languages.equality(a)).flatten();
            if let Some(kind @ (Kind::Vector | Kind::Box | Kind::Record)) = a.kind()
                && (kind != Kind::Record || matches!(equality, Some(Equality::Fields)))
                && let (Some(left), Some(right)) = (a.as_object(kind), b.as_object(kind))
            {
                if left.len() != right.len() {
                    return Ok(false);
                }
                let mut known = false;
                if fuel <= 0 || left.len() > GREATEST_PLAIN_LENGTH {
                    (known, fuel) = assumptions.record(context, a, b, fuel - 1)?;
                } else {
                    fuel = (fuel - 1 - left.len() as isize).max(0);
                }
                if !known {
                    pending.push(Pending::Fields(left, right, 0));
                }
            } else if let Some(Equality::Custom { counterparts, .. }) = equality {
                let known;
                (known, fuel) = assumptions.record(context, a, b, fuel - 1)?;
                if !known {
                    let Some(parts) = counterparts(context, a, b)? else { return Ok(false) };
                    pending.extend(parts.into_iter().map(|(a, b)| Pending::Values(a, b)));
                }
            } else if !equal_leaves(context, a, b)? {
                return Ok(false);
            }
            break;
        }
        (a, b) = loop {
            match pending.pop() {
                None => return Ok(true),
                Some(Pending::Values(a, b)) => break (a, b),
                Some(Pending::Fields(left, right, start)) => {
                    if let Some(index) = (start..left.len()).find(|&at| left.get(at) != right.get(at)) {
                        if index + 1 < left.len() {
                            pending.push(Pending::Fields(left, right, index + 1));
                        }
                        break (left.get(index), right.get(index));
                    }
                }
            }
        };
    }
}

fn equal_leaves(context: &Context, a: Value, b: Value) -> Result<bool> {
    context.poll()?;
    Ok(if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
        same_elements(a.chars(), b.chars())
    } else if let (Some(a), Some(b)) = (a.as_bytevector(), b.as_bytevector()) {
        same_elements(a.bytes(), b.bytes())
    } else {
        eqv(a, b)
    })
}

/// Classes of objects that are equal unless a comparison already under way fails.
#[derive(Default)]
struct Assumptions {
    /// An object with no entry represents its class.
    parents: FxHashMap<Value, Value>,
}

impl Assumptions {
    /// Joins the classes of `a` and `b`. Gives whether they were one already, and the new fuel.
    #[inline(never)]
    fn record(&mut self, context: &Context, a: Value, b: Value, fuel: isize) -> Result<(bool, isize)> {
        context.poll()?;
        let (a, b) = (self.representative(a), self.representative(b));
        if a == b {
            // There is sharing here, so recording pays: start its stretch afresh.
            return Ok((true, 0));
        }
        self.parents.insert(a, b);
        if fuel > -RECORDED_STEPS {
            return Ok((false, fuel));
        }
        // Stretches of one length could keep step with a cycle and miss what was recorded.
        let scatter = self.parents.len().wrapping_mul(0x9e37_79b9) >> 16;
        Ok((false, PLAIN_STEPS / 2 + scatter as isize % PLAIN_STEPS))
    }

    /// Halves the path that it follows.
    fn representative(&mut self, mut object: Value) -> Value {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }
}
