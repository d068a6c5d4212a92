//! Interpreting one pass for all lanes: each block in turn, for the lanes that have come to it.

use super::column::Column;
use super::element::Element;
use super::inputs::Inputs;
use super::kernel::CompiledPart;
use super::listed::Listed;
use super::masked::{self, Mask};
use super::pass::{Pass, Scratch};
use super::paths::Paths;
use super::plan::Route;
use super::sampled::Drawing;
use crate::chance::LawCache;
use prob_loop_code::{Code, Coefficient, Fork, Function, Jump, Place, Sum, Update};

/// The columns that a pass works on. It does what a kernel does.
pub(super) struct Sweep<'a, T> {
    pub pass: Pass<'a, T>,
    pub inputs: Inputs<'a, T>,
    pub state: &'a mut [Column<T>],
    pub status: &'a mut Column<u32>,
    pub generators: &'a mut [Column<u32>; 4],
    pub words: &'a mut [Column<u32>; 2],
    pub list: &'a mut Listed,
    pub laws: &'a mut LawCache,
    pub operands: &'a mut [Column<T>],
    pub scratch: &'a mut Scratch<T>,
}

impl<T: Element> Sweep<'_, T> {
    /// Runs the parts of a kernel, and interprets only the draws between them.
    pub fn run_compiled(
        mut self,
        code: &Code<T>,
        route: &Route,
        parts: &[CompiledPart<T>],
        random: &[Column<T>],
    ) {
        let Pass { isa, lanes, .. } = self.pass;
        if parts[0].draws > 0 {
            self.enter(route);
        }
        let mut made = 0;
        for part in parts {
            for &(block, index) in &route.draws[made..part.draws] {
                let mask = Mask { here: Place::Block(block).status(), lanes };
                self.update(&code.blocks[block].updates[index], mask);
            }
            made = part.draws;
            (part.many)(isa, self.state, random, &self.inputs, self.generators, self.status, lanes);
        }
    }

    /// Interprets a pass without masks.
    pub fn follow(mut self, paths: &Paths<T>, route: &Route) {
        self.enter(route);
        let Self { pass, inputs, state, status, generators, laws, .. } = self;
        paths.follow((state, &inputs, laws), generators, status, pass.lanes);
    }

    pub fn run(mut self, code: &Code<T>, route: &Route) {
        let Pass { isa, lanes, .. } = self.pass;
        self.enter(route);
        for (position, &index) in route.blocks.iter().enumerate() {
            let mask = Mask { here: Place::Block(index).status(), lanes };
            if position == 0 || masked::count(isa, mask, self.status) > 0 {
                for update in &code.blocks[index].updates {
                    self.update(update, mask);
                }
                self.jump(&code.blocks[index].jump, self.inputs.margins[index], mask);
            }
        }
    }

    fn enter(&mut self, route: &Route) {
        let Pass { isa, lanes, .. } = self.pass;
        match route.entries[..] {
            [only] => self.status.0[..lanes].fill(Place::Block(only).status()),
            _ => masked::wake(isa, self.status, lanes),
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
            function @ (Function::Draw(_) | Function::Geometric | Function::Binomial) => {
                let (words, list) = (&mut *self.words, &mut *self.list);
                let drawing = Drawing { isa: *isa, mask, status, generators, words, list };
                if let Function::Draw(law) = function {
                    let (sampler, variable) =
                        (&inputs.sources.samplers[law], &mut state[update.target]);
                    return drawing.fixed(
                        sampler,
                        inputs.limit.for_draws(sampler),
                        variable,
                        first,
                    );
                }
                let trials = (function == Function::Binomial).then_some(&*third);
                drawing.varying(self.laws, first, second, trials);
            }
        }
        masked::store(*isa, mask, first, inputs.limit, &mut state[update.target], status);
    }

    /// Each place but the last takes its lanes in turn, and the last takes the rest.
    fn jump(&mut self, jump: &Jump<Coefficient<T>>, margin: f64, mask: Mask) {
        self.evaluate(&jump.operands);
        let Self { pass: Pass { isa, .. }, inputs, status, generators, words, operands, .. } = self;
        let (isa, words, last) = (*isa, &mut words[0], jump.places.len() - 1);
        let places = jump.places[..last].iter().map(|place| place.status());
        match jump.fork {
            Fork::Go => {}
            Fork::Test(relation) => {
                let places = [jump.places[0].status(), jump.places[1].status()];
                return masked::test(isa, mask, &operands[0], relation, margin, places, status);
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
