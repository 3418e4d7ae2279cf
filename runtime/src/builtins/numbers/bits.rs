//! Exact integers as strings of bits, in two's complement.

use super::bignum::{self, Logic};
use super::inspect::is_exact_integer;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;

fn exact_integer(value: Value) -> Result<Value> {
    if is_exact_integer(value) { Ok(value) } else { Err(Fault::wrong_type("an exact integer", value)) }
}

#[inline(always)]
pub fn combine(heap: &Heap, operands: &[Value], logic: Logic) -> Result<Value> {
    let identity = Value::fixnum(if logic == Logic::And { -1 } else { 0 });
    operands.iter().try_fold(identity, |so_far, &operand| match (so_far.as_fixnum(), operand.as_fixnum()) {
        (Some(a), Some(b)) => Ok(Value::fixnum(logic.apply(a, b))),
        _ if so_far == identity => exact_integer(operand),
        _ => bignum::combine(heap, so_far, exact_integer(operand)?, logic),
    })
}

pub fn not(heap: &Heap, integer: Value) -> Result<Value> {
    combine(heap, &[integer, Value::fixnum(-1)], Logic::Xor)
}

/// To the left, or for a negative `count` to the right, rounding down.
pub fn shift(heap: &Heap, integer: Value, count: Value) -> Result<Value> {
    let (integer, count) = (exact_integer(integer)?, exact_integer(count)?);
    let count = match count.as_bignum() {
        Some((negative, _)) => [i64::MAX, -i64::MAX][usize::from(negative)],
        None => count.as_fixnum().unwrap_or_default(),
    };
    match (integer.as_fixnum(), count) {
        (Some(0), _) => Ok(integer),
        (Some(small), ..=0) => Ok(Value::fixnum(small >> (-count).min(63))),
        (Some(small), 1..=64) => bignum::from_wide(heap, i128::from(small) << count),
        _ => bignum::shift(heap, integer, count),
    }
}

/// The integer, or its complement if it is negative.
fn without_sign(heap: &Heap, integer: Value) -> Result<Value> {
    let is_negative = bignum::compare(exact_integer(integer)?, Value::ZERO).is_lt();
    if is_negative { not(heap, integer) } else { Ok(integer) }
}

/// How many bits differ from the sign.
pub fn count(heap: &Heap, integer: Value) -> Result<Value> {
    let natural = without_sign(heap, integer)?;
    Ok(Value::index(match natural.as_bignum() {
        Some((_, limbs)) => limbs.iter().map(|limb| limb.count_ones() as usize).sum(),
        None => natural.bits().count_ones() as usize,
    }))
}

pub fn length(heap: &Heap, integer: Value) -> Result<Value> {
    Ok(Value::index(bignum::bit_length(without_sign(heap, integer)?)))
}

pub fn is_set(index: usize, integer: Value) -> Result<bool> {
    let Some((negative, limbs)) = integer.as_bignum() else {
        return Ok(exact_integer(integer)?.as_fixnum().unwrap_or_default() >> index.min(63) & 1 == 1);
    };
    let place = index / u64::BITS as usize;
    let Some(&limb) = limbs.get(place) else { return Ok(negative) };
    // Negating borrows from each limb above the lowest one that is not zero.
    let word =
        if negative { (!limb).wrapping_add(limbs[..place].iter().all(|&it| it == 0).into()) } else { limb };
    Ok(word >> (index % u64::BITS as usize) & 1 == 1)
}
