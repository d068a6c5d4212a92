//! Gives the values of a choice or a draw with their probabilities, given the values of its
//! arguments. The search for the successors of a state follows one path for each of these values.

use super::reals::undecided;
use super::splits::{MAX_VALUES, too_many};
use super::words::{Word, WordTable, is_irrational};
use crate::solver::{CERTAIN, Chance, Chances};
use prob_loop_model::algebra::{Meter, Rational, Scalar};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Action, Distribution, Law, Value, laws};
use prob_loop_model::collections::Consume;

pub enum DrawOutcomes {
    /// Each value with its positive probability. The values of a choice are the indices of its arms.
    Listed(Vec<(Rational, Chance)>),
    /// Uniform on the whole numbers from the first to the second.
    Wide(Rational, Rational),
}

/// `arguments` are the values of the polynomials of `action`. A uniform draw is listed if it has at
/// most `narrow` values.
pub fn values(
    action: &Action,
    arguments: &[Scalar],
    narrow: i64,
    chances: &mut Chances,
    meter: &Meter,
) -> Attempt<DrawOutcomes> {
    let share = |above: &Scalar, below: &Scalar| {
        let inverse = below.reciprocal().expect("a denominator is above 0");
        above.times(&inverse, meter)
    };
    let law = match action {
        Action::Set { value: Value::Draw(law), .. } => law,
        Action::Choose { .. } => {
            let (total, weights) = arguments.split_last().expect("a choice has a total");
            let mut arms = Vec::new();
            for (arm, weight) in weights.iter().enumerate() {
                if !weight.is_zero() {
                    arms.push((arm.into(), chances.of(share(weight, total)?)));
                }
            }
            return Ok(DrawOutcomes::Listed(arms));
        }
        Action::Set {
            value:
                Value::Exact(_)
                | Value::Floor(_)
                | Value::Entry { .. }
                | Value::Reduce { .. }
                | Value::Apply(_),
            ..
        }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => unreachable!("only a draw or a choice is random"),
    };
    match law {
        Law::Between { .. } => {
            Ok(uniform(number(&arguments[0])?, number(&arguments[1])?, narrow, chances))
        }
        Law::Fixed(Distribution::DiscreteUniform { count }) => {
            Ok(uniform(Rational::ZERO, number(count)? - Rational::ONE, narrow, chances))
        }
        Law::Binomial { .. } => {
            binomial(number(&arguments[0])?, &share(&arguments[1], &arguments[2])?, chances, meter)
        }
        Law::Fixed(Distribution::Binomial { trials, p }) => {
            binomial(number(trials)?, p, chances, meter)
        }
        Law::Fixed(law) if law.is_continuous() => unmet("a draw is continuous"),
        Law::Fixed(law) => by_ratios(law, chances, meter),
        // The plan unrolls each of these draws that matters, so none should come here.
        Law::Geometric { .. } | Law::Poisson { .. } => too_many(),
    }
}

/// Like [`values`], where some argument is irrational. Only a probability can be.
pub fn irrational_values(
    action: &Action,
    arguments: &[Word],
    words: &mut WordTable,
    chances: &mut Chances,
    meter: &Meter,
) -> Attempt<DrawOutcomes> {
    let (&total, weights) = arguments.split_last().expect("some argument is irrational");
    let mut share = |weight: Word, words: &WordTable| -> Attempt<Chance> {
        Ok(match is_irrational(weight) || is_irrational(total) {
            true if weight == total => CERTAIN,
            true => chances.enclosed(words.rounded(weight)?.over(words.rounded(total)?)),
            false => chances.of(words.number(weight) / words.number(total)),
        })
    };
    match (action.draw(), weights) {
        (None, _) => {
            let mut arms = Vec::new();
            for (arm, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0) {
                arms.push((arm.into(), share(weight, words)?));
            }
            Ok(DrawOutcomes::Listed(arms))
        }
        (Some((_, Law::Binomial { .. })), &[trials, success]) => {
            let trials = words.fraction(trials)?;
            let failure = words.of_real(words.real(total) - words.real(success), meter)?;
            if success == 0 || failure == 0 {
                let value = if success == 0 { Rational::ZERO } else { trials };
                return Ok(DrawOutcomes::Listed(vec![(value, CERTAIN)]));
            }
            let trials = last_index(&Rational::ZERO, &trials, meter)?;
            let (success, failure) = (share(success, words)?, share(failure, words)?);
            Ok(successes(trials, success, failure, chances))
        }
        _ => undecided(),
    }
}

fn number(value: &Scalar) -> Attempt<Rational> {
    value.as_rational().cloned().map_or_else(|| unmet("a draw depends on a parameter"), Ok)
}

fn uniform(low: Rational, high: Rational, narrow: i64, chances: &mut Chances) -> DrawOutcomes {
    let Some(last) = (&high - &low).to_i64().filter(|last| *last < narrow) else {
        return DrawOutcomes::Wide(low, high);
    };
    let each = chances.of(Rational::new(1, last + 1));
    DrawOutcomes::Listed((0..=last).map(|index| (&low + Rational::from(index), each)).collect_vec())
}

/// The last index of the values from `least` to `greatest`, which are then paid for.
fn last_index(least: &Rational, greatest: &Rational, meter: &Meter) -> Attempt<i64> {
    let Some(last) = (greatest - least).to_i64().filter(|last| *last < MAX_VALUES as i64) else {
        return too_many();
    };
    meter.charge(8 * last.unsigned_abs())?;
    Ok(last)
}

fn binomial(
    trials: Rational,
    p: &Scalar,
    chances: &mut Chances,
    meter: &Meter,
) -> Attempt<DrawOutcomes> {
    if p.is_zero() || p.is_one() {
        let value = if p.is_one() { trials } else { Rational::ZERO };
        return Ok(DrawOutcomes::Listed(vec![(value, CERTAIN)]));
    }
    let trials = last_index(&Rational::ZERO, &trials, meter)?;
    let (success, failure) = (chances.of(p.clone()), chances.of(Scalar::ONE - p));
    Ok(successes(trials, success, failure, chances))
}

fn successes(trials: i64, success: Chance, failure: Chance, chances: &mut Chances) -> DrawOutcomes {
    let mut failures = vec![CERTAIN];
    for count in 0..trials as usize {
        failures.push(chances.product(failures[count], failure));
    }
    let (mut successes, mut listed) = (CERTAIN, Vec::new());
    for (count, failures) in (0..).zip(failures.into_iter().rev()) {
        if count > 0 {
            let ways = chances.of(Rational::new(trials - count + 1, count));
            let more = chances.product(ways, success);
            successes = chances.product(successes, more);
        }
        listed.push((count.into(), chances.product(successes, failures)));
    }
    DrawOutcomes::Listed(listed)
}

/// Finds each probability from the one before, up to a common factor.
fn by_ratios(law: &Distribution, chances: &mut Chances, meter: &Meter) -> Attempt<DrawOutcomes> {
    let Some((least, greatest)) = laws::ends(law) else { return too_many() };
    let least = number(&least)?;
    let (mut listed, mut total) = (vec![(least.clone(), CERTAIN)], CERTAIN);
    for index in 0..last_index(&least, &number(&greatest)?, meter)? {
        let (value, weight) = listed[index as usize].clone();
        let ratio = chances.of(laws::mass_ratio(law, value.clone())?);
        let weight = chances.product(weight, ratio);
        total = chances.sum(total, weight);
        listed.push((value + Rational::ONE, weight));
    }
    for (_, weight) in &mut listed {
        *weight = chances.quotient(*weight, total);
    }
    Ok(DrawOutcomes::Listed(listed))
}
