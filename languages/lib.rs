//! The languages besides R7RS. Each has a folder, which holds its reader, macros, builtins, printer,
//! wording and libraries. The frontend and the runtime know them only through [`ALL`].
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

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
