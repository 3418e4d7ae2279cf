//! `boxwood test`: runs programs with their tests. Each language reports on its own checks.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::slice;

use boxwood::interactive::StandardOutput;
use boxwood::{Error, ErrorKind};
use clap::Args;

use super::arguments::{Common, TierName};
use super::{FAILURE, SUCCESS, print, read_program, report};

#[derive(Args)]
pub struct TestArguments {
    /// Which code is compiled
    #[arg(long, value_enum, default_value = "auto")]
    tier: TierName,

    #[command(flatten)]
    common: Common,

    /// The programs, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<OsString>,
}

pub fn run(arguments: &TestArguments) -> Result<u8, Error> {
    let mut status = SUCCESS;
    for file in &arguments.files {
        if arguments.files.len() > 1 {
            let heading = print(format!("{}:\n", file.display()));
            heading
                .or_else(|error| if error.kind() == ErrorKind::ClosedPipe { Ok(()) } else { Err(error) })?;
        }
        if run_file(arguments, file).is_err_and(|error| report(error) != SUCCESS) {
            status = FAILURE;
        }
    }
    Ok(status)
}

fn run_file(arguments: &TestArguments, file: &OsString) -> Result<(), Error> {
    let builder =
        arguments.common.builder(slice::from_ref(file)).runs_tests(true).tier(arguments.tier.into());
    let builder = if io::stdout().is_terminal() { builder } else { builder.output(Unheeded) };
    let mut text = read_program(file)?;
    text.folder.get_or_insert_default();
    builder.build()?.run_program(text)
}

/// Standard output that may be closed. The tests go on then, so that the status still tells how they fared.
struct Unheeded;

impl Write for Unheeded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match StandardOutput.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(bytes.len()),
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        StandardOutput.flush()
    }
}
