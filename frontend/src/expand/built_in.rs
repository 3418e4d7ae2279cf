//! The libraries that ship in the binary.
//!
//! Start-up must not pay for what a program leaves unused. So a library is read when first imported,
//! its definitions are then only indexed by name, and each is expanded when first referred to.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::rules::Rules;
use super::scope::{Binding, Exports, Role};
use super::{EnvironmentId, Expansion, Identifier, Result, Syntax, SyntaxContext, fail, parsed};
use crate::attribute::Attribute;
use crate::datum::{Datum, DatumKind, Symbol};
use crate::ir::{Expr, Global, Kind};
use crate::languages::Families;
use crate::primitive::Primitive;
use crate::recursion::deeper;
use crate::source::{SourceError, Span};

/// Exports every primitive and every keyword. It has no text.
const INTERNAL: &[&str] = &["boxwood", "internal"];
/// Holds the procedures that derived forms call.
pub const CONTROL: &[&str] = &["boxwood", "control"];

/// The text is one `define-library` form, with `export`, `import` and `begin` declarations. Its body
/// has only `define`, `define-syntax` and `define-record-type` forms. Besides what it lists, it
/// exports the primitives whose row in the table names it. Programs cannot import `(boxwood name ...)`.
///
/// There are three more declarations: `(re-export import-set ...)` exports all that it names,
/// `(import-on-use import-set ...)` waits until one of the library's definitions is needed, and
/// `(declare attribute name ...)` gives an [`Attribute`] to variables that the library defines.
pub struct BuiltInLibrary {
    pub name: &'static [&'static str],
    /// In UTF-8, which is checked only when the library is imported.
    pub text: &'static [u8],
}

pub struct BuiltIns {
    texts: &'static [BuiltInLibrary],
    pub families: Families,
    loaded: Vec<(&'static [&'static str], Loaded)>,
    primitives: Vec<(Symbol, Primitive)>,
    definitions: Vec<Definition>,
    variables: Vec<BuiltInVariable>,
    /// Definitions that code refers to and that no program has held yet.
    needed: Vec<usize>,
    waiting_imports: Vec<(EnvironmentId, Datum)>,
}

#[derive(Clone)]
pub struct Loaded {
    pub top: EnvironmentId,
    pub exports: Rc<Exports>,
}

struct Definition {
    top: EnvironmentId,
    form: Datum,
    is_needed: bool,
    /// For a macro that has been used.
    rules: Option<Rc<Rules>>,
}

struct BuiltInVariable {
    name: Symbol,
    definition: usize,
    global: Option<Global>,
    attributes: Vec<Attribute>,
}

impl BuiltIns {
    pub fn new(texts: &'static [BuiltInLibrary]) -> Self {
        BuiltIns {
            texts,
            families: Families::default(),
            loaded: Vec::new(),
            primitives: Primitive::ALL.iter().map(|&each| (Symbol::new(each.name()), each)).collect(),
            definitions: Vec::new(),
            variables: Vec::new(),
            needed: Vec::new(),
            waiting_imports: Vec::new(),
        }
    }

    /// Whether there is such a library and programs may import it.
    pub fn is_public(&self, name: &[&str]) -> bool {
        !matches!(name, ["boxwood", _, ..]) && self.texts.iter().any(|library| library.name == name)
    }

    /// The names of the libraries that programs may import.
    pub fn public(&self) -> impl Iterator<Item = &'static [&'static str]> {
        self.texts.iter().map(|library| library.name).filter(|name| self.is_public(name))
    }

    /// The library, and its number among all that are built in.
    fn find(&self, name: &[&str]) -> Option<(u32, &'static BuiltInLibrary)> {
        let of_languages = self.families.0.iter().flat_map(|family| family.libraries());
        (0..).zip(self.texts.iter().chain(of_languages)).find(|(_, library)| library.name == name)
    }

    fn primitives_of(&self, library: &[&str]) -> Exports {
        let belongs =
            |primitive: Primitive| library == INTERNAL || primitive.signature().library.name() == library;
        let primitives = self.primitives.iter().filter(|(_, primitive)| belongs(*primitive));
        let primitives: Vec<_> =
            primitives.map(|(name, each)| (name.clone(), Binding::Primitive(*each))).collect();
        primitives.into_iter().collect()
    }
}

