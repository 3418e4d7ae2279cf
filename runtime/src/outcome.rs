//! Turns the end of a run into results as text, or into an [`Error`].

use boxwood_frontend::source::Span;

use crate::backtrace::Backtrace;
use crate::builtins::arguments::list_items;
use crate::context::Context;
use crate::error::{Error, ErrorKind};
use crate::error_object::ErrorObject;
use crate::fault::{Cause, Fault};
use crate::layout::Kind;
use crate::printer::{self, Style};
use crate::problem::Problem;
use crate::raising::error_object;
use crate::value::Value;

/// No message shows more irritants than this.
const MOST_IRRITANTS: usize = 12;

/// The values of the last form as `write` shows them, leaving out unspecified ones, or why there are none.
pub type Outcome = Result<Vec<String>, Error>;

/// A run's value, or its fault and the place of that.
pub(crate) type Ending = Result<Value, (Fault, Span)>;

impl Context {
    /// Flushes the program's output. Output that was lost outweighs a normal end, but not an error.
    /// A closed pipe hides neither a status nor output that a file has lost.
    pub(crate) fn flushed(&self, ending: Ending) -> Ending {
        let flushed = self.system.flush_all().map_err(|fault| (fault, Span::NOWHERE));
        let is_pipe_closed = flushed.as_ref().is_err_and(|(fault, _)| matches!(*fault.0, Cause::ClosedPipe));
        match ending.as_ref().map_err(|(fault, _)| &*fault.0) {
            Ok(_) | Err(Cause::Exit(0))
                if self.system.has_failed_test && self.compiler.expander.runs_tests =>
            {
                flushed.and(Err((Fault::new(Cause::Exit(1)), Span::NOWHERE)))
            }
            Ok(_) | Err(Cause::Exit(0)) => flushed.and(ending),
            Err(Cause::Exit(_) | Cause::ClosedPipe) if !is_pipe_closed => flushed.and(ending),
            Err(_) => ending,
        }
    }

    /// Flushes the program's output and says how it ended.
    pub fn conclude(&mut self, ending: Ending) -> Outcome {
        let written = |value| self.written(value).map_err(|fault| (fault, Span::NOWHERE));
        let outcome =
            self.flushed(ending).and_then(written).map_err(|(fault, span)| self.describe(fault, span));
        self.heap.registers.interrupt.set(0);
        outcome
    }

    pub(crate) fn written(&self, result: Value) -> Result<Vec<String>, Fault> {
        let values = result.as_object(Kind::Values).map_or(vec![result], |values| values.iter().collect());
        let shown = values.into_iter().filter(|&value| value != Value::UNSPECIFIED);
        shown.map(|value| printer::to_text(&self.heap, value, Style::Write)).collect()
    }

    /// The error for a fault at `span` that has ended a run.
    pub(crate) fn describe(&mut self, fault: Fault, mut span: Span) -> Error {
        let mut waiting = std::mem::take(&mut self.waiting_calls);
        let mut error = match *fault.0 {
            Cause::Exit(status) => return ErrorKind::Exit(status).into(),
            Cause::ClosedPipe => return ErrorKind::ClosedPipe.into(),
            Cause::Ended(error) => return error,
            Cause::Limit(limit) => ErrorKind::Limit(limit).into(),
            Cause::Panic(message) => Error::of_kind(ErrorKind::Panic, message),
            Cause::Uncaught(raised) => self.describe_raised(ErrorKind::Raised, raised, &mut span),
            cause => {
                let kind =
                    if matches!(cause, Cause::Source(_)) { ErrorKind::Source } else { ErrorKind::Raised };
                match error_object(self, Fault::new(cause), span) {
                    Ok(raised) => self.describe_raised(kind, raised, &mut span),
                    Err(fault) => return self.describe(fault, span),
                }
            }
        };
        let sources = &self.compiler.tables.sources;
        if error.kind() != ErrorKind::Source && sources.is_users(span) {
            // The frame that failed has been replaced, unless it is waiting for a call that did.
            if waiting.first() != Some(&span) {
                waiting.insert(0, span);
            }
            error.0.backtrace = Backtrace::new(sources, &waiting);
        }
        error.0.location = sources.locate(span).zip(sources.line(span).map(String::from));
        error
    }

    /// Moves `span` to where `raised` was first raised, if it knows. The code there decides the wording.
    fn describe_raised(&mut self, kind: ErrorKind, raised: Value, span: &mut Span) -> Error {
        let error = ErrorObject::from_value(raised);
        let first =
            error.map(ErrorObject::span).filter(|&first| self.compiler.tables.sources.is_users(first));
        *span = first.unwrap_or(*span);
        let language = self.language_at(*span);
        if let Some(message) = language.and_then(|language| language.uncaught_message(self, raised)) {
            return Error::of_kind(kind, message);
        }
        let Some(error) = error else {
            return Error::of_kind(kind, format!("uncaught exception: {}", printer::describe(raised)));
        };
        let mut message =
            error.message().as_string().map_or_else(|| printer::describe(error.message()), |m| m.to_text());
        let irritants = list_items(self, error.irritants()).unwrap_or_else(|_| vec![error.irritants()]);
        for &irritant in irritants.iter().take(MOST_IRRITANTS) {
            message = format!("{message} {}", printer::describe(irritant));
        }
        if irritants.len() > MOST_IRRITANTS {
            message += " ...";
        }
        let help = match error.problem() {
            Some(Problem::Unbound(global)) => {
                self.compiler.expander.suggestion(&mut self.compiler.tables, global)
            }
            _ => None,
        };
        help.into_iter().fold(Error::of_kind(kind, message), Error::with_help)
    }
}
