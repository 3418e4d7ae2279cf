//! The code that stands between Rust and compiled procedures. It is made once for the whole process.

use std::sync::LazyLock;

use boxwood_frontend::bytecode::CLOSURE_REGISTER;
use boxwood_runtime::HELPERS;
use boxwood_runtime::layout::WORD;
use boxwood_runtime::native::{self, REGISTER_ARGUMENTS};
use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Inst, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;

use crate::backend::CodeMemory;
use crate::target::{self, register};

#[derive(Clone, Copy)]
pub struct Stubs {
    pub shared: native::Stubs,
    /// These three are tail-called with the arguments of the helpers of their names.
    pub exit: usize,
    pub resume: usize,
    pub unwind: usize,
    /// These three call the helpers of their names, keep every register, and set `Registers::result`.
    pub box_float: usize,
    pub collect: usize,
    pub remember: usize,
}

pub static STUBS: LazyLock<Option<Stubs>> = LazyLock::new(|| {
    let mut memory = CodeMemory::new(target::ISA.clone()?);
    let mut define = |signature: Signature, build: &dyn Fn(&mut FuncCursor, &[Value])| {
        let mut context = Context::new();
        let (id, _) = memory.declare(signature, &mut context.func).ok()?;
        let (block, parameters) = target::add_entry_block(&mut context.func);
        build(&mut FuncCursor::new(&mut context.func).at_bottom(block), &parameters);
        memory.define(id, &mut context).ok().map(|()| id)
    };
    let ids = [
        define(target::helper(3), &enter)?,
        define(target::procedure(REGISTER_ARGUMENTS), &call)?,
        define(target::procedure(0), &|builder, parameters| through(builder, HELPERS.exit, parameters))?,
        define(target::procedure(1), &|builder, parameters| through(builder, HELPERS.resume, parameters))?,
        define(target::words(CallConv::Tail, 1, 2), &unwind)?,
        define(target::quiet(1), &|builder, parameters| quietly(builder, HELPERS.box_float, parameters))?,
        define(target::quiet(2), &|builder, parameters| quietly(builder, HELPERS.collect, parameters))?,
        define(target::quiet(1), &|builder, parameters| quietly(builder, HELPERS.remember, parameters))?,
    ];
    let [enter, call, exit, resume, unwind, box_float, collect, remember] = memory.finish(ids).ok()?;
    std::mem::forget(memory);
    Some(Stubs { shared: native::Stubs { enter, call }, exit, resume, unwind, box_float, collect, remember })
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
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().store(MemFlagsData::trusted(), results[1], registers, register!(result));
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
    let [goes_on, returns] = [(); 2].map(|()| builder.func.dfg.make_block());
    [goes_on, returns].into_iter().for_each(|block| builder.func.layout.append_block(block));
    let entry = load_register(builder, register!(next_entry));
    builder.ins().brif(entry, goes_on, &[], returns, &[]);
    builder.goto_bottom(goes_on);
    call_on_frame(builder, entry, arguments[0], true);
    builder.goto_bottom(returns);
    let frame = load_register(builder, register!(result));
    builder.ins().return_(&[value, frame]);
}

fn unwind(builder: &mut FuncCursor, parameters: &[Value]) {
    let value = call_helper(builder, HELPERS.unwind, parameters);
    let frame = load_register(builder, register!(result));
    builder.ins().return_(&[value, frame]);
}

fn quietly(builder: &mut FuncCursor, helper: usize, parameters: &[Value]) {
    let value = call_helper(builder, helper, parameters);
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().store(MemFlagsData::trusted(), value, registers, register!(result));
    builder.ins().return_(&[]);
}
