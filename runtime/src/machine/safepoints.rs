//! The places at which the machine lets the collector run.

use std::sync::atomic::{Ordering, fence};

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, FIRST_ARGUMENT, Register};

use super::stack::BOTTOM;
use super::{Frame, Machine};
use crate::code::{Site, Template, Tier};
use crate::fault::{Limit, Result};
use crate::value::Value;

impl Machine {
    /// Collects, and stops if told to. Of the top frame, which is `running`'s, only the `live` registers hold values.
    pub(super) fn safepoint(&mut self, frame: Frame, live: &[Register], running: &Template) -> Result<()> {
        let (heap, code) = (&self.context.heap, &self.context.code);
        heap.registers.stack_limit.set(self.native_floor);
        // An error may still be reported at the latest call, although that was a tail call.
        let caller = code.sites[heap.registers.latest_call().0 as usize].template;
        let mut roots = |depth, visit: &mut dyn FnMut(&_)| {
            live.iter().for_each(|&register| visit(frame.slot(register)));
            [running, caller].into_iter().for_each(|template| visit(&template.dispatch.anchor));
            self.stack.visit_roots(frame, &self.context, depth, visit)
        };
        let (mut dead_code, mut dead_units) = Default::default();
        let mut prune = |is_dead: &dyn Fn(Value) -> bool| {
            self.tiering.registry.find_dead(is_dead, &mut dead_code);
            code.find_dead_units(is_dead, &mut dead_units);
        };
        // SAFETY: all else that the machine holds is in roots, and native frames hold no values across calls.
        let collected = unsafe { heap.collect(&mut roots, &mut prune) };
        self.discard_dead_code(dead_code);
        // SAFETY: no closure or frame leads to these units, and the native code that named them is discarded.
        unsafe { self.context.code.free_units(&dead_units) };
        let heap = &self.context.heap;
        heap.drop_host_values();
        collected?;
        // An interrupt that lost its request to the stores above is seen now.
        fence(Ordering::SeqCst);
        self.context.poll()
    }

    /// A safepoint while no code runs, or only a host function. An interrupt is left for the next run.
    pub(super) fn idle_safepoint(&mut self) -> Result<()> {
        let interrupt = self.context.heap.registers.hold_interrupt();
        self.stack.bottom.set(0, BOTTOM);
        let collected = self.safepoint(self.stack.bottom, &[], self.context.code.sites[0].template);
        interrupt
            .filter(|&reason| reason != Limit::Heap)
            .into_iter()
            .for_each(|reason| self.context.heap.registers.stop(reason));
        collected
    }

    /// A safepoint just before a call.
    #[cold]
    pub(super) fn safepoint_at_site(&mut self, frame: Frame, count: usize, site: u32) -> Result<()> {
        let Site { template, position, .. } = self.context.code.sites[site as usize];
        if site != 0 {
            self.sample(frame, template, position, Tier::Interpreter);
        }
        if !self.context.heap.wants_collection() {
            return Ok(());
        }
        self.safepoint(frame, &Vec::from_iter(CLOSURE_REGISTER..FIRST_ARGUMENT + count as Register), template)
    }
}
