//! Decides how much to assume of a requirement that stands under a test of the parameters, such as
//! `n >= 5` for a draw under `if n > 5`. Its *standing* is that it follows from the test, that it
//! is assumed everywhere, or that it is assumed only of the values for which a run reaches its
//! place. A *requirement* is a condition on constants that a statement needs. To assume each one
//! everywhere would exclude values for which the program is valid.

use std::mem::take;

use super::checker::{Checker, Pending};
use crate::algebra::{Rational, Symbol};
use crate::checked::Assumption;
use crate::checked::parameters::{GuardedRequirement, Standing};
use crate::checked::reachability::PathCondition;
use crate::collections::Consume;

impl Checker<'_> {
    /// Decides the standing of each requirement that was put aside.
    pub(super) fn settle_deferred(&mut self) {
        let pending = take(&mut self.deferred.requirements);
        // The guards of equal requirements are united only once: a requirement is then either
        // assumed, which makes its repetitions true, or is listed here.
        let mut widely_read = Vec::new();
        for place in &pending {
            let guard = self.graph.reachability.statements(&place.condition);
            let Pending { requirement, statement, span, rule, .. } = place;
            let truth = self.truth(requirement, *span).flatten();
            let standing = if truth == Some(true) || self.follows_from(&guard, requirement) {
                Standing::Implied
            } else if truth == Some(false) {
                self.refuse_contradiction(requirement, *span, rule);
                continue;
            } else if widely_read.contains(&requirement) {
                Standing::AssumedIfReached
            } else if self.concerns_no_other_place(requirement, &pending) {
                self.assume(requirement.clone(), *span, rule);
                Standing::AssumedEverywhere
            } else {
                widely_read.push(requirement);
                Standing::AssumedIfReached
            };
            let (requirement, statement) = (requirement.clone(), statement.clone());
            let guarded = GuardedRequirement { requirement, guard, statement, standing };
            self.parameters.guarded.push(guarded);
        }
    }

    /// Whether each alternative of `guard` is seen to imply `requirement`.
    fn follows_from(&self, guard: &[Vec<Option<Assumption>>], requirement: &Assumption) -> bool {
        let negation = match requirement {
            Assumption::Positive(value) => Some(Assumption::NonNegative(-value)),
            Assumption::NonNegative(value) => Some(Assumption::Positive(-value)),
            Assumption::NonZero(value) => {
                Some(Assumption::Among(value.clone(), vec![Rational::ZERO]))
            }
            Assumption::Integer(_) | Assumption::Among(..) => None,
        };
        guard.iter().all(|tests| {
            let breach: Vec<Assumption> =
                tests.iter().chain([&negation]).flatten().cloned().collect_vec();
            self.parameters.rule_out(&breach, &self.consistency_meter)
        })
    }

    /// Whether the parameters of `requirement` are read only under its guards. Their values then
    /// change nothing elsewhere, so no run is lost by assuming it of the whole program.
    fn concerns_no_other_place(&self, requirement: &Assumption, pending: &[Pending]) -> bool {
        if self.consistency_meter.charge(pending.len() as u64).is_err() {
            return false;
        }
        let mut guards = PathCondition::default();
        for place in pending.iter().filter(|place| place.requirement == *requirement) {
            guards.include(&place.condition);
        }
        let is_confined = |parameter: Symbol| {
            self.graph.reachability.includes(&guards, &self.deferred.uses[parameter])
        };
        requirement.subject().parameters().into_iter().all(is_confined)
    }
}
