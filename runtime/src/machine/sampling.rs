//! Tells the profiler where the program is, and why native code was left.

use boxwood_frontend::bytecode::Position;
use boxwood_frontend::primitive::Signature;

use super::{Frame, Machine};
use crate::code::{Template, Tier};
use crate::context::Context;
use crate::layout::WORD;
use crate::native::Cause;
use crate::profile::{MOST_FRAMES, Place, Profile, guards};
use crate::value::Object;

impl Machine {
    /// Takes a sample if one is wanted. If nothing else wants a safepoint, none happens.
    #[inline(always)]
    pub(super) fn sample(&mut self, frame: Frame, template: &Template, position: Position, tier: Tier) {
        if self.profiler.is_some() && self.context.heap.registers.sample.get() != 0 {
            self.take_sample(frame, (template.id, position), tier);
        }
    }

    #[cold]
    fn take_sample(&mut self, frame: Frame, place: Place, tier: Tier) {
        let Some(profiler) = &mut self.profiler else { return };
        let waiting = self.stack.waiting(frame, &self.context.code.sites).take(MOST_FRAMES);
        let mut stack: Vec<Place> = waiting.map(|site| (site.template.id, site.position)).collect();
        // At a call, the frame is the callee's already.
        if stack.first() != Some(&place) {
            stack.insert(0, place);
        }
        profiler.note_sample(&self.context, tier, stack);
        self.context.heap.end_sample();
        self.context.heap.registers.set_stack_limit(self.native_floor);
    }

    /// Calls a builtin. If a sample is asked for meanwhile, the time is the builtin's.
    #[inline(always)]
    pub(super) fn timed<R>(
        &mut self,
        signature: impl FnOnce() -> &'static Signature,
        call: impl FnOnce(&mut Context) -> R,
    ) -> R {
        if self.profiler.is_none() {
            return call(&mut self.context);
        }
        self.settle_time(None);
        let result = call(&mut self.context);
        self.settle_time(Some(signature().name));
        result
    }

    fn settle_time(&mut self, builtin: Option<&'static str>) {
        if let Some(profiler) = &mut self.profiler
            && self.context.heap.registers.take_tick()
        {
            profiler.note_time(&self.context, builtin);
        }
    }

    /// Counts a captured frame as allocated by the code that has called `call/cc`.
    #[cold]
    pub(super) fn charge_to_latest_call(&self, frame: Object, tier: Tier) {
        let site = &self.context.code.sites[self.context.heap.registers.latest_call().0 as usize];
        if let Some(counts) = site.template.allocated.get() {
            counts.counter(site.position, tier).update(|bytes| bytes + ((1 + frame.len()) * WORD) as u64);
        }
    }

    pub(super) fn note_guard_failure(
        &mut self,
        frame: Frame,
        (template, position): (&Template, Position),
        cause: Cause,
    ) {
        if let Some(profiler) = &mut self.profiler {
            let reason = guards::reason(template, position, cause, |register| frame.get(register));
            profiler.note_guard_failure((template.id, position), reason);
        }
    }

    /// What has been recorded so far, if this machine profiles.
    pub fn profile(&self) -> Option<Profile> {
        Some(Profile::new(self.profiler.as_ref()?, &self.context))
    }
}
