//! A procedure's bytecode, and what the interpreter has seen while running it.

use std::marker::PhantomData;

use boxwood_frontend::bytecode::{Body, Liveness, Position, Register};

use super::{Feedback, TemplateAddress, TemplateId};
use crate::code::{Template, Tier};

/// One clause, for as long as the request that gave it.
#[derive(Clone, Copy)]
pub struct Procedure<'a>(pub(super) &'static Template, pub(super) PhantomData<&'a Template>);

impl<'a> Procedure<'a> {
    pub fn id(self) -> TemplateId {
        self.0.id
    }

    /// What its closures point at.
    pub fn template(self) -> TemplateAddress {
        TemplateAddress::of(self.0.first_clause())
    }

    pub fn name(self) -> &'a str {
        self.0.label().unwrap_or("lambda")
    }

    pub fn body(self) -> &'a Body {
        &self.0.body
    }

    pub fn constant_is_procedure(self, index: u32) -> bool {
        self.0.constant(index).as_closure().is_some()
    }

    pub fn liveness(self) -> &'a Liveness {
        self.0.liveness()
    }

    /// The number of the site of the call at `position`.
    pub fn site(self, position: Position) -> u32 {
        self.0.op(position).site()
    }

    pub fn feedback(self, position: Position) -> Feedback {
        self.0.op(position).feedback.get()
    }

    /// How often the interpreter has run it.
    pub fn calls(self) -> u64 {
        self.0.entrance.visits()
    }

    /// How often the interpreter has run the call, the jump or the loop's header at `position`.
    pub fn runs(self, position: Position) -> u64 {
        let op = self.0.op(position);
        op.entrance().map_or(op.counts[0].get().into(), |entrance| entrance.visits())
    }

    /// How often the branch at `position` has fallen through, and how often it has jumped.
    pub fn branch_counts(self, position: Position) -> [u32; 2] {
        self.0.op(position).counts.each_ref().map(|count| count.get())
    }

    /// The lengths of the lists that the call at `position` has spread, or the numbers of values that the
    /// instruction has made a list of. The greatest that it can give is 31, which stands for any more.
    pub fn lengths(self, position: Position) -> Vec<usize> {
        let bits = self.0.op(position).lengths();
        (0..u32::BITS as usize).filter(|length| bits >> length & 1 != 0).collect()
    }

    /// How often the call at `position` has reached a closure of this very procedure.
    pub fn calls_of_itself(self, position: Position) -> u32 {
        let mut targets = self.0.op(position).targets().into_iter().flat_map(|targets| targets.iter());
        targets.find(|&(target, _)| std::ptr::eq(target, self.0.first_clause())).map_or(0, |(_, count)| count)
    }

    /// Whether `register` has been seen with a float at the loop at `header`, or else at the start.
    pub fn has_held_float(self, header: Option<Position>, register: Register) -> bool {
        self.0.entrance_at(header).has_held_float(register)
    }

    /// Whether guards may be moved out of its loops. Not once such a guard has kept failing.
    pub fn may_hoist(self) -> bool {
        self.0.code.get().is_some_and(|code| code.may_hoist.get())
    }

    /// When profiling: the address of the word that counts the bytes which native code allocates here.
    pub fn allocation_counter(self, position: Position) -> Option<usize> {
        Some(self.0.allocated.get()?.counter(position, Tier::Native).as_ptr() as usize)
    }
}
