//! The data that comes with native code, from which the runtime finds the values that the code was holding.
//!
//! A *slot* is a word of the Scheme stack, counted from the frame that the code was entered on.

use boxwood_frontend::bytecode::Position;

use super::{Feedback, TemplateAddress, TemplateId};
use crate::layout::{self, Kind};

#[derive(Default)]
pub struct CodeMaps {
    /// For each exit, the index of its state and why it is taken.
    pub exits: Vec<(usize, Cause)>,
    pub states: Vec<ExitState>,
    /// For each check of the nursery, the slots that hold values.
    pub roots: Vec<Vec<u32>>,
}

/// Why native code hands its frames to the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// A limit was reached, or an instruction is one that only the interpreter may complete.
    Safepoint,
    /// Code that started at an inner loop has come to the header of the loop around that.
    OuterLoop,
    /// Quick code has run out of [`Fuel`](super::Fuel).
    Hot,
    /// A builtin has failed, and the runtime holds its fault.
    Fault,
    /// An instruction is about to fail.
    Error,
    /// An instruction's operands or its result are not as they have been.
    Guess(Guess),
    /// A branch goes a new way, or a call reaches a new procedure.
    Unvisited,
    /// A guard has failed that was put before one of this procedure's loops.
    Hoisted(TemplateId),
    /// The code was entered with another closure than it was made for.
    Specialised,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guess {
    pub template: TemplateId,
    pub position: Position,
    /// What the guess rested on.
    pub feedback: Feedback,
}

/// What the interpreter's frames must hold, for it to go on at `position` in the innermost.
pub struct ExitState {
    /// Innermost first.
    pub frames: Vec<ExitFrame>,
    pub position: Position,
    /// The site that started the innermost frame, if the code has inlined that call.
    pub called_from: Option<u32>,
    /// The slots that do not hold their values yet.
    pub writes: Vec<(u32, Source)>,
    /// The objects that the code never made, with their fields.
    pub objects: Vec<(Structure, Vec<Source>)>,
}

pub struct ExitFrame {
    pub template: TemplateId,
    pub start: u32,
    /// The site that its link must name. The outermost frame has its link already, and that of a frame whose
    /// callers have been captured is a value like any other.
    pub link: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum Source {
    Constant(u64),
    /// What this slot holds.
    Word(u32),
    /// The float whose bits this slot holds.
    Float(u32),
    /// An index into [`ExitState::objects`].
    Object(usize),
}

/// What a new object is, but for its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Structure {
    Pair,
    MutablePair,
    Object(Kind),
    Closure(TemplateAddress),
    /// The captured frames that the code's own frame returns to. It has no fields.
    Callers,
    /// The fixnum or the bignum for two words, of which the first is the less significant.
    Integer,
}

impl Structure {
    /// The word before its `count` fields, if it has one, and its tag. `None` unless it is always a new object.
    pub fn layout(self, count: usize) -> Option<(Option<u64>, u64)> {
        Some(match self {
            Structure::Pair => (None, layout::PAIR_TAG),
            Structure::MutablePair => (None, layout::MUTABLE_PAIR_TAG),
            Structure::Object(kind) => (Some(layout::header(kind, count)), layout::OBJECT_TAG),
            Structure::Closure(template) => (Some(template.bits()), layout::CLOSURE_TAG),
            Structure::Callers | Structure::Integer => return None,
        })
    }

    pub fn is_always_new(self) -> bool {
        self.layout(0).is_some()
    }
}
