//! Arithmetic on inexact complex numbers, as arithmetic on their parts.

use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout::Kind;
use boxwood_runtime::native::{Feedback, Structure};

use super::Builder;
use crate::ir::{Class, FloatOp, Op, Place, Test, Value};

impl Builder<'_, '_> {
    pub(super) fn on_complex(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        use Primitive as P;
        let seen = if primitive == P::MakeRectangular { Feedback::FLOATS } else { Feedback::default() };
        if !self.settings.speculates || self.feedback() != seen.with(Feedback::COMPLEX) {
            return None;
        }
        let parts = match (primitive, operands) {
            (P::RealPart, &[only]) => return Some(self.parts(only)[0]),
            (P::ImagPart, &[only]) => return Some(self.parts(only)[1]),
            (P::MakeRectangular, &[real, imaginary]) => [real, imaginary].map(|part| self.unbox(part)),
            (P::Add | P::Subtract, &[left, right]) => {
                let (left, right) = (self.parts(left), self.parts(right));
                let op = if primitive == P::Add { FloatOp::Add } else { FloatOp::Subtract };
                [0, 1].map(|part| self.emit(Op::Float(op), &[left[part], right[part]]))
            }
            (P::Multiply, &[left, right]) => {
                let ([a, b], [c, d]) = (self.parts(left), self.parts(right));
                let [ac, bd, ad, bc] = [[a, c], [b, d], [a, d], [b, c]]
                    .map(|factors| self.emit(Op::Float(FloatOp::Multiply), &factors));
                [
                    self.emit(Op::Float(FloatOp::Subtract), &[ac, bd]),
                    self.emit(Op::Float(FloatOp::Add), &[ad, bc]),
                ]
            }
            _ => return None,
        };
        Some(self.allocate(Structure::Object(Kind::Complex), &parts))
    }

    fn parts(&mut self, number: Value) -> [Value; 2] {
        self.guess(Test::Is(Class::Object(Kind::Complex)), &[number]);
        [0, 1].map(|index| {
            let part = self.load(Place::Field(index, None), &[number]);
            self.unbox(part)
        })
    }
}
