//! Finds a quantile by asking, for one value after another, whether runs end at or below it with at
//! least the quantile's probability.

use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::answers::Attempt;

use super::numeric::roundest;

const MAX_PROBES: usize = 96;
/// The search ends after this many values that could not be placed.
const MAX_UNSURE: usize = 6;

/// What is found out about one value.
pub struct Placing {
    /// Whether the runs up to the value have the probability of the quantile, if that can be told.
    pub reaches_level: Option<bool>,
    /// About the probability up to the value, less the quantile's.
    pub excess: f64,
}

pub struct QuantileSearch<'a> {
    pub probe: &'a mut dyn FnMut(f64) -> Attempt<Placing>,
    pub is_enough: &'a dyn Fn(FloatInterval) -> bool,
    /// The width that is enough, as a share of the value, or 0 if that is not known.
    pub share: f64,
    /// Whether the quantile is a whole number or infinite.
    pub is_whole: bool,
}

impl QuantileSearch<'_> {
    pub fn narrow(&mut self, range: &mut FloatInterval) -> Attempt<()> {
        // The hull of the values that could not be placed, and the excess at each end of the range.
        let (mut unsure, mut failures): (Option<FloatInterval>, _) = (None, 0);
        let (mut excesses, mut widths) = ([f64::NAN; 2], [f64::INFINITY; 2]);
        for turn in 0..MAX_PROBES {
            if (self.is_enough)(*range) || failures == MAX_UNSURE {
                break;
            }
            unsure = unsure.filter(|unsure| range.low <= unsure.high && unsure.low <= range.high);
            let width = range.high - range.low;
            let is_closing = std::mem::replace(&mut widths[turn % 2], width) > 2.0 * width;
            let value = match unsure {
                Some(unsure) if turn % 2 == 0 => {
                    within(FloatInterval { high: unsure.low, ..*range })
                }
                Some(unsure) => within(FloatInterval { low: unsure.high, ..*range }),
                None => self
                    .beside_guess(*range, excesses)
                    .filter(|_| is_closing)
                    .unwrap_or_else(|| within(*range)),
            };
            let value = if self.is_whole { value.floor() } else { value };
            let Placing { reaches_level, excess } = (self.probe)(value)?;
            match reaches_level {
                Some(true) => (range.high, excesses[1]) = (range.high.min(value), excess),
                Some(false) => {
                    let low = if self.is_whole && value.abs() < 1e15 { value + 1.0 } else { value };
                    (range.low, excesses[0]) = (range.low.max(low), excess);
                }
                None => {
                    let value = FloatInterval::exact(value);
                    (unsure, failures) =
                        (Some(unsure.map_or(value, |unsure| unsure.hull(value))), failures + 1);
                }
            }
        }
        Ok(())
    }

    /// A value is the harder to place the nearer it is to the quantile. So this one keeps away from where
    /// interpolation expects that, as far as the goal allows.
    fn beside_guess(&self, range: FloatInterval, [below, above]: [f64; 2]) -> Option<f64> {
        let (width, enough) = (range.high - range.low, self.share * range.low.max(-range.high));
        let guess = range.low + width * below / (below - above);
        let nearer = (guess - range.low).min(range.high - guess);
        let distance = (width / 16.0).max(0.47 * enough).max(0.94 * enough - nearer);
        let value = roundest(guess + distance.copysign(range.middle() - guess), distance / 32.0);
        (range.low < value && value < range.high && !self.is_whole).then_some(value)
    }
}

/// A round number near the middle of `gap`, or towards its infinite end.
fn within(gap: FloatInterval) -> f64 {
    match (gap.low.is_finite(), gap.high.is_finite()) {
        (true, true) => roundest(gap.middle(), (gap.high - gap.low) / 16.0),
        (true, false) => roundest(gap.low + 1.0 + gap.low.abs(), 0.25 + gap.low.abs() / 4.0),
        (false, true) => roundest(gap.high - 1.0 - gap.high.abs(), 0.25 + gap.high.abs() / 4.0),
        (false, false) => 0.0,
    }
}