impl Expansion<'_> {
    pub(super) fn built_in_library(&mut self, name: &[&str], span: Span) -> Result<Loaded> {
        let built_ins = &self.expander.built_ins;
        if let Some((_, loaded)) = built_ins.loaded.iter().find(|(loaded, _)| *loaded == name) {
            return Ok(loaded.clone());
        }
        let library = (name != INTERNAL).then(|| built_ins.find(name)).flatten();
        let mut exports = built_ins.primitives_of(name);
        let top = self.new_top_level(Role::BuiltIn);
        match library {
            Some((number, library)) => {
                self.at_top_level(top, |this| this.index_library(number, library, &mut exports))?
            }
            None if name == INTERNAL => {
                let of_languages =
                    self.expander.built_ins.families.0.iter().flat_map(|family| family.primitives());
                exports.extend(of_languages.map(|each| {
                    (Symbol::new(each.signature.name), Binding::Primitive(Primitive::Language(each)))
                }));
                exports.extend(
                    Keyword::ALL.iter().map(|&each| (Symbol::new(each.name()), Binding::Keyword(each))),
                );
            }
            None => return Err(SourceError::syntax(span, format!("({}) is not built in", name.join(" ")))),
        }
        let loaded = Loaded { top, exports: Rc::new(exports) };
        self.expander
            .built_ins
            .loaded
            .push((library.map_or(INTERNAL, |(_, library)| library.name), loaded.clone()));
        Ok(loaded)
    }

    fn index_library(&mut self, number: u32, library: &BuiltInLibrary, exports: &mut Exports) -> Result<()> {
        let text = str::from_utf8(library.text).expect("the libraries are saved as UTF-8");
        let source = self.tables.sources.add_built_in(number, &format!("({})", library.name.join(" ")), text);
        let mut export_specs = Vec::new();
        let mut declared = Vec::new();
        let forms = parsed::read(text, source)?;
        for form in forms.iter() {
            for declaration in items(form).iter().skip(2) {
                match head(declaration) {
                    Some(("export", specs)) => export_specs.extend(self.syntax_from_data(specs)?),
                    Some(("import", sets)) => {
                        let sets = self.syntax_from_data(sets)?;
                        self.import(self.scope.top, &sets)?;
                    }
                    Some(("import-on-use", sets)) => {
                        let sets = sets.iter().map(|set| (self.scope.top, set.clone()));
                        self.expander.built_ins.waiting_imports.extend(sets);
                    }
                    Some(("re-export", sets)) => {
                        for set in self.syntax_from_data(sets)? {
                            exports.extend(Rc::unwrap_or_clone(self.import_set(&set, self.scope.top)?));
                        }
                    }
                    Some(("declare", [attribute, names @ ..])) => declared.push((attribute, names)),
                    Some(("begin", forms)) => {
                        forms.iter().try_for_each(|form| self.index_definition(form))?
                    }
                    _ => {
                        return Err(SourceError::syntax(
                            declaration.span,
                            "expected export, import or begin",
                        ));
                    }
                }
            }
        }
        declared.into_iter().try_for_each(|(attribute, names)| self.declare_attribute(attribute, names))?;
        self.add_exports(&export_specs, exports)
    }

    fn declare_attribute(&mut self, written: &Datum, names: &[Datum]) -> Result<()> {
        let attribute = Attribute::parse(written)
            .ok_or_else(|| SourceError::syntax(written.span, "declare: unknown attribute"))?;
        for name in names {
            let definitions = &self.top(self.scope.top).definitions;
            let meanings = match &name.kind {
                DatumKind::Symbol(name) => definitions.get(&Identifier::new(name.clone())),
                _ => None,
            };
            let Some(&(_, Binding::BuiltIn(variable))) = meanings.and_then(|meanings| meanings.last()) else {
                return Err(SourceError::syntax(
                    name.span,
                    "declare: expected a variable that this library defines",
                ));
            };
            self.expander.built_ins.variables[variable].attributes.push(attribute.clone());
        }
        Ok(())
    }

    fn finish_imports(&mut self, top: EnvironmentId) -> Result<()> {
        let waiting = self.expander.built_ins.waiting_imports.iter().filter(|(importer, _)| *importer == top);
        let sets = self.syntax_from_data(&waiting.map(|(_, set)| set.clone()).collect::<Vec<_>>())?;
        self.import(top, &sets)?;
        self.expander.built_ins.waiting_imports.retain(|(importer, _)| *importer != top);
        Ok(())
    }

    fn index_definition(&mut self, form: &Datum) -> Result<()> {
        let top = self.scope.top;
        let built_ins = &mut self.expander.built_ins;
        let definition = built_ins.definitions.len();
        built_ins.definitions.push(Definition { top, form: form.clone(), is_needed: false, rules: None });
        let (names, is_macro): (Vec<&Datum>, _) = match head(form) {
            Some(("define", [name, ..])) => (vec![name], false),
            Some(("define-syntax", [name, _])) => (vec![name], true),
            Some(("define-record-type", [name, constructor, predicate, fields @ ..])) => {
                let procedures = fields.iter().flat_map(|field| items(field).iter().skip(1));
                ([name, constructor, predicate].into_iter().chain(procedures).collect(), false)
            }
            _ => return Err(SourceError::syntax(form.span, "a built-in library holds only definitions")),
        };
        for name in names {
            let DatumKind::Symbol(name) = &items(name).first().unwrap_or(name).kind else { continue };
            let variables = &mut self.expander.built_ins.variables;
            let binding = if is_macro {
                Binding::BuiltInMacro(definition)
            } else {
                variables.push(BuiltInVariable {
                    name: name.clone(),
                    definition,
                    global: None,
                    attributes: Vec::new(),
                });
                Binding::BuiltIn(variables.len() - 1)
            };
            self.top_mut(top).definitions.insert(Identifier::new(name.clone()), vec![(0, binding)]);
        }
        Ok(())
    }

    /// The value of what a built-in library exports as `name`.
    pub(super) fn built_in_value(&mut self, library: &[&str], name: &str, span: Span) -> Result<Expr> {
        let Loaded { top, exports } = self.built_in_library(library, span)?;
        let name = Symbol::new(name);
        let defined = || Some(&self.top(top).definitions.get(&Identifier::new(name.clone()))?.last()?.1);
        let binding = exports.get(&name).or_else(defined).cloned();
        binding.and_then(|binding| self.value_of(&binding, span)).ok_or_else(|| {
            SourceError::syntax(span, format!("({}) has no variable {name}", library.join(" ")))
        })
    }

    /// The global of a built-in variable. The next program defines it, unless an earlier one has.
    pub(super) fn need_built_in(&mut self, variable: usize) -> Global {
        let BuiltInVariable { name, definition, global, attributes } =
            &self.expander.built_ins.variables[variable];
        if let Some(global) = global {
            return *global;
        }
        let (name, definition, attributes) = (name.clone(), *definition, attributes.clone());
        self.expander.expands_at_run_time |= attributes.contains(&Attribute::ExpandsCode);
        let global = self.new_global(name, true);
        self.tables.globals[global.0 as usize].attributes = attributes;
        let built_ins = &mut self.expander.built_ins;
        built_ins.variables[variable].global = Some(global);
        if !std::mem::replace(&mut built_ins.definitions[definition].is_needed, true) {
            built_ins.needed.push(definition);
        }
        global
    }

    pub(super) fn reaches_interaction_environment(&self, variable: usize) -> bool {
        self.expander.built_ins.variables[variable].attributes.contains(&Attribute::ReachesInteraction)
    }

    /// Whether `form` names a built-in variable that has `attribute`.
    pub(super) fn is_declared(&self, form: &Syntax, attribute: &Attribute) -> bool {
        self.attributes_of(form).contains(attribute)
    }

    fn attributes_of(&self, form: &Syntax) -> &[Attribute] {
        match self.binding_of(form) {
            Some(Binding::BuiltIn(variable)) => &self.expander.built_ins.variables[variable].attributes,
            _ => &[],
        }
    }

    pub(super) fn built_in_macro(&mut self, definition: usize) -> Result<Rc<Rules>> {
        let Definition { top, form, rules, .. } = &self.expander.built_ins.definitions[definition];
        if let Some(rules) = rules {
            return Ok(rules.clone());
        }
        let (top, transformer) = (*top, items(form)[2].clone());
        self.finish_imports(top)?;
        let transformer = self.syntax_from_datum(&transformer)?;
        let rules = match self.at_top_level(top, |this| this.transformer(&transformer))? {
            Binding::Rules(rules) => rules,
            Binding::BuiltInMacro(other) => self.built_in_macro(other)?,
            _ => return fail(&transformer, "a built-in macro must use syntax-rules, or name one that does"),
        };
        self.expander.built_ins.definitions[definition].rules = Some(rules.clone());
        Ok(rules)
    }

    /// Expands the definitions that are needed, and those that they need in turn.
    pub(super) fn built_in_definitions(&mut self) -> Result<Vec<Expr>> {
        let mut forms = Vec::new();
        let mut done = 0;
        // The list is emptied only at the end, so that an interrupt loses nothing.
        while let Some(&definition) = self.expander.built_ins.needed.get(done) {
            let Definition { top, form, .. } = &self.expander.built_ins.definitions[definition];
            let (top, form) = (*top, form.clone());
            self.finish_imports(top)?;
            let form = self.syntax_from_datum(&form)?;
            forms.extend(self.at_top_level(top, |this| this.top_level_forms(&[form]))?);
            done += 1;
        }
        self.expander.built_ins.needed.clear();
        Ok(in_dependency_order(forms))
    }
}

