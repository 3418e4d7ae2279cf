//! What a node can do, and what that does to memory.

use boxwood_frontend::primitive::{Primitive, Purity};
use boxwood_runtime::layout::{Kind, TAG_BITS};
use boxwood_runtime::native::{Structure, TemplateAddress};
use boxwood_runtime::window::Access;

use super::{Block, Class, Graph, Operands, Range, Slot, SwitchId, Test, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // These are in no block's list of instructions.
    /// With its float's bits, if it is one.
    Constant {
        bits: u64,
        float: Option<u64>,
    },
    Parameter,
    FloatParameter,
    /// In frame states: an object that was never made. An exit makes it from the operands.
    Virtual(Structure),
    /// See [`super::Graph::replace`].
    Replaced,
    Removed,

    /// What a register of the first frame holds on entry.
    Argument(Slot),
    /// Exits unless the test gives this answer.
    Guard(Test, bool),
    /// Exits if a safepoint is wanted.
    Poll,
    /// Exits if the native stack is full or a safepoint is wanted.
    CheckStack,
    /// Does nothing, just before a loop. Its exit is there for the guards that move out of the loop.
    EnterLoop {
        may_speculate: bool,
    },

    /// On fixnums. With an exit, it takes that if the result is no fixnum. The signs are the operands'.
    Integer(IntegerOp, [Sign; 2]),
    Float(FloatOp),
    /// With an exit, it takes that if the operand is no float.
    Unbox,
    /// Of a fixnum.
    ToFloat,
    /// Of a float. It exits unless that is a fixnum exactly.
    ToFixnum,
    CharToFixnum,
    FixnumToChar,
    /// The hash code of a word that will not change.
    HashWord,

    /// On *wide* integers: those from 0 to 2^128 - 1, which are unboxed. Only a new [`Structure::Integer`]
    /// makes a word of one. With an exit, it takes that if the result is not wide.
    Wide(WideOp),
    /// Of a wide integer. It exits unless that is a fixnum.
    Narrow,

    /// Of an object with a header.
    Length,
    /// The operands are the object and, for an element, its index. A global takes none.
    Load(Place),
    /// The value follows the operands of a load.
    Store {
        place: Place,
        may_be_pointer: bool,
    },
    /// The operands are the fields. When profiling, it adds its size to the word at `counter`.
    New {
        structure: Structure,
        counter: Option<usize>,
    },
    /// `memq` or `assq` by [`Test::Same`]. It exits on a list that is improper or very long.
    Search {
        is_association: bool,
    },

    /// The length of a list, or `#f` if it is improper or very long.
    CountPairs,

    /// The next byte in a port's window, or `#f` if there is none or it is not such a port.
    ReadWindow {
        access: Access,
        consumes: bool,
    },
    /// Takes a port and a byte. Gives `#f` if the window has no room or it is not such a port.
    WriteWindow(Access),

    /// It exits if the builtin fails.
    Builtin(Builtin),
    /// The operands are the closure and the arguments. The exit's state has the callee's frame.
    Call(Callee),
    /// Follows a call above inlined frames whose links are values. It gives the first slot of the one that the
    /// callee has escaped to, and that is to return the call's result. Zero if the callee has just returned.
    EscapedTo,

    // These end a block.
    Jump(Block),
    Branch {
        test: Test,
        yes: Block,
        no: Block,
    },
    Switch(SwitchId),
    Return,
    TailCall(Callee),
    /// Returns its second operand to the captured frames that are its first.
    Resume,
    Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    pub primitive: Primitive,
    pub address: usize,
    /// As for [`Op::New`].
    pub counter: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Callee {
    pub site: u32,
    pub template: Option<TemplateAddress>,
    /// Whether it is the very code that is being compiled.
    pub is_self: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WideOp {
    /// The less significant word comes first.
    Constant([u64; 2]),
    /// Of any word.
    Widen,
    Add,
    Subtract,
    /// It also exits if an operand has two words.
    Multiply,
    /// It exits unless the divisor is one word, and not zero.
    Remainder,
    And,
    Or,
    Xor,
    // These two shift by 1 to 127 bits.
    ShiftLeft(u8),
    ShiftRight(u8),
}

impl WideOp {
    pub fn may_exit(self) -> bool {
        use WideOp::*;
        !matches!(self, Constant(_) | And | Or | Xor | ShiftRight(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    // The divisor of these four is not zero.
    Quotient,
    FloorQuotient,
    Remainder,
    Modulo,
    Min,
    Max,
    And,
    Or,
    Xor,
    // These two shift by 0 to 63 bits.
    ShiftLeft,
    ShiftRight,
    BitCount,
    BitLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceiling,
    Truncate,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    Unknown,
    Negative,
    NotNegative,
    Positive,
}

/// A class of memory. A store changes only what loads of an overlapping place give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Car,
    Cdr,
    MutableCar,
    MutableCdr,
    Box,
    /// With the record's type, if that is known.
    Field(u32, Option<u64>),
    /// It changes only while its closure is being made.
    Capture(u32, TemplateAddress),
    /// The value of a parameter object.
    Setting,
    Element(Kind),
    /// The word at this address.
    Global(usize),
}

impl Place {
    pub fn overlaps(self, other: Place) -> bool {
        match (self, other) {
            (Place::Field(left, None), Place::Field(right, _))
            | (Place::Field(left, _), Place::Field(right, None)) => left == right,
            _ => self == other,
        }
    }

    /// Whether a builtin or a call may change it.
    pub fn is_mutable(self) -> bool {
        !matches!(self, Place::Capture(..))
    }

    /// Which of the fields of a `structure` it is. An element's is given by an operand.
    pub fn field_of(self, structure: Structure) -> Option<usize> {
        match (self, structure) {
            (Place::Car, Structure::Pair) | (Place::MutableCar, Structure::MutablePair) => Some(0),
            (Place::Cdr, Structure::Pair) | (Place::MutableCdr, Structure::MutablePair) => Some(1),
            (Place::Box, Structure::Object(Kind::Box)) => Some(0),
            (Place::Field(index, _), Structure::Object(_)) => Some(index as usize),
            (Place::Capture(index, own), Structure::Closure(template)) if own == template => {
                Some(index as usize)
            }
            _ => None,
        }
    }
}

impl Graph {
    /// The place of field number `index` of the new object `object`, and the operands that a load of it takes.
    pub fn field_address(&mut self, object: Value, index: usize) -> (Place, Operands) {
        let Op::New { structure, .. } = self[object].op else { unreachable!("it is an allocation") };
        let place = match (structure, self[object].ty) {
            (Structure::Pair, _) => [Place::Car, Place::Cdr][index],
            (Structure::MutablePair, _) => [Place::MutableCar, Place::MutableCdr][index],
            (Structure::Closure(template), _) => Place::Capture(index as u32, template),
            (Structure::Object(Kind::Box), _) => Place::Box,
            (Structure::Object(Kind::Vector), _) => {
                return (Place::Element(Kind::Vector), [object, self.fixnum(index as i64)][..].into());
            }
            (_, Type::Record(record_type)) => Place::Field(index as u32, Some(record_type)),
            _ => Place::Field(index as u32, None),
        };
        (place, [object][..].into())
    }

    /// Whether `value` is an allocation that can be the same as no earlier value.
    pub fn is_always_new(&self, value: Value) -> bool {
        matches!(self[value].op, Op::New { structure, .. } if structure.is_always_new())
    }

    /// Whether a store may change what a load gives. Each comes with the operands that say where it goes.
    pub fn may_alias(&self, (stored, to): (Place, &[Value]), (loaded, from): (Place, &[Value])) -> bool {
        let is_identified = |value: Value| self.bits(value).is_some() || self.is_always_new(value);
        let differ = |(&left, &right): (&Value, &Value)| {
            let (left, right) = (self.resolve(left), self.resolve(right));
            left != right && is_identified(left) && is_identified(right)
        };
        stored.overlaps(loaded) && !to.iter().zip(from).any(differ)
    }
}

impl Op {
    pub fn integer(op: IntegerOp) -> Op {
        Op::Integer(op, [Sign::Unknown; 2])
    }

    /// What is known of the result from the number of operands, and the first if that is a constant.
    pub(super) fn result_type(self, count: usize, first: Option<u64>) -> Type {
        match self {
            Op::Integer(..) | Op::ToFixnum | Op::EscapedTo => Type::FIXNUM,
            Op::Float(_) | Op::Unbox | Op::ToFloat | Op::FloatParameter => Type::Float,
            Op::CharToFixnum => Type::Fixnum(Range::CODE_POINTS),
            Op::HashWord | Op::Narrow => Type::Fixnum(Range::NATURALS),
            Op::Length => Type::Fixnum(Range::LENGTHS),
            Op::FixnumToChar | Op::Load(Place::Element(Kind::String)) => Type::Char,
            Op::Load(Place::Element(Kind::Bytevector)) => Type::Fixnum(Range::BYTES),
            Op::Builtin(builtin) => Type::of_result(builtin.primitive.signature().result),
            Op::New { structure, .. } | Op::Virtual(structure) => match (structure, first) {
                (Structure::Pair, _) => Type::Pair,
                (Structure::MutablePair, _) => Type::MutablePair,
                (Structure::Closure(template), _) => Type::Closure(Some(template)),
                (Structure::Callers | Structure::Integer, _) => Type::Any,
                (Structure::Object(Kind::Record), Some(record_type)) => Type::Record(record_type),
                (Structure::Object(kind), _) => Type::Object(kind, Range::only(count as i64)),
            },
            _ => Type::Any,
        }
    }

    /// Whether its result depends on its operands alone.
    pub fn is_pure(self) -> bool {
        use Op::*;
        matches!(
            self,
            Integer(..) | Float(_) | Unbox | ToFloat | ToFixnum | CharToFixnum | FixnumToChar | Length
        )
    }

    /// Whether it may store to any mutable place.
    pub fn clobbers_memory(self) -> bool {
        match self {
            Op::Builtin(builtin) => builtin.primitive.signature().purity == Purity::Writes,
            _ => matches!(self, Op::Call(_)),
        }
    }

    /// Whether it takes room in the nursery, and so may start with a minor collection.
    pub fn allocates(self) -> bool {
        match self {
            Op::Builtin(builtin) => Type::of_result(builtin.primitive.signature().result).may_be_pointer(),
            _ => matches!(self, Op::New { .. }),
        }
    }

    /// The class that operand number `index` must be known to have.
    pub fn needs(self, index: usize) -> Option<Class> {
        match (self, index) {
            (Op::Guard(test, _), _) => test.needs(index),
            (Op::Integer(..) | Op::ToFloat | Op::FixnumToChar, _) => Some(Class::Fixnum),
            (Op::Float(_) | Op::ToFixnum, _) => Some(Class::Float),
            (Op::CharToFixnum, _) => Some(Class::Char),
            (Op::Load(Place::Car | Place::Cdr), _) => Some(Class::Pair),
            (Op::Load(Place::MutableCar | Place::MutableCdr), _) => Some(Class::MutablePair),
            (Op::Load(Place::Box), _) => Some(Class::Object(Kind::Box)),
            (Op::Load(Place::Element(kind)), 0) => Some(Class::Object(kind)),
            (Op::Load(Place::Element(_)), _) => Some(Class::Fixnum),
            _ => None,
        }
    }
}

impl Sign {
    pub fn of(range: Range) -> Sign {
        match range {
            Range { low: 1.., .. } => Sign::Positive,
            Range { low: 0, .. } => Sign::NotNegative,
            Range { high: ..0, .. } => Sign::Negative,
            _ => Sign::Unknown,
        }
    }

    pub fn is_natural(self) -> bool {
        matches!(self, Sign::NotNegative | Sign::Positive)
    }
}

impl IntegerOp {
    pub fn divides(self) -> bool {
        use IntegerOp::*;
        matches!(self, Quotient | FloorQuotient | Remainder | Modulo)
    }

    /// The fixnums that the result may be, and whether it is sure to be a fixnum.
    pub fn range(self, left: Range, right: Range) -> (Range, bool) {
        use IntegerOp::*;
        let corners = |combine: fn(i128, i128) -> i128, right: Range| {
            let pairs = [left.low, left.high].map(|a| [right.low, right.high].map(|b| (a, b)));
            Range::around(pairs.map(|row| row.map(|(a, b)| combine(a.into(), b.into()))).as_flattened())
        };
        let counts = Range::new(right.low.clamp(0, 63), right.high.clamp(0, 63));
        let below_divisor = (right.reach() - 1).max(0);
        let range = match self {
            Add => return corners(|a, b| a + b, right),
            Subtract => return corners(|a, b| a - b, right),
            Multiply => return corners(|a, b| a * b, right),
            ShiftLeft => return corners(|a, count| a << count, counts),
            ShiftRight => return corners(|a, count| a >> count, counts),
            Quotient if right.low > 0 => return corners(|a, b| a / b, right),
            FloorQuotient if right.low > 0 => return corners(i128::div_euclid, right),
            Quotient | FloorQuotient if left.low >= 0 && right.low >= 0 => Range::new(0, left.high),
            Quotient | FloorQuotient => return Range::around(&[-left.reach(), left.reach()].map(i128::from)),
            Remainder => Range::new(left.low.clamp(-below_divisor, 0), left.high.clamp(0, below_divisor)),
            Modulo => Range::new(if right.low < 0 { -below_divisor } else { 0 }, below_divisor),
            Min => Range::new(left.low.min(right.low), left.high.min(right.high)),
            Max => Range::new(left.low.max(right.low), left.high.max(right.high)),
            And if left.low >= 0 && right.low >= 0 => Range::new(0, left.high.min(right.high)),
            And if left.low >= 0 || right.low >= 0 => {
                Range::new(0, if left.low >= 0 { left } else { right }.high)
            }
            And | Or | Xor => whole_bits(left.union(right)),
            BitCount | BitLength => Range::new(0, (u64::BITS - TAG_BITS).into()),
        };
        (range, true)
    }
}

/// The least range from `-2^n` or 0 to `2^n - 1` around `range`. Bit operations stay within such a range.
fn whole_bits(range: Range) -> Range {
    let power = (range.high.max(-range.low - 1).max(0) as u64 + 1).next_power_of_two() as i64;
    Range::new(if range.low < 0 { -power } else { 0 }, power - 1)
}
