//! Upper and lower bounds on a mean: one linear program for the whole program.

use super::desk::{Desk, Draft};
use super::noise::noise;
use super::pieces::{covering, written};
use super::template::{Basis, Template};
use crate::algebra::{Rational, Scalar};
use crate::analysis::synthesis::cells::loops_around;
use crate::analysis::synthesis::solving::{Constraints, is_unknown};
use crate::certificate::{Atom, Bound, Checked, Outcome, Poly, Theorem, Transition, refuse};

/// What a bound should be good for.
#[derive(Clone, Copy)]
pub enum Aim<'f> {
    /// Any will do.
    Existence,
    /// To be tight at the start, for large parameters above all.
    Start,
    /// To be tight far out in every cell.
    Everywhere,
    /// To have this formula.
    Formula(&'f Scalar),
}

/// The size of the parameters for which a bound is made tight.
const FAR: i64 = 1 << 20;
/// The same where a power, or the last digits of a slope, would be huge that far out.
const NEAR: i64 = 32;
/// A number with a greater denominator reads badly.
const SHORT: i64 = 500;

/// An upper or a lower bound whose witness is made of `basis`.
pub fn bound(upper: bool, basis: Basis, aim: Aim, desk: &Desk) -> Checked<Draft> {
    let has_power = desk.symbols.declared.iter().any(|atom| matches!(atom, Atom::Power(..)));
    let draft = tight_at(if has_power { NEAR } else { FAR }, upper, basis, aim, desk)?;
    // Where no slope is the best, the last digits of one are bought with a huge constant.
    let is_strained = |piece: &Poly| {
        piece
            .terms()
            .iter()
            .any(|(monomial, own)| !monomial.is_one() && own.denominator() > SHORT.into())
    };
    match (&draft.theorem, aim) {
        (Theorem::Bound(own), Aim::Start) if !has_power && own.formula.iter().any(is_strained) => {
            tight_at(NEAR, upper, basis, aim, desk).or(Ok(draft))
        }
        _ => Ok(draft),
    }
}

fn tight_at(far: i64, upper: bool, basis: Basis, aim: Aim, desk: &Desk) -> Checked<Draft> {
    let (symbols, mut constraints) = (&desk.symbols, Constraints::new(&desk.symbols));
    let safe = |value: Poly| if upper { value } else { -&value };
    let template = Template::new(1..desk.partition.entries.len(), basis, &mut constraints, desk)?;
    let is_signed = !upper || !has_no_negative_end(desk)?;
    // An exact witness takes its sign from what follows it, and the checker sees to that.
    let is_exact = |cell: usize| basis.is_tight && desk.depth(cell) > 1;
    for cell in desk.partition.steps().filter(|&cell| !is_signed && !is_exact(cell)) {
        constraints
            .require(&desk.partition.chain.entries[cell].facts, template.inside(cell, desk)?)?;
    }
    for transition in desk.transitions() {
        let rises = template.rises(transition, desk)?;
        let margin = -&safe(transition.mean(&rises, symbols)?);
        let outermost = loops_around(symbols.program, transition.start.at).next();
        let stays =
            |own: &Outcome| outermost.is_some_and(|cycle| cycle.nodes.contains(&own.frame.at));
        if is_exact(transition.from) && transition.outcomes.iter().all(stays) {
            constraints.require_zero(&transition.start.facts, margin)?;
        } else {
            constraints.require(&transition.start.facts, margin)?;
        }
    }
    let mut cases = Vec::new();
    for transition in desk.starts() {
        cases.push((transition, transition.mean(&template.rises(transition, desk)?, symbols)?));
    }
    // One formula for all cases, where the greatest of several would not do.
    let common = match aim {
        Aim::Formula(formula) => Some(symbols.scalar(formula)?),
        _ if upper => None,
        _ => {
            let sum: Poly = cases.iter().map(|case| case.1.map_coefficients(Rational::abs)).sum();
            let monomials = (sum + Poly::one()).collect_by(&|own| !is_unknown(own)).into_keys();
            Some(monomials.map(|own| Poly::term(own, Rational::ONE) * constraints.unknown()).sum())
        }
    };
    for ((transition, value), common) in cases.iter().zip(common.iter().cycle()) {
        constraints.require(&transition.start.facts, safe(common - value))?;
    }
    let objectives = objectives(&template, &cases, common.as_ref(), aim, far, desk)?;
    let objectives: Vec<Poly> = objectives.into_iter().map(safe).collect();
    let solution = constraints
        .minimise(&objectives, "a witness of low degree falls by 1 a step on average")?;

    let cases: Vec<_> = cases.into_iter().map(|(own, value)| (own, solution.of(&value))).collect();
    let formula = match common.map(|own| solution.of(&own)) {
        None => covering(cases, desk)?,
        Some(formula) => {
            let mut is_useful = !upper && formula.as_constant().is_none();
            for (transition, value) in &cases {
                is_useful =
                    is_useful && desk.at_least_zero(&transition.start.facts, value.clone())?;
            }
            let is_useful = is_useful && !desk.at_least_zero(&[], formula.clone())?;
            is_useful.then(Poly::zero).into_iter().chain([formula]).collect()
        }
    };
    let mut atoms = symbols.declared.clone();
    let formula = formula
        .iter()
        .map(|own| written(&rounded(own, upper, aim), &mut atoms, desk))
        .collect::<Checked<_>>()?;
    let witness = template.solved(&solution);
    let noise = is_signed.then(|| noise(upper, &witness, basis, desk)).transpose()?;
    Ok(Draft {
        atoms,
        ceiling: Poly::one(),
        theorem: Theorem::Bound(Bound { upper, formula, witness, noise }),
    })
}

