//! The options that write a file replace only their own kind, and only with a complete one.

use std::fs;

use crate::command::{Finished, Folder};

/// An option that writes a file, and how that file starts and ends.
struct Writer {
    option: &'static [&'static str],
    start: &'static str,
    end: &'static str,
}

const PAGE: Writer = Writer { option: &["step", "--html"], start: "<!DOCTYPE html>", end: "</html>" };
const FLAME_GRAPH: Writer = Writer { option: &["--flame-graph"], start: "<?xml", end: "</svg>" };
const HEAP_CHART: Writer = Writer { option: &["--heap-chart"], start: "<svg", end: "</svg>" };
const WRITERS: [Writer; 3] = [PAGE, FLAME_GRAPH, HEAP_CHART];

impl Writer {
    fn run(&self, folder: &Folder, output: &str, source: &str) -> Finished {
        folder.run(&mut folder.program(&[self.option, &[output]].concat(), source))
    }

    fn wrote(&self, text: &str) -> bool {
        text.starts_with(self.start) && text.trim_end().ends_with(self.end)
    }
}

fn names_in(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_file_of_another_kind_is_kept_and_the_program_does_not_run() {
    for writer in WRITERS {
        for (name, contents) in [
            ("hw.rkt", "#lang racket\n(+ 1 2)"),
            ("index.html", "<!DOCTYPE html>\n<title>Home</title>"),
            ("logo.svg", "<?xml version=\"1.0\"?><svg></svg>"),
            ("quotes.scm", "\"<title>boxwood step</title> <!--Flame graph stack visualization.\""),
        ] {
            let folder = Folder::new();
            folder.write(name, contents);
            let refusal = format!("{name} exists, and is not a");
            assert_eq!(writer.run(&folder, name, "(display 1) (exit 7)").failure(1, &[&refusal]), "");
            assert_eq!(folder.read(name), contents);
        }
    }
}

#[test]
fn an_empty_file_and_an_earlier_output_are_replaced() {
    for (writer, other) in [(PAGE, FLAME_GRAPH), (FLAME_GRAPH, PAGE), (HEAP_CHART, FLAME_GRAPH)] {
        let folder = Folder::new();
        folder.write("out", "");
        writer.run(&folder, "out", "1").success();
        folder.write("out", folder.read("out") + "stale");
        writer.run(&folder, "out", "2").success();
        other.run(&folder, "out", "3").failure(1, &["out exists"]);
        assert!(writer.wrote(&folder.read("out")));
        assert_eq!(names_in(&folder), ["out", "program.scm", "stderr", "stdout"]);
    }
}

#[test]
fn a_page_of_the_first_release_is_still_a_page() {
    let folder = Folder::new();
    folder.write(
        "out",
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>boxwood step</title>
<style>"#,
    );
    PAGE.run(&folder, "out", "1").success();
    assert!(PAGE.wrote(&folder.read("out")));
}

#[test]
fn nothing_is_made_before_the_output_is_complete() {
    let folder = Folder::new();
    assert_eq!(FLAME_GRAPH.run(&folder, "out", "(display (file-exists? \"out\"))").success(), "#f");
    assert_eq!(
        FLAME_GRAPH.run(&folder, "out", "(display (call-with-input-file \"out\" read-char))").success(),
        "<"
    );
}

#[test]
fn a_file_that_appears_during_the_run_is_kept() {
    let folder = Folder::new();
    let source = "(call-with-output-file \"out\" (lambda (port) (display 'results port)))";
    FLAME_GRAPH.run(&folder, "out", source).failure(1, &["out exists"]);
    assert_eq!(folder.read("out"), "results");
}

#[test]
fn a_folder_is_refused_before_the_run() {
    for writer in WRITERS {
        for output in [".", "new/"] {
            let finished = writer.run(&Folder::new(), output, "(display 1)");
            assert_eq!(finished.failure(1, &[&format!("cannot write {output}")]), "");
        }
    }
}

#[test]
fn a_campaign_does_not_start_with_a_file_in_the_way_of_saving() {
    let folder = Folder::new();
    let campaign = |seed, save_in| {
        folder.run(&mut folder.command(&["diff", "--random", "1", "--seed", seed, "--save-in", save_in]))
    };
    folder.write("diff-5.scm", "(mine)");
    assert_eq!(campaign("5", ".").failure(1, &["diff-5.scm exists"]), "");
    assert_eq!(campaign("5", "diff-5.scm").failure(1, &["cannot write diff-5.scm"]), "");
    assert_eq!(campaign("6", ".").status, Some(0));
    assert_eq!(folder.read("diff-5.scm"), "(mine)");
    folder.write("diff-5.scm", ";; they differ\n;; Shrunk from: boxwood diff --random 1 --seed 5\n1");
    assert_eq!(campaign("5", ".").status, Some(0));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;
    use std::thread;

    use super::*;

    #[test]
    fn links_and_permissions_are_kept() {
        for writer in WRITERS {
            let folder = Folder::new();
            let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
            folder.write("site/ordinary", "");
            symlink("target", folder.path("site/link")).unwrap();
            writer.run(&folder, "site/link", "1").success();
            assert_eq!(mode("site/target"), mode("site/ordinary"));

            fs::set_permissions(folder.path("site/target"), fs::Permissions::from_mode(0o640)).unwrap();
            writer.run(&folder, "site/link", "2").success();
            assert!(folder.path("site/link").is_symlink() && writer.wrote(&folder.read("site/target")));
            assert_eq!(mode("site/target"), 0o640);

            folder.write("site/target", "(mine)");
            writer.run(&folder, "site/link", "3").failure(1, &["site/link exists"]);
            assert_eq!(folder.read("site/target"), "(mine)");
        }
    }

    #[test]
    fn standard_output_is_added_to_even_when_it_is_a_file() {
        assert!(PAGE.wrote(&PAGE.run(&Folder::new(), "/dev/stdout", "1").success()));
        let output = FLAME_GRAPH.run(&Folder::new(), "/dev/stdout", "(display 'first)").success();
        assert!(FLAME_GRAPH.wrote(output.strip_prefix("first").unwrap()));
    }

    #[test]
    fn a_named_pipe_gets_the_whole_output() {
        for writer in WRITERS {
            let folder = Folder::new();
            let pipe = folder.path("pipe");
            assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
            let reader = thread::spawn(move || fs::read_to_string(pipe).unwrap());
            writer.run(&folder, "pipe", "1").success();
            assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
            assert!(writer.wrote(&reader.join().unwrap()));
        }
    }
}
