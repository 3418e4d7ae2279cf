//! Where ways meet, an object stays unmade if it is so on all of them. Its fields are passed instead.
//!
//! Different objects can meet in one variable too, if they are alike and nothing else refers to them.

use rustc_hash::FxHashMap;

use super::Attempt;
use super::objects::{Object, Objects, are_alike};
use crate::ir::{Block, Graph, Op, Value};

/// One of the ways that meet.
struct Way {
    from: Block,
    objects: Objects,
    arguments: Vec<Value>,
    references: FxHashMap<Value, usize>,
}

/// One try at merging. It stands if no object has to be made first.
struct Join<'a> {
    graph: &'a mut Graph,
    ways: &'a [Way],
    merged: Objects,
    /// Each new parameter, and what each way passes for it.
    parameters: Vec<(Value, Vec<Value>)>,
    /// With the number of the way.
    to_make: Vec<(usize, Value)>,
}

impl Attempt<'_> {
    pub(super) fn merge(&mut self, block: Block, predecessors: &[Block]) -> Objects {
        let (live, old_parameters) = (self.live_before(block), self.graph.blocks[block].parameters.clone());
        let way = |&from: &Block| Way {
            from,
            objects: self.ends[from].take().expect("it has been reached"),
            arguments: (0..old_parameters.len()).map(|index| self.graph.argument(from, index)).collect(),
            references: FxHashMap::default(),
        };
        let mut ways: Vec<Way> = predecessors.iter().map(way).collect();
        if ways.iter().all(|way| way.objects.count() == 0) {
            return Objects::default();
        }
        loop {
            for way in &mut ways {
                way.references = way.objects.references(&[&live[..], &way.arguments].concat());
            }
            let (merged, parameters, to_make) = Default::default();
            let mut join = Join { graph: self.graph, ways: &ways, merged, parameters, to_make };
            for &value in live.iter().filter(|&&value| ways[0].objects.get(value).is_some()) {
                join.value(vec![value; ways.len()]);
            }
            let passed = |index: usize| ways.iter().map(|way| way.arguments[index]).collect();
            let replacements: Vec<Value> =
                (0..old_parameters.len()).map(|index| join.value(passed(index))).collect();

            let Join { merged, parameters, to_make, .. } = join;
            if to_make.is_empty() {
                old_parameters.iter().zip(replacements).for_each(|(&old, new)| self.graph.replace(old, new));
                self.graph.blocks[block].parameters =
                    parameters.iter().map(|&(parameter, _)| parameter).collect();
                for (number, way) in ways.iter().enumerate() {
                    let jump = self.graph.end(way.from);
                    self.graph[jump].operands = parameters.iter().map(|(_, passed)| passed[number]).collect();
                }
                return merged;
            }
            for (number, name) in to_make {
                let Way { from, objects, .. } = &mut ways[number];
                objects.make_before_end(self.graph, *from, name);
            }
        }
    }
}

impl Join<'_> {
    /// The value or the object that stands for these, one from each way.
    fn value(&mut self, values: Vec<Value>) -> Value {
        let (first, ways) = (values[0], self.ways);
        let is_one = values.iter().all(|&value| value == first);
        if is_one && (ways[0].objects.get(first).is_none() || self.merged.get(first).is_some()) {
            return first;
        }
        let may_stay_unmade = |(way, &value): (&Way, &Value)| {
            are_alike(self.graph, (first, &ways[0].objects), (value, &way.objects))
                && (is_one || way.references[&value] == 1)
        };
        if let Some(fields) =
            ways[0].objects.unmade(first).filter(|_| ways.iter().zip(&values).all(may_stay_unmade))
        {
            // The merged object takes the first one's name. It is entered first, since a field may lead back.
            self.merged.add(first, fields.clone());
            for index in 0..fields.len() {
                let field =
                    |(way, &value): (&Way, &Value)| way.objects.unmade(value).expect("it was checked")[index];
                let merged = self.value(ways.iter().zip(&values).map(field).collect());
                self.merged.set_field(first, index, merged);
            }
            return first;
        }
        let parameter = self.parameter(values);
        if !is_one {
            return parameter;
        }
        self.merged.set(first, Object::Made(parameter));
        first
    }

    /// The value that stands for these at run time.
    fn parameter(&mut self, mut values: Vec<Value>) -> Value {
        for (number, (way, value)) in self.ways.iter().zip(&mut values).enumerate() {
            match way.objects.get(*value) {
                Some(Object::Unmade(_)) => self.to_make.push((number, *value)),
                Some(Object::Made(made)) => *value = *made,
                None => {}
            }
        }
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        let parameter = self.graph.new_node(Op::Parameter, &[], None);
        let ty = values.iter().map(|&value| self.graph[value].ty).reduce(|all, ty| all.join(ty));
        self.graph[parameter].ty = ty.expect("there are ways");
        self.parameters.push((parameter, values));
        parameter
    }
}
