//! Builds the graph for one procedure from its bytecode and from what the interpreter has seen of it.
//!
//! The builder walks the instructions in order, and keeps the value that each register holds, so moves
//! cost nothing. It makes all the guesses: which types arithmetic meets, which branches are never taken,
//! and which procedures a call reaches. Those it inlines by walking their instructions in turn.
//!
//! It guards every operand that it is not sure of, and allocates every object. The passes remove the excess.

mod arithmetic;
mod branches;
mod calls;
mod characters;
mod complex;
mod continuations;
mod emit;
mod inlining;
mod joins;
mod loops;
mod objects;
mod outline;
mod parameters;
mod ports;
mod predicates;
mod spreading;
mod wide;

use std::collections::BTreeMap;
use std::rc::Rc;

use boxwood_frontend::bytecode::{
    CLOSURE_REGISTER, FIRST_ARGUMENT, Instruction, Operand, Position, Register,
};
use boxwood_frontend::ir::Global;
use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::layout::{self, GREATEST_NATIVE_FRAME};
use boxwood_runtime::native::{Cause, Procedure, Refusal, Request, Settings, Structure, TemplateId};
use rustc_hash::FxHashMap;

use self::joins::{Edge, Stop};
use self::loops::OpenLoop;
use self::outline::Outline;
use crate::ir::{Block, Frame, FrameId, Graph, Op, Place, Slot, StateId, Test, Type, Value};

/// A procedure with more instructions stays interpreted.
const MOST_INSTRUCTIONS: usize = 60_000;
/// So does one whose frame states and joins list more values in all, which a wide and long one may.
const MOST_LISTED_VALUES: usize = 4_000_000;

pub fn build(request: &mut Request) -> Result<Graph, Refusal> {
    let procedure = request.root();
    let body = procedure.body();
    if body.instructions.len() > MOST_INSTRUCTIONS || body.frame_size > GREATEST_NATIVE_FRAME {
        return Err(Refusal::TooLarge);
    }
    let mut graph = Graph::default();
    let frame = Frame { template: procedure.id(), start: 0, caller: None, called_from: None };
    let (block, frame) = (graph.new_block(1.0), graph.frames.push(frame));
    graph
        .float_counters
        .extend(procedure.allocation_counter(request.start().unwrap_or(0)).map(|it| (None, it)));
    let outline = Rc::new(Outline::new(procedure, request.settings().prunes));
    let mut builder = Builder {
        settings: request.settings(),
        request,
        graph,
        block: Some(block),
        path: Path::default(),
        here: Activation::new(procedure, outline, frame),
        callers: Vec::new(),
        outlines: FxHashMap::default(),
        origins: FxHashMap::default(),
        births: FxHashMap::default(),
        patches: FxHashMap::default(),
        epochs: 0,
        inlined_size: 0,
        listed_values: 0,
    };
    builder.start();
    if builder.is_over_budget() { Err(Refusal::TooLarge) } else { Ok(builder.graph) }
}

struct Builder<'r, 'a> {
    request: &'r mut Request<'a>,
    settings: Settings,
    graph: Graph,
    /// The block that instructions go to, unless the last one has ended it.
    block: Option<Block>,
    path: Path,
    here: Activation<'a>,
    /// The activations that `here` is being inlined into, outermost first.
    callers: Vec<Activation<'a>>,
    outlines: FxHashMap<TemplateId, Rc<Outline>>,
    /// For a loaded value: the earlier one that it is sure to equal.
    origins: FxHashMap<Value, Value>,
    /// The [`Path::epoch`] in which each object was made.
    births: FxHashMap<Value, u32>,
    /// The captures that were given to closures after they were made.
    patches: FxHashMap<(Value, u32), Value>,
    epochs: u32,
    /// The instructions of all inlined procedures.
    inlined_size: usize,
    listed_values: usize,
}

/// What the builder knows on one way through the procedure.
#[derive(Clone, Default)]
struct Path {
    /// A dead register holds any value.
    registers: Vec<Value>,
    /// A state that exits may go back to, since nothing that a program can notice has happened after it.
    /// With the number of nodes that the graph had then.
    checkpoint: Option<(StateId, usize)>,
    /// Changes whenever memory may have.
    epoch: u32,
    has_stack_room: bool,
    has_polled: bool,
}

