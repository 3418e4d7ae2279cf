//! Escape analysis: an object is not made until something needs it to exist, which is often never.
//!
//! The pass walks the blocks in order, and keeps the fields of each *unmade* object as plain values. Loads,
//! stores and tests of it cost nothing. It is made just before it is stored, returned, passed to a call or
//! live across one, and only on the ways that do so. An exit gets a description from which to make it.
//!
//! This is partial escape analysis (Stadler, Würthinger and Mössenböck, 2014).

mod joins;
mod loops;
mod objects;

use boxwood_runtime::layout::Kind;
use boxwood_runtime::native::Structure;
use cranelift_codegen::entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::objects::Objects;
use crate::ir::{Block, Flow, Graph, Liveness, Op, Place, Test, Value};

/// A larger object is always made.
const MOST_FIELDS: usize = 24;
/// So is one that is made while this many are being followed.
const MOST_OBJECTS: usize = 200;
/// In the last attempt no object enters a loop unmade.
const MOST_ATTEMPTS: usize = 5;

pub fn run(graph: &mut Graph) {
    if !graph.nodes.values().any(|node| matches!(node.op, Op::New { .. })) {
        return;
    }
    let flow = Flow::new(graph);
    let (liveness, mut escaping) = (Liveness::new(graph, &flow), FxHashSet::default());
    // An object is first taken to stay unmade all through a loop. If a turn makes it, the pass starts over.
    for number in 1..=MOST_ATTEMPTS {
        let original = (!flow.loops.is_empty()).then(|| graph.clone());
        let mut attempt = Attempt {
            graph,
            flow: &flow,
            liveness: &liveness,
            ends: SecondaryMap::new(),
            headers: FxHashMap::default(),
            escaping: &mut escaping,
            is_last: number == MOST_ATTEMPTS,
            has_failed: false,
        };
        flow.order.iter().for_each(|&block| attempt.rewrite_block(block));
        match original.filter(|_| attempt.has_failed) {
            Some(original) => *graph = original,
            None => return,
        }
    }
}

struct Attempt<'a> {
    graph: &'a mut Graph,
    flow: &'a Flow,
    /// Of the graph as it was before the pass.
    liveness: &'a Liveness,
    /// The objects at the end of each block that has been reached.
    ends: SecondaryMap<Block, Option<Objects>>,
    headers: FxHashMap<Block, loops::Header>,
    /// The objects that must be made before the loop with that header.
    escaping: &'a mut FxHashSet<(Block, Value)>,
    is_last: bool,
    has_failed: bool,
}

impl Attempt<'_> {
    fn live_before(&self, block: Block) -> Vec<Value> {
        self.liveness.before(block).iter().map(|&value| self.graph.resolve(value)).collect()
    }

    fn objects_on_entry(&mut self, block: Block) -> Option<Objects> {
        if block == self.graph.entry() {
            return Some(Objects::default());
        }
        let leads_here =
            |&from: &Block| self.ends[from].is_some() && self.graph.successors(from).contains(&block);
        let predecessors: Vec<Block> =
            self.flow.predecessors[block].iter().copied().filter(leads_here).collect();
        match (self.flow.loop_at(block), &predecessors[..]) {
            (_, []) => None,
            (Some(each), _) => Some(self.enter_loop(each)),
            (None, &[only]) if self.graph.blocks[block].parameters.is_empty() => {
                Some(self.ends[only].as_ref()?.reachable_from(&self.live_before(block)))
            }
            (None, _) => Some(self.merge(block, &predecessors)),
        }
    }

    fn rewrite_block(&mut self, block: Block) {
        let Some(mut objects) = self.objects_on_entry(block) else { return };
        for value in std::mem::take(&mut self.graph.blocks[block].instructions) {
            self.graph.resolve_operands(value);
            if self.absorb(value, &mut objects) {
                continue;
            }
            // What a jump passes is made, or not, when its target is reached.
            if !matches!(self.graph[value].op, Op::Jump(_)) {
                objects.make_what_is_needed(self.graph, block, value);
            }
            self.graph.blocks[block].instructions.push(value);
            if self.graph[value].op == Op::Exit {
                break;
            }
        }
        match self.graph[self.graph.end(block)].op {
            Op::Jump(header) if self.flow.is_jump_back(block, header) => {
                self.jump_back(block, header, objects)
            }
            _ => self.ends[block] = Some(objects),
        }
    }

    /// Does at compile time what the instruction does to an unmade object. Gives true if it is done with.
    fn absorb(&mut self, value: Value, objects: &mut Objects) -> bool {
        let graph = &mut *self.graph;
        let operands = graph[value].operands.clone();
        let fields = operands.first().and_then(|&object| objects.unmade(object));
        match graph[value].op {
            Op::New { .. } if operands.len() <= MOST_FIELDS && objects.count() < MOST_OBJECTS => {
                objects.add(value, operands);
            }
            Op::Length if let Some(fields) = fields => {
                let length = graph.fixnum(fields.len() as i64);
                graph.replace(value, length);
            }
            Op::Load(place)
                if let Some(&field) = fields.and_then(|it| it.get(field_index(graph, place, &operands)?)) =>
            {
                graph.replace(value, field);
            }
            Op::Store { place, .. }
                if let Some(index) =
                    fields.and_then(|it| field_index(graph, place, &operands).filter(|&i| i < it.len())) =>
            {
                objects.set_field(operands[0], index, operands[operands.len() - 1]);
            }
            Op::Guard(_, answer) => match decide(graph, value, objects) {
                Some(known) if known == answer => {}
                Some(_) => {
                    (graph[value].op, graph[value].operands) = (Op::Exit, Default::default());
                    return false;
                }
                None => return false,
            },
            Op::Branch { yes, no, .. } => {
                if let Some(answer) = decide(graph, value, objects) {
                    graph.always_jump(value, if answer { yes } else { no });
                }
                return false;
            }
            _ => return false,
        }
        true
    }
}

/// Which field of the new object `operands[0]` a load or a store means, if that is known.
fn field_index(graph: &Graph, place: Place, operands: &[Value]) -> Option<usize> {
    let Op::New { structure, .. } = graph[operands[0]].op else { return None };
    if (place, structure) != (Place::Element(Kind::Vector), Structure::Object(Kind::Vector)) {
        return place.field_of(structure);
    }
    graph[operands[1]].ty.range().single()?.try_into().ok()
}

/// The answer of a guard or a branch. If it has none, the test may still be rewritten to need no object.
fn decide(graph: &mut Graph, value: Value, objects: &Objects) -> Option<bool> {
    let operands = graph[value].operands.clone();
    let evidence: Vec<_> = operands.iter().map(|&operand| graph.evidence(operand)).collect();
    let is_unique = |&operand: &Value| objects.unmade(operand).is_some() && graph.is_always_new(operand);
    let has_unique_operand = operands.iter().any(is_unique);
    let node = &mut graph[value];
    let (Op::Guard(test, _) | Op::Branch { test, .. }) = &mut node.op else { return None };
    match (test.decide(&evidence), *test, objects.unmade(operands[0])) {
        (Some(answer), ..) => Some(answer),
        // Nothing else can refer to an object that does not exist.
        (_, Test::Same | Test::Eq, _) => has_unique_operand.then_some(false),
        (_, Test::HasRecordType, Some(fields)) => {
            (*test, node.operands[0]) = (Test::Same, fields[0]);
            (fields[0] == operands[1]).then_some(true)
        }
        _ => None,
    }
}
