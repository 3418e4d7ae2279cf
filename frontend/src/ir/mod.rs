//! The tree that the expander produces and every pass rewrites.
//!
//! Each local variable is bound once in the whole program, so no pass needs scopes. Later stages
//! use fewer or other node kinds, as each kind's comment says.

mod detached;
mod literal;
mod print;
mod tables;
mod verify;
mod walk;

pub use detached::Detached;
pub use literal::{Literal, NewLiterals};
pub use print::print;
pub use tables::{Global, GlobalInfo, Tables, Variable};
pub use verify::verify;

use crate::datum::Symbol;
use crate::primitive::Primitive;
use crate::recursion::deeper;
use crate::source::{Origin, Span};

/// Top-level forms, run in order. The last one gives the result.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub forms: Vec<Expr>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Constant(Constant),
    Local(Variable),
    /// An error while the global has no value.
    Global(Global),
    /// A primitive as a first-class procedure.
    Primitive(Primitive),
    /// Removed by assignment conversion. Returns only for boxes put back into registers.
    SetLocal(Variable, Box<Expr>),
    /// An error while the global has no value.
    SetGlobal(Global, Box<Expr>),
    /// Only as a whole top-level form.
    Define(Global, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Lambda(Box<Lambda>),
    /// Evaluates the operator, then the operands from left to right.
    Call(Box<Expr>, Vec<Expr>),
    /// The number of operands is one that the primitive accepts.
    PrimitiveCall(Primitive, Vec<Expr>),
    /// Never empty.
    Sequence(Vec<Expr>),
    /// Binds in order, each variable in scope for those after it, as `let*` does.
    Let(Vec<(Variable, Expr)>, Box<Expr>),
    /// `letrec*`. Reading a variable before its initialisation is an error. Removed by `fix_letrec`.
    Letrec(Vec<(Variable, Expr)>, Box<Expr>),
    /// Mutually recursive procedures that are never assigned: each expression is a `Lambda`.
    Fix(Vec<(Variable, Expr)>, Box<Expr>),
    /// A loop or a join point.
    Label(Box<Label>),
    /// Jumps to a label, from tail position in its entry or its body.
    Goto(Variable, Vec<Expr>),
}

/// A value known at compile time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Unspecified,
    /// What a `letrec` variable holds before its initialisation.
    Unassigned,
    Nil,
    Boolean(bool),
    Fixnum(i64),
    /// The bits of an `f64`.
    Float(u64),
    Char(char),
    Symbol(Symbol),
    /// Any other datum. It is one object however often the optimiser copies this node.
    Literal(Literal),
}

/// A procedure. A call runs the first clause that accepts its arguments; `lambda` has one clause.
#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Option<Symbol>,
    pub clauses: Vec<Clause>,
    /// The variables that its closure holds. Empty until closure conversion.
    pub captures: Vec<Variable>,
    /// What backtraces know it as. Given by the first pass, to the user's procedures.
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// With `has_rest`, the last one takes the list of remaining arguments.
    pub parameters: Vec<Variable>,
    pub has_rest: bool,
    pub body: Expr,
}

/// Evaluates `entry`. A `Goto` binds the parameters afresh and evaluates `body` in its place.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Variable,
    pub parameters: Vec<Variable>,
    pub entry: Expr,
    pub body: Expr,
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Self {
        Expr { kind, span }
    }

    pub fn constant(constant: Constant, span: Span) -> Self {
        Expr::new(Kind::Constant(constant), span)
    }

    pub fn unspecified(span: Span) -> Self {
        Expr::constant(Constant::Unspecified, span)
    }

    pub fn local(variable: Variable, span: Span) -> Self {
        Expr::new(Kind::Local(variable), span)
    }

    pub fn call(operator: Expr, operands: Vec<Expr>, span: Span) -> Self {
        Expr::new(Kind::Call(Box::new(operator), operands), span)
    }

    pub fn primitive_call(primitive: Primitive, operands: Vec<Expr>, span: Span) -> Self {
        Expr::new(Kind::PrimitiveCall(primitive, operands), span)
    }

    pub fn conditional(test: Expr, consequent: Expr, alternative: Expr, span: Span) -> Self {
        Expr::new(Kind::If(Box::new(test), Box::new(consequent), Box::new(alternative)), span)
    }

    pub fn lambda(name: Option<Symbol>, clauses: Vec<Clause>, span: Span) -> Self {
        Expr::new(Kind::Lambda(Box::new(Lambda { name, clauses, captures: Vec::new(), origin: None })), span)
    }

    /// A `Sequence`, or something simpler for fewer than two expressions.
    pub fn sequence(mut exprs: Vec<Expr>, span: Span) -> Self {
        match exprs.len() {
            0 => Expr::unspecified(span),
            1 => exprs.remove(0),
            _ => Expr::new(Kind::Sequence(exprs), span),
        }
    }

    /// A `Let`, or just the body when there is nothing to bind.
    pub fn bind(bindings: Vec<(Variable, Expr)>, body: Expr, span: Span) -> Self {
        if bindings.is_empty() { body } else { Expr::new(Kind::Let(bindings, Box::new(body)), span) }
    }

    /// Moves the expression out, leaving a constant.
    pub fn take(&mut self) -> Expr {
        Expr::new(self.take_kind(), self.span)
    }

    /// Moves the node out, leaving a constant. `Expr` has a destructor, so patterns cannot do this.
    pub fn take_kind(&mut self) -> Kind {
        std::mem::replace(&mut self.kind, Kind::Constant(Constant::Unspecified))
    }

    /// Whether this is a constant, a variable or a primitive's name.
    pub fn is_leaf(&self) -> bool {
        matches!(self.kind, Kind::Constant(_) | Kind::Local(_) | Kind::Global(_) | Kind::Primitive(_))
    }

    pub fn as_lambda(&self) -> Option<&Lambda> {
        match &self.kind {
            Kind::Lambda(lambda) => Some(lambda),
            _ => None,
        }
    }
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        Expr::new(deeper(|| self.kind.clone()), self.span)
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !self.is_leaf() {
            let kind = self.take_kind();
            deeper(|| drop(kind));
        }
    }
}

impl Lambda {
    /// The index of the clause that a call with `count` arguments runs.
    pub fn clause_for(&self, count: usize) -> Option<usize> {
        self.clauses.iter().position(|clause| clause.accepts(count))
    }
}

impl Clause {
    pub fn required(&self) -> usize {
        self.parameters.len() - usize::from(self.has_rest)
    }

    pub fn accepts(&self, count: usize) -> bool {
        if self.has_rest { count >= self.required() } else { count == self.required() }
    }
}
