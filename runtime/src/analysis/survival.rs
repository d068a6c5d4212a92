//! Survival: showing that every iteration is reached with positive probability.

use std::collections::BTreeMap;

use super::context::{Attempt, Context, unmet};
use super::moments::never_zero;
use super::moves::{self, Move};
use super::program::{abridged, split_off};
use super::reach::Reached;
use crate::algebra::{Growth, Interval, Metered, Monomial, Polynomial, Sequence, Symbol, Values};
use crate::model::{Condition, Relation};

/// An inequality of the guard that a run must keep.
pub struct Goal<'a> {
    pub part: &'a Condition,
    /// The order that its polynomial must reach along the way, if any.
    pub at_least: Option<Growth>,
}

impl Context<'_> {
    /// Shows that for every `n`, some runs meet all the goals up to iteration `n`. Returns how.
    pub fn survival(&self, goals: &[Goal]) -> Attempt<String> {
        let Some(start) = self.some_entry()? else {
            return unmet("the loop is not known to be entered");
        };
        if let Some(how) = self.never_lowered(goals)? {
            return Ok(format!("the start {start} is inside the guard, and {how}"));
        }
        self.strategy(goals, &|_| true)
    }

    /// Shows survival by a prefix and then one `suitable` move for ever.
    pub fn strategy(&self, goals: &[Goal], suitable: &dyn Fn(&Move) -> bool) -> Attempt<String> {
        let strategy = |state: &Reached| {
            for step in self.moves()?.iter().filter(|step| suitable(step)) {
                if let Some(values) = self.follow(state, step, goals)? {
                    let (prefix, step) = (state.describe(self), step.describe(&self.program));
                    return Ok(Some(format!(
                        "{prefix}, then take {step} for ever: the guard follows {values} and holds at every i"
                    )));
                }
            }
            Ok(None)
        };
        match self.searching(|| self.search_reached(strategy))? {
            Some(how) => Ok(how),
            None => unmet("no choice of branches was found that keeps a run in the loop for ever"),
        }
    }

    /// The paper's test, and its like for the drift: a step is at least its mean with positive probability.
    fn never_lowered(&self, goals: &[Goal]) -> Metered<Option<String>> {
        let start_suffices = |goal: &Goal| match &goal.at_least {
            Some(order) => *order == Growth::CONSTANT && goal.part.relation == Relation::Positive,
            None => true,
        };
        if !goals.iter().all(start_suffices) {
            return Ok(None);
        }
        if let [goal] = goals
            && self.range(&self.drift(&goal.part.polynomial)?.0)?.is_non_negative()
        {
            return Ok(Some(
                "the drift is never negative, so each step can keep G from falling".to_owned(),
            ));
        }
        for step in self.moves()? {
            let rise = |goal: &Goal| {
                self.range(
                    &(step.apply(&goal.part.polynomial, self.meter)? - &goal.part.polynomial),
                )
            };
            if goals
                .iter()
                .map(rise)
                .collect::<Metered<Vec<Interval>>>()?
                .iter()
                .all(Interval::is_non_negative)
            {
                return Ok(Some(format!("{} never lowers it", step.describe(&self.program))));
            }
        }
        Ok(None)
    }

    /// The guard's closed forms when `step` is repeated from `state`, if they meet the goals.
    fn follow(&self, state: &Reached, step: &Move, goals: &[Goal]) -> Metered<Option<String>> {
        let (program, domain, meter) = (&self.program, self.domain(), self.meter);
        // Runs near the centres of continuous draws stay inside only if the centre has room to spare.
        let is_continuous = [&state.values, &step.pinned]
            .iter()
            .any(|values| !moves::units(program, values).is_empty());
        let Some(forms) = self.orbit(
            &moves::centred(program, &state.values, meter)?,
            &moves::centred(program, &step.pinned, meter)?,
        )?
        else {
            return Ok(None);
        };
        let mut followed = Vec::new();
        for goal in goals {
            let value =
                Sequence::of_polynomial(&goal.part.polynomial, |symbol| &forms[&symbol], meter)?;
            let envelope = value.envelope(domain, meter)?;
            let is_high = goal.at_least.as_ref().is_none_or(|order| {
                envelope.at_least().is_some_and(|own| own.is_at_least(order, domain))
            });
            if !is_high
                || !value.always_holds(
                    is_continuous || goal.part.relation == Relation::Positive,
                    domain,
                    meter,
                )?
            {
                return Ok(None);
            }
            followed.push(abridged(value.describe("i", &program.names)));
        }
        Ok(Some(followed.join(" and ")))
    }

    /// The closed forms of the state when the deterministic `step` is repeated from `start`.
    fn orbit(&self, start: &Values, step: &Values) -> Metered<Option<BTreeMap<Symbol, Sequence>>> {
        let mut forms: BTreeMap<Symbol, Sequence> = BTreeMap::new();
        let mut nonzero = Vec::new();
        for (&variable, value) in start.iter() {
            let unchanged = Polynomial::symbol(variable);
            let (factor, rest) =
                split_off(step.get(&variable).unwrap_or(&unchanged), &Monomial::power(variable, 1));
            let forcing = Sequence::of_polynomial(&rest, |symbol| &forms[&symbol], self.meter)?;
            forms.insert(
                variable,
                Sequence::solve(
                    value.constant_term(),
                    &factor,
                    &forcing,
                    &mut nonzero,
                    self.meter,
                )?,
            );
        }
        Ok(never_zero(&nonzero, self.domain()).then_some(forms))
    }
}
