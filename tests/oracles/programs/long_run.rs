//! `long_run` fits the limit that the second interpreter finds by iterating.
//!
//! That knows nothing of closed classes or returns. In each round, half of the runs take one more
//! iteration and half wait. Waiting removes all periods, and changes no long-run mean.

use std::collections::BTreeMap;

use super::answers::{analyse, ask};
use super::endless;
use super::expressions::{Stop, evaluate};
use super::machine::State;
use super::runs::Graph;
use super::tree::{self, Expr};
use super::truth::{Truth, around, is_narrow};
use crate::campaign::{self, Checked, Tally};

const MAX_STATES: usize = 2_000;
/// The means after these numbers of rounds are compared.
const ROUNDS: [usize; 6] = [32, 64, 128, 256, 512, 1024];
/// The most steps of inner loops that are followed in one iteration.
const MAX_INNER_STEPS: usize = 200;
/// Runs that are less likely than this are given up, and all of those together may have `MAX_LOST`.
const NEGLIGIBLE: f64 = 1e-16;
const MAX_LOST: f64 = 1e-10;

/// Why the rounds give no limit.
#[derive(Debug)]
enum NoLimit {
    Ends,
    Fails,
    Hangs,
    Grows,
    Unknown,
}

/// States with their probabilities.
type Masses = Vec<(usize, f64)>;

/// A state from which an iteration begins is also the one in which the last was completed.
struct Iterations<'a> {
    graph: Graph<'a>,
    /// For each state, those in which the next iteration begins, once they are known.
    next: Vec<Option<Masses>>,
}

impl Iterations<'_> {
    fn after(&mut self, from: usize) -> Result<&Masses, NoLimit> {
        self.next.resize(self.graph.states.len(), None);
        if self.next[from].is_none() {
            self.next[from] = Some(self.follow(from)?);
        }
        Ok(self.next[from].as_ref().expect("it was just found"))
    }

    fn follow(&mut self, from: usize) -> Result<Masses, NoLimit> {
        let (mut inside, mut done) = (BTreeMap::from([(from, 1.0)]), BTreeMap::new());
        for _ in 0..MAX_INNER_STEPS {
            for (from, mass) in std::mem::take(&mut inside) {
                for (to, share) in self.graph.successors(from).ok_or(NoLimit::Unknown)?.to_vec() {
                    let state = &self.graph.states[to];
                    let masses = match state.stop {
                        Some(Stop::Ended) => return Err(NoLimit::Ends),
                        Some(Stop::Failed) => return Err(NoLimit::Fails),
                        None if state.begins_last_loop() => &mut done,
                        None if mass * share > NEGLIGIBLE => &mut inside,
                        _ => continue,
                    };
                    *masses.entry(to).or_insert(0.0) += mass * share;
                }
            }
        }
        if !inside.is_empty()
            && self.graph.trapped(|state| state.begins_last_loop()).contains(&true)
        {
            return Err(NoLimit::Hangs);
        }
        Ok(done.into_iter().collect())
    }

    /// Lets `share` of the runs take an iteration.
    fn round(&mut self, masses: &[f64], share: f64) -> Result<Vec<f64>, NoLimit> {
        let mut later = vec![0.0; masses.len()];
        for (from, mass) in masses.iter().enumerate().filter(|(_, mass)| **mass > NEGLIGIBLE) {
            later[from] += mass * (1.0 - share);
            for &(to, chance) in self.after(from)? {
                later.resize(later.len().max(to + 1), 0.0);
                later[to] += mass * share * chance;
            }
        }
        Ok(later)
    }

    fn mean(&self, masses: &[f64], observed: &Expr) -> Result<f64, NoLimit> {
        let mut sum = 0.0;
        for (state, mass) in self.graph.states.iter().zip(masses).filter(|(_, mass)| **mass > 0.0) {
            sum += match evaluate(observed, &state.values)[0].0 {
                Ok(value) => value * mass,
                Err(Stop::Failed) => return Err(NoLimit::Fails),
                Err(_) => return Err(NoLimit::Unknown),
            };
        }
        if masses.iter().sum::<f64>() > 1.0 - MAX_LOST { Ok(sum) } else { Err(NoLimit::Unknown) }
    }
}

fn limit(text: &str, observed: &str) -> Result<f64, NoLimit> {
    let (program, observed) = (tree::program(text), tree::expression(observed));
    let graph = Graph::new(State::start(&program, 0.0), MAX_STATES);
    let mut iterations = Iterations { graph, next: Vec::new() };
    // All runs go to the loop, and through its first iteration.
    let entered = iterations.round(&[1.0], 1.0)?;
    let (mut masses, mut means) = (iterations.round(&entered, 1.0)?, Vec::new());
    let mut known_states = 0;
    for round in 0..=ROUNDS[ROUNDS.len() - 1] {
        if ROUNDS.contains(&round) {
            means.push(iterations.mean(&masses, &observed)?);
            // Over finitely many states a mean is bounded, however slowly it settles.
            let states = iterations.graph.states.len();
            let has_new_states = std::mem::replace(&mut known_states, states) < states;
            match means[..] {
                [.., earlier, last] if (last - earlier).abs() < 1e-9 => return Ok(last),
                // No stable loop of the grammar is still so far from its limit.
                [.., first, second, last]
                    if has_new_states
                        && (last - second).abs() > (second - first).abs().max(1.0) =>
                {
                    return Err(NoLimit::Grows);
                }
                _ => {}
            }
        }
        masses = iterations.round(&masses, 0.5)?;
    }
    Err(NoLimit::Unknown)
}

fn check(text: &str, observed: &str, tally: &mut Tally) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let question = format!("long_run({observed})");
    let answer = ask(&analyse(text)?, &question)?;
    match limit(text, observed) {
        Ok(limit) => {
            if is_narrow(&answer) {
                tally.count("a narrow long run");
                endless::count_features(text, tally);
            }
            tally.count("a limit");
            Truth::Within(around(limit, 1e-7)).check(&question, &answer)
        }
        Err(reason) => {
            tally.count(format!("no limit: {reason:?}"));
            if let NoLimit::Unknown = reason {
                return Ok(());
            }
            Truth::Undefined
                .check(&question, &answer)
                .map_err(|fault| format!("{fault}: {reason:?}"))
        }
    }
}

#[test]
fn long_runs_fit_the_limit_of_the_iterations() {
    let tally = campaign::run(32, |tape, tally| {
        let (text, observed) = endless::program(tape);
        check(&text, &observed, tally)
    });
    for (feature, _) in endless::FEATURES {
        tally.require(format!("a narrow long run with {feature}"), 3);
    }
    for reason in [NoLimit::Ends, NoLimit::Fails, NoLimit::Hangs, NoLimit::Grows] {
        tally.require(format!("no limit: {reason:?}"), 1);
    }
}
