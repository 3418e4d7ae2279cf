//! What the libraries can ask about a procedure.

use boxwood_frontend::primitive::Primitive;

use super::Table;
use crate::code::{Role, Template};
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::ProcedureName, |context, arguments| {
        Ok(template(arguments[0])?.name().map_or(Value::FALSE, |name| context.heap.symbol(name)))
    }),
    (Primitive::ProcedureCode, |_, arguments| Ok(Value::index(template(arguments[0])?.id.index()))),
    (Primitive::OriginOf, |_, arguments| {
        Ok(Value::fixnum(arguments[0].as_closure().map_or(-1, |closure| closure.template().origin_number())))
    }),
    (Primitive::ProcedureArities, procedure_arities),
];

fn template(procedure: Value) -> Result<&'static Template> {
    Ok(procedure.as_closure().ok_or_else(|| Fault::wrong_type("a procedure", procedure))?.template())
}

fn procedure_arities(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (template, heap) = (template(arguments[0])?, &context.heap);
    Ok(match template.role {
        Role::Parameter => arity_list(heap, [(0, false), (1, false)]),
        Role::Host => arity_list(heap, [(0, true)]),
        Role::Bytecode => {
            arity_list(heap, template.clauses().map(|clause| (clause.required(), clause.body.has_rest)))
        }
        Role::Primitive(primitive) => {
            let signature = primitive.signature();
            let counts = signature.required.len()..=signature.required.len() + signature.optional.len();
            arity_list(heap, counts.map(|count| (count, signature.rest.is_some())))
        }
    })
}

/// What `%procedure-arities` gives for clauses that each require a count, and may take more.
pub fn arity_list(heap: &Heap, clauses: impl IntoIterator<Item = (usize, bool)>) -> Value {
    let arity = |(least, has_rest)| {
        heap.cons(Value::index(least), if has_rest { Value::FALSE } else { Value::index(least) })
    };
    heap.list(&Vec::from_iter(clauses.into_iter().map(arity)))
}
