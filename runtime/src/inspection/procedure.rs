//! Procedures as a tool sees and makes them. No other file of the inspection API knows about templates.

use boxwood_frontend::ir::Lambda;
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;

use super::Value;
use crate::code::{Role, Template, TemplateId};
use crate::context::Context;
use crate::fault::{Fault, primitive_arity_fault};
use crate::machine::errors::{arity_fault, clauses_fault};

/// What the closures of one `lambda` share. It holds a name and a place but no instructions, since the tool
/// that made it runs the `lambda` itself. It lasts as long as its evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(TemplateId);

#[derive(Clone, Copy)]
pub enum Procedure {
    /// Made by [`Evaluation::closure`](super::evaluation::Evaluation::closure).
    Lambda {
        code: Code,
        environment: Value,
    },
    Primitive(Primitive),
    Parameter {
        value: Value,
        converter: Value,
    },
    /// A function of the embedder.
    Host,
}

impl Value {
    pub fn as_procedure(self) -> Option<Procedure> {
        let closure = self.0.as_closure()?;
        let (template, capture) = (closure.template(), |index| Value(closure.capture(index)));
        Some(match template.role {
            Role::Bytecode => Procedure::Lambda { code: Code(template.id), environment: capture(0) },
            Role::Primitive(primitive) => Procedure::Primitive(primitive),
            Role::Parameter => Procedure::Parameter { value: capture(0), converter: capture(1) },
            Role::Host => Procedure::Host,
        })
    }
}

pub(super) fn new_code(context: &mut Context, lambda: &Lambda, span: Span) -> Code {
    let name = lambda.name.as_ref().map(|name| name.as_str());
    let mut template = Template::without_code(name, &lambda.clauses[0]);
    template.span = span;
    Code(context.code.keep(template).id)
}

pub(super) fn new_closure(context: &Context, code: Code, environment: Value) -> Value {
    Value(context.code.template(code.0).closure(&context.heap, |_| environment.0))
}

/// The fault of calling `callee` with `count` arguments. `arities` are those of a [`Procedure::Lambda`].
pub(super) fn call_fault(
    callee: Value,
    arities: impl Iterator<Item = (usize, Option<usize>)>,
    count: usize,
) -> Fault {
    let Some(closure) = callee.0.as_closure() else {
        return Fault::wrong_type("a procedure", callee.0).in_operation("call");
    };
    let template = closure.template();
    match template.role {
        Role::Bytecode => clauses_fault(template, arities, count),
        Role::Primitive(primitive) => primitive_arity_fault(primitive, count),
        Role::Parameter | Role::Host => arity_fault(template, count),
    }
}
