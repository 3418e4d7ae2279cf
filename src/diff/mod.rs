//! Differential testing: the engine of `boxwood diff`. It is no part of the embedding API.
//!
//! `generate` makes programs and knows nothing of how they are judged. `compare` judges one, from
//! what `observe` and `oracle` record. `campaign` has `worker` processes judge many, and calls on
//! `shrink` when one fails.

mod campaign;
mod compare;
mod generate;
mod observe;
mod oracle;
mod shrink;
mod tree;
mod worker;

pub use campaign::Campaign;
pub use compare::Comparison;
pub use generate::{Recipe, generate, theme_names};
pub use oracle::Oracle;
