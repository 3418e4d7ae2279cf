//! Values that can be read and not changed.

use std::iter::successors;

use super::Procedure;
use crate::builtins::records::parent_type;
use crate::layout::Kind as Header;
use crate::printer::{describe, graph};
use crate::value::Value as Raw;

/// A value that can only be read. `==` is `eq?`.
///
/// It is no root. One that points into a heap comes from an [`Evaluation`](super::evaluation::Evaluation)
/// or from [`Trusted`](crate::extension::Trusted) code, and their `unsafe` contracts say how long it lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub(super) Raw);

/// The types that a tool tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Boolean,
    Char,
    Number,
    Symbol,
    String,
    Bytevector,
    Pair,
    MutablePair,
    Vector,
    Box,
    Record,
    /// The results of a call that returned none or several.
    Values,
    Procedure,
    Other,
}

impl From<Raw> for Value {
    fn from(raw: Raw) -> Value {
        Value(raw)
    }
}

impl Value {
    pub const FALSE: Value = Value(Raw::FALSE);
    pub const NIL: Value = Value(Raw::NIL);
    pub const UNSPECIFIED: Value = Value(Raw::UNSPECIFIED);
    /// What a variable holds before its definition has run.
    pub const UNASSIGNED: Value = Value(Raw::UNASSIGNED);

    /// For a language that reads its own types on behalf of a tool.
    ///
    /// # Safety
    /// The caller must change nothing through the result, and keep it no longer than `self` is valid.
    pub unsafe fn into_raw(self) -> Raw {
        self.0
    }

    pub fn index(index: usize) -> Value {
        Value(Raw::index(index))
    }

    pub fn as_index(self) -> Option<usize> {
        self.0.as_index()
    }

    /// Whether a conditional takes its first branch.
    pub fn is_true(self) -> bool {
        self.0.is_true()
    }

    /// Whether it is no object, so that it has neither an identity nor parts.
    pub fn is_immediate(self) -> bool {
        !self.0.is_pointer()
    }

    pub fn kind(self) -> Kind {
        let raw = self.0;
        match raw.kind() {
            Some(Header::Symbol) => Kind::Symbol,
            Some(Header::String) => Kind::String,
            Some(Header::Bytevector) => Kind::Bytevector,
            Some(Header::Vector) => Kind::Vector,
            Some(Header::Box) => Kind::Box,
            Some(Header::Record) => Kind::Record,
            Some(Header::Values) => Kind::Values,
            Some(Header::Ratio | Header::Complex) => Kind::Number,
            _ if raw.as_pair().is_some() => Kind::Pair,
            _ if raw.as_mutable_pair().is_some() => Kind::MutablePair,
            _ if raw.as_closure().is_some() => Kind::Procedure,
            _ if raw.is_fixnum() || raw.as_float().is_some() || raw.as_bignum().is_some() => Kind::Number,
            _ if raw.as_boolean().is_some() => Kind::Boolean,
            _ if raw.as_char().is_some() => Kind::Char,
            _ => Kind::Other,
        }
    }

    pub fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// The `car` and the `cdr` of a [`Kind::Pair`].
    pub fn as_pair(self) -> Option<(Value, Value)> {
        self.0.as_pair().map(|pair| (Value(pair.car()), Value(pair.cdr())))
    }

    /// What a [`Kind::Box`] holds.
    pub fn unboxed(self) -> Option<Value> {
        self.0.as_object(Header::Box).map(|object| Value(object.get(0)))
    }

    /// The parts that `write` shows.
    pub fn fields(self) -> impl ExactSizeIterator<Item = Value> {
        graph::printed_fields(self.0).map(move |index| Value(graph::field(self.0, index)))
    }

    /// Every value that it keeps alive, shown or not. What the environment of a [`Procedure::Lambda`] leads
    /// to is known only to the tool that made it.
    pub fn references(self) -> impl Iterator<Item = Value> {
        let two = match (self.as_procedure(), self.0.as_either_pair()) {
            (Some(Procedure::Parameter { value, converter }), _) => Some([value, converter]),
            (_, pair) => pair.map(|pair| [Value(pair.car()), Value(pair.cdr())]),
        };
        let object = self.0.kind().and_then(|kind| self.0.as_object(kind));
        let fields = object.into_iter().flat_map(|object| (0..object.len()).map(move |at| object.get(at)));
        two.into_iter().flatten().chain(fields.map(Value))
    }

    /// The name of a record's type.
    pub fn type_name(self) -> Option<String> {
        self.type_names().next()
    }

    /// The names of a record's type, of its parent, and so on.
    pub fn type_names(self) -> impl Iterator<Item = String> {
        let types = successors(self.0.record_type(), |&child| parent_type(child));
        types.map_while(|each| Some(each.get(0).as_symbol()?.name().into()))
    }

    /// The names of a record's [fields](Self::fields), if its type has one for each.
    pub fn field_names(self) -> Option<Vec<String>> {
        let count = self.fields().len();
        let pairs = successors(self.0.record_type()?.get(1).as_pair(), |pair| pair.cdr().as_pair());
        let names = Vec::from_iter(pairs.take(count + 1).map(|pair| describe(pair.car())));
        (names.len() == count).then_some(names)
    }

    /// As `write` shows it, cut short.
    pub fn describe(self) -> String {
        describe(self.0)
    }
}
