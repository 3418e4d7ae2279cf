//! Turns faults into the error objects that a program can handle.

use boxwood_frontend::ir::Global;
use boxwood_frontend::source::{ErrorKind, SourceError, Span};

use crate::context::Context;
use crate::error_object::ErrorObject;
use crate::fault::{Cause, Fault, Result};
use crate::problem::{Counted, Problem};
use crate::value::Value;

pub fn unbound_fault(context: &Context, global: Global) -> Fault {
    let name = context.heap.symbol(context.compiler.tables.global(global).name.as_str());
    Fault::of(Problem::Unbound(global), &[name])
}

/// The error object for `fault`, or a fault that ends the program.
pub fn error_object(context: &Context, fault: Fault, span: Span) -> Result<Value> {
    // Expansion that was interrupted fails as bad syntax does.
    context.poll()?;
    let (heap, sources) = (&context.heap, &context.compiler.tables.sources);
    match *fault.0 {
        Cause::Error { mut problem, who, irritants, definition } => {
            if let (Problem::WrongCount { of, .. }, Some(who), Some(definition)) =
                (&mut problem, &who, definition)
                && sources.is_value_receiver(definition, who)
            {
                *of = Counted::Values;
            }
            ErrorObject::of_problem(heap, &problem, who.as_deref(), &irritants, span)
        }
        Cause::Source(error) => {
            let span = if sources.is_users(error.span) { error.span } else { span };
            ErrorObject::of_problem(heap, &source_problem(error), None, &[], span)
        }
        Cause::Raise(raised) => Ok(raised),
        cause => Err(Fault::new(cause)),
    }
}

fn source_problem(SourceError { kind, message, mistake, .. }: SourceError) -> Problem {
    match (kind, mistake) {
        (ErrorKind::Read, _) => Problem::Read(message),
        (ErrorKind::File, _) => Problem::MissingSource(message),
        (ErrorKind::Syntax, Some(mistake)) => Problem::Syntax { mistake: *mistake, message },
        (ErrorKind::Syntax, None) => Problem::Other(message),
    }
}
