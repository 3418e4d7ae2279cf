//! Which calls are worth inlining.
//!
//! Saving the call itself pays only for a small procedure. A larger one pays through what it lets the
//! passes see: which closure it is given, or that an object never leaves it and its caller. Against that
//! stands the time to compile it again, so every limit falls with how seldom the call is made.

use std::rc::Rc;

use boxwood_runtime::layout::GREATEST_NATIVE_FRAME;
use boxwood_runtime::native::Procedure;

use super::Builder;
use super::calls::Call;
use super::outline::Outline;
use crate::ir::{Op, Type, Value};

/// Sizes are in instructions. A procedure this small takes no more code than its call.
const TINY: usize = 6;
/// The greatest size for a call that is made at least so often in each turn of the loop around it.
const LIMITS: [(f32, usize); 3] = [(0.3, 50), (0.1, 30), (0.02, 14)];
/// The limit is this many times higher if the passes stand to gain.
const GAIN_FACTOR: usize = 3;
/// A procedure that a loop of so many turns calls on most of them may be this large.
const LONG_LOOP: f32 = 50.0;
const LOOP_BODY: usize = 700;
/// All the procedures that are inlined into one may be this large together, and tiny ones twice that.
const BUDGET: usize = 800;
const DEEPEST: usize = 40;
/// A procedure is inlined into itself while the copies stay below this size.
const UNROLLED: usize = 60;

impl<'a> Builder<'_, 'a> {
    pub(super) fn outline(&mut self, procedure: Procedure<'a>) -> Rc<Outline> {
        let prunes = self.settings.prunes;
        self.outlines
            .entry(procedure.id())
            .or_insert_with(|| Rc::new(Outline::new(procedure, prunes)))
            .clone()
    }

    /// For a call of `clause` that is made in this `share` of the current block's runs.
    pub(super) fn is_worth_inlining(
        &mut self,
        call: &Call,
        clause: Procedure<'a>,
        operands: &[Value],
        share: f32,
    ) -> bool {
        const LONGEST_LOOKED_AT: usize = 2000;
        let body = clause.body();
        if body.instructions.len() > LONGEST_LOOKED_AT
            || call.frame.start + body.frame_size > GREATEST_NATIVE_FRAME
            || self.callers.len() >= DEEPEST
        {
            return false;
        }
        let outline = self.outline(clause);
        let (copies, is_tiny) = (self.copies_in_progress(clause, operands[0]), outline.size <= TINY);
        if outline.needs_own_frame && call.frame.caller.is_some()
            || self.inlined_size + outline.size > if is_tiny { 2 * BUDGET } else { BUDGET }
        {
            return false;
        }
        if self.settings.fuel.is_some() {
            return is_tiny
                && copies == 0
                && !outline.has_loop
                && !outline.calls_itself
                && self.callers.len() < 2;
        }
        let frequency = self.weight() * share / self.turn_weight().max(f32::MIN_POSITIVE);
        let limit = LIMITS.iter().find(|&&(least, _)| frequency >= least).map_or(TINY, |&(_, limit)| limit);
        let is_informed = self.tells_callee_something(clause, operands);
        let repeats = outline.has_loop || outline.calls_itself && clause.calls() > 0;
        if copies > 0 {
            // A fresh object may be a list that the recursion runs out of.
            let has_fresh_object = operands.iter().any(|&operand| self.is_fresh(operand));
            let unrolled = if has_fresh_object { 2 * UNROLLED } else { UNROLLED };
            return !repeats
                && frequency >= LIMITS[1].0
                && copies <= 2 + usize::from(has_fresh_object)
                && (copies + 1) * outline.size <= unrolled
                && self.inlined_size < BUDGET / 3;
        }
        match () {
            // The loop can then keep in registers what the callee would load on every turn.
            _ if !repeats && frequency >= 0.5 && self.turn_weight() >= LONG_LOOP => outline.size <= LOOP_BODY,
            _ if is_informed && limit > TINY => outline.size <= limit * GAIN_FACTOR,
            // A loop runs as well in its own code, once it has started.
            _ if repeats => outline.size <= limit / 2,
            _ if outline.allocates && limit > TINY => outline.size <= limit * 3 / 2,
            _ => outline.size <= limit,
        }
    }

    fn is_fresh(&self, value: Value) -> bool {
        matches!(self.graph[self.origin(value)].op, Op::New { .. })
    }

    /// Whether the callee gets a known closure, an object that may never have to be made, or an unboxed float.
    fn tells_callee_something(&self, clause: Procedure, operands: &[Value]) -> bool {
        let knows_captures = clause.body().capture_count > 0 && self.identity(operands[0]).is_some();
        let is_telling = |&argument: &Value| {
            matches!(self.ty(argument), Type::Closure(Some(_)))
                || self.is_fresh(argument)
                || self.graph.is_unboxed(argument)
        };
        knows_captures || operands[1..].iter().any(is_telling)
    }

    /// How many of the activations being walked are of this procedure. Two closures that are known to
    /// differ count as different procedures, for a chain of them is no recursion.
    fn copies_in_progress(&self, clause: Procedure, closure: Value) -> usize {
        let identity = self.identity(closure).filter(|_| clause.body().capture_count > 0);
        let activations =
            self.callers.iter().chain([&self.here]).filter(|it| it.procedure.id() == clause.id());
        activations.filter(|activation| identity.is_none() || activation.closure == identity).count()
    }
}
