//! Finds the types and ranges that values have at each place, from their definitions and from the guards
//! and branches on the way there. Several passes stand on this.
//!
//! A loop's variables start with the types that they enter with. Sweeps repeat, and widen those types,
//! until no jump back contradicts them.

use boxwood_runtime::layout::Kind;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::recent::Recent;
use crate::ir::{Block, Class, Evidence, Flow, Graph, IntegerOp, Op, Range, Test, Type, Value};

/// After this many sweeps nothing is assumed of any loop's variables.
const MOST_SWEEPS: usize = 12;

/// What holds at one place, beyond what holds of a value everywhere.
#[derive(Clone, Default)]
pub struct Facts {
    types: Recent<Value, Type>,
    /// Pairs of fixnums of which the first is the smaller.
    less: Recent<(Value, Value), ()>,
}

impl Facts {
    pub fn type_of(&self, graph: &Graph, value: Value) -> Type {
        self.types.get(value).unwrap_or(graph[value].ty)
    }

    fn evidence(&self, graph: &Graph, operands: &[Value]) -> SmallVec<[Evidence; 2]> {
        operands
            .iter()
            .map(|&value| Evidence { ty: self.type_of(graph, value), ..graph.evidence(value) })
            .collect()
    }

    /// The ranges of an operation's first and last operands.
    pub fn operand_ranges(&self, graph: &Graph, value: Value) -> [Range; 2] {
        let operands = &graph[value].operands;
        [operands[0], operands[operands.len() - 1]].map(|operand| self.type_of(graph, operand).range())
    }

    fn is_less(&self, left: Value, right: Value) -> bool {
        self.less.get((left, right)).is_some()
    }

    pub fn decide(&self, graph: &Graph, test: Test, operands: &[Value]) -> Option<bool> {
        let evidence = self.evidence(graph, operands);
        test.decide(&evidence).or_else(|| match (test, operands) {
            (Test::IsIndex, &[index, length]) => {
                (evidence[0].ty.range().low >= 0 && self.is_less(index, length)).then_some(true)
            }
            (Test::Compare(condition), &[left, right]) => {
                let holds_if_less = |condition| {
                    matches!(
                        condition,
                        IntCC::SignedLessThan | IntCC::SignedLessThanOrEqual | IntCC::NotEqual
                    )
                };
                let answer = self.is_less(left, right).then(|| holds_if_less(condition));
                answer.or(self.is_less(right, left).then(|| holds_if_less(condition.swap_args())))
            }
            _ => None,
        })
    }

    /// Whether `index` is known to lie within `object`.
    pub fn is_index_of(&self, graph: &Graph, index: Value, object: Value) -> bool {
        let indices = self.type_of(graph, index).range();
        let is_length = |value: Value| graph[value].op == Op::Length && graph[value].operands[0] == object;
        indices.low >= 0
            && (indices.high < self.type_of(graph, object).lengths().low
                || self.less.iter().any(|((smaller, greater), ())| smaller == index && is_length(greater)))
    }

    fn refine(&mut self, graph: &Graph, value: Value, ty: Type) {
        let known = self.type_of(graph, value);
        let refined = known.meet(ty);
        if refined == known || refined.range().is_empty() || graph.bits(value).is_some() {
            return;
        }
        self.types.insert(value, refined);
        if let (Op::Length, Type::Fixnum(lengths)) = (graph[value].op, refined)
            && let Type::Object(kind, _) = self.type_of(graph, graph[value].operands[0])
        {
            self.refine(graph, graph[value].operands[0], Type::Object(kind, lengths));
        }
    }

    fn learn(&mut self, graph: &Graph, test: Test, operands: &[Value], answer: bool) {
        let types = test.implies(answer, &self.evidence(graph, operands));
        for (&operand, ty) in operands.iter().zip(types).filter(|&(_, ty)| ty != Type::Any) {
            self.refine(graph, operand, ty);
        }
        let condition = match test {
            Test::Compare(condition) if answer => condition,
            Test::Compare(condition) => condition.complement(),
            Test::IsIndex if answer => IntCC::SignedLessThan,
            _ => return,
        };
        match condition {
            // What a comparison with a constant shows, the ranges hold.
            _ if operands.iter().any(|&operand| graph.bits(operand).is_some()) => {}
            IntCC::SignedLessThan => self.less.insert((operands[0], operands[1]), ()),
            IntCC::SignedGreaterThan => self.less.insert((operands[1], operands[0]), ()),
            _ => {}
        }
    }

    /// Takes in an instruction that does not end its block. Gives false if it is sure to exit.
    pub fn pass_over(&mut self, graph: &mut Graph, value: Value) -> bool {
        let node = &graph[value];
        let (test, answer) = match node.op {
            Op::Guard(test, answer) => (test, answer),
            Op::Unbox if node.exit.is_some() => (Test::Is(Class::Float), true),
            _ => {
                graph[value].ty = self.result_type(graph, value);
                return true;
            }
        };
        let known = self.decide(graph, test, &node.operands);
        if known.is_none() {
            self.learn(graph, test, &node.operands, answer);
        }
        known != Some(!answer)
    }

