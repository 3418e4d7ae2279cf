//! Constructor style: a value is shown as an expression that would make it.
//!
//! Objects are numbered in the order in which a walk meets them. Each that it meets twice is named
//! after its number, and bound by a `shared` around the whole.

use std::collections::hash_map::Entry;
use std::fmt::{self, Write};

use boxwood_frontend::number::{BigInt, Number, Ratio, Real};
use boxwood_runtime::extension::{self, Closure, Context, Kind, Result, Value, poll_now_and_then, to_number};
use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use crate::racket::atoms::{write_atom, write_real};
use crate::racket::hashes::Hash;
use crate::racket::printer::for_message_by;
use crate::racket::structs::{StructType, name_of};

pub(super) static PRINTER: extension::Printer =
    extension::Printer { print: up_to, booleans: ["#false", "#true"] };

/// `(%student-text value)`
pub(super) fn text(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    context.heap.string(&up_to(context, arguments[0], usize::MAX)?)
}

/// `(%student-shown value)`: its text, cut short for a message.
pub(super) fn shown(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    context.heap.string(&for_message_by(context, &PRINTER, arguments[0]))
}

/// Stops once the text has `limit` bytes.
pub fn up_to(context: &Context, root: Value, limit: usize) -> Result<String> {
    let names = shared_objects(context, root)?;
    let mut printer = Printer { context, names: &names, tasks: vec![Task::Value(root)], text: String::new() };
    if !names.is_empty() {
        let mut bindings = Vec::from_iter(names.iter());
        // Racket orders the names as text.
        bindings.sort_by_cached_key(|&(_, number)| number.to_string());
        printer.text.push_str("(shared (");
        printer.tasks = vec![Task::Text(")"), Task::Value(root), Task::Text(") ")];
        for (index, (&value, _)) in bindings.into_iter().enumerate().rev() {
            let open = Task::Text(if index == 0 { "(" } else { " (" });
            printer.tasks.extend([
                Task::Text(")"),
                Task::Contents(value),
                Task::Text(" "),
                Task::Value(value),
                open,
            ]);
        }
    }
    for step in 0.. {
        let Some(task) = printer.tasks.pop().filter(|_| printer.text.len() < limit) else { break };
        printer.perform(task).expect("a string takes any text");
        poll_now_and_then(context, step)?;
        context.heap.reserve(printer.text.len(), 1)?;
    }
    Ok(printer.text)
}

/// The values inside `value`, in the order of printing. Nothing, if its identity does not matter.
fn parts(value: Value) -> Option<Vec<Value>> {
    let fields = |kind| value.as_object(kind).map(|object| Vec::from_iter(object.iter()));
    if let Some(pair) = value.as_pair() {
        Some(vec![pair.car(), pair.cdr()])
    } else if let Some(hash) = Hash::from_value(value) {
        Some(hash.entries().iter().flat_map(|entry| [entry.key, entry.value]).collect())
    } else if StructType::of(value).is_some() {
        Some(fields(Kind::Record)?.split_off(1))
    } else if let Some(items) = fields(Kind::Vector).or_else(|| fields(Kind::Box)) {
        Some(items).filter(|items| !items.is_empty())
    } else {
        let is_text = value.as_string().is_some_and(|string| !string.chars().is_empty());
        let is_promise = record_name(value).is_some_and(|name| name == "%promise");
        (is_text || is_promise || value.as_closure().is_some()).then(Vec::new)
    }
}

fn record_name(value: Value) -> Option<String> {
    Some(name_of(value.record_type()?.get(0)))
}

/// The number of each object that `root` reaches in more than one way.
fn shared_objects(context: &Context, root: Value) -> Result<FxHashMap<Value, usize>> {
    let (mut numbers, mut shared, mut pending) = (FxHashMap::default(), FxHashMap::default(), vec![root]);
    for step in 0.. {
        let (Some(value), next) = (pending.pop(), numbers.len()) else { break };
        match numbers.entry(value) {
            Entry::Occupied(number) => drop(shared.insert(value, *number.get())),
            Entry::Vacant(number) => {
                if let Some(parts) = parts(value) {
                    number.insert(next);
                    pending.extend(parts.into_iter().rev());
                }
            }
        }
        poll_now_and_then(context, step)?;
    }
    Ok(shared)
}

enum Task {
    Text(&'static str),
    Value(Value),
    /// A value, even if it has a name.
    Contents(Value),
}

struct Printer<'a> {
    context: &'a Context,
    names: &'a FxHashMap<Value, usize>,
    /// What is left to do, the next task last.
    tasks: Vec<Task>,
    text: String,
}

