//! From a tree with its closures converted to bytecode. Registers are handed out as on a stack.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::{Assembler, Mark};
use super::{
    Body, CLOSURE_REGISTER, Constant, FIRST_ARGUMENT, Instruction, Operand, Procedure, ProcedureId, Register,
    Unit,
};
use crate::attribute::Attribute;
use crate::datum::Symbol;
use crate::ir::{self, Clause, Expr, Global, Kind, Label, Lambda, Program, Tables, Variable};
use crate::passes::{Knowledge, quiet_runs};
use crate::primitive::{Primitive, Type};
use crate::recursion::deeper;
use crate::source::Span;

pub fn generate(program: Program, tables: &mut Tables, knowledge: &Knowledge) -> Unit {
    let mut procedure_runs = FxHashMap::default();
    for (run, forms) in quiet_runs(&program).into_iter().enumerate() {
        for form in &program.forms[forms] {
            if let Kind::Define(global, value) = &form.kind
                && value.as_lambda().is_some()
                && knowledge.is_sealed(*global)
            {
                procedure_runs.insert(*global, run);
            }
        }
    }
    let mut forms = program.forms;
    // The top level's frame stays, to give errors a place. For `eval`, whose code has none, it must not.
    if let Some(last) = forms.last_mut().filter(|last| tables.sources.is_users(last.span)) {
        let (result, span) = (tables.new_variable(Symbol::new("result")), last.span);
        *last = Expr::bind(vec![(result, last.take())], Expr::local(result, span), span);
    }
    let body = Expr::sequence(forms, Span::NOWHERE);
    let mut unit = UnitBuilder {
        procedures: Vec::new(),
        constant_procedures: FxHashMap::default(),
        assigned: FxHashSet::default(),
        loops: FxHashSet::default(),
        procedure_runs,
        run: None,
        tables,
        knowledge,
    };
    unit.survey(&body, &mut FxHashSet::default());
    let clauses = vec![Clause { parameters: Vec::new(), has_rest: false, body }];
    let main = Lambda { name: None, clauses, captures: Vec::new(), origin: None };
    let id = unit.reserve(&main);
    unit.compile(id, &main, None, Span::NOWHERE);
    Unit { procedures: unit.procedures.into_iter().flatten().collect() }
}

struct UnitBuilder<'a> {
    procedures: Vec<Option<Procedure>>,
    constant_procedures: FxHashMap<Variable, ProcedureId>,
    /// Variables whose boxes were put back into registers.
    assigned: FxHashSet<Variable>,
    /// Labels that jump to themselves.
    loops: FxHashSet<Variable>,
    /// The run of definitions that each sealed procedure belongs to.
    procedure_runs: FxHashMap<Global, usize>,
    /// The latest such run that is complete when the code now being generated executes.
    run: Option<usize>,
    tables: &'a Tables,
    knowledge: &'a Knowledge,
}

impl UnitBuilder<'_> {
    fn survey(&mut self, expr: &Expr, inside: &mut FxHashSet<Variable>) {
        match &expr.kind {
            Kind::SetLocal(variable, _) => _ = self.assigned.insert(*variable),
            Kind::Goto(name, _) if inside.contains(name) => _ = self.loops.insert(*name),
            Kind::Label(label) => {
                deeper(|| self.survey(&label.entry, inside));
                inside.insert(label.name);
                return deeper(|| self.survey(&label.body, inside));
            }
            _ => {}
        }
        expr.for_children(|child| self.survey(child, inside));
    }

    /// Numbers the clauses of `lambda`, and gives the first number.
    fn reserve(&mut self, lambda: &Lambda) -> ProcedureId {
        let first = self.procedures.len();
        self.procedures.resize(first + lambda.clauses.len(), None);
        first as ProcedureId
    }

    fn compile(&mut self, first: ProcedureId, lambda: &Lambda, own_name: Option<Variable>, span: Span) {
        for (index, clause) in lambda.clauses.iter().enumerate() {
            let captures =
                lambda.captures.iter().zip(0..).map(|(&variable, i)| (variable, Place::Capture(i)));
            let mut places: FxHashMap<Variable, Place> = captures.collect();
            places.extend(own_name.map(|name| (name, Place::Register(CLOSURE_REGISTER))));
            places.extend(clause.parameters.iter().copied().zip((FIRST_ARGUMENT..).map(Place::Register)));
            let parameter_count = clause.parameters.len() as u32;
            let next = FIRST_ARGUMENT + parameter_count;
            let (code, labels) = (Assembler::default(), FxHashMap::default());
            let captures = lambda.captures.clone();
            let mut generator =
                Generator { unit: self, code, places, captures, labels, next, frame_size: next + 1 };
            generator.compile(&clause.body, Destination::Return);

            let frame_size = generator.frame_size;
            let (instructions, spans, constants) = generator.code.finish();
            let capture_count = lambda.captures.len() as u32;
            let body =
                Body { instructions, parameter_count, has_rest: clause.has_rest, capture_count, frame_size };
            let id = first + index as ProcedureId;
            let next_clause = (index + 1 < lambda.clauses.len()).then_some(id + 1);
            let name = lambda.name.clone();
            self.procedures[id as usize] =
                Some(Procedure { name, span, origin: lambda.origin, body, spans, constants, next_clause });
        }
    }
}

