//! Any text, in any language, is refused or compiled to bytecode, with the verifiers content after every pass.

#![no_main]

use std::cell::Cell;

use boxwood_frontend::compiler::{Compiler, Text};
use boxwood_frontend::expand::FileAccess;
use libfuzzer_sys::fuzz_target;

/// Cuts a macro that never ends short of the expander's own limit, which takes a second to reach.
const MOST_POLLS: u32 = 4;

fuzz_target!(|text: &str| {
    // The text itself chooses the configuration, so that a saved input is still a program.
    let (optimise, is_interactive) = (!text.starts_with(' '), text.ends_with(' '));
    let mut compiler = Compiler::new(&boxwood_runtime::LIBRARIES, Vec::new(), optimise);
    compiler.expander.set_languages(boxwood_languages::ALL.families());
    compiler.expander.set_file_access(FileAccess { libraries: false, includes: false });
    let environment = is_interactive.then(|| {
        compiler.expander.interaction_environment(&mut compiler.tables).expect("the built-in libraries load")
    });
    let polls = Cell::new(0);
    compiler.expander.set_interrupt_check(Box::new(move || polls.replace(polls.get() + 1) >= MOST_POLLS));
    let program = compiler.expand(Text::new("input", text), environment);
    if let Err(error) = program.and_then(|program| compiler.compile(program)) {
        assert!(!error.message.is_empty());
        compiler.tables.sources.locate(error.span);
    }
});
