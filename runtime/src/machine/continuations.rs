//! Captures frames, and returns to those that were captured or whose native frames were dropped.
//!
//! A continuation whose frames are still on the stack is invoked by returning to them. Any other replaces the
//! stack, one frame at a time: each is copied back only when it is returned to. So a generator pays for the
//! frames that it uses between two yields, however deep it is. Once a site is hot, native code
//! does all of this by itself.

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT};

use super::stack::site_of;
use super::{Frame, Machine, Step};
use crate::code::{Site, Tier};
use crate::layout::{FRAME_CALLER, FRAME_SITE, FRAME_VALUES, NO_LINK};
use crate::value::{Object, Value};

impl Machine {
    /// The frames that `top` will return to, as a heap object or [`BOTTOM`](super::stack::BOTTOM).
    #[inline(always)]
    pub(super) fn capture(&self, top: Frame, tier: Tier) -> Value {
        let (heap, sites) = (&self.context.heap, &self.context.code.sites);
        let (mut frame, mut inner) = (top, None::<Object>);
        while frame != self.stack.bottom
            && let Some(number) = frame.link().as_index()
        {
            let site = &sites[number];
            let (caller, live) = (frame.caller(site), site.live());
            let captured = heap.frame(
                [frame.link(), caller.link(), site.template.dispatch.anchor.get()],
                live.iter().map(|&register| caller.get(register)),
            );
            if self.profiler.is_some() {
                self.charge_to_latest_call(captured, tier);
            }
            frame.set(0, captured.into());
            // Its copy was made with the link that has just been replaced.
            if let Some(inner) = inner.replace(captured) {
                inner.set(heap, FRAME_CALLER, captured.into());
            }
            frame = caller;
        }
        top.link()
    }

    /// Returns `value` to captured frames, in place of those that `frame` would return to.
    pub(super) fn resume(&mut self, frame: Frame, captured: Value, value: Value, base: Frame) -> Step {
        let registers = &self.context.heap.registers;
        registers.escape_frames.set(captured.bits() as usize);
        registers.escape_value.set(value.bits() as usize);
        self.go_on_unwinding(frame, base)
    }

    /// While native frames return early: the captured frames and the value for them, if that is the reason.
    #[inline(always)]
    pub(super) fn escape(&self) -> Option<[Value; 2]> {
        let registers = &self.context.heap.registers;
        let words = [&registers.escape_frames, &registers.escape_value].map(|word| word.get() as u64);
        // SAFETY: both were values when the unwinding began, and nothing collects until it ends.
        (words[0] != NO_LINK).then(|| words.map(|word| unsafe { Value::from_bits(word) }))
    }

    /// Ends an escape at the frame, from `frame` down to `base`, that returns to its captured frames. If none
    /// on the whole stack does, the bottom one is made to.
    #[inline(always)]
    pub(super) fn go_on_unwinding(&self, mut frame: Frame, base: Frame) -> Step {
        let Some([captured, value]) = self.escape() else { return Step::Unwind };
        while frame.link() != captured && frame != base {
            frame = frame.caller(site_of(frame.link(), &self.context.code.sites));
        }
        if frame == self.stack.bottom {
            frame.set(0, captured);
        }
        if frame.link() == captured { Step::Return { frame, value } } else { Step::Unwind }
    }

    /// Copies one captured frame to the bottom of the empty stack, and returns `value` to it. It ran there or
    /// higher, so it fits.
    #[inline(always)]
    pub(super) fn reinstate(&mut self, captured: Object, value: Value) -> Step {
        let (bottom, code) = (self.stack.bottom, &self.context.code);
        let number = captured.get(FRAME_SITE).as_index().expect("it names a site");
        if let entry @ 1.. = code.resumption(number) {
            bottom.set(CLOSURE_REGISTER, captured.into());
            bottom.set(FIRST_ARGUMENT, value);
            return Step::Native { frame: bottom, entry };
        }
        let site @ &Site { template, position, to, .. } = &code.sites[number];
        bottom.set(0, captured.get(FRAME_CALLER));
        for (&register, saved) in site.live().iter().zip(&captured.cells()[FRAME_VALUES..]) {
            bottom.set(register, saved.get());
        }
        bottom.set(to, value);
        self.visit_entrance(bottom, template, position + 1)
    }

    /// Returns from `frame` to its caller, which has no native frame.
    #[inline(always)]
    pub(super) fn return_to_caller(&mut self, frame: Frame, value: Value) -> Step {
        let site = site_of(frame.link(), &self.context.code.sites);
        let (caller, template, position) = (frame.caller(site), site.template, site.position + 1);
        caller.set(site.to, value);
        if frame > self.dropped {
            return Step::Run { frame: caller, template, position };
        }
        self.dropped = caller;
        match site.native_code_after() {
            0 => self.visit_entrance(caller, template, position),
            entry => Step::Native { frame: caller, entry },
        }
    }
}
