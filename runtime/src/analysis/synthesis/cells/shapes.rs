//! The invariant of one cell, which grows until it holds all that lands there.
//!
//! It is a polyhedron whose faces come from convex hulls and from the program's conditions. A face
//! that keeps moving jumps to the next constant of a condition, or is given up.

use std::mem::take;

use super::paths::{Path, Stepper};
use super::survey::loops_around;
use crate::algebra::{Rational, Symbol};
use crate::analysis::synthesis::solving::{Generators, Polyhedron, Vector, normalised, polynomial};
use crate::certificate::{Cell, Checked, Frame, Inequality, Poly, Symbols, is_step, tightened};

/// How often a face may move before it jumps.
const PATIENCE: u32 = 3;
/// Hulls suggest new faces only this often.
const MAX_HULLS: u32 = 5;
/// Faces with longer coefficients, or with a variable whose update is curved, are chords of a curve.
const MAX_BITS: u64 = 12;

struct Face {
    /// Its first entry is 0.
    normal: Vector,
    /// The least value of the product with the normal.
    least: Rational,
    /// The values to which that may jump.
    thresholds: Vec<Rational>,
    moves: u32,
}

pub struct Shape {
    key: Cell,
    dimensions: Vec<Symbol>,
    faces: Vec<Face>,
    /// Strict and curved facts that have held of every landing so far.
    others: Vec<Inequality>,
    generators: Generators,
    /// What has landed outside since the last [`grow`](Self::grow).
    pending: Generators,
    growths: u32,
    is_coarse: bool,
}

impl Shape {
    pub fn new(key: Cell, is_coarse: bool, stepper: Stepper) -> Checked<Self> {
        let (Stepper { symbols, survey }, at) = (stepper, key.location);
        let is_open = |own: &Symbol| key.values.iter().all(|value| value.0 != *own);
        let dimensions: Vec<Symbol> = survey.live[at].iter().copied().filter(is_open).collect();
        let (faces, others, generators, pending) = Default::default();
        let mut shape =
            Self { key, dimensions, faces, others, generators, pending, growths: 0, is_coarse };
        if shape.dimensions.is_empty() {
            return Ok(shape);
        }
        let known = shape.known(symbols)?;
        let guards = loops_around(symbols.program, at)
            .flat_map(|cycle| survey.guard(cycle, symbols.program));
        let guards: Vec<_> = guards.collect();
        let signs = shape.dimensions.iter().map(|&own| Inequality::positive(Poly::symbol(own)));
        let mut candidates: Vec<Inequality> =
            signs.flat_map(|sign| [Inequality::positive(-&sign.value), sign]).collect();
        for own in
            survey.conditions.iter().filter(|own| own.1.value.symbols().is_subset(&survey.live[at]))
        {
            if guards.contains(&own) || own.1.value.degree() == 1 && !is_coarse {
                let fact = known.fact(&own.1, symbols)?;
                candidates.extend([fact.negated(), fact]);
            }
        }
        symbols.meter.charge(candidates.len() as u64 * (4 + shape.dimensions.len() as u64))?;
        for fact in candidates.into_iter().filter(|fact| fact.truth().is_none()) {
            let fact = tightened(symbols, fact);
            if fact.value.degree() == 1 {
                shape.suggest(&fact.value);
            }
            let is_given = symbols.is_constant(&fact.value) && fact.value.terms().len() == 1;
            if (fact.strict || fact.value.degree() > 1)
                && !is_given
                && !shape.others.contains(&fact)
            {
                shape.others.push(fact);
            }
        }
        Ok(shape)
    }

    /// Any state with the values and the facts of the key.
    fn known(&self, symbols: &Symbols) -> Checked<Frame> {
        Frame::enter(&Cell { residues: Vec::new(), ..self.key.clone() }, symbols)
    }

