//! Testing observed numbers against the model. `docs/simulation-comparing.md` has the argument.

mod bins;
mod margins;
mod tails;

use std::fmt;
use std::ops::Range;

use self::bins::{Bins, Cut};
use self::tails::{Share, fisher, high_sum};
use super::error::SimulationError;
use super::number::Ball;
use super::program::Reporting;
use super::sample::{MOST_VALUES, Values};

/// The model makes this many runs for each observation, which costs the test about 3% of its reach.
const RUNS_EACH: u64 = 30;
/// It makes fewer, though not fewer than the pilot, if they would take more steps than this.
const MOST_STEPS: u64 = 1 << 28;
const LEAST_PILOT: u64 = 1_000;
const MOST_PILOT: u64 = 100_000;
/// If none of so many runs ends, the rest are not waited for.
const PROBE: u64 = 100;

type Score = fn(f64) -> f64;

/// The share of the false-alarm rate that goes to the cuts.
const FOR_CUTS: f64 = 0.25;
/// The scores of a rank, each with its share of the rate. The first is the log-rank score, which best
/// shows a wrong chance of stopping. The others are its mirror image and Wilcoxon's.
const SCORES: [(Score, f64); 3] = [
    (|rank| -8.0 * libm::log1p(-rank), 0.5),
    (|rank| 8.0 * libm::log(rank), 0.125),
    (|rank| 32.0 * rank, 0.125),
];

/// Makes the runs of the model that have these numbers.
pub(super) type Sampling<'a> =
    &'a dyn Fn(Range<u64>, Reporting) -> Result<ModelRuns, SimulationError>;

/// What an expression is at the end of some runs of the model.
pub(super) struct ModelRuns {
    pub values: Values,
    /// Each value with its error bound, if that was asked for.
    pub error_bounds: Vec<Ball>,
    /// The steps of all the runs together.
    pub steps: u64,
}

/// Whether observed numbers are distributed as an expression is at the end of the model's runs.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a comparison says nothing until `agrees` is asked"]
pub struct Comparison {
    expression: String,
    false_alarm_rate: f64,
    agrees: bool,
    resolution: f64,
    /// The model's runs that have no value.
    open: u64,
    strongest: Gap,
}

/// The observations and the model's runs on one side of a cut. The open runs count on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Gap {
    cut: Cut,
    is_upper_side: bool,
    observed: Share,
    expected: Share,
}

impl Comparison {
    pub(super) fn new(
        observations: &[f64],
        false_alarm_rate: f64,
        sample: Sampling<'_>,
    ) -> Result<Self, SimulationError> {
        if let Some(index) = observations.iter().position(|value| value.is_nan()) {
            return Err(SimulationError::NotANumber(index));
        }
        let size = observations.len() as u64;
        if size == 0 {
            return Err(SimulationError::NoObservations);
        }
        let probe = sample(0..PROBE, Reporting::Value)?.values;
        if probe.terminated() == 0 {
            let reason = format!("no run of the model gave a value: {}", probe.caption());
            return Err(SimulationError::Inconclusive(reason));
        }
        let first = size.clamp(LEAST_PILOT, MOST_PILOT);
        let ModelRuns { values: pilot, error_bounds, steps } =
            sample(0..first, Reporting::ErrorBound)?;
        let bins = Bins::new(&pilot, &error_bounds);

        let affordable = MOST_STEPS / (steps / first).max(1);
        let runs = (RUNS_EACH * size.max(first)).min(affordable).max(size.max(first));
        let mut expected = vec![0; bins.cuts.len() + 1];
        // So few runs at a time that no value loses a digit.
        for start in (first..first + runs).step_by(MOST_VALUES) {
            let end = (start + MOST_VALUES as u64).min(first + runs);
            let values = sample(start..end, Reporting::SideOf(bins.thresholds()))?.values;
            expected.iter_mut().zip(bins.count(values.counts())).for_each(|(n, more)| *n += more);
        }
        let open = runs - expected.iter().sum::<u64>();
        let observed = bins.count(observations.iter().map(|&value| (value, 1)));

        let level = |share: f64, tests: usize| libm::log(false_alarm_rate * share / tests as f64);
        let gaps = gaps(&bins, &observed, &expected, open);
        let for_cuts = level(FOR_CUTS, gaps.len());
        let resolution =
            gaps.iter().filter_map(|gap| gap.resolution(for_cuts, open)).reduce(f64::max);
        let strongest = gaps.into_iter().min_by(|a, b| a.chance().total_cmp(&b.chance()));
        let (Some(strongest), Some(resolution)) = (strongest, resolution) else {
            let mut reason = format!("{size} observations are too few");
            reason
                .extend((open > 0).then(|| format!(" while {open} of {runs} runs have no value")));
            return Err(SimulationError::Inconclusive(reason));
        };
        let is_shifted = SCORES.into_iter().any(|(score, share)| {
            is_shifted(&bins.scores(score), &observed, (&expected, open), level(share, 2))
        });
        let agrees = strongest.chance() > for_cuts && !is_shifted;
        let expression = pilot.expression().to_owned();
        Ok(Self { expression, false_alarm_rate, agrees, resolution, open, strongest })
    }

