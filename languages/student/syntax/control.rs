//! Conditionals, sequences, `quote`, and the forms that put off an expression.

use boxwood_frontend::datum::{Datum, DatumKind};
use boxwood_frontend::expand::{Bound, Syntax, SyntaxContext};

use super::shape::{Form, count};
use super::{Result, call, core, fail, is_literal_prefix, not_supported};

pub fn quote(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let datum = form.single(&form.operands, "after quote")?.to_datum()?;
    let mut pending = vec![&datum];
    while let Some(Datum { kind, .. }) = pending.pop() {
        match kind {
            DatumKind::List(_, Some(_)) => return fail(form.whole, "illegal use of `.`"),
            DatumKind::List(items, None) | DatumKind::Vector(items) => pending.extend(items.iter()),
            DatumKind::Symbol(name) if is_literal_prefix(name.as_str()) => {
                return fail(form.whole, not_supported(name.as_str()));
            }
            DatumKind::Labelled(_, inner) => pending.push(inner),
            _ => {}
        }
    }
    core(context, "quote", form.operands, form.whole.span)
}

/// `begin` or `begin0`.
pub fn begin(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let (span, form) = (form.span, Form::new(form)?);
    if form.operands.is_empty() {
        return form.expected(&format!("at least one expression after {}", form.keyword), None);
    }
    core(context, form.name(), form.operands.clone(), span)
}

/// `expression`, checked to give true or false.
fn question(form: &Form, expression: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    if is_surely_boolean(expression, context) {
        return Ok(expression.clone());
    }
    let span = form.whole.span;
    let who = core(context, "quote", [form.keyword.clone()], span)?;
    call(context, "question", [who, expression.clone()], span)
}

fn is_surely_boolean(expression: &Syntax, context: &SyntaxContext) -> bool {
    expression.head().is_some_and(|head| match head.name().unwrap_or_default() {
        "and" | "or" => true,
        name => {
            let is_predicate = name.ends_with('?') || matches!(name, "not" | "=" | "<" | ">" | "<=" | ">=");
            is_predicate && context.binding(head) == Bound::Imported
        }
    })
}

/// `if`, `when` or `unless`, which has a question and so many answers.
fn conditional(form: &Syntax, answers: usize, wanted: &str, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let found = match form.operands.len() {
        0 => return form.expected(wanted, None),
        1 => "only one part".into(),
        given if given <= answers => format!("only {given} parts"),
        given if given > answers + 1 => count(given, "part"),
        _ => {
            let mut operands = form.operands.clone();
            operands[0] = question(&form, &operands[0], context)?;
            return core(context, form.name(), operands, form.whole.span);
        }
    };
    form.refuse(form.whole, format!("expected {wanted}, but found {found}"))
}

pub fn if_form(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    conditional(form, 2, "a question and two answers", context)
}

pub fn one_armed(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    conditional(form, 1, "a question and an answer", context)
}

/// `and` or `or`.
pub fn connective(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    form.check_count(2, None)?;
    let questions = form.operands.iter().map(|operand| question(&form, operand, context));
    let questions = questions.collect::<Result<Vec<_>>>()?;
    core(context, form.name(), questions, form.whole.span)
}

pub fn cond(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    const WANTED: &str = "a clause with a question and an answer";
    let form = Form::new(form)?;
    if form.operands.is_empty() {
        return form.expected("a clause after cond", None);
    }
    let mut clauses = Vec::new();
    for clause in &form.operands {
        let found = match &form.list(Some(clause), WANTED)?[..] {
            [test, answer] => {
                let test = if is_else(test) { test.clone() } else { question(&form, test, context)? };
                clauses.push((clause, test, answer.clone()));
                continue;
            }
            [] => "an empty part".into(),
            [_] => "a clause with only one part".into(),
            parts => format!("a clause with {} parts", parts.len()),
        };
        return form.refuse(clause, format!("expected {WANTED}, but found {found}"));
    }
    let clauses = ending_in_else(&form, clauses, "no-true-question", context)?;
    core(context, "cond", clauses, form.whole.span)
}

pub fn case(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    const WANTED: &str = "a clause with at least one choice (in parentheses) and an answer";
    const CHOICES: &str = "at least one choice (in parentheses)";
    let form = Form::new(form)?;
    let (key, written) = match &form.operands[..] {
        [] => return form.expected("an expression after case", None),
        [_] => return form.expected(&format!("{WANTED} after the expression"), None),
        [key, clauses @ ..] => (key, clauses),
    };
    let mut clauses = Vec::new();
    for clause in written {
        let parts = form.list(Some(clause), WANTED)?;
        let [choices, answers @ ..] = &parts[..] else {
            return form.refuse(clause, format!("expected {WANTED}, but found an empty part"));
        };
        if !is_else(choices) {
            let choices = form.list(Some(choices), CHOICES)?;
            let is_choice =
                |it: &&Syntax| it.name().is_some() || matches!(it.as_atom(), Some(DatumKind::Number(_)));
            let stray = choices.iter().find(|choice| !is_choice(choice));
            if stray.is_some() || choices.is_empty() {
                return form.expected("a symbol (without its quote) or a number as a choice", stray);
            }
        }
        clauses.push((clause, choices.clone(), form.single(answers, "for the answer in the case clause")?));
    }
    let clauses = ending_in_else(&form, clauses, "no-matching-choice", context)?;
    core(context, "case", [key.clone()].into_iter().chain(clauses), form.whole.span)
}

fn is_else(test: &Syntax) -> bool {
    test.name() == Some("else")
}

/// R7RS clauses from each written clause, its test and its answer.
/// Without an `else`, they end by calling `failure`.
fn ending_in_else(
    form: &Form,
    clauses: Vec<(&Syntax, Syntax, Syntax)>,
    failure: &str,
    context: &mut SyntaxContext,
) -> Result<Vec<Syntax>> {
    let (span, mut rewritten) = (form.whole.span, Vec::new());
    let mut clauses = clauses.into_iter().peekable();
    while let Some((clause, test, answer)) = clauses.next() {
        if !is_else(&test) {
            rewritten.push(Syntax::list(vec![test, answer], clause.span));
        } else if clauses.peek().is_none() {
            rewritten.push(core(context, "else", [answer], clause.span)?);
            return Ok(rewritten);
        } else {
            let problem =
                format!("found an else clause that isn't the last clause in its {} expression", form.keyword);
            return form.refuse(clause, problem);
        }
    }
    let failure = call(context, failure, [], span)?;
    rewritten.push(core(context, "else", [failure], span)?);
    Ok(rewritten)
}

/// `delay` or `time`.
pub fn suspended(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let (span, form) = (form.span, Form::new(form)?);
    let expression = form.single(&form.operands, &format!("after {}", form.keyword))?;
    core(context, form.name(), [expression], span)
}

/// `...` and its like, alone or at the head of a form. Only evaluating one is an error.
pub fn template(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let dots = form.head().unwrap_or(form).clone();
    let dots = core(context, "quote", [dots], form.span)?;
    call(context, "unfinished", [dots], form.span)
}
