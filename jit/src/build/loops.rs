//! Loops: those of the bytecode, and a procedure's tail calls of itself.

use std::cmp::Reverse;

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, Position, Register};
use boxwood_runtime::native::{Cause, Fuel};
use cranelift_codegen::ir::condcodes::IntCC;

use super::Builder;
use super::joins::Stop;
use super::outline::LoopBody;
use crate::ir::{Block, Class, IntegerOp, Op, Place, Test, Type, Value};

/// The first turn of a longer loop is not translated apart from the others.
const LONGEST_PEELED: Position = 120;

pub struct OpenLoop {
    body: LoopBody,
    /// `None` while the first turn is being translated apart.
    header: Option<Header>,
}

struct Header {
    block: Block,
    /// The registers that are the block's parameters.
    changing: Vec<Register>,
    /// The other live registers.
    fixed: Vec<(Register, Value)>,
}

impl Builder<'_, '_> {
    /// Starts the loop at `position`, or that of tail calls at the start of the procedure.
    pub(super) fn enter_loop(&mut self, position: Option<Position>, is_second_turn: bool) {
        let body = self.here.outline.loop_body(self.here.procedure, position);
        let live = self.here.live_registers(self.here.position);
        let (changing, fixed): (Vec<Register>, Vec<Register>) =
            live.into_iter().partition(|&register| self.changes_in(&body, position, register));
        let peels = !is_second_turn
            && self.settings.fuel.is_none()
            && body.end - self.here.position <= LONGEST_PEELED
            && changing.iter().any(|&register| self.turns_into_float(position, register));
        let header = (!peels).then(|| self.start_header(changing, &fixed, body.turns));
        self.here.loops.insert(position, OpenLoop { body, header });
    }

    fn changes_in(&self, body: &LoopBody, position: Option<Position>, register: Register) -> bool {
        // A call of another closure of the same procedure is no turn of a loop, if this closure is known.
        let is_pinned = position.is_none()
            && register == CLOSURE_REGISTER
            && (self.here.closure.is_some() || self.here.procedure.body().capture_count == 0);
        body.written.contains(register) && !is_pinned
    }

    /// A sum of floats often starts as an exact zero. From the second turn on it can stay unboxed.
    fn turns_into_float(&self, position: Option<Position>, register: Register) -> bool {
        self.ty(self.path.registers[register as usize]).is(Class::Fixnum) == Some(true)
            && self.here.procedure.has_held_float(position, register)
    }

    fn start_header(&mut self, changing: Vec<Register>, fixed: &[Register], turns: f32) -> Header {
        let procedure = self.here.procedure;
        self.path.checkpoint = None;
        let may_speculate = self.settings.speculates && procedure.may_hoist();
        self.emit_checked(Op::EnterLoop { may_speculate }, &[], Cause::Hoisted(procedure.id()));

        let block = self.graph.new_block((self.weight() * turns).min(f32::MAX / 1e6));
        let value_of = |register: Register| self.path.registers[register as usize];
        let fixed = fixed.iter().map(|&register| (register, value_of(register))).collect();
        let arguments: Vec<Value> = changing.iter().copied().map(value_of).collect();
        self.end_block(Op::Jump(block), &arguments);
        self.block = Some(block);
        for &register in &changing {
            self.path.registers[register as usize] = self.graph.add_parameter(block, Type::Any);
        }
        self.note_effect();
        self.emit_checked(Op::Poll, &[], Cause::Safepoint);
        self.path.has_polled = true;
        self.spend_fuel();
        Header { block, changing, fixed }
    }

    /// In quick code: counts a call or a turn, and exits when there have been enough to optimise it.
    pub(super) fn spend_fuel(&mut self) {
        let Some(Fuel { address, reserve }) = self.settings.fuel else { return };
        let is_at_start = self.here.position == self.request.start().unwrap_or(0);
        let [one, least] =
            [1, if is_at_start { 0 } else { -i64::from(reserve) }].map(|it| self.graph.fixnum(it));
        let fuel = self.emit(Op::Load(Place::Global(address)), &[]);
        self.guard(Test::Compare(IntCC::SignedGreaterThanOrEqual), &[fuel, least], true, Cause::Hot);
        let rest = self.emit(Op::integer(IntegerOp::Subtract), &[fuel, one]);
        self.emit(Op::Store { place: Place::Global(address), may_be_pointer: false }, &[rest]);
    }

    pub(super) fn jump_back(&mut self, target: Position) {
        // Code that starts after a call has begun with the rest of a turn, as if that had been peeled.
        if !self.here.loops.contains_key(&Some(target)) && self.starts_after_call() {
            let body = self.here.outline.loop_body(self.here.procedure, Some(target));
            self.here.loops.insert(Some(target), OpenLoop { body, header: None });
        }
        if !self.take_another_turn(Some(target)) {
            // This code started within the loop. The interpreter finds the code that starts at its header.
            let position = std::mem::replace(&mut self.here.position, target);
            self.path.checkpoint = None;
            self.leave(Cause::OuterLoop);
            self.here.position = position;
        }
    }

    /// Ends the current block with a jump to the loop's header, if it is open and takes the registers.
    pub(super) fn take_another_turn(&mut self, position: Option<Position>) -> bool {
        let Some(OpenLoop { body, header }) = self.here.loops.get(&position) else { return false };
        let Some(Header { block, changing, fixed }) = header else {
            self.wait_at(Stop { after: body.end, target: Reverse(position) });
            return true;
        };
        let value_of = |register: Register| self.path.registers[register as usize];
        let are_all_alike = self.here.procedure.body().capture_count == 0;
        let is_kept = |&(register, value): &(Register, Value)| {
            self.origin(value_of(register)) == self.origin(value)
                || register == CLOSURE_REGISTER && are_all_alike
        };
        if !fixed.iter().all(is_kept) {
            return false;
        }
        let (block, arguments): (_, Vec<Value>) = (*block, changing.iter().copied().map(value_of).collect());
        self.end_block(Op::Jump(block), &arguments);
        true
    }

    /// The weight of one turn of the innermost loop around the current instruction.
    pub(super) fn turn_weight(&self) -> f32 {
        let around = self.here.loops.range(..=Some(self.here.position)).rev().map(|(_, open)| open);
        let mut headers = around
            .filter(|open| open.body.contains(self.here.position))
            .filter_map(|open| open.header.as_ref());
        headers.next().map_or(self.here.turn_weight, |header| self.graph.blocks[header.block].weight)
    }
}
