//! The keywords and libraries behind each module path, such as `racket/list`.

use std::rc::Rc;

use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::{Binding, Exports, Syntax, SyntaxContext, Transformer};

use super::modules::Module;
use super::structs::Struct;
use super::template::{Builder, not_supported};
use super::{Result, forms, loops, matching, procedures, structs};

pub type Keywords = Vec<(Symbol, Rc<dyn Transformer>)>;
type Rewrite = fn(&Syntax, &mut Builder) -> Result<Syntax>;

pub const BASE: &[&[&str]] = &[&["boxwood", "racket", "base"]];
pub const FULL: &[&[&str]] = &[&["boxwood", "racket", "full"]];

/// `racket/NAME` is the library `(boxwood racket NAME)`.
const COLLECTIONS: &[&str] = &[
    "base", "bool", "contract", "dict", "format", "function", "list", "local", "match", "math", "port",
    "pretty", "promise", "sequence", "set", "shared", "stream", "string", "vector",
];

const BASE_FORMS: &[(&str, Rewrite)] = &[
    ("define", procedures::define),
    ("lambda", procedures::lambda),
    ("λ", procedures::lambda),
    ("define-values", forms::define_values),
    ("define-syntax", forms::define_syntax),
    ("if", forms::conditional),
    ("when", |form, build| forms::one_armed("when", form, build)),
    ("unless", |form, build| forms::one_armed("unless", form, build)),
    ("cond", forms::cond),
    ("case", forms::case),
    ("let", |form, build| forms::binding("let", form, build)),
    ("let*", |form, build| forms::binding("let*", form, build)),
    ("letrec", |form, build| forms::binding("letrec", form, build)),
    ("set!", forms::assignment),
    ("#%set!", forms::checked_assignment),
    ("struct", structs::structure),
    ("define-struct", structs::define_struct),
    ("struct-copy", structs::struct_copy),
];

const MATCH_FORMS: &[(&str, Rewrite)] = &[
    ("match", matching::match_one),
    ("match*", matching::match_several),
    ("match-lambda", |form, build| matching::match_lambda("(lambda ($0) $1)", form, build)),
    ("match-lambda*", |form, build| matching::match_lambda("(lambda $0 $1)", form, build)),
    ("match-let", |form, build| matching::match_let(false, form, build)),
    ("match-let*", |form, build| matching::match_let(true, form, build)),
    ("match-define", matching::match_define),
    ("define/match", matching::define_match),
];

const CONTRACT_FORMS: &[(&str, Rewrite)] = &[("define/contract", procedures::define_with_contract)];
const RACKUNIT_FORMS: &[(&str, Rewrite)] = &[("check-match", matching::check_match)];

fn keyword(
    name: &str,
    rewrite: impl Fn(&Syntax, &mut Builder) -> Result<Syntax> + 'static,
) -> (Symbol, Rc<dyn Transformer>) {
    let transformer = move |form: &Syntax, context: &mut SyntaxContext| {
        rewrite(form, &mut Builder { context, span: form.span })
    };
    (Symbol::new(name), Rc::new(transformer))
}

fn from_table(table: &[(&str, Rewrite)]) -> Keywords {
    table.iter().map(|&(name, rewrite)| keyword(name, rewrite)).collect()
}

/// The keywords of `racket/base`, for one `module`.
pub fn base_keywords(module: &Rc<Module>) -> Keywords {
    let mut keywords = from_table(BASE_FORMS);
    keywords.extend(super::tree::LITERAL_PREFIXES.map(|prefix| keyword(prefix, forms::literal)));
    keywords.extend(Struct::exceptions().map(|info| (Symbol::new(&info.name), Rc::new(info) as _)));
    for &(suffix, collector) in loops::COLLECTORS {
        for (stem, is_nested) in [("for", false), ("for*", true)] {
            let rewrite =
                move |form: &Syntax, build: &mut Builder| loops::for_loop(collector, is_nested, form, build);
            keywords.push(keyword(&format!("{stem}{suffix}"), rewrite));
        }
    }
    type Declare = fn(&Module, &Syntax, &mut Builder) -> Result<Syntax>;
    let declarations: [(&str, Declare); 5] = [
        ("require", Module::require),
        ("provide", Module::provide),
        ("module+", |module, form, build| module.declare(false, form, build)),
        ("module", |module, form, build| module.declare(true, form, build)),
        ("module*", |module, form, build| module.declare(true, form, build)),
    ];
    keywords.extend(declarations.map(|(name, declare)| {
        let module = module.clone();
        keyword(name, move |form, build| declare(&module, form, build))
    }));
    keywords
}

/// Those that `racket` adds to `racket/base`.
pub fn further_keywords() -> Keywords {
    from_table(&[MATCH_FORMS, CONTRACT_FORMS].concat())
}

/// What requiring the module `path` binds, besides the keywords that every module has.
pub fn exports(path: &str, place: &Syntax, context: &mut SyntaxContext) -> Result<Exports> {
    let (library, keywords) = match (path, path.strip_prefix("racket/")) {
        ("racket", _) => ("full", further_keywords()),
        ("racket/match", _) => ("match", from_table(MATCH_FORMS)),
        ("racket/contract" | "racket/contract/base", _) => ("contract", from_table(CONTRACT_FORMS)),
        ("rackunit", _) => ("rackunit", from_table(RACKUNIT_FORMS)),
        ("rackunit/text-ui", _) => ("test-runner", Vec::new()),
        ("compatibility/mlist" | "racket/mpair" | "scheme/mpair", _) => ("mlist", Vec::new()),
        (_, Some(name)) if COLLECTIONS.contains(&name) => (name, Vec::new()),
        _ => return not_supported(place, path),
    };
    let mut exports =
        Rc::unwrap_or_clone(context.built_in_exports(&["boxwood", "racket", library], place.span)?);
    exports.extend(keywords.into_iter().map(|(name, transformer)| (name, Binding::Transformer(transformer))));
    Ok(exports)
}
