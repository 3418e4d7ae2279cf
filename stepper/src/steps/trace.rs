//! Follows the evaluator through the user's expressions, and decides where one step ends.
//!
//! Beside the evaluator's continuation runs a stack of *activations*, one for each of the user's
//! expressions that is under way. An activation ends when a value returns to the continuation that it
//! started with, and an expression that starts with that very continuation replaces it.

use std::ptr;

use boxwood_frontend::source::Span;
use boxwood_runtime::Outcome;
use boxwood_runtime::inspection::Value;
use rustc_hash::FxHashMap;

use super::history::History;
use super::rules::Rule;
use crate::Ending;
use crate::program::grammar::{Form, Stage};
use crate::program::index::{Entry, Index};
use crate::program::surface::Id;
use crate::reference::{Control, List, Lists, State, Transfer, Unsupported, Watched};
use crate::terms::names::Names;
use crate::terms::read_back::{Focus, Reader};
use crate::terms::term::Tag;

#[derive(Clone, Copy)]
pub struct Activation {
    /// The expression, or the procedure whose body this has become.
    pub tag: Tag,
    /// What it stands for in the activation below. Nothing if that did not evaluate it as a part of itself.
    pub slot: Option<Id>,
    /// Whether it has replaced the expression that was there at first.
    is_replacement: bool,
    /// Whether its value is dropped, because its slot goes on with another fragment.
    is_fragment: bool,
    continuation: List,
    pub environment: List,
    /// The part that is being evaluated, or was last, and its environment.
    pub part: Option<(Id, List)>,
    /// In [`Stack::results`], the latest first.
    pub results: List,
    /// What the code that it last called back gave.
    pub answer: Option<Value>,
}

/// The value of a part of an activation.
#[derive(Clone, Copy)]
pub struct PartResult {
    pub node: Id,
    pub value: Value,
    /// Otherwise the part was a value already, and keeps its spelling.
    pub is_shown: bool,
}

/// Like the continuation, it is never changed in place, so that a jump can restore it.
pub struct Stack {
    pub activations: Lists<Activation>,
    pub results: Lists<PartResult>,
    pub top: List,
}

pub struct Tracer<'a, 'p> {
    index: &'a Index,
    stack: Stack,
    /// The top of the stack when each continuation was captured.
    captured: FxHashMap<List, List>,
    calls: u32,
    /// A rewriting that has begun, and whose result cannot be shown until the next expression starts.
    begun: Option<(Tag, Rule)>,
    names: Names,
    history: History<'p>,
}

impl<'a, 'p> Tracer<'a, 'p> {
    pub fn new(index: &'a Index, history: History<'p>) -> Tracer<'a, 'p> {
        let stack = Stack { activations: Lists::default(), results: Lists::default(), top: List::EMPTY };
        Tracer {
            index,
            stack,
            captured: FxHashMap::default(),
            calls: 0,
            begun: None,
            names: Names::default(),
            history,
        }
    }

    pub fn watch(&mut self, state: &State) -> Watched {
        match state.transfer {
            Some(Transfer::Captured(continuation)) => _ = self.captured.insert(continuation, self.stack.top),
            Some(Transfer::Resumed) => self.resume(state)?,
            None => {}
        }
        match &state.control {
            Control::Evaluate(expr, scope) => match self.index.entries.get(&ptr::from_ref(*expr)) {
                Some(&entry) => self.enter(state, entry, scope.environment),
                None => Ok(()),
            },
            Control::Apply(procedure, arguments, span) => self.apply(state, *procedure, arguments, *span),
            Control::Return(value) => match self.top() {
                Some(top) if top.continuation == state.continuation => self.finish(state, top, *value),
                _ => Ok(()),
            },
        }
    }

    pub fn end(mut self, state: &State, outcome: Result<Outcome, Unsupported>) -> Ending {
        let culprit = self.under_way();
        self.stack.top = List::EMPTY;
        let reader = Reader::new(state, self.index, &self.stack, &mut self.names);
        self.history.end(reader, outcome, culprit)
    }

