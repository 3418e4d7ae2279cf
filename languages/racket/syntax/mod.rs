//! Rewrites Racket's forms to the core ones.

mod collections;
mod forms;
mod loops;
mod matching;
mod modules;
mod patterns;
mod procedures;
mod structs;
mod template;
mod tree;

use std::path::Path;
use std::rc::Rc;

use boxwood_frontend::attribute::Attribute;
use boxwood_frontend::datum::{DatumKind, Symbol};
use boxwood_frontend::expand::{Bound, Language, Mode, Syntax, SyntaxContext, Transformer};
use boxwood_frontend::ir::Expr;
use boxwood_frontend::languages::Family;
use boxwood_frontend::reader::Dialect;
use boxwood_frontend::source::Span;

use super::RacketFamily;
use crate::rewriting::{Result, share_strings};
use modules::Module;
use structs::Struct;
use template::{Builder, fail, keyword, not_supported_message};
pub use tree::LITERAL_PREFIXES;

const TESTING: &[&str] = &["boxwood", "racket", "testing"];

/// The names that Racket's `racket` binds and ours does not.
const UNSUPPORTED: &str = include_str!("unsupported.txt");

/// The language of one module.
pub struct Racket {
    is_base: bool,
    /// False for `eval`, which returns the results.
    prints_results: bool,
    module: Rc<Module>,
}

impl Racket {
    fn named(name: &str) -> Option<Rc<dyn Language>> {
        RacketFamily.names().contains(&name).then(|| RacketFamily.language(name))
    }

    pub fn for_module(is_base: bool) -> Rc<dyn Language> {
        Rc::new(Racket { is_base, prints_results: true, module: Rc::default() })
    }

    fn sibling(&self) -> Rc<dyn Language> {
        Racket::for_module(self.is_base)
    }
}

impl Language for Racket {
    fn name(&self) -> &'static str {
        if self.is_base { "racket/base" } else { "racket" }
    }

    fn libraries(&self) -> &'static [&'static [&'static str]] {
        if self.is_base { collections::BASE } else { collections::FULL }
    }

    fn dialect(&self) -> Dialect {
        crate::racket::DIALECT
    }

    fn keywords(&self) -> Vec<(Symbol, Rc<dyn Transformer>)> {
        let mut keywords = collections::base_keywords(&self.module);
        if !self.is_base {
            keywords.extend(collections::further_keywords());
        }
        keywords
    }

    /// A form that we lack may be a definition, so it is named before any use of what it would define.
    fn module_body(&self, forms: Vec<Syntax>, _: &mut SyntaxContext) -> Result<Vec<Syntax>> {
        let heads = forms.iter().filter_map(|form| Some((form.head()?, form.head()?.name()?)));
        let lacking = { heads }.find(|(_, name)| name.starts_with("define-") && is_unsupported(name));
        match lacking.filter(|(_, name)| !forms.iter().any(|form| defines(form, name))) {
            Some((head, name)) => template::not_supported(head, name),
            None => Ok(forms),
        }
    }

    fn top_level_expression(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        let mut build = Builder { context, span: Span::NOWHERE };
        self.prints_results.then(|| build.fill("(print-result $0)", &[form])).transpose()
    }

    fn application(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        let (call, build) = (form.parts().0, &mut Builder { context, span: form.span });
        if let Some(name) = call[0].name()
            && build.context.attributes_of(&call[0]).iter().any(|each| each.is_language_fact("check"))
        {
            let call = build.context.plain_call(call.to_vec(), form.span)?;
            return located_check(name, &call, build).map(Some);
        }
        procedures::keyword_call(&call, build)
    }

    fn variable(&self, name: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        if context.binding(name) != Bound::Keyword {
            return Ok(None);
        }
        match (Struct::named(name, context), name.name()) {
            (Some(info), _) => info.constructor(&mut Builder { context, span: name.span }).map(Some),
            (None, Some("else" | "=>")) => fail(name, format!("{name}: not allowed as an expression")),
            (None, _) => fail(name, format!("{name}: bad syntax")),
        }
    }

    fn unbound(&self, name: &Syntax) -> Option<String> {
        Some(match name.name() {
            _ if keyword(name).is_some() => "#%datum: keyword misused as an expression".into(),
            Some(name) if is_unsupported(name) => not_supported_message(name),
            _ => format!("{name}: unbound identifier"),
        })
    }

    fn expanded(&self, forms: &mut Vec<Expr>, context: &mut SyntaxContext) -> Result<()> {
        let (mode, build) = (context.mode(), &mut Builder { context, span: Span::NOWHERE });
        forms.extend(self.module.export(build)?);
        forms.iter_mut().for_each(|form| tree::name_procedures(form, build.context.tables()));
        share_strings(forms);
        tree::prepare_literals(forms, build.context)?;
        if mode != Mode::Interaction {
            tree::delimit_continuations(forms, build.context)?;
        }
        let globals = &build.context.tables().globals;
        if mode != Mode::Interaction && globals.iter().any(|global| global.has(&Attribute::ExpandsCode)) {
            let is_anchored = tree::is_any_used("anchors-namespace", build.context.tables());
            let names = if is_anchored { build.context.definitions() } else { Default::default() };
            let language = Racket { is_base: false, prints_results: false, module: Rc::default() };
            build.context.prepare_eval(Rc::new(language), names)?;
        }
        if build.context.is_main_module() {
            let wanted = if mode == Mode::Test { "test" } else { "main" };
            forms.extend(self.module.expand_submodules(wanted, self, build)?);
        }
        if mode == Mode::Test {
            let report = build.context.built_in_value(TESTING, "report-tests", Span::NOWHERE)?;
            forms.push(Expr::call(report, Vec::new(), Span::NOWHERE));
        }
        Ok(())
    }
}

fn is_unsupported(name: &str) -> bool {
    UNSUPPORTED.split_ascii_whitespace().any(|lacking| lacking == name)
}

/// Whether `form` looks like a definition of `name`.
fn defines(form: &Syntax, name: &str) -> bool {
    form.parts().0.get(1).is_some_and(|target| target.head().unwrap_or(target).name() == Some(name))
}

/// Runs `call` as a check that knows its place, and that also fails if an operand raises an exception.
fn located_check(name: &str, call: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let place = build.context.tables().sources.locate(build.span).map_or(String::new(), |place| {
        let file = Path::new(&place.file).file_name().unwrap_or_default();
        format!("{}:{}:{}", file.display(), place.line, place.column - 1)
    });
    let run = build.context.introduce(TESTING, "run-check", build.span)?;
    let parts = [&run, &build.written(name), &build.atom(DatumKind::String(place.into())), call];
    build.fill("($0 '$1 $2 (lambda () $3))", &parts)
}
