//! Handles the places in a program that only some values of the parameters reach, such as the block
//! of `if n > 5`. A *requirement* is a condition on constants that a statement needs, such as that
//! a variance is positive.
//!
//! A requirement in such a place says nothing of the other values, so it is put aside until the
//! whole graph is built. When the parameters are given values, mistakes are not reported in the
//! places that no run reaches with those values.

use std::mem::{replace, take};

use super::checker::{Checker, Guards, Pending, Task};
use crate::algebra::Symbol;
use crate::checked::Assumption;
use crate::checked::builder::Checkpoint;
use crate::checked::reachability::PathCondition;
use crate::syntax::{Report, Span};

/// What to go back to after work whose mistakes are excused.
pub(super) struct Excuse {
    outer: Report,
    start: Checkpoint,
}

impl Checker<'_> {
    /// Notes that this place reads the open parameters in `parameters`.
    pub(super) fn note_use(&mut self, parameters: impl IntoIterator<Item = Symbol>) {
        self.deferred.uses.resize(self.parameters.open.len(), PathCondition::default());
        let here = self.graph.path_condition();
        for parameter in parameters {
            self.deferred.uses[parameter].include(&here);
        }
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

    /// Whether the values being bound keep all runs away from this place.
    pub(super) fn is_ruled_out(&self) -> bool {
        self.guards == Guards::ExcuseMistakes && self.graph.path_condition().is_never()
    }

    /// Starts to excuse mistakes, if the values being bound keep all runs away from this place.
    /// This and [`end_excuse`](Self::end_excuse) take no closure, to keep the recursion's frames small.
    pub(super) fn begin_excuse(&mut self) -> Option<Box<Excuse>> {
        if !self.is_ruled_out() {
            return None;
        }
        Some(Box::new(Excuse { outer: take(&mut self.report), start: self.graph.checkpoint() }))
    }

    /// The `result` of the work since `excuse` began. If that had an excused mistake, the place
    /// becomes a failure, and the result is the default.
    pub(super) fn end_excuse<T: Default>(
        &mut self,
        excuse: Option<Box<Excuse>>,
        result: Option<T>,
    ) -> Option<T> {
        let Some(Excuse { outer, start }) = excuse.map(|boxed| *boxed) else { return result };
        let inner = replace(&mut self.report, outer);
        if self.is_exhausted {
            for limit in inner.finish(Some(())).err().unwrap_or_default() {
                self.report.add(limit);
            }
            return None;
        }
        inner.finish(result).ok().or_else(|| {
            self.graph.fail_at(start, "the values of the parameters do not suit it");
            Some(T::default())
        })
    }
}
