//! The compiler's own intermediate form: a graph of blocks in static single assignment.
//!
//! Unlike Cranelift's, it knows Scheme's objects and what the compiler has merely assumed. An assumption
//! is a *guard*: an instruction that leaves for the interpreter if its test fails. A [`FrameState`] says
//! what the interpreter's frames must hold then.
//!
//! A value is a tagged word, or else an unboxed float. Either may be used where the other is needed,
//! and lowering converts. A [wide integer](Op::Wide) is unboxed too, but is never converted unasked.
//!
//! The passes keep three rules, which [`verify`] checks:
//!
//! - Only a jump passes values to a block's parameters. A block that is branched to has no other way in.
//! - A loop has one way in, from its *preheader*.
//! - A word that is used after a call is in that call's frame state, where the collector finds it.

mod flow;
mod liveness;
mod operation;
mod print;
mod test;
mod types;
mod verify;

pub use flow::{Flow, Loop};
pub use liveness::Liveness;
pub use operation::{Builtin, Callee, FloatOp, IntegerOp, Op, Place, Sign, WideOp};
pub use print::print;
pub use test::{Evidence, Test};
pub use types::{Class, Range, Type};
pub use verify::verify;

use boxwood_frontend::bytecode::Position;
use boxwood_runtime::layout;
use boxwood_runtime::native::{Cause, Known, Shape, TemplateId};
use cranelift_codegen::entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A node, and its result if it has one.
    Value "v";
    Block "b";
    StateId "s";
    FrameId "f";
    SwitchId "switch";
}

/// A word of the Scheme stack, counted from the start of the frame that the code was entered on.
pub type Slot = u32;

pub type Operands = SmallVec<[Value; 3]>;

#[derive(Clone)]
pub struct Node {
    pub op: Op,
    pub operands: Operands,
    pub exit: Option<Exit>,
    /// What holds of the result wherever it is used.
    pub ty: Type,
}

/// A way out to the interpreter. A call has one too, for its frames may be copied or dropped meanwhile.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exit {
    pub state: StateId,
    pub cause: Cause,
}

/// The interpreter's view of one moment: the instruction to run next, and the live registers of its frame
/// and of those that it was inlined into.
#[derive(Clone)]
pub struct FrameState {
    pub frame: FrameId,
    pub position: Position,
    /// In ascending order of slots.
    pub values: Vec<(Slot, Value)>,
}

impl FrameState {
    pub fn has_value_in(&self, slot: Slot) -> bool {
        self.values.binary_search_by_key(&slot, |&(slot, _)| slot).is_ok()
    }
}

/// One call of one procedure: the one being compiled, or an inlined one.
#[derive(Clone, Copy)]
pub struct Frame {
    pub template: TemplateId,
    pub start: Slot,
    /// The frame that it returns to, and the site that its link names.
    pub caller: Option<(FrameId, u32)>,
    /// The site that started it. After a tail call that is not the one which it returns to.
    pub called_from: Option<u32>,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    /// The last one ends the block.
    pub instructions: Vec<Value>,
    /// How often it is expected to run for each run of the entry. Zero if the interpreter never saw it run.
    pub weight: f32,
}

/// The targets of a multi-way branch on a word.
#[derive(Clone)]
pub struct Switch {
    pub cases: Vec<(u64, Block)>,
    pub otherwise: Block,
}

#[derive(Clone, Default)]
pub struct Graph {
    pub blocks: PrimaryMap<Block, BlockData>,
    pub nodes: PrimaryMap<Value, Node>,
    pub states: PrimaryMap<StateId, FrameState>,
    pub frames: PrimaryMap<FrameId, Frame>,
    pub switches: PrimaryMap<SwitchId, Switch>,
    /// The first slot that no frame uses. Lowering takes its scratch space from there on.
    pub slot_count: Slot,
    /// For listings: what templates, globals and constants are called, by address.
    pub names: FxHashMap<u64, String>,
    /// When profiling: the word that counts the bytes of boxing each float, or under `None` any other.
    pub float_counters: FxHashMap<Option<Value>, usize>,
    constants: FxHashMap<u64, Value>,
}

