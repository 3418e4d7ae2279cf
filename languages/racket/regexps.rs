//! Racket's regular expressions, translated for `regex-lite`, which has no backreferences or lookaround.

use boxwood_runtime::extension::{Context, Fault, Result, Value, arguments::string, poll_now_and_then};
use regex_lite::{Regex, RegexBuilder};

/// In bytes. A search cannot be interrupted, and takes this times the length of its text at most.
const LARGEST_PROGRAM: usize = 1 << 18;

/// `(source is-perl)`
pub fn compile(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let pattern = translate(&string(arguments[0])?.to_text(), arguments[1] != Value::FALSE);
    let regex = RegexBuilder::new(&pattern).dot_matches_new_line(true).size_limit(LARGEST_PROGRAM).build();
    let refuse = |error| Fault::error(format!("{error} in"), &arguments[..1]).in_operation("regexp");
    Ok(context.heap.native(regex.map_err(refuse)?))
}

/// `(regexp string wants-all)`: for each match, a list of the ranges of its groups, each a pair or `#f`.
pub fn search(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let regex =
        arguments[0].as_native::<Regex>().ok_or_else(|| Fault::wrong_type("regexp?", arguments[0]))?;
    let (text, heap) = (string(arguments[1])?.to_text(), &context.heap);
    let starts = Vec::from_iter(text.char_indices().map(|(start, _)| start));
    let index = |offset: usize| Value::index(starts.partition_point(|&start| start < offset));
    let mut matches = Vec::new();
    for groups in regex.captures_iter(&text).take(if arguments[2] == Value::FALSE { 1 } else { usize::MAX }) {
        poll_now_and_then(context, matches.len())?;
        let ranges = groups
            .iter()
            .map(|group| group.map_or(Value::FALSE, |it| heap.cons(index(it.start()), index(it.end()))));
        matches.push(heap.list(&Vec::from_iter(ranges)));
    }
    Ok(heap.list(&matches))
}

/// Without `is_perl`, braces are literal, a backslash only quotes, and in a range it is literal too.
fn translate(source: &str, is_perl: bool) -> String {
    let (mut pattern, mut rest) = (String::new(), source.chars());
    let literal = |character: char| format!("\\x{{{:x}}}", character as u32);
    // Where the range that is open starts, in `pattern`.
    let mut range = None;
    while let Some(character) = rest.next() {
        match (character, range) {
            ('\\', _) if is_perl || range.is_none() => match rest.next() {
                Some(class) if class.is_ascii_digit() || (is_perl && class.is_ascii_alphabetic()) => {
                    pattern.extend(['\\', class]);
                }
                quoted => pattern += &literal(quoted.unwrap_or('\0')),
            },
            ('[', None) => {
                range = Some(pattern.len());
                pattern.push('[');
            }
            ('[', Some(_)) if is_perl && rest.as_str().starts_with(':') => {
                pattern.push('[');
                pattern.extend(rest.by_ref().take_while(|&character| character != ']').chain([']']));
            }
            (']', Some(start)) if !matches!(&pattern[start..], "[" | "[^") => {
                range = None;
                pattern.push(']');
            }
            ('[' | ']' | '\\' | '&' | '~', Some(_)) => pattern += &literal(character),
            ('{' | '}', None) if !is_perl => pattern += &literal(character),
            _ => pattern.push(character),
        }
    }
    pattern
}
