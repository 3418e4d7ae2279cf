//! The life of native code: what is compiled, what is discarded, and what is freed.

use crate::command::{Finished, TIERS, run};

fn statistic(finished: &Finished, name: &str) -> u64 {
    let value = finished.errors.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
    value.expect(&finished.errors).parse().unwrap()
}

/// A procedure of about four instructions for each step, and a call of it.
fn long_procedure(steps: usize) -> String {
    let body: String =
        (0..steps).map(|i| format!("(vector-set! v 0 (+ (* 1 (vector-ref v 0)) {i}))")).collect();
    format!("(define (long v) {body} v) (set! long long) (write (long (vector 0)))")
}

#[test]
fn an_assignment_discards_only_the_code_that_read_the_global() {
    let compilations = |assigned: &str| {
        let source = format!(
            "(define read-often 1) (define never-read 1)
             (define (reader) read-often) (define (bystander) 5)
             (define procedures (vector reader bystander))
             (define (call index) (eval `((vector-ref procedures ,index))))
             (write (list (call 0) (call 1)))
             (eval '(set! {assigned} 2))
             (write (list (call 0) (call 1)))"
        );
        let finished = run(&["--tier", "native", "--stats"], &source);
        (statistic(&finished, "procedures compiled"), finished.output)
    };
    let ((untouched, before), (touched, after)) = (compilations("never-read"), compilations("read-often"));
    assert_eq!((before.as_str(), after.as_str()), ("(1 5)(1 5)", "(1 5)(2 5)"));
    assert_eq!(touched, untouched + 1);
}

#[test]
fn code_that_nothing_reaches_is_freed() {
    let source = "(define (made i) (eval `(lambda (x) (list x ,(make-string 500 #\\a) ,i))))
                  (define first (made 0))
                  (do ((i 1 (+ i 1))) ((= i 3000)) ((made i) i))
                  (write (caddr (first 1)))";
    for tier in TIERS {
        assert_eq!(run(&["--tier", tier, "--max-heap", "3M"], source).success(), "0");
    }
}

#[test]
fn a_long_procedure_is_compiled() {
    let finished = run(&["--tier", "native", "--stats"], &long_procedure(4_000));
    assert_eq!(finished.output, "#(7998000)");
    assert_eq!(statistic(&finished, "procedures left interpreted"), 0);
}

#[test]
fn a_procedure_over_budget_is_interpreted_and_reported() {
    let finished = run(&["--tier", "native", "--stats", "--profile"], &long_procedure(21_000));
    assert_eq!(finished.output, "#(220489500)");
    assert_eq!(statistic(&finished, "procedures left interpreted"), 1);
    assert!(finished.errors.contains("long program.scm:1: too large to compile"), "{}", finished.errors);
}

#[test]
fn a_procedure_with_many_live_floats_is_compiled() {
    let products: String =
        (0..900).map(|i| format!("(* (vector-ref y {i}) (vector-ref y {}))", i + 1)).collect();
    let source = format!(
        "(define (rates y) (vector {products}))
         (define y (make-vector 901 1.5))
         (do ((i 0 (+ i 1))) ((= i 100)) (rates y))
         (write (vector-ref (rates y) 899))"
    );
    let finished = run(&["--tier", "native", "--stats"], &source);
    assert_eq!(finished.output, "2.25");
    assert_eq!(statistic(&finished, "procedures left interpreted"), 0);
}
