//! Reads the stack of activations back as a term: the user's text, with values where they are known.

use boxwood_frontend::ir::Tables;
use boxwood_runtime::inspection::Value;

use super::names::{Names, Place};
use super::term::{Tag, Term};
use crate::program::grammar::{Form, Role, Stage};
use crate::program::index::{Index, Reference};
use crate::program::surface::{Id, Look};
use crate::reference::{List, Location, State};
use crate::steps::trace::{Activation, Stack};

/// How many of the innermost activations are shown.
const MOST_ACTIVATIONS: usize = 24;
const MOST_NODES: usize = 1200;
const MOST_DEPTH: usize = 40;
/// How many items of a long list are shown on either side of the one being evaluated.
const WINDOW: usize = 20;

/// What is at the centre of the term.
#[derive(Clone, Copy)]
pub enum Focus<'v> {
    /// The top activation, which has just started.
    Top,
    /// A value that has just been given to the top activation, if there is one.
    Returned(Value),
    /// The top activation, which is this call.
    Call(Value, &'v [Value]),
}

pub struct Reader<'r, 'a> {
    pub state: &'r State<'a>,
    pub index: &'r Index,
    pub stack: &'r Stack,
    pub names: &'r mut Names,
    /// What the terms made so far refer to.
    pub mentioned: Vec<Place>,
    /// How many more nodes may be made.
    pub budget: usize,
    pub depth: usize,
    /// Lifted definitions that have no value yet.
    lifted: Vec<Term>,
}

/// What the text is filled with.
pub struct Filling {
    environment: List,
    /// Nothing for text that is not being evaluated here, such as a procedure's body.
    call: Option<u32>,
    values: Vec<(Id, Value)>,
}

impl Filling {
    pub fn closed_over(environment: List) -> Filling {
        Filling { environment, call: None, values: Vec::new() }
    }

    fn tag(&self, node: Id) -> Option<Tag> {
        self.call.map(|call| Tag { call, node })
    }
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(state: &'r State<'a>, index: &'r Index, stack: &'r Stack, names: &'r mut Names) -> Self {
        let (mentioned, lifted) = (Vec::new(), Vec::new());
        Reader { state, index, stack, names, mentioned, budget: MOST_NODES, depth: 0, lifted }
    }

