//! The reference evaluator: what a program means, written as plainly as possible.
//!
//! It is a CESK machine over the expanded tree, so it shares no pass and no bytecode with the tiers
//! that it checks. It does share their values, their builtins and the built-in Scheme libraries. It
//! frees nothing, which keeps every `Value` valid and makes it fit only for short runs.

mod apply;
mod state;
mod step;

use std::fmt;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::ir::{Expr, Kind};
use boxwood_frontend::source::Span;
use boxwood_runtime::Outcome;
use boxwood_runtime::inspection::Value;
use boxwood_runtime::inspection::evaluation::{Failure, Result};

pub use boxwood_runtime::inspection::evaluation::Evaluation;
pub use state::{Control, List, Lists, Location, State, Transfer};

const MOST_STEPS: u64 = 10_000_000;
const MOST_MEBIBYTES: usize = 256;

/// Why the reference evaluator cannot say what a program does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsupported {
    /// It compiles code as it runs.
    Eval,
    /// It looks at what the collector has done.
    Collector,
    /// It uses this variable of a `letrec` or a body too early. R7RS leaves the effect open.
    EarlyUse(String),
    /// It initialises this variable of a `letrec` or a body twice. R7RS leaves the effect open.
    SecondInitialisation(String),
    TooManySteps,
    TooMuchMemory,
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unsupported::Eval => f.write_str("the program uses eval, load or an environment"),
            Unsupported::Collector => f.write_str("the program observes the collector"),
            Unsupported::EarlyUse(name) => write!(f, "the program uses `{name}` before its definition"),
            Unsupported::SecondInitialisation(name) => {
                write!(f, "the program returns twice to the definition of `{name}`")
            }
            Unsupported::TooManySteps => write!(f, "the program takes more than {MOST_STEPS} steps"),
            Unsupported::TooMuchMemory => write!(f, "the program allocates more than {MOST_MEBIBYTES} MiB"),
        }
    }
}

impl std::error::Error for Unsupported {}

/// Why there is no next step.
pub enum Halt {
    Finished(Value),
    Stopped(Failure, Span),
    Unsupported(Unsupported),
}

/// Runs `text` as a program.
pub fn run(mut evaluation: Evaluation, text: Text) -> std::result::Result<Outcome, Unsupported> {
    let expanded = match Expanded::new(&mut evaluation, text) {
        Ok(expanded) => expanded,
        Err(failure) => return Ok(evaluation.conclude(Err((failure, Span::NOWHERE)))),
    };
    let mut state = State::new(&mut evaluation);
    let halt = expanded.run(&mut state, |_| Ok(()));
    state.conclude(halt)
}

impl State<'_> {
    pub fn conclude(&mut self, halt: Halt) -> std::result::Result<Outcome, Unsupported> {
        match halt {
            Halt::Finished(value) => Ok(self.evaluation.conclude(Ok(value))),
            Halt::Stopped(failure, span) => Ok(self.evaluation.conclude(Err((failure, span)))),
            Halt::Unsupported(reason) => Err(reason),
        }
    }
}

/// A program that is ready to run.
pub struct Expanded {
    /// An expression whose value is `raise`. It must run first.
    raise: Expr,
    pub program: Expr,
}

impl Expanded {
    pub fn new(evaluation: &mut Evaluation, text: Text) -> Result<Expanded> {
        let raise = evaluation.built_in(&["scheme", "base"], "raise")?;
        let program = evaluation.expand(text)?;
        let [raise, program] = [raise, program].map(|program| Expr::sequence(program.forms, Span::NOWHERE));
        Ok(Expanded { raise, program })
    }

    /// Shows each state of the program to `watch`, which may end the run.
    pub fn run<'a>(&'a self, state: &mut State<'a>, watch: impl FnMut(&State<'a>) -> Watched) -> Halt {
        match run_to_halt(state, &self.raise, |_| Ok(())) {
            Halt::Finished(raise) => state.raise = Some(raise),
            halt => return halt,
        }
        run_to_halt(state, &self.program, watch)
    }
}

pub type Watched = std::result::Result<(), Halt>;

fn run_to_halt<'a>(
    state: &mut State<'a>,
    expr: &'a Expr,
    mut watch: impl FnMut(&State<'a>) -> Watched,
) -> Halt {
    state.start(expr);
    for _ in 0..MOST_STEPS {
        if let Err(failure) = state.evaluation.poll() {
            return Halt::Stopped(failure, Span::NOWHERE);
        }
        if state.allocated_bytes() > MOST_MEBIBYTES << 20 {
            return Halt::Unsupported(Unsupported::TooMuchMemory);
        }
        if let Err(halt) = watch(state).and_then(|()| state.step()) {
            return halt;
        }
    }
    Halt::Unsupported(Unsupported::TooManySteps)
}

/// The subexpression that `expr` evaluates after `index` others, if it evaluates them all in order.
fn part(expr: &Expr, index: usize) -> Option<&Expr> {
    match &expr.kind {
        Kind::Call(operator, _) if index == 0 => Some(operator),
        Kind::Call(_, operands) => operands.get(index - 1),
        Kind::PrimitiveCall(_, exprs) | Kind::Sequence(exprs) => exprs.get(index),
        Kind::Let(bindings, _) | Kind::Letrec(bindings, _) => bindings.get(index).map(|(_, value)| value),
        Kind::If(first, ..)
        | Kind::SetLocal(_, first)
        | Kind::SetGlobal(_, first)
        | Kind::Define(_, first) => (index == 0).then_some(first),
        _ => None,
    }
}
