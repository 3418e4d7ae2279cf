//! The loops over lists that are too common to leave to builtins.

use boxwood_runtime::layout;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Lowering;
use crate::ir::{Exit, Value};

/// A longer list may be a cycle.
const MOST_STEPS: u64 = 1 << 16;

impl Lowering<'_> {
    pub(super) fn count_pairs(&mut self, list: Value) -> clif::Value {
        let (list, zero, no) = (self.word(list), self.constant(0), self.constant(layout::FALSE));
        let ((step, rest), (done, result)) = (self.result_block(I64), self.result_block(I64));
        let (count, ends) = (self.add_parameter(step, I64), self.new_block());
        self.jump_with(step, &[list, zero]);

        self.switch_to(step);
        let is_pair = self.has_tag(rest, layout::PAIR_TAG, layout::TAG_MASK);
        self.continue_if(is_pair, ends);
        let cdr = self.load(self.regions.heap, rest, layout::CDR_OFFSET);
        let more = self.ins().iadd_imm_s(count, 1 << layout::TAG_BITS);
        let goes_on = self.compare_bits(IntCC::NotEqual, more, MOST_STEPS << layout::TAG_BITS);
        self.ins().brif(goes_on, step, &[cdr.into(), more.into()], done, &[no.into()]);

        self.switch_to(ends);
        let is_null = self.compare_bits(IntCC::Equal, rest, layout::NIL);
        self.ins().brif(is_null, done, &[count.into()], done, &[no.into()]);
        self.switch_to(done);
        result
    }

    /// The interpreter starts over on a list that is improper or long enough to be a cycle.
    pub(super) fn search(&mut self, is_association: bool, operands: &[Value], exit: Exit) -> clif::Value {
        let (key, list, gives_up) = (self.word(operands[0]), self.word(operands[1]), self.exit(exit));
        let ((step, rest), (done, found)) = (self.result_block(I64), self.result_block(I64));
        let (steps_left, ends) = (self.add_parameter(step, I64), self.new_block());
        let (most_steps, no) = (self.constant(MOST_STEPS), self.constant(layout::FALSE));
        self.jump_with(step, &[list, most_steps]);

        self.switch_to(step);
        let is_pair = self.has_tag(rest, layout::PAIR_TAG, layout::TAG_MASK);
        self.continue_if(is_pair, ends);
        let (mut candidate, mut result) = (self.load(self.regions.heap, rest, layout::CAR_OFFSET), rest);
        if is_association {
            let is_pair = self.has_tag(candidate, layout::PAIR_TAG, layout::TAG_MASK);
            self.continue_if(is_pair, gives_up);
            (candidate, result) = (self.load(self.regions.heap, candidate, layout::CAR_OFFSET), candidate);
        }
        let (matches, next) = (self.ins().icmp(IntCC::Equal, candidate, key), self.new_block());
        self.ins().brif(matches, done, &[result.into()], next, &[]);
        self.switch_to(next);
        let cdr = self.load(self.regions.heap, rest, layout::CDR_OFFSET);
        let steps_left = self.ins().iadd_imm_s(steps_left, -1);
        self.ins().brif(steps_left, step, &[cdr.into(), steps_left.into()], gives_up, &[]);

        self.switch_to(ends);
        let is_null = self.compare_bits(IntCC::Equal, rest, layout::NIL);
        self.ins().brif(is_null, done, &[no.into()], gives_up, &[]);
        self.switch_to(done);
        found
    }
}
