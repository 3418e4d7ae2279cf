//! Runs Cranelift, and owns the memory that its code goes into.

use std::io;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};

use boxwood_runtime::native::Refusal;
use cranelift_codegen::Context;
use cranelift_codegen::ir::{FuncRef, Function, Signature};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{
    BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule, SystemMemoryProvider,
};
use cranelift_module::{FuncId, Linkage, Module, ModuleError, ModuleResult, default_libcall_names};

/// Each procedure has pages of its own. Unless they started at staggered offsets, the entries of all would
/// compete for the same few lines of the instruction cache.
struct Staggered(SystemMemoryProvider);

impl JITMemoryProvider for Staggered {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        const LINE: usize = 64;
        const PAGE: usize = 4096;
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let spare_lines = (size.next_multiple_of(PAGE) - size) / LINE;
        let skipped = COUNT.fetch_add(23, Ordering::Relaxed) % (spare_lines + 1) * LINE;
        let skipped = skipped.next_multiple_of(align as usize);
        Ok(self.0.allocate(skipped + size, align.max(LINE as u64), kind)?.wrapping_add(skipped))
    }

    unsafe fn free_memory(&mut self) {
        // SAFETY: the caller's promise is the provider's condition.
        unsafe { self.0.free_memory() }
    }

    fn finalize(&mut self, protection: BranchProtection) -> ModuleResult<()> {
        self.0.finalize(protection)
    }
}

/// Some code, which lasts until this is dropped. Cranelift frees only whole modules, so each has its own.
pub struct CodeMemory(ManuallyDrop<JITModule>);

fn refusal(error: ModuleError) -> Refusal {
    match error {
        ModuleError::Allocation { .. } | ModuleError::Backend(_) => Refusal::NoMemory,
        ModuleError::Compilation(cranelift_codegen::CodegenError::CodeTooLarge) => Refusal::TooLarge,
        error => {
            debug_assert!(false, "Cranelift refused a function: {error:?}");
            Refusal::Unsupported
        }
    }
}

impl CodeMemory {
    pub fn new(isa: OwnedTargetIsa) -> CodeMemory {
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Staggered(SystemMemoryProvider::new())));
        CodeMemory(ManuallyDrop::new(JITModule::new(builder)))
    }

    /// Gives the empty `function` its signature, and a way to call itself. Under `perf`, Cranelift passes the
    /// name on.
    pub fn declare(
        &mut self,
        name: Option<&str>,
        signature: Signature,
        function: &mut Function,
    ) -> Result<(FuncId, FuncRef), Refusal> {
        let id = match name {
            Some(name) => self.0.declare_function(name, Linkage::Local, &signature),
            None => self.0.declare_anonymous_function(&signature),
        };
        let id = id.map_err(refusal)?;
        function.signature = signature;
        Ok((id, self.refer(id, function)))
    }

    /// A way for `function` to call another in this memory.
    pub fn refer(&mut self, id: FuncId, function: &mut Function) -> FuncRef {
        self.0.declare_func_in_func(id, function)
    }

    pub fn define(&mut self, id: FuncId, context: &mut Context) -> Result<(), Refusal> {
        self.0.define_function(id, context).map_err(refusal)
    }

    /// Makes the functions executable, and gives their addresses.
    pub fn finish<const N: usize>(&mut self, ids: [FuncId; N]) -> Result<[usize; N], Refusal> {
        self.0.finalize_definitions().map_err(refusal)?;
        Ok(ids.map(|id| self.0.get_finalized_function(id) as usize))
    }
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and the runtime drops code only when none of it is running.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}
