//! Shows *survival*: every iteration is reached with positive probability. The "no" rules need it,
//! since their conditions may only begin to hold late. A *strategy* shows survival by a prefix of
//! moves and then one move for ever.
//!
//! A *"no" rule* disproves that the loop ends almost surely, or in finite mean time. A *move* fixes
//! the branch of each update and, nearly, the value of each draw.

use super::context::Context;
use super::orbit::Orbit;
use super::reach::{ReachedStates, search_reached, some_entry};
use super::walks::is_walk;
use crate::step::{LoopMove, moves};
use prob_loop_model::algebra::{GrowthOrder, Metered};
use prob_loop_model::answers::{Attempt, abridged, first_success, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::Consume;

/// An inequality of the guard that a run must keep.
pub struct SurvivalGoal<'a> {
    pub part: &'a Condition,
    /// The order that its polynomial must reach along the way, if any.
    pub at_least: Option<GrowthOrder>,
}

impl<'a> SurvivalGoal<'a> {
    /// A goal for each of the `parts`, all with the same order to reach.
    pub fn for_each(parts: &'a [Condition], at_least: Option<GrowthOrder>) -> Vec<Self> {
        parts.iter().map(|part| Self { part, at_least: at_least.clone() }).collect_vec()
    }
}

/// Shows that for every `n`, some runs meet all the goals up to iteration `n`. Returns how.
pub fn survival(context: &Context, goals: &[SurvivalGoal]) -> Attempt<String> {
    let Some(start) = some_entry(context)? else {
        return unmet("the loop is not known to be entered");
    };
    if let Some(how) = never_lowered(context, goals)? {
        return Ok(format!("the start {start} is inside the guard, and {how}"));
    }
    let parts: Vec<Condition> = goals.iter().map(|goal| goal.part.clone()).collect_vec();
    let is_linear =
        |order: &GrowthOrder| GrowthOrder::polynomial(1).is_at_least(order, context.domain());
    let by_rounds = goals.len() > 1 && goals.iter().flat_map(|goal| &goal.at_least).all(is_linear);
    let ways: [&dyn Fn() -> Attempt<String>; 2] =
        [&|| find_strategy(context, goals, &|_| true, &|_| Ok(true)), &|| {
            find_rising_round(context, &parts)
        }];
    first_success(ways[..1 + usize::from(by_rounds)].iter().map(|way| way()))
}

/// Shows that some runs take all the `parts` to infinity at a linear rate, by repeating a sequence
/// of moves that raises each of them. The parts must be walks.
pub fn find_rising_round(context: &Context, parts: &[Condition]) -> Attempt<String> {
    if !parts.iter().all(|part| is_walk(&context.system, &part.polynomial)) {
        return unmet("the steps depend on the state");
    }
    let has_risen = |state: &ReachedStates| {
        for part in parts {
            if !state.gain(&part.polynomial, context)?.is_positive() {
                return Ok(None);
            }
        }
        Ok(Some(format!(
            "{}: that raises every exit, and can be repeated",
            state.describe(context)
        )))
    };
    match context.with_search_budget(|| search_reached(context, has_risen))? {
        Some(how) => Ok(how),
        None => unmet("no sequence of branches was found that raises every exit"),
    }
}

/// Shows survival by a prefix and then one `suitable` move for ever, along an orbit that `fits`.
pub fn find_strategy(
    context: &Context,
    goals: &[SurvivalGoal],
    suitable: &dyn Fn(&LoopMove) -> bool,
    fits: &dyn Fn(&Orbit) -> Metered<bool>,
) -> Attempt<String> {
    let try_moves = |state: &ReachedStates| {
        for step in context.moves()?.iter().filter(|step| suitable(step)) {
            if let Some(values) = describe_orbit_meeting_goals(context, state, step, goals, fits)? {
                let (prefix, step) = (state.describe(context), step.describe(&context.system));
                return Ok(Some(format!(
                    "{prefix}, then take {step} for ever: the guard follows {values} and holds at every {}",
                    context.iteration()
                )));
            }
        }
        Ok(None)
    };
    match context.with_search_budget(|| search_reached(context, try_moves))? {
        Some(how) => Ok(how),
        None => unmet("no choice of branches was found that keeps a run in the loop for ever"),
    }
}

/// Shows survival by a move that never lowers a goal, which is the paper's test. For one goal a
/// drift that is never negative does too, since a step is at least its mean with positive
/// probability.
fn never_lowered(context: &Context, goals: &[SurvivalGoal]) -> Metered<Option<String>> {
    let start_suffices = |goal: &SurvivalGoal| match &goal.at_least {
        Some(order) => *order == GrowthOrder::CONSTANT && goal.part.relation == Relation::Positive,
        None => true,
    };
    if !goals.iter().all(start_suffices) {
        return Ok(None);
    }
    if let [goal] = goals
        && context.range(&context.drift(&goal.part.polynomial)?.0)?.is_non_negative()
    {
        return Ok(Some(
            "the drift is never negative, so each step can keep G from falling".to_owned(),
        ));
    }
    for step in context.moves()? {
        let mut keeps_all = true;
        for SurvivalGoal { part, .. } in goals {
            let rise = step.apply(&part.polynomial, context.meter)? - &part.polynomial;
            keeps_all &= context.range(&rise)?.is_non_negative();
        }
        if keeps_all {
            return Ok(Some(format!("{} never lowers it", step.describe(&context.system))));
        }
    }
    Ok(None)
}

/// The guard's closed forms when `step` is repeated from `state`, if they meet the goals.
fn describe_orbit_meeting_goals(
    context: &Context,
    state: &ReachedStates,
    step: &LoopMove,
    goals: &[SurvivalGoal],
    fits: &dyn Fn(&Orbit) -> Metered<bool>,
) -> Metered<Option<String>> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    // Runs near the centres of continuous draws stay inside only if the centre has room to spare.
    let is_continuous =
        [&state.values, &step.pinned].iter().any(|values| !moves::units(system, values).is_empty());
    let Some(orbit) = Orbit::new(
        context,
        &moves::centred(system, &state.values, meter)?,
        &moves::centred(system, &step.pinned, meter)?,
    )?
    else {
        return Ok(None);
    };
    let mut followed = Vec::new();
    for goal in goals {
        let value = orbit.closed_form(&goal.part.polynomial, context)?;
        let envelope = value.envelope(domain, meter)?;
        let is_high = goal.at_least.as_ref().is_none_or(|order| {
            envelope.at_least().is_some_and(|growth| growth.is_at_least(order, domain))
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
        followed.push(abridged(value.describe(&context.iteration(), &system.names)));
    }
    Ok(fits(&orbit)?.then(|| followed.join(" and ")))
}
