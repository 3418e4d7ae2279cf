//! The primitives that are written in Rust.

pub mod arguments;
mod boxes;
mod bytevectors;
mod char_classes;
mod characters;
mod collector;
mod control;
pub mod equivalence;
mod errors;
mod eval;
mod hashing;
pub mod io;
mod lists;
mod mutable_pairs;
pub mod numbers;
pub mod polling;
pub mod procedures;
pub mod records;
mod strings;
mod symbols;
mod system;
mod to_datum;
mod vectors;

pub use system::{Permissions, System, SystemOptions};

use std::sync::LazyLock;

use boxwood_frontend::primitive::Primitive;

use crate::context::Context;
use crate::fault::Result;
use crate::language::Trusted;
use crate::value::Value;

/// Gets as many arguments as its row of the primitive table allows, and checks their types itself.
pub type Builtin = fn(&mut Context, &[Value]) -> Result<Value>;

/// One module's share of the primitives.
pub type Table = &'static [(Primitive, Builtin)];

pub const TABLES: &[Table] = &[
    numbers::TABLE,
    equivalence::TABLE,
    lists::TABLE,
    mutable_pairs::TABLE,
    hashing::TABLE,
    collector::TABLE,
    symbols::TABLE,
    characters::TABLE,
    char_classes::TABLE,
    strings::TABLE,
    vectors::TABLE,
    bytevectors::TABLE,
    boxes::TABLE,
    errors::TABLE,
    io::TABLE,
    io::input::TABLE,
    io::output::TABLE,
    system::TABLE,
    control::TABLE,
    eval::TABLE,
    records::TABLE,
    procedures::TABLE,
];

/// The Rust function behind `primitive`. Those that need the Scheme stack have none.
pub fn builtin(primitive: Primitive) -> Option<Builtin> {
    static BUILTINS: LazyLock<Vec<Option<Builtin>>> = LazyLock::new(|| {
        let mut all = vec![None; Primitive::ALL.len()];
        for &(primitive, builtin) in TABLES.iter().copied().flatten() {
            let row = primitive.row().expect("the tables hold no primitive of a language");
            debug_assert!(all[row].is_none(), "{primitive:?} is implemented twice");
            all[row] = Some(builtin);
        }
        all
    });
    match primitive {
        Primitive::Language(own) => {
            own.builtin.downcast_ref::<Trusted<Builtin>>().map(|builtin| *builtin.get())
        }
        _ => BUILTINS[primitive.row()?],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_primitives_that_use_the_stack_lack_a_builtin() {
        let lacking: Vec<_> = Primitive::ALL.iter().copied().filter(|&p| builtin(p).is_none()).collect();
        assert_eq!(lacking, [Primitive::Apply, Primitive::CaptureFrames, Primitive::ResumeFrames]);
    }
}
