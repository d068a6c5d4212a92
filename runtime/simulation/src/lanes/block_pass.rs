//! Interprets one *pass*, the code from one step to the next, of a program with branches for all
//! lanes. Each lane holds a run, and runs may take different paths. So it takes each basic block in
//! turn, and keeps the results only in the lanes that have reached that block. Where masks would
//! not pay, `follow` takes each lane along its own path instead. `run_compiled` calls the parts
//! that a macro has compiled, and interprets the updates between them.

use super::arrays::LaneArrays;
use super::column::Column;
use super::element::Element;
use super::inputs::Inputs;
use super::kernel::CompiledPart;
use super::lane_list::LaneList;
use super::masked::{self, Mask};
use super::masked_arrays::apply_masked;
use super::masked_draws::MaskedDraw;
use super::pass::{Pass, Scratch};
use super::per_lane::PerLaneCode;
use super::plan::PassBlocks;
use crate::chance::LawCache;
use prob_loop_code::{Code, Coefficient, Destination, Jump, JumpKind, Operation, Sum, Update};

/// The columns that a pass works on. Interpreting the pass has the same result as running its
/// kernel.
pub(super) struct BlockPass<'a, T> {
    pub pass: Pass<'a, T>,
    pub inputs: Inputs<'a, T>,
    pub state: &'a mut [Column<T>],
    pub status: &'a mut Column<u32>,
    pub arrays: &'a mut LaneArrays<T>,
    pub generators: &'a mut [Column<u32>; 4],
    pub words: &'a mut [Column<u32>; 2],
    pub list: &'a mut LaneList,
    pub laws: &'a mut LawCache,
    pub operands: &'a mut [Column<T>],
    pub scratch: &'a mut Scratch<T>,
}

