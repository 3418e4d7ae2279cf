//! What the Rust code of a language may use: values, the context of a builtin, and the hooks to register.
//!
//! Nothing here makes a [`Context`] or a value that points into a heap. The runtime hands those only to
//! [`Trusted`] code, and values to whoever calls [`Value::into_raw`](crate::inspection::Value::into_raw).

pub use crate::builtins::equivalence::{equal, eqv};
pub use crate::builtins::io::input::read_in_dialect;
pub use crate::builtins::polling::poll_now_and_then;
pub use crate::builtins::records::parent_type;
pub use crate::builtins::{Builtin, arguments};
pub use crate::code::Role;
pub use crate::context::Context;
pub use crate::error_object::ErrorObject;
pub use crate::fault::{Fault, Result};
pub use crate::language::{Behaviour, Counterparts, Equality, Languages, Printer, Trusted};
pub use crate::layout::Kind;
pub use crate::libraries::embedded_libraries;
pub use crate::number::to_number;
pub use crate::ports::{InputPort, OutputPort};
pub use crate::printer::OPAQUE;
pub use crate::problem::{Arities, Counted, FileAction, Position, Problem};
pub use crate::value::{Closure, Object, Value};
