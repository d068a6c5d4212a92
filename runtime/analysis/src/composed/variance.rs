//! Finds a variance from two means, where the listed states do not give it directly.
//!
//! For any number `m`, the variance of `e` is `mean((e - m)^2) - (mean(e) - m)^2`. With `m` close to
//! the mean, the second term is small, and so the subtraction loses no digits.

use super::Composer;
use super::combining::{combined, undefined_because};
use super::given::TOO_LARGE;
use crate::Expr;
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::Quantity;
use prob_loop_model::checked::{Query, Statistic};

impl Composer<'_> {
    pub(super) fn variance_by_means(
        &self,
        query: &Query,
        answer: &dyn Fn(&Query) -> Quantity,
    ) -> Quantity {
        let mean_of = |value: Expr| {
            let (given, span) = (query.given.as_ref(), query.value.span);
            match self.program().query_of(Statistic::Mean, &value.0, given, span) {
                Ok(mean) => answer(&mean),
                Err(_) => undefined_because(TOO_LARGE),
            }
        };
        // A difference is never `steps` itself, whose mean would also count the runs that never end.
        let shifted = |by: Rational| Expr(query.value.clone()) - by;
        let mean = mean_of(shifted(Rational::ZERO));
        let (Some(low), Some(_)) = (mean.lower.finite(), mean.upper.finite()) else {
            // Without a finite mean there may be no variance.
            return combined(&Interval::ALL, &[&mean]);
        };
        let centre = short_number_near(low);
        let square = mean_of(shifted(centre.clone()).pow(2));
        let offset = mean.range() - Interval::point(centre);
        let range = (square.range() - offset.pow(2)).meet(&Interval::NON_NEGATIVE);
        combined(&range, &[&square, &mean])
    }
}

fn short_number_near(value: &Rational) -> Rational {
    match value.abs() >= Rational::from(100) {
        true => value.floor(),
        false => format!("{:.2e}", value.to_f64()).parse().unwrap_or_default(),
    }
}
