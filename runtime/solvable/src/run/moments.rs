//! Closed forms of moments in the loop without its guard. The mean of each monomial satisfies a
//! linear recurrence in itself and smaller monomials, so it is an exponential polynomial in the
//! number of iterations.
//!
//! The proof rules and the tail bounds use these to tell how likely the guard is to hold after many
//! iterations.

use crate::step::{LoopSystem, reads, split_off};
use prob_loop_model::algebra::{
    Domain, ExponentialPolynomial, Meter, Metered, Monomial, Polynomial, Scalar, Symbol,
};
use prob_loop_model::checked::Assignment;
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet};

/// The expected values of monomials, each solved once.
pub struct MomentSolver<'a> {
    system: &'a LoopSystem,
    meter: &'a Meter,
    solved: SortedMap<Monomial, ExponentialPolynomial>,
    /// The closed forms hold for the parameters at which none of these scalars is 0.
    pub nonzero: Vec<Scalar>,
}

impl<'a> MomentSolver<'a> {
    /// A solver for the loop without its guard.
    pub fn new(system: &'a LoopSystem, meter: &'a Meter) -> Self {
        let mut solved = SortedMap::new();
        solved.insert(Monomial::one(), ExponentialPolynomial::constant(Scalar::ONE));
        Self { system, meter, solved, nonzero: Vec::new() }
    }

    /// Whether the closed forms so far hold for all admissible parameters, with positive bases.
    pub fn hold_for_all_parameters(&self) -> bool {
        never_zero(&self.nonzero, &self.system.domain)
    }

    /// `n ↦ E[polynomial]` after `n` iterations.
    pub fn mean(&mut self, polynomial: &Polynomial) -> Metered<ExponentialPolynomial> {
        // The next mean of a monomial involves only itself and smaller monomials, so the
        // recurrences can be solved in ascending order.
        let mut recurrences: SortedMap<Monomial, (Scalar, Polynomial)> = SortedMap::new();
        let mut pending: Vec<Monomial> =
            polynomial.terms().iter().map(|(monomial, _)| monomial.clone()).collect_vec();
        while let Some(monomial) = pending.pop() {
            if !self.solved.contains_key(&monomial) && !recurrences.contains_key(&monomial) {
                let next = self
                    .system
                    .expected_next(&Polynomial::term(monomial.clone(), 1), self.meter)?;
                let (factor, rest) = split_off(&next, &monomial);
                pending.push_all(rest.terms().iter().map(|(smaller, _)| smaller.clone()));
                recurrences.insert(monomial, (factor, rest));
            }
        }
        for (monomial, (factor, rest)) in recurrences {
            let start =
                self.system.expected_start(&Polynomial::term(monomial.clone(), 1), self.meter)?;
            let solution = ExponentialPolynomial::solve(
                start,
                &factor,
                &self.combine(&rest)?,
                &mut self.nonzero,
                self.meter,
            )?;
            self.solved.insert(monomial, solution);
        }
        self.combine(polynomial)
    }

    /// The covariance of two polynomials after `n` iterations.
    pub fn covariance(
        &mut self,
        left: &Polynomial,
        right: &Polynomial,
    ) -> Metered<ExponentialPolynomial> {
        let product_of_means = self.mean(left)?.times(&self.mean(right)?, self.meter)?;
        self.mean(&left.times(right, self.meter)?)?.minus(&product_of_means, self.meter)
    }

    /// `n ↦ E[(polynomial − its mean)^order]`.
    pub fn central(
        &mut self,
        polynomial: &Polynomial,
        order: u32,
    ) -> Metered<ExponentialPolynomial> {
        let negated_mean = self.mean(&-polynomial)?;
        // Horner's scheme on the binomial expansion.
        let (mut sum, mut power, mut binomial) =
            (ExponentialPolynomial::default(), Polynomial::one(), 1);
        for k in 0..=order {
            sum = sum.times(&negated_mean, self.meter)?;
            sum.add_scaled(&self.mean(&power)?, &binomial.into(), self.meter)?;
            if k < order {
                power = power.times(polynomial, self.meter)?;
                binomial = binomial * (order - k) / (k + 1);
            }
        }
        Ok(sum)
    }

    /// The mean of a polynomial whose monomials are all solved.
    fn combine(&self, polynomial: &Polynomial) -> Metered<ExponentialPolynomial> {
        let mut sum = ExponentialPolynomial::default();
        for (monomial, coefficient) in polynomial.terms() {
            sum.add_scaled(&self.solved[monomial], coefficient, self.meter)?;
        }
        Ok(sum)
    }
}

/// The variables that a choice or a draw affects.
pub fn random_variables(system: &LoopSystem) -> SortedSet<Symbol> {
    let mut random = SortedSet::new();
    for assignment in system.start.iter().chain(&system.body) {
        let is_random = |symbol: &Symbol| *symbol >= system.variables || random.contains(symbol);
        if assignment.branches.len() > 1 || reads(assignment).iter().any(is_random) {
            random.insert(assignment.target);
        }
    }
    random
}

/// The closed forms of the variables that no choice or draw affects.
///
/// A variable is left out if its closed form fails for some admissible parameters.
pub fn deterministic_closed_forms(
    system: &LoopSystem,
    meter: &Meter,
) -> Metered<SortedMap<Symbol, ExponentialPolynomial>> {
    let mut starts: SortedMap<Symbol, Polynomial> = SortedMap::new();
    for assignment in &system.start {
        if let Some(value) = only_value(assignment, |symbol| starts.contains_key(&symbol)) {
            starts
                .insert(assignment.target, value.substitute(|symbol| starts.get(&symbol), meter)?);
        }
    }
    let mut forms: SortedMap<Symbol, ExponentialPolynomial> = SortedMap::new();
    for (variable, start) in starts {
        let Some(update) = system.update(variable) else {
            forms.insert(variable, ExponentialPolynomial::constant(start.constant_term()));
            continue;
        };
        let Some(value) =
            only_value(update, |symbol| symbol == variable || forms.contains_key(&symbol))
        else {
            continue;
        };
        let (factor, rest) = split_off(value, &Monomial::power(variable, 1));
        // An update sees the new values of the earlier variables.
        let forcing = ExponentialPolynomial::of_polynomial(&rest, |symbol| &forms[&symbol], meter)?
            .advanced(meter)?;
        let mut nonzero = Vec::new();
        let form = ExponentialPolynomial::solve(
            start.constant_term(),
            &factor,
            &forcing,
            &mut nonzero,
            meter,
        )?;
        if never_zero(&nonzero, &system.domain) {
            forms.insert(variable, form);
        }
    }
    Ok(forms)
}

/// The value of an assignment without a choice, if it reads only `known` symbols.
fn only_value(assignment: &Assignment, known: impl Fn(Symbol) -> bool) -> Option<&Polynomial> {
    let [branch] = &*assignment.branches else { return None };
    branch.value.symbols().into_iter().all(known).then_some(&branch.value)
}

/// Whether each of the values is nonzero for all admissible parameters.
pub fn never_zero(values: &[Scalar], domain: &Domain) -> bool {
    values.iter().all(|value| domain.range(value).excludes_zero())
}
