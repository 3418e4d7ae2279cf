//! `struct`, `define-struct` and `struct-copy`.
//!
//! A struct is a record, with its parent's fields first. Its name is a keyword that stands for the
//! constructor and tells patterns and subtypes what they need. Each procedure is a plain `lambda`, so
//! that the optimiser can inline it.

use std::any::Any;
use std::rc::Rc;

use boxwood_frontend::datum::Symbol;
use boxwood_frontend::expand::{Binding, Identifier, Syntax, SyntaxContext, Transformer};
use boxwood_frontend::source::Span;

use super::Result;
use super::forms::check_first_definition;
use super::template::{
    Builder, bad_syntax, duplicate, is_name, items, keyword, not_supported, operands, refuse,
};

const EXCEPTIONS: &[&str] = &[
    "exn",
    "exn:fail",
    "exn:fail:contract",
    "exn:fail:contract:arity",
    "exn:fail:contract:divide-by-zero",
    "exn:fail:unsupported",
    "exn:fail:user",
];

/// A variable that no program can assign, which the unchecked access to fields relies on.
#[derive(Clone)]
enum Hidden {
    Defined(Identifier),
    BuiltIn(String),
}

pub struct Struct {
    pub name: String,
    descriptor: Hidden,
    constructor: Hidden,
    /// With those of the parents.
    pub fields: Vec<Symbol>,
    inherited: usize,
    /// Each guard with the number of fields that it takes, the oldest ancestor's first.
    guards: Vec<(Hidden, usize)>,
    /// What its definition binds, besides its name.
    pub procedures: Vec<Syntax>,
}

#[derive(Default)]
struct Options {
    mutable: bool,
    style: Option<&'static str>,
    guard: Option<Syntax>,
    writer: Option<Syntax>,
    constructor: Option<Syntax>,
}

impl Hidden {
    fn of(name: &Syntax, build: &Builder) -> Hidden {
        Hidden::Defined(build.context.close(name.as_identifier().expect("it was made as an identifier")))
    }

    fn syntax(&self, build: &mut Builder) -> Result<Syntax> {
        match self {
            Hidden::Defined(identifier) => Ok(Syntax::identifier(identifier.clone(), build.span)),
            Hidden::BuiltIn(name) => build.fresh(name),
        }
    }
}

impl Struct {
    pub fn exceptions() -> impl Iterator<Item = Struct> {
        EXCEPTIONS.iter().map(|&name| Struct {
            name: name.into(),
            descriptor: Hidden::BuiltIn(format!("struct:{name}")),
            constructor: Hidden::BuiltIn(format!("make-{name}")),
            fields: vec![Symbol::new("message"), Symbol::new("continuation-marks")],
            inherited: if name == "exn" { 0 } else { 2 },
            guards: Vec::new(),
            procedures: Vec::new(),
        })
    }

    pub fn named(name: &Syntax, context: &SyntaxContext) -> Option<Rc<Struct>> {
        let Binding::Transformer(transformer) = context.binding_of(name)? else { return None };
        (transformer as Rc<dyn Any>).downcast().ok()
    }

    pub fn constructor(&self, build: &mut Builder) -> Result<Syntax> {
        self.constructor.syntax(build)
    }

    /// An expression that tells whether the variable `value` holds an instance.
    pub fn test(&self, value: &Syntax, build: &mut Builder) -> Result<Syntax> {
        let descriptor = self.descriptor.syntax(build)?;
        let flag = build.number(crate::racket::structs::HAS_SUBTYPES);
        let test = "(if (%record? $0 $1) #t (and (%field $1 $2) (%instance? $0 $1)))";
        build.fill(test, &[value, &descriptor, &flag])
    }

    /// Unchecked.
    pub fn field(value: &Syntax, index: usize, build: &mut Builder) -> Result<Syntax> {
        build.fill("(%field $0 $1)", &[value, &build.number(index + 1)])
    }
}

