//! Builds the output of transformers from templates written as Scheme text.

use boxwood_frontend::datum::{Datum, DatumKind, Symbol};
use boxwood_frontend::expand::{Syntax, SyntaxContext};
use boxwood_frontend::number::{Number, Real};
use boxwood_frontend::reader::read_source;
use boxwood_frontend::source::Span;
use rustc_hash::FxHashMap;

use super::Result;
use crate::rewriting;

pub use crate::rewriting::{duplicate, fail};

/// The library in which the names of templates have their meaning.
pub const SUPPORT: &[&str] = &["boxwood", "racket", "support"];

pub struct Builder<'c, 'a, 'b> {
    pub context: &'c mut SyntaxContext<'a, 'b>,
    /// That of the form being rewritten, which everything new gets.
    pub span: Span,
}

impl Builder<'_, '_, '_> {
    /// In `template`, `$1` stands for `parts[1]`, and `$1...` for the items of that list. Other names
    /// are fresh for each call.
    pub fn fill(&mut self, template: &str, parts: &[&Syntax]) -> Result<Syntax> {
        let data = read_source(template, Span::NOWHERE.source, false)?;
        self.convert(&data[0], parts, &mut FxHashMap::default())
    }

    fn convert(
        &mut self,
        datum: &Datum,
        parts: &[&Syntax],
        names: &mut FxHashMap<Symbol, Syntax>,
    ) -> Result<Syntax> {
        let part = |datum: &Datum, suffix: &str| match &datum.kind {
            DatumKind::Symbol(name) => {
                Some(parts[name.as_str().strip_prefix('$')?.strip_suffix(suffix)?.parse::<usize>().ok()?])
            }
            _ => None,
        };
        if let Some(part) = part(datum, "") {
            return Ok(part.clone());
        }
        Ok(match &datum.kind {
            DatumKind::Symbol(name) => match names.get(name) {
                Some(known) => known.clone(),
                None => names.entry(name.clone()).or_insert(self.fresh(name.as_str())?).clone(),
            },
            DatumKind::Nil => self.list([]),
            DatumKind::List(items, tail) => {
                let mut converted = Vec::new();
                for item in items.iter() {
                    match part(item, "...") {
                        Some(list) => converted.extend_from_slice(&list.parts().0),
                        None => converted.push(self.convert(item, parts, names)?),
                    }
                }
                let tail = tail.as_ref().map(|tail| self.convert(tail, parts, names)).transpose()?;
                Syntax::dotted(converted, tail, self.span)
            }
            kind => self.atom(kind.clone()),
        })
    }

    /// An identifier that no other captures. Unless it is bound, it means what `name` does in templates.
    pub fn fresh(&mut self, name: &str) -> Result<Syntax> {
        self.context.introduce(SUPPORT, name, self.span)
    }

    pub fn temporaries(&mut self, name: &str, count: usize) -> Result<Vec<Syntax>> {
        (0..count).map(|_| self.fresh(name)).collect()
    }

    /// The identifier that the program would get by writing `name`.
    pub fn written(&self, name: &str) -> Syntax {
        rewriting::written(name, self.span)
    }

    pub fn list(&self, items: impl Into<Vec<Syntax>>) -> Syntax {
        Syntax::list(items.into(), self.span)
    }

    /// The bindings of a `let`.
    pub fn bindings(&self, names: &[Syntax], values: &[Syntax]) -> Syntax {
        let pairs = names.iter().zip(values).map(|(name, value)| self.list([name.clone(), value.clone()]));
        self.list(Vec::from_iter(pairs))
    }

    pub fn atom(&self, kind: DatumKind) -> Syntax {
        Syntax::atom(Datum { kind, span: self.span })
    }

    pub fn boolean(&self, value: bool) -> Syntax {
        self.atom(DatumKind::Boolean(value))
    }

    pub fn number(&self, value: usize) -> Syntax {
        self.atom(DatumKind::Number(Number::Real(Real::Fixnum(value as i64))))
    }

    /// Whether `form` is an identifier that means what `name` does in templates.
    pub fn means(&mut self, form: &Syntax, name: &str) -> Result<bool> {
        let own = self.fresh(name)?;
        let both = form.as_identifier().zip(own.as_identifier());
        Ok(both.is_some_and(|(one, other)| self.context.same_binding(one, other)))
    }
}

/// The error at `place` whose message starts with the keyword of `form`.
pub fn refuse<T>(form: &Syntax, place: &Syntax, problem: &str) -> Result<T> {
    fail(place, format!("{}: {problem}", form.head().unwrap_or(form)))
}

pub fn bad_syntax<T>(form: &Syntax) -> Result<T> {
    refuse(form, form, "bad syntax")
}

pub fn not_supported<T>(place: &Syntax, what: impl std::fmt::Display) -> Result<T> {
    fail(place, not_supported_message(what))
}

pub fn not_supported_message(what: impl std::fmt::Display) -> String {
    format!("{what}: not supported by boxwood's subset of Racket")
}

/// What follows the keyword of `form`.
pub fn operands(form: &Syntax) -> Result<Vec<Syntax>> {
    form.items().map_or_else(|| bad_syntax(form), |items| Ok(items[1..].to_vec()))
}

/// The items of `part`, which must be a list within `form`.
pub fn items(form: &Syntax, part: &Syntax) -> Result<Vec<Syntax>> {
    part.items().map_or_else(|| refuse(form, part, "bad syntax"), |items| Ok(items.into_owned()))
}

/// The name of a keyword such as `#:key`, with its prefix.
pub fn keyword(form: &Syntax) -> Option<&str> {
    form.name().filter(|name| name.starts_with("#:"))
}

pub fn is_name(form: &Syntax) -> bool {
    form.as_identifier().is_some() && keyword(form).is_none()
}
