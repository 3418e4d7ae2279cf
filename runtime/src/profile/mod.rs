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
use crate::ports::time_waited;

/// A sample keeps this many of the innermost frames.
pub const MOST_FRAMES: usize = 128;

/// An instruction: its template, and its position.
pub type Place = (TemplateId, Position);

/// What was running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Worker {
    Code(Tier),
    Builtin(&'static str),
}

pub struct Recorder {
    /// The time in each tier and each builtin under each stack, innermost place first.
    samples: FxHashMap<(Worker, Vec<Place>), Duration>,
    /// Time that waits for the next sample to say where it was spent, and the builtin that took it, if any.
    unplaced: FxHashMap<Option<&'static str>, Duration>,
    /// The time spent waiting for streams.
    waiting: Duration,
    guards: FxHashMap<(Place, String), u64>,
    /// The hot procedures and loops that got no native code.
    refusals: Vec<(Place, Refusal)>,
    last_sample: Instant,
    /// The time spent collecting, and that this thread has waited, up to the last sample.
    last_pauses: Duration,
    last_waited: Duration,
}

impl Recorder {
    pub fn new() -> Recorder {
        let (samples, unplaced, waiting, guards, refusals, last_pauses) = Default::default();
        let (last_sample, last_waited) = (Instant::now(), time_waited());
        Recorder { samples, unplaced, waiting, guards, refusals, last_sample, last_pauses, last_waited }
    }

    /// Charges the time since the last sample to `stack`.
    pub fn note_sample(&mut self, context: &Context, tier: Tier, stack: Vec<Place>) {
        self.note_time(context, None);
        for (builtin, time) in self.unplaced.drain() {
            let worker = builtin.map_or(Worker::Code(tier), Worker::Builtin);
            *self.samples.entry((worker, stack.clone())).or_default() += time;
        }
    }

    /// Charges the time since the last sample to a builtin, or else to the code of the next.
    pub fn note_time(&mut self, context: &Context, builtin: Option<&'static str>) {
        let time = self.lap(context);
        *self.unplaced.entry(builtin).or_default() += time;
    }

    pub fn note_guard_failure(&mut self, place: Place, reason: String) {
        *self.guards.entry((place, reason)).or_default() += 1;
    }

    pub fn note_refusal(&mut self, template: &Template, header: Option<Position>, refusal: Refusal) {
        self.refusals.push(((template.id, header.unwrap_or(0)), refusal));
    }

    /// The time since the last call, less that of collections and of waiting.
    pub fn lap(&mut self, context: &Context) -> Duration {
        let (now, pauses) = (Instant::now(), context.heap.total_pause());
        let elapsed = now - std::mem::replace(&mut self.last_sample, now);
        let waited = time_waited() - std::mem::replace(&mut self.last_waited, time_waited());
        self.waiting += waited;
        elapsed.saturating_sub(pauses - std::mem::replace(&mut self.last_pauses, pauses) + waited)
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
