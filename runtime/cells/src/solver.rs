//! Finds bounds on the values of a system in which someone picks the best or the worst of several
//! successors. It knows nothing of cells. The system is given as its Bellman operator `F`, which takes
//! bounds on the values after a step to bounds on those before it.
//!
//! A guess `x` with `F(x) < x` is an upper bound, and a lower bound is one of the negated system. The
//! solver only searches, by Anderson's acceleration of the iteration `x ← F(x) + slack`. Whether a guess
//! is a bound is decided by the operator, which rounds outwards.

use std::collections::VecDeque;

use prob_loop_model::algebra::Metered;
use prob_loop_model::collections::Consume;

/// How many earlier steps go into the next guess.
const MEMORY: usize = 10;
/// The earlier steps are forgotten if the residual grows by this factor.
const SETBACK: f64 = 100.0;
/// No guess is larger.
const LARGEST: f64 = 1e100;

/// What the operator makes of one guess.
#[derive(Default)]
pub struct Image {
    /// `F(x) + slack`
    pub next: Vec<f64>,
    /// For each number, how far it may be from its limit. It is above 0.
    pub tolerances: Vec<f64>,
    /// Whether `F(x) < x`.
    pub is_bound: bool,
    /// Whether `x` is within the slack of `next`, so that going on would gain little.
    pub is_settled: bool,
}

/// Applies the operators of several systems to a guess for each.
pub type Operators<'a> = &'a mut dyn FnMut(&[Vec<f64>]) -> Metered<Vec<Image>>;

/// Improves `guesses` until each is a bound and settled. Returns how many sweeps that took, unless
/// `most_sweeps` were too few. Each guess is then the last that was a bound, if there was one.
pub fn solve(
    operators: Operators,
    guesses: &mut [Vec<f64>],
    most_sweeps: usize,
) -> Metered<Option<usize>> {
    let mut searches = guesses.iter().map(|_| Search::default()).collect_vec();
    for sweeps in 1..=most_sweeps {
        let mut is_done = true;
        for ((image, search), guess) in
            operators(guesses)?.into_iter().zip(&mut searches).zip(&mut *guesses)
        {
            if image.is_bound {
                search.bound = Some(guess.clone());
            }
            if !(image.is_bound && image.is_settled) {
                (*guess, is_done) = (search.next_guess(guess, image), false);
            }
        }
        if is_done {
            return Ok(Some(sweeps));
        }
    }
    for (search, guess) in searches.into_iter().zip(guesses) {
        *guess = search.bound.unwrap_or(std::mem::take(guess));
    }
    Ok(None)
}

#[derive(Default)]
struct Search {
    bound: Option<Vec<f64>>,
    /// What the residuals are multiplied by. It stays the same while steps are remembered.
    weights: Vec<f64>,
    /// The last image, and its weighted residual.
    last: Option<[Vec<f64>; 2]>,
    /// How those two changed in each of the last steps.
    changes: VecDeque<[Vec<f64>; 2]>,
    /// The products of the changes in the residual with each other.
    products: VecDeque<VecDeque<f64>>,
    least_residual: f64,
    steps: usize,
}

impl Search {
    /// The combination of the last images whose residuals best cancel.
    fn next_guess(&mut self, guess: &[f64], Image { next, tolerances, .. }: Image) -> Vec<f64> {
        // The tolerances settle along with the guess.
        self.steps += 1;
        if self.last.is_none()
            || (self.steps.is_power_of_two() && self.has_stale_weights(&tolerances))
        {
            let weights = tolerances.iter().map(|tolerance| 1.0 / tolerance).collect_vec();
            *self = Self {
                bound: self.bound.take(),
                weights,
                least_residual: f64::INFINITY,
                steps: self.steps,
                ..Self::default()
            };
        }
        let residual =
            (0..next.len()).map(|at| (next[at] - guess[at]) * self.weights[at]).collect_vec();
        let size = dot(&residual, &residual);
        if size.is_nan() || size > SETBACK * SETBACK * self.least_residual {
            self.last = None;
            return next;
        }
        self.least_residual = self.least_residual.min(size);
        if let Some([old_next, old_residual]) = &self.last {
            self.remember([difference(&next, old_next), difference(&residual, old_residual)]);
        }
        let mut combined = next.clone();
        let targets = self.changes.iter().map(|[_, change]| dot(change, &residual)).collect_vec();
        for (factor, [change, _]) in
            least_squares(&self.products, targets).into_iter().zip(&self.changes)
        {
            combined.iter_mut().zip(change).for_each(|(number, change)| *number -= factor * change);
        }
        if !combined.iter().all(|number| number.abs() < LARGEST) {
            combined.clone_from(&next);
        }
        self.last = Some([next, residual]);
        combined
    }

    fn has_stale_weights(&self, tolerances: &[f64]) -> bool {
        self.weights
            .iter()
            .zip(tolerances)
            .any(|(weight, tolerance)| !(0.01..100.0).contains(&(weight * tolerance)))
    }

    fn remember(&mut self, change: [Vec<f64>; 2]) {
        if self.changes.len() == MEMORY {
            self.changes.pop_front();
            self.products.pop_front();
            self.products.iter_mut().for_each(|row| _ = row.pop_front());
        }
        self.changes.push_back(change);
        let newest = &self.changes[self.changes.len() - 1][1];
        let row: VecDeque<f64> =
            self.changes.iter().map(|[_, change]| dot(change, newest)).collect();
        self.products.iter_mut().zip(&row).for_each(|(older, product)| older.push_back(*product));
        self.products.push_back(row);
    }
}

/// Solves the normal equations. A step that nearly repeats the others gets the factor 0.
fn least_squares(products: &VecDeque<VecDeque<f64>>, mut targets: Vec<f64>) -> Vec<f64> {
    let mut rows = products.clone();
    for pivot in (0..rows.len()).rev() {
        let is_independent = rows[pivot][pivot] > 1e-12 * products[pivot][pivot];
        let scale = if is_independent { 1.0 / rows[pivot][pivot] } else { 0.0 };
        rows[pivot].iter_mut().for_each(|entry| *entry *= scale);
        targets[pivot] *= scale;
        for row in (0..rows.len()).filter(|&row| row != pivot) {
            let factor = rows[row][pivot];
            let subtracted = rows[pivot].clone();
            rows[row]
                .iter_mut()
                .zip(subtracted)
                .for_each(|(entry, other)| *entry -= factor * other);
            targets[row] -= factor * targets[pivot];
        }
    }
    targets
}

fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect_vec()
}

/// In four partial sums, so that each addition need not wait for the last.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..4 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    left_rest.iter().zip(right_rest).map(|(left, right)| left * right).chain(sums).total()
}
