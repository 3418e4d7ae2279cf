//! The `for` family, as nested named `let`s whose variables are the positions and the accumulators.
//!
//! The common sequences are spelled out. Any other is walked by a *cursor*: a list whose tail may be a
//! procedure that computes it.

use boxwood_frontend::datum::DatumKind;
use boxwood_frontend::expand::Syntax;
use boxwood_frontend::number::{Number, Real};
use boxwood_frontend::recursion::deeper;

use super::Result;
use super::template::{Builder, bad_syntax, is_name, items, keyword, operands, refuse};

/// What a loop makes of the values of its body.
#[derive(Clone, Copy)]
pub enum Collector {
    Nothing,
    /// Templates for the accumulator's first value, a turn, and the result. In a turn, `$0` is the
    /// accumulator, `$1` the body, `$2` the next turn and `$3` the result.
    One([&'static str; 3]),
    Vector,
    Fold,
    Lists,
}

const GATHER: &str = "(let (($0 (cons $1 $0))) $2)";
const ENTER: &str = "(let (($0 (let-values (((key value) $1)) (hash-set $0 key value)))) $2)";

/// By what follows `for` or `for*` in the name.
pub const COLLECTORS: &[(&str, Collector)] = &[
    ("", Collector::Nothing),
    ("/list", Collector::One(["'()", GATHER, "(reverse $0)"])),
    ("/sum", Collector::One(["0", "(let (($0 (+ $0 $1))) $2)", "$0"])),
    ("/product", Collector::One(["1", "(let (($0 (* $0 $1))) $2)", "$0"])),
    ("/and", Collector::One(["#t", "(let (($0 (values $1))) (if $0 $2 $3))", "$0"])),
    ("/or", Collector::One(["#f", "(let (($0 (values $1))) (if $0 $3 $2))", "$0"])),
    ("/first", Collector::One(["#f", "$1", "$0"])),
    ("/last", Collector::One(["#f", "(let (($0 (values $1))) $2)", "$0"])),
    ("/hash", Collector::One(["(hash)", ENTER, "$0"])),
    ("/hasheq", Collector::One(["(hasheq)", ENTER, "$0"])),
    ("/hasheqv", Collector::One(["(hasheqv)", ENTER, "$0"])),
    ("/set", Collector::One(["'()", GATHER, "(list->set $0)"])),
    ("/mutable-set", Collector::One(["'()", GATHER, "(list->mutable-set $0)"])),
    ("/vector", Collector::Vector),
    ("/fold", Collector::Fold),
    ("/lists", Collector::Lists),
];

enum Clause {
    /// Sequences that advance together, each with its variables.
    Parallel(Vec<(Syntax, Syntax)>),
    /// Such as `#:when`, and the form after it.
    Option(Syntax, Syntax),
}

struct Loop<'f> {
    form: &'f Syntax,
    accumulators: Vec<Syntax>,
    /// Fills in a turn, as for [`Collector::One`]. Here `$0` may be whatever `subject` is.
    turn: &'static str,
    subject: Syntax,
    result: Syntax,
    body: Vec<Syntax>,
    /// The variables that hold the tests of the `#:final` clauses in force.
    finals: Vec<Syntax>,
}

/// How one sequence is walked.
struct Walk {
    /// Bindings made once, in order.
    setup: Syntax,
    position: Syntax,
    start: Syntax,
    has_more: Syntax,
    element: Syntax,
    step: Syntax,
}

/// With `is_nested`, each sequence is walked once for each element of the one before.
pub fn for_loop(collector: Collector, is_nested: bool, form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let operands = operands(form)?;
    let (held, nothing) = (build.fresh("result")?, build.list([]));
    let mut each = Loop {
        form,
        accumulators: vec![held.clone()],
        turn: "(begin $1 $2)",
        subject: held.clone(),
        result: build.fill("(if #f #f)", &[])?,
        body: Vec::new(),
        finals: Vec::new(),
    };
    let (mut rest, mut setup, mut starts) = (&operands[..], nothing, Vec::new());
    let mut wrapper = "(let* $0 $1)";
    match (collector, rest) {
        (Collector::Nothing, _) => each.accumulators.clear(),
        (Collector::One([start, turn, result]), _) => {
            starts.push(build.fill(start, &[])?);
            (each.turn, each.result) = (turn, build.fill(result, &[&held])?);
        }
        (Collector::Vector, [option, length, more @ ..]) if keyword(option) == Some("#:length") => {
            let fill;
            (fill, rest) = match more {
                [option, fill, more @ ..] if keyword(option) == Some("#:fill") => (fill.clone(), more),
                _ => (build.number(0), more),
            };
            each.result = build.fresh("vector")?;
            setup = build.fill("(($0 (make-vector $1 $2)))", &[&each.result, length, &fill])?;
            starts.push(build.number(0));
            each.turn =
                "(begin (vector-set! $3 $0 $1) (let (($0 (+ $0 1))) (if (< $0 (vector-length $3)) $2 $3)))";
            wrapper = "(let* $0 (if (zero? (vector-length $2)) $2 $1))";
        }
        (Collector::Vector, _) => {
            starts.push(build.fill("'()", &[])?);
            (each.turn, each.result) = (GATHER, build.fill("(list->vector (reverse $0))", &[&held])?);
        }
        (Collector::Fold | Collector::Lists, [accumulators, more @ ..]) => {
            (setup, starts) = each.accumulate(matches!(collector, Collector::Lists), accumulators, build)?;
            rest = more;
        }
        _ => return bad_syntax(form),
    }
    let [clauses, body @ ..] = rest else { return bad_syntax(form) };
    if body.is_empty() {
        return refuse(form, form, "missing body expression after sequence bindings");
    }
    each.body = body.to_vec();
    let (clauses, result) = (parse_clauses(form, clauses, is_nested)?, each.result.clone());
    let loops = each.clauses(&clauses, &starts, &result, build)?;
    build.fill(wrapper, &[&setup, &loops, &result])
}

/// Always starts with a group of sequences, which may be empty.
fn parse_clauses(form: &Syntax, list: &Syntax, is_nested: bool) -> Result<Vec<Clause>> {
    let mut clauses = vec![Clause::Parallel(Vec::new())];
    let mut written = items(form, list)?.into_iter();
    while let Some(clause) = written.next() {
        if keyword(&clause).is_some() {
            let Some(operand) = written.next() else { return refuse(form, &clause, "missing expression") };
            clauses.push(Clause::Option(clause, operand));
            continue;
        }
        let are_names =
            |names: &Syntax| is_name(names) || names.items().is_some_and(|all| all.iter().all(is_name));
        let binding = match clause.items().as_deref() {
            Some([names, sequence]) if are_names(names) => (names.clone(), sequence.clone()),
            _ => return refuse(form, &clause, "bad sequence binding clause"),
        };
        match clauses.last_mut() {
            Some(Clause::Parallel(group)) if group.is_empty() || !is_nested => group.push(binding),
            _ => clauses.push(Clause::Parallel(vec![binding])),
        }
    }
    Ok(clauses)
}

impl Loop<'_> {
    /// Takes the accumulators of `for/fold` or `for/lists`. Gives bindings to make first, and their starts.
    fn accumulate(
        &mut self,
        are_lists: bool,
        list: &Syntax,
        build: &mut Builder,
    ) -> Result<(Syntax, Vec<Syntax>)> {
        let written = items(self.form, list)?;
        let (written, result) = match &written[..] {
            [front @ .., option, result] if keyword(option) == Some("#:result") => (front, Some(result)),
            all => (all, None),
        };
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for accumulator in written {
            let (name, value) = match accumulator.items().as_deref() {
                None if are_lists && is_name(accumulator) => (accumulator.clone(), build.fill("'()", &[])?),
                Some([name, value]) if !are_lists && is_name(name) => (name.clone(), value.clone()),
                _ => return refuse(self.form, accumulator, "invalid accumulator binding clause(s)"),
            };
            names.push(name);
            values.push(value);
        }
        let (starts, finish, all) =
            (build.temporaries("start", names.len())?, build.fresh("finish")?, build.list(&names[..]));
        let mut finished = names.clone();
        (self.turn, self.subject) = match &names[..] {
            _ if are_lists => {
                finished =
                    names.iter().map(|name| build.fill("(reverse $0)", &[name])).collect::<Result<_>>()?;
                let parts = build.temporaries("part", names.len())?;
                let longer =
                    parts.iter().zip(&names).map(|(part, name)| build.fill("(cons $0 $1)", &[part, name]));
                let longer = longer.collect::<Result<Vec<_>>>()?;
                let receiver = [&build.list(parts), &build.list(longer)];
                let receiver = build.fill("(lambda $0 (values $1...))", &receiver)?;
                ("(let-values (($4 (call-with-values (lambda () $1) $0))) $2)", receiver)
            }
            [only] => ("(let (($0 $1)) $2)", only.clone()),
            _ => ("(let-values (($4 $1)) $2)", all.clone()),
        };
        let mut setup = build.bindings(&starts, &values);
        self.result = match (result, &finished[..]) {
            (Some(result), _) => {
                setup = build.fill("($0... ($1 (lambda $2 $3)))", &[&setup, &finish, &all, result])?;
                build.fill("($0 $1...)", &[&finish, &build.list(finished)])?
            }
            (None, [only]) => only.clone(),
            (None, _) => build.fill("(values $0...)", &[&build.list(finished)])?,
        };
        self.accumulators = names;
        Ok((setup, starts))
    }

