//! Random programs that end, and print enough to expose a wrong value.
//!
//! Compiling a program costs far more than running it, so each is small and keeps to a few themes
//! (swarm testing). It has some globals, some procedures, and a loop that makes them hot.

mod expression;
mod grammar;
mod order;
mod procedure;

use std::sync::LazyLock;

use self::expression::{Generator, Variable};
use self::grammar::{GRAMMAR, Theme, is_within};
use super::tree::{Tree, program_text};

/// The steps that the main loop takes, unless its fewest turns take more.
const WORK: usize = 4000;

/// The libraries besides `(scheme base)` and `(scheme write)`, each with the names that call for it.
const LIBRARIES: [(&str, &[&str]); 12] = [
    (
        "(scheme char)",
        &[
            "char-upcase",
            "char-downcase",
            "char-foldcase",
            "char-alphabetic?",
            "char-numeric?",
            "char-whitespace?",
            "char-upper-case?",
            "char-lower-case?",
        ],
    ),
    (
        "(boxwood)",
        &["box", "box?", "unbox", "set-box!", "mcons", "mpair?", "collect-garbage", "make-guardian"],
    ),
    ("(scheme case-lambda)", &["case-lambda"]),
    ("(scheme complex)", &["make-rectangular", "real-part", "imag-part"]),
    ("(scheme cxr)", &["caddr", "cdddr"]),
    ("(scheme eval)", &["eval"]),
    ("(scheme inexact)", &["sqrt", "nan?", "finite?", "infinite?"]),
    ("(scheme lazy)", &["force"]),
    ("(scheme repl)", &["interaction-environment"]),
    ("(srfi 69)", &["seen", "make-hash-table"]),
    ("(srfi 124)", &["make-ephemeron"]),
    (
        "(srfi 151)",
        &[
            "bitwise-and",
            "bitwise-ior",
            "bitwise-xor",
            "bitwise-not",
            "arithmetic-shift",
            "bit-count",
            "integer-length",
        ],
    ),
];

static SUPPORT: LazyLock<Vec<Tree>> = LazyLock::new(|| Tree::parse(include_str!("support.scm")));

/// Which programs to make.
#[derive(Default)]
pub struct Recipe {
    /// Whether they must mean the same in any Scheme.
    pub is_portable: bool,
    /// The themes that they choose from, among [`theme_names`]. None stands for all.
    pub themes: Vec<String>,
}

impl Recipe {
    fn allows(&self, theme: &Theme) -> bool {
        self.themes.is_empty() || self.themes.iter().any(|name| name == theme.name)
    }
}

pub fn theme_names() -> impl Iterator<Item = &'static str> {
    GRAMMAR.themes.iter().map(|theme| theme.name)
}

/// The program for `seed`.
pub fn generate(seed: u64, recipe: &Recipe) -> String {
    let (mut generator, is_portable) = (Generator::new(seed, recipe), recipe.is_portable);
    let may_omit_imports = !is_portable && generator.chance(12);
    let body = Tree::List(Tree::parse(&generator.program(may_omit_imports)));
    let mut used = body.atoms();
    // The portable printer knows records.
    used.extend(is_portable.then_some("node?"));
    let mut forms = support_for(&SUPPORT, &used, is_portable);
    forms.extend(body.items().iter().cloned().map(|form| if is_portable { order::fix(form) } else { form }));

    let atoms: Vec<&str> = forms.iter().flat_map(Tree::atoms).collect();
    let used = LIBRARIES.iter().filter(|(_, names)| names.iter().any(|name| atoms.contains(name)));
    let libraries: String = used.map(|(library, _)| format!(" {library}")).collect();
    let import = match may_omit_imports && !libraries.contains("boxwood") && !libraries.contains("srfi") {
        true => String::new(),
        false => format!("(import (scheme base) (scheme write){libraries})\n"),
    };
    let themes: Vec<&str> = generator.themes.iter().map(|theme| theme.name).collect();
    format!(";; Themes: {}\n{import}{}", themes.join(", "), program_text(&forms))
}

/// The definitions among `items`, from `support.scm`, that a program made of `atoms` needs.
fn support_for(items: &[Tree], atoms: &[&str], is_portable: bool) -> Vec<Tree> {
    let select = |item: &Tree| {
        let is_needed = match item.head() {
            Some("portable") => is_portable,
            Some("open") => !is_portable,
            Some(_) => return vec![item.clone()],
            None => item.items()[0].atoms().iter().any(|name| atoms.contains(name)),
        };
        if is_needed { support_for(&item.items()[1..], atoms, is_portable) } else { Vec::new() }
    };
    items.iter().flat_map(select).collect()
}

