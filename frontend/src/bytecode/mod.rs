//! Register bytecode: what the interpreter runs and the JIT compiles.
//!
//! A register is a word of the procedure's frame on the Scheme stack. Register 0 links to the caller,
//! register 1 starts as the closure that was called, and the arguments follow.

mod assembler;
mod generate;
mod liveness;
mod print;
mod verify;

pub use generate::generate;
pub use liveness::{Liveness, RegisterSet};
pub use print::print;
pub use verify::verify;

use crate::datum::Symbol;
use crate::ir::{self, Global};
use crate::primitive::Primitive;
use crate::source::{Origin, SourceHold, Sources, Span};

pub type Register = u32;
/// An index into a procedure's instructions.
pub type Position = u32;
/// An index into a unit's procedures.
pub type ProcedureId = u32;

pub const CLOSURE_REGISTER: Register = 1;
pub const FIRST_ARGUMENT: Register = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    /// An index into the procedure's constants.
    Constant(u32),
}

/// Every instruction reads all its operands before it writes its result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    Move {
        to: Register,
        from: Operand,
    },
    /// Reads from the running closure.
    Capture {
        to: Register,
        index: u32,
    },
    Global {
        to: Register,
        global: Global,
    },
    SetGlobal {
        global: Global,
        from: Operand,
    },
    Define {
        global: Global,
        from: Operand,
        sealed: bool,
    },
    Closure {
        to: Register,
        procedure: ProcedureId,
        captures: Box<[Operand]>,
    },
    /// Completes a closure that captures one made after it.
    Patch {
        closure: Register,
        index: u32,
        from: Operand,
    },
    Primitive {
        to: Register,
        primitive: Primitive,
        operands: Box<[Operand]>,
    },
    /// Jumps forward if the truth of the primitive's result is `when`.
    Branch {
        primitive: Primitive,
        operands: Box<[Operand]>,
        when: bool,
        target: Position,
    },
    /// Goes backward only to a `Loop`.
    Jump {
        target: Position,
    },
    /// A loop's header: a safepoint, and a way into native code.
    Loop,
    /// The callee's frame starts at register `frame`, above all that are live afterwards. `operands`
    /// are the callee and its arguments; none lies higher than its place in the new frame.
    Call {
        to: Register,
        frame: Register,
        operands: Box<[Operand]>,
    },
    /// The callee and its `count` arguments are in their places in this frame already.
    TailCall {
        count: u32,
    },
    Return {
        from: Operand,
    },
    /// Returns to captured frames.
    Resume {
        frames: Operand,
        from: Operand,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Value(ir::Constant),
    Primitive(Primitive),
    /// The one closure of a procedure that captures nothing.
    Procedure(ProcedureId),
}

/// The part of a procedure that the compiler thread may see.
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub instructions: Vec<Instruction>,
    /// With `has_rest`, the last one takes the list of remaining arguments.
    pub parameter_count: u32,
    pub has_rest: bool,
    pub capture_count: u32,
    /// In registers, with room for the arguments of every call.
    pub frame_size: u32,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Option<Symbol>,
    pub span: Span,
    pub origin: Option<Origin>,
    pub body: Body,
    /// The source of each instruction.
    pub spans: Vec<Span>,
    pub constants: Vec<Constant>,
    /// The clause of a `case-lambda` to try when this one does not accept the arguments.
    pub next_clause: Option<ProcedureId>,
}

/// A compiled program. Procedure 0 takes no arguments and runs it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub procedures: Vec<Procedure>,
}

impl Unit {
    /// What to keep as long as the code, so that its spans keep their places. Take it before compiling more.
    pub fn hold_sources(&self, sources: &Sources) -> SourceHold {
        let procedures = self.procedures.iter();
        sources.hold(procedures.flat_map(|procedure| procedure.spans.iter().copied().chain([procedure.span])))
    }
}

impl Instruction {
    /// The register that it writes.
    pub fn written(&self) -> Option<Register> {
        use Instruction::*;
        match self {
            Move { to, .. } | Capture { to, .. } | Global { to, .. } => Some(*to),
            Closure { to, .. } | Primitive { to, .. } | Call { to, .. } => Some(*to),
            _ => None,
        }
    }

    pub fn for_operands(&self, mut visit: impl FnMut(Operand)) {
        use Instruction::*;
        match self {
            Move { from, .. } | SetGlobal { from, .. } | Define { from, .. } | Return { from } => {
                visit(*from)
            }
            Capture { .. } => visit(Operand::Register(CLOSURE_REGISTER)),
            Patch { closure, from, .. } => [Operand::Register(*closure), *from].into_iter().for_each(visit),
            Resume { frames, from } => [*frames, *from].into_iter().for_each(visit),
            Closure { captures: operands, .. }
            | Primitive { operands, .. }
            | Branch { operands, .. }
            | Call { operands, .. } => operands.iter().copied().for_each(visit),
            TailCall { count } => {
                (CLOSURE_REGISTER..FIRST_ARGUMENT + count).map(Operand::Register).for_each(visit)
            }
            Global { .. } | Jump { .. } | Loop => {}
        }
    }

    pub fn target(&self) -> Option<Position> {
        match self {
            Instruction::Branch { target, .. } | Instruction::Jump { target } => Some(*target),
            _ => None,
        }
    }

    pub fn falls_through(&self) -> bool {
        use Instruction::*;
        !matches!(self, Jump { .. } | TailCall { .. } | Return { .. } | Resume { .. })
    }
}
