//! The `boxwood` command.

#![deny(unsafe_code)]

mod allocator;
mod cli;
mod step;

fn main() -> std::process::ExitCode {
    cli::main().into()
}
