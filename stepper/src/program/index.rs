//! Ties the expanded tree to the user's text, by spans.

use std::ptr;

use boxwood_frontend::compiler::Compiler;
use boxwood_frontend::ir::{Expr, Global, Kind, Lambda, Tables, Variable};
use boxwood_frontend::languages;
use boxwood_frontend::primitive::Primitive;
use boxwood_frontend::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{Form, Grammar, Role};
use super::mutation::{Mutation, primitive_call};
use super::surface::{Id, Surface};
use crate::File;
use crate::terms::values::Notation;

/// What a name in the text refers to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reference {
    Local(Variable),
    Global(Global),
    Primitive,
}

/// Where the evaluation of one of the user's expressions starts.
#[derive(Clone, Copy)]
pub struct Entry {
    pub node: Id,
    /// The expression around it.
    pub owner: Option<Id>,
    /// Whether more of it follows. A body takes in the forms of a macro's `begin` one by one.
    pub is_fragment: bool,
}

/// A procedure that the user wrote.
#[derive(Clone, Copy)]
pub struct Procedure {
    pub node: Id,
    /// How many procedures of the same form lie around it, as in a curried definition.
    pub depth: usize,
}

/// A local variable that the user declared.
#[derive(Clone, Copy)]
pub struct Local {
    /// The form that binds it.
    pub form: Id,
    /// Variables with the same number are drawn as one frame.
    pub frame: usize,
    /// Whether it comes from a definition, and so is never substituted.
    pub is_defined: bool,
}

#[derive(Default)]
pub struct Index {
    pub notation: Notation,
    pub surface: Surface,
    pub grammar: Grammar,
    pub entries: FxHashMap<*const Expr, Entry>,
    pub procedures: FxHashMap<*const Lambda, Procedure>,
    pub references: FxHashMap<Id, Reference>,
    /// The names that are assigned. One that a macro also reads is never replaced by its value.
    targets: FxHashSet<Id>,
    /// The variable that a name declares.
    pub declarations: FxHashMap<Id, Variable>,
    pub locals: FxHashMap<Variable, Local>,
    pub assigned: FxHashSet<Variable>,
    /// Those that the user defines or assigns, in order.
    pub globals: Vec<Global>,
    /// Whether each of those is assigned.
    pub global_is_assigned: FxHashMap<Global, bool>,
    pub mutation: Mutation,
    /// The variables of libraries that hold captured frames.
    pub continuations: FxHashSet<Variable>,
}

impl Index {
    pub fn new(program: &Expr, compiler: &Compiler) -> Index {
        let tables = &compiler.tables;
        let notation = Notation::of(languages::name_of(&compiler.language()));
        let mut index = Index { notation, mutation: Mutation::find(program, tables), ..Index::default() };
        program.walk(&mut |expr| index.note_names(expr, compiler));
        index.grammar = Grammar::new(&index.surface, |id| index.references.contains_key(&id));
        program.walk(&mut |expr| index.note_global(expr, tables));

        let referenced = index.references.values().filter_map(|reference| match reference {
            Reference::Local(variable) => Some(*variable),
            _ => None,
        });
        let referenced = referenced.collect();
        let mut linker = Linker { index, tables, referenced, extents: FxHashMap::default(), frames: 0 };
        linker.measure(program);
        linker.link(program, Around::default());
        linker.index
    }

    /// The expression that code at `span` belongs to.
    pub fn expression_at(&self, span: Span) -> Option<Id> {
        let mut outwards = std::iter::successors(self.surface.at(span), |&id| self.surface[id].parent);
        let id = outwards.find(|&id| self.grammar.role(id) != Role::Part)?;
        match self.grammar.role(id) {
            Role::Code(_) => Some(id),
            Role::Quoted(quotation) => Some(quotation),
            _ => None,
        }
    }

    fn read_file(&mut self, span: Span, compiler: &Compiler) {
        let (sources, source) = (&compiler.tables.sources, span.source);
        let text = sources.text(source);
        let read = |language| compiler.expander.languages().read(text, source, language);
        let (language, forms) = read(compiler.language()).or_else(|_| read(None)).unwrap_or_default();
        let dialect = language.map(|language| language.dialect()).unwrap_or_default();
        let name =
            sources.locate(Span { source, offset: 0 }).map(|location| location.file).unwrap_or_default();
        self.surface.add_file(source, File { name, text: text.into() }, dialect, &forms);
    }

