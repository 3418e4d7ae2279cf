//! The four operations on any numbers. An inexact operand makes the other one inexact first, unless no float
//! is near that.

use super::bignum::from_wide;
use super::complex::{self, from_float_complex, rectangular};
use super::convert::{exact, to_float};
use super::inspect::{self, as_float_complex, complex_parts, is_exact, is_exact_rational};
use super::integer::{ONE, fixnums};
use super::{compare, rational};
use crate::builtins::polling::poll;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::problem::Problem;
use crate::value::Value;

pub type Operation = fn(&Heap, Value, Value) -> Result<Value>;

/// The narrowest kind of number that holds both of two operands.
enum Operands {
    Exact,
    Floats(f64, f64),
    /// A float, and an exact number that is too large or too small to be one.
    BeyondFloats,
    /// The parts of whichever operands are not real.
    Complex(Option<(Value, Value)>, Option<(Value, Value)>),
}

#[inline(always)]
fn operands(a: Value, b: Value) -> Result<Operands> {
    if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
        return Ok(Operands::Floats(x, y));
    }
    if is_exact_rational(a) && is_exact_rational(b) {
        return Ok(Operands::Exact);
    }
    Ok(match (complex_parts(inspect::number(a)?), complex_parts(inspect::number(b)?)) {
        (None, None) => {
            let (x, y) = (to_float(a), to_float(b));
            if is_beyond_floats(a, x) || is_beyond_floats(b, y) {
                Operands::BeyondFloats
            } else {
                Operands::Floats(x, y)
            }
        }
        (x, y) => Operands::Complex(x, y),
    })
}

#[inline(always)]
fn is_beyond_floats(real: Value, rounded: f64) -> bool {
    !rounded.is_normal() && real != Value::ZERO && is_exact_rational(real)
}

/// Rounds only the result. If the float `decides` that whatever the other's size, the other counts as its sign.
#[cold]
fn beyond_floats(
    heap: &Heap,
    [a, b]: [Value; 2],
    decides: fn(f64) -> bool,
    on_rationals: Operation,
    on_floats: fn(f64, f64) -> f64,
) -> Result<Value> {
    let float_or_sign = |real: Value| real.as_float().unwrap_or_else(|| to_float(real).signum());
    Ok(heap.float(match a.as_float().or(b.as_float()).is_some_and(decides) {
        true => on_floats(float_or_sign(a), float_or_sign(b)),
        false => to_float(on_rationals(heap, exact(heap, a)?, exact(heap, b)?)?),
    }))
}

fn decides_sum(float: f64) -> bool {
    !float.is_finite()
}

fn decides_product(float: f64) -> bool {
    !float.is_finite() || float == 0.0
}

#[inline]
pub fn add(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    if let Some((x, y)) = fixnums(a, b) {
        return from_wide(heap, (x + y).into());
    }
    if let (Some(x), Some(y)) = (as_float_complex(a), as_float_complex(b)) {
        return Ok(from_float_complex(heap, x + y));
    }
    match operands(a, b)? {
        Operands::Exact => rational::add(heap, a, b),
        Operands::Floats(x, y) => Ok(heap.float(x + y)),
        Operands::BeyondFloats => beyond_floats(heap, [a, b], decides_sum, rational::add, |x, y| x + y),
        Operands::Complex(x, y) => componentwise(heap, (a, x), (b, y), add, |_, imaginary| Ok(imaginary)),
    }
}

#[inline]
pub fn subtract(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    if let Some((x, y)) = fixnums(a, b) {
        return from_wide(heap, (x - y).into());
    }
    if let (Some(x), Some(y)) = (as_float_complex(a), as_float_complex(b)) {
        return Ok(from_float_complex(heap, x - y));
    }
    match operands(a, b)? {
        Operands::Exact => rational::subtract(heap, a, b),
        Operands::Floats(x, y) => Ok(heap.float(x - y)),
        Operands::BeyondFloats => beyond_floats(heap, [a, b], decides_sum, rational::subtract, |x, y| x - y),
        Operands::Complex(x, y) => componentwise(heap, (a, x), (b, y), subtract, negate),
    }
}

/// A real operand has no imaginary part to combine, not even a zero that would change the other's
/// sign. `second_alone` gives the result's imaginary part when only the second operand has one.
fn componentwise(
    heap: &Heap,
    (a, a_parts): (Value, Option<(Value, Value)>),
    (b, b_parts): (Value, Option<(Value, Value)>),
    combine: Operation,
    second_alone: fn(&Heap, Value) -> Result<Value>,
) -> Result<Value> {
    let imaginary = match (a_parts, b_parts) {
        (Some((_, x)), Some((_, y))) => combine(heap, x, y)?,
        (Some((_, x)), None) => x,
        (None, parts) => second_alone(heap, parts.map_or(Value::ZERO, |(_, y)| y))?,
    };
    let real = combine(heap, a_parts.map_or(a, |(x, _)| x), b_parts.map_or(b, |(y, _)| y))?;
    Ok(rectangular(heap, real, imaginary))
}

