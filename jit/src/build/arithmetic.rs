//! Arithmetic, specialised to the types that its operands are known to have or have had so far.

use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout::Kind;
use boxwood_runtime::native::{Cause, Feedback, Structure};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};

use super::Builder;
use super::emit::{Blocks, RARELY};
use crate::ir::{Class, FloatOp, IntegerOp, Op, Range, Test, Type, Value};

/// The machine takes a shift's count modulo 64.
const SHIFTS: Range = Range::new(-63, 63);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Fixnum,
    Float,
    /// A fixnum at some times and a float at others.
    Either,
    Anything,
}

/// What a number is made a float for, which says which fixnums may be converted.
#[derive(Clone, Copy, PartialEq)]
pub enum FloatUse {
    Plain,
    /// Division by exact zero is an error.
    Divisor,
    /// The comparison is exact, so the conversion must be too.
    Compared,
}

fn integer_op(primitive: Primitive) -> Option<IntegerOp> {
    use Primitive as P;
    Some(match primitive {
        P::Add => IntegerOp::Add,
        P::Subtract => IntegerOp::Subtract,
        P::Multiply => IntegerOp::Multiply,
        P::Quotient | P::TruncateQuotient | P::Divide => IntegerOp::Quotient,
        P::FloorQuotient => IntegerOp::FloorQuotient,
        P::Remainder | P::TruncateRemainder => IntegerOp::Remainder,
        P::Modulo | P::FloorRemainder => IntegerOp::Modulo,
        P::Min => IntegerOp::Min,
        P::Max => IntegerOp::Max,
        P::BitwiseAnd => IntegerOp::And,
        P::BitwiseIor => IntegerOp::Or,
        P::BitwiseXor => IntegerOp::Xor,
        _ => return None,
    })
}

/// What gives each of the two results.
fn divisions(primitive: Primitive) -> Option<[IntegerOp; 2]> {
    match primitive {
        Primitive::FloorDivide => Some([IntegerOp::FloorQuotient, IntegerOp::Modulo]),
        Primitive::TruncateDivide => Some([IntegerOp::Quotient, IntegerOp::Remainder]),
        _ => None,
    }
}

fn float_op(primitive: Primitive, count: usize) -> Option<FloatOp> {
    use Primitive as P;
    Some(match (primitive, count) {
        (P::Add, 2) => FloatOp::Add,
        (P::Subtract, 2) => FloatOp::Subtract,
        (P::Multiply, 2) => FloatOp::Multiply,
        (P::Divide, 2) => FloatOp::Divide,
        (P::Subtract, 1) => FloatOp::Negate,
        (P::Abs, 1) => FloatOp::Abs,
        (P::Sqrt, 1) => FloatOp::Sqrt,
        (P::Floor, 1) => FloatOp::Floor,
        (P::Ceiling, 1) => FloatOp::Ceiling,
        (P::Truncate, 1) => FloatOp::Truncate,
        (P::Round, 1) => FloatOp::Round,
        _ => return None,
    })
}

impl Builder<'_, '_> {
    pub(super) fn feedback(&self) -> Feedback {
        self.here.procedure.feedback(self.here.position)
    }

    /// What is expected of each of the first two operands. Code that has not run yet expects fixnums,
    /// unless it meets a float.
    pub(super) fn expected<const N: usize>(&self, operands: [Value; N]) -> [Expected; N] {
        let feedback = self.feedback();
        let has_float = operands.iter().any(|&operand| self.ty(operand) == Type::Float);
        std::array::from_fn(|index| {
            match (self.ty(operands[index]), feedback.saw_fixnum(index), feedback.saw_float(index)) {
                _ if feedback.saw_other() || !self.settings.speculates => Expected::Anything,
                (Type::Fixnum(_), ..) => Expected::Fixnum,
                (Type::Float, ..) => Expected::Float,
                (Type::Any, true, true) => Expected::Either,
                (Type::Any, false, saw_float) if saw_float || has_float => Expected::Float,
                (Type::Any, ..) => Expected::Fixnum,
                _ => Expected::Anything,
            }
        })
    }

