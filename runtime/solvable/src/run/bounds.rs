//! Asymptotic bounds on polynomials, for runs that are still in the loop: Algorithm 1 of
//! Moosbrugger et al. (ESOP 2021). Each variable is bounded by solving a recurrence over the
//! extremes of its branches. The bounds are functions of the number of the iteration. The proof
//! rules use the bounds to show that a condition holds eventually.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::invariant::{
    AffineBranch, Invariant, affine_branches, correlated_branches, joint_affine_branches,
};
use super::moments;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{
    AsymptoticLowerBound, AsymptoticSize, Domain, Envelope, ExponentialPolynomial, GrowthOrder,
    Interval, IntervalBox, Meter, Metered, Monomial, Polynomial, Rational, Scalar, Symbol,
};
use prob_loop_model::collections::{Consume, SortedMap};

/// The bounds of a loop's variables, from which those of any polynomial follow.
pub struct VariableBounds {
    /// The closed forms of the variables that nothing random affects.
    pub closed_forms: SortedMap<Symbol, ExponentialPolynomial>,
    /// The states in which an iteration after the first begins. Where a variable stays clear of an
    /// end of its interval, one distance serves for all those iterations.
    later_states: IntervalBox,
    monomials: RefCell<SortedMap<Monomial, Envelope>>,
}

/// [`VariableBounds`] with the loop that they belong to, which together bound any polynomial.
#[derive(Clone, Copy)]
pub struct PolynomialBounder<'a> {
    pub variable_bounds: &'a VariableBounds,
    pub system: &'a LoopSystem,
    pub invariant: &'a Invariant,
    pub meter: &'a Meter,
}

impl VariableBounds {
    pub fn new(system: &LoopSystem, invariant: &Invariant, meter: &Meter) -> Metered<Self> {
        let variable_bounds = Self {
            closed_forms: moments::deterministic_closed_forms(system, meter)?,
            later_states: invariant.after.over_time().meet(&invariant.facts.region),
            monomials: RefCell::default(),
        };
        let bounder =
            PolynomialBounder { variable_bounds: &variable_bounds, system, invariant, meter };
        // In ascending order, each variable reads only variables that are already bounded, so the
        // recursion stays shallow.
        for update in &system.body {
            bounder.of_variable(update.target)?;
        }
        Ok(variable_bounds)
    }
}

