//! Finds the cycles and the sharing in a value, with stacks of its own.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::atoms::is_opaque;
use crate::fault::Result;
use crate::heap::Heap;
use crate::layout::Kind;
use crate::value::Value;

/// Which fields of a value a walk follows. A pair's are 0 and 1.
pub type Fields = fn(Value) -> Range<usize>;

/// The fields that are printed.
#[inline]
pub fn printed_fields(value: Value) -> Range<usize> {
    let length = |kind| value.as_object(kind).map_or(0, |object| object.len());
    match value.kind() {
        Some(kind @ (Kind::Box | Kind::Values)) => 0..length(kind),
        Some(Kind::Record) if is_opaque(value) => 0..0,
        Some(Kind::Record) => 1..length(Kind::Record),
        // The message and the irritants.
        Some(Kind::Error) => 1..3,
        _ if value.is_either_pair() => 0..2,
        _ => datum_fields(value),
    }
}

/// The fields of pairs and vectors.
#[inline]
pub fn datum_fields(value: Value) -> Range<usize> {
    0..if value.as_pair().is_some() { 2 } else { value.as_vector().map_or(0, |vector| vector.len()) }
}

#[inline]
pub fn field(value: Value, index: usize) -> Value {
    match value.as_either_pair() {
        Some(pair) if index == 0 => pair.car(),
        Some(pair) => pair.cdr(),
        None => value.kind().and_then(|kind| value.as_object(kind)).expect("it has fields").get(index),
    }
}

/// Whether printing `root` without labels would never end.
///
/// This needs no table. A walk of cyclic data as a tree descends for ever along a path that repeats,
/// and Brent's algorithm, run on that path, notices.
pub fn has_cycle(heap: &Heap, root: Value) -> Result<bool> {
    struct Visit {
        object: Value,
        fields: Range<usize>,
        depth: usize,
        /// The ancestor at the last depth that was a power of two.
        mark: Value,
    }
    let mut visit = Visit { object: root, fields: printed_fields(root), depth: 1, mark: root };
    let mut waiting = SmallVec::<[Visit; 16]>::new();
    loop {
        while let Some(index) = visit.fields.next() {
            let object = field(visit.object, index);
            let fields = printed_fields(object);
            if fields.is_empty() {
                continue;
            }
            if object == visit.mark {
                return Ok(true);
            }
            let depth = visit.depth + 1;
            let mark = if depth.is_power_of_two() { object } else { visit.mark };
            let parent = std::mem::replace(&mut visit, Visit { object, fields, depth, mark });
            if !parent.fields.is_empty() {
                waiting.push(parent);
            }
            heap.poll()?;
        }
        let Some(parent) = waiting.pop() else { return Ok(false) };
        visit = parent;
    }
}

/// Which objects need a label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revisits {
    /// Those that are met again inside themselves. Every cycle has one.
    Cyclic,
    /// All that are met more than once.
    Shared,
}

/// Walks `root` in the order of printing, asking `proceed` before each field.
pub fn find_revisited(
    root: Value,
    fields: Fields,
    wanted: Revisits,
    mut proceed: impl FnMut() -> bool,
) -> FxHashSet<Value> {
    let mut found = FxHashSet::default();
    if fields(root).is_empty() {
        return found;
    }
    let mut is_on_path = FxHashMap::from_iter([(root, true)]);
    let mut path = vec![(root, fields(root))];
    while let Some((parent, remaining)) = path.last_mut() {
        let Some(index) = remaining.next() else {
            is_on_path.insert(*parent, false);
            path.pop();
            continue;
        };
        if !proceed() {
            break;
        }
        let object = field(*parent, index);
        let inner = fields(object);
        if inner.is_empty() {
            continue;
        }
        match is_on_path.entry(object) {
            Entry::Vacant(entry) => {
                entry.insert(true);
                path.push((object, inner));
            }
            Entry::Occupied(entry) => {
                found.extend((*entry.get() || wanted == Revisits::Shared).then_some(object))
            }
        }
    }
    found
}
