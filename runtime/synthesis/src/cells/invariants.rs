//! The invariant of one *cell*, a set of states at one location. It grows until it contains every
//! state in which a path of the program arrives at the cell. A witness then has to meet its
//! conditions only within the invariant.
//!
//! The invariant is a polyhedron whose faces come from convex hulls and from the program's
//! conditions. Widening with thresholds makes the growth end: a face that keeps moving jumps to the
//! next constant of a condition, or is dropped.

use std::mem::take;

use super::paths::{SymbolicExecutor, SymbolicPath};
use super::summary::loops_around;
use crate::solving::{Generators, Polyhedron, RationalVector, normalised, polynomial};
use prob_loop_certificate::{
    Cell, Checked, Inequality, Poly, SymbolTable, SymbolicState, tightened,
};
use prob_loop_model::algebra::{Monomial, Rational, Symbol};
use prob_loop_model::collections::{Consume, PushAll};

/// How often a face may move before it is widened.
const WIDENING_DELAY: u32 = 3;
/// Hulls suggest new faces only this often.
const MAX_HULLS: u32 = 5;
/// A face with longer coefficients is taken for a chord of a curve, and left out. So is a face that
/// relates a variable with a nonlinear update to another.
const MAX_BITS: u64 = 12;

struct Face {
    /// The first entry, which is for the constant, is 0.
    normal: RationalVector,
    /// The least value of the product with the normal.
    least: Rational,
    /// The values to which `least` may be widened.
    thresholds: Vec<Rational>,
    moves: u32,
}

pub struct CellInvariant {
    key: Cell,
    dimensions: Vec<Symbol>,
    faces: Vec<Face>,
    /// Strict and nonlinear facts that have held of every landing so far.
    extra_facts: Vec<Inequality>,
    generators: Generators,
    /// The states that have landed outside since the last [`grow`](Self::grow).
    pending: Generators,
    growths: u32,
    is_coarse: bool,
}

impl CellInvariant {
    pub fn new(key: Cell, is_coarse: bool, executor: SymbolicExecutor) -> Checked<Self> {
        let (SymbolicExecutor { symbols, summary }, at) = (executor, key.location);
        let is_open = |symbol: &Symbol| key.values.iter().all(|value| value.0 != *symbol);
        let dimensions: Vec<Symbol> =
            summary.live[at].iter().copied().filter(is_open).collect_vec();
        let (faces, extra_facts, generators, pending) = Default::default();
        let mut invariant = Self {
            key,
            dimensions,
            faces,
            extra_facts,
            generators,
            pending,
            growths: 0,
            is_coarse,
        };
        if invariant.dimensions.is_empty() {
            return Ok(invariant);
        }
        let known = invariant.key_state(symbols)?;
        let mut guards = Vec::new();
        for cycle in loops_around(symbols.program, at) {
            guards.push_all(summary.guard(cycle, symbols.program));
        }
        let mut candidates = Vec::new();
        for &symbol in &invariant.dimensions {
            let value = Poly::symbol(symbol);
            candidates.push_all([Inequality::positive(-&value), Inequality::positive(value)]);
        }
        let is_live = |fact: &Inequality| fact.value.symbols().is_subset(&summary.live[at]);
        for located @ (_, condition) in summary.conditions.iter().filter(|(_, fact)| is_live(fact))
        {
            if guards.contains(&located) || condition.value.degree() == 1 && !is_coarse {
                let fact = known.fact(condition, symbols)?;
                candidates.push_all([fact.negated(), fact]);
            }
        }
        symbols.meter.charge(candidates.len() as u64 * (4 + invariant.dimensions.len() as u64))?;
        for fact in candidates.into_iter().filter(|fact| fact.truth().is_none()) {
            let fact = tightened(symbols, fact);
            if fact.value.degree() == 1 {
                invariant.suggest_face(&fact.value);
            }
            let is_given = symbols.is_constant(&fact.value) && fact.value.terms().len() == 1;
            if (fact.strict || fact.value.degree() > 1)
                && !is_given
                && !invariant.extra_facts.contains(&fact)
            {
                invariant.extra_facts.push(fact);
            }
        }
        Ok(invariant)
    }

    /// An arbitrary state with the values and the facts of the key.
    fn key_state(&self, symbols: &SymbolTable) -> Checked<SymbolicState> {
        SymbolicState::enter(&Cell { residues: Vec::new(), ..self.key.clone() }, symbols)
    }

