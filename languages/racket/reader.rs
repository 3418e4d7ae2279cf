//! The tokens of Racket's lexical syntax.
//!
//! It adds no kind of datum. A keyword is a symbol whose name starts with `#:`. A box, a prefab
//! struct, a hash table or a regular expression is a list that starts with the symbol spelled as its
//! prefix: `#&1` is `(|#&| 1)`, and `#s(point 1 2)` is `(|#s| point 1 2)`.

use boxwood_frontend::number::Number;
use boxwood_frontend::reader::lexer::{
    Token, check_unusual_symbol, is_delimiter, label, never_closed, shown, skip_block_comment, skip_line,
};
use boxwood_frontend::reader::{AnyInput, Atom, Dialect, Input, ReadError};

type Result<T> = std::result::Result<T, ReadError>;

const LIST_PREFIXES: [&str; 4] = ["#s", "#hash", "#hasheq", "#hasheqv"];
const STRING_PREFIXES: [&str; 2] = ["#rx", "#px"];

const CHARACTER_NAMES: [(&str, char); 12] = [
    ("nul", '\0'),
    ("null", '\0'),
    ("backspace", '\x08'),
    ("tab", '\t'),
    ("newline", '\n'),
    ("linefeed", '\n'),
    ("vtab", '\x0b'),
    ("page", '\x0c'),
    ("return", '\r'),
    ("space", ' '),
    ("rubout", '\x7f'),
    ("delete", '\x7f'),
];

pub const DIALECT: Dialect =
    Dialect::Custom { next_token: |input, text| next_token(input, text, false), allows_infix: true };

/// The same, but `0.1` is one tenth, as in the teaching languages.
pub const EXACT_DIALECT: Dialect =
    Dialect::Custom { next_token: |input, text| next_token(input, text, true), allows_infix: true };

fn next_token<'t>(input: AnyInput, text: &'t mut String, exact_decimals: bool) -> Result<(Token<'t>, u32)> {
    Lexer { input, text }.token(exact_decimals)
}

/// Reads one token.
struct Lexer<'i, 't> {
    input: AnyInput<'i>,
    text: &'t mut String,
}

