//! Objects that enter a loop unmade. The fields that a turn may change become the loop's variables.

use super::Attempt;
use super::objects::{Objects, are_alike};
use crate::ir::{Block, Loop, Type, Value};

/// What a loop's header takes for granted.
pub struct Header {
    objects: Objects,
    /// For each of its former parameters: the unmade object that it has become, if it has.
    replaced: Vec<Option<Value>>,
    /// The fields that are passed after the parameters that remain.
    fields: Vec<(Value, usize)>,
}

impl Attempt<'_> {
    fn arguments(&self, from: Block) -> Vec<Value> {
        (0..self.graph[self.graph.end(from)].operands.len())
            .map(|index| self.graph.argument(from, index))
            .collect()
    }

    pub(super) fn enter_loop(&mut self, each: &Loop) -> Objects {
        let (arguments, live) = (self.arguments(each.preheader), self.live_before(each.header));
        let roots = [&live[..], &arguments].concat();
        let mut objects = self.ends[each.preheader].take().expect("it has been reached");
        let fields = loop {
            objects = objects.reachable_from(&roots);
            let fields = self.changing_fields(each, &objects, &arguments);
            let references = objects.references(&roots);
            let has_call = !references.is_empty() && each.has_call(self.graph);
            let must_be_made = |&name: &Value| {
                self.is_last
                    || arguments.contains(&name) && !self.graph.is_always_new(name)
                    || self.escaping.contains(&(each.header, name))
                    || if arguments.contains(&name) { references[&name] > 1 } else { has_call }
                    || fields
                        .iter()
                        .any(|&(holder, index)| objects.unmade(holder).is_some_and(|it| it[index] == name))
            };
            let to_make: Vec<Value> = objects.all_unmade().into_iter().filter(must_be_made).collect();
            if to_make.is_empty() {
                break fields;
            }
            to_make
                .into_iter()
                .for_each(|name| _ = objects.make_before_end(self.graph, each.preheader, name));
        };

        let replaced: Vec<_> = arguments.iter().map(|&it| objects.unmade(it).map(|_| it)).collect();
        let mut header = Header { objects: objects.clone(), replaced, fields };
        self.pass_to(&header, each.preheader, &mut objects);
        for (parameter, name) in
            std::mem::take(&mut self.graph.blocks[each.header].parameters).into_iter().zip(&header.replaced)
        {
            match name {
                Some(name) => self.graph.replace(parameter, *name),
                None => self.graph.blocks[each.header].parameters.push(parameter),
            }
        }
        for &(name, index) in &header.fields {
            header.objects.set_field(name, index, self.graph.add_parameter(each.header, Type::Any));
        }
        self.headers.entry(each.header).or_insert(header).objects.clone()
    }

    /// All the fields of an object in a variable of the loop, and those of others that a store may reach.
    fn changing_fields(
        &mut self,
        each: &Loop,
        objects: &Objects,
        arguments: &[Value],
    ) -> Vec<(Value, usize)> {
        let (names, mut fields) = (objects.all_unmade(), Vec::new());
        let stores = if names.is_empty() { Vec::new() } else { each.stores(self.graph) };
        for name in names.into_iter().filter(|&name| self.graph.is_always_new(name)).collect::<Vec<_>>() {
            for index in 0..objects.unmade(name).map_or(0, |fields| fields.len()) {
                let (place, _) = self.graph.field_address(name, index);
                if arguments.contains(&name) || stores.iter().any(|(stored, _)| stored.overlaps(place)) {
                    fields.push((name, index));
                }
            }
        }
        fields
    }

    /// Gives the jump that ends `from` what the header takes. Every object that it takes apart must be unmade.
    fn pass_to(&mut self, header: &Header, from: Block, objects: &mut Objects) {
        let arguments = self.arguments(from);
        let whole =
            arguments.iter().zip(&header.replaced).filter(|(_, name)| name.is_none()).map(|(&it, _)| it);
        let field = |&(name, index): &(Value, usize)| {
            let variable = header.replaced.iter().position(|&it| it == Some(name));
            objects.unmade(variable.map_or(name, |number| arguments[number])).expect("it was checked")[index]
        };
        let passed: Vec<Value> = whole.chain(header.fields.iter().map(field)).collect();
        let passed =
            passed.into_iter().map(|value| objects.make_before_end(self.graph, from, value)).collect();
        let jump = self.graph.end(from);
        self.graph[jump].operands = passed;
    }

    pub(super) fn jump_back(&mut self, from: Block, block: Block, mut objects: Objects) {
        let header = self.headers.remove(&block).expect("the header comes first");
        let arguments = self.arguments(from);
        let references = objects.references(&[&self.live_before(block)[..], &arguments].concat());
        let broken = |attempt: &Self, objects: &Objects| -> Vec<Value> {
            let is_kept = |&name: &Value| match header.replaced.iter().position(|&it| it == Some(name)) {
                Some(number) => {
                    are_alike(attempt.graph, (name, &header.objects), (arguments[number], objects))
                        && references[&arguments[number]] == 1
                }
                None => objects.unmade(name).is_some(),
            };
            header.objects.all_unmade().into_iter().filter(|name| !is_kept(name)).collect()
        };
        if broken(self, &objects).is_empty() {
            self.pass_to(&header, from, &mut objects);
        }
        // Making what is passed may have made more.
        for name in broken(self, &objects) {
            self.escaping.insert((block, name));
            self.has_failed = true;
        }
        self.headers.insert(block, header);
    }
}
