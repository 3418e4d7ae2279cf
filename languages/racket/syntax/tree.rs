//! The rules of Racket that are applied to a module's expanded tree.

use boxwood_frontend::datum::{Datum, DatumKind, Symbol};
use boxwood_frontend::expand::SyntaxContext;
use boxwood_frontend::ir::{Clause, Constant, Expr, GlobalInfo, Kind, Tables};
use boxwood_frontend::primitive::{Primitive, Type};
use boxwood_frontend::recursion::deeper;
use boxwood_frontend::source::{SourceError, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::template::{SUPPORT, not_supported_message};

/// The symbols that start the lists by which the reader gives Racket's other literals.
pub const LITERAL_PREFIXES: [&str; 7] = ["#&", "#s", "#hash", "#hasheq", "#hasheqv", "#rx", "#px"];

/// Names a procedure after the variable that it ends up in, as in `(define next (let (...) (lambda ...)))`.
pub fn name_procedures(form: &mut Expr, tables: &Tables) {
    form.walk_mut(&mut |expr| match &mut expr.kind {
        Kind::Define(global, value) | Kind::SetGlobal(global, value) => {
            name_result(value, &tables.global(*global).name);
        }
        Kind::SetLocal(variable, value) => name_result(value, tables.variable_name(*variable)),
        Kind::Let(bindings, _) | Kind::Letrec(bindings, _) => {
            for (variable, value) in bindings {
                name_result(value, tables.variable_name(*variable));
            }
        }
        _ => {}
    });
}

fn name_result(value: &mut Expr, name: &Symbol) {
    deeper(|| match &mut value.kind {
        Kind::Lambda(lambda) => drop(lambda.name.get_or_insert_with(|| name.clone())),
        Kind::Let(_, body) | Kind::Letrec(_, body) => name_result(body, name),
        Kind::Sequence(steps) => steps.iter_mut().rev().take(1).for_each(|last| name_result(last, name)),
        Kind::If(_, consequent, alternative) => {
            name_result(consequent, name);
            name_result(alternative, name);
        }
        _ => {}
    });
}

/// Whether any module so far refers to a variable that its library declares `(language fact)`.
pub fn is_any_used(fact: &str, tables: &Tables) -> bool {
    tables.globals.iter().flat_map(|global| &global.attributes).any(|each| each.is_language_fact(fact))
}

fn contains(datum: &Datum, wanted: &impl Fn(&DatumKind) -> bool) -> bool {
    let any = |items: &[Datum]| items.iter().any(|item| deeper(|| contains(item, wanted)));
    wanted(&datum.kind)
        || match &datum.kind {
            DatumKind::List(items, tail) => {
                any(items) || tail.as_deref().is_some_and(|it| any(std::slice::from_ref(it)))
            }
            DatumKind::Vector(items) => any(items),
            DatumKind::Labelled(_, inner) => any(std::slice::from_ref(inner)),
            _ => false,
        }
}

fn is_prefix(kind: &DatumKind) -> bool {
    matches!(kind, DatumKind::Symbol(name) if LITERAL_PREFIXES.contains(&name.as_str()))
}

/// Builds the literals that the reader has no datum for, and makes literals immutable where that can show.
pub fn prepare_literals(forms: &mut Vec<Expr>, context: &mut SyntaxContext) -> Result<()> {
    let (mut literals, mut primitives, mut stray) = (Vec::new(), FxHashSet::default(), None);
    for form in forms.iter() {
        form.walk(&mut |expr| match &expr.kind {
            Kind::Constant(Constant::Literal(literal)) => literals.push((literal.clone(), expr.span)),
            Kind::Constant(Constant::Symbol(name)) if LITERAL_PREFIXES.contains(&name.as_str()) => {
                stray = Some(SourceError::syntax(
                    expr.span,
                    not_supported_message(format!("unquote within {name}")),
                ));
            }
            Kind::Primitive(primitive) => drop(primitives.insert(*primitive)),
            _ => {}
        });
    }
    stray.map_or(Ok(()), Err)?;
    let tables = &*context.tables();
    let uses = |mutated| primitives.iter().any(|primitive| primitive.mutates() == Some(mutated));
    let asks = is_any_used("asks-if-immutable", tables);
    let (vectors, strings) = (asks || uses(Type::Vector), asks || uses(Type::String));
    let is_vector = |kind: &DatumKind| matches!(kind, DatumKind::Vector(_));
    let is_box = |kind: &DatumKind| matches!(kind, DatumKind::Symbol(name) if name.as_str() == "#&");
    let needs_work = |kind: &DatumKind| {
        is_prefix(kind) || (vectors && is_vector(kind)) || (strings && matches!(kind, DatumKind::String(_)))
    };
    literals.retain(|(literal, _)| contains(literal.datum(), &needs_work));
    let has = |wanted: &dyn Fn(&DatumKind) -> bool| {
        literals.iter().any(|(literal, _)| contains(literal.datum(), &wanted))
    };
    // Racket refuses to change an immutable object. A library has a checked version of each mutator, which
    // a module gets only if it may have such an object.
    let mut checked = vec![Type::String];
    if has(&is_vector) || is_any_used("freezes-vector", tables) {
        checked.push(Type::Vector);
    }
    if has(&is_box) || is_any_used("freezes-box", tables) {
        checked.push(Type::Box);
    }

    let (mut definitions, mut built, mut replacements) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (literal, span) in literals {
        if built.contains_key(&literal) {
            continue;
        }
        let info = GlobalInfo::new(Symbol::new("literal"), true);
        let global = context.tables().new_global(info);
        let operands = vec![Expr::constant(Constant::Literal(literal.clone()), span)];
        let value =
            Expr::call(context.built_in_value(SUPPORT, "build-literal", Span::NOWHERE)?, operands, span);
        definitions.push(Expr::new(Kind::Define(global, Box::new(value)), Span::NOWHERE));
        built.insert(literal, global);
    }
    let is_checked = |primitive: &Primitive| primitive.mutates().is_some_and(|it| checked.contains(&it));
    for primitive in Primitive::ALL.iter().copied().filter(|it| is_checked(it) && primitives.contains(it)) {
        let library = ["boxwood", "racket", "immutability"];
        replacements.push((primitive, context.built_in_value(&library, primitive.name(), Span::NOWHERE)?));
    }
    for form in forms.iter_mut() {
        form.walk_mut(&mut |expr| {
            let replacement = match &expr.kind {
                Kind::Constant(Constant::Literal(literal)) => built.get(literal).copied().map(Kind::Global),
                Kind::Primitive(used) => {
                    replacements.iter().find(|(it, _)| it == used).map(|(_, by)| by.kind.clone())
                }
                _ => None,
            };
            if let Some(replacement) = replacement {
                expr.kind = replacement;
            }
        });
    }
    forms.splice(..0, definitions);
    Ok(())
}

/// Ends each continuation with its module-level form, in a program that can capture one.
pub fn delimit_continuations(forms: &mut [Expr], context: &mut SyntaxContext) -> Result<()> {
    if !is_any_used("needs-prompt", context.tables()) {
        return Ok(());
    }
    let mut assigned = FxHashSet::default();
    for form in forms.iter() {
        form.walk(&mut |expr| {
            if let Kind::SetGlobal(global, _) = expr.kind {
                assigned.insert(global);
            }
        });
    }
    let procedure = |parameters, body| {
        Expr::lambda(None, vec![Clause { parameters, has_rest: false, body }], Span::NOWHERE)
    };
    for form in forms {
        let span = form.span;
        let (code, redefine) = match &mut form.kind {
            Kind::Define(_, value) if value.is_leaf() || value.as_lambda().is_some() => continue,
            Kind::Define(global, value) if assigned.contains(global) => {
                let again = context.tables().new_variable(Symbol::new("value"));
                let assignment = Kind::SetGlobal(*global, Box::new(Expr::local(again, span)));
                (&mut **value, procedure(vec![again], Expr::new(assignment, span)))
            }
            Kind::Define(global, value) => (
                &mut **value,
                Expr::constant(Constant::Symbol(context.tables().global(*global).name.clone()), span),
            ),
            _ => (form, Expr::constant(Constant::Boolean(false), span)),
        };
        let operands = vec![procedure(Vec::new(), code.take()), redefine];
        *code = Expr::call(
            context.built_in_value(SUPPORT, "call-with-prompt", Span::NOWHERE)?,
            operands,
            Span::NOWHERE,
        );
    }
    Ok(())
}
