//! What a tool may see of a running program: its [`Value`]s, and through an [`Inspector`] its tables.
//!
//! Nothing in this file or in a `Value` allocates, changes a value or tells how one is laid out. A tool that
//! runs programs itself also needs [`evaluation`], which is the one source of values that point into a heap.

pub mod evaluation;
mod procedure;
mod value;

use boxwood_frontend::compiler::Compiler;

pub use crate::printer::plain_name;
pub use procedure::{Code, Procedure};
pub use value::{Kind, Value};

use crate::context::Context;

/// Reads what surrounds the values of an [`evaluation::Evaluation`].
#[derive(Clone, Copy)]
pub struct Inspector<'a>(&'a Context);

impl<'a> Inspector<'a> {
    /// What expanded the program. It knows the names, the sources and the language.
    pub fn compiler(self) -> &'a Compiler {
        &self.0.compiler
    }

    /// `value` as the program's language prints it, if that has a printer of its own. The text may stop
    /// after `limit` bytes.
    pub fn print(self, value: Value, limit: usize) -> Option<String> {
        let printer = self.0.program_language()?.printer()?;
        (printer.print)(self.0, value.0, limit).ok()
    }
}
