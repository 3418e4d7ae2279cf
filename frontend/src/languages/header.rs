//! The line that names a file's language: `#lang NAME`, or a header that a language knows as its own.

use super::Family;

/// Offsets are in bytes.
#[derive(Debug, PartialEq, Eq)]
pub struct Header<'a> {
    pub name: &'a str,
    pub start: usize,
    /// Where the program begins.
    pub end: usize,
}

pub fn find<'a>(text: &'a str, families: &[&dyn Family]) -> Option<Header<'a>> {
    let header = after_comments(text)?;
    let (name, rest) = match families.iter().find_map(|family| family.header(header)) {
        Some(found) => found,
        None => {
            let line = header.strip_prefix("#lang")?;
            if line.starts_with(|next: char| !next.is_whitespace()) {
                return None;
            }
            let line = line.trim_start_matches([' ', '\t']);
            line.split_at(line.find(|next: char| next.is_whitespace() || next == ';').unwrap_or(line.len()))
        }
    };
    Some(Header { name, start: text.len() - header.len(), end: text.len() - rest.len() })
}

fn after_comments(text: &str) -> Option<&str> {
    let mut rest = text.trim_start_matches('\u{feff}');
    loop {
        rest = rest.trim_start();
        rest = if [";", "#!/", "#! "].iter().any(|start| rest.starts_with(start)) {
            &rest[rest.find(['\n', '\r'])?..]
        } else if rest.starts_with("#|") {
            after_balanced(rest, "#|", "|#")?
        } else {
            return Some(rest);
        };
    }
}

/// What follows the `close` that matches the `open` at the start of `text`.
pub fn after_balanced<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let (mut rest, mut depth) = (text.strip_prefix(open)?, 1_usize);
    while depth > 0 {
        if let Some(after) = rest.strip_prefix(open) {
            (rest, depth) = (after, depth + 1);
        } else if let Some(after) = rest.strip_prefix(close) {
            (rest, depth) = (after, depth - 1);
        } else {
            rest = &rest[rest.chars().next()?.len_utf8()..];
        }
    }
    Some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name_and_program(text: &str) -> Option<(&str, &str)> {
        find(text, &[]).map(|header| (header.name, &text[header.end..]))
    }

    #[test]
    fn a_lang_line_may_follow_comments() {
        let text = "\u{feff}#!/usr/bin/env boxwood\n; λ\n#| a #| b |# |#\n#lang state; why\n1";
        assert_eq!(name_and_program(text), Some(("state", "; why\n1")));
        assert_eq!(name_and_program("#lang"), Some(("", "")));
    }

    #[test]
    fn nothing_else_is_a_header() {
        for text in
            ["", "1 #lang state", "; #lang state", "#| #lang state", "#language", "#reader(lib \"a\")"]
        {
            assert_eq!(find(text, &[]), None, "{text}");
        }
    }
}
