//! The `#reader` line that DrRacket saves in place of `#lang`.

use boxwood_frontend::languages::after_balanced;

/// The files that DrRacket names in its header, and what `#lang` calls their languages.
const READERS: &[(&str, &str)] = &[
    ("htdp-beginner-reader.ss", "htdp/bsl"),
    ("htdp-beginner-abbr-reader.ss", "htdp/bsl+"),
    ("htdp-intermediate-reader.ss", "htdp/isl"),
    ("htdp-intermediate-lambda-reader.ss", "htdp/isl+"),
    ("htdp-advanced-reader.ss", "htdp/asl"),
];

/// `#reader(lib "htdp-advanced-reader.ss" "lang")` and then a list of DrRacket's settings.
pub fn parse(text: &str) -> Option<(&str, &str)> {
    let reader = text.strip_prefix("#reader")?;
    let file = reader.trim_start().strip_prefix("(lib")?.split('"').nth(1)?;
    let name = READERS.iter().find(|(known, _)| *known == file).map_or(file, |(_, name)| name);
    let settings = after_balanced(reader.trim_start(), "(", ")")?;
    Some((name, after_balanced(settings.trim_start(), "(", ")")?))
}
