//! Arithmetic on fixnums and floats, and the conversions between a value's forms.

use boxwood_runtime::layout::{self, FLONUM_BYTES, Kind};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};

use super::Lowering;
use crate::ir::{Exit, FloatOp, IntegerOp, Node, Op, Sign, Value};
use crate::target::register;

impl Lowering<'_> {
    pub(super) fn integer(&mut self, op: IntegerOp, signs: [Sign; 2], node: &Node) -> clif::Value {
        use IntegerOp::*;
        let mut operands = [node.operands[0], node.operands[node.operands.len() - 1]];
        let [_, mut sign] = signs;
        if matches!(op, Add | Multiply) && self.graph.bits(operands[0]).is_some() {
            (operands, sign) = ([operands[1], operands[0]], signs[0]);
        }
        let ([left, right], exit) = (operands.map(|it| self.word(it)), node.exit.map(|exit| self.exit(exit)));
        match (op, exit) {
            (Add | Subtract, Some(exit)) if matches!(sign, Sign::Positive | Sign::Negative) => {
                // One comparison is cheaper than Cranelift's way of branching on the overflow flag.
                let result = self.unchecked(op, left, right);
                let grows = (sign == Sign::Positive) == (op == Add);
                let direction = if grows { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
                let has_not_wrapped = self.ins().icmp(direction, result, left);
                self.continue_if(has_not_wrapped, exit);
                result
            }
            (Add | Subtract | Multiply | ShiftLeft, Some(exit)) => {
                let (result, overflows) = self.with_overflow(op, left, right);
                self.continue_unless(overflows, exit);
                result
            }
            _ if op.divides() => self.division(op, [left, right], signs, exit),
            _ => self.unchecked(op, left, right),
        }
    }

    /// The result of an operation that does not divide, and whether it is no fixnum.
    pub(super) fn with_overflow(
        &mut self,
        op: IntegerOp,
        left: clif::Value,
        right: clif::Value,
    ) -> (clif::Value, clif::Value) {
        match op {
            IntegerOp::Add => self.ins().sadd_overflow(left, right),
            IntegerOp::Subtract => self.ins().ssub_overflow(left, right),
            IntegerOp::Multiply => {
                let right = self.untag(right);
                self.ins().smul_overflow(left, right)
            }
            IntegerOp::ShiftLeft => {
                let (result, count) = (self.unchecked(op, left, right), self.untag(right));
                let back = self.ins().sshr(result, count);
                (result, self.ins().icmp(IntCC::NotEqual, back, left))
            }
            _ => unreachable!("{op:?} always gives a fixnum"),
        }
    }

    fn unchecked(&mut self, op: IntegerOp, left: clif::Value, right: clif::Value) -> clif::Value {
        use IntegerOp::*;
        let untagged = self.untag(right);
        match op {
            Add => self.ins().iadd(left, right),
            Subtract => self.ins().isub(left, right),
            Multiply => self.ins().imul(left, untagged),
            Min => self.ins().smin(left, right),
            Max => self.ins().smax(left, right),
            And => self.ins().band(left, right),
            Or => self.ins().bor(left, right),
            Xor => self.ins().bxor(left, right),
            ShiftLeft => self.ins().ishl(left, untagged),
            ShiftRight => {
                let moved = self.ins().sshr(left, untagged);
                self.ins().band_imm_s(moved, !layout::TAG_MASK as i64)
            }
            BitCount | BitLength => {
                let sign = self.ins().sshr_imm_u(left, i64::from(u64::BITS - 1));
                let natural = self.ins().bxor(untagged, sign);
                let count = if op == BitCount {
                    self.ins().popcnt(natural)
                } else {
                    let (width, zeros) = (self.constant(u64::BITS.into()), self.ins().clz(natural));
                    self.ins().isub(width, zeros)
                };
                self.tag(count)
            }
            Quotient | FloorQuotient | Remainder | Modulo => unreachable!("division has its own way"),
        }
    }

    /// A tagged divisor is never -1, so the machine's division cannot trap.
    fn division(
        &mut self,
        op: IntegerOp,
        [left, right]: [clif::Value; 2],
        signs: [Sign; 2],
        exit: Option<clif::Block>,
    ) -> clif::Value {
        let is_natural = signs.into_iter().all(Sign::is_natural);
        let floors = !is_natural && matches!(op, IntegerOp::Modulo | IntegerOp::FloorQuotient);
        if matches!(op, IntegerOp::Remainder | IntegerOp::Modulo) {
            let remainder =
                if is_natural { self.ins().urem(left, right) } else { self.ins().srem(left, right) };
            if !floors {
                return remainder;
            }
            let (needs_flooring, floored) =
                (self.needs_flooring(remainder, right, signs[1]), self.ins().iadd(remainder, right));
            return self.ins().select(needs_flooring, floored, remainder);
        }
        let mut quotient =
            if is_natural { self.ins().udiv(left, right) } else { self.ins().sdiv(left, right) };
        if floors {
            let product = self.ins().imul(quotient, right);
            let remainder = self.ins().isub(left, product);
            let needs_flooring = self.needs_flooring(remainder, right, signs[1]);
            let adjustment = self.ins().uextend(I64, needs_flooring);
            quotient = self.ins().isub(quotient, adjustment);
        }
        if let Some(exit) = exit {
            let fits = self.compare_bits(IntCC::NotEqual, quotient, 1 << (u64::BITS - 1 - layout::TAG_BITS));
            self.continue_if(fits, exit);
        }
        self.tag(quotient)
    }

    /// Whether flooring and truncating differ: there is a remainder, and its sign is not the divisor's.
    fn needs_flooring(&mut self, remainder: clif::Value, divisor: clif::Value, sign: Sign) -> clif::Value {
        if sign.is_natural() {
            return self.compare_bits(IntCC::SignedLessThan, remainder, 0);
        }
        let signs = self.ins().bxor(remainder, divisor);
        let differ = self.compare_bits(IntCC::SignedLessThan, signs, 0);
        let is_inexact = self.compare_bits(IntCC::NotEqual, remainder, 0);
        self.ins().band(differ, is_inexact)
    }

    pub(super) fn float_operation(&mut self, op: FloatOp, operands: &[Value]) -> clif::Value {
        let left = self.float(operands[0]);
        let right = operands.get(1).map_or(left, |&right| self.float(right));
        match op {
            FloatOp::Add => self.ins().fadd(left, right),
            FloatOp::Subtract => self.ins().fsub(left, right),
            FloatOp::Multiply => self.ins().fmul(left, right),
            FloatOp::Divide => self.ins().fdiv(left, right),
            FloatOp::Negate => self.ins().fneg(left),
            FloatOp::Abs => self.ins().fabs(left),
            FloatOp::Sqrt => self.ins().sqrt(left),
            FloatOp::Floor => self.ins().floor(left),
            FloatOp::Ceiling => self.ins().ceil(left),
            FloatOp::Truncate => self.ins().trunc(left),
            FloatOp::Round => self.ins().nearest(left),
        }
    }

    pub(super) fn conversion(&mut self, node: &Node) -> clif::Value {
        if let (Op::ToFixnum, Some(exit)) = (node.op, node.exit) {
            let (float, exit) = (self.float(node.operands[0]), self.exit(exit));
            let integer = self.ins().fcvt_to_sint_sat(I64, float);
            // An integer that does not fit loses bits on the way, and so comes back changed.
            let fixnum = self.tag(integer);
            let back = self.fixnum_to_float(fixnum);
            let is_whole = self.ins().fcmp(FloatCC::Equal, back, float);
            self.continue_if(is_whole, exit);
            return fixnum;
        }
        let word = self.word(node.operands[0]);
        match node.op {
            Op::ToFloat => match self.graph.bits(node.operands[0]) {
                Some(bits) => self.ins().f64const((bits as i64 >> layout::TAG_BITS) as f64),
                None => self.fixnum_to_float(word),
            },
            Op::CharToFixnum => {
                let code = self.code_point(word);
                self.tag(code)
            }
            Op::FixnumToChar => {
                let code = self.untag(word);
                self.character(code)
            }
            _ => self.ins().band_imm_u(word, layout::HASH_MASK as i64),
        }
    }

    fn fixnum_to_float(&mut self, fixnum: clif::Value) -> clif::Value {
        let integer = self.untag(fixnum);
        self.ins().fcvt_from_sint(F64, integer)
    }

    pub(super) fn code_point(&mut self, character: clif::Value) -> clif::Value {
        self.ins().ushr_imm_u(character, i64::from(layout::CHAR_SHIFT))
    }

    pub(super) fn character(&mut self, code: clif::Value) -> clif::Value {
        let shifted = self.ins().ishl_imm_u(code, i64::from(layout::CHAR_SHIFT));
        self.ins().bor_imm_u(shifted, layout::CHAR_TAG as i64)
    }

    /// A float's tagged form. Boxing one is a short call that never collects.
    pub(super) fn encode_float(&mut self, value: Value) -> clif::Value {
        let float = self.floats[value].expect("a word is never lost");
        let bits = self.ins().bitcast(I64, MemFlagsData::new(), float);
        let rotated = self.ins().rotl_imm_u(bits, i64::from(layout::FLOAT_ROTATION));
        let biased = self.ins().iadd_imm_s(rotated, layout::FLOAT_BIAS as i64);
        let immediate = self.ins().rotr_imm_u(biased, 1);
        let fits = self.has_tag(immediate, layout::FLOAT_TAG, layout::FLOAT_MASK);
        let ((done, word), boxes) = (self.result_block(I64), self.cold_block());
        self.ins().brif(fits, done, &[immediate.into()], boxes, &[]);
        self.switch_to(boxes);
        self.call_quietly(self.stubs.box_float, &[bits]);
        self.places.heap_next = None;
        let counters = &self.graph.float_counters;
        if let Some(&counter) = counters.get(&Some(value)).or(counters.get(&None)) {
            let bytes = self.constant(FLONUM_BYTES as u64);
            self.count_allocation(Some(counter), bytes);
        }
        let boxed = self.load_register(register!(result));
        self.jump_with(done, &[boxed]);
        self.switch_to(done);
        word
    }

    /// The float in a word. Without an exit, it is known to be one.
    pub(super) fn unbox(&mut self, value: Value, exit: Option<Exit>) -> clif::Value {
        let (word, exit) = (self.word(value), exit.map(|exit| self.exit(exit)));
        let rotated = self.ins().rotl_imm_u(word, 1);
        let unbiased = self.ins().iadd_imm_s(rotated, -(layout::FLOAT_BIAS as i64));
        let decoded = self.ins().rotr_imm_u(unbiased, i64::from(layout::FLOAT_ROTATION));
        let ((done, bits), boxed) = (self.result_block(I64), self.cold_block());
        let is_immediate = self.has_tag(word, layout::FLOAT_TAG, layout::FLOAT_MASK);
        self.ins().brif(is_immediate, done, &[decoded.into()], boxed, &[]);
        self.switch_to(boxed);
        if let Some(exit) = exit {
            let is_boxed = self.has_kind(word, Kind::Flonum, exit);
            self.continue_if(is_boxed, exit);
        }
        let loaded = self.load(self.regions.heap, word, layout::FIELDS_OFFSET);
        self.jump_with(done, &[loaded]);
        self.switch_to(done);
        self.ins().bitcast(F64, MemFlagsData::new(), bits)
    }
}
