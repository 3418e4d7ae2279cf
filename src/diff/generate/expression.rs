//! Makes expressions of a given type and size, by filling in the grammar's rules.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Recipe;
use super::grammar::{GRAMMAR, Rule, Theme, Type, hole, is_literal, is_within};
use super::procedure::Signature;
use crate::diff::tree::Tree;

/// The most turns that nested loops take together, within one call of a top-level procedure.
const MOST_TURNS: usize = 40;

/// What `&make`, `&get` and `&put` become, with `_` for each operand. Only the last is not portable.
const PLACES: [[&str; 3]; 6] = [
    ["(cons _ 0)", "(car _)", "(set-car! _ _)"],
    ["(cons 0 _)", "(cdr _)", "(set-cdr! _ _)"],
    ["(make-node _ '() 0)", "(node-item _)", "(set-node-item! _ _)"],
    ["(make-node 0 _ 0)", "(node-next _)", "(set-node-next! _ _)"],
    ["(vector 0 _)", "(vector-ref _ 1)", "(vector-set! _ 1 _)"],
    ["(box _)", "(unbox _)", "(set-box! _ _)"],
];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub is_assignable: bool,
}

pub struct Generator {
    pub random: Rng,
    pub is_portable: bool,
    pub themes: Vec<&'static Theme>,
    pub variables: Vec<Variable>,
    /// How many of the variables are globals.
    pub global_count: usize,
    pub procedures: Vec<Signature>,
    /// What `&top` has made, to go before the top-level form that is being made.
    pub lifted: Vec<String>,
    /// How often the expression being made may run for each run of the outermost one.
    pub repetitions: usize,
    /// An estimate of the steps that everything made so far takes.
    pub work: usize,
    names: usize,
}

/// One use of a rule.
struct Instance {
    /// What `T`, `U` and `V` stand for.
    types: [Type; 3],
    names: FxHashMap<&'static str, String>,
    hole_size: usize,
    /// The row of [`PLACES`], once it is chosen.
    place: Option<usize>,
    /// How many copies `&each` makes, once that is chosen, and which it is making.
    width: Option<usize>,
    index: usize,
}

impl Instance {
    fn resolve(&self, ty: Type) -> Type {
        ["T", "U", "V"].iter().position(|&generic| generic == ty).map_or(ty, |index| self.types[index])
    }
}

impl Generator {
    pub fn new(seed: u64, recipe: &Recipe) -> Generator {
        let mut random = Rng::with_seed(seed);
        let count = [1, 1, 2, 2, 2, 3][random.usize(..6)];
        let themes =
            random.choose_multiple(GRAMMAR.themes.iter().filter(|theme| recipe.allows(theme)), count);
        Generator {
            random,
            is_portable: recipe.is_portable,
            themes,
            variables: Vec::new(),
            global_count: 0,
            procedures: Vec::new(),
            lifted: Vec::new(),
            repetitions: 1,
            work: 0,
            names: 0,
        }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    pub fn has_theme(&self, name: &str) -> bool {
        self.themes.iter().any(|theme| theme.name == name)
    }

    /// Every generated name ends in a digit, and no standard one that programs use does.
    pub fn fresh_name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A type that one of the program's themes is about.
    pub fn some_type(&mut self) -> Type {
        let theme = self.themes[self.random.usize(..self.themes.len())];
        match theme.types[self.random.usize(..theme.types.len())] {
            "box" if self.is_portable => "pair",
            _ if self.chance(15) => "int",
            ty => ty,
        }
    }

    pub fn printable_type(&mut self) -> Type {
        Some(self.some_type()).filter(|&ty| is_within(ty, "any")).unwrap_or("int")
    }

    /// An expression of type `ty` that uses about `size` rules.
    pub fn expression(&mut self, ty: Type, size: usize) -> String {
        self.work += self.repetitions;
        // A mutation shows only if something else refers to the object.
        let is_container = matches!(ty, "pair" | "vector" | "ints" | "box" | "record" | "string" | "bytes");
        if (size == 0 || is_container)
            && self.chance(if is_container { 90 } else { 75 })
            && let Some(variable) = self.variable(|variable| is_within(variable.ty, ty))
        {
            return variable.name;
        }
        for _ in 0..if size == 0 || is_literal(ty) { 0 } else { 8 } {
            let theme = match self.chance(65) {
                true => self.themes[self.random.usize(..self.themes.len())],
                false => &GRAMMAR.core,
            };
            let result = if self.chance(35) { "T" } else { ty };
            if let Some(text) = self.try_rule(theme, result, ty, size) {
                return text;
            }
        }
        loop {
            if let Some(text) = self.try_rule(&GRAMMAR.leaves, ty, ty, 0) {
                return text;
            }
        }
    }

    /// Prefers the variables that were bound last.
    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<&Variable> = self.variables.iter().filter(|variable| fits(variable)).collect();
        let index = self.random.choice(0..fitting.len()).max(self.random.choice(0..fitting.len()))?;
        Some(fitting[index].clone())
    }

