//! A tree that is kept for longer than its program's variables are.

use rustc_hash::FxHashMap;

use super::{Expr, Kind, Tables, Variable};
use crate::datum::Symbol;
use crate::source::SourceHold;

/// A top-level form with all that it needs of the tables.
pub struct Detached {
    form: Expr,
    names: Vec<(Variable, Symbol)>,
    _sources: SourceHold,
}

impl Detached {
    pub fn new(form: &Expr, tables: &Tables) -> Detached {
        let mut variables = Vec::new();
        form.walk(&mut |expr| variables.extend(expr.binders()));
        let names = variables.into_iter().map(|each| (each, tables.variable_name(each).clone())).collect();
        Detached { form: form.clone(), names, _sources: tables.sources.hold(form.spans()) }
    }

    /// A copy of the form, with new variables.
    pub fn attach(&self, tables: &mut Tables) -> Expr {
        let new: FxHashMap<_, _> =
            self.names.iter().map(|(old, name)| (*old, tables.new_variable(name.clone()))).collect();
        let rename = |variable: &mut Variable| *variable = new[variable];
        let mut form = self.form.clone();
        form.walk_mut(&mut |expr| match &mut expr.kind {
            Kind::Local(variable) | Kind::SetLocal(variable, _) | Kind::Goto(variable, _) => rename(variable),
            Kind::Lambda(lambda) => {
                lambda.clauses.iter_mut().flat_map(|clause| &mut clause.parameters).for_each(rename)
            }
            Kind::Let(bindings, _) | Kind::Letrec(bindings, _) | Kind::Fix(bindings, _) => {
                bindings.iter_mut().for_each(|(variable, _)| rename(variable))
            }
            Kind::Label(label) => label.parameters.iter_mut().chain([&mut label.name]).for_each(rename),
            _ => {}
        });
        form
    }
}
