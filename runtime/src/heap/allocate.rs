//! Constructors for every kind of object. None of them collects.
//!
//! Those whose size a program chooses return a `Result`, and refuse a size over the heap limit.

use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::mem::MaybeUninit;
use std::slice;

use super::Heap;
use crate::fault::{Fault, Limit, Result};
use crate::layout::{self, CLOSURE_TAG, Kind, MUTABLE_PAIR_TAG, OBJECT_TAG, PAIR_TAG, WORD};
use crate::value::{Dispatch, Object, Pair, Value};

/// A larger object is born old: copying it would cost more than the nursery saves.
const GREATEST_YOUNG_WORDS: usize = 128 << 10;

/// Filling this many elements takes a few milliseconds.
const ELEMENTS_PER_POLL: usize = 1 << 20;

impl Heap {
    #[inline(always)]
    pub(super) fn bump(&self, words: usize) -> Option<*mut u64> {
        let start = self.registers.heap_next.get();
        let end = start + words * WORD;
        (words <= GREATEST_YOUNG_WORDS && end <= self.nursery.end()).then(|| {
            self.registers.heap_next.set(end);
            start as *mut u64
        })
    }

    /// Room in the old generation. With `young_fields`, initialising stores need no barrier.
    #[cold]
    fn born_old(&self, words: usize, young_fields: bool) -> Option<*mut u64> {
        let start = self.old.borrow_mut().allocate(|old| old.words(words))?;
        if young_fields {
            self.remember_run(start as usize + WORD, words - 1);
        }
        self.count_born_old(words * WORD);
        Some(start)
    }

    /// Room for an object of values whose size no program chooses freely.
    #[inline(always)]
    fn room(&self, words: usize) -> *mut u64 {
        let start = self.bump(words).or_else(|| self.born_old(words, true));
        start.unwrap_or_else(|| handle_alloc_error(Layout::new::<u64>()))
    }

    /// Makes a closure or an object from its first word and its fields.
    #[inline(always)]
    fn with_fields(
        &self,
        first: u64,
        tag: u64,
        count: usize,
        mut field: impl FnMut(usize) -> Value,
    ) -> Value {
        let start = self.room(1 + count);
        // SAFETY: there is room for these words, and all are written before the value is used.
        unsafe {
            *start = first;
            (0..count).for_each(|index| *start.add(1 + index) = field(index).bits());
            Value::from_bits(start as u64 | tag)
        }
    }

    /// Makes an object of `length` elements of type `T`, which `fill` initialises.
    ///
    /// # Safety
    /// `T` must be the element type of `kind`, and `fill` must write every element or fail. Unless
    /// `young_fields` is set, it must write no young pointer.
    #[inline(always)]
    unsafe fn with_elements<T>(
        &self,
        kind: Kind,
        length: usize,
        young_fields: bool,
        fill: impl FnOnce(&mut [MaybeUninit<T>]) -> Result<()>,
    ) -> Result<Value> {
        self.reserve(length, size_of::<T>())?;
        let words = 1 + (length * size_of::<T>()).div_ceil(WORD);
        let start = self.bump(words).or_else(|| self.born_old(words, false));
        let start = start.ok_or_else(|| Fault::limit(Limit::Heap))?;
        // SAFETY: there is room for the header and the elements. The padding is cleared first.
        unsafe {
            *start.add(words - 1) = 0;
            *start = layout::header(kind, length);
            // An object that is left unfinished is never reached, so it is never read.
            fill(slice::from_raw_parts_mut(start.add(1).cast(), length))?;
            if young_fields {
                self.stored_many(slice::from_raw_parts(start.add(1).cast(), length));
            }
            Ok(Value::from_bits(start as u64 | OBJECT_TAG))
        }
    }

