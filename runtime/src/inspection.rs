//! What a tool needs, beyond [`crate::extension`], to evaluate programs itself on the runtime's values and
//! builtins, and to look into those values.

pub use crate::builtins::procedures::arity_list;
pub use crate::code::{Template, builtin};
pub use crate::fault::Cause;
pub use crate::machine::errors::{
    arity_fault, clauses_fault, error_object, in_primitive, primitive_arity_fault, unbound_fault,
};
pub use crate::printer::{describe, graph, plain_name};

use crate::context::Context;
use crate::machine::Machine;

/// Gives up the stack and the tiers, and with them every safepoint, so that no value moves or is freed.
///
/// # Safety
/// The caller must keep the rules of
/// [`Trusted::new`](crate::extension::Trusted::new), as if all its use of the context were one call: no
/// value or template may be used once the context is dropped.
pub unsafe fn into_context(machine: Machine) -> Context {
    machine.context
}
