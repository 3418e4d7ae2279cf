//! The immutable top levels that `environment` makes.

use std::rc::{Rc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Role, TopLevel};
use super::{EnvironmentId, Expander, Result};
use crate::datum::Datum;
use crate::ir::Tables;

/// About what a top level takes when it is empty, and for each name in a table of its own.
const TOP_LEVEL_BYTES: usize = 500;
const NAME_BYTES: usize = 100;

/// Once an environment has been held, it goes some time after its last hold does.
pub struct EnvironmentHold {
    _token: Rc<()>,
    /// About what the environment takes, if this is its first hold. Otherwise 0.
    pub bytes: usize,
}

#[derive(Default)]
pub struct Environments {
    /// By the text of their import sets.
    by_imports: FxHashMap<Vec<String>, EnvironmentId>,
    held: FxHashMap<EnvironmentId, Weak<()>>,
    /// The size of `held` at which to look for those that have been let go of.
    next_search: usize,
    /// Empty top levels, to be used again.
    spare: Vec<EnvironmentId>,
}

impl Environments {
    /// For when the same import sets have come to mean something else.
    pub fn share_no_more(&mut self) {
        self.by_imports.clear();
    }
}

impl Expander {
    /// An immutable environment. The next program runs the libraries that this instantiates.
    pub fn environment(&mut self, tables: &mut Tables, import_sets: Vec<Datum>) -> Result<EnvironmentId> {
        let key: Vec<String> = import_sets.iter().map(Datum::to_string).collect();
        if let Some(&environment) = self.environments.by_imports.get(&key) {
            return Ok(environment);
        }
        self.forget_sources(tables);
        self.forget_environments();
        let spare = self.environments.spare.pop();
        let environment = spare.unwrap_or_else(|| self.start(tables, None).new_top_level(Role::Immutable));
        let imported = self.forgetting_failure(tables, |expander, tables| {
            let mut expansion = expander.start(tables, None);
            let import_sets = expansion.syntax_from_data(&import_sets)?;
            expansion.import(environment, &import_sets)
        });
        imported.inspect_err(|_| self.release(environment))?;
        self.environments.by_imports.insert(key, environment);
        Ok(environment)
    }

    /// For what [`Expander::environment`] has just given.
    pub fn hold_environment(&mut self, environment: EnvironmentId) -> EnvironmentHold {
        let holders = self.environments.held.entry(environment).or_default();
        if let Some(token) = holders.upgrade() {
            return EnvironmentHold { _token: token, bytes: 0 };
        }
        let token = Rc::new(());
        *holders = Rc::downgrade(&token);
        let imports = self.top_levels[environment.0 as usize].imports.iter();
        let names: usize =
            imports.filter(|table| Rc::strong_count(table) == 1).map(|table| table.len()).sum();
        EnvironmentHold { _token: token, bytes: TOP_LEVEL_BYTES + names * NAME_BYTES }
    }

    fn forget_environments(&mut self) {
        let Environments { by_imports, held, next_search, .. } = &mut self.environments;
        if held.len() < *next_search {
            return;
        }
        let unheld = held.extract_if(|_, holders| holders.strong_count() == 0);
        let unheld: FxHashSet<_> = unheld.map(|(environment, _)| environment).collect();
        by_imports.retain(|_, environment| !unheld.contains(environment));
        *next_search = held.len() + held.len() / 4;
        unheld.into_iter().for_each(|environment| self.release(environment));
    }

    fn release(&mut self, environment: EnvironmentId) {
        self.top_levels[environment.0 as usize] = TopLevel::new(Role::Immutable);
        self.environments.spare.push(environment);
    }
}
