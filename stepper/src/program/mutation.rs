//! Which data the program has a way to change, judging by the procedures that the user's code refers to.

use boxwood_frontend::attribute::Attribute;
use boxwood_frontend::datum::Symbol;
use boxwood_frontend::ir::{Constant, Expr, Kind, Tables};
use boxwood_frontend::primitive::{Primitive, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Reference;

#[derive(Default)]
pub struct Mutation {
    types: Vec<Type>,
    /// By the names of their types.
    records: FxHashSet<Symbol>,
}

impl Mutation {
    pub fn find(program: &Expr, tables: &Tables) -> Mutation {
        let (mut initial_values, mut used) = (FxHashMap::default(), FxHashSet::default());
        let mut mutation = Mutation::default();
        program.walk(&mut |expr| match &expr.kind {
            Kind::Define(global, value) => _ = initial_values.insert(Reference::Global(*global), &**value),
            Kind::Let(bindings, _) | Kind::Letrec(bindings, _) => initial_values
                .extend(bindings.iter().map(|(variable, value)| (Reference::Local(*variable), value))),
            _ if !tables.sources.is_users(expr.span) => {}
            Kind::Primitive(primitive) => mutation.add_type(primitive.mutates()),
            _ => used.extend(variable(expr)),
        });
        for reference in used {
            if let Reference::Global(global) = reference {
                let info = tables.global(global);
                mutation.add_type(info.original.and_then(Primitive::mutates));
                info.attributes.iter().for_each(|attribute| mutation.add_declared(attribute));
            }
            let record_type = initial_values.get(&reference).and_then(|value| modified_type(value));
            let name = record_type.and_then(|record_type| type_name(initial_values.get(&record_type)?));
            mutation.records.extend(name.cloned());
        }
        mutation
    }

    pub fn changes(&self, wanted: Type) -> bool {
        self.types.contains(&wanted)
    }

    pub fn changes_record(&self, type_name: &str) -> bool {
        self.records.contains(&Symbol::new(type_name))
    }

    fn add_type(&mut self, mutated: Option<Type>) {
        self.types.extend(mutated.filter(|&mutated| !self.changes(mutated)));
    }

    fn add_declared(&mut self, attribute: &Attribute) {
        match attribute {
            Attribute::Mutates(mutated) => self.add_type(Some(*mutated)),
            Attribute::MutatesRecord(type_name) => _ = self.records.insert(type_name.clone()),
            _ => {}
        }
    }
}

fn variable(expr: &Expr) -> Option<Reference> {
    match expr.kind {
        Kind::Local(variable) => Some(Reference::Local(variable)),
        Kind::Global(global) => Some(Reference::Global(global)),
        _ => None,
    }
}

/// The variable that holds a record type, if `procedure` is a modifier of it: one that checks its argument
/// against the type and then sets a field.
fn modified_type(procedure: &Expr) -> Option<Reference> {
    let Kind::Sequence(steps) = &procedure.as_lambda()?.clauses.first()?.body.kind else { return None };
    let [check, assignment] = &steps[..] else { return None };
    primitive_call(assignment).filter(|(primitive, _)| *primitive == Primitive::SetField)?;
    let mut record_type = None;
    check.walk(&mut |expr| {
        if let Some((Primitive::CheckRecord | Primitive::CheckInstance, [_, held, _])) = primitive_call(expr)
        {
            record_type = variable(held);
        }
    });
    record_type
}

/// Whatever makes a record type takes its name first.
fn type_name(making: &Expr) -> Option<&Symbol> {
    let (Kind::Call(_, operands) | Kind::PrimitiveCall(_, operands)) = &making.kind else { return None };
    match &operands.first()?.kind {
        Kind::Constant(Constant::Symbol(name)) => Some(name),
        _ => None,
    }
}

pub fn primitive_call(expr: &Expr) -> Option<(Primitive, &[Expr])> {
    match &expr.kind {
        Kind::PrimitiveCall(primitive, operands) => Some((*primitive, operands)),
        Kind::Call(operator, operands) if let Kind::Primitive(primitive) = operator.kind => {
            Some((primitive, operands))
        }
        _ => None,
    }
}
