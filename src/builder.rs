//! How an engine runs its programs, and what it lets them reach.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use boxwood_runtime::{HeapOptions, Options, Permissions, SystemOptions, Thresholds};

use crate::memory::available_memory;
use crate::streams::{Shared, Streams};
use crate::{Engine, Result};

/// Enough for a recursion tens of millions deep.
const GREATEST_DEFAULT_STACK: usize = 2 << 30;
/// With less, the libraries that every program needs would not load.
const LEAST_LIMIT: usize = 64 << 10;

/// Which code is compiled. Without the `jit` feature, none is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Hot procedures and loops, on a second thread.
    #[default]
    Auto,
    /// None.
    Interpreter,
    /// Every procedure, before its first call.
    Native,
    /// Whatever has run a few times, so that control crosses between the tiers often. For testing.
    Eager,
}

/// How the old generation is collected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Collector {
    /// Takes the least time overall.
    #[default]
    Throughput,
    /// Keeps pauses to a few milliseconds, at some cost in time.
    Incremental,
}

/// Something that a program may do only if [`Builder::allow`] lets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permission {
    /// Read, write, delete and look for any file that this process can.
    Files,
    /// Read environment variables.
    Environment,
    /// End the run with `exit` or `emergency-exit`. The process never ends: the run gives an error.
    Exit,
    /// Run the code in any file, with `load`, `include` or `require`.
    Load,
    /// Import libraries from the program's folder and the library path. They may include files.
    Libraries,
}

/// The choices for an [`Engine`]. Start from [`Engine::builder`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) language: String,
    pub(crate) runs_tests: bool,
    pub(crate) tier: Tier,
    pub(crate) optimise: bool,
    pub(crate) collector: Collector,
    pub(crate) gc_stress: bool,
    pub(crate) max_heap: usize,
    pub(crate) max_stack: usize,
    pub(crate) timeout: Option<Duration>,
    pub(crate) library_path: Vec<PathBuf>,
    pub(crate) arguments: Vec<String>,
    pub(crate) fixed_clock: bool,
    pub(crate) profile: bool,
    pub(crate) perf_map: bool,
    pub(crate) heap_history: bool,
    pub(crate) on_heap_shrinking: Option<fn()>,
    pub(crate) permissions: Permissions,
    pub(crate) streams: Streams,
}

impl Default for Builder {
    fn default() -> Builder {
        let memory = available_memory();
        Builder {
            language: "r7rs".into(),
            runs_tests: false,
            tier: Tier::Auto,
            optimise: true,
            collector: Collector::Throughput,
            gc_stress: false,
            max_heap: memory / 3,
            max_stack: (memory / 8).min(GREATEST_DEFAULT_STACK),
            timeout: None,
            library_path: Vec::new(),
            arguments: Vec::new(),
            fixed_clock: false,
            profile: false,
            perf_map: false,
            heap_history: false,
            on_heap_shrinking: None,
            permissions: Permissions::default(),
            streams: Streams::default(),
        }
    }
}

/// The names that [`Builder::language`] takes.
pub fn languages() -> Vec<&'static str> {
    boxwood_languages::ALL.families().names().collect()
}

impl Builder {
    /// The language of [`Engine::evaluate`], and of programs with no `#lang` line. By default `r7rs`.
    pub fn language(self, name: &str) -> Builder {
        Builder { language: name.into(), ..self }
    }

    /// Whether programs run their tests, and exit with status 1 if one fails, as under `boxwood test`.
    pub fn runs_tests(self, runs_tests: bool) -> Builder {
        Builder { runs_tests, ..self }
    }

    /// Which code is compiled.
    pub fn tier(self, tier: Tier) -> Builder {
        Builder { tier, ..self }
    }

    /// How the old generation is collected.
    pub fn collector(self, collector: Collector) -> Builder {
        Builder { collector, ..self }
    }

    /// Whether to use a tiny nursery, collect often and poison freed memory, to expose faults in boxwood.
    pub fn gc_stress(self, gc_stress: bool) -> Builder {
        Builder { gc_stress, ..self }
    }

    /// The most that live objects may take, in bytes: at least 64 KiB, and by default a third of the memory.
    pub fn max_heap(self, bytes: usize) -> Builder {
        Builder { max_heap: bytes.max(LEAST_LIMIT), ..self }
    }

