//! Racket's `display`, `write` and `print`, with stacks of their own.
//!
//! `print` shows a value as an expression: quoted, unless it holds something that has no literal form.
//! Once a value has a cycle, all that is shared in it gets a label.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use boxwood_runtime::extension::{self, Context, Kind, Result, Value, poll_now_and_then, to_number};
use rustc_hash::FxHashMap;

use super::atoms::{write_atom, write_symbol};
use super::hashes::Hash;
use super::structs::{StructType, Style, field};

/// The most characters of a value in an error message.
const ERROR_WIDTH: usize = 256;

const ABBREVIATIONS: [(&str, &str); 8] = [
    ("quote", "'"),
    ("quasiquote", "`"),
    ("unquote", ","),
    ("unquote-splicing", ",@"),
    ("syntax", "#'"),
    ("quasisyntax", "#`"),
    ("unsyntax", "#,"),
    ("unsyntax-splicing", "#,@"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Display,
    Write,
    Print,
    /// `print`, inside a quote.
    Quoted,
}

pub(crate) static PRINTER: extension::Printer = extension::Printer {
    print: |context, value, limit| {
        let mut printer = Printer::new(context, value, None)?;
        printer.run(value, Mode::Print, limit).map(|()| printer.text)
    },
    booleans: ["#f", "#t"],
};

/// Other languages use Racket's libraries, which then print as the program's language does.
fn in_use(context: &Context) -> &'static extension::Printer {
    context.program_language().and_then(|language| language.printer()).unwrap_or(&PRINTER)
}

/// `(%racket-text value mode)`: the text of `display` (0), `write` (1), `print` (2) or an error message (3).
///
/// If structs in the value print themselves, the result is a list of the
/// strings around them, and for each a list of its procedure, itself and the mode to pass.
pub fn text(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let (value, heap) = (arguments[0], &context.heap);
    let mode = match arguments[1].as_index() {
        Some(0) => Mode::Display,
        Some(1) => Mode::Write,
        Some(2) if !std::ptr::eq(in_use(context), &PRINTER) => {
            return heap.string(&(in_use(context).print)(context, value, usize::MAX)?);
        }
        Some(2) => Mode::Print,
        _ => return heap.string(&for_message(context, value)),
    };
    let mut printer = Printer::new(context, value, Some(Vec::new()))?;
    printer.booleans = in_use(context).booleans;
    printer.run(value, mode, usize::MAX)?;
    let (last, mut pieces) = (heap.string(&printer.text)?, printer.pieces.unwrap_or_default());
    pieces.push(last);
    Ok(if pieces.len() == 1 { last } else { heap.list(&pieces) })
}

/// As `print` shows it, cut short.
pub fn for_message(context: &Context, value: Value) -> String {
    for_message_by(context, in_use(context), value)
}

/// As `printer` shows it, cut short.
pub(crate) fn for_message_by(context: &Context, printer: &extension::Printer, value: Value) -> String {
    let limit = (ERROR_WIDTH + 1) * char::MAX.len_utf8();
    match (printer.print)(context, value, limit) {
        Ok(text) if text.chars().nth(ERROR_WIDTH).is_none() => text,
        text => text.unwrap_or_default().chars().take(ERROR_WIDTH - 3).chain("...".chars()).collect(),
    }
}

/// What a value shows of the values inside it.
enum Shape {
    Pair,
    MutablePair,
    Vector,
    Box,
    Hash(Hash),
    Set(Hash),
    Struct(StructType),
}

impl Shape {
    fn of(value: Value) -> Option<Shape> {
        if value.is_either_pair() {
            return Some(if value.as_pair().is_some() { Shape::Pair } else { Shape::MutablePair });
        }
        match value.kind()? {
            Kind::Vector => Some(Shape::Vector),
            Kind::Box => Some(Shape::Box),
            _ => match StructType::of(value)
                .filter(|own| own.writer().is_none())
                .map(|own| (own, own.style()))?
            {
                (_, Style::Hash) => Hash::from_value(value).map(Shape::Hash),
                (_, Style::Set) => Hash::from_value(field(value, "hash")?).map(Shape::Set),
                (_, Style::Regexp) => None,
                (own, _) => {
                    own.lineage().any(|each| each.style() != Style::Opaque).then_some(Shape::Struct(own))
                }
            },
        }
    }

