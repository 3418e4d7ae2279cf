//! Moves control between the interpreter, native code, builtins and the collector.
//!
//! Native code that needs the interpreter starts a nested driver, which runs until the frame that it
//! was given returns. Native frames hold nothing that their Scheme frames lack, so they can be dropped
//! at any time: each returns no frame to its caller, and the outermost driver goes on from the Scheme stack.

use std::sync::atomic::{Ordering, fence};

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Position, Register};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;

use super::errors::{arity_fault, in_primitive, primitive_arity_fault};
use super::stack::{BOTTOM, site_of};
use super::{Frame, Machine, helpers};
use crate::builtins::arguments::Pairs;
use crate::builtins::builtin;
use crate::code::{OPEN_CODED_COUNTS, Role, Site, Template, Tier};
use crate::fault::{Fault, Limit, Result};
use crate::heap::Handle;
use crate::layout::Kind;
use crate::outcome::Ending;
use crate::value::Value;

/// What to do next.
pub enum Step {
    /// The frame holds a link, a callee and `count` arguments.
    Call {
        frame: Frame,
        count: usize,
        site: u32,
    },
    Run {
        frame: Frame,
        template: &'static Template,
        position: Position,
    },
    /// The loop at `position` has counted down, or a safepoint is due there.
    Loop {
        frame: Frame,
        template: &'static Template,
        position: Position,
    },
    Native {
        frame: Frame,
        entry: usize,
    },
    Return {
        frame: Frame,
        value: Value,
    },
    /// The frame will not run again.
    Fail {
        frame: Frame,
        span: Span,
        fault: Fault,
    },
    /// Leaves this driver as [`Machine::unwinding`] says.
    Unwind,
}

/// How a driver ends.
pub enum Leave {
    Return(Frame, Value),
    /// The caller is to tail-call this native code on the driver's frame.
    Enter(usize),
    Unwind,
}

/// Why native frames are returning early.
pub enum Unwinding {
    /// They all go, and the outermost driver takes this step.
    Drop(Step),
    /// They go until `target` has, and that returns `value`. `reached` is the last that went.
    Escape { target: Frame, reached: Frame, value: Value },
    /// The program is over.
    Stop(Fault, Span),
}

/// The frame of the machine's stack that this is called from.
#[inline(always)]
pub fn native_stack_pointer() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}

impl Machine {
    /// Makes a call at the bottom of the stack. Its operands, the procedure first, are `leading` and then
    /// `others`, which must belong to this heap.
    pub(super) fn run_to_end(&mut self, leading: &[Value], others: &[Handle]) -> Ending {
        let (bottom, count) = (self.stack.bottom, leading.len() + others.len() - 1);
        if count > i32::MAX as usize || !self.stack.has_room(bottom, FIRST_ARGUMENT as usize + count) {
            return Err((Fault::limit(Limit::Stack), Span::NOWHERE));
        }
        bottom.set(0, BOTTOM);
        let others = others.iter().map(|handle| self.context.heap.held(handle).expect("the caller checked"));
        leading
            .iter()
            .copied()
            .chain(others)
            .zip(CLOSURE_REGISTER..)
            .for_each(|(value, at)| bottom.set(at, value));
        if let Some(profiler) = self.profiler.as_mut().filter(|_| self.stack.suspended() == 0) {
            profiler.lap(&self.context);
        }
        let mut step = Step::Call { frame: bottom, count, site: 0 };
        loop {
            let leave = match step {
                Step::Native { frame, entry } if frame == bottom => Leave::Enter(entry),
                _ => self.drive(bottom, step),
            };
            let leave = if let Leave::Enter(entry) = leave { self.enter(entry, bottom) } else { leave };
            let returned = match leave {
                Leave::Return(_, value) => value,
                _ => match self.unwinding.take().expect("whoever unwinds says why") {
                    Unwinding::Drop(next) => {
                        step = next;
                        continue;
                    }
                    Unwinding::Escape { value, .. } => value,
                    Unwinding::Stop(fault, span) => return Err((fault, span)),
                },
            };
            let Some(captured) = bottom.link().as_object(Kind::Frame) else { return Ok(returned) };
            let site = site_of(captured.into(), &self.context.code.sites);
            self.stack.reinstate(captured, site);
            bottom.set(site.to, returned);
            step = self.go_on_after(bottom, site.template, site.position);
        }
    }

    fn enter(&mut self, entry: usize, frame: Frame) -> Leave {
        let stubs = self.tiering.stubs.expect("native code comes with its stubs");
        self.tiering.registry.note_entry();
        let result = helpers::enter(self, stubs, entry, frame);
        self.tiering.registry.note_return();
        result.map_or(Leave::Unwind, |value| Leave::Return(frame, value))
    }