    pub(super) fn guess_fixnum(&mut self, value: Value) {
        self.guess(Test::Is(Class::Fixnum), &[value]);
    }

    /// Goes on with two fixnums. It guards those that are expected, and diverts on the others.
    pub(super) fn divert_unless_fixnums(
        &mut self,
        operands: [Value; 2],
        expected: [Expected; 2],
        others: &mut Blocks,
    ) -> Option<()> {
        operands.into_iter().zip(expected).try_for_each(|(operand, expected)| match expected {
            Expected::Fixnum => {
                self.guess_fixnum(operand);
                Some(())
            }
            _ => self.divert((Test::Is(Class::Fixnum), false), &[operand], 0.25, others),
        })
    }

    /// Goes on with two floats, if this instruction has met any.
    pub(super) fn divert_unless_floats(
        &mut self,
        operands: [Value; 2],
        chance: f32,
        others: &mut Blocks,
    ) -> Option<[Value; 2]> {
        if !self.feedback().saw_float(0) {
            others.extend(self.block.take());
            return None;
        }
        for operand in operands {
            self.divert((Test::Is(Class::Float), false), &[operand], chance, others)?;
        }
        Some(operands.map(|operand| self.unbox(operand)))
    }

    pub(super) fn unbox(&mut self, value: Value) -> Value {
        let is_ready = self.graph.is_unboxed(value) || self.graph.bits(value).is_some();
        if is_ready && self.ty(value) == Type::Float {
            return value;
        }
        self.emit_checked(Op::Unbox, &[value], self.wrong_guess())
    }

    pub(super) fn float_of(&mut self, value: Value, expected: Expected, purpose: FloatUse) -> Value {
        match expected {
            Expected::Float => self.unbox(value),
            Expected::Fixnum => {
                self.guess_fixnum(value);
                match purpose {
                    FloatUse::Plain => {}
                    FloatUse::Divisor => self.require_divisor(value),
                    FloatUse::Compared => self.guess(Test::Within(Range::EXACT_IN_FLOAT), &[value]),
                }
                self.emit(Op::ToFloat, &[value])
            }
            _ => self.either(
                |this, fixnums| {
                    this.divert((Test::Is(Class::Fixnum), true), &[value], 0.25, fixnums)?;
                    Some(this.unbox(value))
                },
                |this| this.float_of(value, Expected::Fixnum, purpose),
            ),
        }
    }

    fn require_divisor(&mut self, fixnum: Value) {
        let zero = self.graph.fixnum(0);
        self.guard(Test::Compare(IntCC::Equal), &[fixnum, zero], false, Cause::Error);
    }

    pub(super) fn arithmetic(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        match *operands {
            _ if let Some(result) = self.on_complex(primitive, operands) => Some(result),
            [left, right] => self.binary(primitive, [left, right]),
            [only] => self.unary(primitive, only),
            _ => None,
        }
    }

    fn binary(&mut self, primitive: Primitive, operands: [Value; 2]) -> Option<Value> {
        if self.expects_wide()
            && let Some(result) = self.on_wide(primitive, operands)
        {
            return Some(result);
        }
        let expected = self.expected(operands);
        let (on_fixnums, on_floats) = (integer_op(primitive), float_op(primitive, 2));
        match (on_fixnums, on_floats, expected) {
            (None, _, [Expected::Fixnum, Expected::Fixnum]) if primitive == Primitive::ArithmeticShift => {
                Some(self.shift(operands))
            }
            (None, _, [Expected::Fixnum, Expected::Fixnum]) if let Some(ops) = divisions(primitive) => {
                let results = ops.map(|op| self.on_fixnums(primitive, op, operands));
                Some(self.allocate(Structure::Object(Kind::Values), &results))
            }
            (Some(op), _, [Expected::Fixnum, Expected::Fixnum]) => {
                Some(self.on_fixnums(primitive, op, operands))
            }
            (Some(IntegerOp::Min | IntegerOp::Max), ..)
                if expected.contains(&Expected::Float) && !expected.contains(&Expected::Anything) =>
            {
                let floats =
                    [0, 1].map(|index| self.float_of(operands[index], expected[index], FloatUse::Compared));
                Some(self.extreme_float(primitive, operands, floats))
            }
            (None, ..) => None,
            (Some(op), ..) if on_floats.is_none() || expected.contains(&Expected::Anything) => {
                Some(self.general(primitive, op, operands))
            }
            (Some(op), on_floats, _) => {
                let on_floats = on_floats?;
                let second_use =
                    if primitive == Primitive::Divide { FloatUse::Divisor } else { FloatUse::Plain };
                let as_floats = |this: &mut Self| {
                    let left = this.float_of(operands[0], expected[0], FloatUse::Plain);
                    let right = this.float_of(operands[1], expected[1], second_use);
                    this.emit(Op::Float(on_floats), &[left, right])
                };
                if expected.contains(&Expected::Float) {
                    return Some(as_floats(self));
                }
                let as_fixnums = |this: &mut Self, others: &mut Blocks| {
                    this.divert_unless_fixnums(operands, expected, others)?;
                    Some(this.on_fixnums(primitive, op, operands))
                };
                Some(self.either(as_fixnums, as_floats))
            }
        }
    }

