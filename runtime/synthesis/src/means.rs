//! Searches for upper and lower bounds on the mean of the number of steps, or of a value at the end
//! of a run. Each attempt tries one template, a witness with unknown coefficients. The budget of
//! work is limited, so this file sets the order of the attempts: templates of the lowest degree go
//! first.

use std::rc::Rc;

use super::cells::{Granularity, Partition};
use super::search::{ALLOWANCE, CertificateSearch, Proved};
use super::subjects::{scalarised, with_unknown_entries};
use super::witnesses::bounds::{Aim, find_bound, formula_size, matching_lower_bound};
use super::witnesses::{Basis, Draft, MAX_DEGREE, WitnessContext, templates_to_try};
use prob_loop_certificate::{
    Atom, Checked, Findings, MeanBound, Number, Poly, Subject, Theorem, refuse,
};
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Scalar};
use prob_loop_model::checked::{Observation, Program};
use prob_loop_model::collections::{Consume, StableSort};

/// With at most this many transitions, finer cells are tried although a bound is known.
const FEW_TRANSITIONS: usize = 20;
/// The base of a falling power is found to this many binary digits.
const DIGITS: u32 = 10;
/// The distances from this many facets are tried as its exponent.
const MAX_FACETS: usize = 3;

/// What bounds are wanted for.
#[derive(Clone, Copy)]
pub enum BoundRequest<'w> {
    /// Formulas for the answer.
    Formulas,
    /// Functions of the state, which are tight far from the start.
    Everywhere,
    /// This formula, as an upper bound or as a lower one.
    Claim(bool, &'w Scalar),
}

/// Bounds on the mean of an observed value, or else of the steps. `known` holds of the program.
pub fn mean_bounds(
    program: &Program,
    observed: Option<&Observation>,
    known: &Findings,
    request: BoundRequest,
    budget: u64,
) -> Proved {
    let search = |subject| bounds_for(&subject, known, request, budget);
    let found = scalarised(program, observed).map(search);
    found
        .filter(|proved| proved.findings.bounds().next().is_some())
        .unwrap_or_else(|| search(with_unknown_entries(program, observed)))
}

fn bounds_for(subject: &Subject, known: &Findings, request: BoundRequest, budget: u64) -> Proved {
    let meter = Meter::new(budget.saturating_mul(ALLOWANCE));
    let Ok(mut search) = CertificateSearch::new(subject, budget, &meter) else {
        return Proved::default();
    };
    (search.proved.findings.ast, search.proved.findings.past) = (known.ast, known.past);
    let least = subject.payoff.as_ref().map_or(1, Polynomial::degree).max(1);
    match request {
        BoundRequest::Claim(is_upper, formula) => {
            _ = best_bound(&mut search, is_upper, least, Aim::Formula(formula))
        }
        BoundRequest::Formulas => search_both_sides(&mut search, least, Aim::Start),
        BoundRequest::Everywhere => search_both_sides(&mut search, least, Aim::Everywhere),
    }
    search.proved
}

/// Searches for an upper bound, and for a lower one if runs end.
fn search_both_sides(search: &mut CertificateSearch, least: u64, aim: Aim) {
    if search.proved.findings.ast == Some(false) {
        return search_exponential_bound(search, aim);
    }
    let upper = best_bound(search, true, least, aim);
    if search.proved.findings.ast != Some(true) {
        return;
    }
    let Some(BestBound { partition, basis, atoms, bound: upper }) = upper else {
        best_bound(search, false, least, aim);
        return;
    };
    let same = |context: &WitnessContext| {
        matching_lower_bound(&upper, basis, &context.with_atoms(&atoms)?)
    };
    if !search.with_budget_for(basis, &mut |search| search.attempt(None, &partition, &same)) {
        let basis = Basis::of_degree(basis.degree.min(2));
        let is_reciprocal = |atom: &&Atom| matches!(atom, Atom::Reciprocal(_));
        let atoms: Vec<Atom> = atoms.iter().filter(is_reciprocal).cloned().collect_vec();
        let find =
            |context: &WitnessContext| find_bound(false, basis, aim, &context.with_atoms(&atoms)?);
        search.attempt(None, &partition, &find);
    }
}