    /// Takes steps until the frame `base` is done with.
    fn drive(&mut self, base: Frame, mut step: Step) -> Leave {
        loop {
            step = match step {
                Step::Call { frame, count, site } => self.call(frame, count, site),
                Step::Run { frame, template, position } => self.interpret(frame, template, position, base),
                Step::Loop { frame, template, position } => self.visit_entrance(frame, template, position),
                Step::Native { frame, entry } if frame == base => return Leave::Enter(entry),
                Step::Native { frame, entry } => match (self.enter(entry, frame), &self.unwinding) {
                    (Leave::Return(frame, value), _) => Step::Return { frame, value },
                    (_, &Some(Unwinding::Escape { target, value, .. })) if target >= base => {
                        self.unwinding = None;
                        Step::Return { frame: target, value }
                    }
                    _ => Step::Unwind,
                },
                Step::Return { frame, value } if self.context.heap.wants_collection() => {
                    frame.set(CLOSURE_REGISTER, value);
                    match self.safepoint(frame, &[CLOSURE_REGISTER], self.context.code.sites[0].template) {
                        Ok(()) => Step::Return { frame, value: frame.get(CLOSURE_REGISTER) },
                        Err(fault) => Step::Fail { frame, span: Span::NOWHERE, fault },
                    }
                }
                Step::Return { frame, value } if frame == base => return Leave::Return(frame, value),
                Step::Return { frame, value } => {
                    let site = site_of(frame.link(), &self.context.code.sites);
                    let frame = frame.caller(site);
                    frame.set(site.to, value);
                    Step::Run { frame, template: site.template, position: site.position + 1 }
                }
                Step::Fail { frame, span, fault } => self.fail(frame, span, fault),
                Step::Unwind => {
                    if let Some(Unwinding::Escape { reached, .. }) = &mut self.unwinding {
                        *reached = base;
                    }
                    return Leave::Unwind;
                }
            };
        }
    }

    /// Starts a nested driver, unless the native stack is full.
    #[inline]
    pub(super) fn drive_from_native(&mut self, frame: Frame, step: Step) -> Leave {
        if native_stack_pointer() < self.native_floor {
            return self.drop_native_frames(step);
        }
        let leave = self.drive(frame, step);
        match leave {
            _ if !self.tiering.registry.are_frames_stale() => leave,
            Leave::Return(frame, value) => self.drop_native_frames(Step::Return { frame, value }),
            Leave::Enter(entry) => self.drop_native_frames(Step::Native { frame, entry }),
            Leave::Unwind => leave,
        }
    }

    pub(super) fn call_from_native(&mut self, frame: Frame) -> Leave {
        let (site, passed) = self.context.heap.registers.latest_call();
        let Site { count, template, position, .. } = self.context.code.sites[site as usize];
        let count = passed.unwrap_or(count as usize);
        self.sample(frame, template, position, Tier::Native);
        let step = self.apply_builtin(frame, count, site).unwrap_or(Step::Call { frame, count, site });
        self.drive_from_native(frame, step)
    }

    /// A short cut for calls such as `(apply + items)`, which would take three more steps.
    fn apply_builtin(&mut self, frame: Frame, count: usize, site: u32) -> Option<Step> {
        let primitive_in = |register| match frame.get(register).as_closure()?.template().role {
            Role::Primitive(primitive) => Some(primitive),
            _ => None,
        };
        primitive_in(CLOSURE_REGISTER)
            .filter(|&callee| callee == Primitive::Apply && callee.accepts(count))?;
        let applied = primitive_in(FIRST_ARGUMENT)?;
        let builtin = builtin(applied)?;
        let result = self.spread(frame, count, site).map_err(|fault| in_primitive(fault, Primitive::Apply));
        let result = result.and_then(|count| match applied.accepts(count) {
            true => builtin(&mut self.context, frame.values(FIRST_ARGUMENT, count))
                .map_err(|fault| in_primitive(fault, applied)),
            false => Err(primitive_arity_fault(applied, count)),
        });
        Some(match result {
            Ok(value) => Step::Return { frame, value },
            Err(fault) => Step::Fail { frame, span: self.context.code.sites[site as usize].span(), fault },
        })
    }

    /// Ends a native frame whose callee has returned no frame. It stood for this many Scheme frames.
    pub(super) fn unwind_native_frame(&mut self, frames: usize) -> Leave {
        let Some(Unwinding::Escape { target, reached, value }) = &mut self.unwinding else {
            return Leave::Unwind;
        };
        for _ in 0..frames {
            *reached = reached.caller(site_of(reached.link(), &self.context.code.sites));
        }
        let (frame, value, reached) = (*target, *value, *reached);
        if reached > frame {
            return Leave::Unwind;
        }
        self.unwinding = None;
        // An inlined frame has no native caller to return to.
        if reached < frame || self.tiering.registry.are_frames_stale() {
            return self.drop_native_frames(Step::Return { frame, value });
        }
        Leave::Return(frame, value)
    }

    /// Returns `value` from native code's `frame` to captured frames other than its own caller.
    pub(super) fn resume_from_native(&mut self, frame: Frame, captured: Value, value: Value) -> Leave {
        match self.resume(frame, captured, value, frame) {
            Step::Return { frame, value } => Leave::Return(frame, value),
            _ => Leave::Unwind,
        }
    }

