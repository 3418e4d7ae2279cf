//! The user's libraries: finding, expanding and exporting.

use std::fmt;
use std::path::{Component, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::keyword::Keyword;
use super::scope::{Binding, Exports, Role, Scope, expect_identifier};
use super::{EnvironmentId, Expansion, FileAccess, Result, Syntax, fail};
use crate::datum::DatumKind;
use crate::ir::{Expr, Kind};
use crate::number::{Number, Real};
use crate::source::{ErrorKind, SourceError};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LibraryName(pub Vec<String>);

/// What a library's declarations amount to, once its imports are done.
#[derive(Default)]
struct Declarations {
    exports: Vec<Syntax>,
    body: Vec<Syntax>,
}

impl LibraryName {
    pub fn parse(form: &Syntax) -> Result<Self> {
        let part = |part: &Syntax| match part.as_atom() {
            Some(DatumKind::Number(Number::Real(Real::Fixnum(number @ 0..)))) => Some(number.to_string()),
            _ => part.name().map(String::from),
        };
        match form.items().and_then(|parts| parts.iter().map(part).collect::<Option<Vec<_>>>()) {
            Some(parts) if !parts.is_empty() => Ok(LibraryName(parts)),
            _ => fail(form, format!("expected a library name such as (scheme base), found {form}")),
        }
    }

    fn file(&self) -> PathBuf {
        PathBuf::from(self.0.join("/") + ".sld")
    }
}

impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "({})", self.0.join(" "))
    }
}

