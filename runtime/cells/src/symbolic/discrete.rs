//! Lists the values of a discrete draw with their probabilities, which may depend on real numbers.

use super::graph::{Poly, open_parameter};
use super::tree::Definition;
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::{Distribution, Elementary, laws};
use prob_loop_model::collections::Consume;

/// The most values that are listed.
pub const MAX_VALUES: i64 = 256;
/// The values of a draw that has infinitely many are listed until the rest is this unlikely.
const NEGLIGIBLE: f64 = 1e-28;

/// Gives a defined symbol, or its value if that is a fraction.
pub type Define<'a> = &'a mut dyn FnMut(Definition, Poly) -> Poly;

pub struct DiscreteValues {
    /// Each value with its probability.
    pub listed: Vec<(Rational, Poly)>,
    /// At least the square root of the probability of all other values, if there are any.
    pub tail: Option<Poly>,
}

impl DiscreteValues {
    pub fn of_fixed(law: &Distribution, define: Define, meter: &Meter) -> Attempt<Self> {
        let number = |value: &prob_loop_model::algebra::Scalar| {
            value.as_rational().cloned().ok_or_else(open_parameter)
        };
        match law {
            Distribution::Geometric { p } => {
                Self::geometric(&Poly::constant(number(p)?), define, meter)
            }
            Distribution::Binomial { trials, p } => {
                let [trials, p] = [Poly::constant(number(trials)?), Poly::constant(number(p)?)];
                Self::binomial(&trials, &p, define, meter)
            }
            _ => {
                let mut listed = Vec::new();
                for (value, mass) in
                    laws::masses(law, MAX_VALUES as usize, meter)?.ok_or_else(wide)?
                {
                    listed.push((number(&value)?, Poly::constant(number(&mass)?)));
                }
                Ok(Self { listed, tail: None })
            }
        }
    }

    /// Uniform on `count` whole numbers from `low`.
    pub fn uniform(low: &Rational, count: i64) -> Self {
        let outcome =
            |offset| (low + Rational::from(offset), Poly::constant(Rational::new(1, count)));
        Self { listed: (0..count).map(outcome).collect_vec(), tail: None }
    }

    pub fn binomial(trials: &Poly, p: &Poly, define: Define, meter: &Meter) -> Attempt<Self> {
        let trials = trials.as_constant().and_then(|trials| trials.to_i64());
        let trials = trials.filter(|trials| *trials < MAX_VALUES).ok_or_else(wide)?;
        let (hit, miss) = (define(Definition::Same, p.clone()), complement(p, define));
        let (mut listed, mut ways) = (Vec::new(), Rational::ONE);
        for hits in 0..=trials {
            let mass = hit.pow(hits as u32, meter)? * miss.pow((trials - hits) as u32, meter)?;
            listed.push((hits.into(), mass.scaled(&ways)));
            ways = ways * Rational::new(trials - hits, hits + 1);
        }
        Ok(Self { listed, tail: None })
    }

    pub fn geometric(p: &Poly, define: Define, meter: &Meter) -> Attempt<Self> {
        let (miss, mut listed, mut rest) = (complement(p, define), Vec::new(), Poly::one());
        let is_negligible =
            |rest: &Poly| rest.as_constant().is_some_and(|rest| rest.to_f64() < NEGLIGIBLE);
        while listed.len() % 2 == 1 || (listed.len() < MAX_VALUES as usize && !is_negligible(&rest))
        {
            listed.push((listed.len().into(), p.times(&rest, meter)?));
            rest = rest.times(&miss, meter)?;
        }
        Ok(Self { tail: Some(miss.pow(listed.len() as u32 / 2, meter)?), listed })
    }

    /// `largest` is about the greatest value of the mean. It only sets how many values are listed.
    pub fn poisson(mean: &Poly, largest: f64, define: Define, meter: &Meter) -> Attempt<Self> {
        if largest > MAX_VALUES as f64 / 2.0 && mean.as_constant().is_some() {
            return Err(wide());
        }
        let none = define(Definition::Elementary(Elementary::Exp), -mean);
        let mean = define(Definition::Same, mean.clone());
        // `mean^k/k!` is at least the probability of `k` or more.
        let (mut listed, mut rest, mut estimate) = (Vec::new(), Poly::one(), 1.0);
        while listed.len() < MAX_VALUES as usize && estimate > NEGLIGIBLE {
            listed.push((listed.len().into(), none.times(&rest, meter)?));
            rest = rest.times(&mean, meter)?.scaled(&Rational::new(1, listed.len() as i64));
            estimate *= largest / listed.len() as f64;
        }
        Ok(Self { listed, tail: Some(define(Definition::Elementary(Elementary::Sqrt), rest)) })
    }
}

fn complement(p: &Poly, define: Define) -> Poly {
    define(Definition::Same, Poly::one() - p)
}

fn wide() -> Stop {
    unmet::<()>(format!("a discrete draw has more than {MAX_VALUES} likely values")).unwrap_err()
}
