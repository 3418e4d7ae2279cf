//! Primitives that make, read and write pairs, vectors, strings, boxes and records.

use boxwood_frontend::bytecode::{Operand, Register};
use boxwood_frontend::primitive::{PairField, Primitive};
use boxwood_runtime::layout::{self, Kind};
use boxwood_runtime::native::{Cause, Structure};

use super::Builder;
use super::emit::{Blocks, RARELY};
use crate::ir::{Class, Op, Place, Range, Test, Type, Value};

/// A `make-vector` of at most this constant length is allocated inline.
const LONGEST_INLINE_VECTOR: i64 = 16;
/// A longer list is left to the builtin, which takes less code.
const LONGEST_INLINE_LIST: usize = 32;
const SURROGATES: Range = Range::new(0xd800, 0xdfff);

/// The place that a primitive reads, or writes its last operand to.
fn place_of(primitive: Primitive) -> Option<Place> {
    use Primitive as P;
    Some(match primitive {
        P::SetCar => Place::Car,
        P::SetCdr => Place::Cdr,
        P::MutableCar | P::SetMutableCar => Place::MutableCar,
        P::MutableCdr | P::SetMutableCdr => Place::MutableCdr,
        P::Unbox | P::SetBox => Place::Box,
        P::VectorRef | P::VectorSet => Place::Element(Kind::Vector),
        P::StringRef | P::StringSet => Place::Element(Kind::String),
        P::BytevectorRef | P::BytevectorSet => Place::Element(Kind::Bytevector),
        _ => return None,
    })
}

impl Builder<'_, '_> {
    /// The earliest value that `value` is sure to equal. It may not be at hand any more.
    pub(super) fn origin(&self, value: Value) -> Value {
        self.origins.get(&value).copied().unwrap_or(value)
    }

    /// The constant or the allocation that `value` is, if that is known.
    pub(super) fn identity(&self, value: Value) -> Option<Value> {
        Some(self.origin(value))
            .filter(|&it| matches!(self.graph[it].op, Op::Constant { .. } | Op::New { .. }))
    }

    /// What `place` of `object` is sure to hold, because it was made with that and cannot have changed.
    pub(super) fn known_field(&self, object: Value, place: Place) -> Option<Value> {
        let object = self.origin(object);
        let Op::New { structure, .. } = self.graph[object].op else { return None };
        let is_unchanged = !place.is_mutable() || self.births.get(&object) == Some(&self.path.epoch);
        let index = place.field_of(structure).filter(|_| is_unchanged)?;
        let field = self.patches.get(&(object, index as u32)).or(self.graph[object].operands.get(index))?;
        Some(self.origin(*field))
    }

    pub(super) fn load(&mut self, place: Place, operands: &[Value]) -> Value {
        let object = operands.first().copied();
        if let (Place::Capture(index, _), Some(closure)) = (place, object.and_then(|it| self.graph.bits(it)))
            && let Some(known) = self.request.capture(closure, index)
        {
            return self.graph.constant(known);
        }
        let origin = object.and_then(|object| self.known_field(object, place));
        if let Some(constant) = origin.filter(|&origin| self.graph.bits(origin).is_some()) {
            return constant;
        }
        // The passes know whether a call comes between, and so whether the origin itself can be used.
        let value = self.emit(Op::Load(place), operands);
        if let Some(origin) = origin {
            self.origins.insert(value, origin);
            self.graph[value].ty = self.ty(origin);
        }
        value
    }

    pub(super) fn store(&mut self, place: Place, operands: &[Value]) {
        self.emit(Op::Store { place, may_be_pointer: true }, operands);
        self.note_effect();
    }

    pub(super) fn allocate(&mut self, structure: Structure, fields: &[Value]) -> Value {
        let counter = self.here.procedure.allocation_counter(self.here.position);
        let object = self.emit(Op::New { structure, counter }, fields);
        self.births.insert(object, self.path.epoch);
        object
    }

    pub(super) fn patch(&mut self, closure: Register, index: u32, from: Operand) {
        let (closure, value) = (self.path.registers[closure as usize], self.read(from));
        let Type::Closure(Some(template)) = self.ty(closure) else { unreachable!("it has just been made") };
        self.patches.insert((closure, index), value);
        self.store(Place::Capture(index, template), &[closure, value]);
    }

