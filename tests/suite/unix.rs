//! Statuses, pipes, descriptors, links and odd bytes.

#![cfg(unix)]

use std::fs::{self, File};
use std::io::{self, PipeWriter};

use crate::command::{Folder, TIERS};

fn closed_pipe() -> PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn a_closed_standard_output_keeps_the_status() {
    let failing_test = "#lang htdp/asl\n(check-expect 1 2)";
    let cases: [(&[&str], _, _); 5] = [
        (&[], "(display 1)", 0),
        (&[], "(display 1) (exit 7)", 7),
        (&[], "(display 1) (car 5)", 1),
        (&["test"], failing_test, 1),
        (&["test"], "#lang htdp/asl\n(check-expect 1 1)", 0),
    ];
    for (options, source, status) in cases {
        let folder = Folder::new();
        assert_eq!(
            folder.run(folder.program(options, source).stdout(closed_pipe())).status,
            Some(status),
            "{source}"
        );
    }
}

#[test]
fn another_closed_pipe_is_an_error_that_a_program_may_handle() {
    let folder = Folder::new();
    let source =
        "(guard (e ((file-error? e) (display 'caught))) (do () (#f) (display 1 (current-error-port))))";
    assert_eq!(folder.run(folder.program(&[], source).stderr(closed_pipe())).success(), "caught");
}

#[test]
fn output_to_a_descriptor_that_is_only_for_reading_is_an_error() {
    for arguments in [&["-e", "(display 1)"][..], &["-e", "1"], &["--help"], &["--version"]] {
        let folder = Folder::new();
        let read_only = File::open("/dev/null").unwrap();
        folder
            .run(folder.command(arguments).stdout(read_only))
            .failure(1, &["standard output", "Bad file descriptor"]);
    }
}

#[test]
fn tests_run_in_any_tier() {
    for tier in TIERS {
        let folder = Folder::new();
        let source = "#lang htdp/asl\n(check-expect (+ 1 1) 2)";
        assert!(
            folder.run(&mut folder.program(&["test", "--tier", tier], source)).success().contains("passed")
        );
    }
}

#[test]
fn a_linked_script_finds_the_libraries_beside_the_real_file() {
    let folder = Folder::new();
    fs::create_dir(folder.path("real")).unwrap();
    folder.write(
        "real/answer.sld",
        "(define-library (answer) (import (scheme base)) (export n) (begin (define n 42)))",
    );
    folder.write("real/script.scm", "(import (scheme write) (answer)) (display n)");
    std::os::unix::fs::symlink("real/script.scm", folder.path("link")).unwrap();
    assert_eq!(folder.run(&mut folder.command(&["link"])).success(), "42");
}

#[test]
fn a_failed_srfi_64_test_gives_status_1_under_test() {
    for (options, expected, status) in [(&["test"][..], 2, 0), (&["test"], 3, 1), (&[], 3, 0)] {
        let folder = Folder::new();
        let source = format!(
            "(import (scheme base) (srfi 64)) (test-begin \"a\") (test-eqv {expected} (+ 1 1)) (test-end)"
        );
        assert_eq!(folder.run(&mut folder.program(options, &source)).status, Some(status));
    }
}

#[test]
fn only_a_comment_may_hold_other_bytes_than_utf_8() {
    let folder = Folder::new();
    fs::write(folder.path("a.scm"), b"(display #\\\") ; caf\xe9\n#| #| \xff |# \xfe |# (display 2)\n")
        .unwrap();
    assert_eq!(folder.run(&mut folder.command(&["a.scm"])).success(), "\"2");
    assert_eq!(
        folder.run(folder.command(&[]).stdin(File::open(folder.path("a.scm")).unwrap())).success(),
        "\"2"
    );
    for source in [&b"\"; \xe9\""[..], b"'|; \xe9|", b"#\\; \xe9", b"#| |# \xe9", b"; a\n\xe9"] {
        fs::write(folder.path("b.scm"), source).unwrap();
        folder.run(&mut folder.command(&["b.scm"])).failure(1, &["byte 0xE9 is not valid UTF-8"]);
    }
}

#[test]
fn read_keeps_a_carriage_return_in_a_symbol() {
    let folder = Folder::new();
    let source = r#"(write (symbol->string (read (open-input-string "|a\r\nb\r|"))))"#;
    assert_eq!(folder.run(&mut folder.program(&[], source)).success(), r#""a\r\nb\r""#);
}
