//! The frontend as its users see it: everything that carries over from one program to the next.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::bytecode::{self, Unit};
use crate::expand::{BuiltInLibrary, EnvironmentId, Expander};
use crate::ir::{Detached, Expr, Global, Kind, Program, Tables};
use crate::languages::{self, Chosen};
use crate::passes::{self, Context, Knowledge, Stage};
use crate::source::{SourceError, SourceHold, Span};

/// A text to compile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Text {
    /// What messages call it.
    pub name: String,
    /// The program itself.
    pub contents: String,
    /// Where its libraries and included files are looked for first.
    pub folder: Option<PathBuf>,
    /// The number that messages give its first line.
    pub first_line: usize,
}

impl Text {
    /// A text that messages call `name`.
    pub fn new(name: &str, contents: impl Into<String>) -> Text {
        Text { name: name.into(), contents: contents.into(), folder: None, first_line: 1 }
    }

    /// From bytes in any of the encodings that a file may have.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Text, SourceError> {
        let named = |error: SourceError| SourceError {
            message: format!("cannot read {name}: {}", error.message),
            ..error
        };
        Ok(Text::new(name, crate::reader::decode(bytes).map_err(named)?))
    }

    /// Reads a file, in any of those encodings.
    pub fn load(path: &Path) -> Result<Text, SourceError> {
        let contents = crate::reader::load_text(path)?;
        Ok(Text {
            folder: path.parent().map(Path::to_owned),
            ..Text::new(&path.display().to_string(), contents)
        })
    }
}

/// Messages call it `text`.
impl<T: AsRef<str>> From<T> for Text {
    fn from(contents: T) -> Text {
        Text::new("text", contents.as_ref())
    }
}

pub struct Compiler {
    pub tables: Tables,
    pub expander: Expander,
    knowledge: Knowledge,
    optimise: bool,
    /// That of the latest text.
    language: Chosen,
    /// The latest top-level definition or assignment of each of the user's globals, if they are being kept.
    definitions: Option<FxHashMap<Global, Detached>>,
    /// The places in the trees that `knowledge` keeps.
    known_sources: Vec<SourceHold>,
}

impl Compiler {
    pub fn new(built_in: &'static [BuiltInLibrary], library_path: Vec<PathBuf>, optimise: bool) -> Compiler {
        let expander = Expander::new(built_in, library_path);
        Compiler {
            tables: Tables::default(),
            expander,
            knowledge: Knowledge::default(),
            optimise,
            language: None,
            definitions: None,
            known_sources: Vec::new(),
        }
    }

    /// Sets the language of texts that name none, and of the interaction environment.
    pub fn choose_language(&mut self, name: &str) -> Result<(), String> {
        self.expander.interaction_language = self.expander.languages().find(name)?;
        self.language = self.expander.interaction_language.clone();
        Ok(())
    }

    /// The language of the text that was expanded last.
    pub fn language(&self) -> Chosen {
        self.language.clone()
    }

    /// Reads and expands `text`, in `environment` or else as a program of its own.
    pub fn expand(&mut self, text: Text, environment: Option<EnvironmentId>) -> Result<Program, SourceError> {
        self.expander.forget_sources(&mut self.tables);
        let source = self.tables.sources.add_part(&text.name, text.contents, text.first_line);
        let expected = match environment {
            Some(environment) => self.expander.language_of(environment),
            None => self.expander.interaction_language.clone(),
        };
        let expected_name = languages::name_of(&expected);
        let (language, forms) =
            self.expander.languages().read(self.tables.sources.text(source), source, expected)?;
        let name = languages::name_of(&language);
        if environment.is_some() && name != expected_name {
            let message =
                format!("a text in {name} cannot be evaluated in an environment of {expected_name}");
            return Err(SourceError::syntax(Span { source, offset: 0 }, message));
        }
        self.language = language.clone();
        self.tables.sources.set_language(source, name);
        let folder = text.folder.as_deref();
        match (environment, language) {
            (Some(environment), _) => self.expander.expand_in(&mut self.tables, forms, environment, folder),
            (None, Some(language)) => self.expander.expand_module(&mut self.tables, forms, language, folder),
            (None, None) => self.expander.expand_program(&mut self.tables, forms, folder),
        }
    }

    /// Runs the passes up to `stage`.
    pub fn lower(&mut self, mut program: Program, stage: Stage) -> Result<Program, SourceError> {
        let mut context = Context { tables: &mut self.tables, knowledge: &mut self.knowledge };
        passes::run(&mut program, &mut context, self.optimise, stage)?;
        Ok(program)
    }

    /// From now on, keeps what [`Compiler::kept_definition`] gives.
    pub fn keep_definitions(&mut self) {
        self.definitions.get_or_insert_default();
    }

    /// The form that last gave `global` a value, as it was expanded.
    pub fn kept_definition(&mut self, global: Global) -> Option<Program> {
        Some(Program { forms: vec![self.definitions.as_ref()?.get(&global)?.attach(&mut self.tables)] })
    }

    /// Runs `work` on code that will never run, and so must not affect how later code is compiled.
    pub fn without_learning<T>(&mut self, work: impl FnOnce(&mut Compiler) -> T) -> T {
        let remembered = (self.knowledge.clone(), self.definitions.take());
        let result = work(self);
        (self.knowledge, self.definitions) = remembered;
        result
    }

    /// Nothing of `program` stays in the tables, unless later programs may inline it or run it again.
    pub fn compile(&mut self, program: Program) -> Result<Unit, SourceError> {
        if let Some(definitions) = &mut self.definitions {
            for form in &program.forms {
                if let Kind::Define(global, _) | Kind::SetGlobal(global, _) = form.kind
                    && !self.tables.global(global).built_in
                {
                    definitions.insert(global, Detached::new(form, &self.tables));
                }
            }
        }
        let first_variable = self.first_variable_to_forget(&program);
        let (procedures, sources) = (self.knowledge.procedure_count(), self.tables.sources.mark());
        let unit = self.generate(program);
        if self.knowledge.procedure_count() == procedures {
            self.tables.forget_variables_from(first_variable);
        } else {
            self.known_sources.push(self.tables.sources.hold_since(sources));
        }
        unit
    }

    /// From this number on, no tree but `program` has a variable.
    fn first_variable_to_forget(&self, program: &Program) -> usize {
        let (latest, count) = (&self.tables.latest_variables, self.tables.variable_count());
        // The runtime keeps the built-in definitions, in case an error stops them from running.
        let is_kept = |form: &Expr| match form.kind {
            Kind::Define(global, _) => self.tables.global(global).built_in && binds_any(form, latest),
            _ => false,
        };
        let is_latest = latest.end == count && program.forms.iter().any(|form| binds_any(form, latest));
        if is_latest && !program.forms.iter().any(is_kept) { latest.start } else { count }
    }

    fn generate(&mut self, program: Program) -> Result<Unit, SourceError> {
        let program = self.lower(program, Stage::Closed)?;
        let unit = bytecode::generate(program, &mut self.tables, &self.knowledge);
        if cfg!(debug_assertions)
            && let Err(fault) = bytecode::verify(&unit)
        {
            panic!("the bytecode is malformed: {fault}");
        }
        Ok(unit)
    }
}

fn binds_any(form: &Expr, variables: &Range<usize>) -> bool {
    let mut binds = form.binders().iter().any(|variable| variables.contains(&(variable.0 as usize)));
    form.for_children(|child| binds = binds || binds_any(child, variables));
    binds
}
