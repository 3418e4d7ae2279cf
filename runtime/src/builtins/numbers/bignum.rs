//! Exact integers of any size. The heap holds their limbs and dashu computes with them.
//!
//! Every operand here is an exact integer, and no divisor is zero.

use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr, BitXor};

use dashu_int::ops::{BitTest, DivRem, Gcd, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::Relaxed;

use crate::fault::Result;
use crate::heap::Heap;
pub use crate::number::{load_integer as load, store_integer as store};
use crate::value::Value;

/// A result exists twice while it moves from dashu's memory to the heap.
const COPIES: usize = 2;

/// The integer for a result that may have left the fixnums.
#[inline(always)]
pub fn from_wide(heap: &Heap, integer: i128) -> Result<Value> {
    match i64::try_from(integer).ok().and_then(Value::checked_fixnum) {
        Some(fixnum) => Ok(fixnum),
        None => {
            let magnitude = integer.unsigned_abs();
            let limbs = [magnitude as u64, (magnitude >> u64::BITS) as u64];
            heap.bignum(integer < 0, if limbs[1] == 0 { &limbs[..1] } else { &limbs })
        }
    }
}

/// The integer, if it has at most 127 bits. Hashes and random number generators live on these.
#[inline(always)]
fn to_wide(integer: Value) -> Option<i128> {
    let Some((negative, limbs)) = integer.as_bignum() else { return integer.as_fixnum().map(i128::from) };
    let magnitude = match *limbs {
        [low] => i128::from(low),
        [low, high] => i128::try_from(u128::from(high) << u64::BITS | u128::from(low)).ok()?,
        _ => return None,
    };
    Some(if negative { -magnitude } else { magnitude })
}

/// Computes without dashu, unless an operand or the result is too large for that.
#[inline(always)]
fn compute(
    heap: &Heap,
    [a, b]: [Value; 2],
    wide: impl FnOnce(i128, i128) -> Option<i128>,
    large: impl FnOnce() -> Result<IBig>,
) -> Result<Value> {
    match to_wide(a).zip(to_wide(b)).and_then(|(x, y)| wide(x, y)) {
        Some(result) => from_wide(heap, result),
        None => store(heap, &large()?),
    }
}

/// The number of bits in the magnitude.
pub fn bit_length(integer: Value) -> usize {
    match integer.as_bignum() {
        Some((_, [lower @ .., top])) => lower.len() * u64::BITS as usize + top.bit_len(),
        _ => load(integer).unsigned_abs().bit_len(),
    }
}

/// Refuses a result of `bits` bits that could never fit, before any work is done.
pub fn reserve_bits(heap: &Heap, bits: usize) -> Result<()> {
    heap.reserve(bits / 8, COPIES)
}

pub fn compare(a: Value, b: Value) -> Ordering {
    let outward = |negative: bool, order: Ordering| if negative { order.reverse() } else { order };
    match (a.as_bignum(), b.as_bignum()) {
        (Some((negative, x)), Some((other, y))) if negative == other => {
            outward(negative, x.len().cmp(&y.len()).then_with(|| x.iter().rev().cmp(y.iter().rev())))
        }
        (Some((negative, _)), _) => outward(negative, Ordering::Greater),
        (None, Some((negative, _))) => outward(negative, Ordering::Less),
        (None, None) => a.as_fixnum().cmp(&b.as_fixnum()),
    }
}

/// It makes no object, for one builtin may compare many numbers before the next collection.
pub fn compare_products(heap: &Heap, left: [Value; 2], right: [Value; 2]) -> Result<Ordering> {
    let wide = |[a, b]: [Value; 2]| to_wide(a)?.checked_mul(to_wide(b)?);
    if let Some((left, right)) = wide(left).zip(wide(right)) {
        return Ok(left.cmp(&right));
    }
    reserve_bits(heap, left.into_iter().chain(right).map(bit_length).sum())?;
    Ok((load(left[0]) * load(left[1])).cmp(&(load(right[0]) * load(right[1]))))
}

pub fn add(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    compute(heap, [a, b], i128::checked_add, || Ok(load(a) + load(b)))
}

pub fn subtract(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    compute(heap, [a, b], i128::checked_sub, || Ok(load(a) - load(b)))
}

pub fn multiply(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    compute(heap, [a, b], i128::checked_mul, || {
        reserve_bits(heap, bit_length(a) + bit_length(b))?;
        Ok(if a == b { load(a).sqr().into() } else { load(a) * load(b) })
    })
}

/// Rounds toward zero, as do [`remainder`] and [`divide`].
pub fn quotient(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    compute(heap, [a, b], i128::checked_div, || Ok(load(a) / load(b)))
}

pub fn remainder(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    compute(heap, [a, b], i128::checked_rem, || Ok(load(a) % load(b)))
}

pub fn divide(heap: &Heap, a: Value, b: Value) -> Result<(Value, Value)> {
    let (quotient, remainder) = load(a).div_rem(load(b));
    Ok((store(heap, &quotient)?, store(heap, &remainder)?))
}

/// At least one operand is not zero.
pub fn gcd(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    store(heap, load(a).gcd(load(b)).as_ibig())
}

/// The square root of the magnitude, rounded down, and what is left over.
pub fn square_root(heap: &Heap, integer: Value) -> Result<(Value, Value)> {
    let (root, rest) = load(integer).unsigned_abs().sqrt_rem();
    Ok((store(heap, root.as_ibig())?, store(heap, rest.as_ibig())?))
}

/// The root of the magnitude, if it is an integer. The degree is not zero.
pub fn exact_root(heap: &Heap, integer: Value, degree: usize) -> Result<Option<Value>> {
    let magnitude = load(integer).unsigned_abs();
    let root = magnitude.nth_root(degree);
    (root.pow(degree) == magnitude).then(|| store(heap, root.as_ibig())).transpose()
}

pub fn power(heap: &Heap, base: Value, exponent: usize) -> Result<Value> {
    reserve_bits(heap, bit_length(base).saturating_mul(exponent))?;
    store(heap, &load(base).pow(exponent))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    And,
    Or,
    Xor,
}

impl Logic {
    #[inline(always)]
    pub fn apply<T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T>>(self, a: T, b: T) -> T {
        match self {
            Logic::And => a & b,
            Logic::Or => a | b,
            Logic::Xor => a ^ b,
        }
    }
}

pub fn combine(heap: &Heap, a: Value, b: Value, logic: Logic) -> Result<Value> {
    compute(heap, [a, b], |x, y| Some(logic.apply(x, y)), || Ok(logic.apply(load(a), load(b))))
}

/// Multiplies by `2^count`, rounding down.
pub fn shift(heap: &Heap, integer: Value, count: i64) -> Result<Value> {
    let (bits, distance) = (bit_length(integer), count.unsigned_abs() as usize);
    if count < 0 {
        return store(heap, &(load(integer) >> distance.min(bits)));
    }
    reserve_bits(heap, bits + distance)?;
    store(heap, &(load(integer) << distance))
}

/// The float nearest to `integer`.
pub fn to_float(integer: Value) -> f64 {
    load(integer).to_f64().value()
}

/// The float nearest to `numerator / denominator / 2^shift`.
pub fn fraction_to_float(numerator: Value, denominator: Value, shift: isize) -> f64 {
    let numerator = load(numerator) << shift.min(0).unsigned_abs();
    let denominator: UBig = load(denominator).unsigned_abs() << shift.max(0).unsigned_abs();
    Relaxed::from_parts(numerator, denominator).to_f64().value()
}