impl Expansion<'_> {
    /// The exports of the library that `form` names, for the top level `importer`.
    pub(super) fn library(&mut self, form: &Syntax, importer: EnvironmentId) -> Result<Rc<Exports>> {
        let name = LibraryName::parse(form)?;
        let parts: Vec<&str> = name.0.iter().map(String::as_str).collect();
        if self.top(importer).role == Role::BuiltIn {
            return Ok(self.built_in_library(&parts, form.span)?.exports);
        }
        if let Some(start) = self.loading.iter().position(|loading| *loading == name) {
            let members: String =
                self.loading[start..].iter().map(|name| format!("{name} imports ")).collect();
            return fail(form, format!("libraries import each other in a cycle: {members}{name}"));
        }
        if let Some(exports) = self.expander.libraries.get(&name) {
            return Ok(exports.clone());
        }
        // A program may well have a `(streams)` of its own.
        let is_replaced =
            parts.first() == Some(&"streams") && self.library_files(&name).iter().any(|file| file.is_file());
        if self.expander.built_ins.is_public(&parts) && !is_replaced {
            return Ok(self.built_in_library(&parts, form.span)?.exports);
        }
        self.load_library(&name, form)
    }

    pub(super) fn library_exists(&self, name: &LibraryName) -> bool {
        let parts: Vec<&str> = name.0.iter().map(String::as_str).collect();
        self.expander.libraries.contains_key(name)
            || self.expander.built_ins.is_public(&parts)
            || self.library_files(name).iter().any(|file| file.is_file())
    }

    /// Where a library may be, in the order of search.
    fn library_files(&self, name: &LibraryName) -> Vec<PathBuf> {
        let FileAccess { libraries, includes } = self.expander.file_access;
        let stays_inside = name.file().components().all(|part| matches!(part, Component::Normal(_)));
        if !libraries || !stays_inside && !includes {
            return Vec::new();
        }
        let program_folder =
            self.expander.program_folder.as_deref().filter(|&folder| Some(folder) != self.folder);
        let library_path = self.expander.library_path.iter().map(PathBuf::as_path);
        let folders = self.folder.into_iter().chain(program_folder).chain(library_path);
        folders.map(|folder| folder.join(name.file())).collect()
    }

    fn load_library(&mut self, name: &LibraryName, form: &Syntax) -> Result<Rc<Exports>> {
        let files = self.library_files(name);
        let Some(file) = files.iter().find(|file| file.is_file()) else {
            let places: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
            let message = match places.is_empty() {
                true if !self.expander.file_access.libraries => {
                    format!(
                        "library {name} is not built in, and this program is not allowed to import others"
                    )
                }
                true => format!("library {name} not found: it is not built in, and no folder is searched"),
                false => format!("library {name} not found; looked for {}", places.join(", ")),
            };
            return Err(SourceError { kind: ErrorKind::File, ..SourceError::syntax(form.span, message) });
        };
        for definition in self.read_file(file, false, form)? {
            if let Some([keyword, defined, ..]) = definition.items().as_deref()
                && keyword.name() == Some("define-library")
                && LibraryName::parse(defined)? == *name
            {
                return self.define_library(&definition);
            }
        }
        fail(form, format!("{} does not define the library {name}", file.display()))
    }

    /// Expands a `define-library` form, and queues its body for the next program.
    pub(super) fn define_library(&mut self, form: &Syntax) -> Result<Rc<Exports>> {
        let items = form.items();
        let Some([_, name, forms @ ..]) = items.as_deref() else {
            return fail(form, "define-library: expected (define-library name declaration ...)");
        };
        let name = LibraryName::parse(name)?;
        let top = self.new_top_level(Role::Library);
        self.loading.push(name.clone());
        let exports = self.at_top_level(top, |this| {
            let mut declarations = Declarations::default();
            this.declarations(forms, &mut declarations)?;
            let body = this.top_level_forms(&declarations.body)?;
            let mut exports = Exports::default();
            this.add_exports(&declarations.exports, &mut exports)?;
            this.note_variables_exposed_by_macros(&body);
            let inherited = this.inherited_definitions(&body);
            this.expander.library_bodies.extend(inherited.into_iter().chain(body));
            Ok(Rc::new(exports))
        })?;
        self.loading.pop();
        self.expander.libraries_defined += 1;
        if self.expander.libraries.insert(name, exports.clone()).is_some() {
            self.expander.environments.share_no_more();
        }
        Ok(exports)
    }

    fn declarations(&mut self, forms: &[Syntax], found: &mut Declarations) -> Result<()> {
        forms.iter().try_for_each(|form| self.nested(form, |this| this.declaration(form, found)))
    }

    fn declaration(&mut self, form: &Syntax, found: &mut Declarations) -> Result<()> {
        self.spend(1, form)?;
        let items = form.items().unwrap_or_default();
        match items.first().and_then(Syntax::name) {
            Some("export") => found.exports.extend_from_slice(&items[1..]),
            Some("import") => self.import_declaration(form)?,
            Some("begin") => found.body.extend_from_slice(&items[1..]),
            Some("include") => found.body.extend(self.spliced_forms(Keyword::Include, form)?),
            Some("include-ci") => found.body.extend(self.spliced_forms(Keyword::IncludeCi, form)?),
            Some("include-library-declarations") => {
                let forms = self.spliced_forms(Keyword::Include, form)?;
                self.declarations(&forms, found)?;
            }
            Some("cond-expand") => {
                let forms = self.spliced_forms(Keyword::CondExpand, form)?;
                self.declarations(&forms, found)?;
            }
            _ => {
                let expected = "export, import, begin, include, include-ci, include-library-declarations";
                return fail(
                    form,
                    format!("define-library: expected {expected} or cond-expand, found {form}"),
                );
            }
        }
        Ok(())
    }

    /// Adds what the export specifications `specs` name at the current top level.
    pub(super) fn add_exports(&self, specs: &[Syntax], exports: &mut Exports) -> Result<()> {
        exports.reserve(specs.len());
        for spec in specs {
            let items = spec.items();
            let (inner, outer) = match items.as_deref() {
                None => (spec, spec),
                Some([rename, inner, outer]) if rename.name() == Some("rename") => (inner, outer),
                _ => return fail(spec, format!("export: expected a name or (rename old new), found {spec}")),
            };
            let Some(binding) = self.lookup(expect_identifier(inner)?).binding() else {
                return fail(inner, format!("export: {inner} is neither defined nor imported"));
            };
            let earlier = exports.insert(expect_identifier(outer)?.symbol().clone(), binding.clone());
            if earlier.is_some_and(|earlier| !earlier.is_same(&binding)) {
                return fail(outer, format!("export: {outer} is exported with two meanings"));
            }
        }
        Ok(())
    }

    /// A use of a macro may assign a variable of its library after that has been compiled. Procedures
    /// are taken to be constant, or every helper of a macro would lose its seal.
    fn note_variables_exposed_by_macros(&mut self, body: &[Expr]) {
        let scope = Scope::top(self.scope.top);
        let mut mentioned = FxHashSet::default();
        for (_, binding) in self.top(scope.top).definitions.values().flatten() {
            let Binding::Rules(rules) = binding else { continue };
            for identifier in rules.introduced() {
                if let Some(Binding::Global(global)) = self.lookup_in(identifier, scope).binding() {
                    mentioned.insert(global);
                }
            }
        }
        for form in body {
            if let Kind::Define(global, value) = &form.kind
                && value.as_lambda().is_none()
                && mentioned.contains(global)
            {
                self.expander.exposed_by_macros.push(*global);
            }
        }
    }
}
