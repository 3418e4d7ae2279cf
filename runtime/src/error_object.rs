//! The objects that `error` and failing operations raise.
//!
//! One that an operation raises holds its [`Problem`] as plain values, so it is as cheap to free as any
//! young object.

use boxwood_frontend::ir::Global;
use boxwood_frontend::source::{Mistake, MistakeKind, SourceId, Span};

use crate::fault::Result;
use crate::heap::Heap;
use crate::layout::Kind;
use crate::problem::{Arities, Counted, FileAction, Position, Problem};
use crate::value::{Object, Value};

const WHO: usize = 0;
const MESSAGE: usize = 1;
const IRRITANTS: usize = 2;
const SOURCE: usize = 3;
const OFFSET: usize = 4;
/// If it has a problem, that takes the fields from here on: a number for its kind, and then its parts.
const PROBLEM: usize = 5;

#[derive(Clone, Copy)]
pub struct ErrorObject(Object);

impl ErrorObject {
    /// As `error` makes it.
    pub fn make(heap: &Heap, message: Value, irritants: Value) -> Value {
        heap.object(Kind::Error, &common_fields(Value::FALSE, message, irritants, Span::NOWHERE))
    }

    /// For an operation `who` that has failed at `span`.
    pub(crate) fn of_problem(
        heap: &Heap,
        problem: &Problem,
        who: Option<&str>,
        irritants: &[Value],
        span: Span,
    ) -> Result<Value> {
        let message = who.map_or_else(|| problem.to_string(), |who| format!("{who}: {problem}"));
        let who = who.map_or(Ok(Value::FALSE), |who| heap.string(who))?;
        let common = common_fields(who, heap.string(&message)?, heap.list(irritants), span);
        Ok(heap.object(Kind::Error, &[&common[..], &encode(heap, problem)?].concat()))
    }

    pub fn from_value(value: Value) -> Option<ErrorObject> {
        value.as_object(Kind::Error).map(ErrorObject)
    }

    /// What went wrong, unless the program has made the object itself.
    pub fn problem(self) -> Option<Problem> {
        decode(&Vec::from_iter(self.0.iter().skip(PROBLEM)))
    }

    /// The name of the operation that failed.
    pub fn who(self) -> Option<String> {
        text(self.0.get(WHO))
    }

    /// In the wording of R7RS. A string, unless the program passed `error` something else.
    pub fn message(self) -> Value {
        self.0.get(MESSAGE)
    }

    pub fn irritants(self) -> Value {
        self.0.get(IRRITANTS)
    }

    /// Where it was first raised, or `Span::NOWHERE`.
    pub fn span(self) -> Span {
        let number = |field| self.0.get(field).as_index().unwrap_or_default() as u32;
        Span { source: SourceId(number(SOURCE)), offset: number(OFFSET) }
    }
}

fn common_fields(who: Value, message: Value, irritants: Value, span: Span) -> [Value; PROBLEM] {
    [who, message, irritants, Value::index(span.source.0 as usize), Value::index(span.offset as usize)]
}

fn text(value: Value) -> Option<String> {
    Some(value.as_string()?.to_text())
}

fn encode(heap: &Heap, problem: &Problem) -> Result<Vec<Value>> {
    let number = Value::index;
    Ok(match problem {
        Problem::WrongType { expected } => vec![number(0), heap.string(expected)?],
        Problem::WrongRecord { type_name } => vec![number(1), heap.string(type_name)?],
        Problem::WrongCount { of, expected, given } => {
            let arities = expected
                .0
                .iter()
                .flat_map(|&(least, most)| [number(least), most.map_or(Value::FALSE, number)]);
            [number(2), number(*of as usize), number(*given)].into_iter().chain(arities).collect()
        }
        Problem::OutOfRange { role, index } => vec![number(3), number(*role as usize), Value::fixnum(*index)],
        Problem::Backwards { start, end } => vec![number(4), number(*start), number(*end)],
        Problem::DivisionByZero => vec![number(5)],
        Problem::Unbound(global) => vec![number(6), number(global.0 as usize)],
        Problem::Uninitialised => vec![number(7)],
        Problem::Read(message) => vec![number(8), heap.string(message)?],
        Problem::File { action, name, reason } => {
            vec![number(9), number(*action as usize), heap.string(name)?, heap.string(reason)?]
        }
        Problem::MissingSource(message) => vec![number(10), heap.string(message)?],
        Problem::Syntax { mistake, message } => vec![
            number(11),
            number(mistake.kind as usize),
            heap.string(&mistake.keyword)?,
            heap.string(message)?,
        ],
        Problem::Other(message) => vec![number(12), heap.string(message)?],
    })
}

