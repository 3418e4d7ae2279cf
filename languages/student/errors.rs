//! A beginner's words for the commonest errors. The others keep Racket's.

use boxwood_runtime::extension::{Arities, Context, Counted, ErrorObject, Kind, Problem, Result, Value};

use super::printer::PRINTER;
use crate::racket::errors::{self as racket, Failure, Misfit};
use crate::racket::structs::name_of;

/// `(%raised-message raised)`: what would be reported if no handler took it.
pub fn raised_message(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    context.heap.string(&message(context, arguments[0]))
}

pub fn message(context: &Context, raised: Value) -> String {
    let failure = ErrorObject::from_value(raised).map(|error| Failure::new(context, &PRINTER, error));
    let simple = failure.and_then(|failure| simple_message(context, &failure));
    simple.unwrap_or_else(|| racket::message(context, &PRINTER, raised))
}

fn simple_message(context: &Context, failure: &Failure) -> Option<String> {
    let who = failure.who.as_str();
    let given =
        || failure.culprit.filter(|culprit| !culprit.is(Kind::Values)).map(|culprit| failure.given(culprit));
    let variable = || failure.culprit.map(name_of);
    Some(match (failure.problem.as_ref()?, failure.misfit()) {
        (Problem::WrongRecord { type_name }, _) => {
            format!("{who}: expects {}, given {}", with_article(type_name), given()?)
        }
        (_, Some(Misfit::Contract(contract))) => {
            format!("{who}: expects {}, given {}", in_words(&contract), given()?)
        }
        (_, Some(Misfit::NotAProcedure)) => {
            let problem = "expected a function after the open parenthesis";
            format!("function call: {problem}, but received {}", given()?)
        }
        (Problem::WrongCount { of: Counted::Arguments, expected, given }, _) => {
            let who = if who == "#<procedure>" { "lambda" } else { who };
            format!("{who}: {}", wrong_count(expected, *given)?)
        }
        (Problem::Uninitialised, _) => format!("local variable used before its definition: {}", variable()?),
        // Only at the REPL can a name that nothing defines get this far.
        (&Problem::Unbound(global), _) if context.compiler.tables.global(global).open => {
            format!("{}: this variable is not defined", variable()?)
        }
        (Problem::Unbound(_), _) => format!("{} is used here before its definition", variable()?),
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
        _ => match contract.strip_suffix('?') {
            Some(noun) => noun,
            None => return contract.into(),
        },
    };
    with_article(noun)
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// Only for a function that takes one number of arguments, or at least that.
fn wrong_count(expected: &Arities, given: usize) -> Option<String> {
    let least = match expected.0[..] {
        [(least, most)] if most.is_none_or(|most| most == least) => least,
        _ => return None,
    };
    let arguments = format!("{expected} argument{}", if least == 1 { "" } else { "s" });
    Some(match given {
        0 => format!("expects {arguments}, but found none"),
        _ if least == 0 => format!("expects no argument, but found {given}"),
        _ if given < least => format!("expects {arguments}, but found only {given}"),
        _ => format!("expects only {arguments}, but found {given}"),
    })
}
