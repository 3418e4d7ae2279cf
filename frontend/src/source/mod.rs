//! Source texts, places in them, and the errors that point at those places.

mod holds;
mod origins;

pub use holds::SourceHold;
pub use origins::{Copies, Origin, Placing, SourceCall};

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datum::Symbol;
use crate::languages::DEFAULT;
use crate::weak_list::WeakList;

/// The ids from this one on are those of the built-in libraries, and that of [`Span::NOWHERE`].
const FIRST_BUILT_IN: u32 = u32::MAX << 16;

/// Names one text in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(pub u32);

/// Where a form starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub source: SourceId,
    /// In bytes from the start of the text.
    pub offset: u32,
}

impl Span {
    /// For code with no text behind it, such as the argument of `eval`.
    pub const NOWHERE: Span = Span { source: SourceId(u32::MAX), offset: 0 };
}

/// A span as people count it: lines and columns start at 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name of the text.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

struct Source {
    name: String,
    text: Cow<'static, str>,
    first_line: usize,
    built_in: bool,
    /// What `#lang` calls its language.
    language: &'static str,
}

/// What a [`SourceId`] stands for.
enum Entry {
    Text(Box<Source>),
    /// A text, as part of a procedure.
    Scope(SourceId, Origin),
    Procedure(origins::Procedure),
}

/// The texts that have been read, as long as they are needed: see [`SourceHold`].
#[derive(Default)]
pub struct Sources {
    entries: FxHashMap<SourceId, Entry>,
    /// Ids are not used again, so a span that outlives its text cannot name another.
    next_id: u32,
    known_scopes: FxHashMap<(SourceId, Origin), SourceId>,
    recent: holds::Recent,
    /// The places and names of the procedures that forms such as `let-values` make to receive values.
    value_receivers: FxHashSet<(Span, Symbol)>,
    holds: RefCell<WeakList<[SourceId]>>,
}

impl Sources {
    /// Adds a text that the user wrote.
    pub fn add(&mut self, name: &str, text: String) -> SourceId {
        self.add_part(name, text, 1)
    }

    /// As [`Sources::add`], for a part of a longer text, such as one entry at the REPL.
    pub fn add_part(&mut self, name: &str, text: String, first_line: usize) -> SourceId {
        let source =
            Source { name: name.into(), text: text.into(), first_line, built_in: false, language: DEFAULT };
        self.insert(Entry::Text(Box::new(source)))
    }

    /// Adds the text of a library that ships in the binary. Its id depends on its `number` alone.
    pub fn add_built_in(&mut self, number: u32, name: &str, text: &'static str) -> SourceId {
        let id = SourceId(FIRST_BUILT_IN + number);
        let source =
            Source { name: name.into(), text: text.into(), first_line: 1, built_in: true, language: DEFAULT };
        self.entries.insert(id, Entry::Text(Box::new(source)));
        id
    }

    fn insert(&mut self, entry: Entry) -> SourceId {
        loop {
            let id = SourceId(self.next_id);
            // After four billion ids the count starts again, and passes over those that are still in use.
            self.next_id = (self.next_id + 1) % FIRST_BUILT_IN;
            if !self.entries.contains_key(&id) {
                self.recent.add(id, &entry);
                self.entries.insert(id, entry);
                return id;
            }
        }
    }

    /// Empty if the text has been dropped.
    pub fn text(&self, id: SourceId) -> &str {
        self.source(Span { source: id, offset: 0 }).map_or("", |source| &source.text)
    }

    pub fn set_language(&mut self, id: SourceId, language: &'static str) {
        if let Some(Entry::Text(source)) = self.entries.get_mut(&id) {
            source.language = language;
        }
    }

    /// The name of the language of the code at `span`, if the user wrote that.
    pub fn language_at(&self, span: Span) -> Option<&'static str> {
        self.source(span).filter(|source| !source.built_in).map(|source| source.language)
    }

    pub(crate) fn add_value_receiver(&mut self, span: Span, name: Symbol) {
        self.value_receivers.insert((span, name));
    }

    /// Whether the procedure `name` at `span` stands for a form that receives values. The user never wrote
    /// it, so a wrong number of arguments is to be reported as one of values.
    pub fn is_value_receiver(&self, span: Span, name: &str) -> bool {
        self.value_receivers.contains(&(self.plain(span), Symbol::new(name)))
    }

    /// Whether `span` lies in text that the user wrote, and so is worth showing in a message.
    pub fn is_users(&self, span: Span) -> bool {
        self.source(span).is_some_and(|source| !source.built_in)
    }

    fn source(&self, span: Span) -> Option<&Source> {
        match self.entries.get(&span.source)? {
            Entry::Text(source) => Some(source),
            Entry::Scope(text, _) => self.source(Span { source: *text, ..span }),
            Entry::Procedure(_) => None,
        }
    }

    /// The line that `span` starts on.
    pub fn line(&self, span: Span) -> Option<&str> {
        let (text, offset) = (&self.source(span)?.text, span.offset as usize);
        let start = text.get(..offset)?.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        text[start..].split(['\n', '\r']).next()
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let source = self.source(span)?;
        let before = source.text.get(..span.offset as usize)?;
        let ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        Some(Location {
            file: source.name.clone(),
            line: source.first_line + ends,
            column: before[line_start..].chars().count() + 1,
        })
    }
}

/// Which stage refused the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Read,
    Syntax,
    /// A file that `include`, `import` or `load` names cannot be read.
    File,
}

/// A misuse of the core forms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    pub kind: MistakeKind,
    /// As it is written. Empty if no keyword is to blame.
    pub keyword: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MistakeKind {
    Malformed,
    DefinitionAsExpression,
    OutsideQuasiquote,
    BodyEndsInDefinition,
    EmptyCall,
    DottedCall,
}

impl MistakeKind {
    /// In the order of their discriminants.
    pub const ALL: [MistakeKind; 6] = [
        Self::Malformed,
        Self::DefinitionAsExpression,
        Self::OutsideQuasiquote,
        Self::BodyEndsInDefinition,
        Self::EmptyCall,
        Self::DottedCall,
    ];
}

/// Why a program cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceError {
    pub kind: ErrorKind,
    pub message: String,
    pub span: Span,
    /// For the mistakes that a language may have its own words for.
    pub mistake: Option<Box<Mistake>>,
}

impl SourceError {
    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        SourceError { kind: ErrorKind::Syntax, message: message.into(), span, mistake: None }
    }

    pub(crate) fn mistake(span: Span, kind: MistakeKind, keyword: &str, message: impl Into<String>) -> Self {
        let mistake = Some(Box::new(Mistake { kind, keyword: keyword.into() }));
        SourceError { mistake, ..SourceError::syntax(span, message) }
    }
}