impl SyntaxContext<'_, '_> {
    /// What its library declares about the built-in variable that `form` names, if it names one.
    pub fn attributes_of(&self, form: &Syntax) -> &[Attribute] {
        self.expansion.attributes_of(form)
    }
}

/// Puts procedures first, and each other definition after all those that it can reach.
fn in_dependency_order(forms: Vec<Expr>) -> Vec<Expr> {
    fn visit(global: Global, unvisited: &mut FxHashMap<Global, Expr>, ordered: &mut Vec<Expr>) {
        let Some(form) = unvisited.remove(&global) else { return };
        form.walk(&mut |expr| {
            if let Kind::Global(used) = expr.kind {
                deeper(|| visit(used, unvisited, ordered));
            }
        });
        ordered.push(form);
    }
    let defined = |form: &Expr| match &form.kind {
        Kind::Define(global, value) => Some((*global, value.as_lambda().is_some())),
        _ => None,
    };
    let mut roots: Vec<_> = forms.iter().filter_map(defined).collect();
    // Starting from a procedure could break a cycle at the wrong place.
    roots.sort_by_key(|&(_, is_procedure)| is_procedure);
    let mut unvisited = forms.into_iter().filter_map(|form| Some((defined(&form)?.0, form))).collect();
    let mut ordered = Vec::new();
    for (global, _) in roots {
        visit(global, &mut unvisited, &mut ordered);
    }
    ordered.sort_by_key(|form| !matches!(defined(form), Some((_, true))));
    ordered
}

fn items(datum: &Datum) -> &[Datum] {
    match &datum.kind {
        DatumKind::List(items, _) => items,
        _ => &[],
    }
}

/// The symbol that starts a list, and the items after it.
fn head(datum: &Datum) -> Option<(&str, &[Datum])> {
    match items(datum).split_first()? {
        (Datum { kind: DatumKind::Symbol(name), .. }, rest) => Some((name.as_str(), rest)),
        _ => None,
    }
}
