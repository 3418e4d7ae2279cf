//! Prints any stage of the tree as indented Scheme.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clause, Constant, Expr, Global, Kind, Label, Lambda, Program, Tables, Variable};
use crate::datum::{Datum, DatumKind, Symbol};
use crate::number::{Number, Real};
use crate::primitive::Primitive;
use crate::recursion::deeper;
use crate::source::Span;

const WIDTH: usize = 100;
/// Keeps the output linear in the size of the tree, however deep that is.
const MAX_INDENT: usize = 60;
const KEYWORDS: &[&str] = &[
    "begin",
    "case-lambda",
    "define",
    "if",
    "label",
    "lambda",
    "let",
    "let*",
    "letrec",
    "letrec*",
    "quote",
    "set!",
];

/// The program as Scheme, without the definitions that the built-in libraries contribute.
pub fn print(program: &Program, tables: &Tables) -> String {
    let forms: Vec<&Expr> = program.forms.iter().filter(|form| !is_built_in(form, tables)).collect();
    let mut printer = Printer::new(&forms, tables);
    let mut text = String::new();
    for form in forms {
        printer.expr(form).lay_out(0, &mut text);
        text.push('\n');
    }
    text
}

/// Whether `form` defines a built-in name, or gives a program its own copy of one.
fn is_built_in(form: &Expr, tables: &Tables) -> bool {
    let Kind::Define(global, value) = &form.kind else { return false };
    let global = tables.global(*global);
    match value.kind {
        _ if global.built_in => true,
        Kind::Primitive(primitive) => global.original == Some(primitive),
        Kind::Global(other) => tables.global(other).built_in && tables.global(other).name == global.name,
        _ => false,
    }
}

/// Text that has yet to be broken into lines.
enum Text {
    Word(String),
    List { items: Vec<Text>, style: Style, width: usize },
}

/// How a list is broken when it is too wide for one line.
#[derive(Clone, Copy)]
enum Style {
    /// Operands go under the first one.
    Call,
    /// So many items stay on the first line, and the others are indented a little.
    Block(usize),
    /// Every item goes under the first.
    Column,
}

impl Text {
    fn word(word: &str) -> Text {
        Text::Word(word.into())
    }

    fn list(style: Style, items: impl IntoIterator<Item = Text>) -> Text {
        let items: Vec<Text> = items.into_iter().collect();
        let width = 1 + items.iter().map(|item| item.width() + 1).sum::<usize>();
        Text::List { items, style, width }
    }

    fn width(&self) -> usize {
        match self {
            Text::Word(word) => word.len(),
            Text::List { width, .. } => *width,
        }
    }

    fn lay_out(&self, column: usize, out: &mut String) {
        let (items, style) = match self {
            Text::Word(word) => return out.push_str(word),
            Text::List { items, style, .. } => (items, *style),
        };
        let (on_first_line, indent) = match (style, items.first()) {
            _ if column + self.width() <= WIDTH => (items.len(), 0),
            (Style::Block(count), _) => (count, column + 2),
            (Style::Call, Some(Text::Word(operator))) if operator.len() <= 12 => {
                (2, column + operator.len() + 2)
            }
            _ => (1, column + 1),
        };
        let indent = indent.min(MAX_INDENT);
        out.push('(');
        let mut column = column + 1;
        for (index, item) in items.iter().enumerate() {
            if index >= on_first_line {
                out.push('\n');
                out.extend(std::iter::repeat_n(' ', indent));
                column = indent;
            } else if index > 0 {
                out.push(' ');
            }
            deeper(|| item.lay_out(column, out));
            column += item.width() + 1;
        }
        out.push(')');
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        if let Text::List { items, .. } = self {
            deeper(|| items.clear());
        }
    }
}

struct Printer<'a> {
    tables: &'a Tables,
    globals: FxHashMap<Global, String>,
    variables: FxHashMap<Variable, String>,
    /// The printed names in scope.
    taken: FxHashSet<String>,
    /// How many variables in scope have each name, which is where the search for a suffix starts.
    namesakes: FxHashMap<&'a Symbol, usize>,
}

impl<'a> Printer<'a> {
    fn new(forms: &[&Expr], tables: &'a Tables) -> Self {
        let mut printer = Printer {
            tables,
            globals: FxHashMap::default(),
            variables: FxHashMap::default(),
            taken: KEYWORDS.iter().map(|keyword| keyword.to_string()).collect(),
            namesakes: FxHashMap::default(),
        };
        let mut globals = Vec::new();
        for form in forms {
            form.walk(&mut |expr| match expr.kind {
                Kind::Global(global) | Kind::SetGlobal(global, _) | Kind::Define(global, _) => {
                    globals.push(global)
                }
                Kind::Primitive(primitive) | Kind::PrimitiveCall(primitive, _) => {
                    printer.taken.insert(primitive_name(primitive).into());
                }
                _ => {}
            });
        }
        for global in globals {
            if !printer.globals.contains_key(&global) {
                let name = printer.take_name(&tables.global(global).name);
                printer.globals.insert(global, name);
            }
        }
        printer
    }

