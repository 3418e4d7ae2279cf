//! Decides when a procedure or a loop becomes native code.
//!
//! Most code that repays compiling does not repay optimising. So warm code first gets *quick* code, with
//! little inlining and few passes. That counts its own calls and turns, and is replaced if it proves *hot*.
//!
//! [`registry`] keeps that code for as long as its assumptions hold, and [`exits`] takes over when it gives up.

mod exits;
mod registry;
mod worker;

use std::time::{Duration, Instant};

use boxwood_frontend::bytecode::{Position, Register};

use self::registry::Registry;
use self::worker::Worker;
use super::{Frame, Machine, Step};
use crate::code::{CodeId, Template, Tier};
use crate::fault::Result;
use crate::native::{Fuel, NativeCompiler, Request, Settings, Stubs};
use crate::value::Value;

/// When code is hot enough to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thresholds {
    /// The calls that are interpreted first.
    pub calls: u32,
    /// The turns of a loop that are interpreted first.
    pub turns: u32,
    /// The calls and turns that quick code runs before it is optimised. With none, all code is at once.
    pub quick_steps: u32,
    /// The failed guards that are put up with before compiling again.
    pub guard_failures: u32,
    /// Whether the aim is speed. Then the program goes on while another thread compiles, and code that was
    /// costly to compile is put up with for longer.
    pub saves_time: bool,
}

impl Thresholds {
    pub const AUTO: Thresholds =
        Thresholds { calls: 1000, turns: 2000, quick_steps: 150_000, guard_failures: 30, saves_time: true };
    /// Every procedure is compiled before its first call.
    pub const NATIVE: Thresholds =
        Thresholds { calls: 0, turns: 16, quick_steps: 0, guard_failures: 8, saves_time: false };
    /// Crosses between the tiers as often as it can, for testing.
    pub const LOW: Thresholds =
        Thresholds { calls: 2, turns: 3, quick_steps: 4, guard_failures: 2, saves_time: false };
}

/// How many calls or turns pass between two looks at a procedure that is waiting for its code.
const POLL_INTERVAL: u32 = 64;
/// Quick code that is waiting to be replaced looks this often in the time that it took to get hot.
const LOOKS_WHILE_WAITING: u32 = 20;
/// How often the registers are sampled on the way to being hot.
const SAMPLES: u32 = 16;
/// From this version on, the ways that the interpreter has never gone are compiled too.
const COMPLETE_VERSION: u32 = 5;
/// From this one on nothing is guessed, so the number of compilations has a bound.
const GENERAL_VERSION: u32 = 8;
/// How often a procedure, or a loop, is compiled for the one closure that it has been given.
const MOST_SPECIALISED: [u32; 2] = [2, 4];

