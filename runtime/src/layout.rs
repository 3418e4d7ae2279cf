//! Every tag, size and offset that the interpreter, the collector and native code agree on.
//!
//! A value is one 64-bit word whose low three bits say what it is:
//!
//! | bits | value | the rest of the word |
//! |---|---|---|
//! | `000` | fixnum | the integer |
//! | `x10` | float | the float's bits, rotated |
//! | `100` | immediate | a character, or a constant such as `#t` |
//! | `001` | pair | address of car and cdr, with no header |
//! | `011` | object | address of a header and its fields |
//! | `101` | closure | address of a template pointer and the captured values |
//! | `111` | mutable pair | as for a pair |
//!
//! So a word points into the heap exactly when its lowest bit is set.

use boxwood_frontend::number::{FIXNUM_MAX, FIXNUM_MIN};

pub const WORD: usize = 8;

pub const TAG_BITS: u32 = 3;
pub const TAG_MASK: u64 = 7;
pub const FIXNUM_TAG: u64 = 0;
pub const PAIR_TAG: u64 = 1;
pub const OBJECT_TAG: u64 = 3;
pub const IMMEDIATE_TAG: u64 = 4;
pub const CLOSURE_TAG: u64 = 5;
pub const MUTABLE_PAIR_TAG: u64 = 7;

/// The bits of a word that, as a fixnum, are its hash code.
pub const HASH_MASK: u64 = u64::MAX >> 1 & !TAG_MASK;

/// Floats are self-tagged (Melançon, Serrano and Feeley, 2025): rotate left, add the bias, rotate
/// right by one. The result is the value if its low two bits are `FLOAT_TAG`, which covers zeros,
/// infinities, NaN and magnitudes from 5.9e-39 to 6.8e38. Other floats are `Kind::Flonum` objects.
pub const FLOAT_TAG: u64 = 2;
pub const FLOAT_MASK: u64 = 3;
pub const FLOAT_ROTATION: u32 = 5;
pub const FLOAT_BIAS: u64 = 5;

/// A character's low byte. Its code point lies above.
pub const CHAR_TAG: u64 = 0x08 | IMMEDIATE_TAG;
pub const CHAR_SHIFT: u32 = 8;

const fn immediate(index: u64) -> u64 {
    index << 4 | IMMEDIATE_TAG
}

pub const FALSE: u64 = immediate(0);
pub const TRUE: u64 = immediate(1);
pub const NIL: u64 = immediate(2);
pub const UNSPECIFIED: u64 = immediate(3);
pub const EOF: u64 = immediate(4);
/// Held by a global or a `letrec` variable that has no value yet. No program ever gets hold of it.
pub const UNASSIGNED: u64 = immediate(5);
/// What a builtin returns to native code when it fails.
pub const FAULT: u64 = immediate(6);
/// In the car of a young pair that has moved. The cdr says where to.
pub const FORWARDED: u64 = immediate(7);

/// The low byte of an object's header. Its low bits, `10`, tell a header from a closure's template
/// pointer and from the forwarding address that replaces either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Kind {
    Vector = 0x02,
    Box = 0x06,
    /// Field 0 is the record's type.
    Record = 0x0a,
    /// The name, and the list of field names.
    RecordType = 0x0e,
    /// Numerator and denominator.
    Ratio = 0x12,
    /// Real and imaginary parts.
    Complex = 0x16,
    /// The results of a call that returned other than one value.
    Values = 0x1a,
    /// One frame of a captured continuation.
    Frame = 0x1e,
    /// An error object.
    Error = 0x22,
    // The kinds from here on hold no values.
    /// One 32-bit code point per character.
    String = 0x82,
    Bytevector = 0x86,
    /// The name, in UTF-8.
    Symbol = 0x8a,
    Flonum = 0x8e,
    /// The words of the magnitude, least significant first.
    PositiveBignum = 0x92,
    NegativeBignum = 0x96,
    /// A Rust value with a destructor.
    Native = 0x9a,
    /// A value, which the collector does not follow, and a spare word.
    WeakBox = 0x9e,
    /// A key, and a datum that the collector follows only once it has reached the key.
    Ephemeron = 0xa2,
}

