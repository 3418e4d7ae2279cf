//! Puts Racket's commonest messages into a beginner's words.

use boxwood_runtime::extension::{Context, ErrorObject, Result, Value};

use crate::racket;

/// `(%raised-message raised)`: what would be reported if no handler took it.
pub fn raised_message(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    context.heap.string(&message(context, arguments[0]))
}

pub fn message(context: &Context, raised: Value) -> String {
    own_text(raised).unwrap_or_else(|| {
        let message = racket::errors::message(context, raised);
        simplify(context, &message).unwrap_or(message)
    })
}

/// The language's `error` gives its finished text as the irritant of an error with no message.
fn own_text(raised: Value) -> Option<String> {
    let error = ErrorObject::from_value(raised).filter(|error| error.message() == Value::FALSE)?;
    Some(error.irritants().as_pair()?.car().as_string()?.to_text())
}

fn simplify(context: &Context, message: &str) -> Option<String> {
    let (heading, details) = message.split_once('\n')?;
    let (who, problem) = heading.rsplit_once(": ")?;
    let detail = |label: &str| details.lines().find_map(|line| line.trim_start().strip_prefix(label));
    Some(match problem {
        "contract violation" => {
            let position = detail("argument position: ").map(|position| format!(" as {position} argument"));
            let (wanted, position) = (in_words(detail("expected: ")?), position.unwrap_or_default());
            format!("{who}: expects {wanted}{position}, given {}", detail("given: ")?)
        }
        "arity mismatch;" => {
            let who = if who == "#<procedure>" { "lambda" } else { who };
            format!("{who}: {}", wrong_count(detail("expected: ")?, detail("given: ")?.parse().ok()?)?)
        }
        "not a procedure;" => {
            format!(
                "function call: expected a function after the open parenthesis, but received {}",
                detail("given: ")?
            )
        }
        "undefined;" if details.contains("initialization") => {
            format!("local variable used before its definition: {who}")
        }
        // Only at the REPL can a name that nothing defines get this far.
        "undefined;"
            if context.compiler.tables.globals.iter().any(|it| it.open && it.name.as_str() == who) =>
        {
            format!("{who}: this variable is not defined")
        }
        "undefined;" => format!("{who} is used here before its definition"),
        _ => return None,
    })
}

/// A contract such as `integer?` as "an integer".
fn in_words(contract: &str) -> String {
    let noun = match contract {
        "rational?" => "rational-number",
        "(and/c box? (not/c immutable?))" => "box",
        "(and/c vector? (not/c immutable?))" => "vector",
        "(and/c hash? (not/c immutable?))" => "mutable hash",
        "(and/c list? (not/c empty?))" => "non-empty list",
        "(or/c (integer-in 1 4294967087) pseudo-random-generator?)" => "integer from 1 to 4294967087",
        "(and/c hash? immutable?)" => "immutable hash",
        _ => match contract.strip_prefix("a record of type ").or(contract.strip_suffix('?')) {
            Some(noun) => noun,
            None => return contract.into(),
        },
    };
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// `expected` is a number, perhaps after "at least".
fn wrong_count(expected: &str, given: usize) -> Option<String> {
    let least: usize = expected.trim_start_matches("at least ").parse().ok()?;
    let arguments = format!("{expected} argument{}", if least == 1 { "" } else { "s" });
    Some(match given {
        0 => format!("expects {arguments}, but found none"),
        _ if least == 0 => format!("expects no argument, but found {given}"),
        _ if given < least => format!("expects {arguments}, but found only {given}"),
        _ => format!("expects only {arguments}, but found {given}"),
    })
}
