//! The macro expander: data to the tree of [`crate::ir`].
//!
//! Hygiene is by renaming, after Clinger and Rees, "Macros That Work" (1991). Each use of a macro
//! gives the names in its template fresh aliases. An alias that nothing binds means what its name
//! meant where the macro was defined.
//!
//! An [`Expander`] holds what lasts from one program to the next: libraries and top levels.
//! An `Expansion` holds the rest, so a syntax error leaves nothing to unwind.

mod body;
mod built_in;
mod embedding;
mod environments;
mod expression;
mod features;
mod forget;
mod forms;
mod import;
mod include;
mod keyword;
mod language;
mod library;
mod limits;
mod module;
mod parsed;
mod postpone;
mod preview;
mod rules;
mod scope;
mod suggest;
mod syntax;
mod top_level;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use built_in::BuiltInLibrary;
pub use embedding::FileAccess;
pub use environments::EnvironmentHold;
pub use features::FEATURES;
pub use language::{Bound, Language, Mode, SyntaxContext, Transformer};
pub use postpone::Postponed;
pub use preview::Preview;
pub use scope::{Binding, Exports};
pub use syntax::{Identifier, Syntax, SyntaxKind};

use crate::datum::{Datum, Symbol};
use crate::ir::{Expr, Global, Program, Tables, Variable};
use crate::languages::Families;
use crate::source::{MistakeKind, SourceError, SourceId, Span};
use built_in::BuiltIns;
use environments::Environments;
use include::SourceFile;
use library::LibraryName;
use limits::Budget;
use scope::{Locals, Role, Scope, TopLevel};

type Result<T> = std::result::Result<T, SourceError>;

/// Names a top level: that of a program, of a library, or of an environment for `eval`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EnvironmentId(pub u32);

/// Expands programs. Every call must be given the same [`Tables`], and every [`Program`] that it
/// returns must be run, in order, since each may define what later ones use.
pub struct Expander {
    built_ins: BuiltIns,
    /// Where the latest program is. Code that it gives to `eval` finds libraries there too.
    pub program_folder: Option<PathBuf>,
    library_path: Vec<PathBuf>,
    file_access: FileAccess,
    libraries: FxHashMap<LibraryName, Rc<Exports>>,
    /// Counts redefinitions too.
    libraries_defined: u64,
    top_levels: Vec<TopLevel>,
    /// What `interaction-environment` gives. Each program has its own.
    interaction: Option<EnvironmentId>,
    globals: Option<EnvironmentId>,
    /// The language of the interaction environment, if that is not R7RS. Set it before the first use.
    pub interaction_language: Option<Rc<dyn Language>>,
    /// Whether programs are expanded to run their tests.
    pub runs_tests: bool,
    environments: Environments,
    files: FxHashMap<SourceId, SourceFile>,
    /// Names the cell through which `define-values` passes its values in an interaction environment.
    defined_values: Identifier,
    /// The bodies of libraries that no program has run yet.
    library_bodies: Vec<Expr>,
    /// Variables of those libraries that a use of one of their macros might assign.
    exposed_by_macros: Vec<Global>,
    /// Whether more code may be expanded once this program runs.
    expands_at_run_time: bool,
    /// Globals numbered below this belong to programs already returned.
    finished_globals: u32,
    /// Counts top-level definitions, so that each form sees the macros defined before it.
    clock: u64,
    last_label: u32,
    interrupt_check: Option<Box<dyn Fn() -> bool>>,
}

/// One call of the expander.
struct Expansion<'a> {
    expander: &'a mut Expander,
    tables: &'a mut Tables,
    /// Where the program is, and so where libraries are looked for first.
    folder: Option<&'a Path>,
    scope: Scope,
    locals: Locals,
    /// The clock at the top-level form in hand.
    now: u64,
    /// The clock when this expansion began.
    began: u64,
    assigned: FxHashSet<Variable>,
    /// The local variables that definitions and `letrec` bind.
    local_definitions: FxHashSet<Variable>,
    /// The libraries being loaded, outermost first.
    loading: Vec<LibraryName>,
    uses_interaction_environment: bool,
    budget: Budget,
}

impl Expander {
    /// Libraries that are not built in are looked for beside the program, then in `library_path`.
    pub fn new(built_in: &'static [BuiltInLibrary], library_path: Vec<PathBuf>) -> Self {
        Expander {
            built_ins: BuiltIns::new(built_in),
            program_folder: None,
            library_path,
            file_access: FileAccess { libraries: true, includes: true },
            libraries: FxHashMap::default(),
            libraries_defined: 0,
            top_levels: Vec::new(),
            interaction: None,
            globals: None,
            interaction_language: None,
            runs_tests: false,
            environments: Environments::default(),
            files: FxHashMap::default(),
            defined_values: Identifier::new(Symbol::new("defined-values"))
                .renamed(Scope::top(EnvironmentId(0))),
            library_bodies: Vec::new(),
            exposed_by_macros: Vec::new(),
            expands_at_run_time: false,
            finished_globals: 0,
            clock: 0,
            last_label: 0,
            interrupt_check: None,
        }
    }

    /// Makes the languages besides R7RS known. Call it before anything is expanded.
    pub fn set_languages(&mut self, families: Families) {
        self.built_ins.families = families;
    }

