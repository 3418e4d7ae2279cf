//! The frontend's data as heap values, for literals.

use std::any::Any;

use boxwood_frontend::datum::{Datum, DatumKind};
use boxwood_frontend::recursion::deeper;
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Result};
use crate::heap::{Handle, Heap};
use crate::number::from_number;
use crate::value::Value;

/// The value that `datum` denotes.
pub fn to_value(heap: &Heap, datum: &Datum) -> Result<Value> {
    ToValue { heap, labels: FxHashMap::default() }.convert(datum, &[])
}

/// The value of a handle that the frontend has been keeping.
pub fn held(heap: &Heap, handle: &dyn Any) -> Value {
    handle.downcast_ref().and_then(|handle| heap.held(handle)).expect("a compiler serves one heap")
}

struct ToValue<'a> {
    heap: &'a Heap,
    labels: FxHashMap<u64, Value>,
}

impl ToValue<'_> {
    /// `labels` name the result, and are defined before its parts are converted.
    fn convert(&mut self, datum: &Datum, labels: &[u64]) -> Result<Value> {
        let heap = self.heap;
        let value = match &datum.kind {
            DatumKind::Nil => Value::NIL,
            DatumKind::Boolean(boolean) => Value::boolean(*boolean),
            DatumKind::Number(number) => from_number(heap, number)?,
            DatumKind::Char(character) => Value::char(*character),
            DatumKind::String(text) => heap.string(text)?,
            DatumKind::Symbol(symbol) => heap.symbol(symbol.as_str()),
            DatumKind::Bytevector(bytes) => heap.bytevector(bytes)?,
            DatumKind::List(items, tail) => deeper(|| self.list(items, tail.as_deref(), labels))?,
            DatumKind::Vector(items) => deeper(|| self.vector(items, labels))?,
            DatumKind::Labelled(..) => {
                let (mut labels, mut inner) = (labels.to_vec(), datum);
                while let DatumKind::Labelled(label, next) = &inner.kind {
                    labels.push(*label);
                    inner = next;
                }
                self.convert(inner, &labels)?
            }
            DatumKind::Reference(label) => *self.labels.get(label).ok_or_else(|| {
                Fault::error("a literal refers to a datum label that is defined outside it", &[])
            })?,
            DatumKind::Opaque(handle) if handle.is::<Handle>() => held(heap, &**handle),
            DatumKind::Opaque(frontends) => heap.native(frontends.clone()),
        };
        self.define(labels, value);
        Ok(value)
    }

    fn define(&mut self, labels: &[u64], value: Value) {
        self.labels.extend(labels.iter().map(|&label| (label, value)));
    }

    fn list(&mut self, items: &[Datum], tail: Option<&Datum>, labels: &[u64]) -> Result<Value> {
        let first = self.heap.pair(Value::NIL, Value::NIL);
        self.define(labels, first.into());
        first.set_car(self.heap, self.convert(&items[0], &[])?);
        let mut last = first;
        for item in &items[1..] {
            let next = self.heap.pair(self.convert(item, &[])?, Value::NIL);
            last.set_cdr(self.heap, next.into());
            last = next;
        }
        if let Some(tail) = tail {
            last.set_cdr(self.heap, self.convert(tail, &[])?);
        }
        Ok(first.into())
    }

    fn vector(&mut self, items: &[Datum], labels: &[u64]) -> Result<Value> {
        let vector = self.heap.make_vector(items.len(), Value::ZERO)?;
        self.define(labels, vector.into());
        for (index, item) in items.iter().enumerate() {
            vector.set(self.heap, index, self.convert(item, &[])?);
        }
        Ok(vector.into())
    }
}
