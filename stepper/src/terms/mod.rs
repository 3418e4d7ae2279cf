//! A state as text.
//!
//! A `term` is an expression to be laid out. `read_back` makes one of the continuation, `values` of a value,
//! and `definitions` of each place that `names` has given a name.

pub mod definitions;
pub mod names;
pub mod read_back;
pub mod term;
pub mod values;
