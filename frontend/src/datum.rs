//! Data as read from text: the input of the expander and the form of quoted literals.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use crate::number::Number;
use crate::recursion::deeper;
use crate::source::Span;

/// A symbol's name. Two symbols are equal when their names are.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(Rc<str>);

impl Symbol {
    pub fn new(name: &str) -> Self {
        Symbol(name.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A datum and where it starts. Cloning shares the parts.
#[derive(Clone, Debug)]
pub struct Datum {
    pub kind: DatumKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DatumKind {
    Nil,
    Boolean(bool),
    Number(Number),
    Char(char),
    String(Rc<str>),
    Symbol(Symbol),
    Bytevector(Rc<[u8]>),
    /// At least one item, and the tail if the list is dotted. A tail is never `Nil` or a `List`.
    List(Rc<[Datum]>, Option<Rc<Datum>>),
    Vector(Rc<[Datum]>),
    /// `#n=datum`
    Labelled(u64, Rc<Datum>),
    /// `#n#`
    Reference(u64),
    /// What has no written form: an object inside the argument of `eval`, as the runtime holds it, or a
    /// value of the frontend's that the code will hand back.
    Opaque(Rc<dyn Any>),
}

impl Drop for Datum {
    fn drop(&mut self) {
        if matches!(self.kind, DatumKind::List(..) | DatumKind::Vector(_) | DatumKind::Labelled(..)) {
            let kind = std::mem::replace(&mut self.kind, DatumKind::Nil);
            deeper(|| drop(kind));
        }
    }
}
