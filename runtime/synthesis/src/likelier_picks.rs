//! Makes the ways out of a proof of PAST likelier. The search picks a value far out where a draw
//! has no bound, since any positive probability proves PAST. A bound on the steps needs a value that
//! runs do take. Each change is kept only if the checker confirms the argument with it.

use super::solving::prover;
use prob_loop_certificate::{Argument, CellGraph, Findings, Number, PathMove, Poly, Theorem};
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::Consume;

/// The sizes that are tried in place of a greater one.
const NEARER: [i64; 12] = [1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 512, 4096];

/// `argument` or another confirmed one, whose picks are as near to 0 as half of the work allows.
pub fn with_likelier_picks(graph: &CellGraph, argument: &Argument) -> Argument {
    let (mut best, meter) = (argument.clone(), graph.symbols.meter);
    let Theorem::Past { escapes, .. } = &argument.theorem else { return best };
    meter.at_most(meter.left() / 2, || {
        for (index, route) in escapes.iter().enumerate() {
            for (place, path_move) in route.moves.iter().enumerate() {
                for pick in nearer_picks(path_move) {
                    if meter.charge(escapes.len() as u64).is_err() {
                        return;
                    }
                    let (mut changed, mut record) = (best.clone(), Vec::new());
                    if let Theorem::Past { escapes, .. } = &mut changed.theorem {
                        escapes[index].moves[place] = pick;
                    }
                    let evidence = &mut prover(meter, &mut record);
                    if Findings::default().confirm(graph, &changed, None, evidence).is_ok() {
                        best = changed;
                        break;
                    }
                }
            }
        }
    });
    best
}

/// Picks on the same side of 0 as that of `path_move`, the nearest first.
fn nearer_picks(path_move: &PathMove) -> Vec<PathMove> {
    let (far, width) = match path_move {
        PathMove::Exactly(value) => (value.as_constant().unwrap_or_default(), None),
        PathMove::Within(Number(low), Number(high)) => (low.clone(), Some(high - low)),
        _ => return Vec::new(),
    };
    let sizes = NEARER.into_iter().map(Rational::from).filter(|size| *size < far.abs());
    let picks = sizes.map(|size| {
        let value = if far.is_negative() { -size } else { size };
        match &width {
            Some(width) => PathMove::Within(Number(value.clone()), Number(value + width)),
            None => PathMove::Exactly(Poly::constant(value)),
        }
    });
    picks.collect_vec()
}
