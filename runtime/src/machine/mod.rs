//! The machine: a heap, a Scheme stack and the two tiers that run code on them.

mod access;
mod calls;
mod continuations;
mod driver;
pub(crate) mod errors;
mod helpers;
mod interactive;

mod interpreter;
mod runs;
mod safepoints;
mod sampling;
mod stack;
mod tiering;

pub use access::{Access, Data};
pub(crate) use driver::{Leave, Step};
pub use helpers::HELPERS;
pub use interactive::View;
pub use runs::HostFunction;
pub(crate) use stack::Frame;
pub use tiering::Thresholds;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use boxwood_frontend::compiler::Compiler;
use boxwood_frontend::source::Span;

use crate::builtins::SystemOptions;
use crate::context::Context;
use crate::error::Error;
use crate::fault::{Fault, Limit};
use crate::heap::{Collection, HeapOptions, HeapStatistics, Root};
use crate::language::Languages;
use crate::libraries::LIBRARIES;
use crate::native::NativeCompiler;
use crate::profile::Recorder;
use crate::registers::Registers;
use crate::value::Value;

/// How much of the native stack Scheme calls may fill before their native frames are dropped.
const NATIVE_STACK: usize = 4 << 20;

pub struct Options {
    pub heap: HeapOptions,
    /// The most that the Scheme stack may take, in bytes.
    pub max_stack: usize,
    pub thresholds: Thresholds,
    /// Whether the frontend runs the passes that a program does not need.
    pub optimise: bool,
    pub library_path: Vec<PathBuf>,
    pub system: SystemOptions,
    pub languages: Languages,
    /// Whether to count allocation and failed guards, and take the samples that are asked for.
    pub profiles: bool,
}

/// What an engine has done so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// The collector's part.
    pub heap: HeapStatistics,
    /// Procedures and loop entries, each time that they were compiled.
    pub compiled: u64,
    /// Those that stayed interpreted although they were hot, mostly for being too large.
    pub not_compiled: u64,
    /// The time that compiling them took, on whichever thread.
    pub compile_time: Duration,
    /// How often native code met what it was not compiled for.
    pub guard_failures: u64,
    /// The calls and loop turns that the interpreter ran.
    pub interpreted_steps: u64,
}

/// Stops an engine's run from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Registers>);

impl Interrupter {
    /// Makes the run that is under way, or else the next one, end with [`Limit::Interrupt`].
    pub fn interrupt(&self) {
        self.stop_for(Limit::Interrupt);
    }

    #[doc(hidden)]
    pub fn stop_for(&self, reason: Limit) {
        self.0.stop(reason);
    }

    #[doc(hidden)]
    pub fn request_sample(&self) {
        self.0.request_sample();
    }

    /// Takes back an interrupt that no program has seen.
    pub fn withdraw(&self) {
        self.0.interrupt.set(0);
    }
}

pub struct Machine {
    pub(crate) context: Context,
    pub(crate) stack: stack::Stack,
    tiering: tiering::Tiering,
    unwinding: Option<driver::Unwinding>,
    /// The callers of this frame have lost their native frames, and go on in native code of their own.
    dropped: Frame,
    /// The fault of the builtin that native code called last.
    pub(crate) native_fault: Option<Fault>,
    native_stack: usize,
    /// The native stack may not grow below this address.
    pub(crate) native_floor: usize,
    pub(crate) profiler: Option<Box<Recorder>>,
    /// `raise`, once it is loaded.
    raise: Root,
    /// What has been fetched from the built-in libraries, by library and name.
    built_ins: Vec<(&'static [&'static str], &'static str, Root)>,
    runs: runs::Runs,
    last_failure: Span,
    interpreted_steps: u64,
}

impl Machine {
    /// Without a `compiler`, the interpreter runs everything.
    pub fn new(options: Options, compiler: Option<Box<dyn NativeCompiler>>) -> io::Result<Machine> {
        let native_stack = if options.heap.incremental { NATIVE_STACK / 4 } else { NATIVE_STACK };
        let native_stack = native_stack.min(options.max_stack / 4).max(16 << 10);
        let stack = stack::Stack::new(options.max_stack, native_stack)?;
        let (thresholds, profiles) = (options.thresholds, options.profiles);
        let frontend = Compiler::new(&LIBRARIES, options.library_path, options.optimise);
        let mut context = Context::new(options.heap, options.system, frontend, options.languages)?;
        context.code.profiles = profiles;
        Ok(Machine {
            raise: context.heap.new_root(Value::FALSE),
            context,
            dropped: stack.bottom,
            stack,
            tiering: tiering::Tiering::new(compiler, thresholds),
            unwinding: None,
            native_fault: None,
            native_stack,
            built_ins: Vec::new(),
            runs: runs::Runs::default(),
            last_failure: Span::NOWHERE,
            native_floor: 0,
            profiler: profiles.then(|| Box::new(Recorder::new())),
            interpreted_steps: 0,
        })
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.context.heap.registers.clone())
    }

    /// Sets the language of texts that name none, and whether their tests run.
    pub fn choose_language(&mut self, name: &str, runs_tests: bool) -> Result<(), Error> {
        self.context.compiler.expander.runs_tests = runs_tests;
        self.context.compiler.choose_language(name).map_err(Error::new)
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            heap: self.context.heap.statistics(),
            compiled: self.tiering.compiled,
            not_compiled: self.tiering.refused,
            compile_time: self.tiering.time,
            guard_failures: self.tiering.guard_failures,
            interpreted_steps: self.interpreted_steps,
        }
    }

    /// `release_memory` is called when the heap has shrunk by much.
    pub fn watch_heap(&self, release_memory: Option<fn()>, keeps_history: bool) {
        self.context.heap.on_shrinking(release_memory);
        if keeps_history {
            self.context.heap.keep_history();
        }
    }

    pub fn heap_history(&self) -> Vec<Collection> {
        self.context.heap.history()
    }

    pub fn access(&mut self) -> Access<'_> {
        Access(self)
    }
}
