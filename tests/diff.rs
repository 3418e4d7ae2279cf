//! `boxwood diff`, run as a user runs it.

use std::collections::BTreeSet;
use std::fs;
use std::io::{Seek, Write};
use std::process::Command;

use tempfile::{TempDir, tempdir, tempfile};

const BOXWOOD: &str = env!("CARGO_BIN_EXE_boxwood");

struct Report {
    status: Option<i32>,
    text: String,
}

impl Report {
    fn figure(&self, name: &str) -> f64 {
        let value = self.text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        value.unwrap_or_else(|| panic!("no {name} in {}", self.text)).trim_end_matches('%').parse().unwrap()
    }

    #[track_caller]
    fn expect(&self, status: i32, part: &str) {
        assert!(self.status == Some(status) && self.text.contains(part), "{:?}\n{}", self.status, self.text);
    }
}

fn diff_in(folder: &TempDir, arguments: &[&str], input: &str) -> Report {
    let mut input_file = tempfile().unwrap();
    input_file.write_all(input.as_bytes()).unwrap();
    input_file.rewind().unwrap();
    let mut command = Command::new(BOXWOOD);
    let output = command.arg("diff").args(arguments).current_dir(folder).stdin(input_file).output().unwrap();
    Report {
        status: output.status.code(),
        text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    }
}

fn diff(arguments: &[&str]) -> Report {
    diff_in(&tempdir().unwrap(), arguments, "")
}

fn diff_program(options: &[&str], program: &str, input: &str) -> Report {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("program.scm"), program).unwrap();
    diff_in(&folder, &[options, &["program.scm", "argument"]].concat(), input)
}

#[test]
fn a_seeded_batch_agrees_and_exercises_the_engine() {
    let report = diff(&["--random", "300", "--seed", "1"]);
    report.expect(0, "no difference");
    assert_eq!(report.figure("programs run"), 300.0);
    assert_eq!(report.figure("inconclusive"), 0.0);
    assert!(report.figure("ended in an error") < 40.0, "{}", report.text);
    assert!(report.figure("covered by the reference evaluator") > 270.0, "{}", report.text);
    assert!(report.figure("native share") > 70.0, "{}", report.text);
    assert!(report.figure("guard failures") > 300.0, "{}", report.text);
    assert!(report.figure("collections") > 1000.0, "{}", report.text);
}

/// This program doubles a shared tree on each turn, and ends in an expression.
#[test]
fn a_generated_programs_result_is_small() {
    let themes = "overflow,division,floats,changing-types,effects-before-guards,assignment,globals,aliasing,\
        collection,sequences,bounds,branches,loops,procedures,arguments,reentry,escapes,\
        errors,bits,mutable-pairs,identity,rest-arguments,reassigned-procedures";
    let report = diff(&["--random", "1", "--seed", "9029264", "--themes", themes, "--max-heap", "8M"]);
    report.expect(0, "no difference");
    assert_eq!(report.figure("inconclusive"), 0.0);
}

#[test]
fn a_program_depends_only_on_its_seed() {
    let print = |count, seed| diff(&["--random", count, "--seed", seed, "--print"]).text;
    assert_eq!(print("2", "7"), print("1", "7") + &print("1", "8"));
    assert_ne!(print("1", "7"), print("1", "8"));
}

#[test]
fn programs_keep_to_the_chosen_themes() {
    let programs = diff(&["--random", "20", "--seed", "1", "--themes", "bits,invariants", "--print"]).text;
    let lists = programs.lines().filter_map(|line| line.strip_prefix(";; Themes: "));
    let themes: BTreeSet<_> = lists.flat_map(|list| list.split(", ")).collect();
    assert_eq!(themes, BTreeSet::from(["bits", "invariants"]));
    diff(&["--random", "1", "--themes", "absent"]).expect(2, "the themes are overflow, ");
}