struct BestBound<'a> {
    partition: Rc<Partition<'a>>,
    basis: Basis,
    atoms: Vec<Atom>,
    bound: MeanBound,
}

/// The best bound of the lowest degree that has any.
fn best_bound<'a>(
    search: &mut CertificateSearch<'a>,
    is_upper: bool,
    least: u64,
    aim: Aim,
) -> Option<BestBound<'a>> {
    let simplest = search.partition(Granularity::default());
    let first = simplest
        .or_else(|| search.finer_partition(false))
        .or_else(|| search.listed_partition(1))?;
    let most = if is_upper { MAX_DEGREE } else { 2 };
    for (basis, atoms) in
        search.run_bounded(None, &first, &|context| templates_to_try(least, most, context))?
    {
        let find = |context: &WitnessContext| {
            find_bound(is_upper, basis, aim, &context.with_atoms(&atoms)?)
        };
        let mut drafts = Vec::new();
        let draft =
            search.with_budget_for(basis, &mut |search| search.run_bounded(None, &first, &find));
        // Finer cells may give a closer bound, which is worth a try if the program is small.
        let is_worth_refining = basis.degree <= 2
            && (draft.is_none() || first.graph.transitions.len() <= FEW_TRANSITIONS);
        let finer = is_worth_refining
            .then(|| search.finer_partition(false))
            .flatten()
            .filter(|cells| cells.graph.cells != first.graph.cells);
        let finer_draft = finer
            .as_ref()
            .and_then(|cells| Some((cells.clone(), search.run_bounded(None, cells, &find)?)));
        for (partition, draft) in
            draft.map(|draft| (first.clone(), draft)).into_iter().chain(finer_draft)
        {
            let size = finer.as_ref().and_then(|cells| {
                search.run_bounded(None, cells, &|context| formula_size(&draft, context))
            });
            drafts.push((size, partition, draft));
        }
        // Bounds for every state of different cells cannot be compared, so the finer cells go
        // first.
        match aim {
            Aim::Everywhere => drafts.reverse(),
            _ => drafts.stable_sort_by(|left, right| left.0.cmp(&right.0)),
        }
        for (_, partition, draft) in drafts {
            let Theorem::Bound(bound) = draft.theorem.clone() else { continue };
            let found = BestBound {
                partition: partition.clone(),
                basis,
                atoms: draft.atoms.clone(),
                bound,
            };
            if search.submit(None, &partition, draft) {
                return Some(found);
            }
        }
    }
    None
}

/// For runs that may never end, searches for a bound that falls exponentially with the distance
/// from a facet of the loop's cell.
fn search_exponential_bound(search: &mut CertificateSearch, aim: Aim) {
    let find = |context: &WitnessContext, choice: usize| -> Checked<Draft> {
        let partition = context.partition;
        let mut facets = partition.unbounded_steps().flat_map(|cell| context.facets(cell));
        let Some(facet) = facets.nth(choice) else { return refuse("some cell has no end") };
        let exponent = facet.without_constant();
        let with_base = |base: &Rational| {
            let context =
                context.with_atoms(&[Atom::Power(Number(base.clone()), exponent.clone())])?;
            let draft = find_bound(true, Basis::of_degree(0), aim, &context)?;
            let Theorem::Bound(MeanBound { witness, .. }) = &draft.theorem else {
                return refuse("it is a bound");
            };
            // The power is of use only if the witness tends to 0 as the distance grows.
            let far = partition.unbounded_steps().filter_map(|cell| witness.get(&cell));
            let vanishes = far.map(Poly::constant_term).all(|constant| !constant.is_positive());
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
    let partitions = search.partitions(false);
    for choice in 0..MAX_FACETS {
        for partition in &partitions {
            if search.attempt(None, partition, &|context| find(context, choice)) {
                return;
            }
        }
    }
    _ = best_bound(search, true, 1, aim);
}
