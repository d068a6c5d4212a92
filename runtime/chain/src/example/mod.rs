//! Finds a likely run that ends with some condition true, and puts it into words, so that a user can
//! see why a claim about its probability is false. No answer rests on such a run.
//!
//! Only the statements that the condition or the loops depend on are followed. `machine` takes a run
//! from one random action to the next, `outcomes` gives the ways on from there, `search` tries them,
//! and `words` describes the result.

mod machine;
mod outcomes;
mod search;
mod words;

use crate::plan::{Counting, CutGraph, ListingPlan};
use machine::Machine;
use prob_loop_model::algebra::Meter;
use prob_loop_model::checked::Observation;
use prob_loop_model::collections::MapEach;
use search::{Strategy, search};

/// A run that ends with a condition true.
pub struct ExampleRun {
    /// Whether no other run was passed over that could be likelier.
    pub is_likeliest: bool,
    /// About how likely its draws are together, unless one is continuous.
    pub probability: Option<String>,
    /// The statements that draw, each with what came of it. A long run lacks its middle.
    pub lines: Vec<String>,
}

/// Looks for a run in which `flag` ends as 1. Each of two searches may spend `budget`.
pub fn example_run(flag: &Observation, budget: u64) -> Option<ExampleRun> {
    let (graph, value) = (CutGraph::of(&flag.program), flag.value.clone());
    let plan = &ListingPlan::new(graph, value, Counting::Never, &Meter::new(budget)).ok()?;
    let machine = |meter| Machine { program: &flag.program, plan, meter };
    let meters = [budget, budget, u64::MAX].map_each(Meter::new);
    let found = search(&machine(&meters[0]), Strategy::Likeliest)
        .or_else(|| search(&machine(&meters[1]), Strategy::FewestSurprises))?;
    Some(ExampleRun {
        is_likeliest: found.is_likeliest,
        probability: found.log_probability.map(words::probability),
        lines: words::lines(&machine(&meters[2]), &found.outcomes)?,
    })
}
