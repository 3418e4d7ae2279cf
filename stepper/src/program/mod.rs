//! What is known before the run.
//!
//! `surface` parses the text, `grammar` says what each part of it is, `index` ties it to the expanded tree,
//! and `mutation` finds which data the program can change.

pub mod grammar;
pub mod index;
pub mod mutation;
pub mod surface;
