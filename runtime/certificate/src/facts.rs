//! Prepares the facts of a proof obligation. A refutation can only add and multiply polynomials,
//! so reciprocals are multiplied out, and floors, functions and whole numbers become inequalities.
//! Stored refutations name these facts by index, so their order and scale must not change.
//!
//! A *fact* is an inequality, a *proof obligation* says that some facts contradict each other, and
//! a *refutation* is the certificate's evidence for that.

use super::format::{Atom, Inequality, Number, Poly};
use super::functions::Application;
use super::refusal::Checked;
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{ParameterKind, Rational, SQRT_HALF_PI, Symbol};
use prob_loop_model::checked::Assumption;
use prob_loop_model::collections::{Consume, MapEach, PushAll, SortedSet};

/// Says whether some facts are shown not to hold together.
type Refutes<'r> = &'r dyn Fn(Vec<Inequality>) -> Checked<bool>;

/// The facts that a refutation may use: what is known of the parameters and of the atoms in `facts`
/// and `mentioned`, and then `facts`. All are free of reciprocals, and rounded where they are whole.
pub fn prepared_facts(
    symbols: &SymbolTable,
    facts: Vec<Inequality>,
    mut mentioned: SortedSet<Symbol>,
    refutes: Refutes,
) -> Checked<Vec<Inequality>> {
    let mut collected = parameter_facts(symbols)?;
    for fact in &collected {
        mentioned.extend(fact.value.symbols());
    }
    for fact in &facts {
        mentioned.extend(fact.value.symbols());
    }
    let (mut powers, mut applications) = (Vec::new(), Vec::new());
    while let Some(symbol) = mentioned.pop_last() {
        let term = Poly::symbol(symbol);
        if symbol == SQRT_HALF_PI {
            let near = |digits| Poly::constant(Rational::new(digits, 1_000_000));
            collected.push_all(
                [&term - near(1_253_314), near(1_253_315) - &term].map_each(Inequality::positive),
            );
        }
        let meaning = &symbols.entry(symbol).meaning;
        if let Meaning::Function(application) = meaning {
            for operand in application.operands() {
                mentioned.extend(operand.symbols());
            }
            applications.push((term.clone(), application.clone()));
        }
        let Meaning::Atom(atom) = meaning else { continue };
        mentioned.extend(atom.operand().symbols());
        match atom {
            Atom::Floor(value) => collected.push_all([
                Inequality::non_negative(value - &term),
                Inequality::positive(term + Poly::one() - value),
            ]),
            Atom::Power(base, exponent) => powers.push((term, base.clone(), exponent.clone())),
            Atom::Reciprocal(_) => {}
        }
    }
    let (mut known, mut dropped) = (Vec::new(), Vec::new());
    collected.extend(facts);
    for fact in collected {
        match without_reciprocals(symbols, fact.clone(), &known, refutes)? {
            Some(fact) => known.push(fact),
            None => dropped.push(fact),
        }
    }
    for (power, base, exponent) in powers {
        let mut bounds = Vec::new();
        for fact in &known {
            bounds.push_all(power_bound(symbols, &power, &base, &exponent, fact)?);
        }
        known.append(&mut bounds);
        known.push(Inequality::positive(power));
    }
    // An inner function has the lower symbol, and its facts may show the premise of an outer one.
    for (value, application) in applications.iter().rev() {
        for fact in function_facts(symbols, value, application, &known, refutes)? {
            known.push_all(without_reciprocals(symbols, fact, &known, refutes)?);
        }
    }
    // The sign of a divisor that reads the state may rest on later facts. Stored refutations for
    // programs with only polynomials leave no room for this second try.
    if !dropped.is_empty() && symbols.program.extended_operation().is_some() {
        for fact in dropped {
            known.push_all(without_reciprocals(symbols, fact, &known, refutes)?);
        }
    }
    Ok(known)
}

/// What holds of `value`, which stands for `application`, if `known` is shown to imply its premise.
fn function_facts(
    symbols: &SymbolTable,
    value: &Poly,
    application: &Application,
    known: &[Inequality],
    refutes: Refutes,
) -> Checked<Vec<Inequality>> {
    let premise = application.premise();
    let is_met = match premise.truth() {
        Some(truth) => truth,
        None => {
            let violation = without_reciprocals(symbols, premise.negated(), known, refutes)?;
            refutes([known, violation.as_slice()].concat())?
        }
    };
    if !is_met {
        return Ok(Vec::new());
    }
    let (argument, mut ends) = (application.operands()[0], Vec::new());
    for fact in known {
        ends.push_all(end_of(symbols, argument, fact)?);
    }
    if let Some(number) = argument.as_constant() {
        ends = vec![(true, number.clone()), (false, number)];
    }
    let mut facts = Vec::new();
    for (is_lower, end) in ends {
        facts.push_all(application.bound(value, is_lower, &end, symbols.meter)?);
    }
    facts.extend(application.facts(value, symbols.meter)?);
    Ok(facts)
}

