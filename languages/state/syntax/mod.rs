//! The forms of `#lang state`.
//!
//! Its keywords only leave marks in the tree. Once every name is resolved, [`sharing`] finds the
//! variables that may have two names, and [`references`] puts those in boxes.

mod references;
mod sharing;

use std::rc::Rc;

use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::{Bound, Language, Mode, Syntax, SyntaxContext, Transformer};
use boxwood_frontend::ir::Expr;
use boxwood_frontend::reader::Dialect;
use boxwood_frontend::source::Span;

use crate::rewriting::{Result, call, fail, form_of, keywords};

const LIBRARY: &[&str] = &["boxwood", "state", "base"];

/// `(alias-of variable)` is the value of an alias binding.
const ALIAS_OF: &str = "alias-of";
/// `(alias-parameters parameter ... body)` is the body of a procedure that has some.
const ALIAS_PARAMETERS: &str = "alias-parameters";
/// `(computed operand)` keeps `(begin x)` or the like from being taken for the variable that it expands to.
const COMPUTED: &str = "computed";
/// `(assignment variable value)`
const ASSIGNMENT: &str = "assignment";

/// A mask has a bit for each parameter, and must be a fixnum.
const MASK_BITS: usize = 60;

pub struct State;

impl Language for State {
    fn name(&self) -> &'static str {
        "state"
    }

    fn libraries(&self) -> &'static [&'static [&'static str]] {
        &[LIBRARY]
    }

    fn dialect(&self) -> Dialect {
        crate::racket::DIALECT
    }

    fn keywords(&self) -> Vec<(Symbol, Rc<dyn Transformer>)> {
        keywords(&[
            ("alias", misplaced_alias),
            ("change", change),
            ("define", define),
            ("lambda", lambda),
            ("λ", lambda),
            ("let", |form, context| let_form("let", form, context)),
            ("let*", |form, context| let_form("let*", form, context)),
        ])
    }

    fn top_level_expression(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        call(context, LIBRARY, "print-result", [form.clone()], Span::NOWHERE).map(Some)
    }

    fn application(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
        let mut items = form.parts().0.into_owned();
        for operand in &mut items[1..] {
            *operand = marked_operand(operand, context)?;
        }
        context.plain_call(items, form.span).map(Some)
    }

    fn unbound(&self, name: &Syntax) -> Option<String> {
        Some(format!("unbound variable {name}"))
    }

    /// A later input may give any of them a second name.
    fn boxes_globals(&self) -> bool {
        true
    }

    fn expanded(&self, forms: &mut Vec<Expr>, context: &mut SyntaxContext) -> Result<()> {
        let is_open = context.mode() == Mode::Interaction;
        let sharing = sharing::analyse(forms, context.tables(), is_open);
        references::rewrite(forms, &sharing, context)
    }
}

fn marked_operand(operand: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    match operand.head().map(|head| context.binding(head)) {
        Some(Bound::Keyword) => call(context, LIBRARY, COMPUTED, [operand.clone()], operand.span),
        _ => Ok(operand.clone()),
    }
}

fn misplaced_alias(form: &Syntax, _: &mut SyntaxContext) -> Result<Syntax> {
    fail(
        form,
        "alias: expected (alias name) as a parameter, or (alias name variable) as a binding of let or let*",
    )
}

fn change(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let items = form.items();
    let Some([_, name, value]) = items.as_deref() else {
        return fail(form, format!("change: expected (change variable expression), found {form}"));
    };
    check_variable("change", name, context)?;
    call(context, LIBRARY, ASSIGNMENT, [name.clone(), value.clone()], form.span)
}

/// An unbound name passes, and is reported like any other when it is expanded.
fn check_variable(who: &str, name: &Syntax, context: &SyntaxContext) -> Result<()> {
    match context.binding(name) {
        _ if name.as_identifier().is_none() => {
            fail(name, format!("{who}: expected a variable, found {name}"))
        }
        Bound::Keyword => fail(name, format!("{who}: {name} is a keyword, not a variable")),
        Bound::Imported => fail(name, format!("{who}: {name} is built in, not a variable of the program")),
        _ => Ok(()),
    }
}

