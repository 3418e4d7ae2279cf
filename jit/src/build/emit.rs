//! Adds instructions to the current block, and gives them the frame states that their exits need.

use boxwood_frontend::bytecode::Register;
use boxwood_frontend::primitive::{Primitive, Purity};
use boxwood_runtime::layout;
use boxwood_runtime::native::{Cause, Guess};
use smallvec::SmallVec;

use super::Builder;
use crate::ir::{Block, Builtin, Class, Exit, FrameId, FrameState, Op, StateId, Test, Type, Value};

/// Exits go back no further than this many nodes, so the interpreter repeats little.
const OLDEST_CHECKPOINT: usize = 400;

/// Blocks that have no end yet.
pub type Blocks = SmallVec<[Block; 2]>;

/// The chance given to a way that only unusual values take.
pub const RARELY: f32 = 0.01;

impl Builder<'_, '_> {
    pub(super) fn open_block(&self) -> Block {
        self.block.expect("an instruction ends its block last")
    }

    pub(super) fn weight(&self) -> f32 {
        self.graph.blocks[self.open_block()].weight
    }

    pub(super) fn ty(&self, value: Value) -> Type {
        self.graph[value].ty
    }

    pub(super) fn fixnum_constant(&self, value: Value) -> Option<i64> {
        self.ty(value).range().single()
    }

    pub(super) fn emit(&mut self, op: Op, operands: &[Value]) -> Value {
        let value = self.graph.append(self.open_block(), op, operands, None);
        if let (Op::Float(_), Some(counter)) =
            (op, self.here.procedure.allocation_counter(self.here.position))
        {
            self.graph.float_counters.insert(Some(value), counter);
        }
        value
    }

    /// Adds an instruction that may exit to the checkpoint.
    pub(super) fn emit_checked(&mut self, op: Op, operands: &[Value], cause: Cause) -> Value {
        let exit = Exit { state: self.checkpoint(), cause };
        self.graph.append(self.open_block(), op, operands, Some(exit))
    }

    pub(super) fn end_block(&mut self, op: Op, operands: &[Value]) {
        self.emit(op, operands);
        self.block = None;
    }

    /// Leaves the rest to the interpreter.
    pub(super) fn leave(&mut self, cause: Cause) {
        self.emit_checked(Op::Exit, &[], cause);
        self.block = None;
    }

    /// A state at the current instruction, with these of the current frame's registers.
    pub(super) fn state(&mut self, frame: FrameId, registers: &[Register]) -> StateId {
        let (start, mut values) = (self.graph.frames[self.here.frame].start, self.here.below.clone());
        values.extend(
            registers.iter().map(|&register| (start + register, self.path.registers[register as usize])),
        );
        self.listed_values += values.len();
        self.graph.states.push(FrameState { frame, position: self.here.position, values })
    }

    /// A state from which the interpreter reaches the current instruction. Sharing them keeps code small.
    fn checkpoint(&mut self) -> StateId {
        let now = self.graph.nodes.len();
        // A profile names the very instruction at which code was left.
        let is_usable = |&(state, then): &(StateId, usize)| {
            let FrameState { frame, position, .. } = self.graph.states[state];
            let is_exact = (frame, position) == (self.here.frame, self.here.position);
            now - then < OLDEST_CHECKPOINT && (is_exact || !self.settings.profiles)
        };
        if let Some((state, _)) = self.path.checkpoint.filter(is_usable) {
            return state;
        }
        let state = self.state(self.here.frame, &self.here.live_registers(self.here.position));
        self.path.checkpoint = Some((state, now));
        state
    }

    /// Notes that memory may have changed. No guard may follow within the current instruction.
    pub(super) fn note_effect(&mut self) {
        self.epochs += 1;
        (self.path.epoch, self.path.checkpoint) = (self.epochs, None);
    }

    /// The cause of an exit that shows the current instruction's feedback to be too narrow.
    pub(super) fn wrong_guess(&self) -> Cause {
        let (procedure, position) = (self.here.procedure, self.here.position);
        Cause::Guess(Guess { template: procedure.id(), position, feedback: procedure.feedback(position) })
    }

