//! Wires the frontend, the runtime and the JIT together.

mod emit;
pub mod interactive;

pub use emit::Stage;

use std::path::Path;
use std::time::Duration;

use boxwood_runtime::native::NativeCompiler;
use boxwood_runtime::{Interrupter, Machine, Outcome, Profile, Statistics};
use boxwood_stepper::Unsupported;

use crate::convert::{Arguments, Callee, FromScheme, Function, IntoScheme};
use crate::timer::{sampled, within};
use crate::{Builder, Error, Result, Scope, Text, Tier, Value};

/// One Scheme system, with a heap of its own. It stays on the thread that made it.
///
/// After any error it goes on working, with the definitions that had been made. Dropping it frees its
/// heap, its code and its compiler thread.
pub struct Engine {
    machine: Machine,
    timeout: Option<Duration>,
    profiles: bool,
}

#[cfg(feature = "jit")]
fn native_compiler(perf_map: bool) -> Option<Box<dyn NativeCompiler>> {
    Some(Box::new(boxwood_jit::Jit::new(perf_map)?))
}

#[cfg(not(feature = "jit"))]
fn native_compiler(_perf_map: bool) -> Option<Box<dyn NativeCompiler>> {
    None
}

impl Engine {
    /// An engine with the default choices: R7RS, and no [`Permission`](crate::Permission)s.
    pub fn new() -> Result<Engine> {
        Engine::builder().build()
    }

    /// The default choices, to be changed.
    pub fn builder() -> Builder {
        Builder::default()
    }

    pub(crate) fn from_builder(builder: &Builder) -> Result<Engine> {
        let compiler =
            (builder.tier != Tier::Interpreter).then(|| native_compiler(builder.perf_map)).flatten();
        let machine = Machine::new(builder.options(), compiler);
        let mut machine = machine.map_err(|error| Error::new(format!("cannot reserve memory: {error}")))?;
        machine.watch_heap(builder.on_heap_shrinking, builder.heap_history);
        machine.choose_language(&builder.language, builder.runs_tests)?;
        Ok(Engine { machine, timeout: builder.timeout, profiles: builder.profile })
    }

    /// Evaluates the forms in `text`, and converts the value of the last. Definitions are kept, as
    /// global variables.
    ///
    /// The text is compiled on every call. To run something often, define a procedure and
    /// [`call`](Engine::call) it.
    pub fn evaluate<T: FromScheme>(&mut self, text: impl Into<Text>) -> Result<T> {
        self.scoped(|scope| scope.evaluate(text))
    }

    /// As [`Engine::evaluate`], for the text of a file. This needs no permission.
    pub fn evaluate_file<T: FromScheme>(&mut self, path: impl AsRef<Path>) -> Result<T> {
        let text = Text::load(path.as_ref()).map_err(|error| self.machine.describe(error))?;
        self.evaluate(text)
    }

    /// Runs `text` as a program with a top level of its own, as the `boxwood` command does.
    ///
    /// It does not see the global variables, and nothing can change its own from outside. So its
    /// procedures can be inlined, and it runs faster than under [`Engine::evaluate`].
    pub fn run_program<T: FromScheme>(&mut self, text: impl Into<Text>) -> Result<T> {
        self.scoped(|scope| {
            let result = Value(scope.0.run_program(text.into())?);
            scope.convert(&result)
        })
    }

    /// Calls a procedure, given as a value or by the name of a global variable, and converts its result.
    pub fn call<T: FromScheme>(&mut self, procedure: impl Callee, arguments: impl Arguments) -> Result<T> {
        self.scoped(|scope| scope.call(procedure, arguments))
    }

    /// The value of a global variable.
    pub fn get<T: FromScheme>(&mut self, name: &str) -> Result<T> {
        self.scoped(|scope| scope.get(name))
    }

    /// Defines or assigns a global variable.
    pub fn set(&mut self, name: &str, value: impl IntoScheme) -> Result<()> {
        self.scope().set(name, value)
    }