#[test]
fn themes_about_assumptions_break_them_in_native_code() {
    for theme in ["rebuilt-objects", "accumulators", "boxed-floats", "wide-procedures"] {
        let report = diff(&["--random", "10", "--seed", "1", "--themes", theme]);
        report.expect(0, "no difference");
        assert!(report.figure("guard failures") >= 10.0, "{theme}: {}", report.text);
    }
}

#[test]
fn every_run_has_the_same_input_and_clock() {
    let program = "(write (list (read-line) (read) (read) (current-jiffy) (current-second) (command-line)))";
    diff_program(&[], program, "first line\n(a datum)").expect(0, "no difference");
}

#[test]
fn the_same_error_or_exit_everywhere_is_no_difference() {
    diff_program(&[], "(define (f x) (car x)) (display 1) (f 2)", "").expect(0, "no difference");
    diff_program(&[], "(exit 3)", "").expect(0, "no difference");
}

#[test]
fn says_when_the_reference_evaluator_takes_no_part() {
    let report = diff_program(&[], "(eval '(+ 1 2) (environment '(scheme base)))", "");
    report.expect(0, "the reference evaluator does not cover this program");
}

#[test]
fn a_limit_is_inconclusive() {
    let report = diff_program(&["--timeout", "0.1"], "(do ((i 0 (+ i 1))) (#f) (display i))", "");
    report.expect(0, "native under GC stress: the time limit is exceeded\ninconclusive");
    let report = diff_program(&["--max-stack", "64K"], "(define (f) (display 1) (+ 1 (f))) (f)", "");
    report.expect(0, "the stack limit is exceeded\ninconclusive");
}

#[test]
fn endless_output_is_inconclusive() {
    let program = "(define text (make-string 1000000 #\\a)) (do () (#f) (write-string text))";
    diff_program(&[], program, "").expect(0, "the output limit is exceeded\ninconclusive");
}

#[test]
fn an_oracle_that_cannot_run_is_an_error() {
    diff(&["--random", "1", "--against", "./absent"]).expect(1, "error: cannot run `./absent`");
}

#[cfg(unix)]
#[test]
fn an_oracle_is_compared_by_output_and_success() {
    let against = |command| diff_program(&["--against", command], "(display \"a\n\") (display (read))", "b");
    against(BOXWOOD).expect(0, "no difference");
    against("sh -c 'echo a; echo c'").expect(
        1,
        "line 2 of standard output differs\n  unoptimised interpreter | b<end of output>\n  oracle                  | c",
    );
    against("sh -c 'printf \"a\\nb\"; exit 4'").expect(1, "the exit status differs");
}

#[cfg(unix)]
#[test]
fn a_slow_oracle_is_inconclusive() {
    let report = diff_program(&["--timeout", "1", "--against", "sh -c 'exec sleep 60'"], "(display 1)", "");
    report.expect(0, "oracle: the time limit is exceeded\ninconclusive");
}

#[cfg(unix)]
#[test]
fn a_failure_is_shrunk_and_saved_with_the_command_that_repeats_it() {
    let folder = tempdir().unwrap();
    let faulty = format!("sh -c '\"$0\" \"$1\" | tr 1 7' {BOXWOOD}");
    let report =
        diff_in(&folder, &["--random", "5", "--seed", "40", "--jobs", "1", "--against", &faulty], "");
    report.expect(1, "failure found after 1 programs");

    let saved = fs::read_to_string(folder.path().join("diff-40.scm")).unwrap();
    assert!(saved.contains("boxwood diff --random 1 --seed 40 --against 'sh -c "), "{saved}");
    let original = diff(&["--random", "1", "--seed", "40", "--print", "--against", &faulty]).text;
    let shrunk: String = saved.lines().filter(|line| !line.starts_with(';')).collect();
    assert!(shrunk.len() * 4 < original.len(), "{saved}");
    diff_in(&folder, &["--against", &faulty, "diff-40.scm"], "").expect(1, "standard output differs");
}
