//! Shows a program on its way to native code.

use boxwood_frontend::passes;
use boxwood_runtime::View;
use boxwood_runtime::native::Listing;

use super::Engine;
use crate::{Result, Text};

/// A form in which a program can be shown on its way to native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// After macro expansion.
    Expanded,
    /// After assignment conversion.
    Boxed,
    /// After inlining, finding loops and removing boxes.
    Optimized,
    /// What the interpreter runs.
    Bytecode,
    /// The optimising compiler's graph, after its passes.
    Ssa,
    /// Cranelift's IR, after its optimisations.
    Clif,
    /// The machine's instructions.
    Asm,
}

impl Stage {
    pub(super) fn view(self) -> View {
        match self {
            Stage::Expanded => View::Tree(passes::Stage::Expanded),
            Stage::Boxed => View::Tree(passes::Stage::Boxed),
            Stage::Optimized => View::Tree(passes::Stage::Optimized),
            Stage::Bytecode => View::Bytecode,
            Stage::Ssa => View::Native(Listing::Ssa),
            Stage::Clif => View::Native(Listing::Clif),
            Stage::Asm => View::Native(Listing::Assembly),
        }
    }
}

impl Engine {
    /// Shows the program `text` at `stage`. Its libraries count as loaded without having run, so this
    /// uses up the engine.
    pub fn emit(mut self, text: Text, stage: Stage) -> Result<String> {
        self.timed(|machine| machine.show(text, stage.view()))
    }
}
