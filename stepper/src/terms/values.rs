//! Values as terms, in the notation of the program's language. Data that can change goes by name.

use std::ptr;

use boxwood_languages::racket::inspection::HashTable;
use boxwood_runtime::inspection::{Kind, Value, plain_name};

use super::names::Place;
use super::read_back::{Filling, Reader};
use super::term::{Term, abridged};
use crate::program::grammar::{Form, Structure};
use crate::program::index::Procedure;
use crate::program::surface::Look;
use crate::reference::List;

/// How many items of a list, a vector or a structure are shown.
const MOST_ITEMS: usize = 24;
/// How many nodes one piece of data may take.
const MOST_DATA_NODES: usize = 80;
const MOST_NUMBER_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Scheme,
    Racket,
    /// Constructor style, with exact decimals.
    Teaching,
    /// Its only boxes are the places of variables that have aliases.
    State,
}

impl Notation {
    pub fn of(language: &str) -> Notation {
        match language {
            "state" => Notation::State,
            _ if language.starts_with("racket") => Notation::Racket,
            _ if language.starts_with("htdp") => Notation::Teaching,
            _ => Notation::Scheme,
        }
    }

    /// The closure of a procedure with alias parameters, or else `value` itself.
    pub fn unwrapped(self, value: Value) -> Value {
        let is_wrapper = self == Notation::State && value.type_name().is_some_and(|name| name != "location");
        is_wrapper.then(|| value.fields().find(|field| field.is(Kind::Procedure))).flatten().unwrap_or(value)
    }

    pub fn is_location(self, value: Value) -> bool {
        self == Notation::State && value.type_name().is_some_and(|name| name == "location")
    }

    pub fn is_variable_box(self, value: Value) -> bool {
        self == Notation::State && value.is(Kind::Box)
    }
}

/// The keys and values of one of Racket's hash tables, unless there are too many to go through.
pub fn entries(hash: Value) -> Option<Vec<(Value, Value)>> {
    HashTable::from_value(hash)?.entries(MOST_ITEMS)
}

impl Reader<'_, '_> {
    pub fn value(&mut self, value: Value) -> Term {
        let value = self.index.notation.unwrapped(value);
        if let Some(contents) = value.unboxed().filter(|_| self.index.notation.is_variable_box(value)) {
            return match self.home_of_box(value) {
                Some(home) => self.mention(Place::Variable(home)),
                None => self.value(contents),
            };
        }
        match self.stem(value) {
            Some(_) => self.mention(Place::Object(value)),
            None => self.construction(value),
        }
    }

    pub fn values(&mut self, mut values: impl Iterator<Item = Value>) -> Vec<Term> {
        let mut terms = Vec::new();
        while self.budget > 0
            && terms.len() < MOST_ITEMS
            && let Some(value) = values.next()
        {
            terms.push(self.value(value));
        }
        terms.extend(values.next().map(|_| Term::gap()));
        terms
    }

    /// An expression that would make `value`, even if that has a name.
    pub fn construction(&mut self, value: Value) -> Term {
        if value.is(Kind::Procedure) {
            return self.bounded(|this| this.procedure(value));
        }
        if value.fields().len() == 0 && !value.is(Kind::Record) {
            self.budget = self.budget.saturating_sub(1);
            return self.constant(value);
        }
        let reserve = self.budget.saturating_sub(MOST_DATA_NODES);
        self.budget -= reserve;
        // Deep data is cut off sooner than deep code.
        self.depth += 2;
        let term = self.bounded(|this| this.compound(value));
        self.depth -= 2;
        self.budget += reserve;
        term
    }

    fn constant(&self, value: Value) -> Term {
        match value {
            Value::UNSPECIFIED => Term::form("void", []),
            _ if value == Value::NIL || value.is(Kind::Symbol) => Term::prefixed("'", self.atom(value)),
            _ if value.is(Kind::Vector) => Term::form("vector", []),
            _ if value.is(Kind::Values) => Term::form("values", []),
            _ => self.atom(value),
        }
    }

    fn atom(&self, value: Value) -> Term {
        let written = value.describe();
        // The languages spell these their own way. A huge number is only described.
        let varies = match value.kind() {
            Kind::Boolean | Kind::Char => true,
            kind => kind == Kind::Number && !written.starts_with("#<"),
        };
        let own = varies.then(|| self.state.inspector().print(value, MOST_NUMBER_BYTES)).flatten();
        Term::atom(abridged(&own.unwrap_or(written)))
    }

    fn compound(&mut self, value: Value) -> Term {
        let fields = value.fields();
        let constructor = match value.kind() {
            _ if let Some(hash) = HashTable::from_value(value) => return self.hash(hash, entries(value)),
            Kind::Pair => return self.list(value),
            Kind::MutablePair => "mcons".into(),
            Kind::Box => "box".into(),
            Kind::Vector => "vector".into(),
            Kind::Values => "values".into(),
            Kind::Record if self.index.notation.is_location(value) => "new".into(),
            Kind::Record => {
                let name = value.type_name().unwrap_or_default();
                match self.structure(value) {
                    Some(Structure { constructor: Some(constructor), .. }) => abridged(constructor),
                    Some(_) => {
                        let items = [Term::atom(abridged(plain_name(&name)))].into_iter();
                        return Term::bracketed("#<", items.chain(self.values(fields)).collect(), ">");
                    }
                    None if self.index.notation == Notation::Teaching && name == "posn" => "make-posn".into(),
                    None if name == "set!-result" => "void".into(),
                    None => return Term::atom(format!("#<{}>", abridged(plain_name(&name)))),
                }
            }
            _ => return self.atom(value),
        };
        Term::form(&constructor, self.values(fields))
    }