#[inline]
pub fn multiply(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    if let Some((x, y)) = fixnums(a, b) {
        return from_wide(heap, i128::from(x) * i128::from(y));
    }
    if let (Some(x), Some(y)) = (as_float_complex(a), as_float_complex(b)) {
        return Ok(from_float_complex(heap, x * y));
    }
    match operands(a, b)? {
        Operands::Exact => rational::multiply(heap, a, b),
        Operands::Floats(x, y) => Ok(heap.float(x * y)),
        Operands::BeyondFloats => {
            beyond_floats(heap, [a, b], decides_product, rational::multiply, |x, y| x * y)
        }
        Operands::Complex(Some(parts), None) => each_part(heap, parts, multiply, b),
        Operands::Complex(None, Some(parts)) => each_part(heap, parts, multiply, a),
        Operands::Complex(..) => complex::multiply(heap, a, b),
    }
}

#[inline]
pub fn divide(heap: &Heap, a: Value, b: Value) -> Result<Value> {
    if let Some((x, y)) = fixnums(a, b)
        && x.checked_rem(y) == Some(0)
    {
        return from_wide(heap, (x / y).into());
    }
    match operands(a, b)? {
        _ if b == Value::ZERO => Err(division_by_zero(a, b)),
        Operands::Exact => rational::divide(heap, a, b),
        Operands::Floats(x, y) => Ok(heap.float(x / y)),
        Operands::BeyondFloats => {
            beyond_floats(heap, [a, b], decides_product, rational::divide, |x, y| x / y)
        }
        Operands::Complex(Some(parts), None) => each_part(heap, parts, divide, b),
        Operands::Complex(..) => complex::divide(heap, a, b),
    }
}

#[cold]
pub fn division_by_zero(a: Value, b: Value) -> Fault {
    Fault::of(Problem::DivisionByZero, &[a, b])
}

fn each_part(heap: &Heap, (real, imaginary): (Value, Value), scale: Operation, by: Value) -> Result<Value> {
    Ok(rectangular(heap, scale(heap, real, by)?, scale(heap, imaginary, by)?))
}

pub fn negate(heap: &Heap, value: Value) -> Result<Value> {
    if let Some(float) = value.as_float() {
        Ok(heap.float(-float))
    } else if let Some((real, imaginary)) = complex_parts(value) {
        Ok(rectangular(heap, negate(heap, real)?, negate(heap, imaginary)?))
    } else {
        rational::negate(heap, inspect::number(value)?)
    }
}

pub fn abs(heap: &Heap, value: Value) -> Result<Value> {
    match value.as_float() {
        Some(float) => Ok(heap.float(float.abs())),
        None if compare::sign(value)?.is_some_and(|sign| sign.is_lt()) => rational::negate(heap, value),
        None => Ok(value),
    }
}

#[inline]
pub fn sum(heap: &Heap, terms: &[Value]) -> Result<Value> {
    match *terms {
        [a, b] => add(heap, a, b),
        [] => Ok(Value::ZERO),
        [first, ref rest @ ..] => match fixnum_sum(terms) {
            Some(sum) => from_wide(heap, sum),
            None => fold(heap, first, rest, add, add),
        },
    }
}

fn fixnum_sum(terms: &[Value]) -> Option<i128> {
    terms.iter().map(|term| term.as_fixnum().map(i128::from)).sum()
}

#[inline]
pub fn product(heap: &Heap, factors: &[Value]) -> Result<Value> {
    match *factors {
        [a, b] => multiply(heap, a, b),
        [] => Ok(ONE),
        [first, ref rest @ ..] => fold(heap, first, rest, multiply, multiply),
    }
}

#[inline]
pub fn difference(heap: &Heap, terms: &[Value]) -> Result<Value> {
    match *terms {
        [a, b] => subtract(heap, a, b),
        [only] => negate(heap, only),
        _ => fold(heap, terms[0], &terms[1..], subtract, add),
    }
}

#[inline]
pub fn quotient(heap: &Heap, factors: &[Value]) -> Result<Value> {
    match *factors {
        [a, b] => divide(heap, a, b),
        [only] => divide(heap, ONE, only),
        _ => fold(heap, factors[0], &factors[1..], divide, multiply),
    }
}

/// Folds `step` from the left. A long run of exact operands at the start is first merged into one
/// with `merge`, which gives the same result.
fn fold(heap: &Heap, first: Value, mut rest: &[Value], step: Operation, merge: Operation) -> Result<Value> {
    const LONG: usize = 16;
    let mut result = inspect::number(first)?;
    if rest.len() >= LONG && is_exact(first) && is_exact(rest[0]) {
        let run;
        (run, rest) = rest.split_at(rest.iter().take_while(|&&operand| is_exact(operand)).count());
        result = step(heap, result, merge_balanced(heap, run, merge)?)?;
    }
    rest.iter().try_fold(result, |result, &operand| poll(heap).and_then(|()| step(heap, result, operand)))
}

/// Merges one or more operands by halves. A builtin never collects, so folding a long list into a
/// growing bignum would keep a quadratic amount of garbage.
pub fn merge_balanced(heap: &Heap, operands: &[Value], merge: Operation) -> Result<Value> {
    if let [only] = operands {
        return Ok(*only);
    }
    let (left, right) = operands.split_at(operands.len() / 2);
    let (left, right) = (merge_balanced(heap, left, merge)?, merge_balanced(heap, right, merge)?);
    poll(heap)?;
    merge(heap, left, right)
}
