//! Interpreting one pass for all lanes: each block in turn, for the lanes that have come to it.

use super::column::Column;
use super::inputs::Inputs;
use super::lane::Lane;
use super::masked::{self, Mask};
use super::pass::{Pass, Scratch};
use super::plan::Route;
use prob_loop_runtime::code::{Code, Coefficient, Fork, Function, Jump, Place, Sum, Update};

/// The columns that a pass works on. It does what a kernel does.
pub(super) struct Sweep<'a, T> {
    pub pass: Pass<'a, T>,
    pub inputs: Inputs<'a, T>,
    pub state: &'a mut [Column<T>],
    pub status: &'a mut Column<u32>,
    pub generators: &'a mut [Column<u32>; 4],
    pub words: &'a mut Column<u32>,
    pub operands: &'a mut [Column<T>],
    pub scratch: &'a mut Scratch<T>,
}

impl<T: Lane> Sweep<'_, T> {
    pub fn run(mut self, code: &Code<T>, route: &Route) {
        let Pass { isa, lanes, .. } = self.pass;
        match route.entries[..] {
            [only] => self.status.0[..lanes].fill(Place::Block(only).status()),
            _ => masked::wake(isa, self.status, lanes),
        }
        for (position, &index) in route.blocks.iter().enumerate() {
            let mask = Mask { here: Place::Block(index).status(), lanes };
            if position == 0 || masked::any(isa, mask, self.status) {
                code.blocks[index].updates.iter().for_each(|update| self.update(update, mask));
                // The status of a lone block's lanes is read only for whether they have stopped.
                let jump = &code.blocks[index].jump;
                if route.blocks.len() > 1 || jump.places != [Place::Step(index)] {
                    self.jump(jump, mask);
                }
            }
        }
        for (test, &margin) in code.guard.iter().zip(self.inputs.margins) {
            let value = &mut self.operands[0];
            self.pass.sum(&test.value, self.state, value, &mut self.scratch[0]);
            masked::guard(isa, value, test.relation, margin, self.status, lanes);
        }
    }

    fn evaluate(&mut self, sums: &[Sum<Coefficient<T>>]) {
        for (sum, out) in sums.iter().zip(&mut *self.operands) {
            self.pass.operand(sum, self.state, out, self.scratch);
        }
    }

    fn update(&mut self, update: &Update<Coefficient<T>>, mask: Mask) {
        self.evaluate(&update.operands);
        let Self { pass: Pass { isa, .. }, inputs, state, status, generators, operands, .. } = self;
        let [first, second, third, ..] = operands else { unreachable!("there is room for three") };
        match update.function {
            Function::Copy => {}
            Function::Floor => masked::floor(*isa, first, second, mask.lanes),
            Function::Below => masked::below(*isa, mask, status, first, generators),
            Function::Draw(law) => masked::each(mask, status, generators, |lane, generator| {
                first.0[lane] = inputs.draw(law, generator);
            }),
            Function::Geometric | Function::Binomial => {
                masked::each(mask, status, generators, |lane, generator| {
                    let trials = (update.function == Function::Binomial).then_some(third.0[lane]);
                    first.0[lane] =
                        inputs.varying(first.0[lane], second.0[lane], trials, generator);
                });
            }
        }
        masked::store(*isa, mask, first, inputs.limit, &mut state[update.target], status);
    }

    /// Each place but the last takes its lanes in turn, and the last takes the rest.
    fn jump(&mut self, jump: &Jump<Coefficient<T>>, mask: Mask) {
        self.evaluate(&jump.operands);
        let Self { pass: Pass { isa, .. }, inputs, status, generators, words, operands, .. } = self;
        let (isa, last) = (*isa, jump.places.len() - 1);
        let places = jump.places[..last].iter().map(|place| place.status());
        match jump.fork {
            Fork::Go => {}
            Fork::Test(relation) => {
                let places = [0, 1].map(|index| jump.places[index].status());
                return masked::test(isa, mask, &operands[0], relation, places, status);
            }
            Fork::Pick(odds) => {
                masked::words(isa, mask, status, words, generators);
                for (place, &top) in places.zip(&inputs.sources.odds[odds].tops) {
                    masked::pick(isa, mask, words, top, place, status);
                }
            }
            Fork::Weigh => {
                let (bounds, total) = (&operands[..last], &operands[last]);
                masked::words_if_open(isa, mask, bounds, total, status, words, generators);
                for (place, bound) in places.zip(bounds) {
                    masked::weigh(isa, mask, words, bound, total, place, status);
                }
            }
        }
        masked::go(isa, mask, jump.places[last].status(), status);
    }
}
