//! The ways to put a question to a chain, of which the first that suits the chain is taken.

use super::explorer::Explorer;
use super::refine::{CostQuery, Refiner};
use crate::explore::KeptDraws;
use crate::plan::{Counting, CutGraph};
use prob_loop_model::algebra::Polynomial;
use prob_loop_model::answers::Quantity;

/// The ticks for each step of the budget, until there is a reason for more.
pub const AT_FIRST: u64 = 4;

/// One way to answer a question.
#[derive(Clone)]
pub struct Approach {
    pub graph: CutGraph,
    pub value: Polynomial,
    pub counting: Counting,
    pub target: CostQuery,
    /// Whether another way is better if no variable is a counter.
    pub needs_counter: bool,
}

/// Refines an answer by the first approach that suits the chain.
pub fn narrow(refiner: &mut Refiner, approaches: Vec<Approach>) -> Quantity {
    narrow_sharing(refiner, approaches, &KeptDraws::default())
}

/// Like [`narrow`], for one of several questions about graphs that differ only in their ends.
pub fn narrow_sharing(
    refiner: &mut Refiner,
    approaches: Vec<Approach>,
    draws: &KeptDraws,
) -> Quantity {
    let effort = refiner.effort;
    let mut advice = Some("the limit depends on a parameter; give it a value".to_owned());
    for Approach { graph, value, counting, target, needs_counter } in approaches {
        // With open draws, most of the work is in the first few states.
        let factor = if graph.keeps_draws_open { u64::MAX } else { AT_FIRST };
        let allowance = effort.budget.saturating_mul(factor);
        let Ok(mut explorer) = Explorer::new(graph, value, counting, effort.budget, allowance)
        else {
            advice = Some("the budget ran out; a larger one may help".to_owned());
            break;
        };
        if needs_counter && !explorer.listing.plan.has_counter() {
            continue;
        }
        explorer.listing.share(draws);
        refiner.target = target;
        match effort.spend(&mut explorer, |explorer| refiner.refine(explorer)) {
            Ok(last) => return Quantity { advice: last, ..refiner.known.clone() },
            Err(unsuited) => advice = Some(unsuited),
        }
    }
    Quantity { advice, ..refiner.known.clone() }
}
