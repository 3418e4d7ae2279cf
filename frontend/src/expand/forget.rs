//! Keeps the tables from growing with the number of expansions.

use super::scope::Role;
use super::{Expander, Result};
use crate::ir::{Expr, Tables};
use crate::source::Span;

impl Expander {
    /// Now and then, drops the texts that nothing holds. Every earlier program must have been compiled.
    pub(crate) fn forget_sources(&mut self, tables: &mut Tables) {
        let sources = &mut tables.sources;
        if sources.is_collection_due() {
            let _waiting = sources.hold(self.library_bodies.iter().flat_map(Expr::spans));
            sources.collect();
            self.files.retain(|&source, _| sources.is_users(Span { source, offset: 0 }));
        }
    }

    /// Runs `expand`. If it fails, takes back the variables, globals and top levels that it made.
    pub(super) fn forgetting_failure<T>(
        &mut self,
        tables: &mut Tables,
        expand: impl FnOnce(&mut Self, &mut Tables) -> Result<T>,
    ) -> Result<T> {
        let (variables, globals) = (tables.variable_count(), tables.globals.len());
        let (top_levels, libraries) = (self.top_levels.len(), self.libraries_defined);
        let result = expand(self, tables);
        if result.is_ok() {
            return result;
        }
        // A library or module that was finished before the failure stays, and so must all that it refers to.
        let is_library_finished = self.libraries_defined != libraries
            || self.top_levels[top_levels..].iter().any(|top| top.language.is_some());
        if is_library_finished {
            return result;
        }
        tables.forget_variables_from(variables);
        let uses_new_built_ins = tables.globals[globals..].iter().any(|global| global.built_in)
            || self.top_levels[top_levels..].iter().any(|top| top.role == Role::BuiltIn);
        if !uses_new_built_ins {
            self.top_levels.truncate(top_levels);
            if tables.globals.len() > globals {
                tables.globals.truncate(globals);
                self.top_levels.iter_mut().for_each(|top| top.forget_globals_from(globals));
            }
        }
        result
    }
}
