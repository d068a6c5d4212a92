//! What follows from the guard: intervals for variables, linear forms and polynomials in every
//! state that satisfies it. These facts sharpen the ranges and bounds of runs that are still in the
//! loop.

use prob_loop_model::algebra::{
    Contact, Domain, Interval, IntervalBox, LowerEnd, Meter, Metered, Monomial, Polynomial,
    Rational, Scalar, Summand, Symbol, parts, root_above,
};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::Consume;

/// The most multiples of one fact that are tried on a polynomial.
const MAX_MULTIPLES: usize = 3;
/// The most facts that one decomposition uses.
const MAX_FACTS_COMBINED: usize = 2;
const MAX_DECOMPOSITIONS: usize = 24;

/// Whether every value in `range` satisfies `relation`.
pub fn holds(relation: Relation, range: &Interval) -> bool {
    match relation {
        Relation::Positive => range.is_positive(),
        Relation::NonNegative => range.is_non_negative(),
        Relation::NonZero => range.excludes_zero(),
    }
}

/// Whether no value in `range` satisfies `relation`.
pub fn fails(relation: Relation, range: &Interval) -> bool {
    match relation {
        Relation::Positive => range.is_non_positive(),
        Relation::NonNegative => range.is_negative(),
        Relation::NonZero => range.is_non_positive() && range.is_non_negative(),
    }
}

/// The operator as it is written.
pub fn operator(relation: Relation) -> &'static str {
    match relation {
        Relation::Positive => ">",
        Relation::NonNegative => ">=",
        Relation::NonZero => "!=",
    }
}

/// Consequences of the guard. Where an interval keeps a gap to one of its ends, that gap is uniform
/// over time only if the gaps in the given region are.
pub struct GuardFacts {
    /// The states that can satisfy the guard.
    pub region: IntervalBox,
    /// Polynomials in several terms, with the intervals that the guard keeps them in.
    pub relations: Vec<(Polynomial, Interval)>,
    /// The variables and linear forms on which the guard puts a bound.
    pub bounded_forms: Vec<(Polynomial, Interval)>,
}

impl GuardFacts {
    /// What `guard` says about the states in `region`.
    pub fn new(
        guard: &[Condition],
        region: IntervalBox,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut facts = Self { region, relations: Vec::new(), bounded_forms: Vec::new() };
        let signed = guard.iter().filter_map(|part| match part.relation {
            Relation::Positive => Some((part.polynomial.clone(), Interval::POSITIVE)),
            Relation::NonNegative => Some((part.polynomial.clone(), Interval::NON_NEGATIVE)),
            Relation::NonZero => None,
        });
        let signed: Vec<(Polynomial, Interval)> = signed.collect_vec();
        // A second round lets each part of the guard use the parts that are written after it.
        for _ in 0..signed.len().min(2) {
            for (polynomial, range) in &signed {
                facts.narrow(polynomial, range, domain, meter)?;
            }
        }
        facts.relations = signed;
        for (form, range) in &facts.bounded_forms {
            if form.symbols().len() > 1 {
                facts.relations.push((form.clone(), range.clone()));
            }
        }
        Ok(facts)
    }

