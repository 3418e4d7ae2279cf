//! The calls that neither tier makes by itself: of builtins, of `apply`, and of what has no native code yet.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Register};
use boxwood_frontend::primitive::Primitive;

use super::errors::{arity_fault, in_primitive, primitive_arity_fault};
use super::{Frame, Machine, Step};
use crate::builtins::arguments::Pairs;
use crate::builtins::builtin;
use crate::code::{OPEN_CODED_COUNTS, Role};
use crate::fault::{Fault, Limit, Result};

impl Machine {
    #[inline(always)]
    pub(super) fn call(&mut self, frame: Frame, count: usize, site: u32) -> Step {
        match self.try_call(frame, count, site) {
            Ok(step) => step,
            Err(_) if self.context.system.is_worth_repeating() => Step::Call { frame, count, site },
            Err(fault) => Step::Fail { frame, span: self.context.code.sites[site as usize].span(), fault },
        }
    }

    #[inline(always)]
    fn try_call(&mut self, frame: Frame, count: usize, site: u32) -> Result<Step> {
        if self.context.heap.wants_collection() {
            self.safepoint_at_site(frame, count, site)?;
        }
        // Native frames may lie past the limit. None may go on from there with a fresh native stack.
        if !self.stack.has_room(frame, FIRST_ARGUMENT as usize + OPEN_CODED_COUNTS.end) {
            return Err(Fault::limit(Limit::Stack));
        }
        let callee = frame.get(CLOSURE_REGISTER);
        let closure = callee
            .as_closure()
            .ok_or_else(|| Fault::wrong_type("a procedure", callee).in_operation("call"))?;
        let template = closure.template();
        let value = match template.role {
            Role::Bytecode => {
                let mut clause = template.clause_for(count).ok_or_else(|| arity_fault(template, count))?;
                if self.profiler.is_some() {
                    self.context.heap.registers.note_call(site);
                }
                if clause.body.has_rest && self.tiering.compiler.is_some() {
                    clause = self.context.code.rest_variant(clause, count).unwrap_or(clause);
                }
                if !self.stack.has_room(frame, clause.body.frame_size as usize) {
                    return Err(Fault::limit(Limit::Stack));
                }
                if clause.body.has_rest {
                    let first = FIRST_ARGUMENT + clause.required() as Register;
                    frame.set(first, self.context.heap.list(frame.values(first, count - clause.required())));
                }
                return self.start(frame, clause);
            }
            Role::Host => self.call_host(frame, closure, count)?,
            Role::Parameter if count == 0 => closure.capture(0),
            Role::Parameter if count == 1 => {
                let setter = self.context.code.parameter_setter(&self.context.heap, closure.capture(1));
                frame.set(FIRST_ARGUMENT + 1, frame.get(FIRST_ARGUMENT));
                frame.set(FIRST_ARGUMENT, callee);
                frame.set(CLOSURE_REGISTER, setter);
                return Ok(Step::Call { frame, count: 2, site });
            }
            Role::Parameter => return Err(arity_fault(template, count)),
            Role::Primitive(primitive) if !primitive.accepts(count) => {
                return Err(primitive_arity_fault(primitive, count));
            }
            Role::Primitive(primitive) => {
                let named = |fault| in_primitive(fault, primitive);
                let Some(builtin) = builtin(primitive) else {
                    debug_assert_eq!(primitive, Primitive::Apply);
                    return Ok(Step::Call {
                        frame,
                        count: self.spread(frame, count, site).map_err(named)?,
                        site,
                    });
                };
                if self.tiering.compiler.is_some() && OPEN_CODED_COUNTS.contains(&count) {
                    self.context.heap.registers.note_call(site);
                    let clause = self.context.code.primitive_clause(template, primitive, count);
                    return self.start(frame, clause);
                }
                let arguments = frame.values(FIRST_ARGUMENT, count);
                self.timed(|| primitive.signature(), |context| builtin(context, arguments)).map_err(named)?
            }
        };
        Ok(Step::Return { frame, value })
    }

    /// Turns a call of `apply` into the call that it stands for, and gives the number of arguments.
    fn spread(&mut self, frame: Frame, count: usize, site: u32) -> Result<usize> {
        let last = FIRST_ARGUMENT + count as Register - 1;
        let procedure = frame.get(FIRST_ARGUMENT);
        let closure = procedure.as_closure().ok_or_else(|| Fault::wrong_type("a procedure", procedure))?;
        let list = frame.get(last);
        (FIRST_ARGUMENT..last).for_each(|register| frame.set(register - 1, frame.get(register)));
        let mut pairs = Pairs::of(&self.context, list);
        for (pair, register) in pairs.by_ref().zip(last - 1..) {
            if register > i32::MAX as Register || !self.stack.has_room(frame, register as usize + 1) {
                return Err(Fault::limit(Limit::Stack));
            }
            frame.set(register, pair.car());
        }
        let length = pairs.finish()?;
        // The compiler may turn this into a plain call, and inline that.
        if let Some(op) = self.context.code.sites[site as usize].op() {
            op.targets().into_iter().for_each(|seen| seen.note(closure.template()));
            op.note_length(length);
        }
        Ok(count - 2 + length)
    }
}
