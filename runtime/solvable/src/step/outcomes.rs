//! Lists the joint branches of some assignments. A *joint branch*, or *outcome*, takes one branch
//! of each assignment. Outcomes show how variables change together, which bounds on single
//! variables miss.

use super::assignments::{backward_slice, reads};
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Scalar, Substitution, Symbol, merge};
use prob_loop_model::checked::Assignment;
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// One joint branch.
#[derive(Clone, Debug)]
pub struct JointOutcome {
    pub probability: Scalar,
    /// The new values, as polynomials in the old ones and the draws.
    pub values: Substitution,
}

impl JointOutcome {
    /// The new value of `polynomial`.
    pub fn apply(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        polynomial.substitute(|symbol| self.values.get(&symbol), meter)
    }
}

/// The new value of `polynomial` under each of the `outcomes`.
pub fn apply_each(
    outcomes: &[JointOutcome],
    polynomial: &Polynomial,
    meter: &Meter,
) -> Metered<Vec<Polynomial>> {
    let mut values = Vec::new();
    for outcome in outcomes {
        values.push(outcome.apply(polynomial, meter)?);
    }
    Ok(values)
}

/// The outcomes so far, each with its probability.
type PartialOutcomes = Vec<(Substitution, Scalar)>;

/// Every outcome for the `wanted` variables, unless there are more than `limit` at some point.
pub fn list_all(
    assignments: &[Assignment],
    wanted: &SortedSet<Symbol>,
    limit: usize,
    meter: &Meter,
) -> Metered<Option<Vec<JointOutcome>>> {
    enumerate(assignments, wanted, meter, &|outcomes| outcomes.len() <= limit)
}

/// At most `limit` of the outcomes, spread evenly over the full list.
pub fn list_some(
    assignments: &[Assignment],
    wanted: &SortedSet<Symbol>,
    limit: usize,
    meter: &Meter,
) -> Metered<Vec<JointOutcome>> {
    let thinned = enumerate(assignments, wanted, meter, &|outcomes| {
        thin(outcomes, limit);
        true
    });
    Ok(thinned?.unwrap_or_default())
}

/// Keeps at most `limit` items, evenly spaced from the first to the last. `limit` is at least 2.
pub fn thin<T: Clone>(items: &mut Vec<T>, limit: usize) {
    if items.len() > limit {
        *items =
            (0..limit).map(|k| items[k * (items.len() - 1) / (limit - 1)].clone()).collect_vec();
    }
}

/// Runs the assignments forwards. `review` sees the outcomes after each assignment. It may thin
/// them, or return `false` to give up.
fn enumerate(
    assignments: &[Assignment],
    wanted: &SortedSet<Symbol>,
    meter: &Meter,
    review: &dyn Fn(&mut PartialOutcomes) -> bool,
) -> Metered<Option<Vec<JointOutcome>>> {
    let assignments = backward_slice(assignments, &mut wanted.clone());
    let mut last_read: SortedMap<Symbol, usize> = SortedMap::new();
    for (index, assignment) in assignments.iter().enumerate() {
        last_read.extend(reads(assignment).into_iter().map(|symbol| (symbol, index)));
    }
    meter.charge(last_read.len() as u64)?;
    let mut outcomes = vec![(Substitution::default(), Scalar::ONE)];
    for (index, assignment) in assignments.iter().enumerate() {
        let mut next = Vec::new();
        for (values, probability) in &outcomes {
            // Forgetting values that nothing reads any more lets equal outcomes merge.
            let is_live =
                |symbol: &Symbol| wanted.contains(symbol) || last_read.get(symbol) > Some(&index);
            let mut kept = values.clone();
            kept.retain(|symbol, _| is_live(symbol));
            let size: u64 = kept.values().map(Polynomial::weight).total();
            for branch in &assignment.branches {
                meter.charge(size)?;
                let mut after = kept.clone();
                after.insert(
                    assignment.target,
                    branch.value.substitute(|symbol| values.get(&symbol), meter)?,
                );
                next.push((after, probability.times(&branch.probability, meter)?));
            }
        }
        outcomes = if next.len() > 1 { merge(next, meter)? } else { next };
        if !review(&mut outcomes) {
            return Ok(None);
        }
    }
    Ok(Some(
        outcomes
            .into_iter()
            .map(|(values, probability)| JointOutcome { probability, values })
            .collect_vec(),
    ))
}
