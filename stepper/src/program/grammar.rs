//! What each node of the user's text is, and how much of a form is left once evaluation is inside it.
//!
//! This decides only how a state is shown. A form that is not listed here still runs, and is shown
//! whole, with its subexpressions evaluated in place.

use rustc_hash::FxHashMap;

use super::surface::{Id, Look, Surface};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Application,
    Variable,
    Literal,
    Quasiquote,
    Lambda,
    Define,
    Assign,
    If,
    Cond,
    Case,
    AndOr,
    When,
    Begin,
    Let,
    LetStar,
    NamedLet,
    /// `local` and `letrec`.
    Local,
    Do,
    While,
    Other,
}

impl Form {
    /// Whether it may expand to just one of its parts, as `(and x)` does.
    pub fn can_vanish(self) -> bool {
        matches!(self, Form::Begin | Form::AndOr | Form::Cond | Form::Let | Form::LetStar | Form::Local)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Code(Form),
    /// A clause, a binding, a parameter or the like.
    Part,
    /// Data inside this quotation.
    Quoted(Id),
    /// In the definition of a macro.
    Macro,
    /// In the definition of a structure type.
    Structure,
}

/// What is left of a list, given which of its items is being evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Whole,
    /// Its body from this expression on. The definitions have been lifted.
    Body(usize),
    /// This item alone.
    Only(usize),
    /// The keyword, and the items from this one on.
    From(usize),
    /// All but the bindings before this one.
    BindingsFrom(usize),
    /// A turn of a loop from this item on, and then the loop.
    Unrolled(usize),
}

/// A structure type that the program defines.
pub struct Structure {
    /// Nothing unless it takes every field, in order.
    pub constructor: Option<String>,
    /// Whether its definition names any, as that of a record type may.
    pub has_modifiers: bool,
}

#[derive(Default)]
pub struct Grammar {
    roles: Vec<Option<Role>>,
    /// Where the body of a form or a clause starts.
    bodies: FxHashMap<Id, usize>,
    /// The names that a form binds, those of its internal definitions included.
    binders: FxHashMap<Id, Vec<Id>>,
    pub structures: FxHashMap<String, Structure>,
}

impl Grammar {
    /// `is_variable` tells a call of something named `list` or `local` from a form.
    pub fn new(surface: &Surface, is_variable: impl Fn(Id) -> bool) -> Grammar {
        let mut grammar = Grammar { roles: vec![None; surface.len()], ..Grammar::default() };
        for id in 0..surface.len() {
            let role = grammar.roles[id].or_else(|| grammar.inherited_role(surface, id));
            grammar.roles[id] =
                Some(role.unwrap_or_else(|| match (&surface[id].look, surface.item(id, 0)) {
                    (Look::Symbol(..), _) => Role::Code(Form::Variable),
                    (Look::List { open: "#(", .. }, _) | (_, None) => Role::Code(Form::Literal),
                    (_, Some(head)) => match surface.name(head).filter(|_| !is_variable(head)) {
                        Some(keyword) => grammar.keyword_form(surface, id, keyword),
                        None => Role::Code(Form::Application),
                    },
                }));
        }
        grammar
    }

    fn inherited_role(&self, surface: &Surface, id: Id) -> Option<Role> {
        let parent = surface[id].parent?;
        match self.role(parent) {
            Role::Code(Form::Literal | Form::Quasiquote) => Some(Role::Quoted(parent)),
            Role::Quoted(quotation) if self.form(quotation) == Some(Form::Quasiquote) => {
                let is_escape = matches!(surface.head(parent), Some("unquote" | "unquote-splicing"));
                (!is_escape).then_some(Role::Quoted(quotation))
            }
            role @ (Role::Quoted(_) | Role::Macro | Role::Structure) => Some(role),
            _ => None,
        }
    }

