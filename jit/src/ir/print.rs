//! Shows a graph as text. Blocks and values are numbered in the order shown, and no address appears, so
//! the text is the same in every run.

use std::fmt::Write;

use boxwood_runtime::layout::{self, Kind};
use boxwood_runtime::native::Structure;
use rustc_hash::FxHashMap;

use super::{Block, Class, Flow, Graph, Op, Place, Slot, StateId, Test, Type, Value, WideOp};

pub fn print(graph: &Graph) -> String {
    let order = Flow::new(graph).order;
    let blocks = order.iter().copied().zip(0..).collect();
    let mut printer = Printer { graph, blocks, values: FxHashMap::default(), last_state: None };
    let mut text = String::new();
    for block in order {
        let data = &graph.blocks[block];
        let parameters = data.parameters.iter().map(|&parameter| printer.parameter(parameter));
        let parameters = parenthesised(parameters.collect());
        let _ = writeln!(text, "{}{parameters}:", printer.block(block));
        data.instructions.iter().for_each(|&value| printer.instruction(value, &mut text));
    }
    text
}

fn parenthesised(items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

/// `FloorQuotient` as `floor-quotient`.
fn hyphenated(name: impl std::fmt::Debug) -> String {
    let hyphenate = |(index, letter): (usize, char)| {
        (index > 0 && letter.is_uppercase()).then_some('-').into_iter().chain(letter.to_lowercase())
    };
    format!("{name:?}").char_indices().flat_map(hyphenate).collect()
}

fn class(class: Class) -> String {
    if let Class::Object(kind) = class { hyphenated(kind) } else { hyphenated(class) }
}

struct Printer<'a> {
    graph: &'a Graph,
    blocks: FxHashMap<Block, usize>,
    values: FxHashMap<Value, usize>,
    last_state: Option<StateId>,
}

