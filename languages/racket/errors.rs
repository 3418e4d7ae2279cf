//! Racket's words for the errors of primitives.
//!
//! A primitive fails in one way in every language. Its error object is put into these words when a Racket
//! handler gets it, or when it was raised in Racket code and ends the program.

use boxwood_frontend::source::{Mistake, MistakeKind};
use boxwood_runtime::extension::{
    Arities, Context, Counted, ErrorObject, Fault, FileAction, Kind, Position, Printer, Problem, Result,
    Value,
};

use super::printer::{PRINTER, for_message_by};
use super::structs::{StructType, field, items, name_of};

const FAIL: &str = "exn:fail";
const CONTRACT: &str = "exn:fail:contract";
const ARITY: &str = "exn:fail:contract:arity";
const DIVIDE_BY_ZERO: &str = "exn:fail:contract:divide-by-zero";
const FILESYSTEM: &str = "exn:fail:filesystem";
const VARIABLE: &str = "exn:fail:contract:variable";
const READ: &str = "exn:fail:read";
const SYNTAX: &str = "exn:fail:syntax";

/// No message shows more irritants than this.
const MOST_IRRITANTS: usize = 8;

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

/// The name of an exception's struct type, and its message.
type Exception = (&'static str, String);

/// `(%racket-error error-object)`: the name of a struct type, paired with the message.
pub fn reworded(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let error = ErrorObject::from_value(arguments[0])
        .ok_or_else(|| Fault::wrong_type("an error object", arguments[0]))?;
    let (kind, message) = Failure::new(context, &PRINTER, error).exception();
    Ok(context.heap.cons(context.heap.symbol(kind), context.heap.string(&message)?))
}

/// The message for what no handler took, with the values in it as `printer` shows them.
pub fn message(context: &Context, printer: &Printer, raised: Value) -> String {
    if let Some(error) = ErrorObject::from_value(raised) {
        return Failure::new(context, printer, error).exception().1;
    }
    let root = StructType::of(raised).and_then(|own| own.lineage().last());
    match root.filter(|root| root.name() == "exn").and_then(|_| field(raised, "message")?.as_string()) {
        Some(message) => message.to_text(),
        None => format!("uncaught exception: {}", for_message_by(context, printer, raised)),
    }
}

/// An error object, taken apart.
pub struct Failure<'a> {
    context: &'a Context,
    printer: &'a Printer,
    error: ErrorObject,
    pub problem: Option<Problem>,
    /// Racket's name for the operation.
    pub who: String,
    /// The first irritant.
    pub culprit: Option<Value>,
}

/// What Racket makes of an argument of the wrong type.
pub enum Misfit {
    /// It is the operator of a call.
    NotAProcedure,
    /// It breaks this contract.
    Contract(String),
    /// The operation has words of its own for it, which go before it and after it.
    Special(&'static str, &'static str),
}

impl<'a> Failure<'a> {
    pub fn new(context: &'a Context, printer: &'a Printer, error: ErrorObject) -> Self {
        let who = error.who().unwrap_or_default();
        let who = NAMES.iter().find(|&&(ours, _)| ours == who).map_or(who, |&(_, theirs)| theirs.into());
        Failure {
            context,
            printer,
            error,
            problem: error.problem(),
            who,
            culprit: items(error.irritants()).next(),
        }
    }

    pub fn show(&self, value: Value) -> String {
        for_message_by(self.context, self.printer, value)
    }

    pub fn exception(&self) -> Exception {
        self.in_own_words().unwrap_or_else(|| {
            let kind = match &self.problem {
                Some(problem) if problem.is_read_error() => READ,
                Some(problem) if problem.is_file_error() => FILESYSTEM,
                _ if self.culprit.is_none() => FAIL,
                _ => CONTRACT,
            };
            let text = self.error.message().as_string().map(|text| text.to_text()).unwrap_or_default();
            let irritants = items(self.error.irritants()).take(MOST_IRRITANTS);
            (kind, irritants.fold(text, |text, each| format!("{text} {}", self.show(each))))
        })
    }

    fn in_own_words(&self) -> Option<Exception> {
        let who = &self.who;
        if let Some(values) = self.culprit.and_then(|culprit| culprit.as_object(Kind::Values)) {
            return Some(wrong_result_count(&Arities(vec![(1, Some(1))]), values.len()));
        }
        if let Some(misfit) = self.misfit() {
            return Some((CONTRACT, self.wrong_type(misfit, self.culprit?)));
        }
        let undefined =
            |explanation| Some((VARIABLE, format!("{}: undefined;\n {explanation}", name_of(self.culprit?))));
        match self.problem.as_ref()? {
            Problem::WrongCount { of: Counted::Values, expected, given } => {
                Some(wrong_result_count(expected, *given))
            }
            Problem::WrongCount { of: Counted::Arguments, expected, given } => {
                Some(self.wrong_argument_count(expected, *given))
            }
            &Problem::OutOfRange { role, index } => {
                Some((CONTRACT, self.out_of_range(role, index, self.culprit?)))
            }
            Problem::Backwards { start, end } => {
                let indices = format!("\n  ending index: {end}\n  starting index: {start}");
                let range = self.valid_range(Position::End, self.culprit?);
                Some((
                    CONTRACT,
                    format!("{who}: ending index is smaller than starting index{indices}{range}"),
                ))
            }
            Problem::DivisionByZero => Some((DIVIDE_BY_ZERO, format!("{who}: division by zero"))),
            Problem::Unbound(_) => undefined("cannot reference an identifier before its definition"),
            Problem::Uninitialised => undefined("cannot use before initialization"),
            Problem::File { action: FileAction::Open, name, reason } => {
                let path = name.strip_prefix('"')?.strip_suffix('"')?;
                let details = format!("\n  path: {path}\n  system error: {reason}");
                Some((FILESYSTEM, format!("{who}: cannot open input file{details}")))
            }
            Problem::Syntax { mistake, .. } => Some((SYNTAX, syntax_error(mistake))),
            _ => None,
        }
    }

