//! Reading and writing a port's window.

use std::mem::offset_of;

use boxwood_runtime::layout::{self, Kind};
use boxwood_runtime::window::{Access, Window};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Lowering;
use crate::ir::Value;

const NEXT: i32 = offset_of!(Window, next) as i32;
const BYTES: i32 = offset_of!(Window, bytes) as i32;

impl Lowering<'_> {
    /// The result of `transfer` on the address of the next byte less [`BYTES`], or `#f` if there is no such byte.
    fn through_window(
        &mut self,
        port: Value,
        (access, advances): (Access, bool),
        transfer: impl FnOnce(&mut Self, clif::Value) -> clif::Value,
    ) -> clif::Value {
        let (port, heap) = (self.word(port), self.regions.heap);
        let ((done, outcome), fails) = (self.result_block(I64), self.cold_block());
        let is_native = self.has_kind(port, Kind::Native, fails);
        self.continue_if(is_native, fails);
        let window = self.load(heap, port, layout::WINDOW_OFFSET);
        let own_access = self.ins().uload8(I64, heap, window, offset_of!(Window, access) as i32);
        let has_access = self.compare_bits(IntCC::Equal, own_access, access as u64);
        self.continue_if(has_access, fails);
        let [next, end] =
            [NEXT, offset_of!(Window, end) as i32].map(|at| self.ins().uload8(I64, heap, window, at));
        let is_open = self.ins().icmp(IntCC::UnsignedLessThan, next, end);
        self.continue_if(is_open, fails);

        let place = self.ins().iadd(window, next);
        let result = transfer(self, place);
        if advances {
            let next = self.ins().iadd_imm_s(next, 1);
            self.ins().istore8(heap, next, window, NEXT);
        }
        self.jump_with(done, &[result]);
        self.switch_to(fails);
        let no = self.constant(layout::FALSE);
        self.jump_with(done, &[no]);
        self.switch_to(done);
        outcome
    }

    pub(super) fn read_window(&mut self, access: Access, consumes: bool, port: Value) -> clif::Value {
        self.through_window(port, (access, consumes), |this, place| {
            let byte = this.cursor.ins().uload8(I64, this.regions.heap, place, BYTES);
            if access == Access::TextualInput { this.character(byte) } else { this.tag(byte) }
        })
    }

    pub(super) fn write_window(&mut self, access: Access, operands: &[Value]) -> clif::Value {
        let fixnum = self.word(operands[1]);
        self.through_window(operands[0], (access, true), |this, place| {
            let byte = this.untag(fixnum);
            this.cursor.ins().istore8(this.regions.heap, byte, place, BYTES);
            this.constant(layout::UNSPECIFIED)
        })
    }
}
