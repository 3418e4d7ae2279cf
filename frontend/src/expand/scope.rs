//! What names mean.
//!
//! Expansion is depth first, and no macro outlives the scope that defines it, so the local scopes
//! that matter always form a stack. A scope is therefore just a level in that stack, and each
//! identifier has a stack of its own bindings: no lookup walks a chain of scopes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::rules::Rules;
use super::{EnvironmentId, Expansion, Identifier, Language, Result, Syntax, Transformer, fail};
use crate::datum::Symbol;
use crate::ir::{Global, Variable};
use crate::primitive::Primitive;

/// With more tables of imports than this, a top level merges them.
const MAX_IMPORT_TABLES: usize = 24;

#[derive(Clone, Copy)]
pub struct Scope {
    pub top: EnvironmentId,
    /// How many local scopes are in sight.
    pub level: u32,
}

#[derive(Clone)]
pub enum Binding {
    Local(Variable),
    Global(Global),
    Primitive(Primitive),
    /// A variable of a built-in library, by its number. Its definition may not be expanded yet.
    BuiltIn(usize),
    /// A macro of a built-in library, by the number of its definition.
    BuiltInMacro(usize),
    Keyword(Keyword),
    Rules(Rc<Rules>),
    Transformer(Rc<dyn Transformer>),
}

/// The result of looking a name up.
pub enum Meaning {
    Defined(Binding),
    Imported(Binding, EnvironmentId),
    Unbound(EnvironmentId),
}

pub type Exports = FxHashMap<Symbol, Binding>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    BuiltIn,
    Library,
    /// A program that starts with `import`.
    Program,
    /// Any other program. It has every standard name, and may assign them.
    Script,
    /// A script that later code may add to.
    Interaction,
    /// Made by `environment`.
    Immutable,
}

pub struct TopLevel {
    pub role: Role,
    pub language: Option<Rc<dyn Language>>,
    /// Shared with the libraries, so that importing costs nothing per name. Later ones win.
    pub imports: Vec<Rc<Exports>>,
    /// What a module provides.
    pub exports: Rc<Exports>,
    /// Each name's successive meanings, with the clock when each began.
    pub definitions: FxHashMap<Identifier, Vec<(u64, Binding)>>,
    /// The global of each name that was defined, or used while unbound, or copied from an import.
    pub cells: FxHashMap<Identifier, Global>,
    /// Cells that have yet to be given the value of the import that they hide.
    pub inherited: Vec<(Global, Binding)>,
}

#[derive(Default)]
pub struct Locals {
    /// Each identifier's bindings with their levels, innermost last.
    bindings: FxHashMap<Identifier, Vec<(u32, Binding)>>,
    /// The identifiers bound, in order.
    trail: Vec<Identifier>,
}

impl Scope {
    pub fn top(top: EnvironmentId) -> Self {
        Scope { top, level: 0 }
    }
}

impl Binding {
    pub fn is_syntax(&self) -> bool {
        !matches!(self, Binding::Local(_) | Binding::Global(_) | Binding::Primitive(_) | Binding::BuiltIn(_))
    }

    pub fn is_same(&self, other: &Binding) -> bool {
        use Binding::*;
        match (self, other) {
            (Local(one), Local(other)) => one == other,
            (Global(one), Global(other)) => one == other,
            (Primitive(one), Primitive(other)) => one == other,
            (BuiltIn(one), BuiltIn(other)) | (BuiltInMacro(one), BuiltInMacro(other)) => one == other,
            (Keyword(one), Keyword(other)) => one == other,
            (Rules(one), Rules(other)) => Rc::ptr_eq(one, other),
            (Transformer(one), Transformer(other)) => Rc::ptr_eq(one, other),
            _ => false,
        }
    }
}

impl Meaning {
    pub fn binding(self) -> Option<Binding> {
        match self {
            Meaning::Defined(binding) | Meaning::Imported(binding, _) => Some(binding),
            Meaning::Unbound(_) => None,
        }
    }
}

impl TopLevel {
    pub fn new(role: Role) -> Self {
        TopLevel {
            role,
            language: None,
            imports: Vec::new(),
            exports: Rc::default(),
            definitions: FxHashMap::default(),
            cells: FxHashMap::default(),
            inherited: Vec::new(),
        }
    }

    pub fn imported(&self, name: &Symbol) -> Option<&Binding> {
        self.imports.iter().rev().find_map(|exports| exports.get(name))
    }

    pub fn add_imports(&mut self, exports: Rc<Exports>) {
        self.imports.push(exports);
        if self.imports.len() > MAX_IMPORT_TABLES {
            let later = self.imports.split_off(1);
            let entries = later.iter().flat_map(|exports| exports.iter());
            Rc::make_mut(&mut self.imports[0]).extend(entries.map(|(name, to)| (name.clone(), to.clone())));
        }
    }

    pub fn forget_definitions_after(&mut self, clock: u64) {
        self.definitions.retain(|_, meanings| {
            meanings.retain(|(since, _)| *since <= clock);
            !meanings.is_empty()
        });
    }

    pub fn forget_globals_from(&mut self, first: usize) {
        self.cells.retain(|_, global| (global.0 as usize) < first);
        self.inherited.retain(|(global, _)| (global.0 as usize) < first);
    }

