//! What the runtime does for native code that cannot go on by itself, guided by that code's maps.

use super::GENERAL_VERSION;
use crate::code::{CodeId, Feedback, Template, Tier};
use crate::fault::{Fault, Limit};
use crate::machine::{Frame, Leave, Machine, Step};
use crate::native::{Cause, CodeMaps, ExitState, Guess, Source, Structure};
use crate::value::Value;

/// Compiling this many bytes of code takes about as long as the least number of failures that is put up with.
const BYTES_PER_ALLOWANCE: usize = 200;

/// Writes the frames that an exit describes. It makes the objects first, since they may refer to one another.
///
/// # Safety
/// `base` must be the frame of native code that has just taken an exit with this state.
unsafe fn rebuild_frames(machine: &Machine, base: Frame, state: &ExitState) {
    let heap = &machine.context.heap;
    let make = |(structure, fields): &(Structure, Vec<Source>)| match *structure {
        Structure::Pair => heap.cons(Value::ZERO, Value::ZERO),
        Structure::MutablePair => heap.mutable_pair(Value::ZERO, Value::ZERO),
        Structure::Object(kind) => heap.object_from(kind, fields.len(), |_| Value::ZERO).into(),
        Structure::Closure(template) => {
            // SAFETY: code is discarded before a template that it names is freed.
            let template = unsafe { &*(template.bits() as *const Template) };
            template.closure(heap, |_| Value::ZERO)
        }
        Structure::Callers => machine.capture(base, Tier::Native),
        Structure::Integer => match fields[..] {
            [Source::Word(low), Source::Word(high)] => heap.wide(base.get(low).bits(), base.get(high).bits()),
            _ => unreachable!("an exit stores both words"),
        },
    };
    let objects: Vec<Value> = state.objects.iter().map(make).collect();
    let value = |source: Source| match source {
        // SAFETY: code is discarded before an object that it names is freed.
        Source::Constant(bits) => unsafe { Value::from_bits(bits) },
        Source::Word(slot) => base.get(slot),
        Source::Float(slot) => heap.float(f64::from_bits(base.get(slot).bits())),
        Source::Object(index) => objects[index],
    };
    for (&object, (_, fields)) in objects.iter().zip(&state.objects).filter(|(_, it)| it.0.is_always_new()) {
        object.with_fields(|cells| {
            cells.iter().zip(fields).for_each(|(cell, &field)| heap.store(cell, value(field)))
        });
    }
    // A slot may be read for one register and written for another.
    let values: Vec<Value> = state.writes.iter().map(|&(_, source)| value(source)).collect();
    state.writes.iter().zip(values).for_each(|(&(slot, _), value)| base.set(slot, value));
    for (start, site) in state.frames.iter().filter_map(|frame| Some((frame.start, frame.link?))) {
        base.set(start, Value::index(site as usize));
    }
}

impl Machine {
    fn maps(&self, id: CodeId) -> &CodeMaps {
        &self.tiering.registry.all[&id].code.as_ref().expect("it is running").maps
    }

    /// # Safety
    /// Only for native code that was entered on `base`, with the key of the exit that it takes.
    pub(in crate::machine) unsafe fn exit_from_native(&mut self, base: Frame, key: u64) -> Leave {
        let (id, number) = CodeId::from_key(key);
        let (state, cause) = self.maps(id).exits[number];
        let state = &self.maps(id).states[state];
        // SAFETY: the caller's promise.
        unsafe { rebuild_frames(self, base, state) };
        state.called_from.into_iter().for_each(|site| self.context.heap.registers.note_call(site));
        let (frame, position) = (base.above(state.frames[0].start), state.position);
        let template = self.context.code.template(state.frames[0].template);

        self.sample(frame, template, position, Tier::Native);
        let step = match cause {
            Cause::Fault => {
                Step::fail_at(frame, template, position, self.native_fault.take().expect("it failed"))
            }
            _ if !self.stack.has_room(frame, template.body.frame_size as usize) => {
                Step::fail_at(frame, template, position, Fault::limit(Limit::Stack))
            }
            Cause::OuterLoop => Step::Run { frame, template, position },
            Cause::Hot => match self.heat_up(frame, self.tiering.registry.all[&id].start, position) {
                Ok(()) => Step::Run { frame, template, position },
                Err(fault) => Step::fail_at(frame, template, position, fault),
            },
            _ => {
                if cause != Cause::Safepoint {
                    self.note_guard_failure(frame, (template, position), cause);
                    self.count_failure(id, cause);
                }
                // At a loop's header the interpreter would go straight back to native code.
                Step::Run { frame, template, position: template.past_header(position) }
            }
        };
        self.drive_from_native(base, step)
    }

    fn count_failure(&mut self, id: CodeId, cause: Cause) {
        self.tiering.guard_failures += 1;
        let thresholds = self.tiering.thresholds;
        let compilation = self.tiering.registry.all.get_mut(&id).expect("it was running");
        let start @ (template, header) = compilation.start;
        let entrance = template.entrance_at(header);
        // No other code would do better with an error.
        if cause == Cause::Error
            || entrance.installed.get() != Some(id)
            || entrance.version.get() >= GENERAL_VERSION
        {
            return;
        }
        let bytes = compilation.code.as_ref().filter(|_| thresholds.saves_time).map_or(0, |code| code.bytes);
        let allowances = 1 + (bytes / BYTES_PER_ALLOWANCE) as u32 * (1 + entrance.version.get());
        compilation.failures += 1;
        if compilation.failures <= thresholds.guard_failures * allowances {
            compilation.causes.extend((!compilation.causes.contains(&cause)).then_some(cause));
            return;
        }
        let causes = std::mem::take(&mut compilation.causes);
        let was_for_other_closure = causes.contains(&Cause::Specialised);
        (if was_for_other_closure { &entrance.wrong_closures } else { &entrance.version })
            .update(|count| count + 1);
        causes.into_iter().for_each(|cause| self.rule_out(cause));
        self.withdraw(id, start);
    }

    /// Makes sure that the next code does not fail in this way, where the interpreter's feedback would not.
    fn rule_out(&self, cause: Cause) {
        match cause {
            Cause::Guess(Guess { template, position, feedback }) => {
                // The interpreter has run the instruction since. If it saw nothing new, the types are not the reason.
                let seen = &self.context.code.template(template).op(position).feedback;
                seen.update(|seen| if seen == feedback { seen.with(Feedback::GENERAL) } else { seen });
            }
            Cause::Hoisted(template) => {
                self.context
                    .code
                    .template(template)
                    .code
                    .get()
                    .into_iter()
                    .for_each(|code| code.may_hoist.set(false));
            }
            _ => {}
        }
    }

    /// # Safety
    /// Only for native code that was entered on `base`, with the key of the check that it is at.
    pub(in crate::machine) unsafe fn collect_from_native(&mut self, base: Frame, key: u64) {
        let (id, number) = CodeId::from_key(key);
        let slots = &self.maps(id).roots[number];
        // SAFETY: the code has put each young value in one of these slots, and the native frames below hold none.
        unsafe {
            self.context.heap.collect_young(&mut |depth, visit| {
                slots.iter().for_each(|&slot| visit(base.slot(slot)));
                self.stack.visit_roots(base, &self.context, depth, visit)
            });
        }
    }
}
