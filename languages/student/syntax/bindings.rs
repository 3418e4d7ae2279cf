//! `lambda`, the `let` family and `set!`.

use boxwood_frontend::expand::{Bound, Syntax, SyntaxContext};

use super::shape::Form;
use super::{Result, SUPPORT, core};

pub fn lambda(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let parameters =
        form.list(form.operands.first(), &format!("({} (variable ...) expression)", form.keyword))?;
    form.check_parameters(&parameters)?;
    form.single(&form.operands[1..], "for the function body")?;
    core(context, "lambda", form.operands, form.whole.span)
}

/// `let`, with or without a name, `let*`, `letrec` or `recur`.
pub fn let_form(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let form = Form::new(form)?;
    let first = form.operands.first();
    let keyword = if form.name() == "recur" { "let" } else { form.name() };
    let is_named = form.name() == "recur" || (keyword == "let" && first.and_then(Syntax::name).is_some());
    if is_named {
        form.variable(first, &format!("a function name after {}", form.keyword))?;
    }
    let rest = &form.operands[usize::from(is_named)..];
    let bindings = bindings(&form, rest.first())?;
    if keyword != "let*" {
        form.check_local_names(bindings.iter().map(|(name, _)| name))?;
    }
    form.single(&rest[1..], "after the bindings")?;
    core(context, keyword, form.operands.clone(), form.whole.span)
}

/// The names and expressions of `list`, a part of `form`.
pub fn bindings(form: &Form, list: Option<&Syntax>) -> Result<Vec<(Syntax, Syntax)>> {
    let binding = |binding: &Syntax| {
        let parts = form.list(Some(binding), "a binding with a variable and an expression")?;
        let form = Form { whole: binding, keyword: form.keyword.clone(), operands: parts };
        let name = form.variable(form.operands.first(), "a variable for the binding")?;
        let value = form.single(&form.operands[1..], &format!("after the name {name}"))?;
        Ok((name, value))
    };
    let wanted = format!("at least one binding (in parentheses) after {}", form.keyword);
    form.list(list, &wanted)?.iter().map(binding).collect()
}

pub fn assignment(form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
    let (span, form) = (form.span, Form::new(form)?);
    let name = form.variable(form.operands.first(), "a variable after set!")?;
    if matches!(context.binding(&name), Bound::Parameter | Bound::Imported | Bound::Keyword) {
        let found = format!("a variable that cannot be modified: {name}");
        return form.refuse(&name, format!("expected a mutable variable after set!, but found {found}"));
    }
    form.single(&form.operands[1..], "for the new value")?;
    let steps =
        [core(context, "set!", form.operands, span)?, context.introduce(SUPPORT, "set!-result", span)?];
    core(context, "begin", steps, span)
}
