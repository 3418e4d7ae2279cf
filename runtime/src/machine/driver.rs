//! Moves control between the interpreter, native code, builtins and the collector.
//!
//! Native code that needs the interpreter starts a nested driver, which runs until the frame that it
//! was given returns. Native frames hold nothing that their Scheme frames lack, so they can be dropped
//! at any time: each returns no frame to its caller, and the outermost driver goes on from the Scheme stack.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Position};
use boxwood_frontend::source::Span;

use super::stack::BOTTOM;
use super::{Frame, Machine, helpers};
use crate::code::{Site, Template, Tier};
use crate::fault::{Fault, Limit};
use crate::heap::Handle;
use crate::layout::{Kind, NO_LINK};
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
    /// Leaves this driver, for an [`Unwinding`] or for a continuation.
    Unwind,
}

/// How a driver ends.
pub enum Leave {
    Return(Frame, Value),
    /// The caller is to tail-call this native code on the driver's frame.
    Enter(usize),
    Unwind,
}

/// Why native frames are returning early, if not for a continuation.
pub enum Unwinding {
    /// They all go, and the outermost driver takes this step.
    Drop(Step),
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
        self.dropped = self.dropped.min(bottom);
        self.context.heap.registers.bottom.set(bottom.address());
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
            let returned = match step {
                Step::Native { frame, entry } if frame == bottom => self.enter(entry, bottom),
                _ => match self.drive(bottom, step) {
                    Leave::Return(_, value) => Some(value),
                    Leave::Enter(entry) => self.enter(entry, bottom),
                    Leave::Unwind => None,
                },
            };
            step = match returned.map(|value| [bottom.link(), value]).or_else(|| self.escape()) {
                Some([frames, value]) => match frames.as_object(Kind::Frame) {
                    Some(captured) => self.reinstate(captured, value),
                    None => return Ok(value),
                },
                None => match self.unwinding.take().expect("whoever unwinds says why") {
                    Unwinding::Drop(next) => next,
                    Unwinding::Stop(fault, span) => return Err((fault, span)),
                },
            };
        }
    }

    /// Gives the result, unless native frames are returning early.
    #[inline(always)]
    fn enter(&mut self, entry: usize, frame: Frame) -> Option<Value> {
        let stubs = self.tiering.stubs.expect("native code comes with its stubs");
        self.tiering.registry.note_entry();
        let result = helpers::enter(self, stubs, entry, frame);
        self.tiering.registry.note_return();
        result
    }

    /// Takes steps until the frame `base` is done with.
    fn drive(&mut self, base: Frame, mut step: Step) -> Leave {
        loop {
            step = match step {
                Step::Call { frame, count, site } => self.call(frame, count, site),
                Step::Run { frame, template, position } => self.interpret(frame, template, position, base),
                Step::Loop { frame, template, position } => self.visit_entrance(frame, template, position),
                Step::Native { frame, entry } if frame == base => return Leave::Enter(entry),
                Step::Native { frame, entry } => match self.enter(entry, frame) {
                    Some(value) => Step::Return { frame, value },
                    None => self.go_on_unwinding(frame, base),
                },
                Step::Return { frame, value } if self.context.heap.wants_collection() => {
                    frame.set(CLOSURE_REGISTER, value);
                    match self.safepoint(frame, &[CLOSURE_REGISTER], self.context.code.sites[0].template) {
                        Ok(()) => Step::Return { frame, value: frame.get(CLOSURE_REGISTER) },
                        Err(fault) => Step::Fail { frame, span: Span::NOWHERE, fault },
                    }
                }
                Step::Return { frame, value } if frame == base => return Leave::Return(frame, value),
                Step::Return { frame, value } => self.return_to_caller(frame, value),
                Step::Fail { frame, span, fault } => self.fail(frame, span, fault),
                Step::Unwind => {
                    self.context.heap.registers.escape_reached.set(base.address());
                    return Leave::Unwind;
                }
            };
        }
    }

    /// Starts a nested driver, unless the native stack is full.
    #[inline]
    pub(super) fn drive_from_native(&mut self, frame: Frame, step: Step) -> Leave {
        if native_stack_pointer() < self.native_floor {
            // So no one pause has more new frames to look at than fit on the native stack.
            if self.context.heap.is_incremental() {
                self.context.heap.request_collection();
            }
            return self.drop_native_frames(frame, step);
        }
        let leave = self.drive(frame, step);
        if !self.tiering.registry.are_frames_stale() {
            return leave;
        }
        let next = match leave {
            Leave::Return(frame, value) => Step::Return { frame, value },
            Leave::Enter(entry) => Step::Native { frame, entry },
            Leave::Unwind if self.escape().is_some() => self.go_on_unwinding(frame, self.stack.bottom),
            Leave::Unwind => return leave,
        };
        self.drop_native_frames(frame, next)
    }

    pub(super) fn call_from_native(&mut self, frame: Frame) -> Leave {
        let (site, passed) = self.context.heap.registers.latest_call();
        let Site { count, template, position, .. } = self.context.code.sites[site as usize];
        let count = passed.unwrap_or(count as usize);
        self.sample(frame, template, position, Tier::Native);
        self.drive_from_native(frame, Step::Call { frame, count, site })
    }

    fn drop_native_frames(&mut self, top: Frame, next: Step) -> Leave {
        self.context.heap.registers.escape_reached.set(top.address());
        self.dropped = top;
        self.unwind(Unwinding::Drop(next));
        Leave::Unwind
    }

    pub(super) fn unwind(&mut self, unwinding: Unwinding) -> Step {
        self.context.heap.registers.escape_frames.set(NO_LINK as usize);
        self.unwinding = Some(unwinding);
        Step::Unwind
    }
}
