//! The patterns of `syntax-rules`.

use rustc_hash::FxHashMap;

use super::{Vocabulary, enter_ellipsis};
use crate::datum::DatumKind;
use crate::expand::keyword::Keyword;
use crate::expand::scope::Scope;
use crate::expand::syntax::CYCLE;
use crate::expand::{Expansion, Identifier, Result, Syntax, SyntaxKind, fail};
use crate::number::{Number, Real};
use crate::recursion::deeper;

pub struct Pattern {
    /// What follows the macro's keyword.
    operands: Sequence,
}

pub struct PatternVariable {
    /// Its place among the matches. Variables are numbered from left to right.
    pub slot: usize,
    /// The numbers of the ellipses that it is under, outermost first.
    pub ellipses: Vec<usize>,
}

pub type PatternVariables = FxHashMap<Identifier, PatternVariable>;

/// What a pattern variable matched: one level of `Many` for each ellipsis that it is under.
pub enum Match {
    One(Syntax),
    Many(Vec<Match>),
}

enum Node {
    Anything,
    Variable,
    Literal(Identifier),
    Atom(DatumKind),
    List(Box<Sequence>),
    Vector(Box<Sequence>),
}

#[derive(Default)]
struct Sequence {
    before: Vec<Node>,
    /// The pattern that an ellipsis follows, and how many variables it has.
    repeated: Option<(Node, usize)>,
    after: Vec<Node>,
    tail: Option<Node>,
}

impl Drop for Sequence {
    fn drop(&mut self) {
        deeper(|| {
            self.before.clear();
            self.after.clear();
            (self.repeated, self.tail) = (None, None);
        });
    }
}

impl Pattern {
    pub(super) fn compile(
        form: &Syntax,
        vocabulary: &Vocabulary,
        expansion: &mut Expansion,
    ) -> Result<(Self, PatternVariables)> {
        let (items, tail) = form.parts();
        if items.is_empty() {
            return fail(
                form,
                format!("syntax-rules: a pattern must be a list that starts with a name, not {form}"),
            );
        }
        let mut compiler =
            Compiler { vocabulary, variables: FxHashMap::default(), ellipses: Vec::new(), count: 0 };
        let operands = compiler.sequence(&items[1..], tail, expansion)?;
        Ok((Pattern { operands }, compiler.variables))
    }

    /// What each variable matches in the macro use `form`. Literals are looked up in `scope`.
    pub(super) fn matches(
        &self,
        form: &Syntax,
        scope: Scope,
        expansion: &mut Expansion,
    ) -> Result<Option<Vec<Match>>> {
        let (items, tail) = form.parts();
        let mut matcher = Matcher { expansion, scope, matches: Vec::new(), work: 0 };
        let matched = matcher.sequence(&self.operands, &items[1..], tail, form);
        let Matcher { matches, work, .. } = matcher;
        expansion.spend(work, form)?;
        Ok(matched.then_some(matches))
    }
}

struct Compiler<'a> {
    vocabulary: &'a Vocabulary,
    variables: PatternVariables,
    /// The ellipses around the part in hand.
    ellipses: Vec<usize>,
    /// How many ellipses have been seen.
    count: usize,
}

impl Compiler<'_> {
    fn node(&mut self, form: &Syntax, expansion: &mut Expansion) -> Result<Node> {
        expansion.nested(form, |expansion| match form.kind() {
            SyntaxKind::Identifier(identifier) => self.identifier(identifier, form, expansion),
            SyntaxKind::Atom(atom) => Ok(Node::Atom(atom.kind.clone())),
            SyntaxKind::List(..) => {
                let (items, tail) = form.parts();
                Ok(Node::List(Box::new(self.sequence(&items, tail, expansion)?)))
            }
            SyntaxKind::Vector(items) => Ok(Node::Vector(Box::new(self.sequence(items, None, expansion)?))),
            SyntaxKind::Cycle(_) => fail(form, CYCLE),
        })
    }

    fn identifier(&mut self, identifier: &Identifier, form: &Syntax, expansion: &Expansion) -> Result<Node> {
        if self.vocabulary.literals.contains(identifier) {
            return Ok(Node::Literal(identifier.clone()));
        }
        if self.vocabulary.is_ellipsis(form, expansion) {
            return fail(form, format!("syntax-rules: {form} must follow a pattern"));
        }
        if self.vocabulary.is_marker(form, Keyword::Underscore, expansion) {
            return Ok(Node::Anything);
        }
        let variable = PatternVariable { slot: self.variables.len(), ellipses: self.ellipses.clone() };
        match self.variables.insert(identifier.clone(), variable) {
            None => Ok(Node::Variable),
            Some(_) => fail(form, format!("syntax-rules: {form} occurs twice in one pattern")),
        }
    }

    fn sequence(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        expansion: &mut Expansion,
    ) -> Result<Sequence> {
        let mut sequence = Sequence::default();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            match (items.next_if(|next| self.vocabulary.is_ellipsis(next, expansion)), &sequence.repeated) {
                (None, None) => sequence.before.push(self.node(item, expansion)?),
                (None, Some(_)) => sequence.after.push(self.node(item, expansion)?),
                (Some(_), None) => {
                    let first_slot = self.variables.len();
                    enter_ellipsis(&mut self.ellipses, self.count, item)?;
                    self.count += 1;
                    sequence.repeated =
                        Some((self.node(item, expansion)?, self.variables.len() - first_slot));
                    self.ellipses.pop();
                }
                (Some(ellipsis), Some(_)) => {
                    return fail(ellipsis, "syntax-rules: a list in a pattern can have only one ellipsis");
                }
            }
        }
        sequence.tail = tail.map(|tail| self.node(tail, expansion)).transpose()?;
        Ok(sequence)
    }
}