    /// Whether the test found no difference.
    ///
    /// If the observations are independent and distributed as the model says, this is false with a
    /// probability of at most the simulator's false-alarm rate.
    pub fn agrees(&self) -> bool {
        self.agrees
    }

    /// The smallest difference that the test was sure to see: had the shares of the observations and
    /// of the model's runs on one side of any of its thresholds differed by this much, it would fail.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }
}

impl Gap {
    fn chance(&self) -> f64 {
        fisher(self.observed, self.expected)
    }

    /// How far the observed share must exceed that of the runs with a value, to be told from it.
    fn resolution(&self, level: f64, open: u64) -> Option<f64> {
        let all = self.observed.all;
        let is_told = |hits| fisher(Share { hits, all }, self.expected) <= level;
        let (mut passes, mut fails) = (0, Some(all).filter(|&all| is_told(all))?);
        while fails - passes > 1 {
            let middle = passes.midpoint(fails);
            *if is_told(middle) { &mut fails } else { &mut passes } = middle;
        }
        let known = Share { hits: self.expected.hits - open, ..self.expected };
        Some(Share { hits: fails, all }.value() - known.value())
    }
}

/// Both sides of each cut.
fn gaps(bins: &Bins, observed: &[u64], expected: &[u64], open: u64) -> Vec<Gap> {
    let sides = (1..).zip(&bins.cuts).flat_map(|cut| [(cut, false), (cut, true)]);
    let gap = |((split, &cut), is_upper_side): ((usize, &Cut), bool)| {
        let share = |counts: &[u64], open: u64| {
            let side = if is_upper_side { &counts[split..] } else { &counts[..split] };
            Share { hits: side.iter().sum::<u64>() + open, all: counts.iter().sum::<u64>() + open }
        };
        Gap { cut, is_upper_side, observed: share(observed, 0), expected: share(expected, open) }
    };
    sides.map(gap).collect()
}

/// Whether the observations score too high or too low, even if the open runs all lie that way.
fn is_shifted(
    scores: &[i32],
    observed: &[u64],
    (expected, open): (&[u64], u64),
    level: f64,
) -> bool {
    [(1, scores.len() - 1), (-1, 0)].into_iter().any(|(sign, extreme)| {
        let scores: Vec<i32> = scores.iter().map(|score| sign * score).collect();
        let mut expected = expected.to_vec();
        expected[extreme] += open;
        high_sum(&scores, observed, &expected, level) <= level
    })
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Gap { cut, is_upper_side, observed, expected } = self.strongest;
        let Self { expression, open, false_alarm_rate: rate, .. } = self;
        if self.agrees {
            write!(
                formatter,
                "`{expression}` agrees with the model in {} observations, against {} runs. \
                 A difference of {:.2} percentage points in the share below a value would have shown",
                observed.all,
                expected.all,
                (self.resolution * 1e4).ceil() / 1e2,
            )?;
        } else {
            let relation = match (is_upper_side, cut.is_above) {
                (false, false) => "<",
                (false, true) => "<=",
                (true, false) => ">=",
                (true, true) => ">",
            };
            let known = Share { hits: expected.hits - open, ..expected };
            let [observed, known] = [observed, known]
                .map(|own| format!("{:.2}% ({} of {})", 100.0 * own.value(), own.hits, own.all));
            let value = format!("{:?}", cut.value);
            write!(
                formatter,
                "`{expression}` differs from the model, most clearly in how often it is {relation} \
                 {}: in {observed} of the observations, but in {known} of the model's runs",
                value.trim_end_matches(".0"),
            )?;
        }
        if *open > 0 {
            write!(formatter, ", allowing for {open} runs that were cut off or undecided")?;
        }
        write!(formatter, ". The false-alarm rate is {rate:e}.")
    }
}