    /// The most that pending calls may take, in bytes: at least 64 KiB, and by default an eighth of the
    /// memory up to 2 GiB.
    pub fn max_stack(self, bytes: usize) -> Builder {
        Builder { max_stack: bytes.max(LEAST_LIMIT), ..self }
    }

    /// The longest that one evaluation or call may take. By default there is no limit.
    pub fn timeout(self, timeout: Duration) -> Builder {
        Builder { timeout: Some(timeout), ..self }
    }

    /// Adds a folder to look for libraries in, after the program's own. See [`Permission::Libraries`].
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Builder {
        self.library_path.push(folder.into());
        self
    }

    /// What `command-line` returns. By default it is empty.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        Builder { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Lets programs do one more kind of thing.
    pub fn allow(mut self, permission: Permission) -> Builder {
        *match permission {
            Permission::Files => &mut self.permissions.files,
            Permission::Environment => &mut self.permissions.environment,
            Permission::Exit => &mut self.permissions.exit,
            Permission::Load => &mut self.permissions.load,
            Permission::Libraries => &mut self.permissions.libraries,
        } = true;
        self
    }

    /// Grants every [`Permission`], as the `boxwood` command does.
    pub fn allow_all(self) -> Builder {
        Builder { permissions: Permissions::ALL, ..self }
    }

    /// The program's standard input, which is empty by default. The engine buffers it.
    pub fn input(mut self, input: impl Read + 'static) -> Builder {
        self.streams.input = Shared::reader(input);
        self
    }

    /// Gives programs this process's standard input, in a way that limits can interrupt.
    pub fn standard_input(self) -> Builder {
        self.input(crate::streams::StandardInput)
    }

    /// The program's standard output, which is this process's by default. The engine buffers it, and
    /// flushes it whenever control comes back to Rust.
    pub fn output(mut self, output: impl Write + 'static) -> Builder {
        (self.streams.output, self.streams.line_buffered) = (Shared::writer(output), false);
        self
    }

    /// The program's standard error, which is this process's by default.
    pub fn error_output(mut self, error: impl Write + 'static) -> Builder {
        self.streams.error = Shared::writer(error);
        self
    }

    /// Whether to record a [`Profile`](crate::Profile) of every run, for [`Engine::profile`].
    pub fn profile(self, profile: bool) -> Builder {
        Builder { profile, ..self }
    }

    /// Whether to write the names of native procedures to `/tmp/perf-PID.map`, where Linux `perf` looks.
    pub fn perf_map(self, perf_map: bool) -> Builder {
        Builder { perf_map, ..self }
    }

    /// Whether to record every collection, for [`Engine::heap_history`].
    pub fn heap_history(self, heap_history: bool) -> Builder {
        Builder { heap_history, ..self }
    }

    /// Has `release` called after the heap has shrunk by much. Old objects come from the global allocator, and
    /// this is the time to make that give its free memory back to the system.
    pub fn on_heap_shrinking(self, release: fn()) -> Builder {
        Builder { on_heap_shrinking: Some(release), ..self }
    }

    /// Makes an engine. Fails for an unknown language, or if the system refuses the address space.
    pub fn build(&self) -> Result<Engine> {
        Engine::from_builder(self)
    }

    pub(crate) fn options(&self) -> Options {
        let Streams { input, output, error, line_buffered } = self.streams.clone();
        Options {
            heap: HeapOptions {
                stress: self.gc_stress,
                incremental: self.collector == Collector::Incremental,
                max_bytes: self.max_heap,
            },
            max_stack: self.max_stack,
            thresholds: match self.tier {
                Tier::Auto | Tier::Interpreter => Thresholds::AUTO,
                Tier::Native => Thresholds::NATIVE,
                Tier::Eager => Thresholds::LOW,
            },
            optimise: self.optimise,
            profiles: self.profile,
            languages: boxwood_languages::ALL,
            library_path: self.library_path.clone(),
            system: SystemOptions {
                input: Box::new(input),
                output: Box::new(output),
                error: Box::new(error),
                line_buffered,
                arguments: self.arguments.clone(),
                fixed_clock: self.fixed_clock,
                permissions: self.permissions,
            },
        }
    }
}
