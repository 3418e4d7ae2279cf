//! `shared`, which builds data with cycles.
//!
//! A name whose expression calls a constructor first gets an empty object of that kind. Once every name
//! has its value, the constructor is really called, and its result is copied into that object.

use boxwood_frontend::expand::{Bound, Syntax, SyntaxContext};

use super::bindings::bindings;
use super::shape::Form;
use super::{Result, SUPPORT, call, core};
use crate::rewriting::written;

pub fn shared(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let (span, form) = (form.span, Form::new(form)?);
    let bindings = bindings(&form, form.operands.first())?;
    form.check_local_names(bindings.iter().map(|(name, _)| name))?;
    let body = form.single(&form.operands[1..], "after the bindings")?;

    // Any other expression comes first, so that looking into an empty object is an error.
    let (mut plain, mut empty, mut renamings, mut steps) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (name, value) in bindings {
        let binding = |value| Syntax::list(vec![name.clone(), value], span);
        match value.items().as_deref() {
            Some([constructor, fields @ ..])
                if !fields.is_empty() && is_constructor(constructor, context) =>
            {
                let blank = context.introduce(SUPPORT, "blank", span)?;
                let operands = fields.iter().map(|_| blank.clone());
                empty.push(binding(Syntax::list(
                    [constructor.clone()].into_iter().chain(operands).collect(),
                    span,
                )));
                steps.push(call(context, "copy-into!", [name.clone(), value.clone()], span)?);
            }
            _ if value.as_identifier().is_some() => renamings.push(binding(value.clone())),
            _ => plain.push(binding(value.clone())),
        }
    }
    let bindings = Syntax::list([plain, empty, renamings].concat(), span);
    core(context, "letrec*", [bindings].into_iter().chain(steps).chain([body]), span)
}

fn is_constructor(operator: &Syntax, context: &SyntaxContext) -> bool {
    let name = operator.name().unwrap_or_default();
    match name.strip_prefix("make-") {
        Some(structure) => {
            let structure = written(structure, operator.span);
            context.binding(&structure) == Bound::Keyword && !super::is_keyword(&structure)
        }
        None => {
            matches!(name, "cons" | "list" | "vector" | "box") && context.binding(operator) == Bound::Imported
        }
    }
}
