//! Old objects: each is one gc-arena allocation.
//!
//! gc-arena allocates fixed sizes only, so small objects use size classes. A large one gets a block
//! of its own, owned by a small gc-arena object whose address is in the word before its header.
//! Either way a value points straight at the object's words, as it does in the nursery.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::MaybeUninit;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Mutation};

use super::census::{self, IS_COUNTING};
use super::natives::finalise;
use super::nursery::POISON;
use crate::layout::{self, Kind, NURSERY_SPAN, WORD};
use crate::value::{Dispatch, Value};

const GREATEST_SMALL_WORDS: usize = 64;
/// What gc-arena adds to each allocation.
const OVERHEAD: usize = 2 * WORD;
/// A guess at what a native object takes, apart from the `ExternalBytes` that it counts itself.
pub const NATIVE_BYTES: usize = 512;
/// The most that it may take itself.
pub const NATIVE_WORDS: usize = 14;

// Tracing and destructors have no other way to reach the space that is being collected.
thread_local! {
    pub static FREED_BYTES: Cell<usize> = const { Cell::new(0) };
    pub static POISONING: Cell<bool> = const { Cell::new(false) };
    /// The fields of large objects that have been reached. One `trace` call cannot be interrupted,
    /// so they are marked later, a piece at a time.
    pub static DEFERRED: RefCell<Vec<*const [Cell<Value>]>> = const { RefCell::new(Vec::new()) };
    /// How many more pointers tracing may follow, and the objects that it has met after that.
    pub static STEPS_LEFT: Cell<usize> = const { Cell::new(0) };
    pub static POSTPONED: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
    /// Where the nursery starts, and the slots of traced objects that point into it.
    pub static NURSERY: Cell<usize> = const { Cell::new(0) };
    pub static YOUNG_SLOTS: RefCell<Vec<*const Cell<Value>>> = const { RefCell::new(Vec::new()) };
}

/// The size of the closure or object that starts with `first`, and whether values follow that word.
///
/// # Safety
/// `first` must be a header or a template pointer.
#[inline(always)]
pub unsafe fn shape(first: u64) -> (usize, bool) {
    if first & layout::HEADER_BIT == 0 {
        // SAFETY: a first word without the header bit points at a template.
        (1 + unsafe { (*(first as *const Dispatch)).capture_count }, true)
    } else {
        (layout::object_words(first), first & layout::RAW_BIT == 0)
    }
}

/// The gc-arena allocation that owns the object at `value`.
///
/// # Safety
/// `value` must point at an old object of the arena that `'gc` brands.
#[inline(always)]
pub unsafe fn owner<'gc>(value: Value) -> Gc<'gc, ()> {
    let words = value.address() as *const u64;
    // SAFETY: a small object is the allocation's payload, and a large one follows its owner's address.
    unsafe {
        let small = value.is_either_pair() || shape(*words).0 <= GREATEST_SMALL_WORDS;
        Gc::from_ptr(if small { words.cast() } else { *words.sub(1) as *const () })
    }
}

/// Hands young values' slots to the minor collection.
#[inline(always)]
fn trace_slot<'gc>(slot: &Cell<Value>, tracer: &mut impl Trace<'gc>) {
    let value = slot.get();
    if !value.is_pointer() {
        return;
    }
    if value.address().wrapping_sub(NURSERY.get()) < NURSERY_SPAN {
        defer_young(slot);
    } else if STEPS_LEFT.get() == 0 {
        postpone(value);
    } else {
        STEPS_LEFT.set(STEPS_LEFT.get() - 1);
        // SAFETY: a pointer outside the nursery leads to an old object.
        tracer.trace_gc(unsafe { owner(value) });
    }
}

#[inline(never)]
fn postpone(value: Value) {
    POSTPONED.with_borrow_mut(|values| values.push(value));
}

#[inline(never)]
fn defer_young(slot: &Cell<Value>) {
    YOUNG_SLOTS.with_borrow_mut(|slots| slots.push(slot));
}