    /// The loops for `clauses`, which start the accumulators at `starts` and go on with `after`.
    fn clauses(
        &mut self,
        clauses: &[Clause],
        starts: &[Syntax],
        after: &Syntax,
        build: &mut Builder,
    ) -> Result<Syntax> {
        let current = self.accumulators.clone();
        match clauses.split_first() {
            None => self.body(&self.body.clone(), after, build),
            Some((Clause::Option(option, operand), rest)) => {
                self.option(option, operand, after, build, |this, build| {
                    deeper(|| this.clauses(rest, &current, after, build))
                })
            }
            Some((Clause::Parallel(group), rest)) if group.is_empty() => {
                let inner = self.clauses(rest, &current, after, build)?;
                build.fill("(let $0 $1)", &[&build.bindings(&current, starts), &inner])
            }
            Some((Clause::Parallel(group), rest)) => {
                let walks = group.iter().map(|(names, sequence)| Walk::of(names, sequence, build));
                let walks = walks.collect::<Result<Vec<_>>>()?;
                let column = |part: fn(&Walk) -> &Syntax| Vec::from_iter(walks.iter().map(part).cloned());
                let (name, steps) =
                    (build.fresh("for-loop")?, [current.clone(), column(|walk| &walk.step)].concat());
                let next = build.fill("($0 $1...)", &[&name, &build.list(steps)])?;
                let mut inner = deeper(|| self.clauses(rest, &current, &next, build))?;
                for ((names, _), walk) in group.iter().zip(&walks).rev() {
                    let template =
                        if is_name(names) { "(let (($0 $1)) $2)" } else { "(let-values (($0 $1)) $2)" };
                    inner = build.fill(template, &[names, &walk.element, &inner])?;
                }
                let setup = Vec::from_iter(walks.iter().flat_map(|walk| walk.setup.parts().0.into_owned()));
                let variables = build.bindings(
                    &[current, column(|walk| &walk.position)].concat(),
                    &[starts.to_vec(), column(|walk| &walk.start)].concat(),
                );
                let tests = build.list(column(|walk| &walk.has_more));
                let parts = [&build.list(setup), &name, &variables, &tests, &inner, after];
                build.fill("(let* $0 (let $1 $2 (if (and $3...) $4 $5)))", &parts)
            }
        }
    }

