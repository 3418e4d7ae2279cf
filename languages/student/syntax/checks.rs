//! `check-expect` and its relatives. As with Racket, a program runs them only when it is tested.

use boxwood_frontend::datum::{Datum, DatumKind};
use boxwood_frontend::expand::{Mode, Syntax, SyntaxContext};
use boxwood_frontend::ir::Expr;
use boxwood_frontend::source::Span;

use super::shape::Form;
use super::{Result, core};
use crate::rewriting::call;

/// Has a procedure with each check's name, which takes a thunk for each of its operands.
const LIBRARY: &[&str] = &["boxwood", "student", "checks"];

#[derive(Clone, Copy)]
pub struct Check {
    pub name: &'static str,
    least: usize,
    most: Option<usize>,
}

pub const CHECKS: [Check; 7] = [
    Check { name: "check-expect", least: 2, most: Some(2) },
    Check { name: "check-random", least: 2, most: Some(2) },
    Check { name: "check-satisfied", least: 2, most: Some(2) },
    Check { name: "check-within", least: 3, most: Some(3) },
    Check { name: "check-range", least: 3, most: Some(3) },
    Check { name: "check-error", least: 1, most: Some(2) },
    Check { name: "check-member-of", least: 2, most: None },
];

pub fn find(name: &Syntax) -> Option<Check> {
    CHECKS.into_iter().find(|check| name.name() == Some(check.name))
}

pub fn misplaced(form: &Syntax, _: &mut SyntaxContext) -> Result<Syntax> {
    Form::new(form)?.refuse(form, "found a test that is not at the top level")
}

/// An expression that runs `form`, if that is a check.
pub fn parse(form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Syntax>> {
    let Some(check) = form.head().and_then(find) else { return Ok(None) };
    let (span, form) = (form.span, Form::new(form)?);
    form.check_count(check.least, check.most)?;
    if context.mode() == Mode::Run {
        // A `lambda` alone, for `remove_unrun` to find once its faults have been reported.
        let operands = core(context, "begin", form.operands, span)?;
        return thunk(context, operands, span).map(Some);
    }
    let text = |text: String| Syntax::atom(Datum { kind: DatumKind::String(text.into()), span });
    let place = context.tables().sources.locate(span).map_or(String::new(), |place| {
        format!("in {}, line {}, column {}", place.file, place.line, place.column - 1)
    });
    let mut operands = vec![text(place)];
    if check.name == "check-satisfied" {
        operands.push(text(form.operands[1].name().unwrap_or("unknown name").into()));
    }
    for operand in form.operands {
        operands.push(thunk(context, operand, span)?);
    }
    call(context, LIBRARY, check.name, operands, span).map(Some)
}

fn thunk(context: &mut SyntaxContext, body: Syntax, span: Span) -> Result<Syntax> {
    core(context, "lambda", [Syntax::list(Vec::new(), span), body], span)
}

/// The forms that end a program whose checks are `tests`.
pub fn run(mut tests: Vec<Syntax>, context: &mut SyntaxContext) -> Result<Vec<Syntax>> {
    match context.mode() {
        _ if tests.is_empty() => {}
        Mode::Run => {}
        Mode::Test => tests.push(call(context, LIBRARY, "report-and-exit", [], Span::NOWHERE)?),
        Mode::Interaction => tests.push(call(context, LIBRARY, "report", [], Span::NOWHERE)?),
    }
    Ok(tests)
}

pub fn remove_unrun(forms: &mut Vec<Expr>) {
    forms.retain(|form| form.as_lambda().is_none());
    if forms.is_empty() {
        forms.push(Expr::unspecified(Span::NOWHERE));
    }
}
