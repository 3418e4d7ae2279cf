//! A state as frames, closures and objects that point at each other. Their layout is left to the page.

mod garbage;

use boxwood_runtime::inspection::{Kind, Value, plain_name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Change;
use crate::program::grammar::Form;
use crate::reference::{List, Location};
use crate::terms::names::Place;
use crate::terms::read_back::{Focus, Reader};
use crate::terms::term::abridged;
use crate::terms::values::entries;
use garbage::Reachable;

const MOST_FIGURES: usize = 48;
const MOST_GARBAGE: usize = 12;
const MOST_VARIABLES: usize = 40;
const MOST_FIELDS: usize = 12;
/// How many of the innermost activations have their frames drawn.
const MOST_ACTIVATIONS: usize = 8;
/// For how many steps garbage stays in the picture.
const GARBAGE_STEPS: usize = 3;
const CODE_WIDTH: usize = 36;
const CODE_LINES: usize = 5;
const LONGEST_LABEL: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Global,
    Frame,
    Closure,
    Pair,
    Box,
    Location,
    /// A vector, a structure or a string.
    Object,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Figure {
    /// The same in every step.
    pub id: usize,
    pub shape: Shape,
    pub title: String,
    pub cells: Vec<Cell>,
    /// A frame's parent, or a closure's environment.
    pub parent: Option<usize>,
    /// The text of a closure.
    pub code: Vec<String>,
    pub is_new: bool,
    pub is_garbage: bool,
    /// Whether it is the frame that evaluation is in.
    pub is_current: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub label: String,
    /// What the fresh name of a variable adds to its own.
    pub suffix: String,
    pub content: Content,
    /// Whether it is a variable that assignment conversion puts in a box.
    pub is_boxed: bool,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Text(String),
    /// The id of a figure.
    Pointer(usize),
}

/// What a figure shows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Global,
    /// By its first variable.
    Frame(Location),
    Object(Value),
}

/// A figure that has not yet been compared with the step before.
#[derive(Clone)]
struct Draft {
    subject: Subject,
    /// For a frame, an environment that starts with it.
    environment: List,
    shape: Shape,
    title: String,
    cells: Vec<DraftCell>,
    parent: Option<Subject>,
    code: Vec<String>,
    is_garbage: bool,
}

#[derive(Clone)]
struct DraftCell {
    label: String,
    suffix: String,
    value: Value,
    /// Shown if there is no target, or no room to draw that.
    text: String,
    target: Option<Subject>,
    is_boxed: bool,
}

#[derive(Default)]
pub struct Sketch {
    drafts: Vec<Draft>,
    current: Option<Subject>,
}

/// What lasts from one diagram to the next.
#[derive(Default)]
pub struct Artist {
    ids: FxHashMap<Subject, usize>,
    /// The cells of each figure when it was last shown.
    shown: FxHashMap<Subject, Vec<(String, Value)>>,
    steps_as_garbage: FxHashMap<Subject, usize>,
}

