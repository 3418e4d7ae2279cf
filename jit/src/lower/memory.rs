//! Loads and stores, allocation in the nursery, and the write barrier.

use boxwood_runtime::layout::{self, FIELDS_OFFSET, Kind, NURSERY_SLACK, NURSERY_SPAN, TAG_BITS, WORD};
use boxwood_runtime::native::Structure;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AliasRegionData, InstBuilder, MemFlagsData};

use super::{Lowering, byte_offset};
use crate::ir::{Class, Op, Place, Slot, Value};
use crate::target::register;

/// Only so many new objects are remembered to be young.
const MOST_YOUNG: usize = 32;

/// Kinds of memory that never overlap, so that a store to one keeps what was loaded from the others.
pub struct Regions {
    pub registers: MemFlagsData,
    pub frame: MemFlagsData,
    pub heap: MemFlagsData,
    pub header: MemFlagsData,
}

impl Regions {
    pub fn new(function: &mut clif::Function) -> Regions {
        let mut user_id = 0;
        let mut region = |name: &'static str| {
            user_id += 1;
            let region =
                function.dfg.alias_regions.insert(AliasRegionData { user_id, description: name.into() });
            MemFlagsData::trusted().with_alias_region(Some(region))
        };
        Regions {
            registers: region("registers"),
            frame: region("frame"),
            heap: region("heap"),
            header: region("header"),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn load(&mut self, region: MemFlagsData, base: clif::Value, offset: i32) -> clif::Value {
        self.ins().load(I64, region, base, offset)
    }

    pub(super) fn store(&mut self, region: MemFlagsData, value: clif::Value, base: clif::Value, offset: i32) {
        self.ins().store(region, value, base, offset);
    }

    fn load_registers<const N: usize>(&mut self, offsets: [i32; N]) -> [clif::Value; N] {
        let registers = self.ins().get_pinned_reg(I64);
        offsets.map(|offset| self.load(self.regions.registers, registers, offset))
    }

    pub(super) fn load_register(&mut self, offset: i32) -> clif::Value {
        self.load_registers([offset])[0]
    }

    pub(super) fn store_register(&mut self, offset: i32, value: clif::Value) {
        let registers = self.ins().get_pinned_reg(I64);
        self.store(self.regions.registers, value, registers, offset);
    }

    pub(super) fn header(&mut self, object: clif::Value) -> clif::Value {
        self.load(self.regions.header, object, layout::HEADER_OFFSET)
    }

    pub(super) fn length(&mut self, object: Value) -> clif::Value {
        let object = self.word(object);
        let header = self.header(object);
        self.ins().ushr_imm_u(header, i64::from(layout::LENGTH_SHIFT - TAG_BITS))
    }

    /// A base and an offset.
    fn address(&mut self, place: Place, operands: &[Value]) -> (clif::Value, i32) {
        let offset = match place {
            Place::Global(address) => return (self.constant(address as u64), 0),
            Place::Element(kind) => {
                // A fixnum is its integer times the size of a value already.
                let shift = match kind {
                    Kind::Vector => 0,
                    Kind::String => 1,
                    _ => TAG_BITS,
                };
                let (object, index) = (self.word(operands[0]), self.word(operands[1]));
                let distance = self.ins().ushr_imm_u(index, i64::from(shift));
                return (self.ins().iadd(object, distance), FIELDS_OFFSET);
            }
            Place::Car => layout::CAR_OFFSET,
            Place::Cdr => layout::CDR_OFFSET,
            Place::MutableCar => layout::MUTABLE_CAR_OFFSET,
            Place::MutableCdr => layout::MUTABLE_CDR_OFFSET,
            Place::Box => FIELDS_OFFSET,
            Place::Field(index, _) => FIELDS_OFFSET + byte_offset(index),
            Place::Capture(index, _) => layout::CAPTURES_OFFSET + byte_offset(index),
            Place::Setting => layout::CAPTURES_OFFSET,
        };
        (self.word(operands[0]), offset)
    }

    pub(super) fn load_place(&mut self, place: Place, operands: &[Value]) -> clif::Value {
        let ((base, offset), heap) = (self.address(place, operands), self.regions.heap);
        match place {
            Place::Element(Kind::String) => {
                let code = self.ins().uload32(heap, base, offset);
                self.character(code)
            }
            Place::Element(Kind::Bytevector) => {
                let byte = self.ins().uload8(I64, heap, base, offset);
                self.tag(byte)
            }
            _ => self.load(heap, base, offset),
        }
    }

    pub(super) fn store_place(&mut self, place: Place, operands: &[Value], may_be_pointer: bool) {
        let (&value, address) = operands.split_last().expect("a store has a value");
        let ((base, offset), heap, word) =
            (self.address(place, address), self.regions.heap, self.word(value));
        match place {
            Place::Element(Kind::String) => {
                let code = self.code_point(word);
                self.ins().istore32(heap, code, base, offset);
            }
            Place::Element(Kind::Bytevector) => {
                let byte = self.untag(word);
                self.ins().istore8(heap, byte, base, offset);
            }
            _ => {
                let holder = address.first().copied();
                // A constant is old, but while marking is under way it may not have been reached yet.
                let is_logged = self.graph.bits(value).is_none_or(|bits| bits & 1 != 0);
                if may_be_pointer
                    && self.graph[value].ty.may_be_pointer()
                    && is_logged
                    && !holder.is_some_and(|holder| self.places.young.contains(&holder))
                {
                    let is_old = holder.is_none_or(|holder| self.graph.bits(holder).is_some());
                    self.barrier((base, offset), is_old, value, word);
                }
                self.store(heap, word, base, offset);
            }
        }
    }

    pub(super) fn is_young(&mut self, word: clif::Value) -> clif::Value {
        let start = self.settings.nursery_start as i64;
        let within = self.ins().iadd_imm_s(word, -start);
        self.compare_bits(IntCC::UnsignedLessThan, within, NURSERY_SPAN as u64)
    }

    /// Zero if `word` is a pointer of the kind that `mask` selects.
    fn unless_selected(&mut self, word: clif::Value, mask: clif::Value) -> clif::Value {
        let start = self.settings.nursery_start as i64;
        let offset = self.ins().iadd_imm_s(word, -start - 1);
        self.ins().band(offset, mask)
    }

    /// The write barrier: logs the slot if it is old and comes to point at something young, or at anything
    /// while marking is under way.
    fn barrier(&mut self, (base, offset): (clif::Value, i32), is_old: bool, value: Value, word: clif::Value) {
        let done = self.new_block();
        if self.graph[value].ty.is(Class::Float) == Some(true) {
            let (is_boxed, boxed) = (self.ins().band_imm_u(word, 1), self.cold_block());
            self.ins().brif(is_boxed, boxed, &[], done, &[]);
            self.switch_to(boxed);
        }
        if !self.places.young.contains(&value) {
            let mask = self.load_register(register!(barrier_mask));
            let is_ignored = self.unless_selected(word, mask);
            self.continue_unless(is_ignored, done);
        }
        if !is_old {
            let is_young = self.is_young(base);
            self.continue_unless(is_young, done);
        }
        // A slot that points at something young is in the log already.
        let (previous, young) =
            (self.load(self.regions.heap, base, offset), self.constant(layout::YOUNG_POINTER_MASK as u64));
        let is_not_logged = self.unless_selected(previous, young);
        self.continue_if(is_not_logged, done);

        let (slot, is_full) = (self.ins().iadd_imm_s(base, i64::from(offset)), self.cold_block());
        let [next, end] = self.load_registers([register!(log_next), register!(log_end)]);
        let has_room = self.ins().icmp(IntCC::NotEqual, next, end);
        self.continue_if(has_room, is_full);
        self.store(self.regions.registers, slot, next, 0);
        let next = self.ins().iadd_imm_s(next, WORD as i64);
        self.store_register(register!(log_next), next);
        self.jump_with(done, &[]);
        self.switch_to(is_full);
        self.call_quietly(self.stubs.remember, &[slot]);
        self.jump_with(done, &[]);
        self.switch_to(done);
    }

    /// Empties the nursery if it is full, and goes on in native code.
    fn check_heap(&mut self) {
        self.forget_dead_values();
        let graph = self.graph;
        let may_move = |value: &Value| graph.bits(*value).is_none() && graph[*value].ty.may_be_pointer();
        // A float is boxed again if need be.
        self.places.words.retain(|&value, _| !graph.is_unboxed(value));
        let at_hand: Vec<Value> = self.places.words.keys().copied().filter(may_move).collect();
        let mut roots: Vec<Slot> =
            self.places.slots.iter().filter(|(_, it)| may_move(it)).map(|(&slot, _)| slot).collect();

        let [next, limit] = self.load_registers([register!(heap_next), register!(heap_limit)]);
        let has_room = self.ins().icmp(IntCC::UnsignedLessThan, next, limit);
        let (done, is_full) = (self.new_block(), self.cold_block());
        let unmoved = at_hand.iter().map(|value| self.places.words[value]).chain([next]);
        let unmoved: Vec<clif::BlockArg> = unmoved.map(Into::into).collect();
        self.ins().brif(has_room, done, &unmoved, is_full, &[]);

        self.switch_to(is_full);
        let mut homes = Vec::new();
        for (index, value) in at_hand.iter().enumerate() {
            homes.push(self.places.slot_of(*value).unwrap_or_else(|| {
                let slot = self.scratch(index);
                self.store_slot(slot, self.places.words[value]);
                roots.push(slot);
                slot
            }));
        }
        let key = self.map_key(self.maps.roots.len());
        self.maps.roots.push(roots);
        self.call_quietly(self.stubs.collect, &[self.places.frame, key]);
        let mut moved: Vec<clif::Value> = homes.into_iter().map(|slot| self.load_slot(slot)).collect();
        moved.push(self.load_register(register!(heap_next)));
        self.jump_with(done, &moved);

        self.switch_to(done);
        for value in at_hand {
            let word = self.add_parameter(done, I64);
            self.places.words.insert(value, word);
        }
        (self.places.links, self.places.young, self.places.exit) = Default::default();
        self.places.heap_room = NURSERY_SLACK;
        self.places.heap_next = Some((self.add_parameter(done, I64), 0));
    }

    /// Before a helper that allocates any amount.
    pub(super) fn make_room_for_helper(&mut self) {
        self.check_heap();
        (self.places.heap_room, self.places.heap_next) = (0, None);
    }

    /// The place for an object, as a base and an offset. One check of the nursery's limit serves all the
    /// allocations that follow within its slack.
    pub(super) fn take_room(&mut self, bytes: usize) -> (clif::Value, i32) {
        self.ensure_room(bytes);
        self.places.heap_room -= bytes;
        self.places.heap_next.unwrap_or_else(|| (self.load_register(register!(heap_next)), 0))
    }

    pub(super) fn ensure_room(&mut self, bytes: usize) {
        if self.places.heap_room < bytes {
            self.check_heap();
        }
    }

    /// When profiling, there is a `counter`.
    pub(super) fn count_allocation(&mut self, counter: Option<usize>, bytes: clif::Value) {
        let Some(counter) = counter.map(|address| self.constant(address as u64)) else { return };
        let earlier = self.load(self.regions.registers, counter, 0);
        let total = self.ins().iadd(earlier, bytes);
        self.store(self.regions.registers, total, counter, 0);
    }

    pub(super) fn allocate(
        &mut self,
        object: Value,
        structure: Structure,
        counter: Option<usize>,
    ) -> clif::Value {
        let fields = &self.graph[object].operands;
        let (first, tag) = structure.layout(fields.len()).expect("the others are made in their own ways");
        let bytes = (usize::from(first.is_some()) + fields.len()) * WORD;
        self.ensure_room(bytes);
        // Boxing a float moves the bump pointer.
        let words = self.words(fields);
        let (base, start) = self.take_room(bytes);
        self.places.heap_next = Some((base, start + bytes as i32));
        if !self.allocates_next() {
            let end = self.ins().iadd_imm_s(base, i64::from(start) + bytes as i64);
            self.store_register(register!(heap_next), end);
        }

        if let Some(first) = first {
            let first = self.constant(first);
            self.store(self.regions.header, first, base, start);
        }
        for (index, word) in (u32::from(first.is_some())..).zip(words) {
            self.store(self.regions.heap, word, base, start + byte_offset(index));
        }
        if counter.is_some() {
            let bytes = self.constant(bytes as u64);
            self.count_allocation(counter, bytes);
        }
        if self.places.young.len() == MOST_YOUNG {
            self.places.young.remove(0);
        }
        self.places.young.push(object);
        self.ins().iadd_imm_s(base, i64::from(start) + tag as i64)
    }

    /// Whether the next instruction makes an object too, and calls nothing that looks at the bump pointer.
    fn allocates_next(&self) -> bool {
        let next = &self.graph[self.graph.blocks[self.at.0].instructions[self.at.1 + 1]];
        matches!(next.op, Op::New { structure, .. } if structure.is_always_new())
            && (1 + next.operands.len()) * WORD <= self.places.heap_room
            && !next.operands.iter().any(|&field| self.graph.is_unboxed(field))
    }
}
