//! The ways in which a builtin or an instruction can fail to return.

use boxwood_frontend::primitive::{Library, Primitive};
use boxwood_frontend::source::{SourceError, Span};

use crate::error::Error;
pub use crate::error::Limit;
use crate::problem::{Arities, Counted, Problem};
use crate::value::Value;

pub type Result<T> = std::result::Result<T, Fault>;

/// Boxed, so that a builtin's result fits in two registers.
#[derive(Debug)]
pub struct Fault(pub Box<Cause>);

#[derive(Debug)]
pub enum Cause {
    /// Becomes an error object, which the program may handle.
    Error {
        problem: Problem,
        /// The operation that failed. Unless it is set, the interpreter names the failing primitive.
        who: Option<String>,
        irritants: Vec<Value>,
        /// See [`Fault::defined_at`].
        definition: Option<Span>,
    },
    /// `eval` or `load` was given a faulty program. The program may handle this too.
    Source(SourceError),
    /// Raises this object, which a host function has passed on from its call of Scheme.
    Raise(Value),
    /// No handler took this object.
    Uncaught(Value),
    /// Ends the program with this status.
    Exit(u8),
    /// Ends the program. It cannot be handled.
    Limit(Limit),
    /// Whoever read the program's output has gone. Ends the program quietly.
    ClosedPipe,
    /// A host function has panicked. Ends the program.
    Panic(String),
    /// This has ended a host function's call of Scheme, and ends the program too.
    Ended(Error),
}

impl Fault {
    #[cold]
    pub fn new(cause: Cause) -> Fault {
        Fault(Box::new(cause))
    }

    #[cold]
    pub fn of(problem: Problem, irritants: &[Value]) -> Fault {
        Fault::new(Cause::Error { problem, who: None, irritants: irritants.into(), definition: None })
    }

    #[cold]
    pub fn error(message: impl Into<String>, irritants: &[Value]) -> Fault {
        Fault::of(Problem::Other(message.into()), irritants)
    }

    /// Reads as in `car: expected a pair, given 5`.
    #[cold]
    pub fn wrong_type(expected: &str, given: Value) -> Fault {
        Fault::of(Problem::WrongType { expected: expected.into() }, &[given])
    }

    #[cold]
    pub fn limit(limit: Limit) -> Fault {
        Fault::new(Cause::Limit(limit))
    }

    /// Says where the procedure that refused a call is written, unless that is known already.
    #[cold]
    pub fn defined_at(mut self, span: Span) -> Fault {
        if let Cause::Error { definition, .. } = &mut *self.0 {
            definition.get_or_insert(span);
        }
        self
    }

    /// Names the operation that failed, unless one is named already.
    #[cold]
    pub fn in_operation(mut self, name: &str) -> Fault {
        if let Cause::Error { who, .. } = &mut *self.0 {
            who.get_or_insert_with(|| name.into());
        }
        self
    }
}

impl From<SourceError> for Fault {
    fn from(error: SourceError) -> Fault {
        Fault::new(Cause::Source(error))
    }
}

/// Names `primitive` as the operation that failed, unless users have never heard of it.
pub fn in_primitive(fault: Fault, primitive: Primitive) -> Fault {
    if primitive.signature().library == Library::Internal {
        fault
    } else {
        fault.in_operation(primitive.name())
    }
}

/// The fault of a call to `name`, whose clauses accept the `arities`: the least, and the most if any.
#[cold]
pub fn wrong_count(
    name: Option<&str>,
    arities: impl Iterator<Item = (usize, Option<usize>)>,
    given: usize,
) -> Fault {
    let problem = Problem::WrongCount { of: Counted::Arguments, expected: Arities(arities.collect()), given };
    Fault::of(problem, &[]).in_operation(name.unwrap_or("lambda"))
}

#[cold]
pub fn primitive_arity_fault(primitive: Primitive, given: usize) -> Fault {
    let signature = primitive.signature();
    let least = signature.required.len();
    let most = signature.rest.is_none().then_some(least + signature.optional.len());
    wrong_count(Some(primitive.name()), [(least, most)].into_iter(), given)
}
