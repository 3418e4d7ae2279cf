//! Drops the texts and origins that no code needs any more.
//!
//! A span is only a number, so whoever keeps spans also keeps a [`SourceHold`]. A span that outlives its text,
//! as one in an error object may, has no place.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Entry, SourceId, Sources, Span};

/// So much is added between two collections at the least, in bytes.
const LEAST_GROWTH: usize = 128 << 10;
/// About what an entry takes besides its text.
const ENTRY_BYTES: usize = 128;

/// While it or a clone of it lasts, the spans that it was made for keep their places.
#[derive(Clone, Debug, Default)]
pub struct SourceHold {
    _sources: Option<Rc<[SourceId]>>,
}

/// What has been added since the last collection. The next one spares it, so that a program which is being
/// compiled, or an error which is being reported, needs no hold.
#[derive(Default)]
pub(super) struct Recent {
    ids: Vec<SourceId>,
    bytes: usize,
    /// What the last collection found held.
    held_bytes: usize,
}

impl Recent {
    pub(super) fn add(&mut self, id: SourceId, entry: &Entry) {
        self.ids.push(id);
        self.bytes += entry.bytes();
    }
}

impl Entry {
    /// What dropping it would free.
    fn bytes(&self) -> usize {
        match self {
            Entry::Text(source) => ENTRY_BYTES + source.text.len(),
            _ => ENTRY_BYTES,
        }
    }
}

impl Sources {
    pub fn hold(&self, spans: impl IntoIterator<Item = Span>) -> SourceHold {
        let mut sources: Vec<_> = spans.into_iter().map(|span| span.source).collect();
        sources.dedup();
        sources.retain(|&source| self.is_users(Span { source, offset: 0 }));
        sources.sort_unstable_by_key(|source| source.0);
        sources.dedup();
        self.hold_all(&sources)
    }

    /// A mark for [`Sources::hold_since`], good until the next collection.
    pub(crate) fn mark(&self) -> usize {
        self.recent.ids.len()
    }

    pub(crate) fn hold_since(&self, mark: usize) -> SourceHold {
        self.hold_all(&self.recent.ids[mark..])
    }

    fn hold_all(&self, sources: &[SourceId]) -> SourceHold {
        let sources = (!sources.is_empty()).then(|| Rc::from(sources));
        sources.iter().for_each(|sources| self.holds.borrow_mut().push(sources));
        SourceHold { _sources: sources }
    }

    /// Whether enough has been added to pay for a collection.
    pub(crate) fn is_collection_due(&self) -> bool {
        self.recent.bytes > self.recent.held_bytes.max(LEAST_GROWTH)
    }

    pub(crate) fn collect(&mut self) {
        let mut reached = FxHashSet::default();
        let held = self.holds.borrow().alive().flat_map(|sources| sources.to_vec()).collect();
        let held_bytes = self.reach(held, &mut reached);
        let recent = std::mem::replace(&mut self.recent, Recent { held_bytes, ..Recent::default() });
        self.reach(recent.ids, &mut reached);
        self.entries
            .retain(|id, entry| reached.contains(id) || matches!(entry, Entry::Text(text) if text.built_in));
        self.known_scopes.retain(|_, scope| reached.contains(scope));
        self.value_receivers
            .retain(|(span, _)| *span == Span::NOWHERE || self.entries.contains_key(&span.source));
    }

    /// Adds `pending`, and all that they refer to, to `reached`. Gives the bytes that this adds.
    fn reach(&self, mut pending: Vec<SourceId>, reached: &mut FxHashSet<SourceId>) -> usize {
        let mut bytes = 0;
        while let Some(id) = pending.pop() {
            let Some(entry) = self.entries.get(&id).filter(|_| reached.insert(id)) else { continue };
            bytes += entry.bytes();
            match entry {
                Entry::Text(_) => {}
                Entry::Scope(text, origin) => pending.extend([*text, origin.id()]),
                Entry::Procedure(procedure) => pending.extend(procedure.spans().map(|span| span.source)),
            }
        }
        bytes
    }
}
