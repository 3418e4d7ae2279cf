//! The stepper: a run of the reference evaluator, told as rewritings of the user's own text.
//!
//! It evaluates nothing itself. It watches the evaluator enter and leave the expressions that the user
//! wrote, and reads each state back by filling their source text with the values computed so far. What
//! happens in between, in expansions and in libraries, is not shown.
//!
//! | folder | its job |
//! |---|---|
//! | `reference` | runs the program. No other part can allocate, change a value or call a builtin |
//! | `program` | before the run, ties the user's text to the expanded tree |
//! | `steps` | follows the evaluator and gives out steps |
//! | `terms` | shows a state as text |
//! | `diagram` | shows a state as frames and objects |
//! | `page` | puts the steps in a web page |
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

#![deny(unsafe_code)]

mod diagram;
mod entry;
pub mod page;
mod program;
mod reference;
mod steps;
mod terms;

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::source::Span;
use boxwood_runtime::Outcome;
use boxwood_runtime::inspection::Value;

use program::index::Index;
use reference::{Evaluation, Expanded, Halt, State};
use steps::history::History;
use steps::trace::Tracer;

pub use diagram::{Cell, Content, Figure, Shape};
pub use entry::{run_reference, step};
pub use reference::Unsupported;

/// What to do with a program's steps.
pub struct Plan<'a> {
    /// The most steps to show.
    pub limit: usize,
    /// Whether the steps have diagrams.
    pub draws: bool,
    /// Whether the program's last value is wanted as text, however long that is.
    pub writes_result: bool,
    /// Takes each step once the output that it causes has been flushed.
    pub show: &'a mut dyn FnMut(Step) -> ControlFlow<()>,
}

/// One state of the program, and what happens to it next.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub definitions: Vec<Definition>,
    /// Whether there were too many definitions to show.
    pub is_abridged: bool,
    /// The current expression, after any lifted definitions that are still being evaluated.
    pub expression: String,
    /// The bytes of `expression` that are rewritten next, with the `«` and `»` around them.
    pub mark: Option<Range<usize>>,
    pub explanation: String,
    /// Whether the program fails here. The explanation is then the message.
    pub fails: bool,
    /// The file and the bytes in it that the marked expression comes from.
    pub origin: Option<(Rc<File>, Range<usize>)>,
    /// The global frame comes first.
    pub diagram: Vec<Figure>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub text: String,
    pub change: Change,
}

/// How a part of the state compares with the step before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    Same,
    New,
    Changed,
}

/// A text that the user wrote.
#[derive(Debug, PartialEq, Eq)]
pub struct File {
    pub name: String,
    pub text: String,
}

/// Why there are no more steps.
#[derive(Debug)]
pub enum Ending {
    /// The program ended, as it would have in the engine.
    Ended(Outcome),
    /// The limit was reached, or no more steps were wanted.
    Cut,
    /// The message names the form that cannot be stepped, with its place and the reason.
    Unsupported(String),
}

fn run(mut evaluation: Evaluation, text: Text, plan: Plan) -> Ending {
    let writes_result = plan.writes_result;
    let history = History::new(plan);
    let expanded = match Expanded::new(&mut evaluation, text) {
        Ok(expanded) => expanded,
        Err(failure) => return history.refuse(evaluation.conclude(Err((failure, Span::NOWHERE)))),
    };
    let index = Index::new(&expanded.program, evaluation.inspector().compiler());
    let mut state = State::new(&mut evaluation);
    let mut tracer = Tracer::new(&index, history);
    let halt = match expanded.run(&mut state, |state| tracer.watch(state)) {
        Halt::Finished(_) if !writes_result => Halt::Finished(Value::UNSPECIFIED),
        halt => halt,
    };
    let outcome = state.conclude(halt);
    tracer.end(&state, outcome)
}

/// How a run ends when no more steps are wanted. The history knows not to report it.
fn cut() -> Halt {
    Halt::Unsupported(Unsupported::TooManySteps)
}
