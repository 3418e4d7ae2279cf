//! `lambda` and `define` with optional and keyword parameters, and calls with keywords.
//!
//! A call with keywords passes them in one record, ahead of the other arguments.

use boxwood_frontend::expand::Syntax;

use super::Result;
use super::forms::check_first_definition;
use super::template::{Builder, bad_syntax, duplicate, fail, is_name, keyword, operands, refuse};

/// Each optional parameter adds a clause that repeats the defaults after it.
const MOST_OPTIONAL: usize = 64;

pub struct Parameter {
    pub name: Syntax,
    keyword: Option<Syntax>,
    default: Option<Syntax>,
}

pub struct Parameters {
    pub fixed: Vec<Parameter>,
    pub rest: Option<Syntax>,
}

impl Parameters {
    pub fn parse(form: &Syntax, list: &Syntax) -> Result<Parameters> {
        const EXPECTED: &str = "not an identifier, identifier with default, or keyword";
        let (written, rest) = list.parts();
        let (mut fixed, mut written, mut optional) = (Vec::new(), written.iter(), 0);
        while let Some(first) = written.next() {
            let keyword = keyword(first).map(|_| first.clone());
            let Some(item) = (if keyword.is_some() { written.next() } else { Some(first) }) else {
                return refuse(form, first, "missing argument identifier after keyword");
            };
            let (name, default) = match item.items().as_deref() {
                None if is_name(item) => (item.clone(), None),
                Some([name, default]) if is_name(name) => (name.clone(), Some(default.clone())),
                _ => return refuse(form, item, EXPECTED),
            };
            match (&keyword, &default) {
                (None, None) if optional > 0 => {
                    return refuse(form, item, "default-value expression missing");
                }
                (None, Some(_)) if optional == MOST_OPTIONAL => {
                    return refuse(form, item, "too many optional arguments");
                }
                (None, Some(_)) => optional += 1,
                _ => {}
            }
            fixed.push(Parameter { name, keyword, default });
        }
        if let Some(rest) = rest.filter(|rest| !is_name(rest)) {
            return refuse(form, rest, EXPECTED);
        }
        if let Some(name) = duplicate(fixed.iter().map(|parameter| &parameter.name).chain(rest)) {
            let is_lambda = matches!(form.head().and_then(Syntax::name), Some("lambda" | "λ"));
            let noun = if is_lambda { "name" } else { "identifier" };
            return refuse(form, name, &format!("duplicate argument {noun}"));
        }
        Ok(Parameters { fixed, rest: rest.cloned() })
    }

    fn is_plain(&self) -> bool {
        self.fixed.iter().all(|parameter| parameter.keyword.is_none() && parameter.default.is_none())
    }

    fn names(&self) -> Vec<Syntax> {
        self.fixed.iter().map(|parameter| parameter.name.clone()).collect()
    }

    /// `name` is for messages.
    fn procedure(&self, name: &str, body: &[Syntax], build: &mut Builder) -> Result<Syntax> {
        let (name, body) = (build.fresh(name)?, build.list(body));
        if self.is_plain() {
            let list = Syntax::dotted(self.names(), self.rest.clone(), build.span);
            build.fill("(lambda $0 $1...)", &[&list, &body])
        } else if self.fixed.iter().all(|parameter| parameter.keyword.is_none()) {
            self.with_optionals(&name, &body, build)
        } else {
            self.with_keywords(&name, &body, build)
        }
    }

    fn with_optionals(&self, name: &Syntax, body: &Syntax, build: &mut Builder) -> Result<Syntax> {
        let names = self.names();
        let defaults = Vec::from_iter(self.fixed.iter().filter_map(|parameter| parameter.default.clone()));
        let required = names.len() - defaults.len();
        let all = build.list(Vec::from_iter(names.iter().chain(&self.rest).cloned()));
        let mut clauses = Vec::new();
        for given in required..names.len() {
            let mut missing = defaults[given - required..].to_vec();
            missing.push(build.fill("'()", &[])?);
            let bindings = build.bindings(&all.parts().0[given..], &missing);
            let parts = [&build.list(&names[..given]), &bindings, name, &all];
            clauses.push(build.fill("($0 (let* $1 ($2 $3...)))", &parts)?);
        }
        let longest = Syntax::dotted(names, self.rest.clone(), build.span);
        build.fill(
            "(let (($0 (lambda $1 $2...))) (case-lambda $3... ($4 ($0 $1...))))",
            &[name, &all, body, &build.list(clauses), &longest],
        )
    }

