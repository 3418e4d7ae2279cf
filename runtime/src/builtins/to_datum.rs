//! Heap values as the frontend's data, for `eval`.

use std::rc::Rc;

use boxwood_frontend::datum::{Datum, DatumKind, Symbol};
use boxwood_frontend::recursion::deeper;
use boxwood_frontend::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::Heap;
use crate::number::to_number;
use crate::printer::graph::{Revisits, datum_fields, find_revisited};
use crate::value::Value;

/// The datum for `value`. What has no written form stays alive as long as the datum.
///
/// Every pair or vector that occurs twice gets a label, so the datum is no larger than the value.
pub fn from_value(heap: &Heap, value: Value) -> Datum {
    let shared = find_revisited(value, datum_fields, Revisits::Shared, || true);
    FromValue { heap, shared, seen: FxHashMap::default() }.convert(value)
}

struct FromValue<'a> {
    heap: &'a Heap,
    shared: FxHashSet<Value>,
    /// What stands for an object when it occurs again: a reference, or the same atom.
    seen: FxHashMap<Value, DatumKind>,
}

impl FromValue<'_> {
    fn convert(&mut self, value: Value) -> Datum {
        nowhere(if let Some(kind) = self.seen.get(&value) {
            kind.clone()
        } else if self.shared.contains(&value) {
            let label = self.seen.len() as u64;
            self.seen.insert(value, DatumKind::Reference(label));
            DatumKind::Labelled(label, Rc::new(nowhere(self.contents(value))))
        } else {
            self.contents(value)
        })
    }

    fn contents(&mut self, value: Value) -> DatumKind {
        if value.as_pair().is_some() {
            deeper(|| self.list(value))
        } else if let Some(vector) = value.as_vector() {
            DatumKind::Vector(deeper(|| vector.iter().map(|item| self.convert(item)).collect()))
        } else {
            let atom = self.atom(value);
            self.seen.insert(value, atom.clone());
            atom
        }
    }

    fn list(&mut self, mut rest: Value) -> DatumKind {
        let mut items = Vec::new();
        while let Some(pair) = rest.as_pair().filter(|_| items.is_empty() || !self.shared.contains(&rest)) {
            items.push(self.convert(pair.car()));
            rest = pair.cdr();
        }
        DatumKind::List(items.into(), (rest != Value::NIL).then(|| Rc::new(self.convert(rest))))
    }

    fn atom(&mut self, value: Value) -> DatumKind {
        if let Some(symbol) = value.as_symbol() {
            DatumKind::Symbol(Symbol::new(&self.heap.unique_name(value, symbol.name())))
        } else if value == Value::NIL {
            DatumKind::Nil
        } else if let Some(boolean) = value.as_boolean() {
            DatumKind::Boolean(boolean)
        } else if let Some(character) = value.as_char() {
            DatumKind::Char(character)
        } else if let Some(string) = value.as_string() {
            DatumKind::String(string.to_text().into())
        } else if let Some(bytevector) = value.as_bytevector() {
            DatumKind::Bytevector(bytevector.to_vec().into())
        } else {
            to_number(value)
                .map_or_else(|| DatumKind::Opaque(Rc::new(self.heap.handle(value))), DatumKind::Number)
        }
    }
}

fn nowhere(kind: DatumKind) -> Datum {
    Datum { kind, span: Span::NOWHERE }
}