impl<'t> Lexer<'_, 't> {
    fn token(mut self, exact_decimals: bool) -> Result<(Token<'t>, u32)> {
        loop {
            self.input.skip_while(|character| character.is_whitespace() || character == '\u{feff}');
            let start = self.input.offset();
            self.text.clear();
            let Some(first) = self.input.peek() else { return Ok((Token::End, start)) };
            if first == '|' || !(is_delimiter(first) || first == '#') {
                return Ok((self.word(start, exact_decimals)?, start));
            }
            self.input.advance();
            let token = match first {
                '(' | '[' | '{' => Token::OpenList(closer(first).unwrap_or(')')),
                ')' | ']' | '}' => Token::Close(first),
                '\'' => Token::Abbreviation("quote"),
                '`' => Token::Abbreviation("quasiquote"),
                ',' if self.input.eat('@') => Token::Abbreviation("unquote-splicing"),
                ',' => Token::Abbreviation("unquote"),
                '"' => Token::Atom(Atom::String(self.string(start)?)),
                '#' if self.input.eat('|') => {
                    skip_block_comment(&mut self.input, start)?;
                    continue;
                }
                '#' if !self.input.eat('!') => self.after_hash(start)?,
                _ => {
                    skip_line(&mut self.input);
                    continue;
                }
            };
            return Ok((token, start));
        }
    }

    /// Adds the rest of a symbol or a number to the text, and tells whether any of it was quoted.
    fn finish_word(&mut self, start: u32) -> Result<bool> {
        let mut quoted = false;
        loop {
            self.input.append_while(self.text, |character| !is_delimiter(character) && character != '\\');
            if self.input.eat('\\') {
                let escaped = self.input.next_char();
                self.text
                    .push(escaped.ok_or_else(|| ReadError::new(start, "expected a character after `\\`"))?);
            } else if self.input.eat('|') {
                self.input.append_while(self.text, |character| character != '|');
                self.input.next_char().ok_or_else(|| never_closed('|', "", start))?;
            } else {
                return Ok(quoted);
            }
            quoted = true;
        }
    }

    fn word(mut self, start: u32, exact_decimals: bool) -> Result<Token<'t>> {
        if !self.finish_word(start)? {
            if let Some(number) = Number::parse(self.text, 10) {
                let exact = exact_decimals.then(|| Number::parse(&format!("#e{}", self.text), 10)).flatten();
                return Ok(Token::Atom(Atom::Number(exact.unwrap_or(number))));
            } else if self.text == "." {
                return Ok(Token::Dot);
            }
            check_unusual_symbol(self.text, start)?;
        }
        Ok(Token::Atom(Atom::Symbol(self.text)))
    }

    fn after_hash(mut self, start: u32) -> Result<Token<'t>> {
        let next = self.input.peek().unwrap_or(' ');
        if next.is_ascii_digit() {
            return label(&mut self.input, self.text, start);
        } else if !"([{;\\\"&'`,".contains(next) {
            return self.hash_word(start);
        }
        self.input.advance();
        Ok(match next {
            ';' => Token::DatumComment,
            '\\' => Token::Atom(Atom::Char(self.character(start)?)),
            '"' => Token::Bytes(self.byte_string(start)?),
            '&' => Token::Abbreviation("#&"),
            '\'' => Token::Abbreviation("syntax"),
            '`' => Token::Abbreviation("quasisyntax"),
            ',' if self.input.eat('@') => Token::Abbreviation("unsyntax-splicing"),
            ',' => Token::Abbreviation("unsyntax"),
            _ => Token::OpenVector(closer(next).unwrap_or(')')),
        })
    }

    fn hash_word(mut self, start: u32) -> Result<Token<'t>> {
        self.text.push('#');
        self.finish_word(start)?;
        let (word, next): (&'t str, _) = (self.text, self.input.peek());
        if let Some(prefix) = LIST_PREFIXES.into_iter().find(|&prefix| prefix == word)
            && let Some(close) = next.and_then(closer)
        {
            self.input.advance();
            return Ok(Token::OpenPrefixed(prefix, close));
        }
        if let Some(prefix) = STRING_PREFIXES.into_iter().find(|&prefix| prefix == word && next == Some('"'))
        {
            return Ok(Token::Abbreviation(prefix));
        }
        Ok(Token::Atom(match word {
            "#t" | "#T" | "#true" => Atom::Boolean(true),
            "#f" | "#F" | "#false" => Atom::Boolean(false),
            _ if word.starts_with("#:") || word.starts_with("#%") => Atom::Symbol(word),
            _ => Atom::Number(
                Number::parse(word, 10)
                    .ok_or_else(|| ReadError::new(start, format!("bad syntax `{}`", shown(word))))?,
            ),
        }))
    }

    fn character(&mut self, start: u32) -> Result<char> {
        let first = self
            .input
            .next_char()
            .ok_or_else(|| ReadError::new(start, "expected a character after `#\\`"))?;
        let next = self.input.peek().unwrap_or(' ');
        if matches!(first, 'u' | 'U') && next.is_ascii_hexdigit() {
            return self.code_point(16, if first == 'u' { 4 } else { 8 }, start);
        } else if first.is_digit(8) && next.is_digit(8) {
            self.text.push(first);
            self.input.append_while(self.text, |digit| digit.is_digit(8));
            let code = u8::from_str_radix(self.text, 8).ok().filter(|_| self.text.len() == 3);
            return code.map(char::from).ok_or_else(|| bad_character(self.text, start));
        } else if !(first.is_alphabetic() && next.is_alphabetic()) {
            return Ok(first);
        }
        self.text.push(first);
        self.input.append_while(self.text, char::is_alphabetic);
        let named = CHARACTER_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.text));
        named.map(|&(_, character)| character).ok_or_else(|| bad_character(self.text, start))
    }

    /// The character that the next digits spell, of which there are from one to `most`.
    fn code_point(&mut self, radix: u32, most: usize, start: u32) -> Result<char> {
        let mut code = None;
        for _ in 0..most {
            let Some(digit) = self.input.peek().and_then(|digit| digit.to_digit(radix)) else { break };
            self.input.advance();
            code = Some(code.unwrap_or(0) * radix + digit);
        }
        code.and_then(char::from_u32)
            .ok_or_else(|| ReadError::new(start, "expected the digits of a Unicode character"))
    }

    fn string(mut self, start: u32) -> Result<&'t str> {
        loop {
            self.input.append_while(self.text, |character| !matches!(character, '"' | '\\'));
            let offset = self.input.offset();
            match self.input.next_char() {
                Some('\\') => {
                    let escaped = self.escape(offset)?;
                    self.text.extend(escaped);
                }
                Some(_) => return Ok(self.text),
                None => return Err(never_closed('"', self.text, start)),
            }
        }
    }

    fn escape(&mut self, start: u32) -> Result<Option<char>> {
        if self.input.peek().is_some_and(|digit| digit.is_digit(8)) {
            return self.code_point(8, 3, start).map(Some);
        }
        Ok(Some(match self.input.next_char() {
            None | Some('\n') => return Ok(None),
            Some('a') => '\x07',
            Some('b') => '\x08',
            Some('t') => '\t',
            Some('n') => '\n',
            Some('v') => '\x0b',
            Some('f') => '\x0c',
            Some('r') => '\r',
            Some('e') => '\x1b',
            Some('x') => self.code_point(16, 2, start)?,
            Some('u') => self.code_point(16, 4, start)?,
            Some('U') => self.code_point(16, 8, start)?,
            Some(same @ ('"' | '\'' | '\\')) => same,
            Some(other) => {
                return Err(ReadError::new(start, format!("unknown escape sequence \\{other} in string")));
            }
        }))
    }

    fn byte_string(self, start: u32) -> Result<Vec<u8>> {
        let bytes: Option<_> = self.string(start)?.chars().map(|byte| u8::try_from(byte).ok()).collect();
        bytes.ok_or_else(|| ReadError::new(start, "a byte string holds only characters up to U+00FF"))
    }
}

fn closer(opener: char) -> Option<char> {
    match opener {
        '(' => Some(')'),
        '[' => Some(']'),
        '{' => Some('}'),
        _ => None,
    }
}

fn bad_character(name: &str, start: u32) -> ReadError {
    ReadError::new(start, format!("bad character constant `#\\{}`", shown(name)))
}
