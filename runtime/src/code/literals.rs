//! The objects behind the compiler's constants.
//!
//! A literal carries a handle on its object. So the object is a root while the compiler could still put the
//! literal into a unit, and after that only the constants of the units that use it keep it alive.

use boxwood_frontend::ir::{Constant, Literal, Tables};

use crate::datum;
use crate::fault::Result;
use crate::heap::Heap;
use crate::value::Value;

/// Makes the objects of the literals that the compiler has quoted since the last call.
pub fn make_new(heap: &Heap, tables: &Tables) -> Result<()> {
    let mut outcome = Ok(());
    for literal in tables.new_literals.take() {
        outcome = outcome.and(make(heap, &literal));
    }
    outcome
}

fn make(heap: &Heap, literal: &Literal) -> Result<()> {
    let value = datum::to_value(heap, literal.datum());
    // A literal that is refused stops this program. Later ones that share it must still find a value.
    literal.object().get_or_init(|| Box::new(heap.handle(*value.as_ref().unwrap_or(&Value::FALSE))));
    value.map(drop)
}

/// [`make_new`] must have run since `constant` was quoted.
pub fn value_of(heap: &Heap, constant: &Constant) -> Value {
    match constant {
        Constant::Unspecified => Value::UNSPECIFIED,
        Constant::Unassigned => Value::UNASSIGNED,
        Constant::Nil => Value::NIL,
        Constant::Boolean(boolean) => Value::boolean(*boolean),
        Constant::Fixnum(fixnum) => Value::fixnum(*fixnum),
        Constant::Float(bits) => heap.float(f64::from_bits(*bits)),
        Constant::Char(character) => Value::char(*character),
        Constant::Symbol(symbol) => heap.symbol(symbol.as_str()),
        Constant::Literal(literal) => {
            datum::held(heap, &**literal.object().get().expect("literals are made before code is loaded"))
        }
    }
}
