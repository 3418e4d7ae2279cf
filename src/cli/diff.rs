//! `boxwood diff`: its options, and its reports.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use boxwood::Error;
use boxwood::diff::{Campaign, Comparison, Oracle, Recipe, generate, theme_names};
use clap::Args;

use super::arguments::Common;
use super::output_file::{OutputKind, unwritable};
use super::{FAILURE, SUCCESS, complain, print, read_program};

/// Far more than a generated program needs, and little enough to stop a shrunk one that runs away.
const WORKER_HEAP: usize = 256 << 20;
const WORKER_STACK: usize = 16 << 20;

const SAVED_PROGRAM: OutputKind = OutputKind {
    name: "a program that boxwood diff saved",
    recognises: |head| {
        let mut header = head.lines().take_while(|line| line.starts_with(";;"));
        header.any(|line| line.starts_with(";; Shrunk from: boxwood diff "))
    },
};

#[derive(Args)]
pub struct DiffArguments {
    /// Compare N generated programs instead of FILE
    #[arg(long, value_name = "N", conflicts_with = "program")]
    random: Option<u32>,

    /// The first program's seed; each later one takes the next [default: a random one]
    #[arg(long, value_name = "S", conflicts_with = "program")]
    #[arg(value_parser = clap::value_parser!(u64).range(..1 << 63))]
    seed: Option<u64>,

    /// Take each program's themes from these, separated by commas [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = theme, conflicts_with = "program")]
    themes: Vec<String>,

    /// How many programs to compare at once [default: one for each core]
    #[arg(long, value_name = "J", conflicts_with = "program")]
    jobs: Option<NonZero<usize>>,

    /// Compare with another Scheme too: COMMAND, with the program's path appended
    #[arg(long, value_name = "COMMAND")]
    against: Option<String>,

    /// Print the generated programs instead of running them
    #[arg(long, conflicts_with = "program")]
    print: bool,

    /// Where to save a failing program
    #[arg(long, value_name = "DIR", default_value = ".", conflicts_with = "program")]
    save_in: PathBuf,

    /// Compare the programs that the parent process sends
    #[arg(long, hide = true)]
    worker: bool,

    #[command(flatten)]
    common: Common,

    /// The program, or - for standard input, and then its arguments
    #[arg(value_names = ["FILE", "ARG"], num_args = 1.., trailing_var_arg = true)]
    #[arg(required_unless_present = "random")]
    program: Vec<OsString>,
}

/// A list of possible values would load the grammar each time that the command starts.
fn theme(name: &str) -> Result<String, String> {
    let known: Vec<_> = theme_names().collect();
    known.contains(&name).then(|| name.into()).ok_or_else(|| format!("the themes are {}", known.join(", ")))
}

pub fn run(arguments: &DiffArguments) -> Result<u8, Error> {
    let oracle = arguments.against.as_deref().map(str::parse::<Oracle>).transpose();
    let oracle = oracle.map_err(|problem| Error::new(format!("--against: {problem}")))?;
    let mut comparison = Comparison { settings: arguments.common.builder(&arguments.program), oracle };
    match arguments.random {
        None => compare_file(arguments, &comparison),
        Some(_) if arguments.worker => {
            comparison.cap_memory(WORKER_HEAP, WORKER_STACK);
            comparison.serve().map(|()| SUCCESS).map_err(Error::new)
        }
        Some(count) => compare_random(arguments, count.into(), comparison.timeout()),
    }
}

fn compare_file(arguments: &DiffArguments, comparison: &Comparison) -> Result<u8, Error> {
    let verdict = comparison.check(&read_program(&arguments.program[0])?).map_err(Error::new)?;
    if let Some(found) = verdict.failure {
        return print(format!("{}\n", found.description)).map(|()| FAILURE);
    }
    if let Some(reason) = verdict.uncovered {
        print(format!("the reference evaluator does not cover this program: {reason}\n"))?;
    }
    verdict.limits.iter().try_for_each(|limit| print(format!("{limit}\n")))?;
    print(if verdict.limits.is_empty() { "no difference\n" } else { "inconclusive\n" }).map(|()| SUCCESS)
}

