//! Conversions: between exact and inexact, and to and from text.

use boxwood_frontend::number::{Number, RADIXES};
use num_complex::Complex64;

use super::complex::rectangular;
use super::inspect::{self, is_exact, rectangular_parts};
use super::rational;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
pub use crate::number::{from_number, from_real, to_number, to_real};
use crate::value::Value;

/// The float nearest to a value that is known to be a real number.
#[inline]
pub fn to_float(real: Value) -> f64 {
    real.as_float().unwrap_or_else(|| rational::to_float(real))
}

pub fn to_float_complex(value: Value) -> Result<Complex64> {
    let (real, imaginary) = rectangular_parts(value)?;
    Ok(Complex64::new(to_float(real), to_float(imaginary)))
}

#[inline]
pub fn inexact(heap: &Heap, value: Value) -> Result<Value> {
    if let Some(fixnum) = value.as_fixnum() {
        return Ok(heap.float(fixnum as f64));
    }
    if !is_exact(value) {
        return inspect::number(value);
    }
    let (real, imaginary) = rectangular_parts(value)?;
    Ok(rectangular(heap, heap.float(to_float(real)), imaginary))
}

#[inline]
pub fn exact(heap: &Heap, value: Value) -> Result<Value> {
    if let Some(float) = value.as_float()
        && float as i64 as f64 == float
        && let Some(fixnum) = Value::checked_fixnum(float as i64)
    {
        return Ok(fixnum);
    }
    if is_exact(inspect::number(value)?) {
        return Ok(value);
    }
    let number = to_number(value).and_then(Number::into_exact);
    from_number(heap, &number.ok_or_else(|| Fault::wrong_type("a finite number", value))?)
}

pub fn number_to_string(heap: &Heap, value: Value, radix: Option<&Value>) -> Result<Value> {
    let number = to_number(value).ok_or_else(|| Fault::wrong_type("a number", value))?;
    heap.string(&number.to_text(checked_radix(radix)?))
}

pub fn string_to_number(heap: &Heap, value: Value, radix: Option<&Value>) -> Result<Value> {
    let string = value.as_string().ok_or_else(|| Fault::wrong_type("a string", value))?;
    Number::parse(&string.to_text(), checked_radix(radix)?)
        .map_or(Ok(Value::FALSE), |number| from_number(heap, &number))
}

fn checked_radix(radix: Option<&Value>) -> Result<u32> {
    let Some(&given) = radix else { return Ok(10) };
    let radix = given.as_fixnum().and_then(|radix| u32::try_from(radix).ok());
    radix
        .filter(|radix| RADIXES.contains(radix))
        .ok_or_else(|| Fault::wrong_type("a radix from 2 to 36", given))
}
