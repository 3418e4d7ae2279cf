//! Replaces the marks of `#lang state` by boxes, like those of assignment conversion.
//!
//! An alias parameter always receives a box. A procedure that has one is wrapped with its mask when
//! it is used as a value, so a call that does not know its procedure can ask how to pass each operand.

use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::SyntaxContext;
use boxwood_frontend::ir::{Clause, Constant, Expr, Global, Kind, Variable};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::recursion::deeper;
use boxwood_frontend::source::{SourceError, Span};
use rustc_hash::FxHashSet;

use super::sharing::{Callee, Mask, Place, Sharing, bit, marked, mask_of, place};
use super::{ALIAS_OF, ALIAS_PARAMETERS, ASSIGNMENT, COMPUTED, LIBRARY, Result};

pub fn rewrite(forms: &mut [Expr], sharing: &Sharing, context: &mut SyntaxContext) -> Result<()> {
    let mut rewriter = Rewriter { sharing, context, defined: FxHashSet::default() };
    forms.iter_mut().try_for_each(|form| rewriter.expression(form, None))
}

struct Rewriter<'a, 'b, 'c> {
    sharing: &'a Sharing,
    context: &'a mut SyntaxContext<'b, 'c>,
    defined: FxHashSet<Global>,
}

impl Rewriter<'_, '_, '_> {
    /// `owner` is the variable whose initial value `expr` is.
    fn expression(&mut self, expr: &mut Expr, owner: Option<Place>) -> Result<()> {
        deeper(|| {
            let span = expr.span;
            let mark = [ALIAS_OF, ALIAS_PARAMETERS, ASSIGNMENT, COMPUTED]
                .into_iter()
                .find(|mark| marked(expr, mark, self.context.tables()).is_some());
            match (&mut expr.kind, mark) {
                (Kind::Call(_, operands), Some(mark)) => *expr = self.unmarked(mark, operands, span)?,
                (Kind::Call(..), _) => self.call(expr)?,
                (Kind::Local(_) | Kind::Global(_), _) => {
                    if self.is_boxed(expr) {
                        *expr = Expr::primitive_call(Primitive::ReadVariableBox, vec![expr.take()], span);
                    }
                }
                (Kind::Lambda(_), _) => {
                    let mask = mask_of(expr, self.context.tables()).unwrap_or(0);
                    self.procedure(expr)?;
                    if mask != 0 && self.sharing.escapes(owner) {
                        *expr = self.helper("by-reference", vec![number(mask), expr.take()])?;
                    }
                }
                (Kind::Let(bindings, body) | Kind::Letrec(bindings, body), _) => {
                    for (variable, value) in bindings {
                        self.expression(value, Some(Place::Local(*variable)))?;
                        if self.sharing.needs_new_box(*variable) {
                            *value = boxed(value.take());
                        }
                    }
                    self.expression(body, None)?;
                }
                (Kind::Define(global, value), _) => *expr = self.definition(*global, value.take(), span)?,
                _ => {
                    let mut result = Ok(());
                    expr.for_children_mut(|child| {
                        if result.is_ok() {
                            result = self.expression(child, None);
                        }
                    });
                    result?;
                }
            }
            Ok(())
        })
    }

    fn is_boxed(&mut self, expr: &Expr) -> bool {
        place(expr, self.context.tables()).is_some_and(|place| self.sharing.is_boxed(place))
    }

    fn helper(&mut self, name: &str, operands: Vec<Expr>) -> Result<Expr> {
        Ok(Expr::call(self.context.built_in_value(LIBRARY, name, Span::NOWHERE)?, operands, Span::NOWHERE))
    }

    fn unmarked(&mut self, mark: &str, operands: &mut Vec<Expr>, span: Span) -> Result<Expr> {
        let mut last = operands.pop().expect("every mark has an operand");
        if mark == ALIAS_OF {
            let message = "alias: expected a variable of the program";
            return if self.is_boxed(&last) {
                Ok(last)
            } else {
                Err(SourceError::syntax(last.span, message))
            };
        }
        self.expression(&mut last, None)?;
        if mark != ASSIGNMENT {
            return Ok(last);
        }
        let variable = operands[0].take();
        let kind = match place(&variable, self.context.tables()).expect("change checks its variable") {
            place if self.sharing.is_boxed(place) => {
                Kind::PrimitiveCall(Primitive::WriteVariableBox, vec![variable, last])
            }
            Place::Local(variable) => Kind::SetLocal(variable, Box::new(last)),
            Place::Global(global) => Kind::SetGlobal(global, Box::new(last)),
        };
        Ok(Expr::new(kind, span))
    }

    fn definition(&mut self, global: Global, mut value: Expr, span: Span) -> Result<Expr> {
        self.expression(&mut value, Some(Place::Global(global)))?;
        let kind = match (self.sharing.is_boxed(Place::Global(global)), self.defined.insert(global)) {
            (false, _) => Kind::Define(global, Box::new(value)),
            (true, true) => Kind::Define(global, Box::new(boxed(value))),
            // A second definition is an assignment, which the aliases must see.
            (true, false) => Kind::PrimitiveCall(
                Primitive::WriteVariableBox,
                vec![Expr::new(Kind::Global(global), span), value],
            ),
        };
        Ok(Expr::new(kind, span))
    }

    fn procedure(&mut self, expr: &mut Expr) -> Result<()> {
        let Kind::Lambda(lambda) = &mut expr.kind else { return self.expression(expr, None) };
        for Clause { parameters, body, .. } in &mut lambda.clauses {
            self.expression(body, None)?;
            let mut boxes = Vec::new();
            for parameter in parameters.iter_mut().filter(|parameter| self.sharing.needs_new_box(**parameter))
            {
                let argument = self.context.tables().copy_variable(*parameter);
                boxes.push((
                    std::mem::replace(parameter, argument),
                    boxed(Expr::local(argument, Span::NOWHERE)),
                ));
            }
            let span = body.span;
            *body = Expr::bind(boxes, body.take(), span);
        }
        Ok(())
    }

    fn call(&mut self, expr: &mut Expr) -> Result<()> {
        let span = expr.span;
        let Kind::Call(operator, operands) = &mut expr.kind else { return Ok(()) };
        let callee = self.sharing.callee(operator, operands.len(), self.context.tables());
        self.procedure(operator)?;
        match callee {
            Callee::Known(mask) => self.operands(operands, mask, None),
            Callee::Wrapped(mask) | Callee::Unknown(mask @ 0) => {
                **operator = self.helper("procedure-of", vec![operator.take()])?;
                self.operands(operands, mask, None)
            }
            Callee::Unknown(mask) => {
                let held = self.context.tables().new_variable(Symbol::new("callee"));
                let procedure = self.helper("procedure-of", vec![Expr::local(held, Span::NOWHERE)])?;
                let value = std::mem::replace(&mut **operator, procedure);
                self.operands(operands, mask, Some(held))?;
                *expr = Expr::bind(vec![(held, value)], expr.take(), span);
                Ok(())
            }
        }
    }

    /// Passes the operands in `mask` by reference: for certain, or if the procedure in `callee` wants that.
    fn operands(&mut self, operands: &mut [Expr], mask: Mask, callee: Option<Variable>) -> Result<()> {
        for (position, operand) in operands.iter_mut().enumerate() {
            let is_reference = mask & bit(position) != 0;
            let is_variable = is_reference && self.is_boxed(operand);
            if !is_variable {
                self.expression(operand, None)?;
            }
            match callee {
                Some(callee) if is_reference => {
                    let operands =
                        vec![Expr::local(callee, Span::NOWHERE), number(bit(position)), operand.take()];
                    *operand =
                        self.helper(if is_variable { "pass-variable" } else { "pass-value" }, operands)?;
                }
                None if is_reference && !is_variable => *operand = boxed(operand.take()),
                _ => {}
            }
        }
        Ok(())
    }
}

fn boxed(value: Expr) -> Expr {
    Expr::primitive_call(Primitive::MakeVariableBox, vec![value], Span::NOWHERE)
}

fn number(mask: Mask) -> Expr {
    Expr::constant(Constant::Fixnum(mask), Span::NOWHERE)
}
