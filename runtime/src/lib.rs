//! Values, the heap, the Scheme stack, the interpreter and the builtins. This crate knows no Cranelift,
//! and no language but R7RS: others build on [`extension`], and tools on [`inspection`].
//!
//! Only the `boxwood` crate is a stable API. This one may change in any release.

mod backtrace;
mod builtins;
mod code;
mod context;
mod datum;
mod environment;
mod error;
mod error_object;
pub mod extension;
mod fault;
mod heap;
pub mod inspection;
mod language;
pub mod layout;
mod libraries;
mod machine;
pub mod native;
mod number;
mod outcome;
mod ports;
mod printer;
mod problem;
mod profile;
mod raising;
pub mod registers;
mod value;
pub mod window;

pub use backtrace::{Backtrace, Call, Run};
pub use builtins::{Permissions, SystemOptions};
pub use error::{Error, ErrorKind};
pub use fault::Limit;
pub use heap::{Collection, Generations, Handle, HeapOptions, HeapStatistics, Population};
pub use libraries::LIBRARIES;
pub use machine::{
    Access, Data, HELPERS, HostFunction, Interrupter, Machine, Options, Statistics, Thresholds, View,
};
pub use outcome::Outcome;
pub use profile::Profile;
