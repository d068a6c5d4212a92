//! One bound on the rounding errors of all runs of a batch, on whatever paths they take through a
//! program. It lets them compute in plain `f64`, without tracking their own errors. Below, a *pass*
//! is the code from one step to the next, `e` holds the errors of the variables at first, `d` is
//! the growth allowed in each step, and `n` is the number of steps covered.
//!
//! A pass is interpreted abstractly over [`ErrorBound`]s, down both sides of every branch. For
//! fixed sizes, the errors after the pass are a convex, increasing function `F` of the errors
//! before it. So if `F(e + k·d) ≤ e + (k + 1)·d` holds at `k = 0` and at `k = n`, it holds in
//! between, and `e + k·d` bounds the errors after `k` steps.

use super::error_bound::{ErrorBound, is_accurate, sum};
use crate::chance::BranchSampler;
use crate::executable::Executable;
use crate::number::Ball;
use prob_loop_code::{Block, Coefficient, Destination, JumpKind, Operation, Sum, Term, map_slice};
use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::collections::Consume;

/// With more blocks times variables than this, the bound would take longer than the runs.
const MAX_WORK: usize = 1 << 13;
/// Sizes and steps are covered this many times over, so that the bound is seldom worked out anew.
const HEADROOM: u64 = 4;

/// The errors of the runs in a batch.
pub(super) struct ProgramErrors {
    abstract_program: AbstractProgram,
    tolerance: f64,
    /// `None` once no bound was found. Every run is undecided from then on.
    envelope: Option<ErrorEnvelope>,
}

/// Bounds that hold for all runs up to some size and number of steps.
struct ErrorEnvelope {
    start: PassBounds,
    /// The most that each variable may be at the beginning of a period.
    sizes: Vec<f64>,
    /// The sizes throughout a period, and errors no less than those after the start.
    base: Vec<ErrorBound>,
    /// The number of steps up to which `worst` holds.
    steps: u64,
    worst: PassBounds,
}

/// The variables after a pass, and the error in the test of each block.
#[derive(Clone)]
struct PassBounds {
    variables: Vec<ErrorBound>,
    tests: Vec<f64>,
}

impl ProgramErrors {
    pub fn new(program: &Executable) -> Self {
        let abstract_program = AbstractProgram::new(program);
        let zeros = vec![ErrorBound::ZERO; program.code.exact.variables];
        let envelope = abstract_program.pass(&[0], &zeros).map(|start| ErrorEnvelope {
            sizes: map_slice(&start.variables, |bound| bound.size),
            base: Vec::new(),
            steps: 0,
            worst: start.clone(),
            start,
        });
        Self { abstract_program, tolerance: program.tolerance(), envelope }
    }

    /// Whether there is a bound for the first period.
    pub fn can_bound(program: &Executable) -> bool {
        let code = &program.code.exact;
        // If the bound is lost later, a run is marked undecided when its final variables are
        // checked. So the program must have at least one such variable.
        !program.state.is_empty()
            && code.arrays.is_empty()
            && code.blocks.len() * code.variables <= MAX_WORK
            && {
                let mut errors = Self::new(program);
                errors.renew(0, &|_| 0.0, &mut []);
                errors.envelope.is_some()
            }
    }

    /// Extends the bound over another period, and gives the test of each block its margin.
    pub fn renew(&mut self, age: u64, size: &dyn Fn(Symbol) -> f64, margins: &mut [f64]) {
        let steps = age.saturating_add(BranchSampler::PERIOD);
        self.envelope = self
            .envelope
            .take()
            .and_then(|envelope| envelope.renewed(&self.abstract_program, steps, size));
        // No value passes a margin of NaN, so every test is undecided.
        let Some(ErrorEnvelope { start, worst, .. }) = &self.envelope else {
            return margins.fill(f64::NAN);
        };
        for (block, margin) in margins.iter_mut().enumerate() {
            *margin = 2.0 * start.tests[block].max(worst.tests[block]);
        }
    }

    pub fn ball(&self, symbol: Symbol, middle: f64) -> Ball {
        let ball = |envelope: &ErrorEnvelope| Ball {
            middle,
            radius: 2.0 * envelope.worst.variables[symbol].error,
        };
        self.envelope.as_ref().map_or(Ball::UNKNOWN, ball)
    }