impl<T: Element> BlockPass<'_, T> {
    /// Runs the parts of a kernel, and interprets only the updates between them. It skips those
    /// that no lane has come to.
    pub fn run_compiled(
        mut self,
        code: &Code<T>,
        pass_blocks: &PassBlocks,
        parts: &[CompiledPart<T>],
        random: &[Column<T>],
    ) {
        let Pass { isa, lanes, .. } = self.pass;
        // A vectorised first part lets the lanes begin by itself, unless it may be skipped.
        let always_runs = parts.len() == 1 || pass_blocks.entry_blocks.len() == 1;
        let is_entered = always_runs && parts[0].is_vectorised && parts[0].interpreted == 0;
        let (mut made, mut next_block) = (0, if is_entered { 0 } else { self.enter(pass_blocks) });
        for (position, part) in parts.iter().enumerate() {
            for &(block, index) in &pass_blocks.interpreted[made..part.interpreted] {
                if block >= next_block {
                    let mask = Mask { here: Destination::Block(block).status(), lanes };
                    self.update(&code.blocks[block].updates[index], mask);
                }
            }
            made = part.interpreted;
            if part.last_block < next_block {
                continue;
            }
            (part.run_batch)(
                isa,
                self.state,
                random,
                &self.inputs,
                self.generators,
                self.status,
                self.arrays,
                lanes,
            );
            // Only a vectorised part has jumps.
            if part.is_vectorised && position + 1 < parts.len() {
                next_block = masked::next_block(isa, self.status, lanes);
            }
        }
    }

    /// Interprets a pass without masks.
    pub fn follow(mut self, per_lane: &PerLaneCode<T>, pass_blocks: &PassBlocks) {
        self.enter(pass_blocks);
        let Self { pass, inputs, state, status, arrays, generators, laws, .. } = self;
        per_lane.follow((state, arrays, &inputs, laws), generators, status, pass.lanes);
    }

    pub fn run(mut self, code: &Code<T>, pass_blocks: &PassBlocks) {
        let Pass { isa, lanes, .. } = self.pass;
        let mut next_block = self.enter(pass_blocks);
        for (position, &index) in pass_blocks.blocks.iter().enumerate() {
            if index < next_block {
                continue;
            }
            let mask = Mask { here: Destination::Block(index).status(), lanes };
            for update in &code.blocks[index].updates {
                self.update(update, mask);
            }
            self.jump(&code.blocks[index].jump, self.inputs.margins[index], mask);
            if position + 1 < pass_blocks.blocks.len() {
                next_block = masked::next_block(isa, self.status, lanes);
            }
        }
    }

    /// Lets the lanes begin the pass, and gives the first block that has any.
    fn enter(&mut self, pass_blocks: &PassBlocks) -> usize {
        let Pass { isa, lanes, .. } = self.pass;
        if let [only] = pass_blocks.entry_blocks[..] {
            self.status.0[..lanes].fill(Destination::Block(only).status());
            return only;
        }
        masked::resume(isa, self.status, lanes);
        masked::next_block(isa, self.status, lanes)
    }

    fn evaluate(&mut self, sums: &[Sum<Coefficient<T>>]) {
        for (index, sum) in sums.iter().enumerate() {
            self.pass.operand(sum, self.state, &mut self.operands[index], self.scratch);
        }
    }

    fn update(&mut self, update: &Update<Coefficient<T>>, mask: Mask) {
        self.evaluate(&update.operands);
        let Self { pass: Pass { isa, .. }, inputs, state, status, generators, operands, .. } = self;
        let [first, second, third, ..] = operands else { unreachable!("there is room for three") };
        match update.operation {
            Operation::Copy => {}
            Operation::Floor | Operation::FloorQuotient => {
                masked::floor(*isa, first, second, mask.lanes)
            }
            operation @ (Operation::Apply(_)
            | Operation::Load(_)
            | Operation::Store(_)
            | Operation::Fill(_)
            | Operation::Reduce(..)) => {
                apply_masked(mask, operation, [first, second], inputs.limit, self.arrays, status)
            }
            Operation::UniformBelow => masked::uniform_below(*isa, mask, status, first, generators),
            operation @ (Operation::Draw(_)
            | Operation::Geometric
            | Operation::Binomial
            | Operation::Poisson) => {
                let (words, list) = (&mut *self.words, &mut *self.list);
                let draw = MaskedDraw { isa: *isa, mask, status, generators, words, list };
                if let Operation::Draw(law) = operation {
                    let (sampler, variable) =
                        (&inputs.sources.samplers[law], &mut state[update.target]);
                    return draw.fixed(sampler, inputs.limit.for_draws(sampler), variable, first);
                }
                draw.varying(self.laws, operation, first, second, third);
            }
        }
        masked::store(*isa, mask, first, inputs.limit, &mut state[update.target], status);
    }

    /// Each destination but the last takes its lanes in turn, and the last takes the rest.
    fn jump(&mut self, jump: &Jump<Coefficient<T>>, margin: f64, mask: Mask) {
        self.evaluate(&jump.operands);
        let Self { pass: Pass { isa, .. }, inputs, status, generators, words, operands, .. } = self;
        let (isa, words, last) = (*isa, &mut words[0], jump.destinations.len() - 1);
        match jump.kind {
            JumpKind::Always => {}
            JumpKind::Test(relation) => {
                let destinations = [jump.destinations[0].status(), jump.destinations[1].status()];
                return masked::test(
                    isa,
                    mask,
                    &operands[0],
                    relation,
                    margin,
                    destinations,
                    status,
                );
            }
            JumpKind::FixedChoice(odds) => {
                masked::words(isa, mask, status, words, generators);
                for (index, &top) in inputs.sources.odds[odds].tops.iter().enumerate() {
                    masked::pick(isa, mask, words, top, jump.destinations[index].status(), status);
                }
            }
            JumpKind::WeightedChoice => {
                let (bounds, total) = (&operands[..last], &operands[last]);
                masked::words_if_open(isa, mask, bounds, total, status, words, generators);
                for (index, bound) in bounds.iter().enumerate() {
                    let destination = jump.destinations[index].status();
                    masked::weigh(isa, mask, words, bound, total, destination, status);
                }
            }
        }
        masked::jump(isa, mask, jump.destinations[last].status(), status);
    }
}
