//! The REPL, on a pseudo-terminal and with piped input.

use std::fs::File;
use std::process::Command;

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use crate::command::{Finished, Folder, TIERS};

const PATIENCE_MILLISECONDS: u64 = 120_000;
/// The editor asks for bracketed paste when it starts to read an entry, and gives that up when it has one.
const ENTRY_BEGINS: &str = "\x1b[?2004h";
const ENTRY_ENDS: &str = "\x1b[?2004l";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

struct Terminal(PtySession);

impl Terminal {
    /// Waits for the first prompt. The history is kept in `folder`.
    fn open(folder: &Folder, options: &[&str]) -> Terminal {
        let mut command = Command::new(env!("CARGO_BIN_EXE_boxwood"));
        command.args(options).current_dir(folder.path(""));
        command.env("XDG_STATE_HOME", folder.path("state")).env("TERM", "xterm").env_remove("NO_COLOR");
        let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MILLISECONDS)).unwrap());
        terminal.expect(",help");
        terminal.await_prompt();
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// What is shown before `text`.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap().replace("\r\n", "\n")
    }

    #[track_caller]
    fn await_prompt(&mut self) -> String {
        let before = self.expect(ENTRY_BEGINS);
        self.expect("> ");
        before
    }

    /// Types `keys` and Enter, and waits until the editor has let go of the terminal.
    #[track_caller]
    fn submit(&mut self, keys: &str) {
        self.press(&format!("{keys}\r"));
        self.expect(ENTRY_ENDS);
        self.expect("\n");
    }

    /// What is shown between the entry and the next prompt.
    #[track_caller]
    fn answer(&mut self, keys: &str) -> String {
        self.submit(keys);
        self.await_prompt()
    }

    #[track_caller]
    fn ends_with_status(mut self, status: i32) {
        self.0.exp_eof().unwrap();
        let ending = self.0.process().wait().unwrap();
        assert!(matches!(ending, WaitStatus::Exited(_, found) if found == status), "{ending:?}");
    }
}

fn piped_in(folder: &Folder, options: &[&str], input: &str) -> Finished {
    folder.write("input", input);
    folder.run(folder.command(options).stdin(File::open(folder.path("input")).unwrap()))
}

fn piped(options: &[&str], input: &str) -> Finished {
    piped_in(&Folder::new(), options, input)
}

#[track_caller]
fn assert_holds(text: &str, fragments: &[&str]) {
    for fragment in fragments {
        assert!(text.contains(fragment), "{text:?} lacks {fragment:?}");
    }
}

#[test]
fn an_entry_may_span_lines_and_be_edited_as_a_whole() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.answer("(define (f x)\r(list x\r\"a)\rb\"))"), "");
    assert_eq!(terminal.answer("(f 1) (values 2 3)"), "(1 \"a)\\nb\")\n2\n3\n");
    // Up goes to the first line of the entry, and Ctrl-E to its end.
    assert_eq!(terminal.answer(&format!("(- 10\r1){UP}\x050")), "99\n");
    // Alt-Enter starts a line although the entry is complete.
    assert_eq!(terminal.answer("1\x1b\r2"), "1\n2\n");
    assert_eq!(terminal.answer("(display \"no newline\")"), "no newline\n");
    terminal.press(CTRL_D);
    terminal.ends_with_status(0);
    assert_holds(
        &folder.read("state/boxwood/history"),
        &["(define (f x)\\n    (list x\\n          \"a)\\nb\"))"],
    );
}

#[test]
fn lines_that_arrive_together_are_all_evaluated() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("(define x 40)\r(define y 2)\r(exit (+ x y))\r");
    terminal.ends_with_status(42);
}

#[test]
fn history_outlasts_the_session() {
    let folder = Folder::new();
    let mut first = Terminal::open(&folder, &[]);
    assert_eq!(first.answer("(* 6\r7)"), "42\n");
    assert_eq!(first.answer(UP), "42\n");
    first.submit(",quit");
    first.ends_with_status(0);
    assert_eq!(Terminal::open(&folder, &[]).answer(&UP.repeat(2)), "42\n");
}

#[test]
fn tab_completes_names_commands_and_files() {
    let folder = Folder::new();
    folder.write("some file.scm", "(define from-the-file 5)");
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.answer("(string-upc\t \"a\")"), "\"A\"\n");
    assert_eq!(terminal.answer(",lo\t som\t"), "");
    assert_eq!(terminal.answer("`(,from-th\t)"), "(5)\n");
    assert_eq!(terminal.answer("(import (srfi 1))"), "");
    assert_eq!(terminal.answer("(delete-duplicates '(1 1))"), terminal.answer("(delete-dup\t '(1 1))"));
    assert_eq!(terminal.answer(",em\t exp\t (when 1 2)"), "(if 1 2 #<unspecified>)\n");
}

