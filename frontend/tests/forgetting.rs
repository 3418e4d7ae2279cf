//! The compiler does not grow with the number of texts that it is given, and keeps the places still in use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use boxwood_frontend::bytecode::Unit;
use boxwood_frontend::compiler::{Compiler, Text};
use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::EnvironmentId;
use boxwood_frontend::ir;
use boxwood_frontend::reader::read_source;
use boxwood_frontend::source::{SourceError, Span};

/// Counts the bytes in use, so that no table can be overlooked.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

thread_local! {
    static BYTES: Cell<isize> = const { Cell::new(0) };
}

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.set(BYTES.get() + layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.set(BYTES.get() - layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

struct Repl {
    compiler: Compiler,
    top: EnvironmentId,
}

impl Repl {
    fn new() -> Repl {
        let mut compiler = Compiler::new(&boxwood_runtime::LIBRARIES, Vec::new(), true);
        compiler.keep_definitions();
        let top = compiler.expander.global_environment(&mut compiler.tables).unwrap();
        Repl { compiler, top }
    }

    fn compile(&mut self, name: &str, text: &str) -> Result<Unit, SourceError> {
        let program = self.compiler.expand(Text::new(name, text), Some(self.top))?;
        self.compiler.compile(program)
    }

    fn environment(&mut self, import_sets: &str) -> Result<EnvironmentId, SourceError> {
        let sets = read_source(import_sets, Span::NOWHERE.source, false).unwrap();
        self.compiler.expander.environment(&mut self.compiler.tables, sets)
    }

    /// Compiles enough for several collections.
    fn churn(&mut self) {
        for _ in 0..2000 {
            self.compile("other", "(lambda (other) (lambda () other))").unwrap();
        }
    }

    /// The procedures and places that the instructions of `unit` stand for.
    fn places(&self, unit: &Unit) -> Vec<String> {
        let (sources, mut places) = (&self.compiler.tables.sources, Vec::new());
        for &span in unit.procedures.iter().flat_map(|procedure| &procedure.spans) {
            sources.calls_at(span, |call| {
                let name = call.procedure.map_or("top", |(name, _)| name);
                places.extend(sources.locate(call.place).map(|place| format!("{name} {place}")));
            });
        }
        places
    }
}

/// Checks that later turns of `step` need no more memory than the first ones, give or take 8 bytes each.
#[track_caller]
fn stays_level(mut step: impl FnMut(&mut Repl, usize)) {
    let mut repl = Repl::new();
    let mut peak = |turns: std::ops::Range<usize>| {
        let bytes = turns.map(|turn| {
            step(&mut repl, turn);
            BYTES.get()
        });
        bytes.max().unwrap()
    };
    let (early, late) = (peak(0..4000), peak(4000..12_000));
    assert!(late - early < 8 * 8000, "from {early} bytes to {late}");
}

/// In `text`, `@` stands for the number of the turn.
#[track_caller]
fn is_forgotten(text: &str, compiles: bool) {
    stays_level(|repl, turn| {
        assert_eq!(repl.compile("text", &text.replace('@', &turn.to_string())).is_ok(), compiles);
    });
}

#[test]
fn expressions() {
    is_forgotten(
        r#"(lambda (x@) (let-values (((a b) (x@ "@" '(s@)))) (let ((f (lambda () a))) (f) (f))))"#,
        true,
    );
}

#[test]
fn redefinitions() {
    is_forgotten("(define (f x) (+ x @)) (define-values (a b) (f 1))", true);
    is_forgotten("(define-syntax m (syntax-rules () ((_ x) (let ((y x)) \"@\")))) (m 1)", true);
}

#[test]
fn imports_and_the_forms_after_a_load() {
    is_forgotten("(import (only (scheme base) car)) (load \"file\") (lambda (x) @)", true);
}

#[test]
fn failures() {
    is_forgotten("(lambda (a b) (let ((x \"@\")) unbound@ (if)))", false);
    is_forgotten("(define-record-type r (make) is?) (define name@ 1) (if)", false);
    is_forgotten("(define-library (broken) (import (scheme base)) (begin (define (f x) (if))))", false);
    is_forgotten("(unclosed @", false);
}

#[test]
fn environments() {
    stays_level(|repl, turn| {
        let environment = repl.environment(&format!("(prefix (scheme cxr) p{turn})")).unwrap();
        repl.compiler.expander.hold_environment(environment);
        repl.environment("(scheme base) (no such library)").unwrap_err();
    });
}

#[test]
fn a_held_environment_keeps_its_names() {
    let mut repl = Repl::new();
    let kept = repl.environment("(only (scheme base) car)").unwrap();
    let _hold = repl.compiler.expander.hold_environment(kept);
    for turn in 0..100 {
        let other = repl.environment(&format!("(prefix (scheme cxr) p{turn})")).unwrap();
        repl.compiler.expander.hold_environment(other);
    }
    assert_eq!(repl.compiler.expander.bound_names(kept), ["car"]);
}

#[test]
fn places_last_as_long_as_their_hold() {
    let mut repl = Repl::new();
    let text = "(define (outer x)\n (define (inner y) (car y))\n (cons (inner x) (inner (cdr x))))";
    let unit = repl.compile("mine", &format!("(lambda () {text} outer)")).unwrap();
    let (hold, places) = (unit.hold_sources(&repl.compiler.tables.sources), repl.places(&unit));
    assert!(places.contains(&"inner mine:2:20".into()), "{places:?}");
    repl.churn();
    assert_eq!(repl.places(&unit), places);
    drop(hold);
    repl.churn();
    assert_eq!(repl.places(&unit), [""; 0]);
}

#[test]
fn a_library_procedure_is_inlined_long_after_its_unit_has_gone() {
    let mut repl = Repl::new();
    let library = "(define-library (l) (import (scheme base)) (export f) (begin\n(define (f x) (car x))))";
    repl.compile("library", &format!("{library} (import (l))")).unwrap();
    repl.churn();
    let unit = repl.compile("user", "(lambda (y) (f y))").unwrap();
    assert!(repl.places(&unit).contains(&"f library:2:15".into()));
}

#[test]
fn a_kept_definition_keeps_its_variables_and_places() {
    let mut repl = Repl::new();
    repl.compile("mine", "(define (f x) (let ((y x)) (set! y 1) y))").unwrap();
    repl.churn();
    let global = repl.compiler.expander.defined_global(repl.top, &Symbol::new("f")).unwrap();
    let definition = repl.compiler.kept_definition(global).unwrap();
    let shown = ir::print(&definition, &repl.compiler.tables);
    assert!(shown.contains("(let ((y x))") && shown.contains("(set! y 1)"), "{shown}");
    assert_eq!(repl.compiler.tables.sources.locate(definition.forms[0].span).unwrap().file, "mine");
}
