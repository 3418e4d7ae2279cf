//! The core forms whose rules differ from those of R7RS.

use boxwood_frontend::datum::DatumKind;
use boxwood_frontend::expand::{Bound, Mode, Syntax};

use super::Result;
use super::template::{
    Builder, bad_syntax, duplicate, fail, is_name, items, not_supported, operands, refuse,
};

pub fn conditional(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    match &operands(form)?[..] {
        [test, consequent, alternative] => build.fill("(if $0 $1 $2)", &[test, consequent, alternative]),
        [_, _] => refuse(form, form, "missing an \"else\" expression"),
        _ => bad_syntax(form),
    }
}

/// `when` or `unless`, whose bodies may hold definitions.
pub fn one_armed(keyword: &str, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let [test, _, ..] = &operands[..] else { return bad_syntax(form) };
    let (keyword, body) = (build.fresh(keyword)?, build.list(&operands[1..]));
    build.fill("($0 $1 (let () $2...))", &[&keyword, test, &body])
}

pub fn cond(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let (written, mut clauses) = (operands(form)?, Vec::new());
    for (index, clause) in written.iter().enumerate() {
        let parts = clause.items().unwrap_or_default();
        let Some((test, body)) = parts.split_first() else {
            return refuse(form, clause, "bad syntax (clause is not a test-value pair)");
        };
        if index + 1 < written.len() && build.means(test, "else")? {
            return refuse(form, clause, "bad syntax (`else' clause must be last)");
        }
        clauses.push(match body {
            [first, ..] if !build.means(first, "=>")? => with_scope(test, body, clause, build)?,
            _ => clause.clone(),
        });
    }
    build.fill("(cond $0...)", &[&build.list(clauses)])
}

fn with_scope(test: &Syntax, body: &[Syntax], clause: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let body = build.fill("(let () $0...)", &[&build.list(body)])?;
    Ok(Syntax::list(vec![test.clone(), body], clause.span))
}

/// Compares with `equal?`, which the core form does well enough for all but strings and structures.
pub fn case(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let Some((value, written)) = operands.split_first() else { return bad_syntax(form) };
    let is_plain = |datum: &Syntax| {
        datum.name().is_some() || datum.as_atom().is_some_and(|atom| !matches!(atom, DatumKind::String(_)))
    };
    let (key, mut all_plain) = (build.fresh("key")?, true);
    let (mut plain, mut general) = (Vec::new(), Vec::new());
    for clause in written {
        let parts = items(form, clause)?;
        let [data, _, ..] = &parts[..] else {
            return refuse(form, clause, "bad syntax (missing expression after datum sequence)");
        };
        let test = match data.items() {
            Some(each) => {
                all_plain &= each.iter().all(is_plain);
                build.fill("(%member $0 '$1)", &[&key, data])?
            }
            None if build.means(data, "else")? => data.clone(),
            None => return refuse(form, data, "bad syntax (not a datum sequence)"),
        };
        plain.push(with_scope(data, &parts[1..], clause, build)?);
        general.push(with_scope(&test, &parts[1..], clause, build)?);
    }
    match all_plain {
        true => build.fill("(case $0 $1...)", &[value, &build.list(plain)]),
        false => build.fill("(let (($0 $1)) (cond $2...))", &[&key, value, &build.list(general)]),
    }
}

/// `let`, `let*` or `letrec`.
pub fn binding(keyword: &str, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let is_named = keyword == "let" && operands.first().is_some_and(is_name);
    let [bindings, _, ..] = &operands[usize::from(is_named)..] else {
        return refuse(form, form, "bad syntax (missing binding pairs or body)");
    };
    let mut names = Vec::new();
    for binding in items(form, bindings)? {
        match binding.items().as_deref() {
            Some([name, _]) if is_name(name) => names.push(name.clone()),
            Some([name, _]) => return refuse(form, name, "bad syntax (not an identifier)"),
            _ => {
                return refuse(form, &binding, "bad syntax (not an identifier and expression for a binding)");
            }
        }
    }
    if let Some(name) = duplicate(&names).filter(|_| keyword != "let*") {
        return refuse(form, name, "duplicate identifier");
    }
    let keyword = build.fresh(keyword)?;
    build.fill("($0 $1...)", &[&keyword, &build.list(operands)])
}

/// The `let` puts off the checks until every definition around the form is known.
pub fn assignment(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    match &operands(form)?[..] {
        [name, value] if is_name(name) => {
            build.fill("(let () ($0 $1 $2))", &[&build.written("#%set!"), name, value])
        }
        [name, _] => refuse(form, name, "not an identifier"),
        _ => bad_syntax(form),
    }
}

pub fn checked_assignment(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [name, value] = &operands(form)?[..] else { return bad_syntax(form) };
    let problem = match build.context.binding(name) {
        Bound::Nothing if build.context.mode() != Mode::Interaction => "unbound identifier",
        Bound::Imported => "cannot mutate module-required identifier",
        Bound::Keyword => "cannot mutate syntax identifier",
        _ => return build.fill("(set! $0 $1)", &[name, value]),
    };
    fail(name, format!("set!: {problem}"))
}

/// Refuses a second definition of `name` in one body or module.
pub fn check_first_definition(name: &Syntax, build: &Builder) -> Result<()> {
    let context = &build.context;
    match name.as_identifier().is_some_and(|name| context.is_defined_here(name)) {
        true if !context.is_top_level() => fail(name, "define-values: duplicate binding name"),
        true if context.mode() != Mode::Interaction => fail(name, "module: identifier already defined"),
        _ => Ok(()),
    }
}

pub fn define_values(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [names, value] = &operands(form)?[..] else { return bad_syntax(form) };
    let each = items(form, names)?;
    if let Some(name) = duplicate(&each) {
        return refuse(form, name, "duplicate binding name");
    }
    each.iter().try_for_each(|name| check_first_definition(name, build))?;
    build.fill("(define-values $0 $1)", &[names, value])
}

pub fn define_syntax(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    if let [name, transformer] = &operands[..]
        && is_name(name)
        && build.means(transformer.head().unwrap_or(transformer), "syntax-rules")?
    {
        check_first_definition(name, build)?;
        return build.fill("(define-syntax $0 $1)", &[name, transformer]);
    }
    match operands.len() {
        0 | 1 => bad_syntax(form),
        _ => not_supported(form, "define-syntax with a transformer other than syntax-rules"),
    }
}

/// A box, a prefab struct, a hash table or a regular expression, as the reader gives it.
pub fn literal(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    build.fill("'$0", &[form])
}
