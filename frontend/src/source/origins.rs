//! Which of the user's procedures a span belongs to, and where the optimiser has put that procedure.
//!
//! The spans inside a procedure name a *scope* in place of a text. A pass that merges a procedure into
//! another says so here, and one that copies it makes new scopes. So a span alone gives the calls that
//! were inlined around it, and code needs no other record of them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Entry, SourceId, Sources, Span};
use crate::recursion::deeper;

/// One procedure of the source, or one copy of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin(SourceId);

impl Origin {
    /// No other origin ever has the same.
    pub fn number(self) -> u32 {
        self.0.0
    }
}

/// Where a procedure's code runs.
#[derive(Clone, Copy, Debug)]
pub enum Placing {
    /// In frames of its own.
    Separate,
    /// In the frame of its caller, in place of this call.
    Inlined(Span),
    /// As part of the procedure around this span: it is a loop, or stands for a `let`.
    Merged(Span),
    /// In frames of its own, as part of a library procedure that took the place of this call.
    Library(Span),
}

#[derive(Clone)]
pub(super) struct Procedure {
    name: Rc<str>,
    definition: Span,
    placing: Placing,
}

impl Origin {
    pub(super) fn id(self) -> SourceId {
        self.0
    }
}

impl Procedure {
    pub(super) fn spans(&self) -> impl Iterator<Item = Span> {
        let around = match self.placing {
            Placing::Separate => None,
            Placing::Inlined(span) | Placing::Merged(span) | Placing::Library(span) => Some(span),
        };
        around.into_iter().chain([self.definition])
    }
}

/// A call in progress, as the program's text has it. Its spans name texts, not scopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceCall<'a> {
    /// The procedure's name and definition, or `None` at the top level.
    pub procedure: Option<(&'a str, Span)>,
    /// What it is doing.
    pub place: Span,
}

impl Sources {
    fn scope(&self, source: SourceId) -> Option<(SourceId, Origin)> {
        match self.entries.get(&source)? {
            Entry::Scope(text, origin) => Some((*text, *origin)),
            _ => None,
        }
    }

    fn procedure(&self, origin: Origin) -> &Procedure {
        match self.entries.get(&origin.0) {
            Some(Entry::Procedure(procedure)) => procedure,
            _ => unreachable!("an origin lasts as long as its scopes and the trees that name it"),
        }
    }

    /// The span with its text in place of any scope.
    pub fn plain(&self, span: Span) -> Span {
        Span { source: self.scope(span.source).map_or(span.source, |(text, _)| text), ..span }
    }

    pub fn new_origin(&mut self, name: Rc<str>, definition: Span, placing: Placing) -> Origin {
        let definition = self.plain(definition);
        Origin(self.insert(Entry::Procedure(Procedure { name, definition, placing })))
    }

    /// The same place, as part of `origin`.
    pub fn inside(&mut self, origin: Origin, span: Span) -> Span {
        let scope = (self.plain(span).source, origin);
        let source = self.known_scopes.get(&scope).copied().unwrap_or_else(|| {
            let source = self.insert(Entry::Scope(scope.0, origin));
            self.known_scopes.insert(scope, source);
            source
        });
        Span { source, ..span }
    }

    pub fn place(&mut self, origin: Option<Origin>, placing: Placing) {
        if let Some(Entry::Procedure(procedure)) = origin.and_then(|origin| self.entries.get_mut(&origin.0)) {
            let placed = &mut procedure.placing;
            *placed = match (*placed, placing) {
                // A library's procedures are never shown.
                (Placing::Library(_), Placing::Inlined(call)) => Placing::Merged(call),
                _ => placing,
            };
        }
    }

    /// Whether the code at `span` is part of a library procedure that took the place of a call.
    pub fn is_library_code(&self, mut span: Span) -> bool {
        while let Some((_, origin)) = self.scope(span.source) {
            match self.procedure(origin).placing {
                Placing::Merged(around) => span = around,
                placing => return matches!(placing, Placing::Library(_)),
            }
        }
        false
    }

    /// The calls that a frame at `span` stands for, innermost first. If the result is true, the frame is
    /// a library's, and the last call is the user's one of that library, whose own frame may be next.
    pub fn calls_at<'a>(&'a self, span: Span, mut visit: impl FnMut(SourceCall<'a>)) -> bool {
        let (mut scope, mut place, mut is_library) = (span, self.plain(span), false);
        loop {
            let Some((_, origin)) = self.scope(scope.source) else {
                visit(SourceCall { procedure: None, place });
                return is_library;
            };
            let Procedure { name, definition, placing } = self.procedure(origin);
            match *placing {
                Placing::Merged(around) => scope = around,
                Placing::Library(call) => (scope, is_library) = (call, true),
                placing => {
                    visit(SourceCall { procedure: Some((name, *definition)), place });
                    let (Placing::Inlined(call), false) = (placing, is_library) else { return is_library };
                    (scope, place) = (call, self.plain(call));
                }
            }
        }
    }
}

/// The origins of one copy of a procedure, made as they are asked for.
pub struct Copies(FxHashMap<Origin, Origin>);

impl Copies {
    /// For a copy of `root`, if that is the user's, in place of `call`.
    pub fn new(sources: &mut Sources, root: Option<Origin>, call: Span) -> Copies {
        let mut copy = |root: Origin| {
            let Procedure { name, definition, .. } = sources.procedure(root).clone();
            (root, sources.new_origin(name, definition, Placing::Inlined(call)))
        };
        Copies(root.into_iter().map(&mut copy).collect())
    }

    pub fn origin(&mut self, sources: &mut Sources, original: Origin) -> Origin {
        if let Some(&copy) = self.0.get(&original) {
            return copy;
        }
        let Procedure { name, definition, placing } = sources.procedure(original).clone();
        let placing = deeper(|| match placing {
            Placing::Separate => placing,
            Placing::Inlined(span) => Placing::Inlined(self.span(sources, span)),
            Placing::Merged(span) => Placing::Merged(self.span(sources, span)),
            Placing::Library(span) => Placing::Library(self.span(sources, span)),
        });
        let copy = sources.new_origin(name, definition, placing);
        self.0.insert(original, copy);
        copy
    }

    pub fn span(&mut self, sources: &mut Sources, span: Span) -> Span {
        let Some((_, original)) = sources.scope(span.source) else { return span };
        let copy = self.origin(sources, original);
        sources.inside(copy, span)
    }
}
