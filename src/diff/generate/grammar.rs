//! Loads the generator's grammar. `core.scm` explains its notation.

use std::sync::LazyLock;

use crate::diff::tree::Tree;

/// The name of a type of the grammar.
pub type Type = &'static str;

pub struct Grammar {
    /// The smallest expressions of each type.
    pub leaves: Theme,
    /// What every program may use.
    pub core: Theme,
    pub themes: Vec<Theme>,
}

pub struct Theme {
    pub name: &'static str,
    /// The types that its programs give to variables.
    pub types: Vec<Type>,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    /// `T` if it serves for any type.
    pub result: Type,
    pub template: &'static Tree,
    pub is_portable: bool,
    pub holes: usize,
    pub repeats: bool,
    /// The `$type` and `!type` variables that must be in scope.
    pub needs: Vec<&'static str>,
}

const SOURCES: [&str; 8] = [
    include_str!("core.scm"),
    include_str!("themes/language.scm"),
    include_str!("themes/calls.scm"),
    include_str!("themes/constants.scm"),
    include_str!("themes/objects.scm"),
    include_str!("themes/loops.scm"),
    include_str!("themes/features.scm"),
    include_str!("themes/collector.scm"),
];

static FORMS: LazyLock<Vec<Tree>> = LazyLock::new(|| SOURCES.into_iter().flat_map(Tree::parse).collect());

pub static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let mut themes = FORMS.iter().map(theme);
    let mut next = || themes.next().expect("the leaves and the core come first");
    Grammar { leaves: next(), core: next(), themes: themes.collect() }
});

/// The type of a hole such as `<int>`.
pub fn hole(atom: &str) -> Option<&str> {
    atom.strip_prefix('<')?.strip_suffix('>')
}

/// Whether the type has only leaves.
pub fn is_literal(ty: &str) -> bool {
    matches!(ty, "digit" | "edge" | "divisor" | "order" | "late" | "surprise" | "target" | "extreme")
}

/// Whether every value of type `inner` is also of type `outer`.
pub fn is_within(inner: Type, outer: Type) -> bool {
    inner == outer
        || matches!((inner, outer), ("small", "int") | ("small" | "int" | "float", "num"))
        || outer == "any" && !matches!(inner, "fn" | "exit" | "do")
}

fn theme(form: &'static Tree) -> Theme {
    let [_, Tree::Atom(name), types, groups @ ..] = form.items() else { panic!("not a theme: {form}") };
    let rules = groups.iter().flat_map(|group| {
        let result = group.head().expect("a group of rules starts with their type");
        group.items()[1..].iter().map(move |template| rule(result, template))
    });
    Theme { name, types: types.atoms(), rules: rules.collect() }
}

fn rule(result: Type, template: &'static Tree) -> Rule {
    let is_portable = template.head() != Some("&open");
    let atoms = template.atoms();
    Rule {
        result,
        template: if is_portable { template } else { &template.items()[1] },
        is_portable,
        holes: atoms
            .iter()
            .filter(|&&atom| hole(atom).is_some_and(|ty| !is_literal(ty)) || atom == "&procedure")
            .count(),
        repeats: atoms.contains(&"&turns"),
        needs: atoms.into_iter().filter(|atom| atom.starts_with(['$', '!'])).collect(),
    }
}
