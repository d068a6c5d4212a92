//! Finds *routes*: trees of paths that reach a target with positive probability. Proofs of
//! termination need them as ways out of a loop, and proofs of the opposite as ways to a state in
//! which their witness is above 0. A route starts in a *cell*, a set of states at one location. It
//! may end in a cell that already has one, so the search goes backwards from the target, cell by
//! cell.

use std::collections::VecDeque;

use super::context::WitnessContext;
use crate::cells::{BranchDecision, SymbolicPath, loops_around, without_divisors};
use prob_loop_certificate::{Checked, Inequality, Number, PathMove, Poly, Route, Witness};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::{Action, Condition, Distribution, Law, Location, Value, laws};
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

/// The steps that a route may pass without landing, and the work that such a search may take.
const EFFORTS: [(u32, u64); 3] = [(0, 20_000), (4, 30_000), (40, 60_000)];
/// Longer routes are tried from this many cells at a time.
const MAX_STUCK: usize = 6;
const MAX_DEPTH: u32 = 200;
/// A rank is scaled by this, so that a small fall is a fall by 1.
const SCALE: i64 = 1 << 16;
/// The values to try for a draw that can be any natural number.
const COUNTS: [i64; 5] = [0, 1_000_000, 1, 2, 3];

#[derive(Clone, Copy)]
pub enum RouteGoal<'t> {
    /// Out of the outermost loop, or to one of these steps.
    Out(&'t SortedSet<Location>),
    /// To a state in which this witness is above 0.
    Positive(&'t Witness),
}

/// Routes from as many cells as can be found, or until there is one from the start.
pub fn routes(target: RouteGoal, is_done: &mut [bool], context: &WitnessContext) -> Vec<Route> {
    let partition = context.partition;
    let location = |cell| partition.location(cell);
    let (mut sources, mut queue) = (vec![SortedSet::new(); is_done.len()], VecDeque::new());
    for (cell, successors) in partition.successors.iter().enumerate() {
        let origin = partition.origins[cell];
        let is_near = |next: &Option<usize>| match target {
            RouteGoal::Out(rare) => next.is_none_or(|successor| {
                is_done[successor]
                    || location(successor) >= after_loops(location(origin), context)
                    || rare.contains(&location(successor))
            }),
            RouteGoal::Positive(witness) => {
                next.is_some_and(|successor| witness.contains_key(&successor))
            }
        };
        if successors.iter().any(is_near) && !queue.contains(&origin) {
            queue.push_back(origin);
        }
        for &next in successors.iter().flatten() {
            _ = sources[next].insert(origin);
        }
    }
    let (mut found, mut stuck) = (Vec::new(), Vec::new());
    let is_wanted = |cell: usize| cell > 0 || matches!(target, RouteGoal::Positive(_));
    while !is_done[0] {
        let route = match queue.pop_front() {
            Some(cell) if is_done[cell] || !is_wanted(cell) => continue,
            Some(cell) => {
                let route = route(cell, target, is_done, EFFORTS[0], context);
                stuck.push_all((route.is_none() && !stuck.contains(&cell)).then_some(cell));
                route
            }
            None => {
                stuck.retain(|&cell| !is_done[cell]);
                let mut tries = EFFORTS[1..].iter().flat_map(|effort| {
                    stuck.iter().take(MAX_STUCK).map(move |cell| (*cell, *effort))
                });
                let Some(route) =
                    tries.find_map(|(cell, effort)| route(cell, target, is_done, effort, context))
                else {
                    break;
                };
                Some(route)
            }
        };
        if let Some(route) = route {
            is_done[route.cell] = true;
            // The start goes first, since nothing more is needed after it.
            sources[route.cell].iter().for_each(|&source| {
                if source == 0 { queue.push_front(source) } else { queue.push_back(source) }
            });
            found.push(route);
        }
    }
    found
}

/// The first location after the loops around `location`.
fn after_loops(location: Location, context: &WitnessContext) -> Location {
    loops_around(context.symbols.program, location).next().map_or(location, |cycle| cycle.nodes.end)
}

/// A route from `cell`, with each likely rank in turn.
fn route(
    cell: usize,
    target: RouteGoal,
    is_done: &[bool],
    (fuel, work): (u32, u64),
    context: &WitnessContext,
) -> Option<Route> {
    let (entry, executor, symbols) =
        (&context.partition.entries[cell], context.executor(), &context.symbols);
    let mut ranks: Vec<Poly> = context.facets(cell).cloned().collect_vec();
    let cell_witness = match target {
        RouteGoal::Positive(witness) => witness.get(&cell),
        RouteGoal::Out(_) => {
            let is_bounded = |rank: &Poly| {
                let room =
                    context.ceiling() - entry.state.value(rank, symbols)?.scaled(&SCALE.into());
                executor.holds(entry, &Inequality::non_negative(room))
            };
            ranks.retain(|rank| is_bounded(rank) == Ok(true));
            None
        }
    };
    ranks.splice(0..0, cell_witness.map(|witness| -witness));
    ranks.truncate(4);
    ranks.push_all(ranks.is_empty().then(Poly::zero));
    ranks.into_iter().find_map(|rank| {
        let rank = rank.scaled(&SCALE.into());
        let (moves, picks) = Default::default();
        let mut finder =
            RouteFinder { context, target, is_done, cell, rank, moves, picks, depth: 0 };
        let is_found = symbols.meter.at_most(work, || match cell_witness {
            Some(witness) => {
                finder.split(entry.clone(), Inequality::positive(witness.clone()), fuel, false)
            }
            None => finder.extend(entry.clone(), fuel, false),
        });
        is_found.ok()?.then_some(Route { cell, rank: finder.rank, moves: finder.moves })
    })
}

struct RouteFinder<'s, 'd, 'a> {
    context: &'s WitnessContext<'d, 'a>,
    target: RouteGoal<'s>,
    is_done: &'s [bool],
    cell: usize,
    rank: Poly,
    moves: Vec<PathMove>,
    /// The choices made on the way here. A later round of a loop repeats them, so that the options
    /// do not multiply.
    picks: Vec<(Location, PathMove)>,
    depth: u32,
}