    fn note_names(&mut self, expr: &Expr, compiler: &Compiler) {
        let tables = &compiler.tables;
        if let Kind::Let(bindings, _) | Kind::Letrec(bindings, _) = &expr.kind {
            let is_box =
                |value: &Expr| matches!(value.kind, Kind::PrimitiveCall(Primitive::MakeVariableBox, _));
            self.assigned
                .extend(bindings.iter().filter(|(_, value)| is_box(value)).map(|(variable, _)| variable));
            let captures = bindings.iter().filter(|(_, value)| captures_frames(value));
            self.continuations.extend(captures.map(|(variable, _)| variable));
        }
        if !tables.sources.is_users(expr.span) {
            return;
        }
        if !self.surface.has_file(expr.span.source) {
            self.read_file(expr.span, compiler);
        }
        let (reference, name) = match expr.kind {
            Kind::Local(variable) | Kind::SetLocal(variable, _) => {
                (Reference::Local(variable), tables.variable_name(variable).as_str())
            }
            Kind::Global(global) | Kind::SetGlobal(global, _) => {
                (Reference::Global(global), tables.global(global).name.as_str())
            }
            Kind::Primitive(primitive) => (Reference::Primitive, primitive.name()),
            _ => return,
        };
        if let Kind::SetLocal(variable, _) = expr.kind {
            self.assigned.insert(variable);
        }
        let Some(id) = self.surface.at(expr.span) else { return };
        if matches!(expr.kind, Kind::SetLocal(..) | Kind::SetGlobal(..)) {
            // An assignment has the span of its whole form, which may be the use of a macro.
            let operands = self.surface.items_from(id, 1).iter();
            let target = operands.copied().find(|&operand| self.surface.name(operand) == Some(name));
            self.references.extend(target.map(|target| (target, reference)));
            self.targets.extend(target);
            return;
        }
        match self.surface.name(id) {
            Some(written) if written == name => _ = self.references.insert(id, reference),
            // An import may have been renamed. A local of another name is an expansion's own.
            Some(_) if !matches!(reference, Reference::Local(_)) => {
                _ = self.references.entry(id).or_insert(reference)
            }
            _ => {}
        }
    }

    fn note_global(&mut self, expr: &Expr, tables: &Tables) {
        let (global, assigns) = match &expr.kind {
            Kind::Define(global, _) => (*global, false),
            Kind::SetGlobal(global, _) => (*global, true),
            Kind::PrimitiveCall(Primitive::WriteVariableBox, operands) => match operands[0].kind {
                Kind::Global(global) => (global, true),
                _ => return,
            },
            _ => return,
        };
        let info = tables.global(global);
        let is_users = !info.built_in && self.surface.mentions(info.name.as_str());
        if is_users && self.surface.at(expr.span).is_some_and(|id| self.grammar.role(id) != Role::Structure) {
            if !self.global_is_assigned.contains_key(&global) {
                self.globals.push(global);
            }
            *self.global_is_assigned.entry(global).or_default() |= assigns;
        }
    }
}

fn captures_frames(expr: &Expr) -> bool {
    matches!(primitive_call(expr), Some((Primitive::CaptureFrames, _)))
}

/// What lies around a node of the expanded tree.
#[derive(Clone, Copy, Default)]
struct Around {
    /// The innermost of the user's expressions.
    owner: Option<Id>,
    /// How many procedures that expression has made on the way here.
    procedures: usize,
    /// The frame that variables join, if this is directly the body of what made it.
    frame: Option<usize>,
}

struct Linker<'a> {
    index: Index,
    tables: &'a Tables,
    referenced: FxHashSet<Variable>,
    /// The first and the last of the user's expressions in each subtree that has any.
    extents: FxHashMap<*const Expr, (Id, Id)>,
    frames: usize,
}

