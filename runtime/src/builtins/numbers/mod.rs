//! The numeric tower.
//!
//! Every number has one form: an integer is a fixnum if it fits, a ratio is in lowest terms with a
//! denominator above 1, and a complex number has two float parts, or two exact parts of which the
//! imaginary one is not zero. Each layer computes on values with the layer below: `bignum`,
//! `integer`, `rational`, then `arithmetic` for any two numbers.

mod arithmetic;
mod bignum;
mod bits;
mod compare;
mod complex;
mod convert;
mod division;
mod inspect;
mod integer;
mod plane;
mod power;
mod rational;
mod rounding;
#[cfg(test)]
mod tests;
mod transcendental;

pub use compare::eqv;
pub use convert::{from_number, to_number};
pub use inspect::is_number;

use std::cmp::Ordering;

use boxwood_frontend::primitive::Primitive;

use super::Table;
use super::arguments::any_index;
use crate::fault::Result;
use crate::heap::Heap;
use crate::value::Value;
use bignum::Logic;
use integer::Toward::{NegativeInfinity, Zero};
use rounding::Rounding;

/// A builtin that needs nothing but the heap.
type Numeric = fn(&Heap, &[Value]) -> Result<Value>;

macro_rules! table {
    ($($primitive:ident => $numeric:expr,)*) => {
        pub const TABLE: Table = &[$((Primitive::$primitive, |context, args| {
            const NUMERIC: Numeric = $numeric;
            NUMERIC(&context.heap, args)
        })),*];

        #[cfg(test)]
        const NUMERICS: &[(Primitive, Numeric)] = &[$((Primitive::$primitive, $numeric)),*];
    };
}