    pub(super) fn decide(&self, test: Test, operands: &[Value]) -> Option<bool> {
        let evidence: SmallVec<[_; 2]> =
            operands.iter().map(|&operand| self.graph.evidence(operand)).collect();
        test.decide(&evidence)
    }

    pub(super) fn guard(&mut self, test: Test, operands: &[Value], answer: bool, cause: Cause) {
        if self.decide(test, operands) != Some(answer) {
            self.emit_checked(Op::Guard(test, answer), operands, cause);
        }
    }

    /// Guards what the instruction would raise an error without.
    pub(super) fn require(&mut self, test: Test, operands: &[Value]) {
        self.guard(test, operands, true, Cause::Error);
    }

    pub(super) fn require_class(&mut self, value: Value, class: Class) {
        self.require(Test::Is(class), &[value]);
    }

    pub(super) fn require_assigned(&mut self, value: Value) {
        let unassigned = self.graph.plain(layout::UNASSIGNED);
        self.guard(Test::Same, &[value, unassigned], false, Cause::Error);
    }

    /// Guards what has merely been so until now.
    pub(super) fn guess(&mut self, test: Test, operands: &[Value]) {
        self.guard(test, operands, true, self.wrong_guess());
    }

    /// Branches off, with this `chance`, if the test gives `answer`, and adds that block to `others`.
    /// Gives `None` if it always does, so that no block is left to go on in.
    pub(super) fn divert(
        &mut self,
        (test, answer): (Test, bool),
        operands: &[Value],
        chance: f32,
        others: &mut Blocks,
    ) -> Option<()> {
        match self.decide(test, operands) {
            Some(known) if known == answer => others.extend(self.block.take()),
            Some(_) => {}
            None => {
                let weight = self.weight();
                let [away, on] = [chance, 1.0 - chance].map(|share| self.graph.new_block(weight * share));
                let (yes, no) = if answer { (away, on) } else { (on, away) };
                self.end_block(Op::Branch { test, yes, no }, operands);
                self.block = Some(on);
                others.push(away);
            }
        }
        self.block.map(drop)
    }

    /// Goes on where `blocks` meet, unless there are none.
    pub(super) fn gather(&mut self, blocks: &[Block]) -> Option<()> {
        self.block = match *blocks {
            [] => None,
            [only] => Some(only),
            _ => {
                let join =
                    self.graph.new_block(blocks.iter().map(|&block| self.graph.blocks[block].weight).sum());
                blocks.iter().for_each(|&block| _ = self.graph.append(block, Op::Jump(join), &[], None));
                Some(join)
            }
        };
        self.block.map(drop)
    }

    /// The result of `usual`, or of `otherwise` for the operands that `usual` diverts.
    pub(super) fn either(
        &mut self,
        usual: impl FnOnce(&mut Self, &mut Blocks) -> Option<Value>,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let mut others = Blocks::new();
        let first = usual(self, &mut others).zip(self.block);
        let second = self.gather(&others).map(|()| otherwise(self)).zip(self.block);
        let arms: SmallVec<[(Value, Block); 2]> = first.into_iter().chain(second).collect();
        self.gather(&arms.iter().map(|&(_, block)| block).collect::<Blocks>());
        let [(left, _), (right, _)] = arms[..] else { return arms[0].0 };
        arms.iter().for_each(|&(value, block)| self.graph.add_argument(block, value));
        self.graph.add_parameter(self.open_block(), self.ty(left).join(self.ty(right)))
    }

    /// Calls the Rust function that holds the whole meaning of `primitive`.
    pub(super) fn builtin(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        let counter = self.here.procedure.allocation_counter(self.here.position);
        let op = Op::Builtin(Builtin { primitive, address: self.request.builtin(primitive), counter });
        // After a fault the frame never runs again, so none of its registers matter.
        let exit = Exit { state: self.state(self.here.frame, &[]), cause: Cause::Fault };
        let result = self.graph.append(self.open_block(), op, operands, Some(exit));
        self.listed_values += operands.len();
        match primitive.signature().purity {
            Purity::Pure => {}
            Purity::Reads => self.path.checkpoint = None,
            _ => self.note_effect(),
        }
        result
    }
}
