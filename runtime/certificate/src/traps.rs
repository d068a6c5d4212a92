//! Theorems which show that runs stay: for an infinite mean time, or for ever.
//!
//! Each follows a witness from a state that is reached until it is no longer above 0, as it is not
//! at the end. So transitions matter only from states in which it is above 0.

use super::chain::Chain;
use super::format::{Atom, Inequality, Poly, Witness};
use super::judge::Judge;
use super::refusal::{Checked, ensure};
use super::transition::Transition;
use prob_loop_model::algebra::Rational;

/// If the mean time were finite, optional stopping would keep the mean of `witness` above 0.
pub fn not_past(
    chain: &Chain,
    witness: &Witness,
    afterwards: &Witness,
    judge: &Judge,
) -> Checked<()> {
    let symbols = &judge.symbols;
    let is_bounded = |facts: &[Inequality], value: &Poly| judge.is_bounded(facts, value);
    each_inside(chain, afterwards, judge, &|transition, changes| {
        let rises: Vec<Poly> = changes.iter().map(|change| change + transition.steps()).collect();
        let holds = transition.has_mean_at_least_zero(&rises, judge)?
            && transition.is_quiet(&rises, symbols, &is_bounded)?;
        ensure(holds, "the time that remains is at least its witness")
    })?;
    each_inside(chain, witness, judge, &|transition, changes| {
        let holds = transition.has_mean_at_least_zero(changes, judge)?;
        ensure(holds, "the witness does not fall on average")?;
        let remaining = transition.outcomes.iter().map(|outcome| {
            let stays = outcome.stays_in(witness);
            if stays { Ok(Poly::zero()) } else { outcome.after(afterwards, symbols) }
        });
        let remaining = remaining.collect::<Checked<Vec<_>>>()?;
        let paid = transition.mean(&remaining, symbols)?;
        let is_paid = |facts: &[Inequality], own: &Poly| is_bounded(facts, &(own - &paid));
        let is_quiet = transition.is_never_negative(&remaining, judge)?
            && transition.is_quiet(changes, symbols, &is_paid)?;
        ensure(is_quiet, "the noise of the witness is bounded")
    })
}

/// A falling function of `witness` bounds the probability of ending, and is below 1 where the
/// witness is above 0. Any one of four tests shows that it does not rise on average.
pub fn not_ast(
    chain: &Chain,
    witness: &Witness,
    shift: &Poly,
    fall: &Rational,
    judge: &Judge,
) -> Checked<()> {
    let (symbols, meter) = (&judge.symbols, judge.symbols.meter);
    ensure(symbols.reads_only_parameters(shift), "the shift depends on parameters alone")?;
    let shift = chain.entries[0].value(shift, symbols)?;
    ensure(judge.above_zero(&[], shift.clone())?, "the shift is above 0")?;
    ensure(fall.is_positive() && *fall < Rational::ONE, "the greatest fall is between 0 and 1")?;
    let kept = Poly::constant(Rational::ONE - fall).pow(3, meter)?.scaled(&2.into());
    each_inside(chain, witness, judge, &|transition, changes| {
        let facts = &transition.start.facts;
        let height = transition.before(witness, symbols)? + &shift;
        let moment = |order| transition.moment(changes, order, symbols);
        let outruns = || -> Checked<bool> {
            Ok(judge.is_clear_of_zero(facts, &moment(1)?)?
                && judge.is_bounded(facts, &moment(2)?)?)
        };
        let outruns_slowly = || -> Checked<bool> {
            let most = height.times(&Poly::constant(fall.clone()), meter)?;
            let pull = height.times(&kept, meter)?.times(&moment(1)?, meter)?;
            Ok(transition.surely(changes, &|facts, own| judge.at_least_zero(facts, own + &most))?
                && judge.at_least_zero(facts, pull - moment(2)?)?)
        };
        let reciprocal_falls = || {
            if changes.iter().any(|own| symbols.is_random(own))
                || !transition
                    .surely(changes, &|facts, own| judge.above_zero(facts, own + &height))?
            {
                return Ok(false);
            }
            let reciprocal = |own: &Poly| symbols.atom(Atom::Reciprocal(own + &height));
            let after = changes.iter().map(reciprocal).collect::<Checked<Vec<_>>>()?;
            let fall = reciprocal(&Poly::zero())? - transition.mean(&after, symbols)?;
            judge.at_least_zero(facts, fall)
        };
        let never_falls = transition.is_never_negative(changes, judge)?;
        let holds = never_falls || outruns()? || outruns_slowly()? || reciprocal_falls()?;
        ensure(holds, "the witness rises faster than its noise")
    })
}

type Check<'c> = &'c dyn Fn(&Transition, &[Poly]) -> Checked<()>;

/// Checks each transition, from the states in which `witness` is above 0, with its changes.
fn each_inside(chain: &Chain, witness: &Witness, judge: &Judge, check: Check) -> Checked<()> {
    chain.each(&mut |_, transition| {
        if !witness.contains_key(&transition.from) {
            return Ok(());
        }
        let before = transition.before(witness, &judge.symbols)?;
        let inside = transition.where_positive(&before, &judge.symbols)?;
        if judge.refutes(&inside.start.facts, &[])? {
            return Ok(());
        }
        check(&inside, &inside.changes(witness, &judge.symbols)?)
    })
}