    pub fn languages(&self) -> &Families {
        &self.built_ins.families
    }

    /// `check` is polled now and then. Expansion fails when it returns true.
    pub fn set_interrupt_check(&mut self, check: Box<dyn Fn() -> bool>) {
        self.interrupt_check = Some(check);
    }

    /// Expands a whole program, whose file is in `folder`.
    pub fn expand_program(
        &mut self,
        tables: &mut Tables,
        forms: Vec<Datum>,
        folder: Option<&Path>,
    ) -> Result<Program> {
        (self.program_folder, self.interaction) = (folder.map(Path::to_owned), None);
        self.start(tables, folder).program(forms)
    }

    /// As [`Expander::expand_program`], for a program written in `language`.
    pub fn expand_module(
        &mut self,
        tables: &mut Tables,
        forms: Vec<Datum>,
        language: Rc<dyn Language>,
        folder: Option<&Path>,
    ) -> Result<Program> {
        self.interaction = None;
        let mut expansion = self.start(tables, folder);
        let top = expansion.language_top_level(Role::Program, language)?;
        expansion.forms_in(forms, top)
    }

    /// Expands forms for `eval`, `load` or the REPL. If it fails, they have bound no name.
    pub fn expand_in(
        &mut self,
        tables: &mut Tables,
        forms: Vec<Datum>,
        environment: EnvironmentId,
        folder: Option<&Path>,
    ) -> Result<Program> {
        let role = self.top_levels.get(environment.0 as usize).map(|top| top.role);
        if !matches!(role, Some(Role::Interaction | Role::Immutable)) {
            return Err(SourceError::syntax(Span::NOWHERE, "eval: there is no such environment"));
        }
        self.all_or_nothing(tables, environment, |expander, tables| {
            expander.start(tables, folder).forms_in(forms, environment)
        })
    }

    /// Runs `expand`, which adds to the top level `environment`, and undoes its definitions if it fails.
    fn all_or_nothing(
        &mut self,
        tables: &mut Tables,
        environment: EnvironmentId,
        expand: impl FnOnce(&mut Self, &mut Tables) -> Result<Program>,
    ) -> Result<Program> {
        self.expands_at_run_time = true;
        self.forget_sources(tables);
        let (clock, first_variable) = (self.clock, tables.variable_count());
        let program = self.forgetting_failure(tables, expand);
        if program.is_ok() {
            tables.latest_variables = first_variable..tables.variable_count();
        } else if self.clock != clock {
            self.top_levels[environment.0 as usize].forget_definitions_after(clock);
        }
        program
    }

    /// The top level of the latest program, if that refers to `interaction-environment` or `load`.
    /// Otherwise one is made.
    pub fn interaction_environment(&mut self, tables: &mut Tables) -> Result<EnvironmentId> {
        if let Some(environment) = self.interaction {
            return Ok(environment);
        }
        let language = self.interaction_language.clone();
        let mut expansion = self.start(tables, None);
        let environment = match language {
            Some(language) => expansion.language_top_level(Role::Interaction, language)?,
            None => {
                let environment = expansion.new_top_level(Role::Interaction);
                expansion.import_standard_libraries(environment)?;
                environment
            }
        };
        self.interaction = Some(environment);
        Ok(environment)
    }

    /// The language of `environment`, if that is not R7RS.
    pub fn language_of(&self, environment: EnvironmentId) -> Option<Rc<dyn Language>> {
        self.top_levels.get(environment.0 as usize)?.language.clone()
    }

    /// A program whose result is the value of `name` in a built-in library.
    pub fn built_in_reference(
        &mut self,
        tables: &mut Tables,
        library: &[&str],
        name: &str,
    ) -> Result<Program> {
        let mut expansion = self.start(tables, None);
        let reference = expansion.built_in_value(library, name, Span::NOWHERE)?;
        let mut forms = expansion.built_in_definitions()?;
        forms.push(reference);
        Ok(Program { forms })
    }

    /// The names that a built-in library exports, in no order.
    pub fn built_in_exports(&mut self, tables: &mut Tables, library: &[&str]) -> Result<Vec<Symbol>> {
        let loaded = self.start(tables, None).built_in_library(library, Span::NOWHERE)?;
        Ok(loaded.exports.keys().cloned().collect())
    }

    fn start<'a>(&'a mut self, tables: &'a mut Tables, folder: Option<&'a Path>) -> Expansion<'a> {
        Expansion {
            began: self.clock,
            expander: self,
            tables,
            folder,
            scope: Scope::top(EnvironmentId(0)),
            locals: Locals::default(),
            now: u64::MAX,
            assigned: FxHashSet::default(),
            local_definitions: FxHashSet::default(),
            loading: Vec::new(),
            uses_interaction_environment: false,
            budget: Budget::default(),
        }
    }
}

fn fail<T>(form: &Syntax, message: impl Into<String>) -> Result<T> {
    Err(SourceError::syntax(form.span, message))
}

/// As [`fail`], for a mistake that a language may word in its own way.
fn mistaken<T>(form: &Syntax, kind: MistakeKind, keyword: &str, message: impl Into<String>) -> Result<T> {
    Err(SourceError::mistake(form.span, kind, keyword, message))
}