    /// Tries fixnums and floats, and leaves the rest to the builtin. It guesses nothing.
    fn general(&mut self, primitive: Primitive, op: IntegerOp, operands: [Value; 2]) -> Value {
        let as_fixnums = |this: &mut Self, others: &mut Blocks| {
            if primitive == Primitive::Divide {
                others.extend(this.block.take());
                return None;
            }
            this.divert_unless_fixnums(operands, [Expected::Anything; 2], others)?;
            if op.divides() {
                this.divert(
                    (Test::Within(Range { low: 1, ..Range::FIXNUMS }), false),
                    &operands[1..],
                    RARELY,
                    others,
                )?;
            } else {
                this.divert((Test::Fits(op), false), &operands, RARELY, others)?;
            }
            Some(this.emit(Op::integer(op), &operands))
        };
        let by_builtin = |this: &mut Self| this.builtin(primitive, &operands);
        self.either(as_fixnums, |this| {
            let Some(op) = float_op(primitive, 2) else { return by_builtin(this) };
            let as_floats = |this: &mut Self, others: &mut Blocks| {
                let floats = this.divert_unless_floats(operands, 0.25, others)?;
                Some(this.emit(Op::Float(op), &floats))
            };
            this.either(as_floats, by_builtin)
        })
    }

    fn integer(&mut self, op: IntegerOp, operands: &[Value]) -> Value {
        let ranges = [operands[0], operands[operands.len() - 1]].map(|operand| self.ty(operand).range());
        let (range, _) = op.range(ranges[0], ranges[1]);
        let (_, always_fits) = op.range(Range::FIXNUMS, Range::FIXNUMS);
        let result = match always_fits {
            true => self.emit(Op::integer(op), operands),
            false => self.emit_checked(Op::integer(op), operands, self.wrong_guess()),
        };
        self.graph[result].ty = Type::Fixnum(range);
        result
    }

    fn on_fixnums(&mut self, primitive: Primitive, op: IntegerOp, operands: [Value; 2]) -> Value {
        operands.into_iter().for_each(|operand| self.guess_fixnum(operand));
        if op.divides() {
            self.require_divisor(operands[1]);
        }
        if primitive == Primitive::Divide {
            let (remainder, zero) = (self.integer(IntegerOp::Remainder, &operands), self.graph.fixnum(0));
            self.guess(Test::Compare(IntCC::Equal), &[remainder, zero]);
        }
        self.integer(op, &operands)
    }

    fn shift(&mut self, [integer, count]: [Value; 2]) -> Value {
        [integer, count].into_iter().for_each(|operand| self.guess_fixnum(operand));
        self.guess(Test::Within(SHIFTS), &[count]);
        let zero = self.graph.fixnum(0);
        self.either(
            |this, negative| {
                this.divert((Test::Compare(IntCC::SignedLessThan), true), &[count, zero], 0.5, negative)?;
                Some(this.integer(IntegerOp::ShiftLeft, &[integer, count]))
            },
            |this| {
                let distance = this.integer(IntegerOp::Subtract, &[zero, count]);
                this.integer(IntegerOp::ShiftRight, &[integer, distance])
            },
        )
    }