    /// A name's first definition also reaches back to earlier forms, unless it redefines a macro.
    fn defined(&self, identifier: &Identifier, now: u64) -> Option<&Binding> {
        let meanings = self.definitions.get(identifier)?;
        let begun = meanings.partition_point(|(since, _)| *since <= now);
        let (_, binding) = &meanings[begun.saturating_sub(1)];
        let redefines_later = begun == 0
            && self.language.is_none()
            && binding.is_syntax()
            && identifier.origin().is_none()
            && self.imported(identifier.symbol()).is_some_and(|import| match import {
                // A script did not ask for the macros of `(boxwood)`, so its own come first throughout.
                Binding::BuiltInMacro(_) => !matches!(self.role, Role::Script | Role::Interaction),
                _ => import.is_syntax(),
            });
        (!redefines_later).then_some(binding)
    }
}

impl Locals {
    fn get(&self, identifier: &Identifier, level: u32) -> Option<&Binding> {
        if level == 0 {
            return None;
        }
        let bindings = self.bindings.get(identifier)?;
        let in_sight = bindings.partition_point(|(bound_at, _)| *bound_at <= level);
        bindings[..in_sight].last().map(|(_, binding)| binding)
    }

    pub fn is_bound_at(&self, identifier: &Identifier, level: u32) -> bool {
        self.bindings.get(identifier).and_then(|bindings| bindings.last()).is_some_and(|(at, _)| *at == level)
    }

    fn truncate(&mut self, count: usize) {
        for identifier in self.trail.drain(count..) {
            if let Some(bindings) = self.bindings.get_mut(&identifier) {
                bindings.pop();
                if bindings.is_empty() {
                    self.bindings.remove(&identifier);
                }
            }
        }
    }
}

impl Expansion<'_> {
    pub(super) fn new_top_level(&mut self, role: Role) -> EnvironmentId {
        self.expander.top_levels.push(TopLevel::new(role));
        EnvironmentId(self.expander.top_levels.len() as u32 - 1)
    }

    pub(super) fn top(&self, top: EnvironmentId) -> &TopLevel {
        &self.expander.top_levels[top.0 as usize]
    }

    pub(super) fn top_mut(&mut self, top: EnvironmentId) -> &mut TopLevel {
        &mut self.expander.top_levels[top.0 as usize]
    }

    pub(super) fn lookup(&self, identifier: &Identifier) -> Meaning {
        self.lookup_in(identifier, self.scope)
    }

    pub(super) fn lookup_in(&self, mut identifier: &Identifier, mut scope: Scope) -> Meaning {
        loop {
            let top = self.top(scope.top);
            let local = self.locals.get(identifier, scope.level);
            if let Some(binding) = local.or_else(|| top.defined(identifier, self.now)) {
                return Meaning::Defined(binding.clone());
            }
            let Some(origin) = identifier.origin() else {
                return match top.imported(identifier.symbol()) {
                    Some(binding) => Meaning::Imported(binding.clone(), scope.top),
                    None => Meaning::Unbound(scope.top),
                };
            };
            (identifier, scope) = origin;
        }
    }

    /// The binding of `form`, if it is a bound identifier.
    pub(super) fn binding_of(&self, form: &Syntax) -> Option<Binding> {
        self.lookup(form.as_identifier()?).binding()
    }

    pub(super) fn is_keyword(&self, form: &Syntax, keyword: Keyword) -> bool {
        matches!(self.binding_of(form), Some(Binding::Keyword(found)) if found == keyword)
    }

    /// Whether `here`, in the current scope, means what `there` does in `scope`.
    pub(super) fn means_the_same(&self, here: &Identifier, there: &Identifier, scope: Scope) -> bool {
        match (self.lookup(here).binding(), self.lookup_in(there, scope).binding()) {
            (Some(one), Some(other)) => one.is_same(&other),
            (None, None) => here.symbol() == there.symbol(),
            _ => false,
        }
    }

    /// Runs `step` at the top level `top`, out of sight of any local scope.
    pub(super) fn at_top_level<T>(&mut self, top: EnvironmentId, step: impl FnOnce(&mut Self) -> T) -> T {
        let scope = std::mem::replace(&mut self.scope, Scope::top(top));
        let result = step(self);
        self.scope = scope;
        result
    }

    /// Runs `step` in a new local scope.
    pub(super) fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, count) = (self.scope, self.locals.trail.len());
        self.open_scope();
        let result = step(self);
        self.locals.truncate(count);
        self.scope = scope;
        result
    }

    /// Opens a further scope, which ends with the enclosing [`Self::scoped`].
    pub(super) fn open_scope(&mut self) {
        self.scope.level += 1;
    }

    /// Binds `name` in the innermost local scope.
    pub(super) fn bind(&mut self, name: &Syntax, binding: Binding) -> Result<()> {
        let identifier = expect_identifier(name)?;
        let bindings = self.locals.bindings.entry(identifier.clone()).or_default();
        if bindings.last().is_some_and(|(level, _)| *level == self.scope.level) {
            return fail(name, format!("{name} is bound twice in the same scope"));
        }
        bindings.push((self.scope.level, binding));
        self.locals.trail.push(identifier.clone());
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, name: &Syntax) -> Result<Variable> {
        let variable = self.tables.new_variable(expect_identifier(name)?.symbol().clone());
        self.bind(name, Binding::Local(variable))?;
        Ok(variable)
    }

    /// A variable that no code of the user's can refer to.
    pub(super) fn temporary(&mut self, name: &str) -> Variable {
        self.tables.new_variable(Symbol::new(name))
    }
}

pub fn expect_identifier(name: &Syntax) -> Result<&Identifier> {
    name.as_identifier().map_or_else(|| fail(name, format!("expected a name, found {name}")), Ok)
}