    fn try_rule(&mut self, theme: &'static Theme, result: Type, ty: Type, size: usize) -> Option<String> {
        let fits = |rule: &&Rule| rule.result == result && (rule.is_portable || !self.is_portable);
        let rule = self.random.choice(theme.rules.iter().filter(fits).collect::<Vec<_>>())?;
        let mut instance = Instance {
            types: [ty, self.some_type(), self.printable_type()],
            names: FxHashMap::default(),
            hole_size: size.saturating_sub(1) * 2 / rule.holes.max(2),
            place: None,
            width: None,
            index: 0,
        };
        for &need in &rule.needs {
            let (must_assign, wanted) = (need.starts_with('!'), &need[1..]);
            let variable = self.variable(|variable| {
                (wanted == "U" || variable.ty == wanted) && (variable.is_assignable || !must_assign)
            })?;
            if wanted == "U" {
                instance.types[1] = variable.ty;
            }
            instance.names.insert(need, variable.name);
        }
        let outside = self.repetitions;
        if rule.repeats {
            let turns = self.random.choice(2..(MOST_TURNS / outside).min(12) + 1)?;
            instance.names.insert("&turns", turns.to_string());
            self.repetitions *= turns;
        }
        let text = self.fill(rule.template, &mut instance);
        self.repetitions = outside;
        Some(text)
    }

    fn fill(&mut self, template: &'static Tree, instance: &mut Instance) -> String {
        if let Some(atom) = template.as_atom() {
            return self.fill_atom(atom, instance);
        }
        let operands = template.items().get(1..).unwrap_or_default();
        match template.head() {
            Some("&one") => {
                let chosen = &operands[self.random.usize(..operands.len())];
                self.fill(chosen, instance)
            }
            Some("&shuffle") => {
                let mut shuffled: Vec<&Tree> = operands.iter().collect();
                self.random.shuffle(&mut shuffled);
                self.fill_all(shuffled, instance)
            }
            Some("&with") => {
                let outside = self.variables.len();
                for binding in operands[0].atoms().chunks(2) {
                    let ty = instance.resolve(binding[1].trim_end_matches('*'));
                    let name = self.fill_atom(binding[0], instance);
                    self.variables.push(Variable { name, ty, is_assignable: binding[1].ends_with('*') });
                }
                let text = self.fill_all(&operands[1..], instance);
                self.variables.truncate(outside);
                text
            }
            Some("&leaf") => {
                let outside = (self.variables.clone(), std::mem::take(&mut self.procedures));
                self.variables.retain(|variable| !matches!(variable.ty, "fn" | "exit"));
                let text = self.fill_all(operands, instance);
                (self.variables, self.procedures) = outside;
                text
            }
            Some("&procedure") => {
                let (signature, lambda) = self.procedure(instance.types[2], instance.hole_size);
                let name = signature.name.clone();
                self.procedures.push(signature);
                let body = self.fill_all(operands, instance);
                self.procedures.pop();
                format!("(let () (define {name} {lambda}) {body})")
            }
            Some("&call") => self.some_call(instance.resolve(operands[0].atoms()[0]), instance.hole_size / 3),
            Some("&top") => {
                self.lift(operands[0].items(), instance);
                self.fill_all(&operands[1..], instance)
            }
            Some("&make") => self.fill_place(0, operands, instance),
            Some("&get") => self.fill_place(1, operands, instance),
            Some("&put") => self.fill_place(2, operands, instance),
            Some("&each") => self.fill_copies(operands, instance),
            _ => format!("({})", self.fill_all(template.items(), instance)),
        }
    }

