//! Primitives that answer yes or no, as chains of simple tests.

use boxwood_frontend::bytecode::Operand;
use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout::{self, Kind};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};

use super::Builder;
use super::arithmetic::{Expected, FloatUse};
use super::characters::ascii_class;
use super::emit::{Blocks, RARELY};
use crate::ir::{Class, Test, Value};

/// Set in the tags of floats and of objects, and otherwise only in that of mutable pairs.
const NUMBER_BIT: u64 = layout::FLOAT_TAG & layout::OBJECT_TAG;
const POINTER_BIT: u64 = 1;
const EVEN: f32 = 0.5;

/// The blocks that a question ends in, by its answer.
#[derive(Default)]
pub struct Outcome {
    pub yes: Blocks,
    pub no: Blocks,
}

impl Builder<'_, '_> {
    /// The one test that `primitive` is, with its operands.
    fn as_simple_test(&mut self, primitive: Primitive, operands: &[Value]) -> Option<(Test, Vec<Value>)> {
        use Primitive as P;
        let mut same_as = |bits| Some((Test::Same, vec![operands[0], self.graph.plain(bits)]));
        let class = match primitive {
            P::Not => return same_as(layout::FALSE),
            P::IsNull => return same_as(layout::NIL),
            P::IsEofObject => return same_as(layout::EOF),
            P::IsEq => return Some((Test::Eq, operands.into())),
            P::IsPair => Class::Pair,
            P::IsMutablePair => Class::MutablePair,
            P::IsFixnum => Class::Fixnum,
            P::IsChar => Class::Char,
            P::IsProcedure => Class::Closure,
            P::IsVector => Class::Object(Kind::Vector),
            P::IsString => Class::Object(Kind::String),
            P::IsSymbol => Class::Object(Kind::Symbol),
            P::IsBytevector => Class::Object(Kind::Bytevector),
            P::IsBox => Class::Object(Kind::Box),
            P::IsErrorObject => Class::Object(Kind::Error),
            _ => return None,
        };
        Some((Test::Is(class), operands.into()))
    }

    /// The answer, if that takes no code.
    pub(super) fn known_answer(&mut self, primitive: Primitive, operands: &[Operand]) -> Option<bool> {
        let operands = self.read_all(operands);
        if primitive == Primitive::IsRecord {
            let is_record = self.decide(Test::Is(Class::Object(Kind::Record)), &operands[..1])?;
            return if is_record { self.decide(Test::HasRecordType, &operands) } else { Some(false) };
        }
        let (test, operands) = self.as_simple_test(primitive, &operands)?;
        self.decide(test, &operands)
    }

