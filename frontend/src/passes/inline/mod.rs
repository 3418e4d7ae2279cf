//! Copies the bodies of small known procedures to their calls. `contract` tidies up afterwards.

mod guesses;

pub use guesses::Guess;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::contract::apply_lambda;
use super::seal::quiet_runs;
use crate::ir::{Clause, Constant, Expr, Global, Kind, Lambda, Program, Variable};
use crate::primitive::Primitive;
use crate::recursion::deeper;
use crate::source::{Copies, Origin, Placing, Sources, Span};

/// Sizes are in tree nodes. A body this small costs no more than its call, and is always inlined.
const TINY: usize = 12;
const SMALL: usize = 40;
/// For a procedure that is passed a known procedure and calls it, as `map` does.
const HIGHER_ORDER: usize = 90;
/// A recursive procedure is inlined into itself until it would pass this size.
const UNROLLED: usize = 280;
const MOST_UNROLLINGS: usize = 2;
const DEEPEST: usize = 6;
/// A top-level form may grow by this much, and by its own size.
const GROWTH: usize = 400;

/// A known procedure: those of its clauses that are small enough to be worth keeping.
pub struct Candidate {
    clauses: Vec<Inlinable>,
    origin: Option<Origin>,
}

struct Inlinable {
    required: usize,
    has_rest: bool,
    code: Option<Code>,
}

struct Code {
    clause: Clause,
    size: usize,
    /// How often it mentions the procedure that it belongs to.
    self_references: usize,
    /// Whether each parameter is called.
    calls_parameter: Vec<bool>,
    has_lambda: bool,
}

impl Candidate {
    fn new(lambda: &Lambda, own_name: Option<Global>) -> Rc<Candidate> {
        Candidate::within(lambda, own_name, HIGHER_ORDER)
    }

    fn within(lambda: &Lambda, own_name: Option<Global>, greatest_size: usize) -> Rc<Candidate> {
        let clauses = lambda.clauses.iter().map(|clause| Inlinable {
            required: clause.required(),
            has_rest: clause.has_rest,
            code: Code::new(clause, own_name, greatest_size),
        });
        Rc::new(Candidate { clauses: clauses.collect(), origin: lambda.origin })
    }

    fn has_higher_order_code(&self) -> bool {
        self.clauses.iter().flat_map(|clause| &clause.code).any(Code::is_higher_order)
    }

    fn code_for(&self, count: usize) -> Option<&Code> {
        let accepts =
            |clause: &&Inlinable| count == clause.required || clause.has_rest && count > clause.required;
        self.clauses.iter().find(accepts)?.code.as_ref()
    }
}

impl Code {
    fn new(clause: &Clause, own_name: Option<Global>, greatest_size: usize) -> Option<Code> {
        let (size, mut has_lambda) = (clause.body.size_within(greatest_size)?, false);
        let (mut self_references, mut needs_frame, mut called) = (0, false, FxHashSet::default());
        clause.body.walk(&mut |expr| match &expr.kind {
            Kind::Global(global) => self_references += usize::from(Some(*global) == own_name),
            Kind::Lambda(_) => has_lambda = true,
            Kind::PrimitiveCall(Primitive::CaptureFrames, _) => needs_frame = true,
            Kind::Call(operator, _) => {
                if let Kind::Local(variable) = operator.kind {
                    called.insert(variable);
                }
            }
            _ => {}
        });
        let calls_parameter = clause.parameters.iter().map(|parameter| called.contains(parameter)).collect();
        (!needs_frame).then(|| Code {
            clause: clause.clone(),
            size,
            self_references,
            calls_parameter,
            has_lambda,
        })
    }

    /// Whether it makes a procedure or calls one that it is given, and does not call itself.
    fn is_higher_order(&self) -> bool {
        self.self_references == 0 && (self.has_lambda || self.calls_parameter.contains(&true))
    }

    /// How many levels of its own calls fit.
    fn unrollings(&self) -> usize {
        let size_at =
            |levels: usize| (0..=levels).map(|level| self.self_references.pow(level as u32)).sum::<usize>();
        (1..=MOST_UNROLLINGS).take_while(|&levels| size_at(levels) * self.size <= UNROLLED).count()
    }
}

pub fn run(program: &mut Program, context: &mut Context) {
    for run in quiet_runs(program) {
        let forms = &mut program.forms[run];
        for form in forms.iter() {
            let Kind::Define(global, value) = &form.kind else { continue };
            if !context.knowledge.is_sealed(*global) {
                guesses::learn(*global, value, context);
            } else if let Some(lambda) = value.as_lambda() {
                context.knowledge.procedures.insert(*global, Candidate::new(lambda, Some(*global)));
            }
        }
        for form in forms {
            let defining = if let Kind::Define(global, _) = form.kind { Some(global) } else { None };
            let budget = GROWTH + form.size_within(usize::MAX).unwrap_or_default();
            let (locals, active) = (FxHashMap::default(), Vec::new());
            Inliner { context, defining, locals, active, budget }.visit(form);
        }
    }
}

/// What a local variable is known to hold.
#[derive(Clone)]
enum Known {
    Lambda(Rc<Candidate>),
    Global(Global),
    Primitive,
}

struct Inliner<'a, 'b> {
    context: &'a mut Context<'b>,
    defining: Option<Global>,
    locals: FxHashMap<Variable, Known>,
    /// The procedures whose copies the walk is inside.
    active: Vec<Rc<Candidate>>,
    budget: usize,
}