    /// Moves definitions to the top level, and mostly keeps the frontend from inlining them.
    fn lift(&mut self, definitions: &'static [Tree], instance: &mut Instance) {
        let outside = (self.variables.clone(), std::mem::take(&mut self.procedures));
        self.variables.truncate(self.global_count);
        // What a definition makes may be stored, as with `&leaf`.
        self.variables.retain(|variable| variable.ty != "fn");
        for definition in definitions {
            let text = self.fill(definition, instance);
            let name = self.fill_atom(definition.atoms()[1], instance);
            let assignment = match self.random.u32(..10) {
                0..2 => String::new(),
                2..4 => format!("(set! {name} {name})"),
                // This never runs, so the global is not sealed and yet keeps its first value.
                _ => format!("(when (< clock 0) (set! {name} #f))"),
            };
            self.lifted.push(text + &assignment);
        }
        (self.variables, self.procedures) = outside;
    }

    fn fill_place(&mut self, column: usize, operands: &'static [Tree], instance: &mut Instance) -> String {
        let rows = PLACES.len() - usize::from(self.is_portable);
        let row = *instance.place.get_or_insert_with(|| self.random.usize(..rows));
        let fill_next = |text: String, operand| text.replacen('_', &self.fill(operand, instance), 1);
        operands.iter().fold(PLACES[row][column].into(), fill_next)
    }

    fn fill_copies(&mut self, templates: &'static [Tree], instance: &mut Instance) -> String {
        // More than the registers hold, and seldom far more, since that is slow to compile.
        let width = *instance.width.get_or_insert_with(|| match self.random.u32(..100) {
            0..85 => self.random.usize(7..24),
            85..98 => self.random.usize(24..70),
            _ => self.random.usize(70..300),
        });
        let copy = |index| {
            instance.index = index;
            self.fill_all(templates, instance)
        };
        (0..width).map(copy).collect::<Vec<_>>().join(" ")
    }

    fn fill_all(
        &mut self,
        items: impl IntoIterator<Item = &'static Tree>,
        instance: &mut Instance,
    ) -> String {
        items.into_iter().map(|item| self.fill(item, instance)).collect::<Vec<_>>().join(" ")
    }

    fn fill_atom(&mut self, atom: &'static str, instance: &mut Instance) -> String {
        if let Some(name) = instance.names.get(atom) {
            return name.clone();
        }
        if let Some(ty) = hole(atom) {
            let size = self.random.usize(instance.hole_size / 4..=instance.hole_size);
            // A statement that is a leaf is seldom worth its place.
            let least = usize::from(ty == "do").min(instance.hole_size);
            return self.expression(instance.resolve(ty), size.max(least));
        }
        let name = match atom.split_at(1) {
            ("&", "index") => return instance.index.to_string(),
            (mark @ ("~" | "^"), stem) => {
                let index = (instance.index + usize::from(mark == "^")) % instance.width.expect("in `&each`");
                let shared = instance.names.entry(stem).or_insert_with(|| self.fresh_name(stem));
                return format!("{shared}-{index}");
            }
            ("?", stem) => self.fresh_name(stem),
            ("%", ty) => {
                let ty = instance.resolve(ty);
                let shadowed = self.variable(|variable| variable.ty == ty && variable.is_assignable);
                shadowed.map_or_else(|| self.fresh_name("x"), |variable| variable.name)
            }
            _ => return atom.into(),
        };
        instance.names.insert(atom, name.clone());
        name
    }
}