    /// In the order of printing. Nothing stands for the fields of an opaque type.
    fn parts(&self, value: Value) -> Vec<Option<Value>> {
        let object = |kind| {
            value
                .as_object(kind)
                .into_iter()
                .flat_map(|object| (0..object.len()).map(move |at| object.get(at)))
        };
        let parts: Vec<Value> = match self {
            Shape::Pair | Shape::MutablePair => {
                value.as_either_pair().map_or(Vec::new(), |it| vec![it.car(), it.cdr()])
            }
            Shape::Vector => object(Kind::Vector).collect(),
            Shape::Box => object(Kind::Box).collect(),
            Shape::Set(hash) => hash.entries().iter().map(|entry| entry.key).collect(),
            Shape::Hash(hash) => {
                let mut entries = hash.entries();
                if entries.iter().all(|entry| rank(entry.key).is_some()) {
                    entries.sort_by_cached_key(|entry| rank(entry.key));
                }
                entries.iter().flat_map(|entry| [entry.key, entry.value]).collect()
            }
            Shape::Struct(own) => {
                let (fields, mut parts) = (Vec::from_iter(object(Kind::Record).skip(1)), Vec::new());
                for each in Vec::from_iter(own.lineage()).into_iter().rev() {
                    match each.style() {
                        Style::Opaque if parts.last() == Some(&None) => {}
                        Style::Opaque => parts.push(None),
                        _ => parts.extend(
                            fields[each.inherited_count()..each.field_count()].iter().copied().map(Some),
                        ),
                    }
                }
                return parts;
            }
        };
        parts.into_iter().map(Some).collect()
    }

    fn has_literal(&self) -> bool {
        match self {
            Shape::MutablePair | Shape::Set(_) => false,
            Shape::Struct(own) => own.style() == Style::Prefab,
            _ => true,
        }
    }
}

/// The place of a key in a printed hash table, if its type has an order.
fn rank(key: Value) -> Option<(u8, i64, String)> {
    if let Some(character) = key.as_char() {
        Some((1, character as i64, String::new()))
    } else if let Some(boolean) = key.as_boolean() {
        Some((0, boolean.into(), String::new()))
    } else if let Some(symbol) = key.as_symbol() {
        Some((3, 0, symbol.name().into()))
    } else if let Some(string) = key.as_string() {
        Some((4, 0, string.to_text()))
    } else {
        let boxwood_frontend::number::Number::Real(real) = to_number(key)? else { return None };
        // The bits of a float order it as a sign and a magnitude would.
        let bits = real.to_float().to_bits() as i64;
        Some((2, if bits < 0 { bits ^ i64::MAX } else { bits }, String::new()))
    }
}

#[derive(Default)]
struct Node {
    is_on_path: bool,
    /// Numbered in the order in which objects were met again.
    label: Option<usize>,
    is_printed: bool,
    needs_constructor: bool,
}

enum Task {
    Value(Value, Mode),
    Text(&'static str),
}

struct Printer<'a> {
    context: &'a Context,
    nodes: FxHashMap<Value, Node>,
    has_cycle: bool,
    booleans: [&'static str; 2],
    /// What is left to do, the next task last.
    tasks: Vec<Task>,
    text: String,
    /// What comes before `text`, if structs may print themselves.
    pieces: Option<Vec<Value>>,
}

impl<'a> Printer<'a> {
    fn new(context: &'a Context, root: Value, pieces: Option<Vec<Value>>) -> Result<Self> {
        let (nodes, tasks, text) = Default::default();
        let mut printer =
            Printer { context, nodes, has_cycle: false, booleans: PRINTER.booleans, tasks, text, pieces };
        printer.survey(root)?;
        Ok(printer)
    }

