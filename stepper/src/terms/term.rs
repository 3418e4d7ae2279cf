//! Terms, which are what a step shows, and their layout in lines. Whoever makes one bounds its size.

use std::ops::Range;

use crate::program::surface::Id;

const LONGEST_ATOM: usize = 120;
/// Past this column, items are no longer lined up under the first operand.
const LAST_HANGING_COLUMN: usize = 44;
/// These keep one operand on their own line, and indent the rest.
const BLOCK_PREFIXES: [&str; 12] =
    ["lambda", "λ", "define", "let", "local", "when", "unless", "while", "do", "for", "case", "with-"];

/// An expression of the text, in one call of the procedure that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag {
    pub call: u32,
    pub node: Id,
}

#[derive(Clone)]
pub struct Term {
    /// An atom, or what comes before the items.
    open: String,
    items: Vec<Term>,
    close: &'static str,
    tag: Option<Tag>,
    /// In characters, on one line.
    width: usize,
}

/// Terms that differ only in their tags read the same.
impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.open == other.open && self.items == other.items
    }
}

/// `text` on one line of bounded length.
pub fn abridged(text: &str) -> String {
    let mut short = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == LONGEST_ATOM => return short + "…",
            _ if character.is_control() => short.extend(character.escape_default()),
            _ => short.push(character),
        }
    }
    short
}

impl Term {
    pub fn bracketed(open: impl Into<String>, items: Vec<Term>, close: &'static str) -> Term {
        let open = open.into();
        let inside = items.iter().map(|item| item.width + 1).sum::<usize>().saturating_sub(1);
        Term { width: open.chars().count() + inside + close.len(), open, items, close, tag: None }
    }

    pub fn atom(text: impl Into<String>) -> Term {
        Term::bracketed(text, Vec::new(), "")
    }

    /// Stands for what is left out.
    pub fn gap() -> Term {
        Term::atom("…")
    }

    pub fn list(open: &str, items: Vec<Term>) -> Term {
        let close = match open {
            "[" => "]",
            "{" => "}",
            _ => ")",
        };
        Term::bracketed(open, items, close)
    }

    pub fn form(head: &str, operands: impl IntoIterator<Item = Term>) -> Term {
        Term::list("(", [Term::atom(head)].into_iter().chain(operands).collect())
    }

    pub fn prefixed(prefix: &str, term: Term) -> Term {
        Term::bracketed(prefix, vec![term], "")
    }

    pub fn tagged(mut self, tag: Option<Tag>) -> Term {
        self.tag = tag;
        self
    }

    pub fn on_one_line(&self) -> String {
        self.in_lines(usize::MAX)
    }

    pub fn in_lines(&self, width: usize) -> String {
        lay_out(std::slice::from_ref(self), width, None).0
    }

    pub fn find(terms: &[Term], tag: Tag) -> Option<&Term> {
        terms
            .iter()
            .find_map(|term| if term.tag == Some(tag) { Some(term) } else { Term::find(&term.items, tag) })
    }
}

/// The terms one below the other, and the bytes of the one tagged `marked`.
pub fn lay_out(terms: &[Term], width: usize, marked: Option<Tag>) -> (String, Option<Range<usize>>) {
    let mut page = Page { text: String::new(), column: 0, width, marked, mark: None };
    for (index, term) in terms.iter().enumerate() {
        if index > 0 {
            page.new_line(0);
        }
        page.term(term, 0);
    }
    (page.text, page.mark)
}

struct Page {
    text: String,
    column: usize,
    width: usize,
    marked: Option<Tag>,
    mark: Option<Range<usize>>,
}

impl Page {
    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += text.chars().count();
    }

    fn new_line(&mut self, indentation: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indentation));
        self.column = indentation;
    }

    /// `closers` is how many brackets follow on the term's last line.
    fn term(&mut self, term: &Term, closers: usize) {
        if self.marked.take_if(|tag| term.tag == Some(*tag)).is_some() {
            let start = self.text.len();
            self.write("«");
            self.term(term, closers);
            self.write("»");
            self.mark = Some(start..self.text.len());
            return;
        }
        // Far to the right, more lines would gain nothing.
        let fits = self.column + term.width + closers <= self.width || (term.width < 24 && self.column > 24);
        self.write(&term.open);
        let (on_first_line, indentation) = self.plan(term);
        let fills = term.items.iter().all(|item| item.items.is_empty());
        for (index, item) in term.items.iter().enumerate() {
            let has_room = fills && self.column + 1 + item.width <= self.width;
            match index {
                0 => {}
                _ if fits || index < on_first_line || has_room => self.write(" "),
                _ => self.new_line(indentation),
            }
            self.term(item, if index + 1 == term.items.len() { closers + term.close.len() } else { 0 });
        }
        self.write(term.close);
    }

    /// For a list that needs several lines: how many items share the first, and where the others start.
    fn plan(&self, list: &Term) -> (usize, usize) {
        let start = self.column;
        let [head, first, ..] = list.items.as_slice() else { return (1, start) };
        let under_first_operand = start + head.width + 1;
        if !head.items.is_empty() {
            (1, start)
        } else if list.open == "(" && BLOCK_PREFIXES.iter().any(|prefix| head.open.starts_with(prefix)) {
            (if head.open == "let" && first.close.is_empty() { 3 } else { 2 }, start + 1)
        } else if under_first_operand <= LAST_HANGING_COLUMN && list.open != "[" {
            (2, under_first_operand)
        } else {
            (1, start)
        }
    }
}
