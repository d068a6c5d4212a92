//! A segment with floating-point coefficients, and its values as Taylor models.

use super::density::Density;
use super::taylor::Taylor;
use crate::symbolic::{Creases, Definition, Fork, Poly, Segment, level_tests};
use prob_loop_model::algebra::{FloatInterval, Rational, Symbol};
use prob_loop_model::collections::{Consume, HashedSet};

/// A polynomial. Its *inputs* are the axes, then the draw, and then the defined symbols.
pub struct Formula(pub Vec<(FloatInterval, Vec<(usize, u32)>)>);

impl Formula {
    pub fn new(polynomial: &Poly, input: &dyn Fn(Symbol) -> usize) -> Self {
        let mut terms = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let powers = monomial.powers().map(|(symbol, power)| (input(symbol), power));
            let factor = if coefficient.is_one() { FloatInterval::ONE } else { coefficient.into() };
            terms.push((factor, powers.collect_vec()));
        }
        Self(terms)
    }

    pub fn as_constant(&self) -> Option<FloatInterval> {
        match &self.0[..] {
            [] => Some(FloatInterval::ZERO),
            [(factor, powers)] if powers.is_empty() => Some(*factor),
            _ => None,
        }
    }

    pub fn is_one(&self) -> bool {
        self.as_constant() == Some(FloatInterval::ONE)
    }

    /// The input that it is equal to, if there is one.
    pub fn as_input(&self) -> Option<usize> {
        match &self.0[..] {
            [(FloatInterval::ONE, powers)] if powers.len() == 1 && powers[0].1 == 1 => {
                Some(powers[0].0)
            }
            _ => None,
        }
    }
}

pub struct FormulaRead {
    pub factor: Formula,
    pub slot: usize,
    pub point: Vec<Formula>,
}

/// The parts of a [`Segment`], as formulas.
pub struct Equation {
    pub space: usize,
    pub density: Option<Density>,
    pub definitions: Vec<(Definition, Formula)>,
    pub forks: Vec<Fork<Formula>>,
    pub leaves: Vec<(Formula, Vec<FormulaRead>)>,
    pub slots: Vec<usize>,
    /// Whether values are to be measured from a typical one. That needs weights that add up to exactly 1,
    /// and is of use only where they are not known exactly.
    pub has_reference: bool,
    /// The distinct values that read the draw, and at whose roots it is cut. Each has a margin.
    pub cuts: Vec<(Formula, f64)>,
}

impl Equation {
    pub fn new(
        segment: &Segment,
        density: Option<Density>,
        axes: &[Symbol],
        draw: Symbol,
        creases: &Creases,
    ) -> Self {
        let input = |symbol: Symbol| match axes.iter().position(|axis| *axis == symbol) {
            Some(axis) => axis,
            None => axes.len() + symbol.checked_sub(draw).expect("only axes are symbols in a mode"),
        };
        let formula = |polynomial: &Poly| Formula::new(polynomial, &input);
        let (mut definitions, mut is_drawn) = (Vec::new(), vec![true]);
        let reads_draw = |value: &Poly, is_drawn: &[bool]| {
            value.symbols().iter().any(|&symbol| symbol >= draw && is_drawn[symbol - draw])
        };
        for (definition, argument) in &segment.definitions {
            definitions.push((*definition, formula(argument)));
            is_drawn.push(reads_draw(argument, &is_drawn));
        }
        let (mut forks, mut cuts, mut seen) = (Vec::new(), Vec::new(), HashedSet::new());
        let mut cut_at = |value: &Poly, margin: f64| {
            let last = value.terms().last().map_or(Rational::ONE, |(_, last)| last.clone());
            if reads_draw(value, &is_drawn) && seen.insert(value.scaled(&(Rational::ONE / last))) {
                cuts.push((formula(value), margin));
            }
        };
        for (value, crease) in level_tests(segment, creases) {
            cut_at(&value, crease.margin);
        }
        for fork in &segment.forks {
            forks.push(match fork {
                Fork::Test(value, relation, children) => {
                    cut_at(value, 0.0);
                    Fork::Test(formula(value), *relation, *children)
                }
                Fork::Choice(children) => Fork::Choice(
                    children.iter().map(|(weight, child)| (formula(weight), *child)).collect_vec(),
                ),
                Fork::Leaf(leaf) => Fork::Leaf(*leaf),
            });
        }
        let mut leaves = Vec::new();
        for (cost, reads) in &segment.leaves {
            let reads = reads.iter().map(|read| FormulaRead {
                factor: formula(&read.factor),
                slot: read.slot,
                point: read.point.iter().map(formula).collect_vec(),
            });
            leaves.push((formula(cost), reads.collect_vec()));
        }
        let has_reference = density.is_some() && !segment.has_tail;
        Self {
            space: segment.space,
            has_reference,
            density,
            definitions,
            forks,
            leaves,
            slots: segment.slots.clone(),
            cuts,
        }
    }
}

/// The values of an equation's formulas, for given axes and a given draw.
pub struct Evaluator<'a> {
    definitions: &'a [(Definition, Formula)],
    /// A defined symbol is found only when it is read, since others may be outside their domains.
    inputs: Vec<Option<Taylor<'a>>>,
    draw: Taylor<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(equation: &'a Equation, axes: &[Taylor<'a>], draw: Taylor<'a>) -> Self {
        let mut inputs = Vec::with_capacity(axes.len() + 1 + equation.definitions.len());
        inputs.extend(axes.iter().copied().map(Some));
        inputs.push(Some(draw));
        inputs.resize(inputs.len() + equation.definitions.len(), None);
        Self { definitions: &equation.definitions, inputs, draw }
    }

    pub fn value(&mut self, formula: &Formula) -> Taylor<'a> {
        let mut sum = Taylor::number(self.draw.basis, 0.0);
        for (factor, powers) in &formula.0 {
            let mut product = None;
            for &(input, power) in powers {
                let power = self.input(input).pow(power);
                product = Some(product.map_or(power, |product| product * power));
            }
            sum = product
                .map_or_else(|| sum.shifted(*factor), |product| sum + product.scaled(*factor));
        }
        sum
    }

    /// `model` times the value of `formula`.
    pub fn times(&mut self, model: Taylor<'a>, formula: &Formula) -> Taylor<'a> {
        match formula.as_constant() {
            Some(factor) => model.scaled(factor),
            None => model * self.value(formula),
        }
    }

    fn input(&mut self, input: usize) -> Taylor<'a> {
        if let Some(known) = self.inputs[input] {
            return known;
        }
        let (definition, argument) =
            &self.definitions[input + self.definitions.len() - self.inputs.len()];
        let argument = self.value(argument);
        *self.inputs[input].insert(match definition {
            Definition::Same => argument,
            Definition::Floor => argument.floor(),
            Definition::Reciprocal => argument.reciprocal(),
            Definition::Elementary(function) => argument.elementary(*function),
        })
    }
}