impl std::ops::Index<Value> for Graph {
    type Output = Node;

    fn index(&self, value: Value) -> &Node {
        &self.nodes[value]
    }
}

impl std::ops::IndexMut<Value> for Graph {
    fn index_mut(&mut self, value: Value) -> &mut Node {
        &mut self.nodes[value]
    }
}

impl Graph {
    pub fn entry(&self) -> Block {
        Block(0)
    }

    pub fn new_block(&mut self, weight: f32) -> Block {
        self.blocks.push(BlockData { weight, ..BlockData::default() })
    }

    /// A node that is in no block yet.
    pub fn new_node(&mut self, op: Op, operands: &[Value], exit: Option<Exit>) -> Value {
        let ty = op.result_type(operands.len(), operands.first().and_then(|&first| self.bits(first)));
        self.nodes.push(Node { op, operands: operands.into(), exit, ty })
    }

    pub fn append(&mut self, block: Block, op: Op, operands: &[Value], exit: Option<Exit>) -> Value {
        let value = self.new_node(op, operands, exit);
        self.blocks[block].instructions.push(value);
        value
    }

    /// Adds an instruction just before the one that ends `block`.
    pub fn insert_before_end(
        &mut self,
        block: Block,
        op: Op,
        operands: &[Value],
        exit: Option<Exit>,
    ) -> Value {
        let value = self.new_node(op, operands, exit);
        let instructions = &mut self.blocks[block].instructions;
        instructions.insert(instructions.len() - 1, value);
        value
    }

    /// Turns a branch or a switch into a jump.
    pub fn always_jump(&mut self, end: Value, target: Block) {
        (self[end].op, self[end].operands) = (Op::Jump(target), Operands::new());
    }

    /// Ends `block` at an instruction that is sure to exit.
    pub fn always_exit(&mut self, block: Block, value: Value) {
        (self[value].op, self[value].operands) = (Op::Exit, Operands::new());
        let instructions = &mut self.blocks[block].instructions;
        instructions
            .truncate(1 + instructions.iter().position(|&it| it == value).expect("it is in the block"));
    }

    /// Drops the parameters of `block` that are not wanted, and what its `predecessors` pass for them.
    pub fn retain_parameters(
        &mut self,
        block: Block,
        predecessors: &[Block],
        is_wanted: impl Fn(&Graph, Value) -> bool,
    ) {
        let wanted: Vec<bool> = self.blocks[block].parameters.iter().map(|&it| is_wanted(self, it)).collect();
        if wanted.contains(&false) {
            let mut flags = wanted.iter().cycle();
            self.blocks[block].parameters.retain(|_| flags.next() == Some(&true));
            for &from in predecessors {
                let end = self.end(from);
                self[end].operands.retain(|_| flags.next() == Some(&true));
            }
        }
    }

    pub fn add_parameter(&mut self, block: Block, ty: Type) -> Value {
        let value = self.new_node(Op::Parameter, &[], None);
        self[value].ty = ty;
        self.blocks[block].parameters.push(value);
        value
    }

    /// The instruction that ends `block`.
    pub fn end(&self, block: Block) -> Value {
        *self.blocks[block].instructions.last().expect("every block has an end")
    }

