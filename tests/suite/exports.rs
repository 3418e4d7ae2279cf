//! Every name that a built-in library exports is used by a test program.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use boxwood_frontend::datum::{Datum, DatumKind, Symbol};
use boxwood_frontend::expand::Expander;
use boxwood_frontend::ir::Tables;
use boxwood_frontend::reader::read_source;
use boxwood_frontend::source::SourceId;
use boxwood_runtime::LIBRARIES;

use crate::command::in_repository;

/// The libraries under `scheme` that a program with no `import` sees.
const R7RS_SMALL: &str =
    "base case-lambda char complex cxr eval file inexact lazy load process-context r5rs read repl time write";

#[derive(Default)]
struct Program {
    /// Each list inside an `import` form, as it is written. The names of libraries are among them.
    imports: BTreeSet<String>,
    symbols: BTreeSet<Symbol>,
}

#[test]
fn every_exported_name_is_in_a_test() {
    let mut programs = Vec::new();
    read_programs(&in_repository("tests"), &mut programs);

    let mut faults = Vec::new();
    for (exports, aliases) in libraries_by_exports() {
        let mut tests = Vec::new();
        for library in &aliases {
            let name = format!("({})", library.join(" "));
            let count = tests.len();
            tests.extend(programs.iter().filter(|test| is_implicit(library) || test.imports.contains(&name)));
            if tests.len() == count {
                faults.push(format!("no test imports {name}"));
            }
        }
        let is_untested = |name: &&Symbol| !tests.iter().any(|test| test.symbols.contains(name));
        let untested: Vec<&str> = exports.iter().filter(is_untested).map(Symbol::as_str).collect();
        if !untested.is_empty() {
            faults.push(format!("no test of ({}) uses {}", aliases[0].join(" "), untested.join(" ")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_sweep_times_every_procedure_and_form_of_its_libraries() {
    // These end the program, or are no expressions.
    const UNTIMED: &str = "exit emergency-exit include include-ci syntax-error";
    let mut programs = Vec::new();
    read_programs(&in_repository("benches/sweep"), &mut programs);
    let is_swept = |library: &&[&str]| {
        matches!(library, ["srfi", "1" | "69" | "133" | "151"])
            || library[0] == "scheme" && is_implicit(library)
    };
    let libraries = libraries_by_exports().into_iter().filter(|(_, aliases)| aliases.iter().any(is_swept));
    let mut missing: BTreeSet<Symbol> = libraries.flat_map(|(exports, _)| exports).collect();
    missing.retain(|name| programs.iter().all(|program| !program.symbols.contains(name)));
    assert_eq!(missing, UNTIMED.split(' ').map(Symbol::new).collect());
}

/// The libraries for Scheme programs. Those that export the same names are aliases, and share their tests.
fn libraries_by_exports() -> BTreeMap<BTreeSet<Symbol>, Vec<&'static [&'static str]>> {
    let (mut expander, mut tables) = (Expander::new(&LIBRARIES, Vec::new()), Tables::default());
    let mut libraries = BTreeMap::<_, Vec<_>>::new();
    for name in LIBRARIES.iter().map(|library| library.name) {
        if matches!(name, ["boxwood"] | ["scheme" | "srfi" | "streams", ..]) {
            let exports = expander.built_in_exports(&mut tables, name).unwrap();
            assert!(!exports.is_empty(), "{name:?} exports nothing");
            libraries.entry(exports.into_iter().collect()).or_default().push(name);
        }
    }
    assert!(!libraries.is_empty());
    libraries
}

fn is_implicit(library: &[&str]) -> bool {
    match library {
        ["scheme", name] => R7RS_SMALL.split(' ').any(|standard| standard == *name),
        _ => library == ["boxwood"],
    }
}

/// Leaves out the programs that are meant to be unreadable.
fn read_programs(folder: &Path, programs: &mut Vec<Program>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            read_programs(&path, programs);
        } else if path.extension() == Some("scm".as_ref())
            && let Ok(text) = fs::read_to_string(&path)
            && let Ok(forms) = read_source(&text, SourceId(0), false)
        {
            let mut program = Program::default();
            forms.iter().for_each(|form| program.add(form, form.to_string().starts_with("(import ")));
            programs.push(program);
        }
    }
}

impl Program {
    fn add(&mut self, datum: &Datum, is_import: bool) {
        match &datum.kind {
            DatumKind::Symbol(symbol) if !is_import => {
                self.symbols.insert(symbol.clone());
            }
            DatumKind::List(items, tail) => {
                if is_import {
                    self.imports.insert(datum.to_string());
                }
                items.iter().chain(tail.as_deref()).for_each(|item| self.add(item, is_import));
            }
            _ => {}
        }
    }
}
