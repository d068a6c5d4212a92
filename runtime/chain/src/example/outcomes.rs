//! The outcomes that the search tries at a choice or a draw. A draw with very many values gets a
//! few that stand for the others.

use super::machine::{Configuration, Machine};
use crate::explore::{DrawOutcomes, StretchLimit, UnimodalLaw, values};
use crate::solver::{Chances, Rounded};
use prob_loop_model::algebra::{Meter, Rational, Scalar};
use prob_loop_model::checked::{Distribution, Law, laws};

/// The values of a continuous draw that are tried, in standard deviations from its mean.
const DEVIATIONS: [f64; 9] = [0.0, -1.0, 1.0, -1.7, 1.7, -3.0, 3.0, -6.0, 6.0];

pub struct Outcomes {
    /// Each value, with the logarithm of its probability.
    pub tried: Vec<(Rational, f64)>,
    /// No value that is left out has a greater logarithm than this.
    pub skipped: f64,
    /// If so, the logarithms are only weights.
    pub is_continuous: bool,
}

impl Outcomes {
    /// About `most` outcomes of the action at which `run` stands.
    pub fn of(machine: &Machine, run: &Configuration, most: usize) -> Option<Self> {
        let (action, meter) = (machine.program.action(run.location), machine.meter);
        let mut arguments: Vec<Scalar> = Vec::new();
        for polynomial in action.polynomials() {
            // A weight that may be 0 would lead to a run that may not exist.
            let range = machine.evaluate(polynomial, run)?;
            (range.as_point().is_some() || range.is_positive()).then_some(())?;
            arguments.push(range.low()?.into());
        }
        let argument = |index: usize| arguments[index].as_rational().cloned();
        let mut all = Self { tried: Vec::new(), skipped: f64::NEG_INFINITY, is_continuous: false };
        match action.draw().map(|(_, law)| law) {
            Some(Law::Fixed(law)) if law.is_continuous() => return continuous(law, machine),
            Some(Law::Fixed(Distribution::Geometric { p })) => {
                all.add_geometric(p.as_rational()?, most)
            }
            Some(Law::Geometric { .. }) => all.add_geometric(&(argument(0)? / argument(1)?), most),
            Some(Law::Poisson { .. }) if arguments[0].is_zero() => {
                all.tried.push((Rational::ZERO, 0.0))
            }
            Some(Law::Poisson { .. }) => {
                let law = UnimodalLaw::poisson(Rounded::of(&argument(0)?)).ok()?;
                let found = law.outcomes(None, StretchLimit::LISTED, meter).ok()?;
                for stretch in &found.stretches {
                    let mut add = |number, chance| {
                        all.add(stretch.value(number).into(), chance);
                        Ok(())
                    };
                    stretch.each(0..stretch.length, &mut add).ok()?;
                }
                for (_, chance) in found.tails.into_iter().flatten() {
                    all.skipped = all.skipped.max(chance.ln());
                }
            }
            Some(Law::Fixed(_) | Law::Binomial { .. } | Law::Between { .. }) | None => {
                let mut chances = Chances::default();
                match values(action, &arguments, most as i64, &mut chances, meter).ok()? {
                    DrawOutcomes::Listed(_) if chances.has_parameters() => return None,
                    DrawOutcomes::Listed(listed) => {
                        for (value, chance) in listed {
                            all.add(value, chances.rounded()[chance as usize]);
                        }
                    }
                    DrawOutcomes::Wide(low, high) => all.add_wide(low, high),
                }
            }
        }
        meter.charge(4 * all.tried.len() as u64).ok()?;
        Some(all)
    }

    fn add(&mut self, value: Rational, probability: Rounded) {
        self.tried.push((value, probability.ln()));
    }

    /// The first `most` values, and then ever fewer.
    fn add_geometric(&mut self, success: &Rational, most: usize) {
        let log_success = Rounded::of(success).ln();
        self.tried.push((Rational::ZERO, log_success));
        if *success < Rational::ONE {
            let log_failure = Rounded::of(&(Rational::ONE - success)).ln();
            let log_probability = |failures: usize| log_success + failures as f64 * log_failure;
            for failures in (1..most).chain((0..20).map(|doublings| most << doublings)) {
                self.tried.push((failures.into(), log_probability(failures)));
            }
            self.skipped = log_probability(most + 1);
        }
    }

    fn add_wide(&mut self, low: Rational, high: Rational) {
        let probability = Rounded::of(&(Rational::ONE / (&high - &low + Rational::ONE)));
        let middle = ((&low + &high) / Rational::from(2)).floor();
        for value in [low, high, middle] {
            self.add(value, probability);
        }
        self.skipped = probability.ln();
    }
}

fn continuous(law: &Distribution, machine: &Machine) -> Option<Outcomes> {
    let domain = machine.program.domain();
    let moment = |order| {
        let exact = laws::moment(law, order, &Meter::new(u64::MAX)).ok()?;
        let range = domain.range(&exact);
        range.high().and(range.low()).map(|value| value.to_f64())
    };
    let (mean, support) = (moment(1)?, laws::support(law, domain));
    let deviation = (moment(2)? - mean * mean).max(0.0).sqrt();
    let mut tried = Vec::new();
    for count in DEVIATIONS {
        let value: Rational = format!("{:.2e}", mean + count * deviation).parse().ok()?;
        if support.low().is_none_or(|low| low < value)
            && support.high().is_none_or(|high| value < high)
        {
            tried.push((value, -1.0 - count * count / 2.0));
        }
    }
    machine.meter.charge(256).ok()?;
    Some(Outcomes { tried, skipped: 0.0, is_continuous: true })
}