/// How large the formula of `draft` is for large parameters, in all cases of the start together.
pub fn size(draft: &Draft, desk: &Desk) -> Checked<Rational> {
    let (desk, mut sum) = (desk.declaring(&draft.atoms)?, Rational::ZERO);
    let Theorem::Bound(bound) = &draft.theorem else { return Ok(sum) };
    for start in desk.starts() {
        let point = desk.point_in(start, 64)?;
        let value = |piece| desk.at_point(&start.start.value(piece, &desk.symbols)?, &point);
        let values = bound.formula.iter().map(value).collect::<Checked<Vec<_>>>()?;
        sum = sum + values.iter().map(Poly::constant_term).max().unwrap_or_default();
    }
    Ok(if bound.upper { sum } else { -sum })
}

/// With a long constant term rounded to the safe side, where it stands beside others.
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
pub fn mirrored(upper: &Bound, basis: Basis, desk: &Desk) -> Checked<Draft> {
    let template = Template(upper.witness.clone());
    for transition in desk.transitions() {
        let drift = transition.mean(&template.rises(transition, desk)?, &desk.symbols)?;
        if !desk.at_least_zero(&transition.start.facts, drift)? {
            return refuse("the upper bound is tight");
        }
    }
    let noise = Some(noise(false, &upper.witness, basis, desk)?);
    Ok(Draft {
        ceiling: Poly::one(),
        ..desk.draft(Theorem::Bound(Bound { upper: false, noise, ..upper.clone() }))
    })
}

/// What to make small for an upper bound, the most important first.
fn objectives(
    template: &Template,
    cases: &[(&Transition, Poly)],
    common: Option<&Poly>,
    aim: Aim,
    far: i64,
    desk: &Desk,
) -> Checked<Vec<Poly>> {
    let inside = |distance| {
        desk.partition.steps().map(|cell| template.far_inside(cell, distance, desk)).sum()
    };
    let at_start = |distance: i64| -> Checked<Poly> {
        let is_open = |value: &Poly| value.symbols().into_iter().any(is_unknown);
        let are_settled = !cases.iter().any(|case| is_open(&case.1));
        let chosen = cases.iter().filter(|case| are_settled || is_open(&case.1));
        let values = chosen.map(|(transition, value)| {
            desk.at_point(common.unwrap_or(value), &desk.point_in(transition, distance)?)
        });
        values.sum()
    };
    match aim {
        Aim::Existence | Aim::Formula(_) => Ok(Vec::new()),
        Aim::Start => [at_start(far), at_start(1), inside(1)].into_iter().collect(),
        Aim::Everywhere => [inside(far), inside(1), at_start(1)].into_iter().collect(),
    }
}

fn has_no_negative_end(desk: &Desk) -> Checked<bool> {
    let Some(payoff) = desk.payoff else { return Ok(true) };
    let outcomes = desk.partition.chain.transitions.iter().flat_map(|own| &own.outcomes);
    outcomes.filter(|own| own.to.is_none()).try_fold(true, |all, own| {
        Ok(all
            && desk.at_least_zero(&own.frame.facts, own.frame.evaluate(payoff, &desk.symbols)?)?)
    })
}
