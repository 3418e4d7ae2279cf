//! What the numbers in a tree stand for. The tables outlive each program, since `eval` adds to them.

use std::ops::Range;

use super::{Constant, NewLiterals};
use crate::attribute::Attribute;
use crate::datum::{Datum, DatumKind, Symbol};
use crate::number::{Number, Real};
use crate::primitive::Primitive;
use crate::source::Sources;

/// A local variable or a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// A top-level variable: a cell at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(pub u32);

#[derive(Clone, Debug)]
pub struct GlobalInfo {
    pub name: Symbol,
    /// Code compiled later, by `eval`, `load` or the REPL, may define or assign it.
    pub open: bool,
    /// Defined by a library that ships in the binary.
    pub built_in: bool,
    /// The primitive that it holds until the program stores something else.
    pub original: Option<Primitive>,
    /// What its built-in library declares about it.
    pub attributes: Vec<Attribute>,
}

impl GlobalInfo {
    pub fn new(name: Symbol, built_in: bool) -> Self {
        GlobalInfo { name, open: false, built_in, original: None, attributes: Vec::new() }
    }

    pub fn has(&self, attribute: &Attribute) -> bool {
        self.attributes.contains(attribute)
    }

    pub fn never_returns(&self) -> bool {
        self.has(&Attribute::NeverReturns)
    }
}

#[derive(Default)]
pub struct Tables {
    pub sources: Sources,
    pub globals: Vec<GlobalInfo>,
    pub new_literals: NewLiterals,
    variables: Vec<Symbol>,
    /// The variables of the program that was expanded last, if no other tree has any of them.
    pub(crate) latest_variables: Range<usize>,
}

impl Tables {
    pub fn new_variable(&mut self, name: Symbol) -> Variable {
        self.variables.push(name);
        Variable(self.variables.len() as u32 - 1)
    }

    /// A new variable with the name of `variable`.
    pub fn copy_variable(&mut self, variable: Variable) -> Variable {
        self.new_variable(self.variable_name(variable).clone())
    }

    pub fn variable_name(&self, variable: Variable) -> &Symbol {
        &self.variables[variable.0 as usize]
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// Lets the numbers from `first` on be used again. No tree may still have such a variable.
    pub(crate) fn forget_variables_from(&mut self, first: usize) {
        self.variables.truncate(first);
        self.latest_variables = 0..0;
    }

    pub fn new_global(&mut self, info: GlobalInfo) -> Global {
        self.globals.push(info);
        Global(self.globals.len() as u32 - 1)
    }

    pub fn global(&self, global: Global) -> &GlobalInfo {
        &self.globals[global.0 as usize]
    }

    /// The value of `(quote datum)`.
    pub fn quote(&mut self, datum: Datum) -> Constant {
        match &datum.kind {
            DatumKind::Nil => Constant::Nil,
            DatumKind::Boolean(boolean) => Constant::Boolean(*boolean),
            DatumKind::Char(character) => Constant::Char(*character),
            DatumKind::Symbol(symbol) => Constant::Symbol(symbol.clone()),
            DatumKind::Number(Number::Real(Real::Fixnum(fixnum))) => Constant::Fixnum(*fixnum),
            DatumKind::Number(Number::Real(Real::Float(float))) => Constant::Float(float.to_bits()),
            _ => Constant::Literal(self.new_literals.add(datum)),
        }
    }
}
