//! The stepper: a run of the reference evaluator, told as rewritings of the user's own text.
//!
//! It evaluates nothing itself. It watches the evaluator enter and leave the expressions that the user
//! wrote, and reads each state back by filling their source text with the values computed so far. What
//! happens in between, in expansions and in libraries, is not shown.
//!
//! Before the run, `surface` parses the text, `grammar` says what each part of it is, and `index` ties it
//! to the expanded tree. During the run, `trace` follows the evaluator, `read_back`, `values`, `names` and
//! `definitions` make terms of its state, `diagram` and `garbage` draw it, and `history` gives out steps.
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

#![deny(unsafe_code)]

mod definitions;
mod diagram;
mod entry;
mod garbage;
mod grammar;
mod history;
mod index;
mod names;
pub mod page;
mod read_back;
mod reference;
mod rules;
mod surface;
mod term;
mod trace;
mod values;

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::source::Span;
use boxwood_runtime::Outcome;
use boxwood_runtime::extension::{Context, Value};

use crate::reference::{Expanded, Halt, State};
use history::History;
use index::Index;
use trace::Tracer;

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

fn run(mut context: Context, text: Text, plan: Plan) -> Ending {
    let writes_result = plan.writes_result;
    let history = History::new(plan);
    let expanded = match Expanded::new(&mut context, text) {
        Ok(expanded) => expanded,
        Err(fault) => return history.refuse(context.conclude(Err((fault, Span::NOWHERE)))),
    };
    let index = Index::new(&expanded.program, &context.compiler);
    let mut state = State::new(&mut context);
    let mut tracer = Tracer::new(&index, history);
    let halt = match expanded.run(&mut state, |state| tracer.watch(state)) {
        Halt::Finished(_) if !writes_result => Halt::Finished(Value::UNSPECIFIED),
        halt => halt,
    };
    let outcome = halt.conclude(state.context);
    tracer.end(&state, outcome)
}

/// How a run ends when no more steps are wanted. The history knows not to report it.
fn cut() -> Halt {
    Halt::Unsupported(Unsupported::TooManySteps)
}