    fn hash(&mut self, hash: HashTable, entries: Option<Vec<(Value, Value)>>) -> Term {
        let constructor = if hash.is_mutable() { format!("make-{}", hash.kind()) } else { hash.kind() };
        let Some(entries) = entries else { return Term::form(&constructor, [Term::gap()]) };
        let entries = entries.into_iter().map(|(key, value)| [self.value(key), self.value(value)]);
        if !hash.is_mutable() || entries.len() == 0 {
            return Term::form(&constructor, entries.flatten());
        }
        Term::form(&constructor, [Term::form("list", entries.map(|entry| Term::form("cons", entry)))])
    }

    fn list(&mut self, list: Value) -> Term {
        if self.index.notation != Notation::Teaching
            && self.stem(list).is_none()
            && let Some(datum) = self.datum(list, &mut self.budget.clone())
        {
            self.budget = self.budget.saturating_sub(MOST_ITEMS);
            return Term::prefixed("'", datum);
        }
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some((car, cdr)) = rest.as_pair().filter(|_| items.is_empty() || self.stem(rest).is_none())
        {
            if items.len() > MOST_ITEMS {
                return Term::form("list", self.values(items.into_iter()));
            }
            items.push(car);
            rest = cdr;
        }
        let items = self.values(items.into_iter());
        if rest == Value::NIL && self.stem(list).is_none() {
            return Term::form("list", items);
        }
        let end = self.value(rest);
        items.into_iter().rfold(end, |rest, item| Term::form("cons", [item, rest]))
    }

    /// `value` as it is written after a quote, if it can be, in at most `budget` nodes.
    fn datum(&self, value: Value, budget: &mut usize) -> Option<Term> {
        *budget = budget.checked_sub(1)?;
        let (mut items, mut rest) = (Vec::new(), value);
        while let Some((car, cdr)) = rest.as_pair() {
            if items.len() == MOST_ITEMS {
                items.push(Term::gap());
                return Some(Term::list("(", items));
            }
            items.push(self.datum(car, budget)?);
            rest = cdr;
        }
        let is_written =
            rest.fields().len() == 0 && !rest.describe().starts_with("#<") && self.stem(rest).is_none();
        if items.is_empty() || !is_written {
            return is_written.then(|| self.atom(rest));
        }
        if rest != Value::NIL {
            items.extend([Term::atom("."), self.atom(rest)]);
        }
        Some(Term::list("(", items))
    }

    /// Where `procedure` is written and its environment, if the user wrote it.
    pub fn written_procedure(&self, procedure: Value) -> Option<(Procedure, List)> {
        let (lambda, environment) = self.state.parts_of(procedure)?;
        Some((*self.index.procedures.get(&ptr::from_ref(lambda))?, environment))
    }

    fn procedure(&mut self, procedure: Value) -> Term {
        if let Some((written, environment)) = self.written_procedure(procedure) {
            return self.lambda(written, environment);
        }
        if let Some(Look::Symbol(_, name)) =
            self.names.procedures.get(&procedure).map(|&id| &self.index.surface[id].look)
        {
            return Term::atom(name);
        }
        let environment = self.state.parts_of(procedure).map_or(List::EMPTY, |(_, environment)| environment);
        match self
            .state
            .environments
            .iter(environment)
            .any(|(variable, _)| self.index.continuations.contains(&variable))
        {
            true => Term::atom("#<continuation>"),
            false => self.atom(procedure),
        }
    }

    /// The procedure as a `lambda`, whatever form made it, with the variables of `environment` replaced.
    pub fn lambda(&mut self, Procedure { node, depth }: Procedure, environment: List) -> Term {
        let surface = &self.index.surface;
        let (filling, unfilled) = (Filling::closed_over(environment), Filling::closed_over(List::EMPTY));
        match self.index.grammar.form(node) {
            Some(Form::NamedLet) => {
                let bindings = surface.item(node, 2).map_or(&[][..], |list| &surface[list].items);
                let names: Vec<_> = bindings.iter().filter_map(|&binding| surface.item(binding, 0)).collect();
                let parameters = Term::list("(", self.sources(&names, &unfilled));
                Term::form(
                    "lambda",
                    [parameters].into_iter().chain(self.sources(surface.items_from(node, 3), &filling)),
                )
            }
            Some(Form::Define) => {
                // A curried definition has a header for each of its procedures, the last one outermost.
                let headers = std::iter::successors(surface.item(node, 1), |&header| surface.item(header, 0));
                let headers: Vec<_> =
                    headers.filter(|&id| !surface[id].items.is_empty()).take(MOST_ITEMS).collect();
                let mut body = self.sources(surface.items_from(node, 2), &filling);
                for &header in headers.iter().take(headers.len().saturating_sub(depth).max(1)) {
                    let mut names = self.sources(surface.items_from(header, 1), &filling);
                    let parameters = match surface[header].look {
                        Look::List { is_dotted: true, .. } if names.len() == 1 => names.remove(0),
                        _ => self.enclose(header, names),
                    };
                    body = vec![Term::form("lambda", [parameters].into_iter().chain(body))];
                }
                body.pop().unwrap_or_else(Term::gap)
            }
            _ => self.source(node, &filling),
        }
    }
}
