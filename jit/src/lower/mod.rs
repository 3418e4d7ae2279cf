//! Lowers the graph to Cranelift's IR, a block at a time.
//!
//! The graph does not say where a value is. This stage keeps track of that ([`places`]): it writes values
//! to the Scheme frames before a call, loads them again when they are next needed, and boxes floats.

mod calls;
mod conditions;
mod exits;
mod joins;
mod lists;
mod memory;
mod numbers;
mod places;
mod ports;
mod wide;

use boxwood_frontend::bytecode::CLOSURE_REGISTER;
use boxwood_runtime::layout::{self, GREATEST_NATIVE_FRAME, UNCHECKED_FRAME, WORD};
use boxwood_runtime::native::{CodeMaps, Refusal, Settings, Structure};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, FuncRef, InstBuilder, StackSlotData, StackSlotKind};
use rustc_hash::FxHashMap;

use self::joins::{Arrival, Header};
use self::memory::Regions;
use self::places::Places;
use crate::ir::{Block, Flow, Graph, Liveness, Op, Slot, Value};
use crate::stubs::Stubs;
use crate::target::{self, register};

/// Cranelift's time and memory grow somewhat faster than a function does, so a larger one is refused.
const MOST_INSTRUCTIONS: usize = 1_000_000;
/// The words above the frames that code may use for a moment. The stack's headroom has room for them.
const MOST_SCRATCH_SLOTS: Slot = 2 * GREATEST_NATIVE_FRAME;

/// Fills `function`, which has its signature already and can call itself as `own_code`.
pub fn lower(
    graph: &Graph,
    settings: Settings,
    stubs: Stubs,
    function: &mut clif::Function,
    own_code: FuncRef,
) -> Result<CodeMaps, Refusal> {
    let flow = Flow::new(graph);
    let regions = Regions::new(function);
    let (entry, parameters) = target::add_entry_block(function);
    let mut lowering = Lowering {
        graph,
        liveness: &Liveness::new(graph, &flow),
        flow: &flow,
        settings,
        stubs,
        own_code,
        regions,
        cursor: FuncCursor::new(function).at_bottom(entry),
        signatures: Vec::new(),
        places: Places::new(parameters[0]),
        parameters,
        floats: SecondaryMap::new(),
        wides: FxHashMap::default(),
        escaped_to: None,
        arrivals: SecondaryMap::new(),
        headers: FxHashMap::default(),
        at: (graph.entry(), 0),
        last_uses: None,
        exits: exits::Exits::default(),
        maps: CodeMaps::default(),
        scratch_used: 0,
    };
    for &block in &flow.order {
        lowering.block(block);
        if lowering.cursor.func.dfg.num_insts() + lowering.exits.size > MOST_INSTRUCTIONS
            || lowering.scratch_used > MOST_SCRATCH_SLOTS
        {
            return Err(Refusal::TooLarge);
        }
    }
    lowering.finish_exits();
    lowering.pad_native_frame();
    Ok(lowering.maps)
}

struct Lowering<'a> {
    graph: &'a Graph,
    flow: &'a Flow,
    liveness: &'a Liveness,
    settings: Settings,
    stubs: Stubs,
    own_code: FuncRef,
    regions: Regions,
    cursor: FuncCursor<'a>,
    signatures: Vec<(clif::Signature, clif::SigRef)>,
    /// The frame, and the closure and arguments that come in machine registers.
    parameters: Vec<clif::Value>,
    places: Places,
    /// The unboxed values. No collection moves them, so each has one place for good.
    floats: SecondaryMap<Value, Option<clif::Value>>,
    wides: FxHashMap<Value, wide::Words>,
    /// What [`Op::EscapedTo`] gives for the latest call.
    escaped_to: Option<clif::Value>,
    /// The jumps that wait at each block.
    arrivals: SecondaryMap<Block, Vec<Arrival>>,
    headers: FxHashMap<Block, Header>,
    /// The current block, and the number of the current instruction in it.
    at: (Block, usize),
    /// For the current block, once needed: the number of the last instruction that needs each value.
    last_uses: Option<FxHashMap<Value, usize>>,
    exits: exits::Exits,
    maps: CodeMaps,
    scratch_used: Slot,
}

