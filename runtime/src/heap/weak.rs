//! References that keep nothing alive: ephemerons, weak boxes, and the objects that guardians wait for.
//!
//! An ephemeron is a key and a datum that tracing does not follow. A weak box is one with no datum. They are
//! listed, and settled once all else has been traced: a minor collection judges the young objects, and the end of
//! marking all.

use std::cell::Cell;

use super::Heap;
use super::collect::Tracing;
use crate::layout::{self, Kind, WORD};
use crate::value::{Object, Pair, Value};

/// A list, with the entries that involve young objects apart.
struct ByAge<T> {
    recent: Vec<T>,
    old: Vec<T>,
}

impl<T> Default for ByAge<T> {
    fn default() -> Self {
        ByAge { recent: Vec::new(), old: Vec::new() }
    }
}

impl<T> ByAge<T> {
    fn take(&mut self, is_whole: bool) -> Vec<T> {
        let mut entries = if is_whole { std::mem::take(&mut self.old) } else { Vec::new() };
        entries.append(&mut self.recent);
        entries
    }

    fn add(&mut self, entry: T, is_recent: bool) {
        (if is_recent { &mut self.recent } else { &mut self.old }).push(entry);
    }
}

/// An object that a guardian waits for.
struct Guarded {
    object: Value,
    /// A pair whose car stands for the object. It is put on the queue, which is a box with a list.
    entry: Cell<Value>,
    queue: Value,
}

#[derive(Default)]
pub struct WeakReferences {
    ephemerons: ByAge<Value>,
    guarded: ByAge<Guarded>,
    /// Those whose objects have died in the collection that is under way.
    ready: Vec<Guarded>,
    broken: usize,
}

/// # Safety
/// `ephemeron` must be an ephemeron or a weak box, at its present address.
unsafe fn key_and_datum<'object>(ephemeron: Value) -> &'object [Cell<Value>; 2] {
    // SAFETY: its two words follow its header.
    unsafe { &*((ephemeron.address() + WORD) as *const [Cell<Value>; 2]) }
}

impl Value {
    /// Of an ephemeron or a weak box: its key and its datum, unless the key has been collected.
    pub fn as_weak(self, kind: Kind) -> Option<Option<[Value; 2]>> {
        let is_weak = matches!(kind, Kind::Ephemeron | Kind::WeakBox) && self.is(kind);
        // SAFETY: the kind has been checked.
        let parts = is_weak.then(|| unsafe { key_and_datum(self) }.each_ref().map(Cell::get))?;
        Some((parts[0] != Value::UNASSIGNED).then_some(parts))
    }
}

impl Heap {
    pub fn weak_box(&self, value: Value) -> Value {
        self.weak(Kind::WeakBox, value, Value::FALSE)
    }

    pub fn ephemeron(&self, key: Value, datum: Value) -> Value {
        self.weak(Kind::Ephemeron, key, datum)
    }

    fn weak(&self, kind: Kind, key: Value, datum: Value) -> Value {
        let weak = self.raw_object(&[layout::header(kind, 2), key.bits(), datum.bits()]);
        self.weak_references.borrow_mut().ephemerons.add(weak, true);
        weak
    }

    /// How many ephemerons and weak boxes have lost their keys so far.
    pub fn broken_references(&self) -> usize {
        self.weak_references.borrow().broken
    }

    /// Once only weak references lead to `object`, `representative` is added to the list in the box `queue`.
    pub fn guard(&self, object: Value, representative: Value, queue: Object) {
        let guarded =
            Guarded { object, entry: Cell::new(self.cons(representative, Value::NIL)), queue: queue.into() };
        self.weak_references.borrow_mut().guarded.add(guarded, true);
    }

    /// Keeps the data of live keys and what guardians save, and then breaks the references to all else.
    pub(super) fn settle_weak_references(&self, tracing: &mut Tracing) {
        let all = &mut *self.weak_references.borrow_mut();
        let (mut ephemerons, mut guarded) =
            (all.ephemerons.take(tracing.is_whole()), all.guarded.take(tracing.is_whole()));
        loop {
            while self.keep_data(tracing, &mut ephemerons, &mut all.ephemerons) {
                // A chain of them is then settled in two rounds, whichever end was made first.
                ephemerons.reverse();
            }
            if !self.save_guarded(tracing, &mut guarded, all) {
                break;
            }
        }
        tracing.judge(|judge| {
            for broken in ephemerons.into_iter().filter_map(|ephemeron| judge.survivor(ephemeron)) {
                // SAFETY: it is listed as one, and this is where it lives now.
                let [key, datum] = unsafe { key_and_datum(broken) };
                key.set(Value::UNASSIGNED);
                datum.set(Value::FALSE);
                all.broken += 1;
            }
        });
    }

    /// Settles the live ephemerons whose keys are alive. Says whether there were any.
    fn keep_data(&self, tracing: &mut Tracing, waiting: &mut Vec<Value>, settled: &mut ByAge<Value>) -> bool {
        let count = waiting.len();
        tracing.judge(|judge| {
            waiting.retain(|&ephemeron| {
                let Some(ephemeron) = judge.survivor(ephemeron) else { return true };
                // SAFETY: it is listed as one, and this is where it lives now.
                let [key, datum] = unsafe { key_and_datum(ephemeron) };
                let Some(live_key) = judge.survivor(key.get()) else { return true };
                key.set(live_key);
                judge.keep(datum);
                settled
                    .add(ephemeron, [ephemeron, live_key, datum.get()].iter().any(|&it| self.is_young(it)));
                false
            });
        });
        waiting.len() < count
    }

    /// Settles what live guardians wait for. Says whether there was anything.
    fn save_guarded(
        &self,
        tracing: &mut Tracing,
        waiting: &mut Vec<Guarded>,
        all: &mut WeakReferences,
    ) -> bool {
        let count = waiting.len();
        tracing.judge(|judge| {
            // All are judged before any is saved, for one may lead to another.
            let watched: Vec<_> =
                waiting.extract_if(.., |each| judge.survivor(each.queue).is_some()).collect();
            let fates: Vec<_> = watched.iter().map(|each| judge.survivor(each.object)).collect();
            for (mut each, fate) in watched.into_iter().zip(fates) {
                judge.keep(&each.entry);
                each.queue = judge.survivor(each.queue).expect("it was checked");
                let Some(object) = fate else {
                    all.ready.push(each);
                    continue;
                };
                let is_recent = [object, each.entry.get(), each.queue].iter().any(|&it| self.is_young(it));
                all.guarded.add(Guarded { object, ..each }, is_recent);
            }
        });
        waiting.len() < count
    }

    /// After a collection, when the write barrier works again.
    pub(super) fn hand_over_guarded(&self) {
        for Guarded { entry, queue, .. } in self.weak_references.borrow_mut().ready.drain(..) {
            let (entry, queue): (Pair, Object) =
                entry.get().as_pair().zip(queue.as_object(Kind::Box)).expect("they were made so");
            entry.set_cdr(self, queue.get(0));
            queue.set(self, 0, entry.into());
        }
    }
}
