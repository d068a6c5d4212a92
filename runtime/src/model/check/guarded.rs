//! Requirements in places that only some values of the parameters reach.
//!
//! Such a requirement says nothing of the other values. So it is put aside until the whole
//! program is laid out, and binding values excuses mistakes in the places that they rule out.

use std::mem::{replace, take};

use super::checker::{Checker, Guards, Task};
use crate::algebra::{Rational, Symbol};
use crate::model::Assumption;
use crate::model::parameters::{GuardedRequirement, Standing};
use crate::model::reachability::PathCondition;
use crate::syntax::Span;

/// The requirements that are put aside, and what decides their standing.
#[derive(Default)]
pub(super) struct Deferred {
    requirements: Vec<Pending>,
    /// For each open parameter, the values of the parameters for which a run may read it.
    uses: Vec<PathCondition>,
}

struct Pending {
    requirement: Assumption,
    condition: PathCondition,
    statement: String,
    span: Span,
    rule: String,
}

impl Checker<'_> {
    /// Notes that this place reads the open parameters in `parameters`.
    pub(super) fn note_use(&mut self, parameters: impl IntoIterator<Item = Symbol>) {
        self.deferred.uses.resize(self.parameters.open.len(), PathCondition::default());
        let here = self.graph.path_condition();
        parameters.into_iter().for_each(|parameter| self.deferred.uses[parameter].include(&here));
    }

    /// Puts `requirement` aside if a test of the parameters guards this place, and says whether it did.
    pub(super) fn defer(&mut self, requirement: &Assumption, span: Span, rule: &str) -> bool {
        if self.task != Task::Statements {
            return false;
        }
        let condition = self.graph.path_condition();
        // After a mistake nothing is laid out, and that must not hide the next one.
        let is_cut_off = condition.is_never() && !self.report.is_empty();
        if is_cut_off || self.graph.reachability.is_always(&condition) {
            return false;
        }
        self.graph.reachability.pass(&self.graph.open, self.deferred.requirements.len());
        self.deferred.requirements.push(Pending {
            requirement: requirement.clone(),
            condition,
            statement: self.graph.statement.to_string(),
            span,
            rule: rule.to_owned(),
        });
        true
    }

    /// Decides the standing of each requirement that was put aside.
    pub(super) fn settle_deferred(&mut self) {
        let pending = take(&mut self.deferred.requirements);
        for place in &pending {
            let guard = self.graph.reachability.statements(&place.condition);
            let Pending { requirement, statement, span, rule, .. } = place;
            let truth = self.truth(requirement, *span).flatten();
            let standing = if truth == Some(true) || self.follows_from(&guard, requirement) {
                Standing::Implied
            } else if truth == Some(false) {
                self.refuse_contradiction(requirement, *span, rule);
                continue;
            } else if self.concerns_no_other_place(requirement, &pending) {
                self.assume(requirement.clone(), *span, rule);
                Standing::AssumedEverywhere
            } else {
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
                tests.iter().chain([&negation]).flatten().cloned().collect();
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

    /// Does `work`. If the values being bound keep runs away from this place, a mistake in it is
    /// excused: the place becomes a failure, and `stand_in` is the result.
    pub(super) fn excusing_unreachable<T>(
        &mut self,
        stand_in: impl FnOnce() -> T,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.guards != Guards::ExcuseMistakes || !self.graph.path_condition().is_never() {
            return work(self);
        }
        let (outer, checkpoint) = (take(&mut self.report), self.graph.checkpoint());
        let result = work(self);
        let inner = replace(&mut self.report, outer);
        if self.is_exhausted {
            inner
                .finish(Some(()))
                .err()
                .into_iter()
                .flatten()
                .for_each(|limit| self.report.add(limit));
            return None;
        }
        inner.finish(result).ok().or_else(|| {
            self.graph.fail_at(checkpoint, "the values of the parameters do not suit it");
            Some(stand_in())
        })
    }
}