    fn resume(&mut self, state: &State) -> Watched {
        self.begun = self.under_way().map(|tag| (tag, Rule::Jump));
        self.stack.top = self.captured.get(&state.continuation).copied().unwrap_or(List::EMPTY);
        if self.begun.is_some() {
            return Ok(());
        }
        // Code that is not shown has jumped, so there is no step that leads to the resumed form.
        let outermost = self.stack.activations.iter(self.stack.top).last();
        outermost.map_or(Ok(()), |form| self.start_top_level_form(state, form.tag.node, Focus::Top))
    }

    /// The expression that is being rewritten, as the latest state shows it.
    fn under_way(&self) -> Option<Tag> {
        self.begun.map(|(tag, _)| tag).or(self.top().map(|top| top.tag))
    }

    fn top(&self) -> Option<Activation> {
        self.stack.activations.split(self.stack.top).map(|(top, _)| top)
    }

    fn push(&mut self, activation: Activation) {
        self.stack.top = self.stack.activations.push(activation, self.stack.top);
    }

    fn pop(&mut self) {
        self.stack.top = self.stack.activations.split(self.stack.top).map_or(List::EMPTY, |(_, rest)| rest);
    }

    fn replace(&mut self, activation: Activation) {
        self.pop();
        self.push(activation);
    }

    fn new_call(&mut self, node: Id) -> Tag {
        self.calls += 1;
        Tag { call: self.calls, node }
    }

    /// Pushes an activation, or puts it in the place of the top one if it is in tail position there.
    fn start(&mut self, state: &State, tag: Tag, slot: Option<Id>, environment: List) {
        let replaced = self.top().filter(|top| top.continuation == state.continuation);
        if replaced.is_some() {
            self.pop();
        }
        self.push(Activation {
            tag,
            slot: replaced.map_or(slot, |replaced| replaced.slot),
            is_replacement: replaced.is_some(),
            is_fragment: replaced.is_some_and(|replaced| replaced.is_fragment),
            continuation: state.continuation,
            environment,
            part: None,
            results: List::EMPTY,
            answer: None,
        });
    }

    /// Ends a step, in which `rewriting` has led to the present state.
    fn advance(&mut self, state: &State, rewriting: (Tag, Rule), focus: Focus) -> Watched {
        let (redex, rule) = self.begun.take().unwrap_or(rewriting);
        let reader = Reader::new(state, self.index, &self.stack, &mut self.names);
        self.history.advance(reader, focus, redex, rule)
    }

    fn start_top_level_form(&mut self, state: &State, node: Id, focus: Focus) -> Watched {
        match self.begun {
            Some(rewriting) => self.advance(state, rewriting, focus),
            None => {
                let reader = Reader::new(state, self.index, &self.stack, &mut self.names);
                self.history.start_form(reader, focus, node)
            }
        }
    }

    fn enter(
        &mut self,
        state: &State,
        Entry { node, owner, is_fragment }: Entry,
        environment: List,
    ) -> Watched {
        let Some(mut top) = self.top() else {
            let tag = self.new_call(node);
            self.start(state, tag, None, environment);
            return self.start_top_level_form(state, node, Focus::Top);
        };
        if owner != Some(top.tag.node) || !self.index.surface.contains(top.tag.node, node) {
            let tag = self.new_call(node);
            self.start(state, tag, None, environment);
            return self.advance(state, (top.tag, Rule::CallBack), Focus::Top);
        }
        let rewriting = self.begun.or_else(|| self.rewriting_on_entry(state, &top, node, environment));
        let has_defined = top.part.is_some_and(|(part, _)| self.is_in_definition(top.tag.node, part));
        top.results = self.results_still_valid(state, &top, node, environment);
        (top.part, top.answer) = (Some((node, environment)), None);
        self.replace(top);
        self.start(state, Tag { node, ..top.tag }, Some(node), environment);
        if let Some(started) = self.top().filter(|_| is_fragment) {
            self.replace(Activation { is_fragment, ..started });
        }
        match rewriting {
            Some(rewriting) => return self.advance(state, rewriting, Focus::Top),
            None if has_defined => {
                self.history.refresh(Reader::new(state, self.index, &self.stack, &mut self.names));
            }
            None => {}
        }
        Ok(())
    }

