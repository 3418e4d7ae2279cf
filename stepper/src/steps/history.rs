//! Turns states into steps.
//!
//! A state is read back as soon as it arises, but which part of it is rewritten next is known only once
//! that has happened. So the latest state waits here until the next one arrives.

use std::ops::Range;
use std::rc::Rc;

use boxwood_runtime::ErrorKind;
use boxwood_runtime::Outcome;
use boxwood_runtime::inspection::Value;
use rustc_hash::FxHashMap;

use super::rules::Rule;
use crate::diagram::{Artist, Sketch};
use crate::program::grammar::Form;
use crate::program::surface::Id;
use crate::reference::{Unsupported, Watched};
use crate::terms::definitions::Candidate;
use crate::terms::names::Place;
use crate::terms::read_back::{Focus, Reader};
use crate::terms::term::{Tag, Term, abridged, lay_out};
use crate::{Change, Definition, Ending, File, Plan, Step, cut};

const WIDTH: usize = 76;

#[derive(Default)]
struct Snapshot {
    terms: Vec<Term>,
    mentioned: Vec<Place>,
    definitions: Vec<Candidate>,
    is_abridged: bool,
    sketch: Sketch,
}

impl Snapshot {
    fn reads_as(&self, other: &Snapshot) -> bool {
        let [ours, theirs] = [self, other].map(|snapshot| snapshot.definitions.iter().filter(|d| d.is_state));
        self.terms == other.terms && ours.eq(theirs)
    }
}

pub struct History<'a> {
    plan: Plan<'a>,
    count: usize,
    is_cut: bool,
    waiting: Snapshot,
    /// The top-level form that `waiting` belongs to, and whether it has been rewritten yet.
    form: Option<(Id, bool)>,
    /// The value and the definition of each place, when it was last shown.
    shown: FxHashMap<Place, (Value, Term)>,
    origins: FxHashMap<Id, (Rc<File>, Range<usize>)>,
    artist: Artist,
}

