//! The one kind of evidence: a polynomial identity which shows that some facts contradict each other.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::format::{Atom, Inequality, Number, Poly, Refutation, Term};
use super::refusal::{Checked, Refusal, ensure};
use super::symbols::{Meaning, Symbols, argument};
use crate::algebra::{ParameterKind, Rational, SQRT_HALF_PI, Symbol};
use crate::model::Assumption;

/// Offers a refutation of some facts, or an empty one. It is checked, wherever it comes from.
pub type Evidence<'e> = &'e mut dyn FnMut(&[Inequality]) -> Checked<Refutation>;

pub struct Judge<'a, 'e> {
    pub symbols: Symbols<'a>,
    /// What "bounded" means. It is 1 until [`Self::with_ceiling`].
    ceiling: Poly,
    evidence: RefCell<Evidence<'e>>,
}

impl<'a, 'e> Judge<'a, 'e> {
    pub fn new(symbols: Symbols<'a>, evidence: Evidence<'e>) -> Self {
        Self { symbols, ceiling: Poly::one(), evidence: RefCell::new(evidence) }
    }

    pub fn with_ceiling(self, ceiling: Poly) -> Checked<Self> {
        ensure(self.symbols.is_constant(&ceiling), "the ceiling depends on parameters alone")?;
        self.require(&[], Inequality::positive(ceiling.clone()), "the ceiling is above 0")?;
        Ok(Self { ceiling, ..self })
    }

    /// Whether `facts` and `more` are shown not to hold together, for any admissible parameters.
    pub fn refutes(&self, facts: &[Inequality], more: &[Inequality]) -> Checked<bool> {
        if more.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        let all = [facts, more].concat();
        self.confirms(plain(&self.symbols, all, BTreeSet::new(), &|known| self.confirms(known))?)
    }

    pub fn shows(&self, facts: &[Inequality], goal: Inequality) -> Checked<bool> {
        self.refutes(facts, &[goal.negated()])
    }

    pub fn at_least_zero(&self, facts: &[Inequality], value: Poly) -> Checked<bool> {
        self.shows(facts, Inequality::non_negative(value))
    }

    pub fn require(&self, facts: &[Inequality], goal: Inequality, claim: &str) -> Checked<()> {
        ensure(self.shows(facts, goal)?, claim)
    }

    /// Whether some function of the parameters is shown to be at least `value`.
    pub fn is_bounded(&self, facts: &[Inequality], value: &Poly) -> Checked<bool> {
        Ok(self.symbols.is_constant(value) || self.at_least_zero(facts, &self.ceiling - value)?)
    }

    /// Whether some positive function of the parameters is shown to be at most `value`.
    pub fn is_clear_of_zero(&self, facts: &[Inequality], value: &Poly) -> Checked<bool> {
        if self.symbols.is_constant(value) {
            return self.shows(facts, Inequality::positive(value.clone()));
        }
        self.at_least_zero(facts, value.times(&self.ceiling, self.symbols.meter)? - Poly::one())
    }

    fn confirms(&self, mut facts: Vec<Inequality>) -> Checked<bool> {
        if facts.iter().any(|fact| fact.truth() == Some(false)) {
            return Ok(true);
        }
        let refutation = self.evidence.borrow_mut()(&facts)?;
        for line in &refutation {
            facts.push(self.sum(&facts, line)?);
        }
        let is_false = facts.last().is_some_and(|last| last.truth() == Some(false));
        ensure(is_false || refutation.is_empty(), "an identity ends in a contradiction")?;
        Ok(is_false)
    }

    fn sum(&self, facts: &[Inequality], line: &[Term]) -> Checked<Inequality> {
        let (meter, mut strict, mut products) = (self.symbols.meter, false, Vec::new());
        meter.charge(1 + line.len() as u64)?;
        for Term(Number(weight), root, factors) in line {
            ensure(weight.is_positive(), "the weights of an identity are above 0")?;
            let mut product = Poly::constant(weight.clone());
            let mut is_positive = root.is_none();
            if let Some(root) = root {
                product = product.times(&root.pow(2, meter)?, meter)?;
            }
            for &index in factors {
                let unknown = || Refusal::NotShown("an identity uses only known facts".to_owned());
                let fact = facts.get(index).ok_or_else(unknown)?;
                product = product.times(&fact.value, meter)?;
                is_positive &= fact.strict;
            }
            strict |= is_positive;
            products.push(product);
        }
        Ok(Inequality { value: Poly::total(products, meter)?, strict })
    }
}

type Refutes<'r> = &'r dyn Fn(Vec<Inequality>) -> Checked<bool>;