    /// Does `work` on each piece, unless the program is told to stop in between.
    #[inline(always)]
    fn in_pieces<P>(&self, pieces: impl Iterator<Item = P>, mut work: impl FnMut(P)) -> Result<()> {
        for (index, piece) in pieces.enumerate() {
            if index > 0 {
                self.poll()?;
            }
            work(piece);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn pair(&self, car: Value, cdr: Value) -> Pair {
        let start = self.bump(2).unwrap_or_else(|| self.old_pair());
        // SAFETY: there is room for two words, which are a pair once written.
        unsafe {
            *start.cast() = [car, cdr];
            Pair::new_unchecked(Value::from_bits(start as u64 | PAIR_TAG))
        }
    }

    #[cold]
    fn old_pair(&self) -> *mut u64 {
        let start = self.old.borrow_mut().allocate(|old| old.pair());
        self.remember_run(start as usize, 2);
        // With gc-arena's header, and the entry that remembers it.
        self.count_born_old(6 * WORD);
        start
    }

    #[inline(always)]
    pub fn cons(&self, car: Value, cdr: Value) -> Value {
        self.pair(car, cdr).into()
    }

    #[inline(always)]
    pub fn mutable_pair(&self, car: Value, cdr: Value) -> Value {
        // SAFETY: the two types differ only in their tags.
        unsafe { Value::from_bits(self.cons(car, cdr).address() as u64 | MUTABLE_PAIR_TAG) }
    }

    pub fn list(&self, items: &[Value]) -> Value {
        items.iter().rev().fold(Value::NIL, |rest, &item| self.cons(item, rest))
    }

    /// An object of a kind whose fields are values.
    #[inline(always)]
    pub fn object(&self, kind: Kind, fields: &[Value]) -> Value {
        self.object_from(kind, fields.len(), |index| fields[index]).into()
    }

    /// As [`Heap::object`], asking `field` for each field in order.
    #[inline(always)]
    pub fn object_from(&self, kind: Kind, count: usize, field: impl FnMut(usize) -> Value) -> Object {
        assert!(kind as u64 & layout::RAW_BIT == 0);
        // SAFETY: the fields of this kind are values.
        unsafe {
            Object::new_unchecked(self.with_fields(layout::header(kind, count), OBJECT_TAG, count, field))
        }
    }

    /// A captured frame: three fields of its own, and then its values.
    #[inline(always)]
    pub fn frame(&self, head: [Value; 3], values: impl ExactSizeIterator<Item = Value>) -> Object {
        let count = head.len() + values.len();
        let start = self.room(1 + count);
        // SAFETY: there is room for these words, and all are written: the iterators passed here tell
        // their true length.
        unsafe {
            *start = layout::header(Kind::Frame, count);
            *start.add(1).cast() = head;
            values.zip(1 + head.len()..=count).for_each(|(value, index)| *start.add(index) = value.bits());
            Object::new_unchecked(Value::from_bits(start as u64 | OBJECT_TAG))
        }
    }

    /// # Safety
    /// `dispatch` must be the start of a template that lives as long as its anchor does.
    #[inline(always)]
    pub(crate) unsafe fn closure(
        &self,
        dispatch: *const Dispatch,
        capture: impl FnMut(usize) -> Value,
    ) -> Value {
        // SAFETY: the caller's promise.
        self.with_fields(dispatch as u64, CLOSURE_TAG, unsafe { (*dispatch).capture_count }, capture)
    }

    /// A vector of zeros that never moves.
    pub(crate) fn old_vector(&self, length: usize) -> Result<Object> {
        let start = self.born_old(1 + length, false).ok_or_else(|| Fault::limit(Limit::Heap))?;
        // SAFETY: there is room for the header and the elements, and a word of zeros is a fixnum.
        unsafe {
            *start = layout::header(Kind::Vector, length);
            start.add(1).write_bytes(0, length);
            Ok(Object::new_unchecked(Value::from_bits(start as u64 | OBJECT_TAG)))
        }
    }

    #[inline]
    pub fn make_vector(&self, length: usize, fill: Value) -> Result<Object> {
        // SAFETY: a vector's elements are values, and each is written.
        unsafe {
            let write = |items: &mut [MaybeUninit<Value>]| {
                self.in_pieces(items.chunks_mut(ELEMENTS_PER_POLL), |piece| {
                    piece.fill(MaybeUninit::new(fill))
                })
            };
            Ok(Object::new_unchecked(self.with_elements(Kind::Vector, length, fill.is_pointer(), write)?))
        }
    }

    /// A string of `length` characters, asking `character` for each in order.
    #[inline]
    pub fn string_from(&self, length: usize, character: impl FnMut(usize) -> char) -> Result<Value> {
        // SAFETY: a string's elements are characters.
        unsafe { self.raw_from(Kind::String, length, character) }
    }

    pub fn string(&self, text: &str) -> Result<Value> {
        if let Some(string) = self.short_ascii_string(text.as_bytes()) {
            return Ok(string);
        }
        if text.is_ascii() {
            return self.string_from(text.len(), |index| text.as_bytes()[index].into());
        }
        let mut chars = text.chars();
        self.string_from(text.chars().count(), |_| chars.next().unwrap_or_default())
    }

    /// Most strings are short, and the loops that suit long ones take a while to start.
    #[inline(always)]
    fn short_ascii_string(&self, bytes: &[u8]) -> Option<Value> {
        const LONGEST: usize = 16;
        if bytes.len() > LONGEST || bytes.iter().any(|byte| !byte.is_ascii()) {
            return None;
        }
        let start = self.bump(1 + bytes.len().div_ceil(2))?;
        // SAFETY: there is room for the header and for two code points in each word, and all are written.
        unsafe {
            *start = layout::header(Kind::String, bytes.len());
            for (two, word) in bytes.chunks(2).zip(1..) {
                *start.add(word) = u64::from(two[0]) | u64::from(two.get(1).copied().unwrap_or(0)) << 32;
            }
            Some(Value::from_bits(start as u64 | OBJECT_TAG))
        }
    }

    /// A string of the characters of `parts`, one after another.
    pub fn string_concatenation(&self, parts: &[&[Cell<char>]]) -> Result<Value> {
        // SAFETY: a string's elements are characters.
        unsafe { self.raw_concatenation(Kind::String, parts) }
    }

    /// A bytevector of `length` bytes, asking `byte` for each in order.
    #[inline]
    pub fn bytevector_from(&self, length: usize, byte: impl FnMut(usize) -> u8) -> Result<Value> {
        // SAFETY: a bytevector's elements are bytes.
        unsafe { self.raw_from(Kind::Bytevector, length, byte) }
    }

    pub fn bytevector(&self, bytes: &[u8]) -> Result<Value> {
        self.bytevector_from(bytes.len(), |index| bytes[index])
    }

    /// A bytevector of the bytes of `parts`, one after another.
    pub fn bytevector_concatenation(&self, parts: &[&[Cell<u8>]]) -> Result<Value> {
        // SAFETY: a bytevector's elements are bytes.
        unsafe { self.raw_concatenation(Kind::Bytevector, parts) }
    }

    /// A bignum. The caller has made sure that it is no fixnum and that its top word is not zero.
    #[inline]
    pub fn bignum(&self, negative: bool, magnitude: &[u64]) -> Result<Value> {
        let kind = if negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
        // SAFETY: a bignum's elements are words.
        unsafe { self.raw_from(kind, magnitude.len(), |index| magnitude[index]) }
    }

    /// The integer for two words of a number that is not negative.
    pub fn wide(&self, low: u64, high: u64) -> Value {
        let fixnum = i64::try_from(low).ok().filter(|_| high == 0).and_then(Value::checked_fixnum);
        fixnum.unwrap_or_else(|| {
            let words = &[layout::header(Kind::PositiveBignum, 1 + usize::from(high != 0)), low, high];
            self.raw_object(&words[..layout::object_words(words[0])])
        })
    }

    /// `words` are a header and its elements, which are no values.
    #[inline(always)]
    pub(super) fn raw_object(&self, words: &[u64]) -> Value {
        let start = self.bump(words.len()).or_else(|| self.born_old(words.len(), false));
        let start = start.unwrap_or_else(|| handle_alloc_error(Layout::new::<u64>()));
        // SAFETY: there is room for these words, and the callers in the heap pass whole objects.
        unsafe {
            std::ptr::copy_nonoverlapping(words.as_ptr(), start, words.len());
            Value::from_bits(start as u64 | OBJECT_TAG)
        }
    }

    #[inline(always)]
    pub fn float(&self, float: f64) -> Value {
        Value::immediate_float(float).unwrap_or_else(|| self.boxed_float(float))
    }

    #[cold]
    fn boxed_float(&self, float: f64) -> Value {
        self.registers.has_boxed_floats.set(1);
        self.raw_object(&[layout::header(Kind::Flonum, 1), float.to_bits()])
    }

    /// The one symbol with this name. Symbols are born old, so their addresses never change.
    pub fn symbol(&self, name: &str) -> Value {
        if let Some(&symbol) = self.symbols.borrow().get(name) {
            return symbol;
        }
        let symbol = self.uninterned_symbol(name);
        self.symbols.borrow_mut().insert(name.into(), symbol);
        symbol
    }

    /// A name for which [`Heap::symbol`] gives `symbol`, which is called `name`. The compiler knows
    /// symbols only by name, so an uninterned one gets its own, with a character that messages do not show.
    pub fn unique_name(&self, symbol: Value, name: &str) -> String {
        let (mut symbols, mut key) = (self.symbols.borrow_mut(), name.to_owned());
        let mut holder = symbols.get(name).copied();
        while holder != Some(symbol) {
            key.push('\u{2063}');
            holder = Some(*symbols.entry(key.as_str().into()).or_insert(symbol));
        }
        key
    }

    pub fn uninterned_symbol(&self, name: &str) -> Value {
        let header = layout::header(Kind::Symbol, name.len());
        let start = self.born_old(layout::object_words(header), false);
        let start = start.unwrap_or_else(|| handle_alloc_error(Layout::new::<u64>()));
        // SAFETY: there is room for the header and the name.
        unsafe {
            *start = header;
            std::ptr::copy_nonoverlapping(name.as_ptr(), start.add(1).cast(), name.len());
            Value::from_bits(start as u64 | OBJECT_TAG)
        }
    }

    /// # Safety
    /// `kind` must hold no values, and `T` must be its element type.
    #[inline(always)]
    unsafe fn raw_from<T>(
        &self,
        kind: Kind,
        length: usize,
        mut element: impl FnMut(usize) -> T,
    ) -> Result<Value> {
        // SAFETY: the caller's promise, and each element is written.
        unsafe {
            self.with_elements(kind, length, false, |elements| {
                let pieces = elements.chunks_mut(ELEMENTS_PER_POLL).zip((0..).step_by(ELEMENTS_PER_POLL));
                self.in_pieces(pieces, |(piece, first)| {
                    piece.iter_mut().zip(first..).for_each(|(place, index)| _ = place.write(element(index)));
                })
            })
        }
    }

    /// # Safety
    /// As for [`Heap::raw_from`].
    unsafe fn raw_concatenation<T: Copy>(&self, kind: Kind, parts: &[&[Cell<T>]]) -> Result<Value> {
        let length = parts.iter().map(|part| part.len()).sum();
        // SAFETY: the caller's promise. The parts fill the new object exactly, and cannot overlap it.
        unsafe {
            self.with_elements::<T>(kind, length, false, |elements| {
                let mut next = elements.as_mut_ptr();
                self.in_pieces(parts.iter().flat_map(|part| part.chunks(ELEMENTS_PER_POLL)), |piece| {
                    std::ptr::copy_nonoverlapping(piece.as_ptr().cast(), next, piece.len());
                    next = next.add(piece.len());
                })
            })
        }
    }
}
