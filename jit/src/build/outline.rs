//! What one look over a procedure's bytecode and counts shows: its loops, and how much of it has run.

use boxwood_frontend::bytecode::{Instruction, Operand, Position, RegisterSet};
use boxwood_frontend::primitive::Primitive;
use boxwood_runtime::native::Procedure;
use rustc_hash::FxHashMap;

pub struct Outline {
    /// The instructions that the builder would translate, moves and jumps aside.
    pub size: usize,
    /// Whether a tail call may go back to the start.
    pub calls_itself: bool,
    pub has_loop: bool,
    /// Whether it makes an object, which escape analysis might remove.
    pub allocates: bool,
    /// Whether it captures frames other than at its very start, so that its link may differ from way to way.
    pub needs_own_frame: bool,
    /// The jumps back to each loop's header, in order. `None` has the tail calls that may be of itself.
    jumps_back: FxHashMap<Option<Position>, Vec<Position>>,
}

/// The instructions from which a loop can go on to another turn. Its ways out lie among them.
pub struct LoopBody {
    start: Position,
    pub end: Position,
    is_member: Vec<bool>,
    pub written: RegisterSet,
    /// How many turns it has taken on average.
    pub turns: f32,
}

impl LoopBody {
    pub fn contains(&self, position: Position) -> bool {
        (self.start..=self.end).contains(&position) && self.is_member[(position - self.start) as usize]
    }
}

/// Whether the branch at `position` has run, and never gone this way.
pub fn is_unvisited(procedure: Procedure, position: Position, jumps: bool) -> bool {
    let counts = procedure.branch_counts(position);
    counts[usize::from(jumps)] == 0 && counts[usize::from(!jumps)] > 0
}

impl Outline {
    pub fn new(procedure: Procedure, prunes: bool) -> Outline {
        let instructions = &procedure.body().instructions;
        let mut outline = Outline {
            size: 0,
            calls_itself: false,
            has_loop: false,
            allocates: false,
            needs_own_frame: false,
            jumps_back: FxHashMap::default(),
        };
        let mut is_reached = vec![false; instructions.len() + 1];
        is_reached[0] = true;
        for (position, instruction) in (0..).zip(instructions) {
            outline.note_shape(procedure, position, instruction);
            if !is_reached[position as usize] {
                continue;
            }
            let is_branch = matches!(instruction, Instruction::Branch { .. });
            let goes = |jumps| !(is_branch && prunes && is_unvisited(procedure, position, jumps));
            is_reached[position as usize + 1] |= instruction.falls_through() && goes(false);
            instruction.target().into_iter().for_each(|target| is_reached[target as usize] |= goes(true));
            outline.note_work(procedure, instruction);
        }
        outline
    }

    fn note_shape(&mut self, procedure: Procedure, position: Position, instruction: &Instruction) {
        match *instruction {
            Instruction::Jump { target } if target <= position => {
                self.jumps_back.entry(Some(target)).or_default().push(position);
            }
            Instruction::TailCall { count }
                if count == procedure.body().parameter_count
                    && (procedure.calls_of_itself(position) > 0 || procedure.runs(position) == 0) =>
            {
                self.calls_itself |= procedure.calls_of_itself(position) > 0 || procedure.calls() == 0;
                self.jumps_back.entry(None).or_default().push(position);
            }
            Instruction::Primitive { primitive: Primitive::CaptureFrames, .. } => {
                self.needs_own_frame |= position > 0;
            }
            _ => {}
        }
    }

    fn note_work(&mut self, procedure: Procedure, instruction: &Instruction) {
        use Primitive::*;
        match instruction {
            Instruction::Move { .. } | Instruction::Jump { .. } | Instruction::Return { .. } => return,
            // The test that a standard name is unchanged folds away, and so does the load of its global.
            Instruction::Branch { primitive: IsEq, operands, .. } if matches!(operands[1], Operand::Constant(index) if procedure.constant_is_procedure(index)) =>
            {
                self.size = self.size.saturating_sub(1);
                return;
            }
            Instruction::Loop => self.has_loop = true,
            Instruction::Closure { .. }
            | Instruction::Primitive { primitive: Cons | List | Record | Vector | Values, .. } => {
                self.allocates = true;
            }
            _ => {}
        }
        self.size += 1;
    }

    /// The loop at `header`, or that of the procedure's tail calls of itself.
    pub fn loop_body(&self, procedure: Procedure, header: Option<Position>) -> LoopBody {
        let (instructions, start) = (&procedure.body().instructions, header.unwrap_or(0));
        let jumps_to = |header| self.jumps_back.get(&header).map_or(&[][..], Vec::as_slice);
        // An inner loop may end later than the jump by which it leaves for this one.
        let (mut position, mut end) = (start, jumps_to(header).last().copied().unwrap_or(start));
        while position < end {
            position += 1;
            end = end.max(jumps_to(Some(position)).last().copied().unwrap_or(0));
        }
        if header.is_none() {
            end = end.max(jumps_to(Some(0)).last().copied().unwrap_or(0));
        }

        let is_member = vec![false; (end - start + 1) as usize];
        let mut body = LoopBody { start, end, is_member, written: RegisterSet::default(), turns: 1.0 };
        for position in (start..=end).rev() {
            let instruction = &instructions[position as usize];
            let jumps_on = |target| if target > position { body.contains(target) } else { target >= start };
            if instruction.target().is_some_and(jumps_on)
                || instruction.falls_through() && body.contains(position + 1)
                || jumps_to(header).binary_search(&position).is_ok()
            {
                body.is_member[(position - start) as usize] = true;
                instruction.written().into_iter().for_each(|register| body.written.insert(register));
            }
        }

        let went_back = |&position: &Position| match header {
            Some(_) => procedure.runs(position) as f32,
            None => procedure.calls_of_itself(position) as f32,
        };
        let all = header.map_or(procedure.calls(), |header| procedure.runs(header)) as f32;
        let entries = all - jumps_to(header).iter().map(went_back).sum::<f32>();
        body.turns = if all == 0.0 { USUAL_TURNS } else { all / entries.max(1.0) };
        body
    }
}

/// Of a loop that has not run yet.
const USUAL_TURNS: f32 = 2.0;