/// One call of one procedure, whose instructions are being walked.
struct Activation<'a> {
    procedure: Procedure<'a>,
    outline: Rc<Outline>,
    frame: FrameId,
    /// The live registers of the frames below, and the links of those whose callers have been captured.
    below: Vec<(Slot, Value)>,
    /// The closure that was called, if the builder knows which it is.
    closure: Option<Value>,
    position: Position,
    /// The jumps that wait for the walk to reach their targets.
    waiting: BTreeMap<Stop, Vec<Edge>>,
    /// By the position of their headers. `None` stands for the procedure's tail calls of itself.
    loops: BTreeMap<Option<Position>, OpenLoop>,
    /// The ways back to the frame below, each with its result.
    returns: Vec<(Edge, Value)>,
    /// The weight of a turn of the loop that this call is in.
    turn_weight: f32,
}

impl<'a> Activation<'a> {
    fn new(procedure: Procedure<'a>, outline: Rc<Outline>, frame: FrameId) -> Self {
        Activation {
            procedure,
            outline,
            frame,
            below: Vec::new(),
            closure: None,
            position: 0,
            waiting: BTreeMap::new(),
            loops: BTreeMap::new(),
            returns: Vec::new(),
            turn_weight: 1.0,
        }
    }

    fn instructions(&self) -> &'a [Instruction] {
        &self.procedure.body().instructions
    }

    fn live_registers(&self, position: Position) -> Vec<Register> {
        self.procedure.liveness().before(self.procedure.body(), position).iter().collect()
    }
}