    /// Makes a face of `value >= 0`, and thresholds of its constant and of the whole numbers beside it.
    fn suggest(&mut self, value: &Poly) {
        let slopes = self
            .dimensions
            .iter()
            .map(|&own| value.coefficients_in(own).get(1).map(Poly::constant_term));
        let normal =
            normalised([None].into_iter().chain(slopes).map(Option::unwrap_or_default).collect());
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
        self.faces[place].thresholds.extend([&threshold - Rational::ONE, threshold]);
    }

    /// Notes the states of `path`, and says whether any of them is new.
    pub fn receive(&mut self, path: &Path, stepper: Stepper) -> Checked<bool> {
        let (symbols, count) = (stepper.symbols, self.others.len());
        for fact in take(&mut self.others) {
            if stepper.holds(path, &path.frame.fact(&fact, symbols)?)? {
                self.others.push(fact);
            }
        }
        let values =
            self.dimensions.iter().map(|&own| path.frame.value(&Poly::symbol(own), symbols));
        let values = values.collect::<Checked<Vec<Poly>>>()?;
        let image = stepper.defining(path, &values)?.image(&values, symbols.meter)?;
        symbols.meter.charge((self.faces.len() * (1 + image.rays.len())) as u64)?;
        let is_inside = |face: &Face| {
            self.least(&face.normal, &image, stepper).is_some_and(|own| own >= face.least)
        };
        let is_new = self.growths == 0 || !self.faces.iter().all(is_inside);
        if is_new {
            self.pending.extend(image);
        }
        Ok(is_new || self.others.len() < count)
    }

    /// The cell, grown to hold all that it has received.
    pub fn grow(&mut self, stepper: Stepper) -> Checked<Cell> {
        let (symbols, size) = (stepper.symbols, self.dimensions.len() + 1);
        if size == 1 {
            self.growths += 1;
            return Ok(self.key.clone());
        }
        if !self.pending.rays.is_empty() {
            let mut all = take(&mut self.generators);
            all.extend(take(&mut self.pending));
            self.move_faces(&all, stepper);
            let may_jump = is_step(symbols.program, self.key.location);
            if !self.is_coarse && (self.growths < MAX_HULLS || !may_jump) {
                let hull = all.constraints(size, symbols.meter).unwrap_or_default();
                let opposites =
                    hull.lines.iter().map(|line| line.iter().map(|entry| -entry).collect());
                for normal in
                    opposites.collect::<Vec<_>>().into_iter().chain(hull.lines).chain(hull.rays)
                {
                    self.add_face(normal, &all, stepper);
                }
            }
            self.growths += 1;
        }
        let faces = self.faces.iter().map(|face| {
            polynomial(&face.normal, &self.dimensions) - Poly::constant(face.least.clone())
        });
        let known = self.known(symbols)?;
        let facts: Vec<Inequality> =
            faces.map(Inequality::non_negative).chain(known.facts).collect();
        let mut polyhedron = Polyhedron::of(&facts, symbols.meter)?;
        let values: Vec<Poly> = self.dimensions.iter().map(|&own| Poly::symbol(own)).collect();
        self.generators = polyhedron.image(&values, symbols.meter)?;
        self.cell(&polyhedron, stepper)
    }

    fn move_faces(&mut self, all: &Generators, stepper: Stepper) {
        let may_jump = is_step(stepper.symbols.program, self.key.location);
        for mut face in take(&mut self.faces) {
            let mut least = self.least(&face.normal, all, stepper);
            if self.growths > 0 && least.as_ref().is_none_or(|least| *least < face.least) {
                face.moves += 1;
            }
            if self.is_coarse || may_jump && face.moves >= PATIENCE {
                least = face
                    .thresholds
                    .iter()
                    .filter(|own| Some(*own) <= least.as_ref())
                    .max()
                    .cloned();
            }
            self.faces.extend(least.map(|least| Face { least, ..face }));
        }
    }