    pub fn is_accurate(&self, symbol: Symbol, value: f64) -> bool {
        self.envelope.as_ref().is_some_and(|envelope| {
            let bound = envelope.worst.variables[symbol];
            bound.is_whole || is_accurate(value, bound.error, self.tolerance)
        })
    }
}

impl ErrorEnvelope {
    fn renewed(
        mut self,
        abstract_program: &AbstractProgram,
        steps: u64,
        size: &dyn Fn(Symbol) -> f64,
    ) -> Option<Self> {
        let mut has_grown = self.base.is_empty();
        for &symbol in &abstract_program.lasting {
            let size = size(symbol);
            if size > self.sizes[symbol] {
                (self.sizes[symbol], has_grown) = (HEADROOM as f64 * size, true);
            }
        }
        if has_grown {
            let sized = |(&first, &size)| ErrorBound { size, ..first };
            self.base = self.start.variables.iter().zip(&self.sizes).map(sized).collect_vec();
            for _ in 0..BranchSampler::PERIOD {
                let after = abstract_program.step(&self.base)?.variables;
                join_into(&mut self.base, &after);
            }
        }
        if has_grown || !(self.steps / HEADROOM.pow(3)..=self.steps).contains(&steps) {
            self.steps = steps.saturating_mul(HEADROOM);
            self.worst = abstract_program.up_to(self.steps as f64, self.base.clone())?;
        }
        Some(self)
    }
}

/// A program whose coefficients are error bounds, for abstract interpretation.
struct AbstractProgram {
    blocks: Vec<Block<ErrorBound>>,
    entry_blocks: Vec<usize>,
    lasting: Vec<Symbol>,
    draws: Vec<ErrorBound>,
}

impl AbstractProgram {
    fn new(program: &Executable) -> Self {
        let code = &program.code.exact;
        let bound = |term: &Term<Coefficient<Rational>>| {
            let parts = term.coefficient.parts().into_iter();
            parts
                .map(|(value, _)| ErrorBound::constant(value))
                .fold(ErrorBound::ZERO, ErrorBound::or)
        };
        Self {
            blocks: map_slice(&code.blocks, |block| block.map(bound)),
            entry_blocks: code.entry_blocks(),
            lasting: code.lasting.clone(),
            draws: map_slice(&program.sources.samplers, ErrorBound::draw),
        }
    }

    /// Bounds that hold throughout `steps` steps from `base`, given that the sizes in `base` hold.
    fn up_to(&self, steps: f64, mut base: Vec<ErrorBound>) -> Option<PassBounds> {
        let mut rates = vec![0.0; base.len()];
        // The growth rate of an error can only be found after the rates that it depends on.
        for _ in 0..2 * self.lasting.len() + 2 {
            let at = |steps: f64| -> Vec<ErrorBound> {
                let grown = |(bound, rate): (&ErrorBound, &f64)| ErrorBound {
                    error: bound.error + steps * rate,
                    ..*bound
                };
                base.iter().zip(&rates).map(grown).collect_vec()
            };
            let (late, variables) = (at(steps), at(steps + 1.0));
            let (first, last) = (self.step(&base)?, self.step(&late)?);
            let mut holds = true;
            for &symbol in &self.lasting {
                let gain = (first.variables[symbol].error - base[symbol].error)
                    .max(last.variables[symbol].error - late[symbol].error);
                if gain > rates[symbol] || base[symbol].is_whole && !last.variables[symbol].is_whole
                {
                    (rates[symbol], base[symbol].is_whole, holds) =
                        (rates[symbol].max(2.0 * gain), false, false);
                }
            }
            if holds {
                return Some(PassBounds { variables, ..last });
            }
        }
        None
    }

    fn step(&self, before: &[ErrorBound]) -> Option<PassBounds> {
        self.pass(&self.entry_blocks, before)
    }

