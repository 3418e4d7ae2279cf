//! The two ways in, each of which takes a machine apart to evaluate on its heap.

use boxwood_frontend::compiler::Text;
use boxwood_runtime::extension::Context;
use boxwood_runtime::{Machine, Outcome, inspection};

use crate::{Ending, Plan, Unsupported, reference};

/// Runs `text` as a program in the reference evaluator. The machine must not have run anything.
pub fn run_reference(machine: Machine, text: Text) -> Result<Outcome, Unsupported> {
    reference::run(context_of(machine), text)
}

/// Explains `text` a step at a time. The machine must not have run anything.
pub fn step(machine: Machine, text: Text, plan: Plan) -> Ending {
    crate::run(context_of(machine), text, plan)
}

#[allow(unsafe_code)]
fn context_of(machine: Machine) -> Context {
    // SAFETY: values and templates are held only by locals of the two `run` functions, which own the context
    // and never collect. What leaves them, as steps and outcomes, is text.
    unsafe { inspection::into_context(machine) }
}
