//! The built-in libraries as data, shared by the expanders of one thread.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Result;
use crate::datum::Datum;
use crate::reader::read_source;
use crate::source::SourceId;

/// A text by its address, and the id that its spans have.
type Key = (*const str, SourceId);

thread_local! {
    /// A text that has been read only once has no data here, so a thread with one expander keeps none.
    static READ: RefCell<FxHashMap<Key, Option<Rc<[Datum]>>>> = RefCell::default();
}

/// Every datum in the text of a built-in library.
pub fn read(text: &'static str, source: SourceId) -> Result<Rc<[Datum]>> {
    let key: Key = (text, source);
    // The table is gone while the thread is ending.
    let earlier = READ.try_with(|read| read.borrow().get(&key).cloned()).ok().flatten();
    if let Some(Some(data)) = earlier {
        return Ok(data);
    }
    let data: Rc<[Datum]> = read_source(text, source, false)?.into();
    _ = READ.try_with(|read| read.borrow_mut().insert(key, earlier.map(|_| data.clone())));
    Ok(data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_shared_from_its_second_reading_on_and_only_under_the_same_id() {
        let text = "(a b)";
        let [first, second, third, other] = [0, 0, 0, 1].map(|id| read(text, SourceId(id)).unwrap());
        assert_eq!(Rc::strong_count(&first), 1);
        assert!(Rc::ptr_eq(&second, &third));
        assert_eq!(other[0].span.source, SourceId(1));
    }
}
