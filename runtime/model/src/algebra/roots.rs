//! Finds the real roots of a polynomial in one symbol, by Sturm's theorem and bisection. Square
//! roots are here too. A polynomial can change its sign only at a root. A rational root is given
//! exactly, and any other between two fractions.

use super::{Meter, Metered, Rational};
use crate::collections::{Consume, PushAll};

/// An irrational root is enclosed to within `2^-PRECISION` of its polynomial's finest fraction.
const PRECISION: u32 = 16;

/// A root, which is `low` if that equals `high`, and else irrational and strictly between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Root {
    /// The lower end of the enclosure.
    pub low: Rational,
    /// The upper end of the enclosure.
    pub high: Rational,
}

impl Root {
    /// A rational root.
    pub fn exactly(value: Rational) -> Self {
        Self { low: value.clone(), high: value }
    }

    /// Whether the root is rational, and so equal to both ends.
    pub fn is_exact(&self) -> bool {
        self.low == self.high
    }

    /// The root with the opposite sign.
    pub fn negated(&self) -> Self {
        Self { low: -&self.high, high: -&self.low }
    }
}

/// The value at `point`, for coefficients from degree 0 up.
pub fn value_at(coefficients: &[Rational], point: &Rational, meter: &Meter) -> Metered<Rational> {
    coefficients.iter().rev().try_fold(Rational::ZERO, |sum, coefficient| {
        meter.charge((sum.weight() + coefficient.weight()).pow(2))?;
        Ok(sum * point + coefficient)
    })
}

/// The distinct real roots in ascending order. The last coefficient must not be 0.
///
/// Each enclosure holds one root, and no end of the enclosure of an irrational one is a root.
pub fn real_roots(coefficients: &[Rational], meter: &Meter) -> Metered<Vec<Root>> {
    let chain = sturm_chain(coefficients, meter)?;
    let changes = |point: &Rational| {
        let mut signs = Vec::new();
        for member in &chain {
            let value = value_at(member, point, meter)?;
            signs.push_all((!value.is_zero()).then(|| value.is_positive()));
        }
        Ok(signs.windows(2).filter(|pair| pair[0] != pair[1]).count())
    };
    let Some(leading) = coefficients.last() else { return Ok(Vec::new()) };
    // Each rational root is a whole multiple of `spacing`, so halves of it are safe places to cut.
    let spacing =
        coefficients.iter().fold(Rational::ZERO, |unit, coefficient| unit.gcd(coefficient))
            / leading.abs();
    let bound: Rational =
        coefficients.iter().map(|coefficient| (coefficient / leading).abs()).sum();
    let edge = ((bound / &spacing).ceil() + Rational::new(1, 2)) * &spacing;
    let finest = &spacing / Rational::from(2).pow(PRECISION);

    let mut roots = Vec::new();
    let mut pending = vec![((-&edge, changes(&-&edge)?), (edge.clone(), changes(&edge)?))];
    while let Some((low, high)) = pending.pop() {
        let (count, width) = (low.1 - high.1, &high.0 - &low.0);
        if count == 0 {
            continue;
        }
        let cut = if width > spacing {
            &low.0 + (&width / &spacing / Rational::from(2)).floor() * &spacing
        } else {
            let candidate = (&high.0 / &spacing).floor() * &spacing;
            let is_root = candidate > low.0 && value_at(coefficients, &candidate, meter)?.is_zero();
            if count == 1 && (is_root || width < finest) {
                roots.push(match is_root {
                    true => Root::exactly(candidate),
                    false => Root { low: low.0, high: high.0 },
                });
                continue;
            }
            let middle = &low.0 + &width / Rational::from(2);
            if middle == candidate { &low.0 + width / Rational::from(3) } else { middle }
        };
        let cut = (cut.clone(), changes(&cut)?);
        pending.push_all([(cut.clone(), high), (low, cut)]);
    }
    Ok(roots)
}

/// The polynomial, its derivative, and then the negated remainders of Euclid's algorithm.
fn sturm_chain(coefficients: &[Rational], meter: &Meter) -> Metered<Vec<Vec<Rational>>> {
    let derivative = coefficients.iter().enumerate().skip(1);
    let mut next: Vec<Rational> =
        derivative.map(|(k, coefficient)| coefficient * Rational::from(k)).collect_vec();
    let mut chain = vec![coefficients.to_vec()];
    while let Some(leading) = next.last() {
        let mut rest = chain[chain.len() - 1].clone();
        while let Some(top) = rest.last().filter(|top| rest.len() >= next.len() || top.is_zero()) {
            let quotient = top / leading;
            for (entry, coefficient) in rest.iter_mut().rev().zip(next.iter().rev()) {
                meter.charge((quotient.weight() + coefficient.weight() + entry.weight()).pow(2))?;
                *entry = &*entry - &quotient * coefficient;
            }
            rest.pop();
        }
        chain.push(std::mem::replace(&mut next, rest.iter().map(|entry| -entry).collect_vec()));
    }
    Ok(chain)
}

/// A number that is at least the square root of `value`, and equal to it if the root is rational.
pub fn root_above(value: &Rational) -> Rational {
    let ceiling = |whole: &Rational| {
        let root = Rational::from_reduced(whole.big().numer().sqrt(), 1.into());
        if root.pow(2) == *whole { root } else { root + Rational::ONE }
    };
    let denominator = value.denominator() * Rational::from(1 << 12);
    ceiling(&(value.abs() * denominator.pow(2))) / denominator
}