fn decode(fields: &[Value]) -> Option<Problem> {
    use FileAction::{Create, Delete, Open, Read, Write};
    let (number, text) = (|at: usize| fields.get(at)?.as_index(), |at: usize| text(*fields.get(at)?));
    Some(match number(0)? {
        0 => Problem::WrongType { expected: text(1)? },
        1 => Problem::WrongRecord { type_name: text(1)? },
        2 => {
            let arities = (3..fields.len()).step_by(2).map(|at| Some((number(at)?, number(at + 1))));
            let of = [Counted::Arguments, Counted::Values][number(1)?];
            Problem::WrongCount { of, given: number(2)?, expected: Arities(arities.collect::<Option<_>>()?) }
        }
        3 => {
            let role = [Position::Index, Position::Start, Position::End][number(1)?];
            Problem::OutOfRange { role, index: fields[2].as_fixnum()? }
        }
        4 => Problem::Backwards { start: number(1)?, end: number(2)? },
        5 => Problem::DivisionByZero,
        6 => Problem::Unbound(Global(number(1)? as u32)),
        7 => Problem::Uninitialised,
        8 => Problem::Read(text(1)?),
        9 => Problem::File {
            action: [Open, Create, Delete, Read, Write][number(1)?],
            name: text(2)?,
            reason: text(3)?,
        },
        10 => Problem::MissingSource(text(1)?),
        11 => {
            let mistake = Mistake { kind: MistakeKind::ALL[number(1)?], keyword: text(2)? };
            Problem::Syntax { mistake, message: text(3)? }
        }
        _ => Problem::Other(text(1)?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::heap::HeapOptions;

    #[test]
    fn every_problem_comes_back_from_its_object() {
        use FileAction::{Create, Delete, Open, Read, Write};
        let mut problems = vec![
            Problem::WrongType { expected: "a pair".into() },
            Problem::WrongRecord { type_name: "point".into() },
            Problem::Backwards { start: 2, end: 1 },
            Problem::DivisionByZero,
            Problem::Unbound(Global(7)),
            Problem::Uninitialised,
            Problem::Read("a".into()),
            Problem::MissingSource("b".into()),
            Problem::Other("c".into()),
        ];
        let expected = Arities(vec![(1, Some(2)), (4, None)]);
        problems.extend([Counted::Arguments, Counted::Values].map(|of| Problem::WrongCount {
            of,
            expected: expected.clone(),
            given: 3,
        }));
        problems.extend(
            [Position::Index, Position::Start, Position::End]
                .map(|role| Problem::OutOfRange { role, index: -1 }),
        );
        problems.extend([Open, Create, Delete, Read, Write].map(|action| Problem::File {
            action,
            name: "d".into(),
            reason: "e".into(),
        }));
        problems.extend(MistakeKind::ALL.map(|kind| Problem::Syntax {
            mistake: Mistake { kind, keyword: "if".into() },
            message: "f".into(),
        }));

        let heap = Heap::new(HeapOptions { stress: false, incremental: false, max_bytes: 1 << 30 }).unwrap();
        for problem in problems {
            let object = ErrorObject::of_problem(&heap, &problem, Some("a: b"), &[], Span::NOWHERE).unwrap();
            let error = ErrorObject::from_value(object).unwrap();
            assert_eq!((error.problem(), error.who().as_deref()), (Some(problem), Some("a: b")));
        }
    }
}
