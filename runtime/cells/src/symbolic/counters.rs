//! Keeps *counters* out of the state. A counter is a variable that nothing tests, and that a loop
//! only adds to or overwrites, such as `steps`.
//!
//! The mean payoff from a state is a polynomial in the counters, whose coefficients are functions
//! of the other variables. Each coefficient is an unknown of its own, so `mean(steps^2)` needs no
//! more dimensions than `mean(steps)`.

use super::graph::{Graph, Poly, numeric};
use prob_loop_model::algebra::{Meter, Monomial, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Action, Location, Value};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// With more powers at one location, there are no counters.
const MAX_POWERS: usize = 10;

/// The products of counters in the mean payoff, each with its coefficient if that is a constant.
pub type Powers = SortedMap<Monomial, Option<Rational>>;

pub struct Counters {
    pub variables: SortedSet<Symbol>,
    /// For each location that matters.
    pub powers: Vec<Powers>,
}

impl Counters {
    pub fn none(graph: &Graph) -> Self {
        let constant = Powers::single(Monomial::one(), None);
        Self { variables: SortedSet::new(), powers: vec![constant; graph.actions.len()] }
    }

    /// The constant coefficients are right only if runs almost surely end.
    pub fn find(graph: &Graph, relevant: &[Option<Location>], meter: &Meter) -> Attempt<Self> {
        let mut counters = Self { variables: variables(graph, relevant)?, ..Self::none(graph) };
        let mut found: Vec<Option<Powers>> = vec![None; relevant.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for location in (0..relevant.len()).rev().filter(|&at| relevant[at] == Some(at)) {
                let action = &graph.actions[location];
                let mut powers = found[location].clone();
                if *action == Action::End {
                    powers = Some(counters.powers_of(&graph.payoff));
                }
                for next in action.successors() {
                    if let Some(after) = relevant[next].and_then(|next| found[next].as_ref()) {
                        let before = counters.before(graph, action, after, meter)?;
                        powers = Some(joined(powers.as_ref().unwrap_or(&before), &before));
                    }
                }
                if powers.as_ref().is_some_and(|powers| powers.len() > MAX_POWERS) {
                    return Ok(Self::none(graph));
                }
                has_changed |= powers != found[location];
                found[location] = powers;
            }
        }
        for (powers, found) in counters.powers.iter_mut().zip(found) {
            *powers = found.unwrap_or_default();
            powers.insert(Monomial::one(), None);
        }
        Ok(counters)
    }

    /// The counters that the payoff reads from `location` on.
    pub fn live_at(&self, location: Location) -> SortedSet<Symbol> {
        let mut live = SortedSet::new();
        for power in self.powers[location].keys() {
            live.extend(power.powers().map(|(symbol, _)| symbol));
        }
        live
    }

    /// The coefficients of `polynomial`, by the products of counters.
    pub fn collect(&self, polynomial: &Poly) -> SortedMap<Monomial, Poly> {
        polynomial.collect_by(&|symbol| self.variables.contains(&symbol))
    }

    fn powers_of(&self, polynomial: &Poly) -> Powers {
        let terms = self.collect(polynomial).into_iter();
        terms.map(|(power, coefficient)| (power, coefficient.as_constant())).collect()
    }

    fn before(
        &self,
        graph: &Graph,
        action: &Action,
        after: &Powers,
        meter: &Meter,
    ) -> Attempt<Powers> {
        let steps = graph.program.steps();
        let (target, value) = match action {
            Action::Step { .. } => (steps, Poly::symbol(steps) + Poly::one()),
            Action::Set { target, value: Value::Exact(value), .. } => (*target, numeric(value)?),
            _ => return Ok(after.clone()),
        };
        // Each coefficient that varies is a symbol of its own, so that no two cancel.
        let mut mean = Poly::zero();
        for (symbol, (power, coefficient)) in (graph.draw_symbol()..).zip(after) {
            let coefficient = coefficient.clone().map_or(Poly::symbol(symbol), Poly::constant);
            mean = mean + Poly::term(power.clone(), 1) * coefficient;
        }
        Ok(self.powers_of(&mean.replace(target, &value, meter)?))
    }
}

/// What is true of both. A power that is missing has the coefficient 0.
fn joined(left: &Powers, right: &Powers) -> Powers {
    let mut powers = Powers::new();
    for (power, coefficient) in left.iter().chain(right) {
        let is_shared = left.get(power) == right.get(power);
        powers.insert(power.clone(), coefficient.clone().filter(|_| is_shared));
    }
    powers
}

fn variables(graph: &Graph, relevant: &[Option<Location>]) -> Attempt<SortedSet<Symbol>> {
    let (mut counters, mut known): (SortedSet<Symbol>, _) = ((0..graph.draw_symbol()).collect(), 0);
    while std::mem::replace(&mut known, counters.len()) != counters.len() {
        for location in (0..relevant.len()).rev().filter(|&at| relevant[at] == Some(at)) {
            let action = &graph.actions[location];
            let mut needed = action.reads();
            match action {
                Action::Set { target, value: Value::Exact(value), .. } => {
                    let increase = numeric(value)? - Poly::symbol(*target);
                    if counters.contains(target) && !graph.is_in_loop(location) {
                        continue;
                    } else if counters.contains(target) && !increase.mentions(*target) {
                        needed.remove(target);
                    }
                }
                _ => needed.extend(action.target()),
            }
            counters = counters.difference(&needed).copied().collect_vec().into_iter().collect();
        }
    }
    Ok(counters)
}
