//! Code as the expander sees it: data whose symbols may have been renamed by macros.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::{Expansion, Result, fail};
use crate::datum::{Datum, DatumKind, Symbol};
use crate::recursion::deeper;
use crate::source::{SourceError, SourceHold, Span};

/// A name. Two identifiers are equal when binding one would capture the other.
#[derive(Clone)]
pub struct Identifier {
    symbol: Symbol,
    alias: Option<Rc<Alias>>,
}

/// What a name that a macro introduced stands for, unless the macro's output binds it.
pub(super) struct Alias {
    original: Identifier,
    scope: Scope,
}

/// A form and where it starts. Cloning shares the parts.
#[derive(Clone)]
pub struct Syntax {
    kind: SyntaxKind,
    pub span: Span,
    size: u32,
    /// Stands for a datum label. Forms with the same one are one object when quoted together.
    label: Option<NonZeroU32>,
}

#[derive(Clone)]
pub enum SyntaxKind {
    Identifier(Identifier),
    /// The empty list too. A tail is a list only if it has a label: see [`Syntax::parts`].
    List(Rc<[Syntax]>, Option<Rc<Syntax>>),
    Vector(Rc<[Syntax]>),
    Atom(Rc<Datum>),
    /// Stands for the enclosing form that has this label.
    Cycle(NonZeroU32),
}

impl Identifier {
    /// The identifier that a program gets by writing `symbol`.
    pub fn new(symbol: Symbol) -> Self {
        Identifier { symbol, alias: None }
    }

    pub fn symbol(&self) -> &Symbol {
        &self.symbol
    }

    /// A fresh identifier that, while unbound, means what this one does in `scope`.
    pub(super) fn renamed(&self, scope: Scope) -> Self {
        let alias = Alias { original: self.clone(), scope };
        Identifier { symbol: self.symbol.clone(), alias: Some(Rc::new(alias)) }
    }

    pub(super) fn origin(&self) -> Option<(&Identifier, Scope)> {
        self.alias.as_ref().map(|alias| (&alias.original, alias.scope))
    }
}

impl PartialEq for Identifier {
    fn eq(&self, other: &Self) -> bool {
        match (&self.alias, &other.alias) {
            (None, None) => self.symbol == other.symbol,
            (Some(one), Some(other)) => Rc::ptr_eq(one, other),
            _ => false,
        }
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.alias {
            None => self.symbol.hash(state),
            Some(alias) => Rc::as_ptr(alias).hash(state),
        }
    }
}

impl fmt::Display for Identifier {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.symbol.fmt(f)
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        if let Some(alias) = self.original.alias.take() {
            deeper(|| drop(alias));
        }
    }
}

impl Syntax {
    pub fn identifier(identifier: Identifier, span: Span) -> Self {
        Syntax::new(SyntaxKind::Identifier(identifier), span)
    }

    /// A self-evaluating constant, such as a number or a string.
    pub fn atom(datum: Datum) -> Self {
        let span = datum.span;
        Syntax::new(SyntaxKind::Atom(Rc::new(datum)), span)
    }

    pub fn list(items: Vec<Syntax>, span: Span) -> Self {
        Syntax::new(SyntaxKind::List(items.into(), None), span)
    }

    /// The result of consing `items` onto `tail`, or onto the empty list.
    pub fn dotted(mut items: Vec<Syntax>, tail: Option<Syntax>, span: Span) -> Self {
        let Some(tail) = tail else { return Syntax::list(items, span) };
        if items.is_empty() {
            return tail;
        }
        let tail = match &tail.kind {
            SyntaxKind::List(more, end) if tail.label.is_none() => {
                items.extend_from_slice(more);
                end.clone()
            }
            _ => Some(Rc::new(tail)),
        };
        Syntax::new(SyntaxKind::List(items.into(), tail), span)
    }

    pub fn vector(items: Vec<Syntax>, span: Span) -> Self {
        Syntax::new(SyntaxKind::Vector(items.into()), span)
    }

    fn new(kind: SyntaxKind, span: Span) -> Self {
        let add = |size: u32, part: &Syntax| size.saturating_add(part.size);
        let size = match &kind {
            SyntaxKind::List(items, tail) => items.iter().chain(tail.as_deref()).fold(1, add),
            SyntaxKind::Vector(items) => items.iter().fold(1, add),
            _ => 1,
        };
        Syntax { kind, span, size, label: None }
    }

