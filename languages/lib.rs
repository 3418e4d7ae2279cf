#![doc = include_str!("README.md")]
#![deny(unsafe_code)]

pub mod racket;
mod registration;
mod rewriting;
mod state;
pub mod student;

use boxwood_runtime::extension::Languages;

/// The one list of languages.
pub static ALL: Languages =
    registration::trusted(&[&racket::RacketFamily, &student::StudentFamily, &state::StateFamily]);
