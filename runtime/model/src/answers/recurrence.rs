//! A linear recurrence with its first values. Users are given one for a function of the number of
//! iterations, such as a moment, that has no closed form with rational bases.

use std::fmt;
use std::sync::Arc;

use super::formula::Constant;
use crate::algebra::{COUNT, Names, linear, pad};
use crate::collections::Consume;

/// A linear recurrence `f(n + k) = c[0]*f(n) + … + c[k - 1]*f(n + k - 1)`, with its first `k` values.
///
/// It prints as `f(n + 2) = f(n + 1) + f(n); f(0) = 0; f(1) = 1`, and is never rounded.
#[derive(Clone)]
pub struct Recurrence {
    pub(super) rule: linear::LinearRecurrence,
    pub(super) names: Arc<Names>,
    pub(super) assumptions: Vec<String>,
}

impl Recurrence {
    /// The `k` coefficients, from that of `f(n)` up.
    pub fn coefficients(&self) -> Vec<Constant> {
        self.rule
            .coefficients()
            .map(|coefficient| Constant::new(coefficient, &self.names))
            .collect_vec()
    }

    /// The values from `f(0)` to `f(k - 1)`.
    pub fn first_values(&self) -> Vec<Constant> {
        self.rule
            .first()
            .iter()
            .map(|value| Constant::new(value.clone(), &self.names))
            .collect_vec()
    }
}

impl fmt::Display for Recurrence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = self.rule.print(&self.names.index(COUNT), &self.names);
        pad(
            formatter,
            &self.assumptions.iter().fold(rule, |text, assumption| text + "; if " + assumption),
        )
    }
}