    /// Also marks the parts of the form that are not expressions.
    fn keyword_form(&mut self, surface: &Surface, id: Id, keyword: &str) -> Role {
        let is_name = |position| surface.item(id, position).and_then(|item| surface.name(item)).is_some();
        let mut form = Marker { grammar: self, surface, id };
        if !matches!(keyword, "quote" | "quasiquote") {
            form.item_as_part(0);
        }
        Role::Code(match keyword {
            "quote" => Form::Literal,
            "quasiquote" => Form::Quasiquote,
            "set!" | "change" => Form::Assign,
            "if" => Form::If,
            "and" | "or" => Form::AndOr,
            "while" => Form::While,
            "begin" => form.body(id, 1).is(Form::Begin),
            "when" | "unless" => form.body(id, 2).is(Form::When),
            "cond" => form.clauses(id, 1).is(Form::Cond),
            "case" => form.clauses(id, 2).first_of_each(2).is(Form::Case),
            "lambda" | "λ" => form.parameters(id, 1).body(id, 2).is(Form::Lambda),
            "case-lambda" => {
                for &clause in surface.items_from(id, 1) {
                    form.part(clause).parameters(clause, 0).body(clause, 1);
                }
                Form::Lambda
            }
            "define" if !is_name(1) => form.definition(keyword).body(id, 2).is(Form::Define),
            "define" | "define-values" => form.definition(keyword).is(Form::Define),
            "let" | "recur" if is_name(1) => {
                form.parameters(id, 1).bindings(2).body(id, 3).is(Form::NamedLet)
            }
            "let" | "let-values" => form.bindings(1).body(id, 2).is(Form::Let),
            "let*" | "let*-values" => form.bindings(1).body(id, 2).is(Form::LetStar),
            "letrec" | "letrec*" => form.bindings(1).body(id, 2).is(Form::Local),
            "local" => form.item_as_part(1).body(id, 2).is(Form::Local),
            "do" => {
                if let Some(exit) = surface.item(id, 2) {
                    form.part(exit).body(exit, 1);
                }
                form.bindings(1).is(Form::Do)
            }
            "match" | "match*" => form.first_of_each(2).is(Form::Other),
            "match-lambda" | "match-lambda*" => form.first_of_each(1).is(Form::Other),
            "match-define" => form.data(surface.item(id, 1)).is(Form::Other),
            "check-match" => form.data(surface.item(id, 2)).is(Form::Other),
            "shared" => form.bindings(1).is(Form::Other),
            "guard" | "parameterize" => {
                if let Some(list) = surface.item(id, 1) {
                    form.part(list);
                    surface[list].items.iter().for_each(|&clause| _ = form.part(clause));
                }
                Form::Other
            }
            "define-syntax" | "define-syntax-rule" | "syntax-rules" => return Role::Macro,
            "define-record-type" | "define-struct" | "struct" => {
                self.structures.extend(structure(surface, id, keyword));
                return Role::Structure;
            }
            "import" | "require" | "provide" | "define-library" | "module+" => return Role::Part,
            _ => Form::Other,
        })
    }

    pub fn role(&self, id: Id) -> Role {
        self.roles[id].unwrap_or(Role::Part)
    }

    pub fn form(&self, id: Id) -> Option<Form> {
        match self.role(id) {
            Role::Code(form) => Some(form),
            _ => None,
        }
    }

    pub fn binders(&self, id: Id) -> &[Id] {
        self.binders.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn is_definition(&self, id: Id) -> bool {
        matches!(self.role(id), Role::Code(Form::Define) | Role::Macro | Role::Structure)
    }

    pub fn is_procedure(&self, id: Id) -> bool {
        match self.form(id) {
            Some(Form::Define) => self.bodies.contains_key(&id),
            form => matches!(form, Some(Form::Lambda | Form::NamedLet)),
        }
    }

    /// Whether the parameter of `procedure` for the operand at `position`, counted from 1, is an alias.
    pub fn takes_alias(&self, surface: &Surface, procedure: Id, position: usize) -> bool {
        let (list, position) = match self.form(procedure) {
            Some(Form::Define) => (1, position),
            Some(Form::NamedLet) => (2, position - 1),
            _ => (1, position - 1),
        };
        let parameter = surface.item(procedure, list).and_then(|list| surface.item(list, position));
        parameter.is_some_and(|parameter| surface.head(parameter) == Some("alias"))
    }

    /// Whether `id` is the list of bindings or parameters of a form for which `wanted` holds.
    pub fn is_header(&self, surface: &Surface, id: Id, wanted: impl Fn(Form) -> bool) -> bool {
        let form = surface[id].parent.filter(|parent| self.bodies.get(parent) == Some(&2));
        surface[id].position == 1 && form.and_then(|form| self.form(form)).is_some_and(wanted)
    }

    /// The stage of the first node of `path`, which goes down to what is being evaluated.
    pub fn stage(&self, surface: &Surface, path: &[Id]) -> Stage {
        let [id, item, ref below @ ..] = *path else { return Stage::Whole };
        let (items, position) = (&surface[id].items, surface[item].position);
        let inner = below.first().map_or(0, |&inner| surface[inner].position);
        let is_chosen = self.bodies.get(&item).is_some_and(|&start| inner >= start);
        let body_from = |start: usize| {
            let definitions = items.iter().skip(start).take_while(|&&item| self.is_definition(item));
            Stage::Body(start + definitions.count())
        };
        match self.form(id) {
            Some(Form::Begin) if position == 1 && items.len() > 2 && !self.is_definition(item) => {
                Stage::Whole
            }
            _ if self.bodies.get(&id).is_some_and(|&start| position >= start) => body_from(position),
            Some(Form::Local) => body_from(2),
            Some(Form::If) if position > 1 => Stage::Only(position),
            Some(Form::Cond | Form::Case | Form::Do | Form::Lambda)
                if is_chosen && self.role(item) == Role::Part =>
            {
                Stage::Only(position)
            }
            Some(Form::AndOr) if position + 1 == items.len() => Stage::Only(position),
            Some(Form::Cond | Form::AndOr) if position > 1 => Stage::From(position),
            Some(Form::LetStar) if inner > 0 => Stage::BindingsFrom(inner),
            // The default of an optional parameter.
            Some(Form::Lambda | Form::Define) if self.bodies.contains_key(&id) => Stage::BindingsFrom(inner),
            Some(Form::While) => Stage::Unrolled(position),
            _ => Stage::Whole,
        }
    }

    /// The nodes on `path` that are no longer whole.
    pub fn stages(&self, surface: &Surface, path: &[Id]) -> Vec<(Id, Stage)> {
        let stages = (0..path.len()).map(|depth| (path[depth], self.stage(surface, &path[depth..])));
        stages.filter(|&(_, stage)| stage != Stage::Whole).collect()
    }
}

/// Records the layout of one form.
struct Marker<'a> {
    grammar: &'a mut Grammar,
    surface: &'a Surface,
    id: Id,
}

