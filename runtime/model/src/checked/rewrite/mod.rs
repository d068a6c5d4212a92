//! Rewrites a program as a Prob-solvable loop that takes as many steps, where there is such a loop,
//! so that the proof rules apply to the program. A loop is *Prob-solvable* if each update is linear
//! in its own variable and polynomial in earlier ones.
//!
//! The start and the body are each executed once symbolically, with coins for the random choices
//! (`follow`). That gives each variable that the guard depends on as one polynomial, however often
//! it is assigned. Coins that only one variable reads then become its branches (`settle`), and the
//! symbols are numbered afresh (`assemble`). The result is used only if independent code agrees
//! with it (`confirm`).

mod assemble;
mod confirm;
mod follow;
mod settle;
#[cfg(test)]
mod tests;

use self::assemble::assembled;
use self::confirm::takes_same_steps;
use self::follow::{RewriteSymbols, follow};
use self::settle::{in_new_values, settled};
use super::{Action, Assignment, Condition, Location, Model, Program, Relation};
use crate::algebra::{Meter, Polynomial, Scalar, Symbol};
use crate::collections::{Consume, PushAll, SortedSet};
use crate::syntax::limits::MAX_STEPS;

impl Program {
    /// A Prob-solvable loop whose number of steps has the same distribution, if merging assignments
    /// and turning coins into choices gives one. It has only the variables that its guard needs.
    ///
    /// The entries of small arrays are variables of that loop, as in [`Self::scalarised`].
    pub fn rewritten(&self) -> Option<Model> {
        if !self.arrays().is_empty() {
            return self.scalarised()?.rewritten();
        }
        let model = self.unconfirmed_rewriting()?;
        takes_same_steps(self, self.loops()[0].nodes.start, &model).then_some(model)
    }

    fn unconfirmed_rewriting(&self) -> Option<Model> {
        let [cycle] = self.loops() else { return None };
        if self.has_failure() || self.extended_operation().is_some() {
            return None;
        }
        let (head, meter) = (cycle.nodes.start, Meter::new(MAX_STEPS));
        let (guard, body) = self.guard(head, cycle.nodes.end)?;
        let mut symbols = RewriteSymbols::new(self, head);
        let start = follow(Self::START..head, head, &mut symbols, &meter)?;
        let start = start
            .into_iter()
            .map(|(target, value)| Some((target, symbols.at_start(&value, &meter)?)));
        let start = settled(start.try_collect_vec()?, &mut symbols, &meter)?;
        let body = follow(body..cycle.nodes.end, head, &mut symbols, &meter)?;
        let body = settled(in_new_values(body, &symbols, &meter)?, &mut symbols, &meter)?;
        let is_solvable = |update: &Assignment| {
            update
                .branches
                .iter()
                .all(|branch| self.is_scaled_by_constant(update.target, &branch.value))
        };
        let model = body.iter().all(is_solvable).then(|| assembled(start, guard, body, &symbols));
        model.filter(|model| !self.needs_guarded_requirement(model))
    }

    /// Whether `model` may rest on a requirement that holds only under a test, which a loop cannot:
    /// it divides by a parameter of that requirement, or reads one outside its guard.
    fn needs_guarded_requirement(&self, model: &Model) -> bool {
        let mut guarded = SortedSet::new();
        for location in 0..self.end() {
            for requirement in self.assumptions_at(location) {
                guarded.extend(requirement.subject().parameters());
            }
        }
        let mut constants: Vec<&Scalar> = Vec::new();
        for condition in model.guard() {
            let coefficients = condition.polynomial.terms().iter().map(|term| &term.1);
            constants.push_all(coefficients.filter(|factor| factor.as_polynomial().is_none()));
        }
        for assignment in model.start().iter().chain(model.body()) {
            for branch in &assignment.branches {
                constants.push(&branch.probability);
                constants.push_all(branch.value.terms().iter().map(|term| &term.1));
            }
        }
        for law in model.draws() {
            constants.extend(law.arguments());
        }
        constants.iter().any(|constant| !constant.parameters().is_disjoint(&guarded))
    }

    /// The conditions between the head and the step, and the location after that step.
    fn guard(&self, head: Location, after: Location) -> Option<(Vec<Condition>, Location)> {
        let (mut guard, mut location) = (Vec::new(), head);
        loop {
            location = match self.action(location) {
                // A body that leaves the loop at once does not come back to its head.
                Action::Step { next } => {
                    return (location + 1..after).contains(next).then_some((guard, *next));
                }
                Action::Branch { condition, then, otherwise }
                    if *otherwise >= after && *then < after =>
                {
                    guard.push(condition.clone());
                    *then
                }
                Action::Branch { condition, then, otherwise }
                    if *then >= after && *otherwise < after =>
                {
                    guard.extend(negated(condition));
                    *otherwise
                }
                Action::Set { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fail { .. }
                | Action::End => return None,
            };
        }
    }

    fn is_scaled_by_constant(&self, target: Symbol, value: &Polynomial) -> bool {
        match &*value.coefficients_in(target) {
            [_] => true,
            [_, factor] => factor
                .as_constant()
                .is_some_and(|constant| self.domain().is_non_negative(&constant)),
            _ => false,
        }
    }
}

/// The conditions that hold together exactly if `condition` does not.
fn negated(Condition { polynomial, relation }: &Condition) -> Vec<Condition> {
    let mirrored = |relation| Condition { polynomial: -polynomial, relation };
    match relation {
        Relation::Positive => vec![mirrored(Relation::NonNegative)],
        Relation::NonNegative => vec![mirrored(Relation::Positive)],
        Relation::NonZero => vec![
            mirrored(Relation::NonNegative),
            Condition { polynomial: polynomial.clone(), relation: Relation::NonNegative },
        ],
    }
}
