//! Programs, and the globals of a top level.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Item, Target};
use super::scope::{Binding, Role, Scope, expect_identifier};
use super::{EnvironmentId, Expansion, Identifier, Result, Syntax, SyntaxContext, fail};
use crate::datum::{Datum, Symbol};
use crate::ir::{Expr, Global, GlobalInfo, Kind, Program};
use crate::source::Span;

impl Expansion<'_> {
    pub(super) fn program(&mut self, data: Vec<Datum>) -> Result<Program> {
        let forms = self.syntax_from_data(&data)?;
        drop(data);
        let mut heads = forms.iter().map(|form| form.head().and_then(Syntax::name));
        let has_imports = heads.find(|head| *head != Some("define-library")) == Some(Some("import"));
        let top = self.new_top_level(if has_imports { Role::Program } else { Role::Script });
        self.scope = Scope::top(top);
        if !has_imports {
            self.import_standard_libraries(top)?;
        }
        let forms = self.top_level_forms(&forms)?;
        if self.uses_interaction_environment {
            self.share_with_interaction_environment(top)?;
        }
        self.finish(forms)
    }

    pub(super) fn forms_in(&mut self, data: Vec<Datum>, top: EnvironmentId) -> Result<Program> {
        self.scope = Scope::top(top);
        let forms = self.syntax_from_data(&data)?;
        let forms = self.language_forms(forms)?;
        self.finish(forms)
    }

    /// Puts ahead of `forms` everything that must run before them.
    pub(super) fn finish(&mut self, forms: Vec<Expr>) -> Result<Program> {
        let inherited = self.inherited_definitions(&forms);
        let mut program = self.built_in_definitions()?;
        self.top_mut(self.scope.top).inherited.clear();
        program.append(&mut self.expander.library_bodies);
        program.extend(inherited.into_iter().chain(forms));
        for global in self.expander.exposed_by_macros.drain(..) {
            self.tables.globals[global.0 as usize].open |= self.expander.expands_at_run_time;
        }
        self.expander.finished_globals = self.tables.globals.len() as u32;
        Ok(Program { forms: program })
    }

    pub(super) fn top_level_forms(&mut self, forms: &[Syntax]) -> Result<Vec<Expr>> {
        let mut items = Vec::new();
        let mut ends_with_item = false;
        let mut rest = forms;
        while let Some(form) = rest.split_off_first() {
            self.budget.renew(form.size());
            let count = items.len();
            self.scan(form, &mut items)?;
            ends_with_item = items.len() > count;
            if self.is_load(form) {
                break;
            }
        }
        let mut expanded = Vec::with_capacity(items.len() + 1);
        for Item { target, value, form, clock } in items {
            self.budget.renew(form.size());
            self.now = clock;
            let rewritten = match self.language() {
                Some(language) if target.is_none() => {
                    language.top_level_expression(&form, &mut SyntaxContext::new(self))?
                }
                _ => None,
            };
            let value = self.item_value(value, rewritten.as_ref().unwrap_or(&form))?;
            expanded.push(match target {
                Some(Target::Global(global)) => Expr::new(Kind::Define(global, Box::new(value)), form.span),
                _ => value,
            });
        }
        self.now = u64::MAX;
        if !rest.is_empty() {
            expanded.push(self.postpone(rest));
        }
        // The last form gives the result, even if it is a macro definition or an import.
        if !ends_with_item && !matches!(self.top(self.scope.top).role, Role::Library | Role::BuiltIn) {
            expanded.push(Expr::unspecified(forms.last().map_or(Span::NOWHERE, |form| form.span)));
        }
        Ok(expanded)
    }

    pub(super) fn new_global(&mut self, name: Symbol, built_in: bool) -> Global {
        self.tables.new_global(GlobalInfo::new(name, built_in))
    }

    /// The global that the top level `top` keeps for `identifier`.
    pub(super) fn cell(&mut self, top: EnvironmentId, identifier: &Identifier) -> Global {
        if let Some(&global) = self.top(top).cells.get(identifier) {
            return global;
        }
        let global = self.new_global(identifier.symbol().clone(), false);
        self.tables.globals[global.0 as usize].open =
            matches!(self.top(top).role, Role::Interaction | Role::Immutable);
        let top = self.top_mut(top);
        top.cells.insert(identifier.clone(), global);
        if identifier.origin().is_none()
            && top.language.is_none()
            && let Some(import) = top.imported(identifier.symbol()).cloned()
        {
            top.inherited.push((global, import));
        }
        global
    }

    pub(super) fn declare_global(&mut self, name: &Syntax) -> Result<Global> {
        let identifier = expect_identifier(name)?;
        if self.top(self.scope.top).role == Role::BuiltIn
            && let Some(Binding::BuiltIn(variable)) = self.binding_of(name)
        {
            return Ok(self.need_built_in(variable));
        }
        self.check_definable(name)?;
        let global = self.cell(self.scope.top, identifier);
        self.define_at_top_level(name, Binding::Global(global))?;
        Ok(global)
    }

    pub(super) fn define_at_top_level(&mut self, name: &Syntax, binding: Binding) -> Result<()> {
        self.check_definable(name)?;
        let identifier = expect_identifier(name)?.clone();
        self.expander.clock += 1;
        let (clock, began) = (self.expander.clock, self.began);
        let meanings = self.top_mut(self.scope.top).definitions.entry(identifier).or_default();
        // Of the meanings that earlier expansions gave, no form can see any but the last.
        let earlier = meanings.partition_point(|(since, _)| *since <= began);
        meanings.drain(..earlier.saturating_sub(1));
        if !meanings.last().is_some_and(|(_, last)| last.is_same(&binding)) {
            meanings.push((clock, binding));
        }
        Ok(())
    }

    pub(super) fn check_definable(&self, form: &Syntax) -> Result<()> {
        if self.top(self.scope.top).role == Role::Immutable {
            return fail(
                form,
                format!("cannot define {form}: an environment made by environment is immutable"),
            );
        }
        Ok(())
    }

    /// Definitions that start the current top level's cells with the imports that they hide.
    ///
    /// A cell that `forms` define before any use gets none, since a second definition would keep the
    /// optimiser from sealing it.
    pub(super) fn inherited_definitions(&mut self, forms: &[Expr]) -> Vec<Expr> {
        let top = self.top(self.scope.top);
        let mut inherited = top.inherited.clone();
        if top.role != Role::Interaction && !inherited.is_empty() {
            let defined_in_time = defined_before_use(forms);
            inherited.retain(|(global, _)| !defined_in_time.contains(global));
        }
        let mut definitions = Vec::new();
        for (global, import) in inherited {
            let Some(value) = self.value_of(&import, Span::NOWHERE) else { continue };
            if let Binding::Primitive(primitive) = import {
                self.tables.globals[global.0 as usize].original.get_or_insert(primitive);
            }
            definitions.push(Expr::new(Kind::Define(global, Box::new(value)), Span::NOWHERE));
        }
        definitions
    }

    fn share_with_interaction_environment(&mut self, id: EnvironmentId) -> Result<()> {
        if self.top(id).role == Role::Program {
            let own_imports = std::mem::take(&mut self.top_mut(id).imports);
            self.import_standard_libraries(id)?;
            let top = self.top_mut(id);
            own_imports.into_iter().for_each(|exports| top.add_imports(exports));
            let unbound = top.cells.iter().filter(|(name, _)| !top.definitions.contains_key(name));
            let mut standard: Vec<_> = unbound
                .filter_map(|(name, &cell)| Some((cell, top.imported(name.symbol())?.clone())))
                .collect();
            standard.sort_by_key(|(cell, _)| *cell);
            top.inherited.append(&mut standard);
        }
        let top = &mut self.expander.top_levels[id.0 as usize];
        top.role = Role::Interaction;
        for global in top.cells.values() {
            self.tables.globals[global.0 as usize].open = true;
        }
        self.expander.interaction = Some(id);
        Ok(())
    }
}

/// The globals that `forms` define before running any code that could reach them.
fn defined_before_use(forms: &[Expr]) -> FxHashSet<Global> {
    let mut defined_in_time = FxHashSet::default();
    let mut reached = FxHashSet::default();
    let mut unreached_procedures: FxHashMap<Global, &Expr> = FxHashMap::default();
    for form in forms {
        let mut may_run = Vec::new();
        match &form.kind {
            Kind::Define(global, value) if value.as_lambda().is_some() && !reached.contains(global) => {
                unreached_procedures.insert(*global, value);
            }
            _ => may_run.push(form),
        }
        while let Some(code) = may_run.pop() {
            code.walk(&mut |expr| {
                if let Kind::Global(global) | Kind::SetGlobal(global, _) = expr.kind {
                    reached.insert(global);
                    may_run.extend(unreached_procedures.remove(&global));
                }
            });
        }
        if let Kind::Define(global, _) = form.kind
            && !reached.contains(&global)
        {
            defined_in_time.insert(global);
        }
    }
    defined_in_time
}
