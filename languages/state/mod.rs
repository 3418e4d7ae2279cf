//! `#lang state`: a Scheme core with locations, assignment and call by reference.

mod syntax;

use std::rc::Rc;

use boxwood_frontend::expand::{BuiltInLibrary, Language};
use boxwood_frontend::languages::Family;
use boxwood_runtime::extension::Behaviour;

use crate::registration::libraries;

pub(crate) struct StateFamily;

impl Family for StateFamily {
    fn names(&self) -> &'static [&'static str] {
        &["state"]
    }

    fn language(&self, _: &str) -> Rc<dyn Language> {
        Rc::new(syntax::State)
    }

    fn libraries(&self) -> &'static [BuiltInLibrary] {
        libraries!("state", "state/libraries")
    }
}

/// It prints and words errors as R7RS does.
impl Behaviour for StateFamily {}