impl PolynomialBounder<'_> {
    /// The bounds of a polynomial in the variables and the draws, using the guard's relations.
    pub fn envelope(self, polynomial: &Polynomial) -> Metered<Envelope> {
        let domain = self.domain();
        let mut envelope = Envelope::ALL;
        for (known, rest) in self.invariant.facts.decompositions(polynomial, domain, self.meter)? {
            envelope = envelope.meet(
                &Envelope::of_interval(&known).plus(&self.of_polynomial(&rest)?, domain),
                domain,
            );
        }
        Ok(envelope)
    }

    fn domain(&self) -> &Domain {
        &self.system.domain
    }

    fn of_polynomial(self, polynomial: &Polynomial) -> Metered<Envelope> {
        let domain = self.domain();
        if let Some(constant) = polynomial.as_constant() {
            return Ok(Envelope::of_interval(&domain.range(&constant)));
        }
        let is_random = |symbol| !self.variable_bounds.closed_forms.contains_key(&symbol);
        let mut envelope = Envelope::ZERO;
        for (monomial, coefficient) in polynomial.collect_by(&is_random) {
            let term = self.closed_form(&coefficient)?.envelope(domain, self.meter)?;
            envelope = envelope
                .plus(&term.times(&self.of_monomial(&monomial)?, domain, self.meter)?, domain);
        }
        if envelope.sign().is_some() || polynomial.terms().len() == 1 {
            return Ok(envelope);
        }

        // A sum of terms of equal order and opposite signs has no known sign, unless numeric ranges
        // show which term is larger.
        envelope = envelope.meet(&self.of_range(polynomial)?, domain);
        let is_bounded = |symbol| {
            let range = self.variable_bounds.later_states.get(symbol);
            is_random(symbol) && range.low().is_some() && range.high().is_some()
        };
        if !polynomial.symbols().into_iter().any(is_bounded) {
            return Ok(envelope);
        }
        let mut regrouped = Envelope::ZERO;
        for (monomial, coefficient) in
            polynomial.collect_by(&|symbol| is_random(symbol) && !is_bounded(symbol))
        {
            let term = self.of_polynomial_by_order(&coefficient)?.times(
                &self.of_monomial(&monomial)?,
                domain,
                self.meter,
            )?;
            regrouped = regrouped.plus(&term, domain);
        }
        Ok(envelope.meet(&regrouped, domain))
    }

    /// Bounds a polynomial in deterministic and bounded symbols by the range of each order's coefficient.
    fn of_polynomial_by_order(self, polynomial: &Polynomial) -> Metered<Envelope> {
        let mut orders: Vec<(GrowthOrder, Polynomial)> = Vec::new();
        for (monomial, coefficient) in polynomial
            .collect_by(&|symbol| !self.variable_bounds.closed_forms.contains_key(&symbol))
        {
            for (growth, factor) in self.closed_form(&coefficient)?.orders() {
                self.meter.charge(orders.len() as u64)?;
                let term = Polynomial::term(monomial.clone(), factor.clone());
                match orders.iter_mut().find(|(order, _)| *order == growth) {
                    Some((_, sum)) => *sum = &*sum + term,
                    None => orders.push((growth, term)),
                }
            }
        }
        let (domain, mut sum) = (self.domain(), Envelope::ZERO);
        for (growth, coefficient) in orders {
            let term = self.of_range(&coefficient)?.times(
                &Envelope::of_order(growth),
                domain,
                self.meter,
            )?;
            sum = sum.plus(&term, domain);
        }
        Ok(sum)
    }

    fn of_range(self, polynomial: &Polynomial) -> Metered<Envelope> {
        Ok(Envelope::of_interval(&self.variable_bounds.later_states.range(
            polynomial,
            self.domain(),
            self.meter,
        )?))
    }

    /// The paper's first refinement: a polynomial in deterministic variables is known exactly.
    fn closed_form(self, polynomial: &Polynomial) -> Metered<ExponentialPolynomial> {
        ExponentialPolynomial::of_polynomial(
            polynomial,
            |symbol| &self.variable_bounds.closed_forms[&symbol],
            self.meter,
        )
    }

    /// The paper's second refinement, extended: a monomial is bounded by its factors' bounds.
    fn of_monomial(self, monomial: &Monomial) -> Metered<Envelope> {
        if let Some((symbol, 1)) = monomial.as_power() {
            return self.of_variable(symbol);
        }
        self.cached(monomial, || {
            let mut product = Envelope::of_order(GrowthOrder::CONSTANT);
            for (symbol, exponent) in monomial.powers() {
                product = product.times(
                    &self.of_variable(symbol)?.pow(exponent, self.domain(), self.meter)?,
                    self.domain(),
                    self.meter,
                )?;
            }
            // The square of a variable of unknown sign may still be seen to grow, by its own recurrence.
            if product.sign().is_none()
                && let Some((symbol, 2)) = monomial.as_power()
                && self.system.update(symbol).is_some()
                && let Some(cases) = joint_affine_branches(self.system, monomial, self.meter)?
            {
                product = product.meet(
                    &self.of_recurrence(&cases, &self.alive_range(monomial)?)?,
                    self.domain(),
                );
            }
            Ok(product)
        })
    }

    fn of_variable(self, symbol: Symbol) -> Metered<Envelope> {
        let domain = self.domain();
        let range = Envelope::of_interval(&self.variable_bounds.later_states.get(symbol));
        if symbol >= self.system.variables {
            return Ok(range);
        }
        self.cached(&Monomial::power(symbol, 1), || {
            let alive_range = &self.invariant.alive.0[symbol];
            if let Some(form) = self.variable_bounds.closed_forms.get(&symbol) {
                return form.envelope(domain, self.meter);
            }
            let Some(update) = self.system.update(symbol) else {
                return Ok(Envelope::of_interval(alive_range));
            };
            let cases = affine_branches(update);
            let mut envelope = range.meet(&self.of_recurrence(&cases, alive_range)?, domain);
            if let Some(cases) = correlated_branches(self.system, update, self.meter)? {
                envelope = envelope.meet(&self.of_recurrence(&cases, alive_range)?, domain);
            }
            // If all factors exceed 1, the distance from an end of the range is bounded too. Unlike
            // the variable, that distance has one sign.
            let expands =
                cases.iter().all(|(factor, _)| domain.is_positive(&(factor - Scalar::ONE)));
            for end in [alive_range.low(), alive_range.high()] {
                let Some(end) = end.filter(|_| expands) else { continue };
                let push = |factor: &Scalar| {
                    Polynomial::constant((factor - Scalar::ONE) * Scalar::from(end.clone()))
                };
                let moved: Vec<AffineBranch> = cases
                    .iter()
                    .map(|(factor, rest)| (factor.clone(), rest + push(factor)))
                    .collect_vec();
                let end = Interval::point(end.clone());
                envelope = envelope.meet(
                    &self
                        .of_recurrence(&moved, &(alive_range - &end))?
                        .plus(&Envelope::of_interval(&end), domain),
                    domain,
                );
            }
            Ok(envelope)
        })
    }

    /// The range of a monomial in each single iteration.
    fn alive_range(self, monomial: &Monomial) -> Metered<Interval> {
        self.invariant.alive.range(
            &Polynomial::term(monomial.clone(), Rational::ONE),
            self.domain(),
            self.meter,
        )
    }

    /// The core of Algorithm 1: bounds a quantity that has these branches and stays within `range`.
    fn of_recurrence(self, cases: &[AffineBranch], range: &Interval) -> Metered<Envelope> {
        let domain = self.domain();
        let mut rests = Vec::new();
        for (_, rest) in cases {
            rests.push(self.of_polynomial(rest)?);
        }
        let forcing = joined(rests, domain);
        let solution = |factor: &Scalar| Envelope {
            lower: lower_solution(factor, &forcing.lower, range, domain),
            negated_lower: lower_solution(factor, &forcing.negated_lower, &-range, domain),
        };
        let mut solutions = Vec::new();
        for (factor, _) in cases {
            if factor.is_zero() || domain.is_positive(factor) {
                solutions.push(solution(factor));
            } else {
                // A factor that may be 0 for some parameters lies between 0 and itself plus one.
                solutions.push(solution(&Scalar::ZERO));
                solutions.push(solution(&(factor + Scalar::ONE)));
            }
        }
        Ok(joined(solutions, domain))
    }

    /// The cached bounds of `monomial`, which `compute` finds the first time.
    fn cached(
        self,
        monomial: &Monomial,
        compute: impl FnOnce() -> Metered<Envelope>,
    ) -> Metered<Envelope> {
        if let Some(known) = self.variable_bounds.monomials.borrow().get(monomial) {
            return Ok(known.clone());
        }
        let envelope = compute()?;
        self.variable_bounds.monomials.borrow_mut().insert(monomial.clone(), envelope.clone());
        Ok(envelope)
    }
}

