//! `boxwood step`: explains a program a step at a time.

use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::slice;

use boxwood::stepper::page::Page;
use boxwood::stepper::{Ending, File, Plan, Step};
use boxwood::{Error, Text};
use clap::Args;

use super::arguments::Common;
use super::output_file::OutputKind;
use super::{SUCCESS, print, read_program};
use crate::step::{Printed, terminal};

const PAGE: OutputKind = OutputKind {
    name: "a page of the stepper's",
    recognises: |head| head.starts_with("<!DOCTYPE html>") && head.contains("<title>boxwood step</title>"),
};

#[derive(Args)]
pub struct StepArguments {
    /// Write a page with diagrams to OUT, instead of printing the steps
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,

    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value = "1000")]
    max_steps: NonZeroUsize,

    #[command(flatten)]
    common: Common,

    /// The program, or - for standard input
    file: OsString,
}

pub fn run(arguments: &StepArguments) -> Result<u8, Error> {
    let text = read_program(&arguments.file)?;
    let ending = match &arguments.html {
        Some(path) => write_page(arguments, text, path)?,
        None => print_steps(arguments, text)?,
    };
    match ending {
        Ending::Ended(outcome) => outcome.map(|_| SUCCESS),
        Ending::Cut => Err(Error::new(limit_note(arguments)).with_help("--max-steps sets the limit")),
        Ending::Unsupported(message) => Err(Error::new(message)),
    }
}

fn limit_note(arguments: &StepArguments) -> String {
    format!("stopped at the limit of {} steps, before the program's end", arguments.max_steps)
}

/// Gives `show` each step, with what the program printed in it.
fn step(
    arguments: &StepArguments,
    text: Text,
    mut show: impl FnMut(Step, &str) -> ControlFlow<()>,
) -> Result<Ending, Error> {
    let printed = Printed::default();
    let builder = arguments.common.builder(slice::from_ref(&arguments.file));
    let engine = builder.output(printed.clone()).error_output(printed.clone()).build()?;
    let show = &mut |step| show(step, &printed.take());
    let (limit, draws) = (arguments.max_steps.get(), arguments.html.is_some());
    Ok(engine.step(text, Plan { limit, draws, writes_result: false, show }))
}

fn print_steps(arguments: &StepArguments, text: Text) -> Result<Ending, Error> {
    let in_colour = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
    let (mut count, mut written) = (0, Ok(()));
    let ending = step(arguments, text, |step, printed| {
        count += 1;
        written = print(terminal::text(count, &step, printed, in_colour));
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written.and(ending)
}

fn write_page(arguments: &StepArguments, text: Text, path: &Path) -> Result<Ending, Error> {
    PAGE.check(path)?;
    let mut page = Page::new(File { name: text.name.clone(), text: text.contents.clone() });
    let ending = step(arguments, text, |step, printed| {
        page.add(step, printed);
        ControlFlow::Continue(())
    })?;
    let note = matches!(ending, Ending::Cut).then(|| format!("The stepper {}.", limit_note(arguments)));
    PAGE.write(path, page.html(note.as_deref()).as_bytes())?;
    Ok(ending)
}
