//! What `--stats`, `--profile`, `--flame-graph` and `--heap-chart` report after a run.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use boxwood::{Builder, Engine, Error, Profile, Statistics};
use clap::Args;
use inferno::flamegraph;

use super::complain;
use super::heap_chart::{self, HEAP_CHART};
use super::output_file::{OutputKind, unwritable};

const FLAME_GRAPH: OutputKind = OutputKind {
    name: "a flame graph",
    recognises: |head| head.starts_with("<?xml") && head.contains("<!--Flame graph stack visualization."),
};

#[derive(Args)]
pub struct Measurements {
    /// Report on the compiler and the collector, on standard error
    #[arg(long)]
    stats: bool,

    /// Report time and allocation by procedure, and failed guards, on standard error
    #[arg(long)]
    profile: bool,

    /// Profile, and draw the result as an SVG flame graph
    #[arg(long, value_name = "OUT")]
    flame_graph: Option<PathBuf>,

    /// Draw the size of each generation and the collector's pauses, as an SVG chart
    #[arg(long, value_name = "OUT")]
    heap_chart: Option<PathBuf>,

    /// Give native code its Scheme names in Linux perf, through /tmp/perf-PID.map
    #[arg(long)]
    perf_map: bool,
}

impl Measurements {
    pub fn configure(&self, builder: Builder) -> Builder {
        let builder = builder
            .heap_history(self.heap_chart.is_some())
            .on_heap_shrinking(crate::allocator::release_memory);
        builder.profile(self.profile || self.flame_graph.is_some()).perf_map(self.perf_map)
    }

    /// Fails now, rather than after a long run, if a picture cannot be written.
    pub fn check(&self) -> Result<(), Error> {
        self.heap_chart.iter().try_for_each(|path| HEAP_CHART.check(path))?;
        self.flame_graph.iter().try_for_each(|path| FLAME_GRAPH.check(path))
    }

    pub fn report(&self, engine: &Engine, time: Duration) -> Result<(), Error> {
        if self.stats {
            complain(statistics_text(&engine.statistics(), time));
        }
        if let Some(path) = &self.heap_chart {
            let chart = heap_chart::draw(&engine.heap_history());
            HEAP_CHART.write(
                path,
                chart.map_err(|error| unwritable(path, io::Error::other(error.to_string())))?.as_bytes(),
            )?;
        }
        let Some(profile) = engine.profile() else { return Ok(()) };
        if self.profile {
            complain(format!(
                "{:>11} {:>6} {:>9}  {:<11}  procedure\n{profile}",
                "time", "", "allocated", "tier"
            ));
        }
        let Some(path) = &self.flame_graph else { return Ok(()) };
        FLAME_GRAPH.write(path, &draw(&profile).map_err(|error| unwritable(path, error))?)
    }
}

fn draw(profile: &Profile) -> io::Result<Vec<u8>> {
    let mut options = flamegraph::Options::default();
    (options.title, options.count_name, options.deterministic) = ("boxwood".into(), "µs".into(), true);
    // A run that ended before the first sample still gets a picture.
    let lines: Vec<String> = profile.folded_stacks().chain(["(top level) 1".into()]).collect();
    let mut picture = Vec::new();
    flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut picture)?;
    Ok(picture)
}

fn statistics_text(statistics: &Statistics, time: Duration) -> String {
    let heap = &statistics.heap;
    let milliseconds = |duration: Duration| format!("{:.3} ms", duration.as_secs_f64() * 1e3);
    let lines = [
        ("time", milliseconds(time)),
        ("procedures compiled", statistics.compiled.to_string()),
        ("procedures left interpreted", statistics.not_compiled.to_string()),
        ("time compiling", milliseconds(statistics.compile_time)),
        ("guard failures", statistics.guard_failures.to_string()),
        ("interpreted calls and loop turns", statistics.interpreted_steps.to_string()),
        ("minor collections", heap.minor_collections.to_string()),
        ("major collections", heap.major_collections.to_string()),
        ("bytes allocated", heap.allocated_bytes.to_string()),
        ("bytes promoted", heap.promoted_bytes.to_string()),
        ("peak bytes in use", heap.peak_bytes.to_string()),
        ("time collecting", milliseconds(heap.total_pause)),
        ("median pause", milliseconds(heap.median_pause)),
        ("99th-percentile pause", milliseconds(heap.percentile_99_pause)),
        ("longest pause", milliseconds(heap.longest_pause)),
    ];
    lines.map(|(name, value)| format!("{name}: {value}")).join("\n")
}