    /// Defines the global variable `name` as a procedure that calls `function`.
    ///
    /// An argument that cannot be converted, or an `Err` from the function, is a Scheme error that the
    /// program may handle. If the function panics, the run ends with [`ErrorKind::Panic`](crate::ErrorKind).
    pub fn register<Signature>(&mut self, name: &str, function: impl Function<Signature>) -> Result<()> {
        let procedure = self.function(name, function)?;
        self.set(name, procedure)
    }

    /// As [`Engine::register`], but gives the procedure and defines nothing. Messages call it `name`.
    pub fn function<Signature>(&mut self, name: &str, function: impl Function<Signature>) -> Result<Value> {
        self.scope().function(name, function)
    }

    /// Converts a Rust value to a Scheme value.
    pub fn value(&mut self, value: impl IntoScheme) -> Result<Value> {
        self.scope().value(value)
    }

    /// Converts a Scheme value to a Rust value.
    pub fn convert<T: FromScheme>(&mut self, value: &Value) -> Result<T> {
        self.scoped(|scope| scope.convert(value))
    }

    /// The value as `write` shows it, cut short after 200 characters.
    pub fn describe(&mut self, value: &Value) -> Result<String> {
        self.scope().describe(value)
    }

    /// The result of an evaluation as a REPL shows it: each of its values, whole, unless it is unspecified.
    pub fn show_results(&mut self, results: &Value) -> Result<Vec<String>> {
        self.scoped(|scope| scope.0.written(&results.0))
    }

    /// Frees everything that is unreachable, and drops the [`Opaque`](crate::Opaque) values among it.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.scope().0.collect_garbage()
    }

    /// A handle with which another thread can stop a run.
    pub fn interrupter(&self) -> Interrupter {
        self.machine.interrupter()
    }

    /// Counts of what the collector and the compiler have done so far.
    pub fn statistics(&self) -> Statistics {
        self.machine.statistics()
    }

    /// Where time and allocation have gone so far, if [`Builder::profile`] asked for that.
    pub fn profile(&self) -> Option<Profile> {
        self.machine.profile()
    }

    /// Frees all that is unreachable, and counts the rest by type. The most bytes come first.
    pub fn heap_census(&mut self) -> Result<Vec<crate::Population>> {
        self.scope().0.heap_census()
    }

    /// Every collection so far, if [`Builder::heap_history`] asked for that. The last entry is the present.
    pub fn heap_history(&self) -> Vec<crate::Collection> {
        self.machine.heap_history()
    }

    /// Runs `text` as a program in the reference evaluator. The engine must not have run anything.
    ///
    /// An error may be placed elsewhere than the tiers place it, and there is no stack limit.
    #[doc(hidden)]
    pub fn run_reference(self, text: Text) -> std::result::Result<Outcome, Unsupported> {
        within(self.timeout, &self.machine.interrupter(), || {
            boxwood_stepper::run_reference(self.machine, text)
        })
    }

    /// Explains the program `text` a step at a time. The engine must not have run anything.
    #[doc(hidden)]
    pub fn step(self, text: Text, plan: crate::stepper::Plan) -> crate::stepper::Ending {
        within(self.timeout, &self.machine.interrupter(), || boxwood_stepper::step(self.machine, text, plan))
    }

    fn scope(&mut self) -> Scope<'_> {
        Scope(self.machine.access())
    }

    fn scoped<R>(&mut self, work: impl FnOnce(&mut Scope) -> R) -> R {
        self.timed(|machine| work(&mut Scope(machine.access())))
    }

    fn timed<R>(&mut self, work: impl FnOnce(&mut Machine) -> R) -> R {
        let interrupter = self.machine.interrupter();
        within(self.timeout, &interrupter, || {
            sampled(self.profiles, &interrupter, || work(&mut self.machine))
        })
    }
}