    /// Ends the current block in the answer, unless only the builtin knows how to find that.
    pub(super) fn predicate(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Outcome> {
        use Primitive as P;
        let mut outcome = Outcome::default();
        let (to, zero) = (&mut outcome, self.graph.fixnum(0));
        match (primitive, operands) {
            _ if let Some((test, operands)) = self.as_simple_test(primitive, operands) => {
                self.conclude(test, &operands, to)
            }
            (P::IsEqv | P::IsEqual, &[left, right]) => self.equivalent(primitive, [left, right], to),
            (P::IsBoolean, &[value]) => {
                let [no, yes] = [layout::FALSE, layout::TRUE].map(|bits| self.graph.plain(bits));
                let rest = self.divert((Test::Same, true), &[value, no], EVEN, &mut to.yes);
                rest.and_then(|()| self.conclude(Test::Same, &[value, yes], to))
            }
            (
                P::IsNumber | P::IsComplex | P::IsReal | P::IsRational | P::IsInteger | P::IsExactInteger,
                &[value],
            ) => self.is_number(primitive, value, to),
            (_, &[character]) if ascii_class(primitive).is_some() => {
                self.is_in_class(primitive, character, to)
            }
            (P::IsExact | P::IsInexact, &[value]) => self.is_exact(primitive, value, to),
            (P::IsList, &[list]) => {
                let mut others = Blocks::new();
                self.count_pairs(list, &mut others);
                to.yes.extend(self.block.take());
                self.gather(&others).and_then(|()| self.conclude_by_builtin(primitive, operands, to))
            }
            (P::IsParameter, &[value]) => self.is_parameter(value, to),
            (P::IsRecord, _) => {
                let is_other = (Test::Is(Class::Object(Kind::Record)), false);
                let rest = self.divert(is_other, &operands[..1], 0.25, &mut to.no);
                rest.and_then(|()| self.conclude(Test::HasRecordType, operands, to))
            }
            (P::IsOdd | P::IsEven, &[value]) if self.expected([value]) == [Expected::Fixnum] => {
                self.guess_fixnum(value);
                self.conclude(Test::HasBits(1 << layout::TAG_BITS), operands, to);
                if primitive == P::IsEven {
                    std::mem::swap(&mut to.yes, &mut to.no);
                }
                None
            }
            (P::IsZero | P::IsPositive | P::IsNegative, &[value]) => {
                self.compare(primitive, [value, zero], to)
            }
            (P::NumberEqual | P::Less | P::Greater | P::LessOrEqual | P::GreaterOrEqual, &[left, right]) => {
                self.compare(primitive, [left, right], to)
            }
            (
                P::CharEqual | P::CharLess | P::CharGreater | P::CharLessOrEqual | P::CharGreaterOrEqual,
                [_, _],
            ) => {
                operands.iter().for_each(|&operand| self.require_class(operand, Class::Char));
                self.conclude(Test::CompareChars(conditions(primitive).0), operands, to)
            }
            _ => return None,
        };
        Some(outcome)
    }

    /// Lets `test` give the answer. No block is left to go on in, so this gives `None`, as
    /// [`Builder::divert`] would.
    fn conclude(&mut self, test: Test, operands: &[Value], to: &mut Outcome) -> Option<()> {
        self.divert((test, true), operands, EVEN, &mut to.yes)?;
        to.no.extend(self.block.take());
        None
    }

    pub(super) fn ask_builtin(&mut self, primitive: Primitive, operands: &[Value]) -> Outcome {
        let mut outcome = Outcome::default();
        self.conclude_by_builtin(primitive, operands, &mut outcome);
        outcome
    }

    pub(super) fn conclude_by_builtin(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        to: &mut Outcome,
    ) -> Option<()> {
        let (answer, no) = (self.builtin(primitive, operands), self.graph.plain(layout::FALSE));
        self.divert((Test::Same, true), &[answer, no], EVEN, &mut to.no)?;
        to.yes.extend(self.block.take());
        None
    }

    /// Diverts the values that nothing but the same word can be `eqv?` to, or `equal?` if `has_parts`.
    pub(super) fn divert_unique(&mut self, value: Value, has_parts: bool, unique: &mut Blocks) -> Option<()> {
        // Even self-tagged floats have twins, since any two NaNs are the same number.
        let mask = if has_parts { NUMBER_BIT | POINTER_BIT } else { NUMBER_BIT };
        self.divert((Test::HasBits(mask), false), &[value], EVEN, unique)?;
        self.divert((Test::Is(Class::Object(Kind::Symbol)), true), &[value], EVEN, unique)
    }

    /// `eqv?` or `equal?`, which the words alone mostly decide.
    fn equivalent(&mut self, primitive: Primitive, mut operands: [Value; 2], to: &mut Outcome) -> Option<()> {
        self.divert((Test::Same, true), &operands, EVEN, &mut to.yes)?;
        // Both are symmetric, and the operand whose type is known may settle it.
        if self.ty(operands[1]).tag().is_some() {
            operands.swap(0, 1);
        }
        self.divert_unique(operands[0], primitive == Primitive::IsEqual, &mut to.no)?;
        self.divert((Test::HasBits(NUMBER_BIT | POINTER_BIT), false), &operands[1..], EVEN, &mut to.no)?;
        self.conclude_by_builtin(primitive, &operands, to)
    }

    /// A predicate that holds of every fixnum and of nothing but numbers.
    fn is_number(&mut self, primitive: Primitive, value: Value, to: &mut Outcome) -> Option<()> {
        self.divert((Test::Is(Class::Fixnum), true), &[value], EVEN, &mut to.yes)?;
        self.divert_unique(value, false, &mut to.no)?;
        let record = (Test::Is(Class::Object(Kind::Record)), true);
        self.divert(record, &[value], EVEN, &mut to.no)?;
        if matches!(primitive, Primitive::IsNumber | Primitive::IsComplex | Primitive::IsReal) {
            self.divert((Test::Is(Class::Float), true), &[value], EVEN, &mut to.yes)?;
        }
        self.conclude_by_builtin(primitive, &[value], to)
    }

    fn is_exact(&mut self, primitive: Primitive, value: Value, to: &mut Outcome) -> Option<()> {
        let Outcome { yes, no } = to;
        let (exact, inexact) = if primitive == Primitive::IsExact { (yes, no) } else { (no, yes) };
        self.divert((Test::Is(Class::Fixnum), true), &[value], EVEN, exact)?;
        self.divert((Test::Is(Class::Float), true), &[value], 1.0 - RARELY, inexact)?;
        self.conclude_by_builtin(primitive, &[value], to)
    }

    fn compare(&mut self, primitive: Primitive, operands: [Value; 2], to: &mut Outcome) -> Option<()> {
        let ((on_fixnums, on_floats), expected) = (conditions(primitive), self.expected(operands));
        if self.expects_wide() {
            let operands = operands.map(|operand| self.widen(operand));
            return self.conclude(Test::CompareWide(on_fixnums), &operands, to);
        }
        let mut others = Blocks::new();
        if !expected.contains(&Expected::Float) {
            if self.divert_unless_fixnums(operands, expected, &mut others).is_some() {
                self.conclude(Test::Compare(on_fixnums), &operands, to);
            }
            self.gather(&std::mem::take(&mut others))?;
        }
        if !expected.contains(&Expected::Anything) {
            let floats =
                [0, 1].map(|index| self.float_of(operands[index], expected[index], FloatUse::Compared));
            return self.conclude(Test::CompareFloats(on_floats), &floats, to);
        }
        if let Some(floats) = self.divert_unless_floats(operands, RARELY, &mut others) {
            self.conclude(Test::CompareFloats(on_floats), &floats, to);
        }
        self.gather(&others)?;
        self.conclude_by_builtin(primitive, &operands[..if primitive.accepts(2) { 2 } else { 1 }], to)
    }
}

fn conditions(primitive: Primitive) -> (IntCC, FloatCC) {
    use Primitive as P;
    match primitive {
        P::Less | P::IsNegative | P::CharLess => (IntCC::SignedLessThan, FloatCC::LessThan),
        P::Greater | P::IsPositive | P::CharGreater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        P::LessOrEqual | P::CharLessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        P::GreaterOrEqual | P::CharGreaterOrEqual => {
            (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
        }
        _ => (IntCC::Equal, FloatCC::Equal),
    }
}
