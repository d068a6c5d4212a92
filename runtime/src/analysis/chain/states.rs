//! The exact states of a loop whose values are numbers and whose draws have finitely many values.

use std::collections::HashMap;

use super::graph::Graph;
use crate::algebra::{Meter, Metered, Polynomial, Rational, Scalar, Symbol, merge};
use crate::model::Relation;

/// The values of the state variables, in the order of their symbols.
pub type State = Vec<Rational>;

/// One joint branch: a polynomial for each state variable, and a probability.
pub type Transition = (Vec<Polynomial<Rational>>, Scalar);

/// A loop as a Markov chain.
pub struct Chain<'m> {
    /// In ascending order.
    pub variables: Vec<Symbol>,
    pub start: Vec<(State, Scalar)>,
    pub transitions: Vec<Transition>,
    pub guard: Vec<(Polynomial<Rational>, Relation)>,
    pub meter: &'m Meter,
}

impl Chain<'_> {
    pub fn is_inside(&self, state: &State) -> Metered<bool> {
        for (polynomial, relation) in &self.guard {
            if !relation.holds(self.evaluate(polynomial, state)?.sign()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The part of a distribution that is inside the guard.
    pub fn inside(&self, masses: Vec<(State, Scalar)>) -> Metered<Vec<(State, Scalar)>> {
        let kept = masses
            .into_iter()
            .map(|(state, mass)| Ok(self.is_inside(&state)?.then_some((state, mass))));
        kept.filter_map(Result::transpose).collect()
    }

    /// The part of a distribution that is still inside the guard one iteration later.
    pub fn advance(&self, masses: &[(State, Scalar)]) -> Metered<Vec<(State, Scalar)>> {
        let mut next = Vec::new();
        for (state, mass) in masses {
            for (values, probability) in &self.transitions {
                next.push((self.successor(values, state)?, mass.times(probability, self.meter)?));
            }
        }
        self.inside(merge(next, self.meter)?)
    }

    /// The whole chain. If it is infinite, the meter ends the search.
    pub fn graph(&self) -> Metered<Graph> {
        let mut indices: HashMap<State, usize> = HashMap::new();
        let mut states: Vec<State> = Vec::new();
        let mut index_of = |state: State, states: &mut Vec<State>| -> Metered<Option<usize>> {
            if let Some(index) = indices.get(&state) {
                return Ok(Some(*index));
            }
            if !self.is_inside(&state)? {
                return Ok(None);
            }
            indices.insert(state.clone(), states.len());
            states.push(state);
            Ok(Some(states.len() - 1))
        };
        let mut graph = Graph { start: Vec::new(), edges: Vec::new() };
        for (state, mass) in &self.start {
            graph
                .start
                .extend(index_of(state.clone(), &mut states)?.map(|index| (index, mass.clone())));
        }
        while let Some(state) = states.get(graph.edges.len()).cloned() {
            let edge = |(values, probability): &Transition| {
                Ok((index_of(self.successor(values, &state)?, &mut states)?, probability.clone()))
            };
            graph.edges.push(self.transitions.iter().map(edge).collect::<Metered<_>>()?);
        }
        Ok(graph)
    }

    pub fn evaluate(&self, polynomial: &Polynomial<Rational>, state: &State) -> Metered<Rational> {
        let longest =
            state.iter().map(Rational::weight).max().unwrap_or(1) * polynomial.degree().max(1);
        self.meter.charge(polynomial.weight().saturating_mul(
            if longest > polynomial.degree() { longest * longest } else { longest },
        ))?;
        Ok(polynomial.evaluate(|symbol| {
            &state[self.variables.partition_point(|variable| *variable < symbol)]
        }))
    }

    /// The change of `polynomial` when the variables take these `values`, if it is constant.
    pub fn change(
        &self,
        polynomial: &Polynomial<Rational>,
        values: &[Polynomial<Rational>],
    ) -> Metered<Option<Rational>> {
        let next = |symbol| self.variables.binary_search(&symbol).ok().map(|index| &values[index]);
        Ok((polynomial.substitute(next, self.meter)? - polynomial).as_constant())
    }

    fn successor(&self, values: &[Polynomial<Rational>], state: &State) -> Metered<State> {
        values.iter().map(|value| self.evaluate(value, state)).collect()
    }
}
