//! Calls: finding out which procedure one reaches, and then inlining or making it.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Operand, Register};
use boxwood_runtime::native::{Cause, MOST_CALL_TARGETS, Procedure, Target, TemplateAddress};

use super::emit::Blocks;
use super::joins::Edge;
use super::{Activation, Builder};
use crate::ir::{Callee, Class, Exit, Frame, Op, Place, Slot, Test, Type, Value};

/// A target that has had less than this share of a site's calls is not tested for, if others are called too.
const LEAST_SHARE: f32 = 0.1;

/// A call instruction, with what it needs of the frame that it is in.
pub struct Call {
    /// The callee's frame, but for its template.
    pub frame: Frame,
    /// The registers that outlast it.
    live: Vec<Register>,
    pub is_tail: bool,
    /// Whether it stands for an `apply`, so that the registers do not hold its operands.
    pub is_spread: bool,
    /// The ways on from the call, each with its result.
    results: Vec<(Edge, Value)>,
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn call(&mut self, to: Register, offset: Register, operands: &[Operand]) {
        let (procedure, position, operands) =
            (self.here.procedure, self.here.position, self.read_all(operands));
        let (own, site) = (self.graph.frames[self.here.frame], procedure.site(position));
        let frame = Frame {
            start: own.start + offset,
            caller: Some((self.here.frame, site)),
            called_from: Some(site),
            ..own
        };
        let live = procedure.liveness().across_call(procedure.body(), position).iter().collect();
        let mut call = Call { frame, live, is_tail: false, is_spread: false, results: Vec::new() };
        let registers = self.path.registers.clone();
        self.dispatch(&mut call, &operands);
        for (edge, result) in call.results {
            self.follow(edge);
            self.path.registers.clone_from(&registers);
            self.path.registers[to as usize] = result;
            self.go_to(position + 1);
        }
    }

    pub(super) fn tail_call(&mut self, count: u32) {
        let operands =
            self.path.registers[CLOSURE_REGISTER as usize..(FIRST_ARGUMENT + count) as usize].to_vec();
        let called_from = Some(self.here.procedure.site(self.here.position));
        let frame = Frame { called_from, ..self.graph.frames[self.here.frame] };
        let mut call = Call { frame, live: Vec::new(), is_tail: true, is_spread: false, results: Vec::new() };
        self.dispatch(&mut call, &operands);
        for (edge, result) in call.results {
            self.follow(edge);
            self.return_value(result);
        }
    }

    /// Calls `operands[0]`: directly if it is known, and otherwise after tests for those met so far.
    pub(super) fn dispatch(&mut self, call: &mut Call, operands: &[Value]) {
        let closure = operands[0];
        if let Type::Closure(Some(template)) = self.ty(closure) {
            return self.call_known(call, template, operands);
        }
        self.require_class(closure, Class::Closure);
        let (procedure, position) = (self.here.procedure, self.here.position);
        let (mut seen, calls) =
            (self.request.call_targets(procedure, position), procedure.runs(position) as f32);
        let has_room = seen.len() < MOST_CALL_TARGETS;
        // Where `apply` has been called, the other targets are those that it has called in turn.
        if let Some(index) =
            seen.iter().position(|&(it, _)| matches!(self.request.target(it, 2), Target::Apply))
        {
            if call.is_spread { _ = seen.remove(index) } else { seen.clear() }
        }
        let is_complete = has_room || seen.iter().map(|&(_, count)| count as f32).sum::<f32>() == calls;
        let share = |count: u32| count as f32 / calls.max(1.0);
        let mut targets = seen.clone();
        targets.retain(|&(template, count)| {
            (is_complete || share(count) >= LEAST_SHARE)
                && self.gains_by_knowing(call, template, operands, share(count))
        });
        // With no call of an unknown procedure left, more is known afterwards.
        let expects_no_other =
            !targets.is_empty() && targets.len() == seen.len() && is_complete && self.settings.prunes;

        let mut untested = 1.0;
        for (index, &(template, count)) in targets.iter().enumerate() {
            let mut others = Blocks::new();
            if expects_no_other && index + 1 == targets.len() {
                self.guard(Test::HasTemplate(template), &[closure], true, Cause::Unvisited);
            } else {
                let chance = (1.0 - share(count) / untested).max(0.0);
                self.divert((Test::HasTemplate(template), false), &[closure], chance, &mut others);
            }
            untested = (untested - share(count)).max(f32::EPSILON);
            let path = self.path.clone();
            self.call_known(call, template, operands);
            self.path = path;
            self.gather(&others);
        }
        if self.block.is_some() {
            self.make_call(call, None, operands);
        }
    }

