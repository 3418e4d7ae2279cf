//! Checks, by reading the sources, that imports within the runtime point down, and that neither the
//! frontend nor the runtime knows a language.

use std::fs;
use std::path::Path;

/// The runtime's top-level modules, lowest first. Each may import those of its own layer and of lower ones.
const LAYERS: &[&[&str]] = &[
    &["layout", "registers", "window", "value", "problem", "fault", "error", "backtrace"],
    &["heap"],
    &["number", "datum", "environment", "error_object"],
    &["code"],
    &["ports", "printer"],
    &["context", "builtins", "language", "libraries", "raising", "outcome"],
    &["native", "profile"],
    &["machine"],
    &["extension", "inspection"],
];

#[test]
fn imports_within_the_runtime_point_down() {
    let files = files_in("runtime/src");
    let sources = files.iter().filter(|(path, _)| path.ends_with(".rs") && path != "lib.rs");
    let mut violations =
        Vec::from_iter(sources.flat_map(|(path, text)| layer_violations(LAYERS, path, text)));
    let is_gone = |module: &&&str| !files.iter().any(|(path, _)| module_path(path)[0] == **module);
    let gone = LAYERS.iter().copied().flatten().filter(is_gone);
    violations.extend(gone.map(|module| format!("LAYERS lists {module}, which does not exist")));
    assert!(violations.is_empty(), "in runtime/src:\n{}", violations.join("\n"));
}

#[test]
fn the_core_knows_no_language() {
    let mut violations = Vec::new();
    for folder in ["frontend", "runtime"] {
        for (path, text) in files_in(folder) {
            violations.extend(language_violations(&format!("{folder}/{path}"), &text));
        }
    }
    assert!(violations.is_empty(), "only languages/ may know a language:\n{}", violations.join("\n"));
}

/// The text of each file under `folder`, with its path from there.
fn files_in(folder: &str) -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let (mut files, mut folders) = (Vec::new(), vec![root.clone()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
                files.push((name, String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()));
            }
        }
    }
    assert!(!files.is_empty(), "{folder} is empty");
    files.sort();
    files
}

// Imports

fn layer_violations(layers: &[&[&str]], path: &str, text: &str) -> Vec<String> {
    let layer_of = |module| layers.iter().position(|layer| layer.contains(&module));
    let place = module_path(path);
    let own = place[0];
    let Some(own_layer) = layer_of(own) else { return vec![format!("{path}: LAYERS lacks {own}")] };
    let judge = |Token { text: module, line }| match layer_of(module) {
        Some(layer) if layer <= own_layer => None,
        Some(_) => Some(format!("{path}:{line}: {own} imports {module}, which is above it")),
        // Such as a re-export of lib.rs, which hides the layer that it comes from.
        None => Some(format!("{path}:{line}: {own} imports crate::{module}, which is in no layer")),
    };
    imports(&tokens(text), place.len()).into_iter().filter_map(judge).collect()
}

fn module_path(file: &str) -> Vec<&str> {
    file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect()
}

/// The name that follows the crate's root in each path that reaches it, in a file `depth` modules deep.
fn imports<'a>(tokens: &[Token<'a>], depth: usize) -> Vec<Token<'a>> {
    let mut found = Vec::new();
    // For each open brace, whether it opens an inline module.
    let mut braces = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "{" => braces.push(at >= 2 && tokens[at - 2].text == "mod"),
            "}" => _ = braces.pop(),
            "crate" | "super" => {
                let inline = braces.iter().filter(|&&is_module| is_module).count();
                follow(&tokens[at..], depth + inline, &mut found);
            }
            _ => {}
        }
    }
    found
}

