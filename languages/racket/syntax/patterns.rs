//! The patterns of `match`, and how they are parsed.

use std::rc::Rc;

use boxwood_frontend::expand::{Syntax, SyntaxKind};

use super::Result;
use super::structs::Struct;
use super::template::{Builder, fail, is_name, not_supported};

/// Keeps the recursion over patterns shallow.
const DEEPEST: usize = 100;

pub enum Pattern {
    Any,
    Variable(Syntax),
    /// Whatever is `equal?` to the value of this expression.
    Equal(Syntax),
    /// Whatever this procedure accepts.
    Test(Syntax),
    /// Matches the result of this procedure.
    Apply(Syntax, Box<Pattern>),
    All(Vec<Pattern>),
    /// Each alternative binds these variables.
    Either(Vec<Pattern>, Vec<Syntax>),
    Not(Box<Pattern>),
    Chain(Links, Vec<Element>, Box<Pattern>),
    Struct(Rc<Struct>, Vec<Pattern>),
}

/// The predicate and the accessors of a kind of pair.
pub type Links = [&'static str; 3];
const PAIRS: Links = ["pair?", "car", "cdr"];
const MUTABLE_PAIRS: Links = ["mpair?", "mcar", "mcdr"];

pub enum Element {
    One(Pattern),
    Many(Repetition),
}

/// As many items as can be, and no fewer than `least`. Each of the `variables` gets a list.
pub struct Repetition {
    pub pattern: Pattern,
    pub least: usize,
    pub variables: Vec<Syntax>,
}

pub struct Parser<'p, 'c, 'a, 'b> {
    build: &'p mut Builder<'c, 'a, 'b>,
    /// In the order of binding. A second occurrence of one must match the same value.
    pub variables: Vec<Syntax>,
    depth: usize,
}

type Parse<'p, 'c, 'a, 'b> = fn(&mut Parser<'p, 'c, 'a, 'b>, &Syntax) -> Result<Pattern>;

impl<'p, 'c, 'a, 'b> Parser<'p, 'c, 'a, 'b> {
    pub fn new(build: &'p mut Builder<'c, 'a, 'b>) -> Self {
        Parser { build, variables: Vec::new(), depth: 0 }
    }

    pub fn pattern(&mut self, form: &Syntax) -> Result<Pattern> {
        match form.kind() {
            SyntaxKind::Identifier(_) if form.name() == Some("_") => Ok(Pattern::Any),
            SyntaxKind::Identifier(_) if repetition(form).is_some() => {
                fail(form, "match: incorrect use of ... in pattern")
            }
            SyntaxKind::Identifier(_) if is_name(form) => Ok(self.variable(form)),
            SyntaxKind::List(..) => self.nested(form, Self::compound),
            _ => self.literal(form),
        }
    }

    fn nested(&mut self, form: &Syntax, parse: Parse<'p, 'c, 'a, 'b>) -> Result<Pattern> {
        if self.depth == DEEPEST {
            return fail(form, format!("match: the pattern is nested more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let pattern = parse(self, form);
        self.depth -= 1;
        pattern
    }

    fn variable(&mut self, name: &Syntax) -> Pattern {
        if self.variables.iter().any(|bound| bound.as_identifier() == name.as_identifier()) {
            return Pattern::Equal(name.clone());
        }
        self.variables.push(name.clone());
        Pattern::Variable(name.clone())
    }

    fn literal(&mut self, datum: &Syntax) -> Result<Pattern> {
        Ok(Pattern::Equal(self.build.fill("'$0", &[datum])?))
    }

    fn patterns(&mut self, forms: &[Syntax]) -> Result<Vec<Pattern>> {
        forms.iter().map(|form| self.pattern(form)).collect()
    }

    fn compound(&mut self, form: &Syntax) -> Result<Pattern> {
        let items = form.items().unwrap_or_default();
        let Some((head, parts)) = items.split_first() else { return malformed(form) };
        // As in Racket, `var` keeps its meaning even if a struct has that name.
        if let Some(info) = Struct::named(head, self.build.context).filter(|_| head.name() != Some("var")) {
            return self.structure(info, parts, form);
        }
        let plain = Self::pattern;
        Ok(match (head.name().unwrap_or_default(), parts) {
            ("quote", [datum]) => self.literal(datum)?,
            ("quasiquote", [template]) => self.quasi(template)?,
            ("#&" | "#s" | "#hash" | "#hasheq" | "#hasheqv", _) => self.literal(form)?,
            ("var", [name]) if is_name(name) => self.variable(name),
            ("==", [value]) => Pattern::Equal(value.clone()),
            ("==", [value, same]) => {
                Pattern::Test(self.build.fill("(lambda (x) ($0 $1 x))", &[same, value])?)
            }
            ("?", [test, more @ ..]) => {
                Pattern::All([Pattern::Test(test.clone())].into_iter().chain(self.patterns(more)?).collect())
            }
            ("app", [procedure, result]) => {
                Pattern::Apply(procedure.clone(), Box::new(self.pattern(result)?))
            }
            ("and", _) => Pattern::All(self.patterns(parts)?),
            ("or", _) => self.alternatives(parts, form)?,
            ("not", _) => Pattern::All(parts.iter().map(|part| self.negation(part)).collect::<Result<_>>()?),
            ("list", _) => self.chain(PAIRS, parts, None, plain)?,
            ("mlist", _) => self.chain(MUTABLE_PAIRS, parts, None, plain)?,
            ("cons", [_, tail]) => self.chain(PAIRS, &parts[..1], Some(tail), plain)?,
            ("mcons", [_, tail]) => self.chain(MUTABLE_PAIRS, &parts[..1], Some(tail), plain)?,
            ("list-rest" | "list*", [front @ .., tail]) => self.chain(PAIRS, front, Some(tail), plain)?,
            ("vector", _) => self.vector(parts, plain)?,
            ("box", [content]) => self.boxed(content, plain)?,
            ("struct", [name, fields]) => match (Struct::named(name, self.build.context), fields.items()) {
                (Some(info), Some(fields)) => self.structure(info, &fields, form)?,
                (Some(info), None) if fields.name() == Some("_") => Pattern::Struct(info, Vec::new()),
                _ => return malformed(form),
            },
            ("hash-table", _) => self.hash_table(parts)?,
            ("#rx" | "#px", _) => self.regexp(form, &[])?,
            ("regexp" | "pregexp", [regexp, groups @ ..]) if groups.len() <= 1 => {
                self.regexp(regexp, groups)?
            }
            (name @ ("list-no-order" | "struct*"), _) => return not_supported(form, name),
            _ => return malformed(form),
        })
    }

    fn quasi(&mut self, template: &Syntax) -> Result<Pattern> {
        match template.kind() {
            SyntaxKind::List(..) | SyntaxKind::Vector(_) => self.nested(template, Self::quasi_compound),
            _ => self.literal(template),
        }
    }

    fn quasi_compound(&mut self, template: &Syntax) -> Result<Pattern> {
        if let SyntaxKind::Vector(items) = template.kind() {
            return self.vector(items, Self::quasi);
        }
        let (items, tail) = template.parts();
        match (template.head().and_then(Syntax::name), &*items, tail) {
            (Some("unquote"), [_, pattern], None) => self.pattern(pattern),
            (Some("#&"), [_, content], None) => self.boxed(content, Self::quasi),
            (Some("#s"), [_, parts @ ..], None) => {
                let parts = self.chain(PAIRS, parts, None, Self::quasi)?;
                self.converted("prefab-struct-key", "prefab-parts", parts)
            }
            // `(a . ,b)` has been read as `(a unquote b)`.
            (_, [front @ .., unquote, _], None) if unquote.name() == Some("unquote") => {
                let tail = self.build.list(&items[front.len()..]);
                self.chain(PAIRS, front, Some(&tail), Self::quasi)
            }
            _ => self.chain(PAIRS, &items, tail, Self::quasi),
        }
    }

    fn chain(
        &mut self,
        links: Links,
        mut forms: &[Syntax],
        tail: Option<&Syntax>,
        parse: Parse<'p, 'c, 'a, 'b>,
    ) -> Result<Pattern> {
        let mut elements = Vec::new();
        while let Some((form, rest)) = forms.split_first() {
            let known = self.variables.len();
            forms = rest;
            if let Some([splice, spliced]) = form.items().as_deref()
                && splice.name() == Some("unquote-splicing")
            {
                match self.pattern(spliced)? {
                    pattern if rest.is_empty() && tail.is_none() => {
                        return Ok(Pattern::Chain(links, elements, Box::new(pattern)));
                    }
                    Pattern::Chain(_, more, _) => elements.extend(more),
                    pattern @ (Pattern::Any | Pattern::Variable(_)) => {
                        elements.push(self.many(pattern, 0, known));
                    }
                    _ => return fail(spliced, "match: non-list pattern inside unquote-splicing"),
                }
                continue;
            }
            let pattern = parse(self, form)?;
            elements.push(match rest.first().and_then(repetition) {
                Some(least) => {
                    forms = &rest[1..];
                    self.many(pattern, least, known)
                }
                None => Element::One(pattern),
            });
        }
        let tail = match tail {
            Some(tail) => parse(self, tail)?,
            None => self.literal(&self.build.list([]))?,
        };
        Ok(Pattern::Chain(links, elements, Box::new(tail)))
    }

    /// `known` variables were bound before `pattern`.
    fn many(&self, pattern: Pattern, least: usize, known: usize) -> Element {
        Element::Many(Repetition { pattern, least, variables: self.variables[known..].to_vec() })
    }

    /// Matches `inner` against a view of the values that pass `test`.
    fn converted(&mut self, test: &str, view: &str, inner: Pattern) -> Result<Pattern> {
        let (test, view) = (self.build.fresh(test)?, self.build.fresh(view)?);
        Ok(Pattern::All(vec![Pattern::Test(test), Pattern::Apply(view, Box::new(inner))]))
    }

    fn vector(&mut self, forms: &[Syntax], parse: Parse<'p, 'c, 'a, 'b>) -> Result<Pattern> {
        let elements = self.chain(PAIRS, forms, None, parse)?;
        self.converted("vector?", "vector->list", elements)
    }

    fn boxed(&mut self, content: &Syntax, parse: Parse<'p, 'c, 'a, 'b>) -> Result<Pattern> {
        let content = parse(self, content)?;
        self.converted("box?", "unbox", content)
    }

    fn regexp(&mut self, regexp: &Syntax, groups: &[Syntax]) -> Result<Pattern> {
        let search = self.build.fill("(lambda (x) (and (string? x) (regexp-match $0 x)))", &[regexp])?;
        let found = [Pattern::Test(self.build.fresh("values")?)].into_iter().chain(self.patterns(groups)?);
        Ok(Pattern::Apply(search, Box::new(Pattern::All(found.collect()))))
    }

    fn hash_table(&mut self, entries: &[Syntax]) -> Result<Pattern> {
        let mut all = vec![Pattern::Test(self.build.fresh("hash?")?)];
        for entry in entries {
            let parts = entry.items().unwrap_or_default();
            let key = parts.first().filter(|_| parts.len() == 2).map(|key| self.pattern(key)).transpose()?;
            let Some(Pattern::Equal(key)) = key else {
                return not_supported(entry, "a hash-table pattern whose keys are not literals");
            };
            all.push(Pattern::Test(self.build.fill("(lambda (x) (hash-has-key? x $0))", &[&key])?));
            let lookup = self.build.fill("(lambda (x) (hash-ref x $0))", &[&key])?;
            all.push(Pattern::Apply(lookup, Box::new(self.pattern(&parts[1])?)));
        }
        Ok(Pattern::All(all))
    }

    fn structure(&mut self, info: Rc<Struct>, fields: &[Syntax], form: &Syntax) -> Result<Pattern> {
        let (name, expected, given) = (&info.name, info.fields.len(), fields.len());
        if given != expected {
            let amount = if given < expected { "insufficient" } else { "excessive" };
            let problem = format!("{amount} number of fields for structure {name}");
            return fail(form, format!("match: {problem}: expected {expected} but got {given}"));
        }
        Ok(Pattern::Struct(info, self.patterns(fields)?))
    }

    fn negation(&mut self, form: &Syntax) -> Result<Pattern> {
        let known = self.variables.len();
        let pattern = self.pattern(form)?;
        self.variables.truncate(known);
        Ok(Pattern::Not(Box::new(pattern)))
    }

    fn alternatives(&mut self, forms: &[Syntax], whole: &Syntax) -> Result<Pattern> {
        let (known, mut alternatives, mut bound) = (self.variables.len(), Vec::new(), None);
        for form in forms {
            alternatives.push(self.pattern(form)?);
            let own = self.variables.split_off(known);
            let first: &Vec<Syntax> = bound.get_or_insert_with(|| own.clone());
            let is_in_first =
                |name: &Syntax| first.iter().any(|it| it.as_identifier() == name.as_identifier());
            if own.len() != first.len() || !own.iter().all(is_in_first) {
                return fail(whole, "match: variable not bound in all or patterns");
            }
        }
        let bound = bound.unwrap_or_default();
        self.variables.extend_from_slice(&bound);
        Ok(Pattern::Either(alternatives, bound))
    }
}

/// The least count that `...`, `___` or the likes of `..2` ask for.
fn repetition(form: &Syntax) -> Option<usize> {
    // No list is longer, and the count must be a fixnum.
    let possible = |count: usize| count.min(1 << 48);
    match form.name()? {
        "..." | "___" => Some(0),
        name => name.strip_prefix("..").or_else(|| name.strip_prefix("__"))?.parse().ok().map(possible),
    }
}

fn malformed<T>(form: &Syntax) -> Result<T> {
    fail(form, "match: syntax error in pattern")
}