    pub(super) fn object_primitive(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        use Primitive as P;
        if let Some(path) = primitive.pair_path() {
            return Some(path.iter().fold(operands[0], |pair, &step| {
                self.require_class(pair, Class::Pair);
                self.load(if step == PairField::Car { Place::Car } else { Place::Cdr }, &[pair])
            }));
        }
        if let Some(place) = place_of(primitive) {
            return Some(self.checked_access(place, operands));
        }
        Some(match (primitive, operands) {
            (P::ReadVariableBox | P::WriteVariableBox, _) if self.settings.checks_internals => {
                self.checked_access(Place::Box, operands)
            }
            (P::ReadVariableBox | P::WriteVariableBox, _) => self.access(Place::Box, operands, 1),
            (P::Field | P::SetField, &[object, index, ref value @ ..]) => {
                let place = Place::Field(u16::try_from(self.fixnum_constant(index)?).ok()?.into(), None);
                if self.settings.checks_internals {
                    self.require(Test::HasFields, &[object]);
                    self.require_index(object, index);
                }
                self.access(place, &[&[object], value].concat(), 1)
            }
            (P::OriginOf, &[closure]) if let Type::Closure(Some(template)) = self.ty(closure) => {
                self.graph.fixnum(self.request.origin_number(template))
            }
            (P::VectorLength, &[object]) => self.checked_length(object, Kind::Vector),
            (P::StringLength, &[object]) => self.checked_length(object, Kind::String),
            (P::BytevectorLength, &[object]) => self.checked_length(object, Kind::Bytevector),
            (P::CharToInteger, &[character]) => {
                self.require_class(character, Class::Char);
                self.emit(Op::CharToFixnum, operands)
            }
            (P::IntegerToChar, &[code]) => {
                self.require_within(code, Range::CODE_POINTS);
                self.guard(Test::Within(SURROGATES), operands, false, Cause::Error);
                self.emit(Op::FixnumToChar, operands)
            }
            (P::Memq | P::Assq | P::Memv | P::Assv | P::Member | P::Assoc, _) => {
                self.search(primitive, operands)
            }
            (P::Length, &[list]) => self.either(
                |this, others| this.count_pairs(list, others),
                |this| this.builtin(primitive, operands),
            ),
            (P::EqHash, &[value]) => self.eq_hash(value),
            (P::EofObject, []) => self.graph.plain(layout::EOF),
            (P::CaptureFrames, []) => self.capture_frames(),
            (P::CheckAssigned, &[value, _]) => {
                self.require_assigned(value);
                value
            }
            (P::CheckRecord, &[object, record_type, _]) => {
                self.require_class(object, Class::Object(Kind::Record));
                self.require(Test::HasRecordType, &[object, record_type]);
                self.graph.plain(layout::UNSPECIFIED)
            }
            (P::CheckValues, &[results, count, _]) => {
                if self.fixnum_constant(count)? == 1 {
                    self.guard(Test::Is(Class::Object(Kind::Values)), &[results], false, Cause::Error);
                } else {
                    let length = self.checked_length(results, Kind::Values);
                    self.require(Test::Same, &[length, count]);
                }
                self.graph.plain(layout::UNSPECIFIED)
            }
            _ => return self.constructor(primitive, operands),
        })
    }

    fn constructor(&mut self, primitive: Primitive, operands: &[Value]) -> Option<Value> {
        use Primitive as P;
        let structure = match (primitive, operands) {
            (P::Values, &[only]) => return Some(only),
            (P::List, _) if operands.len() <= LONGEST_INLINE_LIST => return Some(self.list(operands)),
            (P::ValuesToList, &[results]) => return self.results_as_list(results),
            (P::MakeVector, &[length, ref fill @ ..]) => {
                let length =
                    self.fixnum_constant(length).filter(|n| (0..=LONGEST_INLINE_VECTOR).contains(n))?;
                let fill = fill.first().copied().unwrap_or(self.graph.fixnum(0));
                return Some(self.allocate(Structure::Object(Kind::Vector), &vec![fill; length as usize]));
            }
            _ if operands.len() > layout::GREATEST_NATIVE_FRAME as usize => return None,
            (P::Cons, _) => Structure::Pair,
            (P::MutableCons, _) => Structure::MutablePair,
            (P::Values, _) => Structure::Object(Kind::Values),
            (P::Vector, _) => Structure::Object(Kind::Vector),
            (P::Box | P::MakeVariableBox, _) => Structure::Object(Kind::Box),
            (P::Record, _) => Structure::Object(Kind::Record),
            _ => return None,
        };
        Some(self.allocate(structure, operands))
    }

