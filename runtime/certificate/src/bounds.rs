//! Checks a bound on the mean of the steps, or of a value at the end. The certificate gives the
//! bound as a *formula* in the parameters, and a *witness*: a function of the state that bounds
//! what is still to come. The witness plus the cost so far must be a supermartingale, or for a
//! lower bound a submartingale, that starts within the formula.

use super::cell_graph::CellGraph;
use super::format::{Atom, Inequality, MeanBound, Poly, Witness};
use super::refusal::{Checked, ensure};
use super::symbols::{Meaning, SymbolTable};
use super::transition::Transition;
use super::verifier::Verifier;
use prob_loop_model::algebra::Polynomial;
use prob_loop_model::collections::Consume;

/// Requires what makes `bound` hold of the mean of `payoff` at the end, or else of the steps.
/// With a witness for the noise, it holds only if the program is AST.
pub fn confirm(
    graph: &CellGraph,
    bound: &MeanBound,
    payoff: Option<&Polynomial>,
    verifier: &Verifier,
) -> Checked<()> {
    let MeanBound { upper, witness, noise, .. } = bound;
    let symbols = &verifier.symbols;
    let mut formula = Vec::new();
    for piece in &bound.formula {
        formula.push(graph.entries[0].value(piece, symbols)?);
    }
    let is_of_parameters = bound.formula.iter().all(|piece| symbols.reads_only_parameters(piece));
    ensure(is_of_parameters && !formula.is_empty(), "the formula depends on parameters alone")?;
    for (written, piece) in bound.formula.iter().zip(&formula) {
        ensure(
            keeps_divisors(graph, written, piece, symbols)?,
            "no divisor of the formula cancels",
        )?;
    }
    ensure(*upper || noise.is_some(), "the noise of a lower bound is paid for")?;
    graph.require_non_negative(noise.as_ref().unwrap_or(witness), false, verifier)?;
    graph.check_transitions(&mut |_, transition| {
        let gains = gains(transition, witness, payoff, symbols)?;
        for (outcome, gain) in transition.outcomes.iter().zip(&gains) {
            if outcome.to.is_none() && noise.is_none() {
                let holds = verifier.at_least_zero(&outcome.state.facts, gain.clone())?;
                ensure(holds, "the value at the end is at least 0")?;
            }
        }
        // How far each outcome is on the safe side of `value`.
        let margins = |value: &Poly| -> Checked<Vec<Poly>> {
            symbols.meter.charge(value.weight().saturating_mul(gains.len() as u64))?;
            Ok(gains
                .iter()
                .map(|gain| if *upper { value - gain } else { gain - value })
                .collect_vec())
        };
        let holds = |margins: &[Poly]| transition.has_mean_at_least_zero(margins, verifier);
        // The drift is also taken at the start, only to show that the noise witness has a mean.
        let rise = noise.as_ref().map(|noise| transition.drift(noise, symbols)).transpose()?;
        if transition.from == 0 {
            // The greatest piece is an upper bound if any piece is, and a lower one only if all are.
            for piece in &formula {
                let is_defined = is_defined(&transition.start.facts, piece, verifier)?;
                if (is_defined && holds(&margins(piece)?)?) == *upper {
                    return ensure(*upper, "the formula holds at the start");
                }
            }
            return ensure(!*upper, "the formula holds at the start");
        }
        let margins = margins(&transition.value_before(witness, symbols)?)?;
        ensure(holds(&margins)?, "the witness accounts for what comes next")?;
        let Some(paid) = rise.map(|rise| -&rise) else { return Ok(()) };
        let covers =
            |facts: &[Inequality], noise: &Poly| verifier.at_least_zero(facts, &paid - noise);
        let is_paid = verifier.at_least_zero(&transition.start.facts, paid.clone())?
            && transition.has_bounded_noise(&margins, symbols, &covers)?;
        ensure(is_paid, "the noise of the witness is paid for")
    })
}

/// Whether the divisors of `piece` are above 0. If not, `d` times `1/d` would be read as 1 at `d = 0`.
fn is_defined(facts: &[Inequality], piece: &Poly, verifier: &Verifier) -> Checked<bool> {
    for symbol in piece.symbols() {
        if let Meaning::Atom(Atom::Reciprocal(divisor)) = &verifier.symbols.entry(symbol).meaning
            && !verifier.above_zero(facts, divisor.clone())?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `piece`, the value of `written`, has all its divisors. A divisor that cancels here
/// would be printed without having been shown to be above 0.
fn keeps_divisors(
    graph: &CellGraph,
    written: &Poly,
    piece: &Poly,
    symbols: &SymbolTable,
) -> Checked<bool> {
    let (written, kept) = (written.symbols(), piece.symbols());
    for (symbol, atom) in (symbols.first_atom()..).zip(&symbols.declared) {
        if matches!(atom, Atom::Reciprocal(_))
            && written.contains(&symbol)
            && !graph.entries[0].value(&Poly::symbol(symbol), symbols)?.symbols().is_subset(&kept)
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
    symbols: &SymbolTable,
) -> Checked<Vec<Poly>> {
    let mut gains = Vec::new();
    for outcome in &transition.outcomes {
        gains.push(match (payoff, outcome.to) {
            (None, _) => outcome.value_after(witness, symbols)? + transition.steps(),
            (Some(payoff), None) => outcome.state.evaluate(payoff, symbols)?,
            (Some(_), Some(_)) => outcome.value_after(witness, symbols)?,
        });
    }
    Ok(gains)
}