impl RouteFinder<'_, '_, '_> {
    /// Extends the route from `path`, past at most `fuel` steps. Returns whether it reached its
    /// target.
    fn extend(
        &mut self,
        mut path: SymbolicPath,
        mut fuel: u32,
        mut has_moved: bool,
    ) -> Checked<bool> {
        let (context, executor, symbols) =
            (self.context, self.context.executor(), &self.context.symbols);
        loop {
            symbols.meter.charge(8)?;
            let at = path.state.at;
            let start = context.partition.location(self.cell);
            if matches!(self.target, RouteGoal::Out(rare) if at >= after_loops(start, context) || rare.contains(&at))
            {
                self.moves.push(PathMove::Finish);
                return Ok(true);
            }
            if symbols.program.is_step(at) {
                let cell = match has_moved
                    .then(|| context.partition.keys.key_of(&path, executor))
                    .transpose()?
                {
                    Some(Err(split)) => return self.split(path, split, fuel, true),
                    Some(Ok(key)) => context.partition.named.get(&key).copied(),
                    None => Some(self.cell),
                };
                if let Some(last) =
                    cell.map(|cell| self.landing(&path, cell)).transpose()?.flatten()
                {
                    self.moves.push(last);
                    return Ok(true);
                }
                let Some(left) = fuel.checked_sub(has_moved.into()) else { return Ok(false) };
                fuel = left;
            }
            has_moved = true;
            let path_move = match symbols.program.action(at) {
                Action::End | Action::Fail { .. } => return Ok(false),
                Action::Branch { condition, .. } => {
                    match executor.decide_branch(&path, condition)? {
                        BranchDecision::Decided(path_move) => path_move,
                        BranchDecision::DependsOn(fact) => {
                            let split = split_for(fact, condition, &path, context)?;
                            return self.split(path, split, fuel, true);
                        }
                    }
                }
                Action::Choose { arms, .. } => {
                    return self.choose(
                        path,
                        (0..arms.len()).map(PathMove::Pick).collect_vec(),
                        fuel,
                    );
                }
                Action::Set { target, value: Value::Draw(law), next }
                    if context.summary.control[*next].contains(&symbols.variable(*target)) =>
                {
                    let options = values_to_try(law, &path, context)?;
                    return self.choose(path, options, fuel);
                }
                Action::Set {
                    value:
                        Value::Exact(_)
                        | Value::Floor(_)
                        | Value::Draw(_)
                        | Value::Entry { .. }
                        | Value::Reduce { .. }
                        | Value::Apply(_),
                    ..
                }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Step { .. } => PathMove::Next,
            };
            let Some(next) = executor.advance(path, &path_move)?.pop() else { return Ok(false) };
            self.moves.push(path_move);
            path = next;
        }
    }

    /// The move that ends the route in `cell`, if the route may end there.
    fn landing(&self, path: &SymbolicPath, cell: usize) -> Checked<Option<PathMove>> {
        let (executor, symbols) = (self.context.executor(), &self.context.symbols);
        if let RouteGoal::Positive(witness) = self.target
            && let Some(value) = witness.get(&cell)
            && executor.holds(path, &Inequality::positive(path.state.value(value, symbols)?))?
        {
            return Ok(Some(PathMove::Arrive(cell)));
        }
        let is_nearer = || {
            let before = self.context.partition.entries[cell].state.value(&self.rank, symbols)?;
            let fall = before - path.state.value(&self.rank, symbols)?;
            executor.holds(path, &Inequality::non_negative(fall - Poly::one()))
        };
        Ok((self.is_done[cell] || cell == self.cell && is_nearer()?)
            .then_some(PathMove::Land(cell)))
    }

    fn split(
        &mut self,
        path: SymbolicPath,
        fact: Inequality,
        fuel: u32,
        has_moved: bool,
    ) -> Checked<bool> {
        let (executor, path_move) = (self.context.executor(), PathMove::Split(fact));
        let cases = executor.advance(path, &path_move)?;
        self.moves.push(path_move);
        for case in cases {
            if executor.refutes(&case, &[])? {
                self.moves.push(PathMove::Absurd);
            } else if !self.extend_nested(case, fuel, has_moved)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn choose(
        &mut self,
        path: SymbolicPath,
        mut options: Vec<PathMove>,
        fuel: u32,
    ) -> Checked<bool> {
        let (executor, symbols, at) =
            (self.context.executor(), &self.context.symbols, path.state.at);
        if let Some((_, earlier)) =
            self.picks.iter().find(|(location, pick)| *location == at && options.contains(pick))
        {
            options = vec![earlier.clone()];
        }
        let (moves, picks) = (self.moves.len(), self.picks.len());
        'options: for path_move in options {
            for chance in path.state.probability_factors(&path_move, symbols)? {
                let enough = match self.target {
                    RouteGoal::Out(_) if !symbols.is_constant(&chance) => {
                        Inequality::non_negative(chance * self.context.ceiling() - Poly::one())
                    }
                    _ => Inequality::positive(chance),
                };
                if !executor.holds(&path, &enough)? {
                    continue 'options;
                }
            }
            if !executor.allows(&path, &path_move)? {
                continue;
            }
            let Some(next) = executor.advance(path.clone(), &path_move)?.pop() else { continue };
            self.moves.push(path_move.clone());
            self.picks.push((at, path_move));
            let is_found = self.extend_nested(next, fuel, true)?;
            self.picks.truncate(picks);
            if is_found {
                return Ok(true);
            }
            self.moves.truncate(moves);
        }
        Ok(false)
    }

    fn extend_nested(&mut self, path: SymbolicPath, fuel: u32, has_moved: bool) -> Checked<bool> {
        self.depth += 1;
        let is_found = self.depth < MAX_DEPTH && self.extend(path, fuel, has_moved)?;
        self.depth -= 1;
        Ok(is_found)
    }
}

