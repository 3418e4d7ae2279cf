//! The world outside a program: its standard ports, arguments, environment, clock and exit status.

use std::cell::{Cell, RefCell};
use std::env;
use std::io::{Read, Write};
use std::time::{Duration, Instant, SystemTime};

use boxwood_frontend::expand::FEATURES;
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::reader;

use super::Table;
use super::arguments::string;
use crate::context::Context;
use crate::fault::{Cause, Fault, Result};
use crate::heap::{Heap, Root};
use crate::ports::{
    Buffering, Files, InputPort, Mode, OutputPort, Reader, Writer, new_input_port, new_output_port,
};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::Features, features),
    (Primitive::CommandLine, command_line),
    (Primitive::GetEnvironmentVariables, environment_variables),
    (Primitive::GetEnvironmentVariable, environment_variable),
    (Primitive::CheckExit, |context, _| {
        check_exit(context).map(|()| Value::UNSPECIFIED).map_err(|fault| fault.in_operation("exit"))
    }),
    (Primitive::EmergencyExit, |context, arguments| {
        check_exit(context).and(Err(Fault::new(Cause::Exit(exit_status(arguments.first())))))
    }),
    (Primitive::NoteFailedTest, |context, _| {
        context.system.has_failed_test = true;
        Ok(Value::UNSPECIFIED)
    }),
    (Primitive::CurrentSecond, current_second),
    (Primitive::CurrentJiffy, current_jiffy),
    (Primitive::JiffiesPerSecond, |_, _| Ok(Value::fixnum(JIFFIES_PER_SECOND))),
];

const JIFFIES_PER_SECOND: i64 = 1_000_000;
/// A fixed clock starts at the year 2000, and each reading advances it by one step.
const FIXED_START: Duration = Duration::from_secs(946_684_800);
const FIXED_STEP: Duration = Duration::from_millis(1);

/// What a program is connected to.
pub struct SystemOptions {
    pub input: Box<dyn Read>,
    pub output: Box<dyn Write>,
    pub error: Box<dyn Write>,
    /// Whether to flush `output` at the end of each line, as suits a terminal.
    pub line_buffered: bool,
    /// What `command-line` returns.
    pub arguments: Vec<String>,
    /// Whether the clock gives the same readings in every run.
    pub fixed_clock: bool,
    pub permissions: Permissions,
}

/// What a program may do. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Permissions {
    pub files: bool,
    pub environment: bool,
    pub exit: bool,
    pub load: bool,
    pub libraries: bool,
}

impl Permissions {
    pub const ALL: Permissions =
        Permissions { files: true, environment: true, exit: true, load: true, libraries: true };
}

/// Fails unless the program `is_allowed` to do what `action` says.
pub(super) fn permit(is_allowed: bool, action: &str) -> Result<()> {
    if is_allowed {
        Ok(())
    } else {
        Err(Fault::error(format!("this program is not allowed to {action}"), &[]))
    }
}

fn check_exit(context: &Context) -> Result<()> {
    permit(context.system.permissions.exit, "exit")
}

fn check_environment(context: &Context) -> Result<()> {
    permit(context.system.permissions.environment, "read environment variables")
}

/// One program's connections to the world.
pub struct System {
    /// The parameters that hold the current input, output and error ports.
    pub port_parameters: [Root; 3],
    pub permissions: Permissions,
    pub has_failed_test: bool,
    files: Files,
    /// The buffers that `read` reuses.
    pub(super) parser: RefCell<reader::Reader<Value>>,
    input: Root,
    output: OutputPort,
    error: OutputPort,
    arguments: Vec<String>,
    clock: Clock,
}