    fn option(
        &mut self,
        option: &Syntax,
        operand: &Syntax,
        next: &Syntax,
        build: &mut Builder,
        inner: impl FnOnce(&mut Self, &mut Builder) -> Result<Syntax>,
    ) -> Result<Syntax> {
        let held = build.fresh("final")?;
        let template = match keyword(option) {
            Some("#:when") => "(if $0 $1 $2)",
            Some("#:unless") => "(if $0 $2 $1)",
            Some("#:break") => "(if $0 $3 $1)",
            Some("#:do") => "(let () $0... $1)",
            Some("#:final") => {
                self.finals.push(held.clone());
                "(let (($4 $0)) $1)"
            }
            _ => return refuse(self.form, option, "bad sequence binding clause"),
        };
        let inner = inner(self, build)?;
        build.fill(template, &[operand, &inner, next, &self.result, &held])
    }

    fn body(&mut self, forms: &[Syntax], next: &Syntax, build: &mut Builder) -> Result<Syntax> {
        if let Some(at) = forms.iter().position(|form| matches!(keyword(form), Some("#:break" | "#:final"))) {
            let [option, test, _, ..] = &forms[at..] else {
                return refuse(self.form, &forms[at], "missing body form after break clause");
            };
            let rest = self.option(option, test, next, build, |this, build| {
                deeper(|| this.body(&forms[at + 2..], next, build))
            })?;
            return build.fill("(let () $0... $1)", &[&build.list(&forms[..at]), &rest]);
        }
        let next = match &self.finals[..] {
            [] => next.clone(),
            finals => build.fill("(if (or $0...) $1 $2)", &[&build.list(finals), &self.result, next])?,
        };
        let body = build.fill("(let () $0...)", &[&build.list(forms)])?;
        build.fill(
            self.turn,
            &[&self.subject, &body, &next, &self.result, &build.list(&self.accumulators[..])],
        )
    }
}

