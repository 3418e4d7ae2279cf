//! Where control flow meets, the ways must agree on where each value is.

use cranelift_codegen::ir as clif;
use cranelift_codegen::ir::types::{F64, I64};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::places::Places;
use crate::ir::{Block, Loop, Op, Slot, Value};

/// A block of Cranelift's that has no end yet, because its target does not yet know what it wants passed.
#[derive(Clone)]
pub struct Arrival {
    from: Block,
    block: clif::Block,
    places: Places,
}

/// What a block takes besides its parameters.
#[derive(Clone)]
pub struct Header {
    block: clif::Block,
    takes_frame: bool,
    /// The words that may be in another machine register on each way in.
    passed: Vec<Value>,
    /// What a loop leaves in the frames.
    saved: Vec<(Slot, Value)>,
}

impl Lowering<'_> {
    /// Makes the empty `block` the start of `target`.
    pub(super) fn wait_at(&mut self, target: Block, block: clif::Block) {
        self.arrivals[target].push(Arrival { from: self.at.0, block, places: self.places.clone() });
    }

    pub(super) fn jump(&mut self, target: Block) {
        match self.headers.get(&target).cloned() {
            Some(header) => self.pass(self.at.0, target, &header),
            None => self.wait_at(target, self.current_block()),
        }
    }

    pub(super) fn arrive_at(&mut self, block: Block) {
        let mut arrivals = std::mem::take(&mut self.arrivals[block]);
        match self.flow.loop_at(block) {
            Some(each) => {
                self.follow(arrivals.remove(0));
                self.start_loop(each);
            }
            None if arrivals.len() == 1 && self.graph.blocks[block].parameters.is_empty() => {
                self.follow(arrivals.remove(0));
                let liveness = self.liveness;
                self.keep_only(|value| liveness.is_live_before(block, value));
            }
            None => self.merge(block, arrivals),
        }
    }

    fn follow(&mut self, arrival: Arrival) {
        self.switch_to(arrival.block);
        self.places = arrival.places;
    }

    /// A block for `target` that is cold if the interpreter has never seen that run.
    pub(super) fn block_for(&mut self, target: Block) -> clif::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if self.graph.blocks[target].weight == 0.0 {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    /// Ends the current block with the jump that ends `from`.
    fn pass(&mut self, from: Block, target: Block, header: &Header) {
        self.save(&header.saved, true);
        let mut values = Vec::from_iter(header.takes_frame.then_some(self.places.frame));
        values.extend(self.words(&header.passed));
        for (index, &parameter) in self.graph.blocks[target].parameters.iter().enumerate() {
            let argument = self.graph.argument(from, index);
            values.push(if self.graph.is_unboxed(parameter) {
                self.float(argument)
            } else {
                self.word(argument)
            });
        }
        self.jump_with(header.block, &values);
    }

    /// Goes on in the header's block, with `places` but for what that is passed.
    fn receive(&mut self, target: Block, header: &Header, places: Places) {
        self.switch_to(header.block);
        self.places = places;
        if header.takes_frame {
            self.places.frame = self.add_parameter(header.block, I64);
        }
        for &value in header.passed.iter().chain(&self.graph.blocks[target].parameters) {
            let parameter =
                self.add_parameter(header.block, if self.graph.is_unboxed(value) { F64 } else { I64 });
            self.define(value, parameter);
        }
    }

    fn merge(&mut self, block: Block, arrivals: Vec<Arrival>) {
        let all = || arrivals.iter().map(|arrival| &arrival.places);
        let (mut common, liveness) = (arrivals[0].places.clone(), self.liveness);
        common.words.retain(|value, word| all().all(|places| places.words.get(value) == Some(word)));
        common.slots.retain(|&slot, &mut value| all().all(|places| places.holds(slot, value)));
        common.links.retain(|link| all().all(|places| places.links.contains(link)));
        common.young.retain(|value| all().all(|places| places.young.contains(value)));
        common.heap_room = all().map(|places| places.heap_room).min().unwrap_or(0);
        common.heap_next.take_if(|&mut next| all().any(|places| places.heap_next != Some(next)));
        common.exit.take_if(|&mut exit| all().any(|places| places.exit != Some(exit)));

        let saved: FxHashSet<Value> = common.slots.values().copied().collect();
        let must_be_passed = |value: &Value| {
            let is_at_hand_everywhere = || all().all(|places| places.words.contains_key(value));
            !self.graph.is_unboxed(*value)
                && !common.words.contains_key(value)
                && (!saved.contains(value) || is_at_hand_everywhere())
        };
        let passed = liveness.before(block).iter().copied().filter(must_be_passed).collect();
        let takes_frame = all().any(|places| places.frame != common.frame);
        let header = Header { block: self.block_for(block), takes_frame, passed, saved: Vec::new() };
        let mut has_boxed = false;
        for arrival in arrivals {
            let from = arrival.from;
            self.follow(arrival);
            self.pass(from, block, &header);
            has_boxed |= self.places.heap_next.is_none();
        }
        // Passing may have boxed a float.
        common.heap_next.take_if(|_| has_boxed);
        self.places = common;
        self.keep_only(|value| liveness.is_live_before(block, value));
        self.receive(block, &header, self.places.clone());
    }

    /// What a loop has no use for waits in the frame. Every exit would read it, and so the register allocator
    /// would move it about on each turn. In a loop that calls, all that does not change waits there.
    fn start_loop(&mut self, each: &Loop) {
        let (graph, live) = (self.graph, self.liveness.before(each.header));
        let (has_call, may_collect) = (each.has_call(graph), each.has(graph, Op::allocates));
        let used: FxHashSet<Value> =
            each.instructions(graph).flat_map(|it| &graph[it].operands).copied().collect();
        let is_saved = |&(slot, value): &(Slot, Value)| match graph.bits(value) {
            Some(_) => has_call,
            None if live.binary_search(&value).is_err() => false,
            None => {
                has_call
                    || self.places.holds(slot, value)
                    || !used.contains(&value) && !graph.is_unboxed(value)
            }
        };
        let entrance = graph[each.entrance(graph)].exit.expect("it has one").state;
        let saved: Vec<(Slot, Value)> =
            graph.states[entrance].values.iter().copied().filter(is_saved).collect();

        let is_waiting: FxHashSet<Value> =
            saved.iter().map(|&(_, value)| value).filter(|value| has_call || !used.contains(value)).collect();
        let at_hand =
            live.iter().copied().filter(|&value| !graph.is_unboxed(value) && !is_waiting.contains(&value));
        let (passed, fixed): (Vec<Value>, Vec<Value>) =
            at_hand.partition(|&value| has_call || may_collect && graph[value].ty.may_be_pointer());

        let mut places = Places::new(self.places.frame);
        places.words = fixed.into_iter().map(|value| (value, self.word(value))).collect();
        places.slots = saved.iter().copied().collect();
        let header = Header { block: self.block_for(each.header), takes_frame: has_call, passed, saved };
        self.pass(each.preheader, each.header, &header);
        self.receive(each.header, &header, places);
        self.headers.insert(each.header, header);
    }
}
