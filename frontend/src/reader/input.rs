//! Where the reader's characters come from.

/// Characters with one of lookahead. An input that fails reports the end, and keeps the cause itself.
pub trait Input {
    /// The next character, which stays the next one.
    fn peek(&mut self) -> Option<char>;

    /// Consumes the character that [`Input::peek`] has just returned.
    fn advance(&mut self);

    /// The place of the next character. It is 0 at the start of the text.
    fn offset(&self) -> u32;

    #[inline]
    fn next_char(&mut self) -> Option<char> {
        self.peek().inspect(|_| self.advance())
    }

    /// Consumes the next character if it is `wanted`.
    #[inline]
    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        if found {
            self.advance();
        }
        found
    }

    /// Consumes characters as long as `skip` accepts them.
    #[inline]
    fn skip_while(&mut self, skip: impl Fn(char) -> bool) {
        while self.peek().is_some_and(&skip) {
            self.advance();
        }
    }

    /// Moves characters to `text` as long as `keep` accepts them. Most input passes through here,
    /// so an input with a buffer does well to copy whole runs.
    #[inline]
    fn append_while(&mut self, text: &mut String, keep: impl Fn(char) -> bool) {
        while let Some(character) = self.peek().filter(|&character| keep(character)) {
            text.push(character);
            self.advance();
        }
    }
}

/// An input of any type, for a lexer that is chosen at run time.
pub struct AnyInput<'a>(&'a mut dyn DynamicInput);

/// [`Input`] without its generic methods.
trait DynamicInput {
    fn peek_char(&mut self) -> Option<char>;
    fn pass_char(&mut self);
    fn position(&self) -> u32;
    fn append_run(&mut self, text: &mut String, keep: &dyn Fn(char) -> bool);
}

impl<I: Input> DynamicInput for I {
    fn peek_char(&mut self) -> Option<char> {
        self.peek()
    }

    fn pass_char(&mut self) {
        self.advance();
    }

    fn position(&self) -> u32 {
        self.offset()
    }

    fn append_run(&mut self, text: &mut String, keep: &dyn Fn(char) -> bool) {
        self.append_while(text, keep);
    }
}

impl<'a> AnyInput<'a> {
    pub(super) fn new(input: &'a mut impl Input) -> Self {
        AnyInput(input)
    }
}

impl Input for AnyInput<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.0.peek_char()
    }

    #[inline]
    fn advance(&mut self) {
        self.0.pass_char();
    }

    #[inline]
    fn offset(&self) -> u32 {
        self.0.position()
    }

    #[inline]
    fn append_while(&mut self, text: &mut String, keep: impl Fn(char) -> bool) {
        self.0.append_run(text, &keep);
    }
}

/// A text in memory, with offsets in bytes.
pub struct TextInput<'a> {
    rest: &'a str,
    length: usize,
}

impl<'a> TextInput<'a> {
    pub fn new(text: &'a str) -> Self {
        TextInput { rest: text, length: text.len() }
    }

    /// What has not been consumed.
    pub fn rest(&self) -> &'a str {
        self.rest
    }
}

impl Input for TextInput<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.rest.chars().next()
    }

    #[inline]
    fn advance(&mut self) {
        let mut characters = self.rest.chars();
        characters.next();
        self.rest = characters.as_str();
    }

    #[inline]
    fn offset(&self) -> u32 {
        (self.length - self.rest.len()) as u32
    }

    #[inline]
    fn append_while(&mut self, text: &mut String, keep: impl Fn(char) -> bool) {
        let rest = self.rest.trim_start_matches(keep);
        text.push_str(&self.rest[..self.rest.len() - rest.len()]);
        self.rest = rest;
    }
}