impl Walk {
    fn of(names: &Syntax, sequence: &Syntax, build: &mut Builder) -> Result<Walk> {
        let call = sequence.items().unwrap_or_default();
        let name = match call.first().and_then(Syntax::name) {
            Some(name) if name.starts_with("in-") && build.means(&call[0], name)? => name,
            _ => "",
        };
        let (zero, one) = (build.number(0), build.number(1));
        // The setup, the start, the test, the element and the step. `$0` is the position, `$1` to `$3` are
        // for the setup to bind, and the operands follow.
        let (template, operands) = match (name, call.get(1..).unwrap_or_default()) {
            ("", _) if integer(sequence).is_some_and(|count| count >= 0) => {
                (UPWARDS, vec![&zero, sequence, &one])
            }
            ("in-range", [end]) => (UPWARDS, vec![&zero, end, &one]),
            ("in-range", [start, end]) => (UPWARDS, vec![start, end, &one]),
            ("in-range", [start, end, step]) => (
                if integer(step).is_some_and(|step| step >= 0) { UPWARDS } else { EITHER_WAY },
                vec![start, end, step],
            ),
            ("in-naturals", []) => (NATURALS, vec![&zero]),
            ("in-naturals", [start]) => (NATURALS, vec![start]),
            ("in-list", [list]) => {
                ("((($1 (list-start $4))) $1 (not (null? $0)) (car $0) (cdr $0))", vec![list])
            }
            ("in-mlist", [list]) => ("((($1 $4)) $1 (not (null? $0)) (mcar $0) (mcdr $0))", vec![list]),
            ("in-vector", [vector]) => (VECTOR, vec![vector]),
            ("in-string", [string]) => (STRING, vec![string]),
            _ => (ANY, vec![sequence, names]),
        };
        let mut operands = Vec::from_iter(operands.into_iter().cloned());
        if name == "in-range" && template != ANY {
            for bound in operands.iter_mut().filter(|bound| integer(bound).is_none()) {
                *bound = build.fill("(range-bound $0)", &[bound])?;
            }
        }
        let variables = build.temporaries("position", 4)?;
        let filled = build.fill(template, &Vec::from_iter(variables.iter().chain(&operands)))?;
        let [setup, start, has_more, element, step] =
            std::array::from_fn(|index| filled.parts().0[index].clone());
        Ok(Walk { setup, position: variables[0].clone(), start, has_more, element, step })
    }
}

const ANY: &str = "((($1 (cursor-for '$5 $4))) $1 (pair? $0) (car $0) (cursor-next $0))";
const UPWARDS: &str = "((($1 $4) ($2 $5)) $1 (< $0 $2) $0 (+ $0 $6))";
const EITHER_WAY: &str = "((($1 $4) ($2 $5) ($3 $6)) $1 (if (< $3 0) (> $0 $2) (< $0 $2)) $0 (+ $0 $3))";
const NATURALS: &str = "((($1 (naturals-start $4))) $1 #t $0 (+ $0 1))";
const VECTOR: &str = "((($1 $4) ($2 (vector-end $1))) 0 (< $0 $2) (vector-ref $1 $0) (+ $0 1))";
const STRING: &str = "((($1 $4) ($2 (string-end $1))) 0 (< $0 $2) (string-ref $1 $0) (+ $0 1))";

fn integer(form: &Syntax) -> Option<i64> {
    match form.as_atom()? {
        DatumKind::Number(Number::Real(Real::Fixnum(value))) => Some(*value),
        _ => None,
    }
}
