//! Sign analysis: an interval for each variable that holds in every iteration. Candidate bounds are
//! guessed, and kept if they are inductive. The proof rules get the signs and ranges of polynomials
//! from these intervals.
//!
//! An interval may say that a variable keeps a gap, that is, a positive distance, to one of its
//! ends. That gap may shrink from one iteration to the next.

use super::guard::GuardFacts;
use crate::step::{LoopSystem, draws, outcomes, reads, split_off};
use prob_loop_model::algebra::{
    Contact, Interval, IntervalBox, LowerEnd, Meter, Metered, Monomial, Polynomial, Rational,
    Scalar, Symbol,
};
use prob_loop_model::checked::Assignment;
use prob_loop_model::collections::{Consume, PushAll, SortedSet, StableSort};

/// The most joint branches that are listed to sharpen one variable or monomial.
const MAX_JOINT_BRANCHES: usize = 64;

/// One branch of a monomial: `factor·monomial + rest`.
pub type AffineBranch = (Scalar, Polynomial);

/// Boxes of intervals around the reachable states. Each box also holds the supports of the draws.
pub struct Invariant {
    /// The start states.
    pub start: IntervalBox,
    /// The states in which an iteration begins.
    pub alive: IntervalBox,
    /// The states in which an iteration ends.
    pub after: IntervalBox,
    /// What the guard adds, with gaps that hold uniformly over time.
    pub facts: GuardFacts,
}

impl Invariant {
    /// With `fixed_start`, the random start values count as unknown constants.
    pub fn new(system: &LoopSystem, fixed_start: bool, meter: &Meter) -> Metered<Self> {
        let mut anywhere = IntervalBox(vec![Interval::ALL; system.variables]);
        for law in &system.draws {
            anywhere.0.push(draws::support(law, &system.domain));
        }
        let mut start = anywhere.clone();
        for assignment in &system.start {
            let range = image(system, assignment, &start, meter)?;
            start.0[assignment.target] = if fixed_start { range.fixed() } else { range };
        }
        let facts = GuardFacts::new(&system.guard, anywhere, &system.domain, meter)?;
        let first = Self::inductive(system, start, facts, meter)?;
        // With the invariant known, a guard such as `x + y < 9` can bound more.
        if system.guard.iter().all(|part| part.polynomial.symbols().len() < 2) {
            return Ok(first);
        }
        let known = first.alive.over_time().meet(&first.facts.region);
        let facts = GuardFacts::new(&system.guard, known.clone(), &system.domain, meter)?;
        if facts.region == known {
            Ok(Self { facts, ..first })
        } else {
            Self::inductive(system, first.start, facts, meter)
        }
    }

    fn inductive(
        system: &LoopSystem,
        start: IntervalBox,
        facts: GuardFacts,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut alive = start.meet(&facts.region);
        let mut after = alive.clone();
        for update in &system.body {
            let variable = update.target;
            let mut views = vec![affine_maps(system, &affine_branches(update), &after, meter)?];
            if let Some(cases) = correlated_branches(system, update, meter)? {
                views.push(affine_maps(system, &cases, &alive, meter)?);
            }
            meter.charge(views.iter().map(|maps| 16 * (maps.len() as u64).pow(2)).total())?;
            let (start, allowed) = (&start.0[variable], &facts.region.0[variable]);
            let negated: Vec<AffineMaps> = views
                .iter()
                .map(|maps| maps.iter().map(|(a, rest)| (a.clone(), -rest)).collect_vec())
                .collect_vec();
            let next = Interval {
                lower: lower_bound_after(&views, start, allowed),
                negated_upper: lower_bound_after(&negated, &-start, &-allowed),
            };
            alive.0[variable] = start.join(&next).meet(allowed);
            after.0[variable] = next;
        }
        Ok(Self { start, alive, after, facts })
    }
}

/// The range of the value that `assignment` gives, from the states in `region`.
pub fn image(
    system: &LoopSystem,
    assignment: &Assignment,
    region: &IntervalBox,
    meter: &Meter,
) -> Metered<Interval> {
    let mut joined: Option<Interval> = None;
    for branch in &assignment.branches {
        let range = region.range(&branch.value, &system.domain, meter)?;
        joined = Some(joined.map_or_else(|| range.clone(), |joined| joined.join(&range)));
    }
    Ok(joined.unwrap_or(Interval::ALL))
}