fn compare_random(arguments: &DiffArguments, count: u64, timeout: Option<Duration>) -> Result<u8, Error> {
    let first = arguments.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let mut seeds = first..first + count;
    let recipe = Recipe { is_portable: arguments.against.is_some(), themes: arguments.themes.clone() };
    if arguments.print {
        return seeds.try_for_each(|seed| print(generate(seed, &recipe))).map(|()| SUCCESS);
    }
    check_saving(&arguments.save_in, &seeds)?;
    let executable = env::current_exe().map_err(Error::new)?;
    let worker = || {
        let mut command = Command::new(&executable);
        command.args(env::args_os().skip(1)).arg("--worker");
        command
    };
    let jobs = arguments.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let campaign = Campaign { seeds, jobs: jobs.min(count as usize), recipe, timeout, worker: &worker };
    let summary = campaign.run(progress(count)).map_err(Error::new)?;
    print(format!("first seed: {first}\n{summary}"))?;
    let Some((seed, found)) = summary.failure else { return print("no difference\n").map(|()| SUCCESS) };

    let against =
        arguments.against.as_ref().map(|command| format!(" --against '{}'", command.replace('\'', r"'\''")));
    let themes = (!arguments.themes.is_empty()).then(|| format!(" --themes {}", arguments.themes.join(",")));
    let options: String = themes.into_iter().chain(against).collect();
    let repeat = format!("boxwood diff --random 1 --seed {seed}{options}");
    print(format!(
        "failure found after {} programs: {}\nrepeat it with: {repeat}\n",
        seed - first + 1,
        found.description
    ))?;
    complain("shrinking...");
    let (program, description) = campaign.shrink(seed, &found).map_err(Error::new)?;
    let header: String =
        format!("{description}\nShrunk from: {repeat}").lines().map(|line| format!(";; {line}\n")).collect();
    let path = saved_path(&arguments.save_in, seed);
    print(format!("\n{header}{program}\n"))?;
    fs::create_dir_all(&arguments.save_in).map_err(|error| unwritable(&path, error))?;
    SAVED_PROGRAM.write(&path, (header + &program).as_bytes())?;
    print(format!("saved as {}\n", path.display())).map(|()| FAILURE)
}

fn saved_path(folder: &Path, seed: u64) -> PathBuf {
    folder.join(format!("diff-{seed}.scm"))
}

/// Fails before the campaign if a file is in the way of saving one of its programs.
fn check_saving(folder: &Path, seeds: &Range<u64>) -> Result<(), Error> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotADirectory => return Err(unwritable(folder, error)),
        entries => entries.into_iter().flatten().flatten(),
    };
    let seed_of = |name: OsString| name.to_str()?.strip_prefix("diff-")?.strip_suffix(".scm")?.parse().ok();
    entries
        .filter_map(|entry| seed_of(entry.file_name()))
        .filter(|seed| seeds.contains(seed))
        .try_for_each(|seed| SAVED_PROGRAM.check(&saved_path(folder, seed)))
}

/// Rewrites one line on a terminal, and adds a line now and then to a log.
fn progress(total: u64) -> impl FnMut(u64) {
    let (interval, end) = match io::stderr().is_terminal() {
        true => (Duration::from_millis(200), '\r'),
        false => (Duration::from_secs(10), '\n'),
    };
    let (start, mut shown) = (Instant::now(), Instant::now());
    move |done| {
        if shown.elapsed() >= interval || done == total {
            shown = Instant::now();
            let rate = done as f64 / start.elapsed().as_secs_f64();
            let end = if done == total { '\n' } else { end };
            let _ = write!(io::stderr(), "{done} of {total} programs, {rate:.0} a second {end}");
        }
    }
}
