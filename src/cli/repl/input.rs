//! The text that has arrived and has not been used. The REPL and the program's `read` take from it in turn.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use boxwood::Text;
use boxwood::interactive::{Extent, Scanner, StandardInput};

const BLOCK_BYTES: usize = 64 << 10;
/// A form that starts further into its line is placed as if it started the line. Otherwise a long line of
/// short forms would take quadratic space.
const FURTHEST_COLUMN: usize = 1000;

pub struct Input {
    /// What messages call it.
    name: &'static str,
    /// Whole lines, with only LF for line ends.
    text: String,
    /// How much of `text` has been used.
    position: usize,
    /// A place in `text`, at most `position`, and its line.
    counted: (usize, usize),
    /// Bytes of standard input that do not make a whole line yet.
    partial: Vec<u8>,
    after_return: bool,
}

/// What comes next.
pub enum Entry {
    /// It may be faulty, which evaluating it reports.
    Form(Text),
    /// The word after a comma.
    Command(String),
}

impl Input {
    pub fn new(name: &'static str) -> Input {
        Input {
            name,
            text: String::new(),
            position: 0,
            counted: (0, 1),
            partial: Vec::new(),
            after_return: false,
        }
    }

    pub fn add_line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    /// The next entry, if all of it has arrived.
    pub fn entry(&mut self, scanner: &mut Scanner) -> Option<Entry> {
        let (folds_case, rest) = (scanner.folds_case, self.rest());
        let length = match scanner.first_form(rest) {
            Extent::Unfinished => return None,
            Extent::Blank => {
                self.discard();
                return None;
            }
            Extent::Form { start, end } if rest[start..].starts_with(',') => {
                let name = rest[start + 1..end].into();
                self.position += end;
                return Some(Entry::Command(name));
            }
            Extent::Form { end, .. } => end,
            // The indented lines after a fault belong to its form, and must not run by themselves.
            Extent::Fault(end) => {
                let mut line_ends = rest[end..].match_indices('\n').map(|(index, _)| end + index);
                line_ends.find(|&index| !rest[index + 1..].starts_with([' ', '\t'])).unwrap_or(rest.len())
            }
        };
        let text = self.take(length, folds_case);
        // So that `(read-line)` gives the next line, not the end of its own.
        if let Some(next_line) = self.rest().trim_start_matches([' ', '\t']).strip_prefix('\n') {
            self.position = self.text.len() - next_line.len();
        }
        Some(Entry::Form(text))
    }

    /// The start of a form that will never be finished, if there is one.
    pub fn remainder(&mut self) -> Option<Text> {
        (!self.rest().is_empty()).then(|| self.take(self.rest().len(), false))
    }

    /// The next `length` bytes, as a text whose lines and columns are those of the input.
    fn take(&mut self, length: usize, folds_case: bool) -> Text {
        let before = self.text[..self.position].chars().rev().take_while(|&character| character != '\n');
        let column = before.take(FURTHEST_COLUMN).count() % FURTHEST_COLUMN;
        let directive = if folds_case { "#!fold-case\n" } else { "" };
        let mut text =
            Text::new(self.name, [directive, &" ".repeat(column), &self.rest()[..length]].concat());
        text.first_line = self.line() - usize::from(folds_case);
        self.position += length;
        text
    }

    fn line(&mut self) -> usize {
        let (place, line) = self.counted;
        self.counted = (self.position, line + self.text[place..self.position].matches('\n').count());
        self.counted.1
    }

    /// What is left of the current line, trimmed.
    pub fn rest_of_line(&self) -> &str {
        self.rest().lines().next().unwrap_or_default().trim()
    }

    pub fn skip_line(&mut self) {
        self.position += self.rest().find('\n').map_or(self.rest().len(), |end| end + 1);
    }

    /// The next word, which must be on the current line.
    pub fn word(&mut self) -> Option<String> {
        let word = self.rest_of_line().split_whitespace().next()?.to_owned();
        self.position += self.rest().find(&word)? + word.len();
        Some(word)
    }

    /// Forgets all that has arrived.
    pub fn discard(&mut self) {
        self.position = self.text.len();
        self.counted = (0, self.line());
        self.text.clear();
        self.position = 0;
    }

    /// Takes back the last `count` bytes that the program was given.
    pub fn give_back(&mut self, count: usize) {
        // The program may have closed its port, and lost the rest of a character with it.
        self.position = self.text.ceil_char_boundary(self.position - count);
    }

    /// Reads standard input once, and says whether more may come. After a while with nothing to read,
    /// it fails with [`io::ErrorKind::Interrupted`].
    pub fn receive(&mut self) -> io::Result<bool> {
        if self.partial.contains(&b'\n') {
            return self.decode_lines(false).map(|()| true);
        }
        let mut block = vec![0; BLOCK_BYTES];
        let count = StandardInput.read(&mut block)?;
        block.truncate(count);
        let is_start = self.text.is_empty() && self.counted.1 == 1 && self.partial.is_empty();
        if is_start && block.iter().take(2).any(|byte| matches!(byte, 0 | 0xfe | 0xff)) {
            // This is UTF-16, and so a saved file rather than a conversation.
            io::stdin().read_to_end(&mut block)?;
            self.text = self.decode(block)?;
            return Ok(true);
        }
        for &byte in block.strip_prefix(b"\xef\xbb\xbf").filter(|_| is_start).unwrap_or(&block) {
            match (byte, std::mem::replace(&mut self.after_return, byte == b'\r')) {
                (b'\n', true) => {}
                (b'\r', _) => self.partial.push(b'\n'),
                _ => self.partial.push(byte),
            }
        }
        let has_more = count > 0 || !self.partial.is_empty();
        self.decode_lines(count == 0).map(|()| has_more)
    }

    /// Moves whole lines to the text, as far as they are valid. Fails, and drops it, if the first is
    /// invalid outside a comment.
    fn decode_lines(&mut self, has_ended: bool) -> io::Result<()> {
        let lines = self.partial.split_inclusive(|&byte| byte == b'\n');
        let mut lines = lines.filter(|line| has_ended || line.ends_with(b"\n")).peekable();
        if let Some(faulty) = lines.peek().filter(|line| str::from_utf8(line).is_err()) {
            let earlier_lines = self.counted.1 - 1 + self.text[self.counted.0..].matches('\n').count();
            let decoded = self.decode([&b"\n".repeat(earlier_lines), *faulty].concat());
            self.partial.drain(..faulty.len());
            return decoded.map(|lines| self.text += &lines[earlier_lines..]);
        }
        let before = self.text.len();
        self.text.extend(lines.map_while(|line| str::from_utf8(line).ok()));
        self.partial.drain(..self.text.len() - before);
        Ok(())
    }

    fn decode(&self, bytes: Vec<u8>) -> io::Result<String> {
        let text = Text::decode(self.name, bytes);
        Ok(text.map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error.message))?.contents)
    }
}

/// The program's standard input.
pub struct ProgramInput(pub Rc<RefCell<Input>>);

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = self.0.borrow_mut();
        while input.position == input.text.len() && input.receive()? {}
        let count = (&input.text.as_bytes()[input.position..]).read(buffer)?;
        input.position += count;
        Ok(count)
    }
}
