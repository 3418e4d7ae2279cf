//! From the evaluator's transitions to steps.
//!
//! `trace` follows the evaluator through the user's expressions, `rules` words what happens to each, and
//! `history` gives out the steps.

pub mod history;
pub mod rules;
pub mod trace;