/// The branches of an update as written, in the new values of the earlier variables.
pub fn affine_branches(update: &Assignment) -> Vec<AffineBranch> {
    update
        .branches
        .iter()
        .map(|branch| split_off(&branch.value, &Monomial::power(update.target, 1)))
        .collect_vec()
}

/// The joint branches of an update, if it reads several earlier variables that may be correlated.
pub fn correlated_branches(
    system: &LoopSystem,
    update: &Assignment,
    meter: &Meter,
) -> Metered<Option<Vec<AffineBranch>>> {
    let read: Vec<Symbol> =
        reads(update).into_iter().filter(|symbol| *symbol < update.target).collect_vec();
    if read.len() < 2 || !read.iter().any(|symbol| system.is_overwritten(*symbol)) {
        return Ok(None);
    }
    joint_affine_branches(system, &Monomial::power(update.target, 1), meter)
}

/// The joint branches of a monomial, in the old values of the variables, if they are few.
pub fn joint_affine_branches(
    system: &LoopSystem,
    monomial: &Monomial,
    meter: &Meter,
) -> Metered<Option<Vec<AffineBranch>>> {
    let wanted: SortedSet<Symbol> = monomial.powers().map(|(symbol, _)| symbol).collect();
    let Some(outcomes) = outcomes::list_all(&system.body, &wanted, MAX_JOINT_BRANCHES, meter)?
    else {
        return Ok(None);
    };
    let polynomial = Polynomial::term(monomial.clone(), 1);
    let mut branches = Vec::new();
    for outcome in outcomes {
        branches.push(split_off(&outcome.apply(&polynomial, meter)?, monomial));
    }
    Ok(Some(branches))
}

/// Maps `x ↦ a·x + rest`, one of which gives the next value.
type AffineMaps = Vec<(Interval, Interval)>;

fn affine_maps(
    system: &LoopSystem,
    cases: &[AffineBranch],
    region: &IntervalBox,
    meter: &Meter,
) -> Metered<AffineMaps> {
    let mut maps = AffineMaps::new();
    for (factor, rest) in cases {
        let factor = system.domain.range(factor).meet(&Interval::NON_NEGATIVE);
        let rest = region.range(rest, &system.domain, meter)?;
        match maps.iter_mut().find(|(known, _)| *known == factor) {
            Some((_, known_rest)) => *known_rest = known_rest.join(&rest),
            None => maps.push((factor, rest)),
        }
    }
    Ok(maps)
}

/// A lower bound on a variable after any iteration. Each of the `views` describes the whole update.
fn lower_bound_after(views: &[AffineMaps], start: &Interval, allowed: &Interval) -> LowerEnd {
    let next = |bound: &LowerEnd| {
        let before = Interval::above(bound.clone()).meet(allowed);
        let least = |maps: &AffineMaps| {
            maps.iter().map(|(factor, rest)| (factor * &before + rest).lower).least()
        };
        views.iter().filter_map(least).greatest().unwrap_or(LowerEnd::NONE)
    };
    // The guesses are the fixed points of the maps, 0 and the start, each with every contact.
    let mut values = Vec::new();
    for maps in views {
        for (factor, rest) in maps {
            let contraction = (Interval::point(Rational::ONE) - factor).reciprocal();
            values.push_all((rest * contraction).low());
        }
    }
    values.push(Rational::ZERO);
    values.push_all(start.low());
    let mut guesses = Vec::new();
    for value in values {
        for contact in [Contact::Gap, Contact::Open, Contact::Closed] {
            guesses.push(LowerEnd::at(value.clone(), contact));
        }
    }
    guesses.push_all([next(&LowerEnd::NONE), LowerEnd::FINITE]);
    guesses.retain(|guess| *guess <= start.lower);
    guesses.push(start.lower.clone());
    guesses.stable_sort();
    guesses.dedup();
    // A guess at or below the start is an invariant if one iteration keeps it.
    let kept =
        guesses.iter().rev().find_map(|guess| Some(next(guess)).filter(|next| next >= guess));
    kept.unwrap_or_else(|| next(&LowerEnd::NONE))
}