impl Printer<'_> {
    fn block(&self, block: Block) -> String {
        format!("b{}", self.blocks[&block])
    }

    fn name(&self, address: u64) -> &str {
        self.graph.names.get(&address).map_or("?", String::as_str)
    }

    fn value(&mut self, value: Value) -> String {
        match (self.graph[value].op, self.graph[value].ty) {
            (Op::Constant { float: Some(bits), .. }, _) => format!("{:?}", f64::from_bits(bits)),
            (Op::Constant { .. }, Type::Fixnum(range)) => range.low.to_string(),
            (Op::Constant { bits, .. }, _) => self.constant(bits),
            _ => {
                let next = self.values.len();
                format!("v{}", self.values.entry(value).or_insert(next))
            }
        }
    }

    fn constant(&self, bits: u64) -> String {
        match bits {
            layout::FALSE => "#f".into(),
            layout::TRUE => "#t".into(),
            layout::NIL => "()".into(),
            layout::UNSPECIFIED => "#<unspecified>".into(),
            layout::UNASSIGNED => "#<unassigned>".into(),
            _ => self.name(bits).into(),
        }
    }

    fn parameter(&mut self, value: Value) -> String {
        let node = &self.graph[value];
        match (node.op, node.ty.class()) {
            (Op::FloatParameter, _) => format!("{}: unboxed", self.value(value)),
            (_, Some(known)) => format!("{}: {}", self.value(value), class(known)),
            _ => self.value(value),
        }
    }

    fn instruction(&mut self, value: Value, text: &mut String) {
        use Op::*;
        let node = &self.graph[value];
        if let Some(exit) = node.exit.filter(|exit| self.last_state.replace(exit.state) != Some(exit.state)) {
            let _ = writeln!(text, "    ; {}", self.state(exit.state));
        }
        let has_result = !matches!(
            node.op,
            Guard(..)
                | Poll
                | CheckStack
                | EnterLoop { .. }
                | Store { .. }
                | Jump(_)
                | Branch { .. }
                | Switch(_)
        ) && !matches!(node.op, Return | TailCall(_) | Resume | Exit);
        let result = if has_result { format!("{} = ", self.value(value)) } else { String::new() };
        let operands: String =
            node.operands.iter().map(|&operand| format!(" {}", self.value(operand))).collect();
        let ending = match node.op {
            Branch { yes, no, .. } => format!(" then {} else {}", self.block(yes), self.block(no)),
            Switch(switch) => {
                let switch = &self.graph.switches[switch];
                let cases = switch.cases.iter().map(|&(_, block)| self.block(block)).collect();
                format!(" {} else {}", parenthesised(cases), self.block(switch.otherwise))
            }
            Integer(..) | Unbox if node.exit.is_some() => " checked".into(),
            Store { may_be_pointer: true, .. } => " with barrier".into(),
            _ => String::new(),
        };
        let _ = writeln!(text, "  {result}{}{operands}{ending}", self.operation(node.op));
    }

    fn operation(&self, op: Op) -> String {
        match op {
            Op::Argument(slot) => format!("argument {slot}"),
            Op::Guard(test, true) => format!("guard {}", self.test(test)),
            Op::Guard(test, false) => format!("guard not {}", self.test(test)),
            Op::EnterLoop { .. } => "enter-loop".into(),
            Op::Integer(op, _) => hyphenated(op),
            Op::Float(op) => format!("float-{}", hyphenated(op)),
            Op::Wide(WideOp::Constant([low, high])) => {
                format!("wide {}", u128::from(high) << 64 | u128::from(low))
            }
            Op::Wide(WideOp::Widen) => "widen".into(),
            Op::Wide(op) => format!("wide-{}", hyphenated(op)),
            Op::ReadWindow { consumes, .. } => if consumes { "read-window" } else { "peek-window" }.into(),
            Op::WriteWindow(_) => "write-window".into(),
            Op::Load(place) => format!("load {}", self.place(place)),
            Op::Store { place, .. } => format!("store {}", self.place(place)),
            Op::New { structure, .. } => format!("new {}", self.structure(structure)),
            Op::Search { is_association } => if is_association { "assq" } else { "memq" }.into(),
            Op::Builtin(builtin) => format!("builtin {}", builtin.primitive.name()),
            Op::Call(_) => "call".into(),
            Op::TailCall(_) => "tail-call".into(),
            Op::Jump(target) => format!("jump {}", self.block(target)),
            Op::Branch { test, .. } => format!("if {}", self.test(test)),
            Op::Switch(_) => "switch".into(),
            _ => hyphenated(op),
        }
    }

    fn test(&self, test: Test) -> String {
        match test {
            Test::Is(wanted) => format!("{}?", class(wanted)),
            Test::HasBits(mask) => format!("has-bits {mask:#b}"),
            Test::HasTemplate(template) => format!("closure-of {}", self.name(template.bits())),
            Test::Compare(condition) | Test::CompareChars(condition) => condition.to_string(),
            Test::CompareFloats(condition) => format!("float-{condition}"),
            Test::CompareWide(condition) => format!("wide-{condition}"),
            Test::Within(range) => format!("within {}..{}", range.low, range.high),
            Test::Fits(op) => format!("{}-fits", hyphenated(op)),
            _ => hyphenated(test),
        }
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Field(index, _) => format!("field {index}"),
            Place::Capture(index, _) => format!("capture {index}"),
            Place::Element(Kind::Vector) => "element".into(),
            Place::Element(kind) => format!("{}-element", hyphenated(kind)),
            Place::Global(address) => format!("global {}", self.name(address as u64)),
            _ => hyphenated(place),
        }
    }

    fn structure(&self, structure: Structure) -> String {
        match structure {
            Structure::Object(kind) => hyphenated(kind),
            Structure::Closure(template) => format!("closure {}", self.name(template.bits())),
            _ => hyphenated(structure),
        }
    }

    /// The state of the exits that follow: the frames, outermost first, and the slots' values.
    fn state(&mut self, state: StateId) -> String {
        let graph = self.graph;
        let state = &graph.states[state];
        let mut starts: Vec<Slot> = graph.frame_chain(state.frame).map(|frame| frame.start).collect();
        starts.reverse();
        let mut objects = Vec::new();
        let slots: String = state
            .values
            .iter()
            .map(|&(slot, value)| format!(" {slot}={}", self.held(value, &mut objects)))
            .collect();
        format!("frames {starts:?} at {}:{slots}", state.position)
    }

    fn held(&mut self, value: Value, objects: &mut Vec<Value>) -> String {
        let graph = self.graph;
        let Op::Virtual(structure) = graph[value].op else { return self.value(value) };
        if let Some(number) = objects.iter().position(|&object| object == value) {
            return format!("#{number}");
        }
        let number = objects.len();
        objects.push(value);
        let fields: String =
            graph[value].operands.iter().map(|&field| format!(" {}", self.held(field, objects))).collect();
        format!("#{number}[{}{fields}]", self.structure(structure))
    }
}
