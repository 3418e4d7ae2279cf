//! `#lang racket` and `#lang racket/base`: the subset that courses use.
//!
//! `reader` and `syntax` turn a module into core forms, and `libraries/` holds its procedures. The other
//! files are the builtins under those libraries, the printer, and the wording of errors.

pub(crate) mod atoms;
pub(crate) mod errors;
pub mod hashes;
pub mod inspection;
pub mod printer;
mod reader;
mod regexps;
pub mod structs;
mod syntax;

use std::rc::Rc;

use boxwood_frontend::expand::{BuiltInLibrary, Language};
use boxwood_frontend::languages::Family;
use boxwood_frontend::primitive::LanguagePrimitive;
use boxwood_runtime::extension::{Behaviour, Context, Equality, Printer, Result, Value, read_in_dialect};

use crate::registration::{libraries, primitives};

pub use reader::{DIALECT, EXACT_DIALECT};
pub(crate) use syntax::LITERAL_PREFIXES;

pub(crate) struct RacketFamily;

impl Family for RacketFamily {
    fn names(&self) -> &'static [&'static str] {
        &["racket", "racket/base"]
    }

    fn language(&self, name: &str) -> Rc<dyn Language> {
        syntax::Racket::for_module(name == "racket/base")
    }

    fn libraries(&self) -> &'static [BuiltInLibrary] {
        libraries!("racket", "racket/libraries")
    }

    fn primitives(&self) -> &'static [LanguagePrimitive] {
        primitives! {
            "%make-struct-type" (Any Any Any Any Any Any) -> Any, Writes, structs::make_type;
            "%make-library-type" (Any Any Any Any) -> Any, Reads, structs::make_library_type;
            "%struct-type-part" (Any Symbol) -> Any, Reads, structs::type_part;
            "%struct-type" (Any) -> Any, Reads, structs::type_of;
            "%racket-text" (Any Index) -> Any, Writes, printer::text;
            "%racket-error" (ErrorObject) -> Pair, Reads, errors::reworded;
            "%racket-read" (TextualInput) -> Any, Writes, read;
            "%make-regexp" (String Any) -> Any, Writes, regexps::compile;
            "%search-regexp" (Any String Any) -> List, Writes, regexps::search;
        }
    }
}

impl Behaviour for RacketFamily {
    fn equality(&self, record: Value) -> Option<Equality> {
        if structs::is_compared_by_fields(record) {
            return Some(Equality::Fields);
        }
        hashes::Hash::from_value(record).map(|_| hashes::EQUALITY)
    }

    fn printer(&self) -> Option<&'static Printer> {
        Some(&printer::PRINTER)
    }

    fn uncaught_message(&self, context: &Context, raised: Value) -> Option<String> {
        Some(errors::message(context, &printer::PRINTER, raised))
    }
}

fn read(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    read_in_dialect(context, arguments, DIALECT).map_err(|fault| fault.in_operation("read"))
}
