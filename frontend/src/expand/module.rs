//! What a language needs for modules: tables of bindings, other files, and further top levels.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::library::LibraryName;
use super::scope::{Binding, Exports, Role};
use super::{Identifier, Language, Result, Syntax, SyntaxContext, Transformer, fail};
use crate::ir::Expr;
use crate::reader::load_text;
use crate::source::{SourceError, SourceHold, Span};

impl SyntaxContext<'_, '_> {
    pub fn binding_of(&self, name: &Syntax) -> Option<Binding> {
        self.expansion.binding_of(name)
    }

    /// An identifier that, wherever it is used, means what `identifier` does here.
    pub fn close(&self, identifier: &Identifier) -> Identifier {
        identifier.renamed(self.expansion.scope)
    }

    /// Whether the body or the top level in hand has a definition of `name` already.
    pub fn is_defined_here(&self, name: &Identifier) -> bool {
        let scope = self.expansion.scope;
        match scope.level {
            0 => self.expansion.top(scope.top).definitions.contains_key(name),
            level => self.expansion.locals.is_bound_at(name, level),
        }
    }

    pub fn define_keyword(&mut self, name: &Syntax, transformer: Rc<dyn Transformer>) -> Result<()> {
        match self.expansion.scope.level {
            0 => self.expansion.define_at_top_level(name, Binding::Transformer(transformer)),
            _ => self.expansion.bind(name, Binding::Transformer(transformer)),
        }
    }

    /// Whether the top level in hand is that of the file which is being run.
    pub fn is_main_module(&self) -> bool {
        self.expansion.top(self.expansion.scope.top).role == Role::Program
    }

    pub fn built_in_exports(&mut self, library: &[&str], span: Span) -> Result<Rc<Exports>> {
        Ok(self.expansion.built_in_library(library, span)?.exports)
    }

    pub fn add_imports(&mut self, exports: Rc<Exports>) {
        self.expansion.top_mut(self.expansion.scope.top).add_imports(exports);
    }

    pub fn set_exports(&mut self, exports: Exports) {
        self.expansion.top_mut(self.expansion.scope.top).exports = Rc::new(exports);
    }

    /// What the top level in hand defines, without the names that macros introduced.
    pub fn definitions(&self) -> Exports {
        let definitions = self.expansion.top(self.expansion.scope.top).definitions.iter();
        definitions
            .filter(|(name, _)| name.origin().is_none())
            .filter_map(|(name, meanings)| Some((name.symbol().clone(), meanings.last()?.1.clone())))
            .collect()
    }

    /// What to keep with `forms`, if a later program may expand them, so that they keep their places.
    pub fn hold_sources(&self, forms: &[Syntax]) -> SourceHold {
        self.expansion.hold_sources(forms)
    }

    /// Expands further forms at the top level in hand.
    pub fn more_forms(&mut self, forms: &[Syntax]) -> Result<Vec<Expr>> {
        self.expansion.top_level_forms(forms)
    }

    /// Expands a module that sees every name of the top level in hand.
    pub fn inner_module(&mut self, language: Rc<dyn Language>, forms: Vec<Syntax>) -> Result<Vec<Expr>> {
        let mut imports = self.expansion.top(self.expansion.scope.top).imports.clone();
        imports.push(Rc::new(self.definitions()));
        // The keywords of a language belong to one module.
        let keywords = language.keywords().into_iter().filter(|(name, _)| {
            let outer = imports.iter().rev().position(|exports| exports.contains_key(name));
            let origin = imports.iter().rev().rposition(|exports| exports.contains_key(name));
            outer == origin
        });
        let keywords =
            keywords.map(|(name, transformer)| (name, Binding::Transformer(transformer))).collect();
        imports.push(Rc::new(keywords));
        let top = self.expansion.new_top_level(Role::Library);
        self.expansion.top_mut(top).imports = imports;
        self.expansion.top_mut(top).language = Some(language);
        self.expansion.at_top_level(top, |expansion| expansion.language_forms(forms))
    }

    /// Puts `eval` in `language`, unless it has its environment already, and lets it see `names`.
    pub fn prepare_eval(&mut self, language: Rc<dyn Language>, names: Exports) -> Result<()> {
        let top = match self.expansion.expander.interaction {
            Some(top) => top,
            None => self.expansion.language_top_level(Role::Interaction, language)?,
        };
        self.expansion.expander.interaction = Some(top);
        self.expansion.top_mut(top).add_imports(Rc::new(names));
        Ok(())
    }

    /// Runs `step` for its errors alone: no module that it requires will be run.
    pub fn only_checking(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let expander = &self.expansion.expander;
        let (libraries, count) = (expander.libraries.clone(), expander.library_bodies.len());
        let result = step(self);
        self.expansion.expander.libraries = libraries;
        self.expansion.expander.library_bodies.truncate(count);
        result
    }

    /// Expands a module of its own, and queues its body ahead of the program's.
    pub fn instantiate(
        &mut self,
        language: Rc<dyn Language>,
        forms: Vec<Syntax>,
        cause: &Syntax,
    ) -> Result<Rc<Exports>> {
        let (body, exports) = self.separate_module(language, forms, cause)?;
        self.expansion.expander.library_bodies.extend(body);
        Ok(exports)
    }

    pub fn separate_module(
        &mut self,
        language: Rc<dyn Language>,
        forms: Vec<Syntax>,
        cause: &Syntax,
    ) -> Result<(Vec<Expr>, Rc<Exports>)> {
        let top = self.expansion.language_top_level(Role::Library, language)?;
        let expand =
            |expansion: &mut super::Expansion| expansion.at_top_level(top, |it| it.language_forms(forms));
        let body = self.expansion.nested(cause, expand)?;
        Ok((body, self.expansion.top(top).exports.clone()))
    }

    /// The exports of the module in `file`, which is relative to the module in hand. Each is run once.
    pub fn require_file(&mut self, file: &str, cause: &Syntax) -> Result<Rc<Exports>> {
        self.expansion.check_file_access("require", cause)?;
        let requiring = self.expansion.loading.last().and_then(|name| Path::new(&name.0[0]).parent());
        let path =
            requiring.or(self.expansion.folder).map_or(PathBuf::from(file), |folder| folder.join(file));
        let name = LibraryName(vec![path.canonicalize().as_ref().unwrap_or(&path).display().to_string()]);
        if let Some(exports) = self.expansion.expander.libraries.get(&name) {
            return Ok(exports.clone());
        } else if self.expansion.loading.contains(&name) {
            return fail(
                cause,
                format!("standard-module-name-resolver: cycle in loading\n  at path: {file}"),
            );
        }
        let text = load_text(&path).map_err(|error| SourceError {
            message: format!("open-input-file: cannot open module file\n  {}", error.message),
            span: cause.span,
            ..error
        })?;
        let sources = &mut self.expansion.tables.sources;
        let source = sources.add(&path.display().to_string(), text);
        let (Some(language), data) =
            self.expansion.expander.languages().read(sources.text(source), source, None)?
        else {
            return fail(cause, format!("require: {file} is not a module: it has no #lang line"));
        };
        sources.set_language(source, language.name());
        let forms = self.expansion.syntax_from_data(&data)?;
        self.expansion.loading.push(name.clone());
        let exports = self.instantiate(language, forms, cause)?;
        self.expansion.loading.pop();
        self.expansion.expander.libraries.insert(name, exports.clone());
        Ok(exports)
    }
}
