//! Turns faults into error objects that the program can handle, or into the end of the program.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Instruction, Position};
use boxwood_frontend::source::Span;

use super::driver::Unwinding;
use super::{Frame, Machine, Step};
use crate::backtrace::MOST_FRAMES;
use crate::code::{AT_THE_CALL, Role, Site, Template};
use crate::fault::{Cause, Fault};
pub use crate::fault::{in_primitive, primitive_arity_fault, wrong_count};
pub use crate::raising::{error_object, unbound_fault};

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
    wrong_count(template.name(), arities, given).defined_at(template.span)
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

    /// One that has run out of file descriptors gets another try after a collection.
    #[cold]
    pub(super) fn builtin_failed(
        &mut self,
        frame: Frame,
        template: &'static Template,
        position: Position,
        fault: Fault,
    ) -> Step {
        if !self.context.system.is_worth_repeating() {
            return Step::fail_at(frame, template, position, fault);
        }
        let live: Vec<_> = template.liveness().before(&template.body, position).iter().collect();
        match self.safepoint(frame, &live, template) {
            Ok(()) => Step::Run { frame, template, position },
            Err(fault) => Step::fail_at(frame, template, position, fault),
        }
    }

    /// Replaces the failed frame by a call to `raise`, which never returns, or ends the program.
    pub(super) fn fail(&mut self, frame: Frame, span: Span, fault: Fault) -> Step {
        let (sources, sites) = (&self.context.compiler.tables.sources, &self.context.code.sites);
        let span = if span == AT_THE_CALL {
            sites[self.context.heap.registers.latest_call().0 as usize].span()
        } else {
            span
        };
        // A procedure that has been inlined checks its count where it is written.
        let fault = fault.defined_at(span);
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
