//! Makes the constants of a proof of PAST explicit, which gives a bound on the mean of the steps
//! that remain. The proof only says that the cells with a *way out* are visited finitely often on
//! average. Here each way out gets a number for its probability and for its length.
//!
//! This file is trusted. The checker has confirmed the proof, and confirms each inequality that is
//! used here, but nothing checks how they are put together. `docs/internals/means.md` has the argument.

use super::likelier_picks::with_likelier_picks;
use super::solving::prover;
use prob_loop_certificate::{
    Argument, CellGraph, Checked, Inequality, Number, Part, PathMove, Poly, Route, SymbolTable,
    SymbolicState, Theorem, Verifier, Witness, refuse,
};
use prob_loop_model::algebra::{Dyadic, Interval, Meter, Rational, Rounding::Down};
use prob_loop_model::checked::chance::chance;
use prob_loop_model::checked::{Distribution, Law, Program};
use prob_loop_model::collections::{Consume, PushAll};

/// The search for a constant stops here.
const MAX_CONSTANT: i64 = 1 << 44;

const HAS_NUMBERS: &str = "the constants of a way out are numbers of a modest size";

/// Bounds on the mean of the steps that remain.
pub struct ExplicitBound {
    /// In each cell.
    pub witness: Witness,
    /// At the start.
    pub at_start: Rational,
}

/// With at least this probability, a run does something within so many actions.
#[derive(Clone, Copy)]
struct Luck {
    probability: Dyadic,
    actions: u64,
}

impl Luck {
    const CERTAIN: Self = Self { probability: Dyadic::ONE, actions: 0 };

    fn then(self, next: Self) -> Self {
        let probability = Down.times(self.probability, next.probability);
        Self { probability, actions: self.actions.saturating_add(next.actions) }
    }

    fn worse(self, other: Self) -> Self {
        Self {
            probability: self.probability.min(other.probability),
            actions: self.actions.max(other.actions),
        }
    }
}

/// The bound from a confirmed `argument` for PAST. The program has no open parameters.
pub fn explicit_bound(
    program: &Program,
    part: &Part,
    argument: &Argument,
    meter: &Meter,
) -> Checked<ExplicitBound> {
    let mut record = Vec::new();
    let evidence = &mut prover(meter, &mut record);
    let graph =
        CellGraph::confirm(&part.cells, Verifier::new(SymbolTable::new(program, meter), evidence))?;
    let Theorem::Past { escapes, witness } = &with_likelier_picks(&graph, argument).theorem else {
        return refuse("it is a proof by ways out");
    };
    let verifier = &Verifier::new(graph.symbols.with_atoms(&argument.atoms)?, evidence);
    let mut leaving = vec![None; graph.cells.len()];
    for route in escapes {
        leaving[route.cell] = Some(way_out(&graph, route, &leaving, verifier)?);
    }

    // For each cell with a way out, the most that a visit costs beyond what the witness pays.
    let (mut costs, mut at_start) = (vec![0; leaving.len()], 0);
    for transition in &graph.transitions {
        let (symbols, facts) = (&verifier.symbols, &transition.start.facts);
        let cost = || Checked::Ok(transition.drift(witness, symbols)? + transition.steps());
        if transition.from == 0 {
            let first = cost()? + transition.value_before(witness, symbols)?;
            at_start = at_start.max(upper_bound(facts, &first, verifier)?);
        }
        if leaving[transition.from].is_some() {
            let cost = upper_bound(facts, &cost()?, verifier)?;
            costs[transition.from] = costs[transition.from].max(cost);
        }
    }
    let mut total = Rational::ZERO;
    for (luck, cost) in leaving.into_iter().zip(costs).filter(|(_, cost)| *cost > 0) {
        let Some(Luck { probability, actions }) = luck else { continue };
        let probability = Down.to_rational(probability);
        if probability.is_zero() || actions == u64::MAX {
            return refuse(HAS_NUMBERS);
        }
        meter.charge(probability.weight())?;
        total = total + (Rational::from(actions + 1) / probability).ceil() * Rational::from(cost);
    }
    let mut raised = Witness::new();
    for cell in 0..graph.cells.len() {
        let value = witness.get(&cell).cloned().unwrap_or_default();
        raised.insert(cell, value + Poly::constant(total.clone()));
    }
    Ok(ExplicitBound { witness: raised, at_start: total + Rational::from(at_start) })
}

/// How a run leaves its loop for good from the cell of `route`. `leaving` has that for earlier cells.
fn way_out(
    graph: &CellGraph,
    route: &Route,
    leaving: &[Option<Luck>],
    verifier: &Verifier,
) -> Checked<Luck> {
    let (symbols, entry) = (&verifier.symbols, &graph.entries[route.cell]);
    let rank = entry.value(&route.rank, symbols)?;
    let (mut onwards, mut back) = (Luck::CERTAIN, Luck::CERTAIN);
    // For each path that comes back, a bound on the rank before it and one on its fall.
    let (mut ranks, mut falls) = (Vec::new(), Vec::new());
    let mut paths = vec![(entry.copy(symbols)?, Luck::CERTAIN)];
    for path_move in &route.moves {
        let Some((state, luck)) = paths.pop() else { return refuse("each move has a path") };
        match path_move {
            PathMove::Finish => onwards = onwards.worse(luck),
            &PathMove::Land(cell) => match leaving[cell] {
                Some(rest) => onwards = onwards.worse(luck.then(rest)),
                None if cell != route.cell => return refuse("a way out is listed before its use"),
                None => {
                    back = back.worse(luck);
                    let most = Rational::from(upper_bound(&state.facts, &rank, verifier)?.max(1));
                    let fall = &rank - state.value(&route.rank, symbols)?;
                    let share = fall.scaled(&(Rational::ONE / &most));
                    falls.push(lower_bound(&state.facts, &share, verifier)? * &most);
                    ranks.push(most);
                }
            },
            _ => {
                let probability = probability(&state, path_move, verifier)?;
                let luck = luck.then(Luck { probability, actions: 1 });
                let next = state.advance(path_move, symbols)?;
                paths.push_all(next.into_iter().rev().map(|state| (state, luck)));
            }
        }
    }
    let returns = ranks.into_iter().greatest().zip(falls.into_iter().least());
    let returns =
        returns.map_or(Rational::ZERO, |(rank, fall)| (rank / fall).floor() + Rational::ONE);
    let Some(returns) = returns.to_i64() else { return refuse(HAS_NUMBERS) };
    let actions = back.actions.saturating_mul(returns.unsigned_abs());
    Ok(Luck { probability: Down.pow(back.probability, returns), actions }.then(onwards))
}

