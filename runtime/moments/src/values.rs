//! Finds the values of variables and of parameters, where they are few. A test or a probability
//! that reads only those can be taken case by case, which keeps the mean after an iteration a
//! polynomial, as the recurrences need.

use std::ops::Deref;
use std::rc::Rc;

use super::loop_nodes::LoopNodes;
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::checked::{Location, Program, Relation, SearchDepth, ValueFinder, ValueSet};
use prob_loop_model::collections::{Consume, HashedMap};

/// All values of a variable at a location: numbers in ascending order, or one with parameters.
#[derive(Clone)]
pub(super) struct FiniteValues(Rc<ValueSet>);

impl FiniteValues {
    /// Values with parameters may coincide, so indicators cannot tell several apart.
    fn new(set: Rc<ValueSet>) -> Option<Self> {
        let is_complete = !set.is_open && !set.may_be_unset;
        Some(Self(set)).filter(|values| is_complete && (values.len() == 1 || values.has_numbers()))
    }

    /// Whether every value is a number. Values with parameters sort first, so the first value
    /// decides.
    pub fn has_numbers(&self) -> bool {
        self.first().is_none_or(|first| first.as_rational().is_some())
    }
}

impl Deref for FiniteValues {
    type Target = [Scalar];

    fn deref(&self) -> &[Scalar] {
        &self.0.values
    }
}

/// Searches for the values of each variable when they are first needed.
pub(super) struct FiniteValueSearch<'a> {
    finder: ValueFinder<'a>,
    /// Present for a brief search, which takes a variable with more values to have too many.
    most_values: Option<usize>,
    /// The greatest effort that has been spent on each variable.
    tried: HashedMap<Symbol, SearchDepth>,
    /// For each variable that a search has covered, its values at each location.
    found: Vec<Option<Vec<Option<FiniteValues>>>>,
}

impl<'a> FiniteValueSearch<'a> {
    /// Searches have a separate `budget`, so that a failed search leaves enough steps to name the
    /// cause.
    pub fn new(program: &'a Program, loop_nodes: &LoopNodes, budget: u64) -> Self {
        let finder =
            ValueFinder::new(program, Some((loop_nodes.head, loop_nodes.iteration.start)), budget);
        Self { finder, most_values: None, ..Self::brief(program, 0, 0) }
    }

    /// Searches that soon give up, and leave out the variables whose tables would be long.
    pub fn brief(program: &'a Program, budget: u64, most_values: usize) -> Self {
        Self {
            finder: ValueFinder::new(program, None, budget),
            most_values: Some(most_values),
            tried: HashedMap::new(),
            found: vec![None; program.variables().len()],
        }
    }

    /// The values of `variable` at `location`, if a search within this `limit` finds that they are few.
    pub fn find(
        &mut self,
        variable: Symbol,
        location: Location,
        limit: SearchDepth,
    ) -> Option<&FiniteValues> {
        let limit = if self.most_values.is_some() { SearchDepth::Quick } else { limit };
        for effort in [SearchDepth::Quick, SearchDepth::Thorough]
            .into_iter()
            .filter(|effort| *effort <= limit)
        {
            if self.found[variable].is_none() && self.tried.get(&variable) < Some(&effort) {
                self.tried.insert(variable, effort);
                let Some((variable_sets, other_sets)) = self.finder.sets(variable, effort) else {
                    continue;
                };
                // A thorough search may have given up on the other variables.
                let other_sets = other_sets.into_iter().filter(|_| effort == SearchDepth::Quick);
                for (symbol, sets) in other_sets.chain([(variable, variable_sets)]) {
                    self.found[symbol].get_or_insert_with(|| {
                        sets.into_iter().map(FiniteValues::new).collect_vec()
                    });
                }
            }
        }
        self.known(variable, location)
    }

    /// The values of `variable` at `location`, if an earlier search found them.
    pub fn known(&self, variable: Symbol, location: Location) -> Option<&FiniteValues> {
        let values = self.found[variable].as_ref()?[location].as_ref();
        values.filter(|values| self.most_values.is_none_or(|most| values.len() <= most))
    }
}

/// 1 if a test on a constant holds, and 0 if it fails. Where that depends on a parameter with
/// declared values, the result is the Lagrange polynomial through those values.
pub(super) fn constant_test_indicator(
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
        let at_point = polynomial.replace(index, &Polynomial::constant(point.clone()), meter)?;
        let Some(mut term) =
            constant_test_indicator(&Scalar::from_polynomial(at_point), relation, program, meter)?
        else {
            return Ok(None);
        };
        for other_point in points.iter().filter(|other_point| *other_point != point) {
            let slope = Scalar::from(Rational::ONE / (point - other_point));
            term = term.times(
                &((Scalar::parameter(index) - Scalar::from(other_point.clone())) * slope),
                meter,
            )?;
        }
        sum = sum.plus(&term, meter)?;
    }
    Ok(Some(sum))
}
