//! Looks into the hash tables of `(boxwood racket hashes)`, to print and to compare them.

use std::cell::Cell;

use boxwood_frontend::recursion::deeper;
use boxwood_runtime::extension::{Context, Counterparts, Equality, Fault, Kind, Result, Value, equal, eqv};

use super::structs::{StructType, Style, field, name_of};

/// Keys with the same code are compared by a call of their own, which a cycle could repeat for ever.
const DEEPEST_COMPARISON: u32 = 200;

thread_local! {
    static COMPARISONS: Cell<u32> = const { Cell::new(0) };
}

pub(super) const EQUALITY: Equality = Equality::Custom {
    counterparts: |context, one, other| {
        Hash::from_value(other).map_or(Ok(None), |other| Hash(one).counterparts(other, context))
    },
    parts: |table| Hash(table).entries().iter().map(|entry| (entry.code, entry.value)).collect(),
};

#[derive(Clone, Copy)]
pub struct Hash(Value);

#[derive(Clone, Copy)]
pub struct Entry {
    pub code: i64,
    pub key: Value,
    pub value: Value,
}

impl Hash {
    pub fn from_value(value: Value) -> Option<Hash> {
        (StructType::of(value)?.style() == Style::Hash).then_some(Hash(value))
    }

    fn field(self, name: &str) -> Value {
        field(self.0, name).unwrap_or(Value::FALSE)
    }

    /// `hash`, `hasheq` or `hasheqv`.
    pub fn kind(self) -> String {
        name_of(self.field("kind"))
    }

    pub fn is_mutable(self) -> bool {
        self.field("table") != Value::FALSE
    }

    fn weakness(self) -> Value {
        field(self.field("table"), "weakness").unwrap_or(Value::FALSE)
    }

    /// The entries of a mutable one. `(boxwood table)` gives their layout, as an entry that names its slots.
    fn table_entries(self) -> Option<Vec<Entry>> {
        let slots = field(self.field("table"), "entries")?.as_vector()?;
        let layout = StructType::of(self.0)?.details()?.as_vector()?;
        let place =
            |name| layout.iter().position(|slot| slot.as_symbol().is_some_and(|slot| slot.name() == name));
        let (code, key, value) = (place("code")?, place("key")?, place("value")?);
        let is_weak = self.weakness() != Value::FALSE;
        let entry = |at| {
            let (code, key) = (slots.get(at + code).as_fixnum()?, slots.get(at + key));
            if !is_weak {
                return Some(Entry { code, key, value: slots.get(at + value) });
            }
            let [key, boxed] = key.as_weak(Kind::Ephemeron)??;
            Some(Entry { code, key, value: boxed.as_object(Kind::Box)?.get(0) })
        };
        Some((0..slots.len()).step_by(layout.len()).filter_map(entry).collect())
    }

    pub fn entries(self) -> Vec<Entry> {
        let mut entries = self.table_entries().unwrap_or_default();
        let mut nodes = vec![self.field("trie")];
        while let Some(node) = nodes.pop() {
            if let Some(branches) = node.as_vector() {
                nodes.extend(branches.iter().rev());
            } else if let [Some(code), Some(key), Some(value), Some(next)] =
                ["code", "key", "value", "next"].map(|name| field(node, name))
            {
                entries.push(Entry { code: code.as_fixnum().unwrap_or_default(), key, value });
                nodes.push(next);
            }
        }
        entries
    }

    /// The pairs of keys and values that must be equal for the tables to be, unless they cannot be.
    fn counterparts(self, other: Hash, context: &Context) -> Result<Counterparts> {
        let (mut ours, mut theirs, kind) = (self.entries(), other.entries(), self.kind());
        let sort = |hash: Hash| (hash.kind(), hash.is_mutable(), hash.weakness());
        if sort(self) != sort(other) || ours.len() != theirs.len() {
            return Ok(None);
        }
        ours.sort_by_key(|entry| entry.code);
        theirs.sort_by_key(|entry| entry.code);
        let mut pairs = Vec::new();
        for entry in &ours {
            let start = theirs.partition_point(|other| other.code < entry.code);
            let candidates = &theirs[start..theirs.partition_point(|other| other.code <= entry.code)];
            let found = match candidates {
                [only] if kind == "hash" => Some(only),
                _ => find(candidates, entry.key, kind == "hash", context)?,
            };
            let Some(found) = found else { return Ok(None) };
            pairs.extend([(entry.key, found.key), (entry.value, found.value)]);
        }
        Ok(Some(pairs))
    }
}

fn find<'e>(
    entries: &'e [Entry],
    key: Value,
    by_equal: bool,
    context: &Context,
) -> Result<Option<&'e Entry>> {
    for entry in entries {
        if eqv(entry.key, key) || (by_equal && equal_keys(entry.key, key, context)?) {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}

fn equal_keys(one: Value, other: Value, context: &Context) -> Result<bool> {
    if COMPARISONS.get() == DEEPEST_COMPARISON {
        return Err(Fault::error("hash tables are nested too deeply within their own keys", &[]));
    }
    COMPARISONS.set(COMPARISONS.get() + 1);
    let same = deeper(|| equal(context, one, other));
    COMPARISONS.set(COMPARISONS.get() - 1);
    same
}