#[derive(Clone, Copy)]
enum Place {
    Register(Register),
    Capture(u32),
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Nowhere,
    /// Written last, so the expression may read it, or use it as a temporary if it is free.
    Register(Register),
    Return,
    Branch {
        yes: Mark,
        no: Mark,
    },
}

struct Generator<'a, 'b> {
    unit: &'a mut UnitBuilder<'b>,
    code: Assembler,
    places: FxHashMap<Variable, Place>,
    /// Those of the procedure, outside the loop that it ends with.
    captures: Vec<Variable>,
    /// Each label's body, and the register of its first parameter.
    labels: FxHashMap<Variable, (Mark, Register, Vec<Variable>)>,
    /// The lowest free register.
    next: Register,
    frame_size: u32,
}

impl Generator<'_, '_> {
    fn claim(&mut self) -> Register {
        self.next += 1;
        self.frame_size = self.frame_size.max(self.next + 1);
        self.next - 1
    }

    /// Evaluates `expr` into a register of its own.
    fn fresh(&mut self, expr: &Expr) -> Register {
        self.compile(expr, Destination::Register(self.next));
        self.claim()
    }

    /// An operand for `expr`, if that takes no instruction.
    fn at_hand(&mut self, expr: &Expr) -> Option<Operand> {
        match &expr.kind {
            Kind::Constant(constant) => Some(self.code.constant(Constant::Value(constant.clone()))),
            Kind::Primitive(primitive) => Some(self.code.constant(Constant::Primitive(*primitive))),
            Kind::Local(variable) => match self.places.get(variable) {
                Some(Place::Register(register)) => Some(Operand::Register(*register)),
                Some(Place::Capture(_)) => None,
                None => {
                    Some(self.code.constant(Constant::Procedure(self.unit.constant_procedures[variable])))
                }
            },
            Kind::Lambda(lambda) if lambda.captures.is_empty() => {
                let id = self.unit.reserve(lambda);
                self.unit.compile(id, lambda, None, expr.span);
                Some(self.code.constant(Constant::Procedure(id)))
            }
            _ => None,
        }
    }

    fn operand(&mut self, expr: &Expr) -> Operand {
        self.at_hand(expr).unwrap_or_else(|| Operand::Register(self.fresh(expr)))
    }

