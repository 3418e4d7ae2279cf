//! Finds the variables that may get a second name, and what each call knows about its procedure.

use boxwood_frontend::ir::{Clause, Expr, Global, Kind, Tables, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ALIAS_OF, ALIAS_PARAMETERS, ASSIGNMENT, MASK_BITS};

/// A variable of the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Local(Variable),
    Global(Global),
}

/// Bit n stands for parameter n.
pub type Mask = i64;

pub enum Callee {
    /// Its alias parameters are these.
    Known(Mask),
    /// A procedure that is also used as a value, and so is wrapped together with this mask.
    Wrapped(Mask),
    /// It may be wrapped, and its alias parameters are among these.
    Unknown(Mask),
}

/// A `lambda` that has alias parameters.
struct ByReference {
    /// The variable that it is the initial value of.
    owner: Option<Place>,
    mask: Mask,
    required: usize,
    has_rest: bool,
}

#[derive(Default)]
pub struct Sharing {
    /// Whether later input may use the globals, and pass in any procedure.
    is_open: bool,
    /// The masks of the variables that are bound to a `lambda`.
    procedures: FxHashMap<Place, Mask>,
    defined: FxHashSet<Global>,
    /// Variables that may come to hold another value.
    changeable: FxHashSet<Place>,
    used_as_values: FxHashSet<Place>,
    /// In the end, only those that an unknown call may meet.
    by_reference: Vec<ByReference>,
    boxed: FxHashSet<Place>,
    /// Those of `boxed` that start with another variable's box.
    aliases: FxHashSet<Variable>,
}

pub fn analyse(forms: &[Expr], tables: &Tables, is_open: bool) -> Sharing {
    let mut sharing = Sharing { is_open, ..Sharing::default() };
    forms.iter().for_each(|form| sharing.note_uses(form, None, tables));
    let mut by_reference = std::mem::take(&mut sharing.by_reference);
    by_reference.retain(|procedure| sharing.escapes(procedure.owner));
    sharing.by_reference = by_reference;
    for form in forms {
        form.walk(&mut |expr| sharing.note_passed_variables(expr, tables));
    }
    sharing
}

pub fn place(expr: &Expr, tables: &Tables) -> Option<Place> {
    match expr.kind {
        Kind::Local(variable) => Some(Place::Local(variable)),
        Kind::Global(global) if !tables.global(global).built_in => Some(Place::Global(global)),
        _ => None,
    }
}

/// The operands of `expr`, if it calls the variable that the library declares `(language mark)`.
pub fn marked<'a>(expr: &'a Expr, mark: &str, tables: &Tables) -> Option<&'a [Expr]> {
    let Kind::Call(operator, operands) = &expr.kind else { return None };
    let Kind::Global(global) = operator.kind else { return None };
    tables.global(global).attributes.iter().any(|each| each.is_language_fact(mark)).then_some(operands)
}

pub fn bit(position: usize) -> Mask {
    if position < MASK_BITS { 1 << position } else { 0 }
}

fn alias_parameters<'a>(clause: &'a Clause, tables: &Tables) -> impl Iterator<Item = (usize, Variable)> + 'a {
    let names = marked(&clause.body, ALIAS_PARAMETERS, tables).map_or(&[][..], |all| &all[..all.len() - 1]);
    let is_alias =
        |parameter| names.iter().any(|name| matches!(name.kind, Kind::Local(alias) if alias == parameter));
    clause.parameters.iter().copied().enumerate().filter(move |&(_, parameter)| is_alias(parameter))
}

/// The mask of a `lambda`. The language has no `case-lambda`.
pub fn mask_of(expr: &Expr, tables: &Tables) -> Option<Mask> {
    Some(alias_parameters(&expr.as_lambda()?.clauses[0], tables).map(|(position, _)| bit(position)).sum())
}

fn is_built_in(operator: &Expr, tables: &Tables) -> bool {
    matches!(operator.kind, Kind::Primitive(_) | Kind::Global(_)) && place(operator, tables).is_none()
}

impl Sharing {
    pub fn is_boxed(&self, place: Place) -> bool {
        self.boxed.contains(&place) || (self.is_open && matches!(place, Place::Global(_)))
    }

    /// Whether `variable` needs a box of its own where it is bound.
    pub fn needs_new_box(&self, variable: Variable) -> bool {
        self.is_boxed(Place::Local(variable)) && !self.aliases.contains(&variable)
    }

