//! Which values may still be used, by an instruction or by an exit.

use cranelift_codegen::entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Flow, Graph, StateId, Value};

/// For each block, the values from before it that are used in it or after it. Constants are left out.
pub struct Liveness(SecondaryMap<Block, Vec<Value>>);

impl Liveness {
    /// One sweep backwards suffices, since what is live at a loop's header is live all through the loop.
    pub fn new(graph: &Graph, flow: &Flow) -> Liveness {
        let mut liveness = Liveness(SecondaryMap::new());
        for &block in flow.order.iter().rev() {
            let mut live = liveness.walk_backwards(graph, block, |_, _| {});
            graph.blocks[block].parameters.iter().for_each(|parameter| _ = live.remove(parameter));
            liveness.0[block] = Vec::from_iter(live);
            liveness.0[block].sort_unstable();
        }
        for each in flow.loops.iter().rev() {
            let throughout = liveness.0[each.header].clone();
            for &block in &each.blocks[1..] {
                let live = &mut liveness.0[block];
                live.extend(&throughout);
                live.sort();
                live.dedup();
            }
        }
        liveness
    }

    /// In ascending order.
    pub fn before(&self, block: Block) -> &[Value] {
        &self.0[block]
    }

    pub fn is_live_before(&self, block: Block, value: Value) -> bool {
        self.0[block].binary_search(&value).is_ok()
    }

    /// For each value, the number of the last instruction of `block` that uses it. One that outlasts the
    /// block gets a higher number.
    pub fn last_uses(&self, graph: &Graph, block: Block) -> FxHashMap<Value, usize> {
        let successors = graph.successors(block);
        let mut last_uses: FxHashMap<Value, usize> =
            successors.iter().flat_map(|&next| &self.0[next]).map(|&value| (value, usize::MAX)).collect();
        let mut last_state: Option<StateId> = None;
        for (number, &value) in graph.blocks[block].instructions.iter().enumerate().rev() {
            for_uses(graph, value, &mut last_state, |used| _ = last_uses.entry(used).or_insert(number));
        }
        last_uses
    }

    /// Visits each instruction, last first, with the values that outlast it. Gives those live before the first.
    pub fn walk_backwards(
        &self,
        graph: &Graph,
        block: Block,
        mut visit: impl FnMut(Value, &FxHashSet<Value>),
    ) -> FxHashSet<Value> {
        let successors = graph.successors(block);
        let mut live: FxHashSet<Value> = successors.iter().flat_map(|&next| &self.0[next]).copied().collect();
        let mut last_state: Option<StateId> = None;
        for &value in graph.blocks[block].instructions.iter().rev() {
            live.remove(&value);
            visit(value, &live);
            for_uses(graph, value, &mut last_state, |used| _ = live.insert(used));
        }
        live
    }
}

/// Visits what an instruction uses, but not the values of `last_state` again.
fn for_uses(graph: &Graph, value: Value, last_state: &mut Option<StateId>, mut visit: impl FnMut(Value)) {
    let node = &graph[value];
    node.operands.iter().copied().filter(|&operand| graph.bits(operand).is_none()).for_each(&mut visit);
    if let Some(exit) = node.exit.filter(|exit| last_state.replace(exit.state) != Some(exit.state)) {
        graph.for_state_values(exit.state, visit);
    }
}
