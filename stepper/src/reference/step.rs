//! The transition function, and the rules for each kind of expression.

use boxwood_frontend::ir::{Expr, Global, Kind, Variable};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use boxwood_runtime::inspection::Value;

use super::state::{Control, Frame, List, Scope, State};
use super::{Halt, Unsupported, part};

pub(super) type Next<'a> = Result<Control<'a>, Halt>;

impl<'a> State<'a> {
    pub(super) fn step(&mut self) -> Result<(), Halt> {
        self.transfer = None;
        self.control = match std::mem::replace(&mut self.control, Control::Return(Value::UNSPECIFIED)) {
            Control::Evaluate(expr, scope) => self.evaluate(expr, scope)?,
            Control::Apply(procedure, arguments, span) => self.apply(procedure, &arguments, span)?,
            Control::Return(value) => {
                let (frame, rest) = self.frames.split(self.continuation).ok_or(Halt::Finished(value))?;
                self.continuation = rest;
                self.receive(frame, value)?
            }
        };
        Ok(())
    }

    fn evaluate(&mut self, expr: &'a Expr, mut scope: Scope) -> Next<'a> {
        let value = match &expr.kind {
            Kind::Constant(constant) => self.evaluation.constant(constant),
            Kind::Primitive(primitive) => self.evaluation.primitive(*primitive),
            Kind::Local(variable) => *self.initialised(scope, *variable)?,
            Kind::Global(global) => match *self.global(*global) {
                Value::UNASSIGNED => return self.unbound(*global, expr.span),
                value => value,
            },
            Kind::Lambda(lambda) => self.closure(lambda, scope.environment, expr.span),
            kind => {
                if let Kind::Letrec(bindings, _) = kind {
                    for (variable, _) in bindings {
                        self.bind(&mut scope, *variable, Value::UNASSIGNED);
                    }
                }
                return self.proceed(Frame { expr, scope, done: 0, operands: List::EMPTY });
            }
        };
        Ok(Control::Return(value))
    }

    /// Evaluates the frame's next part, or what follows when all are done.
    fn proceed(&mut self, frame: Frame<'a>) -> Next<'a> {
        let Frame { expr, scope, done, operands } = frame;
        if let Some(next) = part(expr, done as usize) {
            let is_tail = matches!(&expr.kind, Kind::Sequence(exprs) if done as usize + 1 == exprs.len());
            if !is_tail {
                self.continuation = self.frames.push(frame, self.continuation);
            }
            return Ok(Control::Evaluate(next, scope));
        }
        let mut values: Vec<Value> = self.operands.iter(operands).collect();
        values.reverse();
        match &expr.kind {
            Kind::Let(_, body) | Kind::Letrec(_, body) => Ok(Control::Evaluate(body, scope)),
            Kind::Call(operator, _) if matches!(operator.kind, Kind::Primitive(Primitive::CaptureFrames)) => {
                self.primitive(Primitive::CaptureFrames, &[], scope.caller, expr.span)
            }
            Kind::Call(..) => Ok(Control::Apply(values.remove(0), values, expr.span)),
            Kind::PrimitiveCall(primitive, _) => self.primitive(*primitive, &values, scope.caller, expr.span),
            _ => unreachable!("only passes make the other kinds"),
        }
    }

    /// Gives `frame` the value of the part that it was waiting for.
    fn receive(&mut self, mut frame: Frame<'a>, value: Value) -> Next<'a> {
        let place = match &frame.expr.kind {
            Kind::If(_, consequent, alternative) => {
                return Ok(Control::Evaluate(
                    if value.is_true() { consequent } else { alternative },
                    frame.scope,
                ));
            }
            Kind::SetLocal(variable, _) => self.initialised(frame.scope, *variable)?,
            Kind::SetGlobal(global, _) if *self.global(*global) == Value::UNASSIGNED => {
                return self.unbound(*global, frame.expr.span);
            }
            Kind::SetGlobal(global, _) | Kind::Define(global, _) => self.global(*global),
            kind => {
                let done = frame.done as usize;
                match kind {
                    Kind::Let(bindings, _) => self.bind(&mut frame.scope, bindings[done].0, value),
                    Kind::Letrec(bindings, _) => self.initialise(frame.scope, bindings[done].0, value)?,
                    Kind::Sequence(_) => {}
                    _ => frame.operands = self.operands.push(value, frame.operands),
                }
                frame.done += 1;
                return self.proceed(frame);
            }
        };
        *place = value;
        Ok(Control::Return(Value::UNSPECIFIED))
    }

    /// The tiers may define a procedure before its turn, so an early use need not fail there.
    fn initialised(&mut self, scope: Scope, variable: Variable) -> Result<&mut Value, Halt> {
        if *self.local(scope, variable) == Value::UNASSIGNED {
            return Err(Halt::Unsupported(Unsupported::EarlyUse(self.name(variable))));
        }
        Ok(self.local(scope, variable))
    }

    /// The tiers may bind the variable afresh where `letrec*` assigns it, and a second return shows which.
    fn initialise(&mut self, scope: Scope, variable: Variable, value: Value) -> Result<(), Halt> {
        match std::mem::replace(self.local(scope, variable), value) {
            Value::UNASSIGNED => Ok(()),
            _ => Err(Halt::Unsupported(Unsupported::SecondInitialisation(self.name(variable)))),
        }
    }

    fn name(&self, variable: Variable) -> String {
        self.inspector().compiler().tables.variable_name(variable).as_str().into()
    }

    fn unbound(&self, global: Global, span: Span) -> Next<'a> {
        self.fail(self.evaluation.unbound(global), span)
    }
}
