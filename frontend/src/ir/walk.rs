//! Traversals that most passes share.

use super::{Expr, Kind, Variable};
use crate::recursion::deeper;
use crate::source::Span;

/// Calls `$visit` on each direct subexpression, for shared and for mutable borrows alike.
macro_rules! each_child {
    ($kind:expr, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $kind {
            Kind::Constant(_) | Kind::Local(_) | Kind::Global(_) | Kind::Primitive(_) => {}
            Kind::SetLocal(_, value) | Kind::SetGlobal(_, value) | Kind::Define(_, value) => $visit(value),
            Kind::If(test, consequent, alternative) => {
                $visit(test);
                $visit(consequent);
                $visit(alternative);
            }
            Kind::Lambda(lambda) => {
                lambda.clauses.$iter().for_each(|clause| $visit(&$($mutable)? clause.body));
            }
            Kind::Call(operator, operands) => {
                $visit(operator);
                operands.$iter().for_each($visit);
            }
            Kind::PrimitiveCall(_, exprs) | Kind::Sequence(exprs) | Kind::Goto(_, exprs) => {
                exprs.$iter().for_each($visit);
            }
            Kind::Let(bindings, body) | Kind::Letrec(bindings, body) | Kind::Fix(bindings, body) => {
                bindings.$iter().for_each(|(_, value)| $visit(value));
                $visit(body);
            }
            Kind::Label(label) => {
                $visit(&$($mutable)? label.entry);
                $visit(&$($mutable)? label.body);
            }
        }
    };
}

impl Expr {
    /// Visits the direct subexpressions in evaluation order. Safe to recurse through at any depth.
    pub fn for_children<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        if !self.is_leaf() {
            deeper(|| each_child!(&self.kind, visit, iter));
        }
    }

    /// As [`Expr::for_children`], with leave to change them.
    pub fn for_children_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        if !self.is_leaf() {
            deeper(|| each_child!(&mut self.kind, visit, iter_mut, mut));
        }
    }

    /// Visits this node and then everything below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_children(|child| child.walk(visit));
    }

    /// Visits this node and then everything below what the visit left there.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        self.for_children_mut(|child| child.walk_mut(visit));
    }

    /// Visits the expressions whose value, or whose jump, is this one's.
    pub fn for_tails(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        deeper(|| match &mut self.kind {
            Kind::If(_, consequent, alternative) => {
                consequent.for_tails(visit);
                alternative.for_tails(visit);
            }
            Kind::Sequence(exprs) => exprs.last_mut().expect("a sequence is never empty").for_tails(visit),
            Kind::Let(_, body) | Kind::Fix(_, body) => body.for_tails(visit),
            Kind::Label(_) => self.for_children_mut(|child| child.for_tails(visit)),
            _ => visit(self),
        });
    }

    /// The variables and labels that this very node binds.
    pub fn binders(&self) -> Vec<Variable> {
        match &self.kind {
            Kind::Lambda(lambda) => {
                lambda.clauses.iter().flat_map(|clause| clause.parameters.iter().copied()).collect()
            }
            Kind::Let(bindings, _) | Kind::Letrec(bindings, _) | Kind::Fix(bindings, _) => {
                bindings.iter().map(|(variable, _)| *variable).collect()
            }
            Kind::Label(label) => label.parameters.iter().copied().chain([label.name]).collect(),
            _ => Vec::new(),
        }
    }

    /// The spans of this node and of everything below it.
    pub fn spans(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        self.walk(&mut |expr| spans.push(expr.span));
        spans
    }

    /// The number of nodes, if it is at most `limit`. Takes time in proportion to the lesser.
    pub fn size_within(&self, limit: usize) -> Option<usize> {
        fn count(expr: &Expr, size: &mut usize, limit: usize) {
            *size += 1;
            if *size <= limit {
                expr.for_children(|child| count(child, size, limit));
            }
        }
        let mut size = 0;
        count(self, &mut size, limit);
        (size <= limit).then_some(size)
    }
}