fn define(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    match form.items().as_deref() {
        Some([_, header, ..]) if header.head().is_some() => procedure("define", 1, form, context),
        _ => renamed("define", form, context),
    }
}

fn lambda(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    procedure("lambda", 0, form, context)
}

/// `form` with the R7RS `keyword` at its head.
fn renamed(keyword: &str, form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let (mut items, tail) = (form.parts().0.into_owned(), form.parts().1.cloned());
    items[0] = context.introduce(LIBRARY, keyword, form.span)?;
    Ok(Syntax::dotted(items, tail, form.span))
}

/// A `lambda` or a `define`, whose parameters start at `first` in its second item.
fn procedure(keyword: &str, first: usize, form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let items = form.items();
    let Some([_, header, body @ ..]) = items.as_deref() else { return renamed(keyword, form, context) };
    let (parameters, rest) = header.parts();
    let (mut names, mut aliases) = (parameters.to_vec(), Vec::new());
    for (position, parameter) in names[first..].iter_mut().enumerate() {
        if parameter.head().and_then(Syntax::name) != Some("alias") {
            continue;
        }
        let name = match parameter.items().as_deref() {
            Some([_, name]) if name.as_identifier().is_some() => name.clone(),
            _ => {
                return fail(
                    parameter,
                    format!("alias: expected the parameter (alias name), found {parameter}"),
                );
            }
        };
        aliases.push((position, name.clone()));
        *parameter = name;
    }
    let header = Syntax::dotted(names, rest.cloned(), header.span);
    let body = marked_body(aliases, body, form, context)?;
    form_of(context, LIBRARY, keyword, [header].into_iter().chain(body), form.span)
}

/// The body of a procedure whose alias parameters, with their positions, are `aliases`.
fn marked_body(
    aliases: Vec<(usize, Syntax)>,
    body: &[Syntax],
    form: &Syntax,
    context: &mut SyntaxContext,
) -> Result<Vec<Syntax>> {
    if aliases.is_empty() || body.is_empty() {
        return Ok(body.to_vec());
    }
    if let Some((_, name)) = aliases.iter().find(|(position, _)| *position >= MASK_BITS) {
        return fail(name, format!("alias: only the first {MASK_BITS} parameters can be aliases"));
    }
    let no_bindings = Syntax::list(Vec::new(), form.span);
    let body = form_of(context, LIBRARY, "let", [no_bindings].into_iter().chain(body.to_vec()), form.span)?;
    let names = aliases.into_iter().map(|(_, name)| name);
    Ok(vec![call(context, LIBRARY, ALIAS_PARAMETERS, names.chain([body]), form.span)?])
}

fn let_form(keyword: &str, form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let items = form.items().unwrap_or_default();
    let (label, bindings, body) = match &*items {
        [_, label, bindings, body @ ..] if label.as_identifier().is_some() => (Some(label), bindings, body),
        [_, bindings, body @ ..] => (None, bindings, body),
        _ => return renamed(keyword, form, context),
    };
    let Some(mut rewritten) = bindings.items().map(|items| items.to_vec()) else {
        return renamed(keyword, form, context);
    };
    let mut parameters = Vec::new();
    for (position, binding) in rewritten.iter_mut().enumerate() {
        let parts = binding.items().unwrap_or_default().into_owned();
        let [alias, name, variable] = &parts[..] else { continue };
        if alias.name() != Some("alias") {
            continue;
        }
        let value = if label.is_some() {
            parameters.push((position, name.clone()));
            marked_operand(variable, context)?
        } else if variable.as_identifier().is_none() {
            return fail(variable, format!("alias: expected a variable, found {variable}"));
        } else {
            call(context, LIBRARY, ALIAS_OF, [variable.clone()], variable.span)?
        };
        *binding = Syntax::list(vec![name.clone(), value], binding.span);
    }
    let body = marked_body(parameters, body, form, context)?;
    let operands = label.cloned().into_iter().chain([Syntax::list(rewritten, bindings.span)]).chain(body);
    form_of(context, LIBRARY, keyword, operands, form.span)
}