    /// Finds the cycles, the sharing, and what cannot be quoted.
    fn survey(&mut self, root: Value) -> Result<()> {
        enum Step {
            Enter(Value, Value),
            Leave(Value),
        }
        let (mut steps, mut labels) = (vec![Step::Enter(root, root)], 0);
        let (mut holders, mut unquotable) = (Vec::new(), Vec::new());
        while let Some(step) = steps.pop() {
            let (value, holder) = match step {
                Step::Enter(value, holder) => (value, holder),
                Step::Leave(value) => {
                    self.nodes.entry(value).or_default().is_on_path = false;
                    continue;
                }
            };
            let Some(shape) = Shape::of(value) else { continue };
            poll_now_and_then(self.context, holders.len())?;
            holders.push((value.bits(), holder));
            match self.nodes.entry(value) {
                Entry::Occupied(mut node) => {
                    self.has_cycle |= node.get().is_on_path;
                    labels += usize::from(*node.get_mut().label.get_or_insert(labels) == labels);
                }
                Entry::Vacant(node) => {
                    node.insert(Node { is_on_path: true, ..Node::default() });
                    unquotable.extend((!shape.has_literal()).then_some(value));
                    steps.push(Step::Leave(value));
                    steps.extend(
                        shape.parts(value).into_iter().rev().flatten().map(|part| Step::Enter(part, value)),
                    );
                }
            }
        }
        if !unquotable.is_empty() {
            holders.sort_unstable_by_key(|&(part, _)| part);
        }
        while let Some(value) = unquotable.pop() {
            if !std::mem::replace(&mut self.nodes.entry(value).or_default().needs_constructor, true) {
                let own = holders[holders.partition_point(|&(part, _)| part < value.bits())..].iter();
                unquotable
                    .extend(own.take_while(|&&(part, _)| part == value.bits()).map(|&(_, holder)| holder));
            }
        }
        Ok(())
    }

    /// Stops once the text has `limit` bytes.
    fn run(&mut self, root: Value, mode: Mode, limit: usize) -> Result<()> {
        self.tasks.push(Task::Value(root, mode));
        for step in 0.. {
            match self.tasks.pop().filter(|_| self.text.len() < limit) {
                None => break,
                Some(Task::Text(text)) => self.text.push_str(text),
                Some(Task::Value(value, mode)) => self.begin(value, mode)?,
            }
            poll_now_and_then(self.context, step)?;
            self.context.heap.reserve(self.text.len(), 1)?;
        }
        Ok(())
    }

    fn label(&self, value: Value) -> Option<usize> {
        self.nodes.get(&value).filter(|_| self.has_cycle)?.label
    }

    fn begin(&mut self, value: Value, mut mode: Mode) -> Result<()> {
        let Some(shape) = Shape::of(value) else { return self.atom(value, mode) };
        let label = self.label(value);
        let node = self.nodes.entry(value).or_default();
        if let Some(label) = label {
            let _ = write!(self.text, "#{label}{}", if node.is_printed { '#' } else { '=' });
            if std::mem::replace(&mut node.is_printed, true) {
                return Ok(());
            }
        }
        if mode == Mode::Print && !node.needs_constructor {
            self.text.push('\'');
            mode = Mode::Quoted;
        }
        let parts = shape.parts(value);
        match (shape, mode == Mode::Print) {
            (Shape::MutablePair, true) => self.sequence("(mcons ", parts, mode, ")"),
            (Shape::Pair | Shape::MutablePair, _) => self.list(value, mode),
            (Shape::Vector, true) => self.sequence("(vector ", parts, mode, ")"),
            (Shape::Vector, false) => self.sequence("#(", parts, mode, ")"),
            (Shape::Box, true) => self.sequence("(box ", parts, mode, ")"),
            (Shape::Box, false) => self.sequence("#&", parts, mode, ""),
            (Shape::Hash(hash), true) => self.headed(&format!("({}", hash.kind()), parts, mode, ")"),
            (Shape::Hash(hash), false) => self.entries(hash, &parts, mode),
            (Shape::Set(hash), is_call) => {
                let name =
                    if hash.is_mutable() { "mutable-set" } else { "set" }.to_string() + &hash.kind()[4..];
                let (open, close) =
                    if is_call { (format!("({name}"), ")") } else { (format!("#<{name}:"), ">") };
                self.headed(&open, parts, mode, close);
            }
            (Shape::Struct(own), true) => self.headed(&format!("({}", own.name()), parts, mode, ")"),
            (Shape::Struct(own), false) if own.style() == Style::Prefab => {
                self.headed(&format!("#s({}", prefab_key(own)), parts, mode, ")");
            }
            (Shape::Struct(own), false) => self.headed(&format!("#(struct:{}", own.name()), parts, mode, ")"),
        }
        Ok(())
    }