/// Follows the path or the group of paths that `tokens` start with, from a module `depth` deep.
fn follow<'a>(tokens: &[Token<'a>], depth: usize, found: &mut Vec<Token<'a>>) {
    let Some((first, rest)) = tokens.split_first() else { return };
    let next_depth = match first.text {
        "crate" => 0,
        "super" => depth.saturating_sub(1),
        "self" => depth,
        "{" => return group_members(rest).for_each(|member| follow(member, depth, found)),
        _ => return found.extend((depth == 0).then_some(*first)),
    };
    if let [Token { text: ":", .. }, Token { text: ":", .. }, rest @ ..] = rest {
        follow(rest, next_depth, found);
    }
}

/// Splits what follows an opening brace at its own commas, up to its closing brace.
fn group_members<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let (mut members, mut start, mut nesting) = (Vec::new(), 0, 0);
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "{" => nesting += 1,
            "}" if nesting > 0 => nesting -= 1,
            "," | "}" if nesting == 0 => {
                members.push(&tokens[start..at]);
                start = at + 1;
                if token.text == "}" {
                    break;
                }
            }
            _ => {}
        }
    }
    members.into_iter()
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    line: usize,
}

/// The words and the punctuation of Rust source, without its comments, strings and characters.
fn tokens(source: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), source, 1);
    while let Some(first) = rest.chars().next() {
        let skipped = comment_length(rest).or_else(|| literal_length(rest));
        let word = rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len());
        let (text, after) = rest.split_at(skipped.unwrap_or(word.max(first.len_utf8())));
        if skipped.is_none() && !first.is_whitespace() {
            tokens.push(Token { text, line });
        }
        line += text.matches('\n').count();
        rest = after;
    }
    tokens
}

fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let mut rest = text.strip_prefix("/*")?;
    while !rest.starts_with("*/") {
        rest = &rest[comment_length(rest).filter(|_| rest.starts_with("/*")).or(first_length(rest))?..];
    }
    Some(text.len() - rest.len() + 2)
}

fn literal_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r').or(text.strip_prefix("br")) {
        let quoted = raw.trim_start_matches('#');
        let end = format!("\"{}", &raw[..raw.len() - quoted.len()]);
        return Some(text.len() - quoted.strip_prefix('"')?.split_once(&end)?.1.len());
    }
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let mut rest = &text[1..];
    let is_lifetime = quote == '\'' && !rest.starts_with('\\') && rest.chars().nth(1) != Some('\'');
    if is_lifetime {
        return None;
    }
    while !rest.starts_with(quote) {
        rest = rest.strip_prefix('\\').unwrap_or(rest);
        rest = &rest[first_length(rest)?..];
    }
    Some(text.len() - rest.len() + 1)
}

fn first_length(text: &str) -> Option<usize> {
    text.chars().next().map(char::len_utf8)
}

// Languages

fn language_violations(path: &str, text: &str) -> Vec<String> {
    let in_path = language_in(path).map(|name| format!("{path}: its path has {name}"));
    let in_line = |(line, text)| language_in(text).map(|name| format!("{path}:{line}: {name}"));
    in_path.into_iter().chain((1..).zip(text.lines()).filter_map(in_line)).collect()
}

fn language_in(text: &str) -> Option<&'static str> {
    let lower = text.to_lowercase().replace("bracket", " ");
    let anywhere = ["racket", "htdp", "boxwood-languages", "boxwood_languages", "../languages"];
    let found = anywhere.into_iter().find(|name| lower.contains(name));
    found.or(has_word(text, "asl").then_some("asl"))
}

/// Whether `word` stands alone, in any case, or is a part of a name such as `is_word` or `IsWordLike`.
fn has_word(text: &str, word: &str) -> bool {
    let is = |at: usize, class: fn(&u8) -> bool| text.as_bytes().get(at).is_some_and(class);
    let is_boundary = |at: usize| {
        let starts_part = is(at, u8::is_ascii_uppercase)
            && (at > 0 && is(at - 1, u8::is_ascii_lowercase) || is(at + 1, u8::is_ascii_lowercase));
        at == 0 || !is(at - 1, u8::is_ascii_alphabetic) || !is(at, u8::is_ascii_alphabetic) || starts_part
    };
    text.to_ascii_lowercase()
        .match_indices(word)
        .any(|(at, _)| is_boundary(at) && is_boundary(at + word.len()))
}

