//! Turns faults into error objects that the program can handle, or into the end of the program.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Instruction, Position};
use boxwood_frontend::primitive::{Library, Primitive};
use boxwood_frontend::source::{self, Span};

use super::driver::Unwinding;
use super::{Frame, Machine, Step};
use crate::backtrace::MOST_FRAMES;
use crate::code::{AT_THE_CALL, Role, Site, Template};
use crate::context::Context;
use crate::error_object::ErrorObject;
use crate::fault::{Cause, ErrorKind, Fault, Result};
use crate::value::Value;

pub const UNBOUND: &str = "unbound variable";

impl Step {
    /// The failure of the instruction at `position`.
    #[cold]
    pub(super) fn fail_at(frame: Frame, template: &Template, position: Position, mut fault: Fault) -> Step {
        if let Instruction::Primitive { primitive, .. } | Instruction::Branch { primitive, .. } =
            &template.body.instructions[position as usize]
        {
            fault = in_primitive(fault, *primitive);
        }
        Step::Fail { frame, span: template.spans[position as usize], fault }
    }
}

/// Names `primitive` as the operation that failed, unless users have never heard of it.
pub fn in_primitive(fault: Fault, primitive: Primitive) -> Fault {
    if primitive.signature().library == Library::Internal {
        fault
    } else {
        fault.in_operation(primitive.name())
    }
}

/// The fault of a call to `name`, whose clauses accept the `arities`: the least, and the most if any.
pub fn wrong_count(
    name: Option<&str>,
    arities: impl Iterator<Item = (usize, Option<usize>)>,
    given: usize,
) -> Fault {
    let arities: Vec<String> = arities
        .map(|(least, most)| match most {
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least} to {most}"),
            None => format!("at least {least}"),
        })
        .collect();
    let plural =
        if matches!(arities.last().map(String::as_str), Some("1" | "at least 1")) { "" } else { "s" };
    // These forms give their own name to the procedure that receives the values.
    let noun = if matches!(name, Some("let-values" | "let*-values" | "define-values")) {
        "value"
    } else {
        "argument"
    };
    let message = format!("expected {} {noun}{plural}, given {given}", arities.join(" or "));
    Fault::error(message, &[]).in_operation(name.unwrap_or("lambda"))
}

#[cold]
pub fn arity_fault(template: &'static Template, given: usize) -> Fault {
    if template.role == Role::Parameter {
        return wrong_count(template.name(), [(0, Some(1))].into_iter(), given);
    }
    let arities = template
        .clauses()
        .map(|clause| (clause.required(), (!clause.body.has_rest).then(|| clause.required())));
    clauses_fault(template, arities, given)
}

/// The fault of a call to `template`, whose clauses accept the `arities`.
#[cold]
pub fn clauses_fault(
    template: &Template,
    arities: impl Iterator<Item = (usize, Option<usize>)>,
    given: usize,
) -> Fault {
    wrong_count(template.name(), arities, given)
}

#[cold]
pub fn primitive_arity_fault(primitive: Primitive, given: usize) -> Fault {
    let signature = primitive.signature();
    let least = signature.required.len();
    let most = signature.rest.is_none().then_some(least + signature.optional.len());
    wrong_count(Some(primitive.name()), [(least, most)].into_iter(), given)
}

pub fn unbound_fault(context: &Context, global: boxwood_frontend::ir::Global) -> Fault {
    context.last_unbound.set(Some(global));
    Fault::error(UNBOUND, &[context.heap.symbol(context.compiler.tables.global(global).name.as_str())])
}

/// The error object for `fault`, or a fault that ends the program.
pub fn error_object(context: &Context, fault: Fault, span: Span) -> Result<Value> {
    // Expansion that was interrupted fails as bad syntax does.
    context.poll()?;
    let (kind, message, irritants, span) = match *fault.0 {
        Cause::Error { kind, who: Some(who), message, irritants } => {
            (kind, format!("{who}: {message}"), irritants, span)
        }
        Cause::Error { kind, who: None, message, irritants } => (kind, message, irritants, span),
        Cause::Source(error) => {
            let kind = match error.kind {
                source::ErrorKind::Read => ErrorKind::Read,
                source::ErrorKind::Syntax => ErrorKind::General,
                source::ErrorKind::File => ErrorKind::File,
            };
            let has_place = context.compiler.tables.sources.is_users(error.span);
            (kind, error.message, Vec::new(), if has_place { error.span } else { span })
        }
        Cause::Raise(raised) => return Ok(raised),
        cause => return Err(Fault::new(cause)),
    };
    let heap = &context.heap;
    Ok(ErrorObject::make(heap, kind, heap.string(&message)?, heap.list(&irritants), span))
}

impl Machine {
    #[cold]
    pub(super) fn unbound(&self, frame: Frame, template: &Template, position: Position) -> Step {
        let (Instruction::Global { global, .. } | Instruction::SetGlobal { global, .. }) =
            template.body.instructions[position as usize]
        else {
            unreachable!("only these instructions need a value in the cell")
        };
        Step::fail_at(frame, template, position, unbound_fault(&self.context, global))
    }

    /// Replaces the failed frame by a call to `raise`, which never returns, or ends the program.
    pub(super) fn fail(&mut self, frame: Frame, span: Span, fault: Fault) -> Step {
        let (sources, sites) = (&self.context.compiler.tables.sources, &self.context.code.sites);
        let span =
            if span == AT_THE_CALL { sites[self.context.heap.registers.site.get()].span() } else { span };
        // A `guard` that passes something on is not where that was raised.
        let is_uncaught = matches!(*fault.0, Cause::Uncaught(_));
        let is_elsewhere =
            |&span: &Span| !sources.is_users(span) || is_uncaught && sources.is_library_code(span);
        let waiting = || self.stack.waiting(frame, sites).map(Site::span);
        // If no frame of the user's is left, the last failure replaced it, and its handler has failed too.
        let span =
            [span].into_iter().chain(waiting()).find(|span| !is_elsewhere(span)).unwrap_or(self.last_failure);
        self.last_failure = span;
        match error_object(&self.context, fault, span) {
            Ok(error) => {
                frame.set(CLOSURE_REGISTER, self.raise.get());
                frame.set(FIRST_ARGUMENT, error);
                if self.raise.get().as_closure().is_none() {
                    return self.unwind(Unwinding::Stop(Fault::new(Cause::Uncaught(error)), span));
                }
                Step::Call { frame, count: 1, site: 0 }
            }
            Err(fault) => {
                let waiting = waiting().take(10 * MOST_FRAMES).skip_while(is_elsewhere);
                self.context.waiting_calls =
                    waiting.filter(|&span| sources.is_users(span)).take(MOST_FRAMES).collect();
                self.unwind(Unwinding::Stop(fault, span))
            }
        }
    }
}
