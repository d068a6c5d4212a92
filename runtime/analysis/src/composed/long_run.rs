//! Answers `long_run(e)`: from the listed states if they are finitely many, from the moments if
//! those have a closed form, and otherwise from the excursions between returns to a state.
//!
//! Suppose that almost every run comes to one of some *anchor* states, and from each anchor back to
//! it, and that the iterations of a return and the sum of `|e|` on both ways have finite means. By
//! the renewal-reward theorem, the long-run mean from an anchor is then the mean sum of `e` over a
//! return, divided by its mean number of iterations. The anchors are only guessed, since each of these
//! conditions is proved of them.

use super::Composer;
use super::combining::{combined, is_settled, refined, undefined, undefined_because};
use crate::Analysis;
use prob_loop_model::algebra::{Interval, Meter, Rational, Scalar, Symbol};
use prob_loop_model::answers::{Answer, End, Goal, Quantity, Terms};
use prob_loop_model::checked::{Excursion, Iteration, LoopState, Query, Question};
use prob_loop_model::collections::{Consume, MapEach, PushAll};
use prob_loop_model::syntax::Operator;
use prob_loop_moments::Guard;

/// Each anchor takes a few searches for certificates.
const MAX_ANCHORS: usize = 8;

const NO_RETURN: &str = "the states cannot all be listed, and nothing shows that runs keep \
    returning to one of them within a finite mean time and sum";

impl Composer<'_> {
    pub(super) fn long_run(&self, query: &Query, iteration: &Iteration, goal: &Goal) -> Quantity {
        let mut known = undefined();
        if let Some(anchors) = prob_loop_chain::returning_states(iteration, self.effort().budget) {
            if let Some(limit) = self.limit_of_means(query) {
                return Quantity::of_formula(&limit, self.program());
            }
            if (1..=MAX_ANCHORS).contains(&anchors.len()) && self.program().parameters().is_empty()
            {
                known = self.by_excursions(iteration, &anchors, goal);
            }
        }
        if is_settled(&known, goal) {
            return known;
        }
        prob_loop_chain::long_run(iteration, known, goal, self.effort())
    }

    /// If the mean after `n` iterations is a constant plus terms that vanish or only alternate, the
    /// average of those means tends to that constant.
    fn limit_of_means(&self, query: &Query) -> Option<Scalar> {
        let program = self.program();
        let is_endless =
            program.loops().len() == 1 && program.predecessors()[program.end()].is_empty();
        (is_endless && !program.has_failure()).then_some(())?;
        let mean =
            self.analysis.mean_of(&program.polynomial(&query.value).ok()?, Guard::Ignored).ok()?;
        let (Terms::Growing(formula) | Terms::Recurrent(_, Some(formula))) = &mean.terms else {
            return None;
        };
        let mut limit = Scalar::ZERO;
        for (order, coefficient) in formula.orders() {
            let base = program.domain().range(&order.base);
            let unit = Interval::point(Rational::ONE);
            let vanishes = (&unit - &base).is_positive() && (&unit + &base).is_positive();
            let alternates = order.degree == 0 && (-&order.base).is_one();
            if order.degree == 0 && order.base.is_one() {
                limit = coefficient.clone();
            } else if !vanishes && !alternates {
                return None;
            }
        }
        mean.nonzero.is_empty().then_some(limit)
    }

    fn by_excursions(&self, iteration: &Iteration, anchors: &[LoopState], goal: &Goal) -> Quantity {
        let Some(way_in) = self.ending(iteration.excursion(None, anchors)) else {
            return undefined_because(NO_RETURN);
        };
        let infinite = Quantity::new(End::Infinity, End::Infinity);
        let is_finite = |sum| {
            way_in.mean(sum, &Goal::Decide(Operator::Less, infinite.clone()), self.ticks).upper
                < End::Infinity
        };
        let mut returns = Vec::new();
        for anchor in anchors {
            returns.push_all(
                self.ending(iteration.excursion(Some(anchor), std::slice::from_ref(anchor))),
            );
        }
        let Excursion { gains, losses, arrivals, .. } = &way_in.excursion;
        if returns.len() < anchors.len() || !is_finite(*gains) || !is_finite(*losses) {
            return undefined_because(NO_RETURN);
        }
        refined(undefined(), goal, &|goal| {
            let (mut total, mut parts) = (Interval::point(Rational::ZERO), Vec::new());
            for (way_back, &arrival) in returns.iter().zip(arrivals) {
                let Excursion { gains, losses, iterations, .. } = way_back.excursion;
                let [gains, losses, iterations] = [gains, losses, iterations]
                    .map_each(|sum| way_back.mean(sum, goal, self.ticks));
                let share = match anchors.len() {
                    1 => Quantity::new(Rational::ONE, Rational::ONE),
                    _ => way_in.mean(arrival, goal, self.ticks),
                };
                let rate = (gains.range() - losses.range()) * iterations.range().reciprocal();
                total = total + rate * share.range();
                parts.push_all([gains, losses, iterations, share]);
            }
            let found = combined(&total, &parts.iter().collect_vec());
            match parts.iter().all(|part| part.upper < End::Infinity) || found.is_contradictory() {
                true => found,
                false => undefined_because(NO_RETURN),
            }
        })
    }

    /// The excursion, if its runs are proved to end almost surely.
    fn ending(&self, excursion: Excursion) -> Option<EndingExcursion> {
        let analysis = self.analysis.of(excursion.program.clone().into());
        (analysis.termination().ast() == Answer::Yes)
            .then_some(EndingExcursion { excursion, analysis })
    }
}

struct EndingExcursion {
    excursion: Excursion,
    analysis: Analysis<()>,
}

impl EndingExcursion {
    fn mean(&self, variable: Symbol, goal: &Goal, ticks: &Meter) -> Quantity {
        let composer = Composer { analysis: &self.analysis, report: &|_| {}, ticks };
        composer.by_engines(&Question::Mean(self.excursion.observe(variable)), goal)
    }
}