    fn atom(&mut self, value: Value, mode: Mode) -> Result<()> {
        if let Some(pieces) = &mut self.pieces
            && let Some(writer) = StructType::of(value).and_then(StructType::writer)
        {
            let (heap, mode) = (
                &self.context.heap,
                [Value::FALSE, Value::TRUE, Value::ZERO, Value::index(1)][mode as usize],
            );
            pieces.extend([heap.string(&std::mem::take(&mut self.text))?, heap.list(&[writer, value, mode])]);
            return Ok(());
        }
        if let Some(boolean) = value.as_boolean() {
            self.text.push_str(self.booleans[usize::from(boolean)]);
            return Ok(());
        }
        if mode == Mode::Print && (value == Value::NIL || value.is(Kind::Symbol)) {
            self.text.push('\'');
        }
        write_atom(&mut self.text, self.context, value, mode == Mode::Display)
            .expect("a string takes any text");
        Ok(())
    }

    fn sequence(&mut self, open: &str, parts: Vec<Option<Value>>, mode: Mode, close: &'static str) {
        self.text.push_str(open);
        self.tasks.push(Task::Text(close));
        for (index, part) in parts.into_iter().enumerate().rev() {
            self.tasks.push(part.map_or(Task::Text("..."), |part| Task::Value(part, mode)));
            self.tasks.extend((index > 0).then_some(Task::Text(" ")));
        }
    }

    fn headed(&mut self, head: &str, parts: Vec<Option<Value>>, mode: Mode, close: &'static str) {
        self.text.push_str(head);
        self.sequence(if parts.is_empty() { "" } else { " " }, parts, mode, close);
    }

    fn entries(&mut self, hash: Hash, parts: &[Option<Value>], mode: Mode) {
        let _ = write!(self.text, "#{}(", hash.kind());
        self.tasks.push(Task::Text(")"));
        for (index, &part) in parts.iter().flatten().collect::<Vec<_>>().into_iter().enumerate().rev() {
            let [before, after] = match index {
                0 => ["(", " . "],
                _ if index % 2 == 0 => [" (", " . "],
                _ => ["", ")"],
            };
            self.tasks.extend([Task::Text(after), Task::Value(part, mode), Task::Text(before)]);
        }
    }

    /// The prefix and the datum, if `value` is such as `(quote datum)`.
    fn abbreviation(&self, value: Value, mode: Mode) -> Option<(&'static str, Value)> {
        let pair = value.as_pair().filter(|_| mode == Mode::Quoted)?;
        let (name, rest) = (pair.car().as_symbol()?, pair.cdr().as_pair()?);
        let &(_, prefix) = ABBREVIATIONS.iter().find(|&&(long, _)| long == name.name())?;
        (rest.cdr() == Value::NIL && self.label(pair.cdr()).is_none()).then_some((prefix, rest.car()))
    }

    fn list(&mut self, list: Value, mode: Mode) {
        if let Some((prefix, datum)) = self.abbreviation(list, mode) {
            return self.sequence(prefix, vec![Some(datum)], mode, "");
        }
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some(pair) = rest.as_either_pair().filter(|_| rest.tag() == list.tag())
            && (items.is_empty() || (self.label(rest).is_none() && self.abbreviation(rest, mode).is_none()))
        {
            items.push(Some(pair.car()));
            rest = pair.cdr();
        }
        let (open, close) = if list.as_pair().is_some() { ("(", ")") } else { ("{", "}") };
        match (mode, rest) {
            (Mode::Print, Value::NIL) => self.sequence("(list ", items, mode, close),
            (Mode::Print, _) => {
                items.push(Some(rest));
                self.sequence(if items.len() == 2 { "(cons " } else { "(list* " }, items, mode, close);
            }
            (_, Value::NIL) => self.sequence(open, items, mode, close),
            _ => {
                self.tasks.extend([Task::Text(close), Task::Value(rest, mode)]);
                self.sequence(open, items, mode, " . ");
            }
        }
    }
}

/// A name, or with parents or mutable fields a list such as `(circle #(0) shape 2)`.
fn prefab_key(own: StructType) -> String {
    let mut words = Vec::new();
    for (index, each) in own.lineage().enumerate() {
        let mut name = String::new();
        let _ = write_symbol(&mut name, &each.name());
        words.push(name);
        words.extend((index > 0).then(|| (each.field_count() - each.inherited_count()).to_string()));
        let mutable = Vec::from_iter(each.mutable_fields().map(|field| field.to_string()));
        words.extend((!mutable.is_empty()).then(|| format!("#({})", mutable.join(" "))));
    }
    if words.len() == 1 { words.concat() } else { format!("({})", words.join(" ")) }
}
