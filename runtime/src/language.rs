//! What a language tells the runtime: how its records compare, how it prints, and how it words errors.

use boxwood_frontend::languages::{Families, Family, name_of};
use boxwood_frontend::source::Span;

use crate::context::Context;
use crate::fault::Result;
use crate::value::Value;

/// Code of another crate that may be handed raw [`Value`]s. The runtime calls no other.
#[derive(Clone, Copy)]
pub struct Trusted<T>(T);

impl<T> Trusted<T> {
    /// # Safety
    /// A value is not a root: it dangles after the next collection, and once its heap is gone. So each
    /// function in `code` must use a value, or anything got from one, only during the call in which it got
    /// it, and only with that call's [`Context`]. It must not collect, replace a part of the context,
    /// change a field that the runtime or compiled code reads unchecked, or return a value that programs
    /// never see, such as [`Value::FAULT`].
    pub const unsafe fn new(code: T) -> Self {
        Trusted(code)
    }

    pub(crate) fn get(&self) -> &T {
        &self.0
    }
}

/// The run-time side of a [`Family`] of languages. Each default is what R7RS does.
pub trait Behaviour: Family {
    /// How `equal?` treats `record`, if that is of one of its types. It is asked in programs of any language.
    fn equality(&self, _record: Value) -> Option<Equality> {
        None
    }

    fn printer(&self) -> Option<&'static Printer> {
        None
    }

    /// What to report if its code raises `raised` and no handler takes that.
    fn uncaught_message(&self, _context: &Context, _raised: Value) -> Option<String> {
        None
    }
}

/// The pairs of parts that must be equal for two values to be, unless they cannot be.
pub type Counterparts = Option<Vec<(Value, Value)>>;

/// How records are compared and hashed, if not by their identity.
#[derive(Clone, Copy)]
pub enum Equality {
    /// By their type and their fields.
    Fields,
    Custom {
        /// The second value may be of any type.
        counterparts: fn(&Context, Value, Value) -> Result<Counterparts>,
        /// What its hash code is made of: numbers, each with a value. Equal records may list them in any order.
        parts: fn(Value) -> Vec<(i64, Value)>,
    },
}

/// How a language shows values, in results and in messages.
pub struct Printer {
    /// May stop once the text has the given number of bytes.
    pub print: fn(&Context, Value, usize) -> Result<String>,
    /// How it spells false and true.
    pub booleans: [&'static str; 2],
}

/// The languages that a machine knows besides R7RS.
pub type Languages = Trusted<&'static [&'static dyn Behaviour]>;

impl Languages {
    /// What the frontend needs of them.
    pub fn families(self) -> Families {
        Families(self.0.iter().map(|&language| language as &dyn Family).collect())
    }

    fn named(self, name: &str) -> Option<&'static dyn Behaviour> {
        self.0.iter().copied().find(|language| language.names().contains(&name))
    }

    pub(crate) fn equality(self, record: Value) -> Option<Equality> {
        self.0.iter().find_map(|language| language.equality(record))
    }
}

impl Context {
    /// The language of the latest program or input, unless that is R7RS.
    pub fn program_language(&self) -> Option<&'static dyn Behaviour> {
        self.languages.named(name_of(&self.compiler.language()))
    }

    /// The language of the code at `span`, unless that is R7RS. Code with no text is in the program's.
    pub fn language_at(&self, span: Span) -> Option<&'static dyn Behaviour> {
        match self.compiler.tables.sources.language_at(span) {
            Some(name) => self.languages.named(name),
            None => self.program_language(),
        }
    }
}