mod the_checker {
    use super::{language_violations, layer_violations};

    fn check(path: &str, text: &str) -> Vec<String> {
        layer_violations(&[&["low", "peer"], &["high"]], path, text)
    }

    #[test]
    fn finds_an_import_that_points_up() {
        for (path, text) in [
            ("low.rs", "use crate::high::Thing;"),
            ("low.rs", "pub use crate::high as other;"),
            ("low.rs", "fn f<'a>(x: &'a u8) { crate::high::g('\"', '\\'', r#\"\"\"#) }"),
            ("low.rs", "const Q: (char, &str) = ('\"', \"\\\"//\"); use crate::high;"),
            ("low.rs", "macro_rules! m { () => { $crate::high::g() } }"),
            ("low.rs", "use crate::{peer::{A, B}, high::{C, D},};"),
            ("low.rs", "use {std::fmt, crate::{{high}}};"),
            ("low.rs", "use super::high;"),
            ("low.rs", "mod tests { use super::super::high; }"),
            ("low.rs", "mod inner { fn f() {} } use super::high;"),
            ("low/mod.rs", "use super::{peer, high};"),
            ("low/part.rs", "use super::super::high::*;"),
            ("low/part.rs", "use super::{own, super::high};"),
        ] {
            assert_eq!(
                check(path, text),
                [format!("{path}:1: low imports high, which is above it")],
                "{text}"
            );
        }
        assert_eq!(
            check("low.rs", "/*\n*/ use crate::{\nhigh};"),
            ["low.rs:3: low imports high, which is above it"]
        );
    }

    #[test]
    fn passes_all_else() {
        for (path, text) in [
            ("high.rs", "use crate::{low, peer::Thing};"),
            ("low.rs", "use crate::peer::high; use crate::{peer::{high, other}, low};"),
            ("low.rs", "pub(crate) fn f() {} pub(super) struct S;"),
            ("low.rs", "mod tests { use super::*; use super::high; }"),
            ("low/part.rs", "use super::high;"),
            (
                "low.rs",
                "/// See [`crate::high`].\n/* a /* b */ crate::high */ const S: &str = \"crate::high\";",
            ),
        ] {
            assert_eq!(check(path, text), [""; 0], "{text}");
        }
    }

    #[test]
    fn finds_what_is_in_no_layer() {
        assert_eq!(check("new/mod.rs", ""), ["new/mod.rs: LAYERS lacks new"]);
        assert_eq!(
            check("low.rs", "use crate::Thing;"),
            ["low.rs:1: low imports crate::Thing, which is in no layer"]
        );
        assert_eq!(
            check("low.rs", "use super::*;"),
            ["low.rs:1: low imports crate::*, which is in no layer"]
        );
    }

    #[test]
    fn finds_the_names_of_languages() {
        let names = "Racket DrRacket is_racket RACKET HtDP htdp/bsl asl ASL asl_errors a/asl/b IsAsl AslError ASLError";
        let dependencies =
            ["boxwood-languages.workspace = true", "use boxwood_languages::ALL;", "path = \"../languages\""];
        for text in names.split(' ').chain(dependencies) {
            assert_eq!(language_violations("a.rs", &format!("\n{text}")).len(), 1, "{text}");
        }
        assert_eq!(language_violations("a.rs", "\n// as in Racket"), ["a.rs:2: racket"]);
        assert_eq!(language_violations("src/asl.rs", ""), ["src/asl.rs: its path has asl"]);
        let innocent = "brackets OpenBracket measles aslant fasl hasLength AsList ASLEEP crate::languages";
        assert_eq!(language_violations("src/languages/mod.rs", innocent), [""; 0]);
    }
}
