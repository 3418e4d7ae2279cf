//! The Scheme stack, which both tiers share.
//!
//! A frame is a run of registers. Its register 0, the *link*, describes the caller: a site says how
//! far below the caller's frame starts and which of its registers are live. Only those hold values;
//! the other words may hold anything.
//!
//! A caller writes a fresh link for every call, so a mark left on a link lasts exactly until the
//! caller runs again, and needs no return barrier. Two things are marked so. A minor collection sets
//! `SCANNED_BIT`, and the next one stops there. `call/cc` copies a frame to the heap and replaces the
//! link by a pointer to the copy, and the next capture stops there, which makes capture amortised
//! constant time. The frames stay on the stack, so returning through them costs nothing extra.

use std::cell::Cell;
use std::io;

use boxwood_frontend::bytecode::Register;
use memmap2::{MmapMut, MmapOptions};

use crate::code::Site;
use crate::context::Context;
use crate::heap::Depth;
use crate::layout::{FRAME_CALLER, FRAME_SITE};
use crate::layout::{GREATEST_NATIVE_FRAME, Kind, SCANNED_BIT, TAG_BITS, UNCHECKED_FRAME, WORD};
use crate::value::Value;

/// The link of the outermost frame.
pub const BOTTOM: Value = Value::ZERO;

/// Where a frame starts. The machine makes sure that a frame has room for its procedure's registers
/// before running it, and the bytecode reads only registers that it has written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Frame(*mut Value);

impl Frame {
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn as_ptr(self) -> *const Value {
        self.0
    }

    #[inline(always)]
    pub fn slot<'stack>(self, register: Register) -> &'stack Cell<Value> {
        // SAFETY: the register lies within the stack's map, as the type's comment explains.
        unsafe { &*self.0.add(register as usize).cast() }
    }

    #[inline(always)]
    pub fn get(self, register: Register) -> Value {
        self.slot(register).get()
    }

    #[inline(always)]
    pub fn set(self, register: Register, value: Value) {
        self.slot(register).set(value);
    }

    /// The values of `count` registers. They must not be written while the slice is in use.
    #[inline(always)]
    pub fn values<'stack>(self, first: Register, count: usize) -> &'stack [Value] {
        // SAFETY: as for `slot`.
        unsafe { std::slice::from_raw_parts(self.0.add(first as usize), count) }
    }

    #[inline(always)]
    pub fn above(self, registers: Register) -> Frame {
        Frame(self.0.wrapping_add(registers as usize))
    }

    /// The frame that called this one from `site`.
    #[inline(always)]
    pub fn caller(self, site: &Site) -> Frame {
        Frame(self.0.wrapping_sub(site.frame as usize))
    }

    /// A site's number as a fixnum, or a captured frame.
    #[inline(always)]
    pub fn link(self) -> Value {
        // SAFETY: without the mark, a link is a fixnum or a pointer that collections keep up to date.
        unsafe { Value::from_bits(self.get(0).bits() & !SCANNED_BIT) }
    }

    #[inline(always)]
    fn is_scanned(self) -> bool {
        self.get(0).bits() & SCANNED_BIT != 0
    }

    #[inline(always)]
    fn mark_scanned(self) {
        // SAFETY: this word is only ever read through `link`.
        self.set(0, unsafe { Value::from_bits(self.get(0).bits() | SCANNED_BIT) });
    }
}

/// The site that a link stands for.
#[inline(always)]
pub fn site_of(link: Value, sites: &[Site]) -> &Site {
    let number = link.as_object(Kind::Frame).map_or(link, |captured| captured.get(FRAME_SITE));
    &sites[(number.bits() >> TAG_BITS) as usize]
}

pub struct Stack {
    _map: MmapMut,
    /// The outermost frame of the innermost run.
    pub bottom: Frame,
    /// The bottom and the top frame of each run that is waiting for a host function.
    suspended: Vec<(Frame, Frame)>,
    /// No frame of the interpreter reaches past this. Native frames may, into the headroom behind.
    pub limit: Frame,
    /// The next collection goes at least down to this address, for the survivors that the last one left.
    young_floor: Cell<usize>,
    /// Where the cycle that is under way has yet to go on marking, in the outermost run.
    unmarked: Cell<Option<Frame>>,
}

impl Stack {
    /// Reserves address space for `bytes` of frames, and for those that `native_bytes` of native
    /// stack can add between two checks. Takes less if the system refuses that much.
    pub fn new(mut bytes: usize, native_bytes: usize) -> io::Result<Stack> {
        const LEAST_NATIVE_FRAME: usize = 2 * WORD;
        let unchecked_words = native_bytes / LEAST_NATIVE_FRAME * UNCHECKED_FRAME as usize;
        let headroom = (unchecked_words + 4 * GREATEST_NATIVE_FRAME as usize) * WORD;
        loop {
            match MmapOptions::new().len(bytes.saturating_add(headroom)).no_reserve_swap().map_anon() {
                Ok(mut map) => {
                    let bottom = Frame(map.as_mut_ptr().cast());
                    let limit = Frame(bottom.0.wrapping_add(bytes / WORD));
                    let (young_floor, unmarked) = (Cell::new(usize::MAX), Cell::new(None));
                    return Ok(Stack {
                        _map: map,
                        bottom,
                        suspended: Vec::new(),
                        limit,
                        young_floor,
                        unmarked,
                    });
                }
                Err(error) if bytes <= headroom => return Err(error),
                Err(_) => bytes /= 4,
            }
        }
    }

