//! The command line's grammar.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use boxwood::{Builder, Collector, Engine, Stage, Tier};
use clap::builder::PossibleValuesParser;
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use super::diff::DiffArguments;
use super::measurements::Measurements;
use super::step::StepArguments;
use super::test::TestArguments;

/// A Scheme whose hot code runs as native code and whose mutation is cheap.
#[derive(Parser)]
#[command(name = "boxwood", version)]
#[command(group = ArgGroup::new("source").args(["expression", "program"]).multiple(true))]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    disable_help_subcommand = true
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Evaluate EXPR and print its value
    #[arg(short = 'e', value_name = "EXPR", allow_hyphen_values = true)]
    pub expression: Option<String>,

    /// Which code is compiled
    #[arg(long, value_enum, default_value = "auto")]
    tier: TierName,

    /// Print the program at this stage instead of running it
    #[arg(long, value_enum, value_name = "STAGE", requires = "source")]
    emit: Option<StageName>,

    #[command(flatten)]
    pub measurements: Measurements,

    /// How the old generation is collected
    #[arg(long, value_enum, default_value = "throughput")]
    gc: CollectorName,

    /// Collect as often as can be afforded, and poison freed memory
    #[arg(long)]
    gc_stress: bool,

    #[command(flatten)]
    pub common: Common,

    /// The program, or - for standard input, and then its arguments. With none, the REPL starts
    #[arg(value_names = ["FILE", "ARG"], num_args = 1.., trailing_var_arg = true)]
    pub program: Vec<OsString>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program, or many generated ones, in every tier and compare what happens
    Diff(DiffArguments),
    /// Explain a program a step at a time, in the terminal or as a page with diagrams
    Step(StepArguments),
    /// Run the tests in programs, and exit with status 1 if one fails
    Test(TestArguments),
    /// Print the script that completes boxwood's commands and options in SHELL
    Completions { shell: clap_complete::Shell },
}

/// The options of every command that runs a program.
#[derive(Args)]
pub struct Common {
    /// The language of a program that has no #lang line
    #[arg(long, value_name = "NAME", default_value = "r7rs")]
    #[arg(value_parser = PossibleValuesParser::new(boxwood::languages()))]
    lang: String,

    /// Look for libraries in DIR too: (a b) is DIR/a/b.sld. The folders in BOXWOOD_PATH come next
    #[arg(short = 'I', value_name = "DIR")]
    library_path: Vec<PathBuf>,

    /// The most that live objects may take, as in 256M [default: a third of the memory]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_heap: Option<usize>,

    /// The most that pending calls may take [default: an eighth of the memory, at most 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_stack: Option<usize>,

    /// Stop the program after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TierName {
    /// Hot procedures and loops
    Auto,
    /// None
    Interpreter,
    /// Every procedure, before its first call
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum CollectorName {
    /// The least time overall
    Throughput,
    /// Pauses of a few milliseconds
    Incremental,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StageName {
    Expanded,
    Boxed,
    Optimized,
    Bytecode,
    Ssa,
    Clif,
    Asm,
}

impl Common {
    /// An engine that allows everything, and gives `program` as its command line.
    pub fn builder(&self, program: &[OsString]) -> Builder {
        let builder = Engine::builder().allow_all().standard_input().language(&self.lang);
        let builder = builder.arguments(program.iter().map(|argument| argument.to_string_lossy()));
        let inherited = env::var_os("BOXWOOD_PATH").unwrap_or_default();
        let inherited = env::split_paths(&inherited).filter(|folder| !folder.as_os_str().is_empty());
        let own = program.first().and_then(|file| folder_behind_link(Path::new(file)));
        let folders = self.library_path.iter().cloned().chain(inherited).chain(own);
        let builder = folders.fold(builder, Builder::library_folder);
        let builder = self.max_heap.into_iter().fold(builder, Builder::max_heap);
        let builder = self.max_stack.into_iter().fold(builder, Builder::max_stack);
        self.timeout.into_iter().fold(builder, Builder::timeout)
    }
}

impl Arguments {
    pub fn wants_repl(&self) -> bool {
        self.expression.is_none() && self.program.is_empty()
    }

    pub fn builder(&self) -> Builder {
        let name =
            self.expression.iter().map(|_| "-e".into()).chain(self.wants_repl().then(|| "boxwood".into()));
        let builder = self.common.builder(&name.chain(self.program.iter().cloned()).collect::<Vec<_>>());
        let collector = match self.gc {
            CollectorName::Throughput => Collector::Throughput,
            CollectorName::Incremental => Collector::Incremental,
        };
        self.measurements
            .configure(builder.tier(self.tier.into()).collector(collector).gc_stress(self.gc_stress))
    }

    pub fn stage(&self) -> Option<Stage> {
        self.emit.map(Stage::from)
    }
}

impl From<TierName> for Tier {
    fn from(name: TierName) -> Tier {
        match name {
            TierName::Auto => Tier::Auto,
            TierName::Interpreter => Tier::Interpreter,
            TierName::Native => Tier::Native,
        }
    }
}

/// Where the file lies that a symbolic link leads to.
fn folder_behind_link(path: &Path) -> Option<PathBuf> {
    path.is_symlink().then(|| Some(path.canonicalize().ok()?.parent()?.to_owned()))?
}

impl From<StageName> for Stage {
    fn from(name: StageName) -> Stage {
        match name {
            StageName::Expanded => Stage::Expanded,
            StageName::Boxed => Stage::Boxed,
            StageName::Optimized => Stage::Optimized,
            StageName::Bytecode => Stage::Bytecode,
            StageName::Ssa => Stage::Ssa,
            StageName::Clif => Stage::Clif,
            StageName::Asm => Stage::Asm,
        }
    }
}

fn size(text: &str) -> Result<usize, String> {
    const LEAST: usize = 64 << 10;
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match text[digits.len()..].to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => None,
    };
    let bytes =
        digits.parse::<usize>().ok().zip(shift).and_then(|(count, shift)| count.checked_mul(1 << shift));
    bytes
        .filter(|&bytes| bytes >= LEAST)
        .ok_or_else(|| "expected a size of at least 64K, such as 256M or 2G".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a positive number of seconds, such as 0.5".into())
}
