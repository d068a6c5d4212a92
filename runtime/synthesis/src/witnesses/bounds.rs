//! Finds upper and lower bounds on a mean, with one linear program for the whole program. The
//! witness is a potential function, as in Absynth: it pays for the steps that remain, or bounds the
//! mean of the value at the end.
//!
//! Such a bound answers a question about a mean without an exact solution. The linear program has
//! many solutions, so an *aim* says where the bound should be tight.

use super::context::{Draft, WitnessContext};
use super::noise::noise;
use super::pieces::{covering_formulas, with_declared_atoms};
use super::template::{Basis, Template};
use crate::cells::loops_around;
use crate::solving::{Constraints, is_unknown};
use prob_loop_certificate::{
    Atom, Checked, MeanBound, Poly, Theorem, Transition, TransitionOutcome, refuse,
};
use prob_loop_model::algebra::{Rational, Scalar};
use prob_loop_model::collections::Consume;

/// What a bound should be good for.
#[derive(Clone, Copy)]
pub enum Aim<'f> {
    /// Any bound will do.
    Existence,
    /// The bound should be tight at the start, for large parameters above all.
    Start,
    /// The bound should be tight for large values in every cell.
    Everywhere,
    /// The bound should have this formula.
    Formula(&'f Scalar),
}

/// The size of the parameters for which a bound is made tight.
const FAR: i64 = 1 << 20;
/// The size that replaces `FAR` where a power, or the last digits of a slope, would be huge.
const NEAR: i64 = 32;
/// A number with a greater denominator reads badly.
const SHORT: i64 = 500;

/// An upper or a lower bound whose witness is made of `basis`.
pub fn find_bound(upper: bool, basis: Basis, aim: Aim, context: &WitnessContext) -> Checked<Draft> {
    let has_power = context.symbols.declared.iter().any(|atom| matches!(atom, Atom::Power(..)));
    let draft = bound_tight_at(if has_power { NEAR } else { FAR }, upper, basis, aim, context)?;
    // If the best slope is not attained, the solver gains its last digits at the price of a huge
    // constant.
    let has_long_slope = |piece: &Poly| {
        piece
            .terms()
            .iter()
            .any(|(monomial, slope)| !monomial.is_one() && slope.denominator() > SHORT.into())
    };
    match (&draft.theorem, aim) {
        (Theorem::Bound(found), Aim::Start)
            if !has_power && found.formula.iter().any(has_long_slope) =>
        {
            bound_tight_at(NEAR, upper, basis, aim, context).or(Ok(draft))
        }
        _ => Ok(draft),
    }
}

/// A bound that is made tight for parameters of the size `far`.
fn bound_tight_at(
    far: i64,
    upper: bool,
    basis: Basis,
    aim: Aim,
    context: &WitnessContext,
) -> Checked<Draft> {
    let (symbols, mut constraints) = (&context.symbols, Constraints::new(&context.symbols));
    constraints.breadth = basis.breadth;
    let safe = |value: Poly| if upper { value } else { -&value };
    let template =
        Template::new(1..context.partition.entries.len(), basis, &mut constraints, context)?;
    let is_signed = !upper || !has_no_negative_end(context)?;
    // An exact witness is at least 0 if the witness after its loop is, which the checker confirms.
    let is_exact = |cell: usize| basis.is_tight && context.loop_depth(cell) > 1;
    for cell in context.partition.steps().filter(|&cell| !is_signed && !is_exact(cell)) {
        constraints.require(
            &context.partition.graph.entries[cell].facts,
            template.value_in_cell(cell, context)?,
        )?;
    }
    for transition in context.transitions() {
        let rises = template.rises(transition, context)?;
        let margin = -&safe(transition.mean(&rises, symbols)?);
        let outermost = loops_around(symbols.program, transition.start.at).next();
        let stays = |outcome: &TransitionOutcome| {
            outermost.is_some_and(|cycle| cycle.nodes.contains(&outcome.state.at))
        };
        if is_exact(transition.from) && transition.outcomes.iter().all(stays) {
            constraints.require_zero(&transition.start.facts, margin)?;
        } else {
            constraints.require(&transition.start.facts, margin)?;
        }
    }
    let mut cases = Vec::new();
    for transition in context.initial_transitions() {
        cases.push((transition, transition.mean(&template.rises(transition, context)?, symbols)?));
    }
    // One formula for all cases, where the greatest of several would not do.
    let common = match aim {
        Aim::Formula(formula) => Some(symbols.scalar(formula)?),
        _ if upper => None,
        _ => {
            let sum: Poly = cases.iter().map(|case| case.1.map_coefficients(Rational::abs)).sum();
            let monomials =
                (sum + Poly::one()).collect_by(&|symbol| !is_unknown(symbol)).into_keys();
            Some(
                monomials
                    .map(|monomial| Poly::term(monomial, Rational::ONE) * constraints.unknown())
                    .sum(),
            )
        }
    };
    for ((transition, value), common) in cases.iter().zip(common.iter().cycle()) {
        constraints.require(&transition.start.facts, safe(common - value))?;
    }
    let objectives = objectives(&template, &cases, common.as_ref(), aim, far, context)?;
    let objectives: Vec<Poly> = objectives.into_iter().map(safe).collect_vec();
    let solution = constraints
        .minimise(&objectives, "a witness of low degree falls by 1 a step on average")?;

    let cases = cases
        .into_iter()
        .map(|(transition, value)| (transition, solution.substitute_into(&value)))
        .collect_vec();
    let mut formula = match common.map(|formula| solution.substitute_into(&formula)) {
        None => covering_formulas(cases, context)?,
        Some(formula) => {
            let mut is_useful = !upper && formula.as_constant().is_none();
            for (transition, value) in &cases {
                is_useful =
                    is_useful && context.at_least_zero(&transition.start.facts, value.clone())?;
            }
            let is_useful = is_useful && !context.at_least_zero(&[], formula.clone())?;
            is_useful.then(Poly::zero).into_iter().chain([formula]).collect_vec()
        }
    };
    let mut atoms = symbols.declared.clone();
    for piece in &mut formula {
        *piece = with_declared_atoms(&rounded(piece, upper, aim), &mut atoms, context)?;
    }
    let witness = template.solved(&solution);
    let noise = is_signed.then(|| noise(upper, &witness, basis, context)).transpose()?;
    Ok(Draft {
        atoms,
        ceiling: Poly::one(),
        theorem: Theorem::Bound(MeanBound { upper, formula, witness, noise }),
    })
}

