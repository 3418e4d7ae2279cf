//! Racket's hash tables, as a tool may read them.

use boxwood_runtime::inspection::Value;

use super::hashes::Hash;
use super::structs::field;
use crate::registration::for_reading;

#[derive(Clone, Copy)]
pub struct HashTable(Value, Hash);

impl HashTable {
    pub fn from_value(value: Value) -> Option<HashTable> {
        Some(HashTable(value, Hash::from_value(for_reading(value))?))
    }

    /// `hash`, `hasheq` or `hasheqv`.
    pub fn kind(self) -> String {
        self.1.kind()
    }

    pub fn is_mutable(self) -> bool {
        self.1.is_mutable()
    }

    /// Its keys and values, unless it has more than `most`.
    pub fn entries(self, most: usize) -> Option<Vec<(Value, Value)>> {
        let record = for_reading(self.0);
        let counter = if self.is_mutable() { field(record, "table")? } else { record };
        let entries = (field(counter, "count")?.as_index()? <= most).then(|| self.1.entries())?;
        Some(entries.into_iter().map(|entry| (entry.key.into(), entry.value.into())).collect())
    }
}
