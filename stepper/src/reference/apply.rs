//! Procedures: making them, calling them, and raising their errors.

use boxwood_frontend::ir::{Clause, Lambda};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use boxwood_runtime::inspection::evaluation::Failure;
use boxwood_runtime::inspection::{Procedure, Value};

use super::state::{Control, List, Scope, State, Transfer};
use super::step::Next;
use super::{Halt, Unsupported, part};

impl<'a> State<'a> {
    /// A heap closure, so that builtins see a procedure. Its one capture is its environment.
    pub(super) fn closure(&mut self, lambda: &'a Lambda, environment: List, span: Span) -> Value {
        let code = *self.codes.entry(lambda).or_insert_with(|| {
            let code = self.evaluation.code(lambda, span);
            self.lambdas.insert(code, lambda);
            code
        });
        self.evaluation.closure(code, environment.to_value())
    }

    pub(super) fn apply(&mut self, procedure: Value, arguments: &[Value], span: Span) -> Next<'a> {
        let count = arguments.len();
        let clauses: &[Clause] = match procedure.as_procedure() {
            Some(Procedure::Parameter { value, .. }) if count == 0 => return Ok(Control::Return(value)),
            Some(Procedure::Parameter { converter, .. }) if count == 1 => {
                let setter = self.evaluation.parameter_setter(converter);
                return self.apply(setter, &[procedure, arguments[0]], span);
            }
            Some(Procedure::Primitive(primitive)) if primitive.accepts(count) => {
                return self.primitive(primitive, arguments, self.continuation, span);
            }
            Some(Procedure::Lambda { code, environment }) => {
                let clauses = &self.lambdas[&code].clauses;
                if let Some(clause) = clauses.iter().find(|clause| clause.accepts(count)) {
                    return Ok(self.enter(clause, List::from_value(environment), arguments));
                }
                clauses
            }
            _ => &[],
        };
        self.fail(self.evaluation.refuse_call(procedure, clauses, count), span)
    }

    fn enter(&mut self, clause: &'a Clause, environment: List, arguments: &[Value]) -> Control<'a> {
        let mut scope = Scope { environment, caller: self.continuation };
        let (required, others) = arguments.split_at(clause.required());
        let rest = clause.has_rest.then(|| self.evaluation.list(others));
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
                let [procedure, leading @ .., last] = arguments else {
                    unreachable!("the count has been checked")
                };
                let spread = self.evaluation.spread(*procedure, leading, *last);
                spread.map(|spread| Control::Apply(*procedure, spread, span))
            }
            Primitive::ProcedureArities if let Some((lambda, _)) = self.parts_of(arguments[0]) => {
                Ok(Control::Return(self.evaluation.arities(&lambda.clauses)))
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
            _ => self.evaluation.call_builtin(primitive, arguments).map(Control::Return),
        };
        next.or_else(|failure| self.fail(failure, span))
    }

    /// Calls `raise`, or ends the program if the failure is not one that it may handle.
    pub(super) fn fail(&self, failure: Failure, span: Span) -> Next<'a> {
        let awaited =
            self.frames.iter(self.continuation).filter_map(|frame| part(frame.expr, frame.done as usize));
        let mut spans = [span].into_iter().chain(awaited.map(|expr| expr.span));
        let sources = &self.inspector().compiler().tables.sources;
        let span = spans.find(|&span| sources.is_users(span)).unwrap_or(Span::NOWHERE);
        let error =
            self.evaluation.error_object(failure, span).map_err(|failure| Halt::Stopped(failure, span))?;
        let raise = self.raise.ok_or_else(|| Halt::Stopped(self.evaluation.uncaught(error), span))?;
        Ok(Control::Apply(raise, vec![error], span))
    }
}
