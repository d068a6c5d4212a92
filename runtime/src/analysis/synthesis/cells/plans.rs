//! The plan of a cell: cases in which every branch is decided, and their paths.
//!
//! Where a branch depends on a draw, or the paths would multiply, a cut makes them stop in a cell.

use std::collections::{BTreeMap, BTreeSet};

use super::keys::Keys;
use super::paths::{Path, Stepper, Turn};
use crate::algebra::{Rational, Symbol};
use crate::certificate::{
    Atom, Cell, Checked, Frame, Inequality, Meaning, Move, Poly, Refusal, is_step, refuse,
    tightened,
};
use crate::model::{Action, Distribution, Law, Location, Value, laws};

/// The most paths of one case, before a cut.
const MAX_PATHS: usize = 48;
/// The most values of a draw that are listed.
const MAX_VALUES: i64 = 24;
/// The most quantities by which the cases of one cell differ, before a cut.
const MAX_QUANTITIES: usize = 4;
const MAX_DEPTH: usize = 80;

/// What has been learnt about how to follow a program.
#[derive(Default)]
pub struct Planner {
    pub cuts: BTreeSet<Location>,
    /// How to treat some draws. The others become symbols.
    draws: BTreeMap<Location, Move>,
}

/// A plan, whose landings are yet to be numbered.
#[derive(Default)]
pub struct Plan {
    pub moves: Vec<Move>,
    /// The place of each `Land` among the moves, with its path and its key.
    pub landings: Vec<(usize, Path, Cell)>,
}

enum Obstacle {
    /// The case must be split by this fact about its symbols, which a path met at this location.
    Split(Inequality, Location),
    /// The planner has changed, so the plan must begin again.
    Replan,
    Refused(Refusal),
}

impl<T: Into<Refusal>> From<T> for Obstacle {
    fn from(refusal: T) -> Self {
        Self::Refused(refusal.into())
    }
}

/// A path, with what it has met so far.
#[derive(Clone)]
struct Trail {
    path: Path,
    /// Each draw that became a symbol: its location and its value.
    drawn: Vec<(Location, Poly)>,
    /// The location after the last draw or rounding that became a symbol.
    blurred: Option<Location>,
    /// About how many paths the case has by now, or 0 if this one is impossible.
    siblings: usize,
}

struct Task<'t, 's, 'a> {
    planner: &'t mut Planner,
    keys: &'t Keys,
    stepper: Stepper<'s, 'a>,
    plan: Plan,
}

impl Planner {
    pub fn plan(&mut self, cell: &Cell, keys: &Keys, stepper: Stepper) -> Checked<Plan> {
        let entry = stepper.path(Frame::enter(cell, stepper.symbols)?)?;
        let is_open = |variable: &Symbol| {
            stepper.survey.live[cell.location].contains(variable)
                && !entry.frame.values.contains_key(variable)
        };
        let moduli = stepper.survey.moduli.iter().filter(|own| is_open(own.0));
        let residues =
            moduli.filter_map(|(&own, size)| Some(Move::Residues(own, size.to_i64()? as u32)));
        let residues: Vec<Move> = residues.take(2).collect();
        loop {
            let mut task = Task { planner: self, keys, stepper, plan: Plan::default() };
            match task.cases(entry.clone(), &residues, &mut Vec::new()) {
                Ok(()) => return Ok(task.plan),
                Err(Obstacle::Refused(refusal)) => return Err(refusal),
                Err(_) => {}
            }
        }
    }
}

