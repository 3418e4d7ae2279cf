//! `#lang htdp/asl`: the Advanced Student language of *How to Design Programs*.
//!
//! It stands on Racket's reader, structs and libraries, and has its own forms, printer and wording.

mod errors;
mod header;
pub mod printer;
mod syntax;

use std::rc::Rc;

use boxwood_frontend::expand::{BuiltInLibrary, Language};
use boxwood_frontend::languages::Family;
use boxwood_frontend::primitive::LanguagePrimitive;
use boxwood_runtime::extension::{Behaviour, Context, Printer, Value};

use crate::registration::{libraries, primitives};

pub(crate) struct StudentFamily;

impl Family for StudentFamily {
    fn names(&self) -> &'static [&'static str] {
        &[syntax::NAME]
    }

    fn language(&self, _: &str) -> Rc<dyn Language> {
        Rc::new(syntax::AdvancedStudent)
    }

    fn libraries(&self) -> &'static [BuiltInLibrary] {
        libraries!("student", "student/libraries")
    }

    fn primitives(&self) -> &'static [LanguagePrimitive] {
        primitives! {
            "%student-text" (Any) -> String, Writes, printer::text;
            "%student-shown" (Any) -> String, Writes, printer::shown;
            "%raised-message" (Any) -> String, Reads, errors::raised_message;
        }
    }

    fn header<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        header::parse(text)
    }
}

impl Behaviour for StudentFamily {
    fn printer(&self) -> Option<&'static Printer> {
        Some(&printer::PRINTER)
    }

    fn uncaught_message(&self, context: &Context, raised: Value) -> Option<String> {
        Some(errors::message(context, raised))
    }
}
