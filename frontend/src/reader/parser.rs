//! Tokens to data, with an explicit stack of the forms that are still open.

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::{Atom, Builder, Dialect, Input, ReadError};
use crate::number::{Number, Real};

/// Reads data of type `T`. It holds only buffers, which are worth keeping between reads.
pub struct Reader<T> {
    pub dialect: Dialect,
    text: String,
    nesting: Nesting<T>,
}

impl<T> Default for Reader<T> {
    fn default() -> Self {
        let nesting =
            Nesting { open: Vec::new(), items: Vec::new(), bytes: Vec::new(), labels: Labels::default() };
        Reader { dialect: Dialect::R7rs, text: String::new(), nesting }
    }
}

impl<T> Reader<T> {
    pub fn new() -> Self {
        Self::default()
    }

    /// Consumes exactly one datum, or gives `None` at the end of the input. Directives change
    /// `fold_case`, which belongs to the input. No item is kept after the call.
    pub fn read<B: Builder<Item = T>>(
        &mut self,
        input: &mut impl Input,
        builder: &mut B,
        fold_case: &mut bool,
    ) -> Result<Option<T>, B::Error> {
        let mut lexer = Lexer { input, dialect: self.dialect, fold_case, text: &mut self.text };
        let result = self.nesting.datum(&mut lexer, builder);
        self.nesting.clear();
        result
    }
}

struct Nesting<T> {
    open: Vec<Open>,
    /// The items so far of every open list and vector.
    items: Vec<T>,
    /// The bytes so far of every open bytevector.
    bytes: Vec<u8>,
    labels: Labels,
}

#[derive(Clone, Copy)]
struct Open {
    form: Form,
    offset: u32,
    /// How many items, bytes or labels, whichever the form collects, there were when it opened.
    base: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A list right after a dot `continues` the one around it and leaves its items to that one,
    /// which keeps `(a . (b . (c ...` linear.
    List {
        close: char,
        stage: Stage,
        continues: bool,
    },
    Vector(char),
    Bytevector,
    Abbreviation(&'static str),
    Label(usize),
    Comment,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Items,
    AfterDot,
    /// Only the closing parenthesis may follow. If `dotted`, the last item is the tail.
    Complete {
        dotted: bool,
    },
}

impl<T> Nesting<T> {
    fn datum<B: Builder<Item = T>>(
        &mut self,
        lexer: &mut Lexer<impl Input>,
        builder: &mut B,
    ) -> Result<Option<T>, B::Error> {
        loop {
            let allows_infix = matches!(lexer.dialect, Dialect::Custom { allows_infix: true, .. });
            let (token, offset) = lexer.token()?;
            let innermost = self.open.last().map(|open| open.form);
            if allows_infix && matches!(token, Token::Dot) && self.move_operator_to_front() {
                continue;
            }
            if let Some(form @ (Form::Bytevector | Form::List { stage: Stage::Complete { .. }, .. })) =
                innermost
                && !matches!(token, Token::Close(_) | Token::DatumComment | Token::End)
            {
                self.bytes.push(only_a_byte(form, &token, offset)?);
                continue;
            }
            let item = match token {
                Token::Atom(atom) => Some(builder.atom(atom, offset)?),
                Token::Reference(number) => Some(builder.reference(self.resolve(number, offset)?, offset)?),
                Token::Close(close) => self.close(close, offset, builder)?,
                Token::End => return self.open.last().map_or(Ok(None), |open| Err(open.unfinished().into())),
                Token::Dot => self.dot(offset).map(|()| None)?,
                Token::OpenList(close) => {
                    let continues = matches!(innermost, Some(Form::List { stage: Stage::AfterDot, .. }));
                    self.begin(Form::List { close, stage: Stage::Items, continues }, offset)
                }
                Token::OpenPrefixed(prefix, close) => {
                    self.begin(Form::List { close, stage: Stage::Items, continues: false }, offset);
                    Some(builder.atom(Atom::Symbol(prefix), offset)?)
                }
                Token::Bytes(bytes) => Some(builder.atom(Atom::Bytevector(&bytes), offset)?),
                Token::OpenVector(close) => self.begin(Form::Vector(close), offset),
                Token::OpenBytevector => self.begin(Form::Bytevector, offset),
                Token::Abbreviation(name) => self.begin(Form::Abbreviation(name), offset),
                Token::DatumComment => self.begin(Form::Comment, offset),
                Token::Label(number) => {
                    let label = self.labels.define(number);
                    self.begin(Form::Label(label), offset)
                }
            };
            if let Some(item) = item
                && let Some(outermost) = self.deliver(item, builder)?
            {
                return Ok(Some(outermost));
            }
        }
    }

    /// Opens a form, which yields no item yet.
    #[inline]
    fn begin(&mut self, form: Form, offset: u32) -> Option<T> {
        let base = match form {
            Form::Bytevector => self.bytes.len(),
            Form::Comment => self.labels.history.len(),
            _ => self.items.len(),
        };
        self.open.push(Open { form, offset, base });
        None
    }

    fn dot(&mut self, offset: u32) -> Result<(), ReadError> {
        match self.open.last_mut() {
            Some(Open { form: Form::List { stage: stage @ Stage::Items, .. }, base, .. })
                if *base < self.items.len() =>
            {
                *stage = Stage::AfterDot;
                Ok(())
            }
            _ => Err(ReadError::new(offset, "`.` may only come between the items of a list and its tail")),
        }
    }

    /// At the second dot of `(a . < . b)`, which reads as `(< a b)`.
    fn move_operator_to_front(&mut self) -> bool {
        let Some(Open {
            form: Form::List { stage: stage @ Stage::Complete { dotted: true }, .. }, base, ..
        }) = self.open.last_mut()
        else {
            return false;
        };
        *stage = Stage::Items;
        self.items[*base..].rotate_right(1);
        true
    }

