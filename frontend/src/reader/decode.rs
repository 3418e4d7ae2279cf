//! Files as people save them, to text with no byte-order mark and only LF for line ends.

use std::io;
use std::path::Path;

use crate::source::{ErrorKind, SourceError, Span};

/// How many bytes are examined to recognise UTF-16 that has no byte-order mark.
const SAMPLE: usize = 512;

/// The text of the file at `path`.
pub fn load_text(path: &Path) -> Result<String, SourceError> {
    let failure = |kind, cause: &str| SourceError {
        kind,
        message: format!("cannot read {}: {cause}", path.display()),
        span: Span::NOWHERE,
        mistake: None,
    };
    let bytes = std::fs::read(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => failure(ErrorKind::File, "no such file"),
        io::ErrorKind::PermissionDenied => failure(ErrorKind::File, "permission denied"),
        io::ErrorKind::IsADirectory => failure(ErrorKind::File, "it is a directory"),
        _ => failure(ErrorKind::File, &error.to_string()),
    })?;
    decode(bytes).map_err(|error| failure(ErrorKind::File, &error.message))
}

/// Decodes UTF-8 or UTF-16. An error has no text to point into, so its message gives the place.
pub fn decode(bytes: Vec<u8>) -> Result<String, SourceError> {
    let text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(invalid("", "UTF-32 is not supported")),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest.to_vec()),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        all if has_zero_high_bytes(all, 1) => utf16(all, u16::from_le_bytes),
        all if has_zero_high_bytes(all, 0) => utf16(all, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    text.map(with_line_feeds)
}

/// Whether the byte at `high` in each pair is zero as often as in UTF-16, where the parentheses and
/// spaces of a program in any script make it so. A stray NUL in UTF-8 does not.
fn has_zero_high_bytes(bytes: &[u8], high: usize) -> bool {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    zeros(high) * 8 > pairs.len() && zeros(high) > zeros(1 - high)
}

/// A byte that is not UTF-8 does no harm in a comment, where it stands as a replacement character.
fn utf8(bytes: Vec<u8>) -> Result<String, SourceError> {
    String::from_utf8(bytes).or_else(|error| {
        let (mut text, mut place) = (String::new(), Place::Code);
        for chunk in error.as_bytes().utf8_chunks() {
            text += chunk.valid();
            place = place.after(chunk.valid());
            match (chunk.invalid(), place) {
                ([], _) => {}
                (_, Place::LineComment | Place::BlockComment { .. }) => {
                    text.push(char::REPLACEMENT_CHARACTER)
                }
                ([byte, ..], _) => {
                    return Err(invalid(&text, &format!("byte 0x{byte:02X} is not valid UTF-8")));
                }
            }
        }
        Ok(text)
    })
}

/// As much of the syntax as tells comments from the rest.
#[derive(Clone, Copy)]
enum Place {
    Code,
    /// In a string or a `|symbol|`, which this character ends.
    Quoted(char),
    LineComment,
    BlockComment {
        depth: usize,
    },
}

impl Place {
    fn after(mut self, text: &str) -> Place {
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            let mut precedes = |next: char| characters.next_if_eq(&next).is_some();
            self = match (self, character) {
                (Place::Code | Place::Quoted(_), '\\') => {
                    characters.next();
                    self
                }
                (Place::Code, ';') => Place::LineComment,
                (Place::Code, '"' | '|') => Place::Quoted(character),
                (Place::Code, '#') if precedes('|') => Place::BlockComment { depth: 1 },
                (Place::Quoted(end), _) if character == end => Place::Code,
                (Place::LineComment, '\n' | '\r') => Place::Code,
                (Place::BlockComment { depth }, '#') if precedes('|') => {
                    Place::BlockComment { depth: depth + 1 }
                }
                (Place::BlockComment { depth: 1 }, '|') if precedes('#') => Place::Code,
                (Place::BlockComment { depth }, '|') if precedes('#') => {
                    Place::BlockComment { depth: depth - 1 }
                }
                _ => self,
            };
        }
        self
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, SourceError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| invalid(&text, "an unpaired surrogate is not valid UTF-16"))?);
    }
    if odd.is_empty() {
        Ok(text)
    } else {
        Err(invalid(&text, "the UTF-16 text ends in the middle of a character"))
    }
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// An error just after the text `before`.
fn invalid(before: &str, cause: &str) -> SourceError {
    let before = with_line_feeds(before.into());
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    let message = format!("line {line}, column {column}: {cause}; save the file as UTF-8");
    SourceError { kind: ErrorKind::Read, ..SourceError::syntax(Span::NOWHERE, message) }
}
