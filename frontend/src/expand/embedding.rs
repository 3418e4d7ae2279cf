//! What an embedder needs of the expander: global variables by name, and a say in which files are read.

use super::scope::{Binding, Scope};
use super::{EnvironmentId, Expander, Identifier, Result, Syntax};
use crate::datum::Symbol;
use crate::ir::{Expr, Global, Program, Tables};
use crate::source::Span;

/// Which files a program may make the expander read.
#[derive(Clone, Copy, Debug)]
pub struct FileAccess {
    /// Libraries in the folders that are searched, and whatever they include.
    pub libraries: bool,
    /// Any file that it names.
    pub includes: bool,
}

impl Expander {
    /// By default every file may be read.
    pub fn set_file_access(&mut self, access: FileAccess) {
        self.file_access = access;
    }

    /// The top level that holds the embedder's global variables. From now until the next program, it is
    /// also the interaction environment.
    pub fn global_environment(&mut self, tables: &mut Tables) -> Result<EnvironmentId> {
        self.interaction = self.globals;
        let environment = self.interaction_environment(tables)?;
        Ok(*self.globals.insert(environment))
    }

    /// The variable that `top` has defined as `name`.
    pub fn defined_global(&self, top: EnvironmentId, name: &Symbol) -> Option<Global> {
        match self.top_levels[top.0 as usize].definitions.get(&Identifier::new(name.clone()))?.last()? {
            (_, Binding::Global(global)) => Some(*global),
            _ => None,
        }
    }

    /// Makes `name` a variable of `top`. The program must run before the variable is given a value.
    pub fn declare(
        &mut self,
        tables: &mut Tables,
        top: EnvironmentId,
        name: Symbol,
    ) -> Result<(Global, Program)> {
        let mut expansion = self.start(tables, None);
        expansion.scope = Scope::top(top);
        let global = expansion.declare_global(&Syntax::identifier(Identifier::new(name), Span::NOWHERE))?;
        Ok((global, expansion.finish(vec![Expr::unspecified(Span::NOWHERE)])?))
    }

    /// A program whose result is the variable `name` of `top`, which the hooks of its language never see.
    pub fn reference(&mut self, tables: &mut Tables, top: EnvironmentId, name: Symbol) -> Result<Program> {
        self.all_or_nothing(tables, top, |expander, tables| {
            let (mut expansion, name) = (expander.start(tables, None), Identifier::new(name));
            expansion.scope = Scope::top(top);
            let value = expansion.plain_variable(&name, &Syntax::identifier(name.clone(), Span::NOWHERE))?;
            expansion.finish(vec![value])
        })
    }
}
