//! A best-first search for a run that ends with its flag set. With the logarithms of the
//! probabilities as lengths, it is Dijkstra's algorithm, and finds the likeliest such run.

use std::collections::BinaryHeap;

use super::machine::{Configuration, Machine};
use super::outcomes::Outcomes;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::HashedSet;

/// Lengths are compared in whole multiples of the reciprocal of this, so that equal ones tie whatever
/// their rounding.
const RESOLUTION: f64 = 1e12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// The likeliest runs go first. That tries all short runs before a long one.
    Likeliest,
    /// A step counts only by how much less likely it is than the likeliest step from its place. That
    /// comes to the end of a long run at once, and then varies it.
    FewestSurprises,
}

pub struct FoundRun {
    /// The outcome of each random action in turn.
    pub outcomes: Vec<Rational>,
    pub log_probability: Option<f64>,
    pub is_likeliest: bool,
}

/// A run at a random action.
struct Fork {
    run: Configuration,
    outcomes: Outcomes,
    /// The step that led here.
    source: Option<Step>,
    log_probability: f64,
}

/// The index of a fork, and of one of its outcomes.
type Step = (usize, usize);

pub fn search(machine: &Machine, strategy: Strategy) -> Option<FoundRun> {
    let most = if strategy == Strategy::Likeliest { 1024 } else { 16 };
    let (mut forks, mut seen): (Vec<Fork>, _) = (Vec::new(), HashedSet::new());
    // Among equal scores the newest step goes first, which leads deeper.
    let mut pending: BinaryHeap<(i128, Option<Step>)> = BinaryHeap::from([(0, None)]);
    // No run that was passed over has a greater logarithm than this.
    let mut skipped = f64::NEG_INFINITY;
    while let Some((score, source)) = pending.pop() {
        machine.meter.charge(4).ok()?;
        let (mut run, mut log_probability) = (None, 0.0);
        if let Some((fork, outcome)) = source {
            let (fork, (value, log_chance)) = (&forks[fork], &forks[fork].outcomes.tried[outcome]);
            machine.take(run.insert(fork.run.clone()), value)?;
            log_probability = fork.log_probability + log_chance;
        }
        let mut run = run.unwrap_or_else(|| machine.start());
        if machine.advance(&mut run, &mut |_, _| {}).is_none() {
            skipped = skipped.max(log_probability);
        } else if run.location == machine.program.end() {
            if machine.evaluate(&machine.plan.value, &run)?.is_positive() {
                let is_likeliest = strategy == Strategy::Likeliest && skipped <= log_probability;
                return Some(traced(&forks, source, log_probability, is_likeliest));
            }
        } else if seen.insert(machine.live_values(&run)?) {
            let outcomes = Outcomes::of(machine, &run, most)?;
            skipped = skipped.max(log_probability + outcomes.skipped);
            let mut best = if strategy == Strategy::Likeliest { 0.0 } else { f64::NEG_INFINITY };
            for (_, log_chance) in &outcomes.tried {
                best = best.max(*log_chance);
            }
            for (index, (_, log_chance)) in outcomes.tried.iter().enumerate() {
                let length = ((log_chance - best) * RESOLUTION).round() as i128;
                pending.push((score.saturating_add(length), Some((forks.len(), index))));
            }
            forks.push(Fork { run, outcomes, source, log_probability });
        }
    }
    None
}

fn traced(
    forks: &[Fork],
    mut source: Option<Step>,
    log_probability: f64,
    is_likeliest: bool,
) -> FoundRun {
    let (mut outcomes, mut log_probability) = (Vec::new(), Some(log_probability));
    while let Some((fork, outcome)) = source {
        let fork = &forks[fork];
        outcomes.push(fork.outcomes.tried[outcome].0.clone());
        log_probability = log_probability.filter(|_| !fork.outcomes.is_continuous);
        source = fork.source;
    }
    outcomes.reverse();
    FoundRun { outcomes, log_probability, is_likeliest: is_likeliest && log_probability.is_some() }
}