/// What keeps a closure's code alive, or else zero.
///
/// # Safety
/// `first` must be a header or a template pointer.
#[inline(always)]
pub unsafe fn anchor_of(first: u64) -> Value {
    if first & layout::HEADER_BIT == 0 {
        // SAFETY: a first word without the header bit points at a template.
        unsafe { (*(first as *const Dispatch)).anchor.get() }
    } else {
        Value::ZERO
    }
}

pub fn is_native(first: u64) -> bool {
    first as u8 == Kind::Native as u8
}

/// Counts a closure or an object that takes so many `bytes`, and traces its code. Gives its values.
///
/// # Safety
/// `words` must point at an initialised one.
#[inline(always)]
unsafe fn trace_start<'gc, 'object>(
    words: *const u64,
    bytes: usize,
    tracer: &mut impl Trace<'gc>,
) -> &'object [Cell<Value>] {
    // SAFETY: the caller's promise. The shape says how many values follow the first word.
    unsafe {
        if IS_COUNTING.get() {
            census::count(Some(words), bytes);
        }
        let (anchor, (size, has_values)) = (anchor_of(*words), shape(*words));
        if anchor.is_pointer() {
            tracer.trace_gc(owner(anchor));
        }
        std::slice::from_raw_parts(words.add(1).cast(), if has_values { size - 1 } else { 0 })
    }
}

/// Accounts for a dying object and, under stress, overwrites it.
///
/// # Safety
/// `words` must be valid for `count` writes.
#[inline(always)]
unsafe fn retire(words: *mut u64, count: usize) {
    FREED_BYTES.set(FREED_BYTES.get() + count * WORD + OVERHEAD);
    if POISONING.get() {
        // SAFETY: the caller's promise. The writes are volatile because the memory is freed next.
        (0..count).for_each(|index| unsafe { words.add(index).write_volatile(POISON) });
    }
}

#[repr(transparent)]
struct OldPair([Cell<Value>; 2]);

// SAFETY: both fields are traced, and the destructor follows no pointer.
unsafe impl<'gc> Collect<'gc> for OldPair {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        if IS_COUNTING.get() {
            // SAFETY: this is a pair.
            unsafe { census::count(None, 2 * WORD + OVERHEAD) };
        }
        // The grey queue is a stack, so this order keeps it short on long lists.
        trace_slot(&self.0[1], tracer);
        trace_slot(&self.0[0], tracer);
    }
}

impl Drop for OldPair {
    fn drop(&mut self) {
        // SAFETY: a pair is two words.
        unsafe { retire(self.0.as_mut_ptr().cast(), 2) }
    }
}

#[repr(transparent)]
struct Small<const WORDS: usize>(UnsafeCell<MaybeUninit<[u64; WORDS]>>);

// SAFETY: every value in the object is traced, and the destructor follows no pointer.
unsafe impl<'gc, const WORDS: usize> Collect<'gc> for Small<WORDS> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        // SAFETY: an object is initialised before the next safepoint.
        let fields = unsafe { trace_start(self.0.get().cast(), WORDS * WORD + OVERHEAD, tracer) };
        fields.iter().for_each(|slot| trace_slot(slot, tracer));
    }
}

impl<const WORDS: usize> Drop for Small<WORDS> {
    fn drop(&mut self) {
        // SAFETY: the cell is this many words.
        unsafe { retire(self.0.get().cast(), WORDS) }
    }
}

/// Owns a block: this allocation's address, then the object.
struct Large {
    block: *mut u64,
    layout: Layout,
}

// SAFETY: every deferred value is marked before the sweep starts, and the destructor follows no value.
unsafe impl<'gc> Collect<'gc> for Large {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        // SAFETY: an object is initialised before the next safepoint.
        let fields = unsafe { trace_start(self.block.add(1), self.layout.size() + OVERHEAD, tracer) };
        DEFERRED.with_borrow_mut(|deferred| deferred.push(fields));
    }
}

impl Drop for Large {
    fn drop(&mut self) {
        // SAFETY: the block was allocated with this layout, and only this object frees it.
        unsafe {
            retire(self.block, self.layout.size() / WORD);
            alloc::dealloc(self.block.cast(), self.layout);
        }
    }
}

