//! The two ways in, each of which takes a machine apart to evaluate on its heap.

use boxwood_frontend::compiler::Text;
use boxwood_runtime::inspection::evaluation::Evaluation;
use boxwood_runtime::{Machine, Outcome};

use crate::{Ending, Plan, Unsupported, reference};

/// Runs `text` as a program in the reference evaluator. The machine must not have run anything.
pub fn run_reference(machine: Machine, text: Text) -> Result<Outcome, Unsupported> {
    reference::run(evaluation_of(machine), text)
}

/// Explains `text` a step at a time. The machine must not have run anything.
pub fn step(machine: Machine, text: Text, plan: Plan) -> Ending {
    crate::run(evaluation_of(machine), text, plan)
}

#[allow(unsafe_code)]
fn evaluation_of(machine: Machine) -> Evaluation {
    // SAFETY: values are held only by locals of the two `run` functions, which own the evaluation, and
    // what leaves them, as steps and outcomes, is text. Only `reference` calls builtins, and only with the
    // operands that the expanded program computes.
    unsafe { Evaluation::new(machine) }
}