/// What holds of all admissible parameters.
fn parameter_facts(symbols: &SymbolTable) -> Checked<Vec<Inequality>> {
    let mut facts = Vec::new();
    for (index, parameter) in symbols.program.parameters().iter().enumerate() {
        let value = Poly::symbol(index);
        facts.push_all(match parameter.kind {
            ParameterKind::Positive => Some(Inequality::positive(value)),
            ParameterKind::NonNegative => Some(Inequality::non_negative(value)),
            ParameterKind::Whole => Some(Inequality::non_negative(value - Poly::one())),
            ParameterKind::Real => None,
        });
    }
    for assumption in symbols.program.assumptions() {
        facts.push_all(assumed_fact(symbols, assumption)?);
    }
    Ok(facts)
}

/// What an assumption says, if that is an inequality.
pub fn assumed_fact(symbols: &SymbolTable, assumption: &Assumption) -> Checked<Option<Inequality>> {
    let subject = || symbols.scalar(assumption.subject());
    Ok(match assumption {
        Assumption::Positive(_) => Some(Inequality::positive(subject()?)),
        Assumption::NonNegative(_) => Some(Inequality::non_negative(subject()?)),
        Assumption::NonZero(_) => Some(Inequality::positive(subject()?.pow(2, symbols.meter)?)),
        Assumption::Integer(_) | Assumption::Among(..) => None,
    })
}

/// `fact` times its divisors, if those are shown to be above 0.
fn without_reciprocals(
    symbols: &SymbolTable,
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
        let violation =
            without_reciprocals(symbols, Inequality::non_negative(-&divisor), known, refutes)?;
        if !refutes([known, violation.as_slice()].concat())? {
            return Ok(None);
        }
        let mut sum = Poly::zero();
        for coefficient in fact.value.coefficients_in(symbol) {
            sum = Poly::total([sum.times(&divisor, symbols.meter)?, coefficient], symbols.meter)?;
        }
        fact.value = sum;
    }
    let cost: u64 = fact.value.terms().iter().map(|(_, number)| number.weight().pow(2)).total();
    symbols.meter.charge(cost.max(1))?;
    Ok(Some(tightened(symbols, fact)))
}

/// An equivalent fact. If its symbols are whole, it is not strict and has whole coefficients.
pub fn tightened(symbols: &SymbolTable, fact: Inequality) -> Inequality {
    if fact.truth().is_some() || !symbols.has_whole_symbols(&fact.value) {
        return fact;
    }
    Inequality::non_negative(fact.value.rounded_inequality(fact.strict))
}

/// If `fact` compares `value` with a number: whether it says that `value` is at least that, and not
/// at most, and the number.
fn end_of(
    symbols: &SymbolTable,
    value: &Poly,
    fact: &Inequality,
) -> Checked<Option<(bool, Rational)>> {
    let Some((leading, coefficient)) = value.terms().last() else { return Ok(None) };
    let slope = fact.value.coefficient(leading) / coefficient;
    let rest = &fact.value - value.times(&Poly::constant(slope.clone()), symbols.meter)?;
    let Some(rest) = rest.as_constant().filter(|_| !slope.is_zero()) else { return Ok(None) };
    Ok(Some((slope.is_positive(), -rest / slope)))
}

/// What `fact` says of `power`, which is `base` raised to `exponent`, if it bounds the exponent.
fn power_bound(
    symbols: &SymbolTable,
    power: &Poly,
    base: &Number,
    exponent: &Poly,
    fact: &Inequality,
) -> Checked<Option<Inequality>> {
    let Some((is_lower, end)) = end_of(symbols, exponent, fact)? else { return Ok(None) };
    let end = if is_lower { end.floor() } else { end.ceil() };
    if end.abs() > Rational::from(1_000) {
        return Ok(None);
    }
    let excess = power - Poly::constant(symbols.power(base, &end)?);
    let is_above = is_lower == (base.0 > Rational::ONE);
    Ok(Some(Inequality::non_negative(if is_above { excess } else { -&excess })))
}
