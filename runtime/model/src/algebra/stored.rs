//! Writes and reads polynomials as certificates store them, such as `3/2*s0^2*s3 + -1`. Reading has
//! limits, so that a short text cannot cost much work. A *certificate* is a stored proof, and `s0`
//! is the unknown with index 0.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Monomial, Polynomial, Rational};
use crate::collections::Consume;

const MAX_DIGITS: usize = 5_000;
const MAX_DEGREE: u64 = 1_000;

impl Serialize for Polynomial<Rational> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let terms = self.terms().iter().rev().map(|(monomial, coefficient)| {
            monomial.powers().rev().fold(coefficient.to_string(), |text, power| match power {
                (symbol, 1) => format!("{text}*s{symbol}"),
                (symbol, exponent) => format!("{text}*s{symbol}^{exponent}"),
            })
        });
        let text = terms.reduce(|sum, term| sum + " + " + &term);
        serializer.serialize_str(text.as_deref().unwrap_or("0"))
    }
}

impl<'de> Deserialize<'de> for Polynomial<Rational> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let terms: Vec<_> = text.split(" + ").map(term).try_collect_vec().map_err(Error::custom)?;
        // Adding up equal terms would be work that nothing limits.
        if !terms.is_sorted_by(|earlier, later| earlier.0 > later.0) {
            return Err(Error::custom("the terms of a polynomial are out of order"));
        }
        Ok(terms.into_iter().collect())
    }
}

/// A whole number or a fraction. An exponent, as in `1e4999`, would let a short text cost much work.
pub fn stored_number(text: &str) -> Result<Rational, String> {
    if text.contains(['e', 'E', '.']) {
        return Err("expected a whole number or a fraction".to_owned());
    }
    Rational::parse_within(text, MAX_DIGITS).map_err(|error| error.to_string())
}

fn term(text: &str) -> Result<(Monomial, Rational), String> {
    let mut factors = text.split('*');
    let coefficient = stored_number(factors.next().unwrap_or_default())?;
    let monomial = factors.try_fold(Monomial::one(), |product, factor| {
        let (symbol, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        let symbol: u32 = symbol.strip_prefix('s')?.parse().ok()?;
        let exponent = exponent.parse::<u16>().ok()?.into();
        Some(product.times(&Monomial::power(symbol as usize, exponent)))
            .filter(|product| product.degree() <= MAX_DEGREE)
    });
    let expected = || format!("expected a term such as 3/2*s0^2, of degree at most {MAX_DEGREE}");
    Ok((monomial.ok_or_else(expected)?, coefficient))
}
