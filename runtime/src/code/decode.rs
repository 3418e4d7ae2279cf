//! Bytecode in the form that the interpreter runs: one fixed-size op for each instruction.

use std::cell::{Cell, OnceCell};

use boxwood_frontend::bytecode::{Instruction, Operand, Position, Register};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;

use super::{AllocationCounts, CallTargets, CodeSpace, Entrance, Feedback, Template};
use crate::heap::Root;
use crate::value::Value;

macro_rules! opcodes {
    (plain: $($plain:ident)*; values: $($value:ident/$count:literal)*; tests: $($test:ident $branch:ident/$tested:literal)*;) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode { $($plain,)* $($value,)* $($branch,)* }

        /// The op that has a fast path for `primitive` with `count` operands.
        fn value_opcode(primitive: Primitive, count: usize) -> Option<Opcode> {
            match (primitive, count) { $((Primitive::$value, $count) => Some(Opcode::$value),)* _ => None }
        }

        fn branch_opcode(primitive: Primitive, count: usize) -> Option<Opcode> {
            match (primitive, count) { $((Primitive::$test, $tested) => Some(Opcode::$branch),)* _ => None }
        }
    };
}

opcodes! {
    plain: Move Capture Global SetGlobal Define Closure Patch Builtin BranchBuiltin CaptureFrames
        Jump Loop Call TailCall Return Resume;
    values: Add/2 Subtract/2 Multiply/2 Divide/2 Quotient/2 Remainder/2 Cons/2 ValuesToList/1 Car/1 Cdr/1 Cadr/1 Cddr/1
        SetCar/2 SetCdr/2 VectorRef/2 VectorSet/3 StringRef/2 Field/2 SetField/3
        MakeVariableBox/1 ReadVariableBox/1 WriteVariableBox/2;
    tests: Not BranchNot/1 IsEq BranchEq/2 IsNull BranchNull/1 IsPair BranchPair/1 IsZero BranchZero/1
        NumberEqual BranchEqual/2 Less BranchLess/2 Greater BranchGreater/2
        LessOrEqual BranchLessOrEqual/2 GreaterOrEqual BranchGreaterOrEqual/2;
}

/// A register's number, or the complement of a constant's.
pub type Slot = i32;

#[repr(C)]
pub struct Op {
    pub code: Opcode,
    pub feedback: Cell<Feedback>,
    /// For a branch: the result on which it jumps.
    pub when: bool,
    /// The register to write, or how far to jump.
    pub to: i32,
    /// The first operands. Ops that have no operands keep numbers here.
    pub slots: [Slot; 3],
    /// How often a call or a jump has run. For a branch: how often it has fallen through, and has jumped.
    /// Any other op keeps its [`Op::lengths`] in the second.
    pub counts: [Cell<u32>; 2],
    pub detail: Detail,
}

/// What does not fit in an op's fields.
pub enum Detail {
    None,
    Cell(Root),
    Operands(Box<Operands>),
    Call(Box<Call>),
    Loop(Box<Entrance>),
}

pub struct Operands {
    pub slots: Box<[Slot]>,
    /// The address of a primitive's builtin.
    pub builtin: usize,
    pub template: Option<&'static Template>,
}

pub struct Call {
    /// The callee and the arguments, unless they are in their places already.
    pub slots: Box<[Slot]>,
    pub targets: CallTargets,
    /// Where the caller goes on if it has lost its native frame, or a continuation has brought it back.
    pub after: OnceCell<Box<Entrance>>,
}

pub struct Code {
    pub ops: Box<[Op]>,
    pub constants_end: *const Value,
    /// Whether native code may move guards out of its loops.
    pub may_hoist: Cell<bool>,
}

/// A call instruction. While the callee runs, its frame's link names the site, which describes the caller.
pub struct Site {
    pub template: &'static Template,
    pub position: Position,
    /// How far above the caller's frame the callee's starts.
    pub frame: Register,
    pub to: Register,
    pub count: u32,
    live: OnceCell<Box<[Register]>>,
    after: OnceCell<&'static Entrance>,
}