/// At most the probability that a run in `state` does as `path_move` says.
fn probability(
    state: &SymbolicState,
    path_move: &PathMove,
    verifier: &Verifier,
) -> Checked<Dyadic> {
    use PathMove::*;
    let symbols = &verifier.symbols;
    let mut factors = Vec::new();
    for factor in state.probability_factors(path_move, symbols)? {
        factors.push(lower_bound(&state.facts, &factor, verifier)?);
    }
    let product = |factors: &[Rational]| {
        factors.iter().fold(Dyadic::ONE, |product, factor| Down.times(product, Down.of(factor)))
    };
    let (law, low, high) = match (symbols.program.action(state.at).draw(), path_move) {
        (Some((_, law)), Within(Number(low), Number(high))) => {
            (law, Some(low.clone()), Some(high.clone()))
        }
        (Some((_, law)), Exactly(value)) => {
            let value = state.value(value, symbols)?.as_constant();
            (law, value.clone(), value)
        }
        (_, Pick(_)) => return Ok(product(&factors)),
        // Every run follows one of the paths that these lead to.
        (_, Split(_) | Residues(..) | Absurd | Next | Then | Otherwise | Values | Parts(_)) => {
            return Ok(Dyadic::ONE);
        }
        (_, Exactly(_) | Within(..) | Land(_) | Finish | Arrive(_)) => {
            return refuse("a move fits its action");
        }
    };
    let whole = |value: Rational| value.ceil().to_i64().map_or_else(|| refuse(HAS_NUMBERS), Ok);
    if let (Law::Poisson { .. }, Some(count)) = (law, &low) {
        // The factors are below `1/(m + 1)` and `m`, and the mass is at least `3^-m*(m/j)^j`.
        let decay = Down.pow(Down.of(&Rational::new(1, 3)), whole(Rational::ONE / &factors[0])?);
        let mean = factors.get(1).filter(|_| count.is_positive());
        let share = mean.map_or(Rational::ONE, |mean| mean / count);
        return Ok(Down.times(decay, Down.pow(Down.of(&share), whole(count.clone())?)));
    }
    let law = state.law(law, symbols)?.0;
    let window = low.is_some().then(|| Interval::closed(low, high));
    let direct = window.and_then(|window| chance(&law, &window, symbols.meter));
    match (direct.filter(Rational::is_positive), law, &*factors) {
        (Some(direct), ..) => Ok(Down.of(&direct)),
        (None, Distribution::DiscreteUniform { .. }, _) => Ok(product(&factors)),
        // The last factor is below `1/(n + 1)`, and the mass is at least `(p*(1 - p))^(n + 1)`.
        (None, Distribution::Binomial { .. } | Distribution::Geometric { .. }, [.., share]) => {
            Ok(Down.pow(product(&factors[..2]), whole(Rational::ONE / share)?))
        }
        _ => refuse(HAS_NUMBERS),
    }
}

/// A natural number that is at least `value` where `facts` hold.
fn upper_bound(facts: &[Inequality], value: &Poly, verifier: &Verifier) -> Checked<i64> {
    match value.as_constant().and_then(|number| number.ceil().to_i64()) {
        Some(bound) if bound <= MAX_CONSTANT => Ok(bound.max(0)),
        _ => least(&|bound| verifier.at_least_zero(facts, Poly::constant(bound) - value)),
    }
}

/// A positive number that is at most `value` where `facts` hold.
fn lower_bound(facts: &[Inequality], value: &Poly, verifier: &Verifier) -> Checked<Rational> {
    if let Some(number) = value.as_constant().filter(Rational::is_positive) {
        return Ok(number);
    }
    let holds =
        |times: i64| verifier.at_least_zero(facts, value.scaled(&(times + 1).into()) - Poly::one());
    Ok(Rational::new(1, least(&holds)? + 1))
}

/// A natural number of which `holds` is shown, and the least if it is shown of all above that.
fn least(holds: &dyn Fn(i64) -> Checked<bool>) -> Checked<i64> {
    let (mut failed, mut shown) = (-1, 0);
    while !holds(shown)? {
        (failed, shown) = (shown, 4 * shown + 1);
        if shown > MAX_CONSTANT {
            return refuse(HAS_NUMBERS);
        }
    }
    while shown - failed > 1 {
        let middle = (shown + failed) / 2;
        if holds(middle)? { shown = middle } else { failed = middle }
    }
    Ok(shown)
}
