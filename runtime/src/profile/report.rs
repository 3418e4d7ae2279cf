//! What the profiler has recorded, by procedure of the source.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Place, Procedure, Recorder, Worker, procedures_at, span_at};
use crate::code::Tier;
use crate::context::Context;

/// Each table shows this many rows, and as many again for their allocation.
const MOST_ROWS: usize = 15;

/// Where time and allocation went. It displays as the tables that `--profile` prints.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The slowest first.
    rows: Vec<Row>,
    /// The count, the place and the reason, the most frequent first.
    guards: Vec<(u64, String, String)>,
    /// The hot procedures that got no native code, each with the reason.
    refusals: BTreeSet<String>,
    /// Microseconds under each stack.
    stacks: BTreeMap<String, u128>,
    collecting: Duration,
    waiting: Duration,
    allocated: u64,
}

#[derive(Clone, Debug)]
struct Row {
    time: Duration,
    bytes: u64,
    worker: Worker,
    procedure: String,
}

impl Profile {
    pub(crate) fn new(recorder: &Recorder, context: &Context) -> Profile {
        let sources = &context.compiler.tables.sources;
        let procedures =
            |(template, position): Place| procedures_at(context.code.template(template), position, sources);
        let mut labels = FxHashMap::<Procedure, String>::default();
        let mut label = |procedure| {
            let located = |&(name, definition): &Procedure| match sources.locate(definition) {
                Some(location) => format!("{name} {}:{}", location.file, location.line),
                None => name.into(),
            };
            labels.entry(procedure).or_insert_with_key(located).clone()
        };

        let mut costs = BTreeMap::<(String, Worker), (Duration, u64)>::new();
        let mut stacks = BTreeMap::new();
        let placed = recorder.samples.iter().map(|((worker, places), &time)| (*worker, &places[..], time));
        let last = recorder
            .unplaced
            .iter()
            .filter_map(|(&name, &time)| Some((Worker::Builtin(name?), &[][..], time)));
        for (worker, places, time) in placed.chain(last) {
            let mut stack: Vec<String> =
                places.iter().copied().flat_map(procedures).map(&mut label).collect();
            if let Worker::Builtin(name) = worker {
                stack.insert(0, name.trim_start_matches('%').into());
            }
            costs.entry((stack[0].clone(), worker)).or_default().0 += time;
            stack.dedup();
            let frames: Vec<String> =
                stack.iter().rev().map(|frame| frame.replace(is_unfit_for_frame, "_")).collect();
            *stacks.entry(frames.join(";")).or_default() += time.as_micros();
        }
        for template in context.code.templates() {
            let counts = template.allocated.get().into_iter().flat_map(|counts| counts.iter());
            for (position, tier, bytes) in counts.filter(|&(.., bytes)| bytes > 0) {
                costs
                    .entry((label(procedures((template.id, position))[0]), Worker::Code(tier)))
                    .or_default()
                    .1 += bytes;
            }
        }
        // The procedure that was too large is the one around any that the frontend has inlined.
        let refused = |&(place, refusal)| Some(format!("{}: {refusal}", label(*procedures(place).last()?)));
        let refusals = recorder.refusals.iter().filter_map(refused).collect();
        let rows = costs.into_iter().map(|((procedure, worker), (time, bytes))| Row {
            time,
            bytes,
            worker,
            procedure,
        });
        let mut rows: Vec<Row> = rows.collect();
        rows.sort_by_key(|row| Reverse((row.time, row.bytes)));

        let mut failures = BTreeMap::<(String, String), u64>::new();
        for ((place, reason), count) in &recorder.guards {
            let (name, span) = (procedures(*place)[0].0, span_at(context.code.template(place.0), place.1));
            let place = sources.locate(span).map_or(name.into(), |location| format!("{name} {location}"));
            *failures.entry((place, reason.clone())).or_default() += count;
        }
        let mut guards: Vec<_> =
            failures.into_iter().map(|((place, reason), count)| (count, place, reason)).collect();
        guards.sort_by_key(|&(count, ..)| Reverse(count));

        let heap = context.heap.statistics();
        stacks.insert("(collector)".into(), heap.total_pause.as_micros());
        stacks.insert("(waiting)".into(), recorder.waiting.as_micros());
        Profile {
            waiting: recorder.waiting,
            rows,
            guards,
            refusals,
            stacks,
            collecting: heap.total_pause,
            allocated: heap.allocated_bytes,
        }
    }

    /// A line for each stack, with its time in microseconds, as flame-graph tools take them.
    pub fn folded_stacks(&self) -> impl Iterator<Item = String> + '_ {
        self.stacks.iter().map(|(stack, time)| format!("{stack} {time}"))
    }
}

/// A semicolon ends a frame's name, and XML has no way to hold the others.
fn is_unfit_for_frame(character: char) -> bool {
    character.is_control() || matches!(character, ';' | '\u{fffe}' | '\u{ffff}')
}

fn size(bytes: u64) -> String {
    match bytes {
        0..10_000 => format!("{bytes} B"),
        10_000..10_000_000 => format!("{} kB", bytes / 1000),
        _ => format!("{} MB", bytes / 1_000_000),
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let total = self.rows.iter().map(|row| row.time).sum::<Duration>() + self.collecting + self.waiting;
        let mut line = |time: Duration, bytes: u64, tier: &str, name: &str| {
            let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            writeln!(
                f,
                "{:>8.1} ms {share:>5.1}% {:>9}  {tier:<11}  {name}",
                time.as_secs_f64() * 1e3,
                size(bytes)
            )
        };
        let mut sizes: Vec<u64> = self.rows.iter().map(|row| row.bytes).collect();
        sizes.sort_unstable_by_key(|&bytes| Reverse(bytes));
        let ordinary_size = sizes.get(MOST_ROWS).copied().unwrap_or(0).max(self.allocated / 100);
        let (mut other_time, mut other_bytes) = (Duration::ZERO, self.allocated);
        let mut shown = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            if index < MOST_ROWS && !row.time.is_zero() || row.bytes > ordinary_size {
                other_bytes = other_bytes.saturating_sub(row.bytes);
                shown.push(row);
            } else {
                other_time += row.time;
            }
        }
        line(total, self.allocated, "", "(in all)")?;
        for row in shown {
            let tier = match row.worker {
                Worker::Code(Tier::Native) => "native",
                Worker::Code(Tier::Interpreter) => "interpreter",
                Worker::Builtin(_) => "builtin",
            };
            line(row.time, row.bytes, tier, &row.procedure)?;
        }
        line(other_time, other_bytes, "", "(the rest)")?;
        line(self.collecting, 0, "", "(collector)")?;
        line(self.waiting, 0, "", "(waiting for input or output)")?;

        if !self.refusals.is_empty() {
            writeln!(f, "\nProcedures that stayed in the interpreter:")?;
            self.refusals.iter().try_for_each(|refusal| writeln!(f, "  {refusal}"))?;
        }
        if self.guards.is_empty() {
            return write!(f, "\nNo guard failed.");
        }
        write!(f, "\nGuards that failed, and sent native code back to the interpreter:")?;
        let mut guards = self.guards.iter().take(MOST_ROWS);
        guards.try_for_each(|(count, place, reason)| write!(f, "\n{count:>11}  {place}: {reason}"))
    }
}