    fn with_keywords(&self, name: &Syntax, body: &Syntax, build: &mut Builder) -> Result<Syntax> {
        let (keywords, others) = (build.fresh("keywords")?, build.fresh("others")?);
        let (mut required, mut allowed, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (mut least, mut most) = (0, 0);
        for Parameter { keyword, default, .. } in &self.fixed {
            let fallback = default.clone().unwrap_or_else(|| build.boolean(false));
            values.push(if let Some(keyword) = keyword {
                allowed.push(keyword.clone());
                required.extend(default.is_none().then(|| keyword.clone()));
                let template = "(let ((entry (assq '$0 $1))) (if entry (cdr entry) $2))";
                build.fill(template, &[keyword, &keywords, &fallback])?
            } else {
                let index = build.number(most);
                (least, most) = (least + usize::from(default.is_none()), most + 1);
                build.fill("(if (< $0 (length $1)) (list-ref $1 $0) $2)", &[&index, &others, &fallback])?
            });
        }
        let (least, most) = (build.number(least), build.number(most));
        values.push(build.fill("(list-tail $0 (min $1 (length $0)))", &[&others, &most])?);
        let bindings =
            build.bindings(&Vec::from_iter(self.names().into_iter().chain(self.rest.clone())), &values);
        let most = if self.rest.is_some() { build.boolean(false) } else { most };
        build.fill(
            "(let (($0 (lambda arguments
                         (let* (($1 (given-keywords '$0 '$3 arguments))
                                ($2 (counted-arguments '$0 $5 $6 arguments))
                                $7...)
                           $8...))))
               (accept-keywords '$4 $0))",
            &[
                name,
                &keywords,
                &others,
                &build.list(required),
                &build.list(allowed),
                &least,
                &most,
                &bindings,
                body,
            ],
        )
    }
}

pub fn lambda(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let [list, _, ..] = &operands[..] else { return bad_syntax(form) };
    Parameters::parse(form, list)?.procedure("λ", &operands[1..], build)
}

pub fn define(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    match &operands(form)?[..] {
        [name, value] if is_name(name) => {
            check_first_definition(name, build)?;
            build.fill("(define $0 $1)", &[name, value])
        }
        [name] if is_name(name) => refuse(form, form, "bad syntax (missing expression after identifier)"),
        [name, ..] if is_name(name) => {
            refuse(form, form, "bad syntax (multiple expressions after identifier)")
        }
        [header] if header.head().is_some() => {
            refuse(form, form, "bad syntax (no expressions for procedure body)")
        }
        [header, body @ ..] if header.head().is_some() => define_procedure(form, header, body, build),
        _ => bad_syntax(form),
    }
}

/// What a header such as `(name a b)` calls, and its parameters.
pub fn split_header(form: &Syntax, header: &Syntax) -> Result<(Syntax, Parameters)> {
    let (items, rest) = header.parts();
    let Some((head, written)) = items.split_first() else {
        return refuse(form, header, "bad syntax (not an identifier for procedure name)");
    };
    Ok((
        head.clone(),
        Parameters::parse(form, &Syntax::dotted(written.to_vec(), rest.cloned(), header.span))?,
    ))
}

/// The name and the value that a header, perhaps a curried one, defines.
pub fn named_procedure(
    form: &Syntax,
    header: &Syntax,
    body: &[Syntax],
    build: &mut Builder,
) -> Result<[Syntax; 2]> {
    let (mut header, mut body) = (header.clone(), body.to_vec());
    loop {
        let (head, parameters) = split_header(form, &header)?;
        let value = parameters.procedure(head.name().unwrap_or("λ"), &body, build)?;
        if is_name(&head) {
            return Ok([head, value]);
        }
        (header, body) = (head, vec![value]);
    }
}

pub fn define_procedure(
    form: &Syntax,
    header: &Syntax,
    body: &[Syntax],
    build: &mut Builder,
) -> Result<Syntax> {
    let [name, value] = named_procedure(form, header, body, build)?;
    check_first_definition(&name, build)?;
    build.fill("(define $0 $1)", &[&name, &value])
}

/// Rewrites a call if it has keywords. The operands are still evaluated in the order written.
pub fn keyword_call(call: &[Syntax], build: &mut Builder) -> Result<Option<Syntax>> {
    if !call[1..].iter().any(|operand| keyword(operand).is_some()) {
        return Ok(None);
    }
    let (mut names, mut values) = (vec![build.fresh("operator")?], vec![call[0].clone()]);
    let (mut keywords, mut entries, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let mut operands = call[1..].iter();
    while let Some(operand) = operands.next() {
        let held = build.fresh("operand")?;
        if let Some(name) = keyword(operand) {
            let Some(value) = operands.next().filter(|value| keyword(value).is_none()) else {
                return fail(operand, "application: missing argument expression after keyword");
            };
            if keywords.contains(&name) {
                return fail(operand, "application: duplicate keyword in application");
            }
            keywords.push(name);
            entries.push(build.fill("(cons '$0 $1)", &[operand, &held])?);
            values.push(value.clone());
        } else {
            others.push(held.clone());
            values.push(operand.clone());
        }
        names.push(held);
    }
    // `values` keeps a procedure from being named after its temporary.
    let values =
        values.iter().map(|value| build.fill("(values $0)", &[value])).collect::<Result<Vec<_>>>()?;
    let parts = [&build.bindings(&names, &values), &names[0], &build.list(entries), &build.list(others)];
    let template = "(let $0 (let ((call (keyword-call $1 (list $2...) (list $3...))))
                              (apply (car call) (cdr call))))";
    build.fill(template, &parts).map(Some)
}

/// `define/contract`. Calls from the body are not checked.
pub fn define_with_contract(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let [name, value] = match &operands[..] {
        [name, _, value] if is_name(name) => [name.clone(), value.clone()],
        [header, _, body @ ..] if !body.is_empty() => named_procedure(form, header, body, build)?,
        _ => return bad_syntax(form),
    };
    check_first_definition(&name, build)?;
    build
        .fill("(define $0 (under-contract '$0 '$1 $1 (letrec (($0 $2)) $0)))", &[&name, &operands[1], &value])
}
