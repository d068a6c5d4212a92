//! The moments of the draws whose arguments read the state, where they are polynomials in it. The
//! mean of `binomial(n, p)` is `n*p`, so a population that is thinned obeys a linear recurrence.

use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational};
use prob_loop_model::checked::Law;

/// `E[X^order]` for a draw from `law` with these valid `arguments`, if that is a polynomial in them.
pub(super) fn moment(
    law: &Law,
    arguments: &[Polynomial],
    order: u32,
    meter: &Meter,
) -> Metered<Option<Polynomial>> {
    let whole = |k: u32| Polynomial::constant(k);
    // The mean of `X*(X - 1)*..*(X - k)` is `ratio(k)` times that of the product without its last factor.
    let (first, ratio): (_, &dyn Fn(u32) -> Metered<Polynomial>) = match (law, arguments) {
        (Law::Poisson { .. }, [mean]) => (Polynomial::zero(), &|_| Ok(mean.clone())),
        (Law::Binomial { .. }, [trials, above, below]) => {
            let Some(inverse) = below.as_constant().and_then(|below| below.reciprocal()) else {
                return Ok(None);
            };
            (Polynomial::zero(), &move |k| {
                (trials - whole(k)).times(&above.scaled(&inverse), meter)
            })
        }
        (Law::Between { .. }, [low, high]) => (low.clone(), &move |k| {
            let share = Rational::new(i64::from(k) + 1, i64::from(k) + 2);
            Ok((high - low - whole(k)).scaled(&share.into()))
        }),
        _ => return Ok(None),
    };
    // The factors of `(first + X)^order` in the basis of those products.
    let mut factors = vec![Polynomial::one()];
    for _ in 0..order {
        let mut next = vec![Polynomial::zero()];
        for (k, factor) in (0..).zip(factors) {
            next[k as usize] = &next[k as usize] + factor.times(&(&first + whole(k)), meter)?;
            next.push(factor);
        }
        factors = next;
    }
    let (mut sum, mut falling) = (Polynomial::zero(), Polynomial::one());
    for (k, factor) in (0..).zip(factors) {
        sum = sum + factor.times(&falling, meter)?;
        falling = falling.times(&ratio(k)?, meter)?;
    }
    Ok(Some(sum))
}