impl Artist {
    /// Draws the present state, and whatever in `before` has become garbage.
    pub fn sketch(&self, reader: &mut Reader, focus: Focus, before: &Sketch) -> Sketch {
        let stack = reader.stack;
        let mut pen = Pen { reader, wanted: vec![(Subject::Global, List::EMPTY)] };
        let activations: Vec<_> = stack.activations.iter(stack.top).take(MOST_ACTIVATIONS).collect();
        let mut held = match focus {
            Focus::Top => Vec::new(),
            Focus::Returned(value) => vec![value],
            Focus::Call(procedure, arguments) => {
                [&[procedure], &arguments[..arguments.len().min(MOST_FIELDS)]].concat()
            }
        };
        let mut current = Subject::Global;
        for activation in activations.iter().rev() {
            current =
                pen.frame(activation.part.map_or(activation.environment, |(_, environment)| environment));
            let results = stack.results.iter(activation.results).take(MOST_FIELDS);
            held.extend(
                results.filter(|result| result.is_shown).map(|result| result.value).chain(activation.answer),
            );
        }
        held.into_iter().for_each(|value| _ = pen.object(value));

        let mut drafts = Vec::new();
        while let Some(&(subject, environment)) =
            pen.wanted.get(drafts.len()).filter(|_| drafts.len() < MOST_FIGURES)
        {
            drafts.push(pen.draft(subject, environment));
        }
        let is_recent =
            |subject| self.steps_as_garbage.get(subject).is_none_or(|&steps| steps + 1 < GARBAGE_STEPS);
        let is_gone = |old: &&Draft| drafts.iter().all(|draft| draft.subject != old.subject);
        let gone: Vec<&Draft> =
            before.drafts.iter().filter(is_gone).filter(|old| is_recent(&old.subject)).collect();
        if !gone.is_empty() {
            let reachable = Reachable::find(pen.reader);
            for old in gone.into_iter().filter(|old| reachable.excludes(old.subject)).take(MOST_GARBAGE) {
                drafts.push(Draft { is_garbage: true, ..pen.draft(old.subject, old.environment) });
            }
        }
        Sketch { drafts, current: Some(current) }
    }

    /// The figures of a sketch that is about to be shown.
    pub fn finish(&mut self, sketch: &Sketch) -> Vec<Figure> {
        let drafts =
            sketch.drafts.iter().filter(|draft| !draft.is_garbage || self.shown.contains_key(&draft.subject));
        let drafts: Vec<&Draft> = drafts.collect();
        let drawn: FxHashSet<Subject> = drafts.iter().map(|draft| draft.subject).collect();
        let ids = &mut self.ids;
        let mut id = |subject: Subject| {
            let next = ids.len();
            *ids.entry(subject).or_insert(next)
        };
        let figure = |draft: &Draft| {
            let values = draft.cells.iter().map(|cell| (cell.label.clone(), cell.value)).collect();
            let before = self.shown.insert(draft.subject, values);
            if draft.is_garbage {
                *self.steps_as_garbage.entry(draft.subject).or_default() += 1;
            }
            let own_id = id(draft.subject);
            let cell = |cell: &DraftCell| Cell {
                label: cell.label.clone(),
                suffix: cell.suffix.clone(),
                content: match cell.target.filter(|target| drawn.contains(target)) {
                    Some(target) => Content::Pointer(id(target)),
                    None => Content::Text(cell.text.clone()),
                },
                is_boxed: cell.is_boxed,
                change: match before.iter().flatten().find(|(label, _)| *label == cell.label) {
                    None | Some((_, Value::UNASSIGNED)) if cell.value != Value::UNASSIGNED => Change::New,
                    Some((_, value)) if *value != cell.value => Change::Changed,
                    _ => Change::Same,
                },
            };
            Figure {
                id: own_id,
                shape: draft.shape,
                title: draft.title.clone(),
                cells: draft.cells.iter().map(cell).collect(),
                parent: draft.parent.filter(|parent| drawn.contains(parent)).map(&mut id),
                code: draft.code.clone(),
                is_new: before.is_none() && draft.subject != Subject::Global,
                is_garbage: draft.is_garbage,
                is_current: sketch.current == Some(draft.subject),
            }
        };
        drafts.into_iter().map(figure).collect()
    }
}

struct Pen<'p, 'r, 'a> {
    reader: &'p mut Reader<'r, 'a>,
    /// What has been pointed at, in order.
    wanted: Vec<(Subject, List)>,
}

