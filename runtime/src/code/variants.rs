//! Clauses that are made at run time, so that native code can call, as it calls any procedure, a
//! primitive that is passed as a value and a procedure with a rest parameter.

use boxwood_frontend::bytecode::{Body, FIRST_ARGUMENT, Instruction, Operand, Procedure};
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;

use super::{AT_THE_CALL, CodeSpace, Template};
use crate::layout::ARITY_ENTRIES;

/// A primitive that is called as a value with so many arguments gets a clause that can be compiled.
pub const OPEN_CODED_COUNTS: std::ops::Range<usize> = 1..4;

/// A larger procedure gains too little from a faster call to be worth copying.
const MOST_COPIED_INSTRUCTIONS: usize = 400;

impl CodeSpace {
    /// The clause of a primitive's template that open-codes it for `count` arguments, made on first use.
    pub fn primitive_clause(
        &mut self,
        template: &'static Template,
        primitive: Primitive,
        count: usize,
    ) -> &'static Template {
        template.clause_for(count).unwrap_or_else(|| {
            let result = FIRST_ARGUMENT + count as u32;
            let operands = (FIRST_ARGUMENT..result).map(Operand::Register).collect();
            let instructions = vec![
                Instruction::Primitive { to: result, primitive, operands },
                Instruction::Return { from: Operand::Register(result) },
            ];
            let spans = vec![AT_THE_CALL; instructions.len()];
            let body = Body {
                instructions,
                parameter_count: count as u32,
                frame_size: result + 1,
                ..Body::default()
            };
            let procedure = Procedure {
                name: None,
                span: Span::NOWHERE,
                origin: None,
                body,
                spans,
                constants: Vec::new(),
                next_clause: None,
            };
            let clause = self.keep(Template::new(procedure));
            template.clauses().last().unwrap_or(template).chain(clause);
            clause
        })
    }

    /// A copy of `clause`, which has a rest parameter, that takes exactly `count` arguments and starts by
    /// making the list. From now on the procedure's calls with so many arguments choose it.
    pub fn rest_variant(&mut self, clause: &'static Template, count: usize) -> Option<&'static Template> {
        if count >= ARITY_ENTRIES - 1 || clause.body.instructions.len() > MOST_COPIED_INSTRUCTIONS {
            return None;
        }
        let (rest, end) = (FIRST_ARGUMENT + clause.required() as u32, FIRST_ARGUMENT + count as u32);
        let operands = (rest..end).map(Operand::Register).collect();
        let mut instructions =
            vec![Instruction::Primitive { to: rest, primitive: Primitive::List, operands }];
        instructions.extend(clause.body.instructions.iter().cloned());
        for instruction in &mut instructions {
            if let Instruction::Branch { target, .. } | Instruction::Jump { target } = instruction {
                *target += 1;
            }
        }
        let frame_size = clause.body.frame_size.max(end + 1);
        let body =
            Body { instructions, parameter_count: count as u32, has_rest: false, frame_size, ..clause.body };
        let spans = clause.spans.iter().take(1).chain(&clause.spans).copied().collect();
        let variant = self.keep(clause.variant(body, spans));
        clause.adopt(variant);
        Some(variant)
    }
}
