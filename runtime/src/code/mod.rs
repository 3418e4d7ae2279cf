//! Loaded code: templates, call sites, global cells and literals. All of it lasts as long as the machine.

mod decode;
mod literals;
mod template;
mod variants;

pub use decode::{Code, Detail, LoopState, Op, Opcode, Operands, Site, Slot};
pub use template::{ARITY_ENTRIES, Role, Template};

use std::cell::Cell;
use std::ptr::NonNull;

use boxwood_frontend::bytecode::{Constant, Instruction, Unit};
use boxwood_frontend::ir::{self, Tables};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::{SourceHold, Span};
use rustc_hash::FxHashMap;

use crate::builtins::{self, Builtin};
use crate::fault::Result;
use crate::heap::{Heap, Root};
use crate::language::Trusted;
use crate::value::Value;

/// Stands for the place of the latest call, which `Registers::site` names.
pub const AT_THE_CALL: Span = Span { offset: 1, ..Span::NOWHERE };

/// A top-level variable.
pub struct GlobalCell {
    pub root: Root,
    /// Whether native code may treat its value as a constant.
    pub sealed: Cell<bool>,
}

pub struct CodeSpace {
    /// Owned, and freed on drop. References to them say `'static`, and never leave the machine.
    templates: Vec<NonNull<Template>>,
    /// Site 0 stands for the bottom of the stack.
    pub sites: Vec<Site>,
    pub globals: Vec<GlobalCell>,
    /// Keeps the places of loaded code.
    sources: Vec<SourceHold>,
    primitives: FxHashMap<Primitive, Root>,
    parameter: Option<&'static Template>,
    host_templates: FxHashMap<Box<str>, &'static Template>,
    /// Where native code goes to call a procedure that has no native code. Zero until there is any.
    call_stub: usize,
    /// Whether each instruction counts what it allocates.
    pub profiles: bool,
}

impl CodeSpace {
    pub fn new() -> CodeSpace {
        let mut space = CodeSpace {
            templates: Vec::new(),
            sites: Vec::new(),
            globals: Vec::new(),
            sources: Vec::new(),
            primitives: FxHashMap::default(),
            parameter: None,
            host_templates: FxHashMap::default(),
            call_stub: 0,
            profiles: false,
        };
        let parameter = space.keep(Template::built_in(Role::Parameter, "parameter", 2));
        space.parameter = Some(parameter);
        space.sites.push(Site::bottom(parameter));
        space
    }

