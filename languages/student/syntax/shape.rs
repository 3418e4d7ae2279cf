//! Takes forms apart, and says what was expected and what was found where that fails.

use boxwood_frontend::datum::DatumKind;
use boxwood_frontend::expand::{Syntax, SyntaxKind};

use super::{Result, fail, is_keyword};
use crate::rewriting::duplicate;

/// A form that starts with a keyword.
pub struct Form<'a> {
    pub whole: &'a Syntax,
    pub keyword: Syntax,
    pub operands: Vec<Syntax>,
}

impl<'a> Form<'a> {
    pub fn new(whole: &'a Syntax) -> Result<Self> {
        let mut operands = items(whole)?.unwrap_or_default();
        Ok(Form { whole, keyword: operands.remove(0), operands })
    }

    pub fn name(&self) -> &str {
        self.keyword.name().unwrap_or_default()
    }

    pub fn refuse<T>(&self, place: &Syntax, problem: impl std::fmt::Display) -> Result<T> {
        fail(place, format!("{}: {problem}", self.keyword))
    }

    /// The error for finding `found`, or nothing, in place of `wanted`.
    pub fn expected<T>(&self, wanted: &str, found: Option<&Syntax>) -> Result<T> {
        match found {
            Some(found) if is_keyword(found) => {
                self.refuse(found, format!("expected {wanted}, but found a keyword\n  at: {found}"))
            }
            Some(found) => self.refuse(found, format!("expected {wanted}, but found {}", describe(found))),
            None => self.refuse(self.whole, format!("expected {wanted}, but nothing's there")),
        }
    }

    /// The items of `part`, which must be in parentheses.
    pub fn list(&self, part: Option<&Syntax>, wanted: &str) -> Result<Vec<Syntax>> {
        part.map(items).transpose()?.flatten().map_or_else(|| self.expected(wanted, part), Ok)
    }

    pub fn variable(&self, part: Option<&Syntax>, wanted: &str) -> Result<Syntax> {
        match part {
            Some(name) if name.as_identifier().is_some() && !is_keyword(name) => Ok(name.clone()),
            _ => self.expected(wanted, part),
        }
    }

    /// The one expression that `parts` must be. `role` is such as "for the function body".
    pub fn single(&self, parts: &[Syntax], role: &str) -> Result<Syntax> {
        match parts {
            [] => self.expected(&format!("an expression {role}"), None),
            [only] => Ok(only.clone()),
            [_, extra @ ..] => self.extra(&format!("only one expression {role}"), extra),
        }
    }

    pub fn extra<T>(&self, wanted: &str, extra: &[Syntax]) -> Result<T> {
        self.refuse(&extra[0], format!("expected {wanted}, but found {}", count(extra.len(), "extra part")))
    }

    pub fn check_parameters(&self, parameters: &[Syntax]) -> Result<()> {
        parameters.iter().try_for_each(|parameter| self.variable(Some(parameter), "a variable").map(drop))?;
        duplicate(parameters).map_or(Ok(()), |name| {
            self.refuse(name, format!("found a variable that is used more than once: {name}"))
        })
    }

    pub fn check_local_names<'s>(&self, names: impl IntoIterator<Item = &'s Syntax>) -> Result<()> {
        duplicate(names)
            .map_or(Ok(()), |name| self.refuse(name, format!("{name} was defined locally more than once")))
    }

    /// The error for fewer operands than `least`, or more than `most`.
    pub fn check_count(&self, least: usize, most: Option<usize>) -> Result<()> {
        let given = self.operands.len();
        let (wanted, found) = match most {
            Some(most) if given > most => (format!("only {}", count(most, "argument")), given.to_string()),
            _ if given >= least => return Ok(()),
            _ => (
                format!("{}{}", if most == Some(least) { "" } else { "at least " }, count(least, "argument")),
                if given == 0 { "none".into() } else { format!("only {given}") },
            ),
        };
        self.refuse(self.whole, format!("expects {wanted}, but found {found}"))
    }
}

/// The items of `form`, if it is a list.
pub fn items(form: &Syntax) -> Result<Option<Vec<Syntax>>> {
    match form.items() {
        None if matches!(form.kind(), SyntaxKind::List(..)) => fail(form, "illegal use of `.`"),
        items => Ok(items.map(|items| items.into_owned())),
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn describe(form: &Syntax) -> &'static str {
    match (form.kind(), form.as_atom()) {
        (SyntaxKind::List(..), _) => "a part",
        (_, Some(DatumKind::Number(_))) => "a number",
        (_, Some(DatumKind::String(_))) => "a string",
        _ => "something else",
    }
}