    fn result_type(&mut self, graph: &Graph, value: Value) -> Type {
        let node = &graph[value];
        match node.op {
            Op::Integer(op, _) => {
                let [left, right] = self.operand_ranges(graph, value);
                let greater = match op {
                    IntegerOp::Subtract => Some(node.operands[0]),
                    IntegerOp::Remainder | IntegerOp::Modulo => Some(node.operands[1]),
                    _ => None,
                };
                let is_natural = right.low > 0 || op.divides() && right.low == 0;
                if let Some(greater) = greater.filter(|&it| is_natural && graph[it].op == Op::Length) {
                    self.less.insert((value, greater), ());
                }
                Type::Fixnum(op.range(left, right).0)
            }
            Op::Length => Type::Fixnum(self.type_of(graph, node.operands[0]).lengths()),
            Op::New { .. } if node.ty.is(Class::Object(Kind::Record)) == Some(true) => {
                graph.bits(node.operands[0]).map_or(node.ty, Type::Record)
            }
            _ => node.ty,
        }
    }

    /// Keeps what holds on another way here too.
    fn join(&mut self, other: &Facts) {
        self.types.update(|value, ty| Some(ty.join(other.types.get(value)?)).filter(|&ty| ty != Type::Any));
        self.less.retain(|pair, ()| other.less.get(pair).is_some());
    }
}

/// Shows `visit` each reachable instruction, with the facts just before it. It may rewrite the instruction
/// into one that does the same. Afterwards every node's type is up to date.
pub fn walk(graph: &mut Graph, visit: &mut dyn FnMut(&mut Graph, &Facts, Block, Value)) {
    let flow = Flow::new(graph);
    let mut sweep = Sweep { flow: &flow, assumed: FxHashMap::default(), is_settled: flow.loops.is_empty() };
    for _ in 0..MOST_SWEEPS {
        if sweep.is_settled {
            break;
        }
        sweep.run(graph, &mut |_, _, _, _| {});
    }
    if !sweep.is_settled {
        let parameters = flow.loops.iter().flat_map(|each| &graph.blocks[each.header].parameters);
        sweep.assumed = parameters.map(|&parameter| (parameter, Type::Any)).collect();
    }
    sweep.run(graph, visit);
}

struct Sweep<'a> {
    flow: &'a Flow,
    /// The types of the loops' variables.
    assumed: FxHashMap<Value, Type>,
    is_settled: bool,
}

/// What the forward jumps to a block have in common, and the types of what they pass.
type Arrival = Option<(Facts, Vec<Type>)>;

impl Sweep<'_> {
    fn run(&mut self, graph: &mut Graph, visit: &mut dyn FnMut(&mut Graph, &Facts, Block, Value)) {
        self.is_settled = true;
        let mut arrivals = SecondaryMap::<Block, Arrival>::new();
        arrivals[graph.entry()] = Some(Default::default());
        for &block in &self.flow.order {
            let Some((mut facts, types)) = arrivals[block].take() else { continue };
            self.type_parameters(graph, block, types);
            for index in 0.. {
                let value = graph.blocks[block].instructions[index];
                graph.resolve_operands(value);
                visit(graph, &facts, block, value);
                if value == graph.end(block) {
                    self.leave(graph, block, facts, &mut arrivals);
                    break;
                }
                if !facts.pass_over(graph, value) {
                    break;
                }
            }
        }
    }

    fn type_parameters(&mut self, graph: &mut Graph, block: Block, types: Vec<Type>) {
        for (index, mut ty) in types.into_iter().enumerate() {
            let parameter = graph.blocks[block].parameters[index];
            if self.flow.loop_at(block).is_some() {
                ty = *self
                    .assumed
                    .entry(parameter)
                    .and_modify(|assumed| *assumed = assumed.widen(ty))
                    .or_insert(ty);
            }
            if graph[parameter].op == Op::Parameter {
                graph[parameter].ty = ty;
            }
        }
    }

    fn leave(
        &mut self,
        graph: &Graph,
        block: Block,
        facts: Facts,
        arrivals: &mut SecondaryMap<Block, Arrival>,
    ) {
        let end = &graph[graph.end(block)];
        match end.op {
            Op::Jump(target) => {
                let types: Vec<Type> =
                    end.operands.iter().map(|&value| facts.type_of(graph, value)).collect();
                if self.flow.is_jump_back(block, target) {
                    for (parameter, ty) in graph.blocks[target].parameters.iter().zip(types) {
                        let assumed = self.assumed[parameter];
                        self.is_settled &= assumed.widen(ty) == assumed;
                        self.assumed.insert(*parameter, assumed.widen(ty));
                    }
                } else if let Some((common, joined)) = &mut arrivals[target] {
                    common.join(&facts);
                    joined.iter_mut().zip(types).for_each(|(joined, ty)| *joined = joined.join(ty));
                } else {
                    arrivals[target] = Some((facts, types));
                }
            }
            Op::Branch { test, yes, no } => {
                let known = facts.decide(graph, test, &end.operands);
                for (target, answer, mut facts) in [(yes, true, facts.clone()), (no, false, facts)] {
                    if known != Some(!answer) {
                        facts.learn(graph, test, &end.operands, answer);
                        arrivals[target] = Some((facts, Vec::new()));
                    }
                }
            }
            _ => graph
                .successors(block)
                .into_iter()
                .for_each(|next| arrivals[next] = Some((facts.clone(), Vec::new()))),
        }
    }
}