    /// The rewriting that takes `top` on to its part `node`, unless getting there changes nothing.
    fn rewriting_on_entry(
        &self,
        state: &State,
        top: &Activation,
        node: Id,
        environment: List,
    ) -> Option<(Tag, Rule)> {
        let Index { surface, grammar, .. } = self.index;
        let stages = |part| grammar.stages(surface, &surface.path(top.tag.node, part));
        let before = top.part.map(|(part, _)| stages(part)).unwrap_or_default();
        if let Some((form, after)) = stages(node).into_iter().find(|stage| !before.contains(stage)) {
            let before = before.iter().find(|(id, _)| *id == form).map_or(Stage::Whole, |(_, stage)| *stage);
            return Some((Tag { node: form, ..top.tag }, Rule::between(grammar.form(form), before, after)));
        }
        let has_no_rule = matches!(grammar.form(top.tag.node), Some(Form::Other | Form::Do));
        if self.results_before_visit(top, node).is_some() {
            Some((top.tag, Rule::Repeat))
        } else if top.answer.is_some() || (before.is_empty() && top.continuation == state.continuation) {
            Some((top.tag, Rule::Enter))
        } else if has_no_rule && environment != top.environment {
            Some((Tag { node, ..top.tag }, Rule::Substitute))
        } else {
            None
        }
    }

    fn is_in_definition(&self, form: Id, part: Id) -> bool {
        let Index { surface, grammar, .. } = self.index;
        let path = surface.path(form, part);
        grammar.form(form) == Some(Form::Local) || path[1..].iter().any(|&id| grammar.is_definition(id))
    }

    /// A loop forgets the values of its last turn. `do` shows its variables in place of their first values.
    fn results_still_valid(&mut self, state: &State, top: &Activation, node: Id, environment: List) -> List {
        let Index { surface, grammar, declarations, .. } = self.index;
        let (form, results) = (top.tag.node, &mut self.stack.results);
        if grammar.form(form) == Some(Form::Do)
            && surface.item(form, 2).and_then(|e| surface.item(e, 0)) == Some(node)
        {
            let current = grammar.binders(form).iter().filter_map(|binder| {
                let value = state.store[state.locate(environment, *declarations.get(binder)?)? as usize];
                Some(PartResult { node: surface.item(surface[*binder].parent?, 1)?, value, is_shown: true })
            });
            return current.fold(List::EMPTY, |rest, result| results.push(result, rest));
        }
        self.results_before_visit(top, node).unwrap_or(top.results)
    }

    /// If `top` has evaluated its part `node` before, the results that it had then.
    fn results_before_visit(&self, top: &Activation, node: Id) -> Option<List> {
        // A call never goes back, and may have very many operands.
        if self.index.grammar.form(top.tag.node) == Some(Form::Application) {
            return None;
        }
        let results = &self.stack.results;
        let (visit, _) = results.tails(top.results).filter(|(_, result)| result.node == node).last()?;
        results.split(visit).map(|(_, earlier)| earlier)
    }

    fn apply(&mut self, state: &State, procedure: Value, arguments: &[Value], span: Span) -> Watched {
        let Some((lambda, environment)) = state.parts_of(procedure) else { return Ok(()) };
        let written = self.index.procedures.get(&ptr::from_ref(lambda));
        let Some(node) = written.map(|p| p.node).filter(|_| lambda.clause_for(arguments.len()).is_some())
        else {
            return Ok(());
        };
        let caller = self.top();
        if !caller.is_some_and(|caller| self.is_direct_call(&caller, procedure, node, span)) {
            let tag = self.new_call(node);
            self.start(state, tag, None, environment);
            let focus = Focus::Call(procedure, arguments);
            match caller {
                Some(caller) => self.advance(state, (caller.tag, Rule::CallBack), focus)?,
                None => self.start_top_level_form(state, node, focus)?,
            }
        }
        let call = self.top().expect("there is a caller, or one was just made");
        self.begun.get_or_insert((call.tag, Rule::Apply(node)));
        let tag = self.new_call(node);
        let (part, results, answer) = (None, List::EMPTY, None);
        self.replace(Activation { tag, is_replacement: true, environment, part, results, answer, ..call });
        Ok(())
    }

