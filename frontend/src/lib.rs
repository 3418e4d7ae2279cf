//! Text to bytecode. This crate knows no heap, no Cranelift, and no language but R7RS.
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

#![forbid(unsafe_code)]

pub mod attribute;
pub mod bytecode;
pub mod compiler;
pub mod datum;
pub mod expand;
pub mod ir;
pub mod languages;
pub mod number;
pub mod passes;
pub mod primitive;
pub mod reader;
pub mod recursion;
pub mod source;
mod weak_list;
