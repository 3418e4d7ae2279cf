//! Tests, and the guards, branches and switches that act on them.

use boxwood_runtime::layout::{self, Kind, TAG_BITS, TAG_MASK};
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I32};
use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData};

use super::Lowering;
use crate::ir::{Block, Class, Exit, Switch, Test, Value};
use crate::target::register;

/// The last step of a test.
#[derive(Clone, Copy)]
enum Condition {
    Words(IntCC, clif::Value, clif::Value),
    Floats(FloatCC, clif::Value, clif::Value),
    NotZero(clif::Value),
}

#[derive(Clone, Copy)]
struct Targets {
    yes: clif::Block,
    no: clif::Block,
}

impl Lowering<'_> {
    pub(super) fn guard(&mut self, test: Test, answer: bool, operands: &[Value], exit: Exit) {
        let operands = self.fetch(test, operands);
        let (exit, next) = (self.exit(exit), self.new_block());
        let targets = if answer { Targets { yes: next, no: exit } } else { Targets { yes: exit, no: next } };
        let condition = self.condition(test, &operands, targets);
        self.decide(condition, targets, !answer);
        self.switch_to(next);
    }

    pub(super) fn branch(&mut self, test: Test, operands: &[Value], yes: Block, no: Block) {
        let operands = self.fetch(test, operands);
        let targets = Targets { yes: self.block_for(yes), no: self.block_for(no) };
        let condition = self.condition(test, &operands, targets);
        self.decide(condition, targets, self.graph.blocks[yes].weight > self.graph.blocks[no].weight);
        self.wait_at(yes, targets.yes);
        self.wait_at(no, targets.no);
    }

    /// Cranelift lays out a branch's second successor first.
    fn decide(&mut self, condition: Condition, Targets { yes, no }: Targets, is_yes_first: bool) {
        let holds = match (condition, is_yes_first) {
            (Condition::Words(how, left, right), false) => self.ins().icmp(how, left, right),
            (Condition::Words(how, left, right), true) => self.ins().icmp(how.complement(), left, right),
            (Condition::Floats(how, left, right), false) => self.ins().fcmp(how, left, right),
            (Condition::Floats(how, left, right), true) => self.ins().fcmp(how.complement(), left, right),
            (Condition::NotZero(word), false) => word,
            (Condition::NotZero(word), true) => self.compare_bits(IntCC::Equal, word, 0),
        };
        let (taken, first) = if is_yes_first { (no, yes) } else { (yes, no) };
        self.ins().brif(holds, taken, &[], first, &[]);
    }

    fn fetch(&mut self, test: Test, operands: &[Value]) -> Vec<clif::Value> {
        let fetch = |&operand: &Value| match test {
            Test::CompareFloats(_) => self.float(operand),
            Test::CompareWide(_) => self.joined(self.wides[&operand]),
            _ => self.word(operand),
        };
        operands.iter().map(fetch).collect()
    }

    fn equals(&mut self, word: clif::Value, bits: u64) -> Condition {
        Condition::Words(IntCC::Equal, word, self.constant(bits))
    }

    /// A test of several steps jumps to the targets from the earlier ones.
    fn condition(&mut self, test: Test, operands: &[clif::Value], targets: Targets) -> Condition {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        match test {
            Test::Is(class) => Condition::NotZero(self.is_of_class(first, class, targets)),
            Test::HasBits(mask) => Condition::NotZero(self.ins().band_imm_u(first, mask as i64)),
            Test::HasFields => {
                let header = self.header_of_object(first, targets.no);
                let raw = self.ins().band_imm_u(header, layout::RAW_BIT as i64);
                self.equals(raw, 0)
            }
            Test::IsYoung => Condition::NotZero(self.is_young(first)),
            Test::HasTemplate(template) => {
                let own = self.load(self.regions.header, first, layout::TEMPLATE_OFFSET);
                self.equals(own, template.bits())
            }
            Test::HasRecordType => Condition::Words(
                IntCC::Equal,
                self.load(self.regions.heap, first, layout::FIELDS_OFFSET),
                last,
            ),
            Test::Same => Condition::Words(IntCC::Equal, first, last),
            Test::Eq => self.are_eq([first, last], targets),
            Test::Compare(how) | Test::CompareChars(how) => Condition::Words(how, first, last),
            Test::CompareFloats(how) => Condition::Floats(how, first, last),
            Test::CompareWide(how) => Condition::Words(how.unsigned(), first, last),
            Test::Within(range) => {
                let above_low = self.ins().iadd_imm_s(first, (range.low << TAG_BITS).wrapping_neg());
                let width = self.constant(((range.high - range.low) as u64) << TAG_BITS);
                Condition::Words(IntCC::UnsignedLessThanOrEqual, above_low, width)
            }
            Test::IsIndex => Condition::Words(IntCC::UnsignedLessThan, first, last),
            Test::Fits(op) => {
                let (_, overflows) = self.with_overflow(op, first, last);
                Condition::Words(IntCC::Equal, overflows, self.ins().iconst(I8, 0))
            }
        }
    }

    /// Different words are `eq?` only as boxed floats with the same bits. Most programs never box one.
    fn are_eq(&mut self, words: [clif::Value; 2], targets: Targets) -> Condition {
        let differ = self.ins().icmp(IntCC::NotEqual, words[0], words[1]);
        self.continue_if(differ, targets.yes);
        let (has_boxed, may_be_boxed) = (self.load_register(register!(has_boxed_floats)), self.cold_block());
        self.ins().brif(has_boxed, may_be_boxed, &[], targets.no, &[]);
        self.switch_to(may_be_boxed);
        let [left, right] = words.map(|word| {
            let is_boxed = self.has_kind(word, Kind::Flonum, targets.no);
            self.continue_if(is_boxed, targets.no);
            self.load(self.regions.heap, word, layout::FIELDS_OFFSET)
        });
        Condition::Words(IntCC::Equal, left, right)
    }

    pub(super) fn has_tag(&mut self, word: clif::Value, tag: u64, mask: u64) -> clif::Value {
        // Subtracting first lets the mask become a test that needs no copy of the value.
        let low = self.ins().ireduce(I32, word);
        let untagged = self.ins().iadd_imm_s(low, -(tag as i64));
        let masked = self.ins().band_imm_u(untagged, mask as i64);
        self.compare_bits(IntCC::Equal, masked, 0)
    }

    pub(super) fn header_of_object(&mut self, word: clif::Value, otherwise: clif::Block) -> clif::Value {
        let is_object = self.has_tag(word, layout::OBJECT_TAG, TAG_MASK);
        self.continue_if(is_object, otherwise);
        self.header(word)
    }

    /// It may jump to `otherwise` instead of giving an answer.
    pub(super) fn has_kind(&mut self, word: clif::Value, kind: Kind, otherwise: clif::Block) -> clif::Value {
        let header = self.header_of_object(word, otherwise);
        let byte = self.ins().ireduce(I8, header);
        self.ins().icmp_imm_u(IntCC::Equal, byte, kind as i64)
    }

    fn is_of_class(&mut self, word: clif::Value, class: Class, targets: Targets) -> clif::Value {
        match class {
            Class::Fixnum => self.has_tag(word, layout::FIXNUM_TAG, TAG_MASK),
            Class::Pair => self.has_tag(word, layout::PAIR_TAG, TAG_MASK),
            Class::MutablePair => self.has_tag(word, layout::MUTABLE_PAIR_TAG, TAG_MASK),
            Class::Closure => self.has_tag(word, layout::CLOSURE_TAG, TAG_MASK),
            Class::Char => {
                let byte = self.ins().ireduce(I8, word);
                self.compare_bits(IntCC::Equal, byte, layout::CHAR_TAG)
            }
            Class::Float => {
                let is_immediate = self.has_tag(word, layout::FLOAT_TAG, layout::FLOAT_MASK);
                self.continue_unless(is_immediate, targets.yes);
                self.has_kind(word, Kind::Flonum, targets.no)
            }
            Class::Object(kind) => self.has_kind(word, kind, targets.no),
        }
    }

    /// The cases are all fixnums or all characters.
    pub(super) fn switch(&mut self, value: Value, switch: &Switch) {
        let (tag, shift) = match switch.cases[0].0 & TAG_MASK {
            layout::FIXNUM_TAG => (layout::FIXNUM_TAG, TAG_BITS),
            _ => (layout::CHAR_TAG, layout::CHAR_SHIFT),
        };
        // Rotating sends a value with any other tag far beyond every case.
        let word = self.word(value);
        let untagged = self.ins().iadd_imm_s(word, -(tag as i64));
        let key = self.ins().rotr_imm_u(untagged, i64::from(shift));
        let mut start = |target: Block| {
            let block = self.block_for(target);
            self.wait_at(target, block);
            block
        };
        let cases: Vec<_> =
            switch.cases.iter().map(|&(bits, target)| (bits >> shift, start(target))).collect();
        let otherwise = start(switch.otherwise);
        self.search_cases(key, &cases, otherwise);
    }

    /// A binary search down to runs of cases that are dense enough for a table. The keys ascend.
    fn search_cases(&mut self, key: clif::Value, cases: &[(u64, clif::Block)], otherwise: clif::Block) {
        const LEAST_IN_TABLE: usize = 4;
        const SPARSEST: u64 = 4;
        let (lowest, span) = (cases[0].0, cases[cases.len() - 1].0 - cases[0].0);
        if cases.len() < LEAST_IN_TABLE {
            for &(case, target) in cases {
                let matches = self.compare_bits(IntCC::Equal, key, case);
                self.continue_unless(matches, target);
            }
            self.jump_with(otherwise, &[]);
        } else if span < SPARSEST * cases.len() as u64 {
            let index = self.ins().iadd_imm_s(key, -(lowest as i64));
            let is_inside = self.compare_bits(IntCC::UnsignedLessThanOrEqual, index, span);
            self.continue_if(is_inside, otherwise);
            let mut targets = vec![otherwise; span as usize + 1];
            cases.iter().for_each(|&(case, target)| targets[(case - lowest) as usize] = target);
            let graph = &mut self.cursor.func.dfg;
            let calls: Vec<_> = targets.into_iter().map(|target| graph.block_call(target, &[])).collect();
            let table = JumpTableData::new(graph.block_call(otherwise, &[]), &calls);
            let (table, index) = (self.cursor.func.create_jump_table(table), self.ins().ireduce(I32, index));
            self.ins().br_table(index, table);
        } else {
            let ((lower, upper), upper_block) = (cases.split_at(cases.len() / 2), self.new_block());
            let is_lower = self.compare_bits(IntCC::UnsignedLessThan, key, upper[0].0);
            self.continue_if(is_lower, upper_block);
            self.search_cases(key, lower, otherwise);
            self.switch_to(upper_block);
            self.search_cases(key, upper, otherwise);
        }
    }
}
