//! Quoted data that live in the heap.

use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::datum::Datum;
use crate::weak_list::WeakList;

/// A quoted datum. Its clones are one literal, which goes with the last tree or unit that has one.
#[derive(Clone, Debug)]
pub struct Literal(Rc<Quoted>);

#[derive(Debug)]
struct Quoted {
    datum: Datum,
    object: OnceCell<Box<dyn Any>>,
}

impl Literal {
    pub fn datum(&self) -> &Datum {
        &self.0.datum
    }

    /// Where the runtime keeps the object that it has made of the datum.
    pub fn object(&self) -> &OnceCell<Box<dyn Any>> {
        &self.0.object
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// The literals that the runtime has yet to make objects of.
#[derive(Default)]
pub struct NewLiterals(RefCell<WeakList<Quoted>>);

impl NewLiterals {
    pub(super) fn add(&mut self, datum: Datum) -> Literal {
        let quoted = Rc::new(Quoted { datum, object: OnceCell::new() });
        self.0.get_mut().push(&quoted);
        Literal(quoted)
    }

    /// Gives each literal once, unless it has gone already.
    pub fn take(&self) -> Vec<Literal> {
        self.0.take().alive().map(Literal).collect()
    }
}
