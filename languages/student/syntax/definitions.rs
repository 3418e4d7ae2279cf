//! `define`, `define-struct` and `local`.

use boxwood_frontend::expand::{Bound, Identifier, Mode, Syntax, SyntaxContext};
use rustc_hash::FxHashSet;

use super::shape::Form;
use super::{Result, STRUCTURE_TYPE, SUPPORT, core, fail};
use crate::rewriting::{duplicate, written};

pub struct Definition {
    pub names: Vec<Syntax>,
    /// In R7RS.
    pub forms: Vec<Syntax>,
}

/// What a program has defined so far.
#[derive(Default)]
pub struct Names(FxHashSet<Option<Identifier>>);

impl Names {
    pub fn add_top_level(&mut self, definition: &Definition, context: &SyntaxContext) -> Result<()> {
        for name in &definition.names {
            let origin = match context.binding(name) {
                _ if !self.0.insert(name.as_identifier().cloned()) => "previously",
                // An earlier input's structure type is a keyword too.
                Bound::Keyword if context.mode() == Mode::Interaction && !is_built_in_keyword(name) => {
                    continue;
                }
                Bound::Imported | Bound::Keyword => "in the language or a required library",
                _ => continue,
            };
            return fail(name, format!("{name}: this name was defined {origin} and cannot be re-defined"));
        }
        Ok(())
    }
}

fn is_built_in_keyword(name: &Syntax) -> bool {
    name.name() == Some("posn") || super::checks::find(name).is_some()
}

/// Nothing, if `form` is no definition.
pub fn parse(form: &Syntax, context: &mut SyntaxContext) -> Result<Option<Definition>> {
    match form.head().and_then(Syntax::name) {
        Some("define") => define(&Form::new(form)?, context).map(Some),
        Some("define-struct") => define_struct(&Form::new(form)?, context).map(Some),
        _ => Ok(None),
    }
}

pub fn misplaced(form: &Syntax, _: &mut SyntaxContext) -> Result<Syntax> {
    Form::new(form)?.refuse(form, "found a definition that is not at the top level")
}

pub fn called_type(form: &Syntax, _: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let found = format!("a structure type (do you mean make-{})", form.keyword);
    form.refuse(&form.keyword, format!("expected a function after the open parenthesis, but found {found}"))
}

fn define(form: &Form, context: &mut SyntaxContext) -> Result<Definition> {
    const TARGET: &str = "a variable name, or a function name and its variables (in parentheses)";
    let [target, rest @ ..] = &form.operands[..] else { return form.expected(TARGET, None) };
    let (name, value) = match super::shape::items(target)?.as_deref() {
        None => {
            let name = form.variable(Some(target), TARGET)?;
            (name, form.single(rest, &format!("after the variable name {target}"))?)
        }
        Some([]) => return form.expected("a name for the function", None),
        Some([name, parameters @ ..]) => {
            let name = form.variable(Some(name), "the name of the function")?;
            form.check_parameters(parameters)?;
            (name, form.single(rest, "for the function body")?)
        }
    };
    let definition = core(context, "define", [target.clone(), value], form.whole.span)?;
    Ok(Definition { names: vec![name], forms: vec![definition] })
}

fn define_struct(form: &Form, context: &mut SyntaxContext) -> Result<Definition> {
    let name = form.variable(form.operands.first(), "the structure name after define-struct")?;
    let wanted = "at least one field name (in parentheses) after the structure name";
    let fields = form.list(form.operands.get(1), wanted)?;
    if let Some(field) = fields.iter().find(|field| field.as_identifier().is_none()) {
        return form.expected("a field name", Some(field));
    }
    if let Some(field) = duplicate(&fields) {
        return form.refuse(field, format!("found a field name that is used more than once: {field}"));
    }
    if let [_, _, _, ..] = &form.operands[..] {
        return form.extra("nothing after the field names", &form.operands[2..]);
    }

    let span = form.whole.span;
    let mut names = vec![name.clone()];
    let mut define = |text: String| {
        names.push(written(&text, name.span));
        written(&text, span)
    };
    // The type is held by a variable that the program cannot name.
    let hidden = context.introduce(SUPPORT, &name.to_string(), span)?;
    let mut parts = vec![hidden, define(format!("make-{name}")), define(format!("{name}?"))];
    for field in fields {
        let procedures = [define(format!("{name}-{field}")), define(format!("set-{name}-{field}!"))];
        parts.push(Syntax::list([field].into_iter().chain(procedures).collect(), span));
    }
    let forms = vec![
        core(context, "define-record-type", parts, span)?,
        core(context, "define-syntax", [name, written(STRUCTURE_TYPE, span)], span)?,
    ];
    Ok(Definition { names, forms })
}

pub fn local(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let (mut names, mut body) = (Vec::new(), vec![Syntax::list(Vec::new(), form.whole.span)]);
    for item in
        form.list(form.operands.first(), "at least one definition (in square brackets) after local")?
    {
        let Some(definition) = parse(&item, context)? else {
            return form.expected("a definition", Some(&item));
        };
        names.extend(definition.names);
        body.extend(definition.forms);
    }
    form.check_local_names(&names)?;
    body.push(form.single(&form.operands[1..], "after the local definitions")?);
    core(context, "let", body, form.whole.span)
}
