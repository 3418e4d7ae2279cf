//! Runs: Rust calling Scheme, from outside or from a function that Scheme has called.
//!
//! While a host function runs, the frames below it are *suspended*, and the stack has a new bottom above
//! them. So dropping the native stack, errors and continuations all stop at the host function.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use boxwood_frontend::bytecode::FIRST_ARGUMENT;
use boxwood_frontend::source::Span;

use super::errors::wrong_count;
use super::{Access, Frame, Machine, driver};
use crate::error::{Error, ErrorKind};
use crate::fault::{Cause, Fault, Limit, Result};
use crate::heap::{Handle, HostValue};
use crate::outcome::Ending;
use crate::value::{Closure, Value};

/// What builtins, the compilers and host functions may need of the native stack, beyond Scheme's calls.
const NATIVE_MARGIN: usize = 1 << 20;
/// With less than this left for Scheme's calls, a run moves to a new native stack.
const LEAST_NATIVE_STACK: usize = 256 << 10;
/// The most host functions that may be waiting for Scheme at once.
const MOST_NESTED_RUNS: usize = 200;

const CONTROL: &[&str] = &["boxwood", "control"];

/// A Rust function as a Scheme procedure.
pub struct HostFunction {
    pub required: usize,
    pub has_rest: bool,
    pub body: Box<HostBody>,
}

pub type HostBody = dyn Fn(Access, Vec<Handle>) -> std::result::Result<Handle, Error>;

#[derive(Default)]
pub struct Runs {
    /// The last outermost run failed, and may have left parameters bound.
    was_abandoned: bool,
    /// What has ended a nested run and must end those around it too, whatever the host function says.
    pub(super) fatal: Option<Error>,
    /// The latest error of a nested run and what was raised, to raise again if the host function passes
    /// it on.
    raised: Option<(Error, Handle)>,
}

pub(super) fn unplaced(fault: impl Into<Fault>) -> (Fault, Span) {
    (fault.into(), Span::NOWHERE)
}

impl Machine {
    /// Calls the procedure that `start` gives with `arguments`, which must belong to this heap.
    pub(super) fn run(
        &mut self,
        start: impl FnOnce(&mut Machine) -> Result<Value>,
        arguments: &[Handle],
    ) -> std::result::Result<Handle, Error> {
        if let Some(error) = &self.runs.fatal {
            return Err(error.clone());
        }
        let least = self.native_stack.min(LEAST_NATIVE_STACK) + NATIVE_MARGIN;
        stacker::maybe_grow(least, self.native_stack + 2 * NATIVE_MARGIN, || {
            let room = stacker::remaining_stack().map_or(usize::MAX, |all| all.saturating_sub(NATIVE_MARGIN));
            let outer_floor =
                self.set_native_floor(driver::native_stack_pointer() - room.min(self.native_stack));
            self.last_failure = Span::NOWHERE;
            let result = match self.stack.suspended() {
                0 => self.run_outermost(start, arguments),
                _ => self.run_nested(start, arguments),
            };
            self.set_native_floor(outer_floor);
            result
        })
    }

    fn set_native_floor(&mut self, floor: usize) -> usize {
        self.context.heap.registers.set_stack_limit(floor);
        std::mem::replace(&mut self.native_floor, floor)
    }

    fn run_outermost(
        &mut self,
        start: impl FnOnce(&mut Machine) -> Result<Value>,
        arguments: &[Handle],
    ) -> std::result::Result<Handle, Error> {
        let ending = self.prepare().and_then(|()| {
            let procedure = start(self).map_err(unplaced)?;
            self.run_to_end(&[procedure], arguments)
        });
        self.runs = Runs { was_abandoned: ending.is_err(), fatal: None, raised: None };
        let result = self.context.flushed(ending).map(|value| self.context.heap.handle(value));
        let result = result.map_err(|(fault, span)| self.context.describe(fault, span));
        self.context.heap.registers.interrupt.set(0);
        result
    }

    /// Loads `raise` if this is the first run, and restores the parameters that a failed run left bound.
    fn prepare(&mut self) -> std::result::Result<(), (Fault, Span)> {
        if !self.raise.get().is_true() {
            let raise = self.built_in(&["scheme", "base"], "raise")?;
            self.raise.set(&self.context.heap, raise);
        } else if self.runs.was_abandoned {
            self.run_control("abandon-all-calls!")?;
        }
        Ok(())
    }

