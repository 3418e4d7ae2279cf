//! Exponentials, logarithms and trigonometry over the whole complex plane.
//!
//! A result is exact only at the one exact argument where it is rational, such as `(exp 0)`. An argument
//! with no zero part to pick the side of a cut takes the side that the formulas of R7RS give.

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;

use super::arithmetic::{self, abs};
use super::complex::{from_float_complex, squared_magnitude};
use super::convert::{to_float, to_float_complex};
use super::inspect::{self, complex_parts, is_exact, is_exact_rational, is_real};
use super::integer::{ONE, TWO};
use super::{compare, plane, rational};
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;

pub fn exp(heap: &Heap, value: Value) -> Result<Value> {
    real_on_reals(heap, value, ONE, f64::exp, plane::exp)
}

pub fn sin(heap: &Heap, value: Value) -> Result<Value> {
    real_on_reals(heap, value, Value::ZERO, f64::sin, plane::sin)
}

pub fn cos(heap: &Heap, value: Value) -> Result<Value> {
    real_on_reals(heap, value, ONE, f64::cos, plane::cos)
}

pub fn tan(heap: &Heap, value: Value) -> Result<Value> {
    real_on_reals(heap, value, Value::ZERO, f64::tan, plane::tan)
}

#[inline(always)]
fn real_on_reals(
    heap: &Heap,
    value: Value,
    at_zero: Value,
    real: impl Fn(f64) -> f64,
    complex: impl Fn(Complex64) -> Complex64,
) -> Result<Value> {
    if value == Value::ZERO {
        Ok(at_zero)
    } else if is_real(value) {
        Ok(heap.float(real(to_float(value))))
    } else {
        Ok(from_float_complex(heap, complex(to_float_complex(value)?)))
    }
}

pub fn asin(heap: &Heap, value: Value) -> Result<Value> {
    real_up_to_one(heap, value, Value::ZERO, f64::asin, plane::asin)
}

pub fn acos(heap: &Heap, value: Value) -> Result<Value> {
    real_up_to_one(heap, value, ONE, f64::acos, plane::acos)
}

#[inline(always)]
fn real_up_to_one(
    heap: &Heap,
    value: Value,
    zero_at: Value,
    real: impl Fn(f64) -> f64,
    complex: impl Fn(Complex64) -> Complex64,
) -> Result<Value> {
    if value == zero_at {
        return Ok(Value::ZERO);
    }
    let mut z = to_float_complex(value)?;
    if is_real(value) {
        if z.re.abs() <= 1.0 || z.re.is_nan() {
            return Ok(heap.float(real(z.re)));
        }
        z.im = 0f64.copysign(-z.re);
    }
    Ok(from_float_complex(heap, complex(z)))
}

pub fn atan(heap: &Heap, arguments: &[Value]) -> Result<Value> {
    let value = arguments[0];
    if let Some(&x) = arguments.get(1) {
        return atan2(heap, inspect::real(value)?, inspect::real(x)?);
    }
    let Some((Value::ZERO, imaginary)) = complex_parts(value) else {
        return real_on_reals(heap, value, Value::ZERO, f64::atan, plane::atan);
    };
    if abs(heap, imaginary)? == ONE {
        return Err(Fault::error("undefined for", arguments));
    }
    let y = to_float(imaginary);
    Ok(from_float_complex(heap, plane::atan(Complex64::new(0f64.copysign(y), y))))
}

/// The angle of the point with the real coordinates `x` and `y`.
pub fn atan2(heap: &Heap, mut y: Value, mut x: Value) -> Result<Value> {
    if is_exact_rational(y) && is_exact_rational(x) {
        if y == Value::ZERO && x == Value::ZERO {
            return Err(Fault::error("undefined for", &[y, x]));
        } else if y == Value::ZERO && rational::sign(x).is_gt() {
            return Ok(Value::ZERO);
        } else if rational::beyond_floats(y).or(rational::beyond_floats(x)).is_some() {
            let scale = rational::add(heap, abs(heap, y)?, abs(heap, x)?)?;
            (y, x) = (rational::divide(heap, y, scale)?, rational::divide(heap, x, scale)?);
        }
    }
    Ok(heap.float(to_float(y).atan2(to_float(x))))
}

pub fn log(heap: &Heap, arguments: &[Value]) -> Result<Value> {
    let value = arguments[0];
    let Some(&base) = arguments.get(1) else { return natural_log(heap, value) };
    // Dividing two logarithms would make `(log 1000 10)` fall just short of 3.
    let float = Some(value).filter(|&value| is_real(value) && value != ONE).map(to_float);
    match float.filter(|&float| float.is_normal() && float > 0.0) {
        Some(float) if compare::equal(heap, base, TWO)? => Ok(heap.float(float.log2())),
        Some(float) if compare::equal(heap, base, Value::fixnum(10))? => Ok(heap.float(float.log10())),
        _ => arithmetic::divide(heap, natural_log(heap, value)?, natural_log(heap, base)?),
    }
}

fn natural_log(heap: &Heap, value: Value) -> Result<Value> {
    if value == ONE {
        Ok(Value::ZERO)
    } else if is_real(value) && (to_float(value).is_sign_positive() || to_float(value).is_nan()) {
        Ok(heap.float(log_of_magnitude(value)))
    } else {
        Ok(from_float_complex(heap, complex_log(heap, value)?))
    }
}

/// The logarithm of any number, however far beyond the range of floats.
pub fn complex_log(heap: &Heap, value: Value) -> Result<Complex64> {
    match complex_parts(inspect::number(value)?) {
        None => Ok(Complex64::new(
            log_of_magnitude(value),
            if to_float(value).is_sign_negative() { PI } else { 0.0 },
        )),
        Some((real, imaginary)) if is_exact(value) => {
            let squared = squared_magnitude(heap, (real, imaginary))?;
            Ok(Complex64::new(log_of_magnitude(squared) / 2.0, to_float(atan2(heap, imaginary, real)?)))
        }
        Some(_) => Ok(plane::log(to_float_complex(value)?)),
    }
}

fn log_of_magnitude(real: Value) -> f64 {
    match is_exact_rational(real).then(|| rational::beyond_floats(real)).flatten() {
        Some((scaled, shift)) => scaled.abs().ln() + shift as f64 * LN_2,
        None => to_float(real).abs().ln(),
    }
}
