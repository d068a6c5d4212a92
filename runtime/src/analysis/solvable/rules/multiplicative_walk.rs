//! R11, multiplicative walks.
//!
//! The guard compares a variable of one sign with a constant of that sign, and each iteration
//! multiplies the variable by an independent positive number. Its logarithm is then a random walk
//! with one barrier: PAST if it drifts towards it, AST but not PAST if it is fair, and else not AST.

use std::cmp::Ordering;

use crate::algebra::Rational;
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, unmet};
use crate::analysis::solvable::conditions::{Context, assuming_entry, log_drift, some_entry};
use crate::model::Relation;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let other_shape = || {
        unmet(
            "the guard does not compare a variable that is only ever multiplied with a constant of its sign",
        )
    };
    let [part] = &*context.system.guard else { return other_shape() };
    let [(one, offset), (linear, slope)] = part.polynomial.terms() else { return other_shape() };
    let Some((variable, 1)) =
        linear.as_power().filter(|_| one.is_one() && part.relation != Relation::NonZero)
    else {
        return other_shape();
    };
    let Some(log_drift) = log_drift(context, variable)? else { return other_shape() };

    let start = context.invariant()?.start.get(variable);
    let size = if start.is_negative() { start.scaled(&Rational::from(-1)) } else { start.clone() };
    if !size.is_clear_of_zero() || !size.is_bounded_above() {
        return unmet("the start value is not bounded, or not bounded away from 0");
    }
    let (term, offset) = (context.domain().range(slope) * start, context.domain().range(offset));
    let towards_exit = match (
        term.is_positive() && offset.is_negative(),
        term.is_negative() && offset.is_positive(),
    ) {
        (true, _) => Ordering::Less,
        (_, true) => Ordering::Greater,
        _ => return other_shape(),
    };

    let proof = |claim, trend: &str| {
        let name = context.system.names.symbol(variable);
        Proof::new(Rule::MultiplicativeWalk, claim)
            .about(format!("log |{name}|, which takes independent steps of finitely many sizes"))
            .fact(
                "drift",
                format!("the mean step, decided by comparing whole powers of the factors, {trend}"),
            )
    };
    if log_drift == towards_exit {
        return Ok(
            proof(Claim::Past, "points towards the barrier").hence("R1 applies to the logarithm")
        );
    }
    assuming_entry(context, &|context| {
        let Some(start) = some_entry(context)? else {
            return unmet("the loop is not known to be entered");
        };
        let survival = format!(
            "the start {start} is inside the guard, and some step leads away from the barrier"
        );
        Ok(match log_drift {
            Ordering::Equal => proof(Claim::AstNotPast, "is 0")
                .fact("survival", survival)
                .hence("R2 and R4 apply to the logarithm"),
            _ => proof(Claim::NotAst, "points away from the barrier")
                .fact("survival", survival)
                .hence("R3 applies to the logarithm"),
        })
    })
}