    /// `min` or `max`. The builtin chooses between zeros, and knows what becomes of a NaN.
    fn extreme_float(
        &mut self,
        primitive: Primitive,
        operands: [Value; 2],
        [left, right]: [Value; 2],
    ) -> Value {
        let beats = if primitive == Primitive::Max { FloatCC::GreaterThan } else { FloatCC::LessThan };
        let pick = |winner: Value, loser: Value, chance: f32| {
            move |this: &mut Self, others: &mut Blocks| {
                this.divert((Test::CompareFloats(beats), false), &[winner, loser], chance, others)?;
                Some(winner)
            }
        };
        self.either(pick(left, right, 0.5), |this| {
            this.either(pick(right, left, RARELY), |this| this.builtin_of_floats(primitive, &operands))
        })
    }

    fn builtin_of_floats(&mut self, primitive: Primitive, floats: &[Value]) -> Value {
        let result = self.builtin(primitive, floats);
        self.graph[result].ty = Type::Float;
        result
    }

    fn unary(&mut self, primitive: Primitive, operand: Value) -> Option<Value> {
        use Primitive as P;
        let is_for_both =
            matches!(primitive, P::Square | P::Exact | P::Inexact) || float_op(primitive, 1).is_some();
        let is_for_fixnums = is_for_both && primitive != P::Sqrt
            || matches!(primitive, P::BitwiseNot | P::BitCount | P::IntegerLength);
        let is_for_floats = is_for_both || matches!(primitive, P::Sin | P::Cos | P::Tan | P::Exp | P::Atan);
        match self.expected([operand]) {
            [Expected::Fixnum] if is_for_fixnums => Some(self.on_fixnum(primitive, operand)),
            [Expected::Float] if is_for_floats => Some(self.on_float(primitive, operand)),
            [Expected::Either] if is_for_fixnums && is_for_floats => Some(self.either(
                |this, floats| {
                    this.divert((Test::Is(Class::Fixnum), false), &[operand], 0.5, floats)?;
                    Some(this.on_fixnum(primitive, operand))
                },
                |this| this.on_float(primitive, operand),
            )),
            _ => None,
        }
    }

    fn on_fixnum(&mut self, primitive: Primitive, fixnum: Value) -> Value {
        use Primitive as P;
        self.guess_fixnum(fixnum);
        let [zero, all_ones] = [0, -1].map(|integer| self.graph.fixnum(integer));
        match primitive {
            P::Subtract => self.integer(IntegerOp::Subtract, &[zero, fixnum]),
            P::Square => self.integer(IntegerOp::Multiply, &[fixnum, fixnum]),
            P::Abs => {
                let negated = self.integer(IntegerOp::Subtract, &[zero, fixnum]);
                self.integer(IntegerOp::Max, &[fixnum, negated])
            }
            P::BitwiseNot => self.integer(IntegerOp::Xor, &[fixnum, all_ones]),
            P::BitCount => self.integer(IntegerOp::BitCount, &[fixnum]),
            P::IntegerLength => self.integer(IntegerOp::BitLength, &[fixnum]),
            P::Inexact => self.emit(Op::ToFloat, &[fixnum]),
            _ => fixnum,
        }
    }

    fn on_float(&mut self, primitive: Primitive, operand: Value) -> Value {
        let float = self.unbox(operand);
        match (primitive, float_op(primitive, 1)) {
            (Primitive::Inexact, _) => float,
            (Primitive::Exact, _) => self.emit_checked(Op::ToFixnum, &[float], self.wrong_guess()),
            (Primitive::Square, _) => self.emit(Op::Float(FloatOp::Multiply), &[float, float]),
            (_, None) => self.builtin_of_floats(primitive, &[float]),
            (_, Some(op)) => {
                if op == FloatOp::Sqrt {
                    let zero = self.graph.fixnum(0);
                    let zero = self.emit(Op::ToFloat, &[zero]);
                    self.guess(Test::CompareFloats(FloatCC::GreaterThanOrEqual), &[float, zero]);
                }
                self.emit(Op::Float(op), &[float])
            }
        }
    }
}
