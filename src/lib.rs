//! A Scheme whose hot code runs as native code and whose mutation is cheap.
//!
//! ```
//! let mut engine = boxwood::Engine::new()?;
//! engine.register("twice", |n: i64| 2 * n)?;
//! engine.evaluate::<()>("(define (total items) (apply + (map twice items)))")?;
//! assert_eq!(engine.call::<i64>("total", (vec![1, 2, 3],))?, 12);
//! # Ok::<(), boxwood::Error>(())
//! ```
//!
//! An [`Engine`] is a sandbox: its programs reach only what they are handed, until a [`Permission`] is given.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod builder;
mod convert;
#[doc(hidden)]
pub mod diff;
mod engine;
mod memory;
mod report;
mod scope;
mod streams;
mod timer;
mod value;

pub use boxwood_frontend::compiler::Text;
pub use boxwood_frontend::source::Location;
#[doc(hidden)]
pub use boxwood_runtime::Outcome;
pub use boxwood_runtime::{
    Backtrace, Call, Collection, Error, ErrorKind, Generations, HeapStatistics, Interrupter, Limit,
    Population, Profile, Run, Statistics,
};
#[doc(hidden)]
pub use boxwood_stepper::{self as stepper, Unsupported};
pub use builder::{Builder, Collector, Permission, Tier, languages};
pub use convert::{Arguments, Callee, FromScheme, Function, IntoScheme, Parameter};
#[doc(hidden)]
pub use engine::interactive;
pub use engine::{Engine, Stage};
pub use report::report;
pub use scope::Scope;
pub use streams::Captured;
pub use value::{Bytes, Opaque, Rest, Symbol, Value};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;

/// The result of anything that an engine is asked to do.
pub type Result<T> = std::result::Result<T, Error>;
