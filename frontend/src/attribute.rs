//! What a built-in library declares about its procedures, so that no code has to know them by name.
//!
//! `(declare attribute name ...)` stands beside a library's `export`, and names its own definitions:
//!
//! ```scheme
//! (declare never-returns error raise)
//! (declare (mutates pair) append! reverse!)
//! ```
//!
//! The same facts about primitives are in the [table](crate::primitive).

use crate::datum::{Datum, DatumKind, Symbol};
use crate::primitive::Type;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Attribute {
    /// `never-returns`: no code runs after a call, even if a continuation is captured within it.
    NeverReturns,
    /// `tail-calls`: R7RS or a SRFI requires it to call its argument as a tail call. A call to any other
    /// library procedure keeps the caller's frame, so that an error inside can be reported at the user's call.
    TailCalls,
    /// `receives-values`: it passes the values of its first argument, a thunk, to its second.
    ReceivesValues,
    /// `expands-code`: it expands code while the program runs.
    ExpandsCode,
    /// `loads-file`: it may define macros for the top-level forms that follow a call.
    LoadsFile,
    /// `reaches-interaction`: any use may reach the interaction environment.
    ReachesInteraction,
    /// `defaults-to-interaction`: a call with one argument uses the interaction environment.
    DefaultsToInteraction,
    /// `(mutates type)`: it is allowed to change a `pair`, `mutable-pair`, `vector`, `string`, `bytevector` or
    /// `box` that its caller can see.
    Mutates(Type),
    /// `(mutates-record type-name)`: the same for a record.
    MutatesRecord(Symbol),
    /// `(language fact)`: something that only the library's own language understands.
    Language(Symbol),
}

impl Attribute {
    pub(crate) fn parse(datum: &Datum) -> Option<Attribute> {
        let DatumKind::List(items, None) = &datum.kind else {
            return Some(match symbol(datum)?.as_str() {
                "never-returns" => Attribute::NeverReturns,
                "tail-calls" => Attribute::TailCalls,
                "receives-values" => Attribute::ReceivesValues,
                "expands-code" => Attribute::ExpandsCode,
                "loads-file" => Attribute::LoadsFile,
                "reaches-interaction" => Attribute::ReachesInteraction,
                "defaults-to-interaction" => Attribute::DefaultsToInteraction,
                _ => return None,
            });
        };
        let [head, operand] = &items[..] else { return None };
        let operand = symbol(operand)?;
        Some(match (symbol(head)?.as_str(), operand.as_str()) {
            ("mutates", "pair") => Attribute::Mutates(Type::Pair),
            ("mutates", "mutable-pair") => Attribute::Mutates(Type::MutablePair),
            ("mutates", "vector") => Attribute::Mutates(Type::Vector),
            ("mutates", "string") => Attribute::Mutates(Type::String),
            ("mutates", "bytevector") => Attribute::Mutates(Type::Bytevector),
            ("mutates", "box") => Attribute::Mutates(Type::Box),
            ("mutates-record", _) => Attribute::MutatesRecord(operand.clone()),
            ("language", _) => Attribute::Language(operand.clone()),
            _ => return None,
        })
    }

    /// Whether this is `(language fact)`.
    pub fn is_language_fact(&self, fact: &str) -> bool {
        matches!(self, Attribute::Language(own) if own.as_str() == fact)
    }
}

fn symbol(datum: &Datum) -> Option<&Symbol> {
    match &datum.kind {
        DatumKind::Symbol(symbol) => Some(symbol),
        _ => None,
    }
}
