//! Arithmetic on exact integers and ratios.
//!
//! Common factors are cancelled before multiplying (Knuth, The Art of Computer Programming, section
//! 4.5.1), which keeps the gcds small. Every operand is an exact rational, and no divisor is zero.

use std::cmp::Ordering;

use super::bignum;
use super::inspect::ratio_parts;
use super::integer::{self, ONE, Toward};
use crate::fault::Result;
use crate::heap::Heap;
use crate::layout::Kind;
use crate::value::Value;

/// The numerator and the denominator.
#[inline]
pub fn parts(rational: Value) -> (Value, Value) {
    ratio_parts(rational).unwrap_or((rational, ONE))
}

/// The parts have no common factor, and the denominator is positive.
#[inline]
pub fn from_lowest_terms(heap: &Heap, numerator: Value, denominator: Value) -> Value {
    if denominator == ONE { numerator } else { heap.object(Kind::Ratio, &[numerator, denominator]) }
}

#[inline]
pub fn sign(rational: Value) -> Ordering {
    integer::sign(parts(rational).0)
}

pub fn compare(heap: &Heap, a: Value, b: Value) -> Result<Ordering> {
    let ((a, a_below), (b, b_below)) = (parts(a), parts(b));
    if integer::compare(a_below, b_below).is_eq() {
        return Ok(integer::compare(a, b));
    }
    bignum::compare_products(heap, [a, b_below], [b, a_below])
}

pub fn add(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    over_common_denominator(heap, a, b, integer::add)
}

pub fn subtract(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    over_common_denominator(heap, a, b, integer::subtract)
}

#[inline]
fn over_common_denominator(
    heap: &Heap,
    a: Value,
    b: Value,
    combine: impl Fn(&Heap, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let ((a, a_below), (b, b_below)) = (parts(a), parts(b));
    if a_below == ONE && b_below == ONE {
        return combine(heap, a, b);
    }
    let (a_only, b_only, shared) = cancel(heap, a_below, b_below)?;
    let total = combine(heap, integer::multiply(heap, a, b_only)?, integer::multiply(heap, b, a_only)?)?;
    let (numerator, shared, _) = cancel(heap, total, shared)?;
    let denominator = integer::multiply(heap, a_only, integer::multiply(heap, b_only, shared)?)?;
    Ok(from_lowest_terms(heap, numerator, denominator))
}

pub fn multiply(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    product(heap, parts(a), parts(b))
}

pub fn divide(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    product(heap, parts(a), inverted_parts(heap, b)?)
}

fn inverted_parts(heap: &Heap, rational: Value) -> Result<(Value, Value)> {
    let (numerator, denominator) = parts(rational);
    if integer::sign(numerator).is_lt() {
        return Ok((integer::negate(heap, denominator)?, integer::negate(heap, numerator)?));
    }
    Ok((denominator, numerator))
}

#[inline]
fn product(heap: &Heap, (a, a_below): (Value, Value), (b, b_below): (Value, Value)) -> Result<Value> {
    if a_below == ONE && b_below == ONE {
        return integer::multiply(heap, a, b);
    }
    let (a, b_below, _) = cancel(heap, a, b_below)?;
    let (b, a_below, _) = cancel(heap, b, a_below)?;
    Ok(from_lowest_terms(heap, integer::multiply(heap, a, b)?, integer::multiply(heap, a_below, b_below)?))
}

/// Two integers, each divided by their gcd, and that gcd.
fn cancel(heap: &Heap, a: Value, b: Value) -> Result<(Value, Value, Value)> {
    let gcd = integer::gcd(heap, a, b)?;
    let reduced = |integer| integer::quotient(heap, integer, gcd, Toward::Zero);
    Ok((reduced(a)?, reduced(b)?, gcd))
}

pub fn negate(heap: &Heap, rational: Value) -> Result<Value> {
    let (numerator, denominator) = parts(rational);
    Ok(from_lowest_terms(heap, integer::negate(heap, numerator)?, denominator))
}

/// The nearest float.
pub fn to_float(rational: Value) -> f64 {
    let Some((numerator, denominator)) = ratio_parts(rational) else {
        return rational.as_fixnum().map_or_else(|| bignum::to_float(rational), |fixnum| fixnum as f64);
    };
    match integer::fixnums(numerator, denominator) {
        // Both parts convert exactly, so the division is the only rounding.
        Some((x, y)) if x.abs().max(y) <= 1 << f64::MANTISSA_DIGITS => x as f64 / y as f64,
        _ => bignum::fraction_to_float(numerator, denominator, 0),
    }
}

/// A float near 1 in magnitude and an even power of two that scales it to `rational`, if that lies
/// outside the range where floats have their full precision.
pub fn beyond_floats(rational: Value) -> Option<(f64, isize)> {
    if rational == Value::ZERO || to_float(rational).is_normal() {
        return None;
    }
    let (numerator, denominator) = parts(rational);
    let shift = (bignum::bit_length(numerator) as isize - bignum::bit_length(denominator) as isize) & !1;
    Some((bignum::fraction_to_float(numerator, denominator, shift), shift))
}
