//! A two-sample test of observed numbers against runs of the model, with a proved bound on its rate of
//! false alarms. `docs/internals/statistics.md` has the argument.

mod bins;
mod margins;
mod tails;

use std::fmt;
use std::ops::Range;

use prob_loop_model::collections::{Consume, MapEach};

use self::bins::{Bins, Cut};
use self::tails::{Share, fisher_tail, rank_sum_tail};
use super::error::SimulationError;
use super::executable::Reporting;
use super::number::Ball;
use super::sample::{MOST_VALUES, Sample, Values};

/// The model makes this many runs for each observation, which costs the test about 3% of its resolution.
const RUNS_EACH: u64 = 30;
/// The model makes fewer runs, though not fewer than the pilot, if they would take more steps than this.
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
    /// How the runs stopped, and their steps.
    pub sample: Sample,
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
    without_value: u64,
    strongest: ThresholdTest,
}

/// The observations and the model's runs on one side of a cut. Runs without a value count on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
struct ThresholdTest {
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
        if probe.cut_off() + probe.undecided() == PROBE {
            return Err(without_values(&probe));
        }
        let first = size.clamp(LEAST_PILOT, MOST_PILOT);
        let ModelRuns { values: pilot, error_bounds, sample: pilot_runs } =
            sample(0..first, Reporting::ErrorBound)?;
        if pilot.runs() == 0 {
            let reason = format!("none of {first} runs of the model meets the condition");
            return Err(SimulationError::Inconclusive(reason));
        } else if pilot.terminated() == 0 {
            return Err(without_values(&pilot));
        }
        let bins = Bins::new(&pilot, &error_bounds);

        let affordable = MOST_STEPS / (pilot_runs.total_steps() / first).max(1);
        // More runs make up for those that `given` excludes.
        let wanted = RUNS_EACH * size.max(first) * first / pilot.runs();
        let runs = wanted.min(affordable).max(size.max(first));
        let (mut expected, mut without_value) = (vec![0; bins.cuts.len() + 1], 0);
        // So few runs at a time that no value loses a digit.
        for start in (first..first + runs).step_by(MOST_VALUES) {
            let end = (start + MOST_VALUES as u64).min(first + runs);
            let values = sample(start..end, Reporting::SideOf(bins.thresholds()))?.values;
            expected.iter_mut().zip(bins.count(values.counts())).for_each(|(n, more)| *n += more);
            without_value += values.cut_off() + values.undecided();
        }
        let observed = bins.count(observations.iter().map(|&value| (value, 1)));

        let level = |share: f64, tests: usize| libm::log(false_alarm_rate * share / tests as f64);
        let tests = threshold_tests(&bins, &observed, &expected, without_value);
        let for_cuts = level(FOR_CUTS, tests.len());
        let resolution = tests
            .iter()
            .filter_map(|test| test.resolution(for_cuts, without_value))
            .reduce(f64::max);
        let strongest = tests
            .into_iter()
            .min_by(|left, right| left.log_p_value().total_cmp(&right.log_p_value()));
        let (Some(strongest), Some(resolution)) = (strongest, resolution) else {
            let mut reason = format!("{size} observations are too few");
            reason.extend(
                (without_value > 0)
                    .then(|| format!(" while {without_value} of {runs} runs have no value")),
            );
            return Err(SimulationError::Inconclusive(reason));
        };
        let is_shifted = SCORES.into_iter().any(|(score, share)| {
            is_shifted(&bins.scores(score), &observed, (&expected, without_value), level(share, 2))
        });
        let agrees = strongest.log_p_value() > for_cuts && !is_shifted;
        let expression = pilot.expression().to_owned();
        Ok(Self { expression, false_alarm_rate, agrees, resolution, without_value, strongest })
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

impl ThresholdTest {
    fn log_p_value(&self) -> f64 {
        fisher_tail(self.observed, self.expected)
    }

    /// How far the observed share must exceed that of the runs with a value, for this test to reject it.
    fn resolution(&self, level: f64, without_value: u64) -> Option<f64> {
        let total = self.observed.total;
        let is_rejected = |hits| fisher_tail(Share { hits, total }, self.expected) <= level;
        let (mut passes, mut fails) = (0, Some(total).filter(|&total| is_rejected(total))?);
        while fails - passes > 1 {
            let middle = passes.midpoint(fails);
            *if is_rejected(middle) { &mut fails } else { &mut passes } = middle;
        }
        let known = Share { hits: self.expected.hits - without_value, ..self.expected };
        Some(Share { hits: fails, total }.value() - known.value())
    }
}

fn without_values(runs: &Values) -> SimulationError {
    SimulationError::Inconclusive(format!("no run of the model gave a value: {}", runs.caption()))
}

/// A test for each side of each cut.
fn threshold_tests(
    bins: &Bins,
    observed: &[u64],
    expected: &[u64],
    without_value: u64,
) -> Vec<ThresholdTest> {
    let sides = (1..).zip(&bins.cuts).flat_map(|cut| [(cut, false), (cut, true)]);
    let test = |((split, &cut), is_upper_side): ((usize, &Cut), bool)| {
        let share = |counts: &[u64], without_value: u64| {
            let side = if is_upper_side { &counts[split..] } else { &counts[..split] };
            Share {
                hits: side.iter().total::<u64>() + without_value,
                total: counts.iter().total::<u64>() + without_value,
            }
        };
        ThresholdTest {
            cut,
            is_upper_side,
            observed: share(observed, 0),
            expected: share(expected, without_value),
        }
    };
    sides.map(test).collect_vec()
}

/// Whether the observations score too high or too low, even if all runs without a value lie that way.
fn is_shifted(
    scores: &[i32],
    observed: &[u64],
    (expected, without_value): (&[u64], u64),
    level: f64,
) -> bool {
    [(1, scores.len() - 1), (-1, 0)].into_iter().any(|(sign, extreme)| {
        let scores: Vec<i32> = scores.iter().map(|score| sign * score).collect_vec();
        let mut expected = expected.to_vec();
        expected[extreme] += without_value;
        rank_sum_tail(&scores, observed, &expected, level) <= level
    })
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ThresholdTest { cut, is_upper_side, observed, expected } = self.strongest;
        let Self { expression, without_value, false_alarm_rate: rate, .. } = self;
        if self.agrees {
            write!(
                formatter,
                "`{expression}` agrees with the model in {} observations, against {} runs. \
                 A difference of {:.2} percentage points in the share below a value would have shown",
                observed.total,
                expected.total,
                (self.resolution * 1e4).ceil() / 1e2,
            )?;
        } else {
            let relation = match (is_upper_side, cut.is_above) {
                (false, false) => "<",
                (false, true) => "<=",
                (true, false) => ">=",
                (true, true) => ">",
            };
            let known = Share { hits: expected.hits - without_value, ..expected };
            let [observed, known] = [observed, known].map_each(|share| {
                format!("{:.2}% ({} of {})", 100.0 * share.value(), share.hits, share.total)
            });
            let value = format!("{:?}", cut.value);
            write!(
                formatter,
                "`{expression}` differs from the model, most clearly in how often it is {relation} \
                 {}: in {observed} of the observations, but in {known} of the model's runs",
                value.trim_end_matches(".0"),
            )?;
        }
        if *without_value > 0 {
            write!(
                formatter,
                ", allowing for {without_value} runs that were cut off or undecided"
            )?;
        }
        write!(formatter, ". The false-alarm rate is {rate:e}.")
    }
}
