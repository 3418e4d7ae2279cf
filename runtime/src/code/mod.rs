//! Loaded code: templates, call sites, global cells and literals.

mod allocations;
mod decode;
mod entrance;
mod feedback;
mod globals;
mod literals;
mod template;
mod units;
mod variants;

pub use allocations::{AllocationCounts, Tier};
pub use decode::{Call, Code, Detail, Op, Opcode, Operands, Site, Slot};
pub use entrance::{CodeId, Entrance};
pub use feedback::{CallTargets, Feedback, MOST_CALL_TARGETS};
pub use globals::{Change, GlobalCell};
pub use template::{Role, Template, TemplateId};
pub use variants::OPEN_CODED_COUNTS;

use std::ptr::NonNull;
use std::sync::Arc;

use boxwood_frontend::bytecode::Position;
use boxwood_frontend::ir::{self, Tables};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use rustc_hash::FxHashMap;
use slab::Slab;

use crate::fault::Result;
use crate::heap::{Heap, Root};
use crate::registers::Registers;
use crate::value::Value;

/// Stands for the place of the latest call, which `Registers::site` names.
pub const AT_THE_CALL: Span = Span { offset: 1, ..Span::NOWHERE };

/// The first two templates.
pub const PARAMETER: TemplateId = TemplateId(0);
const PORT_PARAMETER: TemplateId = TemplateId(1);

pub struct CodeSpace {
    /// Owned. References to them say `'static`, and are good until a collection finds their unit dead.
    templates: Slab<NonNull<Template>>,
    units: Slab<units::LoadedUnit>,
    /// Site 0 stands for the bottom of the stack, and so does one that is free.
    pub(crate) sites: Vec<Site>,
    free_sites: Vec<u32>,
    /// As `Registers::resumptions` describes them. There is one for each site.
    resumptions: Vec<usize>,
    registers: Arc<Registers>,
    pub(crate) globals: Vec<GlobalCell>,
    primitives: FxHashMap<Primitive, Root>,
    host_templates: FxHashMap<Box<str>, &'static Template>,
    /// Gives the address of a primitive's builtin, or zero.
    pub(crate) builtin_address: fn(Primitive) -> usize,
    /// Where native code goes to call a procedure that has no native code. Zero until there is any.
    call_stub: usize,
    /// Whether each instruction counts what it allocates.
    pub(crate) profiles: bool,
    /// Whether the primitives that trust their operands check them all the same.
    pub(crate) checks_internals: bool,
}

impl CodeSpace {
    pub(crate) fn new(registers: Arc<Registers>, builtin_address: fn(Primitive) -> usize) -> CodeSpace {
        let mut space = CodeSpace {
            templates: Slab::new(),
            units: Slab::new(),
            sites: Vec::new(),
            free_sites: Vec::new(),
            resumptions: vec![0],
            registers,
            globals: Vec::new(),
            primitives: FxHashMap::default(),
            host_templates: FxHashMap::default(),
            builtin_address,
            call_stub: 0,
            profiles: false,
            checks_internals: false,
        };
        let parameter = space.keep(Template::built_in(Role::Parameter, "parameter", 2));
        space.keep(Template::built_in(Role::Parameter, "parameter", 2));
        space.sites.push(Site::bottom(parameter));
        space
    }

    pub fn keep(&mut self, mut template: Template) -> &'static Template {
        let id = TemplateId(self.templates.vacant_key() as u32);
        template.id = id;
        template.dispatch.entries.iter().for_each(|entry| entry.set(self.call_stub));
        template.unit.into_iter().for_each(|unit| self.units[unit].templates.push(id));
        self.templates.insert(NonNull::from(Box::leak(Box::new(template))));
        self.template(id)
    }

    pub fn template(&self, id: TemplateId) -> &'static Template {
        // SAFETY: a template is taken out of the slab when it is freed.
        unsafe { self.templates[id.index()].as_ref() }
    }

    pub fn templates(&self) -> impl Iterator<Item = &'static Template> + '_ {
        self.templates.iter().map(|(index, _)| self.template(TemplateId(index as u32)))
    }

    /// Makes every procedure callable from native code.
    pub fn set_call_stub(&mut self, stub: usize) {
        if std::mem::replace(&mut self.call_stub, stub) != stub {
            self.templates()
                .flat_map(|template| &template.dispatch.entries)
                .for_each(|entry| entry.set(stub));
        }
    }

    /// Sets the code that reinstates the frames that are to go on at `position`, or zero for none.
    pub fn set_resumption(&mut self, template: &Template, position: Position, code: usize) {
        if let Some(call) =
            position.checked_sub(1).map(|at| template.op(at)).filter(|op| op.code == Opcode::Call)
        {
            self.resumptions[call.site() as usize] = code;
        }
    }

    #[inline(always)]
    pub fn resumption(&self, site: usize) -> usize {
        self.resumptions[site]
    }

    pub fn call_stub(&self) -> usize {
        self.call_stub
    }

    /// A parameter object: a closure that holds its value and its converter.
    pub fn parameter(&self, heap: &Heap, value: Value, converter: Value) -> Value {
        self.template(PARAMETER).closure(heap, |index| [value, converter][index])
    }

    /// One that takes only ports, which native code leaves to the runtime to check.
    pub fn port_parameter(&self, heap: &Heap, port: Value) -> Value {
        self.template(PORT_PARAMETER).closure(heap, |index| [port, Value::FALSE][index])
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
        let closure = template.closure(heap, |_| Value::UNSPECIFIED);
        self.primitives.insert(primitive, heap.new_root(closure));
        closure
    }

    /// Makes the cells and literals that the compiler has added to its tables.
    pub fn catch_up(&mut self, heap: &Heap, tables: &Tables) -> Result<()> {
        self.globals.resize_with(tables.globals.len(), || GlobalCell::new(heap));
        literals::make_new(heap, tables)
    }

    pub fn constant(&self, heap: &Heap, constant: &ir::Constant) -> Value {
        literals::value_of(heap, constant)
    }
}

impl Drop for CodeSpace {
    fn drop(&mut self) {
        for template in self.templates.drain() {
            // SAFETY: it came from a `Box`. The machine is going, and dropping a heap reads no template.
            drop(unsafe { Box::from_raw(template.as_ptr()) });
        }
    }
}
