//! Capturing and resuming frames.
//!
//! An inlined frame is captured by making its copy as any other object is made, and the copy is that frame's
//! link from then on. To invoke a continuation that leads to a frame in progress is to return from that frame.
//! So an early exit within one piece of code is a jump, and escape analysis removes the continuation.

use boxwood_frontend::bytecode::Operand;
use boxwood_runtime::layout::{self, Kind};
use boxwood_runtime::native::Structure;

use super::emit::Blocks;
use super::{Activation, Builder};
use crate::ir::{FrameId, Op, Slot, Test, Value};

impl<'a> Builder<'_, 'a> {
    fn activations(&self) -> impl DoubleEndedIterator<Item = &Activation<'a>> {
        self.callers.iter().chain([&self.here])
    }

    /// The inlined frames in progress whose callers have been captured, innermost first: where each starts,
    /// and its link.
    pub(super) fn captured_links(&self) -> Vec<(Slot, Value)> {
        let is_start = |slot: Slot| self.graph.frame_chain(self.here.frame).any(|frame| frame.start == slot);
        self.here.below.iter().rev().copied().filter(|&(slot, _)| is_start(slot)).collect()
    }

    pub(super) fn capture_frames(&mut self) -> Value {
        let (frame, known) = (self.graph.frames[self.here.frame], self.captured_links());
        // The profiler charges the frames to the code that has called `call/cc`.
        let caller = self.callers.last().unwrap_or(&self.here);
        let counter = caller.procedure.allocation_counter(caller.position);
        let captured = self.callers_of(self.here.frame, &known, counter);
        if frame.caller.is_some() && !known.contains(&(frame.start, captured)) {
            self.here.below.push((frame.start, captured));
        }
        captured
    }

    /// The copies of the frames that `frame` returns to.
    fn callers_of(&mut self, frame: FrameId, known: &[(Slot, Value)], counter: Option<usize>) -> Value {
        let frame = self.graph.frames[frame];
        let Some((caller, site)) = frame.caller else {
            return self.emit(Op::New { structure: Structure::Callers, counter }, &[]);
        };
        if let Some(&(_, link)) = known.iter().find(|&&(slot, _)| slot == frame.start) {
            return link;
        }
        let procedure =
            self.activations().find(|it| it.frame == caller).expect("it is in progress").procedure;
        let mut fields = vec![self.graph.fixnum(site.into()); layout::FRAME_VALUES];
        fields[layout::FRAME_CALLER] = self.callers_of(caller, known, counter);
        fields[layout::FRAME_ANCHOR] = self.graph.constant(self.request.anchor(procedure));
        let registers = self.graph.frames[caller].start + 1..frame.start;
        fields.extend(self.here.below.iter().filter(|(slot, _)| registers.contains(slot)).map(|&(_, it)| it));
        self.emit(Op::New { structure: Structure::Object(Kind::Frame), counter }, &fields)
    }

    pub(super) fn resume(&mut self, frames: Operand, from: Operand) {
        let (frames, value, links) = (self.read(frames), self.read(from), self.captured_links());
        let origin = self.origin(frames);
        if matches!(self.graph[origin].op, Op::New { structure: Structure::Callers, .. }) {
            return self.end_block(Op::Return, &[value]);
        }
        if let Some(&(start, _)) = links.iter().find(|&&(_, link)| link == origin) {
            return self.return_from(start, value);
        }
        for (start, link) in links {
            self.return_if_same([frames, link], start, value);
        }
        if self.block.is_some() {
            // Continuations that lead to one another need call nothing else.
            self.poll_once();
            self.end_block(Op::Resume, &[frames, value]);
        }
    }

    /// After a call from frames of which those at `starts` are captured: returns from the one that the callee
    /// has escaped to, if any.
    pub(super) fn catch_escapes(&mut self, starts: &[Slot], result: Value) {
        let target = self.emit(Op::EscapedTo, &[]);
        for &start in starts {
            let slot = self.graph.fixnum(start.into());
            self.return_if_same([target, slot], start, result);
        }
    }

    fn return_if_same(&mut self, operands: [Value; 2], start: Slot, value: Value) {
        let (mut others, path) = (Blocks::new(), self.path.clone());
        if self.block.is_some() && self.divert((Test::Same, false), &operands, 0.8, &mut others).is_some() {
            self.return_from(start, value);
        }
        self.path = path;
        self.gather(&others);
    }

    /// Ends the current block with a return from the inlined frame at `start`.
    fn return_from(&mut self, start: Slot, value: Value) {
        let edge = self.take_edge();
        let mut activations = self.callers.iter_mut().chain([&mut self.here]);
        let activation = activations.find(|it| self.graph.frames[it.frame].start == start);
        activation.expect("it is in progress").returns.push((edge, value));
    }
}
