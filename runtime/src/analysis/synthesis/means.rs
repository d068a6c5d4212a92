//! The order in which bounds on a mean are tried: the lowest degree first.

use std::rc::Rc;

use super::cells::{Grain, Partition};
use super::search::{ALLOWANCE, Proved, Search};
use super::witnesses::bounds::{Aim, bound, mirrored, size};
use super::witnesses::{Basis, Desk, Draft, MAX_DEGREE, ladder};
use crate::algebra::{Meter, Polynomial, Rational, Scalar};
use crate::certificate::{Atom, Bound, Checked, Findings, Number, Poly, Theorem, refuse};
use crate::model::{Observation, Program};

/// With at most this many transitions, finer cells are tried although a bound is known.
const FEW_TRANSITIONS: usize = 20;
/// The base of a falling power is found to this many binary digits.
const DIGITS: u32 = 10;

/// What bounds are wanted for.
#[derive(Clone, Copy)]
pub enum Wish<'w> {
    /// Formulas for the answer.
    Formulas,
    /// Functions of the state, which are tight far from the start.
    Everywhere,
    /// This formula, as an upper bound or as a lower one.
    Claim(bool, &'w Scalar),
}

/// Bounds on the mean of an observed value, or else of the steps. `known` holds of the program.
pub fn means(
    program: &Program,
    observed: Option<&Observation>,
    known: &Findings,
    wish: Wish,
    budget: u64,
) -> Proved {
    let meter = Meter::new(budget.saturating_mul(ALLOWANCE));
    let (program, payoff) =
        observed.map_or((program, None), |own| (&own.program, Some(&own.value)));
    let Ok(mut search) = Search::new(program, payoff, budget, &meter) else {
        return Proved::default();
    };
    (search.proved.findings.ast, search.proved.findings.past) = (known.ast, known.past);
    let least = payoff.map_or(1, Polynomial::degree).max(1);
    match wish {
        Wish::Claim(is_upper, formula) => {
            _ = best(&mut search, is_upper, least, Aim::Formula(formula))
        }
        Wish::Formulas => both(&mut search, least, Aim::Start),
        Wish::Everywhere => both(&mut search, least, Aim::Everywhere),
    }
    search.proved
}

/// An upper bound, and a lower one if runs end.
fn both(search: &mut Search, least: u64, aim: Aim) {
    if search.proved.findings.ast == Some(false) {
        return falling(search, aim);
    }
    let upper = best(search, true, least, aim);
    if search.proved.findings.ast != Some(true) {
        return;
    }
    let Some(Found { partition, basis, atoms, bound: upper }) = upper else {
        best(search, false, least, aim);
        return;
    };
    let same = |desk: &Desk| mirrored(&upper, basis, &desk.declaring(&atoms)?);
    if !search.with_room_for(basis, &mut |own| own.attempt(None, &partition, &same)) {
        let basis = Basis::of(basis.degree.min(2));
        let is_reciprocal = |atom: &&Atom| matches!(atom, Atom::Reciprocal(_));
        let atoms: Vec<Atom> = atoms.iter().filter(is_reciprocal).cloned().collect();
        let find = |desk: &Desk| bound(false, basis, aim, &desk.declaring(&atoms)?);
        search.attempt(None, &partition, &find);
    }
}

struct Found<'a> {
    partition: Rc<Partition<'a>>,
    basis: Basis,
    atoms: Vec<Atom>,
    bound: Bound,
}

/// The best bound of the lowest degree that has any.
fn best<'a>(search: &mut Search<'a>, is_upper: bool, least: u64, aim: Aim) -> Option<Found<'a>> {
    let plainest = search.partition(Grain::default());
    let first = plainest.or_else(|| search.finer(false)).or_else(|| search.listed(1))?;
    let most = if is_upper { MAX_DEGREE } else { 2 };
    for (basis, atoms) in search.look(None, &first, &|desk| ladder(least, most, desk))? {
        let find = |desk: &Desk| bound(is_upper, basis, aim, &desk.declaring(&atoms)?);
        let mut drafts = Vec::new();
        let draft = search.with_room_for(basis, &mut |own| own.look(None, &first, &find));
        // Finer cells may give a closer bound, which is worth a try if the program is small.
        let is_worth = basis.degree <= 2
            && (draft.is_none() || first.chain.transitions.len() <= FEW_TRANSITIONS);
        let finer = is_worth
            .then(|| search.finer(false))
            .flatten()
            .filter(|own| own.chain.cells != first.chain.cells);
        let other =
            finer.as_ref().and_then(|own| Some((own.clone(), search.look(None, own, &find)?)));
        for (partition, draft) in draft.map(|own| (first.clone(), own)).into_iter().chain(other) {
            let size =
                finer.as_ref().and_then(|own| search.look(None, own, &|desk| size(&draft, desk)));
            drafts.push((size, partition, draft));
        }
        // Far out in different cells there is nothing to compare, so the finer cells are taken.
        match aim {
            Aim::Everywhere => drafts.reverse(),
            _ => drafts.sort_by(|left, right| left.0.cmp(&right.0)),
        }
        for (_, partition, draft) in drafts {
            let Theorem::Bound(bound) = draft.theorem.clone() else { continue };
            let found =
                Found { partition: partition.clone(), basis, atoms: draft.atoms.clone(), bound };
            if search.submit(None, &partition, draft) {
                return Some(found);
            }
        }
    }
    None
}

/// For runs that may escape: a bound that falls like a power of the distance from the loop's edge.
fn falling(search: &mut Search, aim: Aim) {
    let find = |desk: &Desk| -> Checked<Draft> {
        let partition = desk.partition;
        let mut edges = partition.endless_steps().flat_map(|cell| desk.edges(cell));
        let Some(edge) = edges.next() else { return refuse("some cell has no end") };
        let exponent = edge.without_constant();
        let with_base = |base: &Rational| {
            let desk = desk.declaring(&[Atom::Power(Number(base.clone()), exponent.clone())])?;
            let draft = bound(true, Basis::of(0), aim, &desk)?;
            let Theorem::Bound(Bound { witness, .. }) = &draft.theorem else {
                return refuse("it is a bound");
            };
            // The power is of use only if nothing is left beside it far out.
            let far = partition.endless_steps().filter_map(|cell| witness.get(&cell));
            let vanishes = far.map(Poly::constant_term).all(|own| !own.is_positive());
            if vanishes {
                Ok(draft)
            } else {
                refuse("a power of the distance bounds the chance to end")
            }
        };
        let (mut low, mut high, mut best) =
            (Rational::ZERO, Rational::ONE, refuse("a power bounds the chance to end"));
        for _ in 0..DIGITS {
            let middle = (&low + &high) / Rational::from(2);
            match with_base(&middle) {
                Ok(draft) => (best, high) = (Ok(draft), middle),
                Err(_) => low = middle,
            }
        }
        best
    };
    for partition in search.partitions(false) {
        if search.attempt(None, &partition, &find) {
            return;
        }
    }
    _ = best(search, true, 1, aim);
}