#[test]
fn the_partner_of_a_bracket_is_highlighted() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press("(list (list \"(\" #\\())");
    terminal.expect("> (list \x1b[1;7m(\x1b[0mlist \"(\" #\\()");
    terminal.expect("> \x1b[1;7m(\x1b[0mlist (list");
    terminal.press(LEFT);
    terminal.expect("> (list \x1b[1;7m(\x1b[0mlist \"(\" #\\())");
}

#[test]
fn errors_and_interrupts_return_to_the_prompt() {
    for tier in TIERS {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &["--tier", tier]);
        terminal.answer("(define kept (make-parameter 1))");
        let error = terminal.answer("(parameterize ((kept 2)) (car 5)) (display 'skipped)");
        assert_holds(&error, &["car: expected a pair", "repl:2:26", "\x1b["]);
        assert!(!error.contains("skipped"));

        for endless in ["(let spin () (spin))", "(read)"] {
            terminal.submit(&format!("(begin (display \"started\\n\") {endless})"));
            terminal.expect("started");
            terminal.press(CTRL_C);
            assert_holds(&terminal.await_prompt(), &["interrupted"]);
        }
        terminal.press(&format!("(abandoned\rentry{CTRL_C}"));
        terminal.await_prompt();
        assert_eq!(terminal.answer("(kept)"), "1\n");
    }
}

#[test]
fn a_program_reads_from_the_terminal() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.answer("(list (read)) (not evaluated)"), "((not evaluated))\n");
    for (keys, answer) in [(CTRL_D, "#<eof>\n"), ("typed later\r", "\"typed later\"\n")] {
        terminal.submit("(read-line)");
        terminal.press(keys);
        assert_eq!(terminal.await_prompt(), answer);
    }
}

#[test]
fn piped_input_has_no_prompts_and_leaves_no_history() {
    let folder = Folder::new();
    folder.write("input", "(define x\n  2) ; why\n(display x) (values x \"s\") #| a\n|# (if #f #f) 'last");
    let mut command = folder.command(&[]);
    command.stdin(File::open(folder.path("input")).unwrap()).env("XDG_STATE_HOME", folder.path("state"));
    assert_eq!(folder.run(&mut command).success(), "2\n2\n\"s\"\nlast\n");
    assert!(!folder.path("state").exists());
    assert_eq!(piped(&[], "A #!fold-case 'B\n'C #!no-fold-case 'D").output, "b\nc\nD\n");
}

#[test]
fn read_goes_on_from_the_same_input() {
    let finished = piped(&[], "(read)(car λ) (read)x(read-line)\nλ line\n(read-char)\nλ1\n  (car 5) (read)");
    assert_eq!(finished.output, "(car |λ|)\nx\n\"λ line\"\n#\\λ\n1\n#<eof>\n");
    assert_holds(&finished.errors, &["standard input:5:3"]);
    let long =
        format!("(string-length (read-line))\n{}\n(close-port (current-input-port))\n2", "λ".repeat(70_000));
    assert_eq!(piped(&[], &long).success(), "70000\n2\n");
}