impl Transformer for Struct {
    fn transform(&self, form: &Syntax, context: &mut SyntaxContext) -> Result<Syntax> {
        let span = form.head().unwrap_or(form).span;
        let constructor = self.constructor(&mut Builder { context, span })?;
        Ok(Syntax::list([vec![constructor], operands(form)?].concat(), form.span))
    }
}

pub fn structure(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    match &operands(form)?[..] {
        [name, parent, fields, options @ ..] if is_name(parent) => {
            define(form, name, Some(parent), fields, parse_options(form, options, build)?, build)
        }
        [name, fields, options @ ..] => {
            define(form, name, None, fields, parse_options(form, options, build)?, build)
        }
        _ => refuse(form, form, "bad syntax; missing fields"),
    }
}

pub fn define_struct(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [head, fields, options @ ..] = &operands(form)?[..] else {
        return refuse(form, form, "bad syntax; missing fields");
    };
    let (name, parent) = match head.items().as_deref() {
        Some([name, parent]) => (name.clone(), Some(parent.clone())),
        _ => (head.clone(), None),
    };
    let mut options = parse_options(form, options, build)?;
    options.constructor.get_or_insert_with(|| build.written(&format!("make-{name}")));
    define(form, &name, parent.as_ref(), fields, options, build)
}

fn parse_options(form: &Syntax, mut written: &[Syntax], build: &mut Builder) -> Result<Options> {
    let mut options = Options::default();
    while let Some((option, rest)) = written.split_first() {
        let mut taken = 0;
        match (keyword(option), rest) {
            (None, _) => return refuse(form, option, "expected a struct-specification keyword"),
            (Some("#:mutable"), _) => options.mutable = true,
            (Some("#:transparent"), _) => options.style = Some("transparent"),
            (Some("#:prefab"), _) => options.style = Some("prefab"),
            (Some("#:authentic"), _) => {}
            (Some("#:inspector"), [value, ..]) if value.to_string() == "#f" => {
                (options.style, taken) = (Some("transparent"), 1);
            }
            (Some("#:guard"), [guard, ..]) => (options.guard, taken) = (Some(guard.clone()), 1),
            (Some("#:constructor-name" | "#:extra-constructor-name"), [name, ..]) if is_name(name) => {
                (options.constructor, taken) = (Some(name.clone()), 1);
            }
            (Some("#:property"), [property, writer, ..]) if property.name() == Some("prop:custom-write") => {
                (options.writer, taken) = (Some(writer.clone()), 2);
            }
            (Some("#:methods"), [interface, methods, ..]) if interface.name() == Some("gen:custom-write") => {
                let parts = [&build.list(items(form, methods)?), &build.written("write-proc")];
                (options.writer, taken) = (Some(build.fill("(let () $0... $1)", &parts)?), 2);
            }
            (Some("#:property" | "#:methods"), [what, ..]) => return not_supported(what, what),
            (Some(name), _) => return not_supported(option, name),
        }
        written = &rest[taken..];
    }
    Ok(options)
}

/// Each field's name, and whether it is mutable.
fn parse_fields(form: &Syntax, list: &Syntax, all_mutable: bool) -> Result<Vec<(Syntax, bool)>> {
    let parse = |field: &Syntax| match field.items().as_deref() {
        None if is_name(field) => Ok((field.clone(), all_mutable)),
        Some([name, options @ ..]) if is_name(name) => {
            match options.iter().find(|option| keyword(option) != Some("#:mutable")) {
                Some(option) => not_supported(option, option),
                None => Ok((name.clone(), all_mutable || !options.is_empty())),
            }
        }
        _ => refuse(form, field, "bad syntax; expected a field identifier"),
    };
    let fields = items(form, list)?.iter().map(parse).collect::<Result<Vec<_>>>()?;
    match duplicate(fields.iter().map(|(name, _)| name)) {
        Some(name) => refuse(form, name, "duplicate field identifier"),
        None => Ok(fields),
    }
}