impl<'a> History<'a> {
    pub fn new(plan: Plan<'a>) -> History<'a> {
        let (shown, origins) = (FxHashMap::default(), FxHashMap::default());
        let (waiting, artist) = (Snapshot::default(), Artist::default());
        History { plan, count: 0, is_cut: false, waiting, form: None, shown, origins, artist }
    }

    /// Ends a program that could not start.
    pub fn refuse(self, outcome: Outcome) -> Ending {
        if let Err(error) = &outcome {
            let _ = (self.plan.show)(Step { explanation: error.to_string(), fails: true, ..Step::default() });
        }
        Ending::Ended(outcome)
    }

    pub fn start_form(&mut self, mut reader: Reader, focus: Focus, node: Id) -> Watched {
        self.finish_form(&reader)?;
        self.waiting = self.snapshot(&mut reader, focus);
        self.form = Some((node, false));
        Ok(())
    }

    /// Shows the waiting state with `redex` marked, unless the present one reads the same.
    pub fn advance(&mut self, mut reader: Reader, focus: Focus, redex: Tag, rule: Rule) -> Watched {
        let next = self.snapshot(&mut reader, focus);
        if rule.always_counts() || !next.reads_as(&self.waiting) {
            let Reader { index, .. } = reader;
            let variable = match index.grammar.form(redex.node) {
                Some(Form::Assign) => index.surface.item(redex.node, 1),
                Some(Form::Application) => index.surface.item(redex.node, 0),
                _ => Some(redex.node),
            };
            let name = variable.and_then(|node| Term::find(&self.waiting.terms, Tag { node, ..redex }));
            let explanation = rule.explain(index, redex.node, &name.map_or("it".into(), Term::on_one_line));
            self.show(&reader, Some(redex), explanation, false)?;
            self.form = self.form.map(|(node, _)| (node, true));
        }
        self.waiting = next;
        Ok(())
    }

    /// Brings the waiting state up to date with a definition that has got its value.
    pub fn refresh(&mut self, mut reader: Reader) {
        self.waiting = self.snapshot(&mut reader, Focus::Top);
    }

    /// `culprit` is the expression that was under way, if any was.
    pub fn end(
        mut self,
        mut reader: Reader,
        outcome: Result<Outcome, Unsupported>,
        culprit: Option<Tag>,
    ) -> Ending {
        if self.is_cut {
            return Ending::Cut;
        }
        let (shown, ending) = match outcome {
            Ok(Ok(values)) => (self.finish_program(&mut reader), Ending::Ended(Ok(values))),
            Ok(Err(error)) => {
                let shown = match error.kind() {
                    ErrorKind::Exit(status) => {
                        self.show(&reader, culprit, format!("The program exits with status {status}."), false)
                    }
                    _ => self.show(&reader, culprit, error.message().into(), true),
                };
                (shown, Ending::Ended(Err(error)))
            }
            Err(reason) => {
                let (surface, node) = (&reader.index.surface, culprit.map(|tag| tag.node));
                let name = node.and_then(|node| surface.head(node).or(surface.name(node)));
                let message =
                    format!("cannot step {}: {reason}", name.map_or("this program".into(), abridged));
                let location = node.and_then(|node| reader.tables().sources.locate(surface[node].span));
                let placed = location.map_or(message.clone(), |location| format!("{location}: {message}"));
                (self.show(&reader, culprit, message, true), Ending::Unsupported(placed))
            }
        };
        if shown.is_ok() { ending } else { Ending::Cut }
    }

    /// A definition that took no step gets none. The next step shows what it defined.
    fn finish_form(&mut self, reader: &Reader) -> Watched {
        match self.form {
            Some((node, is_rewritten)) if reader.index.grammar.is_definition(node) => match is_rewritten {
                true => self.show(reader, None, "The definition is finished.".into(), false),
                false => Ok(()),
            },
            Some(_) => self.show(reader, None, "This is the value.".into(), false),
            None => Ok(()),
        }
    }

    fn finish_program(&mut self, reader: &mut Reader) -> Watched {
        self.finish_form(reader)?;
        if self.form.take().is_none_or(|(node, _)| reader.index.grammar.is_definition(node)) {
            self.waiting = self.snapshot(reader, Focus::Top);
            self.show(reader, None, "The program has ended.".into(), false)?;
        }
        Ok(())
    }

    fn snapshot(&self, reader: &mut Reader, focus: Focus) -> Snapshot {
        let terms = reader.program(focus);
        let mentioned = reader.mentioned.clone();
        let (definitions, is_abridged) = reader.definitions(&self.waiting.mentioned, &self.shown);
        let sketch = match self.plan.draws {
            true => self.artist.sketch(reader, focus, &self.waiting.sketch),
            false => Sketch::default(),
        };
        Snapshot { terms, mentioned, definitions, is_abridged, sketch }
    }

    fn show(&mut self, reader: &Reader, redex: Option<Tag>, explanation: String, fails: bool) -> Watched {
        self.is_cut = self.count == self.plan.limit;
        if self.is_cut {
            return Err(cut());
        }
        self.count += 1;
        // A failure to write shows again when the program ends.
        reader.state.flush_output();
        let (expression, mark) = lay_out(&self.waiting.terms, WIDTH, redex);
        let node = redex.map(|tag| tag.node).or(self.form.map(|(node, _)| node));
        let origin = node.map(|node| {
            self.origins.entry(node).or_insert_with(|| reader.index.surface.origin(node)).clone()
        });
        let step = Step {
            definitions: self.definitions(),
            is_abridged: self.waiting.is_abridged,
            expression,
            mark,
            explanation,
            fails,
            origin,
            diagram: self.artist.finish(&self.waiting.sketch),
        };
        self.is_cut = (self.plan.show)(step).is_break();
        if self.is_cut { Err(cut()) } else { Ok(()) }
    }

    fn definitions(&mut self) -> Vec<Definition> {
        let compare = |candidate: &Candidate| {
            let change = match self.shown.insert(candidate.place, (candidate.value, candidate.term.clone())) {
                None => Change::New,
                Some((_, term)) if term != candidate.term => Change::Changed,
                Some(_) => Change::Same,
            };
            let is_shown = candidate.is_state || change != Change::Same;
            is_shown.then(|| Definition { text: candidate.term.in_lines(WIDTH), change })
        };
        self.waiting.definitions.iter().filter_map(compare).collect()
    }
}
