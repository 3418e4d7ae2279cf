//! The runtime's [`NativeCompiler`]: the stages from a request to code, in order.

use boxwood_runtime::native::{
    CodeMaps, Listing, NativeCode, NativeCompiler, Refusal, Request, Settings, Translation,
};
use cranelift_codegen::Context;

use crate::backend::CodeMemory;
use crate::build::build;
use crate::ir::{self, Graph};
use crate::lower::lower;
use crate::stubs::STUBS;
use crate::target::{self, ISA, QUICK_ISA};
use crate::{passes, perf_map};

/// Compiles with Cranelift. It maps no memory until it is first needed.
pub struct Jit {
    /// Whether to write the names of procedures where Linux `perf` finds them.
    tells_perf: bool,
}

impl Jit {
    /// `None` on a processor that Cranelift does not support.
    pub fn new(tells_perf: bool) -> Option<Jit> {
        ISA.is_some().then_some(Jit { tells_perf })
    }
}

// SAFETY: `lower` and `stubs` implement the contract. The code's memory goes with it, and the stubs are
// never freed.
unsafe impl NativeCompiler for Jit {
    fn translate(&self, request: &mut Request) -> Result<Box<dyn Translation>, Refusal> {
        let (mut graph, root, settings) = (build(request)?, request.root(), request.settings());
        graph.names = request.names();
        let parameters = if settings.starts_midway { 0 } else { root.body().parameter_count as usize };
        Ok(Box::new(Job {
            graph,
            settings,
            parameters,
            name: root.name().into(),
            tells_perf: self.tells_perf,
        }))
    }
}

struct Job {
    graph: Graph,
    settings: Settings,
    parameters: usize,
    name: String,
    tells_perf: bool,
}

impl Job {
    /// Gives the memory that the code is in, and its address.
    fn generate(&self, context: &mut Context) -> Result<(CodeMemory, usize, CodeMaps), Refusal> {
        let stubs = STUBS.ok_or(Refusal::NoMemory)?;
        let isa = if self.settings.fuel.is_some() { &QUICK_ISA } else { &ISA };
        let mut memory = CodeMemory::new((*isa).clone().ok_or(Refusal::Unsupported)?);
        let (id, own_code) = memory.declare(target::procedure(self.parameters), &mut context.func)?;
        let maps = lower(&self.graph, self.settings, stubs, &mut context.func, own_code)?;
        memory.define(id, context)?;
        let [entry] = memory.finish([id])?;
        Ok((memory, entry, maps))
    }
}

impl Translation for Job {
    fn compile(mut self: Box<Self>) -> Result<NativeCode, Refusal> {
        passes::run(&mut self.graph, self.settings.fuel.is_some());
        let mut context = Context::new();
        let (memory, entry, maps) = self.generate(&mut context)?;
        let bytes = context.compiled_code().map_or(0, |code| code.code_buffer().len());
        if self.tells_perf {
            perf_map::add(entry, bytes, &self.name);
        }
        let stubs = STUBS.ok_or(Refusal::NoMemory)?.shared;
        Ok(NativeCode { entry, stubs, maps, bytes, memory: Box::new(memory) })
    }

    fn listing(mut self: Box<Self>, form: Listing) -> Result<String, Refusal> {
        passes::run(&mut self.graph, false);
        if form == Listing::Ssa {
            return Ok(ir::print(&self.graph));
        }
        let mut context = Context::new();
        context.set_disasm(form == Listing::Assembly);
        self.generate(&mut context)?;
        let assembly = context.compiled_code().and_then(|code| code.vcode.clone());
        Ok(assembly.unwrap_or_else(|| context.func.to_string()))
    }
}
