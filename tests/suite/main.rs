//! Tests of the `boxwood` command as a whole. They share one binary, because linking is slow.

mod benchmarks;
mod browser;
mod builtin_limits;
mod collector;
mod command;
mod command_line;
mod embedding;
mod emit;
mod errors;
mod exports;
mod finding_files;
mod forgetting;
mod internals;
mod languages;
mod libraries;
mod limits;
mod manual;
mod native_code;
mod output_files;
mod passes;
mod primitives;
mod profile;
mod programs;
mod racket;
#[cfg(unix)]
mod repl;
mod saved_files;
mod stepper;
mod unix;
