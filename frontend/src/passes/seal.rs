//! Finds the globals that never change, and replaces references to those that are constants or aliases.
//!
//! A global is *sealed* when it is defined once, never assigned, and out of the reach of `eval`.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::inline::{Candidate, Guess};
use crate::ir::{Expr, Global, Kind, Program};
use crate::source::SourceError;

/// What is known about globals. It carries over from one program to those that `eval` adds.
#[derive(Clone, Default)]
pub struct Knowledge {
    sealed: FxHashSet<Global>,
    /// Sealed globals whose value is a constant, a primitive or that of another sealed global.
    leaves: FxHashMap<Global, Kind>,
    /// Sealed globals that are procedures, and are defined by the time the form being optimised runs.
    pub(super) procedures: FxHashMap<Global, Rc<Candidate>>,
    /// What some of the other globals probably hold.
    pub(super) guesses: FxHashMap<Global, Guess>,
}

impl Knowledge {
    pub fn is_sealed(&self, global: Global) -> bool {
        self.sealed.contains(&global)
    }

    /// How many procedures it keeps the trees of.
    pub(crate) fn procedure_count(&self) -> usize {
        self.procedures.len()
    }

    pub(super) fn is_procedure(&self, global: Global) -> bool {
        self.procedures.contains_key(&global)
    }
}

pub fn find_sealed(program: &Program, context: &mut Context) -> Result<(), SourceError> {
    let mut defined_once = FxHashMap::default();
    let mut refusal = None;
    for form in &program.forms {
        form.walk(&mut |expr| {
            let (Kind::Define(global, _) | Kind::SetGlobal(global, _)) = expr.kind else { return };
            let defines = matches!(expr.kind, Kind::Define(..));
            defined_once.entry(global).and_modify(|once| *once = false).or_insert(defines);
            if context.knowledge.is_sealed(global) && !defines {
                let name = &context.tables.global(global).name;
                let message =
                    format!("cannot assign `{name}`: its library is compiled, and never assigns it");
                refusal = Some(SourceError::syntax(expr.span, message));
            }
        });
    }
    let sealed =
        defined_once.into_iter().filter(|&(global, once)| once && !context.tables.global(global).open);
    context.knowledge.sealed.extend(sealed.map(|(global, _)| global));
    refusal.map_or(Ok(()), Err)
}

/// Splits the forms into runs of definitions that execute no code, and single other forms. Nothing
/// in a run can be called before the whole run has been defined.
pub fn quiet_runs(program: &Program) -> Vec<Range<usize>> {
    let is_quiet = |form: &Expr| match &form.kind {
        Kind::Define(_, value) => {
            matches!(value.kind, Kind::Lambda(_) | Kind::Constant(_) | Kind::Primitive(_))
        }
        _ => false,
    };
    let mut start = 0;
    let runs = program.forms.chunk_by(|first, second| is_quiet(first) && is_quiet(second));
    runs.map(|run| {
        start += run.len();
        start - run.len()..start
    })
    .collect()
}

pub fn propagate(program: &mut Program, context: &mut Context) {
    let mut defined = FxHashSet::default();
    for run in quiet_runs(program) {
        let forms = &mut program.forms[run];
        if forms.len() > 1 {
            forms.iter().for_each(|form| learn(form, &mut defined, context));
        }
        for form in forms {
            form.walk_mut(&mut |expr| {
                if let Kind::Global(global) = expr.kind
                    && let Some(leaf) = context.knowledge.leaves.get(&global)
                {
                    expr.kind = leaf.clone();
                }
            });
            learn(form, &mut defined, context);
        }
    }
}

/// Notes a definition. `procedures` holds the sealed procedures that this program has defined so far.
fn learn(form: &Expr, procedures: &mut FxHashSet<Global>, context: &mut Context) {
    let Kind::Define(global, value) = &form.kind else { return };
    let knowledge = &mut *context.knowledge;
    if !knowledge.is_sealed(*global) {
        return;
    }
    let is_leaf = match value.kind {
        Kind::Constant(_) | Kind::Primitive(_) => true,
        Kind::Global(other) => procedures.contains(&other) || knowledge.is_procedure(other),
        _ => false,
    };
    if is_leaf {
        knowledge.leaves.insert(*global, value.kind.clone());
    } else if value.as_lambda().is_some() {
        procedures.insert(*global);
    }
}
