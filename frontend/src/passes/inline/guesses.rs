//! Inlines procedures whose globals may change, as at the REPL or after `load`, behind a test that they have not.
//!
//! The JIT would inline these too. But each copy made here has lambdas and loops of its own, which gather
//! feedback for one caller alone. So only procedures that take or make others are worth it.

use std::rc::Rc;

use super::{Candidate, DEEPEST, HIGHER_ORDER, Inliner};
use crate::ir::{Constant, Detached, Expr, Global, Kind};
use crate::passes::Context;
use crate::passes::open_code::name_each;
use crate::primitive::Primitive;
use crate::source::Origin;

/// Code that may see a standard name change tests each use of one, which makes it about this much larger.
const BLOAT: usize = 3;

/// What a global was last defined as.
#[derive(Clone)]
pub enum Guess {
    Lambda(Origin, Rc<Detached>),
    /// A sealed procedure, as a standard name is at first.
    Alias(Global),
}

/// Notes the definition of a global that is not sealed.
pub fn learn(global: Global, value: &Expr, context: &mut Context) {
    let guess = match &value.kind {
        &Kind::Global(other) if context.knowledge.is_sealed(other) => Some(Guess::Alias(other)),
        Kind::Lambda(lambda) if value.size_within(BLOAT * HIGHER_ORDER).is_some() => {
            let is_of_use =
                Candidate::within(lambda, Some(global), BLOAT * HIGHER_ORDER).has_higher_order_code();
            let origin = lambda.origin.filter(|_| is_of_use);
            origin.map(|origin| Guess::Lambda(origin, Rc::new(Detached::new(value, context.tables))))
        }
        _ => None,
    };
    match guess {
        Some(guess) => context.knowledge.guesses.insert(global, guess),
        None => context.knowledge.guesses.remove(&global),
    };
}

impl Inliner<'_, '_> {
    /// Turns `(f a)` into `(let ((g f) (x a)) (if <g is as guessed> <its body> (g x)))`.
    pub(super) fn try_guessing(&mut self, expr: &mut Expr) -> Option<()> {
        let (span, Kind::Call(operator, operands)) = (expr.span, &mut expr.kind) else { return None };
        let Kind::Global(global) = operator.kind else { return None };
        let guess = self.context.knowledge.guesses.get(&global)?.clone();
        let candidate = self.candidate_for(&guess, global)?;
        let code = candidate.code_for(operands.len()).filter(|code| code.is_higher_order())?;
        let is_nested =
            self.defining == Some(global) || self.active.iter().any(|it| it.origin == candidate.origin);
        if is_nested || code.size / BLOAT > self.budget || self.active.len() >= DEEPEST {
            return None;
        }
        self.budget -= code.size / BLOAT;

        let values = [operator.take()].into_iter().chain(std::mem::take(operands)).collect();
        let (bindings, mut arguments) = name_each(values, self.context.tables);
        bindings.iter().for_each(|(variable, value)| self.learn(*variable, value));
        let callee = arguments.remove(0);
        let comparands = match guess {
            Guess::Alias(other) => vec![callee.clone(), Expr::new(Kind::Global(other), span)],
            Guess::Lambda(origin, _) => vec![
                Expr::primitive_call(Primitive::OriginOf, vec![callee.clone()], span),
                Expr::constant(Constant::Fixnum(origin.number().into()), span),
            ],
        };
        let is_as_guessed = Expr::primitive_call(Primitive::IsEq, comparands, span);
        let inlined = self.inline(&candidate, code, arguments.clone(), span);
        let choice = Expr::conditional(is_as_guessed, inlined, Expr::call(callee, arguments, span), span);
        *expr = Expr::bind(bindings, choice, span);
        Some(())
    }

    fn candidate_for(&mut self, guess: &Guess, global: Global) -> Option<Rc<Candidate>> {
        match guess {
            Guess::Alias(other) => self.context.knowledge.procedures.get(other).cloned(),
            Guess::Lambda(_, tree) => {
                let value = tree.attach(self.context.tables);
                Some(Candidate::within(value.as_lambda()?, Some(global), BLOAT * HIGHER_ORDER))
            }
        }
    }
}
