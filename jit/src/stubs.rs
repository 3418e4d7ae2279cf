//! The code that stands between Rust and compiled procedures. All but the resumptions are made once
//! for the whole process.

use std::sync::LazyLock;

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, Register};
use boxwood_runtime::HELPERS;
use boxwood_runtime::layout::{self, FLONUM_BYTES, FRAME_CALLER, FRAME_SITE, FRAME_VALUES, Kind, WORD};
use boxwood_runtime::native::{self, REGISTER_ARGUMENTS};
use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, FuncRef, Function, Inst, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;

use crate::backend::CodeMemory;
use crate::target::{self, register};

#[derive(Clone, Copy)]
pub struct Stubs {
    pub shared: native::Stubs,
    /// Is tail-called with the arguments of the helper of its name.
    pub exit: usize,
    /// Is tail-called by code whose callee returned no frame, with the distance between their frames.
    pub unwind: usize,
    /// These three do as the helpers of their names do, keep every register, and set `Registers::result`.
    pub box_float: usize,
    pub collect: usize,
    pub remember: usize,
}

type Build<'a> = &'a dyn Fn(&mut FuncCursor, &[Value]);

/// Gives the stubs' addresses, which are good until the process ends.
fn define<const N: usize>(stubs: [(Signature, Build); N]) -> Option<[usize; N]> {
    let (mut memory, mut ids) = (CodeMemory::new(target::ISA.clone()?), Vec::new());
    for (signature, build) in stubs {
        let mut context = Context::new();
        let (id, _) = memory.declare(None, signature, &mut context.func).ok()?;
        let (block, parameters) = target::add_entry_block(&mut context.func);
        build(&mut FuncCursor::new(&mut context.func).at_bottom(block), &parameters);
        memory.define(id, &mut context).ok()?;
        ids.push(id);
    }
    let addresses = memory.finish(ids.try_into().ok()?).ok()?;
    std::mem::forget(memory);
    Some(addresses)
}

pub static STUBS: LazyLock<Option<Stubs>> = LazyLock::new(|| {
    let [enter, call, exit, unwind, by_helper, collect, remember] = define([
        (target::helper(3), &enter),
        (target::procedure(REGISTER_ARGUMENTS), &call),
        (target::procedure(0), &|builder, parameters| through(builder, HELPERS.exit, parameters)),
        (target::words(CallConv::Tail, 1, 2), &unwind),
        (target::quiet(1), &|builder, parameters| quietly(builder, HELPERS.box_float, parameters)),
        (target::quiet(2), &|builder, parameters| quietly(builder, HELPERS.collect, parameters)),
        (target::quiet(1), &|builder, parameters| quietly(builder, HELPERS.remember, parameters)),
    ])?;
    let [box_float] =
        define([(target::quiet(1), &|builder, parameters| box_float(builder, parameters, by_helper))])?;
    Some(Stubs { shared: native::Stubs { enter, call }, exit, unwind, box_float, collect, remember })
});

fn call_helper(builder: &mut FuncCursor, helper: usize, arguments: &[Value]) -> Value {
    let signature = builder.func.import_signature(target::helper(1 + arguments.len()));
    let arguments = [&[builder.ins().get_pinned_reg(I64)], arguments].concat();
    let address = builder.ins().iconst(I64, helper as i64);
    let call = builder.ins().call_indirect(signature, address, &arguments);
    builder.func.dfg.inst_results(call)[0]
}

fn load_register(builder: &mut FuncCursor, offset: i32) -> Value {
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().load(I64, MemFlagsData::trusted(), registers, offset)
}

fn store_register(builder: &mut FuncCursor, offset: i32, value: Value) {
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().store(MemFlagsData::trusted(), value, registers, offset);
}

fn offsets() -> impl Iterator<Item = i32> {
    (CLOSURE_REGISTER as usize..).take(1 + REGISTER_ARGUMENTS).map(|register| (register * WORD) as i32)
}

/// Calls `code` with the closure and the arguments that `frame` holds.
fn call_on_frame(builder: &mut FuncCursor, code: Value, frame: Value, is_tail: bool) -> Inst {
    let signature = builder.func.import_signature(target::procedure(REGISTER_ARGUMENTS));
    let loaded = offsets().map(|offset| builder.ins().load(I64, MemFlagsData::trusted(), frame, offset));
    let arguments: Vec<Value> = [frame].into_iter().chain(loaded).collect();
    match is_tail {
        true => builder.ins().return_call_indirect(signature, code, &arguments),
        false => builder.ins().call_indirect(signature, code, &arguments),
    }
}

fn enter(builder: &mut FuncCursor, parameters: &[Value]) {
    let &[registers, code, frame] = parameters else { unreachable!("as its signature says") };
    // Cranelift does not save the pinned register, and Rust expects it back.
    let callers = builder.ins().get_pinned_reg(I64);
    builder.ins().set_pinned_reg(registers);
    let call = call_on_frame(builder, code, frame, false);
    let results = builder.func.dfg.inst_results(call).to_vec();
    store_register(builder, register!(result), results[1]);
    builder.ins().set_pinned_reg(callers);
    builder.ins().return_(&results[..1]);
}

fn call(builder: &mut FuncCursor, parameters: &[Value]) {
    for (&value, offset) in parameters[1..].iter().zip(offsets()) {
        builder.ins().store(MemFlagsData::trusted(), value, parameters[0], offset);
    }
    through(builder, HELPERS.call, &parameters[..1]);
}