    fn add_face(&mut self, mut normal: Vector, all: &Generators, stepper: Stepper) {
        normal.resize(self.dimensions.len() + 1, Rational::ZERO);
        normal[0] = Rational::ZERO;
        let normal = normalised(normal);
        let read = polynomial(&normal, &self.dimensions).symbols();
        let is_curved = stepper
            .survey
            .updates
            .iter()
            .any(|own| read.contains(&own.target) && own.value.degree() > 1);
        if (read.len() == 1 || !is_curved)
            && normal.iter().all(|entry| entry.bits() <= MAX_BITS)
            && self.faces.iter().all(|face| face.normal != normal)
            && let Some(least) = self.least(&normal, all, stepper)
        {
            let moves = if self.growths == 0 { 1 } else { PATIENCE - 1 };
            self.faces.push(Face { normal, least, thresholds: Vec::new(), moves });
        }
    }

    fn least(&self, normal: &[Rational], all: &Generators, stepper: Stepper) -> Option<Rational> {
        let least = all.least(normal)?;
        let is_whole =
            !least.is_integer() && stepper.symbols.is_whole(&polynomial(normal, &self.dimensions));
        Some(if is_whole { least.ceil() } else { least })
    }

    /// The key with the fewest facts that describe `polyhedron`. Equations become values where they can.
    fn cell(&self, polyhedron: &Polyhedron, stepper: Stepper) -> Checked<Cell> {
        let symbols = stepper.symbols;
        let constraints = self.generators.constraints(self.dimensions.len() + 1, symbols.meter)?;
        let (mut cell, mut facts) = (Cell { facts: Vec::new(), ..self.key.clone() }, Vec::new());
        for equation in constraints.lines.iter().map(|line| polynomial(line, &self.dimensions)) {
            let Some((last, slope)) = equation.terms().last() else { continue };
            let variable = last.as_power().map_or(0, |own| own.0);
            let own = Poly::symbol(variable);
            let value = &own - equation.scaled(&(Rational::ONE / slope));
            let has_residue = cell.residues.iter().any(|residue| residue.0 == variable);
            let loses_nothing = value.as_constant().is_some()
                || !has_residue && (!symbols.is_whole(&own) || symbols.is_whole(&value));
            if !last.is_one() && symbols.is_variable(variable) && loses_nothing {
                cell.values.push((variable, value));
            } else {
                facts.extend(Inequality::zero(equation));
            }
        }
        facts.extend(
            constraints
                .rays
                .iter()
                .map(|ray| Inequality::non_negative(polynomial(ray, &self.dimensions))),
        );
        let given = stepper.path(Frame::enter(&Cell::default(), symbols)?)?;
        for fact in self.key.facts.iter().filter(|own| own.strict).chain(&self.others) {
            let closed = [Inequality::non_negative(-&fact.value)];
            if fact.value.degree() > 1 {
                // A curved fact slows every later question, so it stays only if it adds something.
                let linear = Cell { facts: facts.clone(), ..cell.clone() };
                let entry = stepper.path(Frame::enter(&linear, symbols)?)?;
                if !stepper.holds(&entry, &entry.frame.fact(fact, symbols)?)? {
                    cell.facts.push(fact.clone());
                }
            } else if polyhedron.range(&fact.value, symbols.meter)?[0] == Some(Rational::ZERO) {
                let known = Polyhedron::of(
                    facts.iter().chain(&cell.facts).filter(|own| own.value.degree() < 2),
                    symbols.meter,
                )?;
                if known.admits(&closed, symbols.meter)? {
                    facts.retain(|own| own.value.scaled(&fact.value.content()) != fact.value);
                    cell.facts.push(fact.clone());
                }
            }
        }
        for fact in facts.into_iter().rev() {
            if !symbols.is_constant(&fact.value) || !stepper.holds(&given, &fact)? {
                cell.facts.insert(0, fact);
            }
        }
        Ok(cell)
    }
}
