//! Turns calls of primitives into `PrimitiveCall`s, and `call-with-values` into field reads.

use super::Context;
use crate::attribute::Attribute;
use crate::datum::Symbol;
use crate::ir::{Constant, Expr, Kind, Program, Tables, Variable};
use crate::primitive::{Primitive, Purity};
use crate::source::{Placing, Span};

pub fn run(program: &mut Program, context: &mut Context) {
    program.forms.iter_mut().for_each(|form| visit(form, context));
}

fn visit(expr: &mut Expr, context: &mut Context) {
    expr.for_children_mut(|child| visit(child, context));
    let span = expr.span;
    let Kind::Call(operator, operands) = &mut expr.kind else { return };
    match operator.kind {
        Kind::Primitive(primitive) if can_open_code(primitive, operands.len()) => {
            *expr = primitive_call(primitive, std::mem::take(operands), span, context.tables);
        }
        Kind::Global(global) => {
            let info = context.tables.global(global);
            if info.has(&Attribute::ReceivesValues) {
                if let Some(binding) = receive_values(operands, span, context.tables) {
                    *expr = binding;
                }
            } else if let Some(primitive) = info.original
                && can_open_code(primitive, operands.len())
            {
                *expr =
                    guarded_call(operator.take(), primitive, std::mem::take(operands), span, context.tables);
            }
        }
        _ => {}
    }
}

pub fn can_open_code(primitive: Primitive, count: usize) -> bool {
    primitive.accepts(count) && primitive.signature().purity != Purity::Calls
}

/// A call of `primitive`, split into the two-operand forms that both tiers have fast paths for.
pub fn primitive_call(primitive: Primitive, operands: Vec<Expr>, span: Span, tables: &mut Tables) -> Expr {
    use Primitive::*;
    const MOST_SPLIT: usize = 16;
    let call = |operands| Expr::primitive_call(primitive, operands, span);
    match (primitive, operands.len()) {
        // Every operand is evaluated before the first operation can fail.
        (
            Add | Subtract | Multiply | Divide | Max | Min | BitwiseAnd | BitwiseIor | BitwiseXor,
            3..=MOST_SPLIT,
        ) => {
            let (bindings, locals) = name_each(operands, tables);
            let folded = locals.into_iter().reduce(|left, right| call(vec![left, right]));
            Expr::bind(bindings, folded.expect("there are operands"), span)
        }
        // Both comparisons happen, so every operand's type is checked.
        (NumberEqual | Less | Greater | LessOrEqual | GreaterOrEqual | CharLessOrEqual, 3) => {
            let (mut bindings, locals) = name_each(operands, tables);
            let (mut tests, results) =
                name_each(locals.windows(2).map(|two| call(two.to_vec())).collect(), tables);
            bindings.append(&mut tests);
            let no = Expr::constant(Constant::Boolean(false), span);
            Expr::bind(bindings, Expr::conditional(results[0].clone(), results[1].clone(), no, span), span)
        }
        _ => call(operands),
    }
}

/// Bindings for `exprs`, and references to them.
pub fn name_each(exprs: Vec<Expr>, tables: &mut Tables) -> (Vec<(Variable, Expr)>, Vec<Expr>) {
    let name = Symbol::new("t");
    let named = exprs.into_iter().map(|expr| {
        let variable = tables.new_variable(name.clone());
        let local = Expr::local(variable, expr.span);
        ((variable, expr), local)
    });
    named.unzip()
}

/// A call through a global that holds `primitive` unless the program has stored something else there.
fn guarded_call(
    operator: Expr,
    primitive: Primitive,
    operands: Vec<Expr>,
    span: Span,
    tables: &mut Tables,
) -> Expr {
    let (bindings, mut locals) = name_each([operator].into_iter().chain(operands).collect(), tables);
    let operator = locals.remove(0);
    let comparands = vec![operator.clone(), Expr::new(Kind::Primitive(primitive), span)];
    let unchanged = Expr::primitive_call(Primitive::IsEq, comparands, span);
    let direct = primitive_call(primitive, locals.clone(), span, tables);
    Expr::bind(bindings, Expr::conditional(unchanged, direct, Expr::call(operator, locals, span), span), span)
}

/// `(call-with-values producer (lambda (a b) body))` as a `Let`.
fn receive_values(operands: &mut [Expr], span: Span, tables: &mut Tables) -> Option<Expr> {
    let [producer, Expr { kind: Kind::Lambda(consumer), .. }] = operands else { return None };
    let [clause] = &mut consumer.clauses[..] else { return None };
    if clause.has_rest {
        return None;
    }
    tables.sources.place(consumer.origin, Placing::Merged(span));
    let (mut bindings, locals) = name_each(vec![Expr::call(producer.take(), Vec::new(), span)], tables);
    let fixnum = |number: usize| Expr::constant(Constant::Fixnum(number as i64), span);
    let field = |index| Expr::primitive_call(Primitive::Field, vec![locals[0].clone(), fixnum(index)], span);
    let count = clause.parameters.len();
    let who = Constant::Symbol(consumer.name.clone().unwrap_or_else(|| Symbol::new("lambda")));
    let operands = vec![locals[0].clone(), fixnum(count), Expr::constant(who, span)];
    let check = Expr::primitive_call(Primitive::CheckValues, operands, span);
    bindings.append(&mut name_each(vec![check], tables).0);
    for (index, &parameter) in clause.parameters.iter().enumerate() {
        bindings.push((parameter, if count == 1 { locals[0].clone() } else { field(index) }));
    }
    Some(Expr::bind(bindings, clause.body.take(), span))
}
