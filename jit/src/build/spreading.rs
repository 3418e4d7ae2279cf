//! Lists of arguments and of results. One whose length is known is made of plain values, which the passes
//! can see through.

use boxwood_runtime::layout::{self, ARITY_ENTRIES, Kind};
use boxwood_runtime::native::Cause;

use super::Builder;
use super::calls::Call;
use super::emit::{Blocks, RARELY};
use crate::ir::{Class, Op, Place, Test, Value};

impl Builder<'_, '_> {
    fn lengths_seen(&self) -> Vec<usize> {
        if self.settings.speculates { self.here.procedure.lengths(self.here.position) } else { Vec::new() }
    }

    /// The length of a list that has just been made.
    fn known_length(&self, mut list: Value) -> Option<usize> {
        let mut length = 0;
        while self.graph.bits(list) != Some(layout::NIL) {
            (list, length) = (self.known_field(list, Place::Cdr)?, length + 1);
        }
        Some(length)
    }

    /// Turns an `apply` into a plain call for each length that its list has had. The current block is left
    /// open, if there may be other lengths.
    pub(super) fn spread(&mut self, call: &mut Call, operands: &[Value]) {
        let (&list, leading) = operands.split_last().expect("`apply` has a list");
        let (known, was_spread) = (self.known_length(list), call.is_spread);
        let seen =
            known.map_or_else(|| if was_spread { Vec::new() } else { self.lengths_seen() }, |it| vec![it]);
        let lengths: Vec<usize> =
            seen.iter().copied().filter(|it| leading.len() + it < ARITY_ENTRIES).collect();
        let (mut spread, mut rest, mut others) = (leading.to_vec(), list, Blocks::new());
        let empty = self.graph.plain(layout::NIL);
        call.is_spread = true;
        'lengths: for (index, &length) in lengths.iter().enumerate() {
            while spread.len() < leading.len() + length {
                if self.divert((Test::Is(Class::Pair), false), &[rest], RARELY, &mut others).is_none() {
                    break 'lengths;
                }
                spread.push(self.load(Place::Car, &[rest]));
                rest = self.load(Place::Cdr, &[rest]);
            }
            let (mut longer, path) = (Blocks::new(), self.path.clone());
            let chance = (1.0 - 1.0 / (lengths.len() - index) as f32).max(RARELY);
            if self.divert((Test::Same, false), &[rest, empty], chance, &mut longer).is_some() {
                self.dispatch(call, &spread);
            }
            self.path = path;
            if self.gather(&longer).is_none() {
                break;
            }
        }
        call.is_spread = was_spread;
        others.extend(self.block.take());
        if self.gather(&others).is_some() && self.settings.prunes && !seen.is_empty() && lengths == seen {
            self.leave(Cause::Unvisited);
        }
    }

    /// The list of a call's results, if their number is known or has always been the same.
    pub(super) fn results_as_list(&mut self, results: Value) -> Option<Value> {
        let are_several = Test::Is(Class::Object(Kind::Values));
        let count = match self.decide(are_several, &[results]) {
            Some(false) => 1,
            Some(true) if let Some(count) = self.ty(results).lengths().single() => count as usize,
            _ if let [only] = self.lengths_seen()[..] => only,
            _ => return None,
        };
        if count >= ARITY_ENTRIES {
            return None;
        }
        self.guard(are_several, &[results], count != 1, Cause::Unvisited);
        if count == 1 {
            return Some(self.list(&[results]));
        }
        let (length, wanted) = (self.emit(Op::Length, &[results]), self.graph.fixnum(count as i64));
        self.guard(Test::Same, &[length, wanted], true, Cause::Unvisited);
        let items: Vec<Value> =
            (0..count as u32).map(|index| self.load(Place::Field(index, None), &[results])).collect();
        Some(self.list(&items))
    }
}