    pub fn kind(&self) -> &SyntaxKind {
        &self.kind
    }

    /// The number of nodes, counting a shared part each time it occurs.
    pub(super) fn size(&self) -> u64 {
        self.size.into()
    }

    /// Whether the form has a label that something inside it refers to.
    pub(super) fn is_circular(&self) -> bool {
        let Some(label) = self.label else { return false };
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self]);
        while let Some(form) = pending.pop() {
            match &form.kind {
                _ if form.label.is_some_and(|label| !seen.insert(label)) => {}
                SyntaxKind::Cycle(target) if *target == label => return true,
                SyntaxKind::List(items, tail) => pending.extend(items.iter().chain(tail.as_deref())),
                SyntaxKind::Vector(items) => pending.extend(items.iter()),
                _ => {}
            }
        }
        false
    }

    pub fn as_identifier(&self) -> Option<&Identifier> {
        match &self.kind {
            SyntaxKind::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }

    pub fn as_atom(&self) -> Option<&DatumKind> {
        match &self.kind {
            SyntaxKind::Atom(datum) => Some(&datum.kind),
            _ => None,
        }
    }

    /// The name of an identifier, whatever it is bound to.
    pub fn name(&self) -> Option<&str> {
        self.as_identifier().map(|identifier| identifier.symbol.as_str())
    }

    /// The first item of a list.
    pub fn head(&self) -> Option<&Syntax> {
        match &self.kind {
            SyntaxKind::List(items, _) => items.first(),
            _ => None,
        }
    }

    /// The items of a proper list.
    pub fn items(&self) -> Option<Cow<'_, [Syntax]>> {
        match self.parts() {
            (items, None) => Some(items),
            _ => None,
        }
    }

    /// The items, and what follows the dot. Anything but a list is all tail.
    pub fn parts(&self) -> (Cow<'_, [Syntax]>, Option<&Syntax>) {
        let mut items = Cow::Borrowed(&[][..]);
        let mut rest = Some(self);
        while let Some(Syntax { kind: SyntaxKind::List(more, tail), .. }) = rest {
            if items.is_empty() {
                items = Cow::Borrowed(&**more);
            } else {
                items.to_mut().extend_from_slice(more);
            }
            rest = tail.as_deref();
        }
        (items, rest)
    }

    /// The datum that quoting this form gives.
    pub fn to_datum(&self) -> Result<Datum> {
        self.strip(&mut FxHashSet::default())
    }

    fn strip(&self, labels: &mut FxHashSet<NonZeroU32>) -> Result<Datum> {
        let datum = |kind| Datum { kind, span: self.span };
        if let Some(label) = self.label
            && !labels.insert(label)
        {
            return Ok(datum(DatumKind::Reference(label.get().into())));
        }
        let mut strip = |part: &Syntax| deeper(|| part.strip(labels));
        let kind = match &self.kind {
            SyntaxKind::Identifier(identifier) => DatumKind::Symbol(identifier.symbol.clone()),
            SyntaxKind::Atom(atom) => atom.kind.clone(),
            SyntaxKind::List(items, _) if items.is_empty() => DatumKind::Nil,
            SyntaxKind::List(items, tail) => DatumKind::List(
                items.iter().map(&mut strip).collect::<Result<_>>()?,
                tail.as_deref().map(strip).transpose()?.map(Rc::new),
            ),
            SyntaxKind::Vector(items) => DatumKind::Vector(items.iter().map(strip).collect::<Result<_>>()?),
            SyntaxKind::Cycle(label) if labels.contains(label) => DatumKind::Reference(label.get().into()),
            SyntaxKind::Cycle(_) => return fail(self, CYCLE),
        };
        Ok(match self.label {
            Some(label) => datum(DatumKind::Labelled(label.get().into(), Rc::new(datum(kind)))),
            None => datum(kind),
        })
    }

    /// Writes the form, or as much of it as `room` nodes allow.
    fn abridge(&self, f: &mut fmt::Formatter, room: &mut u32) -> fmt::Result {
        *room = room.saturating_sub(1);
        let (open, items, tail) = match &self.kind {
            SyntaxKind::Identifier(identifier) => return write!(f, "{identifier}"),
            SyntaxKind::Atom(atom) => return write!(f, "{atom}"),
            SyntaxKind::Cycle(_) => return f.write_str("..."),
            SyntaxKind::List(items, tail) => ("(", items, tail.as_deref()),
            SyntaxKind::Vector(items) => ("#(", items, None),
        };
        f.write_str(open)?;
        for (index, item) in items.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " " })?;
            if *room == 0 {
                return f.write_str("...)");
            }
            item.abridge(f, room)?;
        }
        if let Some(tail) = tail {
            f.write_str(" . ")?;
            tail.abridge(f, room)?;
        }
        f.write_str(")")
    }
}