/// A fact about the variables that helps to decide `condition`, which is `fact` on this path.
fn split_for(
    fact: Inequality,
    condition: &Condition,
    path: &SymbolicPath,
    context: &WitnessContext,
) -> Checked<Inequality> {
    let symbols = &context.symbols;
    let value = without_divisors(symbols.translate(&condition.polynomial)?, symbols)?;
    if let (&[variable], 2..) = (&*value.symbols().into_vec(), value.degree()) {
        let simple = context.executor().splitting_fact(path, fact.clone())?;
        let offset = &simple.value - path.state.value(&Poly::symbol(variable), symbols)?;
        if offset.as_constant().is_some() {
            return Ok(Inequality { value: Poly::symbol(variable) + offset, ..simple });
        }
    }
    Ok(Inequality { value, ..fact })
}

/// The values of a draw that are worth a try: its extremes first.
fn values_to_try(
    law: &Law,
    path: &SymbolicPath,
    context: &WitnessContext,
) -> Checked<Vec<PathMove>> {
    let near = |from: Rational| {
        PathMove::Within(Number(from.clone()), Number(from + Rational::new(1, 1_024)))
    };
    let exactly = |values: &[i64]| {
        values.iter().map(|&value| PathMove::Exactly(Poly::constant(value))).collect_vec()
    };
    if matches!(law, Law::Poisson { .. }) {
        return Ok(exactly(&COUNTS));
    }
    let (symbols, standard) = (&context.symbols, path.state.law(law, &context.symbols)?.0);
    let Some((least, most)) = laws::ends(&standard) else {
        let starts: &[(i64, i64)] = match standard {
            Distribution::Geometric { .. } => return Ok(exactly(&COUNTS)),
            Distribution::Uniform | Distribution::Beta { .. } => &[(0, 1), (1_023, 1_024), (1, 2)],
            _ => &[(1_000_000, 1), (-1_000_000, 1), (0, 1), (1, 1), (-1, 1)],
        };
        return Ok(starts
            .iter()
            .map(|&(above, below)| near(Rational::new(above, below)))
            .collect_vec());
    };
    let (least, most) = (symbols.scalar(&least)?, symbols.scalar(&most)?);
    let mut values = match (most.as_constant(), law) {
        (None, Law::Between { low, high }) => vec![symbols.translate(&(high - low))?],
        (None, Law::Binomial { trials, .. }) => vec![symbols.translate(trials)?],
        (None, Law::Fixed(_) | Law::Geometric { .. } | Law::Poisson { .. }) | (Some(_), _) => {
            vec![most.clone()]
        }
    };
    values.insert(0, least.clone());
    if let Some(width) = (most - &least).as_constant() {
        let inner = match width.to_i64().filter(|width| *width <= 24) {
            Some(width) => (1..width).map(Rational::from).collect_vec(),
            None => vec![(width / Rational::from(2)).floor()],
        };
        values.push_all(inner.into_iter().map(|offset| &least + Poly::constant(offset)));
    }
    Ok(values.into_iter().map(PathMove::Exactly).collect_vec())
}
