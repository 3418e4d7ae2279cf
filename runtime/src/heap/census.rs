//! Counts the live objects by type, as a whole collection traces them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Heap;
use crate::layout::{self, Kind};
use crate::value::Value;

/// The live objects of one type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Population {
    /// Of the type, such as `pair`, or of a record type.
    pub name: String,
    /// How many there are.
    pub objects: usize,
    /// What they take in the old generation.
    pub bytes: usize,
}

#[derive(Default)]
pub enum Census {
    #[default]
    Unwanted,
    Wanted,
    /// The most bytes first.
    Taken(Vec<Population>),
}

/// A type's name, or else a record type.
type Class = Result<&'static str, Value>;

thread_local! {
    pub static IS_COUNTING: Cell<bool> = const { Cell::new(false) };
    static COUNTS: RefCell<FxHashMap<Class, [usize; 2]>> = RefCell::default();
}

/// # Safety
/// `object` must point at a closure or an object, unless it is `None` for a pair.
#[cold]
pub unsafe fn count(object: Option<*const u64>, bytes: usize) {
    // SAFETY: the first word tells a closure from an object.
    let value = object.map(|words| unsafe {
        let tag = if *words & layout::HEADER_BIT == 0 { layout::CLOSURE_TAG } else { layout::OBJECT_TAG };
        Value::from_bits(words as u64 | tag)
    });
    let class = match value {
        Some(value) if let Some(record_type) = value.record_type() => Err(record_type.get(0)),
        Some(value) => Ok(value.kind().map_or("procedure", name_of)),
        None => Ok("pair"),
    };
    COUNTS.with_borrow_mut(|counts| {
        let [objects, all_bytes] = counts.entry(class).or_default();
        (*objects, *all_bytes) = (*objects + 1, *all_bytes + bytes);
    });
}

fn name_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Vector => "vector",
        Kind::Box => "box",
        Kind::Record => "record",
        Kind::RecordType => "record-type",
        Kind::Ratio => "ratio",
        Kind::Complex => "complex",
        Kind::Values => "values",
        Kind::Frame => "continuation-frame",
        Kind::Error => "error-object",
        Kind::String => "string",
        Kind::Bytevector => "bytevector",
        Kind::Symbol => "symbol",
        Kind::Flonum => "float",
        Kind::PositiveBignum | Kind::NegativeBignum => "bignum",
        Kind::Native => "port-or-host-object",
        Kind::WeakBox => "weak-box",
        Kind::Ephemeron => "ephemeron",
    }
}

impl Census {
    /// Has `collect` run a whole cycle, and takes the census if it is wanted. No object may then be left young.
    pub(super) fn during(census: &RefCell<Census>, mut collect: impl FnMut()) {
        collect();
        if !matches!(*census.borrow(), Census::Wanted) {
            return;
        }
        // Counting looks at the types of records, which must have stopped moving.
        IS_COUNTING.set(true);
        collect();
        IS_COUNTING.set(false);
        let mut by_name = BTreeMap::<String, [usize; 2]>::new();
        for (class, [objects, bytes]) in COUNTS.take() {
            let name = match class.map_err(|name| name.as_symbol()) {
                Err(Some(symbol)) => symbol.name().trim_start_matches('%').to_owned(),
                class => class.unwrap_or("record").to_owned(),
            };
            let total = by_name.entry(name).or_default();
            *total = [total[0] + objects, total[1] + bytes];
        }
        let mut all: Vec<_> =
            by_name.into_iter().map(|(name, [objects, bytes])| Population { name, objects, bytes }).collect();
        all.sort_by_key(|population| std::cmp::Reverse(population.bytes));
        census.replace(Census::Taken(all));
    }
}

impl Heap {
    /// Makes the next safepoint free everything that is unreachable, and count the rest.
    pub fn request_census(&self) {
        self.census.replace(Census::Wanted);
        self.request_promotion();
        self.request_full_collection();
    }

    /// Empty unless a census has been taken since the last call.
    pub fn take_census(&self) -> Vec<Population> {
        if let Census::Taken(all) = self.census.take() { all } else { Vec::new() }
    }
}
