//! Bounds on the mean of the steps, or of a value at the end.

use super::chain::Chain;
use super::format::{Atom, Bound, Inequality, Poly, Witness};
use super::judge::Judge;
use super::refusal::{Checked, ensure};
use super::symbols::{Meaning, Symbols};
use super::transition::Transition;
use prob_loop_model::algebra::Polynomial;

/// Requires what makes `bound` hold of the mean of `payoff` at the end, or else of the steps.
/// With a witness for the noise, it holds only if the program is AST.
pub fn confirm(
    chain: &Chain,
    bound: &Bound,
    payoff: Option<&Polynomial>,
    judge: &Judge,
) -> Checked<()> {
    let Bound { upper, formula, witness, noise } = bound;
    let symbols = &judge.symbols;
    let formula = formula.iter().map(|piece| chain.entries[0].value(piece, symbols));
    let formula = formula.collect::<Checked<Vec<_>>>()?;
    let is_of_parameters = bound.formula.iter().all(|piece| symbols.reads_only_parameters(piece));
    ensure(is_of_parameters && !formula.is_empty(), "the formula depends on parameters alone")?;
    for (written, piece) in bound.formula.iter().zip(&formula) {
        ensure(
            keeps_divisors(chain, written, piece, symbols)?,
            "no divisor of the formula cancels",
        )?;
    }
    ensure(*upper || noise.is_some(), "the noise of a lower bound is paid for")?;
    chain.require_non_negative(noise.as_ref().unwrap_or(witness), false, judge)?;
    chain.each(&mut |_, transition| {
        let gains = gains(transition, witness, payoff, symbols)?;
        for (outcome, gain) in transition.outcomes.iter().zip(&gains) {
            if outcome.to.is_none() && noise.is_none() {
                let holds = judge.at_least_zero(&outcome.frame.facts, gain.clone())?;
                ensure(holds, "the value at the end is at least 0")?;
            }
        }
        // How far each outcome is on the safe side of `value`.
        let margins = |value: &Poly| -> Checked<Vec<Poly>> {
            symbols.meter.charge(value.weight().saturating_mul(gains.len() as u64))?;
            Ok(gains.iter().map(|gain| if *upper { value - gain } else { gain - value }).collect())
        };
        let holds = |margins: &[Poly]| transition.has_mean_at_least_zero(margins, judge);
        // Also at the start, where it only shows that all there is to pay with has a mean.
        let rise = noise.as_ref().map(|noise| transition.drift(noise, symbols)).transpose()?;
        if transition.from == 0 {
            // The greatest piece is above if one is, and below only if all are.
            for piece in &formula {
                let is_defined = is_defined(&transition.start.facts, piece, judge)?;
                if (is_defined && holds(&margins(piece)?)?) == *upper {
                    return ensure(*upper, "the formula holds at the start");
                }
            }
            return ensure(!*upper, "the formula holds at the start");
        }
        let margins = margins(&transition.before(witness, symbols)?)?;
        ensure(holds(&margins)?, "the witness accounts for what comes next")?;
        let Some(paid) = rise.map(|rise| -&rise) else { return Ok(()) };
        let covers = |facts: &[Inequality], own: &Poly| judge.at_least_zero(facts, &paid - own);
        let is_paid = judge.at_least_zero(&transition.start.facts, paid.clone())?
            && transition.is_quiet(&margins, symbols, &covers)?;
        ensure(is_paid, "the noise of the witness is paid for")
    })
}

/// Whether the divisors of `piece` are above 0. If not, `d` times `1/d` would be read as 1 at `d = 0`.
fn is_defined(facts: &[Inequality], piece: &Poly, judge: &Judge) -> Checked<bool> {
    for symbol in piece.symbols() {
        if let Meaning::Atom(Atom::Reciprocal(divisor)) = &judge.symbols.entry(symbol).meaning
            && !judge.above_zero(facts, divisor.clone())?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `piece`, the value of `written`, has all its divisors. One that cancels here would be
/// printed without having been shown to be above 0.
fn keeps_divisors(chain: &Chain, written: &Poly, piece: &Poly, symbols: &Symbols) -> Checked<bool> {
    let (written, kept) = (written.symbols(), piece.symbols());
    for (symbol, atom) in (symbols.first_atom()..).zip(&symbols.declared) {
        if matches!(atom, Atom::Reciprocal(_))
            && written.contains(&symbol)
            && !chain.entries[0].value(&Poly::symbol(symbol), symbols)?.symbols().is_subset(&kept)
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each outcome: its cost, plus the witness afterwards or the payoff at the end.
/// Steps are the cost unless there is a payoff.
fn gains(
    transition: &Transition,
    witness: &Witness,
    payoff: Option<&Polynomial>,
    symbols: &Symbols,
) -> Checked<Vec<Poly>> {
    let gains = transition.outcomes.iter().map(|outcome| match (payoff, outcome.to) {
        (None, _) => Ok(outcome.after(witness, symbols)? + transition.steps()),
        (Some(payoff), None) => outcome.frame.evaluate(payoff, symbols),
        (Some(_), Some(_)) => outcome.after(witness, symbols),
    });
    gains.collect()
}
