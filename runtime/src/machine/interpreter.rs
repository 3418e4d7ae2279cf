//! The interpreter's inner loop: fast paths, type feedback and counters. All else is a [`Step`] for the
//! driver.

use std::hint::unreachable_unchecked;

use boxwood_frontend::bytecode::{CLOSURE_REGISTER, Instruction, Position, Register};
use boxwood_frontend::ir::Global;
use boxwood_frontend::primitive::Signature;

use super::stack::site_of;
use super::{Frame, Machine, Step};
use crate::builtins::Builtin;
use crate::code::{Call, Change, Code, Detail, Feedback, Op, Opcode, Operands, Slot, Template, Tier};
use crate::fault::Result;
use crate::heap::Root;
use crate::layout::{Kind, TAG_BITS, WORD};
use crate::value::{Object, Value};

/// The running procedure. Its methods rely on the bytecode being as its verifier demands.
#[derive(Clone, Copy)]
struct Cursor {
    frame: Frame,
    op: *const Op,
    constants_end: *const Value,
    template: &'static Template,
}

impl Cursor {
    /// `template` must have been decoded.
    #[inline(always)]
    fn new(frame: Frame, template: &'static Template, position: Position) -> Cursor {
        let code = code(template);
        Cursor {
            frame,
            op: code.ops.as_ptr().wrapping_add(position as usize),
            constants_end: code.constants_end,
            template,
        }
    }

    #[inline(always)]
    fn op(&self) -> &'static Op {
        // SAFETY: no procedure runs off its end or jumps outside itself.
        unsafe { &*self.op }
    }

    fn position(&self) -> Position {
        ((self.op as usize - code(self.template).ops.as_ptr() as usize) / size_of::<Op>()) as Position
    }

    fn signature(&self) -> &'static Signature {
        match &self.template.body.instructions[self.position() as usize] {
            Instruction::Primitive { primitive, .. } | Instruction::Branch { primitive, .. } => {
                primitive.signature()
            }
            _ => unreachable!("only these have builtins"),
        }
    }

    #[inline(always)]
    fn read(&self, slot: Slot) -> Value {
        let base = std::hint::select_unpredictable(slot < 0, self.constants_end, self.frame.as_ptr());
        // SAFETY: an operand is a register that has been written, or one of the constants.
        unsafe { *base.offset(slot as isize) }
    }

    #[inline(always)]
    fn operand(&self, index: usize) -> Value {
        self.read(self.op().slots[index])
    }

    /// An operand that the frontend has shown to be an object with fields.
    #[inline(always)]
    fn object(&self, index: usize) -> Object {
        // SAFETY: unchecked primitives are only applied to variables' boxes and after type checks.
        unsafe { Object::new_unchecked(self.operand(index)) }
    }

    #[inline(always)]
    fn list(&self) -> &'static Operands {
        match &self.op().detail {
            Detail::Operands(operands) => operands,
            // SAFETY: this is only asked of ops that were decoded with a list.
            _ => unsafe { unreachable_unchecked() },
        }
    }

    #[inline(always)]
    fn call(&self) -> &'static Call {
        // SAFETY: this is only asked of calls.
        if let Detail::Call(call) = &self.op().detail { call } else { unsafe { unreachable_unchecked() } }
    }

    #[inline(always)]
    fn count(&self, way: usize) {
        self.op().counts[way].update(|count| count.wrapping_add(1));
    }

    #[inline(always)]
    fn cell(&self) -> Root {
        // SAFETY: this is only asked of ops that were decoded with a cell.
        if let Detail::Cell(cell) = self.op().detail { cell } else { unsafe { unreachable_unchecked() } }
    }

    #[inline(always)]
    fn note(&self, feedback: Feedback) {
        self.op().feedback.update(|seen| seen.with(feedback));
    }

    #[inline(always)]
    fn advance(&mut self, distance: i32) {
        self.op = self.op.wrapping_offset(distance as isize);
    }

    #[inline(always)]
    fn deliver(&mut self, value: Value) {
        self.frame.set(self.op().to as Register, value);
        self.advance(1);
    }

    #[inline(always)]
    fn branch(&mut self, result: bool) {
        if result == self.op().when {
            self.count(1);
            self.advance(self.op().to);
        } else {
            self.count(0);
            self.advance(1);
        }
    }
}

