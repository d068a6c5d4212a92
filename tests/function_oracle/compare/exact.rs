//! Compares a model with the list of all runs of its function.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use prob_loop::{Analysis, Program, Quantity, Rational};

use crate::case::{Case, Compared, Finding, ensure};
use crate::observed::Part;
use crate::runs::{Panic, Run};

const BUDGET: u64 = 300_000;
/// The whole parts of a result are the digits of one number in this base, so that one question asks
/// for their joint law.
const BASE: u32 = 1_009;

pub fn compare(case: &Case, program: &Program, runs: &[Run]) -> Compared {
    let analysis = program.analysis().budget(BUDGET);
    let panics = runs.iter().filter_map(|run| run.end.as_ref().err());
    match panics.max() {
        Some((Panic::Failure, message)) => {
            let verdict = analysis.termination().to_string();
            ensure(verdict.contains("fails at"), || {
                format!("no run fails with `{message}`: {verdict}")
            })
        }
        Some((Panic::Overflow, _)) => {
            let assumes_room =
                analysis.assumptions().iter().any(|words| words.contains("overflow"));
            ensure(assumes_room, || "the answers do not assume that nothing overflows".to_owned())?;
            compare_overflow(&analysis, runs)
        }
        None => {
            let compared = compare_results(case, &analysis, runs);
            if compared.is_err() {
                // A run that fails leaves the program without answers, which would fit any law.
                let verdict = analysis.termination().to_string();
                ensure(!verdict.contains("fails at"), || format!("no run panics, but {verdict}"))?;
            }
            compared.and(compare_overflow(&analysis, runs))
        }
    }
}

fn compare_overflow(analysis: &Analysis<()>, runs: &[Run]) -> Compared {
    let chance = chance(runs.iter().filter(|run| run.end.is_err()));
    fits(&analysis.overflow_probability(), &chance, "an overflow")
}

fn compare_results(case: &Case, analysis: &Analysis<()>, runs: &[Run]) -> Compared {
    let (mut terms, mut weight) = (vec!["0".to_owned()], BigInt::from(1));
    let (mut joint, mut marginals) = (vec![BigInt::ZERO; runs.len()], Vec::new());
    for (index, expression) in case.expressions().into_iter().enumerate() {
        let parts: Vec<&Part> = runs.iter().map(|run| &run.end.as_ref().unwrap()[index]).collect();
        let Some(values) = parts.iter().map(|part| part.whole()).collect::<Option<Vec<_>>>() else {
            compare_rounded(analysis, &expression, runs, &parts)?;
            continue;
        };
        for (sum, value) in joint.iter_mut().zip(&values) {
            *sum += value * &weight;
        }
        terms.push(format!("{weight}*({expression})"));
        weight *= BASE;
        marginals.push((expression, values));
    }
    match compare_law(analysis, &terms.join(" + "), runs, &joint) {
        // A number with that many digits may be too much for the analysis, unlike each of its parts.
        Err(Finding::Undecided(_)) => marginals
            .iter()
            .try_for_each(|(expression, values)| compare_law(analysis, expression, runs, values)),
        compared => compared,
    }
}

/// `values` has the value of `expression` in each run.
fn compare_law(
    analysis: &Analysis<()>,
    expression: &str,
    runs: &[Run],
    values: &[BigInt],
) -> Compared {
    let mut law = BTreeMap::new();
    for (value, run) in values.iter().zip(runs) {
        let sum = law.entry(value.to_string()).or_insert(Rational::ZERO);
        *sum = &*sum + &chance([run].into_iter());
    }
    let table = analysis.distribution(expression)?;
    let mut compared = Ok(());
    for row in table.values() {
        let chance = law.remove(&row.value.to_string()).unwrap_or(Rational::ZERO);
        match fits(&row.probability(), &chance, &format!("{expression} == {}", row.value)) {
            Err(Finding::Wrong(words)) => {
                return Err(Finding::Wrong(format!(
                    "{words}; other true values are {:?}",
                    law.keys()
                )));
            }
            found => compared = compared.and(found),
        }
    }
    let missing = law.values().fold(Rational::ZERO, |sum, chance| &sum + chance);
    ensure(missing <= *table.rest(), || format!("{expression} lacks the values {:?}", law.keys()))?;
    if law.is_empty() {
        return compared;
    }
    Err(Finding::Undecided(format!("{expression} has no table: {:?}", table.advice())))
}

/// The two laws must have the same quantiles, up to rounding. Values that are no fractions have no
/// table, and then the means must agree.
fn compare_rounded(
    analysis: &Analysis<()>,
    expression: &str,
    runs: &[Run],
    parts: &[&Part],
) -> Compared {
    let weighted = || runs.iter().zip(parts).map(|(run, part)| (1.0 / run.odds as f64, part));
    let table = analysis.distribution(expression).ok().filter(|table| table.rest().is_zero());
    let Some(table) = table else {
        let mean: f64 = weighted().map(|(chance, part)| chance * part.value()).sum();
        let error: f64 = weighted().map(|(chance, part)| chance * part.error()).sum();
        let found = analysis.ask(&format!("mean({expression})"))?;
        let [Some(lower), Some(upper)] =
            [found.lower(), found.upper()].map(|end| end.finite().map(Rational::to_f64))
        else {
            return Err(Finding::Undecided(format!(
                "{expression} has no mean: {:?}",
                found.advice()
            )));
        };
        let words = || format!("the mean of {expression} is {mean}, and not {found}");
        ensure(lower - error <= mean && mean <= upper + error, words)?;
        let is_narrow = upper - lower <= 1e-4 * (1.0 + mean.abs());
        return if is_narrow { Ok(()) } else { Err(Finding::Undecided(words())) };
    };
    let mut below = 0.0;
    for row in table.values() {
        let (value, chance) = (row.value.to_f64(), row.lower.to_f64());
        let mass = |side: f64| -> f64 {
            weighted()
                .filter(|(_, part)| part.value() + side * part.error() <= value)
                .map(|(chance, _)| chance)
                .sum()
        };
        ensure(mass(1.0) <= below + 1e-9 && below + chance <= mass(-1.0) + 1e-9, || {
            let values: Vec<_> = parts.iter().map(|part| part.value()).collect();
            format!(
                "{expression} is {value} with the probability {chance}, but the runs give {values:?}"
            )
        })?;
        below += chance;
    }
    ensure(below > 1.0 - 1e-9, || format!("the table of {expression} adds up to {below}"))
}

fn chance<'a>(runs: impl Iterator<Item = &'a Run>) -> Rational {
    runs.fold(Rational::ZERO, |sum, run| &sum + &Rational::new(1, run.odds as i64))
}

fn fits(found: &Quantity, chance: &Rational, event: &str) -> Compared {
    let words = || format!("{event} has the probability {chance}, and the model says {found}");
    ensure(found.contains(chance.clone()), words)?;
    let slack = Rational::new(1, 100_000);
    let is_narrow = found.is_at_least(chance - &slack) && found.is_at_most(chance + &slack);
    if is_narrow { Ok(()) } else { Err(Finding::Undecided(words())) }
}