impl Marker<'_> {
    fn is(&mut self, form: Form) -> Form {
        form
    }

    fn part(&mut self, id: Id) -> &mut Self {
        self.grammar.roles[id] = Some(Role::Part);
        self
    }

    fn item_as_part(&mut self, position: usize) -> &mut Self {
        self.surface.item(self.id, position).into_iter().fold(self, Self::part)
    }

    fn body(&mut self, list: Id, start: usize) -> &mut Self {
        self.grammar.bodies.insert(list, start);
        self
    }

    fn clauses(&mut self, list: Id, start: usize) -> &mut Self {
        let surface = self.surface;
        for &clause in surface.items_from(list, start) {
            self.part(clause);
            if surface.item(clause, 1).and_then(|second| surface.name(second)) != Some("=>") {
                self.body(clause, 1);
            }
        }
        self
    }

    /// Nothing inside these is an expression.
    fn data(&mut self, ids: impl IntoIterator<Item = Id>) -> &mut Self {
        let surface = self.surface;
        ids.into_iter().flat_map(|id| id..surface[id].end).fold(self, Self::part)
    }

    /// Clauses that start with data or a pattern.
    fn first_of_each(&mut self, start: usize) -> &mut Self {
        let surface = self.surface;
        for &clause in surface.items_from(self.id, start) {
            self.part(clause).data(surface.item(clause, 0));
        }
        self
    }

    fn binder(&mut self, name: Id, form: Id) {
        self.part(name).grammar.binders.entry(form).or_default().push(name);
    }

    /// A name, or a list of them. `[name default]` and `(alias name)` may stand for a name.
    fn names(&mut self, names: Id, form: Id) {
        let surface = self.surface;
        self.binder(names, form);
        for &item in &surface[names].items {
            let inner = surface.item(item, usize::from(surface.head(item) == Some("alias")));
            self.part(item).binder(inner.unwrap_or(item), form);
        }
    }

    fn parameters(&mut self, list: Id, position: usize) -> &mut Self {
        if let Some(names) = self.surface.item(list, position) {
            self.names(names, self.id);
        }
        self
    }

    fn bindings(&mut self, position: usize) -> &mut Self {
        let surface = self.surface;
        let Some(list) = surface.item(self.id, position) else { return self };
        for &binding in &surface[list].items {
            let is_alias = surface.head(binding) == Some("alias") && surface[binding].items.len() == 3;
            self.part(binding).parameters(binding, usize::from(is_alias));
        }
        self.part(list)
    }

    /// What a definition defines is bound by the form whose body holds it.
    fn definition(&mut self, keyword: &str) -> &mut Self {
        let surface = self.surface;
        let Some(mut target) = surface.item(self.id, 1) else { return self };
        while let Some(inner) = surface.item(target, 0).filter(|_| keyword == "define") {
            self.names(target, self.id);
            target = inner;
        }
        self.grammar.binders.entry(self.id).or_default().retain(|&binder| binder != target);
        let mut around = std::iter::successors(surface[self.id].parent, |&id| surface[id].parent);
        let owner = around.find(|&id| self.grammar.form(id).is_some_and(|form| form != Form::Begin));
        self.names(target, owner.unwrap_or(self.id));
        self
    }
}

fn structure(surface: &Surface, id: Id, keyword: &str) -> Option<(String, Structure)> {
    let name_of = |id: Id| surface.name(id).or_else(|| surface.head(id));
    let name = name_of(surface.item(id, 1)?)?;
    let structure = match keyword {
        "struct" => Structure { constructor: Some(name.into()), has_modifiers: false },
        "define-struct" => Structure { constructor: Some(format!("make-{name}")), has_modifiers: false },
        _ => {
            let (constructor, fields) = (surface.item(id, 2)?, surface.items_from(id, 4));
            let taken = surface.items_from(constructor, 1).iter().map(|&field| name_of(field));
            let takes_all =
                surface.name(constructor).is_some() || taken.eq(fields.iter().map(|&f| name_of(f)));
            Structure {
                constructor: name_of(constructor).filter(|_| takes_all).map(String::from),
                has_modifiers: fields.iter().any(|&field| surface.item(field, 2).is_some()),
            }
        }
    };
    Some((name.into(), structure))
}