fn byte_offset(slot: Slot) -> i32 {
    slot as i32 * WORD as i32
}

impl Lowering<'_> {
    fn block(&mut self, block: Block) {
        if block != self.graph.entry() {
            self.arrive_at(block);
        }
        self.last_uses = None;
        for (number, &value) in self.graph.blocks[block].instructions.iter().enumerate() {
            self.at = (block, number);
            if let Some(result) = self.instruction(value) {
                self.define(value, result);
            }
        }
    }

    fn instruction(&mut self, value: Value) -> Option<clif::Value> {
        let node = &self.graph[value];
        let (operands, exit) = (&node.operands[..], || node.exit.expect("this operation has one"));
        match node.op {
            Op::Argument(slot) => return self.argument(value, slot),
            Op::Integer(op, signs) => return Some(self.integer(op, signs, node)),
            Op::Float(op) => return Some(self.float_operation(op, operands)),
            Op::Unbox => return Some(self.unbox(operands[0], node.exit)),
            Op::ToFloat | Op::ToFixnum | Op::CharToFixnum | Op::FixnumToChar | Op::HashWord => {
                return Some(self.conversion(node));
            }
            Op::Length => return Some(self.length(operands[0])),
            Op::Load(place) => return Some(self.load_place(place, operands)),
            Op::New { structure: Structure::Callers, .. } => return Some(self.capture_callers()),
            Op::New { structure: Structure::Integer, counter } => {
                return Some(self.make_integer(operands[0], counter));
            }
            Op::New { structure, counter } => return Some(self.allocate(value, structure, counter)),
            Op::Search { is_association } => return Some(self.search(is_association, operands, exit())),
            Op::CountPairs => return Some(self.count_pairs(operands[0])),
            Op::Builtin(builtin) => return Some(self.builtin(builtin, node)),
            Op::Call(callee) => return Some(self.call(callee, operands, exit().state)),
            Op::EscapedTo => return Some(self.escaped_to.take().expect("it follows its call")),
            Op::Narrow => return Some(self.narrow(operands[0], exit())),
            Op::ReadWindow { access, consumes } => {
                return Some(self.read_window(access, consumes, operands[0]));
            }
            Op::WriteWindow(access) => return Some(self.write_window(access, operands)),
            Op::Wide(op) => {
                let words = self.wide_operation(op, node);
                self.wides.insert(value, words);
            }

            Op::Guard(test, answer) => self.guard(test, answer, operands, exit()),
            Op::Poll => {
                // The load is atomic so that it stays inside a loop that stores nothing.
                let (exit, registers) = (self.exit(exit()), self.ins().get_pinned_reg(I64));
                let address = self.ins().iadd_imm_s(registers, i64::from(register!(heap_limit)));
                let limit = self.cursor.ins().atomic_load(I64, self.regions.registers, address);
                self.continue_if(limit, exit);
            }
            Op::CheckStack => {
                let (exit, limit) = (self.exit(exit()), self.load_register(register!(stack_limit)));
                let pointer = self.ins().get_stack_pointer(I64);
                let has_room = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pointer, limit);
                self.continue_if(has_room, exit);
            }
            Op::EnterLoop { .. } => {}
            Op::Store { place, may_be_pointer } => self.store_place(place, operands, may_be_pointer),

            Op::Jump(target) => self.jump(target),
            Op::Branch { test, yes, no } => self.branch(test, operands, yes, no),
            Op::Switch(switch) => self.switch(operands[0], &self.graph.switches[switch]),
            Op::Return => {
                let results = [self.word(operands[0]), self.places.frame];
                self.ins().return_(&results);
            }
            Op::TailCall(callee) => self.tail_call(callee, operands),
            Op::Resume => self.resume(operands),
            Op::Exit => {
                let exit = self.exit(exit());
                self.ins().jump(exit, &[]);
            }
            Op::Constant { .. }
            | Op::Parameter
            | Op::FloatParameter
            | Op::Virtual(_)
            | Op::Replaced
            | Op::Removed => {
                unreachable!("no block lists it")
            }
        }
        None
    }

    fn argument(&mut self, value: Value, slot: Slot) -> Option<clif::Value> {
        let in_register = self.parameters.get((1 + slot - CLOSURE_REGISTER) as usize).copied();
        in_register.filter(|_| !self.settings.starts_midway).or_else(|| {
            self.places.slots.insert(slot, value);
            None
        })
    }

    /// Only the native stack is checked before a call. That bounds the Scheme stack too, as long as each
    /// two words of the one stand for no more than [`UNCHECKED_FRAME`] of the other.
    fn pad_native_frame(&mut self) {
        let highest = self.graph.frames.values().map(|frame| frame.start).max().unwrap_or(0);
        let bytes = highest / UNCHECKED_FRAME * 2 * WORD as u32;
        if bytes > 0 {
            self.cursor.func.create_sized_stack_slot(StackSlotData::new(
                StackSlotKind::ExplicitSlot,
                bytes,
                3,
            ));
        }
    }

    /// The slot for scratch word number `index`.
    fn scratch(&mut self, index: usize) -> Slot {
        self.scratch_used = self.scratch_used.max(index as Slot + 1);
        self.graph.slot_count + index as Slot
    }
}

