//! Paths of positive probability, found backwards from their target, cell by cell.

use std::collections::{BTreeSet, VecDeque};

use super::desk::Desk;
use crate::algebra::Rational;
use crate::analysis::synthesis::cells::{Path, Turn, loops_around, without_divisors};
use crate::certificate::{Checked, Inequality, Move, Number, Poly, Route, Witness, is_step};
use crate::model::{Action, Condition, Distribution, Law, Location, Value, laws};

/// The steps that a route may pass without landing, and the work that such a search may take.
const EFFORTS: [(u32, u64); 3] = [(0, 20_000), (4, 30_000), (40, 60_000)];
/// Longer routes are tried from this many cells at a time.
const MAX_STUCK: usize = 6;
const MAX_DEPTH: u32 = 200;
/// A rank is scaled by this, so that a small fall is a fall by 1.
const SCALE: i64 = 1 << 16;

#[derive(Clone, Copy)]
pub enum Target<'t> {
    /// Out of the outermost loop, or to one of these steps.
    Out(&'t BTreeSet<Location>),
    /// To a state in which this is above 0.
    Positive(&'t Witness),
}

/// Routes from as many cells as can be found, or until there is one from the start.
pub fn routes(target: Target, is_done: &mut [bool], desk: &Desk) -> Vec<Route> {
    let partition = desk.partition;
    let location = |cell| partition.location(cell);
    let (mut sources, mut queue) = (vec![BTreeSet::new(); is_done.len()], VecDeque::new());
    for (cell, successors) in partition.successors.iter().enumerate() {
        let origin = partition.origins[cell];
        let is_near = |next: &Option<usize>| match target {
            Target::Out(rare) => next.is_none_or(|own| {
                is_done[own]
                    || location(own) >= beyond(location(origin), desk)
                    || rare.contains(&location(own))
            }),
            Target::Positive(witness) => next.is_some_and(|own| witness.contains_key(&own)),
        };
        if successors.iter().any(is_near) && !queue.contains(&origin) {
            queue.push_back(origin);
        }
        successors.iter().flatten().for_each(|&next| _ = sources[next].insert(origin));
    }
    let (mut found, mut stuck) = (Vec::new(), Vec::new());
    let is_wanted = |cell: usize| cell > 0 || matches!(target, Target::Positive(_));
    while !is_done[0] {
        let route = match queue.pop_front() {
            Some(cell) if is_done[cell] || !is_wanted(cell) => continue,
            Some(cell) => {
                let route = route(cell, target, is_done, EFFORTS[0], desk);
                stuck.extend((route.is_none() && !stuck.contains(&cell)).then_some(cell));
                route
            }
            None => {
                stuck.retain(|&cell| !is_done[cell]);
                let mut tries = EFFORTS[1..].iter().flat_map(|effort| {
                    stuck.iter().take(MAX_STUCK).map(move |cell| (*cell, *effort))
                });
                let Some(route) =
                    tries.find_map(|(cell, effort)| route(cell, target, is_done, effort, desk))
                else {
                    break;
                };
                Some(route)
            }
        };
        if let Some(route) = route {
            is_done[route.cell] = true;
            // The start goes first, since nothing more is needed after it.
            sources[route.cell].iter().for_each(|&own| {
                if own == 0 { queue.push_front(own) } else { queue.push_back(own) }
            });
            found.push(route);
        }
    }
    found
}

/// The first location after the loops around `location`.
fn beyond(location: Location, desk: &Desk) -> Location {
    loops_around(desk.symbols.program, location).next().map_or(location, |own| own.nodes.end)
}

/// A route from `cell`, with each likely rank in turn.
fn route(
    cell: usize,
    target: Target,
    is_done: &[bool],
    (fuel, work): (u32, u64),
    desk: &Desk,
) -> Option<Route> {
    let (entry, stepper, symbols) = (&desk.partition.entries[cell], desk.stepper(), &desk.symbols);
    let mut ranks: Vec<Poly> = desk.edges(cell).cloned().collect();
    let own_witness = match target {
        Target::Positive(witness) => witness.get(&cell),
        Target::Out(_) => {
            let is_bounded = |rank: &Poly| {
                let room = desk.ceiling() - entry.frame.value(rank, symbols)?.scaled(&SCALE.into());
                stepper.holds(entry, &Inequality::non_negative(room))
            };
            ranks.retain(|rank| is_bounded(rank) == Ok(true));
            None
        }
    };
    ranks.splice(0..0, own_witness.map(|own| -own));
    ranks.truncate(4);
    ranks.extend(ranks.is_empty().then(Poly::zero));
    ranks.into_iter().find_map(|rank| {
        let rank = rank.scaled(&SCALE.into());
        let (moves, picks) = Default::default();
        let mut finder = Finder { desk, target, is_done, cell, rank, moves, picks, depth: 0 };
        let is_found = symbols.meter.at_most(work, || match own_witness {
            Some(witness) => {
                finder.split(entry.clone(), Inequality::positive(witness.clone()), fuel, false)
            }
            None => finder.go(entry.clone(), fuel, false),
        });
        is_found.ok()?.then_some(Route { cell, rank: finder.rank, moves: finder.moves })
    })
}

struct Finder<'s, 'd, 'a> {
    desk: &'s Desk<'d, 'a>,
    target: Target<'s>,
    is_done: &'s [bool],
    cell: usize,
    rank: Poly,
    moves: Vec<Move>,
    /// The choices on the way here. A later round repeats them, so that rounds do not multiply.
    picks: Vec<(Location, Move)>,
    depth: u32,
}