/// Bounds that cover each of the `envelopes`. Nothing is known if there are none.
pub fn joined(envelopes: Vec<Envelope>, domain: &Domain) -> Envelope {
    envelopes.into_iter().reduce(|joined, next| joined.join(&next, domain)).unwrap_or(Envelope::ALL)
}

/// A lower bound on `y(i+1) ≥ factor·y(i) + forcing(i)`, started late from anywhere in `start`.
fn lower_solution(
    factor: &Scalar,
    forcing: &AsymptoticLowerBound,
    start: &Interval,
    domain: &Domain,
) -> AsymptoticLowerBound {
    let homogeneous = GrowthOrder::exponential(factor.clone());
    match forcing {
        _ if factor.is_zero() => forcing.clone(),
        _ if !start.is_bounded_below() => AsymptoticLowerBound::NONE,
        AsymptoticLowerBound::Minus(AsymptoticSize::Infinite) => AsymptoticLowerBound::NONE,
        AsymptoticLowerBound::Minus(AsymptoticSize::Order(growth)) => AsymptoticLowerBound::Minus(
            growth
                .accumulated(factor, domain)
                .map_or(AsymptoticSize::Infinite, AsymptoticSize::Order),
        ),
        // Only a start that is bounded away from 0 grows without forcing. Any other start may stay
        // at 0.
        AsymptoticLowerBound::Minus(AsymptoticSize::Zero) if start.is_clear_of_zero() => {
            AsymptoticLowerBound::Plus(homogeneous)
        }
        AsymptoticLowerBound::Minus(AsymptoticSize::Zero) if start.is_non_negative() => {
            AsymptoticLowerBound::ZERO
        }
        AsymptoticLowerBound::Plus(growth)
            if start.is_non_negative()
                || growth.compare_base(factor, domain).is_some_and(Ordering::is_ge) =>
        {
            AsymptoticLowerBound::Plus(
                growth.accumulated(factor, domain).unwrap_or_else(|| growth.clone()),
            )
        }
        _ => AsymptoticLowerBound::Minus(AsymptoticSize::Order(homogeneous)),
    }
}
