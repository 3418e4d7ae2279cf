//! What Rust code outside this crate can do with a machine. All values here are handles.

use std::any::Any;
use std::rc::Rc;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::EnvironmentId;
use boxwood_frontend::ir::Global;
use boxwood_frontend::number::Number;
use boxwood_frontend::source::Span;

use super::{HostFunction, Machine};
use crate::builtins::arguments::Pairs;
use crate::builtins::numbers::{from_number, to_number};
use crate::code::Change;
use crate::context::Context;
use crate::error::Error;
use crate::fault::{self, Fault};
use crate::heap::Population;
use crate::heap::{Handle, HostValue};
use crate::layout::Kind;
use crate::outcome::Outcome;
use crate::printer;
use crate::value::{Object, Value};

type Result<T> = std::result::Result<T, Error>;

pub(super) const FOREIGN: &str = "the value belongs to another engine";

/// A machine that is idle, or waiting for a host function. Unlike `&mut Machine`, this cannot move it.
pub struct Access<'a>(pub(super) &'a mut Machine);

/// A value to make.
pub enum Data<'a> {
    Number(Number),
    String(&'a str),
    Symbol(&'a str),
    Bytes(&'a [u8]),
    Pair(&'a Handle, &'a Handle),
    List(&'a [Handle]),
    /// With the name of its type.
    Host(Rc<dyn Any>, &'static str),
    Function(&'a str, HostFunction),
}

impl Access<'_> {
    /// Runs `text` as a program of its own.
    pub fn run_program(&mut self, text: Text) -> Result<Handle> {
        let start = |machine: &mut Machine| {
            let program = machine.context.compiler.expand(text, None)?;
            machine.context.load(program)
        };
        self.0.run(start, &[])
    }

    /// Evaluates `text` in the global environment, which keeps its definitions.
    pub fn evaluate(&mut self, text: Text) -> Result<Handle> {
        let start = |machine: &mut Machine| {
            let compiler = &mut machine.context.compiler;
            let environment = compiler.expander.global_environment(&mut compiler.tables)?;
            let program = compiler.expand(text, Some(environment))?;
            machine.context.load(program)
        };
        self.0.run(start, &[])
    }

    pub fn call(&mut self, procedure: &Handle, arguments: &[Handle]) -> Result<Handle> {
        [procedure].into_iter().chain(arguments).try_for_each(|handle| self.value(handle).map(drop))?;
        self.0.run(|machine| Ok(machine.context.heap.held(procedure).expect("it was checked")), arguments)
    }

    /// The value of `name` in a built-in library.
    pub fn built_in(&mut self, library: &'static [&'static str], name: &'static str) -> Result<Handle> {
        let start = |machine: &mut Machine| {
            let value = machine.built_in(library, name).map_err(|(fault, _)| fault)?;
            Ok(machine.context.code.parameter(&machine.context.heap, value, Value::FALSE))
        };
        self.0.run(start, &[])
    }

    /// The value of a global variable, or of an import.
    pub fn global(&mut self, name: &str) -> Result<Handle> {
        let (top, name) = (self.global_environment()?, Symbol::new(name));
        let context = &self.0.context;
        let global = context.compiler.expander.defined_global(top, &name);
        let cell = global.and_then(|global| context.code.globals.get(global.0 as usize));
        if let Some(value) = cell.map(|cell| cell.root.get()).filter(|&value| value != Value::UNASSIGNED) {
            return Ok(context.heap.handle(self.variable_box(value).map_or(value, |place| place.get(0))));
        }
        let start = |machine: &mut Machine| {
            let compiler = &mut machine.context.compiler;
            let program = compiler.expander.reference(&mut compiler.tables, top, name)?;
            machine.context.load(program)
        };
        self.0.run(start, &[])
    }

    /// Defines or assigns a global variable.
    pub fn set_global(&mut self, name: &str, value: &Handle) -> Result<()> {
        self.value(value)?;
        let global = self.declared(Symbol::new(name))?;
        let (value, context) = (self.value(value)?, &mut self.0.context);
        let caught_up = context.code.catch_up(&context.heap, &context.compiler.tables);
        self.checked(caught_up)?;
        let Context { heap, code, .. } = &self.0.context;
        match self.variable_box(code.globals[global.0 as usize].root.get()) {
            Some(place) => place.set(heap, 0, value),
            None if self.boxes_globals() => {
                self.0.set_global(global, heap.object(Kind::Box, &[value]), Change::Assignment)
            }
            None => self.0.set_global(global, value, Change::Assignment),
        }
        Ok(())
    }

    fn boxes_globals(&self) -> bool {
        self.0.context.compiler.expander.interaction_language.as_ref().is_some_and(|it| it.boxes_globals())
    }

    /// The box in which the language keeps the value of a global whose cell holds `contents`.
    fn variable_box(&self, contents: Value) -> Option<Object> {
        contents.as_object(Kind::Box).filter(|_| self.boxes_globals())
    }

    fn global_environment(&mut self) -> Result<EnvironmentId> {
        let compiler = &mut self.0.context.compiler;
        let top = compiler.expander.global_environment(&mut compiler.tables);
        self.checked(top.map_err(Fault::from))
    }

    /// The global variable `name`, which is made if there is none.
    fn declared(&mut self, name: Symbol) -> Result<Global> {
        let top = self.global_environment()?;
        let mut global = self.0.context.compiler.expander.defined_global(top, &name);
        if global.is_none() {
            let start = |machine: &mut Machine| {
                let compiler = &mut machine.context.compiler;
                let (declared, program) = compiler.expander.declare(&mut compiler.tables, top, name)?;
                global = Some(declared);
                machine.context.load(program)
            };
            self.0.run(start, &[])?;
        }
        Ok(global.expect("a run that succeeds has started"))
    }

    /// Frees everything that is unreachable.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.0.context.heap.request_full_collection();
        self.safepoint()
    }

    /// The same, and counts the rest.
    pub fn heap_census(&mut self) -> Result<Vec<Population>> {
        self.0.context.heap.request_census();
        self.safepoint().map(|()| self.0.context.heap.take_census())
    }

    fn safepoint(&mut self) -> Result<()> {
        let collected = self.0.idle_safepoint();
        self.checked(collected)
    }

    fn checked<T>(&mut self, result: fault::Result<T>) -> Result<T> {
        result.map_err(|fault| self.0.describe_nested(fault, Span::NOWHERE))
    }

    fn value(&self, handle: &Handle) -> Result<Value> {
        self.0.context.heap.held(handle).ok_or_else(|| Error::new(FOREIGN))
    }

    pub fn make(&mut self, data: Data) -> Result<Handle> {
        if self.0.context.heap.wants_collection() {
            self.safepoint()?;
        }
        let heap = &self.0.context.heap;
        let made = match data {
            Data::Number(number) => from_number(heap, &number),
            Data::String(text) => heap.string(text),
            Data::Symbol(name) => Ok(heap.symbol(name)),
            Data::Bytes(bytes) => heap.bytevector(bytes),
            Data::Pair(car, cdr) => Ok(heap.cons(self.value(car)?, self.value(cdr)?)),
            Data::List(items) => Ok(items
                .iter()
                .try_rfold(Value::NIL, |rest, item| Ok::<_, Error>(heap.cons(self.value(item)?, rest)))?),
            Data::Host(value, type_name) => Ok(heap.host_value(value, type_name)),
            Data::Function(name, function) => {
                let function = heap.host_value(Rc::new(function), "function");
                Ok(self.0.context.code.host_template(name).closure(heap, |_| function))
            }
        };
        self.checked(made).map(|value| self.0.context.heap.handle(value))
    }

    pub fn number(&self, handle: &Handle) -> Result<Option<Number>> {
        Ok(to_number(self.value(handle)?))
    }

    pub fn string(&self, handle: &Handle) -> Result<Option<String>> {
        Ok(self.value(handle)?.as_string().map(|string| string.to_text()))
    }

    pub fn symbol(&self, handle: &Handle) -> Result<Option<String>> {
        Ok(self.value(handle)?.as_symbol().map(|symbol| symbol.name().into()))
    }

    pub fn pair(&self, handle: &Handle) -> Result<Option<[Handle; 2]>> {
        let heap = &self.0.context.heap;
        Ok(self
            .value(handle)?
            .as_either_pair()
            .map(|pair| [heap.handle(pair.car()), heap.handle(pair.cdr())]))
    }

    pub fn host_value(&self, handle: &Handle) -> Result<Option<Rc<dyn Any>>> {
        Ok(self.value(handle)?.as_native::<HostValue>().map(|held| held.value.clone()))
    }

    pub fn is_record(&self, handle: &Handle) -> Result<bool> {
        Ok(self.value(handle)?.is(Kind::Record))
    }

    /// The items of a proper list, a vector or a bytevector, or the results of a call.
    pub fn items(&mut self, handle: &Handle) -> Result<Option<Vec<Handle>>> {
        let (value, heap) = (self.value(handle)?, &self.0.context.heap);
        if let Some(object) = value.as_vector().or(value.as_object(Kind::Values)) {
            return Ok(Some(object.iter().map(|item| heap.handle(item)).collect()));
        }
        if let Some(bytevector) = value.as_bytevector() {
            return Ok(bytevector.bytes().iter().map(|byte| Handle::fixnum(byte.get().into())).collect());
        }
        let mut pairs = Pairs::of(&self.0.context, value);
        let items: Vec<_> = pairs.by_ref().map(|pair| heap.handle(pair.car())).collect();
        let tail = pairs.tail();
        Ok((self.checked(tail)? == Some(Value::NIL)).then_some(items))
    }

    /// The value as `write` shows it, cut short for a message.
    pub fn describe(&self, handle: &Handle) -> Result<String> {
        self.value(handle).map(printer::describe)
    }

    /// The results of a run as `write` shows them, leaving out unspecified ones.
    pub fn written(&mut self, handle: &Handle) -> Outcome {
        let written: std::result::Result<_, Fault> = self.0.context.written(self.value(handle)?);
        self.checked(written)
    }
}
