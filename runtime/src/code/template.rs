//! What all closures of one procedure share.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;

use boxwood_frontend::bytecode::{Body, Liveness, Position, Procedure};
use boxwood_frontend::ir::Clause;
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::{Origin, Span};

use super::{AllocationCounts, Code, Detail, Entrance, Op};
use crate::heap::Heap;
use crate::layout::ARITY_ENTRIES;
use crate::value::{Closure, Dispatch, Object, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Bytecode,
    Primitive(Primitive),
    Parameter,
    /// An embedder's function, which the closure holds.
    Host,
}

/// Names a template for as long as that lives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TemplateId(pub(super) u32);

impl TemplateId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One clause of a procedure. The code itself never changes. What does is kept in parts of its own.
#[repr(C)]
pub struct Template {
    /// How native code calls it.
    pub(crate) dispatch: Dispatch,
    /// The number of arguments that the interpreter may call it with directly, once it is decoded.
    pub(crate) plain_arity: Cell<u32>,
    /// Its tiering state.
    pub(crate) entrance: Entrance,
    /// The interpreter's form of it, with the feedback.
    pub(crate) code: OnceCell<Code>,
    /// What the profiler has counted, if there is one.
    pub(crate) allocated: OnceCell<AllocationCounts>,

    pub role: Role,
    pub id: TemplateId,
    /// `None` for the runtime's own templates, which are never freed.
    pub(super) unit: Option<usize>,
    pub body: Body,
    pub span: Span,
    pub spans: Vec<Span>,
    origin: Option<Origin>,
    name: Option<Box<str>>,
    /// Its part of the anchor. They lie in reverse order, so that negative operands index back from the end.
    constants: Range<usize>,
    liveness: OnceCell<Liveness>,

    next_clause: Cell<Option<&'static Template>>,
    /// The clause that closures point at, unless it is this one.
    first_clause: Cell<Option<&'static Template>>,
    /// Of the first clause: the copies of clauses with rest parameters, each for one number of arguments.
    variants: RefCell<Vec<&'static Template>>,
}

impl Closure {
    #[inline(always)]
    pub fn template<'code>(self) -> &'code Template {
        // SAFETY: only `Template::closure` makes closures, a template starts with its dispatch part, and it
        // lives as long as any of its closures.
        unsafe { &*self.dispatch().cast() }
    }
}

impl Template {
    pub fn new(procedure: Procedure) -> Template {
        let name = procedure.name.map(|name| name.as_str().into());
        let template = Template::with_body(Role::Bytecode, name, procedure.body);
        Template { span: procedure.span, spans: procedure.spans, origin: procedure.origin, ..template }
    }

    pub fn built_in(role: Role, name: &str, capture_count: u32) -> Template {
        Template::with_body(role, Some(name.into()), Body { capture_count, ..Body::default() })
    }

    /// For a procedure of the reference evaluator, which keeps the code itself and captures an environment.
    pub fn without_code(name: Option<&str>, first: &Clause) -> Template {
        let (parameter_count, has_rest) = (first.parameters.len() as u32, first.has_rest);
        let body = Body { capture_count: 1, parameter_count, has_rest, ..Body::default() };
        Template::with_body(Role::Bytecode, name.map(Box::from), body)
    }

    fn with_body(role: Role, name: Option<Box<str>>, body: Body) -> Template {
        let (capture_count, anchor) = (body.capture_count as usize, Cell::new(Value::ZERO));
        Template {
            dispatch: Dispatch { capture_count, anchor, entries: Default::default() },
            plain_arity: Cell::new(u32::MAX),
            entrance: Entrance::default(),
            code: OnceCell::new(),
            allocated: OnceCell::new(),
            role,
            id: TemplateId::default(),
            unit: None,
            body,
            span: Span::NOWHERE,
            spans: Vec::new(),
            origin: None,
            name,
            constants: 0..0,
            liveness: OnceCell::new(),
            next_clause: Cell::new(None),
            first_clause: Cell::new(None),
            variants: RefCell::default(),
        }
    }

    pub(super) fn in_unit(self, number: usize, anchor: Object, constants: Range<usize>) -> Template {
        self.dispatch.anchor.set(anchor.into());
        Template { unit: Some(number), constants, ..self }
    }

