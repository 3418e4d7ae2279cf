//! How a language is picked, and the programs of the languages besides R7RS.

use std::fs;

use boxwood::{Captured, Engine, Text, Tier};

use crate::command::{Finished, Folder, in_repository, run, run_with};
use crate::programs::{MODES, check_folder, programs_in};

fn engine(language: &str) -> (Engine, Captured) {
    let output = Captured::default();
    let builder = Engine::builder().language(language).tier(Tier::Interpreter).output(output.clone());
    (builder.build().unwrap(), output)
}

/// Runs each program, which must fail with a message whose first line is the one beside it.
#[track_caller]
fn check_messages<'a>(language: &str, cases: impl IntoIterator<Item = (&'a str, &'a str)>) {
    let (mut engine, _) = engine(language);
    let mut faults = Vec::new();
    for (program, wanted) in cases {
        let error = engine.run_program::<()>(program).err();
        let message = error.as_ref().map(|error| error.message().lines().next().unwrap_or_default());
        if message != Some(wanted) || error.as_ref().is_some_and(|error| error.location().is_none()) {
            faults.push(format!("{program}\n  gave {message:?}\n  not {wanted}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn test_asl(program: &str) -> Finished {
    run(&["test"], &format!("#lang htdp/asl\n{program}"))
}

#[test]
fn state_cases_print_what_is_stored() {
    check_folder("tests/state", &MODES);
}

#[test]
fn racket_programs_print_what_is_stored() {
    check_folder("tests/racket", &[MODES[0], MODES[1], MODES[2], MODES[4]]);
}

#[test]
fn asl_cases_print_what_is_stored() {
    check_folder("tests/asl", &[MODES[0], MODES[3], MODES[4]]);
}

#[test]
fn the_reference_evaluator_agrees_on_every_case() {
    // The long loop takes more steps than the reference evaluator allows.
    let programs = [programs_in("tests/state"), programs_in("tests/asl")].concat();
    for program in programs.iter().filter(|program| !program.ends_with("long-loop.scm")) {
        let finished = run_with(&["diff", program.to_str().unwrap()]);
        assert_eq!(finished.success(), "no difference\n", "{}", program.display());
    }
}

#[test]
fn a_lang_line_wins_over_the_option_and_keeps_the_places_right() {
    let program = "\u{feff}#!/usr/bin/env boxwood\n;; λ\n#lang state\n(deref (new 1))\n  (deref 2)";
    let finished = run(&["--lang", "htdp/asl"], program);
    assert_eq!(finished.failure(1, &["program.scm:5:3: deref: expected a location, given 2"]), "1\n");
    assert_eq!(run(&["--lang", "state"], "#lang r7rs\n1 (write (square 3))").success(), "9");
}

#[test]
fn the_option_picks_the_language_of_an_expression() {
    assert_eq!(run_with(&["--lang", "htdp/asl", "-e", "(list 0.5 true)"]).success(), "(list 0.5 #true)\n");
    assert_eq!(run_with(&["--lang", "htdp/asl", "-e", "(check-expect 1 2)"]).success(), "");
}

#[test]
fn an_unknown_language_gets_a_list_of_ours() {
    run(&[], "\n#lang plai\n1")
        .failure(1, &["program.scm:2:1: unknown language plai", "r7rs", "htdp/asl", "state"]);
    run(&[], "#lang\n1").failure(1, &["#lang must be followed by the name of a language"]);
    run(&[], "#reader(lib \"htdp-beginner-reader.ss\" \"lang\")()")
        .failure(1, &["unknown language htdp/bsl"]);
    run(&["--lang", "plai"], "1").failure(2, &["plai", "r7rs", "htdp/asl", "state"]);
}

#[test]
fn state_boxes_only_the_variables_that_may_be_shared() {
    let expanded = |program: &str| {
        let listing = run(&["--lang", "state", "--emit", "expanded"], program).success();
        listing[listing.find("(define bump!").unwrap()..].split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let program = "(define (bump! (alias n) step) (change n (+ n step)))
                   (define (apply-to f x y) (f x y))
                   (let ((shared 1) (plain 2)) (bump! shared plain) (change plain 3))";
    let known = expanded(program);
    assert!(known.contains("(f x y)") && known.contains("(shared (box 1)) (plain 2)"), "{known}");
    let unknown = expanded(&format!("{program} (apply-to bump! 1 2)"));
    assert!(unknown.contains("(pass-variable callee 1 x.1) y)"), "{unknown}");
}

#[test]
fn state_refuses_misused_forms() {
    let parameters: String = (0..60).map(|number| format!("p{number} ")).collect();
    let too_many = format!("(lambda ({parameters} (alias last)) 1)");
    check_messages(
        "state",
        [
            ("(change car 1)", "change: car is built in, not a variable of the program"),
            ("(change if 1)", "change: if is a keyword, not a variable"),
            ("(change (car x) 1)", "change: expected a variable, found (car x)"),
            ("(change x)", "change: expected (change variable expression), found (change x)"),
            ("(let ((alias w 5)) w)", "alias: expected a variable, found 5"),
            ("(let ((alias w car)) w)", "alias: expected a variable of the program"),
            ("(lambda ((alias)) 1)", "alias: expected the parameter (alias name), found (alias)"),
            (&too_many, "alias: only the first 60 parameters can be aliases"),
            ("(box 1)", "unbound variable box"),
        ],
    );
}

#[test]
fn an_interaction_in_state_shares_variables_between_inputs() {
    let (mut engine, output) = engine("state");
    engine.set("y", 5).unwrap();
    for input in [
        "(define x 1)",
        "(define (call f a) (f a y) a)",
        "(define (swap! (alias a) (alias b)) (let ((t a)) (change a b) (change b t)))",
        "(swap! x y) (list x y) (call swap! 7)",
    ] {
        engine.evaluate::<()>(input).unwrap();
    }
    assert_eq!(output.text(), "(5 1)\n1\n");
    assert_eq!(engine.get::<i64>("y").unwrap(), 7);
}

#[test]
fn every_global_of_state_is_in_a_box_whatever_the_embedder_has_done() {
    let (mut engine, output) = engine("state");
    assert_eq!(engine.call::<i64>("car", (vec![1],)).unwrap(), 1);
    let error = engine.evaluate::<()>("(define (early) car) (early) (define car 2)").unwrap_err();
    assert_eq!(error.message(), "unbound variable car");

    let racket = "#lang racket\n(define-namespace-anchor here) (define x 8) (eval 'x)";
    engine.run_program::<()>(racket).unwrap();
    assert_eq!(engine.evaluate::<()>("x").unwrap_err().message(), "unbound variable x");
    assert_eq!(output.text(), "8\n");
}

#[test]
fn an_interaction_in_asl_runs_tests_at_once() {
    let (mut engine, output) = engine("htdp/asl");
    engine.evaluate::<()>("(define-struct p (x)) (define (f) (g))").unwrap();
    assert_eq!(engine.evaluate::<()>("(f)").unwrap_err().message(), "g: this variable is not defined");
    engine.evaluate::<()>("(define (g) (make-p 0.5)) (f) (check-expect (f) (g))").unwrap();
    assert_eq!(output.text(), "(make-p 0.5)\nThe test passed!\n");
    let mismatch = engine.evaluate::<()>("#lang state 1").unwrap_err();
    assert_eq!(mismatch.message(), "a text in state cannot be evaluated in an environment of htdp/asl");
}

/// The file has programs, each with the first line of the message that Racket 8.7 gives for it.
#[test]
fn asl_words_its_errors_as_racket_does() {
    let text = fs::read_to_string(in_repository("tests/asl/messages.txt")).unwrap();
    check_messages("htdp/asl", text.trim_end().split("\n\n").map(|case| case.split_once('\n').unwrap()));
}

#[test]
fn asl_names_what_it_lacks_and_what_cannot_be_assigned() {
    let lacks = |name| format!("{name}: not supported by boxwood's Advanced Student language");
    let fixed =
        "set!: expected a mutable variable after set!, but found a variable that cannot be modified: x";
    check_messages(
        "htdp/asl",
        [
            ("(require 2htdp/image) (circle 1)", &*lacks("require")),
            ("(define (f x) (match x [y y]))", &lacks("match")),
            ("(: f (Number -> Number))", &lacks(":")),
            ("'(#&1)", &lacks("#&")),
            ("(define (f zero?) (if (zero? 1) 2 3)) (f add1)", "if: question result is not true or false: 2"),
            ("(let ([x 1]) (set! x 2))", fixed),
            ("(let* ([x 1]) (set! x 2))", fixed),
            ("(check-expect (f 1) 1)", "f: this function is not defined"),
            ("'(1 . 2)", "illegal use of `.`"),
            ("(range 0 1 0)", "range: expected a step that is not zero, but received 0"),
            ("(shared ([a (list 1)] [b (first a)]) b)", "local variable used before its definition: a"),
        ],
    );
}

#[test]
fn the_asl_exercises_pass_their_tests() {
    for (name, summary) in [
        ("tests/asl/exercise-address-book", "All 4 tests passed!"),
        ("tests/asl/exercise-bouncing-ball", "Both tests passed!"),
        ("tests/asl/exercise-family-tree", "Both tests passed!"),
        ("tests/asl/exercise-traffic-lights", "Both tests passed!"),
        ("tests/asl/exercise-vector-sort", "All 3 tests passed!"),
        ("tests/asl/exercise-word-counts", "All 3 tests passed!"),
        ("examples/bank-account", "All 3 tests passed!"),
    ] {
        let program = in_repository(name).with_extension("rkt");
        let output = fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(run_with(&["test", program.to_str().unwrap()]).success(), format!("{output}{summary}\n"));
    }
}

#[test]
fn each_kind_of_failed_check_is_reported_with_its_place() {
    let encountered =
        "check-expect encountered the following error instead of the expected value, 1.\n           ::";
    let failures = [
        (
            "(check-expect (list 2) (make-posn 1 2))",
            "Actual value (list 2) differs from (make-posn 1 2), the expected value.",
        ),
        ("(check-within 1.5 1 0.1)", "Actual value 1.5 is not within 0.1 of expected value 1."),
        ("(check-member-of 1 2 3)", "Actual value 1 differs from all given members in 2 3."),
        ("(check-range 5 1 3)", "Actual value 5 is not between 1 and 3, inclusive."),
        ("(check-satisfied 3 even?)", "Actual value 3 does not satisfy even?."),
        ("(check-random (random 1) (add1 (random 1)))", "Actual value 0 differs from 1, the expected value."),
        ("(check-error 1)", "check-error expected an error, but instead received the value 1."),
        (
            "(check-error (/ 1 0) \"no\")",
            "check-error encountered the following error instead of the expected no\n           \
             :: /: division by zero",
        ),
        ("(check-expect (car 5) 1)", &format!("{encountered} car: expects a pair, given 5")),
        (
            "(check-expect #i1.0 1)",
            &format!("{encountered} first argument of equality cannot be an inexact number, given #i1.0"),
        ),
        (
            "(check-expect 1 add1)",
            "check-expect encountered an error.\n           :: check-expect cannot compare functions.",
        ),
    ];
    let checks = failures.map(|(check, _)| check).join("\n");
    let finished = test_asl(&format!("{checks}\n(check-expect late 1) (define late 1) \"end\""));
    let mut expected = String::from("\"end\"\nRan 12 tests.\n11 of the 12 tests failed.\nCheck failures:\n");
    for (line, (_, complaint)) in (2..).zip(failures) {
        expected += &format!("        {complaint}\nin program.scm, line {line}, column 0\n");
    }
    assert_eq!(finished, Finished { status: Some(1), output: expected, errors: String::new() });
}

#[test]
fn testing_goes_on_to_the_next_file_after_a_failure() {
    let folder = Folder::new();
    folder.write("broken.rkt", "(check-expect 1 1) (first 1)");
    folder.write("fine.rkt", "(check-expect 1 1)");
    let finished = folder.run(&mut folder.command(&["test", "--lang", "htdp/asl", "broken.rkt", "fine.rkt"]));
    assert_eq!(finished.failure(1, &["first: expects"]), "broken.rkt:\nfine.rkt:\nThe test passed!\n");
    assert_eq!(test_asl("1").success(), "1\n");
}

#[test]
fn an_error_is_worded_in_the_language_of_the_code_that_fails() {
    for (language, wanted) in [
        ("r7rs", "unbox: expected a box, given (1 #t)"),
        ("racket", "unbox: contract violation\n  expected: box?\n  given: '(1 #t)"),
        ("htdp/asl", "unbox: expects a box, given (list 1 #true)"),
    ] {
        let (mut engine, _) = engine(language);
        engine.evaluate::<()>("(define (open-up n) (unbox (list n #t)))").unwrap();
        for latest in boxwood::languages() {
            engine.run_program::<()>(format!("#lang {latest}\n1")).unwrap();
            let error = engine.call::<()>("open-up", (1,)).unwrap_err();
            assert_eq!(error.message(), wanted, "after a text in {latest}");
        }
    }
}

#[test]
fn a_required_module_keeps_its_own_wording() {
    let folder = Folder::new();
    fs::write(folder.path("student.rkt"), "#lang htdp/asl\n(unbox (list 1))").unwrap();
    fs::write(folder.path("main.rkt"), "#lang racket\n(require \"student.rkt\")").unwrap();
    let error = Engine::builder()
        .allow_all()
        .build()
        .unwrap()
        .run_program::<()>(Text::load(folder.path("main.rkt").as_ref()).unwrap());
    assert_eq!(error.unwrap_err().message(), "unbox: expects a box, given (list 1)");
}

#[test]
fn only_a_form_that_receives_values_counts_values() {
    for (program, wanted) in [
        ("(let-values (((a b) (values 1))) a)", "let-values: expected 2 values, given 1"),
        ("(define-values (a b . c) (values 1))", "define-values: expected at least 2 values, given 1"),
        (
            "(eval '(let*-values (((a) (values))) a) (interaction-environment))",
            "let*-values: expected 1 value, given 0",
        ),
        ("(define (let-values a) a) (apply let-values '())", "let-values: expected 1 argument, given 0"),
    ] {
        run(&[], program).failure(1, &[wanted]);
    }
}