    /// `None` if a number may overflow, or be inexact in an operation that has no margin.
    fn pass(&self, entry_blocks: &[usize], before: &[ErrorBound]) -> Option<PassBounds> {
        let mut arriving = vec![None; self.blocks.len()];
        entry_blocks.iter().for_each(|&entry| arriving[entry] = Some(before.to_vec()));
        let mut variables = vec![ErrorBound::ZERO; before.len()];
        let mut tests = vec![0.0; self.blocks.len()];
        for (index, Block { updates, jump }) in self.blocks.iter().enumerate() {
            let Some(mut values) = arriving[index].take() else { continue };
            for update in updates {
                let operands = &update.operands;
                values[update.target] = match update.operation {
                    Operation::Copy => finite(sum(update.value(), &values))?,
                    Operation::Draw(law) => finite(self.draws[law])?,
                    Operation::Floor => {
                        let value = sum(&operands[0], &values).size;
                        let divisor = sum(&operands[1], &values).size;
                        ErrorBound { size: value / divisor + 1.0, ..whole(operands, &values)? }
                    }
                    // Neither exceeds its greatest operand.
                    Operation::UniformBelow | Operation::Binomial => whole(operands, &values)?,
                    Operation::FloorQuotient => {
                        let whole = whole(operands, &values)?;
                        ErrorBound { size: whole.size + 1.0, ..whole }
                    }
                    Operation::Geometric
                    | Operation::Poisson
                    | Operation::Apply(_)
                    | Operation::Load(_)
                    | Operation::Store(_)
                    | Operation::Fill(_)
                    | Operation::Reduce(..) => return None,
                };
            }
            tests[index] = match jump.kind {
                JumpKind::Test(_) => finite(sum(&jump.operands[0], &values))?.error,
                JumpKind::Always | JumpKind::FixedChoice(_) | JumpKind::WeightedChoice => {
                    whole(&jump.operands, &values)?.error
                }
            };
            for destination in &jump.destinations {
                match *destination {
                    Destination::Block(next) => {
                        join_into(arriving[next].get_or_insert_with(|| values.clone()), &values)
                    }
                    Destination::Step(_) | Destination::End | Destination::Fail(_) => {
                        join_into(&mut variables, &values)
                    }
                }
            }
        }
        Some(PassBounds { variables, tests })
    }
}

fn finite(bound: ErrorBound) -> Option<ErrorBound> {
    (bound.size + bound.error).is_finite().then_some(bound)
}

/// One bound for all operands, if they are whole.
fn whole(operands: &[Sum<ErrorBound>], values: &[ErrorBound]) -> Option<ErrorBound> {
    let joined =
        operands.iter().map(|terms| sum(terms, values)).fold(ErrorBound::ZERO, ErrorBound::or);
    joined.is_whole.then_some(joined)
}

fn join_into(bounds: &mut [ErrorBound], incoming: &[ErrorBound]) {
    bounds.iter_mut().zip(incoming).for_each(|(bound, &new)| *bound = bound.or(new));
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use prob_loop_model::checked;
    use prob_loop_model::syntax::Language;

    /// `x` and `y` are divided by 3 so that no scale makes them whole.
    fn program(body: &str) -> Executable {
        let text = format!("x = 0|y = 0|n = 0|x = x/3|y = y/3|while bernoulli(0.9):| {body}");
        let model = checked::read(&text.replace('|', "\n"), Language::Program).unwrap();
        Executable::new(&Arc::new(model), true)
    }

    #[test]
    fn errors_that_pile_up_stay_within_the_bound() {
        let program = program("n = n + 1| if bernoulli(0.9):|  x = x + 0.1| y = y + x");
        let (mut errors, mut values) = (ProgramErrors::new(&program), [0.0_f64; 3]);
        for steps in 0..200_000 {
            if steps % BranchSampler::PERIOD == 0 {
                errors.renew(steps, &|symbol| values[symbol], &mut []);
            }
            let [x, y, n] = &mut values;
            (*n, *x) = (*n + 1.0, *x + 0.1);
            *y += *x;
            let bounds = &errors.envelope.as_ref().unwrap().worst.variables;
            assert!((*x - *n / 10.0).abs() <= bounds[0].error, "x after {n} steps");
            assert!((*y - *n * (*n + 1.0) / 20.0).abs() <= bounds[1].error, "y after {n} steps");
            assert!(bounds[2].is_whole);
        }
        assert!((0..3).all(|symbol| errors.is_accurate(symbol, values[symbol])));
        assert!(!errors.is_accurate(0, 1e-3));
    }

    #[test]
    fn only_tests_may_read_inexact_numbers() {
        let can_bound = |body| ProgramErrors::can_bound(&program(body));
        assert!(can_bound(
            "x = max(x + exponential(1) - 1, 0)| n = discrete_uniform(0, n + 1) % 7"
        ));
        for body in ["n = floor(x)", "n = bernoulli(1/(1 + x*x))", "n = binomial(5, 1/(1 + x*x))"] {
            assert!(!can_bound(body), "{body}");
        }
        assert!(!can_bound("x = x*x + 2"), "an overflow");
    }
}
