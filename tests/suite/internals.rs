//! Libraries vouch for the operands of the internal primitives. GC stress checks them all the same.

use std::io;
use std::rc::Rc;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::expand::{BuiltInLibrary, Language};
use boxwood_frontend::languages::Family;
use boxwood_runtime::extension::{Behaviour, Trusted};
use boxwood_runtime::native::NativeCompiler;
use boxwood_runtime::{HeapOptions, Machine, Options, SystemOptions, Thresholds};

/// A language whose library makes the mistakes that no program can.
struct Careless;

const LIBRARY: BuiltInLibrary = BuiltInLibrary {
    name: &["boxwood", "careless"],
    text: b"(define-library (boxwood careless)
              (import (boxwood internal))
              (re-export (scheme base))
              (export third-field set-third-field! contents set-contents!)
              (begin (define (third-field x) (%field x 2))
                     (define (set-third-field! x) (%set-field! x 2 0))
                     (define (contents x) (%unbox x))
                     (define (set-contents! x) (%set-box! x 0))))",
};

impl Family for Careless {
    fn names(&self) -> &'static [&'static str] {
        &["careless"]
    }

    fn language(&self, _: &str) -> Rc<dyn Language> {
        Rc::new(Careless)
    }

    fn libraries(&self) -> &'static [BuiltInLibrary] {
        &[LIBRARY]
    }
}

impl Language for Careless {
    fn name(&self) -> &'static str {
        "careless"
    }

    fn libraries(&self) -> &'static [&'static [&'static str]] {
        &[LIBRARY.name]
    }
}

impl Behaviour for Careless {}

fn machine_under_stress(compiler: Option<Box<dyn NativeCompiler>>) -> Machine {
    let options = Options {
        heap: HeapOptions { stress: true, incremental: false, max_bytes: 64 << 20 },
        max_stack: 1 << 20,
        thresholds: Thresholds::NATIVE,
        optimise: true,
        library_path: Vec::new(),
        system: SystemOptions {
            input: Box::new(io::empty()),
            output: Box::new(io::sink()),
            error: Box::new(io::sink()),
            line_buffered: false,
            arguments: Vec::new(),
            fixed_clock: false,
            permissions: Default::default(),
        },
        // SAFETY: `Careless` has no function that gets a value.
        languages: unsafe { Trusted::new(&[&Careless]) },
        profiles: false,
    };
    Machine::new(options, compiler).unwrap()
}

fn assert_misuse_is_an_error(mut machine: Machine) {
    let mut run = |call: &str, operand: &str| {
        let program = format!("#lang careless\n(define v (vector {operand})) ({call} (vector-ref v 0))");
        machine
            .access()
            .run_program(Text::new("program", program))
            .map(drop)
            .map_err(|error| error.to_string())
    };
    for call in ["third-field", "set-third-field!"] {
        assert_eq!(run(call, "(let () (define-record-type r (r a b) r? (a a) (b b)) (r 1 2))"), Ok(()));
        for operand in ["5", "(cons 1 2)", "(let () (define-record-type r (r) r?) (r))"] {
            assert!(run(call, operand).unwrap_err().contains("no such field"), "{call} of {operand}");
        }
    }
    for call in ["contents", "set-contents!"] {
        assert!(run(call, "5").unwrap_err().contains("no such field"), "{call}");
    }
}

#[test]
fn the_interpreter_checks_tags_and_bounds() {
    assert_misuse_is_an_error(machine_under_stress(None));
}

#[cfg(feature = "jit")]
#[test]
fn native_code_checks_tags_and_bounds() {
    assert_misuse_is_an_error(machine_under_stress(Some(Box::new(boxwood_jit::Jit::new(false).unwrap()))));
}