struct Matcher<'a, 'b> {
    expansion: &'a Expansion<'b>,
    scope: Scope,
    /// Variables are met in the order of their slots, so each match is pushed.
    matches: Vec<Match>,
    work: u64,
}

impl Matcher<'_, '_> {
    fn node(&mut self, node: &Node, form: &Syntax) -> bool {
        self.work += 1;
        match (node, form.kind()) {
            (Node::Anything, _) => true,
            (Node::Variable, _) => {
                self.matches.push(Match::One(form.clone()));
                true
            }
            (Node::Literal(literal), SyntaxKind::Identifier(identifier)) => {
                self.expansion.means_the_same(identifier, literal, self.scope)
            }
            (Node::Atom(expected), SyntaxKind::Atom(atom)) => is_same_atom(expected, &atom.kind),
            (Node::List(sequence), _) => {
                let (items, tail) = form.parts();
                deeper(|| self.sequence(sequence, &items, tail, form))
            }
            (Node::Vector(sequence), SyntaxKind::Vector(items)) => {
                deeper(|| self.sequence(sequence, items, None, form))
            }
            _ => false,
        }
    }

    fn each(&mut self, nodes: &[Node], forms: &[Syntax]) -> bool {
        nodes.iter().zip(forms).all(|(node, form)| self.node(node, form))
    }

    fn sequence(
        &mut self,
        sequence: &Sequence,
        items: &[Syntax],
        tail: Option<&Syntax>,
        form: &Syntax,
    ) -> bool {
        let Sequence { before, repeated, after, tail: tail_pattern } = sequence;
        let Some(spare) = items.len().checked_sub(before.len() + after.len()) else { return false };
        if tail_pattern.is_none() && (tail.is_some() || (repeated.is_none() && spare > 0)) {
            return false;
        }
        if !self.each(before, items) {
            return false;
        }
        let mut rest = &items[before.len()..];
        if let Some((node, variables)) = repeated {
            if !(self.repeat(node, *variables, &rest[..spare]) && self.each(after, &rest[spare..])) {
                return false;
            }
            rest = &[];
        }
        tail_pattern.as_ref().is_none_or(|node| {
            self.work += rest.len() as u64;
            let span = rest.first().unwrap_or(form).span;
            self.node(node, &Syntax::dotted(rest.to_vec(), tail.cloned(), span))
        })
    }

    fn repeat(&mut self, node: &Node, variables: usize, forms: &[Syntax]) -> bool {
        let start = self.matches.len();
        let mut columns: Vec<Vec<Match>> = (0..variables).map(|_| Vec::with_capacity(forms.len())).collect();
        for form in forms {
            if !self.node(node, form) {
                return false;
            }
            columns
                .iter_mut()
                .zip(self.matches.drain(start..))
                .for_each(|(column, found)| column.push(found));
        }
        self.matches.extend(columns.into_iter().map(Match::Many));
        true
    }
}

/// Whether two atoms are `equal?`.
fn is_same_atom(one: &DatumKind, other: &DatumKind) -> bool {
    use DatumKind as Kind;
    match (one, other) {
        (Kind::Number(Number::Real(Real::Float(one))), Kind::Number(Number::Real(Real::Float(other)))) => {
            one.to_bits() == other.to_bits()
        }
        (Kind::Number(one), Kind::Number(other)) => one == other,
        (Kind::Boolean(one), Kind::Boolean(other)) => one == other,
        (Kind::Char(one), Kind::Char(other)) => one == other,
        (Kind::String(one), Kind::String(other)) => one == other,
        (Kind::Bytevector(one), Kind::Bytevector(other)) => one == other,
        (Kind::Opaque(one), Kind::Opaque(other)) => std::rc::Rc::ptr_eq(one, other),
        _ => false,
    }
}
