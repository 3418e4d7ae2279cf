//! Checks what the interpreter and the JIT assume about bytecode without checking it themselves.

use super::{
    CLOSURE_REGISTER, Constant, FIRST_ARGUMENT, Instruction, Liveness, Operand, Position, Procedure, Unit,
};

/// Says what is wrong with the unit, if anything.
pub fn verify(unit: &Unit) -> Result<(), String> {
    for (id, procedure) in unit.procedures.iter().enumerate() {
        verify_procedure(procedure, unit).map_err(|fault| format!("procedure {id}: {fault}"))?;
    }
    Ok(())
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault.into()) }
}

fn verify_procedure(procedure: &Procedure, unit: &Unit) -> Result<(), String> {
    let body = &procedure.body;
    require(body.instructions.last().is_some_and(|last| !last.falls_through()), "runs off its end")?;
    require(body.instructions.len() == procedure.spans.len(), "lacks spans")?;
    let mut targets = body.instructions.iter().filter_map(Instruction::target);
    require(targets.all(|target| (target as usize) < body.instructions.len()), "jumps outside")?;
    let capture_count = |id: u32| unit.procedures.get(id as usize).map(|inner| inner.body.capture_count);
    for constant in &procedure.constants {
        if let Constant::Procedure(id) = constant {
            require(capture_count(*id) == Some(0), "has a constant closure with captures")?;
        }
    }

    let liveness = Liveness::new(body);
    let arguments = CLOSURE_REGISTER..FIRST_ARGUMENT + body.parameter_count;
    require(liveness.before(body, 0).iter().all(|r| arguments.contains(&r)), "reads an unset register")?;
    let registers = CLOSURE_REGISTER..body.frame_size;
    for (position, instruction) in (0 as Position..).zip(&body.instructions) {
        let mut in_range = instruction.written().is_none_or(|to| registers.contains(&to));
        instruction.for_operands(|operand| {
            in_range &= match operand {
                Operand::Register(register) => registers.contains(&register),
                Operand::Constant(index) => (index as usize) < procedure.constants.len(),
            }
        });
        let is_sound = match instruction {
            Instruction::Capture { index, .. } => *index < body.capture_count,
            Instruction::Closure { procedure, captures, .. } => {
                capture_count(*procedure) == Some(captures.len() as u32)
            }
            Instruction::Primitive { primitive, operands, .. } => primitive.accepts(operands.len()),
            Instruction::Branch { primitive, operands, target, .. } => {
                primitive.accepts(operands.len()) && *target > position
            }
            Instruction::Jump { target } => {
                *target > position || body.instructions[*target as usize] == Instruction::Loop
            }
            Instruction::Call { frame, operands, .. } => {
                let mut places = operands.iter().zip(frame + CLOSURE_REGISTER..);
                frame + (operands.len() as u32) < body.frame_size
                    && places.all(|(from, to)| !matches!(*from, Operand::Register(register) if register > to))
                    && liveness.across_call(body, position).iter().all(|register| register < *frame)
            }
            _ => true,
        };
        require(in_range && is_sound, "").map_err(|_| format!("{position}: {instruction:?} is malformed"))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bytecode::Body;
    use crate::source::Span;

    fn returning(register: u32) -> Unit {
        let instructions = vec![Instruction::Return { from: Operand::Register(register) }];
        let body = Body { instructions, parameter_count: 1, frame_size: 4, ..Body::default() };
        let (span, spans) = (Span::NOWHERE, vec![Span::NOWHERE]);
        Unit {
            procedures: vec![Procedure {
                origin: None,
                name: None,
                span,
                body,
                spans,
                constants: vec![],
                next_clause: None,
            }],
        }
    }

    #[test]
    fn refuses_a_register_that_was_never_written() {
        assert_eq!(verify(&returning(FIRST_ARGUMENT)), Ok(()));
        assert!(verify(&returning(FIRST_ARGUMENT + 1)).unwrap_err().contains("unset register"));
    }
}
