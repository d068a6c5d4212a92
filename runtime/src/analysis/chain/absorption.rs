//! Finite chains, solved exactly by removing one state at a time.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Graph;
use crate::algebra::{Meter, Metered, Rational, Scalar};
use crate::analysis::answers::{Attempt, Enclosure, unmet};

pub struct Solution {
    pub expected_steps: Enclosure,
    pub termination_probability: Rational,
}

/// What happens between leaving a state and reaching one that is not yet removed.
#[derive(Default)]
struct Row {
    successors: BTreeMap<usize, Rational>,
    steps: Rational,
    ended: Rational,
}

pub fn solve(graph: &Graph, meter: &Meter) -> Attempt<Solution> {
    let can_leave = graph.can_leave();
    let number = |probability: &Scalar| {
        probability
            .as_rational()
            .cloned()
            .map_or_else(|| unmet("a probability is not a number"), Ok)
    };
    let entered: Rational = graph.start.iter().map(|(_, mass)| number(mass)).sum::<Attempt<_>>()?;
    let entry: Vec<_> =
        graph.start.iter().map(|(state, mass)| (Some(*state), mass.clone())).collect();

    // The last row is the start, which takes no step.
    let mut rows: Vec<Row> = Vec::new();
    let mut predecessors = vec![BTreeSet::new(); graph.edges.len()];
    for edges in graph.edges.iter().chain([&entry]) {
        let mut row = Row { steps: Rational::ONE, ..Row::default() };
        for (target, probability) in edges {
            match *target {
                None => row.ended = row.ended + number(probability)?,
                Some(target) if can_leave[target] => {
                    add(
                        row.successors.entry(target).or_default(),
                        &number(probability)?,
                        &Rational::ONE,
                        meter,
                    )?;
                    predecessors[target].insert(rows.len());
                }
                Some(_) => {}
            }
        }
        rows.push(row);
    }
    let start = graph.edges.len();
    rows[start] = Row {
        steps: Rational::ZERO,
        ended: Rational::ONE - entered,
        ..std::mem::take(&mut rows[start])
    };

    // States were numbered breadth first, so this order keeps the rows short.
    for state in (0..start).rev() {
        let mut removed = std::mem::take(&mut rows[state]);
        let leaves = Rational::ONE - removed.successors.remove(&state).unwrap_or_default();
        for source in std::mem::take(&mut predecessors[state]) {
            let row = &mut rows[source];
            let Some(probability) = row.successors.remove(&state) else { continue };
            let visits = probability / &leaves;
            add(&mut row.steps, &removed.steps, &visits, meter)?;
            add(&mut row.ended, &removed.ended, &visits, meter)?;
            for (target, probability) in &removed.successors {
                add(row.successors.entry(*target).or_default(), probability, &visits, meter)?;
                predecessors[*target].insert(source);
            }
        }
    }
    let Row { steps, ended, .. } = std::mem::take(&mut rows[start]);
    let expected_steps =
        if can_leave.contains(&false) { Enclosure::INFINITE } else { Enclosure::point(steps) };
    Ok(Solution { expected_steps, termination_probability: ended })
}

fn add(sum: &mut Rational, value: &Rational, factor: &Rational, meter: &Meter) -> Metered<()> {
    meter.charge((value.weight() + factor.weight()).pow(2))?;
    *sum = &*sum + value * factor;
    Ok(())
}
