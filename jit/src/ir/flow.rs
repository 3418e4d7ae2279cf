//! The shape of the control flow: the order of the blocks, their predecessors, and the loops.

use cranelift_codegen::entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Block, Exit, Graph, Op, Operands, Place, Value};

pub struct Flow {
    /// The reachable blocks. Each comes after its predecessors, but for those that jump back to it.
    pub order: Vec<Block>,
    /// In that order, so that a loop's preheader is the first.
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    /// Each comes before those around it.
    pub loops: Vec<Loop>,
    ranks: SecondaryMap<Block, u32>,
    loop_numbers: SecondaryMap<Block, Option<u32>>,
}

pub struct Loop {
    pub header: Block,
    pub preheader: Block,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
    /// Those from which another turn can follow, in order.
    pub blocks: Vec<Block>,
}

impl Flow {
    pub fn new(graph: &Graph) -> Flow {
        let mut flow = Flow {
            order: reverse_postorder(graph),
            predecessors: SecondaryMap::new(),
            loops: Vec::new(),
            ranks: SecondaryMap::new(),
            loop_numbers: SecondaryMap::new(),
        };
        for (&block, rank) in flow.order.iter().zip(0..) {
            flow.ranks[block] = rank;
            graph.successors(block).into_iter().for_each(|next| flow.predecessors[next].push(block));
        }
        for &header in flow.order.iter().rev() {
            if let Some(found) = flow.find_loop(header) {
                flow.loop_numbers[header] = Some(flow.loops.len() as u32);
                flow.loops.push(found);
            }
        }
        flow
    }

    pub fn is_jump_back(&self, from: Block, to: Block) -> bool {
        self.ranks[to] <= self.ranks[from]
    }

    /// The loop that `block` is the header of.
    pub fn loop_at(&self, block: Block) -> Option<&Loop> {
        self.loop_numbers[block].map(|number| &self.loops[number as usize])
    }

    fn find_loop(&self, header: Block) -> Option<Loop> {
        let predecessors = self.predecessors[header].iter().copied();
        let latches: Vec<Block> = predecessors.filter(|&from| self.is_jump_back(from, header)).collect();
        if latches.is_empty() {
            return None;
        }
        let (mut members, mut pending) = (FxHashSet::from_iter([header]), latches.clone());
        while let Some(block) = pending.pop() {
            if members.insert(block) {
                pending.extend(&self.predecessors[block]);
            }
        }
        let mut blocks = Vec::from_iter(members);
        blocks.sort_unstable_by_key(|&block| self.ranks[block]);
        Some(Loop { header, preheader: self.predecessors[header][0], latches, blocks })
    }
}

impl Loop {
    pub fn instructions<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = Value> + 'a {
        self.blocks.iter().flat_map(|&block| &graph.blocks[block].instructions).copied()
    }

    /// The values that may change from turn to turn.
    pub fn definitions(&self, graph: &Graph) -> FxHashSet<Value> {
        let parameters = self.blocks.iter().flat_map(|&block| &graph.blocks[block].parameters).copied();
        parameters.chain(self.instructions(graph)).collect()
    }

    pub fn has(&self, graph: &Graph, wanted: impl Fn(Op) -> bool) -> bool {
        self.instructions(graph).any(|value| wanted(graph[value].op))
    }

    pub fn has_call(&self, graph: &Graph) -> bool {
        self.has(graph, |op| matches!(op, Op::Call(_)))
    }

    /// Each store's place, and the operands that say where it goes.
    pub fn stores(&self, graph: &Graph) -> Vec<(Place, Operands)> {
        let store = |value: Value| match (graph[value].op, graph[value].operands.split_last()) {
            (Op::Store { place, .. }, Some((_, address))) => {
                Some((place, address.iter().map(|&operand| graph.resolve(operand)).collect()))
            }
            _ => None,
        };
        self.instructions(graph).filter_map(store).collect()
    }

    /// The exit for a guard that is added before the loop, unless such a guess has proved wrong already.
    pub fn exit_for_guesses(&self, graph: &Graph) -> Option<Exit> {
        let entrance = &graph[self.entrance(graph)];
        entrance.exit.filter(|_| entrance.op == Op::EnterLoop { may_speculate: true })
    }

    /// Its [`Op::EnterLoop`].
    pub fn entrance(&self, graph: &Graph) -> Value {
        let instructions = graph.blocks[self.preheader].instructions.iter().copied();
        let mut entrances = instructions.filter(|&value| matches!(graph[value].op, Op::EnterLoop { .. }));
        entrances.next_back().expect("every preheader has one")
    }
}

fn reverse_postorder(graph: &Graph) -> Vec<Block> {
    let (mut order, mut is_seen) = (Vec::new(), SecondaryMap::<Block, bool>::new());
    let mut path = vec![(graph.entry(), graph.successors(graph.entry()))];
    while let Some((block, successors)) = path.last_mut() {
        match successors.pop() {
            Some(next) if std::mem::replace(&mut is_seen[next], true) => {}
            Some(next) => path.push((next, graph.successors(next))),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
