//! What the keywords and hooks of several languages have in common.

use std::rc::Rc;

use boxwood_frontend::datum::{DatumKind, Symbol};
use boxwood_frontend::expand::{Identifier, Syntax, SyntaxContext, Transformer};
use boxwood_frontend::ir::{Constant, Expr, Kind};
use boxwood_frontend::source::{SourceError, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub type Result<T> = std::result::Result<T, SourceError>;

pub type Rewrite = fn(&Syntax, &mut SyntaxContext) -> Result<Syntax>;

pub fn keywords(table: &[(&str, Rewrite)]) -> Vec<(Symbol, Rc<dyn Transformer>)> {
    table.iter().map(|&(name, rewrite)| (Symbol::new(name), Rc::new(rewrite) as _)).collect()
}

pub fn fail<T>(form: &Syntax, message: impl Into<String>) -> Result<T> {
    Err(SourceError::syntax(form.span, message))
}

/// A use of what `keyword` means in `library`.
pub fn form_of(
    context: &mut SyntaxContext,
    library: &[&str],
    keyword: &str,
    operands: impl IntoIterator<Item = Syntax>,
    span: Span,
) -> Result<Syntax> {
    let keyword = context.introduce(library, keyword, span)?;
    Ok(Syntax::list([keyword].into_iter().chain(operands).collect(), span))
}

/// A call of the procedure `name` of `library`, which no language rewrites.
pub fn call(
    context: &mut SyntaxContext,
    library: &[&str],
    name: &str,
    operands: impl IntoIterator<Item = Syntax>,
    span: Span,
) -> Result<Syntax> {
    let procedure = context.introduce(library, name, span)?;
    context.plain_call([procedure].into_iter().chain(operands).collect(), span)
}

/// The identifier that the program would get by writing `name`.
pub fn written(name: &str, span: Span) -> Syntax {
    Syntax::identifier(Identifier::new(Symbol::new(name)), span)
}

/// The first of `names` that repeats an earlier one.
pub fn duplicate<'s>(names: impl IntoIterator<Item = &'s Syntax>) -> Option<&'s Syntax> {
    let mut seen = FxHashSet::default();
    names.into_iter().find(|name| name.as_identifier().is_some_and(|name| !seen.insert(name)))
}

/// Makes equal string literals one object, as Racket does.
pub fn share_strings(forms: &mut [Expr]) {
    let mut first = FxHashMap::default();
    for form in forms {
        form.walk_mut(&mut |expr| {
            if let Kind::Constant(Constant::Literal(literal)) = &mut expr.kind
                && let DatumKind::String(text) = &literal.datum().kind
            {
                *literal = first.entry(text.clone()).or_insert_with(|| literal.clone()).clone();
            }
        });
    }
}