    pub fn keep(&mut self, mut template: Template) -> &'static Template {
        template.index = self.templates.len();
        template.entries.iter().for_each(|entry| entry.set(self.call_stub));
        self.templates.push(NonNull::from(Box::leak(Box::new(template))));
        self.template(self.templates.len() - 1)
    }

    pub fn template(&self, index: usize) -> &'static Template {
        // SAFETY: the template is freed only when this space is dropped, with the machine.
        unsafe { self.templates[index].as_ref() }
    }

    pub fn templates(&self) -> impl Iterator<Item = &'static Template> + '_ {
        (0..self.templates.len()).map(|index| self.template(index))
    }

    /// Makes every procedure callable from native code.
    pub fn set_call_stub(&mut self, stub: usize) {
        if std::mem::replace(&mut self.call_stub, stub) != stub {
            self.templates().flat_map(|template| &template.entries).for_each(|entry| entry.set(stub));
        }
    }

    pub fn call_stub(&self) -> usize {
        self.call_stub
    }

    /// A parameter object: a closure that holds its value and its converter.
    pub fn parameter(&self, heap: &Heap, value: Value, converter: Value) -> Value {
        heap.closure(self.parameter.expect("set on creation"), |index| [value, converter][index])
    }

    /// What `(parameter value)` calls with the parameter and the value. A converter takes those too.
    pub fn parameter_setter(&mut self, heap: &Heap, converter: Value) -> Value {
        if converter == Value::FALSE { self.primitive(heap, Primitive::SetParameter) } else { converter }
    }

    /// The template of all host functions that have this name.
    pub fn host_template(&mut self, name: &str) -> &'static Template {
        self.host_templates.get(name).copied().unwrap_or_else(|| {
            let template = self.keep(Template::built_in(Role::Host, name, 1));
            self.host_templates.insert(name.into(), template);
            template
        })
    }

    /// The one closure that stands for `primitive`.
    pub fn primitive(&mut self, heap: &Heap, primitive: Primitive) -> Value {
        if let Some(root) = self.primitives.get(&primitive) {
            return root.get();
        }
        let template = self.keep(Template::built_in(Role::Primitive(primitive), primitive.name(), 0));
        let closure = heap.closure(template, |_| Value::UNSPECIFIED);
        self.primitives.insert(primitive, heap.new_root(closure));
        closure
    }

    /// Makes the cells and literals that the compiler has added to its tables.
    pub fn catch_up(&mut self, heap: &Heap, tables: &Tables) -> Result<()> {
        let new_cell = || GlobalCell { root: heap.new_root(Value::UNASSIGNED), sealed: Cell::new(false) };
        self.globals.resize_with(tables.globals.len(), new_cell);
        literals::make_new(heap, tables)
    }

    pub fn constant(&self, heap: &Heap, constant: &ir::Constant) -> Value {
        literals::value_of(heap, constant)
    }

    /// Loads `unit`, and gives the procedure that runs it.
    pub fn load(&mut self, heap: &Heap, tables: &Tables, unit: Unit) -> Result<Value> {
        self.catch_up(heap, tables)?;
        self.sources.push(unit.hold_sources(&tables.sources));
        let first = self.templates.len();
        let mut constants = Vec::new();
        for mut procedure in unit.procedures {
            for instruction in &procedure.body.instructions {
                if let Instruction::Define { global, sealed, .. } = instruction {
                    self.globals[global.0 as usize].sealed.set(*sealed);
                }
            }
            constants.push((std::mem::take(&mut procedure.constants), procedure.next_clause));
            self.keep(Template::new(procedure, first));
        }
        let mut closures = vec![None; constants.len()];
        let mut closure = |space: &CodeSpace, id: usize| {
            *closures[id]
                .get_or_insert_with(|| heap.closure(space.template(first + id), |_| Value::UNSPECIFIED))
        };
        for (id, (constants, next_clause)) in constants.into_iter().enumerate() {
            let template = self.template(first + id);
            if let Some(next) = next_clause {
                template.chain(self.template(first + next as usize));
            }
            let values = constants.iter().rev().map(|constant| match constant {
                Constant::Value(constant) => self.constant(heap, constant),
                Constant::Primitive(primitive) => self.primitive(heap, *primitive),
                Constant::Procedure(id) => closure(self, *id as usize),
            });
            template.set_constants(heap.new_roots(&values.collect::<Vec<_>>()));
        }
        Ok(closure(self, 0))
    }
}

impl Drop for CodeSpace {
    fn drop(&mut self) {
        for template in self.templates.drain(..) {
            // SAFETY: it came from a `Box`. The machine is going, and dropping a heap reads no template.
            drop(unsafe { Box::from_raw(template.as_ptr()) });
        }
    }
}

/// The Rust function behind `primitive`. Those that need the Scheme stack have none.
pub fn builtin(primitive: Primitive) -> Option<Builtin> {
    static BUILTINS: std::sync::LazyLock<Vec<Option<Builtin>>> = std::sync::LazyLock::new(|| {
        let mut all = vec![None; Primitive::ALL.len()];
        for &(primitive, builtin) in builtins::TABLES.iter().copied().flatten() {
            let row = primitive.row().expect("the tables hold no primitive of a language");
            debug_assert!(all[row].is_none(), "{primitive:?} is implemented twice");
            all[row] = Some(builtin);
        }
        all
    });
    match primitive {
        Primitive::Language(own) => {
            own.builtin.downcast_ref::<Trusted<Builtin>>().map(|builtin| *builtin.get())
        }
        _ => BUILTINS[primitive.row()?],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_primitives_that_use_the_stack_lack_a_builtin() {
        let lacking: Vec<_> = Primitive::ALL.iter().copied().filter(|&p| builtin(p).is_none()).collect();
        assert_eq!(lacking, [Primitive::Apply, Primitive::CaptureFrames, Primitive::ResumeFrames]);
    }
}