/// Zeros, until a native object moves in.
#[repr(transparent)]
struct Native(UnsafeCell<[MaybeUninit<u64>; NATIVE_WORDS]>);

// SAFETY: it holds no values, and so its destructor follows none.
unsafe impl<'gc> Collect<'gc> for Native {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        // SAFETY: only one that has been filled is reached.
        unsafe { trace_start(self.0.get().cast(), NATIVE_BYTES, tracer) };
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        FREED_BYTES.set(FREED_BYTES.get() + NATIVE_BYTES);
        // SAFETY: it is being freed.
        unsafe { finalise(self.0.get().cast()) }
    }
}

/// Makes old objects. Their words are uninitialised, and the caller fills them before the next safepoint.
pub struct OldAllocator<'gc> {
    mutation: &'gc Mutation<'gc>,
    bytes: usize,
}

impl<'gc> OldAllocator<'gc> {
    #[inline(always)]
    pub fn pair(&mut self) -> *mut u64 {
        self.bytes += 2 * WORD + OVERHEAD;
        Gc::as_ptr(Gc::new(self.mutation, OldPair(Default::default()))) as *mut u64
    }

    #[inline(always)]
    fn small<const WORDS: usize>(&mut self) -> *mut u64 {
        self.bytes += WORDS * WORD + OVERHEAD;
        Gc::as_ptr(Gc::new(self.mutation, Small::<WORDS>(UnsafeCell::new(MaybeUninit::uninit())))) as *mut u64
    }

    /// Room for a closure or an object, or `None` if the system has no more memory.
    #[inline]
    pub fn words(&mut self, words: usize) -> Option<*mut u64> {
        Some(match words {
            0..=2 => self.small::<2>(),
            3..=4 => self.small::<4>(),
            5..=6 => self.small::<6>(),
            7..=8 => self.small::<8>(),
            9..=10 => self.small::<10>(),
            11..=14 => self.small::<14>(),
            15..=22 => self.small::<22>(),
            23..=30 => self.small::<30>(),
            31..=46 => self.small::<46>(),
            47..=GREATEST_SMALL_WORDS => self.small::<GREATEST_SMALL_WORDS>(),
            _ => return self.large(words),
        })
    }

    fn large(&mut self, words: usize) -> Option<*mut u64> {
        let layout = Layout::array::<u64>(words + 1).ok()?;
        // SAFETY: the layout is not empty.
        let block = unsafe { alloc::alloc(layout) }.cast::<u64>();
        if block.is_null() {
            return None;
        }
        self.bytes += layout.size() + OVERHEAD;
        let owner = Gc::as_ptr(Gc::new(self.mutation, Large { block, layout }));
        // SAFETY: the block has a word for the owner's address, and the object's words after it.
        unsafe {
            *block = owner as u64;
            Some(block.add(1))
        }
    }

    pub fn native(&mut self) -> *mut u64 {
        self.bytes += NATIVE_BYTES;
        Gc::as_ptr(Gc::new(self.mutation, Native(UnsafeCell::new([MaybeUninit::new(0); NATIVE_WORDS]))))
            as *mut u64
    }

    /// Room for a young closure or object of so many words, which starts with `first`.
    #[inline(always)]
    pub fn room_like(&mut self, first: u64, words: usize) -> Option<*mut u64> {
        if is_native(first) { Some(self.native()) } else { self.words(words) }
    }

    /// # Safety
    /// `value` must point at an old object, whose first word has been written.
    #[inline(always)]
    pub unsafe fn mark(&self, value: Value) {
        // SAFETY: the caller's promise.
        self.mutation.forward_barrier(None, unsafe { owner(value) });
    }

    /// Runs `work`, and gives its result and the bytes that it allocated.
    #[inline]
    pub fn run<R>(mutation: &'gc Mutation<'gc>, work: impl FnOnce(&mut OldAllocator) -> R) -> (R, usize) {
        let mut allocator = OldAllocator { mutation, bytes: 0 };
        (work(&mut allocator), allocator.bytes)
    }
}
