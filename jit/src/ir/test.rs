//! The questions that guards and branches ask, and when their answers are known beforehand.

use boxwood_runtime::layout::{self, Kind, TAG_MASK};
use boxwood_runtime::native::TemplateAddress;
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};

use super::{Class, IntegerOp, Range, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Is(Class),
    /// Whether any of these bits is set in the word.
    HasBits(u64),
    /// Whether it is an object whose fields are values.
    HasFields,
    /// Whether the word lies within the nursery.
    IsYoung,
    /// Of a closure.
    HasTemplate(TemplateAddress),
    /// Of a record and a record type.
    HasRecordType,
    /// Whether two words are the same.
    Same,
    /// `eq?`, for which two boxed floats with the same bits are the same too.
    Eq,
    /// Of two fixnums.
    Compare(IntCC),
    CompareChars(IntCC),
    CompareFloats(FloatCC),
    /// Of two wide integers. The condition is a signed one, as for fixnums.
    CompareWide(IntCC),
    /// Of a fixnum.
    Within(Range),
    /// Whether a fixnum is an index for a length.
    IsIndex,
    /// Whether the result for two fixnums is one.
    Fits(IntegerOp),
}

/// What is known about an operand at one place.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub value: Value,
    pub ty: Type,
    pub bits: Option<u64>,
}

impl Test {
    /// The class that operand number `index` must be known to have.
    pub fn needs(self, index: usize) -> Option<Class> {
        match self {
            Test::HasTemplate(_) => Some(Class::Closure),
            Test::HasRecordType if index == 0 => Some(Class::Object(Kind::Record)),
            Test::Compare(_) | Test::Within(_) | Test::IsIndex | Test::Fits(_) => Some(Class::Fixnum),
            Test::CompareChars(_) => Some(Class::Char),
            Test::CompareFloats(_) => Some(Class::Float),
            _ => None,
        }
    }

    /// The answer, if the types of the operands give it.
    pub fn decide(self, operands: &[Evidence]) -> Option<bool> {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let (left, right) = (first.ty.range(), last.ty.range());
        let inside = |range: Range| match left {
            _ if left.within(range) => Some(true),
            _ => left.intersect(range).is_empty().then_some(false),
        };
        match self {
            Test::Is(class) => first.ty.is(class),
            Test::HasBits(mask) if mask & !TAG_MASK == 0 => first.ty.tag().map(|tag| tag & mask != 0),
            Test::HasBits(mask) => first.bits.map(|bits| bits & mask != 0),
            Test::HasFields => (first.ty != Type::Any).then(
                || matches!(first.ty.class(), Some(Class::Object(kind)) if kind as u64 & layout::RAW_BIT == 0),
            ),
            Test::IsYoung => (first.bits.is_some() || !first.ty.may_be_pointer()).then_some(false),
            Test::HasTemplate(wanted) => match first.ty {
                Type::Closure(template) => template.map(|template| template == wanted),
                _ => None,
            },
            Test::HasRecordType => match first.ty {
                Type::Record(own) => last.bits.map(|wanted| own == wanted),
                _ => None,
            },
            Test::Eq if first.ty == Type::Float && last.ty == Type::Float => None,
            Test::Same | Test::Eq => are_same(first, last),
            Test::Compare(condition) if first.value == last.value => Some(holds(condition, 0, 0)),
            Test::Compare(condition) if constrain(left, condition, right).is_empty() => Some(false),
            Test::Compare(condition) => constrain(left, condition.complement(), right).is_empty().then_some(true),
            Test::CompareChars(condition) => Some(holds(condition, first.bits? as i64, last.bits? as i64)),
            Test::Within(range) => inside(range),
            Test::IsIndex if left.within(Range::new(0, right.low - 1)) => Some(true),
            Test::IsIndex => inside(Range::new(0, right.high - 1)).filter(|&may_be| !may_be),
            Test::Fits(op) => op.range(left, right).1.then_some(true),
            Test::CompareFloats(_) | Test::CompareWide(_) => None,
        }
    }

    /// The types of the operands once the answer is known.
    pub fn implies(self, answer: bool, operands: &[Evidence]) -> [Type; 2] {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let (left, right) = (first.ty.range(), last.ty.range());
        match (self, answer) {
            (Test::Is(class), true) => [class.into(), Type::Any],
            (Test::HasTemplate(template), true) => [Type::Closure(Some(template)), Type::Any],
            (Test::HasRecordType, true) => [last.bits.map_or(Type::Any, Type::Record), Type::Any],
            (Test::Same | Test::Eq, true) => [last.ty, first.ty],
            (Test::Compare(condition), _) => {
                let condition = if answer { condition } else { condition.complement() };
                [constrain(left, condition, right), constrain(right, condition.swap_args(), left)]
                    .map(Type::Fixnum)
            }
            (Test::Within(range), true) => [Type::Fixnum(range), Type::Any],
            (Test::IsIndex, true) => {
                [Range::new(0, right.high - 1), Range::new(left.low.max(0) + 1, right.high)].map(Type::Fixnum)
            }
            _ => [Type::Any; 2],
        }
    }
}

fn are_same(left: Evidence, right: Evidence) -> Option<bool> {
    if left.value == right.value {
        return Some(true);
    }
    if let Some((left, right)) = left.bits.zip(right.bits) {
        return Some(left == right);
    }
    match (left.ty, right.ty) {
        (Type::Any, _) | (_, Type::Any) => None,
        (Type::Fixnum(left), Type::Fixnum(right)) if left.intersect(right).is_empty() => Some(false),
        (Type::Closure(Some(left)), Type::Closure(Some(right))) if left != right => Some(false),
        (left, right) => (left.class() != right.class()).then_some(false),
    }
}

fn holds(condition: IntCC, left: i64, right: i64) -> bool {
    !constrain(Range::only(left), condition, Range::only(right)).is_empty()
}

/// The part of `range` that stands in `condition` to some integer of `other`.
fn constrain(range: Range, condition: IntCC, other: Range) -> Range {
    match condition {
        IntCC::Equal => range.intersect(other),
        IntCC::SignedLessThan => Range { high: range.high.min(other.high - 1), ..range },
        IntCC::SignedLessThanOrEqual => Range { high: range.high.min(other.high), ..range },
        IntCC::SignedGreaterThan => Range { low: range.low.max(other.low + 1), ..range },
        IntCC::SignedGreaterThanOrEqual => Range { low: range.low.max(other.low), ..range },
        _ if other.single() == Some(range.low) => Range { low: range.low + 1, ..range },
        _ if other.single() == Some(range.high) => Range { high: range.high - 1, ..range },
        _ => range,
    }
}
