//! Characters to tokens. Whitespace, directives and every comment but `#;` end here.
//!
//! The public items are the parts from which a language can build a lexer of its own.

use icu_casemap::CaseMapper;

use super::{AnyInput, Atom, CHARACTER_NAMES, Dialect, Input, MNEMONIC_ESCAPES, ReadError};
use crate::number::Number;

type Result<T> = std::result::Result<T, ReadError>;

const TYPOGRAPHIC_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];
const BYTE_ORDER_MARK: char = '\u{feff}';
/// The most characters of a faulty token that a message shows.
const SHOWN: usize = 40;

pub enum Token<'a> {
    Atom(Atom<'a>),
    /// With the character that closes it.
    OpenList(char),
    OpenVector(char),
    /// A list that has this symbol before its written items.
    OpenPrefixed(&'static str, char),
    Bytes(Vec<u8>),
    OpenBytevector,
    Close(char),
    Dot,
    /// `'` and its kin, by the symbol that each stands for.
    Abbreviation(&'static str),
    DatumComment,
    Label(u64),
    Reference(u64),
    End,
}

pub(super) struct Lexer<'a, I> {
    pub input: &'a mut I,
    pub dialect: Dialect,
    pub fold_case: &'a mut bool,
    /// The characters of the latest token.
    pub text: &'a mut String,
}

impl<I: Input> Lexer<'_, I> {
    /// The next token and where it starts. Consumes nothing beyond it.
    #[inline(always)]
    pub fn token(&mut self) -> Result<(Token<'_>, u32)> {
        if let Dialect::Custom { next_token, .. } = self.dialect {
            return next_token(AnyInput::new(self.input), self.text);
        }
        loop {
            self.input.skip_while(|character| character.is_whitespace() || character == BYTE_ORDER_MARK);
            let start = self.input.offset();
            let Some(first) = self.input.next_char() else { return Ok((Token::End, start)) };
            self.text.clear();
            let token = match first {
                '(' => Token::OpenList(')'),
                '[' => Token::OpenList(']'),
                ')' | ']' => Token::Close(first),
                '\'' => Token::Abbreviation("quote"),
                '`' => Token::Abbreviation("quasiquote"),
                ',' if self.input.eat('@') => Token::Abbreviation("unquote-splicing"),
                ',' => Token::Abbreviation("unquote"),
                '"' => Token::Atom(Atom::String(self.quoted(first, start)?)),
                '|' => Token::Atom(Atom::Symbol(self.quoted(first, start)?)),
                '{' | '}' => {
                    return Err(ReadError::new(start, format!("`{first}` is reserved; use parentheses")));
                }
                ';' => {
                    skip_line(self.input);
                    continue;
                }
                '#' if self.input.eat('|') => {
                    skip_block_comment(self.input, start)?;
                    continue;
                }
                '#' if self.input.eat('!') => {
                    self.directive(start)?;
                    continue;
                }
                '#' => self.after_hash(start)?,
                _ => self.number_or_symbol(first, start)?,
            };
            return Ok((token, start));
        }
    }

    #[inline(always)]
    fn number_or_symbol(&mut self, first: char, start: u32) -> Result<Token<'_>> {
        self.text.push(first);
        self.finish_word();
        if let Some(number) = Number::parse(self.text, 10) {
            return Ok(Token::Atom(Atom::Number(number)));
        }
        if self.text == "." {
            return Ok(Token::Dot);
        }
        if !self.text.bytes().all(|byte| byte.is_ascii_graphic()) {
            check_unusual_symbol(self.text, start)?;
        }
        self.fold();
        Ok(Token::Atom(Atom::Symbol(self.text)))
    }

    #[inline(always)]
    fn finish_word(&mut self) {
        self.input.append_while(self.text, |character| !is_delimiter(character));
    }

    #[inline]
    fn fold(&mut self) {
        if *self.fold_case {
            *self.text = CaseMapper::new().fold_string(self.text).into_owned();
        }
    }

    fn directive(&mut self, start: u32) -> Result<()> {
        if start == 0 && matches!(self.input.peek(), Some('/' | ' ')) {
            skip_line(self.input);
            return Ok(());
        }
        self.finish_word();
        *self.fold_case = match self.text.to_ascii_lowercase().as_str() {
            "fold-case" => true,
            "no-fold-case" => false,
            _ => return Err(ReadError::new(start, format!("unknown directive `#!{}`", shown(self.text)))),
        };
        Ok(())
    }

    fn after_hash(&mut self, start: u32) -> Result<Token<'static>> {
        if self.input.eat('(') {
            return Ok(Token::OpenVector(')'));
        } else if self.input.eat(';') {
            return Ok(Token::DatumComment);
        } else if self.input.eat('\\') {
            return Ok(Token::Atom(Atom::Char(self.character(start)?)));
        } else if self.input.peek().is_some_and(|digit| digit.is_ascii_digit()) {
            return label(self.input, self.text, start);
        }
        self.text.push('#');
        self.finish_word();
        let is = |word| self.text.eq_ignore_ascii_case(word);
        if is("#t") || is("#true") {
            Ok(Token::Atom(Atom::Boolean(true)))
        } else if is("#f") || is("#false") {
            Ok(Token::Atom(Atom::Boolean(false)))
        } else if is("#u8") && self.input.eat('(') {
            Ok(Token::OpenBytevector)
        } else if let Some(number) = Number::parse(self.text, 10) {
            Ok(Token::Atom(Atom::Number(number)))
        } else if self.text[1..].starts_with(|prefix| "bodxeiBODXEI".contains(prefix)) {
            Err(ReadError::new(
                start,
                format!("`{}` is malformed or out of range as a number", shown(self.text)),
            ))
        } else {
            Err(ReadError::new(start, format!("unknown syntax `{}`", shown(self.text))))
        }
    }

    fn character(&mut self, start: u32) -> Result<char> {
        let first = self
            .input
            .next_char()
            .ok_or_else(|| ReadError::new(start, "expected a character after `#\\`"))?;
        if is_delimiter(first) || self.input.peek().is_none_or(is_delimiter) {
            return Ok(first);
        }
        self.text.push(first);
        self.finish_word();
        self.fold();
        let named =
            CHARACTER_NAMES.iter().find(|(name, _)| name == self.text).map(|&(_, character)| character);
        named
            .or_else(|| from_hex(self.text.strip_prefix(['x', 'X'])?))
            .ok_or_else(|| ReadError::new(start, format!("unknown character `#\\{}`", shown(self.text))))
    }

    /// The contents of a string or a `|symbol|`, whose opening `quote` has been consumed.
    fn quoted(&mut self, quote: char, start: u32) -> Result<&str> {
        loop {
            self.input
                .append_while(self.text, |character| character != quote && !matches!(character, '\\' | '\r'));
            let offset = self.input.offset();
            match self.input.next_char() {
                Some('\\') => self.escape(offset)?,
                Some('\r') if quote == '|' => self.text.push('\r'),
                Some('\r') => {
                    self.input.eat('\n');
                    self.text.push('\n');
                }
                Some(_) => return Ok(self.text),
                None => return Err(never_closed(quote, self.text, start)),
            }
        }
    }

    fn escape(&mut self, start: u32) -> Result<()> {
        let character = match self.input.peek() {
            None => return Ok(()),
            Some(' ' | '\t' | '\n' | '\r') => return self.line_continuation(start),
            Some(character) => character,
        };
        self.input.advance();
        let escaped = match character {
            '"' | '\\' | '|' => character,
            'x' | 'X' => self.hex_escape(start)?,
            _ => match MNEMONIC_ESCAPES.iter().find(|&&(letter, _)| letter == character) {
                Some(&(_, escaped)) => escaped,
                None => return Err(ReadError::new(start, format!("unknown escape `\\{character}`"))),
            },
        };
        self.text.push(escaped);
        Ok(())
    }

    fn hex_escape(&mut self, start: u32) -> Result<char> {
        let mut digits = String::new();
        self.input.append_while(&mut digits, |digit| digit.is_ascii_hexdigit());
        if digits.is_empty() || !self.input.eat(';') {
            return Err(ReadError::new(start, "expected hexadecimal digits and `;` after `\\x`"));
        }
        from_hex(&digits).ok_or_else(|| {
            ReadError::new(start, format!("`\\x{};` is not a Unicode character", shown(&digits)))
        })
    }

    fn line_continuation(&mut self, start: u32) -> Result<()> {
        let is_blank = |character| matches!(character, ' ' | '\t');
        self.input.skip_while(is_blank);
        let carriage_return = self.input.eat('\r');
        if !self.input.eat('\n') && !carriage_return {
            return Err(ReadError::new(start, "expected the end of the line after `\\` and a blank"));
        }
        self.input.skip_while(is_blank);
        Ok(())
    }
}

