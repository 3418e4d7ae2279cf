//! The forms of Advanced Student.
//!
//! Each keyword checks its form as a beginner needs it checked, and then rewrites it to R7RS. No
//! keyword can be rebound and there are no macros, so a form's head tells by its name what the form is.

mod bindings;
mod checks;
mod control;
mod definitions;
mod shape;
mod shared;

use std::rc::Rc;

use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::{Bound, Language, Mode, Syntax, SyntaxContext, Transformer};
use boxwood_frontend::ir::{Expr, Kind};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::reader::Dialect;
use boxwood_frontend::source::Span;

use crate::rewriting::{self, Result, Rewrite, fail};

pub const NAME: &str = "htdp/asl";

/// Holds the R7RS keywords and the procedures that expansions use.
const SUPPORT: &[&str] = &["boxwood", "student", "support"];

/// What the name of each structure type is bound to.
const STRUCTURE_TYPE: &str = "#%structure-type";

/// No variable may have one of these names.
const KEYWORDS: &[(&str, Rewrite)] = &[
    ("define", definitions::misplaced),
    ("define-struct", definitions::misplaced),
    ("local", definitions::local),
    ("lambda", bindings::lambda),
    ("λ", bindings::lambda),
    ("let", bindings::let_form),
    ("let*", bindings::let_form),
    ("letrec", bindings::let_form),
    ("recur", bindings::let_form),
    ("set!", bindings::assignment),
    ("shared", shared::shared),
    ("quote", control::quote),
    ("begin", control::begin),
    ("begin0", control::begin),
    ("if", control::if_form),
    ("when", control::one_armed),
    ("unless", control::one_armed),
    ("cond", control::cond),
    ("case", control::case),
    ("else", |form, _| misused_keyword(form.head().unwrap_or(form))),
    ("and", control::connective),
    ("or", control::connective),
    ("delay", control::suspended),
    ("time", control::suspended),
    ("..", control::template),
    ("...", control::template),
    ("....", control::template),
    (".....", control::template),
    ("......", control::template),
];

/// The other names that no variable may have.
const RESERVED: &[&str] = &["true", "false", "empty", "quasiquote", "unquote", "unquote-splicing"];

/// What Racket's Advanced Student has and ours lacks.
const UNSUPPORTED: &str = "require match define-datatype sleep image=? \
    : -> signature enum mixed predicate combined Any Boolean Char ConsOf EmptyList False Integer ListOf \
    Natural Number Property Rational Real String Symbol True \
    check-property for-all ==> expect expect-member-of expect-range expect-within";

pub struct AdvancedStudent;

impl Language for AdvancedStudent {
    fn name(&self) -> &'static str {
        NAME
    }

    fn libraries(&self) -> &'static [&'static [&'static str]] {
        &[&["boxwood", "student", "base"]]
    }

    fn dialect(&self) -> Dialect {
        crate::racket::EXACT_DIALECT
    }

    fn keywords(&self) -> Vec<(Symbol, Rc<dyn Transformer>)> {
        let types = [STRUCTURE_TYPE, "posn"].map(|name| (name, definitions::called_type as Rewrite));
        let checks = checks::CHECKS.map(|check| (check.name, checks::misplaced as Rewrite));
        rewriting::keywords(&[KEYWORDS, &types, &checks].concat())
    }

    /// The tests come last, wherever they are written.
    fn module_body(&self, forms: Vec<Syntax>, context: &mut SyntaxContext) -> Result<Vec<Syntax>> {
        let (mut body, mut tests, mut names) = (Vec::new(), Vec::new(), definitions::Names::default());
        for form in &forms {
            if let Some(definition) = definitions::parse(form, context)? {
                names.add_top_level(&definition, context)?;
                body.extend(definition.forms);
            } else if let Some(test) = checks::parse(form, context)? {
                tests.push(test);
            } else {
                body.push(call(context, "print-result", [form.clone()], Span::NOWHERE)?);
            }
        }
        body.extend(checks::run(tests, context)?);
        Ok(body)
    }

    fn application(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        let operator = form.head().unwrap_or(form);
        let Some(name) = operator.name().filter(|_| context.binding(operator) == Bound::Nothing) else {
            return Ok(None);
        };
        match unsupported(name) {
            Some(message) => fail(operator, message),
            None if context.mode() == Mode::Interaction => Ok(None),
            None => fail(operator, format!("{name}: this function is not defined")),
        }
    }

    fn variable(&self, name: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        match context.binding(name) {
            Bound::Keyword if name.name().is_some_and(|name| name.bytes().all(|byte| byte == b'.')) => {
                control::template(name, context).map(Some)
            }
            Bound::Keyword => misused_keyword(name),
            _ => Ok(None),
        }
    }

    fn unbound(&self, name: &Syntax) -> Option<String> {
        unsupported(name.name()?).or_else(|| Some(format!("{name}: this variable is not defined")))
    }

    fn expanded(&self, forms: &mut Vec<Expr>, context: &mut SyntaxContext) -> Result<()> {
        checks::remove_unrun(forms);
        rewriting::share_strings(forms);
        // Structures are compared and printed by their fields, as records are not.
        let make_type = context.built_in_value(SUPPORT, "make-structure-type", Span::NOWHERE)?;
        for form in forms {
            form.walk_mut(&mut |expr| {
                if let Kind::PrimitiveCall(Primitive::MakeRecordType, operands) = &mut expr.kind {
                    expr.kind = Kind::Call(Box::new(make_type.clone()), std::mem::take(operands));
                }
            });
        }
        Ok(())
    }
}

fn is_keyword(form: &Syntax) -> bool {
    form.name()
        .is_some_and(|name| RESERVED.contains(&name) || KEYWORDS.iter().any(|(keyword, _)| *keyword == name))
}

/// The reader gives a literal such as `#&1` or `#hash()` as a list that starts with such a name.
fn is_literal_prefix(name: &str) -> bool {
    crate::racket::LITERAL_PREFIXES.contains(&name)
}

fn unsupported(name: &str) -> Option<String> {
    let is_lacking = is_literal_prefix(name) || UNSUPPORTED.split(' ').any(|lacking| lacking == name);
    is_lacking.then(|| not_supported(name))
}

fn not_supported(name: &str) -> String {
    format!("{name}: not supported by boxwood's Advanced Student language")
}

fn misused_keyword<T>(name: &Syntax) -> Result<T> {
    let problem = if name.name() == Some("else") {
        "not allowed here, because this is not a question in a clause".into()
    } else if is_keyword(name) || checks::CHECKS.iter().any(|check| name.name() == Some(check.name)) {
        format!("expected an open parenthesis before {name}, but found none")
    } else {
        format!("structure type; do you mean make-{name}")
    };
    fail(name, format!("{name}: {problem}"))
}

/// A use of the R7RS `keyword`.
fn core(
    context: &mut SyntaxContext,
    keyword: &str,
    operands: impl IntoIterator<Item = Syntax>,
    span: Span,
) -> Result<Syntax> {
    rewriting::form_of(context, SUPPORT, keyword, operands, span)
}

fn call(
    context: &mut SyntaxContext,
    name: &str,
    operands: impl IntoIterator<Item = Syntax>,
    span: Span,
) -> Result<Syntax> {
    rewriting::call(context, SUPPORT, name, operands, span)
}
