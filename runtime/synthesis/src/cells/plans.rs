//! Makes the *plan* of a cell, which lets the checker follow the program without any search. A
//! *cell* is a set of states at one location. Its plan splits it into cases in which every branch
//! is decided, and lists the paths of each case up to the next cells.
//!
//! Where a branch depends on a draw, or the paths would multiply, the location becomes a cut point,
//! at which paths stop in a cell.
//!
//! The plan is written as *moves*, the instructions that the checker follows. A *landing* is the
//! arrival of a path in a cell.

use super::draws::{fixed_draw, lacks_formula, lacks_mean};
use super::keys::CellKeys;
use super::paths::{BranchDecision, SymbolicExecutor, SymbolicPath};
use super::summary::loops_around;
use prob_loop_certificate::{
    Atom, Cell, Checked, Inequality, Meaning, PathMove, Poly, Refusal, SymbolicState, refuse,
    tightened,
};
use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::checked::{Action, Distribution, Location, Value, laws};
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet, StableSort};

/// The most paths of one case, before a cut.
const MAX_PATHS: usize = 48;
/// The most values of a draw that are listed.
const MAX_VALUES: i64 = 24;
/// The most quantities by which the cases of one cell differ, before a cut.
const MAX_QUANTITIES: usize = 4;
const MAX_DEPTH: usize = 80;

/// The cut points and the treatment of draws that planning has found necessary so far.
#[derive(Default)]
pub struct Planner {
    pub cuts: SortedSet<Location>,
    /// How to treat some draws. The others become symbols.
    draws: SortedMap<Location, PathMove>,
}

/// A plan, whose landings are yet to be numbered.
#[derive(Default)]
pub struct CellPlan {
    pub moves: Vec<PathMove>,
    /// The place of each `Land` among the moves, with its path and its key.
    pub landings: Vec<(usize, SymbolicPath, Cell)>,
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

/// A path that is being followed, with what it has met so far.
#[derive(Clone)]
struct TracedPath {
    path: SymbolicPath,
    /// Each draw that became a symbol: its location and its value.
    drawn: Vec<(Location, Poly)>,
    /// The location after the last draw or function that became a symbol. The path is cut there if
    /// a later branch cannot be decided.
    cut_point: Option<Location>,
    /// About how many paths the case has so far, or 0 if this path is impossible.
    siblings: usize,
}

struct PlanBuilder<'t, 's, 'a> {
    planner: &'t mut Planner,
    keys: &'t CellKeys,
    executor: SymbolicExecutor<'s, 'a>,
    plan: CellPlan,
}

impl Planner {
    pub fn plan(
        &mut self,
        cell: &Cell,
        keys: &CellKeys,
        executor: SymbolicExecutor,
    ) -> Checked<CellPlan> {
        let entry = executor.path(SymbolicState::enter(cell, executor.symbols)?)?;
        let is_open = |variable: &Symbol| {
            executor.summary.live[cell.location].contains(variable)
                && !entry.state.values.contains_key(variable)
        };
        let moduli = executor.summary.moduli.iter().filter(|(variable, _)| is_open(variable));
        let residues = moduli.filter_map(|(&variable, size)| {
            Some(PathMove::Residues(variable, size.to_i64()? as u32))
        });
        let residues: Vec<PathMove> = residues.take(2).collect_vec();
        loop {
            let mut builder =
                PlanBuilder { planner: self, keys, executor, plan: CellPlan::default() };
            match builder.plan_cases(entry.clone(), &residues, &mut Vec::new()) {
                Ok(()) => return Ok(builder.plan),
                Err(Obstacle::Refused(refusal)) => return Err(refusal),
                Err(_) => {}
            }
        }
    }
}

