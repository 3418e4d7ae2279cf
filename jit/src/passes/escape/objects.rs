//! The objects that are being followed at one place, and how they come to be made.

use boxwood_runtime::native::Structure;
use rustc_hash::FxHashMap;

use crate::ir::{Block, FrameState, Graph, Op, Operands, StateId, Value};

/// An object is named by the value of its original allocation. A field may hold such a name.
#[derive(Clone)]
pub enum Object {
    Unmade(Operands),
    Made(Value),
}

#[derive(Clone, Default)]
pub struct Objects {
    all: FxHashMap<Value, Object>,
    /// The latest state to be described and its description, which holds until an object changes.
    described: Option<(StateId, StateId)>,
}

impl Objects {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, name: Value) -> Option<&Object> {
        self.all.get(&name)
    }

    pub fn unmade(&self, name: Value) -> Option<&Operands> {
        if let Object::Unmade(fields) = self.get(name)? { Some(fields) } else { None }
    }

    pub fn all_unmade(&self) -> Vec<Value> {
        let mut names: Vec<Value> =
            self.all.keys().copied().filter(|&name| self.unmade(name).is_some()).collect();
        names.sort_unstable();
        names
    }

    pub fn add(&mut self, name: Value, fields: Operands) {
        self.all.insert(name, Object::Unmade(fields));
    }

    pub fn set(&mut self, name: Value, object: Object) {
        self.described = None;
        self.all.insert(name, object);
    }

    pub fn set_field(&mut self, name: Value, index: usize, value: Value) {
        self.described = None;
        if let Some(Object::Unmade(fields)) = self.all.get_mut(&name) {
            fields[index] = value;
        }
    }

    /// How often `roots`, and the unmade objects that they reach, refer to each object.
    pub fn references(&self, roots: &[Value]) -> FxHashMap<Value, usize> {
        let mut counts = FxHashMap::default();
        let mut pending: Vec<Value> = if self.all.is_empty() { Vec::new() } else { roots.into() };
        while let Some(value) = pending.pop() {
            if self.all.contains_key(&value)
                && *counts.entry(value).and_modify(|count| *count += 1).or_insert(1) == 1
            {
                pending.extend(self.unmade(value).into_iter().flatten());
            }
        }
        counts
    }

    pub fn reachable_from(&self, roots: &[Value]) -> Objects {
        let all = self.references(roots).into_keys().map(|name| (name, self.all[&name].clone())).collect();
        Objects { all, described: self.described }
    }

    /// What stands for `value` at run time. If that is unmade, the instructions that make it are added to
    /// `block`, which has no end yet.
    fn make(&mut self, graph: &mut Graph, block: Block, value: Value) -> Value {
        let mut cycles = Vec::new();
        let made = self.make_parts(graph, block, value, &mut Vec::new(), &mut cycles);
        for (holder, index, target) in cycles {
            let (place, mut operands) = graph.field_address(holder, index);
            operands.push(self.make(graph, block, target));
            graph.append(block, Op::Store { place, may_be_pointer: true }, &operands, None);
        }
        made
    }

    /// As [`Objects::make`], for a block that has its end.
    pub fn make_before_end(&mut self, graph: &mut Graph, block: Block, value: Value) -> Value {
        let end = graph.blocks[block].instructions.pop();
        let made = self.make(graph, block, value);
        graph.blocks[block].instructions.extend(end);
        made
    }

    /// Makes the fields first. One that leads back to an object still `waiting` for its own is left to `cycles`.
    fn make_parts(
        &mut self,
        graph: &mut Graph,
        block: Block,
        value: Value,
        waiting: &mut Vec<Value>,
        cycles: &mut Vec<(Value, usize, Value)>,
    ) -> Value {
        let mut fields = match self.get(value) {
            None => return value,
            Some(Object::Made(made)) => return *made,
            Some(Object::Unmade(fields)) => fields.clone(),
        };
        waiting.push(value);
        let mut late = Vec::new();
        for (index, field) in fields.iter_mut().enumerate() {
            if waiting.contains(field) {
                late.push((index, std::mem::replace(field, graph.fixnum(0))));
            } else {
                *field = self.make_parts(graph, block, *field, waiting, cycles);
            }
        }
        waiting.pop();
        let made = graph.append(block, graph[value].op, &fields, None);
        graph[made].ty = graph[value].ty;
        cycles.extend(late.into_iter().map(|(index, target)| (made, index, target)));
        self.set(value, Object::Made(made));
        made
    }

    /// Makes the objects that an instruction uses, and describes to its exit those that are still unmade.
    pub fn make_what_is_needed(&mut self, graph: &mut Graph, block: Block, instruction: Value) {
        if self.all.is_empty() {
            return;
        }
        for index in 0..graph[instruction].operands.len() {
            graph[instruction].operands[index] = self.make(graph, block, graph[instruction].operands[index]);
        }
        let Some(mut exit) = graph[instruction].exit else { return };
        // The frames below a call may be copied and returned to twice, or finished by the interpreter.
        if matches!(graph[instruction].op, Op::Call(_)) {
            for (_, value) in graph.states[exit.state].values.clone() {
                self.make(graph, block, graph.resolve(value));
            }
        }
        exit.state = self.describe(graph, exit.state);
        graph[instruction].exit = Some(exit);
    }

    fn describe(&mut self, graph: &mut Graph, state: StateId) -> StateId {
        if let Some((_, description)) = self.described.filter(|&(original, _)| original == state) {
            return description;
        }
        let mentions_object =
            graph.states[state].values.iter().any(|&(_, it)| self.get(graph.resolve(it)).is_some());
        let mut description = state;
        if mentions_object {
            let (mut values, mut descriptions) = (graph.states[state].values.clone(), FxHashMap::default());
            for (_, value) in &mut values {
                *value = self.describe_value(graph, graph.resolve(*value), &mut descriptions);
            }
            description = graph.states.push(FrameState { values, ..graph.states[state] });
        }
        self.described = Some((state, description));
        description
    }

    /// An object that several slots share gets one description, and so is made once.
    fn describe_value(
        &self,
        graph: &mut Graph,
        value: Value,
        descriptions: &mut FxHashMap<Value, Value>,
    ) -> Value {
        match (self.get(value), graph[value].op) {
            (Some(Object::Made(made)), _) => *made,
            _ if let Some(&description) = descriptions.get(&value) => description,
            (Some(Object::Unmade(fields)), Op::New { structure, .. }) => {
                let description = graph.new_node(Op::Virtual(structure), &[], None);
                descriptions.insert(value, description);
                let fields =
                    fields.iter().map(|&field| self.describe_value(graph, field, descriptions)).collect();
                graph[description].operands = fields;
                description
            }
            _ => value,
        }
    }
}

/// Whether the unmade objects could be one and the same, but for their fields.
pub fn are_alike(graph: &Graph, (left, ours): (Value, &Objects), (right, theirs): (Value, &Objects)) -> bool {
    let structure =
        |name: Value| if let Op::New { structure, .. } = graph[name].op { Some(structure) } else { None };
    let (ours, theirs) = (ours.unmade(left).map(|it| it.len()), theirs.unmade(right).map(|it| it.len()));
    // A wide integer cannot be passed to a block.
    ours.is_some()
        && (left == right || structure(left) != Some(Structure::Integer))
        && ours == theirs
        && structure(left) == structure(right)
        && graph[left].ty == graph[right].ty
}
