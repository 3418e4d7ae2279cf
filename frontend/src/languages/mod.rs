//! What the frontend is told about the languages besides R7RS, and how a text picks one.
//!
//! A language is a set of built-in libraries and the hooks of [`Language`]. Its programs go through the
//! same expander, passes and tiers as any other.

mod header;

use std::rc::Rc;

pub use header::after_balanced;

use crate::datum::Datum;
use crate::expand::{BuiltInLibrary, Language};
use crate::primitive::LanguagePrimitive;
use crate::reader::{Dialect, read_dialect};
use crate::source::{ErrorKind, SourceError, SourceId, Span};

/// The language of a text that names none.
pub const DEFAULT: &str = "r7rs";

/// Nothing stands for R7RS, which needs no hooks.
pub type Chosen = Option<Rc<dyn Language>>;

/// A language, or a few that share their libraries.
pub trait Family: Sync {
    /// What may follow `#lang`.
    fn names(&self) -> &'static [&'static str];

    /// The hooks for one module in the language that has one of those names.
    fn language(&self, name: &str) -> Rc<dyn Language>;

    /// Libraries that programs cannot import by name. Only asked for once a language's library is needed.
    fn libraries(&self) -> &'static [BuiltInLibrary];

    /// `(boxwood internal)` exports these too.
    fn primitives(&self) -> &'static [LanguagePrimitive] {
        &[]
    }

    /// If `text` starts with a header other than `#lang`: the language that it names, and the text after it.
    fn header<'a>(&self, _text: &'a str) -> Option<(&'a str, &'a str)> {
        None
    }
}

/// The languages that a compiler knows besides R7RS.
#[derive(Clone, Default)]
pub struct Families(pub Vec<&'static dyn Family>);

impl Families {
    /// What may follow `#lang` or `--lang`.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        [DEFAULT].into_iter().chain(self.0.iter().flat_map(|family| family.names()).copied())
    }

    /// The language called `name`, or a message that lists those there are.
    pub fn find(&self, name: &str) -> Result<Chosen, String> {
        let family = self.0.iter().find(|family| family.names().contains(&name));
        if family.is_some() || name == DEFAULT {
            return Ok(family.map(|family| family.language(name)));
        }
        let problem = match name {
            "" => "#lang must be followed by the name of a language".into(),
            _ => format!("unknown language {name}"),
        };
        Err(format!("{problem}; the languages are {}", self.names().collect::<Vec<_>>().join(", ")))
    }

    /// Reads `text` in the language that its header names, or else in `default`.
    pub fn read(
        &self,
        text: &str,
        source: SourceId,
        default: Chosen,
    ) -> Result<(Chosen, Vec<Datum>), SourceError> {
        let (language, start) = match header::find(text, &self.0) {
            None => (default, 0),
            Some(header) => {
                let span = Span { source, offset: header.start as u32 };
                let unknown =
                    |message| SourceError { kind: ErrorKind::Read, ..SourceError::syntax(span, message) };
                (self.find(header.name).map_err(unknown)?, header.end)
            }
        };
        let dialect = language.as_ref().map_or(Dialect::R7rs, |language| language.dialect());
        Ok((language, read_dialect(text, start, source, dialect)?))
    }
}

pub fn name_of(language: &Chosen) -> &'static str {
    language.as_ref().map_or(DEFAULT, |language| language.name())
}