    fn take_name(&mut self, name: &'a Symbol) -> String {
        let namesakes = self.namesakes.entry(name).or_default();
        let mut suffix = *namesakes;
        *namesakes += 1;
        loop {
            let symbol = if suffix == 0 { name.clone() } else { Symbol::new(&format!("{name}.{suffix}")) };
            let candidate = written(DatumKind::Symbol(symbol));
            if self.taken.insert(candidate.clone()) {
                return candidate;
            }
            suffix += 1;
        }
    }

    fn bind(&mut self, variable: Variable) -> Text {
        let name = self.take_name(self.tables.variable_name(variable));
        self.variables.insert(variable, name.clone());
        Text::Word(name)
    }

    fn unbind(&mut self, variables: impl IntoIterator<Item = Variable>) {
        for variable in variables {
            if let Some(name) = self.variables.remove(&variable) {
                self.taken.remove(&name);
                self.namesakes.entry(self.tables.variable_name(variable)).and_modify(|count| *count -= 1);
            }
        }
    }

    fn variable(&self, variable: Variable) -> Text {
        // A faulty pass may leave a variable out of scope, and this is how that gets looked at.
        let unbound = || format!("{}.unbound", self.tables.variable_name(variable));
        Text::Word(self.variables.get(&variable).cloned().unwrap_or_else(unbound))
    }

    fn global(&self, global: Global) -> Text {
        Text::word(&self.globals[&global])
    }

