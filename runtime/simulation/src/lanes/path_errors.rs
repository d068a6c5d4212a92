//! One bound on the rounding errors of all lanes, on whatever paths they take through a program.
//!
//! A pass is followed in [`Bound`]s down both sides of every fork. For fixed sizes, that makes the
//! errors after it a convex, increasing function `F` of those before. So if `F(e + k·d) ≤ e + (k + 1)·d`
//! holds at `k = 0` and at `k = n`, it holds in between, and `e + k·d` bounds the errors after `k` steps.

use super::bound::{Bound, is_sharp, sum};
use crate::chance::BranchSampler;
use crate::number::Ball;
use crate::program::Program;
use prob_loop_code::{Block, Coefficient, Fork, Function, Place, Sum, Term, map_slice};
use prob_loop_model::algebra::{Rational, Symbol};

/// With more blocks times variables than this, the bound would take longer than the runs.
const MAX_WORK: usize = 1 << 13;
/// Sizes and steps are covered this many times over, so that the bound is seldom worked out anew.
const ROOM: u64 = 4;

/// The errors of the runs in a batch.
pub(super) struct PathErrors {
    passes: Passes,
    tolerance: f64,
    /// `None` once there is no bound, from when on nothing is vouched for.
    cover: Option<Cover>,
}

struct Cover {
    start: Passed,
    /// The most that each variable may be at the beginning of a period.
    sizes: Vec<f64>,
    /// The sizes throughout a period, and errors no less than those after the start.
    base: Vec<Bound>,
    /// The number of steps up to which `worst` holds.
    steps: u64,
    worst: Passed,
}

/// The variables after a pass, and the error in the test of each block.
#[derive(Clone)]
struct Passed {
    variables: Vec<Bound>,
    tests: Vec<f64>,
}

impl PathErrors {
    pub fn new(program: &Program) -> Self {
        let passes = Passes::new(program);
        let zeros = vec![Bound::ZERO; program.code.exact.variables];
        let cover = passes.pass(&[0], &zeros).map(|start| Cover {
            sizes: map_slice(&start.variables, |bound| bound.size),
            base: Vec::new(),
            steps: 0,
            worst: start.clone(),
            start,
        });
        Self { passes, tolerance: program.tolerance(), cover }
    }

    /// Whether there is a bound for the first period.
    pub fn can_bound(program: &Program) -> bool {
        let code = &program.code.exact;
        // Only through its state is a run put in doubt once the bound is lost.
        !program.state.is_empty() && code.blocks.len() * code.variables <= MAX_WORK && {
            let mut errors = Self::new(program);
            errors.renew(0, &|_| 0.0, &mut []);
            errors.cover.is_some()
        }
    }

    /// Covers another period, and gives the test of each block its margin.
    pub fn renew(&mut self, age: u64, size: &dyn Fn(Symbol) -> f64, margins: &mut [f64]) {
        let steps = age.saturating_add(BranchSampler::PERIOD);
        self.cover = self.cover.take().and_then(|cover| cover.renewed(&self.passes, steps, size));
        // No value reaches NaN.
        let Some(Cover { start, worst, .. }) = &self.cover else { return margins.fill(f64::NAN) };
        for (block, margin) in margins.iter_mut().enumerate() {
            *margin = 2.0 * start.tests[block].max(worst.tests[block]);
        }
    }

    pub fn ball(&self, symbol: Symbol, middle: f64) -> Ball {
        let ball =
            |cover: &Cover| Ball { middle, radius: 2.0 * cover.worst.variables[symbol].error };
        self.cover.as_ref().map_or(Ball::UNKNOWN, ball)
    }

    pub fn is_sharp(&self, symbol: Symbol, value: f64) -> bool {
        self.cover.as_ref().is_some_and(|cover| {
            let bound = cover.worst.variables[symbol];
            bound.is_whole || is_sharp(value, bound.error, self.tolerance)
        })
    }
}

impl Cover {
    fn renewed(
        mut self,
        passes: &Passes,
        steps: u64,
        size: &dyn Fn(Symbol) -> f64,
    ) -> Option<Self> {
        let mut has_grown = self.base.is_empty();
        for &symbol in &passes.lasting {
            let size = size(symbol);
            if size > self.sizes[symbol] {
                (self.sizes[symbol], has_grown) = (ROOM as f64 * size, true);
            }
        }
        if has_grown {
            let sized = |(&first, &size)| Bound { size, ..first };
            self.base = self.start.variables.iter().zip(&self.sizes).map(sized).collect();
            for _ in 0..BranchSampler::PERIOD {
                let after = passes.step(&self.base)?.variables;
                widen(&mut self.base, &after);
            }
        }
        if has_grown || !(self.steps / ROOM.pow(3)..=self.steps).contains(&steps) {
            self.steps = steps.saturating_mul(ROOM);
            self.worst = passes.up_to(self.steps as f64, self.base.clone())?;
        }
        Some(self)
    }
}

/// A program in bounds.
struct Passes {
    blocks: Vec<Block<Bound>>,
    entries: Vec<usize>,
    lasting: Vec<Symbol>,
    draws: Vec<Bound>,
}

impl Passes {
    fn new(program: &Program) -> Self {
        let code = &program.code.exact;
        let bound = |term: &Term<Coefficient<Rational>>| {
            let parts = term.coefficient.parts().into_iter();
            parts.map(|(value, _)| Bound::constant(value)).fold(Bound::ZERO, Bound::or)
        };
        Self {
            blocks: map_slice(&code.blocks, |block| block.map(bound)),
            entries: code.entries(),
            lasting: code.lasting.clone(),
            draws: map_slice(&program.sources.samplers, Bound::draw),
        }
    }

