//! The read-eval-print loop.

mod brackets;
mod commands;
mod editor;
mod input;

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::time::Instant;

use boxwood::interactive::{Scanner, StandardOutput};
use boxwood::{Engine, Error, ErrorKind, Limit, Result, Value};
use rustyline::error::ReadlineError;

use self::editor::Editor;
use self::input::{Entry, Input, ProgramInput};
use super::arguments::Arguments;
use super::{FAILURE, SUCCESS, print, report};

struct Session {
    engine: Engine,
    input: Rc<RefCell<Input>>,
    scanner: Scanner,
    /// Only on a terminal.
    editor: Option<Editor>,
    output: Rc<OutputState>,
}

pub fn run(arguments: &Arguments) -> Result<u8> {
    let start = Instant::now();
    arguments.measurements.check()?;
    let mut session = Session::new(arguments)?;
    let interrupter = session.engine.interrupter();
    // Without the handler, Ctrl-C ends the process.
    let _ = ctrlc::set_handler(move || interrupter.interrupt());
    if session.editor.is_some() {
        print(format!("boxwood {}. ,help lists the commands.\n", env!("CARGO_PKG_VERSION")))?;
    }
    let status = session.converse().unwrap_or_else(report);
    arguments.measurements.report(&session.engine, start.elapsed())?;
    // The system frees the heap faster than a walk over it would.
    std::mem::forget(session);
    Ok(status)
}

impl Session {
    fn new(arguments: &Arguments) -> Result<Session> {
        let is_terminal = io::stdin().is_terminal();
        let input = Rc::new(RefCell::new(Input::new(if is_terminal { "repl" } else { "standard input" })));
        let state = Rc::<OutputState>::default();
        let output = Watched(StandardOutput, state.clone());
        let shares_lines = io::stdout().is_terminal() && io::stderr().is_terminal();
        let error = Watched(io::stderr(), if shares_lines { state.clone() } else { Rc::default() });
        let mut engine = arguments.builder().build_interactive(ProgramInput(input.clone()), output, error)?;
        let scanner = engine.scanner();
        let editor = is_terminal.then(|| Editor::new(scanner)).transpose().map_err(terminal_failure)?;
        Ok(Session { engine, input, scanner, editor, output: state })
    }

    /// Goes on until the input ends or the program exits, and gives the exit status.
    fn converse(&mut self) -> Result<u8> {
        while let Some(entry) = self.next_entry()? {
            let outcome = match entry {
                Entry::Command(word) => commands::run(self, &word),
                Entry::Form(text) => {
                    self.run(|engine| engine.evaluate(text)).and_then(|results| self.show_results(&results))
                }
            };
            let Err(error) = outcome else { continue };
            match error.kind() {
                ErrorKind::Exit(_) | ErrorKind::ClosedPipe => return Err(error),
                // The terminal has shown `^C`.
                ErrorKind::Limit(Limit::Interrupt) if self.editor.is_some() => {
                    self.output.is_mid_line.set(true)
                }
                _ => {}
            }
            // The rest of what was typed or pasted may count on the form that failed.
            if self.editor.is_some() {
                self.input.borrow_mut().discard();
            }
            self.prepare_for_message();
            report(error);
        }
        Ok(if self.output.has_failed.get() { FAILURE } else { SUCCESS })
    }

    /// Waits for a whole entry. Nothing at the end of the input.
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        loop {
            if let Some(entry) = self.input.borrow_mut().entry(&mut self.scanner) {
                return Ok(Some(entry));
            }
            if !self.await_input()? {
                return Ok(self.input.borrow_mut().remainder().map(Entry::Form));
            }
        }
    }

    /// Says whether more may come.
    fn await_input(&mut self) -> Result<bool> {
        if self.editor.is_some() {
            // The editor would draw its prompt over an unfinished line.
            self.show("")?;
        }
        let mut input = self.input.borrow_mut();
        let Some(editor) = &mut self.editor else {
            return loop {
                match input.receive() {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) if error.kind() == io::ErrorKind::InvalidData => break Err(Error::new(error)),
                    outcome => {
                        break outcome
                            .map_err(|error| Error::new(format!("cannot read standard input: {error}")));
                    }
                }
            };
        };
        match editor.read(self.engine.bound_names()) {
            Ok(line) => input.add_line(&line),
            Err(ReadlineError::Eof) => return Ok(false),
            Err(ReadlineError::Interrupted) => input.discard(),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                report(Error::new("what was typed is not valid UTF-8"));
            }
            Err(error) => return Err(terminal_failure(error)),
        }
        Ok(true)
    }

    /// Lets `work` run Scheme code, which may read on from the input.
    fn run<T>(&mut self, work: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
        // A Ctrl-C that came while nothing ran is not meant for this.
        self.engine.interrupter().withdraw();
        let result = work(&mut self.engine);
        self.input.borrow_mut().give_back(self.engine.drop_unread_input());
        result
    }

    fn show_results(&mut self, results: &Value) -> Result<()> {
        self.engine.show_results(results)?.iter().try_for_each(|result| self.show(&format!("{result}\n")))
    }

    /// Writes `lines` to standard output, from the start of a line.
    fn show(&self, lines: &str) -> Result<()> {
        let start = if self.output.is_mid_line.take() { "\n" } else { "" };
        print(format_args!("{start}{lines}")).inspect_err(|_| self.output.has_failed.set(true))
    }

    /// Ends the line of output, if a message on standard error would be shown on it.
    fn prepare_for_message(&self) {
        if io::stdout().is_terminal() {
            let _ = self.show("");
        }
    }
}

fn terminal_failure(error: ReadlineError) -> Error {
    Error::new(format!("cannot use the terminal: {error}"))
}

#[derive(Default)]
struct OutputState {
    is_mid_line: Cell<bool>,
    /// Other errors leave the exit status at 0, but lost output must not.
    has_failed: Cell<bool>,
}

struct Watched<W>(W, Rc<OutputState>);

impl OutputState {
    fn note(&self, error: &io::Error) {
        self.has_failed.update(|earlier| earlier || error.kind() != io::ErrorKind::Interrupted);
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes).inspect_err(|error| self.1.note(error))?;
        self.1.is_mid_line.update(|earlier| bytes[..count].last().map_or(earlier, |&last| last != b'\n'));
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().inspect_err(|error| self.1.note(error))
    }
}