impl Task<'_, '_, '_> {
    /// Plans from `start`, after the `pending` splits. `asked` has the quantities split on so far.
    fn cases(
        &mut self,
        start: Path,
        pending: &[Move],
        asked: &mut Vec<Poly>,
    ) -> Result<(), Obstacle> {
        if self.stepper.refutes(&start, &[])? {
            self.plan.moves.push(Move::Absurd);
            return Ok(());
        }
        let depth = asked.len();
        let (step, pending) = match pending.split_first() {
            Some((first, rest)) => (first.clone(), rest),
            None => {
                let done = (self.plan.moves.len(), self.plan.landings.len());
                let Err(obstacle) = self.paths(&start) else { return Ok(()) };
                let Obstacle::Split(fact, location) = obstacle else { return Err(obstacle) };
                self.plan.moves.truncate(done.0);
                self.plan.landings.truncate(done.1);
                let quantity = fact.value.without_constant();
                let leading = quantity.terms().last().map_or(Rational::ONE, |term| term.1.clone());
                asked.push(quantity.scaled(&(Rational::ONE / leading)));
                let is_new = |own: &(usize, &Poly)| !asked[..own.0].contains(own.1);
                if asked.iter().enumerate().filter(is_new).count() > MAX_QUANTITIES
                    && location != start.frame.at
                    && !is_step(self.stepper.symbols.program, location)
                {
                    return self.cut(location);
                }
                if depth > MAX_DEPTH {
                    return Err(Refusal::TooLarge.into());
                }
                (Move::Split(self.in_variables(fact, &start.frame)?), pending)
            }
        };
        self.plan.moves.push(step.clone());
        for case in self.stepper.advance(start, &step)? {
            self.cases(case, pending, asked)?;
        }
        asked.truncate(depth);
        Ok(())
    }

    /// Every path of one case.
    fn paths(&mut self, start: &Path) -> Result<(), Obstacle> {
        let (stepper, symbols) = (self.stepper, self.stepper.symbols);
        let mut trails =
            vec![Trail { path: start.clone(), drawn: Vec::new(), blurred: None, siblings: 1 }];
        let mut has_moved = false;
        while let Some(trail) = trails.pop() {
            symbols.meter.charge(8)?;
            let (at, is_first) = (trail.path.frame.at, !std::mem::replace(&mut has_moved, true));
            let action = symbols.program.action(at);
            if trail.siblings == 0 {
                self.plan.moves.push(Move::Absurd);
                continue;
            }
            if !is_first && (is_step(symbols.program, at) || self.planner.cuts.contains(&at)) {
                match self.keys.of(&trail.path, stepper)? {
                    Ok(key) => self.plan.landings.push((self.plan.moves.len(), trail.path, key)),
                    Err(split) => {
                        return self.blocked(trail.path.frame.fact(&split, symbols)?, &trail);
                    }
                }
                self.plan.moves.push(Move::Land(0));
                continue;
            }
            let step = match action {
                Action::End => {
                    self.plan.moves.push(Move::Finish);
                    continue;
                }
                Action::Fail { reason } => {
                    let statement = &symbols.program.nodes()[at].statement;
                    return Ok(refuse(&format!(
                        "it never happens that {reason}, in `{statement}`"
                    ))?);
                }
                Action::Branch { condition, .. } => match stepper.turn(&trail.path, condition)? {
                    Turn::Take(step) => step,
                    Turn::Ask(fact) => return self.blocked(fact, &trail),
                },
                _ => match self.planner.draws.get(&at) {
                    Some(Move::Values) if !self.is_listable(&trail.path.frame) => Move::Next,
                    step => step.cloned().unwrap_or(Move::Next),
                },
            };
            trails.extend(self.advance(trail, &step, is_first)?.into_iter().rev());
            self.plan.moves.push(step);
        }
        Ok(())
    }

    fn advance(
        &mut self,
        trail: Trail,
        step: &Move,
        is_first: bool,
    ) -> Result<Vec<Trail>, Obstacle> {
        let (Trail { path, drawn, blurred, siblings }, symbols) = (trail, self.stepper.symbols);
        let (at, known) = (path.frame.at, path.frame.facts.len());
        let paths = match (self.stepper.advance(path, step), blurred) {
            (Err(Refusal::NotShown(_)), Some(location)) => return self.cut(location),
            (paths, _) => paths?,
        };
        let mut count = paths.len();
        let mut trails = Vec::new();
        for path in paths {
            let mut trail = Trail { path, drawn: drawn.clone(), blurred, siblings };
            if let Action::Set { target, value: Value::Draw(_) | Value::Floor(_), next } =
                symbols.program.action(at)
            {
                let variable = symbols.variable(*target);
                let value = &trail.path.frame.values[&variable];
                if self.is_blurred(value) {
                    trail.blurred = Some(*next);
                    trail.drawn.push((at, value.clone()));
                    // Each bounded symbol doubles the corners of the polyhedron.
                    count = count.max(2);
                }
            }
            trails.push(trail);
        }
        if count > 1 && siblings > 1 && siblings * count > MAX_PATHS && !is_first {
            return self.cut(at);
        }
        for trail in &mut trails {
            let is_void =
                trail.path.frame.facts.len() > known && self.stepper.refutes(&trail.path, &[])?;
            trail.siblings = if is_void { 0 } else { siblings * count };
        }
        Ok(trails)
    }

    /// Deals with a fact that a path needs to know.
    fn blocked<T>(&mut self, fact: Inequality, trail: &Trail) -> Result<T, Obstacle> {
        let (symbols, at) = (self.stepper.symbols, trail.path.frame.at);
        let fact = self.stepper.simplified(&trail.path, fact)?;
        let Some(blurred) = trail.blurred.filter(|_| self.is_blurred(&fact.value)) else {
            return Err(Obstacle::Split(fact, at));
        };
        let is_read =
            |value: &Poly| value.symbols().last().is_some_and(|&own| fact.value.mentions(own));
        let mut changed = false;
        for (location, value) in trail.drawn.iter().filter(|own| is_read(&own.1)) {
            let Some(own) = value.symbols().pop_last() else { continue };
            let Meaning::Draw(law, _) = &symbols.entry(own).meaning else { continue };
            let known = self.planner.draws.get(location);
            let cut = self.threshold(&fact, *location, value, law);
            let step = match (known, cut) {
                (None, Some(cut)) => Move::Parts(vec![cut]),
                (Some(Move::Parts(cuts)), Some(cut))
                    if !cuts.contains(&cut) && cuts.len() < MAX_VALUES as usize =>
                {
                    let mut cuts = [&cuts[..], &[cut]].concat();
                    cuts.sort_by_key(Poly::constant_term);
                    Move::Parts(cuts)
                }
                (None | Some(Move::Parts(_)), _) if is_small(law) => Move::Values,
                _ => continue,
            };
            changed = true;
            self.planner.draws.insert(*location, step);
        }
        if changed { Err(Obstacle::Replan) } else { self.cut(blurred) }
    }

    /// The value of a fixed uniform draw at which `fact` changes, if it is about that draw alone.
    fn threshold(
        &self,
        fact: &Inequality,
        location: Location,
        value: &Poly,
        law: &Distribution,
    ) -> Option<Poly> {
        let symbols = self.stepper.symbols;
        let Action::Set { value: Value::Draw(Law::Fixed(whole_law)), .. } =
            symbols.program.action(location)
        else {
            return None;
        };
        let is_uniform = match whole_law {
            Distribution::DiscreteUniform { count } => count.as_rational().is_some(),
            other => *other == Distribution::Uniform,
        };
        let fact = tightened(symbols, fact.clone());
        let ([(_, slope)] | [_, (_, slope)]) = fact.value.terms() else { return None };
        if !is_uniform || fact.value.degree() != 1 || fact.value.symbols() != value.symbols() {
            return None;
        }
        let mut root = -fact.value.constant_term() / slope;
        if !law.is_continuous() && slope.is_negative() {
            root = root + Rational::ONE;
        }
        Some(Poly::constant(value.evaluate(|_| &root)))
    }

    /// Whether `frame` stands at a draw with few values.
    fn is_listable(&self, frame: &Frame) -> bool {
        let symbols = self.stepper.symbols;
        matches!(symbols.program.action(frame.at), Action::Set { value: Value::Draw(law), .. }
            if frame.law(law, symbols).is_ok_and(|own| is_small(&own.0)))
    }

    fn cut<T>(&mut self, location: Location) -> Result<T, Obstacle> {
        if self.planner.cuts.insert(location) {
            Err(Obstacle::Replan)
        } else {
            Ok(refuse("each branch can be decided")?)
        }
    }

    /// Whether `value` depends on a draw or a rounding, and so cannot be told from the start.
    fn is_blurred(&self, value: &Poly) -> bool {
        let symbols = self.stepper.symbols;
        value.symbols().split_off(&symbols.first_atom()).into_iter().any(|own| {
            matches!(symbols.entry(own).meaning, Meaning::Draw(..) | Meaning::Atom(Atom::Floor(_)))
        })
    }

    /// Writes each quotient by a modulus in terms of its variable.
    fn in_variables(&self, mut fact: Inequality, start: &Frame) -> Checked<Inequality> {
        let symbols = self.stepper.symbols;
        for (&variable, value) in &start.values {
            if let Some((monomial, modulus)) = value.terms().last()
                && let Some((quotient, 1)) = monomial.as_power()
                && quotient >= symbols.first_atom()
                && value.symbols().len() == 1
            {
                let own = Poly::symbol(variable) - Poly::constant(value.constant_term());
                fact.value = fact.value.replace(
                    quotient,
                    &own.scaled(&(Rational::ONE / modulus)),
                    symbols.meter,
                )?;
            }
        }
        Ok(fact)
    }
}

/// Whether a draw has few enough values to list.
fn is_small(law: &Distribution) -> bool {
    laws::ends(law).is_some_and(|(least, most)| {
        least
            .as_rational()
            .zip(most.as_rational())
            .is_some_and(|(least, most)| most - least < MAX_VALUES.into())
    })
}
