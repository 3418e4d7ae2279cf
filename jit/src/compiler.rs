//! The runtime's [`NativeCompiler`]: the stages from a request to code, in order.

use boxwood_frontend::bytecode::{Instruction, Position};
use boxwood_runtime::native::{
    Listing, NativeCode, NativeCompiler, Procedure, Refusal, Request, Settings, Translation,
};
use cranelift_codegen::Context;

use crate::backend::CodeMemory;
use crate::build::build;
use crate::ir::{self, Graph};
use crate::lower::lower;
use crate::stubs::{STUBS, WaitingFrame, build_resumption};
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
            waiting: request.start().and_then(|start| waiting_frame(root, start.checked_sub(1)?)),
            name: root.name().replace('\n', " "),
            tells_perf: self.tells_perf,
        }))
    }
}

fn waiting_frame(procedure: Procedure, position: Position) -> Option<WaitingFrame> {
    let Instruction::Call { to, .. } = procedure.body().instructions[position as usize] else { return None };
    Some(WaitingFrame {
        live: procedure.liveness().across_call(procedure.body(), position).iter().collect(),
        result: to,
    })
}

struct Job {
    graph: Graph,
    settings: Settings,
    parameters: usize,
    /// For code that starts after a call.
    waiting: Option<WaitingFrame>,
    name: String,
    tells_perf: bool,
}

impl Job {
    fn generate(&self, context: &mut Context) -> Result<NativeCode, Refusal> {
        let stubs = STUBS.ok_or(Refusal::NoMemory)?;
        let isa = if self.settings.fuel.is_some() { &QUICK_ISA } else { &ISA };
        let mut memory = CodeMemory::new((*isa).clone().ok_or(Refusal::Unsupported)?);
        let (id, own_code) =
            memory.declare(Some(&self.name), target::procedure(self.parameters), &mut context.func)?;
        let maps = lower(&self.graph, self.settings, stubs, &mut context.func, own_code)?;
        memory.define(id, context)?;
        let resumption = self.waiting.as_ref().map(|waiting| {
            let mut context = Context::new();
            let (own, _) = memory.declare(None, target::procedure(1), &mut context.func)?;
            let entry = memory.refer(id, &mut context.func);
            build_resumption(&mut context.func, waiting, entry);
            memory.define(own, &mut context).map(|()| own)
        });
        let resumption = resumption.transpose()?;
        let [entry, second] = memory.finish([id, resumption.unwrap_or(id)])?;
        let (resumption, bytes) =
            (resumption.map(|_| second), context.compiled_code().map_or(0, |code| code.code_buffer().len()));
        Ok(NativeCode { entry, resumption, stubs: stubs.shared, maps, bytes, memory: Box::new(memory) })
    }
}

impl Translation for Job {
    fn compile(mut self: Box<Self>) -> Result<NativeCode, Refusal> {
        passes::run(&mut self.graph, self.settings.fuel.is_some());
        let code = self.generate(&mut Context::new())?;
        if self.tells_perf {
            perf_map::add(code.entry, code.bytes, &self.name);
        }
        Ok(code)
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
