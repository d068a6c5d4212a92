//! Places that only some values of the parameters reach.
//!
//! A requirement in such a place says nothing of the other values, so it is put aside until the
//! whole program is laid out. Binding values excuses mistakes in the places that they rule out.

use std::mem::{replace, take};

use super::checker::{Checker, Guards, Pending, Task};
use crate::algebra::Symbol;
use crate::checked::Assumption;
use crate::checked::reachability::PathCondition;
use crate::syntax::Span;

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
