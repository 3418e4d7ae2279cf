//! What the compiler knows about a value.

use boxwood_frontend::number::{FIXNUM_MAX, FIXNUM_MIN};
use boxwood_frontend::primitive;
use boxwood_runtime::layout::{self, Kind};
use boxwood_runtime::native::{Known, Shape, TemplateAddress};

/// The fixnums from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const FIXNUMS: Range = Range::new(FIXNUM_MIN, FIXNUM_MAX);
    pub const NATURALS: Range = Range::new(0, FIXNUM_MAX);
    /// What a header has room for.
    pub const LENGTHS: Range = Range::new(0, (u64::MAX >> layout::LENGTH_SHIFT) as i64);
    pub const BYTES: Range = Range::new(0, 255);
    pub const CODE_POINTS: Range = Range::new(0, char::MAX as i64);
    /// The integers that a float holds exactly.
    pub const EXACT_IN_FLOAT: Range = Range::new(-(1 << 53), 1 << 53);

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub const fn only(integer: i64) -> Range {
        Range::new(integer, integer)
    }

    /// The fixnums between the least and the greatest of `bounds`, and whether none of those is too large.
    pub fn around(bounds: &[i128]) -> (Range, bool) {
        let clamp = |bound: i128| bound.clamp(FIXNUM_MIN.into(), FIXNUM_MAX.into()) as i64;
        let (low, high) = bounds.iter().fold((i128::MAX, i128::MIN), |(l, h), &b| (l.min(b), h.max(b)));
        (Range::new(clamp(low), clamp(high)), low >= FIXNUM_MIN.into() && high <= FIXNUM_MAX.into())
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, integer: i64) -> bool {
        self.low <= integer && integer <= self.high
    }

    pub fn within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn intersect(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The greatest magnitude.
    pub fn reach(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    /// A union that rounds growing bounds outward, so that a loop's ranges settle in a few sweeps.
    fn widen(self, other: Range) -> Range {
        const HALF_WORD: i64 = u32::MAX as i64;
        let low = [self.low, 0, -1].into_iter().find(|&low| low <= self.low.min(other.low));
        let high = [self.high, HALF_WORD, Range::LENGTHS.high];
        let high = high.into_iter().find(|&high| high >= self.high.max(other.high));
        Range::new(low.unwrap_or(FIXNUM_MIN), high.unwrap_or(FIXNUM_MAX))
    }
}

/// What a value's tag, or its header, can show. No value is of two classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Fixnum,
    /// Self-tagged or boxed.
    Float,
    Char,
    Pair,
    MutablePair,
    Closure,
    Object(Kind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Any,
    Fixnum(Range),
    Float,
    Char,
    /// Any immediate but a character.
    Special,
    Pair,
    MutablePair,
    /// With the lengths that it may have.
    Object(Kind, Range),
    /// A record whose type is this constant.
    Record(u64),
    Closure(Option<TemplateAddress>),
}

impl From<Class> for Type {
    fn from(class: Class) -> Type {
        match class {
            Class::Fixnum => Type::FIXNUM,
            Class::Float => Type::Float,
            Class::Char => Type::Char,
            Class::Pair => Type::Pair,
            Class::MutablePair => Type::MutablePair,
            Class::Closure => Type::Closure(None),
            Class::Object(kind) => Type::Object(kind, Range::LENGTHS),
        }
    }
}

impl Type {
    pub const FIXNUM: Type = Type::Fixnum(Range::FIXNUMS);

    pub fn of(known: Known) -> Type {
        match known.shape {
            Shape::Float(_) => Type::Float,
            Shape::Object { kind, length } => Type::Object(kind, Range::only(length as i64)),
            Shape::Record(record_type) => Type::Record(record_type),
            Shape::Closure(template) => Type::Closure(Some(template)),
            Shape::Plain => match known.bits & layout::TAG_MASK {
                layout::FIXNUM_TAG => Type::Fixnum(Range::only(known.bits as i64 >> layout::TAG_BITS)),
                layout::PAIR_TAG => Type::Pair,
                layout::MUTABLE_PAIR_TAG => Type::MutablePair,
                _ if known.bits & 0xff == layout::CHAR_TAG => Type::Char,
                _ => Type::Special,
            },
        }
    }

    /// What the primitive table says of a result.
    pub fn of_result(result: primitive::Type) -> Type {
        match result {
            primitive::Type::Boolean => Type::Special,
            primitive::Type::Index => Type::Fixnum(Range::NATURALS),
            primitive::Type::Byte => Type::Fixnum(Range::BYTES),
            primitive::Type::Char => Type::Char,
            primitive::Type::Pair => Type::Pair,
            primitive::Type::String => Class::Object(Kind::String).into(),
            primitive::Type::Symbol => Class::Object(Kind::Symbol).into(),
            primitive::Type::Vector => Class::Object(Kind::Vector).into(),
            primitive::Type::Bytevector => Class::Object(Kind::Bytevector).into(),
            _ => Type::Any,
        }
    }

    pub fn class(self) -> Option<Class> {
        Some(match self {
            Type::Any | Type::Special => return None,
            Type::Fixnum(_) => Class::Fixnum,
            Type::Float => Class::Float,
            Type::Char => Class::Char,
            Type::Pair => Class::Pair,
            Type::MutablePair => Class::MutablePair,
            Type::Object(kind, _) => Class::Object(kind),
            Type::Record(_) => Class::Object(Kind::Record),
            Type::Closure(_) => Class::Closure,
        })
    }

    /// Whether a value of this type is of `class`, if that is known.
    pub fn is(self, class: Class) -> Option<bool> {
        (self != Type::Any).then(|| self.class() == Some(class))
    }

    /// The low bits that all values of this type have.
    pub fn tag(self) -> Option<u64> {
        Some(match self {
            Type::Any | Type::Float => return None,
            Type::Fixnum(_) => layout::FIXNUM_TAG,
            Type::Char | Type::Special => layout::IMMEDIATE_TAG,
            Type::Pair => layout::PAIR_TAG,
            Type::MutablePair => layout::MUTABLE_PAIR_TAG,
            Type::Object(..) | Type::Record(_) => layout::OBJECT_TAG,
            Type::Closure(_) => layout::CLOSURE_TAG,
        })
    }

    /// The integers that it may be, if it is a fixnum.
    pub fn range(self) -> Range {
        if let Type::Fixnum(range) = self { range } else { Range::FIXNUMS }
    }

    pub fn lengths(self) -> Range {
        if let Type::Object(_, lengths) = self { lengths } else { Range::LENGTHS }
    }

    pub fn may_be_pointer(self) -> bool {
        !matches!(self, Type::Fixnum(_) | Type::Char | Type::Special)
    }

    /// The type of a value that has either.
    pub fn join(self, other: Type) -> Type {
        match (self, other) {
            _ if self == other => self,
            (Type::Fixnum(left), Type::Fixnum(right)) => Type::Fixnum(left.union(right)),
            _ => self.class().filter(|&class| other.class() == Some(class)).map_or(Type::Any, Type::from),
        }
    }

    pub fn widen(self, other: Type) -> Type {
        match (self, other) {
            (Type::Fixnum(left), Type::Fixnum(right)) => Type::Fixnum(left.widen(right)),
            _ => self.join(other),
        }
    }

    /// The type of a value that has both.
    pub fn meet(self, other: Type) -> Type {
        match (self, other) {
            (Type::Fixnum(left), Type::Fixnum(right)) => Type::Fixnum(left.intersect(right)),
            (Type::Object(kind, left), Type::Object(_, right)) => Type::Object(kind, left.intersect(right)),
            (Type::Any | Type::Closure(None), Type::Closure(_)) | (Type::Object(..), Type::Record(_)) => {
                other
            }
            (Type::Any, _) => other,
            _ => self,
        }
    }
}