fn define(
    form: &Syntax,
    name: &Syntax,
    parent: Option<&Syntax>,
    fields: &Syntax,
    mut options: Options,
    build: &mut Builder,
) -> Result<Syntax> {
    let Some(text) = name.name().filter(|_| is_name(name)) else { return bad_syntax(form) };
    let find = |parent| match Struct::named(parent, build.context) {
        Some(found) => Ok(found),
        None => refuse(form, parent, "parent struct type not defined"),
    };
    let parent = parent.map(find).transpose()?;
    let own = parse_fields(form, fields, options.mutable)?;
    let (descriptor, constructor) = (build.fresh(&format!("struct:{text}"))?, build.fresh(text)?);
    let inherited = parent.as_ref().map_or(Vec::new(), |parent| parent.fields.clone());
    let own_names = own.iter().filter_map(|(name, _)| name.name().map(Symbol::new));
    let mut info = Struct {
        name: text.into(),
        descriptor: Hidden::of(&descriptor, build),
        constructor: Hidden::of(&constructor, build),
        inherited: inherited.len(),
        fields: inherited.into_iter().chain(own_names).collect(),
        guards: parent.as_ref().map_or(Vec::new(), |parent| parent.guards.clone()),
        procedures: Vec::new(),
    };

    // A definition that runs the program's code can be given any value by a continuation, so the
    // descriptor's must run none.
    let mut definitions = Vec::new();
    if let Some(writer) = &mut options.writer {
        let held = build.fresh("write-proc")?;
        definitions.push((held.clone(), std::mem::replace(writer, held)));
    }
    definitions.push((descriptor.clone(), make_type(&info, parent.as_deref(), &own, &options, build)?));
    if let Some(guard) = &options.guard {
        let held = build.fresh("guard")?;
        info.guards.push((Hidden::of(&held, build), info.fields.len()));
        definitions.push((held, guard.clone()));
    }
    definitions.push((constructor.clone(), make_constructor(&info, build)?));
    let mut visible = vec![(build.written(&format!("struct:{text}")), descriptor.clone())];
    visible.extend(
        options.constructor.filter(|other| other.name() != Some(text)).map(|other| (other, constructor)),
    );
    visible.extend(procedures(&info, &descriptor, &own, build)?);
    info.procedures = visible.iter().map(|(name, _)| name.clone()).collect();

    info.procedures.iter().chain([name]).try_for_each(|name| check_first_definition(name, build))?;
    build.context.define_keyword(name, Rc::new(info))?;
    let definitions = definitions.iter().chain(&visible);
    let definitions = definitions.map(|(name, value)| build.fill("(define $0 $1)", &[name, value]));
    let definitions = definitions.collect::<Result<Vec<_>>>()?;
    build.fill("(begin $0...)", &[&build.list(definitions)])
}

fn make_type(
    info: &Struct,
    parent: Option<&Struct>,
    own: &[(Syntax, bool)],
    options: &Options,
    build: &mut Builder,
) -> Result<Syntax> {
    let no = build.boolean(false);
    let parent = parent.map_or(Ok(no.clone()), |parent| parent.descriptor.syntax(build))?;
    // A name such as `|#&|` would make another literal of the rest of the quoted list.
    let names = info.fields.iter().map(|field| field.as_str().trim_start_matches('#'));
    let fields = Vec::from_iter(names.map(|name| build.written(name)));
    let mutable =
        Vec::from_iter((0..own.len()).filter(|&index| own[index].1).map(|index| build.number(index)));
    let (name, style) = (build.written(&info.name), build.written(options.style.unwrap_or("opaque")));
    let writer = options.writer.as_ref().unwrap_or(&no);
    let parts = [&name, &build.list(fields), &parent, &style, writer, &build.list(mutable)];
    build.fill("(make-struct-type '$0 '$1 $2 '$3 $4 '$5)", &parts)
}