impl Site {
    pub(super) fn bottom(template: &'static Template) -> Site {
        let (live, after) = (OnceCell::from(Box::default()), OnceCell::new());
        Site { template, position: 0, frame: 0, to: 0, count: 0, live, after }
    }

    pub fn span(&self) -> Span {
        self.template.spans.get(self.position as usize).copied().unwrap_or(Span::NOWHERE)
    }

    pub fn op(&self) -> Option<&Op> {
        self.template.code.get().map(|code| &code.ops[self.position as usize])
    }

    /// The native code that goes on from the call's return, or zero.
    #[inline(always)]
    pub fn native_code_after(&self) -> usize {
        self.after.get_or_init(|| self.template.entrance_at(Some(self.position + 1))).native.get()
    }

    /// The caller's registers that hold values during the call.
    #[inline]
    pub fn live(&self) -> &[Register] {
        self.live.get_or_init(|| {
            self.template.liveness().across_call(&self.template.body, self.position).iter().collect()
        })
    }
}

fn slot(operand: Operand) -> Slot {
    match operand {
        Operand::Register(register) => register as Slot,
        Operand::Constant(index) => !(index as Slot),
    }
}

impl Op {
    fn new(code: Opcode, to: u32, operands: &[Operand]) -> Op {
        let slots = std::array::from_fn(|index| operands.get(index).copied().map_or(0, slot));
        let (feedback, counts) = Default::default();
        Op { code, feedback, when: false, to: to as i32, slots, counts, detail: Detail::None }
    }

    fn calling(code: Opcode, to: u32, operands: &[Operand]) -> Op {
        let call = Call {
            slots: operands.iter().copied().map(slot).collect(),
            targets: CallTargets::default(),
            after: OnceCell::new(),
        };
        Op { detail: Detail::Call(Box::new(call)), ..Op::new(code, to, &[]) }
    }

    fn with_list(code: Opcode, to: u32, operands: &[Operand], builtin: usize) -> Op {
        let slots = operands.iter().copied().map(slot).collect();
        let detail = Detail::Operands(Box::new(Operands { slots, builtin, template: None }));
        Op { detail, ..Op::new(code, to, operands) }
    }
}

impl CodeSpace {
    /// Gives `template` its ops, unless it has them.
    pub(crate) fn decode(&mut self, template: &'static Template) {
        template.code.get_or_init(|| {
            let instructions = template.body.instructions.iter().zip(0..);
            let ops: Box<[Op]> =
                instructions.map(|(instruction, at)| self.op(template, instruction, at)).collect();
            if self.profiles {
                template.allocated.get_or_init(|| AllocationCounts::new(ops.len()));
            }
            // The profiler charges captured frames to the latest call, which only the driver notes.
            let captures = || ops.iter().any(|op| op.code == Opcode::CaptureFrames);
            if !(template.body.has_rest || self.profiles && captures()) {
                template.plain_arity.set(template.body.parameter_count);
            }
            Code { ops, constants_end: template.constants_end(), may_hoist: Cell::new(true) }
        });
    }

    /// Only the builtins count what they allocate, and check what the frontend has vouched for.
    fn allows_fast_path(&self, code: Opcode) -> bool {
        match code {
            Opcode::Cons | Opcode::MakeVariableBox => !self.profiles,
            Opcode::Field | Opcode::SetField | Opcode::ReadVariableBox | Opcode::WriteVariableBox => {
                !self.checks_internals
            }
            _ => true,
        }
    }

    fn site(
        &mut self,
        template: &'static Template,
        position: Position,
        frame: u32,
        to: u32,
        count: usize,
    ) -> Slot {
        let number = self.free_sites.pop().unwrap_or_else(|| {
            self.sites.push(Site::bottom(template));
            self.resumptions.push(0);
            self.registers.resumptions.set(self.resumptions.as_ptr() as usize);
            self.sites.len() as u32 - 1
        });
        let (live, after) = Default::default();
        self.sites[number as usize] =
            Site { template, position, frame, to, count: count as u32, live, after };
        template.unit.into_iter().for_each(|unit| self.units[unit].sites.push(number));
        number as Slot
    }