/// How large the formula of `draft` is for large parameters, in all cases of the start together.
pub fn formula_size(draft: &Draft, context: &WitnessContext) -> Checked<Rational> {
    let (context, mut sum) = (context.with_atoms(&draft.atoms)?, Rational::ZERO);
    let Theorem::Bound(bound) = &draft.theorem else { return Ok(sum) };
    for start in context.initial_transitions() {
        let point = context.point_in(start, 64)?;
        let mut greatest = None;
        for piece in &bound.formula {
            let value = context.at_point(&start.start.value(piece, &context.symbols)?, &point)?;
            greatest = greatest.max(Some(value.constant_term()));
        }
        sum = sum + greatest.unwrap_or_default();
    }
    Ok(if bound.upper { sum } else { -sum })
}

/// `piece`, with a long constant term rounded to the safe side if it has other terms too.
fn rounded(piece: &Poly, upper: bool, aim: Aim) -> Poly {
    let (constant, unit) = (piece.constant_term(), Rational::from(100));
    if piece.terms().len() < 2
        || constant.denominator() <= SHORT.into()
        || !matches!(aim, Aim::Start)
    {
        return piece.clone();
    }
    let scaled = &constant * &unit;
    piece + Poly::constant(if upper { scaled.ceil() } else { scaled.floor() } / unit - constant)
}

/// The lower bound with the same witness and formula as an upper one.
pub fn matching_lower_bound(
    upper: &MeanBound,
    basis: Basis,
    context: &WitnessContext,
) -> Checked<Draft> {
    let template = Template(upper.witness.clone());
    for transition in context.transitions() {
        let drift = transition.mean(&template.rises(transition, context)?, &context.symbols)?;
        if !context.at_least_zero(&transition.start.facts, drift)? {
            return refuse("the upper bound is tight");
        }
    }
    let noise = Some(noise(false, &upper.witness, basis, context)?);
    Ok(Draft {
        ceiling: Poly::one(),
        ..context.draft(Theorem::Bound(MeanBound { upper: false, noise, ..upper.clone() }))
    })
}

/// What to make small for an upper bound, the most important first.
fn objectives(
    template: &Template,
    cases: &[(&Transition, Poly)],
    common: Option<&Poly>,
    aim: Aim,
    far: i64,
    context: &WitnessContext,
) -> Checked<Vec<Poly>> {
    let inside = |distance| -> Checked<Poly> {
        let mut values = Vec::new();
        for cell in context.partition.steps() {
            values.push(template.value_at_distance(cell, distance, context)?);
        }
        Ok(values.into_iter().sum())
    };
    let at_start = |distance: i64| -> Checked<Poly> {
        let is_open = |value: &Poly| value.symbols().into_iter().any(is_unknown);
        let are_settled = !cases.iter().any(|case| is_open(&case.1));
        let mut values = Vec::new();
        for (transition, value) in cases.iter().filter(|case| are_settled || is_open(&case.1)) {
            let point = context.point_in(transition, distance)?;
            values.push(context.at_point(common.unwrap_or(value), &point)?);
        }
        Ok(values.into_iter().sum())
    };
    Ok(match aim {
        Aim::Existence | Aim::Formula(_) => Vec::new(),
        Aim::Start => vec![at_start(far)?, at_start(1)?, inside(1)?],
        Aim::Everywhere => vec![inside(far)?, inside(1)?, at_start(1)?],
    })
}

fn has_no_negative_end(context: &WitnessContext) -> Checked<bool> {
    let Some(payoff) = context.payoff else { return Ok(true) };
    for transition in &context.partition.graph.transitions {
        for TransitionOutcome { state, to } in &transition.outcomes {
            if to.is_none()
                && !context
                    .at_least_zero(&state.facts, state.evaluate(payoff, &context.symbols)?)?
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
