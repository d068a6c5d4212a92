//! Theorems which show that runs end: in finite mean time, or almost surely.

use super::chain::Chain;
use super::format::{Inequality, Poly, Round, Route, Witness};
use super::judge::Judge;
use super::refusal::{Checked, ensure};
use super::routes::{Target, follow};
use super::symbols::Meaning;
use super::transition::Transition;
use prob_loop_model::algebra::Rational;

/// Foster's criterion: cells with a way out are visited finitely often on average.
pub fn past(chain: &Chain, escapes: &[Route], witness: &Witness, judge: &Judge) -> Checked<()> {
    let mut has_way_out = vec![false; chain.cells.len()];
    for route in escapes {
        follow(chain, route, &Target::Out(&|_| false), &mut has_way_out, judge)?;
    }
    chain.require_non_negative(witness, false, judge)?;
    chain.each(&mut |_, transition| {
        let (drift, facts) = (transition.drift(witness, &judge.symbols)?, &transition.start.facts);
        match transition.from {
            0 => Ok(()),
            from if has_way_out[from] => {
                ensure(judge.is_bounded(facts, &drift)?, "the witness rises by a bounded amount")
            }
            _ => {
                let falls = judge.at_least_zero(facts, -&(drift + transition.steps()))?;
                ensure(falls, "the witness falls by 1 a step")
            }
        }
    })
}

/// Each round shows that some more transitions are almost surely taken only finitely often.
pub fn ast(chain: &Chain, rounds: &[Round], judge: &Judge) -> Checked<()> {
    let program = judge.symbols.program;
    let mut has_way_out = vec![false; chain.cells.len()];
    let mut is_rare: Vec<bool> = chain.transitions.iter().map(|own| own.from == 0).collect();
    for round in rounds {
        judge.symbols.meter.charge(1 + is_rare.len() as u64 / 16)?;
        match round {
            Round::Escape(route) => {
                let is_rare_step = |location| {
                    let mut all = chain.transitions.iter().zip(&is_rare);
                    program.is_step(location)
                        && judge.symbols.meter.charge(is_rare.len() as u64 / 16).is_ok()
                        && all.all(|(own, is_rare)| *is_rare || own.start.at != location)
                };
                follow(chain, route, &Target::Out(&is_rare_step), &mut has_way_out, judge)?;
                for (transition, is_rare) in chain.transitions.iter().zip(&mut is_rare) {
                    *is_rare |= transition.from == route.cell;
                }
            }
            Round::Settle(witness) | Round::SettleLogarithm(witness) => {
                let is_plain = matches!(round, Round::Settle(_));
                if is_plain {
                    chain.require_non_negative(witness, true, judge)?;
                }
                let settles = if is_plain { settles } else { logarithm_settles };
                chain.each(&mut |index, transition| {
                    is_rare[index] = is_rare[index] || settles(transition, witness, judge)?;
                    Ok(())
                })?;
            }
        }
    }
    chain.each(&mut |index, own| ensure(is_rare[index] || !own.is_step, "the loop ends"))
}

/// Requires that `witness` does not rise on average, and says whether it cannot stay still.
pub fn settles(transition: &Transition, witness: &Witness, judge: &Judge) -> Checked<bool> {
    let (symbols, facts) = (&judge.symbols, &transition.start.facts);
    let changes = transition.changes(witness, symbols)?;
    let fall = -&transition.mean(&changes, symbols)?;
    ensure(judge.at_least_zero(facts, fall.clone())?, "the witness does not rise on average")?;
    Ok(judge.is_clear_of_zero(facts, &fall)? || moves(transition, &changes, judge)?)
}

/// The same for its logarithm, which is at most `u - u^2/2 + u^3/3 + u^4/12` higher after a
/// relative change of `u`. Cells without a value count as lower than all others.
pub fn logarithm_settles(
    transition: &Transition,
    witness: &Witness,
    judge: &Judge,
) -> Checked<bool> {
    let (symbols, facts) = (&judge.symbols, &transition.start.facts);
    let before = transition.before(witness, symbols)?;
    let changes = transition.changes(witness, symbols)?;
    let falls = (transition.outcomes.iter().zip(&changes))
        .map(|(outcome, change)| if outcome.stays_in(witness) { -change } else { Poly::zero() });
    if transition.is_never_negative(&Vec::from_iter(falls), judge)? {
        return Ok(false);
    }
    ensure(judge.at_least_zero(facts, &before - Poly::one())?, "the witness is at least 1")?;
    // The mean fall, times `12*before^4`.
    let mut fall = Poly::zero();
    for (order, factor) in (1..).zip([-12, 6, -4, -1].map(Rational::from)) {
        fall = fall.times(&before, symbols.meter)?
            + transition.moment(&changes, order, symbols)?.scaled(&factor);
    }
    let holds = judge.at_least_zero(facts, fall)?;
    ensure(holds, "the logarithm of the witness does not rise on average")?;
    moves(transition, &changes, judge)
}

/// Whether with a probability that is clear of 0, the size of the change is clear of 0.
fn moves(transition: &Transition, changes: &[Poly], judge: &Judge) -> Checked<bool> {
    for (outcome, change) in transition.outcomes.iter().zip(changes) {
        let facts = &outcome.frame.facts;
        if (is_sizeable(facts, change, judge)? || is_shaken(facts, change, judge)?)
            && judge.is_clear_of_zero(&transition.start.facts, &outcome.frame.weight)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_sizeable(facts: &[Inequality], value: &Poly, judge: &Judge) -> Checked<bool> {
    Ok(judge.is_clear_of_zero(facts, value)? || judge.is_clear_of_zero(facts, &-value)?)
}

/// Whether `change` is a sizeable multiple of a draw with a fixed law and a spread, plus a rest.
fn is_shaken(facts: &[Inequality], change: &Poly, judge: &Judge) -> Checked<bool> {
    let symbols = &judge.symbols;
    for symbol in change.symbols() {
        if matches!(symbols.entry(symbol).meaning, Meaning::Draw(_, true))
            && let [_, slope] = &*change.coefficients_in(symbol)
        {
            let spread = Poly::symbol(symbol) - symbols.mean(&Poly::symbol(symbol))?;
            let variance = symbols.mean(&spread.pow(2, symbols.meter)?)?;
            if judge.is_clear_of_zero(facts, &variance)? && is_sizeable(facts, slope, judge)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