impl Inliner<'_, '_> {
    fn known(&self, expr: &Expr) -> Option<Known> {
        match &expr.kind {
            Kind::Lambda(lambda) => Some(Known::Lambda(Candidate::new(lambda, None))),
            Kind::Local(variable) => self.locals.get(variable).cloned(),
            Kind::Global(global) => {
                self.context.knowledge.is_procedure(*global).then_some(Known::Global(*global))
            }
            Kind::Primitive(_) => Some(Known::Primitive),
            _ => None,
        }
    }

    fn is_known_local(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, Kind::Local(variable) if self.locals.contains_key(variable))
    }

    fn visit(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            Kind::Local(variable) => {
                if let Some(Known::Global(global)) = self.locals.get(variable) {
                    expr.kind = Kind::Global(*global);
                }
            }
            Kind::Let(bindings, body) => deeper(|| {
                for (variable, value) in bindings {
                    self.visit(value);
                    self.learn(*variable, value);
                }
                self.visit(body);
            }),
            // A library's check of its argument must not force a closure to be made.
            Kind::PrimitiveCall(Primitive::IsProcedure, operands) if self.is_known_local(&operands[0]) => {
                expr.kind = Kind::Constant(Constant::Boolean(true));
            }
            _ => {
                expr.for_children_mut(|child| self.visit(child));
                if self.try_guessing(expr).is_none() {
                    self.try_inlining(expr);
                }
            }
        }
    }

    fn learn(&mut self, variable: Variable, value: &Expr) {
        if let Some(known) = self.known(value) {
            self.locals.insert(variable, known);
        }
    }

    fn try_inlining(&mut self, expr: &mut Expr) {
        let span = expr.span;
        let Kind::Call(operator, operands) = &mut expr.kind else { return };
        let (candidate, is_self) = match self.known(operator) {
            Some(Known::Lambda(candidate)) if operator.is_leaf() => (candidate, false),
            Some(Known::Global(global)) if !self.context.tables.global(global).never_returns() => {
                (self.context.knowledge.procedures[&global].clone(), self.defining == Some(global))
            }
            _ => return,
        };
        let Some(code) = candidate.code_for(operands.len()) else { return };
        let nesting = self.active.iter().filter(|active| Rc::ptr_eq(active, &candidate)).count();
        let is_worthwhile = if code.self_references > 0 || is_self {
            is_self && nesting < code.unrollings()
        } else {
            let mut passed = operands.iter().zip(&code.calls_parameter);
            let higher_order = passed.any(|(operand, &called)| called && self.known(operand).is_some());
            nesting == 0 && (code.size <= SMALL || higher_order)
        };
        let cost = code.size.saturating_sub(TINY).max(usize::from(self.active.len() > 1));
        if !is_worthwhile || cost > self.budget || self.active.len() >= DEEPEST {
            return;
        }
        self.budget -= cost;
        *expr = self.inline(&candidate, code, std::mem::take(operands), span);
    }

    /// What stands for a call at `span` of `code`, which is the candidate's.
    fn inline(&mut self, candidate: &Rc<Candidate>, code: &Code, operands: Vec<Expr>, span: Span) -> Expr {
        let mut copy = self.copy(&code.clause, candidate.origin, span);
        let Kind::Lambda(lambda) = &mut copy.kind else { unreachable!("a copy is a lambda") };
        let clause = &mut lambda.clauses[0];
        for (&parameter, operand) in clause.parameters.iter().zip(operands.iter()).take(clause.required()) {
            self.learn(parameter, operand);
        }
        self.active.push(candidate.clone());
        self.visit(&mut clause.body);
        self.active.pop();
        apply_lambda(lambda, operands, span)
    }

    /// A lambda for `clause` with variables of its own.
    fn copy(&mut self, clause: &Clause, origin: Option<Origin>, call: Span) -> Expr {
        let tables = &mut *self.context.tables;
        let mut renamed = FxHashMap::default();
        let mut copy = Expr::lambda(None, vec![clause.clone()], call);
        let mut copies = Copies::new(&mut tables.sources, origin, call);
        copy.for_children_mut(|body| place_copy(body, call, &mut copies, &mut tables.sources));
        copy.walk_mut(&mut |expr| {
            let mut rebind = |variable: &mut Variable| {
                let fresh = tables.copy_variable(*variable);
                renamed.insert(std::mem::replace(variable, fresh), fresh);
            };
            match &mut expr.kind {
                Kind::Lambda(lambda) => {
                    lambda.clauses.iter_mut().flat_map(|c| &mut c.parameters).for_each(rebind)
                }
                Kind::Let(bindings, _) | Kind::Fix(bindings, _) => {
                    bindings.iter_mut().for_each(|b| rebind(&mut b.0))
                }
                Kind::Label(label) => label.parameters.iter_mut().chain([&mut label.name]).for_each(rebind),
                Kind::Local(variable) | Kind::Goto(variable, _) => {
                    *variable = renamed.get(variable).copied().unwrap_or(*variable);
                }
                _ => {}
            }
        });
        copy
    }
}

/// Gives a copy origins of its own. Library code takes the place of the `call`.
fn place_copy(expr: &mut Expr, mut call: Span, copies: &mut Copies, sources: &mut Sources) {
    let is_users = sources.is_users(expr.span);
    expr.span = if is_users { copies.span(sources, expr.span) } else { call };
    if let Kind::Lambda(lambda) = &mut expr.kind {
        lambda.origin = lambda.origin.map(|origin| copies.origin(sources, origin));
        if !is_users && sources.is_users(call) {
            let origin = sources.new_origin("".into(), call, Placing::Library(call));
            (lambda.origin, call) = (Some(origin), sources.inside(origin, call));
        }
    }
    expr.for_children_mut(|child| place_copy(child, call, copies, sources));
}
