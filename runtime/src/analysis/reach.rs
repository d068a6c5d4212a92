//! States that are reached inside the loop with positive probability.

use std::collections::HashSet;

use super::context::{Context, Origin};
use super::moves::{self, Move};
use super::{guard, outcomes};
use crate::algebra::{Metered, Region, Values};

const MAX_STARTS: usize = 8;
const MAX_MOVES: usize = 18;
/// Every sequence of moves is tried until this many states are known, or it is this long.
const NEARBY_STATES: usize = 24;
const NEARBY_DEPTH: usize = 6;
/// One move is then repeated for so many iterations.
const RUN_LENGTHS: [usize; 4] = [4, 16, 64, 256];
/// Each continuous draw makes a state longer, so long ones are not followed.
const MAX_WEIGHT_PER_VARIABLE: u64 = 40;

/// A set of states, all inside the guard, that is reached with positive probability.
#[derive(Clone, Debug)]
pub struct Reached<'a> {
    /// The state variables, in unit symbols.
    pub values: Values,
    start: &'a Move,
    /// The moves from there, each with its number of repeats.
    path: Vec<(&'a Move, usize)>,
}

impl Reached<'_> {
    /// The number of iterations so far, if they all took the same move.
    pub fn straight_run(&self) -> Option<usize> {
        (self.path.len() <= 1).then(|| self.path.first().map_or(0, |(_, repeats)| *repeats))
    }

    /// How to get here.
    pub fn describe(&self, context: &Context) -> String {
        let legs = self.path.iter().map(|(step, repeats)| match repeats {
            1 => format!(", take {}", step.describe(&context.program)),
            _ => format!(", take {} {repeats} times", step.describe(&context.program)),
        });
        format!("start at {}{}", self.start.describe(&context.program), legs.collect::<String>())
    }
}

impl Context<'_> {
    /// Visits reached states, the start states first, until `visit` finds something.
    pub fn search_reached<T>(
        &self,
        mut visit: impl FnMut(&Reached) -> Metered<Option<T>>,
    ) -> Metered<Option<T>> {
        let starts = self.start_moves()?;
        let mut seen: HashSet<Values> = HashSet::new();
        let mut found = None;
        let mut is_done = |state: &Reached| {
            if seen.insert(state.values.clone()) {
                found = visit(state)?;
            }
            Ok(found.is_some())
        };
        self.visit_reached(&starts, &mut is_done)?;
        Ok(found)
    }

    /// A start that is inside the guard with positive probability, in words.
    pub fn some_entry(&self) -> Metered<Option<String>> {
        Ok(self.start_moves()?.first().map(|start| start.describe(&self.program)))
    }

    /// Start states that satisfy the guard.
    fn start_moves(&self) -> Metered<Vec<Move>> {
        let starts = outcomes::some(
            &self.program.start,
            &self.program.state_variables(),
            8 * MAX_STARTS,
            self.meter,
        )?;
        let mut inside = Vec::new();
        for start in moves::of(&self.program, &starts, self.meter)? {
            if self.is_inside(&start.pinned, true)? {
                inside.push(start);
            }
        }
        outcomes::thin(&mut inside, MAX_STARTS);
        Ok(inside)
    }

    fn visit_reached<'a>(
        &'a self,
        starts: &'a [Move],
        is_done: &mut dyn FnMut(&Reached) -> Metered<bool>,
    ) -> Metered<()> {
        let mut known: Vec<Reached> = starts
            .iter()
            .map(|start| Reached { values: start.pinned.clone(), start, path: Vec::new() })
            .collect();
        for start in &known {
            if is_done(start)? {
                return Ok(());
            }
        }
        if self.origin == Origin::Restart {
            return Ok(());
        }
        let mut moves: Vec<&Move> = self.moves()?.iter().collect();
        outcomes::thin(&mut moves, MAX_MOVES);

        let mut next = 0;
        while next < known.len() && known.len() < NEARBY_STATES {
            for step in &moves {
                let Some(state) = self.advance(&known[next], step, 1)? else { continue };
                if is_done(&state)? {
                    return Ok(());
                }
                if state.path.len() < NEARBY_DEPTH
                    && known.iter().all(|old| old.values != state.values)
                {
                    known.push(state);
                }
            }
            next += 1;
        }

        let mut runs: Vec<(Reached, &Move)> = known[..starts.len()]
            .iter()
            .flat_map(|start| moves.iter().map(|step| (start.clone(), *step)))
            .collect();
        for length in RUN_LENGTHS {
            let mut longer = Vec::new();
            for (state, step) in runs {
                let Some(state) = self.advance(&state, step, length)? else { continue };
                if is_done(&state)? {
                    return Ok(());
                }
                for turn in &moves {
                    if self.advance(&state, turn, 1)?.map_or(Ok(false), |state| is_done(&state))? {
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
        &self,
        from: &Reached<'a>,
        step: &'a Move,
        repeats: usize,
    ) -> Metered<Option<Reached<'a>>> {
        let mut state = from.clone();
        for _ in 0..repeats {
            state.values = moves::compose(&self.program, &state.values, &step.pinned, self.meter)?;
            if moves::weight(&state.values) > MAX_WEIGHT_PER_VARIABLE * state.values.len() as u64
                || !self.is_inside(&state.values, false)?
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

    fn is_inside(&self, values: &Values, is_start: bool) -> Metered<bool> {
        for part in self
            .program
            .guard
            .iter()
            .filter(|part| !(is_start && self.assumed_at_start.contains(part)))
        {
            let value = part.polynomial.substitute(|symbol| values.get(&symbol), self.meter)?;
            if !guard::holds(
                part.relation,
                &Region(Vec::new()).range(&value, self.domain(), self.meter)?,
            ) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