table! {
    IsNumber => |_, args| Ok(is_number(args[0]).into()),
    IsComplex => |_, args| Ok(is_number(args[0]).into()),
    IsReal => |_, args| Ok(inspect::is_real(args[0]).into()),
    IsRational => |_, args| Ok(inspect::is_rational(args[0]).into()),
    IsInteger => |_, args| Ok(inspect::is_integer(args[0]).into()),
    IsExactInteger => |_, args| Ok(inspect::is_exact_integer(args[0]).into()),
    IsExact => |_, args| Ok(inspect::is_exact(inspect::number(args[0])?).into()),
    IsInexact => |_, args| Ok((!inspect::is_exact(inspect::number(args[0])?)).into()),
    IsFinite => |_, args| Ok((!inspect::any_float_part(args[0], |part| !part.is_finite())?).into()),
    IsInfinite => |_, args| Ok(inspect::any_float_part(args[0], f64::is_infinite)?.into()),
    IsNan => |_, args| Ok(inspect::any_float_part(args[0], f64::is_nan)?.into()),
    IsZero => |heap, args| Ok(compare::equal(heap, args[0], Value::ZERO)?.into()),
    IsPositive => |_, args| Ok((compare::sign(args[0])? == Some(Ordering::Greater)).into()),
    IsNegative => |_, args| Ok((compare::sign(args[0])? == Some(Ordering::Less)).into()),
    IsOdd => |_, args| Ok(division::is_odd(args[0])?.into()),
    IsEven => |_, args| Ok((!division::is_odd(args[0])?).into()),
    NumberEqual => |heap, args| compare::all_equal(heap, args),
    Less => |heap, args| compare::ordered(heap, args, Ordering::is_lt),
    Greater => |heap, args| compare::ordered(heap, args, Ordering::is_gt),
    LessOrEqual => |heap, args| compare::ordered(heap, args, Ordering::is_le),
    GreaterOrEqual => |heap, args| compare::ordered(heap, args, Ordering::is_ge),
    Max => |heap, args| compare::extreme(heap, args, Ordering::Greater),
    Min => |heap, args| compare::extreme(heap, args, Ordering::Less),
    Add => |heap, args| arithmetic::sum(heap, args),
    Multiply => |heap, args| arithmetic::product(heap, args),
    Subtract => |heap, args| arithmetic::difference(heap, args),
    Divide => |heap, args| arithmetic::quotient(heap, args),
    Square => |heap, args| arithmetic::multiply(heap, args[0], args[0]),
    Abs => |heap, args| arithmetic::abs(heap, args[0]),
    Floor => |heap, args| rounding::round(heap, args[0], Rounding::Floor),
    Ceiling => |heap, args| rounding::round(heap, args[0], Rounding::Ceiling),
    Truncate => |heap, args| rounding::round(heap, args[0], Rounding::Truncate),
    Round => |heap, args| rounding::round(heap, args[0], Rounding::NearestEven),
    Numerator => |heap, args| Ok(rounding::lowest_terms(heap, args[0])?.0),
    Denominator => |heap, args| Ok(rounding::lowest_terms(heap, args[0])?.1),
    Rationalize => |heap, args| rounding::rationalize(heap, args[0], args[1]),
    Quotient => |heap, args| division::quotient(heap, args[0], args[1], Zero),
    Remainder => |heap, args| division::remainder(heap, args[0], args[1], Zero),
    Modulo => |heap, args| division::remainder(heap, args[0], args[1], NegativeInfinity),
    FloorQuotient => |heap, args| division::quotient(heap, args[0], args[1], NegativeInfinity),
    FloorRemainder => |heap, args| division::remainder(heap, args[0], args[1], NegativeInfinity),
    FloorDivide => |heap, args| division::both(heap, args[0], args[1], NegativeInfinity),
    TruncateQuotient => |heap, args| division::quotient(heap, args[0], args[1], Zero),
    TruncateRemainder => |heap, args| division::remainder(heap, args[0], args[1], Zero),
    TruncateDivide => |heap, args| division::both(heap, args[0], args[1], Zero),
    Gcd => |heap, args| division::gcd(heap, args),
    Lcm => |heap, args| division::lcm(heap, args),
    IsFixnum => |_, args| Ok(args[0].is_fixnum().into()),
    BitwiseAnd => |heap, args| bits::combine(heap, args, Logic::And),
    BitwiseIor => |heap, args| bits::combine(heap, args, Logic::Or),
    BitwiseXor => |heap, args| bits::combine(heap, args, Logic::Xor),
    BitwiseNot => |heap, args| bits::not(heap, args[0]),
    ArithmeticShift => |heap, args| bits::shift(heap, args[0], args[1]),
    BitCount => |heap, args| bits::count(heap, args[0]),
    IntegerLength => |heap, args| bits::length(heap, args[0]),
    IsBitSet => |_, args| Ok(bits::is_set(any_index(args[0])?, args[1])?.into()),
    Exact => |heap, args| convert::exact(heap, args[0]),
    Inexact => |heap, args| convert::inexact(heap, args[0]),
    NumberToString => |heap, args| convert::number_to_string(heap, args[0], args.get(1)),
    StringToNumber => |heap, args| convert::string_to_number(heap, args[0], args.get(1)),
    ExactIntegerSqrt => |heap, args| power::exact_integer_sqrt(heap, args[0]),
    Sqrt => |heap, args| power::sqrt(heap, args[0]),
    Expt => |heap, args| power::expt(heap, args[0], args[1]),
    Exp => |heap, args| transcendental::exp(heap, args[0]),
    Log => |heap, args| transcendental::log(heap, args),
    Sin => |heap, args| transcendental::sin(heap, args[0]),
    Cos => |heap, args| transcendental::cos(heap, args[0]),
    Tan => |heap, args| transcendental::tan(heap, args[0]),
    Asin => |heap, args| transcendental::asin(heap, args[0]),
    Acos => |heap, args| transcendental::acos(heap, args[0]),
    Atan => |heap, args| transcendental::atan(heap, args),
    MakeRectangular => |heap, args| complex::make_rectangular(heap, args[0], args[1]),
    MakePolar => |heap, args| complex::make_polar(heap, args[0], args[1]),
    RealPart => |_, args| Ok(inspect::rectangular_parts(args[0])?.0),
    ImagPart => |_, args| Ok(inspect::rectangular_parts(args[0])?.1),
    Magnitude => |heap, args| complex::magnitude(heap, args[0]),
    Angle => |heap, args| complex::angle(heap, args[0]),
}