    /// Whether a `lambda` that is the initial value of `owner` may reach a call that does not know it.
    pub fn escapes(&self, owner: Option<Place>) -> bool {
        owner.is_none_or(|owner| self.known_mask(owner).is_none() || self.used_as_values.contains(&owner))
    }

    pub fn callee(&self, operator: &Expr, count: usize, tables: &Tables) -> Callee {
        let place = place(operator, tables);
        match mask_of(operator, tables).or_else(|| self.known_mask(place?)) {
            Some(mask) if mask != 0 && place.is_some() && self.escapes(place) => Callee::Wrapped(mask),
            Some(mask) => Callee::Known(mask),
            None if is_built_in(operator, tables) => Callee::Known(0),
            None if self.is_open => Callee::Unknown(!0),
            None if self.by_reference.is_empty() => Callee::Known(0),
            None => {
                let fits =
                    |each: &&ByReference| each.required == count || (each.has_rest && each.required < count);
                Callee::Unknown(self.by_reference.iter().filter(fits).fold(0, |all, each| all | each.mask))
            }
        }
    }

    fn known_mask(&self, place: Place) -> Option<Mask> {
        let may_change =
            self.changeable.contains(&place) || (self.is_open && matches!(place, Place::Global(_)));
        self.procedures.get(&place).copied().filter(|_| !may_change)
    }

    /// `owner` is the variable whose initial value `expr` is.
    fn note_uses(&mut self, expr: &Expr, owner: Option<Place>, tables: &Tables) {
        if let Some([variable, ..]) = marked(expr, ASSIGNMENT, tables) {
            self.changeable.extend(place(variable, tables));
        }
        if let Some([variable]) = marked(expr, ALIAS_OF, tables) {
            self.changeable.extend(place(variable, tables));
            self.boxed.extend(place(variable, tables));
            if let Some(Place::Local(alias)) = owner {
                self.note_alias(alias);
            }
        }
        match &expr.kind {
            Kind::Local(_) | Kind::Global(_) => self.used_as_values.extend(place(expr, tables)),
            Kind::Lambda(lambda) => {
                let (clause, mask) = (&lambda.clauses[0], mask_of(expr, tables).unwrap_or(0));
                self.procedures.extend(owner.map(|owner| (owner, mask)));
                if mask != 0 {
                    let (required, has_rest) = (clause.required(), clause.has_rest);
                    self.by_reference.push(ByReference { owner, mask, required, has_rest });
                }
                self.note_procedure(expr, tables);
            }
            Kind::Define(global, _) => {
                let owner = Place::Global(*global);
                if !self.defined.insert(*global) {
                    self.changeable.insert(owner);
                }
                expr.for_children(|value| self.note_uses(value, Some(owner), tables));
            }
            Kind::Let(bindings, _) | Kind::Letrec(bindings, _) => {
                let mut owners = bindings.iter().map(|(variable, _)| Place::Local(*variable));
                expr.for_children(|child| self.note_uses(child, owners.next(), tables));
            }
            Kind::Call(operator, operands) => {
                if !is_built_in(operator, tables) {
                    self.changeable.extend(operands.iter().filter_map(|operand| place(operand, tables)));
                }
                expr.for_children(|child| match child.kind {
                    Kind::Local(_) | Kind::Global(_) if std::ptr::eq(child, &**operator) => {}
                    Kind::Lambda(_) if std::ptr::eq(child, &**operator) => self.note_procedure(child, tables),
                    _ => self.note_uses(child, None, tables),
                });
            }
            _ => expr.for_children(|child| self.note_uses(child, None, tables)),
        }
    }

    fn note_procedure(&mut self, procedure: &Expr, tables: &Tables) {
        for clause in procedure.as_lambda().iter().flat_map(|lambda| &lambda.clauses) {
            alias_parameters(clause, tables).for_each(|(_, parameter)| self.note_alias(parameter));
        }
        procedure.for_children(|body| self.note_uses(body, None, tables));
    }

    fn note_alias(&mut self, alias: Variable) {
        self.aliases.insert(alias);
        self.boxed.insert(Place::Local(alias));
    }

    fn note_passed_variables(&mut self, expr: &Expr, tables: &Tables) {
        let Kind::Call(operator, operands) = &expr.kind else { return };
        let (Callee::Known(mask) | Callee::Wrapped(mask) | Callee::Unknown(mask)) =
            self.callee(operator, operands.len(), tables);
        let passed = operands.iter().enumerate().filter(|(position, _)| mask & bit(*position) != 0);
        self.boxed.extend(passed.filter_map(|(_, operand)| place(operand, tables)));
    }
}
