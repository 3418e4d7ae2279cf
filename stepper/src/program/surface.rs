//! The user's text as a tree, with its own brackets and spellings.

use std::ops::{Index, Range};
use std::rc::Rc;
use std::vec::Drain;

use boxwood_frontend::datum::{Datum, DatumKind, Symbol};
use boxwood_frontend::reader::{Atom, Builder, Dialect, Input, ReadError, Reader, TextInput};
use boxwood_frontend::recursion::deeper;
use boxwood_frontend::source::{SourceId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::File;
use crate::terms::term::abridged;

/// Nodes are numbered in the order of the text, each before its parts.
pub type Id = usize;

pub struct Node {
    pub parent: Option<Id>,
    /// Its place among the items of its parent.
    pub position: usize,
    pub items: Vec<Id>,
    /// The first node that is not inside it.
    pub end: Id,
    pub span: Span,
    pub look: Look,
}

pub enum Look {
    /// The name, and how it is spelt.
    Symbol(Symbol, String),
    Atom(String),
    List {
        open: &'static str,
        is_dotted: bool,
    },
    /// As in `'x`. The items are those of `(quote x)`.
    Abbreviation(&'static str),
}

#[derive(Default)]
pub struct Surface {
    nodes: Vec<Node>,
    by_span: FxHashMap<Span, Id>,
    files: FxHashMap<SourceId, (Rc<File>, Dialect)>,
    symbols: FxHashSet<Symbol>,
    /// Whether the text can make cycles with no mutation, by datum labels or `shared`.
    pub has_graphs: bool,
}

impl Index<Id> for Surface {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Surface {
    pub fn has_file(&self, source: SourceId) -> bool {
        self.files.contains_key(&source)
    }

    pub fn add_file(&mut self, source: SourceId, file: File, dialect: Dialect, forms: &[Datum]) {
        let file = Rc::new(file);
        self.files.insert(source, (file.clone(), dialect));
        for form in forms {
            self.add(form, None, 0, &file.text);
        }
    }

    fn add(&mut self, datum: &Datum, parent: Option<Id>, position: usize, text: &str) -> Id {
        let (id, span) = (self.nodes.len(), datum.span);
        let from_here = &text[span.offset as usize..];
        let starts = |openings: &[&'static str]| openings.iter().copied().find(|o| from_here.starts_with(o));
        let spelling = || abridged(&text[self.bytes_at(span)]);
        let list = |is_dotted| starts(&["(", "[", "{", "#("]).map(|open| Look::List { open, is_dotted });
        let (look, items, tail): (_, &[Datum], _) = match &datum.kind {
            DatumKind::Symbol(symbol) => (Some(Look::Symbol(symbol.clone(), spelling())), &[], None),
            DatumKind::Nil => (list(false), &[], None),
            DatumKind::Vector(items) => (list(false), items, None),
            DatumKind::List(items, tail) => {
                let abbreviation = starts(&["'", "`", ",@", ","]).map(Look::Abbreviation);
                (abbreviation.or(list(tail.is_some())), items, tail.as_deref())
            }
            _ => (None, &[], None),
        };
        let has_parts = look.is_some();
        let look = look.unwrap_or_else(|| Look::Atom(spelling()));
        self.has_graphs |= matches!(datum.kind, DatumKind::Labelled(..));
        if let Look::Symbol(symbol, _) = &look {
            self.has_graphs |= position == 0 && symbol.as_str() == "shared";
            self.symbols.insert(symbol.clone());
        }
        self.nodes.push(Node { parent, position, items: Vec::new(), end: id, span, look });
        self.by_span.entry(span).or_insert(id);
        for (position, item) in items.iter().chain(tail).enumerate().filter(|_| has_parts) {
            // The keyword of `'x` has no text of its own, and reading it would read all of `x`.
            let text_of_keyword = match &item.kind {
                DatumKind::Symbol(name) if item.span == span => Some(name),
                _ => None,
            };
            let item = match text_of_keyword {
                Some(name) => self.add_keyword(name, id),
                None => deeper(|| self.add(item, Some(id), position, text)),
            };
            self.nodes[id].items.push(item);
        }
        self.nodes[id].end = self.nodes.len();
        id
    }

    fn add_keyword(&mut self, name: &Symbol, parent: Id) -> Id {
        let (id, span, look) = (self.len(), self[parent].span, Look::Symbol(name.clone(), name.to_string()));
        self.nodes.push(Node {
            parent: Some(parent),
            position: 0,
            items: Vec::new(),
            end: id + 1,
            span,
            look,
        });
        id
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The outermost node that starts at `span`.
    pub fn at(&self, span: Span) -> Option<Id> {
        self.by_span.get(&span).copied()
    }

    pub fn name(&self, id: Id) -> Option<&str> {
        match &self[id].look {
            Look::Symbol(symbol, _) => Some(symbol.as_str()),
            _ => None,
        }
    }

    pub fn item(&self, id: Id, position: usize) -> Option<Id> {
        self[id].items.get(position).copied()
    }

    /// The items of a list from `position` on.
    pub fn items_from(&self, id: Id, position: usize) -> &[Id] {
        self[id].items.get(position..).unwrap_or_default()
    }

    /// The name that a list starts with.
    pub fn head(&self, id: Id) -> Option<&str> {
        self.name(self.item(id, 0)?)
    }

    pub fn contains(&self, outer: Id, inner: Id) -> bool {
        (outer..self[outer].end).contains(&inner)
    }

    /// The nodes from `outer` down to `inner`, which lies inside it.
    pub fn path(&self, outer: Id, inner: Id) -> Vec<Id> {
        let upwards = std::iter::successors(Some(inner), |&id| self[id].parent.filter(|_| id != outer));
        let mut path: Vec<Id> = upwards.collect();
        path.reverse();
        path
    }

    /// Whether `name` occurs anywhere in the text.
    pub fn mentions(&self, name: &str) -> bool {
        self.symbols.contains(&Symbol::new(name))
    }

    pub fn origin(&self, id: Id) -> (Rc<File>, Range<usize>) {
        let span = self[id].span;
        (self.files[&span.source].0.clone(), self.bytes_at(span))
    }

    /// A span says only where a datum starts, so its end is found by reading it again.
    fn bytes_at(&self, span: Span) -> Range<usize> {
        let ((file, dialect), start) = (&self.files[&span.source], span.offset as usize);
        let (mut reader, mut input) = (Reader::new(), TextInput::new(&file.text[start..]));
        reader.dialect = *dialect;
        // A reference to an outer label is an error, but one that is found after reading past it.
        let _ = reader.read(&mut input, &mut Skipper, &mut false);
        start..start + input.offset() as usize
    }
}

/// Builds nothing.
struct Skipper;

impl Builder for Skipper {
    type Item = ();
    type Error = ReadError;

    fn atom(&mut self, _: Atom, _: u32) -> Result<(), ReadError> {
        Ok(())
    }

    fn list(&mut self, _: Drain<()>, _: Option<()>, _: u32) -> Result<(), ReadError> {
        Ok(())
    }

    fn vector(&mut self, _: Drain<()>, _: u32) -> Result<(), ReadError> {
        Ok(())
    }

    fn labelled(&mut self, _: usize, (): (), _: u32) -> Result<(), ReadError> {
        Ok(())
    }

    fn reference(&mut self, _: usize, _: u32) -> Result<(), ReadError> {
        Ok(())
    }
}
