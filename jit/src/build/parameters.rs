//! What `parameterize` does to a parameter. One that holds a port is left to the builtins, which check it.

use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout;

use super::Builder;
use super::emit::{Blocks, RARELY};
use super::predicates::Outcome;
use crate::ir::{Class, Place, Test, Value};

impl Builder<'_, '_> {
    fn divert_unless_parameter(&mut self, value: Value, others: &mut Blocks) -> Option<()> {
        let template = self.request.parameter_template();
        self.divert((Test::Is(Class::Closure), false), &[value], RARELY, others)?;
        self.divert((Test::HasTemplate(template), false), &[value], RARELY, others)
    }

    pub(super) fn is_parameter(&mut self, value: Value, to: &mut Outcome) -> Option<()> {
        let mut others = Blocks::new();
        self.divert_unless_parameter(value, &mut others);
        to.yes.extend(self.block.take());
        self.gather(&others)?;
        self.conclude_by_builtin(Primitive::IsParameter, &[value], to)
    }

    pub(super) fn parameter_primitive(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        if !matches!(primitive, Primitive::ParameterConverter | Primitive::SetParameter) {
            return None;
        }
        let inline = |this: &mut Self, others: &mut Blocks| {
            this.divert_unless_parameter(operands[0], others)?;
            if primitive == Primitive::ParameterConverter {
                let converter = Place::Capture(1, this.request.parameter_template());
                return Some(this.load(converter, operands));
            }
            this.store(Place::Setting, operands);
            Some(this.graph.plain(layout::UNSPECIFIED))
        };
        Some(self.either(inline, |this| this.builtin(primitive, operands)))
    }
}
