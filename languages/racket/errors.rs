//! Puts the errors of primitives into Racket's words.
//!
//! A primitive fails in one way in every language. Its error object is reworded when a Racket handler
//! gets it, or when it ends a Racket program.

use boxwood_runtime::extension::{Context, ErrorKind, ErrorObject, Fault, Kind, Result, Value};

use super::printer::for_message;
use super::structs::{StructType, field, items, name_of};

const FAIL: &str = "exn:fail";
const CONTRACT: &str = "exn:fail:contract";
const ARITY: &str = "exn:fail:contract:arity";
const DIVIDE_BY_ZERO: &str = "exn:fail:contract:divide-by-zero";
const FILESYSTEM: &str = "exn:fail:filesystem";
const VARIABLE: &str = "exn:fail:contract:variable";

/// Primitives that Racket knows by other names.
const NAMES: &[(&str, &str)] = &[
    ("inexact", "exact->inexact"),
    ("flush-output-port", "flush-output"),
    ("bytevector-length", "bytes-length"),
    ("bytevector-u8-ref", "bytes-ref"),
    ("bytevector-u8-set!", "bytes-set!"),
    ("lambda", "#<procedure>"),
];

/// What primitives expect, as contracts. The Racket libraries name other contracts directly.
const CONTRACTS: &[(&str, &str)] = &[
    ("a boolean", "boolean?"),
    ("a box", "box?"),
    ("a byte", "byte?"),
    ("a bytevector", "bytes?"),
    ("a character", "char?"),
    ("a length", "exact-nonnegative-integer?"),
    ("a list", "list?"),
    ("a list that is not circular", "list?"),
    ("a mutable pair", "mpair?"),
    ("a number", "number?"),
    ("a pair", "pair?"),
    ("a pair whose car is a pair", "(cons/c pair? any/c)"),
    ("a pair whose cdr is a pair", "(cons/c any/c pair?)"),
    ("a pair whose cddr is a pair", "(cons/c any/c (cons/c any/c pair?))"),
    ("a parameter", "parameter?"),
    ("a procedure", "procedure?"),
    ("a rational number", "rational?"),
    ("a real number", "real?"),
    ("a string", "string?"),
    ("a symbol", "symbol?"),
    ("a textual input port", "input-port?"),
    ("a textual output port", "output-port?"),
    ("a Unicode scalar value", "valid-unicode-scalar-value?"),
    ("a vector", "vector?"),
    ("an exact integer", "exact-integer?"),
    ("an exact integer that is not negative", "exact-nonnegative-integer?"),
    ("an index", "exact-nonnegative-integer?"),
    ("an input port", "input-port?"),
    ("an integer", "integer?"),
    ("an output port", "output-port?"),
];

/// The words that begin one of the expander's own complaints, perhaps after a keyword, and Racket's for it.
const SYNTAX_ERRORS: &[(&str, &str)] = &[
    (": a definition is not allowed where", ": not allowed in an expression context"),
    (": not inside a quasiquote", ": not in quasiquote"),
    (": bad syntax in ", ": bad syntax"),
    ("a body must end with an expression", "begin (possibly implicit): the last form is not an expression"),
    ("() is not an expression", "#%app: missing procedure expression;\n the empty list is written '()"),
    ("a call cannot be a dotted list", "#%app: bad syntax"),
];

/// `(%racket-error error-object)`: the name of a struct type, paired with the message.
pub fn reworded(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let error = ErrorObject::from_value(arguments[0]);
    let (kind, message) =
        reword(context, error.ok_or_else(|| Fault::wrong_type("an error object", arguments[0]))?);
    Ok(context.heap.cons(context.heap.symbol(kind), context.heap.string(&message)?))
}

pub fn message(context: &Context, raised: Value) -> String {
    if let Some(error) = ErrorObject::from_value(raised) {
        return reword(context, error).1;
    }
    let root = StructType::of(raised).and_then(|own| own.lineage().last());
    let message =
        root.filter(|root| root.name() == "exn").and_then(|_| field(raised, "message")?.as_string());
    message.map_or_else(|| format!("uncaught exception: {}", for_message(context, raised)), |it| it.to_text())
}

fn reword(context: &Context, error: ErrorObject) -> (&'static str, String) {
    let text = error.message().as_string().map(|text| text.to_text()).unwrap_or_default();
    let irritants = Vec::from_iter(items(error.irritants()).take(8));
    let (who, problem) = text.split_once(": ").unwrap_or(("", &text));
    let who = NAMES.iter().find(|&&(ours, _)| ours == who).map_or(who, |&(_, theirs)| theirs);
    let failure = Failure { context, who, problem };
    let known = match (error.kind(), &irritants[..]) {
        (ErrorKind::File, _) => failure.cannot_open(),
        (ErrorKind::General, []) => failure.wrong_count().or_else(|| syntax_error(&text)),
        (ErrorKind::General, &[first, ..]) => failure.wrong_value(first),
        _ => None,
    };
    known.unwrap_or_else(|| {
        let kind = match error.kind() {
            ErrorKind::Read => "exn:fail:read",
            ErrorKind::File => FILESYSTEM,
            ErrorKind::General if irritants.is_empty() => FAIL,
            ErrorKind::General => CONTRACT,
        };
        (
            kind,
            irritants
                .iter()
                .fold(text.clone(), |text, &each| format!("{text} {}", for_message(context, each))),
        )
    })
}

fn syntax_error(text: &str) -> Option<(&'static str, String)> {
    let reworded = |&(ours, theirs): &(&str, &str)| {
        let (keyword, _) = text.split_once(ours).filter(|(keyword, _)| !keyword.contains(' '))?;
        Some(("exn:fail:syntax", format!("{keyword}{theirs}")))
    };
    SYNTAX_ERRORS.iter().find_map(reworded)
}

