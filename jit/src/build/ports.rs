//! Reading and writing one byte or ASCII character, through the port's window. All else is the builtin's.

use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout;
use boxwood_runtime::window::Access;

use super::Builder;
use super::characters::ASCII;
use super::emit::{Blocks, RARELY};
use crate::ir::{Class, Op, Place, Range, Test, Value};

impl Builder<'_, '_> {
    pub(super) fn port_primitive(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        use Primitive as P;
        let access = match primitive {
            P::ReadChar | P::PeekChar => Access::TextualInput,
            P::ReadU8 | P::PeekU8 => Access::BinaryInput,
            P::WriteChar | P::Newline => Access::TextualOutput,
            P::WriteU8 => Access::BinaryOutput,
            _ => return None,
        };
        let writes = matches!(access, Access::TextualOutput | Access::BinaryOutput);
        let given = operands.get(primitive.signature().required.len()).copied();
        let port = given.unwrap_or_else(|| {
            let parameter = self.graph.constant(self.request.port_parameter(writes));
            self.load(Place::Setting, &[parameter])
        });
        let no = self.graph.plain(layout::FALSE);
        let through_window = |this: &mut Self, others: &mut Blocks| {
            let outcome = if writes {
                let byte = this.byte_to_write(primitive, operands, others)?;
                this.emit(Op::WriteWindow(access), &[port, byte])
            } else {
                let consumes = matches!(primitive, P::ReadChar | P::ReadU8);
                this.emit(Op::ReadWindow { access, consumes }, &[port])
            };
            this.divert((Test::Same, true), &[outcome, no], RARELY, others).map(|()| outcome)
        };
        let result = self.either(through_window, |this| this.builtin(primitive, operands));
        self.note_effect();
        Some(result)
    }

    fn byte_to_write(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        others: &mut Blocks,
    ) -> Option<Value> {
        let (class, range) = match primitive {
            Primitive::Newline => return Some(self.graph.fixnum(b'\n'.into())),
            Primitive::WriteChar => (Class::Char, ASCII),
            _ => (Class::Fixnum, Range::BYTES),
        };
        self.divert((Test::Is(class), false), &operands[..1], RARELY, others)?;
        let code =
            if class == Class::Char { self.emit(Op::CharToFixnum, &operands[..1]) } else { operands[0] };
        self.divert((Test::Within(range), false), &[code], RARELY, others).map(|()| code)
    }
}
