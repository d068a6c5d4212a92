//! Neighbourhoods in the support of a draw: single values of a discrete draw, and narrow intervals
//! of a continuous one. A proof may assume that a draw lands in a neighbourhood, since that has a
//! positive probability.

use prob_loop_model::algebra::{Contact, Domain, Interval, Rational, Scalar};
use prob_loop_model::checked::Distribution;
use prob_loop_model::checked::laws::Support;
pub use prob_loop_model::checked::laws::{ends, masses, moment, support};
use prob_loop_model::collections::MapEach;

/// A set of values that has positive probability.
#[derive(Clone)]
pub enum Neighbourhood {
    /// One value of a discrete draw.
    Exactly(Scalar),
    /// The values of a continuous draw from `centre − radius` to `centre + radius`.
    Near { centre: Rational, radius: Rational },
}

/// How far out an extreme neighbourhood lies. Its reciprocal is the width of a neighbourhood of a
/// continuous draw.
const FAR: i64 = 1_000_000_000_000;

impl Neighbourhood {
    fn near(centre: Rational) -> Self {
        Self::Near { centre, radius: Rational::new(1, 2 * FAR) }
    }
}

/// Three neighbourhoods in the support: a typical one, a high one and a low one.
pub fn neighbourhoods(law: &Distribution) -> [Neighbourhood; 3] {
    let far = Rational::from(FAR);
    let tiny = Rational::ONE / &far;
    let near = |centres: [Rational; 3]| centres.map_each(Neighbourhood::near);
    match Support::of(law) {
        Support::Finite(least, greatest) => {
            let middle = (&least + &greatest)
                .as_rational()
                .map(|sum| (sum / Rational::from(2)).floor().into());
            [middle.unwrap_or(least.clone()), greatest, least].map_each(Neighbourhood::Exactly)
        }
        Support::Naturals => {
            [Scalar::ONE, far.into(), Scalar::ZERO].map_each(Neighbourhood::Exactly)
        }
        Support::UnitInterval => near([Rational::new(1, 2), Rational::ONE - &tiny, tiny.clone()]),
        Support::PositiveReals => near([Rational::ONE, far, tiny.clone()]),
        Support::Reals => near([Rational::ZERO, far.clone(), -far]),
    }
}

/// A neighbourhood of `value`, or the whole number below it, if that is surely in the support.
pub fn neighbourhood_of(
    law: &Distribution,
    value: Rational,
    domain: &Domain,
) -> Option<Neighbourhood> {
    if law.is_continuous() {
        let width = Rational::new(1, FAR);
        let around = Interval::between(&value - &width, &value + width, Contact::Closed);
        return (support(law, domain).meet(&around) == around).then(|| Neighbourhood::near(value));
    }
    let value = Scalar::from(value.floor());
    let [least, greatest] = Support::of(law).ends();
    (least.is_none_or(|least| domain.is_non_negative(&(&value - least)))
        && greatest.is_none_or(|greatest| domain.is_non_negative(&(greatest - &value))))
    .then_some(Neighbourhood::Exactly(value))
}
