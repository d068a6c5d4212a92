//! What the analysis of a Rust function has beside its program: the assumptions that its answers
//! rest on, and more programs, about the runs in which an integer or a duration overflows.

use once_cell::sync::OnceCell;
use prob_loop_chain::{self as chain, ListingVerdict};
use prob_loop_model::checked::OverflowPrograms;

const NO_OVERFLOW: &str = "no integer or duration overflows";
/// The budget for showing that none does, which every answer waits for once.
const BRIEF_BUDGET: u64 = 10_000;

pub struct Function {
    /// What is assumed of the functions with stand-ins.
    pub stand_ins: Vec<String>,
    /// The first has every check, and any other only some. There is none if the ranges of the
    /// values have ruled an overflow out.
    overflows: Vec<OverflowPrograms>,
    is_ruled_out: OnceCell<bool>,
}

impl Function {
    pub fn new(stand_ins: Vec<String>, overflows: Vec<OverflowPrograms>) -> Self {
        Self { stand_ins, overflows, is_ruled_out: OnceCell::new() }
    }

    pub fn assumptions(&self) -> Vec<String> {
        let mut assumptions = self.stand_ins.clone();
        if !self.overflows().is_empty() {
            assumptions.insert(0, NO_OVERFLOW.to_owned());
        }
        assumptions
    }

    /// The programs about overflow, or none if a few listed states show that no run has one.
    pub fn overflows(&self) -> &[OverflowPrograms] {
        // Each proof includes that no run fails.
        let is_proved = |all: &OverflowPrograms| {
            matches!(
                chain::classify(&all.failing, &|| false, BRIEF_BUDGET),
                Ok(ListingVerdict::Proof(_))
            )
        };
        let is_ruled_out =
            self.is_ruled_out.get_or_init(|| self.overflows.first().is_none_or(is_proved));
        if *is_ruled_out { &[] } else { &self.overflows }
    }
}

/// A run that overflows, in words, if one is found.
pub fn example(overflow: &OverflowPrograms, budget: u64) -> Option<String> {
    match chain::classify(&overflow.failing, &|| false, budget) {
        Ok(ListingVerdict::Failure(run)) => Some(run),
        Ok(ListingVerdict::Proof(_)) | Err(_) => None,
    }
}
