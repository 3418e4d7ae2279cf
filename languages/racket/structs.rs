//! Racket's struct types: record types with more fields. Their layout is known only here, so the libraries
//! make them and look into them through primitives.

use std::iter::successors;

use boxwood_runtime::extension::arguments::symbol;
use boxwood_runtime::extension::{Context, Fault, Kind, Object, Result, Value, parent_type};

// The runtime knows the first three fields, which any record type may have.
const NAME: usize = 0;
const FIELD_NAMES: usize = 1;
const STYLE: usize = 3;
/// Lets most failing tests of an instance's type stay inline.
pub(super) const HAS_SUBTYPES: usize = 4;
const WRITER: usize = 5;
const MUTABLE_FIELDS: usize = 6;
/// What the library behind a style has to tell the builtins. Other types end before it.
const DETAILS: usize = 7;

#[derive(Clone, Copy)]
pub struct StructType(Object);

/// How instances are printed and compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Opaque,
    Transparent,
    Prefab,
    Hash,
    Set,
    Regexp,
}

impl From<StructType> for Value {
    fn from(struct_type: StructType) -> Value {
        struct_type.0.into()
    }
}

impl StructType {
    pub fn from_value(value: Value) -> Option<StructType> {
        value.as_object(Kind::RecordType).filter(|fields| fields.len() > MUTABLE_FIELDS).map(StructType)
    }

    pub fn of(instance: Value) -> Option<StructType> {
        StructType::from_value(instance.as_object(Kind::Record)?.get(0))
    }

    pub fn name(self) -> String {
        name_of(self.0.get(NAME))
    }

    /// With those of its parents.
    pub fn field_count(self) -> usize {
        items(self.0.get(FIELD_NAMES)).count()
    }

    pub fn inherited_count(self) -> usize {
        self.lineage().nth(1).map_or(0, StructType::field_count)
    }

    /// Itself, its parent, and so on.
    pub fn lineage(self) -> impl Iterator<Item = StructType> {
        successors(Some(self), |child| StructType::from_value(parent_type(child.0)?.into()))
    }

    pub fn style(self) -> Style {
        match self.0.get(STYLE).as_symbol().as_ref().map(|style| style.name()) {
            Some("transparent") => Style::Transparent,
            Some("prefab") => Style::Prefab,
            Some("hash") => Style::Hash,
            Some("set") => Style::Set,
            Some("regexp") => Style::Regexp,
            _ => Style::Opaque,
        }
    }

    /// The procedure that prints its instances, if the program has given one.
    pub fn writer(self) -> Option<Value> {
        self.lineage().map(|each| each.0.get(WRITER)).find(|&writer| writer != Value::FALSE)
    }

    pub(super) fn details(self) -> Option<Value> {
        (self.0.len() > DETAILS).then(|| self.0.get(DETAILS))
    }

    /// Among its own fields, counted from 0.
    pub fn mutable_fields(self) -> impl Iterator<Item = usize> {
        items(self.0.get(MUTABLE_FIELDS)).filter_map(Value::as_index)
    }
}

/// `(%make-struct-type name fields parent style writer mutable)`. The fields include the parent's, and
/// `mutable` lists positions among its own.
pub(super) fn make_type(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (before, after) = arguments.split_at(HAS_SUBTYPES);
    let made = context.heap.object(Kind::RecordType, &[before, &[Value::FALSE], after].concat());
    if let Some(parent) = StructType::from_value(made).and_then(|own| own.lineage().nth(1)) {
        parent.0.set(&context.heap, HAS_SUBTYPES, Value::TRUE);
    }
    Ok(made)
}

/// `(%make-library-type name fields style details)`: a type with no parent, such as that of hash tables.
pub(super) fn make_library_type(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let &[name, fields, style, details] = arguments else { unreachable!("the count has been checked") };
    make_type(context, &[name, fields, Value::FALSE, style, Value::FALSE, Value::NIL, details])
}

/// `(%struct-type-part type part)`: its `name`, `fields`, `parent` or `style`.
pub(super) fn type_part(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    let own = StructType::from_value(arguments[0])
        .ok_or_else(|| Fault::wrong_type("struct-type?", arguments[0]))?;
    Ok(match symbol(arguments[1])?.name() {
        "name" => own.0.get(NAME),
        "fields" => own.0.get(FIELD_NAMES),
        "parent" => own.lineage().nth(1).map_or(Value::FALSE, Value::from),
        "style" => own.0.get(STYLE),
        _ => return Err(Fault::wrong_type("a part of a struct type", arguments[1])),
    })
}

/// `(%struct-type object)`: the type of a struct, or `#f`.
pub(super) fn type_of(_: &mut Context, arguments: &[Value]) -> Result<Value> {
    Ok(StructType::of(arguments[0]).map_or(Value::FALSE, Value::from))
}

/// Whether `equal?` compares the fields of `value`, its type among them.
pub fn is_compared_by_fields(value: Value) -> bool {
    let is_open = |each: StructType| matches!(each.style(), Style::Transparent | Style::Prefab | Style::Set);
    StructType::of(value).is_some_and(|own| own.lineage().all(is_open))
}

/// The field called `name` of a record of any type.
pub fn field(record: Value, name: &str) -> Option<Value> {
    let mut names = items(record.record_type()?.get(FIELD_NAMES));
    let index = names.position(|each| each.as_symbol().is_some_and(|each| each.name() == name))?;
    Some(record.as_object(Kind::Record)?.get(index + 1))
}

pub fn name_of(symbol: Value) -> String {
    symbol.as_symbol().map(|symbol| symbol.name().into()).unwrap_or_default()
}

/// The items of a list that is known to end.
pub fn items(list: Value) -> impl Iterator<Item = Value> {
    successors(list.as_pair(), |pair| pair.cdr().as_pair()).map(|pair| pair.car())
}
