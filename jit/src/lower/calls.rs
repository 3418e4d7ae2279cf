//! Calls: to procedures, and to the runtime's helpers.
//!
//! Before a call, the code writes the frames of the procedures that it has inlined, links and all. So the
//! collector, `call/cc` and backtraces see what they would in the interpreter.

use boxwood_frontend::bytecode::FIRST_ARGUMENT;
use boxwood_runtime::HELPERS;
use boxwood_runtime::layout::{self, ARITY_ENTRIES};
use boxwood_runtime::native::REGISTER_ARGUMENTS;
use boxwood_runtime::registers::Registers;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::places::Places;
use super::{Lowering, byte_offset};
use crate::ir::{Builtin, Callee, FrameState, Node, Slot, StateId, Value};
use crate::target::{self, register};

/// The register of the first argument that is passed in the frame.
const FIRST_IN_FRAME: Slot = FIRST_ARGUMENT + REGISTER_ARGUMENTS as Slot;

impl Lowering<'_> {
    /// Gives the words of the closure and the first arguments. Saves the others in the frame at `start`,
    /// together with the values `below` it.
    fn prepare(&mut self, operands: &[Value], start: Slot, below: &[(Slot, Value)]) -> Vec<clif::Value> {
        let (in_registers, in_frame) = operands.split_at(operands.len().min(1 + REGISTER_ARGUMENTS));
        let words = self.words(in_registers);
        let arguments = (start + FIRST_IN_FRAME..).zip(in_frame.iter().copied());
        self.save(&below.iter().copied().chain(arguments).collect::<Vec<_>>(), false);
        words
    }

    fn invoke(
        &mut self,
        callee: Callee,
        arguments: &[clif::Value],
        count: usize,
        is_tail: bool,
    ) -> clif::Inst {
        let own_code = self.own_code;
        if callee.is_self {
            let ins = self.ins();
            return if is_tail {
                ins.return_call(own_code, arguments)
            } else {
                ins.call(own_code, arguments)
            };
        }
        let site = self.constant(Registers::call_word(callee.site, count) as u64);
        self.store_register(register!(site), site);
        let template = match callee.template {
            Some(template) => self.constant(template.bits()),
            None => self.load(self.regions.header, arguments[1], layout::TEMPLATE_OFFSET),
        };
        let entry = layout::ENTRIES_OFFSET + byte_offset(count.min(ARITY_ENTRIES - 1) as Slot);
        let (code, signature) =
            (self.load(self.regions.registers, template, entry), self.signature(target::procedure(count)));
        match is_tail {
            true => self.ins().return_call_indirect(signature, code, arguments),
            false => self.ins().call_indirect(signature, code, arguments),
        }
    }

    pub(super) fn call(&mut self, callee: Callee, operands: &[Value], state: StateId) -> clif::Value {
        let (graph, state) = (self.graph, &self.graph.states[state]);
        let start = graph.frames[state.frame].start;
        let words = self.prepare(operands, start, &state.values);

        self.write_links(state);

        let frame = self.cursor.ins().iadd_imm_s(self.places.frame, i64::from(byte_offset(start)));
        let call = self.invoke(callee, &[&[frame], &words[..]].concat(), operands.len() - 1, false);
        let &[mut result, mut frame] = self.cursor.func.dfg.inst_results(call) else {
            unreachable!("as its signature says")
        };
        let starts = graph.frame_chain(state.frame).map(|frame| frame.start);
        let captured: Vec<Slot> = starts.filter(|&slot| slot < start && state.has_value_in(slot)).collect();
        if captured.is_empty() {
            let unwind = self.unwind_block(start);
            self.continue_if(frame, unwind);
        } else {
            [result, frame] = self.catch_escape(start, &captured, [result, frame]);
        }
        let frame = self.ins().iadd_imm_s(frame, -i64::from(byte_offset(start)));
        let links = std::mem::take(&mut self.places.links);
        self.places = Places { slots: state.values.iter().copied().collect(), links, ..Places::new(frame) };
        // A link that is a value must not keep the collector's mark.
        for slot in captured.into_iter().chain(Some(start).filter(|&start| state.has_value_in(start))) {
            let link = self.load_link(slot);
            self.store_slot(slot, link);
        }
        result
    }

    /// Writes the links that name sites, but for those that are in place. The others are among the values.
    fn write_links(&mut self, state: &FrameState) {
        let frames = self.graph.frame_chain(state.frame).filter(|frame| !state.has_value_in(frame.start));
        let mut links: Vec<(Slot, u32)> =
            frames.filter_map(|frame| Some((frame.start, frame.caller?.1))).collect();
        links.reverse();
        let is_outlasting = |&(slot, _): &(Slot, u32)| slot < self.graph.frames[state.frame].start;
        let in_place =
            links.iter().take_while(|link| is_outlasting(link) && self.places.links.contains(link)).count();
        let outlasting = links.iter().copied().filter(is_outlasting).collect();
        for &(slot, site) in &links[in_place..] {
            let link = self.constant(u64::from(site) << layout::TAG_BITS);
            self.store_slot(slot, link);
        }
        self.places.links = outlasting;
    }

    fn load_link(&mut self, start: Slot) -> clif::Value {
        let link = self.load_slot(start);
        self.ins().band_imm_s(link, !layout::SCANNED_BIT as i64)
    }

    /// Goes on after a call also if the callee has escaped to one of the inlined frames at `starts`. Gives the
    /// result and the callee's frame, as `returned` has them after a plain return.
    fn catch_escape(&mut self, start: Slot, starts: &[Slot], returned: [clif::Value; 2]) -> [clif::Value; 2] {
        let (done, has_left, unwind) = (self.new_block(), self.new_block(), self.unwind_block(start));
        let [result, frame, escaped_to] = [I64; 3].map(|ty| self.add_parameter(done, ty));
        self.continue_if(returned[1], has_left);
        let nowhere = self.constant(0);
        self.jump_with(done, &[returned[0], returned[1], nowhere]);

        self.switch_to(has_left);
        let [frames, value, callee] =
            [register!(escape_frames), register!(escape_value), register!(escape_reached)]
                .map(|offset| self.load_register(offset));
        self.places.frame = self.ins().iadd_imm_s(callee, -i64::from(byte_offset(start)));
        for &slot in starts {
            let (link, next) = (self.load_link(slot), self.new_block());
            let is_it = self.ins().icmp(IntCC::Equal, link, frames);
            self.continue_if(is_it, next);
            let slot = self.constant(u64::from(slot) << layout::TAG_BITS);
            self.jump_with(done, &[value, callee, slot]);
            self.switch_to(next);
        }
        self.jump_with(unwind, &[]);
        self.switch_to(done);
        self.escaped_to = Some(escaped_to);
        [result, frame]
    }

    pub(super) fn tail_call(&mut self, callee: Callee, operands: &[Value]) {
        let words = self.prepare(operands, 0, &[]);
        self.invoke(callee, &[&[self.places.frame], &words[..]].concat(), operands.len() - 1, true);
    }

    /// Starts an escape, with this frame as the first to be looked at.
    pub(super) fn resume(&mut self, operands: &[Value]) {
        let (frame, captured, value) = (self.places.frame, self.word(operands[0]), self.word(operands[1]));
        self.store_register(register!(escape_frames), captured);
        self.store_register(register!(escape_value), value);
        self.store_register(register!(escape_reached), frame);
        let distance = self.constant(0);
        self.tail_call_stub(self.stubs.unwind, &[distance]);
    }

    pub(super) fn call_helper(&mut self, helper: usize, arguments: &[clif::Value]) -> clif::Value {
        let arguments = [&[self.ins().get_pinned_reg(I64)], arguments].concat();
        let (signature, helper) =
            (self.signature(target::helper(arguments.len())), self.constant(helper as u64));
        let call = self.ins().call_indirect(signature, helper, &arguments);
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls a stub that keeps every register, so that a slow path costs the fast one nothing.
    pub(super) fn call_quietly(&mut self, stub: usize, arguments: &[clif::Value]) {
        let (signature, stub) = (self.signature(target::quiet(arguments.len())), self.constant(stub as u64));
        self.ins().call_indirect(signature, stub, arguments);
    }

    /// Mostly they have been captured already. The runtime leaves the nursery's slack alone.
    pub(super) fn capture_callers(&mut self) -> clif::Value {
        self.ensure_room(1);
        let (link, (done, callers), is_site) = (self.load_link(0), self.result_block(I64), self.new_block());
        let is_captured = self.ins().band_imm_u(link, 1);
        self.ins().brif(is_captured, done, &[link.into()], is_site, &[]);
        self.switch_to(is_site);
        let captured = self.call_helper(HELPERS.capture, &[self.places.frame]);
        self.jump_with(done, &[captured]);
        self.switch_to(done);
        self.places.heap_next = None;
        callers
    }

    /// A builtin never collects, so machine registers stay valid.
    pub(super) fn builtin(&mut self, builtin: Builtin, node: &Node) -> clif::Value {
        if node.op.allocates() {
            self.make_room_for_helper();
        }
        for (index, &operand) in node.operands.iter().enumerate() {
            let (slot, word) = (self.scratch(index), self.word(operand));
            self.store_slot(slot, word);
        }
        let start =
            self.cursor.ins().iadd_imm_s(self.places.frame, i64::from(byte_offset(self.graph.slot_count)));
        let mut arguments =
            vec![self.constant(builtin.address as u64), start, self.constant(node.operands.len() as u64)];
        if let Some(counter) = builtin.counter {
            let signature = std::ptr::from_ref(builtin.primitive.signature()) as usize;
            arguments.extend([counter, signature].map(|address| self.constant(address as u64)));
        }
        let helper = if builtin.counter.is_some() { HELPERS.profiled_builtin } else { HELPERS.builtin };
        let result = self.call_helper(helper, &arguments);
        self.places.heap_next = None;

        let exit = self.exit(node.exit.expect("a builtin has one"));
        let has_returned = self.compare_bits(IntCC::NotEqual, result, layout::FAULT);
        self.continue_if(has_returned, exit);
        result
    }
}
