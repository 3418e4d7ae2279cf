//! `match` and its relatives, as nested tests that try each clause in turn.
//!
//! A failure is a call of a local procedure of no arguments, which the optimiser turns into a jump.

use boxwood_frontend::datum::DatumKind;
use boxwood_frontend::expand::Syntax;

use super::Result;
use super::forms::check_first_definition;
use super::patterns::{Element, Links, Parser, Pattern, Repetition};
use super::procedures::{define_procedure, split_header};
use super::structs::Struct;
use super::template::{Builder, bad_syntax, items, keyword, operands, refuse};

pub fn match_one(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [value, clauses @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    dispatch(form, std::slice::from_ref(value), clauses, false, build)
}

pub fn match_several(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [values, clauses @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    dispatch(form, &items(form, values)?, clauses, true, build)
}

/// `match-lambda` or `match-lambda*`. In `template`, `$0` is what gets matched.
pub fn match_lambda(template: &str, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let argument = [build.fresh("argument")?];
    let body = dispatch(form, &argument, &operands(form)?, false, build)?;
    build.fill(template, &[&argument[0], &body])
}

pub fn define_match(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [header, clauses @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    let (mut head, mut arguments) = (header.clone(), Vec::new());
    while arguments.is_empty() || head.name().is_none() {
        let parameters;
        (head, parameters) = split_header(form, &head)?;
        let names = parameters.fixed.into_iter().map(|parameter| parameter.name).chain(parameters.rest);
        arguments.push(Vec::from_iter(names));
    }
    arguments.reverse();
    let body = dispatch(form, &arguments.concat(), clauses, true, build)?;
    define_procedure(form, header, &[body], build)
}

/// `match-let`, or `match-let*` if the bindings are made `in_turn`.
pub fn match_let(in_turn: bool, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [bindings, body @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    let (mut patterns, mut values) = (Vec::new(), Vec::new());
    for binding in items(form, bindings)? {
        let [pattern, value] = &items(form, &binding)?[..] else {
            return refuse(form, &binding, "bad syntax");
        };
        patterns.push(pattern.clone());
        values.push(value.clone());
    }
    let mut result = build.fill("(let () $0...)", &[&build.list(body)])?;
    let size = if in_turn { 1 } else { patterns.len().max(1) };
    for (patterns, values) in patterns.chunks(size).zip(values.chunks(size)).rev() {
        result = dispatch(form, values, &[build.list([build.list(patterns), result])], true, build)?;
    }
    Ok(result)
}

pub fn match_define(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [pattern, value] = &operands(form)?[..] else { return bad_syntax(form) };
    let mut parser = Parser::new(build);
    parser.pattern(pattern)?;
    let variables = parser.variables;
    variables.iter().try_for_each(|name| check_first_definition(name, build))?;
    let variables = build.list(variables);
    let clause = build.fill("($0 (values $1...))", &[pattern, &variables])?;
    let value = dispatch(form, std::slice::from_ref(value), &[clause], false, build)?;
    build.fill("(define-values $0 $1)", &[&variables, &value])
}

/// rackunit's `check-match`.
pub fn check_match(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [value, pattern, tests @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    let held = [build.fresh("value")?];
    let clauses =
        [build.fill("($0 (and $1...))", &[pattern, &build.list(tests)])?, build.fill("(_ #f)", &[])?];
    let test = dispatch(form, &held, &clauses, false, build)?;
    let check = build.context.introduce(super::TESTING, "check-matched", build.span)?;
    let call = build.fill("(let (($0 $1)) ($2 $0 '$3 $4))", &[&held[0], value, &check, pattern, &test])?;
    super::located_check("check-match", &call, build)
}

/// With `are_lists`, each clause starts with a list of patterns, one for each of the `values`.
fn dispatch(
    form: &Syntax,
    values: &[Syntax],
    clauses: &[Syntax],
    are_lists: bool,
    build: &mut Builder,
) -> Result<Syntax> {
    let held = build.temporaries("value", values.len())?;
    let subject = match &held[..] {
        [only] => only.clone(),
        all => build.fill("(list $0...)", &[&build.list(all)])?,
    };
    let mut result = build.fill("(match-failure '$0 $1)", &[form.head().unwrap_or(form), &subject])?;
    for clause in clauses.iter().rev() {
        let parts = items(form, clause)?;
        let Some((head, body)) = parts.split_first() else { return refuse(form, clause, "bad syntax") };
        let written = if are_lists { items(form, head)? } else { vec![head.clone()] };
        if written.len() != held.len() {
            let counts = format!("expected {} and got {}", held.len(), written.len());
            return refuse(form, clause, &format!("wrong number of match clauses, {counts}"));
        }
        let mut parser = Parser::new(build);
        let patterns = written.iter().map(|pattern| parser.pattern(pattern)).collect::<Result<Vec<_>>>()?;
        let next = build.fresh("next")?;
        let mut attempt = clause_body(form, clause, body, &next, build)?;
        for (pattern, value) in patterns.iter().zip(&held).rev() {
            attempt = compile(pattern, value, &attempt, &next, build)?;
        }
        result = with_failure(&next, &result, &attempt, build)?;
    }
    // `values` keeps a procedure from being named after its temporary.
    let values =
        values.iter().map(|value| build.fill("(values $0)", &[value])).collect::<Result<Vec<_>>>()?;
    build.fill("(let $0 $1)", &[&build.bindings(&held, &values), &result])
}

fn clause_body(
    form: &Syntax,
    clause: &Syntax,
    body: &[Syntax],
    next: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    match body {
        [option, test, body @ ..] if keyword(option) == Some("#:when") && !body.is_empty() => {
            build.fill("(if $0 (let () $1...) ($2))", &[test, &build.list(body), next])
        }
        [option, body @ ..] if option.head().and_then(Syntax::name) == Some("=>") => {
            let [name] = &operands(option)?[..] else { return refuse(form, option, "bad syntax") };
            build.fill("(let (($0 $1)) $2...)", &[name, next, &build.list(body)])
        }
        [] => refuse(form, clause, "expected at least one expression on the right-hand side"),
        _ => build.fill("(let () $0...)", &[&build.list(body)]),
    }
}

fn with_failure(name: &Syntax, failure: &Syntax, attempt: &Syntax, build: &mut Builder) -> Result<Syntax> {
    build.fill("(let (($0 (lambda () $1))) $2)", &[name, failure, attempt])
}

/// Matches the variable `value`, then evaluates `success`, which it holds once, or calls `fail`.
fn compile(
    pattern: &Pattern,
    value: &Syntax,
    success: &Syntax,
    fail: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    match pattern {
        Pattern::Any => Ok(success.clone()),
        Pattern::Variable(name) => build.fill("(let (($0 $1)) $2)", &[name, value, success]),
        Pattern::Equal(other) => {
            let same = build.fresh(if is_unique(other) { "eq?" } else { "equal?" })?;
            build.fill("(if ($0 $1 $2) $3 ($4))", &[&same, value, other, success, fail])
        }
        Pattern::Test(test) => build.fill("(if ($0 $1) $2 ($3))", &[test, value, success, fail]),
        Pattern::Apply(procedure, inner) => {
            part(inner, &build.list([procedure.clone(), value.clone()]), success, fail, build)
        }
        Pattern::All(all) => {
            all.iter().try_rfold(success.clone(), |rest, each| compile(each, value, &rest, fail, build))
        }
        Pattern::Either(alternatives, variables) => {
            let (matched, variables) = (build.fresh("matched")?, build.list(&variables[..]));
            let (join, mut result) =
                (build.fill("($0 $1...)", &[&matched, &variables])?, build.list([fail.clone()]));
            for alternative in alternatives.iter().rev() {
                let next = build.fresh("next")?;
                let attempt = compile(alternative, value, &join, &next, build)?;
                result = with_failure(&next, &result, &attempt, build)?;
            }
            build.fill("(let (($0 (lambda $1 $2))) $3)", &[&matched, &variables, success, &result])
        }
        Pattern::Not(inner) => {
            let differs = build.fresh("differs")?;
            let attempt = compile(inner, value, &build.list([fail.clone()]), &differs, build)?;
            with_failure(&differs, success, &attempt, build)
        }
        Pattern::Chain(links, elements, tail) => chain(*links, elements, tail, value, success, fail, build),
        Pattern::Struct(info, fields) => {
            // A macro in `(? macro)` is handed `value` and may assign it, so the fields are read from a copy.
            let (object, mut result) = (build.fresh("object")?, success.clone());
            for (index, field) in fields.iter().enumerate().rev() {
                result = part(field, &Struct::field(&object, index, build)?, &result, fail, build)?;
            }
            let test = info.test(&object, build)?;
            build.fill("(let (($0 $1)) (if $2 $3 ($4)))", &[&object, value, &test, &result, fail])
        }
    }
}

/// As [`compile`], for the value of any expression.
fn part(
    pattern: &Pattern,
    source: &Syntax,
    success: &Syntax,
    fail: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    let (held, rest) = match pattern {
        Pattern::Variable(name) => (name.clone(), success.clone()),
        _ => {
            let held = build.fresh("part")?;
            (held.clone(), compile(pattern, &held, success, fail, build)?)
        }
    };
    build.fill("(let (($0 $1)) $2)", &[&held, source, &rest])
}

/// Whether `expression` quotes a datum that is `equal?` to nothing but itself.
fn is_unique(expression: &Syntax) -> bool {
    let items = expression.items().unwrap_or_default();
    let [quote, datum] = &*items else { return false };
    quote.name() == Some("quote")
        && (datum.name().is_some()
            || datum.items().is_some_and(|items| items.is_empty())
            || matches!(datum.as_atom(), Some(DatumKind::Boolean(_) | DatumKind::Char(_))))
}

fn chain(
    links: Links,
    elements: &[Element],
    tail: &Pattern,
    value: &Syntax,
    success: &Syntax,
    fail: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    let [is_pair, first, rest] = links.map(|name| build.fresh(name));
    let (is_pair, first, rest) = (is_pair?, first?, rest?);
    // Before each element, and before the tail: what is left of the list, and what a failure calls.
    let mut states = vec![(value.clone(), fail.clone())];
    for element in elements {
        let fail = match element {
            Element::One(_) => states[states.len() - 1].1.clone(),
            Element::Many(_) => build.fresh("give-back")?,
        };
        states.push((build.fresh("rest")?, fail));
    }
    let (last, last_fail) = &states[elements.len()];
    let mut result = compile(tail, last, success, last_fail, build)?;
    for (index, element) in elements.iter().enumerate().rev() {
        let ((list, fail), (remainder, give_back)) = (&states[index], &states[index + 1]);
        let accessors = [&is_pair, &first, &rest];
        result = match element {
            Element::One(pattern) => {
                let onwards = build.fill("(let (($0 ($1 $2))) $3)", &[remainder, &rest, list, &result])?;
                next_item(pattern, accessors, list, &onwards, fail, build)?
            }
            Element::Many(many) => {
                // At the end of a plain list, a shorter repetition can do no better.
                let is_last =
                    index + 1 == elements.len() && matches!(tail, Pattern::Equal(end) if is_unique(end));
                let place = Place { list, fail, remainder, give_back, is_last };
                repetition(many, accessors, &place, &result, build)?
            }
        };
    }
    Ok(result)
}

fn next_item(
    pattern: &Pattern,
    [is_pair, first, _]: [&Syntax; 3],
    list: &Syntax,
    success: &Syntax,
    fail: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    let attempt = part(pattern, &build.list([first.clone(), list.clone()]), success, fail, build)?;
    build.fill("(if ($0 $1) $2 ($3))", &[is_pair, list, &attempt, fail])
}

/// The variables around a repetition: two that it is given, and two that it binds for what follows.
struct Place<'s> {
    list: &'s Syntax,
    fail: &'s Syntax,
    remainder: &'s Syntax,
    give_back: &'s Syntax,
    is_last: bool,
}

/// Takes as many items as match, and gives them back one by one for as long as `success` fails.
fn repetition(
    Repetition { pattern, least, variables }: &Repetition,
    accessors: [&Syntax; 3],
    &Place { list, fail, remainder, give_back, is_last }: &Place,
    success: &Syntax,
    build: &mut Builder,
) -> Result<Syntax> {
    let (again, count, stop) = (build.fresh("again")?, build.fresh("count")?, build.fresh("stop")?);
    let seen = build.temporaries("seen", variables.len())?;
    let (mut longer, mut finished, mut empty) = (Vec::new(), Vec::new(), Vec::new());
    for (variable, seen) in variables.iter().zip(&seen) {
        longer.push(build.fill("(cons $0 $1)", &[variable, seen])?);
        finished.push(build.fill("(reverse $0)", &[seen])?);
        empty.push(build.fill("'()", &[])?);
    }
    let parts =
        [&again, accessors[2], remainder, &count, if is_last { fail } else { &stop }, &build.list(longer)];
    let repeat = build.fill("($0 ($1 $2) (+ $3 1) $4 $5...)", &parts)?;
    let attempt = next_item(pattern, accessors, remainder, &repeat, &stop, build)?;
    let parts = [&count, &build.number(*least), give_back, &build.bindings(variables, &finished), success];
    let stopped = build.fill("(if (< $0 $1) ($2) (let $3 $4))", &parts)?;
    let turn = with_failure(&stop, &stopped, &attempt, build)?;
    let parts = [&again, remainder, list, &count, give_back, fail, &build.bindings(&seen, &empty), &turn];
    build.fill("(let $0 (($1 $2) ($3 0) ($4 $5) $6...) $7)", &parts)
}
