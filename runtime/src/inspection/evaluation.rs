//! What a tool needs to run a program itself on the runtime's values: to allocate, and to call builtins.

use boxwood_frontend::compiler::Text;
use boxwood_frontend::ir::{Clause, Constant, Global, Lambda, Program};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use smallvec::SmallVec;

use super::{Code, Inspector, Value, procedure};
use crate::builtins::arguments::list_items;
use crate::builtins::builtin;
use crate::builtins::procedures::arity_list;
use crate::context::Context;
use crate::fault::{Cause, Fault, in_primitive};
use crate::machine::Machine;
use crate::outcome::Outcome;
use crate::raising::{error_object, unbound_fault};

/// A heap and its builtins, with no stack and no tiers. It has no safepoint, so no value moves or is freed.
pub struct Evaluation(Context);

/// Why an operation has no result.
pub struct Failure(Fault);

pub type Result<T> = std::result::Result<T, Failure>;

impl Evaluation {
    /// Takes apart `machine`, which should not have run anything: its globals are left behind.
    ///
    /// # Safety
    /// - No [`Value`], [`Code`] or [`Failure`] got from the result may be used once that is dropped, or with
    ///   another `Evaluation`.
    /// - Some primitives trust their arguments. So [`Self::call_builtin`] may be given only the calls that a
    ///   program from [`Self::expand`] or [`Self::built_in`] makes, evaluated faithfully.
    pub unsafe fn new(machine: Machine) -> Evaluation {
        Evaluation(machine.context)
    }

    pub fn inspector(&self) -> Inspector<'_> {
        Inspector(&self.0)
    }

    pub fn expand(&mut self, text: Text) -> Result<Program> {
        let program = self.0.compiler.expand(text, None).map_err(|error| Failure(error.into()))?;
        self.with_constants(program)
    }

    /// A program whose value is the variable `name` of a built-in library. It must run before those that are
    /// expanded later.
    pub fn built_in(&mut self, library: &[&str], name: &str) -> Result<Program> {
        let compiler = &mut self.0.compiler;
        let program = compiler.expander.built_in_reference(&mut compiler.tables, library, name);
        self.with_constants(program.map_err(|error| Failure(error.into()))?)
    }

    fn with_constants(&mut self, program: Program) -> Result<Program> {
        let context = &mut self.0;
        context.code.catch_up(&context.heap, &context.compiler.tables).map_err(Failure)?;
        Ok(program)
    }

    pub fn constant(&self, constant: &Constant) -> Value {
        Value(self.0.code.constant(&self.0.heap, constant))
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Value {
        Value(self.0.code.primitive(&self.0.heap, primitive))
    }

    pub fn list(&self, items: &[Value]) -> Value {
        Value(self.0.heap.list(&raw(items)))
    }

    /// The code for the closures of `lambda`, which is written at `span`.
    pub fn code(&mut self, lambda: &Lambda, span: Span) -> Code {
        procedure::new_code(&mut self.0, lambda, span)
    }

    /// A procedure that builtins can hold and print, and that only the tool can call.
    pub fn closure(&self, code: Code, environment: Value) -> Value {
        procedure::new_closure(&self.0, code, environment)
    }

    /// The procedure that takes a parameter with this `converter` and a value, and sets the one to the other.
    pub fn parameter_setter(&mut self, converter: Value) -> Value {
        Value(self.0.code.parameter_setter(&self.0.heap, converter.0))
    }

    /// What `%procedure-arities` gives for a procedure with these clauses.
    pub fn arities(&self, clauses: &[Clause]) -> Value {
        Value(arity_list(&self.0.heap, clauses.iter().map(|clause| (clause.required(), clause.has_rest))))
    }

    /// # Panics
    /// If `primitive` does not take that many arguments, or works on the stack, as `apply` does.
    pub fn call_builtin(&mut self, primitive: Primitive, arguments: &[Value]) -> Result<Value> {
        let builtin = builtin(primitive).expect("the tool runs the primitives that work on the stack");
        let result = builtin(&mut self.0, &raw(arguments));
        result.map(Value).map_err(|fault| Failure(in_primitive(fault, primitive)))
    }

    /// The arguments of the call that `(apply procedure leading ... last)` makes.
    pub fn spread(&self, procedure: Value, leading: &[Value], last: Value) -> Result<Vec<Value>> {
        let items = match procedure.0.as_closure() {
            Some(_) => list_items(&self.0, last.0),
            None => Err(Fault::wrong_type("a procedure", procedure.0)),
        };
        let items = items.map_err(|fault| Failure(in_primitive(fault, Primitive::Apply)))?;
        Ok(leading.iter().copied().chain(items.into_iter().map(Value)).collect())
    }

    /// Why `callee` cannot be called with `count` arguments. `clauses` are its own, if the tool made it.
    pub fn refuse_call(&self, callee: Value, clauses: &[Clause], count: usize) -> Failure {
        let arity = |clause: &Clause| (clause.required(), (!clause.has_rest).then(|| clause.required()));
        Failure(procedure::call_fault(callee, clauses.iter().map(arity), count))
    }

    pub fn unbound(&self, global: Global) -> Failure {
        Failure(unbound_fault(&self.0, global))
    }

    /// Ends the program, because no handler took `raised`.
    pub fn uncaught(&self, raised: Value) -> Failure {
        Failure(Fault::new(Cause::Uncaught(raised.0)))
    }

    /// What to raise for a failure at `span`, unless it is one that a program may not handle.
    pub fn error_object(&self, failure: Failure, span: Span) -> Result<Value> {
        error_object(&self.0, failure.0, span).map(Value).map_err(Failure)
    }

    /// Fails if the program has been told to stop.
    pub fn poll(&self) -> Result<()> {
        self.0.poll().map_err(Failure)
    }

    pub fn allocated_bytes(&self) -> usize {
        self.0.heap.statistics().allocated_bytes as usize
    }

    /// Passes on the output so far.
    pub fn flush_output(&self) -> Result<()> {
        self.0.system.flush_all().map_err(Failure)
    }

    /// Flushes the program's output and says how it ended.
    pub fn conclude(&mut self, ending: std::result::Result<Value, (Failure, Span)>) -> Outcome {
        self.0.conclude(ending.map(|value| value.0).map_err(|(failure, span)| (failure.0, span)))
    }
}

fn raw(values: &[Value]) -> SmallVec<[crate::value::Value; 4]> {
    values.iter().map(|value| value.0).collect()
}
