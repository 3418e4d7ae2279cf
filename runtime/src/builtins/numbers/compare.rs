//! Comparisons. An exact number is compared with a float's exact value, which keeps them transitive.

use std::cmp::Ordering;

use super::convert::{exact, inexact};
use super::inspect::{self, complex_parts, ratio_parts, rectangular_parts};
use super::integer::fixnums;
use super::rational;
use crate::builtins::polling::poll;
use crate::fault::Result;
use crate::heap::Heap;
use crate::value::Value;

/// `eqv?` for two numbers. Every NaN is the same as every other, since the hardware picks their bits.
/// Other values are compared by `eq?`.
pub fn eqv(a: Value, b: Value) -> bool {
    if a == b {
        true
    } else if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
        x.to_bits() == y.to_bits() || x.is_nan() && y.is_nan()
    } else if let Some((x, y)) = ratio_parts(a).zip(ratio_parts(b)).or(complex_parts(a).zip(complex_parts(b)))
    {
        eqv(x.0, y.0) && eqv(x.1, y.1)
    } else {
        a.as_bignum().is_some_and(|bignum| b.as_bignum() == Some(bignum))
    }
}

/// How a real number compares with zero. NaN does not.
#[inline]
pub fn sign(value: Value) -> Result<Option<Ordering>> {
    Ok(match value.as_float() {
        Some(float) => float.partial_cmp(&0.0),
        None => Some(rational::sign(inspect::real(value)?)),
    })
}

#[inline]
fn compare(heap: &Heap, a: Value, b: Value) -> Result<Option<Ordering>> {
    if let Some((x, y)) = fixnums(a, b) {
        return Ok(Some(x.cmp(&y)));
    }
    match (a.as_float(), b.as_float()) {
        (Some(x), Some(y)) => Ok(x.partial_cmp(&y)),
        (None, Some(y)) => compare_with_float(heap, inspect::real(a)?, y),
        (Some(x), None) => Ok(compare_with_float(heap, inspect::real(b)?, x)?.map(Ordering::reverse)),
        (None, None) => rational::compare(heap, inspect::real(a)?, inspect::real(b)?).map(Some),
    }
}

fn compare_with_float(heap: &Heap, rational: Value, float: f64) -> Result<Option<Ordering>> {
    if !float.is_finite() {
        return Ok(0.0.partial_cmp(&float));
    }
    // Rounding never reverses an order, so only a tie needs the exact values.
    match rational::to_float(rational).partial_cmp(&float) {
        Some(Ordering::Equal) => rational::compare(heap, rational, exact(heap, heap.float(float))?).map(Some),
        order => Ok(order),
    }
}

#[inline]
pub fn equal(heap: &Heap, a: Value, b: Value) -> Result<bool> {
    if let Some((x, y)) = fixnums(a, b) {
        return Ok(x == y);
    }
    let (x, y) = (rectangular_parts(a)?, rectangular_parts(b)?);
    if inspect::is_exact(a) && inspect::is_exact(b) {
        return Ok(eqv(a, b));
    }
    Ok(compare(heap, x.0, y.0)? == Some(Ordering::Equal) && compare(heap, x.1, y.1)? == Some(Ordering::Equal))
}

#[inline]
pub fn all_equal(heap: &Heap, numbers: &[Value]) -> Result<Value> {
    all_neighbours(heap, numbers, inspect::number, |a, b| equal(heap, a, b))
}

#[inline]
pub fn ordered(heap: &Heap, reals: &[Value], holds: impl Fn(Ordering) -> bool) -> Result<Value> {
    all_neighbours(heap, reals, inspect::real, |a, b| Ok(compare(heap, a, b)?.is_some_and(&holds)))
}

/// Goes on after a failed test, so that every argument's type is checked.
#[inline(always)]
fn all_neighbours(
    heap: &Heap,
    values: &[Value],
    check: fn(Value) -> Result<Value>,
    test: impl Fn(Value, Value) -> Result<bool>,
) -> Result<Value> {
    if let [only] = values {
        check(*only)?;
    }
    if let [a, b] = *values {
        return test(a, b).map(Value::boolean);
    }
    let step = |all: bool, pair: &[Value]| poll(heap).and_then(|()| Ok(test(pair[0], pair[1])? && all));
    values.windows(2).try_fold(true, step).map(Value::boolean)
}

/// `max` or `min`: inexact if any argument is, and NaN if any argument is.
pub fn extreme(heap: &Heap, reals: &[Value], wanted: Ordering) -> Result<Value> {
    if reals.iter().all(|real| real.is_fixnum()) {
        let pick = |best: Value, next: Value| {
            if next.as_fixnum().cmp(&best.as_fixnum()) == wanted { next } else { best }
        };
        return Ok(reals.iter().copied().fold(reals[0], pick));
    }
    let mut best = inspect::real(reals[0])?;
    for &candidate in &reals[1..] {
        poll(heap)?;
        if compare(heap, candidate, best)? == Some(wanted) || candidate.as_float().is_some_and(f64::is_nan) {
            best = candidate;
        }
    }
    if reals.iter().all(|&real| inspect::is_exact_rational(real)) { Ok(best) } else { inexact(heap, best) }
}