impl<'a> Builder<'_, 'a> {
    fn is_over_budget(&self) -> bool {
        self.listed_values > MOST_LISTED_VALUES
    }

    fn start(&mut self) {
        let (procedure, start) = (self.here.procedure, self.request.start());
        self.here.position = start.unwrap_or(0);
        self.clear_registers();
        let registers = match start {
            Some(header) => self.here.live_registers(header),
            None => (CLOSURE_REGISTER..FIRST_ARGUMENT + procedure.body().parameter_count).collect(),
        };
        for &register in &registers {
            let argument = self.emit(Op::Argument(register), &[]);
            // A loop comes before the moves that make ready for a tail call, so this holds there too.
            if register == CLOSURE_REGISTER {
                self.graph[argument].ty = Type::Closure(Some(procedure.template()));
            }
            self.path.registers[register as usize] = argument;
        }
        registers.into_iter().for_each(|register| self.specialise(register));
        match start {
            None => return self.walk_from_entry(),
            Some(_) if self.starts_after_call() => self.spend_fuel(),
            Some(_) => {}
        }
        self.walk();
    }

    fn starts_after_call(&self) -> bool {
        let instructions = &self.request.root().body().instructions;
        self.request.start().is_some_and(|start| instructions[start as usize] != Instruction::Loop)
    }

    /// Makes the code serve only the one closure that `register` has always held, whose captures are then
    /// constants.
    fn specialise(&mut self, register: Register) {
        if let Some(known) = self.request.steady_closure(register) {
            let closure = self.graph.constant(known);
            self.guard(
                Test::Same,
                &[self.path.registers[register as usize], closure],
                true,
                Cause::Specialised,
            );
            self.path.registers[register as usize] = closure;
        }
    }

    fn clear_registers(&mut self) {
        let (size, start) = (self.here.procedure.body().frame_size, self.graph.frames[self.here.frame].start);
        self.path.registers = vec![self.graph.plain(layout::UNSPECIFIED); size as usize];
        self.graph.slot_count = self.graph.slot_count.max(start + size);
    }

    fn walk_from_entry(&mut self) {
        self.here.closure = self.identity(self.path.registers[CLOSURE_REGISTER as usize]);
        if self.here.outline.calls_itself {
            self.enter_loop(None, false);
        } else if self.callers.is_empty() {
            self.spend_fuel();
        }
        self.walk();
    }

    /// Translates the current activation, from its position on.
    fn walk(&mut self) {
        loop {
            while self.block.is_some() && !self.is_over_budget() {
                self.instruction(&self.here.instructions()[self.here.position as usize]);
                self.here.position += 1;
                if self.block.is_some() && self.others_wait_here() {
                    self.go_to(self.here.position);
                }
            }
            if self.is_over_budget() || !self.take_up_next_stop() {
                self.block = None;
                return;
            }
        }
    }

    fn instruction(&mut self, instruction: &'a Instruction) {
        use {Instruction as I, Primitive as P};
        let result = match instruction {
            I::Move { from, .. } => self.read(*from),
            I::Capture { index, .. } => {
                let place = Place::Capture(*index, self.here.procedure.template());
                self.load(place, &[self.path.registers[CLOSURE_REGISTER as usize]])
            }
            I::Global { global, .. } => self.global(*global),
            I::SetGlobal { global, from } => return self.set_global(*global, *from, true),
            I::Define { global, from, .. } => return self.set_global(*global, *from, false),
            I::Closure { procedure, captures, .. } => {
                let (template, captures) =
                    (self.request.nested(self.here.procedure, *procedure), self.read_all(captures));
                self.allocate(Structure::Closure(template), &captures)
            }
            I::Patch { closure, index, from } => return self.patch(*closure, *index, *from),
            I::Primitive { primitive: Primitive::WrongArgument, .. } => return self.leave(Cause::Error),
            // Only the interpreter can collect and try again, if descriptors have run out.
            I::Primitive {
                primitive:
                    P::OpenInputFile | P::OpenBinaryInputFile | P::OpenOutputFile | P::OpenBinaryOutputFile,
                ..
            } => return self.leave(Cause::Safepoint),
            I::Primitive { to, primitive, operands } => return self.primitive(*to, *primitive, operands),
            I::Branch { primitive, operands, when, target } => {
                return self.branch(*primitive, operands, *when, *target);
            }
            I::Jump { target } if *target > self.here.position => return self.go_to(*target),
            I::Jump { target } => return self.jump_back(*target),
            I::Loop => return self.enter_loop(Some(self.here.position), false),
            I::Call { to, frame, operands } => return self.call(*to, *frame, operands),
            I::TailCall { count } => return self.tail_call(*count),
            I::Return { from } => return self.return_operand(*from),
            I::Resume { frames, from } => return self.resume(*frames, *from),
        };
        self.path.registers[instruction.written().expect("the others have returned") as usize] = result;
    }

    fn primitive(&mut self, to: Register, primitive: Primitive, operands: &[Operand]) {
        let operands = self.read_all(operands);
        if let Some(outcome) = self.predicate(primitive, &operands) {
            return self.deliver_outcome(to, outcome);
        }
        let inline =
            self.arithmetic(primitive, &operands).or_else(|| self.object_primitive(primitive, &operands));
        let inline = inline.or_else(|| self.change_case(primitive, &operands));
        let inline = inline.or_else(|| self.parameter_primitive(primitive, &operands));
        let inline = inline.or_else(|| self.port_primitive(primitive, &operands));
        self.path.registers[to as usize] = inline.unwrap_or_else(|| self.builtin(primitive, &operands));
    }

    fn read(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.path.registers[register as usize],
            Operand::Constant(index) => {
                self.graph.constant(self.request.constant(self.here.procedure, index))
            }
        }
    }

    fn read_all(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    fn global(&mut self, global: Global) -> Value {
        if let Some(known) = self.request.constant_global(global) {
            return self.graph.constant(known);
        }
        let cell = self.request.global(global);
        let value = self.load(Place::Global(cell.address), &[]);
        if !cell.is_bound {
            self.require_assigned(value);
        }
        value
    }

    fn set_global(&mut self, global: Global, from: Operand, must_be_bound: bool) {
        let (cell, value) = (self.request.global(global), self.read(from));
        if must_be_bound && !cell.is_bound {
            let old = self.load(Place::Global(cell.address), &[]);
            self.require_assigned(old);
        }
        // Only the interpreter can discard the code that takes the global for a constant.
        if let Some(watchers) = cell.watchers {
            let (watchers, none) = (self.load(Place::Global(watchers), &[]), self.graph.fixnum(0));
            self.guard(Test::Same, &[watchers, none], true, Cause::Safepoint);
        }
        self.store(Place::Global(cell.address), &[value]);
    }
}