impl Pen<'_, '_, '_> {
    fn want(&mut self, subject: Subject, environment: List) -> Subject {
        if self.wanted.iter().all(|(known, _)| *known != subject) {
            self.wanted.push((subject, environment));
        }
        subject
    }

    /// The variables of the innermost frame of `environment`, oldest first, and the environment around it.
    fn split_frame(&self, environment: List) -> (Vec<Location>, List) {
        let Reader { state, index, .. } = *self.reader;
        let mut links = state.environments.tails(environment).filter_map(|(list, (variable, location))| {
            Some((list, location, index.locals.get(&variable)?.frame))
        });
        let Some((_, last, frame)) = links.next() else { return (Vec::new(), List::EMPTY) };
        let mut locations = vec![last];
        let around = links.find(|&(_, location, other)| {
            locations.extend((other == frame).then_some(location));
            other != frame
        });
        locations.reverse();
        (locations, around.map_or(List::EMPTY, |(list, ..)| list))
    }

    fn frame(&mut self, environment: List) -> Subject {
        match self.split_frame(environment).0.first() {
            Some(&first) => self.want(Subject::Frame(first), environment),
            None => Subject::Global,
        }
    }

    /// The figure that stands for `value`, unless that is written in its cell.
    fn object(&mut self, value: Value) -> Option<Subject> {
        let notation = self.reader.index.notation;
        let value = notation.unwrapped(value);
        let is_drawn = match value.kind() {
            Kind::Box => !notation.is_variable_box(value),
            Kind::Vector | Kind::Pair | Kind::MutablePair => true,
            _ => {
                self.reader.written_procedure(value).is_some()
                    || self.reader.structure(value).is_some()
                    || self.reader.stem(value).is_some()
            }
        };
        is_drawn.then(|| self.want(Subject::Object(value), List::EMPTY))
    }

    fn cell(&mut self, label: String, value: Value) -> DraftCell {
        let target = self.object(value);
        self.reader.budget = MOST_FIELDS;
        let text = match value {
            _ if target.is_some() => "…".into(),
            Value::UNASSIGNED => String::new(),
            _ => shortened(&self.reader.value(value).on_one_line(), LONGEST_LABEL),
        };
        DraftCell {
            label: shortened(&label, LONGEST_LABEL),
            suffix: String::new(),
            value,
            text,
            target,
            is_boxed: false,
        }
    }

    fn variable(&mut self, location: Location) -> DraftCell {
        let (name, home) = (self.reader.written_name(location), self.reader.home(location));
        if home != location {
            let text = format!("alias of {}", self.reader.name(Place::Variable(home)));
            return DraftCell { text, ..self.cell(name, Value::FALSE) };
        }
        let is_boxed =
            self.reader.is_assignable(location) && self.reader.state.variable_at(location).is_some();
        let fresh = self.reader.has_definition(location).then(|| self.reader.name(Place::Variable(location)));
        let suffix = fresh.map(|fresh| fresh[name.len()..].into()).unwrap_or_default();
        DraftCell { is_boxed, suffix, ..self.cell(name, self.reader.contents(location)) }
    }

    fn draft(&mut self, subject: Subject, environment: List) -> Draft {
        let (cells, code) = (Vec::new(), Vec::new());
        let (shape, title) = (Shape::Global, "global".into());
        let mut draft =
            Draft { subject, environment, shape, title, cells, parent: None, code, is_garbage: false };
        match subject {
            Subject::Global => {
                let defined: Vec<_> = self.reader.defined_globals().collect();
                draft.cells = self.variables(&defined);
            }
            Subject::Frame(first) => {
                let (locations, around) = self.split_frame(environment);
                (draft.shape, draft.title) = (Shape::Frame, self.frame_title(first));
                draft.cells = self.variables(&locations);
                draft.parent = Some(self.frame(around));
            }
            Subject::Object(object) => self.draw_object(object, &mut draft),
        }
        draft.title = shortened(&draft.title, LONGEST_LABEL);
        draft
    }

    fn variables(&mut self, locations: &[Location]) -> Vec<DraftCell> {
        let hidden = locations.len().saturating_sub(MOST_VARIABLES);
        let gap = (hidden > 0).then(|| self.gap(hidden));
        gap.into_iter().chain(locations[hidden..].iter().map(|&location| self.variable(location))).collect()
    }

    fn gap(&mut self, count: usize) -> DraftCell {
        DraftCell { text: format!("{count} more"), ..self.cell("…".into(), Value::FALSE) }
    }

    /// The procedure's name, or else the keyword of the form that made the frame.
    fn frame_title(&self, first: Location) -> String {
        let Reader { state, index, .. } = *self.reader;
        let local = state.variable_at(first).map(|variable| index.locals[&variable]);
        let Some(local) = local else { return String::new() };
        let (surface, form) = (&index.surface, local.form);
        let name = match index.grammar.form(form) {
            Some(Form::Define) => (form + 2..surface[form].end).find_map(|id| surface.name(id)),
            Some(Form::NamedLet) if !local.is_defined => surface.name(form + 2),
            _ => surface.head(form),
        };
        abridged(name.unwrap_or("frame"))
    }

    fn draw_object(&mut self, object: Value, draft: &mut Draft) {
        if let Some((procedure, environment)) = self.reader.written_procedure(object) {
            self.reader.budget = CODE_WIDTH * CODE_LINES;
            let code = self.reader.lambda(procedure, List::EMPTY).in_lines(CODE_WIDTH);
            draft.code = code.lines().take(CODE_LINES).map(|line| shortened(line, CODE_WIDTH + 8)).collect();
            if code.lines().count() > CODE_LINES {
                draft.code[CODE_LINES - 1] += " …";
            }
            (draft.shape, draft.title, draft.parent) =
                (Shape::Closure, "closure".into(), Some(self.frame(environment)));
            return;
        }
        let (shape, kind) = match object.kind() {
            Kind::Pair | Kind::MutablePair => (Shape::Pair, "pair".into()),
            Kind::Box => (Shape::Box, "box".into()),
            _ if self.reader.index.notation.is_location(object) => (Shape::Location, String::new()),
            _ => (
                Shape::Object,
                object.type_name().map_or("vector".into(), |name| plain_name(&name).to_owned()),
            ),
        };
        draft.shape = shape;
        draft.title =
            if self.reader.stem(object).is_some() { self.reader.name(Place::Object(object)) } else { kind };
        if object.is(Kind::String) || object.is(Kind::Bytevector) {
            let text = shortened(&object.describe(), LONGEST_LABEL);
            // Its contents are no value, so a hash of them stands in when steps are compared.
            let digest =
                text.bytes().fold(0, |digest, byte| (digest * 31 + usize::from(byte)) % 1_000_000_007);
            return draft.cells.push(DraftCell { text, ..self.cell(String::new(), Value::index(digest)) });
        }
        if let Some(entries) = entries(object) {
            for (key, value) in entries {
                self.reader.budget = MOST_FIELDS;
                let key = self.reader.value(key).on_one_line();
                draft.cells.push(self.cell(key, value));
            }
            return;
        }
        if object.is(Kind::Record) && shape == Shape::Object && self.is_opaque(object) {
            return draft
                .cells
                .push(DraftCell { text: "…".into(), ..self.cell(String::new(), Value::FALSE) });
        }
        let fields = object.fields();
        let (count, names) = (fields.len(), object.field_names().unwrap_or_default());
        for (position, field) in fields.take(MOST_FIELDS).enumerate() {
            let label = match shape {
                Shape::Pair => ["car", "cdr"][position].into(),
                Shape::Box | Shape::Location => String::new(),
                _ => names.get(position).map_or(position.to_string(), String::clone),
            };
            draft.cells.push(self.cell(label, field));
        }
        if count > MOST_FIELDS {
            draft.cells.push(self.gap(count - MOST_FIELDS));
        }
    }

    /// Whether the fields of `record` are the business of a library.
    fn is_opaque(&self, record: Value) -> bool {
        self.reader.structure(record).is_none() && record.type_name().is_none_or(|name| name != "posn")
    }
}

fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