struct Failure<'a> {
    context: &'a Context,
    who: &'a str,
    problem: &'a str,
}

impl Failure<'_> {
    fn cannot_open(&self) -> Option<(&'static str, String)> {
        let (path, reason) = self.problem.strip_prefix("cannot open \"")?.rsplit_once("\": ")?;
        let direction = if self.who.contains("output") { "output" } else { "input" };
        let details = format!("\n  path: {path}\n  system error: {reason}");
        Some((FILESYSTEM, format!("{}: cannot open {direction} file{details}", self.who)))
    }

    fn wrong_count(&self) -> Option<(&'static str, String)> {
        let (expected, given) = self.problem.strip_prefix("expected ")?.split_once(", given ")?;
        let (expected, noun) = expected.rsplit_once(' ')?;
        if noun.starts_with("value") {
            return Some(wrong_result_count(expected, given));
        }
        let has_range = expected.contains(" or ") || expected.contains(" to ");
        let expected = if has_range { String::new() } else { format!("\n  expected: {expected}") };
        let explanation = "the expected number of arguments does not match the given number";
        let message = format!("{}: arity mismatch;\n {explanation}{expected}\n  given: {given}", self.who);
        noun.starts_with("argument").then_some((ARITY, message))
    }

    fn wrong_value(&self, value: Value) -> Option<(&'static str, String)> {
        let Failure { who, problem, .. } = *self;
        let undefined = |explanation| (VARIABLE, format!("{}: undefined;\n {explanation}", name_of(value)));
        if let Some(values) = value.as_object(Kind::Values) {
            Some(wrong_result_count("1", &values.len().to_string()))
        } else if let Some(expected) =
            problem.strip_prefix("expected ").and_then(|it| it.strip_suffix(", given"))
        {
            Some((CONTRACT, self.wrong_type(expected, value)))
        } else if problem.starts_with("division by zero") {
            Some((DIVIDE_BY_ZERO, format!("{who}: division by zero")))
        } else if problem.starts_with("unbound variable") {
            Some(undefined("cannot reference an identifier before its definition"))
        } else if problem.starts_with("variable used before") {
            Some(undefined("cannot use before initialization"))
        } else {
            Some((CONTRACT, self.out_of_range(value)?))
        }
    }

    fn wrong_type(&self, expected: &str, value: Value) -> String {
        let (who, given) = (self.who, for_message(self.context, value));
        let contract = match (who, expected) {
            ("call", _) => {
                let explanation = "expected a procedure that can be applied to arguments";
                return format!("application: not a procedure;\n {explanation}\n  given: {given}");
            }
            ("memq" | "memv" | "member", "a list") => {
                return format!("{who}: not a proper list\n  in: {given}");
            }
            ("assq" | "assv" | "assoc", "a list") => return format!("{who}: not a proper list: {given}"),
            (_, "a list of pairs") => return format!("{who}: non-pair found in list\n  list: {given}"),
            ("list-ref", "an index") => {
                return format!("{who}: index {given} is not an exact nonnegative integer");
            }
            (_, "a finite number") => return format!("{who}: no exact representation for {given}"),
            ("set-box!", "a box") => "(and/c box? (not/c immutable?))",
            ("vector-set!", "a vector") => "(and/c vector? (not/c immutable?))",
            ("cadr", _) => "(cons/c any/c pair?)",
            ("caddr", _) => "(cons/c any/c (cons/c any/c pair?))",
            _ => CONTRACTS.iter().find(|&&(words, _)| words == expected).map_or(expected, |&(_, it)| it),
        };
        format!("{who}: contract violation\n  expected: {contract}\n  given: {given}")
    }

    fn out_of_range(&self, container: Value) -> Option<String> {
        let (who, shown) = (self.who, for_message(self.context, container));
        let words = Vec::from_iter(self.problem.split(' '));
        let (noun, length) = match (container.as_vector(), container.as_string(), container.as_bytevector()) {
            (Some(vector), ..) => ("vector", vector.len()),
            (_, Some(string), _) => ("string", string.chars().len()),
            (.., Some(bytes)) => ("byte string", bytes.bytes().len()),
            _ => ("list", 0),
        };
        let within = |last: usize| format!("\n  valid range: [0, {last}]\n  {noun}: {shown}");
        Some(match words[..] {
            [_, index, "is", "out", ..] if index.starts_with('-') => {
                format!("{who}: contract violation\n  expected: exact-nonnegative-integer?\n  given: {index}")
            }
            [_, index, "is", "out", ..] if noun == "list" => {
                let is_list = container == Value::NIL || container.as_pair().is_some();
                let problem = if is_list { "too large for list" } else { "reaches a non-pair" };
                format!("{who}: index {problem}\n  index: {index}\n  in: {shown}")
            }
            ["index", index, "is", "out", ..] if length == 0 => {
                format!("{who}: index is out of range for empty {noun}\n  index: {index}\n  {noun}: {shown}")
            }
            ["index", index, "is", "out", ..] => {
                format!("{who}: index is out of range\n  index: {index}{}", within(length - 1))
            }
            [role, index, "is", "out", ..] => {
                format!(
                    "{who}: {role}ing index is out of range\n  {role}ing index: {index}{}",
                    within(length)
                )
            }
            ["start", start, "is", "after", "end", end, ..] => {
                let indices = format!("\n  ending index: {end}\n  starting index: {start}");
                format!("{who}: ending index is smaller than starting index{indices}{}", within(length))
            }
            _ => return None,
        })
    }
}

fn wrong_result_count(expected: &str, received: &str) -> (&'static str, String) {
    let counts = format!("\n  expected: {expected}\n  received: {received}");
    (ARITY, format!("result arity mismatch;\n expected number of values not received{counts}"))
}
