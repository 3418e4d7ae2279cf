//! The compiler's view of the program, while that waits.
//!
//! Whatever the compiler is told, its code may rest on. So each answer is noted as an assumption, and the
//! runtime discards the code when one no longer holds: when a global changes, or an object dies. Code keeps
//! nothing alive.

use std::marker::PhantomData;

use boxwood_frontend::bytecode::{Position, ProcedureId, Register};
use boxwood_frontend::ir::{Global, Tables};
use boxwood_frontend::primitive::Primitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CodeId, Procedure};
use crate::code::{CodeSpace, OPEN_CODED_COUNTS, PARAMETER, Role, Template};
use crate::context::Context;
use crate::heap::{Heap, Root};
use crate::layout::{Kind, LENGTH_SHIFT};
use crate::printer;
use crate::value::Value;

/// Only the runtime can make one.
pub struct Request<'a> {
    space: &'a mut CodeSpace,
    heap: &'a Heap,
    port_parameters: [Root; 3],
    root: &'static Template,
    start: Option<Position>,
    settings: Settings,
    steady_closures: Vec<(Register, Value)>,
    /// For a listing: where the names of globals are.
    tables: &'a Tables,
    is_for_listing: bool,
    /// What has been handed out, and so may be asked about.
    objects: FxHashMap<u64, Value>,
    templates: FxHashMap<TemplateAddress, &'static Template>,
    globals: FxHashSet<Global>,
    constant_globals: FxHashSet<Global>,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub code: CodeId,
    /// Whether the code starts at a loop's header or after a call, with every live value in the frame.
    pub starts_midway: bool,
    /// Set if the code is to be made quickly rather than well.
    pub fuel: Option<Fuel>,
    /// If not, its guards may fail only on the way to an error.
    pub speculates: bool,
    /// Whether it may leave out the ways that the interpreter has never gone.
    pub prunes: bool,
    pub profiles: bool,
    /// Whether the primitives that trust their operands must check them all the same.
    pub checks_internals: bool,
    pub nursery_start: usize,
}

/// The fixnum that quick code counts down at its start and at each loop's header. It exits as
/// [`Hot`](super::Cause::Hot) at its start once that is below zero.
#[derive(Clone, Copy)]
pub struct Fuel {
    pub address: usize,
    /// How far below zero it may be at any other header. Only a loop that goes on and on gets so far.
    pub reserve: u32,
}

/// What a piece of native code rests on.
#[derive(Default)]
pub(crate) struct Assumptions {
    /// These keep their values.
    pub globals: Vec<Global>,
    /// These stay where they are. Among them are the anchors of the templates that it names.
    pub objects: Vec<Value>,
}

/// A value that will not change or move while the code lasts.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub bits: u64,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The bits say all there is to know.
    Plain,
    Float(f64),
    Object {
        kind: Kind,
        length: usize,
    },
    /// With the bits of its type.
    Record(u64),
    Closure(TemplateAddress),
}

/// The first word of a procedure's closures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TemplateAddress(usize);

impl TemplateAddress {
    pub(super) fn of(template: &Template) -> TemplateAddress {
        TemplateAddress(std::ptr::from_ref(template) as usize)
    }

    pub fn bits(self) -> u64 {
        self.0 as u64
    }
}

/// What a call with some number of arguments does.
pub enum Target<'a> {
    /// It runs this, with each argument in a register of its own.
    Clause(Procedure<'a>),
    /// It reads a parameter object.
    Parameter,
    Apply,
    Other,
}

pub struct GlobalAddress {
    pub address: usize,
    pub is_bound: bool,
    /// The address of a word that must be zero for native code to store here, unless it always will be.
    pub watchers: Option<usize>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(
        context: &'a mut Context,
        (root, start): (&'static Template, Option<Position>),
        settings: Settings,
    ) -> Request<'a> {
        let (steady_closures, objects, templates, globals, constant_globals) = Default::default();
        let mut request = Request {
            space: &mut context.code,
            heap: &context.heap,
            port_parameters: context.system.port_parameters,
            root,
            start,
            settings,
            steady_closures,
            tables: &context.compiler.tables,
            is_for_listing: false,
            objects,
            templates,
            globals,
            constant_globals,
        };
        request.procedure(root);
        request
    }

    pub(crate) fn with_steady_closures(self, steady_closures: Vec<(Register, Value)>) -> Self {
        Request { steady_closures, ..self }
    }

    pub(crate) fn for_listing(self) -> Self {
        Request { is_for_listing: true, ..self }
    }

    /// `None` if the compiler was told of a young object, which is about to move.
    pub(crate) fn into_assumptions(self) -> Option<Assumptions> {
        let anchors = self.templates.values().map(|template| template.dispatch.anchor.get());
        let objects: FxHashSet<Value> =
            self.objects.into_values().chain(anchors.filter(|it| it.is_pointer())).collect();
        let are_old = objects.iter().all(|&object| !self.heap.is_young(object));
        are_old.then(|| Assumptions {
            globals: Vec::from_iter(self.constant_globals),
            objects: Vec::from_iter(objects),
        })
    }

