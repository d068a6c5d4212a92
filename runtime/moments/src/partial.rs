//! Partial moments: the moments of a draw over the values that pass some tests. They are
//! needed where a program branches on a draw, and are found only where they are rational.

use super::indicators::SignTest;
use prob_loop_model::algebra::{Domain, Meter, Metered, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::checked::laws::{self, Support};
use prob_loop_model::checked::{Distribution, Relation};
use prob_loop_model::collections::SortedSet;

/// An end of a range, or `None` for an infinite one.
type RangeEnd = Option<Scalar>;

/// `E[draw^order]` with the values that fail a test counted as 0, if that is found.
pub(super) fn moment(
    draw: Symbol,
    law: &Distribution,
    order: u32,
    tests: &[SignTest],
    domain: &Domain,
    meter: &Meter,
) -> Metered<Option<Scalar>> {
    let Some([low, high]) = passing_range(draw, law, tests, domain) else { return Ok(None) };
    if let (Some(low), Some(high)) = (&low, &high) {
        if domain.is_non_negative(&(low - high)) {
            return Ok(Some(Scalar::ZERO));
        } else if !domain.is_non_negative(&(high - low)) {
            return Ok(None);
        }
    }
    let [least, greatest] = Support::of(law).ends();
    let up_to = |end: RangeEnd| end.map_or(Ok(None), |end| moment_below(law, order, &end, meter));
    let up_to_low = if low == least { Some(Scalar::ZERO) } else { up_to(low)? };
    let up_to_high =
        if high == greatest { Some(laws::moment(law, order, meter)?) } else { up_to(high)? };
    Ok(up_to_high.zip(up_to_low).map(|(up_to_high, up_to_low)| up_to_high - up_to_low))
}

/// The same for a draw that is uniform on the `count` whole numbers from `first` on, if each test
/// compares it with a number.
pub(super) fn whole_moment(
    draw: Symbol,
    first: &Scalar,
    count: &Scalar,
    order: u32,
    tests: &[SignTest],
    meter: &Meter,
) -> Metered<Option<Scalar>> {
    let Some((first, count)) = first.as_rational().zip(count.as_rational()) else {
        return Ok(None);
    };
    let (mut low, mut high, mut excluded) =
        (first.clone(), first + count - Rational::ONE, SortedSet::new());
    for SignTest { polynomial, relation, .. } in tests {
        let linear = polynomial.to_rational().filter(|value| value.symbols() == [draw].into());
        let coefficients = linear.map(|value| value.coefficients_in(draw)).unwrap_or_default();
        let [offset, slope] = &*coefficients else { return Ok(None) };
        let root = -offset.constant_term() / slope.constant_term();
        match relation {
            Relation::NonZero => {}
            _ if slope.constant_term().is_positive() => low = low.max(root.ceil()),
            _ => high = high.min(root.floor()),
        }
        if *relation != Relation::NonNegative && root.is_integer() {
            excluded.insert(root);
        }
    }
    if low > high {
        return Ok(Some(Scalar::ZERO));
    }
    let passing = Scalar::from(&high - &low + Rational::ONE);
    let law = Distribution::DiscreteUniform { count: passing.clone() };
    let shifted =
        (Polynomial::symbol(draw) + Polynomial::constant(low.clone())).pow(order, meter)?;
    let mut sum = Scalar::ZERO;
    for (monomial, factor) in shifted.terms() {
        sum = sum + laws::moment(&law, monomial.exponent(draw), meter)? * factor * &passing;
    }
    for value in excluded.into_iter().filter(|value| (&low..=&high).contains(&value)) {
        sum = sum - Scalar::from(value).pow(order.into(), meter)?;
    }
    Ok(Some(sum * Scalar::from(Rational::ONE / count)))
}

/// The range of the values that pass, if each test compares the draw with a constant.
fn passing_range(
    draw: Symbol,
    law: &Distribution,
    tests: &[SignTest],
    domain: &Domain,
) -> Option<[RangeEnd; 2]> {
    let mut ends = Support::of(law).ends();
    for SignTest { polynomial, relation, .. } in tests {
        let coefficients = polynomial.coefficients_in(draw);
        let leading = coefficients.last().and_then(Polynomial::as_constant)?;
        let inverse = domain.reciprocal(&leading)?;
        // A polynomial has finitely many roots, which a continuous draw misses.
        if *relation == Relation::NonZero {
            continue;
        }
        let [offset, _] = &*coefficients else { return None };
        let limit = -&offset.as_constant()? * inverse;
        let is_lower = Relation::Positive.decide(&leading, domain)?;
        let end = &mut ends[usize::from(!is_lower)];
        let gain =
            end.as_ref().map(|current| if is_lower { &limit - current } else { current - &limit });
        match gain {
            Some(gain) if domain.is_non_negative(&-&gain) => {}
            Some(gain) if !domain.is_non_negative(&gain) => return None,
            _ => *end = Some(limit),
        }
    }
    Some(ends)
}

/// `E[X^order; X < limit]`, for a limit in the support.
fn moment_below(
    law: &Distribution,
    order: u32,
    limit: &Scalar,
    meter: &Meter,
) -> Metered<Option<Scalar>> {
    let half = |value: Scalar| Some(value * Scalar::from(Rational::new(1, 2)));
    let whole = |shape: &Scalar| u32::try_from(shape.as_rational()?.to_i64()?).ok().map(u64::from);
    Ok(match law {
        Distribution::Uniform => Some(beta_integral(u64::from(order) + 1, 1, limit, meter)?),
        Distribution::Beta { a, b } => match whole(a).zip(whole(b)) {
            Some((a, b)) => {
                let part = beta_integral(a + u64::from(order), b, limit, meter)?;
                beta_integral(a, b, &Scalar::ONE, meter)?.reciprocal().map(|scale| part * scale)
            }
            None => None,
        },
        Distribution::Normal { .. } | Distribution::Laplace
            if limit.is_zero() && order.is_multiple_of(2) =>
        {
            half(laws::moment(law, order, meter)?)
        }
        Distribution::Laplace if limit.is_zero() => {
            half(-&laws::moment(&Distribution::Gamma { shape: Scalar::ONE }, order, meter)?)
        }
        Distribution::Normal { .. }
        | Distribution::Laplace
        | Distribution::Gamma { .. }
        | Distribution::Rayleigh
        | Distribution::Binomial { .. }
        | Distribution::DiscreteUniform { .. }
        | Distribution::Geometric { .. }
        | Distribution::Hypergeometric { .. } => None,
    })
}

/// The integral of `x^(a − 1)·(1 − x)^(b − 1)` from 0 to `limit`, term by term.
fn beta_integral(a: u64, b: u64, limit: &Scalar, meter: &Meter) -> Metered<Scalar> {
    let (mut sum, mut term) = (Scalar::ZERO, limit.pow(a, meter)?);
    for j in 0..b {
        sum =
            sum.plus(&term.times(&(Rational::ONE / Rational::from(a + j)).into(), meter)?, meter)?;
        let ratio = -Rational::from(b - 1 - j) / Rational::from(j + 1);
        term = term.times(&(limit * Scalar::from(ratio)), meter)?;
    }
    Ok(sum)
}
