//! The boundary with native code: the way in, and the functions that it calls.

use std::cell::Cell;
use std::num::{NonZeroU64, NonZeroU128};
use std::sync::LazyLock;

use boxwood_frontend::primitive::Signature;

use super::{Frame, Leave, Machine};
use crate::builtins::Builtin;
use crate::code::Tier;
use crate::fault::Result;
use crate::native::{Helpers, Stubs};
use crate::registers::Registers;
use crate::value::Value;

pub static HELPERS: LazyLock<Helpers> = LazyLock::new(|| Helpers {
    call: call as *const () as usize,
    exit: exit as *const () as usize,
    remainder: remainder as *const () as usize,
    builtin: builtin as *const () as usize,
    profiled_builtin: profiled_builtin as *const () as usize,
    box_float: box_float as *const () as usize,
    capture: capture as *const () as usize,
    collect: collect as *const () as usize,
    remember: remember as *const () as usize,
});

/// Runs native `code` on `frame`. Gives its result, or `None` if the native stack is being dropped.
pub fn enter(machine: &mut Machine, stubs: Stubs, code: usize, frame: Frame) -> Option<Value> {
    type Enter = extern "C" fn(*const Registers, usize, Frame) -> Value;
    let registers = std::sync::Arc::as_ptr(&machine.context.heap.registers);
    // SAFETY: the stub has this type and the code keeps the contract, as `NativeCompiler` promises.
    // The machine is lent to the helpers for the length of the call, and lent again afterwards to
    // those of the native code further down the stack.
    unsafe {
        let lender = (*registers).machine.get();
        (*registers).machine.set(std::ptr::from_mut(machine) as usize);
        let value = std::mem::transmute::<usize, Enter>(stubs.enter)(registers, code, frame);
        (*registers).machine.set(lender);
        ((*registers).result.get() != 0).then_some(value)
    }
}

/// Runs `work` on the machine that entered the calling native code.
#[inline(always)]
fn with_machine<R>(registers: &Registers, work: impl FnOnce(&mut Machine) -> R) -> R {
    // SAFETY: only native code calls the helpers, and `enter` lent it the machine, which nothing
    // else uses until that returns.
    work(unsafe { &mut *(registers.machine.get() as *mut Machine) })
}

#[inline(always)]
fn leave(registers: &Registers, leave: Leave) -> Value {
    let (entry, frame, value) = match leave {
        Leave::Return(frame, value) => (0, frame.address(), value),
        Leave::Enter(entry) => (entry, 0, Value::ZERO),
        Leave::Unwind => (0, 0, Value::ZERO),
    };
    registers.next_entry.set(entry);
    registers.result.set(frame);
    value
}

extern "C" fn call(registers: &Registers, frame: Frame) -> Value {
    leave(registers, with_machine(registers, |machine| machine.call_from_native(frame)))
}

extern "C" fn exit(registers: &Registers, frame: Frame, key: u64) -> Value {
    // SAFETY: native code passes its own frame and key.
    leave(registers, with_machine(registers, |machine| unsafe { machine.exit_from_native(frame, key) }))
}

extern "C" fn remainder(_: &Registers, low: u64, high: u64, divisor: NonZeroU64) -> u64 {
    ((u128::from(high) << u64::BITS | u128::from(low)) % NonZeroU128::from(divisor)) as u64
}

extern "C" fn collect(registers: &Registers, frame: Frame, key: u64) {
    // SAFETY: as for `exit`.
    with_machine(registers, |machine| unsafe { machine.collect_from_native(frame, key) });
}

extern "C" fn remember(registers: &Registers, slot: &Cell<Value>) {
    with_machine(registers, |machine| machine.context.heap.remember(slot));
}

/// Calls `builtin` as `call` says, and keeps any fault for the exit that follows.
///
/// # Safety
/// `builtin` must be an address that a request has given, and `arguments` must point at `count` values.
#[inline(always)]
unsafe fn call_builtin(
    registers: &Registers,
    (builtin, arguments, count): (usize, *const Value, usize),
    call: impl FnOnce(&mut Machine, Builtin, &[Value]) -> Result<Value>,
) -> Value {
    // SAFETY: the caller's promise.
    let (builtin, arguments) = unsafe {
        (std::mem::transmute::<usize, Builtin>(builtin), std::slice::from_raw_parts(arguments, count))
    };
    with_machine(registers, |machine| {
        call(machine, builtin, arguments).unwrap_or_else(|fault| {
            machine.native_fault = Some(fault);
            Value::FAULT
        })
    })
}

extern "C" fn builtin(registers: &Registers, builtin: usize, arguments: *const Value, count: usize) -> Value {
    let call = |machine: &mut Machine, builtin: Builtin, arguments: &[Value]| {
        builtin(&mut machine.context, arguments)
    };
    // SAFETY: native code passes the address that its request gave it, and `count` values.
    unsafe { call_builtin(registers, (builtin, arguments, count), call) }
}

extern "C" fn profiled_builtin(
    registers: &Registers,
    builtin: usize,
    arguments: *const Value,
    count: usize,
    bytes: &Cell<u64>,
    signature: &'static Signature,
) -> Value {
    let call = |machine: &mut Machine, builtin: Builtin, arguments: &[Value]| {
        let before = machine.context.heap.recently_allocated();
        let result = machine.timed(|| signature, |context| builtin(context, arguments));
        bytes.update(|earlier| earlier + (machine.context.heap.recently_allocated() - before) as u64);
        result
    };
    // SAFETY: as for `builtin`.
    unsafe { call_builtin(registers, (builtin, arguments, count), call) }
}

extern "C" fn box_float(registers: &Registers, bits: u64) -> Value {
    with_machine(registers, |machine| {
        let heap = &machine.context.heap;
        // Native code does not check the nursery's limit for these.
        if heap.wants_collection() {
            heap.request_collection();
        }
        heap.float(f64::from_bits(bits))
    })
}

extern "C" fn capture(registers: &Registers, frame: Frame) -> Value {
    with_machine(registers, |machine| machine.capture(frame, Tier::Native))
}
