//! Which variables and objects go by name, and what their names are.

use boxwood_frontend::ir::Global;
use boxwood_frontend::primitive::Type;
use boxwood_languages::racket::inspection::HashTable;
use boxwood_runtime::inspection::{Kind, Value, plain_name};
use rustc_hash::FxHashMap;

use super::read_back::Reader;
use super::term::{Term, abridged};
use super::values::Notation;
use crate::program::grammar::Structure;
use crate::program::index::Index;
use crate::program::surface::Id;
use crate::reference::Location;

/// Something that a step can show a definition of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Variable(Location),
    Object(Value),
}

/// The names given so far. They last for the whole run.
#[derive(Default)]
pub struct Names {
    /// Each with its rank in the order of naming.
    pub places: FxHashMap<Place, (String, usize)>,
    /// The next number for each stem.
    pub counters: FxHashMap<String, usize>,
    /// What the program calls each library procedure that it has mentioned.
    pub procedures: FxHashMap<Value, Id>,
    /// The first variable that held each box, in a language whose boxes are the places of variables.
    pub homes: FxHashMap<Value, Location>,
}

impl<'r> Reader<'r, '_> {
    /// Whether the variable at `location` goes by name. Otherwise its value is substituted for it.
    pub fn has_definition(&self, location: Location) -> bool {
        self.is_assignable(location)
            || self.state.variable_at(location).is_none_or(|variable| self.index.locals[&variable].is_defined)
    }

    pub fn is_assignable(&self, location: Location) -> bool {
        self.index.notation.is_variable_box(self.state.store[location as usize])
            || match self.state.variable_at(location) {
                Some(variable) => self.index.assigned.contains(&variable),
                None => self.index.global_is_assigned[&Global(location)],
            }
    }

    /// The user's globals that have a value by now, in order.
    pub fn defined_globals(&self) -> impl DoubleEndedIterator<Item = Location> {
        let globals = self.index.globals.iter().map(|global| global.0);
        globals.filter(|&global| self.state.store[global as usize] != Value::UNASSIGNED)
    }

    pub fn contents(&self, location: Location) -> Value {
        let held = self.state.store[location as usize];
        held.unboxed().filter(|_| self.index.notation.is_variable_box(held)).unwrap_or(held)
    }

    /// The variable that the one at `location` is an alias of, or else that one.
    pub fn home(&mut self, location: Location) -> Location {
        let held = self.state.store[location as usize];
        self.home_of_box(held).unwrap_or(location)
    }

    pub fn home_of_box(&mut self, held: Value) -> Option<Location> {
        if !self.index.notation.is_variable_box(held) {
            return None;
        }
        if !self.names.homes.contains_key(&held) {
            let is_users = |&location: &Location| match self.state.variable_at(location) {
                Some(variable) => self.index.locals.contains_key(&variable),
                None => self.index.globals.iter().any(|global| global.0 == location),
            };
            let holders = (0..).zip(&self.state.store).filter(|(_, value)| **value == held);
            let home = holders.map(|(location, _)| location).find(is_users)?;
            self.names.homes.insert(held, home);
        }
        self.names.homes.get(&held).copied()
    }

    /// The name that the variable at `location` has in the text.
    pub fn written_name(&self, location: Location) -> String {
        abridged(match self.state.variable_at(location) {
            Some(variable) => self.tables().variable_name(variable).as_str(),
            None => self.tables().globals[location as usize].name.as_str(),
        })
    }

    pub fn mention(&mut self, place: Place) -> Term {
        self.mentioned.push(place);
        Term::atom(self.name(place))
    }

    pub fn name(&mut self, place: Place) -> String {
        if let Some((name, _)) = self.names.places.get(&place) {
            return name.clone();
        }
        let name = match place {
            Place::Variable(global) if self.state.variable_at(global).is_none() => self.written_name(global),
            Place::Variable(location) => self.fresh_name(self.written_name(location)),
            Place::Object(object) => self.fresh_name(self.stem(object).unwrap_or_default()),
        };
        self.names.places.insert(place, (name.clone(), self.names.places.len()));
        name
    }

    fn fresh_name(&mut self, stem: String) -> String {
        let counter = self.names.counters.entry(stem.clone()).or_default();
        loop {
            let name = format!("{stem}_{counter}");
            *counter += 1;
            if !self.index.surface.mentions(&name) {
                return name;
            }
        }
    }

    /// The type of `record`, if the program defines it.
    pub fn structure(&self, record: Value) -> Option<&'r Structure> {
        self.index.grammar.structures.get(&record.type_name()?)
    }

    /// What an object is named after, if the program has a way to change it or to put it on a cycle.
    pub fn stem(&self, value: Value) -> Option<String> {
        let Index { notation, mutation, surface, .. } = self.index;
        let stem = match value.kind() {
            Kind::MutablePair => "mpair",
            Kind::Pair if *notation == Notation::Scheme && mutation.changes(Type::Pair) => "pair",
            Kind::Pair if surface.has_graphs => "pair",
            Kind::Box => "box",
            Kind::Vector if surface.has_graphs || mutation.changes(Type::Vector) => "vector",
            Kind::String if mutation.changes(Type::String) => "string",
            Kind::Bytevector if mutation.changes(Type::Bytevector) => "bytevector",
            Kind::Record if notation.is_location(value) => "location",
            Kind::Record if let Some(hash) = HashTable::from_value(value) => {
                return hash.is_mutable().then(|| "hash".into());
            }
            Kind::Record => {
                let is_changed = value.type_names().any(|name| mutation.changes_record(&name))
                    || self.structure(value).is_some_and(|own| own.has_modifiers || surface.has_graphs);
                return value.type_name().filter(|_| is_changed).map(|name| abridged(plain_name(&name)));
            }
            _ => return None,
        };
        Some(stem.into())
    }
}
