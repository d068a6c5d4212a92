//! A second way to the answers: the distribution of a Rust function, one iteration at a time.

use std::collections::BTreeMap;

/// The runs that have ended: their final states and steps, with their probabilities.
pub struct Ends<const N: usize>(Vec<([i64; N], i64, f64)>);

/// Repeats `body` while `guard` holds, until less than `1e-18` is left. It gives each next state
/// with a weight.
pub fn follow<const N: usize>(
    start: [i64; N],
    guard: impl Fn([i64; N]) -> bool,
    body: impl Fn([i64; N]) -> Vec<([i64; N], f64)>,
) -> Ends<N> {
    let (mut running, mut ends) = (BTreeMap::from([(start, 1.0)]), Vec::new());
    for steps in 0.. {
        let mut next = BTreeMap::new();
        for (state, mass) in running {
            if !guard(state) {
                ends.push((state, steps, mass));
            } else if mass > 1e-24 {
                let outcomes = body(state);
                let total: f64 = outcomes.iter().map(|(_, weight)| weight).sum();
                for (state, weight) in outcomes {
                    *next.entry(state).or_insert(0.0) += mass * weight / total;
                }
            }
        }
        running = next;
        if running.values().sum::<f64>() < 1e-18 {
            break;
        }
    }
    Ends(ends)
}

impl<const N: usize> Ends<N> {
    pub fn mean(&self, value: impl Fn([i64; N], i64) -> i64) -> f64 {
        self.0.iter().map(|&(state, steps, mass)| value(state, steps) as f64 * mass).sum()
    }

    pub fn probability(&self, holds: impl Fn([i64; N], i64) -> bool) -> f64 {
        self.mean(|state, steps| holds(state, steps).into())
    }

    pub fn quantile(&self, value: impl Fn([i64; N], i64) -> i64, level: f64) -> f64 {
        let mut masses = BTreeMap::new();
        for &(state, steps, mass) in &self.0 {
            *masses.entry(value(state, steps)).or_insert(0.0) += mass;
        }
        let mut sum = 0.0;
        let reaches = |(_, mass): &(i64, f64)| {
            sum += mass;
            sum >= level
        };
        masses.into_iter().find(reaches).expect("nearly all runs end").0 as f64
    }
}
