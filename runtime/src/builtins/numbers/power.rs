//! Powers and square roots, exact wherever the arguments allow.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::arithmetic::{self, division_by_zero};
use super::complex::{from_float_complex, rectangular, squared_magnitude};
use super::convert::{to_float, to_float_complex};
use super::inspect::{
    self, complex_parts, is_exact, is_exact_integer, is_exact_rational, ratio_parts, rectangular_parts,
};
use super::integer::{self, ONE, TWO, Toward};
use super::{bignum, compare, division, rational, transcendental};
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::layout::Kind;
use crate::value::Value;

/// Newton's method converges too slowly to try higher roots on every call of `expt`.
const GREATEST_EXACT_ROOT: usize = 64;

pub fn exact_integer_sqrt(heap: &Heap, value: Value) -> Result<Value> {
    if !is_exact_integer(value) || integer::sign(value).is_lt() {
        return Err(Fault::wrong_type("an exact integer that is not negative", value));
    }
    let (root, rest) = integer::square_root(heap, value)?;
    Ok(heap.object(Kind::Values, &[root, rest]))
}

#[inline]
pub fn sqrt(heap: &Heap, value: Value) -> Result<Value> {
    match value.as_float() {
        Some(float) if float < 0.0 => Ok(from_float_complex(heap, Complex64::new(0.0, (-float).sqrt()))),
        Some(float) => Ok(heap.float(float.sqrt())),
        None if is_exact_rational(value) => rational_sqrt(heap, value),
        None => complex_sqrt(heap, value),
    }
}

fn rational_sqrt(heap: &Heap, value: Value) -> Result<Value> {
    if rational::sign(value).is_lt() {
        return Ok(rectangular(heap, Value::ZERO, rational_sqrt(heap, rational::negate(heap, value)?)?));
    }
    if let Some(root) = exact_root(heap, value, 2)? {
        return Ok(root);
    }
    Ok(heap.float(match rational::beyond_floats(value) {
        Some((scaled, shift)) => times_power_of_two(scaled.sqrt(), (shift / 2) as f64),
        None => to_float(value).sqrt(),
    }))
}

/// In two steps, since the power alone may overflow where the product does not.
fn times_power_of_two(float: f64, exponent: f64) -> f64 {
    let half = (exponent / 2.0).trunc();
    float * half.exp2() * (exponent - half).exp2()
}

/// The root of an exact rational that is not negative, if it is rational too.
fn exact_root(heap: &Heap, value: Value, degree: usize) -> Result<Option<Value>> {
    let root = |part| match degree {
        2 => integer::square_root(heap, part).map(|(root, rest)| (rest == Value::ZERO).then_some(root)),
        _ => bignum::exact_root(heap, part, degree),
    };
    let (numerator, denominator) = rational::parts(value);
    let Some(numerator) = root(numerator)? else { return Ok(None) };
    Ok(root(denominator)?.map(|denominator| rational::from_lowest_terms(heap, numerator, denominator)))
}

fn complex_sqrt(heap: &Heap, value: Value) -> Result<Value> {
    let (real, imaginary) = rectangular_parts(value)?;
    if is_exact(value)
        && let Some(magnitude) = exact_root(heap, squared_magnitude(heap, (real, imaginary))?, 2)?
        && let Some(root) =
            exact_root(heap, rational::divide(heap, rational::add(heap, magnitude, real)?, TWO)?, 2)?
    {
        return Ok(rectangular(
            heap,
            root,
            rational::divide(heap, imaginary, rational::add(heap, root, root)?)?,
        ));
    }
    let mut root = super::plane::principal_sqrt(to_float_complex(value)?);
    // R7RS gives a root with no real part an imaginary part that is not negative, even below the cut.
    if root.re == 0.0 {
        root.im = root.im.abs();
    }
    Ok(from_float_complex(heap, root))
}

pub fn expt(heap: &Heap, base: Value, exponent: Value) -> Result<Value> {
    if let (Some(x), Some(y)) = (base.as_float(), exponent.as_float())
        && x > 0.0
    {
        return Ok(heap.float(x.powf(y)));
    }
    if let (Some(_), Some(count @ ..64)) = (base.as_fixnum(), exponent.as_index()) {
        return integer::power(heap, base, count);
    }
    let (base, exponent) = (inspect::number(base)?, inspect::number(exponent)?);
    if is_exact_integer(exponent) && base.as_float().is_none() {
        return integer_power(heap, base, exponent);
    }
    if is_exact(base)
        && let Some(power) = exact_power(heap, base, exponent)?
    {
        return Ok(power);
    }
    if inspect::is_real(base) && inspect::is_real(exponent) {
        return real_power(heap, base, exponent);
    }
    if compare::equal(heap, base, Value::ZERO)? {
        return power_of_zero(heap, base, exponent);
    }
    Ok(from_float_complex(
        heap,
        (transcendental::complex_log(heap, base)? * to_float_complex(exponent)?).exp(),
    ))
}

