//! Procedures: making them, calling them, and raising their faults.

use boxwood_frontend::ir::{Clause, Lambda};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use boxwood_runtime::extension::{Context, Fault, Result, Role, Value, arguments::list_items};
use boxwood_runtime::inspection::{
    Cause, Template, arity_fault, arity_list, builtin, clauses_fault, error_object, in_primitive,
    primitive_arity_fault,
};

use super::state::{Control, List, Scope, State, Transfer};
use super::step::Next;
use super::{Halt, Unsupported, part};

impl<'a> State<'a> {
    /// A heap closure, so that builtins see a procedure. Its one capture is its environment.
    pub(super) fn closure(&mut self, lambda: &'a Lambda, environment: List, span: Span) -> Value {
        let template = *self.templates.entry(lambda).or_insert_with(|| {
            let name = lambda.name.as_ref().map(|name| name.as_str());
            let mut template = Template::without_code(name, &lambda.clauses[0]);
            template.span = span;
            let template = self.context.code.keep(template);
            self.lambdas.insert(template.index, lambda);
            template
        });
        self.context.heap.closure(template, |_| environment.to_value())
    }

    pub(super) fn apply(&mut self, procedure: Value, arguments: &[Value], span: Span) -> Next<'a> {
        let Some(closure) = procedure.as_closure() else {
            return self.fail(Fault::wrong_type("a procedure", procedure).in_operation("call"), span);
        };
        let (template, count): (&'static Template, _) = (closure.template(), arguments.len());
        let fault = match template.role {
            Role::Parameter if count == 0 => return Ok(Control::Return(closure.capture(0))),
            Role::Parameter if count == 1 => {
                let setter = self.context.code.parameter_setter(&self.context.heap, closure.capture(1));
                return self.apply(setter, &[procedure, arguments[0]], span);
            }
            Role::Parameter | Role::Host => arity_fault(template, count),
            Role::Primitive(primitive) if primitive.accepts(count) => {
                return self.primitive(primitive, arguments, self.continuation, span);
            }
            Role::Primitive(primitive) => primitive_arity_fault(primitive, count),
            Role::Bytecode => {
                let clauses = &self.lambdas[&template.index].clauses;
                if let Some(clause) = clauses.iter().find(|clause| clause.accepts(count)) {
                    return Ok(self.enter(clause, List::from_value(closure.capture(0)), arguments));
                }
                let arity =
                    |clause: &Clause| (clause.required(), (!clause.has_rest).then(|| clause.required()));
                clauses_fault(template, clauses.iter().map(arity), count)
            }
        };
        self.fail(fault, span)
    }

    fn enter(&mut self, clause: &'a Clause, environment: List, arguments: &[Value]) -> Control<'a> {
        let mut scope = Scope { environment, caller: self.continuation };
        let (required, others) = arguments.split_at(clause.required());
        let rest = clause.has_rest.then(|| self.context.heap.list(others));
        for (&parameter, value) in clause.parameters.iter().zip(required.iter().copied().chain(rest)) {
            self.bind(&mut scope, parameter, value);
        }
        Control::Evaluate(&clause.body, scope)
    }

    /// `caller` is the continuation of the procedure that holds this call.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Value],
        caller: List,
        span: Span,
    ) -> Next<'a> {
        let next = match primitive {
            Primitive::Environment
            | Primitive::InteractionEnvironment
            | Primitive::Compile
            | Primitive::CompileFile
            | Primitive::CompilePostponed => {
                return Err(Halt::Unsupported(Unsupported::Eval));
            }
            Primitive::WeakBoxValue | Primitive::GcStatistics => {
                return Err(Halt::Unsupported(Unsupported::Collector));
            }
            Primitive::Apply => {
                spread(self.context, arguments).map(|spread| Control::Apply(arguments[0], spread, span))
            }
            Primitive::ProcedureArities
                if let Some(lambda) =
                    arguments[0].as_closure().and_then(|it| self.lambdas.get(&it.template().index)) =>
            {
                let clauses = lambda.clauses.iter().map(|clause| (clause.required(), clause.has_rest));
                Ok(Control::Return(arity_list(&self.context.heap, clauses)))
            }
            Primitive::CaptureFrames => {
                self.transfer = Some(Transfer::Captured(caller));
                Ok(Control::Return(caller.to_value()))
            }
            Primitive::ResumeFrames => {
                self.transfer = Some(Transfer::Resumed);
                self.continuation = List::from_value(arguments[0]);
                Ok(Control::Return(arguments[1]))
            }
            _ => {
                let builtin = builtin(primitive).expect("all other primitives have a builtin");
                builtin(self.context, arguments).map(Control::Return)
            }
        };
        next.or_else(|fault| self.fail(in_primitive(fault, primitive), span))
    }

    /// Calls `raise`, or ends the program if the fault is not one that it may handle.
    pub(super) fn fail(&self, fault: Fault, span: Span) -> Next<'a> {
        let awaited =
            self.frames.iter(self.continuation).filter_map(|frame| part(frame.expr, frame.done as usize));
        let mut spans = [span].into_iter().chain(awaited.map(|expr| expr.span));
        let sources = &self.context.compiler.tables.sources;
        let span = spans.find(|&span| sources.is_users(span)).unwrap_or(Span::NOWHERE);
        let error = error_object(self.context, fault, span).map_err(|fault| Halt::Stopped(fault, span))?;
        let raise = self.raise.ok_or_else(|| Halt::Stopped(Fault::new(Cause::Uncaught(error)), span))?;
        Ok(Control::Apply(raise, vec![error], span))
    }
}

/// The arguments of the call that `apply` makes.
fn spread(context: &Context, arguments: &[Value]) -> Result<Vec<Value>> {
    let [procedure, leading @ .., last] = arguments else { unreachable!("the count has been checked") };
    procedure.as_closure().ok_or_else(|| Fault::wrong_type("a procedure", *procedure))?;
    Ok([leading, &list_items(context, *last)?].concat())
}
