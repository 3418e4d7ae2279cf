//! The facts that the primitive table and the built-in libraries declare. Most would be lost in silence:
//! a program would only run slower, or be stepped less clearly.

use boxwood_frontend::attribute::Attribute::{self, *};
use boxwood_frontend::expand::{BuiltInLibrary, Expander};
use boxwood_frontend::ir::{Kind, Tables};
use boxwood_frontend::primitive::{Library, PairField, Primitive};
use boxwood_frontend::reader::read_source;
use boxwood_runtime::LIBRARIES;

struct Libraries(Expander, Tables);

impl Libraries {
    fn new(libraries: &'static [BuiltInLibrary]) -> Self {
        let mut expander = Expander::new(libraries, Vec::new());
        expander.set_languages(boxwood_languages::ALL.families());
        Libraries(expander, Tables::default())
    }

    fn attributes(&mut self, library: &[&str], name: &str) -> Result<Vec<Attribute>, String> {
        let program = self.0.built_in_reference(&mut self.1, library, name).map_err(|error| error.message)?;
        Ok(match program.forms.last().unwrap().kind {
            Kind::Global(global) => self.1.global(global).attributes.clone(),
            Kind::Primitive(primitive) => primitive.mutates().into_iter().map(Mutates).collect(),
            _ => panic!("{name} is neither a global nor a primitive"),
        })
    }
}

#[test]
fn what_the_compiler_relies_on_is_declared() {
    let mut libraries = Libraries::new(&LIBRARIES);
    let evaluates = [ExpandsCode, DefaultsToInteraction, TailCalls];
    let expected: &[(&str, &str, &[Attribute])] = &[
        ("scheme base", "error raise", &[NeverReturns]),
        ("scheme base", "raise-continuable map", &[]),
        ("scheme base", "call/cc call-with-current-continuation", &[TailCalls]),
        ("scheme base", "call-with-values", &[TailCalls, ReceivesValues]),
        ("scheme eval", "eval", &evaluates),
        ("scheme load", "load", &[ExpandsCode, LoadsFile, ReachesInteraction]),
        ("scheme repl", "interaction-environment", &[ReachesInteraction]),
        ("srfi 1", "any every", &[TailCalls]),
        ("boxwood racket base", "error raise", &[NeverReturns]),
        ("boxwood racket base", "eval", &evaluates),
        ("boxwood student support", "error", &[NeverReturns]),
    ];
    for (library, names, attributes) in expected {
        for name in names.split(' ') {
            let found = libraries.attributes(&Vec::from_iter(library.split(' ')), name).unwrap();
            assert_eq!(found, *attributes, "{name} of ({library})");
        }
    }
}

#[test]
fn every_exported_mutator_says_what_it_changes() {
    let families = boxwood_languages::ALL.families();
    let of_languages = families.0.iter().flat_map(|family| family.libraries());
    let public = LIBRARIES.iter().filter(|library| !matches!(library.name, ["boxwood", _, ..]));
    let words = |library: &BuiltInLibrary| str::from_utf8(library.text).unwrap().split([' ', '\n', '(', ')']);
    let mut libraries = Libraries::new(&LIBRARIES);
    let mut count = 0;
    // What it changes is no object.
    let exception = "comparator-register-default!";
    let everywhere = Vec::from_iter(LIBRARIES.iter().flat_map(words).filter(|word| word.contains('!')));
    for library in public.chain(of_languages) {
        let text = str::from_utf8(library.text).unwrap();
        let (header, body) = text.split_once("(begin").unwrap_or((text, ""));
        let exported = Vec::from_iter(header.split([' ', '\n', '(', ')']));
        for name in everywhere.iter().copied().chain(words(library).filter(|word| word.contains('!'))) {
            let is_private = body.contains(name) && !exported.contains(&name);
            if is_private || name == exception {
                continue;
            }
            match libraries.attributes(library.name, name) {
                Ok(found) => {
                    let is_declared = found.iter().any(|it| matches!(it, Mutates(_) | MutatesRecord(_)));
                    assert!(is_declared, "{name} of {:?}", library.name);
                    count += 1;
                }
                Err(message) => assert!(message.contains("has no variable"), "{name}: {message}"),
            }
        }
    }
    assert!(count > 100);
}

#[test]
fn every_check_of_rackunit_is_declared_one() {
    let name = ["boxwood", "racket", "testing"];
    let families = boxwood_languages::ALL.families();
    let library = families.0.iter().flat_map(|family| family.libraries()).find(|it| it.name == name).unwrap();
    let text = str::from_utf8(library.text).unwrap();
    let exports = text.split_once("(export").unwrap().1.split_once(')').unwrap().0.split_whitespace();
    let mut libraries = Libraries::new(&LIBRARIES);
    for check in exports.filter(|export| export.starts_with("check")).chain(["fail"]) {
        let found = libraries.attributes(&name, check).unwrap();
        assert!(found.iter().any(|attribute| attribute.is_language_fact("check")), "{check}");
    }
}

#[test]
fn the_attributes_of_primitives_agree_with_their_names() {
    for &primitive in Primitive::ALL {
        let name = primitive.name();
        let letters = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
        let field = |letter| match letter {
            'a' => Some(PairField::Car),
            'd' => Some(PairField::Cdr),
            _ => None,
        };
        let path: Option<Vec<_>> = letters.and_then(|letters| letters.chars().rev().map(field).collect());
        assert_eq!(primitive.pair_path(), path.as_deref(), "{name}");
        let signature = primitive.signature();
        let is_mutator = name.ends_with('!') && signature.library != Library::Internal;
        assert_eq!(primitive.mutates(), is_mutator.then(|| signature.required[0]), "{name}");
    }
    assert_eq!(Primitive::Cadr.pair_path(), Some(&[PairField::Cdr, PairField::Car][..]));
}

#[test]
fn an_attribute_belongs_to_a_definition_and_not_to_a_name() {
    const SAMPLE: &[BuiltInLibrary] = &[BuiltInLibrary {
        name: &["sample"],
        text: b"(define-library (sample) (import (boxwood internal)) (export error (rename stop halt))
                 (declare never-returns stop)
                 (begin (define (error) 1) (define (stop) (%uncaught 1))))",
    }];
    let mut libraries = Libraries::new(SAMPLE);
    assert_eq!(libraries.attributes(&["sample"], "halt"), Ok(vec![NeverReturns]));
    assert_eq!(libraries.attributes(&["sample"], "error"), Ok(vec![]));
}

#[test]
fn a_misspelt_declaration_is_refused() {
    const SAMPLE: &[BuiltInLibrary] = &[
        BuiltInLibrary { name: &["a"], text: b"(define-library (a) (declare never f) (begin (define f 1)))" },
        BuiltInLibrary {
            name: &["b"],
            text: b"(define-library (b) (declare tail-calls g) (begin (define f 1)))",
        },
    ];
    let mut libraries = Libraries::new(SAMPLE);
    assert_eq!(libraries.attributes(&["a"], "f").unwrap_err(), "declare: unknown attribute");
    let message = "declare: expected a variable that this library defines";
    assert_eq!(libraries.attributes(&["b"], "f").unwrap_err(), message);
}

#[test]
fn a_program_cannot_declare_attributes() {
    let Libraries(mut expander, mut tables) = Libraries::new(&LIBRARIES);
    let text = "(define-library (mine) (declare never-returns f))";
    let forms = read_source(text, tables.sources.add("test", text.into()), false).unwrap();
    let error = expander.expand_program(&mut tables, forms, None).map(drop).unwrap_err();
    assert!(error.message.contains("define-library: expected export"), "{}", error.message);
}