    /// Whether `expr` gives the same value, with no error, however late it is evaluated.
    fn can_wait(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Local(variable) => !self.unit.assigned.contains(variable),
            Kind::Global(global) => {
                let is_defined =
                    self.unit.procedure_runs.get(global).is_some_and(|&run| Some(run) <= self.unit.run);
                is_defined || self.is_built_in(*global)
            }
            _ => false,
        }
    }

    fn is_built_in(&self, global: Global) -> bool {
        self.unit.tables.global(global).built_in
    }

    /// Evaluates from left to right. What can wait is read last, so that no call has to save it.
    fn operands<'e>(&mut self, exprs: impl Iterator<Item = &'e Expr> + Clone) -> Box<[Operand]> {
        let last_effect =
            exprs.clone().enumerate().filter(|(_, expr)| !expr.is_leaf()).map(|(i, _)| i).last();
        let mut early = Vec::new();
        for (index, expr) in exprs.clone().enumerate() {
            let before_effect = Some(index) < last_effect;
            early.push(match expr.kind {
                _ if before_effect && self.can_wait(expr) => None,
                Kind::Local(_) if before_effect => Some(Operand::Register(self.fresh(expr))),
                _ => Some(self.operand(expr)),
            });
        }
        exprs.zip(early).map(|(expr, operand)| operand.unwrap_or_else(|| self.operand(expr))).collect()
    }

    fn compile(&mut self, expr: &Expr, destination: Destination) {
        let next = self.next;
        deeper(|| self.compile_node(expr, destination));
        self.next = next;
    }

    fn compile_node(&mut self, expr: &Expr, destination: Destination) {
        let span = expr.span;
        if let Some(operand) = self.at_hand(expr) {
            return match (&expr.kind, destination) {
                (Kind::Constant(ir::Constant::Boolean(false)), Destination::Branch { no, .. }) => {
                    self.code.jump(no, span);
                }
                (Kind::Constant(_), Destination::Branch { yes, .. }) => self.code.jump(yes, span),
                _ => self.deliver(operand, destination, span),
            };
        }
        match &expr.kind {
            Kind::Local(variable) => {
                let Place::Capture(index) = self.places[variable] else { unreachable!("it is not at hand") };
                self.produce(destination, span, |to| Instruction::Capture { to, index });
            }
            Kind::Global(global) => {
                self.produce(destination, span, |to| Instruction::Global { to, global: *global })
            }
            Kind::SetLocal(..) | Kind::SetGlobal(..) | Kind::Define(..) => {
                self.assign(expr);
                self.compile(&Expr::unspecified(span), destination);
            }
            Kind::If(test, consequent, alternative) => {
                let (yes, no) = (self.code.new_mark(), self.code.new_mark());
                self.compile(test, Destination::Branch { yes, no });
                self.code.place(yes);
                self.alternatives(consequent, no, alternative, false, destination);
            }
            Kind::Lambda(lambda) => {
                let procedure = self.unit.reserve(lambda);
                self.unit.compile(procedure, lambda, None, span);
                let captures = self.captures(lambda, &FxHashSet::default(), span);
                self.produce(destination, span, |to| Instruction::Closure { to, procedure, captures });
            }
            Kind::Call(operator, operands) => self.call(operator, operands, destination, span),
            Kind::PrimitiveCall(primitive, operands) => {
                self.primitive(*primitive, operands, destination, span)
            }
            Kind::Sequence(exprs) => {
                let (last, effects) = exprs.split_last().expect("a sequence is never empty");
                effects.iter().for_each(|effect| self.compile(effect, Destination::Nowhere));
                self.compile(last, destination);
            }
            Kind::Let(bindings, body) => {
                for binding @ (variable, value) in bindings {
                    if value.as_lambda().is_some() && !self.unit.assigned.contains(variable) {
                        self.procedures(std::slice::from_ref(binding));
                    } else {
                        let register = self.fresh(value);
                        self.places.insert(*variable, Place::Register(register));
                    }
                }
                self.compile(body, destination);
            }
            Kind::Fix(bindings, body) => {
                self.procedures(bindings);
                self.compile(body, destination);
            }
            Kind::Label(label)
                if destination == Destination::Return && self.unit.loops.contains(&label.name) =>
            {
                self.last_loop(label, span)
            }
            Kind::Label(label) => self.label(label, destination),
            Kind::Goto(name, operands) => self.goto(*name, operands, span),
            Kind::Constant(_) | Kind::Primitive(_) | Kind::Letrec(..) => unreachable!("at hand, or removed"),
        }
    }

    /// A closure that a loop still reads would keep its other captures alive too, such as the head of the stream
    /// that the loop walks. So the loop gets those that it needs in registers.
    fn last_loop(&mut self, label: &ir::Label, span: Span) {
        let captures = std::mem::take(&mut self.captures);
        let (mut mentioned, mut calls) = (FxHashSet::default(), false);
        if captures.len() > 1 {
            label.body.walk(&mut |expr| match expr.kind {
                Kind::Local(variable) => _ = mentioned.insert(variable),
                Kind::Call(..) => calls = true,
                _ => {}
            });
        }
        if calls && !captures.iter().all(|capture| mentioned.contains(capture)) {
            for &capture in captures.iter().filter(|capture| mentioned.contains(capture)) {
                let register = self.fresh(&Expr::local(capture, span));
                self.places.insert(capture, Place::Register(register));
            }
        }
        self.label(label, Destination::Return);
        self.places.extend(captures.iter().copied().zip((0..).map(Place::Capture)));
        self.captures = captures;
    }

    fn deliver(&mut self, from: Operand, destination: Destination, span: Span) {
        match destination {
            Destination::Nowhere => {}
            Destination::Register(to) => self.code.copy(to, from, span),
            Destination::Return => self.code.emit(Instruction::Return { from }, span),
            Destination::Branch { yes, no } => self.branch(Primitive::Not, [from].into(), no, yes, span),
        }
    }

    /// Emits an instruction that writes a register, and passes its value on.
    fn produce(&mut self, destination: Destination, span: Span, make: impl FnOnce(Register) -> Instruction) {
        let to = if let Destination::Register(to) = destination { to } else { self.next };
        self.code.emit(make(to), span);
        self.deliver(Operand::Register(to), destination, span);
    }

    fn branch(&mut self, primitive: Primitive, operands: Box<[Operand]>, yes: Mark, no: Mark, span: Span) {
        self.code.emit(Instruction::Branch { primitive, operands, when: true, target: yes.0 }, span);
        self.code.jump(no, span);
    }

    /// Compiles `first`, and `second` at `mark`, so that both go on to the same place.
    fn alternatives(
        &mut self,
        first: &Expr,
        mark: Mark,
        second: &Expr,
        loops: bool,
        destination: Destination,
    ) {
        let end = self.code.new_mark();
        self.compile(first, destination);
        self.code.jump(end, first.span);
        self.code.place(mark);
        if loops {
            self.code.emit(Instruction::Loop, second.span);
        }
        self.compile(second, destination);
        self.code.place(end);
    }

    fn assign(&mut self, expr: &Expr) {
        let instruction = match &expr.kind {
            Kind::SetLocal(variable, value) => {
                let Place::Register(to) = self.places[variable] else {
                    unreachable!("no closure captures it")
                };
                return self.compile(value, Destination::Register(to));
            }
            Kind::SetGlobal(global, value) => {
                Instruction::SetGlobal { global: *global, from: self.operand(value) }
            }
            Kind::Define(global, value) => {
                let sealed = self.unit.knowledge.is_sealed(*global);
                self.unit.run = self.unit.run.max(self.unit.procedure_runs.get(global).copied());
                Instruction::Define { global: *global, from: self.operand(value), sealed }
            }
            _ => return,
        };
        self.code.emit(instruction, expr.span);
    }

    fn primitive(&mut self, primitive: Primitive, exprs: &[Expr], destination: Destination, span: Span) {
        if let (Primitive::Not, Destination::Branch { yes, no }) = (primitive, destination) {
            return self.compile(&exprs[0], Destination::Branch { yes: no, no: yes });
        }
        let operands = self.operands(exprs.iter());
        match destination {
            _ if primitive == Primitive::ResumeFrames => {
                self.code.emit(Instruction::Resume { frames: operands[0], from: operands[1] }, span);
            }
            Destination::Branch { yes, no } if primitive.signature().result == Type::Boolean => {
                self.branch(primitive, operands, yes, no, span);
            }
            _ => self.produce(destination, span, |to| Instruction::Primitive { to, primitive, operands }),
        }
    }

    fn call(&mut self, operator: &Expr, arguments: &[Expr], destination: Destination, span: Span) {
        let frame = self.next;
        let mut operands = self.operands([operator].into_iter().chain(arguments));
        let spare = self.next.max(frame + 1 + operands.len() as u32);
        self.frame_size = self.frame_size.max(spare + 1);
        // With the caller's frame kept, an error inside a library procedure is reported at the user's call.
        let keeps_frame = matches!(operator.kind, Kind::Global(global) if self.is_built_in(global)
            && self.unit.tables.sources.is_users(span)
            && !self.unit.tables.global(global).has(&Attribute::TailCalls));
        if destination == Destination::Return && !keeps_frame {
            self.code.copy_all(CLOSURE_REGISTER, &operands, spare, span);
            return self.code.emit(Instruction::TailCall { count: arguments.len() as u32 }, span);
        }
        let places = frame + CLOSURE_REGISTER..;
        if operands
            .iter()
            .zip(places.clone())
            .any(|(from, to)| matches!(*from, Operand::Register(r) if r > to))
        {
            self.code.copy_all(places.start, &operands, spare, span);
            operands = places.take(operands.len()).map(Operand::Register).collect();
        }
        self.next = frame;
        self.produce(destination, span, |to| Instruction::Call { to, frame, operands });
    }

    /// The operands for a closure. Variables that are `pending` get a stand-in, to be patched.
    fn captures(&mut self, lambda: &Lambda, pending: &FxHashSet<Variable>, span: Span) -> Box<[Operand]> {
        let capture = |variable: &Variable| match pending.contains(variable) {
            true => self.operand(&Expr::unspecified(span)),
            false => self.operand(&Expr::local(*variable, span)),
        };
        lambda.captures.iter().map(capture).collect()
    }

    /// Binds procedures that may refer to one another.
    fn procedures(&mut self, bindings: &[(Variable, Expr)]) {
        let mut pending = FxHashSet::default();
        let mut members = Vec::new();
        for (name, value) in bindings {
            let lambda = value.as_lambda().expect("only procedures are bound here");
            let id = self.unit.reserve(lambda);
            let register = (!lambda.captures.is_empty()).then(|| self.claim());
            if let Some(register) = register {
                self.places.insert(*name, Place::Register(register));
                pending.insert(*name);
            } else {
                self.unit.constant_procedures.insert(*name, id);
            }
            members.push((*name, lambda, id, register, value.span));
        }
        let (next, mut patches) = (self.next, Vec::new());
        for (name, lambda, procedure, register, span) in members {
            self.unit.compile(procedure, lambda, register.map(|_| name), span);
            let Some(to) = register else { continue };
            let late = lambda.captures.iter().zip(0..).filter(|(variable, _)| pending.contains(variable));
            patches.extend(late.map(|(&variable, index)| (to, index, Expr::local(variable, span))));
            let captures = self.captures(lambda, &pending, span);
            self.code.emit(Instruction::Closure { to, procedure, captures }, span);
            pending.remove(&name);
            self.next = next;
        }
        for (closure, index, value) in patches {
            let from = self.operand(&value);
            self.code.emit(Instruction::Patch { closure, index, from }, value.span);
        }
    }

    fn label(&mut self, label: &Label, destination: Destination) {
        let mark = self.code.new_mark();
        self.labels.insert(label.name, (mark, self.next, label.parameters.clone()));
        for &parameter in &label.parameters {
            let register = self.claim();
            self.places.insert(parameter, Place::Register(register));
        }
        self.alternatives(
            &label.entry,
            mark,
            &label.body,
            self.unit.loops.contains(&label.name),
            destination,
        );
    }

    fn goto(&mut self, name: Variable, exprs: &[Expr], span: Span) {
        const MOST_SEARCHED: usize = 8;
        let (mark, first, parameters) = self.labels[&name].clone();
        let mentions = |expr: &Expr, parameter: Variable| {
            let mut found = expr.size_within(8 * MOST_SEARCHED).is_none();
            if !found {
                expr.walk(&mut |part| found |= matches!(part.kind, Kind::Local(local) if local == parameter));
            }
            found
        };
        let mut sources: Vec<Operand> = Vec::new();
        for ((index, expr), to) in exprs.iter().enumerate().zip(first..) {
            // A value goes straight to its register if nothing still needs the old one.
            let is_free = exprs.len() <= MOST_SEARCHED
                && !sources.contains(&Operand::Register(to))
                && !exprs[index + 1..].iter().any(|later| mentions(later, parameters[index]));
            sources.push(match expr.kind {
                _ if is_free => {
                    self.compile(expr, Destination::Register(to));
                    Operand::Register(to)
                }
                Kind::Local(_) if !self.can_wait(expr) => Operand::Register(self.fresh(expr)),
                _ => self.operand(expr),
            });
        }
        self.code.copy_all(first, &sources, self.next, span);
        self.code.jump(mark, span);
    }
}
