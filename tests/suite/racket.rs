//! `#lang racket` beyond single programs that run: modules, tests, and what is refused beforehand.

use std::fs;

use crate::command::{Finished, Folder, in_repository, run};

const COUNTER: &str = "#lang racket
    (provide (struct-out tally) bump! twice current (contract-out [bump-by! (-> integer? void?)]))
    (displayln \"counter\")
    (struct tally (count) #:mutable #:transparent)
    (define current (tally 0))
    (define (hidden) 'hidden)
    (define (bump-by! n) (set-tally-count! current (+ (tally-count current) n)))
    (define (bump!) (bump-by! 1))
    (define-syntax-rule (twice form) (begin form form (hidden)))
    (module+ main (displayln \"not the main module\"))";

/// Runs the first of `files`.
fn run_files(options: &[&str], files: &[(&str, &str)]) -> Finished {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder.run(&mut folder.command(&[options, &[files[0].0]].concat()))
}

#[test]
fn required_files_run_once_and_first() {
    let main = "#lang racket
        (displayln \"main\")
        (require \"parts/counter.rkt\" (rename-in \"parts/user.rkt\" [use! touch!]))
        (struct named tally (name) #:transparent)
        (touch!)
        (twice (bump!))
        (match current [(tally count) (named count 'sum)])
        (with-handlers ([exn:fail:contract? (λ (e) 'refused)]) (bump-by! 0.5))";
    let user = "#lang racket/base
        (require \"counter.rkt\") (provide (all-defined-out)) (define (use!) (bump-by! 10))";
    let files = [("main.rkt", main), ("parts/counter.rkt", COUNTER), ("parts/user.rkt", user)];
    for options in [&[][..], &["--tier", "native"]] {
        assert_eq!(
            run_files(options, &files).success(),
            "counter\nmain\n'hidden\n(named 12 'sum)\n'refused\n"
        );
    }
    assert!(run_files(&["diff"], &files).success().contains("no difference"));
}

#[test]
fn faults_between_files_are_placed() {
    let main = |body: &str| format!("#lang racket\n(require \"counter.rkt\")\n{body}");
    for (body, message) in [
        ("(hidden)", "main.rkt:3:2: hidden: unbound identifier"),
        ("(set! current 1)", "main.rkt:3:7: set!: cannot mutate module-required identifier"),
        ("(require \"none.rkt\")", "main.rkt:3:10: open-input-file: cannot open module file"),
        ("(require \"main.rkt\")", "cycle in loading"),
        ("(require \"plain.scm\")", "plain.scm is not a module"),
        ("(require (only-in \"counter.rkt\" hidden))", "identifier `hidden' not included"),
    ] {
        let files = [("main.rkt", &*main(body)), ("counter.rkt", COUNTER), ("plain.scm", "1")];
        assert_eq!(run_files(&[], &files).failure(1, &[message]), "");
    }
}

#[test]
fn the_test_command_runs_the_test_submodule() {
    let program = |expected: u8| {
        format!(
            "#lang racket\n(define (double x) (* x 2))
(module+ main 'main)\n(module+ test (require rackunit))
(module+ test (check-equal? (double 2) {expected}) (test-case \"zero\" (check-pred zero? (double 0))))"
        )
    };
    assert_eq!(run(&[], &program(5)).success(), "'main\n");
    assert_eq!(run(&["test"], &program(4)).success(), "2 tests passed\n");
    let failed = run(&["test"], &program(5));
    let report = "--------------------\nFAILURE\nname:       check-equal?\nlocation:   program.scm:5:14
actual:     4\nexpected:   5\n--------------------\n1/2 test failures\n";
    assert_eq!((failed.status, &*failed.output, &*failed.errors), (Some(1), "", report));
}

#[test]
fn an_exception_in_a_check_fails_the_test() {
    let failed = run(&["test"], "#lang racket\n(require rackunit)\n(check-true (car 1))\n(check-true #t)");
    assert_eq!(failed.status, Some(1));
    for part in ["ERROR", "car: contract violation", "1/2 test failures"] {
        assert!(failed.errors.contains(part), "{}", failed.errors);
    }
}

#[test]
fn faulty_programs_do_not_start() {
    for (body, message) in [
        ("(if 1 2)", "3:1: if: missing an \"else\" expression"),
        ("(define (f) (g))", "3:14: g: unbound identifier"),
        ("(set! x 1)", "3:7: set!: unbound identifier"),
        ("(set! car 1)", "3:7: set!: cannot mutate module-required identifier"),
        ("(set-car! (list 1) 2)", "3:2: set-car!: unbound identifier"),
        ("(define a 1) (define a 2)", "3:22: module: identifier already defined"),
        ("(let () (define a 1) (define a 2) a)", "define-values: duplicate binding name"),
        ("(struct p (x)) (define (p-x) 1)", "module: identifier already defined"),
        ("(lambda (a a) 1)", "3:12: lambda: duplicate argument name"),
        ("(let ([a 1] [a 2]) a)", "let: duplicate identifier"),
        ("(+ (define a 1))", "define: not allowed in an expression context"),
        ("(let () (define a 1))", "begin (possibly implicit): the last form is not an expression"),
        ("()", "#%app: missing procedure expression;"),
        ("(1 . 2)", "#%app: bad syntax"),
        (",a", "unquote: not in quasiquote"),
        ("(list else)", "else: not allowed as an expression"),
        ("(struct p (x)) (match 1 [(p) 1])", "match: insufficient number of fields for structure p"),
        ("(for ([x]) 1)", "for: bad sequence binding clause"),
        ("(provide nothing)", "provide: provided identifier is not defined or required"),
        ("(module+ test (oops))", "oops: unbound identifier"),
        ("(define c (class object%))", "3:12: class: not supported"),
        ("(define (f) (m)) (define-match-expander m 1)", "3:19: define-match-expander: not supported"),
        ("(define-syntax (m form) form)", "3:1: define-syntax with a transformer other than syntax-rules"),
        ("(struct p (x) #:property prop:procedure 0)", "3:26: prop:procedure: not supported"),
        ("(require racket/gui)", "3:10: racket/gui: not supported"),
    ] {
        assert_eq!(
            run(&[], &format!("#lang racket\n(display 1)\n{body}")).failure(1, &[message]),
            "",
            "{body}"
        );
    }
    run(&[], "#lang racket/base\n(first '(1))").failure(1, &["first: unbound identifier"]);
}

#[test]
fn an_uncaught_error_is_placed_at_the_programs_call() {
    let program = "#lang racket\n(struct p (x))\n(define (f v) (p-x v))\n";
    run(&[], &format!("{program}(f 1)")).failure(1, &["3:15: p-x: contract violation"]);
    run(&[], &format!("{program}(error 'who \"~a\" 1)")).failure(1, &["4:1: who: 1"]);
}

#[test]
fn deep_data_are_printed_and_compared() {
    let program = "#lang racket
        (struct wrap (inner) #:transparent)
        (define (deep) (for/fold ([inner '()]) ([i 20000]) (wrap (hash 1 (mcons inner i)))))
        (list (equal? (deep) (deep)) (string-length (~v (deep))))";
    assert_eq!(run(&[], program).success(), "'(#t 588893)\n");
}

#[test]
fn no_name_that_is_called_unsupported_is_bound() {
    let names = fs::read_to_string(in_repository("languages/racket/syntax/unsupported.txt")).unwrap();
    let program = format!(
        "#lang racket
        (define (is-bound? name)
          (with-handlers ([exn:fail? (λ (e) (not (regexp-match? #rx\"undefined;\" (exn-message e))))])
            (eval name (make-base-namespace))
            #t))
        (filter is-bound? '(first when {names}))"
    );
    assert_eq!(run(&["--tier", "interpreter"], &program).success(), "'(first when)\n");
}