    fn run_nested(
        &mut self,
        start: impl FnOnce(&mut Machine) -> Result<Value>,
        arguments: &[Handle],
    ) -> std::result::Result<Handle, Error> {
        let mut has_started = false;
        let ending = self.built_in(CONTROL, "call-from-host").and_then(|_| {
            if self.stack.suspended() > MOST_NESTED_RUNS {
                return Err(unplaced(Fault::limit(Limit::Stack)));
            }
            let procedure = start(self).map_err(unplaced)?;
            // `start` may have collected, and now this cannot.
            let wrapper = self.built_in(CONTROL, "call-from-host")?;
            has_started = true;
            self.run_to_end(&[wrapper, procedure], arguments)
        });
        let (fault, span) = match ending {
            Ok(value) => return self.flush_for_host().map(|()| self.context.heap.handle(value)),
            Err(failure) => failure,
        };
        let raised = if let Cause::Uncaught(raised) = *fault.0 { Some(raised) } else { None };
        let raised = raised.map(|raised| self.context.heap.handle(raised));
        let error = self.describe_nested(fault, span);
        // Each failure of an after thunk has left at least that thunk's extent.
        while has_started && self.runs.fatal.is_none() {
            let Err((fault, span)) = self.run_control("leave-call!") else { break };
            self.describe_nested(fault, span);
        }
        self.runs.raised = raised.map(|raised| (error.clone(), raised));
        Err(self.runs.fatal.clone().unwrap_or(error))
    }

    pub(super) fn describe_nested(&mut self, fault: Fault, span: Span) -> Error {
        let error = self.context.describe(fault, span);
        let is_fatal = !matches!(error.kind(), ErrorKind::Source | ErrorKind::Raised | ErrorKind::Host);
        if self.stack.suspended() == 0 {
            self.context.heap.registers.interrupt.set(0);
        } else if is_fatal {
            self.runs.fatal = Some(error.clone());
        }
        error
    }

    /// So that what the host prints comes after what the program has.
    fn flush_for_host(&mut self) -> std::result::Result<(), Error> {
        self.context.system.flush_output().map_err(|fault| self.describe_nested(fault, Span::NOWHERE))
    }

    fn run_control(&mut self, name: &'static str) -> Ending {
        let procedure = self.built_in(CONTROL, name)?;
        self.run_to_end(&[procedure], &[])
    }

    /// The value of `name` in a built-in library. The first request for it runs code, and so may collect.
    pub(super) fn built_in(&mut self, library: &'static [&'static str], name: &'static str) -> Ending {
        if let Some((.., root)) = self.built_ins.iter().find(|known| known.1 == name && known.0 == library) {
            return Ok(root.get());
        }
        let frontend = &mut self.context.compiler;
        let program = frontend.expander.built_in_reference(&mut frontend.tables, library, name);
        let procedure = self.context.load(program.map_err(unplaced)?).map_err(unplaced)?;
        // Code that runs once and calls nothing is not worth compiling, even when everything else is.
        let compiler = self.tiering.compiler.take();
        let ending = self.run_to_end(&[procedure], &[]);
        self.tiering.compiler = compiler;
        ending.inspect(|&value| self.built_ins.push((library, name, self.context.heap.new_root(value))))
    }

    /// Calls the host function `closure` on the `count` arguments in `frame`. It may collect.
    pub(super) fn call_host(&mut self, frame: Frame, closure: Closure, count: usize) -> Result<Value> {
        let (name, held) = (closure.template().name().unwrap_or_default(), closure.capture(0));
        let function = held.as_native::<HostValue>().and_then(|held| held.value.clone().downcast().ok());
        let function: std::rc::Rc<HostFunction> = function.expect("a host closure holds its function");
        let HostFunction { required, has_rest, .. } = *function;
        if count < required || count > required && !has_rest {
            return Err(wrong_count(
                Some(name),
                [(required, (!has_rest).then_some(required))].into_iter(),
                count,
            ));
        }
        self.context.system.flush_output()?;
        let heap = &self.context.heap;
        let arguments = frame.values(FIRST_ARGUMENT, count).iter().map(|&value| heap.handle(value)).collect();

        let depth = self.stack.suspend(frame);
        // The function goes inside too: it may have become garbage meanwhile, and its destructor may panic.
        let machine = &mut *self;
        let result = catch_unwind(AssertUnwindSafe(move || (function.body)(Access(machine), arguments)));
        self.stack.resume(depth);
        self.context.heap.registers.bottom.set(self.stack.bottom.address());

        let (heap, raised) = (&self.context.heap, self.runs.raised.take());
        let value = |handle| heap.held(&handle).ok_or_else(|| Fault::error(super::access::FOREIGN, &[]));
        let result = match (self.runs.fatal.take(), result, raised) {
            (Some(error), ..) => Err(Fault::new(Cause::Ended(error))),
            (_, Err(panic), _) => Err(Fault::new(Cause::Panic(panic_message(name, panic)))),
            (_, Ok(Ok(handle)), _) => value(handle),
            (_, Ok(Err(error)), Some((passed, raised))) if error == passed => {
                Err(Fault::new(Cause::Raise(value(raised)?)))
            }
            (_, Ok(Err(error)), _) => Err(Fault::error(error.message(), &[])),
        };
        result.map_err(|fault| fault.in_operation(name))
    }
}

fn panic_message(name: &str, panic: Box<dyn Any + Send>) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("{name}: the Rust function panicked{}", text.map(|text| format!(": {text}")).unwrap_or_default())
}