    /// Ends the innermost form. A list that continues another yields no item of its own.
    #[inline]
    fn close<B: Builder<Item = T>>(
        &mut self,
        found: char,
        at: u32,
        builder: &mut B,
    ) -> Result<Option<T>, B::Error> {
        let Some(Open { form, offset, base }) = self.open.pop() else {
            return Err(ReadError::new(at, format!("unexpected `{found}`: nothing is open")).into());
        };
        match form {
            Form::List { close, stage, continues } if close == found && stage != Stage::AfterDot => {
                let dotted = stage == Stage::Complete { dotted: true };
                if continues && let Some(Open { form: Form::List { stage, .. }, .. }) = self.open.last_mut() {
                    *stage = Stage::Complete { dotted };
                    return Ok(None);
                }
                let tail = if dotted { self.items.pop() } else { None };
                builder.list(self.items.drain(base..), tail, offset).map(Some)
            }
            Form::Vector(close) if found == close => {
                builder.vector(self.items.drain(base..), offset).map(Some)
            }
            Form::Bytevector if found == ')' => {
                let bytevector = builder.atom(Atom::Bytevector(&self.bytes[base..]), offset)?;
                self.bytes.truncate(base);
                Ok(Some(bytevector))
            }
            _ => Err(ReadError::new(at, format!("expected {}, found `{found}`", form.expectation())).into()),
        }
    }

    /// Hands a finished item to the forms that wait for it, and returns it if none is left.
    #[inline(always)]
    fn deliver<B: Builder<Item = T>>(&mut self, mut item: T, builder: &mut B) -> Result<Option<T>, B::Error> {
        while let Some(Open { form, offset, base }) = self.open.last_mut() {
            item = match form {
                Form::Abbreviation(name) => {
                    self.items.extend([builder.atom(Atom::Symbol(name), *offset)?, item]);
                    builder.list(self.items.drain(*base..), None, *offset)?
                }
                Form::Label(label) => builder.labelled(*label, item, *offset)?,
                Form::Comment => {
                    self.labels.forget_since(*base);
                    self.open.pop();
                    return Ok(None);
                }
                Form::List { .. } | Form::Vector(_) | Form::Bytevector => {
                    if let Form::List { stage: stage @ Stage::AfterDot, .. } = form {
                        *stage = Stage::Complete { dotted: true };
                    }
                    self.items.push(item);
                    return Ok(None);
                }
            };
            self.open.pop();
        }
        Ok(Some(item))
    }

    fn resolve(&self, number: u64, offset: u32) -> Result<usize, ReadError> {
        let Some(&label) = self.labels.by_number.get(&number) else {
            return Err(ReadError::new(offset, format!("no `#{number}=` comes before `#{number}#`")));
        };
        let mut labels_of_this =
            self.open.iter().rev().take_while(|open| matches!(open.form, Form::Label(_)));
        if labels_of_this.any(|open| open.form == Form::Label(label)) {
            return Err(ReadError::new(offset, format!("`#{number}=` labels nothing but itself")));
        }
        Ok(label)
    }

    #[inline]
    fn clear(&mut self) {
        self.open.clear();
        self.items.clear();
        self.bytes.clear();
        if self.labels.count > 0 {
            self.labels = Labels::default();
        }
    }
}

/// For the two places that take no datum: inside a bytevector, and after the tail of a list.
fn only_a_byte(form: Form, token: &Token, offset: u32) -> Result<u8, ReadError> {
    match (form, token) {
        (Form::Bytevector, &Token::Atom(Atom::Number(Number::Real(Real::Fixnum(byte @ 0..=255))))) => {
            Ok(byte as u8)
        }
        (Form::Bytevector, _) => {
            Err(ReadError::new(offset, "a bytevector holds only exact integers from 0 to 255"))
        }
        _ => Err(ReadError::new(offset, "only one datum may follow `.` in a list")),
    }
}

impl Open {
    #[cold]
    fn unfinished(&self) -> ReadError {
        let message = match self.form {
            Form::List { close: ']', .. } => "this `[` is never closed".into(),
            Form::List { close: '}', .. } => "this `{` is never closed".into(),
            Form::List { .. } => "this `(` is never closed".into(),
            Form::Vector(_) => "this `#(` is never closed".into(),
            Form::Bytevector => "this `#u8(` is never closed".into(),
            form => format!("expected {}, found the end of the input", form.expectation()),
        };
        ReadError::new(self.offset, message)
    }
}

impl Form {
    #[cold]
    fn expectation(self) -> String {
        match self {
            Form::List { stage: Stage::AfterDot, .. } => "a datum after `.`".into(),
            Form::List { close, .. } | Form::Vector(close) => format!("`{close}`"),
            Form::Bytevector => "`)`".into(),
            Form::Abbreviation(name) => format!("a datum to {name}"),
            Form::Label(_) => "a datum after the label".into(),
            Form::Comment => "a datum after `#;`".into(),
        }
    }
}

/// The datum labels in scope. Defining a number again hides its earlier meaning.
#[derive(Default)]
struct Labels {
    by_number: FxHashMap<u64, usize>,
    /// Each definition's number and what it hid, so that those inside a `#;` can be undone.
    history: Vec<(u64, Option<usize>)>,
    count: usize,
}

impl Labels {
    fn define(&mut self, number: u64) -> usize {
        self.history.push((number, self.by_number.insert(number, self.count)));
        self.count += 1;
        self.count - 1
    }

    fn forget_since(&mut self, base: usize) {
        for (number, hidden) in self.history.drain(base..).rev() {
            match hidden {
                Some(label) => self.by_number.insert(number, label),
                None => self.by_number.remove(&number),
            };
        }
    }
}