    /// Makes a face of `value >= 0`, and thresholds of its constant and of the whole numbers beside it.
    fn suggest_face(&mut self, value: &Poly) {
        let mut slopes = vec![Rational::ZERO];
        for &symbol in &self.dimensions {
            slopes.push(value.coefficient(&Monomial::power(symbol, 1)));
        }
        let normal = normalised(slopes);
        let threshold = -value.constant_term() / value.without_constant().content();
        let place = self.faces.iter().position(|face| face.normal == normal).unwrap_or_else(|| {
            self.faces.push(Face {
                normal,
                least: Rational::ZERO,
                thresholds: Vec::new(),
                moves: 0,
            });
            self.faces.len() - 1
        });
        self.faces[place].thresholds.push_all([&threshold - Rational::ONE, threshold]);
    }

    /// Notes the states of `path`, and says whether any of them is new.
    pub fn receive(&mut self, path: &SymbolicPath, executor: SymbolicExecutor) -> Checked<bool> {
        let (symbols, count) = (executor.symbols, self.extra_facts.len());
        for fact in take(&mut self.extra_facts) {
            if executor.holds(path, &path.state.fact(&fact, symbols)?)? {
                self.extra_facts.push(fact);
            }
        }
        let mut values = Vec::new();
        for &symbol in &self.dimensions {
            values.push(path.state.value(&Poly::symbol(symbol), symbols)?);
        }
        let image = executor.polyhedron_with_atoms(path, &values)?.image(&values, symbols.meter)?;
        symbols.meter.charge((self.faces.len() * (1 + image.rays.len())) as u64)?;
        let is_inside = |face: &Face| {
            self.least(&face.normal, &image, executor).is_some_and(|least| least >= face.least)
        };
        let is_new = self.growths == 0 || !self.faces.iter().all(is_inside);
        if is_new {
            self.pending.extend(image);
        }
        Ok(is_new || self.extra_facts.len() < count)
    }

    /// Grows the invariant to contain all states that were received, and returns the cell with it.
    pub fn grow(&mut self, executor: SymbolicExecutor) -> Checked<Cell> {
        let (symbols, size) = (executor.symbols, self.dimensions.len() + 1);
        if size == 1 {
            self.growths += 1;
            return Ok(self.key.clone());
        }
        if !self.pending.rays.is_empty() {
            let mut states = take(&mut self.generators);
            states.extend(take(&mut self.pending));
            self.move_faces(&states, executor);
            let may_widen = symbols.program.is_step(self.key.location);
            if !self.is_coarse && (self.growths < MAX_HULLS || !may_widen) {
                let hull = states.constraints(size, symbols.meter).unwrap_or_default();
                let mut normals: Vec<RationalVector> = Vec::new();
                for line in &hull.lines {
                    normals.push(line.iter().map(|entry| -entry).collect_vec());
                }
                normals.extend(hull.lines);
                normals.extend(hull.rays);
                for normal in normals {
                    self.add_face(normal, &states, executor);
                }
            }
            self.growths += 1;
        }
        let mut facts = Vec::new();
        for Face { normal, least, .. } in &self.faces {
            let gap = polynomial(normal, &self.dimensions) - Poly::constant(least.clone());
            facts.push(Inequality::non_negative(gap));
        }
        facts.extend(self.key_state(symbols)?.facts);
        let mut polyhedron = Polyhedron::containing(&facts, symbols.meter)?;
        let values: Vec<Poly> =
            self.dimensions.iter().map(|&symbol| Poly::symbol(symbol)).collect_vec();
        self.generators = polyhedron.image(&values, symbols.meter)?;
        self.cell(&polyhedron, executor)
    }

    fn move_faces(&mut self, states: &Generators, executor: SymbolicExecutor) {
        let may_widen = executor.symbols.program.is_step(self.key.location);
        for mut face in take(&mut self.faces) {
            let mut least = self.least(&face.normal, states, executor);
            if self.growths > 0 && least.as_ref().is_none_or(|least| *least < face.least) {
                face.moves += 1;
            }
            if self.is_coarse || may_widen && face.moves >= WIDENING_DELAY {
                least = face
                    .thresholds
                    .iter()
                    .filter(|threshold| Some(*threshold) <= least.as_ref())
                    .greatest()
                    .cloned();
            }
            self.faces.push_all(least.map(|least| Face { least, ..face }));
        }
    }