    /// The range of `polynomial` over the states in `region` that satisfy the guard.
    pub fn range(
        &self,
        polynomial: &Polynomial,
        region: &IntervalBox,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Interval> {
        let mut range = Interval::ALL;
        for (known, rest) in &self.decompositions(polynomial, domain, meter)? {
            range = range.meet(&(known + region.range(rest, domain, meter)?));
        }
        Ok(range)
    }

    /// Ways to write `polynomial` as a value in a known interval plus a remainder, as in `λ·G + R`.
    pub fn decompositions(
        &self,
        polynomial: &Polynomial,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Vec<(Interval, Polynomial)>> {
        let mut found = vec![(Interval::point(Rational::ZERO), polynomial.clone(), 0)];
        for (fact, range) in &self.relations {
            for index in 0..found.len() {
                let (known, rest, used) = found[index].clone();
                if used == MAX_FACTS_COMBINED || found.len() >= MAX_DECOMPOSITIONS {
                    continue;
                }
                meter.charge(fact.weight() + rest.weight())?;
                let mut multiples: Vec<Scalar> = Vec::new();
                for (monomial, coefficient) in
                    fact.terms().iter().rev().filter(|(monomial, _)| !monomial.is_one())
                {
                    let inverse = domain.reciprocal(coefficient);
                    let Some(multiple) =
                        inverse.map(|inverse| rest.coefficient(monomial) * inverse)
                    else {
                        continue;
                    };
                    if !multiple.is_zero()
                        && multiples.len() < MAX_MULTIPLES
                        && !multiples.contains(&multiple)
                    {
                        multiples.push(multiple);
                    }
                }
                // Subtracting only half of a nonlinear fact leaves the other half to absorb terms
                // of lower degree.
                let half = multiples
                    .first()
                    .filter(|_| fact.degree() > 1)
                    .map(|first| first * Scalar::from(Rational::new(1, 2)));
                for multiple in multiples.into_iter().chain(half) {
                    let remainder =
                        &rest - fact.times(&Polynomial::constant(multiple.clone()), meter)?;
                    found.push((&known + domain.range(&multiple) * range, remainder, used + 1));
                }
            }
        }
        Ok(found.into_iter().map(|(known, rest, _)| (known, rest)).collect_vec())
    }

    /// Bounds each summand of `polynomial` by `range` minus the ranges of the other summands.
    fn narrow(
        &mut self,
        polynomial: &Polynomial,
        range: &Interval,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<()> {
        let parts = parts(polynomial, domain, meter)?;
        let mut ranges = Vec::new();
        for part in &parts {
            ranges.push(self.region.part_range(part, domain, meter)?);
        }
        let mut later = vec![Interval::point(Rational::ZERO)];
        for summand_range in ranges.iter().rev() {
            later.push(&later[later.len() - 1] + summand_range);
        }
        let mut left = range.clone();
        for ((part, summand_range), later) in
            parts.iter().zip(&ranges).zip(later.iter().rev().skip(1))
        {
            let room = &left - later;
            left = left - summand_range;
            match part {
                Summand::Square { scale, form } => self.bound_form(
                    form,
                    &square_roots(&(room * domain.range(scale).reciprocal())),
                    domain,
                ),
                Summand::Univariate { symbol, polynomial } => {
                    self.bound_form(
                        &Polynomial::symbol(*symbol),
                        &preimage(*symbol, polynomial, &room, domain),
                        domain,
                    );
                }
                Summand::Term(_) => {}
            }
        }
        Ok(())
    }

    /// Records the range of a linear form whose greatest symbol has coefficient 1.
    fn bound_form(&mut self, form: &Polynomial, range: &Interval, domain: &Domain) {
        let constant = form.constant_term();
        let range = range - domain.range(&constant);
        let form = form - Polynomial::constant(constant);
        if range == Interval::ALL {
            return;
        }
        if let [(monomial, _)] = form.terms()
            && let Some((symbol, _)) = monomial.as_power()
        {
            self.region.0[symbol] = self.region.0[symbol].meet(&range);
        }
        match self.bounded_forms.iter_mut().find(|(known, _)| *known == form) {
            Some((_, known_range)) => *known_range = known_range.meet(&range),
            None => self.bounded_forms.push((form, range)),
        }
    }
}

/// The numbers whose squares can lie in `squares`.
fn square_roots(squares: &Interval) -> Interval {
    let floor = LowerEnd {
        value: squares.high().map(|high| -root_above(&high.max(Rational::ZERO))),
        contact: squares.negated_upper.contact,
    };
    Interval { lower: floor.clone(), negated_upper: floor }
}

/// The values of `symbol` for which a polynomial in it, without a constant, can lie in `room`.
fn preimage(symbol: Symbol, polynomial: &Polynomial, room: &Interval, domain: &Domain) -> Interval {
    let degree = polynomial.degree_in(symbol);
    let leading = domain.range(&polynomial.coefficient(&Monomial::power(symbol, degree)));
    if !leading.excludes_zero() {
        return Interval::ALL;
    }
    let power = room * leading.reciprocal();
    if degree == 1 {
        return power;
    }
    // Far from 0 the leading term decides, so only the existence of a bound carries over.
    let floor = |bounded: bool| LowerEnd {
        value: None,
        contact: if bounded { Contact::Gap } else { Contact::Open },
    };
    let below = if degree % 2 == 1 { power.is_bounded_below() } else { power.is_bounded_above() };
    Interval { lower: floor(below), negated_upper: floor(power.is_bounded_above()) }
}