/// An exact base to a power that is not an exact integer, if the result is exact.
fn exact_power(heap: &Heap, base: Value, exponent: Value) -> Result<Option<Value>> {
    if is_exact(exponent) && base == Value::ZERO {
        return power_of_zero(heap, base, exponent).map(Some);
    }
    if is_exact(exponent) && base == ONE {
        return Ok(Some(ONE));
    }
    let Some((numerator, denominator)) = ratio_parts(exponent) else { return Ok(None) };
    let root = match denominator.as_index() {
        Some(2) => Some(sqrt(heap, base)?).filter(|&root| is_exact(root)),
        Some(degree @ ..=GREATEST_EXACT_ROOT) if is_exact_rational(base) && rational::sign(base).is_gt() => {
            exact_root(heap, base, degree)?
        }
        _ => None,
    };
    root.map(|root| integer_power(heap, root, numerator)).transpose()
}

fn power_of_zero(heap: &Heap, zero: Value, exponent: Value) -> Result<Value> {
    if compare::equal(heap, exponent, Value::ZERO)? {
        Ok(heap.float(1.0))
    } else if compare::sign(rectangular_parts(exponent)?.0)?.is_some_and(|sign| sign.is_gt()) {
        Ok(if is_exact(zero) && is_exact(exponent) { zero } else { heap.float(0.0) })
    } else {
        Err(division_by_zero(zero, exponent))
    }
}

/// Any base but a float, to an exact integer power, by multiplication.
fn integer_power(heap: &Heap, base: Value, exponent: Value) -> Result<Value> {
    if integer::sign(exponent).is_lt() {
        if base == Value::ZERO {
            return Err(division_by_zero(base, exponent));
        }
        return integer_power(heap, arithmetic::divide(heap, ONE, base)?, integer::negate(heap, exponent)?);
    }
    if exponent == Value::ZERO {
        return Ok(if is_exact(base) { ONE } else { heap.float(1.0) });
    }
    if base == Value::ZERO {
        return Ok(base);
    }
    // The powers of 1, -1, +i and -i repeat, so no exponent is too large for them.
    let (real, imaginary) = rectangular_parts(base)?;
    let is_unit = matches!(integer::fixnums(real, imaginary), Some((-1 | 1, 0) | (0, -1 | 1)));
    let exponent =
        if is_unit { integer::remainder(heap, exponent, Value::fixnum(4), Toward::Zero)? } else { exponent };
    let count = exponent.as_index().unwrap_or(usize::MAX);
    match complex_parts(base) {
        None => {
            bignum::reserve_bits(heap, size_in_bits(base).saturating_mul(count))?;
            let (numerator, denominator) = rational::parts(base);
            let numerator = integer::power(heap, numerator, count)?;
            Ok(rational::from_lowest_terms(heap, numerator, integer::power(heap, denominator, count)?))
        }
        Some((real, imaginary)) if is_exact(base) => {
            bignum::reserve_bits(
                heap,
                (size_in_bits(real) + size_in_bits(imaginary) + 1).saturating_mul(count),
            )?;
            by_squaring(heap, base, count)
        }
        Some(_) if exponent.is_fixnum() => by_squaring(heap, base, count),
        Some(_) => Ok(from_float_complex(heap, to_float_complex(base)?.powf(to_float(exponent)))),
    }
}

/// At least how many bits each further factor of `rational` adds to a power of it.
fn size_in_bits(rational: Value) -> usize {
    let (numerator, denominator) = rational::parts(rational);
    bignum::bit_length(numerator).saturating_sub(1) + bignum::bit_length(denominator) - 1
}

fn by_squaring(heap: &Heap, base: Value, count: usize) -> Result<Value> {
    let Some(top) = count.checked_ilog2() else { return Ok(ONE) };
    (0..top).rev().try_fold(base, |power, bit| {
        let square = arithmetic::multiply(heap, power, power)?;
        if count >> bit & 1 == 1 { arithmetic::multiply(heap, square, base) } else { Ok(square) }
    })
}

fn real_power(heap: &Heap, base: Value, exponent: Value) -> Result<Value> {
    let (x, y) = (to_float(base), to_float(exponent));
    let magnitude = match is_exact_rational(base).then(|| rational::beyond_floats(base)).flatten() {
        Some((scaled, shift)) => times_power_of_two(1.0, y * (shift as f64 + scaled.abs().log2())),
        None => x.abs().powf(y),
    };
    // The exponent's own parity counts, since a large odd integer rounds to an even float.
    Ok(if inspect::is_integer(exponent) {
        heap.float(if x.is_sign_negative() && division::is_odd(exponent)? { -magnitude } else { magnitude })
    } else if compare::sign(base)?.is_some_and(|sign| sign.is_lt()) && y.is_finite() {
        from_float_complex(heap, half_turns(magnitude, y))
    } else {
        heap.float(magnitude)
    })
}

/// The number at an angle of `count` times pi, with no stray real part when that is a right angle.
fn half_turns(magnitude: f64, count: f64) -> Complex64 {
    match count.rem_euclid(2.0) {
        0.5 => Complex64::new(0.0, magnitude),
        1.5 => Complex64::new(0.0, -magnitude),
        _ => Complex64::from_polar(magnitude, count % 2.0 * PI),
    }
}