    /// What holds in all of so many steps from `base`, whose sizes are kept to.
    fn up_to(&self, steps: f64, mut base: Vec<Bound>) -> Option<Passed> {
        let mut rates = vec![0.0; base.len()];
        // A rate can only be settled after those that it depends on.
        for _ in 0..2 * self.lasting.len() + 2 {
            let at = |steps: f64| -> Vec<Bound> {
                let grown = |(bound, rate): (&Bound, &f64)| Bound {
                    error: bound.error + steps * rate,
                    ..*bound
                };
                base.iter().zip(&rates).map(grown).collect()
            };
            let (late, variables) = (at(steps), at(steps + 1.0));
            let (first, last) = (self.step(&base)?, self.step(&late)?);
            let mut holds = true;
            for &s in &self.lasting {
                let gain = (first.variables[s].error - base[s].error)
                    .max(last.variables[s].error - late[s].error);
                if gain > rates[s] || base[s].is_whole && !last.variables[s].is_whole {
                    (rates[s], base[s].is_whole, holds) = (rates[s].max(2.0 * gain), false, false);
                }
            }
            if holds {
                return Some(Passed { variables, ..last });
            }
        }
        None
    }

    fn step(&self, before: &[Bound]) -> Option<Passed> {
        self.pass(&self.entries, before)
    }

    /// `None` if a number may overflow, or be inexact where no margin is heeded.
    fn pass(&self, entries: &[usize], before: &[Bound]) -> Option<Passed> {
        let mut arriving = vec![None; self.blocks.len()];
        entries.iter().for_each(|&entry| arriving[entry] = Some(before.to_vec()));
        let mut variables = vec![Bound::ZERO; before.len()];
        let mut tests = vec![0.0; self.blocks.len()];
        for (index, Block { updates, jump }) in self.blocks.iter().enumerate() {
            let Some(mut values) = arriving[index].take() else { continue };
            for update in updates {
                let operands = &update.operands;
                values[update.target] = match update.function {
                    Function::Copy => finite(sum(update.value(), &values))?,
                    Function::Draw(law) => finite(self.draws[law])?,
                    Function::Floor => {
                        let value = sum(&operands[0], &values).size;
                        let divisor = sum(&operands[1], &values).size;
                        Bound { size: value / divisor + 1.0, ..whole(operands, &values)? }
                    }
                    // Neither exceeds its greatest operand.
                    Function::Below | Function::Binomial => whole(operands, &values)?,
                    Function::Geometric => return None,
                };
            }
            tests[index] = match jump.fork {
                Fork::Test(_) => finite(sum(&jump.operands[0], &values))?.error,
                Fork::Go | Fork::Pick(_) | Fork::Weigh => whole(&jump.operands, &values)?.error,
            };
            for place in &jump.places {
                match *place {
                    Place::Block(next) => {
                        widen(arriving[next].get_or_insert_with(|| values.clone()), &values)
                    }
                    Place::Step(_) | Place::End | Place::Fail(_) => widen(&mut variables, &values),
                }
            }
        }
        Some(Passed { variables, tests })
    }
}

fn finite(bound: Bound) -> Option<Bound> {
    (bound.size + bound.error).is_finite().then_some(bound)
}

/// One bound for all operands, if they are whole.
fn whole(operands: &[Sum<Bound>], values: &[Bound]) -> Option<Bound> {
    let all = operands.iter().map(|terms| sum(terms, values)).fold(Bound::ZERO, Bound::or);
    all.is_whole.then_some(all)
}

fn widen(bounds: &mut [Bound], others: &[Bound]) {
    bounds.iter_mut().zip(others).for_each(|(bound, &other)| *bound = bound.or(other));
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use prob_loop_model::checked;
    use prob_loop_model::syntax::Language;

    /// `x` and `y` are divided by 3 so that no scale makes them whole.
    fn program(body: &str) -> Program {
        let text = format!("x = 0|y = 0|n = 0|x = x/3|y = y/3|while bernoulli(0.9):| {body}");
        let model = checked::read(&text.replace('|', "\n"), Language::Program).unwrap();
        Program::new(&Arc::new(model), true)
    }

    #[test]
    fn errors_that_pile_up_stay_within_the_bound() {
        let program = program("n = n + 1| if bernoulli(0.9):|  x = x + 0.1| y = y + x");
        let (mut errors, mut values) = (PathErrors::new(&program), [0.0_f64; 3]);
        for steps in 0..200_000 {
            if steps % BranchSampler::PERIOD == 0 {
                errors.renew(steps, &|symbol| values[symbol], &mut []);
            }
            let [x, y, n] = &mut values;
            (*n, *x) = (*n + 1.0, *x + 0.1);
            *y += *x;
            let bounds = &errors.cover.as_ref().unwrap().worst.variables;
            assert!((*x - *n / 10.0).abs() <= bounds[0].error, "x after {n} steps");
            assert!((*y - *n * (*n + 1.0) / 20.0).abs() <= bounds[1].error, "y after {n} steps");
            assert!(bounds[2].is_whole);
        }
        assert!((0..3).all(|symbol| errors.is_sharp(symbol, values[symbol])));
        assert!(!errors.is_sharp(0, 1e-3));
    }

    #[test]
    fn only_tests_may_read_inexact_numbers() {
        let can_bound = |body| PathErrors::can_bound(&program(body));
        assert!(can_bound(
            "x = max(x + exponential(1) - 1, 0)| n = discrete_uniform(0, n + 1) % 7"
        ));
        for body in ["n = floor(x)", "n = bernoulli(1/(1 + x*x))", "n = binomial(5, 1/(1 + x*x))"] {
            assert!(!can_bound(body), "{body}");
        }
        assert!(!can_bound("x = x*x + 2"), "an overflow");
    }
}