    /// The same procedure with other code.
    pub(super) fn variant(&self, body: Body, spans: Vec<Span>) -> Template {
        let template = Template::with_body(self.role, self.name.clone(), body);
        template.dispatch.anchor.set(self.dispatch.anchor.get());
        Template { constants: self.constants.clone(), unit: self.unit, span: self.span, spans, ..template }
    }

    #[inline(always)]
    pub fn closure(&'static self, heap: &Heap, capture: impl FnMut(usize) -> Value) -> Value {
        // SAFETY: this is a template's dispatch part, and the closure keeps the template alive.
        unsafe { heap.closure(std::ptr::from_ref(self).cast(), capture) }
    }

    /// What `%origin-of` gives for its closures.
    pub fn origin_number(&self) -> i64 {
        self.origin.map_or(-1, |origin| origin.number().into())
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// For reports. A clause that was made at run time goes by its procedure's name.
    pub(crate) fn label(&'static self) -> Option<&'static str> {
        self.name().or(self.first_clause().name())
    }

    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::new(&self.body))
    }

    /// The op at `position`. It must have been decoded.
    pub(crate) fn op(&self, position: Position) -> &Op {
        &self.code.get().expect("it has been decoded").ops[position as usize]
    }

    /// That of a loop's header or of the instruction after a call, or else its own.
    #[inline]
    pub(crate) fn entrance_at(&self, position: Option<Position>) -> &Entrance {
        let Some(position) = position else { return &self.entrance };
        self.op(position).entrance().unwrap_or_else(|| match &self.op(position - 1).detail {
            Detail::Call(call) => call.after.get_or_init(Box::default),
            _ => unreachable!("there is no way in at {position}"),
        })
    }

    /// Where the interpreter goes on from `position` without coming to an entrance straight away.
    pub(crate) fn past_header(&self, position: Position) -> Position {
        position + Position::from(self.op(position).entrance().is_some())
    }

    pub(super) fn constants_end(&self) -> *const Value {
        let anchor = self.dispatch.anchor.get().as_vector();
        anchor.map_or(std::ptr::null(), |anchor| {
            anchor.cells().as_ptr().wrapping_add(self.constants.end).cast()
        })
    }

    pub fn constant(&self, index: u32) -> Value {
        let place = self.constants.clone().nth_back(index as usize).expect("the code has this constant");
        self.dispatch.anchor.get().as_vector().expect("constants lie in the anchor").get(place)
    }
}

/// Choosing among a procedure's clauses.
impl Template {
    /// Makes `next` the clause to try after this one.
    pub(super) fn chain(&'static self, next: &'static Template) {
        self.next_clause.set(Some(next));
        next.first_clause.set(Some(self.first_clause()));
    }

    /// Makes `variant` stand in for this clause, in calls that it accepts.
    pub(super) fn adopt(&'static self, variant: &'static Template) {
        variant.first_clause.set(Some(self.first_clause()));
        self.first_clause().variants.borrow_mut().push(variant);
    }

    pub fn first_clause(&'static self) -> &'static Template {
        self.first_clause.get().unwrap_or(self)
    }

    pub fn clauses(&'static self) -> impl Iterator<Item = &'static Template> {
        std::iter::successors(Some(self), |clause| clause.next_clause.get())
    }

    pub fn required(&self) -> usize {
        self.body.parameter_count as usize - usize::from(self.body.has_rest)
    }

    pub fn clause_for(&'static self, count: usize) -> Option<&'static Template> {
        let accepts = |clause: &&Template| {
            count == clause.required() || clause.body.has_rest && count > clause.required()
        };
        let clause = self.clauses().find(accepts)?;
        let variant = || self.variants.borrow().iter().copied().find(accepts);
        clause.body.has_rest.then(variant).flatten().or(Some(clause))
    }

    /// Sends native callers to `entry`: this clause's native code, or the stub that leads to the runtime.
    pub(crate) fn route_calls(&'static self, entry: usize) {
        let (first, count) = (self.first_clause(), self.required());
        let is_chosen = first.clause_for(count).is_some_and(|clause| std::ptr::eq(clause, self));
        if is_chosen && !self.body.has_rest && count < ARITY_ENTRIES - 1 {
            first.dispatch.entries[count].set(entry);
        }
    }
}
