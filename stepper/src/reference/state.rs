//! The evaluator's state: control, environments, the store and the continuation.

use boxwood_frontend::ir::{Expr, Global, Lambda, Variable};
use boxwood_frontend::source::Span;
use boxwood_runtime::inspection::evaluation::Evaluation;
use boxwood_runtime::inspection::{Code, Inspector, Procedure, Value};
use rustc_hash::FxHashMap;

/// An immutable linked list, kept in a [`Lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List(u32);

impl List {
    pub const EMPTY: List = List(u32::MAX);

    /// A fixnum that stands for this list, so that a heap object can hold it.
    pub fn to_value(self) -> Value {
        Value::index(self.0 as usize)
    }

    pub fn from_value(value: Value) -> List {
        List(value.as_index().expect("made by `to_value`") as u32)
    }
}

/// Lists that share their tails. Links are indices, so dropping a long list needs no recursion.
pub struct Lists<T>(Vec<(T, List)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists(Vec::new())
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, first: T, rest: List) -> List {
        self.0.push((first, rest));
        List(self.0.len() as u32 - 1)
    }

    pub fn split(&self, list: List) -> Option<(T, List)> {
        self.0.get(list.0 as usize).copied()
    }

    pub fn iter(&self, list: List) -> impl Iterator<Item = T> {
        std::iter::successors(self.split(list), |&(_, rest)| self.split(rest)).map(|(item, _)| item)
    }

    /// Each tail of `list` that is not empty, with its first item.
    pub fn tails(&self, list: List) -> impl Iterator<Item = (List, T)> {
        let lists = std::iter::successors(Some(list), |&list| Some(self.split(list)?.1));
        lists.filter_map(|list| Some((list, self.split(list)?.0)))
    }

    fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}

/// An index into the store.
pub type Location = u32;

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Scope {
    /// In [`State::environments`].
    pub environment: List,
    /// The continuation of the running procedure, which is what `%capture-frames` asks for.
    pub caller: List,
}

/// An expression that has evaluated some of its parts.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub expr: &'a Expr,
    pub scope: Scope,
    /// How many parts are done.
    pub done: u32,
    /// For a call, their values, last first, in [`State::operands`].
    pub operands: List,
}

/// What the next step does.
pub enum Control<'a> {
    Evaluate(&'a Expr, Scope),
    /// The span is that of the call.
    Apply(Value, Vec<Value>, Span),
    Return(Value),
}

/// A use of a continuation as a value.
#[derive(Clone, Copy)]
pub enum Transfer {
    Captured(List),
    Resumed,
}

pub struct State<'a> {
    /// Those who watch a run get only its [`Inspector`].
    pub(super) evaluation: &'a mut Evaluation,
    pub control: Control<'a>,
    /// In [`State::frames`].
    pub continuation: List,
    /// The globals come first. A location that has no value yet holds `Value::UNASSIGNED`.
    pub store: Vec<Value>,
    pub environments: Lists<(Variable, Location)>,
    pub frames: Lists<Frame<'a>>,
    pub operands: Lists<Value>,
    /// The lambdas that have been evaluated.
    pub(super) lambdas: FxHashMap<Code, &'a Lambda>,
    pub(super) codes: FxHashMap<*const Lambda, Code>,
    /// What errors are passed to, once it is defined.
    pub(super) raise: Option<Value>,
    /// What the latest step did with a continuation.
    pub transfer: Option<Transfer>,
}

impl<'a> State<'a> {
    pub fn new(evaluation: &'a mut Evaluation) -> State<'a> {
        State {
            store: vec![Value::UNASSIGNED; evaluation.inspector().compiler().tables.globals.len()],
            evaluation,
            control: Control::Return(Value::UNSPECIFIED),
            continuation: List::EMPTY,
            environments: Lists::default(),
            frames: Lists::default(),
            operands: Lists::default(),
            lambdas: FxHashMap::default(),
            codes: FxHashMap::default(),
            raise: None,
            transfer: None,
        }
    }

    /// Makes `expr` all that is left to do.
    pub(super) fn start(&mut self, expr: &'a Expr) {
        self.control = Control::Evaluate(expr, Scope { environment: List::EMPTY, caller: List::EMPTY });
        self.continuation = List::EMPTY;
    }

    /// Extends `scope` with `variable`, at a fresh location that holds `value`.
    pub(super) fn bind(&mut self, scope: &mut Scope, variable: Variable, value: Value) {
        scope.environment =
            self.environments.push((variable, self.store.len() as Location), scope.environment);
        self.store.push(value);
    }

    pub(super) fn local(&mut self, scope: Scope, variable: Variable) -> &mut Value {
        let location = self.locate(scope.environment, variable);
        &mut self.store[location.expect("the expander binds every local variable") as usize]
    }

    pub fn locate(&self, environment: List, variable: Variable) -> Option<Location> {
        self.environments
            .iter(environment)
            .find(|&(bound, _)| bound == variable)
            .map(|(_, location)| location)
    }

    /// The variable that `location` was made for, unless that is a global.
    pub fn variable_at(&self, location: Location) -> Option<Variable> {
        let globals = self.store.len() - self.environments.0.len();
        let ((variable, _), _) = self.environments.0[(location as usize).checked_sub(globals)?];
        Some(variable)
    }

    /// The lambda and the environment of a closure that this evaluator made.
    pub fn parts_of(&self, procedure: Value) -> Option<(&'a Lambda, List)> {
        let Procedure::Lambda { code, environment } = procedure.as_procedure()? else { return None };
        Some((self.lambdas[&code], List::from_value(environment)))
    }

    pub fn inspector(&self) -> Inspector<'_> {
        self.evaluation.inspector()
    }

    /// Passes on the program's output so far.
    pub fn flush_output(&self) {
        // A failure is reported by `conclude`, which flushes again.
        let _ = self.evaluation.flush_output();
    }

    pub(super) fn global(&mut self, global: Global) -> &mut Value {
        &mut self.store[global.0 as usize]
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        let lists = self.environments.bytes() + self.frames.bytes() + self.operands.bytes();
        lists + size_of_val(self.store.as_slice()) + self.evaluation.allocated_bytes()
    }
}