    pub fn root(&self) -> Procedure<'a> {
        Procedure(self.root, PhantomData)
    }

    /// Where the code starts, if that is midway.
    pub fn start(&self) -> Option<Position> {
        self.start
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    fn procedure(&mut self, clause: &'static Template) -> Procedure<'a> {
        self.space.decode(clause);
        self.address(clause.first_clause());
        Procedure(clause, PhantomData)
    }

    fn address(&mut self, template: &'static Template) -> TemplateAddress {
        self.templates.insert(TemplateAddress::of(template), template);
        TemplateAddress::of(template)
    }

    fn known(&mut self, value: Value) -> Known {
        if value.is_pointer() {
            self.objects.insert(value.bits(), value);
        }
        let shape = match (value.as_float(), value.as_closure(), value.kind().zip(value.header())) {
            (Some(float), ..) => Shape::Float(float),
            (_, Some(closure), _) => Shape::Closure(self.address(closure.template())),
            _ if let Some(record) = value.as_object(Kind::Record) => {
                Shape::Record(self.known(record.get(0)).bits)
            }
            (.., Some((kind, header))) => Shape::Object { kind, length: (header >> LENGTH_SHIFT) as usize },
            _ => Shape::Plain,
        };
        Known { bits: value.bits(), shape }
    }

    pub fn constant(&mut self, procedure: Procedure<'a>, index: u32) -> Known {
        self.known(procedure.0.constant(index))
    }

    /// A capture of a closure that has been given as a constant.
    pub fn capture(&mut self, closure: u64, index: u32) -> Option<Known> {
        let closure = self.objects.get(&closure)?.as_closure()?;
        let Template { role, body, .. } = closure.template();
        // A parameter's first capture is its value.
        let is_fixed = *role == Role::Bytecode || *role == Role::Parameter && index > 0;
        (is_fixed && index < body.capture_count).then(|| self.known(closure.capture(index as usize)))
    }

    /// The integer that a constant is, if it is not negative and has at most two words.
    pub fn wide(&self, constant: u64) -> Option<u128> {
        self.objects.get(&constant)?.as_wide()
    }

    /// What a captured frame of `procedure` holds to keep the code alive.
    pub fn anchor(&mut self, procedure: Procedure<'a>) -> Known {
        self.known(procedure.0.dispatch.anchor.get())
    }

    /// The template of the parameters that take any value.
    pub fn parameter_template(&mut self) -> TemplateAddress {
        self.address(self.space.template(PARAMETER))
    }

    /// The parameter that holds the current input port, or the current output port.
    pub fn port_parameter(&mut self, is_for_output: bool) -> Known {
        self.known(self.port_parameters[usize::from(is_for_output)].get())
    }

    /// The closure that a register has held whenever the interpreter has lately looked at the code's start.
    pub fn steady_closure(&mut self, register: Register) -> Option<Known> {
        let &(_, closure) = self.steady_closures.iter().find(|&&(steady, _)| steady == register)?;
        Some(self.known(closure))
    }

    /// The value of a global that has one, and has not been changing.
    pub fn constant_global(&mut self, global: Global) -> Option<Known> {
        let cell = &self.space.globals[global.0 as usize];
        let value = Some(cell.root.get()).filter(|_| cell.is_bound() && !cell.is_variable())?;
        self.constant_globals.insert(global);
        Some(self.known(value))
    }

    pub fn global(&mut self, global: Global) -> GlobalAddress {
        self.globals.insert(global);
        let cell = &self.space.globals[global.0 as usize];
        let watchers = (!cell.is_variable()).then(|| cell.watchers.address());
        GlobalAddress { address: cell.root.address(), is_bound: cell.is_bound(), watchers }
    }

    /// The template of a `lambda` within `procedure`.
    pub fn nested(&mut self, procedure: Procedure<'a>, id: ProcedureId) -> TemplateAddress {
        self.address(self.space.template(self.space.unit_templates(procedure.0)[id as usize]))
    }

    /// The first few procedures that the call at `position` has reached and how often, the commonest first.
    pub fn call_targets(
        &mut self,
        procedure: Procedure<'a>,
        position: Position,
    ) -> Vec<(TemplateAddress, u32)> {
        let targets = procedure.0.op(position).targets().filter(|_| self.settings.speculates);
        let targets = targets.into_iter().flat_map(|targets| targets.iter());
        let mut targets: Vec<_> = targets.map(|(template, count)| (self.address(template), count)).collect();
        targets.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        targets
    }

    pub fn target(&mut self, template: TemplateAddress, count: usize) -> Target<'a> {
        let template = self.templates[&template];
        let clause = match template.role {
            Role::Bytecode => match template.clause_for(count) {
                Some(clause) if clause.body.has_rest => self.space.rest_variant(clause, count),
                clause => clause,
            },
            Role::Primitive(Primitive::Apply) => return Target::Apply,
            Role::Primitive(primitive) if primitive.accepts(count) && OPEN_CODED_COUNTS.contains(&count) => {
                Some(self.space.primitive_clause(template, primitive, count))
            }
            Role::Parameter if count == 0 => return Target::Parameter,
            _ => None,
        };
        clause.map_or(Target::Other, |clause| Target::Clause(self.procedure(clause)))
    }

    pub fn origin_number(&self, template: TemplateAddress) -> i64 {
        self.templates[&template].origin_number()
    }

    /// The address of the Rust function behind `primitive`.
    pub fn builtin(&self, primitive: Primitive) -> usize {
        (self.space.builtin_address)(primitive)
    }

    /// For a listing: the names of what has been handed out, by address.
    pub fn names(&self) -> FxHashMap<u64, String> {
        let Some(tables) = self.is_for_listing.then_some(self.tables) else { return FxHashMap::default() };
        let objects = self.objects.iter().map(|(&bits, &object)| (bits, printer::describe(object)));
        let templates =
            self.templates.iter().map(|(address, it)| (address.bits(), it.name().unwrap_or("lambda").into()));
        let globals = self.globals.iter().flat_map(|&global| {
            let (cell, name) = (&self.space.globals[global.0 as usize], &tables.global(global).name);
            [
                (cell.root.address() as u64, name.to_string()),
                (cell.watchers.address() as u64, format!("{name}.watchers")),
            ]
        });
        objects.chain(templates).chain(globals).collect()
    }
}
