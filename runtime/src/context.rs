//! What a builtin can reach.

use std::io;

use boxwood_frontend::bytecode::Unit;
use boxwood_frontend::compiler::Compiler;
use boxwood_frontend::expand::FileAccess;
use boxwood_frontend::ir::{Expr, Kind, Program};
use boxwood_frontend::source::Span;

use crate::builtins::{Permissions, System, SystemOptions, builtin};
use crate::code::CodeSpace;
use crate::fault::Result;
use crate::heap::{Heap, HeapOptions};
use crate::language::Languages;
use crate::value::Value;

pub struct Context {
    pub heap: Heap,
    pub system: System,
    pub code: CodeSpace,
    pub compiler: Compiler,
    pub(crate) languages: Languages,
    /// See [`Context::carry_over_set_up`].
    set_up: Vec<Expr>,
    /// The user's calls that were waiting when a fault ended the run, innermost first.
    pub waiting_calls: Vec<Span>,
}

impl Context {
    pub(crate) fn new(
        heap: HeapOptions,
        system: SystemOptions,
        mut compiler: Compiler,
        languages: Languages,
    ) -> io::Result<Context> {
        let (checks_internals, heap) = (heap.stress, Heap::new(heap)?);
        let builtin_address = |primitive| builtin(primitive).map_or(0, |builtin| builtin as usize);
        let mut code = CodeSpace::new(heap.registers.clone(), builtin_address);
        code.checks_internals = checks_internals;
        let system = System::new(&heap, system, |port| code.port_parameter(&heap, port));
        compiler.expander.set_languages(languages.families());
        let Permissions { libraries, load, .. } = system.permissions;
        compiler.expander.set_file_access(FileAccess { libraries, includes: load });
        let registers = heap.registers.clone();
        compiler.expander.set_interrupt_check(Box::new(move || registers.reason_to_stop().is_some()));
        Ok(Context { heap, system, code, compiler, languages, set_up: Vec::new(), waiting_calls: Vec::new() })
    }

    /// Compiles `program`, and gives the procedure that runs it.
    pub fn load(&mut self, mut program: Program) -> Result<Value> {
        self.carry_over_set_up(&mut program);
        let unit = self.compiler.compile(program)?;
        self.load_unit(unit)
    }

    pub fn load_unit(&mut self, unit: Unit) -> Result<Value> {
        self.code.load(&self.heap, &self.compiler.tables, unit)
    }

    /// The expander emits each built-in definition once, and starts each cell with its import once. An
    /// interrupt or an error may keep those forms from running, so the next program runs what is left.
    fn carry_over_set_up(&mut self, program: &mut Program) {
        let (tables, cells) = (&self.compiler.tables, &self.code.globals);
        let is_due = |form: &Expr| {
            let Kind::Define(global, value) = &form.kind else { return false };
            let starts_cell = match value.kind {
                Kind::Primitive(_) => true,
                Kind::Global(import) => tables.global(import).built_in,
                _ => false,
            };
            let info = tables.global(*global);
            (info.built_in || info.open && starts_cell && form.span == Span::NOWHERE)
                && cells.get(global.0 as usize).is_none_or(|cell| !cell.is_bound())
        };
        program.forms.splice(..0, self.set_up.drain(..).filter(is_due));
        self.set_up = program.forms.iter().filter(|form| is_due(form)).cloned().collect();
    }

    /// Fails if the program has been told to stop. A builtin that may run long calls this now and then.
    #[inline]
    pub fn poll(&self) -> Result<()> {
        self.heap.poll()
    }
}