    fn add_face(
        &mut self,
        mut normal: RationalVector,
        states: &Generators,
        executor: SymbolicExecutor,
    ) {
        normal.resize(self.dimensions.len() + 1, Rational::ZERO);
        normal[0] = Rational::ZERO;
        let normal = normalised(normal);
        let read = polynomial(&normal, &self.dimensions).symbols();
        let is_nonlinear = executor
            .summary
            .updates
            .iter()
            .any(|update| read.contains(&update.target) && update.value.degree() > 1);
        if (read.len() == 1 || !is_nonlinear)
            && normal.iter().all(|entry| entry.bits() <= MAX_BITS)
            && self.faces.iter().all(|face| face.normal != normal)
            && let Some(least) = self.least(&normal, states, executor)
        {
            let moves = if self.growths == 0 { 1 } else { WIDENING_DELAY - 1 };
            self.faces.push(Face { normal, least, thresholds: Vec::new(), moves });
        }
    }

    fn least(
        &self,
        normal: &[Rational],
        states: &Generators,
        executor: SymbolicExecutor,
    ) -> Option<Rational> {
        let least = states.least(normal)?;
        let is_whole =
            !least.is_integer() && executor.symbols.is_whole(&polynomial(normal, &self.dimensions));
        Some(if is_whole { least.ceil() } else { least })
    }

    /// The key with the fewest facts that describe `polyhedron`. Equations become values where they can.
    fn cell(&self, polyhedron: &Polyhedron, executor: SymbolicExecutor) -> Checked<Cell> {
        let symbols = executor.symbols;
        let constraints = self.generators.constraints(self.dimensions.len() + 1, symbols.meter)?;
        let (mut cell, mut facts) = (Cell { facts: Vec::new(), ..self.key.clone() }, Vec::new());
        for equation in constraints.lines.iter().map(|line| polynomial(line, &self.dimensions)) {
            let Some((last, slope)) = equation.terms().last() else { continue };
            let variable = last.as_power().map_or(0, |(symbol, _)| symbol);
            let symbolic = Poly::symbol(variable);
            let value = &symbolic - equation.scaled(&(Rational::ONE / slope));
            let has_residue = cell.residues.iter().any(|residue| residue.0 == variable);
            let loses_nothing = value.as_constant().is_some()
                || !has_residue && (!symbols.is_whole(&symbolic) || symbols.is_whole(&value));
            if !last.is_one() && symbols.is_variable(variable) && loses_nothing {
                cell.values.push((variable, value));
            } else {
                facts.push_all(Inequality::zero(equation));
            }
        }
        facts.push_all(
            constraints
                .rays
                .iter()
                .map(|ray| Inequality::non_negative(polynomial(ray, &self.dimensions))),
        );
        // The checker bounds a function only by a fact about its operand alone.
        for &symbol in self.dimensions.iter().filter(|_| executor.summary.has_functions) {
            let value = Poly::symbol(symbol);
            let [low, high] = polyhedron.range(&value, symbols.meter)?;
            let above = low.map(|low| &value - Poly::constant(low));
            for gap in above.into_iter().chain(high.map(|high| Poly::constant(high) - &value)) {
                let is_stated = |fact: &Inequality| {
                    fact.value == gap.scaled(&fact.value.without_constant().content())
                };
                if !facts.iter().any(is_stated) && cell.values.iter().all(|known| known.0 != symbol)
                {
                    facts.push(Inequality::non_negative(gap));
                }
            }
        }
        let given = executor.path(SymbolicState::enter(&Cell::default(), symbols)?)?;
        for fact in self.key.facts.iter().filter(|fact| fact.strict).chain(&self.extra_facts) {
            let closed = [Inequality::non_negative(-&fact.value)];
            if fact.value.degree() > 1 {
                // A nonlinear fact slows every later question, so it stays only if it adds
                // something.
                let linear = Cell { facts: facts.clone(), ..cell.clone() };
                let entry = executor.path(SymbolicState::enter(&linear, symbols)?)?;
                if !executor.holds(&entry, &entry.state.fact(fact, symbols)?)? {
                    cell.facts.push(fact.clone());
                }
            } else if polyhedron.range(&fact.value, symbols.meter)?[0] == Some(Rational::ZERO) {
                let known = Polyhedron::containing(
                    facts.iter().chain(&cell.facts).filter(|bound| bound.value.degree() < 2),
                    symbols.meter,
                )?;
                if known.admits(&closed, symbols.meter)? {
                    facts.retain(|bound| bound.value.scaled(&fact.value.content()) != fact.value);
                    cell.facts.push(fact.clone());
                }
            }
        }
        for fact in facts.into_iter().rev() {
            if !symbols.is_constant(&fact.value) || !executor.holds(&given, &fact)? {
                cell.facts.insert(0, fact);
            }
        }
        Ok(cell)
    }
}