    pub(super) fn list(&mut self, items: &[Value]) -> Value {
        let empty = self.graph.plain(layout::NIL);
        items.iter().rev().fold(empty, |rest, &item| self.allocate(Structure::Pair, &[item, rest]))
    }

    /// Reads `place`, or writes it if a value follows the operands that say where it is.
    fn access(&mut self, place: Place, operands: &[Value], address_operands: usize) -> Value {
        if operands.len() == address_operands {
            return self.load(place, operands);
        }
        self.store(place, operands);
        self.graph.plain(layout::UNSPECIFIED)
    }

    fn checked_access(&mut self, place: Place, operands: &[Value]) -> Value {
        self.require_class(operands[0], Op::Load(place).needs(0).expect("a class has this place"));
        let Place::Element(kind) = place else { return self.access(place, operands, 1) };
        self.require_index(operands[0], operands[1]);
        match (kind, operands.get(2)) {
            (Kind::String, Some(&character)) => self.require_class(character, Class::Char),
            (Kind::Bytevector, Some(&byte)) => self.require_within(byte, Range::BYTES),
            _ => {}
        }
        self.access(place, operands, 2)
    }

    fn require_within(&mut self, value: Value, range: Range) {
        self.require_class(value, Class::Fixnum);
        self.require(Test::Within(range), &[value]);
    }

    fn require_index(&mut self, object: Value, index: Value) {
        let length = self.length(object);
        self.require_class(index, Class::Fixnum);
        self.require(Test::IsIndex, &[index, length]);
    }

    fn length(&mut self, object: Value) -> Value {
        match self.ty(object).lengths().single() {
            Some(length) => self.graph.fixnum(length),
            None => self.emit(Op::Length, &[object]),
        }
    }

    fn checked_length(&mut self, object: Value, kind: Kind) -> Value {
        self.require_class(object, Class::Object(kind));
        self.length(object)
    }

    /// Diverts a list that only the builtins can measure.
    pub(super) fn count_pairs(&mut self, list: Value, others: &mut Blocks) -> Option<Value> {
        let count = self.emit(Op::CountPairs, &[list]);
        self.divert((Test::Is(Class::Fixnum), false), &[count], RARELY, others).map(|()| count)
    }

    /// `memq`, `assq` and their kin, inline for a key that only the same word can equal.
    fn search(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        use Primitive as P;
        let key = operands[0];
        let is_association = matches!(primitive, P::Assq | P::Assv | P::Assoc);
        let by_builtin = |this: &mut Self, unique: &mut Blocks| {
            match primitive {
                P::Memq | P::Assq => {
                    this.divert((Test::Is(Class::Float), false), &[key], 1.0 - RARELY, unique)?
                }
                _ => this.divert_unique(key, matches!(primitive, P::Member | P::Assoc), unique)?,
            }
            Some(this.builtin(primitive, operands))
        };
        self.either(by_builtin, |this| {
            this.emit_checked(Op::Search { is_association }, operands, Cause::Safepoint)
        })
    }

    /// Only a float and a young object need the runtime. A fixnum that looks young gets its usual code there.
    fn eq_hash(&mut self, value: Value) -> Value {
        let by_word = |this: &mut Self, others: &mut Blocks| {
            this.divert((Test::Is(Class::Float), true), &[value], RARELY, others)?;
            this.divert((Test::IsYoung, true), &[value], 0.1, others)?;
            Some(this.emit(Op::HashWord, &[value]))
        };
        self.either(by_word, |this| this.builtin(Primitive::EqHash, &[value]))
    }
}
