//! The three kinds of numbers in which runs are followed: with 53 digits, with 128, and exactly.

use crate::solver::{Bracket, Chances, EnclosedMass, ExactMass, Precise};
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget};
use prob_loop_model::collections::PushAll;

pub trait RoundMass: EnclosedMass {
    /// The ticks for a product and a sum.
    const TICKS: u64;
    /// The most rounds in a row after which rounding mostly leaves enough digits.
    const MOST_ROUNDS: u64;

    /// Appends the chances that `known` does not have yet. `exact` is room for their exact values.
    fn catch_up(
        known: &mut Vec<Self>,
        exact: &mut Vec<ExactMass>,
        chances: &Chances,
        meter: &Meter,
    ) -> Metered<()>;

    /// About how large its relative error may be.
    fn error(&self) -> f64;
}

impl RoundMass for Bracket {
    const TICKS: u64 = 1;
    const MOST_ROUNDS: u64 = 1 << 24;

    fn catch_up(
        known: &mut Vec<Self>,
        _: &mut Vec<ExactMass>,
        chances: &Chances,
        _: &Meter,
    ) -> Metered<()> {
        let new = &chances.rounded()[known.len()..];
        known.push_all(new.iter().map(|chance| Self::of_rounded(*chance)));
        Ok(())
    }

    fn error(&self) -> f64 {
        Self::error(self)
    }
}

impl RoundMass for Precise {
    const TICKS: u64 = 5;
    const MOST_ROUNDS: u64 = u64::MAX;

    fn catch_up(
        known: &mut Vec<Self>,
        exact: &mut Vec<ExactMass>,
        chances: &Chances,
        meter: &Meter,
    ) -> Metered<()> {
        let new = &chances.rounded()[known.len()..];
        meter.charge(512 * new.len() as u64)?;
        if chances.has_irrationals() {
            known.push_all(new.iter().map(|chance| Self::of_rounded(*chance)));
            return Ok(());
        }
        chances.add_exact(exact, meter)?;
        for chance in &exact[known.len()..] {
            known.push(Self::of(&chance.range().ok_or(OutOfBudget)?.0));
        }
        Ok(())
    }

    fn error(&self) -> f64 {
        Self::error(self)
    }
}

impl RoundMass for ExactMass {
    const TICKS: u64 = 1;
    const MOST_ROUNDS: u64 = u64::MAX;

    fn catch_up(
        known: &mut Vec<Self>,
        _: &mut Vec<ExactMass>,
        chances: &Chances,
        meter: &Meter,
    ) -> Metered<()> {
        chances.add_exact(known, meter)
    }

    fn error(&self) -> f64 {
        0.0
    }
}