impl Finder<'_, '_, '_> {
    /// Whether a route goes on from `path`, past at most `fuel` steps.
    fn go(&mut self, mut path: Path, mut fuel: u32, mut has_moved: bool) -> Checked<bool> {
        let (desk, stepper, symbols) = (self.desk, self.desk.stepper(), &self.desk.symbols);
        loop {
            symbols.meter.charge(8)?;
            let at = path.frame.at;
            let start = desk.partition.location(self.cell);
            if matches!(self.target, Target::Out(rare) if at >= beyond(start, desk) || rare.contains(&at))
            {
                self.moves.push(Move::Finish);
                return Ok(true);
            }
            if is_step(symbols.program, at) {
                let cell =
                    match has_moved.then(|| desk.partition.keys.of(&path, stepper)).transpose()? {
                        Some(Err(split)) => return self.split(path, split, fuel, true),
                        Some(Ok(key)) => desk.partition.named.get(&key).copied(),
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
            let step = match symbols.program.action(at) {
                Action::End | Action::Fail { .. } => return Ok(false),
                Action::Branch { condition, .. } => match stepper.turn(&path, condition)? {
                    Turn::Take(step) => step,
                    Turn::Ask(fact) => {
                        let split = split_for(fact, condition, &path, desk)?;
                        return self.split(path, split, fuel, true);
                    }
                },
                Action::Choose { arms, .. } => {
                    return self.choose(path, (0..arms.len()).map(Move::Pick).collect(), fuel);
                }
                Action::Set { target, value: Value::Draw(law), next }
                    if desk.survey.control[*next].contains(&symbols.variable(*target)) =>
                {
                    let options = values_to_try(law, &path, desk)?;
                    return self.choose(path, options, fuel);
                }
                _ => Move::Next,
            };
            let Some(next) = stepper.advance(path, &step)?.pop() else { return Ok(false) };
            self.moves.push(step);
            path = next;
        }
    }

    fn landing(&self, path: &Path, cell: usize) -> Checked<Option<Move>> {
        let (stepper, symbols) = (self.desk.stepper(), &self.desk.symbols);
        if let Target::Positive(witness) = self.target
            && let Some(value) = witness.get(&cell)
            && stepper.holds(path, &Inequality::positive(path.frame.value(value, symbols)?))?
        {
            return Ok(Some(Move::Arrive(cell)));
        }
        let is_nearer = || {
            let before = self.desk.partition.entries[cell].frame.value(&self.rank, symbols)?;
            let fall = before - path.frame.value(&self.rank, symbols)?;
            stepper.holds(path, &Inequality::non_negative(fall - Poly::one()))
        };
        Ok((self.is_done[cell] || cell == self.cell && is_nearer()?).then_some(Move::Land(cell)))
    }

    fn split(&mut self, path: Path, fact: Inequality, fuel: u32, has_moved: bool) -> Checked<bool> {
        let (stepper, step) = (self.desk.stepper(), Move::Split(fact));
        let cases = stepper.advance(path, &step)?;
        self.moves.push(step);
        for case in cases {
            if stepper.refutes(&case, &[])? {
                self.moves.push(Move::Absurd);
            } else if !self.deeper(case, fuel, has_moved)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn choose(&mut self, path: Path, mut options: Vec<Move>, fuel: u32) -> Checked<bool> {
        let (stepper, symbols, at) = (self.desk.stepper(), &self.desk.symbols, path.frame.at);
        if let Some((_, earlier)) =
            self.picks.iter().find(|own| own.0 == at && options.contains(&own.1))
        {
            options = vec![earlier.clone()];
        }
        let (moves, picks) = (self.moves.len(), self.picks.len());
        'options: for step in options {
            for chance in path.frame.chances(&step, symbols)? {
                let enough = match self.target {
                    Target::Out(_) if !symbols.is_constant(&chance) => {
                        Inequality::non_negative(chance * self.desk.ceiling() - Poly::one())
                    }
                    _ => Inequality::positive(chance),
                };
                if !stepper.holds(&path, &enough)? {
                    continue 'options;
                }
            }
            if !stepper.allows(&path, &step)? {
                continue;
            }
            let Some(next) = stepper.advance(path.clone(), &step)?.pop() else { continue };
            self.moves.push(step.clone());
            self.picks.push((at, step));
            let is_found = self.deeper(next, fuel, true)?;
            self.picks.truncate(picks);
            if is_found {
                return Ok(true);
            }
            self.moves.truncate(moves);
        }
        Ok(false)
    }

    fn deeper(&mut self, path: Path, fuel: u32, has_moved: bool) -> Checked<bool> {
        self.depth += 1;
        let is_found = self.depth < MAX_DEPTH && self.go(path, fuel, has_moved)?;
        self.depth -= 1;
        Ok(is_found)
    }
}

/// A fact about the variables that helps to settle `condition`, which is `fact` on this path.
fn split_for(
    fact: Inequality,
    condition: &Condition,
    path: &Path,
    desk: &Desk,
) -> Checked<Inequality> {
    let symbols = &desk.symbols;
    let value = without_divisors(symbols.renamed(&condition.polynomial)?, symbols)?;
    if let (&[variable], 2..) = (&*Vec::from_iter(value.symbols()), value.degree()) {
        let simple = desk.stepper().simplified(path, fact.clone())?;
        let offset = &simple.value - path.frame.value(&Poly::symbol(variable), symbols)?;
        if offset.as_constant().is_some() {
            return Ok(Inequality { value: Poly::symbol(variable) + offset, ..simple });
        }
    }
    Ok(Inequality { value, ..fact })
}

/// The values of a draw that are worth a try: its extremes first.
fn values_to_try(law: &Law, path: &Path, desk: &Desk) -> Checked<Vec<Move>> {
    let (symbols, standard) = (&desk.symbols, path.frame.law(law, &desk.symbols)?.0);
    let near =
        |from: Rational| Move::Within(Number(from.clone()), Number(from + Rational::new(1, 1_024)));
    let exactly =
        |values: &[i64]| values.iter().map(|&own| Move::Exactly(Poly::constant(own))).collect();
    let Some((least, most)) = laws::ends(&standard) else {
        let starts: &[(i64, i64)] = match standard {
            Distribution::Geometric { .. } => return Ok(exactly(&[0, 1_000_000, 1, 2, 3])),
            Distribution::Uniform | Distribution::Beta { .. } => &[(0, 1), (1_023, 1_024), (1, 2)],
            _ => &[(1_000_000, 1), (-1_000_000, 1), (0, 1), (1, 1), (-1, 1)],
        };
        return Ok(starts
            .iter()
            .map(|&(above, below)| near(Rational::new(above, below)))
            .collect());
    };
    let (least, most) = (symbols.scalar(&least)?, symbols.scalar(&most)?);
    let mut values = match (most.as_constant(), law) {
        (None, Law::Between { low, high }) => vec![symbols.renamed(&(high - low))?],
        (None, Law::Binomial { trials, .. }) => vec![symbols.renamed(trials)?],
        _ => vec![most.clone()],
    };
    values.insert(0, least.clone());
    if let Some(width) = (most - &least).as_constant() {
        let inner = match width.to_i64().filter(|own| *own <= 24) {
            Some(width) => (1..width).map(Rational::from).collect(),
            None => vec![(width / Rational::from(2)).floor()],
        };
        values.extend(inner.into_iter().map(|own| &least + Poly::constant(own)));
    }
    Ok(values.into_iter().map(Move::Exactly).collect())
}
