//! Limits and faults: whatever a program does, it ends with a message and a status.

use std::process::Stdio;

use crate::command::{Folder, TIERS, run};

const HEAP: &[&str] = &["heap limit", "--max-heap"];
const STACK: &[&str] = &["stack limit", "--max-stack"];
const TIME: &[&str] = &["time limit", "--timeout"];

const GROWING_LIST: &str = "(let grow ((items '())) (grow (cons items items)))";
const RUNAWAY_RECURSION: &str = "(let deeper () (+ 1 (deeper)))";

/// Each runs for ever in bounded memory, given an input that stays open and empty.
const ENDLESS: [&str; 6] = [
    "(let spin () (spin))",
    "(do ((x 0.0 (+ x 1.0))) ((< x 0.0)))",
    "(letrec ((ping (lambda (f) (f ping))) (pong (lambda (f) (f pong)))) (ping pong))",
    "(let ((again (call/cc values))) (again again))",
    "(let ((ring (list 1 2))) (set-cdr! (cdr ring) ring) (list-tail ring 1000000000000000000))",
    "(read-line)",
];

/// Surrounds `body` with everything that could intercept an error. If any of it runs, it prints.
fn shielded(body: &str) -> String {
    format!(
        "(guard (e (#t (display 'caught)))
           (with-exception-handler
             (lambda (e) (display 'handled))
             (lambda () (dynamic-wind (lambda () #f) (lambda () {body}) (lambda () (display 'unwound))))))
         (display 'continued)"
    )
}

#[track_caller]
fn assert_stopped(options: &[&str], body: &str, message: &[&str]) {
    for tier in TIERS {
        println!("--tier {tier} {body}");
        let folder = Folder::new();
        let mut command = folder.program(&[options, &["--tier", tier]].concat(), &shielded(body));
        assert_eq!(folder.run(command.stdin(Stdio::piped())).failure(1, message), "");
    }
}

#[test]
fn timeout_stops_any_program() {
    for body in ENDLESS {
        assert_stopped(&["--timeout", "0.2"], body, TIME);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_any_program() {
    use std::process::Command;

    use crate::command::eventually;

    for body in ENDLESS {
        for tier in TIERS {
            println!("--tier {tier} {body}");
            let folder = Folder::new();
            let source = shielded(&format!("(display 'ready) (flush-output-port) {body}"));
            let child = folder.program(&["--tier", tier], &source).stdin(Stdio::piped()).spawn().unwrap();
            eventually(|| !folder.read("stdout").is_empty());
            Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
            assert_eq!(folder.finish(child).failure(130, &["interrupted"]), "ready");
        }
    }
}

#[test]
fn max_heap_stops_growth() {
    let bodies = [
        GROWING_LIST,
        "(let grow ((items '())) (grow (cons (make-vector 100000 0) items)))",
        "(let grow ((text \"ab\")) (grow (string-append text text)))",
        "(let ((port (open-output-string)) (text (make-string 999 #\\a))) (do () (#f) (display text port)))",
    ];
    for body in bodies {
        assert_stopped(&["--max-heap", "16M"], body, HEAP);
    }
}

#[test]
fn garbage_does_not_count_against_max_heap() {
    let source = "(define (ring n) (let ((items (make-list n 0))) (set-car! items items) items))
                  (define (churn n kept) (if (= n 0) (length kept) (churn (- n 1) (ring 100000))))
                  (write (churn 100 '()))";
    for tier in TIERS {
        assert_eq!(run(&["--tier", tier, "--max-heap", "32M"], source).success(), "100000");
    }
}

#[test]
fn max_stack_stops_recursion() {
    assert_stopped(&["--max-stack", "1M"], RUNAWAY_RECURSION, STACK);
}

#[test]
fn tail_calls_do_not_count_against_max_stack() {
    let source = "(define (ping n) (if (= n 0) 'done (pong (- n 1))))
                  (define (pong n) (apply ping (list n)))
                  (write (ping 1000000))";
    for tier in TIERS {
        assert_eq!(run(&["--tier", tier, "--max-stack", "64K"], source).success(), "done");
    }
}

#[test]
fn runaway_recursion_meets_the_default_limit() {
    run(&[], RUNAWAY_RECURSION).failure(1, STACK);
}

#[test]
fn recursion_ten_million_deep_works() {
    let source = "(write (let depth ((n 10000000)) (if (= n 0) 0 (+ 1 (depth (- n 1))))))";
    for tier in TIERS {
        assert_eq!(run(&["--tier", tier], source).success(), "10000000");
    }
}

#[test]
fn absurd_requests_are_refused() {
    let requests = [
        "(make-vector 100000000000)",
        "(make-vector 1152921504606846975)",
        "(make-string 100000000000)",
        "(make-bytevector 100000000000)",
        "(make-list 100000000000)",
        "(expt 7 100000000000)",
    ];
    for request in requests {
        assert_stopped(&["--max-heap", "4G"], &format!("(write {request})"), HEAP);
    }
}

#[test]
fn data_nested_a_million_deep_is_read_written_compared_and_collected() {
    for opening in ["(", "#("] {
        let datum = opening.repeat(1_000_000) + &")".repeat(1_000_000);
        let folder = Folder::new();
        folder.write("datum", &datum);
        let source = "(define (load-datum) (call-with-input-file \"datum\" read))
                      (define one (load-datum))
                      (define other (load-datum))
                      (when (equal? one other) (write one))";
        assert!(folder.run(&mut folder.program(&["--gc-stress"], source)).success() == datum);
    }
}

#[test]
fn code_nests_deeply_but_not_without_limit() {
    let nested = |depth| format!("(write {}0{})", "(+ 1 ".repeat(depth), ")".repeat(depth));
    assert_eq!(run(&[], &nested(3000)).success(), "3000");
    for depth in [20_000, 1_000_000] {
        run(&[], &nested(depth)).failure(1, &["program.scm:1:", "nested"]);
    }
}

#[test]
fn endless_macros_are_refused() {
    let templates = [("(m x)", "does not end"), ("(m (x x))", "without end"), ("(+ 1 (m x))", "for ever")];
    for (template, message) in templates {
        let source = format!("(define-syntax m (syntax-rules () ((_ x) {template}))) (m 1)");
        run(&[], &source).failure(1, &["program.scm:1:", message]);
    }
}

#[test]
fn closed_pipe_ends_the_program_quietly() {
    for tier in TIERS {
        let folder = Folder::new();
        let source = "(do () (#f) (guard (e (#t #f)) (display \"yes\")))";
        let mut child = folder.program(&["--tier", tier], source).stdout(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        folder.finish(child).success();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn failed_write_is_never_silent() {
    let sources = [
        "(display 1)",
        "(display 1) (exit 0)",
        "(do () (#f) (display 1))",
        "(call-with-output-file \"/dev/full\" (lambda (port) (display 1 port)))",
        "(display 1 (open-output-file \"/dev/full\"))",
    ];
    for source in sources {
        println!("{source}");
        let folder = Folder::new();
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        folder.run(folder.program(&[], source).stdout(full)).failure(1, &["No space left on device"]);
    }
}

#[test]
fn code_made_by_eval_counts_against_the_heap_limit() {
    let body = "(do ((i 0 (+ i 1)) (kept '() (cons (eval `(lambda () ,i) (environment '(scheme base))) kept))) (#f))";
    assert_stopped(&["--max-heap", "1M"], body, HEAP);
}

#[cfg(unix)]
#[test]
fn timeout_stops_a_program_that_is_blocked_on_a_named_pipe() {
    let folder = Folder::new();
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let mut command = folder.program(&["--timeout", "0.2"], "(read-line (open-input-file \"pipe\"))");
    assert_eq!(folder.run(&mut command).failure(1, TIME), "");
}
