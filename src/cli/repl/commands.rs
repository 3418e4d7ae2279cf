//! The entries that start with a comma.

use std::fmt::Display;
use std::time::Instant;

use boxwood::{Error, Result, Text};
use clap::ValueEnum;

use super::Session;
use super::input::Entry;
use crate::cli::arguments::StageName;
use crate::cli::complain;

pub struct Command {
    pub name: &'static str,
    operands: &'static str,
    purpose: &'static str,
    run: fn(&mut Session, &Command) -> Result<()>,
}

pub const COMMANDS: [Command; 6] = [
    Command { name: "help", operands: "", purpose: "Show this list", run: help },
    Command {
        name: "heap",
        operands: "",
        purpose: "Count the live objects and their bytes, by type",
        run: heap,
    },
    Command { name: "load", operands: "FILE", purpose: "Evaluate the forms in FILE", run: load },
    Command {
        name: "time",
        operands: "EXPR",
        purpose: "Evaluate EXPR, and report time, collections and allocation",
        run: time,
    },
    Command {
        name: "emit",
        operands: "STAGE EXPR",
        purpose: "Show EXPR, or the procedure that it names, at a stage of compilation",
        run: emit,
    },
    Command { name: "quit", operands: "", purpose: "Leave, as Ctrl-D does", run: quit },
];

/// Runs the command whose name starts with `word`. It takes its operands from the input.
pub fn run(session: &mut Session, word: &str) -> Result<()> {
    match COMMANDS.iter().find(|command| command.name.starts_with(word)) {
        Some(command) => (command.run)(session, command),
        None => Err(refuse(session, format!("there is no command ,{word}")).with_help(",help lists them")),
    }
}

pub fn stage_names() -> Vec<String> {
    let stages = StageName::value_variants().iter().filter_map(StageName::to_possible_value);
    stages.map(|stage| stage.get_name().into()).collect()
}

/// The operands of a faulty command must not be evaluated as entries of their own.
fn refuse(session: &Session, message: String) -> Error {
    session.input.borrow_mut().skip_line();
    Error::new(message)
}

impl Command {
    fn usage(&self) -> String {
        format!(",{} {}", self.name, self.operands)
    }

    fn misused(&self, session: &Session) -> Error {
        refuse(session, format!("expected {}", self.usage()))
    }

    /// The next form, which must start on the command's line.
    fn expression(&self, session: &mut Session) -> Result<Text> {
        let is_missing = matches!(session.input.borrow().rest_of_line().chars().next(), None | Some(';'));
        match if is_missing { None } else { session.next_entry()? } {
            Some(Entry::Form(text)) => Ok(text),
            _ => Err(self.misused(session)),
        }
    }
}

fn help(session: &mut Session, _: &Command) -> Result<()> {
    let rows: String = COMMANDS.iter().map(|each| format!("{:18}{}\n", each.usage(), each.purpose)).collect();
    session.show(&format!(
        "{rows}\nThe stages are {}.\nTab completes a name, and Ctrl-C stops an evaluation.\n",
        stage_names().join(", ")
    ))
}

fn heap(session: &mut Session, _: &Command) -> Result<()> {
    let census = session.run(|engine| engine.heap_census())?;
    let row = |objects: &dyn Display, bytes: &dyn Display, name: &str| {
        format!("{objects:>10} {bytes:>12}  {name}\n")
    };
    let rows: String = census.iter().map(|each| row(&each.objects, &each.bytes, &each.name)).collect();
    let (objects, bytes) = census.iter().fold((0, 0), |sum, each| (sum.0 + each.objects, sum.1 + each.bytes));
    session.show(&(row(&"objects", &"bytes", "type") + &rows + &row(&objects, &bytes, "(in all)")))
}

fn load(session: &mut Session, command: &Command) -> Result<()> {
    let line = session.input.borrow().rest_of_line().to_owned();
    // Completion writes a name with spaces as a shell would take it.
    let file = match shlex::split(&line).as_deref() {
        Some([]) => return Err(command.misused(session)),
        Some([word]) => word.clone(),
        _ => line,
    };
    session.input.borrow_mut().skip_line();
    session.run(|engine| engine.evaluate_file::<boxwood::Value>(file)).map(drop)
}

fn time(session: &mut Session, command: &Command) -> Result<()> {
    let text = command.expression(session)?;
    let (before, start) = (session.engine.statistics().heap, Instant::now());
    let results = session.run(|engine| engine.evaluate(text))?;
    let (elapsed, after) = (start.elapsed(), session.engine.statistics().heap);
    let collections = after.minor_collections + after.major_collections
        - before.minor_collections
        - before.major_collections;
    session.prepare_for_message();
    complain(format!(
        "time: {:.3} ms, {collections} collection{} ({:.3} ms), {} bytes allocated",
        elapsed.as_secs_f64() * 1e3,
        if collections == 1 { "" } else { "s" },
        (after.total_pause - before.total_pause).as_secs_f64() * 1e3,
        after.allocated_bytes - before.allocated_bytes,
    ));
    session.show_results(&results)
}

fn emit(session: &mut Session, command: &Command) -> Result<()> {
    let word = session.input.borrow_mut().word();
    let Some(stage) = word.and_then(|word| StageName::from_str(&word, false).ok()) else {
        return Err(command
            .misused(session)
            .with_help(format!("the stages are {}", stage_names().join(", "))));
    };
    let text = command.expression(session)?;
    let listing = session.run(|engine| engine.preview(text, stage.into()))?;
    session.show(&listing)
}

fn quit(_: &mut Session, _: &Command) -> Result<()> {
    Err(boxwood::ErrorKind::Exit(0).into())
}
