//! `--profile`, `--flame-graph` and `--perf-map`.

use std::process::Stdio;
use std::time::Duration;

use crate::command::{Folder, TIERS, eventually, run};

/// `spin` does nearly all the work, `hoard` nearly all the allocation, and `scale` meets a float late.
const PROGRAM: &str = "\
(define (spin n)
  (do ((i 0 (+ i 1)) (sum 0 (remainder (+ sum (* i i)) 1009))) ((= i n) sum)))
(define (hoard n)
  (do ((i 0 (+ i 1)) (items '() (cons (make-vector 20 i) '()))) ((= i n) items)))
(define (scale x) (* x 3))
(define (main turns)
  (set! scale scale)
  (do ((i 0 (+ i 1))) ((= i 2000)) (scale i))
  (list (spin turns) (hoard 100000) (scale 0.5)))
(main TURNS)";

fn program(turns: usize) -> String {
    PROGRAM.replace("TURNS", &turns.to_string())
}

fn rows<'a>(report: &'a str, procedure: &'a str) -> Vec<Vec<&'a str>> {
    report
        .lines()
        .filter(|line| line.ends_with(procedure))
        .map(|line| line.split_whitespace().collect())
        .collect()
}

#[test]
fn names_the_hot_procedure_and_the_allocator_with_line_and_tier() {
    let tiers = [("interpreter", 5_000_000), ("native", 50_000_000)];
    for (tier, turns) in tiers.into_iter().take(if cfg!(feature = "jit") { 2 } else { 1 }) {
        let finished = run(&["--profile", "--tier", tier], &program(turns));
        let report = &finished.errors;
        assert_eq!(finished.status, Some(0), "{report}");
        assert!(rows(report, "spin program.scm:1").iter().any(|row| row[5] == tier), "{report}");
        // Each turn makes a pair, and a vector of 20 with its header.
        assert!(
            rows(report, "hoard program.scm:3").iter().any(|row| row[3..6] == ["18", "MB", tier]),
            "{report}"
        );
    }
}

#[cfg(feature = "jit")]
#[test]
fn says_which_guard_failed_and_why() {
    let report = run(&["--profile", "--tier", "native"], &program(10)).errors;
    assert!(report.contains("1  scale program.scm:5:19: * met a float and a fixnum"), "{report}");
    let overflow = "(do ((i 0 (+ i 1)) (n 1 (+ n n))) ((= i 100)))";
    let report = run(&["--profile", "--tier", "native"], overflow).errors;
    assert!(report.contains("(top level) program.scm:1:25: + overflowed into a bignum"), "{report}");
}

#[test]
fn a_flame_graph_shows_inlined_callers() {
    let folder = Folder::new();
    folder.run(&mut folder.program(&["--flame-graph", "out.svg"], &program(20_000_000))).success();
    let picture = folder.read("out.svg");
    assert!(picture.contains("<title>spin program.scm:1") && picture.contains("<title>main program.scm:6"));
}

#[test]
fn a_flame_graph_holds_no_character_that_xml_forbids() {
    let folder = Folder::new();
    let source = program(20_000_000).replace("spin", r"|odd\x1;\xffff;name|");
    folder.run(&mut folder.program(&["--flame-graph", "out.svg"], &source)).success();
    let picture = folder.read("out.svg");
    assert!(picture.contains("odd__name") && !picture.contains(['\x01', '\u{ffff}']));
}

#[test]
fn a_flame_graph_replaces_no_program_and_fails_before_the_run() {
    assert_eq!(
        run(&["--flame-graph", "absent/out.svg"], "(display 1)").failure(1, &["cannot write absent"]),
        ""
    );
    assert_eq!(run(&["--flame-graph", "program.scm"], "(display 1)").failure(1, &["program.scm exists"]), "");
}

#[cfg(all(target_os = "linux", feature = "jit"))]
#[test]
fn perf_is_told_the_names_of_native_procedures() {
    let folder = Folder::new();
    let child = folder.program(&["--perf-map", "--tier", "native"], &program(10)).spawn().unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    folder.finish(child).success();
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let entry: Vec<_> = map.lines().find(|line| line.ends_with(" scale")).unwrap().split(' ').collect();
    assert!(entry[..2].iter().all(|number| u64::from_str_radix(number, 16).unwrap() > 0), "{map}");
}

#[test]
fn names_a_builtin_and_charges_floats_and_continuations_to_their_makers() {
    let source = "(define (tiny v) (do ((i 0 (+ i 1))) ((= i 100000)) (vector-set! v 0 (* 1e-50 (+ i 1)))))
                  (define (pause v) (call/cc (lambda (k) (vector-set! v 0 k))) v)
                  (set! tiny tiny) (set! pause pause)
                  (tiny (vector 0))
                  (do ((i 0 (+ i 1)) (v (vector 0))) ((= i 100000)) (pause v))
                  (define digits (number->string (expt 7 300000)))";
    for tier in TIERS {
        let report = run(&["--profile", "--tier", tier], source).errors;
        let kilobytes = |procedure| -> u64 {
            rows(&report, procedure)
                .iter()
                .filter(|row| row[4] == "kB")
                .map(|row| row[3].parse::<u64>().unwrap())
                .sum()
        };
        assert!((1590..=1610).contains(&kilobytes("tiny program.scm:1")), "{report}");
        assert!(kilobytes("pause program.scm:2") >= 4000, "{report}");
        assert_eq!(rows(&report, "number->string")[0][5], "builtin", "{report}");
    }
}

#[test]
fn a_blocked_read_is_shown_as_waiting() {
    let folder = Folder::new();
    let mut command = folder.program(&["--profile"], "(display 1) (read-line)");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // The prompt is flushed just before the wait begins.
    assert!(eventually(|| folder.read("stdout") == "1"));
    std::thread::sleep(Duration::from_millis(300));
    drop(child.stdin.take());
    let report = folder.finish(child).errors;
    let waited: f64 = rows(&report, "(waiting for input or output)")[0][0].parse().unwrap();
    assert!(
        waited > 0.0 && rows(&report, "read-line").iter().all(|row| row[0].parse::<f64>().unwrap() < waited),
        "{report}"
    );
}
