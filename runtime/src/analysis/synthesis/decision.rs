//! Claims about open parameters, decided by confirmed bounds.

use super::solving::prover;
use crate::algebra::{Meter, Polynomial};
use crate::analysis::answers::{Answer, compare_by};
use crate::certificate::{
    Cell, Checked, Confirmed, Findings, Frame, Inequality, Judge, Poly, Symbols,
};
use crate::model::{Piece, Program, Relation};
use crate::syntax::Operator;

/// Whether the bounds show that the mean compares so with `claimed` for all parameters, or for none.
pub fn decide(
    program: &Program,
    findings: &Findings,
    is_of_steps: bool,
    operator: Operator,
    claimed: &[Piece],
    budget: u64,
) -> Answer {
    compare_by(operator, &|is_upper, strict| {
        let mut bounds = findings
            .bounds()
            .filter(|own| own.is_of_steps == is_of_steps && own.is_upper == is_upper);
        bounds.any(|bound| {
            claimed.iter().all(|piece| is_beyond(program, bound, piece, strict, budget) == Ok(true))
        })
    })
}

/// Whether the value of `piece` is beyond `bound`, wherever its conditions hold.
fn is_beyond(
    program: &Program,
    bound: &Confirmed,
    piece: &Piece,
    strict: bool,
    budget: u64,
) -> Checked<bool> {
    let (meter, mut record) = (Meter::new(budget), Vec::new());
    let symbols = Symbols::new(program, &meter);
    let (frame, first) = (Frame::enter(&Cell::default(), &symbols)?, symbols.first_atom());
    let mut evidence = prover(&meter, &mut record);
    let judge = Judge::new(symbols.declaring(&bound.atoms)?, &mut evidence);
    let (symbols, mut facts) = (&judge.symbols, Vec::new());
    for (condition, holds) in &piece.conditions {
        let value = symbols.renamed(&condition.polynomial)?;
        match (condition.relation, holds) {
            (Relation::NonZero, true) => {}
            (Relation::NonZero, false) => facts.extend(Inequality::zero(value)),
            (relation, _) => {
                let fact = Inequality { value, strict: relation == Relation::Positive };
                facts.push(if *holds { fact } else { fact.negated() });
            }
        }
    }
    // The observed program has more variables, so its atoms have other symbols.
    let atoms: Vec<Poly> = (0..bound.atoms.len()).map(|own| Poly::symbol(first + own)).collect();
    let claimed = symbols.renamed(&Polynomial::constant(piece.value.clone()))?;
    let mut doubts = Vec::new();
    for own in &bound.formula {
        let own =
            own.substitute(|symbol| atoms.get(symbol.checked_sub(bound.first_atom)?), &meter)?;
        let excess = &claimed - frame.value(&own, symbols)?;
        doubts.push(
            Inequality { value: if bound.is_upper { excess } else { -&excess }, strict }.negated(),
        );
    }
    if !bound.is_upper {
        return judge.refutes(&facts, &doubts);
    }
    doubts.into_iter().try_fold(true, |all, doubt| Ok(all && judge.refutes(&facts, &[doubt])?))
}
