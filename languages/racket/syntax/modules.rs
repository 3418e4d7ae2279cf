//! `require`, `provide` and submodules.

use std::cell::RefCell;
use std::rc::Rc;

use boxwood_frontend::datum::{DatumKind, Symbol};
use boxwood_frontend::expand::{Binding, Exports, Language, Mode, Syntax};
use boxwood_frontend::ir::Expr;
use boxwood_frontend::recursion::deeper;
use boxwood_frontend::source::SourceHold;

use super::structs::Struct;
use super::template::{Builder, bad_syntax, fail, is_name, items, not_supported, operands, refuse};
use super::{Racket, Result, collections};

/// What the forms of one module have declared.
#[derive(Default)]
pub struct Module {
    provided: RefCell<Vec<Syntax>>,
    submodules: RefCell<Vec<Submodule>>,
}

#[derive(Clone)]
struct Submodule {
    name: Syntax,
    /// Nothing for one that sees the names of the module around it.
    language: Option<Rc<dyn Language>>,
    forms: Vec<Syntax>,
    /// At the REPL, it may be required long after its text was read.
    _sources: SourceHold,
    /// Once it has been required.
    exports: Option<Rc<Exports>>,
}

impl Module {
    pub fn require(&self, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
        if !build.context.is_top_level() {
            return refuse(form, form, "not at module level or top level");
        }
        for spec in operands(form)? {
            let exports = self.required(&spec, build)?;
            build.context.add_imports(exports);
        }
        build.fill("(begin)", &[])
    }

    fn required(&self, spec: &Syntax, build: &mut Builder) -> Result<Rc<Exports>> {
        if let Some(name) = spec.name() {
            return collections::exports(name, spec, build.context).map(Rc::new);
        } else if let Some(DatumKind::String(file)) = spec.as_atom() {
            return build.context.require_file(file, spec);
        }
        let mut inner = |spec| deeper(|| self.required(spec, build));
        let parts = spec.items().unwrap_or_default();
        let operation = spec.head().and_then(Syntax::name).unwrap_or_default();
        Ok(Rc::new(match (operation, parts.get(1..).unwrap_or_default()) {
            ("file", [file]) if file.as_atom().is_some() => return inner(file),
            ("quote", [name]) => return self.submodule_exports(name, build),
            ("submod", [outer]) if outer.to_string() == "\"..\"" => Exports::default(),
            ("submod", [here, name]) if here.to_string() == "\".\"" => {
                return self.submodule_exports(name, build);
            }
            ("prefix-in", [prefix, from]) => prefixed(prefix, &*inner(from)?),
            ("only-in", [from, names @ ..]) => {
                let all = inner(from)?;
                names.iter().map(|name| Ok(selected(spec, name, &all)?.1)).collect::<Result<_>>()?
            }
            ("except-in" | "rename-in", [from, names @ ..]) => {
                let all = inner(from)?;
                let chosen =
                    names.iter().map(|name| selected(spec, name, &all)).collect::<Result<Vec<_>>>()?;
                let mut rest = Exports::clone(&all);
                rest.retain(|name, _| chosen.iter().all(|(old, _)| old != name));
                rest.extend(chosen.into_iter().map(|(_, new)| new).filter(|_| operation == "rename-in"));
                rest
            }
            ("", _) => return fail(spec, "require: bad syntax for require sub-form"),
            _ => return not_supported(spec, spec),
        }))
    }

    fn submodule_exports(&self, name: &Syntax, build: &mut Builder) -> Result<Rc<Exports>> {
        let found = self.submodules.borrow().iter().position(|each| each.name.name() == name.name());
        let Some(index) = found else {
            return fail(name, format!("require: unknown module\n  module name: '{name}"));
        };
        let Submodule { language, forms, exports, .. } = self.submodules.borrow()[index].clone();
        let exports = match (exports, language) {
            (Some(exports), _) => exports,
            (None, Some(language)) => build.context.instantiate(language, forms, name)?,
            (None, None) => {
                return fail(name, format!("require: {name} depends on the module that requires it"));
            }
        };
        self.submodules.borrow_mut()[index].exports = Some(exports.clone());
        Ok(exports)
    }

    pub fn provide(&self, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
        if !build.context.is_top_level() || build.context.mode() == Mode::Interaction {
            return refuse(form, form, "not at module level");
        }
        self.provided.borrow_mut().extend(operands(form)?);
        build.fill("(begin)", &[])
    }

    /// `module+`, or with `has_language` either of `module` and `module*`.
    pub fn declare(&self, has_language: bool, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
        if !build.context.is_top_level() || (!has_language && build.context.mode() == Mode::Interaction) {
            return refuse(form, form, "allowed only in a module");
        }
        let operands = operands(form)?;
        let (name, language, forms) = match &operands[..] {
            [name, forms @ ..] if is_name(name) && !has_language => (name, None, forms),
            [name, no, forms @ ..] if is_name(name) && no.to_string() == "#f" => (name, None, forms),
            [name, language, forms @ ..] if is_name(name) => match language.name().and_then(Racket::named) {
                Some(language) => (name, Some(language), forms),
                None => return not_supported(language, language),
            },
            _ => return bad_syntax(form),
        };
        let mut submodules = self.submodules.borrow_mut();
        match submodules.iter_mut().find(|each| each.name.name() == name.name()) {
            Some(earlier) if earlier.language.is_none() && !has_language => {
                earlier.forms.extend_from_slice(forms)
            }
            Some(_) => return refuse(form, name, "submodule already declared with the same name"),
            None => submodules.push(Submodule {
                name: name.clone(),
                language,
                forms: forms.to_vec(),
                _sources: build.context.hold_sources(forms),
                exports: None,
            }),
        }
        build.fill("(begin)", &[])
    }

