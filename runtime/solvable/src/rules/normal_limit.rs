//! Proves almost sure termination by the central limit theorem, where the guard is a polynomial in
//! random walks. This is a case of rule R13 in `docs/internals/rules.md`.
//!
//! Let `G` be a polynomial in walks. After `n` steps each is its start, plus `n` times its mean
//! step, plus `√n` times a value that tends to a normal law. The loop is AST if the highest power
//! of `√n` in `G` has a coefficient that does not depend on the start, and can be negative.
//!
//! A *walk* is a linear combination of variables whose steps are independent and have one law. `G`
//! is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard. AST means that the loop ends
//! with probability 1.

use crate::conditions::walks::{covariance, mean_step, only_adds};
use crate::conditions::{Context, can_be_negative};
use prob_loop_model::algebra::{Polynomial, Scalar, Substitution};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Distribution, Relation};

const MAX_WALKS: usize = 8;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.with_search_budget(|| {
        first_success(parts.map(|part| prove_for(context, &part.polynomial)))
    })
}

fn prove_for(context: &Context, part: &Polynomial) -> Attempt<Proof> {
    let (system, meter) = (&context.system, context.meter);
    let walks = part.symbols();
    if walks.len() > MAX_WALKS || !walks.iter().all(|walk| only_adds(system, *walk)) {
        return unmet("the guard reads more than a few walks");
    }
    // The limit is the covariance matrix times a vector, each of whose entries can be any number.
    let root = system.fresh_symbol();
    let mut later = Substitution::default();
    for &variable in &walks {
        let walk = Polynomial::symbol(variable);
        let mut change = Polynomial::symbol(root).scaled(&mean_step(context, &walk)?);
        for (column, entry) in walks.iter().zip(root + 1..) {
            let share = covariance(context, &walk, &Polynomial::symbol(*column))?;
            change = change + Polynomial::symbol(entry).scaled(&share);
        }
        later.insert(variable, walk + change * Polynomial::symbol(root));
    }
    let mut powers = part.substitute(|symbol| later.get(&symbol), meter)?.coefficients_in(root);
    let leading = powers.pop().unwrap_or_else(Polynomial::zero);
    let law = |entry| (entry > root).then_some(Distribution::Normal { variance: Scalar::ONE });
    if !can_be_negative(&leading, &law, context.domain(), meter)? {
        return unmet("in the limit, G is not known to be negative with positive probability");
    }
    let n = context.count();
    Ok(Proof::new(Rule::Oscillation, Claim::Ast)
        .about(format!("G = {}", context.show(part)))
        .fact(
            "limit",
            format!(
                "{n} iterations after any state, without the guard, G/sqrt({n})^{} tends to a polynomial in normal values that can be negative",
                powers.len()
            ),
        )
        .hence("from every state the loop ends with one positive probability, so it ends almost surely"))
}