    fn op(&mut self, template: &'static Template, instruction: &Instruction, position: Position) -> Op {
        use Instruction as I;
        let builtin = self.builtin_address;
        let on_cell = |code, to, global: boxwood_frontend::ir::Global, operands: &[Operand]| Op {
            detail: Detail::Cell(self.globals[global.0 as usize].root),
            ..Op::new(code, to, operands)
        };
        match instruction {
            I::Move { to, from } => Op::new(Opcode::Move, *to, &[*from]),
            I::Capture { to, index } => {
                Op { slots: [*index as Slot; 3], ..Op::new(Opcode::Capture, *to, &[]) }
            }
            I::Global { to, global } => on_cell(Opcode::Global, *to, *global, &[]),
            I::SetGlobal { global, from } => on_cell(Opcode::SetGlobal, global.0, *global, &[*from]),
            I::Define { global, from, .. } => on_cell(Opcode::Define, global.0, *global, &[*from]),
            I::Closure { to, procedure, captures } => {
                let mut op = Op::with_list(Opcode::Closure, *to, captures, 0);
                if let Detail::Operands(operands) = &mut op.detail {
                    operands.template =
                        Some(self.template(self.unit_templates(template)[*procedure as usize]));
                }
                op
            }
            I::Patch { closure, index, from } => {
                Op::new(Opcode::Patch, *index, &[Operand::Register(*closure), *from])
            }
            I::Primitive { to, primitive: Primitive::CaptureFrames, .. } => {
                Op::new(Opcode::CaptureFrames, *to, &[])
            }
            I::Primitive { to, primitive, operands } => {
                let code =
                    value_opcode(*primitive, operands.len()).filter(|&code| self.allows_fast_path(code));
                let code = code.unwrap_or(Opcode::Builtin);
                Op::with_list(code, *to, operands, builtin(*primitive))
            }
            I::Branch { primitive, operands, when, target } => {
                let code = branch_opcode(*primitive, operands.len()).unwrap_or(Opcode::BranchBuiltin);
                Op { when: *when, ..Op::with_list(code, target - position, operands, builtin(*primitive)) }
            }
            I::Jump { target } => Op::new(Opcode::Jump, target.wrapping_sub(position), &[]),
            I::Loop => Op { detail: Detail::Loop(Box::default()), ..Op::new(Opcode::Loop, 0, &[]) },
            I::Call { to, frame, operands } => {
                let site = self.site(template, position, *frame, *to, operands.len() - 1);
                Op { slots: [site, *frame as Slot, 0], ..Op::calling(Opcode::Call, *to, operands) }
            }
            I::TailCall { count } => {
                let site = self.site(template, position, 0, 0, *count as usize);
                Op { slots: [site, *count as Slot, 0], ..Op::calling(Opcode::TailCall, 0, &[]) }
            }
            I::Return { from } => Op::new(Opcode::Return, 0, &[*from]),
            I::Resume { frames, from } => Op::new(Opcode::Resume, 0, &[*frames, *from]),
        }
    }
}

impl Op {
    pub fn entrance(&self) -> Option<&Entrance> {
        if let Detail::Loop(entrance) = &self.detail { Some(entrance) } else { None }
    }

    pub fn targets(&self) -> Option<&CallTargets> {
        if let Detail::Call(call) = &self.detail { Some(&call.targets) } else { None }
    }

    /// The lengths of the lists that an `apply` has spread, or the numbers of values received: a bit for each.
    /// The highest bit stands for all that are greater too.
    pub fn lengths(&self) -> u32 {
        self.counts[1].get()
    }

    pub fn note_length(&self, length: usize) {
        self.counts[1].update(|lengths| lengths | 1 << length.min(u32::BITS as usize - 1));
    }

    /// The site of a call or a tail call.
    pub fn site(&self) -> u32 {
        self.slots[0] as u32
    }
}
