//! Compares many generated programs, and shrinks the first that fails.

use std::ops::Range;
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use super::compare::{Failure, Tally};
use super::generate::{Recipe, generate};
use super::shrink::shrink;
use super::worker::{Patience, Worker};

/// A generated program takes milliseconds. The rest is for a busy machine and a slow oracle.
const PATIENCE: Patience = Patience { screening: Duration::from_secs(10), total: Duration::from_secs(30) };
/// A candidate often loops for ever, and losing one costs little.
const SHRINKING_PATIENCE: Patience =
    Patience { screening: Duration::from_millis(300), total: Duration::from_secs(3) };
const SHRINKING_TIME: Duration = Duration::from_secs(60);
/// The configurations, the reference evaluator and an oracle.
const MOST_RUNS: u32 = 7;

/// A run of generated programs, one for each seed.
pub struct Campaign<'a> {
    pub seeds: Range<u64>,
    pub jobs: usize,
    pub recipe: Recipe,
    /// The time limit that the workers put on each run.
    pub timeout: Option<Duration>,
    /// Makes a command that leads to `Comparison::serve`.
    pub worker: &'a (dyn Fn() -> Command + Sync),
}

/// What a campaign has done so far.
#[derive(Default)]
pub struct Summary {
    tally: Tally,
    /// The failure with the least seed.
    pub failure: Option<(u64, Failure)>,
}

impl Campaign<'_> {
    /// Stops at the first failure. `progress` is told how many programs are done, after each.
    pub fn run(&self, progress: impl FnMut(u64) + Send) -> io::Result<Summary> {
        let shared = Mutex::new((self.seeds.clone(), Summary::default(), progress));
        let lock = || shared.lock().expect("no job panics");
        let job = || -> io::Result<()> {
            let mut worker = Worker::new((self.worker)());
            loop {
                let Some(seed) = lock().0.next() else { return Ok(()) };
                let checked = worker.check(&generate(seed, &self.recipe), self.allowing(PATIENCE));
                let (seeds, summary, progress) = &mut *lock();
                if !matches!(checked, Ok((_, None))) {
                    seeds.start = seeds.end;
                }
                summary.add(seed, checked?);
                progress(summary.tally.programs);
            }
        };
        thread::scope(|scope| {
            let jobs: Vec<_> = (0..self.jobs).map(|_| scope.spawn(job)).collect();
            jobs.into_iter().try_for_each(|job| job.join().expect("no job panics"))
        })?;
        Ok(std::mem::take(&mut lock().1))
    }

    /// A small program that fails as that of `seed` did, and a description of its own failure.
    pub fn shrink(&self, seed: u64, failure: &Failure) -> io::Result<(String, String)> {
        let (mut worker, mut description) = (Worker::new((self.worker)()), failure.description.clone());
        let program = shrink(&generate(seed, &self.recipe), Instant::now() + SHRINKING_TIME, |candidate| {
            let (_, found) = worker.check(candidate, self.allowing(SHRINKING_PATIENCE))?;
            Ok(found
                .filter(|found| found.kind == failure.kind)
                .map(|found| description = found.description)
                .is_some())
        })?;
        Ok((program, description))
    }

    /// A run that its time limit will stop has not hung.
    fn allowing(&self, patience: Patience) -> Patience {
        let runs = self.timeout.unwrap_or_default().saturating_mul(MOST_RUNS);
        Patience { total: patience.total.saturating_add(runs), ..patience }
    }
}

impl Summary {
    fn add(&mut self, seed: u64, (mut tally, failure): (Tally, Option<Failure>)) {
        self.tally.counts().into_iter().zip(tally.counts()).for_each(|(total, count)| *total += *count);
        let failures = self.failure.take().into_iter().chain(failure.map(|failure| (seed, failure)));
        self.failure = failures.min_by_key(|&(seed, _)| seed);
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tally = &self.tally;
        let native = (tally.steps - tally.interpreted_steps) as f64 / tally.steps.max(1) as f64;
        writeln!(f, "programs run: {}", tally.programs)?;
        writeln!(f, "inconclusive: {}", tally.inconclusive)?;
        writeln!(f, "ended in an error: {}", tally.errors)?;
        writeln!(f, "covered by the reference evaluator: {}", tally.covered)?;
        writeln!(f, "native share: {:.1}%", native * 100.0)?;
        writeln!(f, "guard failures: {}", tally.guard_failures)?;
        writeln!(f, "collections: {}", tally.collections)
    }
}
