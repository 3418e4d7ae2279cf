//! The contract between the runtime and a compiler to native code.
//!
//! Native code runs with the address of the [`Registers`](crate::registers::Registers) in its pinned
//! register. A procedure takes its frame, its closure and its first [`REGISTER_ARGUMENTS`] arguments
//! in machine registers, and the rest in the frame. It returns its result and its frame, or zero for
//! the frame when native frames are returning early, as the registers named `escape_` say.

mod maps;
mod procedure;
mod request;

pub use maps::{Cause, CodeMaps, ExitFrame, ExitState, Guess, Source, Structure};
pub use procedure::Procedure;
pub(crate) use request::Assumptions;
pub use request::{Fuel, GlobalAddress, Known, Request, Settings, Shape, Target, TemplateAddress};

pub use crate::code::{CodeId, Feedback, MOST_CALL_TARGETS, TemplateId};

use std::fmt;

pub const REGISTER_ARGUMENTS: usize = 4;

/// Turns [`Request`]s into native code, in two steps.
///
/// # Safety
/// The code that its translations give, with its maps and the stubs, must keep to the contract of this module
/// and do what the bytecode does. It may rely on nothing but what the request has told it. The code must stay
/// executable until its memory is dropped, and the stubs for good.
pub unsafe trait NativeCompiler {
    /// The first step, while the program waits.
    fn translate(&self, request: &mut Request) -> Result<Box<dyn Translation>, Refusal>;
}

/// The second step, which needs nothing of the machine and can be taken on another thread.
pub trait Translation: Send {
    fn compile(self: Box<Self>) -> Result<NativeCode, Refusal>;

    fn listing(self: Box<Self>, form: Listing) -> Result<String, Refusal>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Ssa,
    Clif,
    Assembly,
}

/// Why a procedure stays interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    TooLarge,
    NoMemory,
    Unsupported,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Refusal::TooLarge => "too large to compile",
            Refusal::NoMemory => "the system gave no memory for its code",
            Refusal::Unsupported => "the compiler could not handle it",
        })
    }
}

pub struct NativeCode {
    pub entry: usize,
    /// Of code that starts after a call. It takes the bottom frame, a captured frame of that call's site, and
    /// the call's result, as a procedure takes its frame, its closure and an argument. It copies them into the
    /// frame and goes on at the entry.
    pub resumption: Option<usize>,
    pub stubs: Stubs,
    pub maps: CodeMaps,
    /// The size of the instructions.
    pub bytes: usize,
    pub memory: Box<dyn Send>,
}

/// The addresses of code that every procedure shares.
#[derive(Clone, Copy, Debug)]
pub struct Stubs {
    /// An `extern "C" fn(registers, code, frame) -> value` that runs `code` with the closure and
    /// arguments in `frame`, and leaves the frame it returns in `Registers::result`.
    pub enter: usize,
    /// Stands in for a procedure's native code, and calls [`Helpers::call`].
    pub call: usize,
}

/// The addresses of the `extern "C"` functions that native code calls. Each takes the registers first.
pub struct Helpers {
    /// `(frame) -> value` calls the closure in the frame, from `Registers::site`, and may collect. This
    /// and the next set `Registers::next_entry` and `Registers::result`.
    pub call: usize,
    /// `(frame, key) -> value` continues in the interpreter, as that entry of [`CodeMaps::exits`] says.
    pub exit: usize,
    /// `(low, high, divisor) -> word` divides two words by one that is not zero.
    pub remainder: usize,
    /// `(builtin, arguments, count) -> value`, or `layout::FAULT`.
    pub builtin: usize,
    /// `(builtin, arguments, count, bytes, signature) -> value` also tells the profiler of its time, and adds
    /// what it allocates to the word at `bytes`.
    pub profiled_builtin: usize,
    /// `(bits) -> value` boxes a float.
    pub box_float: usize,
    /// `(frame) -> value` captures the frames below.
    pub capture: usize,
    /// `(frame, key)` makes room in the nursery. It moves only young objects, whose places that entry of
    /// [`CodeMaps::roots`] gives.
    pub collect: usize,
    /// `(slot)` is the write barrier's last step when its log is full.
    pub remember: usize,
}