pub fn skip_line(input: &mut impl Input) {
    input.skip_while(|character| !matches!(character, '\n' | '\r'));
}

/// Skips what follows a `#|`.
pub fn skip_block_comment(input: &mut impl Input, start: u32) -> Result<()> {
    let mut depth = 1usize;
    while depth > 0 {
        match input.next_char() {
            Some('|') if input.eat('#') => depth -= 1,
            Some('#') if input.eat('|') => depth += 1,
            Some(_) => {}
            None => return Err(ReadError::new(start, "this `#|` comment is never closed")),
        }
    }
    Ok(())
}

/// The rest of `#n=` or `#n#`, after the `#`.
pub fn label(input: &mut impl Input, text: &mut String, start: u32) -> Result<Token<'static>> {
    input.append_while(text, |digit| digit.is_ascii_digit());
    let number = text.parse().map_err(|_| ReadError::new(start, "this datum label is too large"))?;
    if input.eat('=') {
        Ok(Token::Label(number))
    } else if input.eat('#') {
        Ok(Token::Reference(number))
    } else {
        Err(ReadError::new(start, format!("expected `=` or `#` after `#{number}`")))
    }
}

#[inline(always)]
pub fn is_delimiter(character: char) -> bool {
    const DELIMITERS: [bool; 128] = {
        let (mut table, mut rest) = ([false; 128], b" \t\n\x0b\x0c\r()[]{}\";|'`,".as_slice());
        while let [byte, others @ ..] = rest {
            table[*byte as usize] = true;
            rest = others;
        }
        table
    };
    DELIMITERS.get(character as usize).copied().unwrap_or_else(|| character.is_whitespace())
}

fn from_hex(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?)
}

/// Refuses the characters that only get into a bare symbol by accident.
#[cold]
pub fn check_unusual_symbol(name: &str, start: u32) -> Result<()> {
    let is_stray = |character: char| character.is_control() || TYPOGRAPHIC_QUOTES.contains(&character);
    let message = match name.chars().find(|&character| is_stray(character)) {
        None => return Ok(()),
        Some(quote @ ('“' | '”' | '„')) => {
            format!("`{quote}` is a typographic quote; use a plain `\"`")
        }
        Some(quote @ ('‘' | '’' | '‚')) => format!("`{quote}` is a typographic quote; use a plain `'`"),
        Some(control) => format!("unexpected control character U+{:04X}", control as u32),
    };
    Err(ReadError::new(start, message))
}

#[cold]
pub fn never_closed(quote: char, contents: &str, start: u32) -> ReadError {
    let message = match quote {
        '|' => "this `|` is never closed",
        _ if contents.contains('”') => {
            "this string is never closed: `”` is a typographic quote; use a plain `\"`"
        }
        _ => "this string is never closed",
    };
    ReadError::new(start, message)
}

pub fn shown(token: &str) -> String {
    match token.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}...", &token[..end]),
        None => token.into(),
    }
}
