//! The forms that follow a `load` at the top level of a script.
//!
//! The loaded file may define macros for them, or procedures that hide a macro such as `match`. So they
//! are expanded only once it has run, as they would be at the REPL.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::limits::Budget;
use super::scope::{Role, Scope};
use super::{EnvironmentId, Expander, Expansion, Result, Syntax};
use crate::attribute::Attribute;
use crate::datum::{Datum, DatumKind};
use crate::ir::{Expr, Program, Tables};
use crate::primitive::Primitive;
use crate::source::{SourceHold, Span};

/// It is a literal of the code that expands it, and so goes when that code does.
pub struct Postponed {
    forms: Vec<Syntax>,
    top: EnvironmentId,
    folder: Option<PathBuf>,
    budget: Budget,
    _sources: SourceHold,
}

impl Expander {
    /// Expands the forms that a call of `%compile-postponed` was given.
    pub fn expand_postponed(&mut self, tables: &mut Tables, postponed: &Postponed) -> Result<Program> {
        let Postponed { forms, top, folder, budget, .. } = postponed;
        self.all_or_nothing(tables, *top, |expander, tables| {
            let mut expansion = expander.start(tables, folder.as_deref());
            (expansion.scope, expansion.budget) = (Scope::top(*top), budget.clone());
            let forms = expansion.top_level_forms(forms)?;
            expansion.finish(forms)
        })
    }
}

impl Expansion<'_> {
    /// Whether the forms after the top-level form `form` must wait until it has run.
    pub(super) fn is_load(&self, form: &Syntax) -> bool {
        let top = self.top(self.scope.top);
        matches!(top.role, Role::Script | Role::Interaction)
            && top.language.is_none()
            && form.head().is_some_and(|head| self.is_declared(head, &Attribute::LoadsFile))
    }

    /// Code that expands and evaluates `forms`.
    pub(super) fn postpone(&mut self, forms: &[Syntax]) -> Expr {
        let postponed = Postponed {
            forms: forms.to_vec(),
            top: self.scope.top,
            folder: self.folder.map(Path::to_owned),
            budget: self.budget.clone(),
            _sources: self.hold_sources(forms),
        };
        let datum = Datum { kind: DatumKind::Opaque(Rc::new(postponed)), span: Span::NOWHERE };
        let operands = vec![Expr::constant(self.tables.quote(datum), Span::NOWHERE)];
        let procedure = Expr::primitive_call(Primitive::CompilePostponed, operands, Span::NOWHERE);
        Expr::call(procedure, Vec::new(), Span::NOWHERE)
    }
}