#[inline(always)]
fn code(template: &'static Template) -> &'static Code {
    // SAFETY: the driver decodes a template before running it, and only decoding sets `plain_arity`.
    unsafe { template.code.get().unwrap_unchecked() }
}

impl Machine {
    /// Calls the builtin behind an op, noting the types of its operands.
    #[inline(never)]
    fn slow_path(
        &mut self,
        frame: Frame,
        constants_end: *const Value,
        op: &'static Op,
        template: &'static Template,
    ) -> Result<Value> {
        let at = Cursor { frame, op, constants_end, template };
        let Operands { slots, builtin, .. } = at.list();
        // SAFETY: the context gave the code space this address, of a builtin or else zero.
        let builtin =
            unsafe { std::mem::transmute::<usize, Option<Builtin>>(*builtin) }.expect("it has a builtin");
        let mut call = |arguments: &[Value]| {
            let before =
                if template.allocated.get().is_some() { self.context.heap.recently_allocated() } else { 0 };
            let result = self.timed(|| at.signature(), |context| builtin(context, arguments))?;
            template.count_allocation(|| at.position(), || self.context.heap.recently_allocated() - before);
            at.note(Feedback::of(arguments).with(Feedback::of_result(result)));
            Ok(result)
        };
        match slots.len() {
            1 => call(&[at.operand(0)]),
            2 => call(&[at.operand(0), at.operand(1)]),
            3 => call(&[at.operand(0), at.operand(1), at.operand(2)]),
            _ => call(&slots.iter().map(|&slot| at.read(slot)).collect::<Vec<_>>()),
        }
    }

    /// Runs until something needs the driver. It never returns from `base` itself.
    pub(super) fn interpret(
        &mut self,
        frame: Frame,
        template: &'static Template,
        position: Position,
        base: Frame,
    ) -> Step {
        let mut at = Cursor::new(frame, template, position);
        // Returns from here down are the driver's.
        let floor = base.max(self.dropped);
        let registers = std::sync::Arc::as_ptr(&self.context.heap.registers);
        // SAFETY: the heap keeps its registers, and the machine keeps its heap.
        let registers = unsafe { &*registers };
        let wants_collection = || registers.heap_next.get() >= registers.heap_limit.get();

        macro_rules! or_slow_path {
            ($fast:expr, $slow:expr) => {
                match $fast {
                    Some(result) => result,
                    None => match self.slow_path(at.frame, at.constants_end, at.op(), at.template) {
                        Ok(value) => $slow(value),
                        Err(fault) => return self.builtin_failed(at.frame, at.template, at.position(), fault),
                    },
                }
            };
        }
        macro_rules! value {
            ($fast:expr) => {{
                let value = or_slow_path!($fast, std::convert::identity);
                at.deliver(value)
            }};
        }
        macro_rules! branch {
            ($fast:expr) => {{
                let result = or_slow_path!($fast, Value::is_true);
                at.branch(result)
            }};
        }
        macro_rules! effect {
            ($fast:expr) => {
                value!($fast.map(|()| Value::UNSPECIFIED))
            };
        }
        macro_rules! numeric {
            (|$a:ident, $b:ident| $on_fixnums:expr, $on_floats:expr) => {{
                let (left, right) = (at.operand(0), at.operand(1));
                if left.is_fixnum() && right.is_fixnum() {
                    at.note(Feedback::FIXNUMS);
                    let ($a, $b) = (left.bits() as i64, right.bits() as i64);
                    $on_fixnums
                } else if let Some(($a, $b)) = left.as_float().zip(right.as_float()) {
                    at.note(Feedback::FLOATS);
                    $on_floats
                } else {
                    None
                }
            }};
        }
        macro_rules! arithmetic {
            (|$a:ident, $b:ident| $on_words:expr, $on_floats:expr) => {
                value!(numeric!(
                    |$a, $b| $on_words.map(|word: i64| Value::fixnum(word >> TAG_BITS)),
                    $on_floats.and_then(Value::immediate_float)
                ))
            };
        }
        macro_rules! compare {
            ($operator:tt) => {
                branch!(numeric!(|a, b| Some(a $operator b), Some(a $operator b)))
            };
        }
        macro_rules! enter {
            ($frame:expr, $count:expr) => {{
                let (frame, count) = ($frame, $count);
                let callee = frame.get(CLOSURE_REGISTER).as_closure().map(|closure| closure.template());
                at.count(0);
                match callee.inspect(|callee| at.call().targets.note(callee)) {
                    Some(callee)
                        if callee.plain_arity.get() == count
                            && callee.entrance.countdown.get() > 0
                            && self.stack.has_room(frame, callee.body.frame_size as usize)
                            && !wants_collection() =>
                    {
                        callee.entrance.countdown.update(|calls| calls - 1);
                        self.interpreted_steps += 1;
                        at = Cursor::new(frame, callee, 0);
                    }
                    _ => return Step::Call { frame, count: count as usize, site: at.op().site() },
                }
            }};
        }

        loop {
            let heap = &self.context.heap;
            match at.op().code {
                Opcode::Move => at.deliver(at.operand(0)),
                Opcode::Capture => {
                    let closure = at.frame.get(CLOSURE_REGISTER).as_closure().expect("the running closure");
                    at.deliver(closure.capture(at.op().slots[0] as usize));
                }
                Opcode::Global | Opcode::SetGlobal if at.cell().get() == Value::UNASSIGNED => {
                    return self.unbound(at.frame, at.template, at.position());
                }
                Opcode::Global => at.deliver(at.cell().get()),
                Opcode::SetGlobal | Opcode::Define => {
                    let change =
                        if at.op().code == Opcode::Define { Change::Definition } else { Change::Assignment };
                    self.set_global(Global(at.op().to as u32), at.operand(0), change);
                    at.advance(1);
                }
                Opcode::Closure => {
                    let Operands { slots, template, .. } = at.list();
                    at.template.count_allocation(|| at.position(), || (1 + slots.len()) * WORD);
                    at.deliver(
                        template.expect("decoded with one").closure(heap, |index| at.read(slots[index])),
                    );
                }
                Opcode::Patch => {
                    let closure = at.operand(0).as_closure().expect("the closure just made");
                    closure.set_capture(heap, at.op().to as usize, at.operand(1));
                    at.advance(1);
                }
                Opcode::Builtin => value!(None),
                Opcode::BranchBuiltin => branch!(None),
                Opcode::CaptureFrames => at.deliver(self.capture(at.frame, Tier::Interpreter)),
                Opcode::ValuesToList => {
                    at.op().note_length(at.operand(0).as_object(Kind::Values).map_or(1, Object::len));
                    value!(None);
                }

                Opcode::Jump => {
                    at.count(0);
                    at.advance(at.op().to);
                }
                Opcode::Loop => {
                    let countdown = &at.op().entrance().expect("decoded with one").countdown;
                    if countdown.get() == 0 || wants_collection() {
                        return Step::Loop {
                            frame: at.frame,
                            template: at.template,
                            position: at.position(),
                        };
                    }
                    countdown.update(|turns| turns - 1);
                    self.interpreted_steps += 1;
                    at.advance(1);
                }
                Opcode::Call => {
                    let (frame, slots) = (at.frame.above(at.op().slots[1] as Register), &at.call().slots);
                    for (index, &slot) in slots.iter().enumerate().rev() {
                        frame.set(CLOSURE_REGISTER + index as Register, at.read(slot));
                    }
                    frame.set(0, Value::index(at.op().site() as usize));
                    enter!(frame, slots.len() as u32 - 1);
                }
                Opcode::TailCall => enter!(at.frame, at.op().slots[1] as u32),
                Opcode::Return => {
                    let (frame, value) = (at.frame, at.operand(0));
                    if frame <= floor || wants_collection() {
                        self.sample(frame, at.template, at.position(), Tier::Interpreter);
                        return Step::Return { frame, value };
                    }
                    let site = site_of(frame.link(), &self.context.code.sites);
                    at = Cursor::new(frame.caller(site), site.template, site.position + 1);
                    at.frame.set(site.to, value);
                }
                Opcode::Resume => return self.resume(at.frame, at.operand(0), at.operand(1), base),

                Opcode::Add => arithmetic!(|a, b| a.checked_add(b), Some(a + b)),
                Opcode::Subtract => arithmetic!(|a, b| a.checked_sub(b), Some(a - b)),
                Opcode::Multiply => arithmetic!(|a, b| a.checked_mul(b >> TAG_BITS), Some(a * b)),
                Opcode::Divide => arithmetic!(|_a, _b| None, Some(_a / _b)),
                Opcode::Quotient => arithmetic!(|_a, _b| (_b > 0).then(|| (_a / _b) << TAG_BITS), None),
                Opcode::Remainder => arithmetic!(|_a, _b| (_b > 0).then(|| _a % _b), None),
                Opcode::BranchEqual => compare!(==),
                Opcode::BranchLess => compare!(<),
                Opcode::BranchGreater => compare!(>),
                Opcode::BranchLessOrEqual => compare!(<=),
                Opcode::BranchGreaterOrEqual => compare!(>=),
                Opcode::BranchZero => branch!(at.operand(0).as_fixnum().map(|fixnum| {
                    at.note(Feedback::FIXNUMS);
                    fixnum == 0
                })),
                Opcode::BranchNot => at.branch(!at.operand(0).is_true()),
                Opcode::BranchEq => at.branch(at.operand(0).is_eq(at.operand(1))),
                Opcode::BranchNull => at.branch(at.operand(0) == Value::NIL),
                Opcode::BranchPair => at.branch(at.operand(0).as_pair().is_some()),

                Opcode::Cons => at.deliver(heap.cons(at.operand(0), at.operand(1))),
                Opcode::Car => value!(at.operand(0).as_pair().map(|pair| pair.car())),
                Opcode::Cdr => value!(at.operand(0).as_pair().map(|pair| pair.cdr())),
                Opcode::Cadr => {
                    value!(at.operand(0).as_pair().and_then(|pair| Some(pair.cdr().as_pair()?.car())))
                }
                Opcode::Cddr => {
                    value!(at.operand(0).as_pair().and_then(|pair| Some(pair.cdr().as_pair()?.cdr())))
                }
                Opcode::SetCar => {
                    effect!(at.operand(0).as_pair().map(|pair| pair.set_car(heap, at.operand(1))))
                }
                Opcode::SetCdr => {
                    effect!(at.operand(0).as_pair().map(|pair| pair.set_cdr(heap, at.operand(1))))
                }
                Opcode::VectorRef => value!(element(&at).map(|(vector, index)| vector.get(index))),
                Opcode::VectorSet => {
                    effect!(element(&at).map(|(vector, index)| vector.set(heap, index, at.operand(2))))
                }
                Opcode::StringRef => {
                    let place = at.operand(0).as_string().zip(at.operand(1).as_index());
                    value!(
                        place.and_then(|(string, index)| Some(Value::char(string.chars().get(index)?.get())))
                    );
                }
                Opcode::Field => value!(at.operand(1).as_index().map(|index| at.object(0).get(index))),
                Opcode::SetField => {
                    effect!(at.operand(1).as_index().map(|index| at.object(0).set(
                        heap,
                        index,
                        at.operand(2)
                    )));
                }
                Opcode::MakeVariableBox => at.deliver(heap.object(Kind::Box, &[at.operand(0)])),
                Opcode::ReadVariableBox => at.deliver(at.object(0).get(0)),
                Opcode::WriteVariableBox => {
                    at.object(0).set(heap, 0, at.operand(1));
                    at.deliver(Value::UNSPECIFIED);
                }
            }
        }
    }
}

/// The first two operands, if they are a vector and an index into it.
#[inline(always)]
fn element(at: &Cursor) -> Option<(Object, usize)> {
    at.operand(0).as_vector().zip(at.operand(1).as_index()).filter(|&(vector, index)| index < vector.len())
}
