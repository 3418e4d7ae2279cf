//! Runs what the command line asks for, and turns the outcome into messages and an exit status.

mod arguments;
mod blocked;
mod diff;
mod heap_chart;
mod measurements;
mod output_file;
mod repl;
mod step;
mod test;

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::Instant;

use boxwood::interactive::StandardOutput;
use boxwood::{Error, ErrorKind, Limit, Text};
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
const INTERRUPTED: u8 = 130;

pub fn main() -> u8 {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        // clap itself would not say if the help cannot be written.
        Err(help) if !help.use_stderr() && !io::stdout().is_terminal() => {
            return print(help.render()).map_or_else(report, |()| SUCCESS);
        }
        Err(error) => error.exit(),
    };
    let status = match &arguments.command {
        Some(Command::Diff(arguments)) => diff::run(arguments),
        Some(Command::Completions { shell }) => completions(*shell),
        Some(Command::Step(arguments)) => step::run(arguments),
        Some(Command::Test(arguments)) => test::run(arguments),
        None if arguments.wants_repl() => repl::run(&arguments),
        None => run(&arguments),
    };
    status.unwrap_or_else(report)
}

fn run(arguments: &Arguments) -> Result<u8, Error> {
    let start = Instant::now();
    let mut text = match &arguments.expression {
        Some(expression) => Text::new("-e", expression),
        None => read_program(&arguments.program[0])?,
    };
    arguments.measurements.check()?;
    // A program with no file finds its libraries in the working folder.
    text.folder.get_or_insert_default();
    let mut engine = arguments.builder().build()?;
    let interrupter = engine.interrupter();
    // Without the handler, Ctrl-C still ends the process, only less tidily.
    let _ = ctrlc::set_handler(move || {
        interrupter.interrupt();
        blocked::exit_once_blocked(Limit::Interrupt);
    });
    if let Some(timeout) = arguments.common.timeout {
        std::thread::spawn(move || {
            std::thread::sleep(timeout);
            blocked::exit_once_blocked(Limit::Time);
        });
    }
    if let Some(stage) = arguments.stage() {
        return print(engine.emit(text, stage)?).map(|()| SUCCESS);
    }

    let outcome = engine.run_program(text).and_then(|results| match arguments.expression {
        Some(_) => engine.show_results(&results)?.iter().try_for_each(|value| print(format!("{value}\n"))),
        None => Ok(()),
    });
    let status = outcome.map_or_else(report, |()| SUCCESS);
    arguments.measurements.report(&engine, start.elapsed())?;
    // The system frees the heap faster than a walk over it would.
    std::mem::forget(engine);
    Ok(status)
}

fn completions(shell: clap_complete::Shell) -> Result<u8, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "boxwood", &mut script);
    print(String::from_utf8_lossy(&script)).map(|()| SUCCESS)
}

fn read_program(file: &OsStr) -> Result<Text, Error> {
    if file != "-" {
        return Ok(Text::load(Path::new(file))?);
    }
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| Error::new(format!("cannot read standard input: {error}")))?;
    Ok(Text::decode("standard input", bytes)?)
}

fn print(text: impl Display) -> Result<(), Error> {
    StandardOutput.write_all(text.to_string().as_bytes()).and_then(|()| StandardOutput.flush()).map_err(
        |error| match error.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe.into(),
            _ => Error::new(format!("cannot write to standard output: {error}")),
        },
    )
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn complain(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Says why a program stopped, if that needs saying, and gives the exit status.
fn report(error: Error) -> u8 {
    let error = match error.kind() {
        ErrorKind::Exit(status) => return status,
        ErrorKind::ClosedPipe => return SUCCESS,
        ErrorKind::Limit(Limit::Heap) => error.with_help("--max-heap sets it"),
        ErrorKind::Limit(Limit::Stack) => error.with_help("--max-stack sets it"),
        ErrorKind::Limit(Limit::Time) => error.with_help("--timeout sets it"),
        _ => error,
    };
    let in_colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
    complain(boxwood::report(&error, in_colour));
    if error.kind() == ErrorKind::Limit(Limit::Interrupt) { INTERRUPTED } else { FAILURE }
}
