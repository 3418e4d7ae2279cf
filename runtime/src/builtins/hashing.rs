//! Hash codes, which collections do not change. The tables that use them are written in Scheme.
//!
//! Values that are `equal?` unfold into the same tree, however they share their parts. So a code may depend on
//! nothing but that tree. All of it counts, unless a cycle makes it endless: then its start does.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use boxwood_frontend::primitive::Primitive;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::{SmallVec, smallvec};

use super::Table;
use super::polling::poll_now_and_then;
use crate::context::Context;
use crate::fault::Result;
use crate::heap::Heap;
use crate::language::Equality;
use crate::layout::{HASH_MASK, Kind, TAG_BITS};
use crate::value::{Object, Pair, Value};

pub const TABLE: Table = &[
    (Primitive::EqHash, |context, arguments| Ok(code(eq_hash(&context.heap, arguments[0])))),
    (Primitive::EqualHash, |context, arguments| equal_hash(context, arguments[0]).map(code)),
    (Primitive::PartCount, part_count),
];

/// The start of a tree is this many parts. Most keys have no more, and need no test for cycles.
const FIRST_PARTS: usize = 512;
const MOST_COUNTED_PARTS: usize = 4 << 20;
/// A part is remembered if it took this many steps, so that sharing cannot make the walk exponential.
const STEPS_WORTH_REMEMBERING: usize = 128;

fn code(bits: u64) -> Value {
    Value::fixnum((bits & HASH_MASK) as i64 >> TAG_BITS)
}

fn eq_hash(heap: &Heap, value: Value) -> u64 {
    value.as_boxed_float().map_or_else(|| heap.lasting_bits(value), f64::to_bits)
}

/// The same in every run, unless `root` holds something that is equal only to itself.
fn equal_hash(context: &Context, root: Value) -> Result<u64> {
    let (start, is_whole) = hash_start(context, root);
    Ok(if is_whole { start } else { summarise(context, root)?.map_or(start, |whole| whole.code) })
}

fn part_count(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let count = match hash_start(context, arguments[0]) {
        (_, true) => Some(FIRST_PARTS),
        _ => summarise(context, arguments[0])?.map(|whole| whole.parts),
    };
    Ok(count.filter(|&count| count <= MOST_COUNTED_PARTS).map_or(Value::FALSE, Value::index))
}

/// What `equal?` looks into.
enum Parts {
    Pair(Pair),
    /// From this field on.
    Fields(Object, usize),
    Unordered(Vec<(i64, Value)>),
}

impl Parts {
    #[inline(always)]
    fn of(context: &Context, value: Value) -> Option<Parts> {
        if let Some(pair) = value.as_either_pair() {
            return Some(Parts::Pair(pair));
        }
        match value.kind()? {
            kind @ (Kind::Vector | Kind::Box | Kind::Ratio | Kind::Complex) => {
                Some(Parts::Fields(value.as_object(kind)?, 0))
            }
            Kind::Record => Some(match context.languages.equality(value)? {
                Equality::Fields => Parts::Fields(value.as_object(Kind::Record)?, 1),
                Equality::Custom { parts, .. } => Parts::Unordered(parts(value)),
            }),
            _ => None,
        }
    }

    fn get(&self, index: usize) -> Option<Value> {
        match self {
            Parts::Pair(pair) => pair.cells().get(index).map(Cell::get),
            Parts::Fields(object, first) => object.cells().get(first + index).map(Cell::get),
            Parts::Unordered(parts) => parts.get(index).map(|&(_, value)| value),
        }
    }
}

/// A code for the first parts of `root`, and whether those are all.
fn hash_start(context: &Context, root: Value) -> (u64, bool) {
    let (mut hasher, mut room, mut is_whole) = (FxHasher::default(), FIRST_PARTS, true);
    let mut pending: SmallVec<[Value; 16]> = smallvec![root];
    while let Some(value) = pending.pop() {
        match Parts::of(context, value) {
            None => hash_leaf(&context.heap, value, &mut hasher),
            Some(Parts::Pair(pair)) if room >= 2 => {
                hasher.write_u64(value.tag());
                room -= 2;
                pending.push(pair.cdr());
                pending.push(pair.car());
            }
            Some(Parts::Fields(object, first)) => {
                let count = object.len() - first;
                if first == 0 {
                    hasher.write_usize(count);
                }
                is_whole &= count <= room;
                pending.extend(object.iter().skip(first).take(room).rev());
                room = room.saturating_sub(count);
            }
            Some(_) => is_whole = false,
        }
    }
    (hasher.finish(), is_whole)
}

#[derive(Clone, Copy)]
struct Summary {
    code: u64,
    /// It stops growing at the greatest number.
    parts: usize,
}

/// A value whose parts are being summed up.
struct Open {
    value: Value,
    parts: Parts,
    done: usize,
    so_far: Summary,
    /// The steps that it has taken, but for those in parts that are remembered.
    steps: usize,
}

impl Open {
    fn add(&mut self, part: Summary, steps: usize) {
        self.so_far.code = match &self.parts {
            Parts::Unordered(all) => {
                self.so_far.code.wrapping_add(mix(mix(1, all[self.done].0 as u64), part.code))
            }
            _ => mix(self.so_far.code, part.code),
        };
        self.so_far.parts = self.so_far.parts.saturating_add(part.parts);
        (self.done, self.steps) = (self.done + 1, self.steps + steps);
    }
}

/// Sums of these must not cancel out, so it folds the whole product.
fn mix(so_far: u64, code: u64) -> u64 {
    let product = u128::from(so_far.rotate_left(23) ^ code ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> u64::BITS) as u64
}

/// `None` if `root` has a cycle.
fn summarise(context: &Context, root: Value) -> Result<Option<Summary>> {
    let (mut path, mut remembered) = (Vec::<Open>::new(), FxHashMap::<Value, Summary>::default());
    let mut next = Some(root);
    for step in 0.. {
        poll_now_and_then(context, step)?;
        let (summary, steps) = match next {
            Some(value) if let Some(&known) = remembered.get(&value) => (known, 1),
            Some(value) if let Some(parts) = Parts::of(context, value) => {
                // An endless path repeats itself, and so comes to equal what lies half way along it.
                if path.get(path.len() / 2).is_some_and(|earlier| earlier.value == value) {
                    return Ok(None);
                }
                next = parts.get(0);
                path.push(Open {
                    value,
                    parts,
                    done: 0,
                    so_far: Summary { code: value.tag(), parts: 1 },
                    steps: 1,
                });
                continue;
            }
            Some(leaf) => {
                let mut hasher = FxHasher::default();
                hash_leaf(&context.heap, leaf, &mut hasher);
                (Summary { code: hasher.finish(), parts: 1 }, 1)
            }
            None => match path.pop().expect("a value is open") {
                Open { value, so_far, steps: STEPS_WORTH_REMEMBERING.., .. } => {
                    remembered.insert(value, so_far);
                    (so_far, 1)
                }
                Open { so_far, steps, .. } => (so_far, steps),
            },
        };
        let Some(open) = path.last_mut() else { return Ok(Some(summary)) };
        open.add(summary, steps);
        next = open.parts.get(open.done);
    }
    unreachable!("the steps do not run out")
}

#[inline(always)]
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
    hasher.write_usize(elements.len());
    elements.iter().for_each(|element| element.get().hash(hasher));
}
