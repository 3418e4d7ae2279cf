//! Claims on the texts and origins that spans name.

use std::rc::Rc;

use super::{SourceId, Sources, Span};

/// While it or a clone of it lasts, the spans that it was made for keep their places.
#[derive(Clone, Debug, Default)]
pub struct SourceHold {
    _sources: Option<Rc<[SourceId]>>,
}

impl Sources {
    pub fn hold(&self, spans: impl IntoIterator<Item = Span>) -> SourceHold {
        let mut sources: Vec<_> = spans.into_iter().map(|span| span.source).collect();
        sources.dedup();
        sources.retain(|&source| self.is_users(Span { source, offset: 0 }));
        sources.sort_unstable_by_key(|source| source.0);
        sources.dedup();
        let sources = (!sources.is_empty()).then(|| Rc::from(sources));
        sources.iter().for_each(|sources| self.holds.borrow_mut().push(sources));
        SourceHold { _sources: sources }
    }
}
