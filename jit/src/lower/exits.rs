//! Ways out to the interpreter.
//!
//! An exit's code only stores the values that are in machine registers, one after another. All else is data:
//! the runtime boxes the floats, makes the objects, and writes the frames and their links.

use boxwood_runtime::native::{Cause, ExitFrame, ExitState, Source, Structure};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;

use super::{Lowering, byte_offset};
use crate::ir::{Exit, Op, Slot, StateId, Value};
use crate::target;

/// If an exit would store more values, they go to their slots beforehand, where later exits find them too.
/// So the code for a wide procedure's exits does not grow with the square of its width.
const MOST_STORED: usize = 32;

/// The code of one frame state's exits.
struct ExitBlock {
    state: StateId,
    /// It takes the exit's number.
    block: clif::Block,
    frame: clif::Value,
    stores: Vec<(Slot, clif::Value)>,
    /// For each cause, the block that passes on the exit's number.
    entrances: Vec<(Cause, clif::Block, usize)>,
}

#[derive(Default)]
pub struct Exits {
    /// As many as the states in the maps.
    blocks: Vec<ExitBlock>,
    /// By where the callee's frame starts.
    unwinds: Vec<(Slot, clif::Block)>,
    /// The instructions that all of them will take.
    pub size: usize,
}

/// One state's description, while it is being made.
#[derive(Default)]
struct Description {
    objects: Vec<Value>,
    sources: FxHashMap<Value, Source>,
    stores: Vec<(Slot, clif::Value)>,
}

impl Lowering<'_> {
    /// The block that takes `exit` from here.
    pub(super) fn exit(&mut self, Exit { state, cause }: Exit) -> clif::Block {
        let shared = self.places.exit.filter(|&number| self.exits.blocks[number].state == state);
        let number = shared.unwrap_or_else(|| self.new_exit_block(state));
        self.places.exit = Some(number);
        if let Some(&(_, block, _)) =
            self.exits.blocks[number].entrances.iter().rev().take(8).find(|it| it.0 == cause)
        {
            return block;
        }
        let block = self.cold_block();
        self.exits.blocks[number].entrances.push((cause, block, self.maps.exits.len()));
        self.maps.exits.push((number, cause));
        block
    }

    fn new_exit_block(&mut self, id: StateId) -> usize {
        let (graph, state) = (self.graph, &self.graph.states[id]);
        let is_unsaved = |places: &super::Places, &(slot, value): &(Slot, Value)| !places.holds(slot, value);
        let exists =
            |&(_, value): &(Slot, Value)| !matches!(graph[value].op, Op::Virtual(_) | Op::Constant { .. });
        let loose: Vec<_> =
            state.values.iter().copied().filter(|it| is_unsaved(&self.places, it) && exists(it)).collect();
        if loose.len() > MOST_STORED {
            self.save(&loose, true);
        }

        let mut description = Description::default();
        let unsaved: Vec<_> =
            state.values.iter().copied().filter(|it| is_unsaved(&self.places, it)).collect();
        let writes =
            unsaved.into_iter().map(|(slot, value)| (slot, self.source(value, &mut description))).collect();
        let mut objects = Vec::new();
        while let Some(node) = description.objects.get(objects.len()).map(|&object| &graph[object]) {
            let Op::Virtual(structure) = node.op else { unreachable!("only those are listed") };
            let fields = match structure {
                Structure::Integer => self.wides[&node.operands[0]]
                    .map(|word| Source::Word(self.stored(word, &mut description)))
                    .into(),
                _ => node.operands.iter().map(|&field| self.source(field, &mut description)).collect(),
            };
            objects.push((structure, fields));
        }
        let frames = graph.frame_chain(state.frame).map(|frame| ExitFrame {
            template: frame.template,
            start: frame.start,
            link: frame.caller.map(|(_, site)| site).filter(|_| !state.has_value_in(frame.start)),
        });
        let (position, called_from) = (state.position, graph.frames[state.frame].called_from);
        self.maps.states.push(ExitState { frames: frames.collect(), position, called_from, writes, objects });

        self.exits.size += description.stores.len();
        let (block, frame) = (self.cold_block(), self.places.frame);
        self.exits.blocks.push(ExitBlock {
            state: id,
            block,
            frame,
            stores: description.stores,
            entrances: Vec::new(),
        });
        self.exits.blocks.len() - 1
    }

    /// The slot that the exit stores `held` in.
    fn stored(&mut self, held: clif::Value, description: &mut Description) -> Slot {
        let slot = self.scratch(description.stores.len());
        description.stores.push((slot, held));
        slot
    }

    /// Where the runtime will find `value`.
    fn source(&mut self, value: Value, description: &mut Description) -> Source {
        if let Some(&source) = description.sources.get(&value) {
            return source;
        }
        let source = match (self.graph[value].op, self.floats[value]) {
            (Op::Constant { bits, .. }, _) => Source::Constant(bits),
            (Op::Virtual(_), _) => {
                description.objects.push(value);
                Source::Object(description.objects.len() - 1)
            }
            _ if let Some(slot) = self.places.slot_of(value) => Source::Word(slot),
            (_, Some(float)) => Source::Float(self.stored(float, description)),
            _ => Source::Word(self.stored(self.places.words[&value], description)),
        };
        description.sources.insert(value, source);
        source
    }

    /// The block that passes on the news that native frames are returning early, from a call at `start`.
    pub(super) fn unwind_block(&mut self, start: Slot) -> clif::Block {
        if let Some(&(_, block)) = self.exits.unwinds.iter().find(|&&(known, _)| known == start) {
            return block;
        }
        let block = self.cold_block();
        self.exits.unwinds.push((start, block));
        block
    }

    /// The word by which the runtime finds entry number `index` in one of this code's maps.
    pub(super) fn map_key(&mut self, index: usize) -> clif::Value {
        self.constant(self.settings.code.key(index))
    }

    pub(super) fn tail_call_stub(&mut self, stub: usize, arguments: &[clif::Value]) {
        let (signature, stub) =
            (self.signature(target::words(CallConv::Tail, arguments.len(), 2)), self.constant(stub as u64));
        self.ins().return_call_indirect(signature, stub, arguments);
    }

    pub(super) fn finish_exits(&mut self) {
        for (start, block) in std::mem::take(&mut self.exits.unwinds) {
            self.switch_to(block);
            let distance = self.constant(byte_offset(start) as u64);
            self.tail_call_stub(self.stubs.unwind, &[distance]);
        }
        if self.exits.blocks.is_empty() {
            return;
        }
        let common = self.cold_block();
        for ExitBlock { block, frame, stores, entrances, .. } in std::mem::take(&mut self.exits.blocks) {
            // One entrance takes the stores itself.
            let is_shared = entrances.len() > 1;
            let mut key = is_shared.then(|| self.add_parameter(block, I64));
            for (_, entrance, number) in entrances {
                self.switch_to(entrance);
                let own_key = self.map_key(number);
                if is_shared { self.jump_with(block, &[own_key]) } else { key = Some(own_key) }
            }
            if is_shared {
                self.switch_to(block)
            } else {
                self.cursor.func.layout.remove_block(block)
            }
            stores
                .into_iter()
                .for_each(|(slot, value)| self.store(self.regions.frame, value, frame, byte_offset(slot)));
            self.jump_with(common, &[frame, key.expect("there is an entrance")]);
        }
        self.switch_to(common);
        let arguments = [I64; 2].map(|ty| self.add_parameter(common, ty));
        self.tail_call_stub(self.stubs.exit, &arguments);
    }
}