/// Set in the header of every kind that holds no values.
pub const RAW_BIT: u64 = 0x80;
/// Set in every header and in no template pointer.
pub const HEADER_BIT: u64 = 2;
/// The length, in elements, lies this far up, so that `header >> 8` is the length as a fixnum.
pub const LENGTH_SHIFT: u32 = 8 + TAG_BITS;

pub const fn header(kind: Kind, length: usize) -> u64 {
    (length as u64) << LENGTH_SHIFT | kind as u64
}

/// The size in words, header included, of the object that starts with `header`.
#[inline]
pub const fn object_words(header: u64) -> usize {
    let length = (header >> LENGTH_SHIFT) as usize;
    let kind = header as u8;
    1 + if header & RAW_BIT == 0 {
        length
    } else if kind == Kind::String as u8 {
        length.div_ceil(2)
    } else if kind == Kind::Bytevector as u8 || kind == Kind::Symbol as u8 {
        length.div_ceil(WORD)
    } else {
        length
    }
}

pub const FLONUM_BYTES: usize = object_words(header(Kind::Flonum, 1)) * WORD;

/// Offsets from a tagged value.
pub const CAR_OFFSET: i32 = -(PAIR_TAG as i32);
pub const CDR_OFFSET: i32 = CAR_OFFSET + WORD as i32;
pub const MUTABLE_CAR_OFFSET: i32 = -(MUTABLE_PAIR_TAG as i32);
pub const MUTABLE_CDR_OFFSET: i32 = MUTABLE_CAR_OFFSET + WORD as i32;
pub const HEADER_OFFSET: i32 = -(OBJECT_TAG as i32);
pub const FIELDS_OFFSET: i32 = HEADER_OFFSET + WORD as i32;
pub const TEMPLATE_OFFSET: i32 = -(CLOSURE_TAG as i32);
/// Of a native object: the address of its [`Window`](crate::window::Window).
pub const WINDOW_OFFSET: i32 = FIELDS_OFFSET;
pub const CAPTURES_OFFSET: i32 = TEMPLATE_OFFSET + WORD as i32;

/// Native code calls a template's entry number `n` for `n` arguments, so the table is also the arity check.
/// The last entry serves all greater counts, and always leads to the runtime.
pub const ARITY_ENTRIES: usize = 12;
/// From a template's address to its entry points, one for each number of arguments.
pub const ENTRIES_OFFSET: i32 = 2 * WORD as i32;

/// A frame's link is a site's number shifted up as a fixnum is, or a pointer to the caller's captured
/// frame. Either may have this bit set: the caller and all frames below are as a collection left them.
pub const SCANNED_BIT: u64 = 4;
/// What no link is.
pub const NO_LINK: u64 = FAULT;
/// The fields of a captured frame, which the values of its live registers follow.
pub const FRAME_SITE: usize = 0;
pub const FRAME_CALLER: usize = 1;
pub const FRAME_ANCHOR: usize = 2;
pub const FRAME_VALUES: usize = 3;
/// Native code takes two words of the native stack for at most this many of the Scheme stack, and so need
/// check only the former.
pub const UNCHECKED_FRAME: u32 = 32;
/// The most registers that native code may have, with those of the procedures that it has inlined.
pub const GREATEST_NATIVE_FRAME: u32 = 4096;

/// The address space of the nursery. A word is young when it lies this close above its start.
pub const NURSERY_SPAN: usize = 256 << 20;
/// A word less the nursery's start, less one, has none of these bits if it points into the nursery.
pub const YOUNG_POINTER_MASK: usize = !(NURSERY_SPAN - 1) | ANY_POINTER_MASK;
/// The same for a word that points anywhere.
pub const ANY_POINTER_MASK: usize = 1;
/// How many bytes native code may allocate after one check of the nursery's limit.
pub const NURSERY_SLACK: usize = 64 << 10;

const _: () = {
    assert!(size_of::<usize>() == WORD && cfg!(target_endian = "little"));
    assert!(FIXNUM_MAX == i64::MAX >> TAG_BITS && FIXNUM_MIN == i64::MIN >> TAG_BITS);
    assert!(TRUE - FALSE == 16 && FALSE & 0xff != CHAR_TAG);
    assert!(Kind::Error as u64 & RAW_BIT == 0 && Kind::String as u64 & RAW_BIT != 0);
};