/// Calls a helper that runs Scheme code on a frame, and then returns or goes on as it says.
fn through(builder: &mut FuncCursor, helper: usize, arguments: &[Value]) {
    let value = call_helper(builder, helper, arguments);
    let (returns, entry) = (add_block(builder), load_register(builder, register!(next_entry)));
    continue_if(builder, entry, returns);
    call_on_frame(builder, entry, arguments[0], true);
    builder.goto_bottom(returns);
    let frame = load_register(builder, register!(result));
    builder.ins().return_(&[value, frame]);
}

fn add_block(builder: &mut FuncCursor) -> Block {
    let block = builder.func.dfg.make_block();
    builder.func.layout.append_block(block);
    block
}

fn continue_if(builder: &mut FuncCursor, condition: Value, otherwise: Block) {
    let next = add_block(builder);
    builder.ins().brif(condition, next, &[], otherwise, &[]);
    builder.goto_bottom(next);
}

/// Ends a native frame whose callee, this far above it, has returned no frame. If the continuation that is
/// being invoked is the frame's own, it returns as usual. If it is the bottom frame, it is replaced.
fn unwind(builder: &mut FuncCursor, parameters: &[Value]) {
    let [frames, value, callee] =
        [register!(escape_frames), register!(escape_value), register!(escape_reached)]
            .map(|offset| load_register(builder, offset));
    let [has_arrived, goes_on] = [(); 2].map(|()| add_block(builder));
    let own = builder.ins().isub(callee, parameters[0]);
    let link = builder.ins().load(I64, MemFlagsData::trusted(), own, 0);
    let link = builder.ins().band_imm_s(link, !layout::SCANNED_BIT as i64);
    let differs = builder.ins().icmp(IntCC::NotEqual, link, frames);
    continue_if(builder, differs, has_arrived);

    let bottom = load_register(builder, register!(bottom));
    let is_bottom = builder.ins().icmp(IntCC::Equal, own, bottom);
    continue_if(builder, is_bottom, goes_on);
    let is_captured_frame = builder.ins().band_imm_u(frames, 1);
    continue_if(builder, is_captured_frame, goes_on);
    // A site's number as a fixnum is its offset in the table.
    let (site, table) =
        (load_field(builder, frames, FRAME_SITE), load_register(builder, register!(resumptions)));
    let place = builder.ins().iadd(table, site);
    let resumption = builder.ins().load(I64, MemFlagsData::trusted(), place, 0);
    continue_if(builder, resumption, goes_on);
    let signature = builder.func.import_signature(target::procedure(1));
    builder.ins().return_call_indirect(signature, resumption, &[own, frames, value]);

    builder.goto_bottom(has_arrived);
    builder.ins().return_(&[value, own]);
    builder.goto_bottom(goes_on);
    store_register(builder, register!(escape_reached), own);
    let none = builder.ins().iconst(I64, 0);
    builder.ins().return_(&[value, none]);
}

fn load_field(builder: &mut FuncCursor, object: Value, index: usize) -> Value {
    builder.ins().load(I64, MemFlagsData::trusted(), object, layout::FIELDS_OFFSET + (index * WORD) as i32)
}

/// The registers of a frame that is waiting for a call.
pub struct WaitingFrame {
    pub live: Vec<Register>,
    pub result: Register,
}

/// Fills `function` with a [resumption](native::NativeCode::resumption) that leads to `entry`.
pub fn build_resumption(function: &mut Function, waiting: &WaitingFrame, entry: FuncRef) {
    let (block, parameters) = target::add_entry_block(function);
    let &[frame, captured, value] = &parameters[..] else { unreachable!("as its signature says") };
    let builder = &mut FuncCursor::new(function).at_bottom(block);
    for (register, field) in waiting.live.iter().copied().zip(FRAME_VALUES..).chain([(0, FRAME_CALLER)]) {
        let saved = load_field(builder, captured, field);
        builder.ins().store(MemFlagsData::trusted(), saved, frame, register as i32 * WORD as i32);
    }
    builder.ins().store(MemFlagsData::trusted(), value, frame, waiting.result as i32 * WORD as i32);
    builder.ins().return_call(entry, &[frame, captured]);
}

/// Takes room in the nursery if there is any. It calls only a stub like itself, and so saves few registers.
fn box_float(builder: &mut FuncCursor, parameters: &[Value], by_helper: usize) {
    let is_full = add_block(builder);
    let [next, limit] =
        [register!(heap_next), register!(heap_limit)].map(|offset| load_register(builder, offset));
    let fits = builder.ins().icmp(IntCC::UnsignedLessThan, next, limit);
    continue_if(builder, fits, is_full);
    let header = builder.ins().iconst(I64, layout::header(Kind::Flonum, 1) as i64);
    builder.ins().store(MemFlagsData::trusted(), header, next, 0);
    builder.ins().store(MemFlagsData::trusted(), parameters[0], next, WORD as i32);
    let [boxed, end] =
        [layout::OBJECT_TAG as i64, FLONUM_BYTES as i64].map(|it| builder.ins().iadd_imm_s(next, it));
    store_register(builder, register!(heap_next), end);
    store_register(builder, register!(result), boxed);
    store_register(builder, register!(has_boxed_floats), boxed);
    builder.ins().return_(&[]);

    builder.goto_bottom(is_full);
    let (signature, stub) =
        (builder.func.import_signature(target::quiet(1)), builder.ins().iconst(I64, by_helper as i64));
    builder.ins().call_indirect(signature, stub, parameters);
    builder.ins().return_(&[]);
}

fn quietly(builder: &mut FuncCursor, helper: usize, parameters: &[Value]) {
    let value = call_helper(builder, helper, parameters);
    store_register(builder, register!(result), value);
    builder.ins().return_(&[]);
}