    fn gains_by_knowing(
        &mut self,
        call: &Call,
        template: TemplateAddress,
        operands: &[Value],
        share: f32,
    ) -> bool {
        match self.request.target(template, operands.len() - 1) {
            Target::Clause(clause) => {
                self.is_turn_of_loop(call, clause)
                    || self.settings.fuel.is_none() && self.is_worth_inlining(call, clause, operands, share)
            }
            Target::Parameter => true,
            Target::Apply | Target::Other => false,
        }
    }

    fn is_turn_of_loop(&self, call: &Call, clause: Procedure) -> bool {
        call.is_tail
            && !call.is_spread
            && clause.id() == self.here.procedure.id()
            && self.here.loops.contains_key(&None)
    }

    fn call_known(&mut self, call: &mut Call, template: TemplateAddress, operands: &[Value]) {
        match self.request.target(template, operands.len() - 1) {
            Target::Clause(clause) if self.is_turn_of_loop(call, clause) && self.take_another_turn(None) => {
                return;
            }
            Target::Clause(clause) if self.is_worth_inlining(call, clause, operands, 1.0) => {
                return self.inline(call, clause, operands);
            }
            Target::Parameter => {
                let value = self.load(Place::Setting, &operands[..1]);
                return call.results.push((self.take_edge(), value));
            }
            Target::Apply if operands.len() > 2 => self.spread(call, &operands[1..]),
            _ => {}
        }
        if self.block.is_some() {
            self.make_call(call, Some(template), operands);
        }
    }

    /// The live registers of every frame below the callee's.
    fn values_below(&self, call: &Call) -> Vec<(Slot, Value)> {
        let start = self.graph.frames[self.here.frame].start;
        let own =
            call.live.iter().map(|&register| (start + register, self.path.registers[register as usize]));
        self.here.below.iter().copied().chain(own).collect()
    }

    fn inline(&mut self, call: &mut Call, clause: Procedure<'a>, operands: &[Value]) {
        let (outline, frame) = (self.outline(clause), Frame { template: clause.id(), ..call.frame });
        self.inlined_size += outline.size.max(1);
        let callee = Activation {
            below: self.values_below(call),
            turn_weight: self.turn_weight(),
            ..Activation::new(clause, outline, self.graph.frames.push(frame))
        };
        self.callers.push(std::mem::replace(&mut self.here, callee));
        self.clear_registers();
        self.path.registers[CLOSURE_REGISTER as usize..][..operands.len()].copy_from_slice(operands);
        self.walk_from_entry();
        let caller = self.callers.pop().expect("it was pushed above");
        call.results.append(&mut std::mem::replace(&mut self.here, caller).returns);
    }

    /// Before going on elsewhere for good.
    pub(super) fn poll_once(&mut self) {
        if !std::mem::replace(&mut self.path.has_polled, true) {
            self.emit_checked(Op::Poll, &[], Cause::Safepoint);
        }
    }

    fn make_call(&mut self, call: &mut Call, template: Option<TemplateAddress>, operands: &[Value]) {
        let (site, root) = (self.here.procedure.site(self.here.position), self.request.root());
        let target = template.map(|template| self.request.target(template, operands.len() - 1));
        // Quick code goes by the template, and so reaches the code that replaces it.
        let is_self = self.request.start().is_none()
            && self.settings.fuel.is_none()
            && matches!(target, Some(Target::Clause(it)) if it.id() == root.id());
        // The callee itself returns from its own frame.
        let mut captured: Vec<Slot> = self.captured_links().into_iter().map(|(start, _)| start).collect();
        captured.retain(|&start| start < call.frame.start);
        let callee = Callee { site, template, is_self };
        self.graph.slot_count =
            self.graph.slot_count.max(call.frame.start + FIRST_ARGUMENT + operands.len() as Slot);
        if call.frame.caller.is_none() {
            self.poll_once();
            return self.end_block(Op::TailCall(callee), operands);
        }
        if !self.path.has_stack_room {
            self.emit_checked(Op::CheckStack, &[], Cause::Safepoint);
            (self.path.has_stack_room, self.path.has_polled) = (true, true);
        }
        let frame = self.graph.frames.push(call.frame);
        let exit = Exit { state: self.state(frame, &call.live), cause: Cause::Safepoint };
        let result = self.graph.append(self.open_block(), Op::Call(callee), operands, Some(exit));
        self.note_effect();
        if !captured.is_empty() {
            self.catch_escapes(&captured, result);
        }
        call.results.push((self.take_edge(), result));
    }
}