impl Printer<'_> {
    fn perform(&mut self, task: Task) -> fmt::Result {
        match task {
            Task::Text(text) => self.text.write_str(text),
            Task::Value(value) if let Some(number) = self.names.get(&value) => {
                write!(self.text, "-{number}-")
            }
            Task::Value(value) | Task::Contents(value) => self.contents(value),
        }
    }

    fn contents(&mut self, value: Value) -> fmt::Result {
        if value.as_pair().is_some() {
            self.list(value);
        } else if let Some(hash) = Hash::from_value(value) {
            self.hash(hash)?;
        } else if let Some(structure) = StructType::of(value) {
            self.call(&format!("make-{}", structure.name()), parts(value).unwrap_or_default());
        } else if value.is(Kind::Vector) || value.is(Kind::Box) {
            self.call(if value.is(Kind::Box) { "box" } else { "vector" }, parts(value).unwrap_or_default());
        } else if let Some(boolean) = value.as_boolean() {
            self.text.push_str(PRINTER.booleans[usize::from(boolean)]);
        } else if let Some(number) = to_number(value) {
            write_number(&mut self.text, &number)?;
        } else if let Some(closure) = value.as_closure() {
            self.function(closure)?;
        } else if value == Value::UNSPECIFIED || record_name(value).is_some_and(|name| name == "set!-result")
        {
            self.text.push_str("(void)");
        } else if record_name(value).is_some_and(|name| name == "%promise") {
            self.text.push_str("(delay ...)");
        } else {
            self.text.extend((value == Value::NIL || value.is(Kind::Symbol)).then_some('\''));
            write_atom(&mut self.text, self.context, value, false)?;
        }
        Ok(())
    }

    fn call(&mut self, operator: &str, operands: Vec<Value>) {
        self.text.extend(["(", operator]);
        self.tasks.push(Task::Text(")"));
        self.tasks.extend(operands.into_iter().rev().flat_map(|value| [Task::Value(value), Task::Text(" ")]));
    }

    fn list(&mut self, list: Value) {
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some(pair) = rest.as_pair().filter(|_| items.is_empty() || !self.names.contains_key(&rest))
        {
            items.push(pair.car());
            rest = pair.cdr();
        }
        if rest == Value::NIL {
            return self.call("list", items);
        }
        self.tasks.extend(items.iter().map(|_| Task::Text(")")).chain([Task::Value(rest)]));
        let links =
            items.into_iter().rev().map(|item| [Task::Text(" "), Task::Value(item), Task::Text("(cons ")]);
        self.tasks.extend(links.flatten());
    }

    fn hash(&mut self, hash: Hash) -> fmt::Result {
        let entries = hash.entries();
        write!(self.text, "(make-{}{}", if hash.is_mutable() { "" } else { "immutable-" }, hash.kind())?;
        self.text.push_str(if entries.is_empty() { "" } else { " (list" });
        self.tasks.push(Task::Text(if entries.is_empty() { ")" } else { "))" }));
        for entry in entries.into_iter().rev() {
            let (key, value) = (Task::Value(entry.key), Task::Value(entry.value));
            self.tasks.extend([Task::Text(")"), value, Task::Text(" "), key, Task::Text(" (cons ")]);
        }
        Ok(())
    }

    /// One of the language's own shows its name, and any other its number of arguments.
    fn function(&mut self, closure: Closure) -> fmt::Result {
        let template = closure.template();
        if let Some(name) =
            template.name().filter(|_| !self.context.compiler.tables.sources.is_users(template.span))
        {
            return self.text.write_str(name);
        }
        let required = Vec::from_iter((1..=template.required()).map(|number| format!("a{number}"))).join(" ");
        match template.body.has_rest {
            false => write!(self.text, "(lambda ({required}) ...)"),
            true if required.is_empty() => self.text.write_str("(lambda args ...)"),
            true => write!(self.text, "(lambda ({required} . args) ...)"),
        }
    }
}

/// An inexact number is marked `#i`, since a plain decimal is exact.
fn write_number(out: &mut String, number: &Number) -> fmt::Result {
    let (real, imaginary) = match number {
        Number::Real(real) => (real, None),
        Number::Complex(parts) => (&parts.0, Some(&parts.1)),
    };
    let write_part = |out: &mut String, part: &Real| match part {
        Real::Ratio(ratio) if let Some(text) = decimal(ratio) => out.write_str(&text),
        _ => write_real(out, part),
    };
    out.push_str(if real.is_exact() { "" } else { "#i" });
    write_part(out, real)?;
    let Some(imaginary) = imaginary else { return Ok(()) };
    let mut text = String::new();
    write_part(&mut text, imaginary)?;
    write!(out, "{}{text}i", if text.starts_with(['+', '-']) { "" } else { "+" })
}

/// The decimal expansion of a fraction, if that ends.
fn decimal(ratio: &Ratio) -> Option<String> {
    // Neither 2 nor 5 can divide the denominator more often than it has bits.
    let (denominator, places) = (ratio.denominator(), ratio.denominator().bit_len());
    let scale = UBig::from(10_u8).pow(places);
    (&scale % denominator).is_zero().then(|| {
        let digits = (ratio.numerator().unsigned_abs() * (scale / denominator)).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if *ratio.numerator() < BigInt::ZERO { "-" } else { "" };
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
    })
}