    /// Sets the module's exports, and gives the definitions that their contracts need.
    pub fn export(&self, build: &mut Builder) -> Result<Vec<Expr>> {
        let (mut exports, mut definitions) = (Exports::default(), Vec::new());
        for spec in self.provided.take() {
            exports.extend(self.exported(&spec, &mut definitions, build)?);
        }
        build.context.set_exports(exports);
        Ok(definitions)
    }

    fn exported(&self, spec: &Syntax, definitions: &mut Vec<Expr>, build: &mut Builder) -> Result<Exports> {
        if spec.name().is_some() {
            return Ok(Exports::from_iter([export_as(spec, spec, build)?]));
        }
        let mut exports = Exports::default();
        let parts = spec.items().unwrap_or_default();
        match (spec.head().and_then(Syntax::name).unwrap_or_default(), parts.get(1..).unwrap_or_default()) {
            ("all-defined-out", []) => exports = build.context.definitions(),
            ("all-from-out", modules) => {
                for module in modules {
                    exports.extend(Rc::unwrap_or_clone(self.required(module, build)?));
                }
            }
            ("struct-out", [name]) => exports = struct_exports(name, build)?,
            ("rename-out", renamings) => {
                for renaming in renamings {
                    let [inner, outer] = &items(spec, renaming)?[..] else { return bad_syntax(spec) };
                    exports.extend([export_as(inner, outer, build)?]);
                }
            }
            ("prefix-out", [prefix, inner]) => {
                exports = prefixed(prefix, &deeper(|| self.exported(inner, definitions, build))?);
            }
            ("except-out", [inner, others @ ..]) => {
                exports = deeper(|| self.exported(inner, definitions, build))?;
                for other in others {
                    let left_out = deeper(|| self.exported(other, definitions, build))?;
                    exports.retain(|name, _| !left_out.contains_key(name));
                }
            }
            ("contract-out", clauses) => {
                for clause in clauses {
                    let [name, contract] = &items(spec, clause)?[..] else {
                        return not_supported(clause, clause);
                    };
                    let checked = build.fresh(name.name().unwrap_or_default())?;
                    let parts = [&checked, name, contract];
                    let definition = Builder { context: build.context, span: clause.span }
                        .fill("(define $0 (under-contract '$1 '$2 $2 $1))", &parts)?;
                    definitions.extend(build.context.more_forms(&[definition])?);
                    exports.extend([export_as(&checked, name, build)?]);
                }
            }
            ("", _) => return fail(spec, "provide: bad syntax for provide sub-form"),
            _ => return not_supported(spec, spec),
        }
        Ok(exports)
    }

    /// The forms of the submodule `wanted`. The others are expanded for their errors alone.
    pub fn expand_submodules(&self, wanted: &str, outer: &Racket, build: &mut Builder) -> Result<Vec<Expr>> {
        let mut submodules = self.submodules.take();
        submodules.retain(|each| each.exports.is_none());
        submodules.sort_by_key(|each| each.name.name() != Some(wanted));
        let mut kept = Vec::new();
        for Submodule { name, language, forms, .. } in submodules {
            let expand = |context: &mut boxwood_frontend::expand::SyntaxContext| match language {
                Some(language) => Ok(context.separate_module(language, forms, &name)?.0),
                None => context.inner_module(outer.sibling(), forms),
            };
            match name.name() == Some(wanted) {
                true => kept = expand(build.context)?,
                false => build.context.only_checking(|context| expand(context).map(drop))?,
            }
        }
        Ok(kept)
    }
}

fn export_as(inner: &Syntax, outer: &Syntax, build: &Builder) -> Result<(Symbol, Binding)> {
    match (outer.name(), build.context.binding_of(inner)) {
        (Some(name), Some(binding)) => Ok((Symbol::new(name), binding)),
        _ => fail(inner, "provide: provided identifier is not defined or required"),
    }
}

fn struct_exports(name: &Syntax, build: &Builder) -> Result<Exports> {
    let Some(info) = Struct::named(name, build.context) else {
        return fail(name, "struct-out: identifier is not bound to struct type information");
    };
    info.procedures.iter().chain([name]).map(|name| export_as(name, name, build)).collect()
}

fn prefixed(prefix: &Syntax, exports: &Exports) -> Exports {
    exports.iter().map(|(name, binding)| (Symbol::new(&format!("{prefix}{name}")), binding.clone())).collect()
}

/// For `name` or `[name new-name]` within `spec`: the old name, and the entry to import.
fn selected(spec: &Syntax, choice: &Syntax, exports: &Exports) -> Result<(Symbol, (Symbol, Binding))> {
    let names = choice.items().map_or(vec![choice.clone(); 2], |names| names.into_owned());
    let names: Option<Vec<_>> = names.iter().map(|name| name.name().map(Symbol::new)).collect();
    let Some([old, new]) = names.as_deref() else { return refuse(spec, choice, "bad syntax") };
    match exports.get(old) {
        Some(binding) => Ok((old.clone(), (new.clone(), binding.clone()))),
        None => refuse(spec, choice, &format!("identifier `{old}' not included in nested require spec")),
    }
}
