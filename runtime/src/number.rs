//! Between numbers in the heap and the frontend's, which are the ones that are parsed and printed.

use boxwood_frontend::number::{Number, Ratio, Real};
use dashu_int::{IBig, Sign};

use crate::fault::Result;
use crate::heap::Heap;
use crate::layout::Kind;
use crate::value::Value;

pub fn to_number(value: Value) -> Option<Number> {
    Some(match value.as_object(Kind::Complex) {
        Some(parts) => Number::Complex(Box::new((to_real(parts.get(0))?, to_real(parts.get(1))?))),
        None => Number::Real(to_real(value)?),
    })
}

pub fn to_real(value: Value) -> Option<Real> {
    if let Some(fixnum) = value.as_fixnum() {
        Some(Real::Fixnum(fixnum))
    } else if let Some(float) = value.as_float() {
        Some(Real::Float(float))
    } else if let Some(terms) = value.as_object(Kind::Ratio) {
        Some(Real::Ratio(Ratio::from_parts_signed(load_integer(terms.get(0)), load_integer(terms.get(1)))))
    } else {
        value.as_bignum().map(|_| Real::Big(load_integer(value)))
    }
}

#[inline]
pub fn from_number(heap: &Heap, number: &Number) -> Result<Value> {
    let (real, imaginary) = match number {
        Number::Real(real) => return from_real(heap, real),
        Number::Complex(parts) => &**parts,
    };
    // In the heap, the two parts are both exact or both floats, and the second is no exact zero.
    let parts = match (from_real(heap, real)?, from_real(heap, imaginary)?) {
        (real, Value::ZERO) => return Ok(real),
        parts if real.is_exact() == imaginary.is_exact() => parts.into(),
        _ => [real, imaginary].map(|part| heap.float(part.to_float())),
    };
    Ok(heap.object(Kind::Complex, &parts))
}

#[inline]
pub fn from_real(heap: &Heap, real: &Real) -> Result<Value> {
    match real {
        Real::Fixnum(fixnum) => Ok(Value::fixnum(*fixnum)),
        Real::Float(float) => Ok(heap.float(*float)),
        Real::Big(integer) => store_integer(heap, integer),
        Real::Ratio(ratio) if ratio.denominator().is_one() => store_integer(heap, ratio.numerator()),
        Real::Ratio(ratio) => {
            let terms = [
                store_integer(heap, ratio.numerator())?,
                store_integer(heap, ratio.denominator().as_ibig())?,
            ];
            Ok(heap.object(Kind::Ratio, &terms))
        }
    }
}

#[inline]
pub fn load_integer(integer: Value) -> IBig {
    match integer.as_bignum() {
        Some((negative, limbs)) => IBig::from_sign_words(Sign::from(negative), limbs),
        None => integer.as_fixnum().expect("an exact integer is a fixnum or a bignum").into(),
    }
}

#[inline]
pub fn store_integer(heap: &Heap, integer: &IBig) -> Result<Value> {
    if let Some(fixnum) = i64::try_from(integer).ok().and_then(Value::checked_fixnum) {
        return Ok(fixnum);
    }
    let (sign, limbs) = integer.as_sign_words();
    heap.bignum(sign == Sign::Negative, limbs)
}