/// A template, and the position of one of its entrances unless that is its start.
pub type Start = (&'static Template, Option<Position>);

pub struct Tiering {
    pub compiler: Option<Box<dyn NativeCompiler>>,
    thresholds: Thresholds,
    pub stubs: Option<Stubs>,
    pub registry: Registry,
    worker: Worker,
    pub compiled: u64,
    pub refused: u64,
    pub guard_failures: u64,
    /// Spent compiling, on either thread.
    pub time: Duration,
}

impl Tiering {
    pub fn new(compiler: Option<Box<dyn NativeCompiler>>, thresholds: Thresholds) -> Tiering {
        let (registry, worker) = (Registry::default(), Worker::new(thresholds.saves_time));
        Tiering {
            compiler,
            thresholds,
            stubs: None,
            registry,
            worker,
            compiled: 0,
            refused: 0,
            guard_failures: 0,
            time: Duration::ZERO,
        }
    }
}

/// The registers that hold values at a start.
fn live_registers((template, header): Start) -> Vec<Register> {
    template.liveness().before(&template.body, header.unwrap_or(0)).iter().collect()
}

impl Machine {
    /// Starts a call whose arguments are in place, in whichever tier has the procedure.
    #[inline]
    pub(super) fn start(&mut self, frame: Frame, template: &'static Template) -> Result<Step> {
        if template.entrance.native.get() == 0 {
            self.context.code.decode(template);
            self.warm_up(frame, (template, None))?;
        }
        Ok(self.go_in(frame, (template, None)))
    }

    pub(super) fn visit_entrance(
        &mut self,
        frame: Frame,
        template: &'static Template,
        position: Position,
    ) -> Step {
        self.sample(frame, template, position, Tier::Interpreter);
        let start = (template, Some(position));
        let collected = match self.context.heap.wants_collection() {
            true => self.safepoint(frame, &live_registers(start), template),
            false => Ok(()),
        };
        match collected.and_then(|()| self.warm_up(frame, start)) {
            Ok(()) => self.go_in(frame, start),
            Err(fault) => Step::fail_at(frame, template, position, fault),
        }
    }

    #[inline]
    fn go_in(&mut self, frame: Frame, (template, header): Start) -> Step {
        let entrance = template.entrance_at(header);
        match entrance.native.get() {
            0 => {
                entrance.count_visit();
                self.interpreted_steps += 1;
                Step::Run { frame, template, position: header.map_or(0, |at| template.past_header(at)) }
            }
            entry => Step::Native { frame, entry },
        }
    }

    /// Takes a closer look, if one is due: samples the registers, asks for code, or sees whether it has come.
    fn warm_up(&mut self, frame: Frame, start @ (template, header): Start) -> Result<()> {
        let entrance = template.entrance_at(header);
        if entrance.native.get() != 0 {
            return Ok(());
        }
        if entrance.countdown.get() > 0 {
            entrance.look_again_after(entrance.countdown.get() - 1);
        } else if self.tiering.compiler.is_none() {
            entrance.look_again_after(u32::MAX);
        } else if entrance.requested.get().is_some() {
            entrance.look_again_after(POLL_INTERVAL);
            self.install_finished();
        } else {
            let Thresholds { calls, turns, .. } = self.tiering.thresholds;
            let (threshold, visits) = (if header.is_some() { turns } else { calls }, entrance.visits());
            // Most code runs once, and should not pay for this.
            if visits > 0 {
                entrance.sample(&self.context.heap, || live_registers(start), |register| frame.get(register));
            }
            entrance.look_again_after(threshold / SAMPLES);
            if visits - entrance.cooled_at.get() >= threshold.into() {
                self.request(frame, start)?;
            }
        }
        Ok(())
    }

    /// Quick code has run out of fuel at `here`: its own `start`, or the header of one of its loops.
    fn heat_up(&mut self, frame: Frame, start: Start, here: Position) -> Result<()> {
        let ((template, header), steps) = (start, self.tiering.thresholds.quick_steps);
        let entrance = template.entrance_at(header);
        // The quick code goes on until the better is ready, and now and then comes to see.
        entrance.fuel.set(Value::index((steps / LOOKS_WHILE_WAITING) as usize));
        if here != header.unwrap_or(0) {
            template.entrance_at(Some(here)).is_hot.set(true);
        } else if entrance.requested.get().is_some() {
            self.install_finished();
        } else if entrance.installed.get().is_some() && !entrance.is_hot.replace(true) {
            // What the quick code's failures have taught is in the feedback by now.
            entrance.version.update(|version| version.min(1));
            entrance.sample(&self.context.heap, || live_registers(start), |register| frame.get(register));
            self.request(frame, start)?;
        }
        Ok(())
    }

    pub(super) fn settings(&self, code: CodeId, (template, header): Start) -> Settings {
        let (heap, version) = (&self.context.heap, template.entrance_at(header).version.get());
        Settings {
            code,
            starts_midway: header.is_some(),
            fuel: None,
            speculates: version < GENERAL_VERSION,
            prunes: version < COMPLETE_VERSION,
            profiles: self.profiler.is_some(),
            checks_internals: self.context.code.checks_internals,
            nursery_start: heap.nursery_start(),
        }
    }

    fn request(&mut self, frame: Frame, start @ (template, header): Start) -> Result<()> {
        let (id, entrance) = (self.tiering.registry.new_id(), template.entrance_at(header));
        let steps = self.tiering.thresholds.quick_steps.saturating_mul(self.tiering.worker.cost_factor());
        let is_quick = steps > 0 && !entrance.is_hot.get();
        if is_quick {
            entrance.fuel.set(Value::index(steps as usize));
        }
        let fuel = is_quick.then_some(Fuel { address: entrance.fuel.as_ptr() as usize, reserve: steps });
        let settings = Settings { fuel, ..self.settings(id, start) };
        let may_specialise = !is_quick
            && settings.speculates
            && entrance.wrong_closures.get() < MOST_SPECIALISED[usize::from(header.is_some())];
        let steady = if may_specialise { entrance.steady_registers() } else { Vec::new() };
        let (translation, assumptions) = loop {
            let Some(compiler) = &self.tiering.compiler else { return Ok(()) };
            let closures = steady.iter().map(|&register| (register, frame.get(register))).collect();
            let mut request = Request::new(&mut self.context, start, settings).with_steady_closures(closures);
            let (began, translation) = (Instant::now(), compiler.translate(&mut request));
            self.tiering.time += began.elapsed();
            match request.into_assumptions() {
                Some(assumptions) => break (translation, assumptions),
                // Code can name only old objects.
                None => {
                    self.context.heap.request_promotion();
                    self.safepoint(frame, &live_registers(start), template)?;
                }
            }
        };
        self.register(id, start, assumptions);
        match translation {
            Ok(translation) => self.tiering.worker.submit(id, translation),
            Err(refusal) => self.install(id, Err(refusal)),
        }
        self.install_finished();
        Ok(())
    }

    fn install_finished(&mut self) {
        while let Some((id, code, time)) = self.tiering.worker.next_finished() {
            self.tiering.time += time;
            self.install(id, code);
        }
    }
}