pub(super) const CYCLE: &str = "code cannot contain itself: only a quoted literal may be circular";

/// Shortened to fit in a message.
impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.abridge(f, &mut 24)
    }
}

impl Drop for Syntax {
    fn drop(&mut self) {
        if self.size > 16 {
            let kind = std::mem::replace(&mut self.kind, SyntaxKind::Cycle(NonZeroU32::MIN));
            deeper(|| drop(kind));
        }
    }
}

impl Expansion<'_> {
    /// What to keep with `forms`, if they are to be expanded later.
    pub(super) fn hold_sources(&self, forms: &[Syntax]) -> SourceHold {
        let (mut spans, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Vec::from_iter(forms));
        while let Some(form) = pending.pop() {
            spans.push(form.span);
            match &form.kind {
                SyntaxKind::List(items, _) | SyntaxKind::Vector(items) if !seen.insert(items.as_ptr()) => {}
                SyntaxKind::List(items, tail) => pending.extend(items.iter().chain(tail.as_deref())),
                SyntaxKind::Vector(items) => pending.extend(items.iter()),
                _ => {}
            }
        }
        self.tables.sources.hold(spans)
    }

    pub(super) fn syntax_from_data(&mut self, data: &[Datum]) -> Result<Vec<Syntax>> {
        data.iter().map(|datum| self.syntax_from_datum(datum)).collect()
    }

    pub(super) fn syntax_from_datum(&mut self, datum: &Datum) -> Result<Syntax> {
        self.convert(datum, &mut FxHashMap::default())
    }

    fn convert(&mut self, datum: &Datum, labels: &mut FxHashMap<u64, Syntax>) -> Result<Syntax> {
        self.budget.count_source_node();
        let span = datum.span;
        let mut convert = |part: &Datum| deeper(|| self.convert(part, labels));
        Ok(match &datum.kind {
            DatumKind::Symbol(symbol) => Syntax::identifier(Identifier::new(symbol.clone()), span),
            DatumKind::Nil => Syntax::list(Vec::new(), span),
            DatumKind::List(items, tail) => Syntax::dotted(
                items.iter().map(&mut convert).collect::<Result<_>>()?,
                tail.as_deref().map(convert).transpose()?,
                span,
            ),
            DatumKind::Vector(items) => {
                Syntax::vector(items.iter().map(convert).collect::<Result<_>>()?, span)
            }
            DatumKind::Labelled(..) => self.convert_labelled(datum, labels)?,
            DatumKind::Reference(number) => match labels.get(number) {
                Some(form) => form.clone(),
                None => return Err(SourceError::syntax(span, format!("#{number}# refers to no label"))),
            },
            _ => Syntax::atom(datum.clone()),
        })
    }

    /// Labels are renumbered because a macro may put parts of several data into one literal.
    fn convert_labelled(&mut self, mut datum: &Datum, labels: &mut FxHashMap<u64, Syntax>) -> Result<Syntax> {
        self.expander.last_label = self.expander.last_label.wrapping_add(1);
        let label = NonZeroU32::new(self.expander.last_label).unwrap_or(NonZeroU32::MAX);
        let mut numbers = Vec::new();
        while let DatumKind::Labelled(number, inner) = &datum.kind {
            labels.insert(*number, Syntax::new(SyntaxKind::Cycle(label), datum.span));
            numbers.push(*number);
            datum = inner;
        }
        let mut form = self.convert(datum, labels)?;
        if !matches!(datum.kind, DatumKind::Nil | DatumKind::Symbol(_) | DatumKind::Reference(_)) {
            form.label = Some(label);
        }
        labels.extend(numbers.into_iter().map(|number| (number, form.clone())));
        Ok(form)
    }
}
