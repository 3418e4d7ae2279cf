//! Classes and cases of characters. ASCII is handled inline, and the rest by the builtins.

use boxwood_frontend::primitive::Primitive;

use super::Builder;
use super::emit::{Blocks, RARELY};
use super::predicates::Outcome;
use crate::ir::{Class, IntegerOp, Op, Range, Test, Value};

const fn between(low: char, high: char) -> Range {
    Range::new(low as i64, high as i64)
}

pub const ASCII: Range = between('\0', '\x7f');
const LOWER: Range = between('a', 'z');
const UPPER: Range = between('A', 'Z');
const DIGITS: Range = between('0', '9');
const BLANKS: [Range; 2] = [between(' ', ' '), between('\t', '\r')];

/// The part of ASCII that a predicate holds of.
pub fn ascii_class(primitive: Primitive) -> Option<&'static [Range]> {
    Some(match primitive {
        Primitive::IsCharAlphabetic => &[LOWER, UPPER],
        Primitive::IsCharLowerCase => &[LOWER],
        Primitive::IsCharUpperCase => &[UPPER],
        Primitive::IsCharNumeric => &[DIGITS],
        Primitive::IsCharWhitespace => &BLANKS,
        _ => return None,
    })
}

impl Builder<'_, '_> {
    fn code_point(&mut self, character: Value) -> Value {
        self.require_class(character, Class::Char);
        self.emit(Op::CharToFixnum, &[character])
    }

    pub(super) fn is_in_class(
        &mut self,
        primitive: Primitive,
        character: Value,
        to: &mut Outcome,
    ) -> Option<()> {
        let code = self.code_point(character);
        for &range in ascii_class(primitive)? {
            self.divert((Test::Within(range), true), &[code], 0.5, &mut to.yes)?;
        }
        self.divert((Test::Within(ASCII), true), &[code], 1.0 - RARELY, &mut to.no)?;
        self.conclude_by_builtin(primitive, &[character], to)
    }

    pub(super) fn change_case(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        let (from, to) = match primitive {
            Primitive::CharUpcase => (LOWER, UPPER),
            Primitive::CharDowncase | Primitive::CharFoldcase => (UPPER, LOWER),
            _ => return None,
        };
        let (code, distance) = (self.code_point(operands[0]), self.graph.fixnum(to.low - from.low));
        let changed = |this: &mut Self, others: &mut Blocks| {
            this.divert((Test::Within(from), false), &[code], 0.5, others)?;
            let changed = this.emit(Op::integer(IntegerOp::Add), &[code, distance]);
            Some(this.emit(Op::FixnumToChar, &[changed]))
        };
        let unchanged = |this: &mut Self, others: &mut Blocks| {
            this.divert((Test::Within(ASCII), false), &[code], RARELY, others).map(|()| operands[0])
        };
        Some(self.either(changed, |this| this.either(unchanged, |this| this.builtin(primitive, operands))))
    }
}