    /// How the culprit is of the wrong type, if that is the problem.
    pub fn misfit(&self) -> Option<Misfit> {
        let expected = match self.problem.as_ref()? {
            Problem::WrongType { expected } => expected,
            Problem::WrongRecord { type_name } => {
                return Some(Misfit::Contract(format!("a record of type {type_name}")));
            }
            Problem::OutOfRange { index: ..0, .. } => {
                return Some(Misfit::Contract("exact-nonnegative-integer?".into()));
            }
            _ => return None,
        };
        let contract = |contract: &str| Misfit::Contract(contract.into());
        Some(match (self.who.as_str(), expected.as_str()) {
            ("call", _) => Misfit::NotAProcedure,
            ("memq" | "memv" | "member", "a list") => Misfit::Special("not a proper list\n  in: ", ""),
            ("assq" | "assv" | "assoc", "a list") => Misfit::Special("not a proper list: ", ""),
            (_, "a list of pairs") => Misfit::Special("non-pair found in list\n  list: ", ""),
            ("list-ref", "an index") => Misfit::Special("index ", " is not an exact nonnegative integer"),
            (_, "a finite number") => Misfit::Special("no exact representation for ", ""),
            ("set-box!", "a box") => contract("(and/c box? (not/c immutable?))"),
            ("vector-set!", "a vector") => contract("(and/c vector? (not/c immutable?))"),
            ("cadr", _) => contract("(cons/c any/c pair?)"),
            ("caddr", _) => contract("(cons/c any/c (cons/c any/c pair?))"),
            (_, expected) => contract(
                CONTRACTS.iter().find(|&&(words, _)| words == expected).map_or(expected, |&(_, it)| it),
            ),
        })
    }

    /// The argument that [`Failure::misfit`] is about, as it is shown.
    pub fn given(&self, culprit: Value) -> String {
        match self.problem {
            Some(Problem::OutOfRange { index, .. }) => index.to_string(),
            _ => self.show(culprit),
        }
    }

    fn wrong_type(&self, misfit: Misfit, culprit: Value) -> String {
        let (who, given) = (&self.who, self.given(culprit));
        match misfit {
            Misfit::NotAProcedure => {
                let explanation = "expected a procedure that can be applied to arguments";
                format!("application: not a procedure;\n {explanation}\n  given: {given}")
            }
            Misfit::Contract(contract) => {
                format!("{who}: contract violation\n  expected: {contract}\n  given: {given}")
            }
            Misfit::Special(before, after) => format!("{who}: {before}{given}{after}"),
        }
    }

    fn wrong_argument_count(&self, expected: &Arities, given: usize) -> Exception {
        let has_range = expected.0.len() > 1 || expected.0.iter().any(|&(least, most)| most > Some(least));
        let expected = if has_range { String::new() } else { format!("\n  expected: {expected}") };
        let explanation = "the expected number of arguments does not match the given number";
        (ARITY, format!("{}: arity mismatch;\n {explanation}{expected}\n  given: {given}", self.who))
    }

    fn out_of_range(&self, role: Position, index: i64, container: Value) -> String {
        let (who, shown) = (&self.who, self.show(container));
        let range = self.valid_range(role, container);
        match (sequence(container), role) {
            (None, _) => {
                let is_list = container == Value::NIL || container.as_pair().is_some();
                let problem = if is_list { "too large for list" } else { "reaches a non-pair" };
                format!("{who}: index {problem}\n  index: {index}\n  in: {shown}")
            }
            (Some((noun, 0)), Position::Index) => {
                format!("{who}: index is out of range for empty {noun}\n  index: {index}\n  {noun}: {shown}")
            }
            (_, Position::Index) => format!("{who}: index is out of range\n  index: {index}{range}"),
            _ => format!("{who}: {role}ing index is out of range\n  {role}ing index: {index}{range}"),
        }
    }

    fn valid_range(&self, role: Position, container: Value) -> String {
        let (noun, length) = sequence(container).unwrap_or(("list", 0));
        let last = length.saturating_sub(usize::from(role == Position::Index));
        format!("\n  valid range: [0, {last}]\n  {noun}: {}", self.show(container))
    }
}

/// What Racket calls `container`, and its length, unless it is a list.
fn sequence(container: Value) -> Option<(&'static str, usize)> {
    match (container.as_vector(), container.as_string(), container.as_bytevector()) {
        (Some(vector), ..) => Some(("vector", vector.len())),
        (_, Some(string), _) => Some(("string", string.chars().len())),
        (.., bytes) => bytes.map(|bytes| ("byte string", bytes.bytes().len())),
    }
}

fn wrong_result_count(expected: &Arities, received: usize) -> Exception {
    let counts = format!("\n  expected: {expected}\n  received: {received}");
    (ARITY, format!("result arity mismatch;\n expected number of values not received{counts}"))
}

fn syntax_error(Mistake { kind, keyword }: &Mistake) -> String {
    match kind {
        MistakeKind::Malformed => format!("{keyword}: bad syntax"),
        MistakeKind::DefinitionAsExpression => format!("{keyword}: not allowed in an expression context"),
        MistakeKind::OutsideQuasiquote => format!("{keyword}: not in quasiquote"),
        MistakeKind::BodyEndsInDefinition => {
            "begin (possibly implicit): the last form is not an expression".into()
        }
        MistakeKind::EmptyCall => {
            "#%app: missing procedure expression;\n the empty list is written '()".into()
        }
        MistakeKind::DottedCall => "#%app: bad syntax".into(),
    }
}