impl PlanBuilder<'_, '_, '_> {
    /// Plans the cases of `start`, after the `pending` splits. `split_on` has the quantities that
    /// have been split on so far.
    fn plan_cases(
        &mut self,
        start: SymbolicPath,
        pending: &[PathMove],
        split_on: &mut Vec<Poly>,
    ) -> Result<(), Obstacle> {
        if self.executor.refutes(&start, &[])? {
            self.plan.moves.push(PathMove::Absurd);
            return Ok(());
        }
        let depth = split_on.len();
        let (path_move, pending) = match pending.split_first() {
            Some((first, rest)) => (first.clone(), rest),
            None => {
                let done = (self.plan.moves.len(), self.plan.landings.len());
                let Err(obstacle) = self.plan_paths(&start) else { return Ok(()) };
                let Obstacle::Split(fact, location) = obstacle else { return Err(obstacle) };
                self.plan.moves.truncate(done.0);
                self.plan.landings.truncate(done.1);
                let quantity = fact.value.without_constant();
                let leading = quantity.terms().last().map_or(Rational::ONE, |term| term.1.clone());
                split_on.push(quantity.scaled(&(Rational::ONE / leading)));
                let is_new = |&(index, seen): &(usize, &Poly)| !split_on[..index].contains(seen);
                if split_on.iter().enumerate().filter(is_new).count() > MAX_QUANTITIES
                    && location != start.state.at
                    && !self.executor.symbols.program.is_step(location)
                {
                    return self.cut(location);
                }
                if depth > MAX_DEPTH {
                    return Err(Refusal::TooLarge.into());
                }
                (PathMove::Split(self.in_variables(fact, &start.state)?), pending)
            }
        };
        self.plan.moves.push(path_move.clone());
        for case in self.executor.advance(start, &path_move)? {
            self.plan_cases(case, pending, split_on)?;
        }
        split_on.truncate(depth);
        Ok(())
    }

    /// Plans every path of one case.
    fn plan_paths(&mut self, start: &SymbolicPath) -> Result<(), Obstacle> {
        let (executor, symbols) = (self.executor, self.executor.symbols);
        let mut traced_paths = vec![TracedPath {
            path: start.clone(),
            drawn: Vec::new(),
            cut_point: None,
            siblings: 1,
        }];
        let mut has_moved = false;
        while let Some(traced) = traced_paths.pop() {
            symbols.meter.charge(8)?;
            let (at, is_first) = (traced.path.state.at, !std::mem::replace(&mut has_moved, true));
            let action = symbols.program.action(at);
            if traced.siblings == 0 {
                self.plan.moves.push(PathMove::Absurd);
                continue;
            }
            if !is_first && (symbols.program.is_step(at) || self.planner.cuts.contains(&at)) {
                match self.keys.key_of(&traced.path, executor)? {
                    Ok(key) => self.plan.landings.push((self.plan.moves.len(), traced.path, key)),
                    Err(split) => {
                        return self
                            .obstacle_for(traced.path.state.fact(&split, symbols)?, &traced);
                    }
                }
                self.plan.moves.push(PathMove::Land(0));
                continue;
            }
            let path_move = match action {
                Action::End => {
                    self.plan.moves.push(PathMove::Finish);
                    continue;
                }
                Action::Fail { reason } => {
                    let statement = &symbols.program.nodes()[at].statement;
                    return Ok(refuse(&format!(
                        "it never happens that {reason}, in `{statement}`"
                    ))?);
                }
                Action::Branch { condition, .. } => {
                    match executor.decide_branch(&traced.path, condition)? {
                        BranchDecision::Decided(path_move) => path_move,
                        BranchDecision::DependsOn(fact) => return self.obstacle_for(fact, &traced),
                    }
                }
                Action::Set { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Step { .. }
                | Action::Choose { .. } => match self.planner.draws.get(&at) {
                    Some(PathMove::Values) if !self.is_listable(&traced.path.state) => {
                        PathMove::Next
                    }
                    path_move => path_move.cloned().unwrap_or(PathMove::Next),
                },
            };
            traced_paths.push_all(self.advance(traced, &path_move, is_first)?.into_iter().rev());
            self.plan.moves.push(path_move);
        }
        Ok(())
    }

    fn advance(
        &mut self,
        traced: TracedPath,
        path_move: &PathMove,
        is_first: bool,
    ) -> Result<Vec<TracedPath>, Obstacle> {
        let (TracedPath { path, drawn, cut_point, siblings }, symbols) =
            (traced, self.executor.symbols);
        let (at, known) = (path.state.at, path.state.facts.len());
        let paths = match (self.executor.advance(path, path_move), cut_point) {
            (Err(Refusal::NotShown(_)), Some(location)) => return self.cut(location),
            (paths, _) => paths?,
        };
        let mut count = paths.len();
        let mut traced_paths = Vec::new();
        for path in paths {
            let mut traced = TracedPath { path, drawn: drawn.clone(), cut_point, siblings };
            if let Some((target, next)) = symbolic_assignment(symbols.program.action(at)) {
                let variable = symbols.variable(target);
                let value = &traced.path.state.values[&variable];
                if self.executor.summary.live[next].contains(&variable) {
                    self.isolate_function(at, value, next, &traced)?;
                }
                if self.is_beyond_splits(value) {
                    traced.cut_point = Some(next);
                    traced.drawn.push((at, value.clone()));
                    // Each bounded symbol doubles the vertices of the polyhedron.
                    count = count.max(2);
                }
            }
            traced_paths.push(traced);
        }
        if count > 1 && siblings > 1 && siblings * count > MAX_PATHS && !is_first {
            return self.cut(at);
        }
        for traced in &mut traced_paths {
            let is_impossible = traced.path.state.facts.len() > known
                && self.executor.refutes(&traced.path, &[])?;
            traced.siblings = if is_impossible { 0 } else { siblings * count };
        }
        Ok(traced_paths)
    }

    /// Keeps the `value` of a function or of an entry from spreading to other variables, if no
    /// witness can read it. Draws with few values are listed instead, which makes it certain.
    fn isolate_function(
        &mut self,
        at: Location,
        value: &Poly,
        next: Location,
        traced: &TracedPath,
    ) -> Result<(), Obstacle> {
        let (symbols, program) = (self.executor.symbols, self.executor.symbols.program);
        let (action, is_in_loop) = (program.action(at), loops_around(program, at).next().is_some());
        let is_opaque = lacks_mean(value, symbols) || !is_in_loop && lacks_formula(value, symbols);
        if !is_opaque || action.extended_operation().is_none() {
            return Ok(());
        }
        let mut read = SortedSet::new();
        for operand in action.polynomials().into_iter().filter(|_| action.array_read().is_none()) {
            read.extend(traced.path.state.evaluate(operand, symbols)?.symbols());
        }
        for (location, drawn) in &traced.drawn {
            if let Some(symbol) = drawn.symbols().pop_last().filter(|last| read.contains(last))
                && matches!(&symbols.entry(symbol).meaning, Meaning::Draw(law, _) if has_few_values(law))
                && self.planner.draws.insert(*location, PathMove::Values) != Some(PathMove::Values)
            {
                return Err(Obstacle::Replan);
            }
        }
        if next != program.end() && self.planner.cuts.insert(next) {
            return Err(Obstacle::Replan);
        }
        Ok(())
    }

    /// The obstacle that will get `fact` decided on a path: a split of the case, another treatment
    /// of a draw, or a cut.
    fn obstacle_for<T>(&mut self, fact: Inequality, traced: &TracedPath) -> Result<T, Obstacle> {
        let (symbols, at) = (self.executor.symbols, traced.path.state.at);
        let fact = self.executor.splitting_fact(&traced.path, fact)?;
        let Some(cut_point) = traced.cut_point.filter(|_| self.is_beyond_splits(&fact.value))
        else {
            return Err(Obstacle::Split(fact, at));
        };
        let is_read = |value: &Poly| {
            value.symbols().last().is_some_and(|&symbol| fact.value.mentions(symbol))
        };
        let mut changed = false;
        for (location, value) in traced.drawn.iter().filter(|(_, value)| is_read(value)) {
            let Some(symbol) = value.symbols().pop_last() else { continue };
            let Meaning::Draw(law, _) = &symbols.entry(symbol).meaning else { continue };
            let known = self.planner.draws.get(location);
            let cut = self.threshold(&fact, *location, value, law);
            let path_move = match (known, cut) {
                (None, Some(cut)) => PathMove::Parts(vec![cut]),
                (Some(PathMove::Parts(cuts)), Some(cut))
                    if !cuts.contains(&cut) && cuts.len() < MAX_VALUES as usize =>
                {
                    let mut cuts = [&cuts[..], &[cut]].concat();
                    cuts.stable_sort_by_key(Poly::constant_term);
                    PathMove::Parts(cuts)
                }
                (None | Some(PathMove::Parts(_)), _) if has_few_values(law) => PathMove::Values,
                _ => continue,
            };
            changed = true;
            self.planner.draws.insert(*location, path_move);
        }
        if changed { Err(Obstacle::Replan) } else { self.cut(cut_point) }
    }

    /// The value of a fixed uniform draw at which `fact` changes, if it is about that draw alone.
    fn threshold(
        &self,
        fact: &Inequality,
        location: Location,
        value: &Poly,
        law: &Distribution,
    ) -> Option<Poly> {
        let symbols = self.executor.symbols;
        let (_, whole_law) = fixed_draw(symbols.program.action(location))?;
        let is_uniform = match whole_law {
            Distribution::DiscreteUniform { count } => count.as_rational().is_some(),
            _ => *whole_law == Distribution::Uniform,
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

    /// Whether `state` stands at a draw with few values.
    fn is_listable(&self, state: &SymbolicState) -> bool {
        let symbols = self.executor.symbols;
        symbols.program.action(state.at).draw().is_some_and(|(_, law)| {
            state.law(law, symbols).is_ok_and(|(standard, ..)| has_few_values(&standard))
        })
    }

    fn cut<T>(&mut self, location: Location) -> Result<T, Obstacle> {
        if self.planner.cuts.insert(location) {
            Err(Obstacle::Replan)
        } else {
            Ok(refuse("each branch can be decided")?)
        }
    }

    /// Whether `value` depends on a draw, a function or an entry, so that no split at the start
    /// decides it.
    fn is_beyond_splits(&self, value: &Poly) -> bool {
        let symbols = self.executor.symbols;
        value.symbols().split_off(&symbols.first_atom()).into_iter().any(|symbol| {
            !matches!(
                symbols.entry(symbol).meaning,
                Meaning::Parameter | Meaning::State | Meaning::Atom(Atom::Reciprocal(_))
            )
        })
    }

    /// `fact`, with each quotient by a modulus written in terms of its variable.
    fn in_variables(&self, mut fact: Inequality, start: &SymbolicState) -> Checked<Inequality> {
        let symbols = self.executor.symbols;
        for (&variable, value) in &start.values {
            if let Some((monomial, modulus)) = value.terms().last()
                && let Some((quotient, 1)) = monomial.as_power()
                && quotient >= symbols.first_atom()
                && value.symbols().len() == 1
            {
                let multiple = Poly::symbol(variable) - Poly::constant(value.constant_term());
                fact.value = fact.value.replace(
                    quotient,
                    &multiple.scaled(&(Rational::ONE / modulus)),
                    symbols.meter,
                )?;
            }
        }
        Ok(fact)
    }
}

/// The variable that `action` sets to something that may need a new symbol, and the next location.
fn symbolic_assignment(action: &Action) -> Option<(Symbol, Location)> {
    match action {
        Action::Set {
            target,
            value:
                Value::Draw(_)
                | Value::Floor(_)
                | Value::Entry { .. }
                | Value::Reduce { .. }
                | Value::Apply(_),
            next,
        } => Some((*target, *next)),
        Action::Set { value: Value::Exact(_), .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => None,
    }
}

/// Whether a draw has few enough values to list.
fn has_few_values(law: &Distribution) -> bool {
    laws::ends(law).is_some_and(|(least, most)| {
        least
            .as_rational()
            .zip(most.as_rational())
            .is_some_and(|(least, most)| most - least < MAX_VALUES.into())
    })
}
