//! Arithmetic on integers of up to two words that are not negative, as in hashes and random number generators.
//!
//! Each result is an allocation like any other, and the next operation takes its two words instead. So one
//! that is masked or reduced at once is never made.

use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::native::{Feedback, Structure};

use super::Builder;
use crate::ir::{Op, Value, WideOp};

impl Builder<'_, '_> {
    /// Whether the current instruction has met such integers, and no other numbers but fixnums.
    pub(super) fn expects_wide(&self) -> bool {
        let feedback = self.feedback();
        let saw_other = feedback.has(Feedback::GENERAL) || feedback.saw_float(0) || feedback.saw_float(1);
        self.settings.speculates && feedback.saw_wide() && !saw_other
    }

    fn wide_constant(&self, value: Value) -> Option<u128> {
        let fixnum = self.fixnum_constant(value).and_then(|integer| integer.try_into().ok());
        fixnum.or_else(|| self.request.wide(self.graph.bits(value)?))
    }

    fn wide(&mut self, op: WideOp, operands: &[Value]) -> Value {
        match op.may_exit() {
            true => self.emit_checked(Op::Wide(op), operands, self.wrong_guess()),
            false => self.emit(Op::Wide(op), operands),
        }
    }

    fn wide_from(&mut self, integer: u128) -> Value {
        self.wide(WideOp::Constant([integer as u64, (integer >> u64::BITS) as u64]), &[])
    }

    pub(super) fn widen(&mut self, value: Value) -> Value {
        match self.graph[value].op {
            Op::New { structure: Structure::Integer, .. } | Op::Narrow => self.graph[value].operands[0],
            _ if let Some(integer) = self.wide_constant(value) => self.wide_from(integer),
            _ => self.wide(WideOp::Widen, &[value]),
        }
    }

    pub(super) fn on_wide(&mut self, primitive: Primitive, [left, right]: [Value; 2]) -> Option<Value> {
        use Primitive as P;
        let power_of_two = self.wide_constant(right).filter(|it| it.is_power_of_two());
        let op = match primitive {
            P::Add => WideOp::Add,
            P::Subtract => WideOp::Subtract,
            P::Multiply => WideOp::Multiply,
            P::BitwiseAnd => WideOp::And,
            P::BitwiseIor => WideOp::Or,
            P::BitwiseXor => WideOp::Xor,
            P::Remainder | P::TruncateRemainder | P::Modulo | P::FloorRemainder => WideOp::Remainder,
            P::Quotient | P::TruncateQuotient | P::FloorQuotient => shift(-i64::from(power_of_two?.ilog2()))?,
            P::ArithmeticShift => shift(self.fixnum_constant(right)?)?,
            _ => return None,
        };
        let left = self.widen(left);
        let result = match (op, power_of_two) {
            (WideOp::ShiftLeft(_) | WideOp::ShiftRight(_), _) => self.wide(op, &[left]),
            (WideOp::Remainder, Some(divisor)) => {
                let mask = self.wide_from(divisor - 1);
                self.wide(WideOp::And, &[left, mask])
            }
            _ => {
                let right = self.widen(right);
                self.wide(op, &[left, right])
            }
        };
        Some(match self.feedback().has(Feedback::WIDE_RESULT) {
            true => self.allocate(Structure::Integer, &[result]),
            false => self.emit_checked(Op::Narrow, &[result], self.wrong_guess()),
        })
    }
}

fn shift(count: i64) -> Option<WideOp> {
    match count {
        1..=127 => Some(WideOp::ShiftLeft(count as u8)),
        -127..=-1 => Some(WideOp::ShiftRight(-count as u8)),
        _ => None,
    }
}
