//! Chooses the definitions that a step shows above its expression.

use std::collections::VecDeque;

use boxwood_runtime::inspection::{Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Place;
use super::read_back::Reader;
use super::term::Term;
use crate::reference::List;

/// How many definitions a step considers. Those nearest to the expression come first.
const MOST_DEFINITIONS: usize = 30;
const MOST_NODES_EACH: usize = 250;
/// How many of the latest globals are looked at, besides those that the expression mentions.
const MOST_GLOBALS: usize = 100;

#[derive(PartialEq)]
pub struct Candidate {
    pub place: Place,
    pub value: Value,
    pub term: Term,
    /// Otherwise it is shown only when it is new or has changed.
    pub is_state: bool,
}

/// Why a place is considered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Interest {
    /// The current expression leads to it.
    Current,
    /// The expression before did, so the step may have changed it.
    Former,
    Global,
}

impl Reader<'_, '_> {
    /// The definitions in the order of their naming, and whether some were left out. `shown` holds the
    /// value that each place had when it was last shown.
    pub fn definitions(
        &mut self,
        former: &[Place],
        shown: &FxHashMap<Place, (Value, Term)>,
    ) -> (Vec<Candidate>, bool) {
        let current = std::mem::take(&mut self.mentioned);
        let mut globals: Vec<_> =
            self.defined_globals().rev().take(MOST_GLOBALS).map(Place::Variable).collect();
        globals.reverse();
        let changed = former.iter().copied().filter(|place| !current.contains(place));
        let changed: Vec<_> = changed.take(MOST_DEFINITIONS / 3).collect();

        let (mut candidates, mut seen, mut is_abridged) = (Vec::new(), FxHashSet::default(), false);
        for (interest, roots) in [(Interest::Current, current), (Interest::Global, globals)] {
            let mut queue = VecDeque::from(roots);
            while let Some(place) = queue.pop_front() {
                if seen.contains(&place) || (interest == Interest::Global && self.is_settled(place, shown)) {
                    continue;
                }
                if candidates.len() == MOST_DEFINITIONS {
                    is_abridged = true;
                    break;
                }
                seen.insert(place);
                candidates.extend(self.candidate(place, interest));
                queue.extend(self.mentioned.drain(..));
            }
        }
        for place in changed.into_iter().filter(|&place| seen.insert(place)) {
            candidates.extend(self.candidate(place, Interest::Former));
        }
        self.mentioned.clear();
        candidates.sort_by_key(|candidate| match candidate.place {
            Place::Variable(global) if self.state.variable_at(global).is_none() => (0, global as usize),
            place => (1, self.names.places[&place].1),
        });
        (candidates, is_abridged)
    }

    /// Whether `place` has been shown, and can neither change nor lead to anything that can.
    fn is_settled(&self, place: Place, shown: &FxHashMap<Place, (Value, Term)>) -> bool {
        let Place::Variable(location) = place else { return false };
        let value = self.contents(location);
        let is_inert = value.is_immediate()
            || value.is(Kind::Symbol)
            || self.state.parts_of(value).is_some_and(|(_, environment)| environment == List::EMPTY);
        is_inert && !self.is_assignable(location) && shown.get(&place).is_some_and(|(last, _)| *last == value)
    }

    fn candidate(&mut self, place: Place, interest: Interest) -> Option<Candidate> {
        self.budget = MOST_NODES_EACH;
        let (value, term, is_state) = match place {
            Place::Object(object) => (object, self.construction(object), true),
            Place::Variable(location) => {
                let value = Some(self.contents(location)).filter(|&value| value != Value::UNASSIGNED)?;
                let term = self.value(value);
                let is_data = self.index.notation.unwrapped(value).as_procedure().is_none();
                let matters = interest == Interest::Current
                    || self.mentioned.iter().any(|place| matches!(place, Place::Object(_)));
                (value, term, self.is_assignable(location) || (is_data && matters))
            }
        };
        let term = Term::form("define", [Term::atom(self.name(place)), term]);
        Some(Candidate { place, value, term, is_state: is_state && interest != Interest::Former })
    }
}
