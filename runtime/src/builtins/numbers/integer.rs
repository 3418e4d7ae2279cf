//! Arithmetic on exact integers: machine words where they do, bignums where they do not.
//!
//! Every operand here is an exact integer, and no divisor is zero.

use std::cmp::Ordering;

use super::bignum::{self, from_wide};
use crate::fault::Result;
use crate::heap::Heap;
use crate::value::Value;

pub const ONE: Value = Value::fixnum(1);
pub const TWO: Value = Value::fixnum(2);

/// Which way a quotient is rounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Toward {
    Zero,
    NegativeInfinity,
}

#[inline(always)]
pub fn fixnums(a: Value, b: Value) -> Option<(i64, i64)> {
    a.as_fixnum().zip(b.as_fixnum())
}

#[inline]
pub fn sign(integer: Value) -> Ordering {
    compare(integer, Value::ZERO)
}

#[inline]
pub fn compare(a: Value, b: Value) -> Ordering {
    fixnums(a, b).map_or_else(|| bignum::compare(a, b), |(x, y)| x.cmp(&y))
}

#[inline]
pub fn is_odd(integer: Value) -> bool {
    match integer.as_fixnum() {
        Some(fixnum) => fixnum & 1 == 1,
        None => integer.as_bignum().is_some_and(|(_, limbs)| limbs[0] & 1 == 1),
    }
}

#[inline]
pub fn add(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    fixnums(a, b).map_or_else(|| bignum::add(heap, a, b), |(x, y)| from_wide(heap, (x + y).into()))
}

#[inline]
pub fn subtract(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    fixnums(a, b).map_or_else(|| bignum::subtract(heap, a, b), |(x, y)| from_wide(heap, (x - y).into()))
}

#[inline]
pub fn multiply(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    match fixnums(a, b) {
        Some((x, y)) => from_wide(heap, i128::from(x) * i128::from(y)),
        None if a == ONE => Ok(b),
        None if b == ONE => Ok(a),
        None => bignum::multiply(heap, a, b),
    }
}

pub fn negate(heap: &Heap, integer: Value) -> Result<Value> {
    subtract(heap, Value::ZERO, integer)
}

pub fn abs(heap: &Heap, integer: Value) -> Result<Value> {
    if sign(integer).is_lt() { negate(heap, integer) } else { Ok(integer) }
}

#[inline]
pub fn divide(heap: &Heap, a: Value, b: Value, toward: Toward) -> Result<(Value, Value)> {
    let (quotient, remainder) = match fixnums(a, b) {
        Some((x, y)) => (from_wide(heap, (x / y).into())?, Value::fixnum(x % y)),
        None => bignum::divide(heap, a, b)?,
    };
    if needs_flooring(remainder, b, toward) {
        return Ok((subtract(heap, quotient, ONE)?, add(heap, remainder, b)?));
    }
    Ok((quotient, remainder))
}

#[inline]
pub fn quotient(heap: &Heap, a: Value, b: Value, toward: Toward) -> Result<Value> {
    if b == ONE {
        Ok(a)
    } else if fixnums(a, b).is_none() && (toward == Toward::Zero || sign(a) == sign(b)) {
        bignum::quotient(heap, a, b)
    } else {
        Ok(divide(heap, a, b, toward)?.0)
    }
}

#[inline]
pub fn remainder(heap: &Heap, a: Value, b: Value, toward: Toward) -> Result<Value> {
    let remainder = match fixnums(a, b) {
        Some((x, y)) => Value::fixnum(x % y),
        None => bignum::remainder(heap, a, b)?,
    };
    if needs_flooring(remainder, b, toward) { add(heap, remainder, b) } else { Ok(remainder) }
}

/// Whether the truncating division that left `remainder` went the wrong way.
#[inline]
fn needs_flooring(remainder: Value, divisor: Value, toward: Toward) -> bool {
    toward == Toward::NegativeInfinity && sign(remainder) == sign(divisor).reverse()
}

pub fn gcd(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    match (a, b) {
        (ONE, _) | (_, ONE) => Ok(ONE),
        (Value::ZERO, other) | (other, Value::ZERO) => abs(heap, other),
        _ if let Some((x, y)) = fixnums(a, b) => {
            from_wide(heap, word_gcd(x.unsigned_abs(), y.unsigned_abs()).into())
        }
        _ => bignum::gcd(heap, a, b),
    }
}

/// One division evens out the sizes, and Stein's algorithm does the rest. Neither operand is zero.
fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b) % a.min(b));
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

pub fn lcm(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    if a == Value::ZERO {
        return Ok(a);
    }
    abs(heap, multiply(heap, quotient(heap, a, gcd(heap, a, b)?, Toward::Zero)?, b)?)
}

/// The square root, rounded down, of an integer that is not negative, and what is left over.
#[inline]
pub fn square_root(heap: &Heap, integer: Value) -> Result<(Value, Value)> {
    let Some(square) = integer.as_index() else { return bignum::square_root(heap, integer) };
    // A float's root is exact enough while the float is.
    let root = if square < 1 << 52 { (square as f64).sqrt() as usize } else { square.isqrt() };
    Ok((Value::index(root), Value::index(square - root * root)))
}

pub fn power(heap: &Heap, base: Value, exponent: usize) -> Result<Value> {
    let small = base.as_fixnum().zip(u32::try_from(exponent).ok());
    match small.and_then(|(base, exponent)| base.checked_pow(exponent)) {
        Some(power) => from_wide(heap, power.into()),
        None => bignum::power(heap, base, exponent),
    }
}
