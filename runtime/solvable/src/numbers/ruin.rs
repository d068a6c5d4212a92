//! The gambler's ruin problem: bounds the probability `ψ(x)` that a walk on the whole numbers,
//! which starts at `x` and has a positive mean step, ever ends. `walk` reduces a loop's probability
//! of ending to this problem.
//!
//! Let the deepest step be `−m`, and let `ρ < 1` solve `E[ρ^step] = 1`, so that `ρ^x` is a
//! martingale. A walk that ends at or below 0 stops less than `m` below it, so
//! `ρ^(x+m−1) ≤ ψ(x) ≤ ρ^x` (Lundberg). Both methods here sharpen that: one iterates
//! `ψ(x) = E[ψ(x + step)]` on a window of positions, and the other follows the distribution of the
//! walk.

use prob_loop_model::algebra::{Dyadic, Meter, Metered, OutOfBudget, Rational, Rounding};
use prob_loop_model::collections::{Consume, MapEach, PushAll, SortedMap};

/// Work stops when the upper bound is within `1 + 2^-PRECISION` of the lower.
const PRECISION: i64 = 12;
/// A level that holds less than `2^-PRUNED` of the answer is followed no further.
const PRUNED: i64 = 34;
const MAX_WINDOW: i64 = 1 << 21;
/// So many operations on dyadic numbers make one step.
const OPERATIONS_PER_STEP: u64 = 8;

pub struct Ruin {
    /// Whether only level 0 ends the walk, and not those below it.
    ends_at_zero_only: bool,
    depth: i64,
    height: i64,
    /// The lower and the upper computation.
    sides: [RoundedWalk; 2],
}

struct RoundedWalk {
    rounding: Rounding,
    rho: Dyadic,
    steps: Vec<(i64, Dyadic)>,
}

impl Ruin {
    pub fn new(steps: &[(i64, Rational)], ends_at_zero_only: bool, meter: &Meter) -> Metered<Self> {
        meter.charge(steps.len() as u64 * 2048)?;
        let depth = steps.iter().map(|(step, _)| -step).greatest().unwrap_or(0).max(0);
        let height = steps.iter().map(|(step, _)| *step).greatest().unwrap_or(0);
        let [mut low, mut high] = [Rounding::Down, Rounding::Up].map_each(|rounding| RoundedWalk {
            rounding,
            rho: Dyadic::ZERO,
            steps: steps
                .iter()
                .map(|(step, probability)| (*step, rounding.of(probability)))
                .collect_vec(),
        });
        if depth > 0 {
            if !low.is_beyond_root(Dyadic::MINUTE, depth) {
                return Err(OutOfBudget);
            }
            low.rho = low.approach_root(Dyadic::MINUTE, Dyadic::ONE, depth);
            high.rho = high.approach_root(Dyadic::ONE, low.rho, depth);
        }
        Ok(Self { ends_at_zero_only, depth, height, sides: [low, high] })
    }

    /// Bounds on `ψ(level)`, as close as the meter allows.
    pub fn probability(&self, level: i64, meter: &Meter) -> (Rational, Rational) {
        let mut best = self.sides.each_ref().map_each(|side| self.lundberg(side, level));
        if !self.ends_at_zero_only {
            // Running out of steps is no failure: `best` is valid at all times.
            let _ = meter.at_most(meter.left() / 2, || self.sweep(level, &mut best, meter));
        }
        let _ = self.spread(level, &mut best, meter);
        (Rounding::Down.to_rational(best[0]), Rounding::Up.to_rational(best[1]))
    }

    fn lundberg(&self, side: &RoundedWalk, level: i64) -> Dyadic {
        match side.rounding {
            Rounding::Up => Rounding::Up.pow(side.rho, level.max(0)),
            Rounding::Down if self.ends_at_zero_only || self.depth == 0 => Dyadic::ZERO,
            Rounding::Down => Rounding::Down.pow(side.rho, level + self.depth - 1),
        }
    }

    fn improve(&self, best: &mut [Dyadic; 2], found: [Dyadic; 2]) {
        *best = [0, 1].map_each(|side| self.sides[side].rounding.tighter(best[side], found[side]));
    }

