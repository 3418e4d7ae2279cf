//! What each part of the optimising compiler makes of a small procedure, so that a lost optimisation fails a test.
//!
//! After a deliberate change, `INSTA_UPDATE=always cargo test passes` stores the new text.

use std::fs::File;

use crate::command::Folder;

/// The graph of the procedure `subject`, once `call` has run for fifty values of `i`. That is too few to
/// compile anything, so the feedback does not depend on the compiler's thread.
fn graph(definitions: &str, call: &str) -> String {
    // The frontend must not inline it, or the feedback would go to the copy.
    let call = call.replace("subject", "(vector-ref (vector subject) (* 0 i))");
    let warm_up = format!("(do ((i 0 (+ i 1))) ((= i 50)) {call})");
    let folder = Folder::new();
    folder.write("input", format!("{definitions}\n{warm_up}\n,emit ssa subject\n"));
    let input = File::open(folder.path("input")).unwrap();
    folder.run(folder.command(&[]).stdin(input)).success()
}

/// How many instructions contain `text`. Frame states are left out.
fn count(graph: &str, text: &str) -> usize {
    graph.lines().filter(|line| !line.trim_start().starts_with(';') && line.contains(text)).count()
}

/// The part from the first loop's header on.
fn in_loop(graph: &str) -> &str {
    &graph[graph.find("\nb1(").expect(graph)..]
}

