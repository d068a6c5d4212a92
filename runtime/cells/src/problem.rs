//! One mean payoff over all runs, where a run that never ends has the payoff 0, and its refinement.

use super::effort::{Effort, History};
use super::numeric::{Approximation, Envelopes, likely_values};
use super::symbolic::{Assumed, Graph, Majorants, Network, Outline, Plan, Reach};
use prob_loop_model::algebra::{FloatInterval, Interval};
use prob_loop_model::answers::{Attempt, Stop};

/// No more cells are split once they take this much memory. The next round may take twice that.
pub const MAX_BYTES: usize = 300 << 20;

/// Rounding keeps the width above about this share of the value.
const NARROWEST: f64 = 1e-10;

pub struct Problem<'a> {
    pub outline: Outline<'a>,
    pub network: Network,
}

/// When a refinement may stop.
#[derive(Clone, Copy)]
pub struct Aim<'a> {
    pub is_met: &'a dyn Fn(FloatInterval) -> bool,
    /// The width that would meet it, as a share of the value, or 0 if that is not known.
    pub share: f64,
}

/// An enclosure, and why it is no narrower if the aim is not met.
pub struct Found {
    pub range: FloatInterval,
    pub shortfall: Option<Stop>,
}

impl<'a> Problem<'a> {
    pub fn new(graph: Graph<'a>, assumed: Assumed, effort: &Effort) -> Attempt<Self> {
        Self::of(
            Outline::new(Plan::new(graph, assumed, &effort.exact)?, &effort.exact)?,
            Reach::Draw,
            effort,
        )
    }

    pub fn of(outline: Outline<'a>, reach: Reach, effort: &Effort) -> Attempt<Self> {
        let network = Network::new(&outline, reach, &likely_values, &effort.exact)?;
        Ok(Self { outline, network })
    }

    /// Every unknown lies in `range`, which includes 0, and within the `majorants`.
    pub fn envelopes(
        &self,
        range: &Interval,
        majorants: Option<&Majorants>,
        effort: &Effort,
    ) -> Attempt<Envelopes> {
        Ok(Envelopes::new(&self.outline, &self.network, range, majorants, &effort.exact)?)
    }

    pub fn approximation<'p>(
        &'p self,
        envelopes: Envelopes,
        effort: &'p Effort,
    ) -> Attempt<Approximation<'p>> {
        Approximation::new(&self.outline, &self.network, envelopes, &effort.ticks)
    }

    pub fn enclose(&self, envelopes: Envelopes, aim: Aim, effort: &Effort) -> Attempt<Found> {
        Ok(enclose(self.approximation(envelopes, effort)?, aim, effort))
    }
}

/// Refines `approximation` until the aim is met, or more work would not pay.
pub fn enclose(approximation: Approximation, aim: Aim, effort: &Effort) -> Found {
    let mut range = FloatInterval::ANY;
    let shortfall = refine(approximation, aim, effort, &mut range).err();
    Found { range, shortfall }
}

fn refine(
    mut approximation: Approximation,
    aim: Aim,
    effort: &Effort,
    range: &mut FloatInterval,
) -> Attempt<()> {
    let mut history = History::new(effort);
    let stop = |reason: &str| Err(Stop::Unmet(reason.to_owned()));
    let mut wanted = 0.0;
    loop {
        let round = approximation.round(wanted)?;
        *range = FloatInterval {
            low: range.low.max(round.answer.low),
            high: range.high.min(round.answer.high),
        };
        if (aim.is_met)(*range) {
            return Ok(());
        }
        let FloatInterval { low, high } = round.estimate;
        let (width, size) = ((high - low).abs(), low.abs().max(high.abs()));
        wanted = aim.share * low.max(-high).max(size / 1024.0);
        history.add(round.from_cells);
        if let Some(guess) = approximation.envelopes().guess() {
            // The side that is proved closes in on the truth from its own side.
            let proved = if range.low.is_finite() { low.abs() } else { high.abs() };
            if proved > guess / 16.0 {
                approximation.envelopes().raise_guess();
            } else if width <= aim.share.max(1e-3) * size {
                return stop("nothing bounds the runs beyond the cells");
            }
        }
        if round.from_modes > 8.0 * round.from_cells && round.from_modes > wanted {
            return stop("the exact part of the state has too many values to list");
        } else if width < NARROWEST * size {
            return stop("the rest of the width is rounding");
        } else if round.bytes > MAX_BYTES {
            return stop("the cells have reached their limit of memory");
        } else if !history.is_worth_going_on(width, wanted, size) {
            return Err(Stop::Budget);
        } else if history.has_stalled(width < 1e-4 * size) || !approximation.refine(wanted)? {
            return stop("finer cells do not narrow the answer");
        }
    }
}
