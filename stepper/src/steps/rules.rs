//! The rewriting rules, in words.

use crate::program::grammar::{Form, Stage};
use crate::program::index::Index;
use crate::program::surface::Id;
use crate::terms::term::abridged;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// The rule of the marked form itself.
    Own,
    /// Applying the procedure that this form makes.
    Apply(Id),
    DropFinished,
    /// A loop goes back to an expression that it has evaluated before.
    Repeat,
    /// Evaluation moves on to a part of a form that has no rule here.
    Enter,
    /// The marked part of such a form sees variables that the form has bound.
    Substitute,
    /// A library procedure or a macro runs some of the user's code.
    CallBack,
    Jump,
}

impl Rule {
    /// For the form `node`, which goes from one stage to another.
    pub fn between(form: Option<Form>, before: Stage, after: Stage) -> Rule {
        match (before, after) {
            (_, Stage::Unrolled(1)) => Rule::Repeat,
            (Stage::Body(_), _) | (Stage::Unrolled(2..), _) => Rule::DropFinished,
            _ if form == Some(Form::Begin) => Rule::DropFinished,
            _ => Rule::Own,
        }
    }

    /// Whether it is a step even if the program reads the same afterwards. Otherwise an endless loop
    /// might never reach the limit.
    pub fn always_counts(self) -> bool {
        matches!(self, Rule::Apply(_) | Rule::Repeat | Rule::Jump)
    }

    /// `name` is what the marked form reads, assigns or calls, as the step shows it.
    pub fn explain(self, index: &Index, node: Id, name: &str) -> String {
        let form = index.grammar.form(node).unwrap_or(Form::Other);
        let head = abridged(index.surface.head(node).unwrap_or("the procedure"));
        match self {
            Rule::Apply(procedure) if procedure == node && form == Form::NamedLet => {
                format!("Define the loop under a fresh name, and {}", substitution(index, node, "variable"))
            }
            Rule::Apply(procedure) => {
                format!("Apply the lambda: {}", substitution(index, procedure, "parameter"))
            }
            Rule::DropFinished => "begin drops the value that is finished.".into(),
            Rule::Repeat if form == Form::While => "while tests, runs its body, and starts again.".into(),
            Rule::Repeat => format!("{head} goes round again."),
            Rule::Enter => format!("Go on with this part of {head}."),
            Rule::Substitute => "Substitute for the variables that are bound here.".into(),
            Rule::CallBack => format!("{head} runs a part of the program."),
            Rule::Jump => "Control jumps, and abandons the computation in between.".into(),
            Rule::Own => match form {
                Form::Variable => format!("Replace {name} by its value."),
                Form::Assign => format!("{head} rewrites the definition of {name}, and becomes (void)."),
                Form::Application => format!("Apply {name}."),
                Form::Quasiquote => "Fill in the quasiquotation.".into(),
                Form::If | Form::While => "The test chooses a branch.".into(),
                Form::Cond => "A false question drops its clause, and a true one chooses its answer.".into(),
                Form::Do => "The test is true, so the loop ends.".into(),
                Form::Case => "The key chooses a clause.".into(),
                Form::AndOr => format!("{head} goes on only while its result is open."),
                Form::When => "The test decides whether the body runs.".into(),
                Form::Let | Form::LetStar => format!("{head}: {}", substitution(index, node, "variable")),
                Form::Local => format!("{head} lifts its definitions to the top, under fresh names."),
                _ => format!("{head} is finished."),
            },
        }
    }
}

/// What happens to the names that `form` binds.
fn substitution(index: &Index, form: Id, noun: &str) -> String {
    let variables = index.grammar.binders(form).iter().filter_map(|binder| index.declarations.get(binder));
    let locals: Vec<_> =
        variables.filter_map(|variable| Some((variable, index.locals.get(variable)?))).collect();
    let (defined, bound): (Vec<_>, Vec<_>) = locals.into_iter().partition(|(_, local)| local.is_defined);
    let is_alias =
        |&binder: &Id| index.surface[binder].parent.and_then(|p| index.surface.head(p)) == Some("alias");
    let mut text = if bound.is_empty() {
        "go on with the body.".into()
    } else {
        format!("substitute values for {noun}s.")
    };
    if bound.iter().any(|(variable, _)| index.assigned.contains(variable)) {
        text += &format!("\nAn assigned {noun} gets a fresh definition.");
    }
    if index.grammar.binders(form).iter().any(is_alias) {
        text += "\nAn alias is replaced by the variable that it stands for.";
    }
    if defined.len() > usize::from(index.grammar.form(form) == Some(Form::NamedLet)) {
        text += "\nThe body's definitions are lifted.";
    }
    text
}