#[test]
fn a_global_procedure_and_its_argument_are_inlined() {
    let definitions = "(define (twice f x) (f (f x)))
                       (define (next n) (+ n 1))
                       (define (subject x) (twice next x))";
    let graph = graph(definitions, "(subject i)");
    assert_eq!(count(&graph, "call"), 0, "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn each_target_that_a_call_has_met_is_inlined() {
    let definitions = "(define (adder n) (lambda (x) (+ x n)))
                       (define (scaler n) (lambda (x) (* x n)))
                       (define (subject f x) (+ 1 (f x)))";
    let graph = graph(definitions, "(subject (if (odd? i) (adder i) (scaler i)) 3)");
    assert_eq!((count(&graph, "call"), count(&graph, "multiply")), (0, 1), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn recursion_is_inlined_a_few_levels_deep() {
    let graph =
        graph("(define (subject l) (if (null? l) 0 (+ 1 (subject (cdr l)))))", "(subject '(1 2 3 4))");
    assert!(count(&graph, "load cdr") > 1, "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn a_global_is_a_constant_until_it_is_assigned() {
    let definitions = "(define scale 3) (define (subject x) (+ x scale))";
    let (steady, assigned) =
        (graph(definitions, "(subject i)"), graph(definitions, "(set! scale (subject 1))"));
    assert_eq!((count(&steady, "load"), count(&assigned, "load")), (0, 1), "{steady}{assigned}");
    insta::assert_snapshot!(format!("{steady}{assigned}"));
}

#[test]
fn tidy_turns_a_branch_never_taken_into_a_guard() {
    let graph = graph("(define (subject x) (if (symbol? x) (display x) (+ x 1)))", "(subject i)");
    assert_eq!(count(&graph, "if "), 0, "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn checks_that_a_test_has_answered_are_removed() {
    let definitions = "(define (subject v i) (if (and (<= 0 i) (< i (vector-length v))) (vector-ref v i) 0))";
    let graph = graph(definitions, "(subject (vector 1 2 3) (- i 25))");
    assert_eq!((count(&graph, "guard"), count(&graph, "vector?")), (2, 1), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn escape_analysis_makes_no_record_closure_box_or_values() {
    let definitions = "(define-record-type point (point x y) point? (x x) (y y))
                       (define (counter n) (lambda () (set! n (+ n 1)) n))
                       (define (both p) (values (x p) (y p)))
                       (define (subject a) (let-values (((b next) (both (point a (counter a))))) (next) (+ b (next))))";
    let graph = graph(definitions, "(subject i)");
    assert_eq!((count(&graph, "new"), count(&graph, "load"), count(&graph, "call")), (0, 0, 0), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn escape_analysis_makes_an_object_only_where_it_escapes() {
    let graph = graph("(define (subject a) (let ((p (cons a a))) (if (< a 25) (car p) p)))", "(subject i)");
    assert!(graph.find("new").unwrap() > graph.find("if ").unwrap(), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn escape_analysis_carries_an_object_round_a_loop_in_registers() {
    let definitions = "(define (subject n)
                         (let next ((p (cons 0 1))) (if (< (car p) n) (next (cons (cdr p) (+ (car p) (cdr p)))) (car p))))";
    let graph = graph(definitions, "(subject i)");
    assert_eq!(count(&graph, "new"), 0, "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn reuse_keeps_a_load_across_a_store_that_cannot_alias_it() {
    let definitions =
        "(define (subject p q) (let ((a (car p)) (d (cdr p))) (set-cdr! q 0) (vector a d (car p) (cdr p))))";
    let graph = graph(definitions, "(subject (cons 1 2) (cons 3 4))");
    assert_eq!((count(&graph, "load car"), count(&graph, "load cdr")), (1, 2), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn hoist_moves_invariant_loads_and_checks_before_the_loop() {
    let definitions = "(define (subject p n) (do ((i 0 (+ i 1)) (sum 0 (+ sum (car p)))) ((>= i n) sum)))";
    let graph = graph(definitions, "(subject (cons 1 2) 9)");
    assert_eq!((count(&graph, "load car"), count(in_loop(&graph), "load car")), (1, 0), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn counters_need_no_check_of_bounds_or_overflow() {
    let definitions =
        "(define (subject v) (do ((i 0 (+ i 1))) ((= i (vector-length v))) (vector-set! v i 0)))";
    let graph = graph(definitions, "(subject (make-vector 9 1))");
    assert_eq!((count(in_loop(&graph), "guard"), count(in_loop(&graph), "checked")), (0, 0), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn loop_types_are_checked_once() {
    let definitions =
        "(define (subject n sum) (let next ((n n) (sum sum)) (if (> n 0) (next (- n 1) (+ sum n)) sum)))";
    let graph = graph(definitions, "(subject 9 i)");
    assert_eq!(count(in_loop(&graph), "fixnum?"), 0, "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn unbox_keeps_a_loops_floats_in_registers() {
    let definitions = "(define (subject n) (do ((i 0 (+ i 1)) (x 1.0 (* x 1.5))) ((>= i n) x)))";
    let graph = graph(definitions, "(subject 9)");
    assert_eq!((count(&graph, ": unboxed"), count(&graph, "unbox ")), (1, 0), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn narrow_drops_overflow_checks_and_barriers_that_ranges_rule_out() {
    let definitions = "(define (subject p bytes) (set-car! p (* 3 (bytevector-u8-ref bytes 0))))";
    let graph = graph(definitions, "(subject (cons 1 2) (bytevector 7))");
    assert_eq!((count(&graph, "checked"), count(&graph, "barrier")), (0, 0), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn dead_code_is_removed() {
    let definitions = "(define (second a b) b) (define (subject p) (second (car p) (cdr p)))";
    let graph = graph(definitions, "(subject (cons 1 2))");
    assert_eq!((count(&graph, "load car"), count(&graph, "load cdr")), (0, 1), "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn an_early_exit_is_a_jump_and_makes_no_continuation() {
    let definitions = "(define (subject l n)
                         (+ 1 (call/cc (lambda (k) (for-each (lambda (x) (if (> x n) (k x))) l) 0))))";
    let graph = graph(definitions, "(subject '(1 20 40) i)");
    assert_eq!(["call", "new", "resume"].map(|text| count(&graph, text)), [0; 3], "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn apply_and_a_named_consumer_are_plain_calls() {
    let definitions = "(define (add a b) (+ a b))
                       (define (two a) (values a 1))
                       (define (subject l) (call-with-values (lambda () (two (apply add l))) add))";
    let graph = graph(definitions, "(subject (list i 2))");
    assert_eq!(["call", "new", "builtin"].map(|text| count(&graph, text)), [0; 3], "{graph}");
    insta::assert_snapshot!(graph);
}

#[test]
fn a_product_that_is_masked_at_once_is_never_made() {
    let definitions = "(import (srfi 151))
                       (define (subject h) (bitwise-and (+ (* h 6364136223846793005) 1) #xFFFFFFFF))";
    let graph = graph(definitions, "(subject (+ i 1))");
    assert_eq!(["new", "builtin"].map(|text| count(&graph, text)), [0; 2], "{graph}");
    insta::assert_snapshot!(graph);
}