    fn expr(&mut self, expr: &Expr) -> Text {
        deeper(|| match &expr.kind {
            Kind::Constant(constant) => Text::Word(self.constant(constant)),
            Kind::Local(variable) => self.variable(*variable),
            Kind::Global(global) => self.global(*global),
            Kind::Primitive(primitive) => Text::word(primitive_name(*primitive)),
            Kind::SetLocal(variable, value) => self.store("set!", self.variable(*variable), value),
            Kind::SetGlobal(global, value) => self.store("set!", self.global(*global), value),
            Kind::Define(global, value) => self.store("define", self.global(*global), value),
            Kind::If(test, consequent, alternative) => {
                self.call(Text::word("if"), [&**test, consequent, alternative])
            }
            Kind::Lambda(lambda) => self.lambda(lambda),
            Kind::Call(operator, operands) => {
                let operator = self.expr(operator);
                self.call(operator, operands)
            }
            Kind::PrimitiveCall(primitive, operands) => {
                self.call(Text::word(primitive_name(*primitive)), operands)
            }
            Kind::Sequence(_) => self.block(vec![Text::word("begin")], expr),
            Kind::Let(bindings, body) => self.sequential(bindings, body),
            Kind::Letrec(bindings, body) => self.recursive("letrec*", bindings, body),
            Kind::Fix(bindings, body) => self.recursive("letrec", bindings, body),
            Kind::Label(label) => self.label(label),
            Kind::Goto(label, operands) => self.call(self.variable(*label), operands),
        })
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Unspecified => "#<unspecified>".into(),
            Constant::Unassigned => "#<unassigned>".into(),
            Constant::Nil => "'()".into(),
            Constant::Boolean(boolean) => written(DatumKind::Boolean(*boolean)),
            Constant::Fixnum(fixnum) => fixnum.to_string(),
            Constant::Float(bits) => {
                written(DatumKind::Number(Number::Real(Real::Float(f64::from_bits(*bits)))))
            }
            Constant::Char(character) => written(DatumKind::Char(*character)),
            Constant::Symbol(symbol) => format!("'{}", written(DatumKind::Symbol(symbol.clone()))),
            Constant::Literal(literal) => match literal.datum() {
                datum @ Datum { kind: DatumKind::List(..) | DatumKind::Labelled(..), .. } => {
                    format!("'{datum}")
                }
                datum => datum.to_string(),
            },
        }
    }

    fn store(&mut self, keyword: &str, target: Text, value: &Expr) -> Text {
        Text::list(Style::Block(2), [Text::word(keyword), target, self.expr(value)])
    }

    fn call<'e>(&mut self, operator: Text, operands: impl IntoIterator<Item = &'e Expr>) -> Text {
        Text::list(
            Style::Call,
            [operator].into_iter().chain(operands.into_iter().map(|each| self.expr(each))),
        )
    }

    /// `header` and then `body`, which needs no `begin` there.
    fn block(&mut self, mut header: Vec<Text>, body: &Expr) -> Text {
        let style = Style::Block(header.len());
        match &body.kind {
            Kind::Sequence(exprs) => header.extend(exprs.iter().map(|expr| self.expr(expr))),
            _ => header.push(self.expr(body)),
        }
        Text::list(style, header)
    }

    fn lambda(&mut self, lambda: &Lambda) -> Text {
        let captures = (!lambda.captures.is_empty()).then(|| {
            let mut comment = String::from("#| captures");
            for &variable in &lambda.captures {
                comment.push(' ');
                self.variable(variable).lay_out(0, &mut comment);
            }
            Text::Word(comment + " |#")
        });
        if let [clause] = &lambda.clauses[..] {
            return self.clause(Some(Text::word("lambda")), clause, captures);
        }
        let mut items: Vec<Text> = [Text::word("case-lambda")].into_iter().chain(captures).collect();
        let style = Style::Block(items.len());
        items.extend(lambda.clauses.iter().map(|clause| self.clause(None, clause, None)));
        Text::list(style, items)
    }

    fn clause(&mut self, keyword: Option<Text>, clause: &Clause, comment: Option<Text>) -> Text {
        let mut names: Vec<Text> = clause.parameters.iter().map(|&variable| self.bind(variable)).collect();
        let parameters = match (clause.has_rest, names.len()) {
            (true, 1) => names.remove(0),
            (true, count) => {
                names.insert(count - 1, Text::word("."));
                Text::list(Style::Column, names)
            }
            (false, _) => Text::list(Style::Column, names),
        };
        let text = self.block(keyword.into_iter().chain([parameters]).chain(comment).collect(), &clause.body);
        self.unbind(clause.parameters.iter().copied());
        text
    }

    fn sequential(&mut self, bindings: &[(Variable, Expr)], body: &Expr) -> Text {
        let pairs = bindings.iter().map(|(variable, value)| {
            let value = self.expr(value);
            Text::list(Style::Call, [self.bind(*variable), value])
        });
        let pairs = Text::list(Style::Column, pairs);
        let text =
            self.block(vec![Text::word(if bindings.len() == 1 { "let" } else { "let*" }), pairs], body);
        self.unbind(bindings.iter().map(|(variable, _)| *variable));
        text
    }

    fn recursive(&mut self, keyword: &str, bindings: &[(Variable, Expr)], body: &Expr) -> Text {
        let names: Vec<Text> = bindings.iter().map(|(variable, _)| self.bind(*variable)).collect();
        let pairs = names.into_iter().zip(bindings);
        let pairs = pairs.map(|(name, (_, value))| Text::list(Style::Column, [name, self.expr(value)]));
        let pairs = Text::list(Style::Column, pairs);
        let text = self.block(vec![Text::word(keyword), pairs], body);
        self.unbind(bindings.iter().map(|(variable, _)| *variable));
        text
    }

    /// A named `let`, or `(label ((name parameter ...) body ...) entry ...)`.
    fn label(&mut self, label: &Label) -> Text {
        let name = self.bind(label.name);
        let parameters = label.parameters.iter().copied();
        let text = match &label.entry.kind {
            Kind::Goto(target, inits) if *target == label.name => {
                let inits: Vec<Text> = inits.iter().map(|init| self.expr(init)).collect();
                let pairs = parameters.clone().zip(inits);
                let pairs =
                    pairs.map(|(variable, init)| Text::list(Style::Call, [self.bind(variable), init]));
                let pairs = Text::list(Style::Column, pairs);
                let text = self.block(vec![Text::word("let"), name, pairs], &label.body);
                self.unbind(parameters);
                text
            }
            _ => {
                let header = [name].into_iter().chain(parameters.clone().map(|variable| self.bind(variable)));
                let header = Text::list(Style::Call, header);
                let target = self.block(vec![header], &label.body);
                self.unbind(parameters);
                self.block(vec![Text::word("label"), target], &label.entry)
            }
        };
        self.unbind([label.name]);
        text
    }
}

fn primitive_name(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::MakeVariableBox => "box",
        Primitive::ReadVariableBox => "unbox",
        Primitive::WriteVariableBox => "set-box!",
        _ => primitive.name(),
    }
}

fn written(kind: DatumKind) -> String {
    Datum { kind, span: Span::NOWHERE }.to_string()
}