impl System {
    pub fn new(heap: &Heap, options: SystemOptions, make_parameter: impl Fn(Value) -> Value) -> System {
        let buffering = if options.line_buffered { Buffering::Line } else { Buffering::Block };
        let output = Writer::to_stream("standard output".into(), options.output, buffering);
        let output = new_output_port(Mode::Textual, output.serving_as_standard_output());
        let error = Writer::to_stream("standard error".into(), options.error, Buffering::None);
        let error = new_output_port(Mode::Textual, error.tied_to(output.clone()));
        let input = Reader::from_stream("standard input".into(), options.input);
        let input = new_input_port(Mode::Textual, input.tied_to(output.clone()));
        let ports = [heap.port(input), heap.port(output.clone()), heap.port(error.clone())];
        System {
            port_parameters: ports.map(|port| heap.new_root(make_parameter(port))),
            permissions: options.permissions,
            has_failed_test: false,
            files: Files::default(),
            parser: RefCell::default(),
            input: heap.new_root(ports[0]),
            output,
            error,
            arguments: options.arguments,
            clock: match options.fixed_clock {
                true => Clock::Fixed { elapsed: Cell::default() },
                false => Clock::Real { start: Instant::now() },
            },
        }
    }

    /// See [`Reader::drop_unread`].
    pub fn drop_unread_input(&self) -> usize {
        self.input.get().as_native::<InputPort>().map(|port| port.buffer().drop_unread()).unwrap_or_default()
    }

    /// The only way to the file system.
    pub fn files(&mut self) -> Result<&mut Files> {
        permit(self.permissions.files, "use files").map(|()| &mut self.files)
    }

    /// See [`Files::is_worth_repeating`].
    pub fn is_worth_repeating(&self) -> bool {
        self.files.is_worth_repeating()
    }

    pub fn flush_output(&self) -> Result<()> {
        self.output.buffer().flush(None)
    }

    /// Flushes every output port, whichever fail, and reports the first failure.
    pub fn flush_all(&self) -> Result<()> {
        let files = self.files.flush_all();
        let [output, error] = [&self.output, &self.error].map(|port| port.buffer().flush(None));
        files.and(output).and(error)
    }
}

enum Clock {
    Real { start: Instant },
    Fixed { elapsed: Cell<Duration> },
}

impl Clock {
    fn elapsed(&self) -> Duration {
        match self {
            Clock::Real { start } => start.elapsed(),
            Clock::Fixed { elapsed } => elapsed.replace(elapsed.get() + FIXED_STEP),
        }
    }

    fn since_epoch(&self) -> Duration {
        match self {
            Clock::Real { .. } => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
            Clock::Fixed { .. } => FIXED_START + self.elapsed(),
        }
    }
}

fn current_second(context: &mut Context, _: &[Value]) -> Result<Value> {
    Ok(context.heap.float(context.system.clock.since_epoch().as_secs_f64()))
}

fn current_jiffy(context: &mut Context, _: &[Value]) -> Result<Value> {
    Ok(Value::fixnum(context.system.clock.elapsed().as_micros() as i64))
}

fn features(context: &mut Context, _: &[Value]) -> Result<Value> {
    let names: Vec<_> = FEATURES.iter().map(|name| context.heap.symbol(name)).collect();
    Ok(context.heap.list(&names))
}

fn command_line(context: &mut Context, _: &[Value]) -> Result<Value> {
    let words = context.system.arguments.iter().map(|word| context.heap.string(word));
    Ok(context.heap.list(&words.collect::<Result<Vec<_>>>()?))
}

fn environment_variables(context: &mut Context, _: &[Value]) -> Result<Value> {
    check_environment(context)?;
    let heap = &context.heap;
    let entries = env::vars_os().map(|(name, value)| {
        Ok(heap.cons(heap.string(&name.to_string_lossy())?, heap.string(&value.to_string_lossy())?))
    });
    Ok(heap.list(&entries.collect::<Result<Vec<_>>>()?))
}

fn environment_variable(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    check_environment(context)?;
    let value = env::var_os(string(arguments[0])?.to_text());
    value.map_or(Ok(Value::FALSE), |value| context.heap.string(&value.to_string_lossy()))
}

fn exit_status(given: Option<&Value>) -> u8 {
    let Some(&value) = given.filter(|&&value| value != Value::TRUE) else { return 0 };
    match (value.as_fixnum(), value.as_bignum()) {
        (Some(integer), _) => integer as u8,
        (_, Some((false, words))) => words[0] as u8,
        (_, Some((true, words))) => words[0].wrapping_neg() as u8,
        _ => 1,
    }
}
