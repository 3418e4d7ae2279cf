//! The optimising compiler: bytecode and feedback to native code.
//!
//! ```text
//! build -> graph (ir) -> passes -> lower -> Cranelift -> code memory
//! ```
//!
//! Only [`build`] asks the runtime anything, and so runs on the program's thread. The rest can run on any.
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

mod backend;
mod build;
mod compiler;
mod ir;
mod lower;
mod passes;
mod perf_map;
mod stubs;
mod target;

pub use compiler::Jit;