    /// Iterates `ψ(x) = E[ψ(x + step)]` on a growing window of levels above 0, for `f = ψ/ρ^x`.
    ///
    /// A walk from above the window passes one of the top `m` levels of the window, so their values
    /// of `f` bound those above.
    fn sweep(&self, level: i64, best: &mut [Dyadic; 2], meter: &Meter) -> Metered<()> {
        let (depth, span) = (self.depth as usize, self.depth + self.height);
        // Index `k` holds level `k + 1 − m`, so the levels that end the walk come first.
        let mut windows: [Vec<Dyadic>; 2] = Default::default();
        let mut spans = 2;
        while !is_tight(best) && spans * span <= MAX_WINDOW {
            let sweeps = 4 * spans * spans;
            meter.charge(
                (spans * span * sweeps) as u64 * self.sides[0].steps.len() as u64 * 4
                    / OPERATIONS_PER_STEP,
            )?;
            let found = [0, 1].map_each(|index| {
                let (RoundedWalk { rounding, rho, steps }, window) =
                    (&self.sides[index], &mut windows[index]);
                let weights: Vec<(i64, Dyadic)> = steps
                    .iter()
                    .map(|&(step, p)| (step, rounding.times(p, rounding.pow(*rho, step))))
                    .collect_vec();
                let above = |window: &[Dyadic]| {
                    window[window.len() - depth..]
                        .iter()
                        .copied()
                        .reduce(|a, b| rounding.opposite().tighter(a, b))
                        .unwrap_or(Dyadic::ONE)
                };
                if window.is_empty() {
                    window.push_all((0..self.depth).rev().map(|below| rounding.pow(*rho, below)));
                }
                window.resize((spans * span) as usize + depth, above(window));
                for _ in 0..sweeps {
                    let outside = above(window);
                    for cell in depth..window.len() {
                        let next = |step: i64| {
                            window.get((cell as i64 + step) as usize).copied().unwrap_or(outside)
                        };
                        let mean = weights.iter().fold(Dyadic::ZERO, |sum, &(step, weight)| {
                            rounding.plus(sum, rounding.times(weight, next(step)))
                        });
                        window[cell] = rounding.tighter(window[cell], mean);
                    }
                }
                let cell = usize::try_from(level + self.depth - 1)
                    .ok()
                    .and_then(|cell| window.get(cell).copied());
                rounding.times(cell.unwrap_or_else(|| above(window)), rounding.pow(*rho, level))
            });
            self.improve(best, found);
            spans *= 2;
        }
        Ok(())
    }

    /// Follows the distribution of the walk, which suits lattices too fine for a window.
    fn spread(&self, level: i64, best: &mut [Dyadic; 2], meter: &Meter) -> Metered<()> {
        let each = |value: &dyn Fn(usize, &RoundedWalk) -> Dyadic| {
            [0, 1].map_each(|index| value(index, &self.sides[index]))
        };
        let plus = |left: [Dyadic; 2], right: [Dyadic; 2]| {
            each(&|index, side| side.rounding.plus(left[index], right[index]))
        };
        let mut masses = SortedMap::new();
        masses.insert(level, [Dyadic::ONE; 2]);
        let mut settled = [Dyadic::ZERO; 2];
        while !is_tight(best) && !masses.is_empty() {
            for _ in 0..16 {
                meter.charge(1 + (masses.len() * self.sides[0].steps.len()) as u64)?;
                let mut next: SortedMap<i64, [Dyadic; 2]> = SortedMap::new();
                for (level, mass) in masses {
                    for (branch, (step, _)) in self.sides[0].steps.iter().enumerate() {
                        let level = level
                            .checked_add(*step)
                            .filter(|level| level.abs() < i64::MAX / 2)
                            .ok_or(OutOfBudget)?;
                        let has_ended = level == 0 || (level < 0 && !self.ends_at_zero_only);
                        let sum = if has_ended {
                            &mut settled
                        } else {
                            next.entry(level).or_insert([Dyadic::ZERO; 2])
                        };
                        *sum = plus(
                            *sum,
                            each(&|index, side| {
                                side.rounding.times(mass[index], side.steps[branch].1)
                            }),
                        );
                    }
                }
                masses = next;
            }
            let negligible = Rounding::Down.times(best[1], Dyadic::power_of_two(-PRUNED));
            let mut open = [Dyadic::ZERO; 2];
            masses.retain(|level, mass| {
                let share = each(&|index, side| {
                    side.rounding.times(mass[index], self.lundberg(side, *level))
                });
                let sum = if share[1] > negligible { &mut open } else { &mut settled };
                *sum = plus(*sum, share);
                share[1] > negligible
            });
            self.improve(best, plus(settled, open));
        }
        Ok(())
    }
}

impl RoundedWalk {
    /// Whether `E[rho^step]` is surely at least 1 when rounding down, or at most 1 when rounding up.
    fn is_beyond_root(&self, rho: Dyadic, depth: i64) -> bool {
        let rounding = self.rounding;
        let sum = self.steps.iter().fold(Dyadic::ZERO, |sum, &(step, p)| {
            rounding.plus(sum, rounding.times(p, rounding.pow(rho, step + depth)))
        });
        rounding.tighter(sum, rounding.opposite().pow(rho, depth)) == sum
    }

    /// Bisects from a `safe` value of `ρ` on this side towards an `other` one.
    fn approach_root(&self, mut safe: Dyadic, mut other: Dyadic, depth: i64) -> Dyadic {
        while let Some(middle) = safe.between(other) {
            *(if self.is_beyond_root(middle, depth) { &mut safe } else { &mut other }) = middle;
        }
        safe
    }
}

fn is_tight([lower, upper]: &[Dyadic; 2]) -> bool {
    *upper
        <= Rounding::Down
            .plus(*lower, Rounding::Down.times(*lower, Dyadic::power_of_two(-PRECISION)))
        || *upper < Dyadic::MINUTE
}
