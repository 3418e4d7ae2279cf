//! The profiler.
//!
//! Time is sampled: another thread asks for a safepoint, and the procedure that answers is charged with
//! the time since the last sample. Allocation is counted exactly, by the instruction that allocates.

pub mod guards;
mod report;

pub use report::Profile;

use std::time::{Duration, Instant};

use boxwood_frontend::bytecode::Position;
use boxwood_frontend::source::{Sources, Span};
use rustc_hash::FxHashMap;

use crate::code::{Template, TemplateId, Tier};
use crate::context::Context;
use crate::native::Refusal;

/// A sample keeps this many of the innermost frames.
pub const MOST_FRAMES: usize = 128;

/// An instruction: its template, and its position.
pub type Place = (TemplateId, Position);

pub struct Recorder {
    /// The time in each tier under each stack, innermost place first.
    samples: FxHashMap<(Tier, Vec<Place>), Duration>,
    guards: FxHashMap<(Place, String), u64>,
    /// The hot procedures and loops that got no native code.
    refusals: Vec<(Place, Refusal)>,
    last_sample: Instant,
    /// The time spent collecting, up to the last sample.
    last_pauses: Duration,
}

impl Recorder {
    pub fn new() -> Recorder {
        let (samples, guards, refusals) = Default::default();
        Recorder { samples, guards, refusals, last_sample: Instant::now(), last_pauses: Duration::ZERO }
    }

    /// Charges the time since the last sample to `stack`.
    pub fn note_sample(&mut self, context: &Context, tier: Tier, stack: Vec<Place>) {
        let time = self.lap(context);
        *self.samples.entry((tier, stack)).or_default() += time;
    }

    pub fn note_guard_failure(&mut self, place: Place, reason: String) {
        *self.guards.entry((place, reason)).or_default() += 1;
    }

    pub fn note_refusal(&mut self, template: &Template, header: Option<Position>, refusal: Refusal) {
        self.refusals.push(((template.id, header.unwrap_or(0)), refusal));
    }

    /// The time since the last call, less that of collections.
    pub fn lap(&mut self, context: &Context) -> Duration {
        let (now, pauses) = (Instant::now(), context.heap.total_pause());
        let elapsed = now - std::mem::replace(&mut self.last_sample, now);
        elapsed.saturating_sub(pauses - std::mem::replace(&mut self.last_pauses, pauses))
    }
}

/// A procedure's name and definition. The top level has no definition.
type Procedure<'a> = (&'a str, Span);

fn span_at(template: &Template, position: Position) -> Span {
    template.spans.get(position as usize).copied().unwrap_or(Span::NOWHERE)
}

/// The procedures that an instruction is part of: those inlined around it, innermost first.
fn procedures_at<'a>(
    template: &'static Template,
    position: Position,
    sources: &'a Sources,
) -> Vec<Procedure<'a>> {
    let (span, mut found) = (span_at(template, position), Vec::new());
    if sources.is_users(span) {
        sources.calls_at(span, |call| found.push(call.procedure.unwrap_or(("(top level)", Span::NOWHERE))));
    } else {
        let name = template.label();
        let unnamed = if template.span == Span::NOWHERE { "(top level)" } else { "lambda" };
        found.push((name.unwrap_or(unnamed), sources.plain(template.span)));
    }
    found
}
