//! The values of variables and of parameters, where they are few.

use std::collections::HashMap;
use std::ops::Deref;
use std::rc::Rc;

use super::shape::Shape;
use crate::algebra::{Meter, Metered, Polynomial, Rational, Scalar, Symbol};
use crate::model::{Effort, Location, Program, Relation, ValueFinder, ValueSet};

/// All values of a variable at a location: numbers in ascending order, or one with parameters.
#[derive(Clone)]
pub(super) struct Finite(Rc<ValueSet>);

impl Finite {
    /// Values with parameters may coincide, so indicators cannot tell several apart.
    fn new(set: Rc<ValueSet>) -> Option<Self> {
        let is_complete = !set.is_open && !set.may_be_unset;
        Some(Self(set)).filter(|own| is_complete && (own.len() == 1 || own.has_numbers()))
    }

    /// Those with parameters sort first.
    pub fn has_numbers(&self) -> bool {
        self.first().is_none_or(|first| first.as_rational().is_some())
    }
}

impl Deref for Finite {
    type Target = [Scalar];

    fn deref(&self) -> &[Scalar] {
        &self.0.values
    }
}

/// Searches for each variable when it is first needed.
pub(super) struct Values<'a> {
    finder: ValueFinder<'a>,
    /// How hard each variable was searched in vain.
    tried: HashMap<Symbol, Effort>,
    found: Vec<Option<Vec<Option<Finite>>>>,
}

impl<'a> Values<'a> {
    /// Searches have their own `budget`, so that a vain one leaves enough to name the cause.
    pub fn new(program: &'a Program, shape: &Shape, budget: u64) -> Self {
        let finder = ValueFinder::new(program, Some((shape.head, shape.iteration.start)), budget);
        Self { finder, tried: HashMap::new(), found: vec![None; program.variables().len()] }
    }

    /// The values of `variable` at `location`, if a search within this `limit` finds that they are few.
    pub fn find(&mut self, variable: Symbol, location: Location, limit: Effort) -> Option<&Finite> {
        for effort in [Effort::Quick, Effort::Thorough].into_iter().filter(|own| *own <= limit) {
            if self.found[variable].is_none() && self.tried.get(&variable) < Some(&effort) {
                self.tried.insert(variable, effort);
                let Some((own, others)) = self.finder.sets(variable, effort) else { continue };
                // A thorough search may have given up on the others.
                let others = others.into_iter().filter(|_| effort == Effort::Quick);
                for (symbol, sets) in others.chain([(variable, own)]) {
                    self.found[symbol]
                        .get_or_insert_with(|| sets.into_iter().map(Finite::new).collect());
                }
            }
        }
        self.known(variable, location)
    }

    /// The same, if they were found before.
    pub fn known(&self, variable: Symbol, location: Location) -> Option<&Finite> {
        self.found[variable].as_ref()?[location].as_ref()
    }
}

/// The outcome of a test on a constant. Over the declared values of a parameter it is interpolated.
pub(super) fn outcome(
    value: &Scalar,
    relation: Relation,
    program: &Program,
    meter: &Meter,
) -> Metered<Option<Scalar>> {
    if let Some(holds) = relation.decide(value, program.domain()) {
        return Ok(Some(u8::from(holds).into()));
    }
    let listed = |index| Some((index, program.listed(&Scalar::parameter(index))?));
    let found = value.parameters().into_iter().find_map(listed).zip(value.as_polynomial());
    let Some(((index, points), polynomial)) = found else { return Ok(None) };
    let mut sum = Scalar::ZERO;
    for point in points {
        let there = polynomial.replace(index, &Polynomial::constant(point.clone()), meter)?;
        let Some(mut term) = outcome(&Scalar::from_polynomial(there), relation, program, meter)?
        else {
            return Ok(None);
        };
        for other in points.iter().filter(|other| *other != point) {
            let slope = Scalar::from(Rational::ONE / (point - other));
            term = term.times(
                &((Scalar::parameter(index) - Scalar::from(other.clone())) * slope),
                meter,
            )?;
        }
        sum = sum.plus(&term, meter)?;
    }
    Ok(Some(sum))
}
