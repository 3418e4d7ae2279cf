//! All native code, with the assumptions that it rests on, from its request until it is freed.
//!
//! Code goes in one of two ways. If a guess keeps failing, it is *superseded*: no new call reaches it, but it
//! is still right, and those under way go on in it. If an assumption breaks, it is *invalid*. Then no native
//! frame that exists may run again, for any of them might be in that code. They are dropped as they are
//! returned to, and the code is freed with the last.

use boxwood_frontend::ir::Global;
use boxwood_frontend::number::FIXNUM_MAX;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Start;
use crate::code::{Change, CodeId};
use crate::heap::ExternalBytes;
use crate::machine::Machine;
use crate::native::{Assumptions, Cause, NativeCode, Refusal};
use crate::value::Value;

/// What a piece of code takes beyond its instructions: the rest of its page, its maps and its module.
const CODE_OVERHEAD: usize = 6 << 10;

pub struct Compilation {
    pub start: Start,
    assumptions: Assumptions,
    /// `None` while it is being compiled, or if it was refused.
    pub code: Option<NativeCode>,
    pub failures: u32,
    /// What has failed, each once.
    pub causes: Vec<Cause>,
    bytes: ExternalBytes,
}

#[derive(Default)]
pub struct Registry {
    pub all: FxHashMap<CodeId, Compilation>,
    ids: u32,
    /// How many entries from Rust into native code are under way.
    depth: usize,
    /// The native frames of the outermost so many must not run again.
    stale_depth: usize,
    /// Invalid code that those frames may be in.
    retired: Vec<NativeCode>,
}

impl Registry {
    pub fn new_id(&mut self) -> CodeId {
        self.ids = self.ids.wrapping_add(1);
        CodeId(self.ids)
    }

    #[inline]
    pub fn note_entry(&mut self) {
        self.depth += 1;
    }

    #[inline]
    pub fn note_return(&mut self) {
        self.depth -= 1;
        if self.stale_depth > self.depth {
            self.stale_depth = self.depth;
            self.free_retired();
        }
    }

    /// Whether the native frames that are next to be returned to must be dropped instead.
    #[inline]
    pub fn are_frames_stale(&self) -> bool {
        self.stale_depth >= self.depth
    }

    fn retire(&mut self, code: NativeCode) {
        self.retired.push(code);
        self.stale_depth = self.depth;
        self.free_retired();
    }

    fn free_retired(&mut self) {
        if self.stale_depth == 0 {
            self.retired.clear();
        }
    }

    /// Adds to `found` the code that names a dead object. What is there already names freed ones.
    pub fn find_dead(&mut self, is_dead: &dyn Fn(Value) -> bool, found: &mut FxHashSet<CodeId>) {
        for (id, compilation) in &mut self.all {
            if !found.contains(id) && compilation.assumptions.objects.iter().any(|&object| is_dead(object)) {
                found.insert(*id);
                // The collection that is under way must not count it against the heap limit.
                let _ = compilation.bytes.set(0);
            }
        }
    }
}

impl Machine {
    /// The assumptions count from now, so code for which one breaks on the way is never installed.
    pub(super) fn register(
        &mut self,
        id: CodeId,
        start @ (template, header): Start,
        assumptions: Assumptions,
    ) {
        self.add_watchers(&assumptions, 1);
        template.entrance_at(header).requested.set(Some(id));
        let bytes = self.context.heap.external_bytes();
        let compilation =
            Compilation { start, assumptions, code: None, failures: 0, causes: Vec::new(), bytes };
        self.tiering.registry.all.insert(id, compilation);
    }

    fn add_watchers(&self, assumptions: &Assumptions, count: i64) {
        let cells = assumptions.globals.iter().map(|global| &self.context.code.globals[global.0 as usize]);
        cells.for_each(|cell| cell.add_watchers(&self.context.heap, count));
    }

    pub(super) fn install(&mut self, id: CodeId, code: Result<NativeCode, Refusal>) {
        let Some(compilation) = self.tiering.registry.all.get_mut(&id) else { return };
        let (template, header) = compilation.start;
        let entrance = template.entrance_at(header);
        let counted = code.and_then(|code| {
            compilation.bytes.set(code.bytes + CODE_OVERHEAD).map_or(Err(Refusal::NoMemory), |()| Ok(code))
        });
        let code = match counted {
            Ok(code) => compilation.code.insert(code),
            Err(refusal) => {
                self.tiering.refused += 1;
                self.profiler
                    .iter_mut()
                    .for_each(|profiler| profiler.note_refusal(template, header, refusal));
                // The request stands, so none follows. Any quick code stays, and has no reason to exit.
                entrance.fuel.set(Value::fixnum(FIXNUM_MAX));
                return entrance.look_again_after(if entrance.native.get() == 0 { u32::MAX } else { 0 });
            }
        };
        self.tiering.stubs = Some(code.stubs);
        self.tiering.compiled += 1;
        self.context.code.set_call_stub(code.stubs.call);
        entrance.look_again_after(0);
        entrance.installed.set(entrance.requested.take());
        entrance.native.set(code.entry);
        match header {
            None => template.route_calls(code.entry),
            Some(position) => {
                self.context.code.set_resumption(template, position, code.resumption.unwrap_or(0))
            }
        }
    }

    /// Sends a start back to the interpreter, if `id` is its code, to see more before it is compiled again.
    pub(super) fn withdraw(&mut self, id: CodeId, (template, header): Start) {
        let entrance = template.entrance_at(header);
        if entrance.requested.get() == Some(id) {
            entrance.requested.set(None);
            entrance.look_again_after(0);
            // Quick code asks again when its fuel runs out.
            entrance.is_hot.update(|is_hot| is_hot && entrance.installed.get().is_none());
        }
        if entrance.installed.get() == Some(id) {
            entrance.installed.set(None);
            entrance.native.set(0);
            entrance.look_again_after(0);
            entrance.cooled_at.set(entrance.visits());
            entrance.forget_closures();
            match header {
                None => template.route_calls(self.context.code.call_stub()),
                Some(position) => self.context.code.set_resumption(template, position, 0),
            }
        }
    }

    fn invalidate(&mut self, id: CodeId) {
        let Some(Compilation { start, assumptions, code, .. }) = self.tiering.registry.all.remove(&id) else {
            return;
        };
        self.add_watchers(&assumptions, -1);
        self.withdraw(id, start);
        code.into_iter().for_each(|code| self.tiering.registry.retire(code));
    }

    /// After a collection: discards the code that [`Registry::find_dead`] has found.
    pub(in crate::machine) fn discard_dead_code(&mut self, ids: FxHashSet<CodeId>) {
        for id in ids {
            // Code for short-lived objects is a wrong guess like any other.
            let (template, header) = self.tiering.registry.all[&id].start;
            let entrance = template.entrance_at(header);
            if entrance.installed.get() == Some(id) {
                [&entrance.version, &entrance.wrong_closures]
                    .iter()
                    .for_each(|count| count.update(|it| it + 1));
            }
            self.invalidate(id);
        }
    }

    /// Gives a global its value, and discards just the code that has assumed another.
    #[inline]
    pub(in crate::machine) fn set_global(&mut self, global: Global, value: Value, change: Change) {
        if self.context.code.globals[global.0 as usize].set(&self.context.heap, value, change) {
            std::hint::cold_path();
            let watchers =
                self.tiering.registry.all.iter().filter(|(_, it)| it.assumptions.globals.contains(&global));
            let ids: Vec<CodeId> = watchers.map(|(&id, _)| id).collect();
            ids.into_iter().for_each(|id| self.invalidate(id));
        }
    }
}
