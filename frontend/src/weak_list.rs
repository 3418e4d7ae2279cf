//! A list that keeps nothing alive.

use std::rc::{Rc, Weak};

/// Its size follows the number of items that are alive, however many have been pushed.
pub struct WeakList<T: ?Sized>(Vec<Weak<T>>);

impl<T: ?Sized> Default for WeakList<T> {
    fn default() -> Self {
        WeakList(Vec::new())
    }
}

impl<T: ?Sized> WeakList<T> {
    pub fn push(&mut self, item: &Rc<T>) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|item| item.strong_count() > 0);
            // As many pushes as there are survivors pay for the next search.
            self.0.reserve(self.0.len());
        }
        self.0.push(Rc::downgrade(item));
    }

    pub fn alive(&self) -> impl Iterator<Item = Rc<T>> {
        self.0.iter().filter_map(Weak::upgrade)
    }
}
