//! Procedures that the runtime implements itself, and what the compilers may assume about them.

mod table;

pub use table::Primitive;

use std::any::Any;
use std::hash::{Hash, Hasher};

/// One row of the primitive table.
#[derive(Debug)]
pub struct Signature {
    pub name: &'static str,
    pub library: Library,
    pub required: &'static [Type],
    pub optional: &'static [Type],
    pub rest: Option<Type>,
    pub result: Type,
    pub purity: Purity,
}

/// A primitive that belongs to a language. Two are the same if they are at the same address.
#[derive(Debug)]
pub struct LanguagePrimitive {
    pub signature: Signature,
    /// The function behind it, whose type only the runtime knows.
    pub builtin: &'static (dyn Any + Send + Sync),
}

impl PartialEq for LanguagePrimitive {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for LanguagePrimitive {}

impl Hash for LanguagePrimitive {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.signature.name.hash(state);
    }
}

/// The library that exports a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Base,
    Char,
    Complex,
    Cxr,
    File,
    Inexact,
    ProcessContext,
    Read,
    Time,
    Write,
    Bitwise,
    Fixnum,
    Boxwood,
    /// Only for the compiler and the built-in libraries: some of these trust their arguments.
    Internal,
}

/// What an argument must be, or what a result is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Any,
    Boolean,
    Number,
    Real,
    Rational,
    Integer,
    ExactInteger,
    /// A fixnum that is not negative.
    Index,
    Byte,
    Char,
    String,
    Symbol,
    Pair,
    MutablePair,
    List,
    Vector,
    Bytevector,
    Box,
    WeakBox,
    Procedure,
    ErrorObject,
    Port,
    InputPort,
    OutputPort,
    TextualInput,
    TextualOutput,
    BinaryInput,
    BinaryOutput,
}

/// What a call does besides returning. Any primitive may also raise an error for an argument
/// whose type is not `Any`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    /// The same arguments always give the same result.
    Pure,
    /// Reads mutable state or makes a fresh object.
    Reads,
    /// Changes state, or may raise an error that the argument types do not show.
    Writes,
    /// Calls a procedure, and so may capture a continuation. Never the subject of a `PrimitiveCall`.
    Calls,
}

/// One step of a [`Primitive::pair_path`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairField {
    Car,
    Cdr,
}

impl Primitive {
    pub fn name(self) -> &'static str {
        self.signature().name
    }

    pub fn accepts(self, count: usize) -> bool {
        let Signature { required, optional, rest, .. } = self.signature();
        count >= required.len() && (rest.is_some() || count <= required.len() + optional.len())
    }

    /// Whether a call whose result is unused can be left out: it changes nothing and cannot fail.
    pub fn is_removable(self) -> bool {
        let Signature { required, optional, rest, purity, .. } = self.signature();
        matches!(purity, Purity::Pure | Purity::Reads)
            && required.iter().chain(*optional).chain(rest).all(|&wanted| wanted == Type::Any)
    }
}

impl Library {
    /// The name to import, such as `["scheme", "base"]`.
    pub fn name(self) -> &'static [&'static str] {
        match self {
            Library::Base => &["scheme", "base"],
            Library::Char => &["scheme", "char"],
            Library::Complex => &["scheme", "complex"],
            Library::Cxr => &["scheme", "cxr"],
            Library::File => &["scheme", "file"],
            Library::Inexact => &["scheme", "inexact"],
            Library::ProcessContext => &["scheme", "process-context"],
            Library::Read => &["scheme", "read"],
            Library::Time => &["scheme", "time"],
            Library::Write => &["scheme", "write"],
            Library::Bitwise => &["srfi", "151"],
            Library::Fixnum => &["srfi", "143"],
            Library::Boxwood => &["boxwood"],
            Library::Internal => &["boxwood", "internal"],
        }
    }
}