impl Generator {
    fn program(&mut self, may_omit_imports: bool) -> String {
        let size = match self.random.u32(..100) {
            0..80 => self.random.usize(2..6),
            80..98 => self.random.usize(6..12),
            _ => self.random.usize(12..50),
        };
        let mut forms = self.globals();
        if may_omit_imports && self.has_theme("globals") && self.themes.len() == 1 {
            // A standard name that the grammar leaves alone, and that maps integers to integers.
            self.variables.push(Variable { name: "numerator".into(), ty: "fn", is_assignable: true });
        }
        let redefines = !self.is_portable && self.has_theme("reentry") && self.chance(30);
        if redefines {
            forms.push("(define again #f) (define twice0 (call/cc (lambda (k) (set! again k) 1)))".into());
            self.variables.push(Variable { name: "twice0".into(), ty: "int", is_assignable: false });
        }
        self.global_count = self.variables.len();
        let count = (1 + usize::from(self.chance(22)) + usize::from(self.chance(6))).max(size / 16);
        for _ in 0..count {
            let result = self.printable_type();
            let (signature, lambda) = self.procedure(result, size * 2 / (count + 1));
            let name = &signature.name;
            forms.append(&mut self.lifted);
            forms.push(format!("(define {name} {lambda})"));
            if self.chance(50) {
                // Once assigned, it is not inlined, and is called through its cell.
                forms.push(format!("(set! {name} {name})"));
            }
            self.procedures.push(signature);
        }
        let main = self.main_loop(&forms);
        forms.append(&mut self.lifted);
        forms.push(if self.chance(10) { format!("(define (main) {main}) (main)") } else { main });
        if redefines {
            forms.push("(show twice0) (when again (let ((k again)) (set! again #f) (k 7)))".into());
        }
        if !self.is_portable && self.chance(3) {
            // A result is written without labels, which can take exponential time on shared data.
            let result = self.expression("int", 2);
            forms.append(&mut self.lifted);
            forms.push(result);
        }
        forms.join("\n")
    }

    fn globals(&mut self) -> Vec<String> {
        let mut types: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.some_type()).collect();
        types.extend(self.has_theme("globals").then_some("fn"));
        let define = |ty| {
            let (name, value) = (self.fresh_name("g"), self.expression(ty, 0));
            let is_assignable = self.has_theme("globals") || self.chance(65);
            self.variables.push(Variable { name: name.clone(), ty, is_assignable });
            format!("(define {name} {value})")
        };
        types.into_iter().map(define).collect()
    }

    /// Calls every procedure on each turn, and shows the results and the globals.
    fn main_loop(&mut self, earlier_forms: &[String]) -> String {
        let printable = self.variables.iter().filter(|variable| is_within(variable.ty, "any"));
        let globals: Vec<&str> = printable.map(|variable| variable.name.as_str()).collect();
        let show_globals = format!("(show (vector {}))", globals.join(" "));

        self.work = 0;
        self.variables.push(Variable { name: "turn0".into(), ty: "small", is_assignable: false });
        let mut body = Vec::new();
        for callee in self.procedures.clone() {
            let size = usize::from(self.chance(30));
            body.push(format!("(show {})", self.call(&callee, "turn0".into(), size)));
        }
        if self.chance(if self.has_theme("globals") { 70 } else { 15 }) {
            body.push(self.expression("do", 2));
        }
        self.variables.pop();
        if (self.has_theme("errors") || self.has_theme("bounds")) && self.chance(50) {
            body = vec![format!("(guard (e (#t (show (describe e)))) {})", body.join(" "))];
        }
        if self.has_theme("collection") || self.chance(30) {
            body.push(format!("(set! junk (make-list {} turn0))", self.random.usize(30..150)));
        }
        if self.chance(60) {
            body.push(show_globals.clone());
        }
        let turns = self.random.usize(7..26).min(WORK / self.work.max(1)).max(5);
        if earlier_forms.iter().chain(&self.lifted).chain(&body).any(|form| form.contains("clock")) {
            body.insert(0, "(set! clock turn0)".into());
        }
        let reenter =
            if self.has_theme("reentry") || self.has_theme("inlined-reentry") { "(reenter)" } else { "" };
        let body = body.join(" ");
        format!("(let () (do ((turn0 0 (+ turn0 1))) ((= turn0 {turns})) {body}) {show_globals} {reenter})")
    }
}
