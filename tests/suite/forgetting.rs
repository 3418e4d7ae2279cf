//! What `eval`, `load` and `environment` leave behind is freed, and what is still in use is not.

use crate::command::{Folder, run};

/// Reads enough texts for the compiler to drop those that nothing holds, several times over.
const CHURN: &str =
    "(define (churn) (do ((i 0 (+ i 1))) ((= i 20)) (guard (e (#t #f)) (load \"long.scm\"))))";

fn folder_with_long_text() -> Folder {
    let folder = Folder::new();
    folder.write("long.scm", format!(";{}\n(if)", "-".repeat(50_000)));
    folder
}

#[test]
fn a_failed_eval_keeps_none_of_its_objects() {
    let source = "(do ((i 0 (+ i 1))) ((= i 2000))
                    (let ((large (make-vector 10000 i)))
                      (guard (e (#t #f)) (eval (list 'begin (lambda () large) (make-string 5000) '(if))))))
                  (display (eval \"done\"))";
    assert_eq!(run(&["--max-heap", "4M"], source).success(), "done");
}

#[test]
fn environments_go_when_the_program_lets_go_of_them() {
    let source =
        "(define (prefixed i) (environment `(prefix (scheme base) ,(string->symbol (number->string i)))))
                  (define first (prefixed 0))
                  (do ((i 1 (+ i 1))) ((= i 2000)) (prefixed i))
                  (write (list first (eval '(|0+| 1 2) first) (eval '(|7*| 2 3) (prefixed 7))))";
    assert_eq!(run(&["--max-heap", "4M"], source).success(), "(#<environment> 3 6)");
}

#[test]
fn a_literal_is_one_object_in_every_unit_that_inlines_it() {
    let source = "(define-library (l) (import (scheme base)) (export get) (begin (define (get) '(1 2))))
                  (define (fetch) (eval '(get) (environment '(l))))
                  (define first (fetch))
                  (write (eq? first (fetch)))";
    assert_eq!(run(&["--gc-stress"], source).success(), "#t");
}

#[test]
fn loaded_code_and_the_forms_after_a_load_keep_their_places() {
    let folder = folder_with_long_text();
    folder.write("first.scm", "(define (first x)\n  (car x))");
    folder.write("churn.scm", "(churn)");
    folder.write("outer.scm", "(load \"churn.scm\")\n\n(list (first 1))");
    let source = format!("{CHURN} (load \"first.scm\") (load \"outer.scm\")");
    folder.run(&mut folder.program(&[], &source)).failure(1, &["first.scm:2:3", "outer.scm:3:7"]);
}

#[test]
fn an_error_that_outlives_its_text_is_reported_where_it_is_raised_again() {
    let folder = folder_with_long_text();
    folder.write("bad.scm", "(lambda)");
    let source = format!("{CHURN} (define kept (guard (e (#t e)) (load \"bad.scm\"))) (churn)\n(raise kept)");
    folder.run(&mut folder.program(&[], &source)).failure(1, &["program.scm:2:1: lambda: bad syntax"]);
}