    pub fn successors(&self, block: Block) -> SmallVec<[Block; 2]> {
        match self[self.end(block)].op {
            Op::Jump(target) => [target].into_iter().collect(),
            Op::Branch { yes, no, .. } => [yes, no].into(),
            Op::Switch(switch) => {
                let Switch { cases, otherwise } = &self.switches[switch];
                cases.iter().map(|&(_, block)| block).chain([*otherwise]).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// What the jump that ends `from` passes to its target's parameter number `index`.
    pub fn argument(&self, from: Block, index: usize) -> Value {
        self.resolve(self[self.end(from)].operands[index])
    }

    /// Passes one more value along the jump that ends `from`.
    pub fn add_argument(&mut self, from: Block, value: Value) {
        let end = self.end(from);
        self[end].operands.push(value);
    }

    pub fn constant(&mut self, known: Known) -> Value {
        let float = if let Shape::Float(float) = known.shape { Some(float.to_bits()) } else { None };
        let (op, ty) = (Op::Constant { bits: known.bits, float }, Type::of(known));
        let node = || self.nodes.push(Node { op, operands: Operands::new(), exit: None, ty });
        *self.constants.entry(known.bits).or_insert_with(node)
    }

    /// The constant for a fixnum or an immediate.
    pub fn plain(&mut self, bits: u64) -> Value {
        self.constant(Known { bits, shape: Shape::Plain })
    }

    pub fn fixnum(&mut self, integer: i64) -> Value {
        self.plain((integer << layout::TAG_BITS) as u64)
    }

    /// The word that a constant is.
    pub fn bits(&self, value: Value) -> Option<u64> {
        if let Op::Constant { bits, .. } = self[value].op { Some(bits) } else { None }
    }

    pub fn is_unboxed(&self, value: Value) -> bool {
        matches!(self[value].op, Op::Float(_) | Op::Unbox | Op::ToFloat | Op::FloatParameter | Op::Wide(_))
    }

    /// Makes every use of `value` one of `other`, once [`Graph::settle`] has run.
    pub fn replace(&mut self, value: Value, other: Value) {
        let other = self.resolve(other);
        debug_assert_ne!(value, other);
        self[value] = Node { op: Op::Replaced, operands: [other][..].into(), exit: None, ty: self[other].ty };
    }

    /// Takes out an instruction whose result nothing uses, once [`Graph::settle`] has run.
    pub fn remove(&mut self, value: Value) {
        self[value] = Node { op: Op::Removed, operands: Operands::new(), exit: None, ty: Type::Any };
    }

    /// The value that stands for `value` now.
    pub fn resolve(&self, mut value: Value) -> Value {
        while self[value].op == Op::Replaced {
            value = self[value].operands[0];
        }
        value
    }

    pub fn resolve_operands(&mut self, value: Value) {
        for index in 0..self[value].operands.len() {
            self[value].operands[index] = self.resolve(self[value].operands[index]);
        }
    }

    /// Carries out the replacements and removals that a pass has made.
    pub fn settle(&mut self) {
        for value in self.nodes.keys() {
            self.resolve_operands(value);
        }
        let mut states = std::mem::take(&mut self.states);
        for (_, value) in states.values_mut().flat_map(|state| &mut state.values) {
            *value = self.resolve(*value);
        }
        self.states = states;
        for block in self.blocks.values_mut() {
            block.instructions.retain(|&value| !matches!(self.nodes[value].op, Op::Replaced | Op::Removed));
        }
    }

    /// Visits what a state needs at run time: its values, and the fields of the objects to be rebuilt.
    pub fn for_state_values(&self, state: StateId, mut visit: impl FnMut(Value)) {
        let mut objects = Vec::new();
        let mut meet = |value: Value, objects: &mut Vec<Value>| match self[value].op {
            Op::Virtual(_) if objects.contains(&value) => {}
            Op::Virtual(_) => objects.push(value),
            Op::Constant { .. } => {}
            _ => visit(value),
        };
        self.states[state].values.iter().for_each(|&(_, value)| meet(value, &mut objects));
        let mut done = 0;
        while let Some(&object) = objects.get(done) {
            self[object].operands.iter().for_each(|&field| meet(field, &mut objects));
            done += 1;
        }
    }

    /// A frame and those that it returns to, innermost first.
    pub fn frame_chain(&self, frame: FrameId) -> impl Iterator<Item = Frame> + '_ {
        std::iter::successors(Some(self.frames[frame]), |frame| Some(self.frames[frame.caller?.0]))
    }

    /// What is known about `value` wherever it is used.
    pub fn evidence(&self, value: Value) -> Evidence {
        Evidence { value, ty: self[value].ty, bits: self.bits(value) }
    }
}
