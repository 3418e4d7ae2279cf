//! What `boxwood step` prints. After a deliberate change, `INSTA_UPDATE=always cargo test stepper` stores
//! the new text. That the stepper agrees with the engine is tested in `tests/reference.rs`.

use crate::command::{Finished, Folder, run};

fn step(source: &str) -> Finished {
    run(&["step"], source)
}

/// The lines of the last step.
fn last_step(output: &str) -> &str {
    output.trim_end().rsplit("\n\n").next().unwrap()
}

/// Each program's steps are a snapshot that is named after its test.
macro_rules! rules {
    ($($name:ident: $source:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(format!("{}\n\n{}", $source, step($source).success()));
        }
    )*};
}

rules! {
    operands_go_from_left_to_right: "(list (+ 1 2) (* 3 4))";
    variable_is_replaced_only_when_needed: "(define n 4)\n(* n (begin (set! n 7) n))";
    assignment_rewrites_the_definition: "#lang htdp/asl\n(define fuel 60)\n(set! fuel (- fuel 15))";
    begin_drops_finished_values: "(begin (list (begin 1 (+ 1 1) 3)))";
    local_lifts_its_definitions_anew_each_time: "#lang htdp/asl
(define (f x) (local [(define y (+ x 1)) (define (g z) (* y z))] (g 2)))
(+ (f 1) (f 2))";
    body_and_letrec_lift_their_definitions: "(let () (define a (+ 1 2)) (letrec ((b (* a 2))) b))";
    function_is_a_lambda_value: "#lang htdp/asl
(define (f x) (* x 3))
(define g f)
(begin (set! f (lambda (x) 0)) (list (f 1) (g 1)))";
    application_substitutes_values: "((lambda (x . more) (lambda (y) (cons x more))) 'a \"b\" #\\c)";
    assigned_parameter_gets_a_fresh_definition: "#lang racket
(define (counter n by) (λ () (set! n (+ n by)) n))
(define up (counter 0 5))
(up)";
    fresh_name_avoids_those_of_the_program: "(let ((x 1) (x_0 2)) (set! x x_0))";
    mutable_pairs_are_named: "(define a (list 1 2))\n(define b (cdr a))\n(set-cdr! b a)";
    structures_are_named_if_they_can_change: "#lang htdp/asl
(define-struct book (copies))
(define-struct price (amount))
(define a (make-book (make-price (/ 7 4))))
(define b a)
(set-book-copies! b (price-amount (book-copies a)))";
    boxes_and_mutable_pairs_are_named: "#lang racket
(let* ([b (box '(1))] [p (mcons b b)]) (set-box! (mcar p) p))";
    conditionals_choose: "(cond ((and #t #f) 1) ((or #f (if 0 2 3)) (unless #f (case 4 ((4) 5) (else 6)))))";
    let_substitutes_together_and_let_star_in_turn: "(let ((a 1) (b (+ 1 1))) (let* ((a b) (b (+ a a))) b))";
    named_let_defines_its_loop: "(let loop ((i 1)) (if (= i 0) 'done (loop (- i 1))))";
    do_shows_its_variables: "(do ((i 0 (+ i 1))) ((= i 1) i) (display i))";
    while_unrolls: "#lang state\n(define go #t)\n(while go (change go #f))";
    locations_are_named: "#lang state\n(let ((p (new 1))) (set! p (add1 (deref p))))";
    alias_is_replaced_by_its_variable: "#lang state
(define (clear! (alias place)) (change place 0))
(let* ((x 5) (alias y x)) (clear! y) x)";
    library_procedure_is_one_step_unless_it_calls_back: "(map (lambda (x) (* x x)) (map abs '(-2)))";
    form_without_a_rule_is_evaluated_in_place: "#lang racket\n(for/list ([i (in-range 2)]) (* i 10))";
    macro_is_shown_as_it_was_written: "(define-syntax twice (syntax-rules () ((_ e) (list e e))))
(twice (+ 1 2))";
    macro_that_is_spliced_into_a_body_stays_whole: "(define n 0)
(define (count!) (set! n 1))
(define-syntax counted (syntax-rules () ((_ e) (begin (count!) e))))
(let () (counted (* 2 3)) n)";
    optional_parameter_is_bound_by_let_star: "#lang racket\n((λ (a [b (+ a 1)]) (* a b)) 2)";
    hash_table_is_named: "#lang racket\n(let ([h (make-hash)]) (hash-set! h 'k (hash 1 2)))";
    cycle_made_by_shared_is_named: "#lang htdp/asl\n(rest (shared ([ring (cons 1 ring)]) ring))";
    operand_is_read_unless_its_parameter_is_an_alias: "#lang state
(define k 1)
(define (both f) (f k k))
(both (lambda (copy (alias place)) place))";
    teaching_conditionals_hide_their_checks: "#lang htdp/asl
(cond [(and true (or false (zero? 1))) 1] [else 2])";
    case_lambda_leaves_one_clause: "((case-lambda ((f) f) ((f x) x (f x))) - 2)";
    continuation_abandons_its_context: "(+ 1 (call/cc (lambda (k) (* 2 (k 5)))))";
    jump_from_a_hidden_place_starts_the_form_again: "#lang racket
(define again #f)
(list (let/cc k (set! again k) 0))
(struct point (x) #:guard (again 1))";
    handler_runs_where_the_error_is: "(guard (e ((symbol? e) (list e))) (+ 1 (raise 'oops)))";
}

#[test]
fn error_is_the_last_step() {
    let output = step("(display 1)\n(+ 1 (car 5))\n(display 2)").failure(1, &["program.scm:2:6", "car"]);
    assert_eq!(last_step(&output), "Step 3\n    (+ 1 «(car 5)»)\n  error: car: expected a pair, given 5");
}

#[test]
fn syntax_error_is_the_only_step() {
    let output = step("(display 1)\n(if)").failure(1, &["program.scm:2:1"]);
    assert!(
        output.starts_with("Step 1\n  error: program.scm:2:1: if") && !output.contains("Step 2"),
        "{output}"
    );
}

#[test]
fn form_that_cannot_be_stepped_is_named() {
    let output = step("(list (eval '(+ 1 2)))").failure(1, &["program.scm:1:7: cannot step eval"]);
    assert!(last_step(&output).contains("(list «(eval '(+ 1 2))»)\n  error: cannot step eval"), "{output}");
}

#[test]
fn exit_gives_its_status() {
    let finished = step("(exit 3)\n(display 1)");
    assert_eq!(finished.status, Some(3));
    assert_eq!(finished.output, "Step 1\n    «(exit 3)»\n  The program exits with status 3.\n\n");
}

#[test]
fn endless_programs_stop_at_the_limit() {
    let output = step("(define (f) (f))\n(f)").failure(1, &["limit of 1000 steps", "--max-steps"]);
    assert!(last_step(&output).starts_with("Step 1000\n"));
    for source in [
        "((lambda (x) (x x)) (lambda (x) (x x)))",
        "(do () (#f))",
        "#lang state\n(while #t 0)",
        "(let ((k (call/cc values))) (k k))",
    ] {
        let output = run(&["step", "--max-steps", "20"], source).failure(1, &["limit of 20 steps"]);
        assert!(last_step(&output).starts_with("Step 20\n"), "{source}");
    }
    run(&["step", "--max-steps", "2"], "(+ 1 2)").success();
    run(&["step", "--max-steps", "1"], "(+ 1 2)").failure(1, &["limit of 1 steps"]);
}

#[test]
fn steps_stay_small_however_large_the_state() {
    let nested = format!("{}0{}", "(+ 1 ".repeat(3000), ")".repeat(3000));
    let wide = format!("(list {})", "(+ 1 2) ".repeat(5000));
    for source in [
        "(define (depth n) (+ 1 (depth n)))\n(depth 0)",
        "(make-list 1000000 'x)\n(make-vector 1000000 0)\n(display (make-string 1000000))\n(expt 7 100000)",
        "(define long (make-list 100000 0))\n(set-car! long long)",
        "'#0=(#0# . #0#)\n(car '#0=(#0# . #0#))\n(cdr '#1=(1 . #1#))\n(vector-ref '#2=#(#2#) 0)",
        "(let double ((x 0)) (double (cons x x)))",
        "(let wrap ((f car)) (wrap (lambda () (f f))))",
        &nested,
        &wide,
    ] {
        let folder = Folder::new();
        let steps = folder.run(&mut folder.program(&["step", "--max-steps", "150"], source));
        let page = folder.run(&mut folder.program(&["step", "--max-steps", "150", "--html", "page"], source));
        let longest = steps.output.split("\n\n").map(str::len).max().unwrap();
        assert!((20..20_000).contains(&longest), "{longest} bytes in a step of {source:.60}");
        assert!(folder.read("page").len() < 2_000_000, "{source:.60}");
        for Finished { status, errors, .. } in [steps, page] {
            assert!(status == Some(0) || errors.contains("limit of 150 steps"), "{source:.60}: {errors}");
        }
    }
}

#[test]
fn page_holds_the_programs_text_only_as_data() {
    let folder = Folder::new();
    let source = "(display \"</script><!--<script>alert(1)</script> /*DATA*/ /*STYLE*/\")";
    assert_eq!(folder.run(&mut folder.program(&["step", "--html", "page"], source)).success(), "");
    let page = folder.read("page");
    assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
    assert!(page.contains(r"\u003cscript>alert(1)\u003c/script> /*DATA*/ /*STYLE*/"));
    assert!(!page.contains(" src=") && !page.contains(" href="));
}

#[test]
fn page_is_written_even_if_the_program_fails() {
    let folder = Folder::new();
    folder.run(&mut folder.program(&["step", "--html", "page"], "(car 5)")).failure(1, &["car"]);
    assert!(folder.read("page").contains("car: expected a pair, given 5"));
}

#[test]
fn page_needs_a_place_of_its_own() {
    let folder = Folder::new();
    folder.run(&mut folder.program(&["step", "--html", "./program.scm"], "1")).failure(1, &["overwrite"]);
    assert_eq!(folder.read("program.scm"), "1");
    run(&["step", "--html", "no/such/folder"], "1").failure(1, &["cannot write no/such/folder"]);
}

#[test]
fn data_goes_by_name_only_if_the_program_can_change_its_type() {
    let point = "#lang racket\n(struct point (x) #:mutable)\n(struct pixel point ())";
    let cases = [
        ("(import (scheme base) (srfi 1)) (reverse! (list 1 2))", "pair_0", true),
        ("(import (rename (scheme base) (vector-fill! fill))) (fill (vector 1) 2)", "vector_0", true),
        ("(import (scheme base) (srfi 95)) (sort! (vector 2 1) <)", "vector_0", true),
        ("(import (scheme base) (srfi 69)) (hash-table-set! (make-hash-table) 1 2)", "hash-table_0", true),
        (
            "(import (scheme base) (srfi 27)) (random-source-randomize! (make-random-source)) (list 1)",
            "pair_0",
            false,
        ),
        ("(define (set-car! pair) pair) (set-car! (list 1))", "pair_0", false),
        ("#lang racket\n(vector-set! (vector 1) 0 2)", "vector_0", true),
        ("#lang racket\n(string-set! (make-string 1 #\\a) 0 #\\b)", "string_0", true),
        ("#lang racket\n(set-add! (mutable-set) 1)", "set_0", true),
        ("#lang racket\n(let () (struct cell (x) #:mutable) (set-cell-x! (cell 1) 2))", "cell_0", true),
        (&format!("{point}\n(set-point-x! (pixel 1) 2)"), "pixel_0", true),
        (&format!("{point}\n(define (set-point-y! p) p)\n(set-point-y! (point 1))"), "point_0", false),
        ("#lang htdp/asl\n(set-posn-x! (make-posn 1 2) 3)", "posn_0", true),
    ];
    for (source, name, is_named) in cases {
        assert_eq!(step(source).success().contains(name), is_named, "{source}");
    }
}
