//! Searches for states that a run reaches inside the loop with positive probability. A "no", which
//! is a proof that the loop may never end or has an infinite mean time, need only be found from one
//! such state to hold for the whole loop.

use prob_loop_model::collections::{Consume, HashedSet};

use super::context::{Context, LoopOrigin};
use crate::run::guard;
use crate::step::{LoopMove, moves, outcomes};
use prob_loop_model::algebra::{Interval, IntervalBox, Metered, Polynomial, Substitution};

const MAX_STARTS: usize = 8;
const MAX_MOVES: usize = 18;
/// Every sequence of moves is tried until `NEARBY_STATES` states are known, up to a length of
/// `NEARBY_DEPTH`.
const NEARBY_STATES: usize = 24;
const NEARBY_DEPTH: usize = 6;
/// After that, single moves are repeated for each of these numbers of iterations in turn.
const RUN_LENGTHS: [usize; 4] = [4, 16, 64, 256];
/// Each continuous draw lengthens the polynomials of a state. The search drops states above this
/// size per variable.
const MAX_WEIGHT_PER_VARIABLE: u64 = 40;

/// A set of states, all inside the guard, that is reached with positive probability.
#[derive(Clone)]
pub struct ReachedStates<'a> {
    /// The state variables, in unit symbols.
    pub values: Substitution,
    start: &'a LoopMove,
    /// The moves from the start, each with its number of repeats.
    path: Vec<(&'a LoopMove, usize)>,
}

impl ReachedStates<'_> {
    /// The number of iterations so far, if they all took the same move.
    pub fn straight_run(&self) -> Option<usize> {
        (self.path.len() <= 1).then(|| self.path.first().map_or(0, |(_, repeats)| *repeats))
    }

    /// The change of `polynomial` since the start.
    pub fn gain(&self, polynomial: &Polynomial, context: &Context) -> Metered<Interval> {
        let now = polynomial.substitute(|symbol| self.values.get(&symbol), context.meter)?;
        let change = now - self.start.apply(polynomial, context.meter)?;
        IntervalBox(Vec::new()).range(&change, context.domain(), context.meter)
    }

    /// The path to these states, in words.
    pub fn describe(&self, context: &Context) -> String {
        let legs = self.path.iter().map(|(step, repeats)| match repeats {
            1 => format!(", take {}", step.describe(&context.system)),
            _ => format!(", take {} {repeats} times", step.describe(&context.system)),
        });
        format!("start at {}{}", self.start.describe(&context.system), legs.collect::<String>())
    }
}

/// Visits reached states, the start states first, until `visit` finds something.
pub fn search_reached<T>(
    context: &Context,
    mut visit: impl FnMut(&ReachedStates) -> Metered<Option<T>>,
) -> Metered<Option<T>> {
    let starts = start_moves(context)?;
    let mut seen: HashedSet<Substitution> = HashedSet::default();
    let mut found = None;
    let mut is_done = |state: &ReachedStates| {
        if seen.insert(state.values.clone()) {
            found = visit(state)?;
        }
        Ok(found.is_some())
    };
    visit_reached(context, &starts, &mut is_done)?;
    Ok(found)
}

/// A start that is inside the guard with positive probability, in words.
pub fn some_entry(context: &Context) -> Metered<Option<String>> {
    Ok(start_moves(context)?.first().map(|start| start.describe(&context.system)))
}

/// Start states that satisfy the guard.
fn start_moves(context: &Context) -> Metered<Vec<LoopMove>> {
    let starts = outcomes::list_some(
        &context.system.start,
        &context.system.state_variables(),
        8 * MAX_STARTS,
        context.meter,
    )?;
    let mut inside = Vec::new();
    for start in moves::of(&context.system, &starts, context.meter)? {
        if is_inside(context, &start.pinned, true)? {
            inside.push(start);
        }
    }
    outcomes::thin(&mut inside, MAX_STARTS);
    Ok(inside)
}

fn visit_reached<'a>(
    context: &'a Context,
    starts: &'a [LoopMove],
    is_done: &mut dyn FnMut(&ReachedStates) -> Metered<bool>,
) -> Metered<()> {
    let mut known: Vec<ReachedStates> = starts
        .iter()
        .map(|start| ReachedStates { values: start.pinned.clone(), start, path: Vec::new() })
        .collect_vec();
    for start in &known {
        if is_done(start)? {
            return Ok(());
        }
    }
    if context.origin == LoopOrigin::Restart {
        return Ok(());
    }
    let mut moves: Vec<&LoopMove> = context.moves()?.iter().collect_vec();
    outcomes::thin(&mut moves, MAX_MOVES);

    let mut next = 0;
    while next < known.len() && known.len() < NEARBY_STATES {
        for step in &moves {
            let Some(state) = advance(context, &known[next], step, 1)? else { continue };
            if is_done(&state)? {
                return Ok(());
            }
            if state.path.len() < NEARBY_DEPTH && known.iter().all(|old| old.values != state.values)
            {
                known.push(state);
            }
        }
        next += 1;
    }

    let mut runs: Vec<(ReachedStates, &LoopMove)> = Vec::new();
    for start in &known[..starts.len()] {
        for step in &moves {
            runs.push((start.clone(), step));
        }
    }
    for length in RUN_LENGTHS {
        let mut longer = Vec::new();
        for (state, step) in runs {
            let Some(state) = advance(context, &state, step, length)? else { continue };
            if is_done(&state)? {
                return Ok(());
            }
            for turn in &moves {
                if advance(context, &state, turn, 1)?.map_or(Ok(false), |state| is_done(&state))? {
                    return Ok(());
                }
            }
            longer.push((state, step));
        }
        runs = longer;
    }
    Ok(())
}

/// The states after `repeats` times `step`, if the guard is seen to hold all the way.
fn advance<'a>(
    context: &Context,
    from: &ReachedStates<'a>,
    step: &'a LoopMove,
    repeats: usize,
) -> Metered<Option<ReachedStates<'a>>> {
    let mut state = from.clone();
    for _ in 0..repeats {
        state.values = moves::compose(&context.system, &state.values, &step.pinned, context.meter)?;
        if moves::weight(&state.values) > MAX_WEIGHT_PER_VARIABLE * state.values.len() as u64
            || !is_inside(context, &state.values, false)?
        {
            return Ok(None);
        }
    }
    match state.path.last_mut() {
        Some((last, count)) if std::ptr::eq(*last, step) => *count += repeats,
        _ => state.path.push((step, repeats)),
    }
    Ok(Some(state))
}

/// Whether the guard surely holds at `values`. At the start, the parts that are assumed to hold are
/// skipped.
fn is_inside(context: &Context, values: &Substitution, is_start: bool) -> Metered<bool> {
    for part in context
        .system
        .guard
        .iter()
        .filter(|part| !(is_start && context.assumed_at_start.contains(part)))
    {
        let value = part.polynomial.substitute(|symbol| values.get(&symbol), context.meter)?;
        if !guard::holds(
            part.relation,
            &IntervalBox(Vec::new()).range(&value, context.domain(), context.meter)?,
        ) {
            return Ok(false);
        }
    }
    Ok(true)
}