    #[inline(always)]
    pub fn has_room(&self, frame: Frame, registers: usize) -> bool {
        frame.address() + registers * WORD <= self.limit.address()
    }

    /// How many runs are waiting for host functions.
    pub fn suspended(&self) -> usize {
        self.suspended.len()
    }

    /// Sets aside the frames up to `top`, of which only the link is in use. Gives what undoes that.
    pub fn suspend(&mut self, top: Frame) -> usize {
        self.suspended.push((std::mem::replace(&mut self.bottom, top.above(1)), top));
        self.suspended.len() - 1
    }

    pub fn resume(&mut self, depth: usize) {
        self.bottom = self.suspended[depth].0;
        self.suspended.truncate(depth);
    }

    /// Visits the values in the frames below `top`, and in those of the suspended runs. Gives how many frames.
    pub fn visit_roots(
        &self,
        top: Frame,
        context: &Context,
        depth: Depth,
        visit: &mut dyn FnMut(&Cell<Value>),
    ) -> usize {
        let mut walk = Walk { context, visit, frames: 0, last_anchor: Value::ZERO, young_floor: usize::MAX };
        let outermost = self.suspended.first().map_or(self.bottom, |&(bottom, _)| bottom);
        if let Depth::More(count) = depth {
            self.unmarked.update(|from| walk.down(from?, outermost, |walk, _| walk.frames >= count));
            return walk.frames;
        }
        let floor = self.young_floor.get();
        for &(bottom, top) in self.suspended.iter().chain([&(self.bottom, top)]) {
            // Only the outermost run is left for later. The others are rarely deep.
            let sees_all = depth == Depth::All || depth == Depth::Start && bottom != outermost;
            let stop =
                walk.down(top, bottom, |_, frame| !sees_all && frame.is_scanned() && frame.address() < floor);
            if bottom == outermost && depth != Depth::All {
                self.unmarked.update(|earlier| if depth == Depth::Start { stop } else { earlier.min(stop) });
            }
        }
        self.young_floor.set(walk.young_floor);
        walk.frames
    }

    /// The calls that are waiting below `frame`, innermost first.
    pub fn waiting<'a>(&self, frame: Frame, sites: &'a [Site]) -> impl Iterator<Item = &'a Site> + use<'a> {
        let bottom = self.bottom;
        let places = std::iter::successors(Some((frame, frame.link())), move |&(frame, link)| {
            Some(match link.as_object(Kind::Frame) {
                Some(captured) => (bottom, captured.get(FRAME_CALLER)),
                None => {
                    let caller = frame.caller(site_of(link, sites));
                    (caller, caller.link())
                }
            })
        });
        places.take_while(|&(_, link)| link != BOTTOM).map(|(_, link)| site_of(link, sites))
    }
}

/// A collection's walk over frames.
struct Walk<'a> {
    context: &'a Context,
    visit: &'a mut dyn FnMut(&Cell<Value>),
    frames: usize,
    last_anchor: Value,
    /// The address of the lowest frame whose link or caller it has left with something young.
    young_floor: usize,
}

impl Walk<'_> {
    /// Visits the link and the caller of each frame from `frame` down. Gives the one that it stops short of.
    #[inline(always)]
    fn down(
        &mut self,
        mut frame: Frame,
        bottom: Frame,
        stops: impl Fn(&Self, Frame) -> bool,
    ) -> Option<Frame> {
        while !stops(self, frame) {
            self.frames += 1;
            if frame.link().is_pointer() {
                frame.set(0, frame.link());
                self.slot(frame.slot(0), frame);
            }
            frame.mark_scanned();
            if frame == bottom {
                return None;
            }
            let site = site_of(frame.link(), &self.context.code.sites);
            site.live().iter().for_each(|&register| self.slot(frame.caller(site).slot(register), frame));
            let anchor = &site.template.dispatch.anchor;
            if std::mem::replace(&mut self.last_anchor, anchor.get()) != self.last_anchor {
                (self.visit)(anchor);
            }
            frame = frame.caller(site);
        }
        Some(frame)
    }

    #[inline(always)]
    fn slot(&mut self, slot: &Cell<Value>, frame: Frame) {
        if slot.get().is_pointer() {
            (self.visit)(slot);
            if self.context.heap.is_young(slot.get()) {
                self.young_floor = self.young_floor.min(frame.address());
            }
        }
    }
}