impl Linker<'_> {
    fn measure(&mut self, expr: &Expr) -> Option<(Id, Id)> {
        let mut extent = self.index.expression_at(expr.span).map(|id| (id, id));
        expr.for_children(|child| {
            if let Some((first, last)) = self.measure(child) {
                extent = Some(extent.map_or((first, last), |(low, high)| (low.min(first), high.max(last))));
            }
        });
        self.extents.extend(extent.map(|extent| (ptr::from_ref(expr), extent)));
        extent
    }

    /// The expression that `expr` is, unless it is just something that an expansion placed at `here`.
    fn meaning(&self, expr: &Expr, here: Id, owner: Option<Id>) -> Option<Id> {
        let Index { surface, grammar, references, targets, .. } = &self.index;
        let (first, last) = self.extents[&ptr::from_ref(expr)];
        let mut outwards = std::iter::successors(Some(here), |&id| surface[id].parent);
        let id = outwards.find(|&id| surface.contains(id, first) && surface.contains(id, last))?;
        let fits = match &expr.kind {
            // These are placed at their first test.
            _ if id != here => matches!(grammar.form(id), Some(Form::Cond | Form::AndOr)),
            _ if targets.contains(&id) => false,
            Kind::Local(variable) => references.get(&id) == Some(&Reference::Local(*variable)),
            // A macro may quote a part of its use, for a message.
            Kind::Constant(_) => match grammar.form(id) {
                Some(Form::Variable | Form::Application) => false,
                Some(Form::Other) => owner.is_none() || owner == surface[id].parent,
                _ => true,
            },
            Kind::Lambda(lambda) => {
                let (clause, form) = (&lambda.clauses[0], grammar.form(id));
                let is_thunk = clause.body.span == expr.span && clause.body.as_lambda().is_some();
                form != Some(Form::NamedLet)
                    && grammar.is_procedure(id)
                    && !(is_thunk && form == Some(Form::Lambda))
            }
            _ => true,
        };
        fits.then_some(id)
    }

    fn link(&mut self, expr: &Expr, mut around: Around) {
        if !self.extents.contains_key(&ptr::from_ref(expr)) {
            return;
        }
        let here = self.index.expression_at(expr.span);
        let meaning =
            here.filter(|_| here != around.owner).and_then(|here| self.meaning(expr, here, around.owner));
        if let Some(node) = meaning.filter(|_| meaning != around.owner) {
            self.index.entries.insert(expr, Entry { node, owner: around.owner, is_fragment: false });
            around = Around { owner: meaning, ..Around::default() };
        }
        let Some(form) = around.owner else {
            return expr.for_children(|child| self.link(child, around));
        };
        let inside = Around { frame: None, ..around };
        match &expr.kind {
            Kind::Lambda(lambda) => {
                if here == around.owner && self.index.grammar.is_procedure(form) {
                    self.index
                        .procedures
                        .insert(&**lambda, Procedure { node: form, depth: around.procedures });
                }
                let frame = self.new_frame();
                for clause in &lambda.clauses {
                    self.declare(&clause.parameters, Local { form, frame, is_defined: false });
                }
                let inside = Around { procedures: around.procedures + 1, frame: Some(frame), ..around };
                expr.for_children(|body| self.link(body, inside));
            }
            Kind::Let(bindings, body) | Kind::Letrec(bindings, body) => {
                let is_defined = matches!(expr.kind, Kind::Letrec(..));
                let is_type = |value: &Expr| {
                    let id = self.index.surface.at(value.span);
                    id.is_some_and(|id| self.index.grammar.role(id) == Role::Structure)
                };
                let variables: Vec<_> = bindings.iter().filter(|(_, v)| !is_type(v)).map(|b| b.0).collect();
                let is_sequential = !is_defined && self.index.grammar.form(form) == Some(Form::LetStar);
                let mut frame = around.frame.unwrap_or_else(|| self.new_frame());
                for group in variables.chunks(if is_sequential { 1 } else { usize::MAX }) {
                    frame = if is_sequential { self.new_frame() } else { frame };
                    self.declare(group, Local { form, frame, is_defined });
                }
                expr.for_children(|child| {
                    self.link(child, Around { frame: ptr::eq(child, &**body).then_some(frame), ..inside });
                });
            }
            _ => expr.for_children(|child| self.link(child, inside)),
        }
        match &expr.kind {
            Kind::Sequence(forms) => self.find_fragments(forms.iter()),
            Kind::Letrec(bindings, _) => self.find_fragments(bindings.iter().map(|(_, value)| value)),
            _ => {}
        }
    }

    fn find_fragments<'e>(&mut self, forms: impl Iterator<Item = &'e Expr> + Clone) {
        for (form, next) in forms.clone().zip(forms.skip(1)) {
            let Some(next) = self.index.expression_at(next.span) else { continue };
            if let Some(entry) = self.index.entries.get_mut(&ptr::from_ref(form)) {
                entry.is_fragment = self.index.surface.contains(entry.node, next);
            }
        }
    }

    fn new_frame(&mut self) -> usize {
        self.frames += 1;
        self.frames
    }

    /// An expansion's temporaries are left out, even those that borrow the name of one of the user's.
    fn declare(&mut self, variables: &[Variable], local: Local) {
        let Index { surface, grammar, declarations, locals, .. } = &mut self.index;
        let binders = grammar.binders(local.form).iter().filter_map(|&id| Some((surface.name(id)?, id)));
        let binders: FxHashMap<&str, Id> = binders.collect();
        for &variable in variables {
            let binder = binders.get(self.tables.variable_name(variable).as_str());
            let rival = binder.and_then(|binder| declarations.get(binder)).copied();
            let rival_is_used = rival.is_some_and(|rival| self.referenced.contains(&rival));
            if !self.referenced.contains(&variable) && (binder.is_none() || rival_is_used) {
                continue;
            }
            if let Some(rival) = rival.filter(|_| !rival_is_used) {
                locals.remove(&rival);
            }
            declarations.extend(binder.map(|&binder| (binder, variable)));
            locals.insert(variable, local);
        }
    }
}
