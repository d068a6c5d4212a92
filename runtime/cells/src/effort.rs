//! How much work a question may take, and when more would not pay.

use prob_loop_model::algebra::Meter;

/// The work is not questioned until it has taken this many ticks for each step of the budget.
const FIRST_TICKS: u64 = 80;
/// Where the goal is out of reach, work goes on until the width is this share of the value.
const FAIR_WIDTH: f64 = 1e-3;
/// Refinement ends if the errors have not halved in so many rounds.
const PATIENCE: usize = 14;

/// What a question may spend.
pub struct Effort {
    /// For exact arithmetic, in steps.
    pub(crate) exact: Meter,
    /// For floating point. A tick is about one operation.
    pub ticks: Meter,
    first_ticks: u64,
}

impl Effort {
    /// `budget` is in steps.
    pub fn new(budget: u64, ticks: u64) -> Self {
        let (exact, first_ticks) =
            (Meter::new(budget.saturating_mul(4)), budget.saturating_mul(FIRST_TICKS));
        Self { exact, ticks: Meter::new(ticks), first_ticks }
    }
}

/// The errors after each round of one refinement, with the ticks that it had then taken.
pub struct History<'a> {
    effort: &'a Effort,
    ticks_at_first: u64,
    rounds: Vec<(f64, f64)>,
}

impl<'a> History<'a> {
    pub fn new(effort: &'a Effort) -> Self {
        Self { effort, ticks_at_first: effort.ticks.left(), rounds: Vec::new() }
    }

    pub fn add(&mut self, error: f64) {
        self.rounds.push(((self.ticks_at_first - self.effort.ticks.left()) as f64, error));
    }

    /// The errors may stay large for a while, until the cells are fine enough for a first digit.
    pub fn has_stalled(&self, has_digits: bool) -> bool {
        let patience = if has_digits { PATIENCE / 2 } else { PATIENCE };
        let Some(first) = self.rounds.len().checked_sub(patience + 1) else { return false };
        self.rounds[first + 1..].iter().all(|(_, error)| *error >= self.rounds[first].1 / 2.0)
    }

    /// Whether the next round can be paid for, and the `width` is likely to reach `wanted` or is
    /// still poor for a value of this `size`.
    pub fn is_worth_going_on(&self, width: f64, wanted: f64, size: f64) -> bool {
        let ([.., (before, _), (spent, error)], left) =
            (&self.rounds[..], self.effort.ticks.left() as f64)
        else {
            return true;
        };
        if spent - before > left {
            return false;
        } else if *spent < self.effort.first_ticks as f64
            || wanted == 0.0
            || width > FAIR_WIDTH * size
        {
            return true;
        }
        // Each further doubling of the work is taken to gain what the last two did on average.
        let (_, earlier) =
            self.rounds.iter().rfind(|(then, _)| 4.0 * then <= *spent).unwrap_or(&self.rounds[0]);
        let (gain, mut width, mut work) = ((earlier / error).sqrt(), width, *spent);
        while 2.0 * work <= spent + left {
            (width, work) = (width / gain, 2.0 * work);
        }
        width <= wanted
    }
}
