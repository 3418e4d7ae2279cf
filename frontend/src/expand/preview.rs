//! Expansion whose result is shown and never run.

use super::scope::{Binding, Scope};
use super::{EnvironmentId, Expander, Identifier, Result};
use crate::datum::{Datum, Symbol};
use crate::ir::{Global, Program, Tables};

pub struct Preview {
    /// What the forms need of libraries. It counts as defined from now on, so it must be run.
    pub support: Program,
    pub shown: Program,
}

impl Expander {
    /// As [`Expander::expand_in`], but the forms bind no name.
    pub fn preview(&mut self, tables: &mut Tables, data: &[Datum], top: EnvironmentId) -> Result<Preview> {
        let (clock, mut count) = (self.clock, 0);
        let mut support = self.all_or_nothing(tables, top, |expander, tables| {
            let mut expansion = expander.start(tables, None);
            expansion.scope = Scope::top(top);
            let forms = expansion.syntax_from_data(data)?;
            let forms = expansion.language_forms(forms)?;
            count = forms.len();
            expansion.finish(forms)
        })?;
        self.top_levels[top.0 as usize].forget_definitions_after(clock);
        // Two programs share the variables, so compiling the first must not forget them.
        tables.latest_variables = 0..0;
        let forms = support.forms.split_off(support.forms.len() - count);
        Ok(Preview { support, shown: Program { forms } })
    }

    /// The variable that `name` refers to in `top`, if the user or one of their libraries has defined it.
    pub fn global_named(&mut self, tables: &mut Tables, name: &Symbol, top: EnvironmentId) -> Option<Global> {
        match self.start(tables, None).lookup_in(&Identifier::new(name.clone()), Scope::top(top)).binding()? {
            Binding::Global(global) => Some(global),
            _ => None,
        }
    }
}