    fn drop_native_frames(&mut self, next: Step) -> Leave {
        self.unwinding = Some(Unwinding::Drop(next));
        Leave::Unwind
    }

    pub(super) fn unwind(&mut self, unwinding: Unwinding) -> Step {
        self.unwinding = Some(unwinding);
        Step::Unwind
    }

    /// Returns `value` to captured frames.
    pub(super) fn resume(&mut self, frame: Frame, captured: Value, value: Value, base: Frame) -> Step {
        let target = self.stack.find(frame, captured, &self.context.code.sites).unwrap_or_else(|| {
            let bottom = self.stack.bottom;
            bottom.set(0, captured);
            bottom
        });
        if target >= base {
            return Step::Return { frame: target, value };
        }
        self.unwind(Unwinding::Escape { target, reached: base, value })
    }

    /// Collects, and stops if told to. Of the top frame, which is `running`'s, only the `live` registers hold values.
    pub(super) fn safepoint(&mut self, frame: Frame, live: &[Register], running: &Template) -> Result<()> {
        let (heap, code) = (&self.context.heap, &self.context.code);
        heap.registers.stack_limit.set(self.native_floor);
        // An error may still be reported at the latest call, although that was a tail call.
        let caller = code.sites[heap.registers.latest_call().0 as usize].template;
        let mut roots = |depth, visit: &mut dyn FnMut(&_)| {
            live.iter().for_each(|&register| visit(frame.slot(register)));
            [running, caller].into_iter().for_each(|template| visit(&template.dispatch.anchor));
            self.stack.visit_roots(frame, &code.sites, depth, visit);
        };
        let (mut dead_code, mut dead_units) = Default::default();
        let mut prune = |is_dead: &dyn Fn(Value) -> bool| {
            self.tiering.registry.find_dead(is_dead, &mut dead_code);
            code.find_dead_units(is_dead, &mut dead_units);
        };
        // SAFETY: all else that the machine holds is in roots, and native frames hold no values across calls.
        let collected = unsafe { heap.collect(&mut roots, &mut prune) };
        self.discard_dead_code(dead_code);
        // SAFETY: no closure or frame leads to these units, and the native code that named them is discarded.
        unsafe { self.context.code.free_units(&dead_units) };
        let heap = &self.context.heap;
        heap.drop_host_values();
        collected?;
        // An interrupt that lost its request to the stores above is seen now.
        fence(Ordering::SeqCst);
        self.context.poll()
    }

    /// A safepoint while no code runs, or only a host function. An interrupt is left for the next run.
    pub(super) fn idle_safepoint(&mut self) -> Result<()> {
        let interrupt = self.context.heap.registers.hold_interrupt();
        self.stack.bottom.set(0, BOTTOM);
        let collected = self.safepoint(self.stack.bottom, &[], self.context.code.sites[0].template);
        interrupt
            .filter(|&reason| reason != Limit::Heap)
            .into_iter()
            .for_each(|reason| self.context.heap.registers.stop(reason));
        collected
    }

    /// A safepoint just before a call.
    #[cold]
    fn safepoint_at_site(&mut self, frame: Frame, count: usize, site: u32) -> Result<()> {
        let Site { template, position, .. } = self.context.code.sites[site as usize];
        if site != 0 {
            self.sample(frame, template, position, Tier::Interpreter);
        }
        if !self.context.heap.wants_collection() {
            return Ok(());
        }
        self.safepoint(frame, &Vec::from_iter(CLOSURE_REGISTER..FIRST_ARGUMENT + count as Register), template)
    }

    fn call(&mut self, frame: Frame, count: usize, site: u32) -> Step {
        let step = self.try_call(frame, count, site);
        step.unwrap_or_else(|fault| Step::Fail {
            frame,
            span: self.context.code.sites[site as usize].span(),
            fault,
        })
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
                builtin(&mut self.context, frame.values(FIRST_ARGUMENT, count)).map_err(named)?
            }
        };
        Ok(Step::Return { frame, value })
    }

    /// Turns a call of `apply` into the call that it stands for, and gives the number of arguments.
    fn spread(&mut self, frame: Frame, count: usize, site: u32) -> Result<usize> {
        let last = FIRST_ARGUMENT + count as Register - 1;
        let procedure = frame.get(FIRST_ARGUMENT);
        let closure = procedure.as_closure().ok_or_else(|| Fault::wrong_type("a procedure", procedure))?;
        // The compiler may turn this into a plain call, and inline that.
        self.context.code.sites[site as usize]
            .targets()
            .into_iter()
            .for_each(|seen| seen.note(closure.template()));
        let list = frame.get(last);
        (FIRST_ARGUMENT..last).for_each(|register| frame.set(register - 1, frame.get(register)));
        let mut pairs = Pairs::of(&self.context, list);
        for (pair, register) in pairs.by_ref().zip(last - 1..) {
            if register > i32::MAX as Register || !self.stack.has_room(frame, register as usize + 1) {
                return Err(Fault::limit(Limit::Stack));
            }
            frame.set(register, pair.car());
        }
        Ok(count - 2 + pairs.finish()?)
    }
}
