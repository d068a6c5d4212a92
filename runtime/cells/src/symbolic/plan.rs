//! Says what a state must hold at each location, and where runs are cut into segments.
//!
//! A state holds the values of some linear *forms* of the variables. Between the two draws of
//! `wait + exponential(1) - exponential(2)`, only the sum of `wait` and the first draw matters. Each
//! form has a *pivot*, a variable that is in no other form. A state keeps the value of each form in
//! its pivot, and has 0 in all other variables.

use super::counters::Counters;
use super::graph::{Graph, Poly, numeric};
use super::hoisting::hoisted;
use super::liveness::next_relevant;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Action, Law, Location, Program, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// A run is cut before more ways than this, so that many tests in a row give no huge tree.
const MAX_WAYS: usize = 32;

/// Forms by their pivots, each of which has the coefficient 1.
pub type Forms = SortedMap<Symbol, Poly>;

/// What a plan takes for granted of the runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assumed {
    Nothing,
    /// They almost surely do not fail.
    Safe,
    /// They almost surely end. Only then are there counters. An answer that rests on this counts only
    /// once a bound on the steps has shown it.
    Ending,
}

pub struct Plan<'a> {
    pub graph: Graph<'a>,
    /// For each location, the first node from there on that matters, unless no run gets there.
    pub relevant: Vec<Option<Location>>,
    pub counters: Counters,
    pub forms: Vec<Forms>,
    /// The locations at which a segment may begin. Each cycle and each draw has one.
    pub is_cut: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(graph: Graph<'a>, assumed: Assumed, meter: &Meter) -> Attempt<Self> {
        let other =
            hoisted(&graph).map(|graph| Self::of_graph(graph, assumed, meter)).transpose()?;
        let plan = Self::of_graph(graph, assumed, meter)?;
        Ok(other.filter(|other| other.forms_at_draws() < plan.forms_at_draws()).unwrap_or(plan))
    }

    fn forms_at_draws(&self) -> usize {
        let draws = self
            .locations()
            .into_iter()
            .filter(|&location| self.graph.actions[location].draw().is_some());
        draws.map(|location| self.forms[location].len()).total()
    }

    fn of_graph(graph: Graph<'a>, assumed: Assumed, meter: &Meter) -> Attempt<Self> {
        let mut relevant = next_relevant(&graph, assumed != Assumed::Nothing, meter)?;
        relevant[Program::START].get_or_insert(graph.program.end());
        let counters = match assumed {
            Assumed::Ending => Counters::find(&graph, &relevant, meter)?,
            Assumed::Nothing | Assumed::Safe => Counters::none(&graph),
        };
        let (forms, is_cut) = (vec![Forms::new(); relevant.len()], vec![false; relevant.len()]);
        let mut plan = Self { graph, relevant, counters, forms, is_cut };
        plan.find_forms(meter)?;
        plan.find_cuts();
        Ok(plan)
    }

    pub fn start(&self) -> Location {
        self.relevant[Program::START].expect("`new` has set it")
    }

    /// The locations that matter, the last first.
    pub fn locations(&self) -> Vec<Location> {
        (0..self.relevant.len()).rev().filter(|&at| self.relevant[at] == Some(at)).collect_vec()
    }

    pub fn draws_continuously(&self) -> bool {
        self.locations().into_iter().any(|location| {
            let draw = self.graph.actions[location].draw();
            matches!(draw, Some((_, Law::Fixed(law))) if law.is_continuous())
        })
    }

    /// `polynomial` in terms of the pivots at `location`, if the forms there fix its value.
    pub fn in_pivots(&self, location: Location, polynomial: &Poly, meter: &Meter) -> Option<Poly> {
        let (forms, zero) = (&self.forms[location], Poly::zero());
        let others = |symbol| (!forms.contains_key(&symbol)).then_some(&zero);
        let candidate = polynomial.substitute(others, meter).ok()?;
        let expanded = candidate.substitute(|pivot| forms.get(&pivot), meter).ok()?;
        (expanded == *polynomial).then_some(candidate)
    }

    fn successors(&self, location: Location) -> Vec<Location> {
        let successors = self.graph.actions[location].successors().into_iter();
        successors.filter_map(|next| self.relevant[next]).collect_vec()
    }

    fn find_forms(&mut self, meter: &Meter) -> Attempt<()> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for location in self.locations() {
                for form in self.needed_forms(location, meter)? {
                    has_changed |= extend(&mut self.forms[location], form, meter)?;
                }
            }
        }
        Ok(())
    }

    fn needed_forms(&self, location: Location, meter: &Meter) -> Attempt<Vec<Poly>> {
        let (action, mut needed) = (&self.graph.actions[location], Vec::new());
        let mut linear_parts = Vec::new();
        for polynomial in action.polynomials() {
            linear_parts.push(self.linear_part(&numeric(polynomial)?, &mut needed));
        }
        if *action == Action::End {
            linear_parts.push(self.linear_part(&self.graph.payoff, &mut needed));
        }
        let assigned = match action {
            Action::Set { target, value: Value::Exact(_), .. }
                if !self.counters.variables.contains(target) =>
            {
                linear_parts.remove(0)
            }
            _ => Poly::zero(),
        };
        needed.push_all(linear_parts);
        for next in self.successors(location) {
            for form in self.forms[next].values() {
                needed.push(match action.target() {
                    Some(target) => form.replace(target, &assigned, meter)?,
                    None => form.clone(),
                });
            }
        }
        Ok(needed)
    }

    /// The linear terms without the counters. Each variable of the other terms is added to `needed`.
    fn linear_part(&self, polynomial: &Poly, needed: &mut Vec<Poly>) -> Poly {
        let mut linear = Poly::zero();
        for (monomial, coefficient) in polynomial.terms() {
            for (symbol, _) in monomial.powers() {
                if self.counters.variables.contains(&symbol) {
                    continue;
                } else if monomial.degree() == 1 {
                    linear = linear + Poly::term(monomial.clone(), coefficient.clone());
                } else {
                    needed.push(Poly::symbol(symbol));
                }
            }
        }
        linear
    }

    fn find_cuts(&mut self) {
        let mut ways = vec![1; self.relevant.len()];
        for location in self.locations() {
            let after =
                self.successors(location).into_iter().map(|next| ways[next]).total::<usize>();
            self.is_cut[location] = after > MAX_WAYS
                || location == self.start()
                || self.graph.is_landmark(location)
                || self.graph.actions[location].draw().is_some();
            ways[location] = if self.is_cut[location] { 1 } else { after.max(1) };
        }
    }
}

/// Adds `form` to `forms`, unless it is in their span.
fn extend(forms: &mut Forms, mut form: Poly, meter: &Meter) -> Metered<bool> {
    let factor = |form: &Poly, pivot| form.coefficient(&Monomial::power(pivot, 1));
    meter.charge(form.weight() * (1 + forms.len() as u64))?;
    for (pivot, known) in forms.iter().filter(|(pivot, _)| form.mentions(**pivot)).collect_vec() {
        form = &form - known.scaled(&factor(&form, *pivot));
    }
    let Some(pivot) = form.symbols().pop_first() else { return Ok(false) };
    let form = form.scaled(&(Rational::ONE / factor(&form, pivot)));
    for known in forms.values_mut().filter(|known| known.mentions(pivot)) {
        *known = &*known - form.scaled(&factor(known, pivot));
    }
    forms.insert(pivot, form);
    Ok(true)
}
