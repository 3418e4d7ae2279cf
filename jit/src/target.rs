//! The processor that code is made for, and the signatures that all code shares.

use std::sync::LazyLock;

use boxwood_runtime::native::REGISTER_ARGUMENTS;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, Function, Signature, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// `None` on a processor that lacks Cranelift's support for a pinned register and tail calls.
pub static ISA: LazyLock<Option<OwnedTargetIsa>> = LazyLock::new(|| isa("speed"));
/// The same processor, for code that is to be made quickly.
pub static QUICK_ISA: LazyLock<Option<OwnedTargetIsa>> = LazyLock::new(|| isa("none"));

fn isa(optimisation: &str) -> Option<OwnedTargetIsa> {
    if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return None;
    }
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimisation),
        ("enable_pinned_reg", "true"),
        // Tail calls need these.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

/// A signature whose parameters and results are all words.
pub fn words(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.resize(parameters, AbiParam::new(I64));
    signature.returns.resize(results, AbiParam::new(I64));
    signature
}

/// `(frame, closure, arguments...) -> (value, frame)`. Nothing is passed on the native stack, so a
/// callee that names more arguments than its caller passed merely reads stale registers.
pub fn procedure(arguments: usize) -> Signature {
    words(CallConv::Tail, 2 + arguments.min(REGISTER_ARGUMENTS), 2)
}

/// An `extern "C"` helper that gives one word.
pub fn helper(parameters: usize) -> Signature {
    words(ISA.as_ref().map_or(CallConv::SystemV, |isa| isa.default_call_conv()), parameters, 1)
}

/// A stub that keeps every register.
pub fn quiet(parameters: usize) -> Signature {
    words(CallConv::PreserveAll, parameters, 0)
}

/// Starts a function whose parameters are all words. Gives those too.
pub fn add_entry_block(function: &mut Function) -> (Block, Vec<Value>) {
    let block = function.dfg.make_block();
    function.layout.append_block(block);
    (
        block,
        (0..function.signature.params.len()).map(|_| function.dfg.append_block_param(block, I64)).collect(),
    )
}

/// The offset of a field of the registers.
macro_rules! register {
    ($field:ident) => {
        std::mem::offset_of!(boxwood_runtime::registers::Registers, $field) as i32
    };
}
pub(crate) use register;