/// What is known of the parameters, of the atoms in `facts` and in `mentioned`, and `facts`
/// themselves: all without reciprocals, and rounded where they are whole.
pub fn plain(
    symbols: &Symbols,
    facts: Vec<Inequality>,
    mut mentioned: BTreeSet<Symbol>,
    refutes: Refutes,
) -> Checked<Vec<Inequality>> {
    let mut all = admissible(symbols)?;
    mentioned.extend(facts.iter().chain(&all).flat_map(|fact| fact.value.symbols()));
    let mut powers = Vec::new();
    while let Some(symbol) = mentioned.pop_last() {
        let own = Poly::symbol(symbol);
        if symbol == SQRT_HALF_PI {
            let near = |digits| Poly::constant(Rational::new(digits, 1_000_000));
            all.extend([&own - near(1_253_314), near(1_253_315) - &own].map(Inequality::positive));
        }
        let Meaning::Atom(atom) = &symbols.entry(symbol).meaning else { continue };
        mentioned.extend(argument(atom).symbols());
        match atom {
            Atom::Floor(value) => all.extend([
                Inequality::non_negative(value - &own),
                Inequality::positive(own + Poly::one() - value),
            ]),
            Atom::Power(base, exponent) => powers.push((own, base.clone(), exponent.clone())),
            Atom::Reciprocal(_) => {}
        }
    }
    let mut known = Vec::new();
    for fact in all.into_iter().chain(facts) {
        known.extend(cleared(symbols, fact, &known, refutes)?);
    }
    for (own, base, exponent) in powers {
        let bounds = known.iter().map(|fact| power_bound(symbols, &own, &base, &exponent, fact));
        let bounds = bounds.collect::<Checked<Vec<_>>>()?;
        known.extend(bounds.into_iter().flatten().chain([Inequality::positive(own)]));
    }
    Ok(known)
}

fn admissible(symbols: &Symbols) -> Checked<Vec<Inequality>> {
    let mut facts = Vec::new();
    for (index, parameter) in symbols.program.parameters().iter().enumerate() {
        let own = Poly::symbol(index);
        facts.extend(match parameter.kind {
            ParameterKind::Positive => Some(Inequality::positive(own)),
            ParameterKind::NonNegative => Some(Inequality::non_negative(own)),
            ParameterKind::Whole => Some(Inequality::non_negative(own - Poly::one())),
            ParameterKind::Real => None,
        });
    }
    for assumption in symbols.program.assumptions() {
        let own = || symbols.scalar(assumption.subject());
        facts.push(match assumption {
            Assumption::Positive(_) => Inequality::positive(own()?),
            Assumption::NonNegative(_) => Inequality::non_negative(own()?),
            Assumption::NonZero(_) => Inequality::positive(own()?.pow(2, symbols.meter)?),
            Assumption::Integer(_) | Assumption::Among(..) => continue,
        });
    }
    Ok(facts)
}

/// `fact` times its divisors, if those are shown to be above 0.
fn cleared(
    symbols: &Symbols,
    mut fact: Inequality,
    known: &[Inequality],
    refutes: Refutes,
) -> Checked<Option<Inequality>> {
    let divisor_of = |symbol| match &symbols.entry(symbol).meaning {
        Meaning::Atom(Atom::Reciprocal(divisor)) => Some((symbol, divisor.clone())),
        _ => None,
    };
    while let Some((symbol, divisor)) = fact.value.symbols().into_iter().rev().find_map(divisor_of)
    {
        let doubt = cleared(symbols, Inequality::non_negative(-&divisor), known, refutes)?;
        if !refutes(known.iter().cloned().chain(doubt).collect())? {
            return Ok(None);
        }
        let mut sum = Poly::zero();
        for coefficient in fact.value.coefficients_in(symbol) {
            sum = Poly::total([sum.times(&divisor, symbols.meter)?, coefficient], symbols.meter)?;
        }
        fact.value = sum;
    }
    let cost: u64 = fact.value.terms().iter().map(|(_, own)| own.weight().pow(2)).sum();
    symbols.meter.charge(cost.max(1))?;
    Ok(Some(tightened(symbols, fact)))
}

/// An equivalent fact. If its symbols are whole, it is not strict and has whole coefficients.
pub fn tightened(symbols: &Symbols, fact: Inequality) -> Inequality {
    if fact.truth().is_some() || !symbols.has_whole_symbols(&fact.value) {
        return fact;
    }
    let varying = &fact.value - Poly::constant(fact.value.constant_term());
    let scale = Rational::ONE / varying.content();
    let constant = fact.value.constant_term() * &scale;
    let rounded = if fact.strict { constant.ceil() - Rational::ONE } else { constant.floor() };
    Inequality::non_negative(varying.scaled(&scale) + Poly::constant(rounded))
}

/// What `fact` says of `own`, which is `base` to the power `exponent`, if it bounds the exponent.
fn power_bound(
    symbols: &Symbols,
    own: &Poly,
    base: &Number,
    exponent: &Poly,
    fact: &Inequality,
) -> Checked<Option<Inequality>> {
    let Some((leading, coefficient)) = exponent.terms().last() else { return Ok(None) };
    let slope = fact.value.coefficient(leading) / coefficient;
    let rest = &fact.value - exponent.times(&Poly::constant(slope.clone()), symbols.meter)?;
    let Some(rest) = rest.as_constant().filter(|_| !slope.is_zero()) else { return Ok(None) };
    let (is_lower, end) = (slope.is_positive(), -rest / slope);
    let end = if is_lower { end.floor() } else { end.ceil() };
    if end.abs() > Rational::from(1_000) {
        return Ok(None);
    }
    let excess = own - Poly::constant(symbols.power(base, &end)?);
    let is_above = is_lower == (base.0 > Rational::ONE);
    Ok(Some(Inequality::non_negative(if is_above { excess } else { -&excess })))
}