    /// Whether `caller` itself makes this call of the procedure that is written at `node`.
    fn is_direct_call(&self, caller: &Activation, procedure: Value, node: Id, span: Span) -> bool {
        let form = caller.tag.node;
        if self.index.grammar.form(form) != Some(Form::Application) {
            return form == node;
        }
        self.index.expression_at(span) == Some(form)
            && self.operator(caller).is_none_or(|known| known == procedure)
    }

    /// The procedure that `call` applies, once that is known.
    fn operator(&self, call: &Activation) -> Option<Value> {
        let operator = self.index.surface.item(call.tag.node, 0)?;
        let result = self.stack.results.iter(call.results).find(|result| result.node == operator)?;
        Some(self.index.notation.unwrapped(result.value))
    }

    /// A call that does not know its procedure fetches a variable's place, and reads it out of sight unless
    /// the parameter is an alias. This gives what the procedure will get for the operand `top`.
    fn passed_value(&mut self, state: &State, top: &Activation, value: Value) -> Value {
        let Index { surface, grammar, notation, .. } = self.index;
        let is_call = |below: &Activation| grammar.form(below.tag.node) == Some(Form::Application);
        let call = self.stack.activations.iter(self.stack.top).nth(1).filter(is_call);
        let Some(operator) =
            call.filter(|_| notation.is_variable_box(value)).and_then(|call| self.operator(&call))
        else {
            return value;
        };
        let written =
            Reader::new(state, self.index, &self.stack, &mut self.names).written_procedure(operator);
        let position = surface[top.tag.node].position;
        match written {
            Some((procedure, _))
                if position > 0 && grammar.takes_alias(surface, procedure.node, position) =>
            {
                value
            }
            _ => value.unboxed().unwrap_or(value),
        }
    }

    fn finish(&mut self, state: &State, top: Activation, value: Value) -> Watched {
        let Index { surface, grammar, .. } = self.index;
        let (node, value) = (top.tag.node, self.passed_value(state, &top, value));
        let mut reader = Reader::new(state, self.index, &self.stack, &mut self.names);
        let is_silent = match grammar.form(node) {
            _ if top.is_fragment && !top.is_replacement => true,
            Some(Form::Variable) => !reader.is_lookup(node, top.environment, value),
            Some(Form::Literal) => true,
            Some(Form::Lambda | Form::Define) => top.part.is_none() || !top.is_replacement,
            _ => false,
        };
        self.pop();
        if let Some(mut below) = self.top() {
            match top.slot {
                None => below.answer = Some(value),
                Some(slot) if top.is_fragment || grammar.is_definition(slot) => {}
                // A form such as `(begin x)` leaves no trace in the tree, and gets the value of its part.
                Some(slot) => {
                    let path = surface.path(below.tag.node, slot);
                    let skipped =
                        path[1..].iter().find(|&&id| grammar.form(id).is_some_and(Form::can_vanish));
                    for node in skipped.copied().filter(|&id| id != slot).into_iter().chain([slot]) {
                        let is_shown = !is_silent || top.is_replacement || node != slot;
                        below.results =
                            self.stack.results.push(PartResult { node, value, is_shown }, below.results);
                    }
                }
            }
            self.replace(below);
        }
        if is_silent && self.begun.is_none() {
            return Ok(());
        }
        self.advance(state, (top.tag, Rule::Own), Focus::Returned(value))
    }
}
