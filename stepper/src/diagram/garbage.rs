//! Finds what the program can still reach, through libraries and continuations too.

use boxwood_runtime::inspection::Value;
use rustc_hash::FxHashSet;

use super::Subject;
use crate::reference::{Control, List, Location};
use crate::terms::read_back::Reader;

/// The search gives up after this many links, and then calls nothing garbage.
const MOST_LINKS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    Value(Value),
    Variable(Location),
    Environment(List),
    Continuation(List),
}

/// Nothing if there is too much to search.
pub struct Reachable(Option<FxHashSet<Link>>);

impl Reachable {
    pub fn find(reader: &Reader) -> Reachable {
        let state = reader.state;
        let globals = (0..).take(reader.tables().globals.len()).map(Link::Variable);
        let mut links: Vec<Link> = globals.chain([Link::Continuation(state.continuation)]).collect();
        match &state.control {
            Control::Evaluate(_, scope) => links.push(Link::Environment(scope.environment)),
            Control::Apply(procedure, arguments, _) => {
                links.extend([procedure].into_iter().chain(arguments).copied().map(Link::Value));
            }
            Control::Return(value) => links.push(Link::Value(*value)),
        }
        let mut found = FxHashSet::default();
        let mut next = 0;
        while let Some(&link) = links.get(next) {
            if links.len() > MOST_LINKS {
                return Reachable(None);
            }
            next += 1;
            if found.insert(link) {
                follow(reader, link, &mut links);
            }
        }
        Reachable(Some(found))
    }

    pub fn excludes(&self, subject: Subject) -> bool {
        let link = match subject {
            Subject::Global => return false,
            Subject::Frame(first) => Link::Variable(first),
            Subject::Object(object) => Link::Value(object),
        };
        self.0.as_ref().is_some_and(|found| !found.contains(&link))
    }
}

fn follow(Reader { state, index, .. }: &Reader, link: Link, links: &mut Vec<Link>) {
    match link {
        Link::Value(value) => match state.parts_of(value) {
            Some((_, environment)) => links.push(Link::Environment(environment)),
            None => links.extend(value.references().take(MOST_LINKS + 1).map(Link::Value)),
        },
        Link::Variable(location) => {
            let value = state.store[location as usize];
            let holds_frames = state.variable_at(location).is_some_and(|v| index.continuations.contains(&v));
            links.push(if holds_frames {
                Link::Continuation(List::from_value(value))
            } else {
                Link::Value(value)
            });
        }
        Link::Environment(environment) => {
            if let Some(((_, location), rest)) = state.environments.split(environment) {
                links.extend([Link::Variable(location), Link::Environment(rest)]);
            }
        }
        Link::Continuation(continuation) => {
            if let Some((frame, rest)) = state.frames.split(continuation) {
                links.extend([Link::Environment(frame.scope.environment), Link::Continuation(rest)]);
                links.extend(state.operands.iter(frame.operands).map(Link::Value));
            }
        }
    }
}