/// Small steps of Cranelift's IR.
impl<'a> Lowering<'a> {
    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    fn constant(&mut self, bits: u64) -> clif::Value {
        self.ins().iconst(I64, bits as i64)
    }

    fn compare_bits(&mut self, condition: IntCC, value: clif::Value, bits: u64) -> clif::Value {
        self.ins().icmp_imm_s(condition, value, bits as i64)
    }

    fn tag(&mut self, integer: clif::Value) -> clif::Value {
        self.ins().ishl_imm_u(integer, i64::from(layout::TAG_BITS))
    }

    fn untag(&mut self, fixnum: clif::Value) -> clif::Value {
        self.ins().sshr_imm_u(fixnum, i64::from(layout::TAG_BITS))
    }

    fn current_block(&self) -> clif::Block {
        self.cursor.current_block().expect("the cursor is always in one")
    }

    /// A block that is cold if the current one is.
    fn new_block(&mut self) -> clif::Block {
        let (block, is_cold) =
            (self.cursor.func.dfg.make_block(), self.cursor.func.layout.is_cold(self.current_block()));
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn cold_block(&mut self) -> clif::Block {
        let block = self.new_block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    fn add_parameter(&mut self, block: clif::Block, ty: clif::Type) -> clif::Value {
        self.cursor.func.dfg.append_block_param(block, ty)
    }

    /// A block that takes one value.
    fn result_block(&mut self, ty: clif::Type) -> (clif::Block, clif::Value) {
        let block = self.new_block();
        (block, self.add_parameter(block, ty))
    }

    fn switch_to(&mut self, block: clif::Block) {
        self.cursor.goto_bottom(block);
    }

    fn jump_with(&mut self, block: clif::Block, values: &[clif::Value]) {
        let arguments: Vec<clif::BlockArg> = values.iter().map(|&value| value.into()).collect();
        self.ins().jump(block, &arguments);
    }

    /// Goes on here if `condition` holds, and at `otherwise` if not.
    fn continue_if(&mut self, condition: clif::Value, otherwise: clif::Block) {
        let next = self.new_block();
        self.ins().brif(condition, next, &[], otherwise, &[]);
        self.switch_to(next);
    }

    fn continue_unless(&mut self, condition: clif::Value, otherwise: clif::Block) {
        let next = self.new_block();
        self.ins().brif(condition, otherwise, &[], next, &[]);
        self.switch_to(next);
    }

    fn signature(&mut self, signature: clif::Signature) -> clif::SigRef {
        if let Some((_, imported)) = self.signatures.iter().find(|(known, _)| *known == signature) {
            return *imported;
        }
        let imported = self.cursor.func.import_signature(signature.clone());
        self.signatures.push((signature, imported));
        imported
    }
}