fn make_constructor(info: &Struct, build: &mut Builder) -> Result<Syntax> {
    let values = info.fields.iter().map(|field| build.fresh(field.as_str())).collect::<Result<Vec<_>>>()?;
    let (descriptor, name) = (info.descriptor.syntax(build)?, build.written(&info.name));
    let mut body = build.fill("(%record $0 $1...)", &[&descriptor, &build.list(&values[..])])?;
    for (guard, count) in &info.guards {
        let parts = [&build.list(&values[..*count]), &guard.syntax(build)?, &name, &body];
        body = build.fill("(let-values (($0 ($1 $0... '$2))) $3)", &parts)?;
    }
    build.fill("(lambda $0 $1)", &[&build.list(values), &body])
}

/// The predicate, the accessors and the mutators.
fn procedures(
    info: &Struct,
    descriptor: &Syntax,
    own: &[(Syntax, bool)],
    build: &mut Builder,
) -> Result<Vec<(Syntax, Syntax)>> {
    let (name, object) = (&info.name, build.fresh("object")?);
    let test = info.test(&object, build)?;
    let mut made =
        vec![(build.written(&format!("{name}?")), build.fill("(lambda ($0) $1)", &[&object, &test])?)];
    for (index, (field, is_mutable)) in (info.inherited + 1..).zip(own) {
        let accessor = (format!("{name}-{field}"), "(lambda ($0) $1 (%field $0 $2))");
        let mutator = (format!("set-{name}-{field}!"), "(lambda ($0 value) $1 (%set-field! $0 $2 value))");
        for (who, template) in [accessor].into_iter().chain(is_mutable.then_some(mutator)) {
            let who = build.written(&who);
            // With no place of its own, a wrong argument is reported at the call.
            let check = Builder { context: build.context, span: Span::NOWHERE }.fill(
                "(unless (%record? $0 $1) (%check-instance $0 $1 '$2))",
                &[&object, descriptor, &who],
            )?;
            made.push((who, build.fill(template, &[&object, &check, &build.number(index)])?));
        }
    }
    Ok(made)
}

pub fn struct_copy(form: &Syntax, build: &mut Builder) -> Result<Syntax> {
    let [name, original, changes @ ..] = &operands(form)?[..] else { return bad_syntax(form) };
    let Some(info) = Struct::named(name, build.context) else {
        return refuse(form, name, "identifier is not bound to a structure type");
    };
    let object = build.fresh("object")?;
    let kept = (0..info.fields.len()).map(|index| Struct::field(&object, index, build));
    let mut values = kept.collect::<Result<Vec<_>>>()?;
    let mut bindings = Vec::new();
    for change in changes {
        let parts = items(form, change)?;
        let (field, owner, value) = match &parts[..] {
            [field, value] => (field, Some(info.clone()), value),
            [field, option, parent, value] if keyword(option) == Some("#:parent") => {
                (field, Struct::named(parent, build.context), value)
            }
            _ => return refuse(form, change, "bad syntax"),
        };
        let owned = owner.filter(|owner| info.fields.starts_with(&owner.fields));
        let mut owned = owned.map_or(0..0, |owner| owner.inherited..owner.fields.len());
        let Some(index) = owned.find(|&index| field.name() == Some(info.fields[index].as_str())) else {
            return refuse(form, field, "field name not associated with the given structure type");
        };
        values[index] = build.fresh(info.fields[index].as_str())?;
        bindings.push(build.list([values[index].clone(), value.clone()]));
    }
    let (descriptor, constructor) = (info.descriptor.syntax(build)?, info.constructor(build)?);
    build.fill(
        "(let (($0 $1)) (%check-instance $0 $2 'struct-copy) (let $3 ($4 $5...)))",
        &[&object, original, &descriptor, &build.list(bindings), &constructor, &build.list(values)],
    )
}
