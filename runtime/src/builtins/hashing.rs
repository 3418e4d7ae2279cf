//! Hash codes, which collections do not change. The tables that use them are written in Scheme.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use boxwood_frontend::primitive::Primitive;
use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};

use super::Table;
use crate::context::Context;
use crate::heap::Heap;
use crate::language::Equality;
use crate::layout::{HASH_MASK, Kind, TAG_BITS};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::EqHash, |context, arguments| Ok(code(eq_hash(&context.heap, arguments[0])))),
    (Primitive::EqualHash, |context, arguments| Ok(code(equal_hash(context, arguments[0])))),
];

/// Only this much of a value is looked at, in an order that sharing and cycles do not affect.
const MOST_PARTS: usize = 512;
/// The same for the elements of a string or a bytevector, counted from each end.
const MOST_ELEMENTS: usize = 2048;

fn code(bits: u64) -> Value {
    Value::fixnum((bits & HASH_MASK) as i64 >> TAG_BITS)
}

fn eq_hash(heap: &Heap, value: Value) -> u64 {
    value.as_boxed_float().map_or_else(|| heap.lasting_bits(value), f64::to_bits)
}

/// The same in every run, unless `root` holds something that is equal only to itself.
fn equal_hash(context: &Context, root: Value) -> u64 {
    let mut hasher = FxHasher::default();
    let mut pending: SmallVec<[Value; 16]> = smallvec![root];
    let mut room = MOST_PARTS;
    while let Some(value) = pending.pop() {
        if let Some(pair) = value.as_either_pair() {
            hasher.write_u64(value.tag());
            if room >= 2 {
                room -= 2;
                pending.extend([pair.cdr(), pair.car()]);
            }
        } else if let Some(kind @ (Kind::Vector | Kind::Box | Kind::Ratio | Kind::Complex)) = value.kind()
            && let Some(object) = value.as_object(kind)
        {
            hasher.write_usize(object.len());
            let count = object.len().min(room);
            room -= count;
            pending.extend(object.iter().take(count).rev());
        } else if let Some(record) = value.as_object(Kind::Record)
            && let Some(equality) = context.languages.equality(value)
        {
            match equality {
                Equality::Fields => {
                    let count = (record.len() - 1).min(room);
                    room -= count;
                    pending.extend(record.iter().skip(1).take(count).rev());
                }
                Equality::Custom { hash, .. } => hasher.write_i64(hash(value)),
            }
        } else {
            hash_leaf(&context.heap, value, &mut hasher);
        }
    }
    hasher.finish()
}

fn hash_leaf(heap: &Heap, value: Value, hasher: &mut FxHasher) {
    if let Some(string) = value.as_string() {
        hash_elements(string.chars(), hasher);
    } else if let Some(symbol) = value.as_symbol() {
        symbol.name().hash(hasher);
    } else if let Some(bytevector) = value.as_bytevector() {
        hash_elements(bytevector.bytes(), hasher);
    } else if let Some(float) = value.as_float() {
        hasher.write_u64(if float.is_nan() { 0 } else { float.to_bits() });
    } else if let Some(bignum) = value.as_bignum() {
        bignum.hash(hasher);
    } else {
        hasher.write_u64(heap.lasting_bits(value));
    }
}

fn hash_elements<T: Copy + Hash>(elements: &[Cell<T>], hasher: &mut FxHasher) {
    let (front, rest) = elements.split_at(elements.len().min(MOST_ELEMENTS));
    let back = &rest[rest.len().saturating_sub(MOST_ELEMENTS)..];
    hasher.write_usize(elements.len());
    front.iter().chain(back).for_each(|element| element.get().hash(hasher));
}
