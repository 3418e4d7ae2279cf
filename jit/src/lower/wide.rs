//! Wide integers, each in two machine registers.

use boxwood_frontend::number::FIXNUM_MAX;
use boxwood_runtime::HELPERS;
use boxwood_runtime::layout::{self, FIELDS_OFFSET, Kind, WORD};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Lowering;
use crate::ir::{Exit, Node, Value, WideOp};
use crate::target::register;

/// The less significant word comes first.
pub type Words = [clif::Value; 2];

const BITS: u8 = u64::BITS as u8;
/// The most that a bignum of two words takes.
const BIGNUM_BYTES: usize = 3 * WORD;

impl Lowering<'_> {
    pub(super) fn wide_operation(&mut self, op: WideOp, node: &Node) -> Words {
        let exit = |this: &mut Self| this.exit(node.exit.expect("this operation has one"));
        let zero = self.constant(0);
        match op {
            WideOp::Constant(words) => return words.map(|word| self.constant(word)),
            WideOp::Widen => {
                let (word, exit) = (self.word(node.operands[0]), exit(self));
                return self.widen(word, exit);
            }
            _ => {}
        }
        let (left, right) =
            (self.wides[&node.operands[0]], self.wides[&node.operands[node.operands.len() - 1]]);
        match op {
            WideOp::And => [0, 1].map(|half| self.ins().band(left[half], right[half])),
            WideOp::Or => [0, 1].map(|half| self.ins().bor(left[half], right[half])),
            WideOp::Xor => [0, 1].map(|half| self.ins().bxor(left[half], right[half])),
            WideOp::ShiftRight(count) => self.shift_right(left, count),
            WideOp::ShiftLeft(count) => {
                let ([low, high], exit) = (self.shift_right(left, 2 * BITS - count), exit(self));
                let lost = self.ins().bor(low, high);
                self.continue_unless(lost, exit);
                self.shift_left(left, count)
            }
            WideOp::Add | WideOp::Subtract => {
                let ([left, right], exit) = ([left, right].map(|words| self.joined(words)), exit(self));
                let (result, overflows) = match op {
                    WideOp::Add => self.ins().uadd_overflow(left, right),
                    _ => self.ins().usub_overflow(left, right),
                };
                self.continue_unless(overflows, exit);
                self.ins().isplit(result).into()
            }
            WideOp::Multiply => {
                let (highs, exit) = (self.ins().bor(left[1], right[1]), exit(self));
                self.continue_unless(highs, exit);
                [self.ins().imul(left[0], right[0]), self.ins().umulhi(left[0], right[0])]
            }
            WideOp::Remainder => {
                let exit = exit(self);
                self.continue_unless(right[1], exit);
                self.continue_if(right[0], exit);
                [self.remainder(left, right[0]), zero]
            }
            WideOp::Constant(_) | WideOp::Widen => unreachable!("those have returned"),
        }
    }

    pub(super) fn joined(&mut self, [low, high]: Words) -> clif::Value {
        self.ins().iconcat(low, high)
    }

    fn shift_right(&mut self, [low, high]: Words, count: u8) -> Words {
        if count >= BITS {
            return [self.ins().ushr_imm_u(high, i64::from(count - BITS)), self.constant(0)];
        }
        let [low, rest] = [low, high].map(|word| self.ins().ushr_imm_u(word, i64::from(count)));
        let carried = self.ins().ishl_imm_u(high, i64::from(BITS - count));
        [self.ins().bor(low, carried), rest]
    }

    fn shift_left(&mut self, [low, high]: Words, count: u8) -> Words {
        if count >= BITS {
            return [self.constant(0), self.ins().ishl_imm_u(low, i64::from(count - BITS))];
        }
        let [rest, high] = [low, high].map(|word| self.ins().ishl_imm_u(word, i64::from(count)));
        let carried = self.ins().ushr_imm_u(low, i64::from(BITS - count));
        [rest, self.ins().bor(high, carried)]
    }

    fn remainder(&mut self, [low, high]: Words, divisor: clif::Value) -> clif::Value {
        let ((done, remainder), is_long) = (self.result_block(I64), self.new_block());
        self.continue_unless(high, is_long);
        let short = self.ins().urem(low, divisor);
        self.jump_with(done, &[short]);
        self.switch_to(is_long);
        let long = self.call_helper(HELPERS.remainder, &[low, high, divisor]);
        self.jump_with(done, &[long]);
        self.switch_to(done);
        remainder
    }

    fn widen(&mut self, word: clif::Value, exit: clif::Block) -> Words {
        let ((done, low), is_no_natural, is_longer) =
            (self.result_block(I64), self.new_block(), self.new_block());
        let (high, zero) = (self.add_parameter(done, I64), self.constant(0));
        let sign_and_tag = self.ins().band_imm_s(word, i64::MIN | layout::TAG_MASK as i64);
        self.continue_unless(sign_and_tag, is_no_natural);
        let natural = self.untag(word);
        self.jump_with(done, &[natural, zero]);

        self.switch_to(is_no_natural);
        let header = self.header_of_object(word, exit);
        for (length, otherwise) in [(1, is_longer), (2, exit)] {
            let fits = self.compare_bits(IntCC::Equal, header, layout::header(Kind::PositiveBignum, length));
            self.continue_if(fits, otherwise);
            let mut words = [zero; 2];
            for (index, limb) in words.iter_mut().enumerate().take(length) {
                *limb = self.load(self.regions.heap, word, FIELDS_OFFSET + (index * WORD) as i32);
            }
            self.jump_with(done, &words);
            self.switch_to(if length == 1 { is_longer } else { done });
        }
        [low, high]
    }

    /// Not zero if the integer is too large for a fixnum.
    fn excess(&mut self, [low, high]: Words) -> clif::Value {
        let upper = self.ins().ushr_imm_u(low, i64::from(FIXNUM_MAX.count_ones()));
        self.ins().bor(upper, high)
    }

    pub(super) fn narrow(&mut self, wide: Value, exit: Exit) -> clif::Value {
        let words = self.wides[&wide];
        let (excess, exit) = (self.excess(words), self.exit(exit));
        self.continue_unless(excess, exit);
        self.tag(words[0])
    }

    /// It writes a bignum in any case and then chooses, since a hash's size is hard to predict. Only a bignum
    /// that is chosen takes room.
    pub(super) fn make_integer(&mut self, wide: Value, counter: Option<usize>) -> clif::Value {
        let (words @ [low, high], (base, start)) = (self.wides[&wide], self.take_room(BIGNUM_BYTES));
        let [short, long] = [1, 2].map(|length| self.constant(layout::header(Kind::PositiveBignum, length)));
        let header = self.ins().select(high, long, short);
        self.store(self.regions.header, header, base, start);
        self.store(self.regions.heap, low, base, start + WORD as i32);
        self.store(self.regions.heap, high, base, start + 2 * WORD as i32);

        let (excess, fixnum) = (self.excess(words), self.tag(low));
        let [none, all] = [0, BIGNUM_BYTES as u64].map(|bytes| self.constant(bytes));
        let (object, bytes) =
            (self.ins().iadd_imm_s(base, i64::from(start)), self.ins().select(excess, all, none));
        let end = self.ins().iadd(object, bytes);
        self.store_register(register!(heap_next), end);
        self.places.heap_next = Some((end, 0));
        self.count_allocation(counter, bytes);
        let bignum = self.ins().iadd_imm_s(object, layout::OBJECT_TAG as i64);
        self.ins().select(excess, bignum, fixnum)
    }
}