    pub fn tables(&self) -> &'r Tables {
        &self.state.inspector().compiler().tables
    }

    /// Makes a node with `make`, or a gap if the term is large enough already.
    pub fn bounded(&mut self, make: impl FnOnce(&mut Self) -> Term) -> Term {
        let has_room = self.budget > 0 && self.depth < MOST_DEPTH;
        self.budget = self.budget.saturating_sub(1);
        if !has_room {
            return Term::gap();
        }
        self.depth += 1;
        let term = make(self);
        self.depth -= 1;
        term
    }

    /// The lifted definitions that are still to be evaluated, and then the current expression.
    pub fn program(&mut self, focus: Focus) -> Vec<Term> {
        let mut activations = self.stack.activations.iter(self.stack.top).peekable();
        let mut inner = match (focus, activations.peek().copied()) {
            (Focus::Returned(value), None) => Some((self.value(value), None)),
            (Focus::Call(procedure, arguments), Some(call)) => {
                activations.next();
                let items = self.values([procedure].iter().chain(arguments).copied());
                Some((Term::list("(", items).tagged(Some(call.tag)), call.slot))
            }
            _ => None,
        };
        for activation in activations.by_ref().take(MOST_ACTIVATIONS) {
            inner = Some((self.activation(&activation, inner), activation.slot));
        }
        let mut terms = std::mem::take(&mut self.lifted);
        terms.extend(inner.map(|(term, _)| match activations.next() {
            Some(_) => Term::list("(", vec![Term::gap(), term, Term::gap()]),
            None => term,
        }));
        terms
    }

    /// `inner` is the term of the activation above, and its slot in this one.
    fn activation(&mut self, activation: &Activation, inner: Option<(Term, Option<Id>)>) -> Term {
        let Index { surface, grammar, .. } = self.index;
        let Activation { tag, environment, part, .. } = *activation;
        let results = self.stack.results.iter(activation.results).take(4 * WINDOW);
        let values = results.filter(|result| result.is_shown).map(|result| (result.node, result.value));
        let mut filling = Filling { environment, call: Some(tag.call), values: values.collect() };
        let (hole, is_called_back) = match (inner, activation.answer) {
            (Some((term, slot)), _) => (Some(term), slot.is_none()),
            (None, answer) => (answer.map(|answer| self.value(answer)), answer.is_some()),
        };
        if is_called_back {
            let head = surface.item(tag.node, 0).map(|head| self.source(head, &filling));
            let items = head.into_iter().chain([Term::gap()]).chain(hole).chain([Term::gap()]);
            return Term::list("(", items.collect()).tagged(Some(tag));
        }
        let Some((part, part_environment)) = part else { return self.source(tag.node, &filling) };
        let path = surface.path(tag.node, part);
        if !grammar.stages(surface, &path).is_empty() {
            filling.environment = part_environment;
        }
        let mut term = hole.unwrap_or_else(|| self.source(part, &filling));
        for depth in (0..path.len() - 1).rev().take(MOST_DEPTH) {
            term = self.around(term, &path[depth..], &filling);
        }
        term
    }

    /// What is left of the first node of `path`, with `hole` for the second.
    fn around(&mut self, hole: Term, path: &[Id], filling: &Filling) -> Term {
        let Index { surface, grammar, .. } = self.index;
        let (id, position) = (path[0], surface[path[1]].position);
        let (items, after) = (&surface[id].items, surface.items_from(id, position + 1));
        let term = match grammar.stage(surface, path) {
            Stage::Only(_) => return hole,
            Stage::Body(_) if position == 1 && grammar.form(id) == Some(Form::Local) => {
                // The hole is the list of definitions, which has lifted them.
                return self.body(id, None, surface.items_from(id, 2), filling);
            }
            Stage::Body(_) if grammar.is_definition(path[1]) => {
                self.lift(path[1], Some(hole), filling);
                return self.body(id, None, after, filling);
            }
            Stage::Body(_) => return self.body(id, Some(hole), after, filling),
            Stage::From(_) => self.rebuilt(id, &items[..1], hole, after, filling),
            Stage::Unrolled(_) => self.unrolled(id, hole, position, filling),
            _ if grammar.is_header(surface, id, |form| form == Form::Local) => {
                self.lift(path[1], Some(hole), filling);
                after.iter().take(WINDOW).for_each(|&later| self.lift(later, None, filling));
                Term::gap()
            }
            _ if grammar.is_header(surface, id, |form| {
                matches!(form, Form::LetStar | Form::Lambda | Form::Define)
            }) =>
            {
                self.rebuilt(id, &[], hole, after, filling)
            }
            _ if self.is_recursive_binding(id) => {
                let name = self.source(items[0], filling);
                Term::form("define", [name, hole])
            }
            Stage::BindingsFrom(_) => {
                let keyword = surface.head(id).filter(|_| !grammar.is_procedure(id)).unwrap_or("let*");
                Term::form(keyword, [hole].into_iter().chain(self.sources(after, filling)))
            }
            Stage::Whole => self.rebuilt(id, &items[..position], hole, after, filling),
        };
        term.tagged(filling.tag(id))
    }

    /// Whether `id` is a binding of `letrec`, which is lifted as a definition.
    fn is_recursive_binding(&self, id: Id) -> bool {
        let Index { surface, grammar, .. } = self.index;
        let is_in_header = |list| grammar.is_header(surface, list, |form| form == Form::Local);
        grammar.role(id) == Role::Part && surface[id].parent.is_some_and(is_in_header)
    }

    /// Moves the definition `id` to the top. `under_way` is its term, if it is being evaluated.
    fn lift(&mut self, id: Id, under_way: Option<Term>, filling: &Filling) {
        let term = match under_way {
            Some(term) => term,
            None if self.is_recursive_binding(id) => {
                Term::form("define", self.sources(&self.index.surface[id].items, filling))
            }
            None if self.index.grammar.form(id).is_some() => self.source(id, filling),
            None => return,
        };
        self.lifted.push(term);
    }

    fn body(&mut self, id: Id, first: Option<Term>, rest: &[Id], filling: &Filling) -> Term {
        let mut terms = Vec::from_iter(first);
        for &item in rest.iter().take(WINDOW) {
            match self.index.grammar.is_definition(item) {
                true => self.lift(item, None, filling),
                false => terms.push(self.source(item, filling)),
            }
        }
        terms.extend((rest.len() > WINDOW).then(Term::gap));
        if terms.len() == 1 { terms.remove(0) } else { Term::form("begin", terms).tagged(filling.tag(id)) }
    }

    /// `(while test body ...)` is `(if test (begin body ... (while test body ...)) (void))`.
    fn unrolled(&mut self, id: Id, hole: Term, position: usize, filling: &Filling) -> Term {
        let mut turn = self.sources(self.index.surface.items_from(id, position + 1), filling);
        turn.push(self.source(id, &Filling::closed_over(filling.environment)));
        match position {
            1 => Term::form("if", [hole, Term::form("begin", turn), self.value(Value::UNSPECIFIED)]),
            _ => Term::form("begin", [hole].into_iter().chain(turn)),
        }
    }

    /// The list `id`, with only these items.
    fn rebuilt(&mut self, id: Id, before: &[Id], hole: Term, after: &[Id], filling: &Filling) -> Term {
        let mut terms = Vec::new();
        let hidden = before.len().saturating_sub(WINDOW);
        if hidden > 1 {
            terms.extend([self.source(before[0], filling), Term::gap()]);
        }
        let shown = &before[if hidden > 1 { hidden } else { 0 }..];
        terms.extend(shown.iter().map(|&item| self.source(item, filling)));
        terms.push(hole);
        terms.extend(self.sources(after, filling));
        self.enclose(id, terms)
    }

    /// Puts the brackets of `id` around `terms`.
    pub fn enclose(&self, id: Id, mut terms: Vec<Term>) -> Term {
        match self.index.surface[id].look {
            Look::Abbreviation(prefix) => Term::prefixed(prefix, terms.pop().unwrap_or_else(Term::gap)),
            Look::List { open, is_dotted } => {
                if is_dotted {
                    terms.insert(terms.len().saturating_sub(1), Term::atom("."));
                }
                Term::list(open, terms)
            }
            _ => Term::list("(", terms),
        }
    }

    pub fn sources(&mut self, ids: &[Id], filling: &Filling) -> Vec<Term> {
        let mut terms = Vec::new();
        for (count, &id) in ids.iter().enumerate() {
            if self.budget == 0 || count == 2 * WINDOW {
                terms.push(Term::gap());
                break;
            }
            terms.push(self.source(id, filling));
        }
        terms
    }

    /// The text of `id`, with what is known filled in.
    pub fn source(&mut self, id: Id, filling: &Filling) -> Term {
        if let Some(&(_, value)) = filling.values.iter().find(|(node, _)| *node == id) {
            return self.value(value).tagged(filling.tag(id));
        }
        let node = &self.index.surface[id];
        let term = self.bounded(|this| match &node.look {
            Look::Atom(text) => Term::atom(text),
            Look::Symbol(_, text) => {
                this.variable(id, filling.environment).unwrap_or_else(|| Term::atom(text))
            }
            _ => {
                let items = this.sources(&node.items, filling);
                this.enclose(id, items)
            }
        });
        term.tagged(filling.tag(id))
    }

    /// What the name `id` has been replaced by, if anything.
    fn variable(&mut self, id: Id, environment: List) -> Option<Term> {
        let declared = self.index.declarations.get(&id).copied();
        let defined =
            declared.filter(|variable| self.index.locals.get(variable).is_some_and(|l| l.is_defined));
        let location = match defined {
            Some(variable) => self.state.locate(environment, variable)?,
            None => self.location(id, environment)?,
        };
        if !self.has_definition(location) {
            return Some(self.value(self.contents(location)));
        }
        let home = self.home(location);
        Some(self.mention(Place::Variable(home)))
    }

    /// Where the variable that `id` refers to lives, if it is one of the user's and is bound by now.
    pub fn location(&self, id: Id, environment: List) -> Option<Location> {
        match *self.index.references.get(&id)? {
            Reference::Local(variable) if self.index.locals.contains_key(&variable) => {
                self.state.locate(environment, variable)
            }
            Reference::Global(global) if self.index.global_is_assigned.contains_key(&global) => {
                Some(global.0)
            }
            _ => None,
        }
    }

    /// Whether getting `value` from the name `id` is a step. If not, the name was a value already.
    pub fn is_lookup(&mut self, id: Id, environment: List, value: Value) -> bool {
        let location = self.location(id, environment);
        if location.is_none() && value.as_procedure().is_some() {
            self.names.procedures.entry(value).or_insert(id);
        }
        location.is_some_and(|location| self.has_definition(location))
    }
}