#[test]
fn piped_input_goes_on_after_a_fault() {
    let input =
        "(define x 1))\n(list #z\n  (display 'inside))\n(if)\n,nothing 5\n,emit 5 6\n,time\nx\n(list\n";
    let finished = piped(&[], input);
    assert_eq!((finished.status, finished.output.as_str()), (Some(0), "1\n"));
    let places = ["standard input:1:13", "standard input:2:7", "standard input:4:1", "standard input:9:1"];
    assert_holds(&finished.errors, &places);
    assert_holds(
        &finished.errors,
        &["no command ,nothing", "expected ,emit STAGE EXPR", "expected ,time EXPR"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn lost_output_gives_status_1() {
    for input in ["(display 1)", "1"] {
        let folder = Folder::new();
        folder.write("input", input);
        let mut command = folder.command(&[]);
        command.stdin(File::open(folder.path("input")).unwrap()).stdout(File::create("/dev/full").unwrap());
        folder.run(&mut command).failure(1, &["cannot write to standard output"]);
    }
}

#[test]
fn exit_runs_the_outstanding_thunks_and_gives_the_status() {
    let finished = piped(&[], "(dynamic-wind list (lambda () (exit 7)) (lambda () (display 1))) 2");
    assert_eq!((finished.status, finished.output.as_str()), (Some(7), "1"));
}

#[test]
fn a_higher_order_procedure_is_inlined_until_it_is_redefined() {
    let input = "(define (twice f x) (f (f x)))
                 (define (subject items) (map (lambda (x) (twice abs x)) items))
                 (subject '(-1))
                 (define (twice f x) x)
                 (subject '(-1))
                 (define (map f items) 'mine)
                 (subject '(-1))";
    for tier in TIERS {
        assert_eq!(piped(&["--tier", tier], input).success(), "(1)\n(-1)\nmine\n");
    }
    let listing = piped(&[], "(define (twice f x) (f (f (+ x 77))))\n,emit optimized (twice - 1)").success();
    assert_holds(&listing, &["%origin-of", "77"]);
}

#[test]
fn redefinition_reaches_native_code() {
    let input = "(define (step) 1)
                 (define (total) (do ((i 0 (+ i 1)) (sum 0 (+ sum (abs (step))))) ((= i 20000) sum)))
                 (total)
                 (define (step) -2)
                 (total)
                 (define (abs n) n)
                 (total)";
    for tier in TIERS {
        let finished = piped(&["--tier", tier, "--stats"], input);
        assert_eq!(finished.output, "20000\n40000\n-40000\n");
        assert!(tier != "native" || !finished.errors.contains("procedures compiled: 0"));
    }
}

#[test]
fn libraries_are_imported_from_the_working_folder() {
    let folder = Folder::new();
    let library = "(define-library (tally) (import (scheme base)) (export next!)
                     (begin (define count 0) (define (next!) (set! count (+ count 1)) count)))";
    folder.write("tally.sld", library);
    let finished =
        piped_in(&folder, &[], "(import (absent))\n(import (tally))\n(next!)\n,emit boxed next!\n(next!)");
    assert_eq!(finished.output, "1\n(define next! (lambda () (set! count (+ count 1)) count))\n2\n");
    assert_holds(&finished.errors, &["looked for absent.sld"]);
}

#[test]
fn help_and_time() {
    assert_holds(
        &piped(&[], ",help").success(),
        &[",load FILE", ",time EXPR", ",emit STAGE", ",quit", "clif"],
    );
    let finished = piped(&[], ",time (begin (collect-garbage)\n  (vector-length (make-vector 1000000)))");
    assert_eq!(finished.output, "1000000\n");
    let bytes: u64 = finished.errors.rsplit(' ').nth(2).unwrap().parse().unwrap();
    assert!(finished.errors.starts_with("time: ") && !finished.errors.contains(" 0 collections"));
    assert!((8_000_000..9_000_000).contains(&bytes), "{bytes}");
}

#[test]
fn heap_counts_what_is_alive() {
    let output =
        piped(&[], "(define-record-type leaf (leaf!) leaf?)\n(define kept (list (leaf!) (leaf!)))\n,heap\n")
            .success();
    let rows: Vec<Vec<&str>> = output.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["objects", "bytes", "type"]);
    assert!(rows.contains(&vec!["2", "64", "leaf"]), "{output}");
}

#[test]
fn emit_shows_a_procedure_at_every_stage() {
    for (stage, fragment) in [
        ("expanded", "(set! n (+ n 1))"),
        ("boxed", "(set-box! n.1 "),
        ("optimized", "(set-box! n.1 "),
        ("bytecode", "counter: parameters 1"),
        ("clif", "block0"),
        ("asm", "ret"),
    ] {
        let definition = "(define (counter n) (lambda () (set! n (+ n 1)) n))";
        for input in [format!("{definition}\n,emit {stage} counter"), format!(",emit {stage} {definition}")] {
            assert_holds(&piped(&[], &input).success(), &[fragment]);
        }
    }
}

#[test]
fn emit_runs_and_defines_nothing() {
    for stage in ["optimized", "bytecode", "asm"] {
        let input = format!(
            "(define x 1)
             ,emit {stage} (begin (define x 2) (define-syntax list (syntax-rules ())) (map exit '(3)))
             (map list `(,x))"
        );
        assert!(piped(&[], &input).success().ends_with("\n((1))\n"));
    }
}

#[test]
fn the_language_is_honoured() {
    let finished = piped(&["--lang", "state"], "(define r (new 1))\n(deref r)\n(box 1)");
    assert_eq!(finished.output, "1\n");
    assert_holds(&finished.errors, &["box", "standard input:3:2"]);
    assert_holds(
        &piped(&["--lang", "state"], "(define (f x) (* x 2))\n,emit boxed f").success(),
        &["(define f", "(* "],
    );
    assert_eq!(piped(&["--lang", "racket"], "(define b #&1)\n{list b 'c}").success(), "'(#&1 c)\n");
}
