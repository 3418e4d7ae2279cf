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

pub(crate) use eval::Environment;
pub use system::{Permissions, System, SystemOptions};

use boxwood_frontend::primitive::Primitive;

use crate::context::Context;
use crate::fault::Result;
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
