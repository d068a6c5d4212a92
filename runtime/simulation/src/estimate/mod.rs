//! Estimates the answer to a question from simulated runs, for programs that the analysis cannot
//! follow. `docs/estimates.md` says what the ends mean, and `docs/internals/statistics.md` has the
//! argument for those that are guaranteed.

mod answer;
mod binomial;
mod long_run;
mod moments;
mod ranks;

pub use self::answer::Estimate;
use self::answer::{Findings, unfinished_runs};
use super::comparison::ModelRuns;
use super::engine::ProgressCallback;
use super::error::SimulationError;
use super::executable::Reporting;
use super::sample::Sample;
use super::simulator::{Simulator, invalid};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::{Observation, Query, QuerySubject, Question, Statistic};
use prob_loop_model::syntax::{self, Language};

impl<S> Simulator<S> {
    /// Estimates the answer to any question that `Analysis::ask` takes, from the first
    /// [`runs`](Self::runs) runs. It is no proof: see [`Estimate`] for what its ends mean.
    ///
    /// # Errors
    /// If the text is no question about this program.
    pub fn estimate(&self, question: &str) -> Result<Estimate, SimulationError> {
        estimate(&self.by_name(), question, &|_| {})
    }

    /// As [`estimate`](Self::estimate). Whenever runs finish, `progress` is told how many, on the
    /// thread that ran them.
    ///
    /// # Errors
    /// If the text is no question about this program.
    pub fn estimate_with_progress(
        &self,
        question: &str,
        progress: impl Fn(u64) + Sync,
    ) -> Result<Estimate, SimulationError> {
        estimate(&self.by_name(), question, &progress)
    }
}

fn estimate(
    simulator: &Simulator,
    question: &str,
    progress: ProgressCallback<'_>,
) -> Result<Estimate, SimulationError> {
    let written = syntax::read_expression(question, Language::Program).map_err(invalid)?;
    let query = simulator.model().query(&written).map_err(invalid)?;
    let sample =
        |simulator: &Simulator| simulator.sample_with_progress(0..simulator.runs, progress);
    let findings = match &query.subject {
        QuerySubject::Iterations(iteration) => long_run::estimate(simulator, iteration, progress)?,
        QuerySubject::WrittenSteps(question) => {
            let observed = question.observation().expect("the steps are a variable");
            at_the_end(simulator, &query, observed, progress)?
        }
        QuerySubject::End(Question::MeanSteps) => moments::mean_steps(&sample(simulator)),
        QuerySubject::End(Question::Outlasts { limit, .. }) => {
            let limit = limit.as_rational().expect("a simulator has no open parameter");
            outlasts(simulator, limit, &sample)
        }
        QuerySubject::End(
            Question::Mean(observed)
            | Question::Variance(observed)
            | Question::Probability(observed)
            | Question::Quantile(observed, _),
        ) => at_the_end(simulator, &query, observed, progress)?,
    };
    let is_guaranteed = matches!(query.statistic, Statistic::Probability | Statistic::Quantile(_));
    Ok(Estimate::new(findings, simulator.runs, is_guaranteed))
}

/// `probability(steps > limit)`. A run need not be followed past the limit.
fn outlasts(
    simulator: &Simulator,
    limit: &Rational,
    sample: &dyn Fn(&Simulator) -> Sample,
) -> Findings {
    let runs = simulator.runs;
    if limit.is_negative() {
        return ranks::probability(runs, 0, 0, false);
    }
    let reached = limit.big().numer().try_into().ok().filter(|&steps| steps <= simulator.max_steps);
    let sample = sample(&simulator.max_steps(reached.unwrap_or(simulator.max_steps)));
    let (hits, cut_off) =
        if reached.is_some() { (sample.cut_off(), 0) } else { (0, sample.cut_off()) };
    let findings =
        ranks::probability(hits, sample.terminated(), cut_off + sample.undecided(), false);
    findings.advising(unfinished_runs(&sample, cut_off, ranks::WIDENED))
}

fn at_the_end(
    simulator: &Simulator,
    query: &Query,
    observed: &Observation,
    progress: ProgressCallback<'_>,
) -> Result<Findings, SimulationError> {
    let ModelRuns { values, sample, .. } =
        simulator.evaluate("", observed, 0..simulator.runs, Reporting::Value, progress)?;
    let is_whole = observed.program.is_whole(&observed.value);
    let accuracy = ranks::Accuracy { error: simulator.tolerance() + values.coarseness(), is_whole };
    let (known, is_given) = (values.terminated(), query.given.is_some());
    let (findings, consequence) = match (&query.statistic, &query.given) {
        (_, Some(condition)) if known == 0 => {
            let advice = format!("no run was seen to end with `{condition}` true");
            (Findings::NOTHING.advising(Some(advice)), "Any of them may meet the condition")
        }
        (Statistic::Probability, _) => {
            let (hits, unknown) = (values.non_zero(), values.runs() - known);
            (ranks::probability(hits, known - hits, unknown, is_given), ranks::WIDENED)
        }
        (Statistic::Quantile(level), _) => {
            (ranks::quantile(&values, level, is_given, accuracy), ranks::WIDENED)
        }
        (Statistic::Variance, _) => (moments::variance(&values), moments::LEFT_OUT),
        (Statistic::Mean, _)
            if known < values.runs() && matches!(query.subject, QuerySubject::WrittenSteps(_)) =>
        {
            (
                Findings { lower: 0.0, ..Findings::NOTHING },
                "Their steps are not known, so this mean may be infinite",
            )
        }
        (Statistic::Mean | Statistic::LongRun, _) => {
            (moments::mean(&values, accuracy), moments::LEFT_OUT)
        }
    };
    Ok(findings.advising(unfinished_runs(&sample, sample.cut_off(), consequence)))
}
