//! What `--emit` shows. After a deliberate change, `INSTA_UPDATE=always cargo test emit` stores the new text.

use crate::command::run;

fn emit(stage: &str, source: &str) -> String {
    run(&["--emit", stage], source).success()
}

fn stages(source: &str) -> String {
    let stages = ["expanded", "boxed", "optimized", "bytecode"];
    let listings = stages.map(|stage| format!(";;; {stage}\n{}", emit(stage, source)));
    format!(";;; source\n{source}\n\n{}", listings.join("\n"))
}

#[test]
fn captured_assigned_variable_is_boxed() {
    let source = "(define (counter n) (lambda () (set! n (+ n 1)) n))\n(write counter)";
    assert!(emit("optimized", source).contains("(box "));
    insta::assert_snapshot!(stages(source));
}

#[test]
fn box_that_nothing_captures_is_removed() {
    let source = "(define (sum n)
  (let ((total 0))
    (do ((i 0 (+ i 1))) ((= i n) total)
      (set! total (+ total i)))))
(write sum)";
    assert!(emit("boxed", source).contains("(box "));
    assert!(!emit("optimized", source).contains("(box "));
    insta::assert_snapshot!(stages(source));
}

#[test]
fn box_is_kept_across_an_unknown_call() {
    let source = "(define (visits visit) (let ((n 0)) (visit) (set! n (+ n 1)) n))\n(write visits)";
    assert!(emit("optimized", source).contains("(box "));
    insta::assert_snapshot!(stages(source));
}

#[test]
fn small_procedure_is_inlined() {
    insta::assert_snapshot!(stages("(define (double x) (+ x x))\n(write (+ (double 4) (double (read))))"));
}

#[test]
fn named_let_becomes_a_loop() {
    insta::assert_snapshot!(stages(
        "(define (count items)
  (let next ((items items) (n 0))
    (if (null? items) n (next (cdr items) (+ n 1)))))
(write count)"
    ));
}

#[test]
fn closures_copy_their_free_variables() {
    insta::assert_snapshot!(stages("(write (lambda (a) (lambda (b) (lambda (c) (vector a b c)))))"));
}

#[test]
fn native_listings_show_inline_arithmetic() {
    let source = "(define (product a b) (* a b))\n(write product)";
    let clif = emit("clif", source);
    for fragment in ["; product", "function ", "brif", "mul"] {
        assert!(clif.contains(fragment), "no {fragment} in {clif}");
    }
    let assembly = emit("asm", source);
    for fragment in ["; product", "mul", "ret"] {
        assert!(assembly.contains(fragment), "no {fragment} in {assembly}");
    }
}

#[test]
fn emitting_runs_nothing() {
    for stage in ["expanded", "boxed", "optimized", "bytecode", "ssa", "clif", "asm"] {
        assert!(!emit(stage, "(write (lambda (x) x)) (exit 3)").is_empty(), "{stage}");
    }
}
