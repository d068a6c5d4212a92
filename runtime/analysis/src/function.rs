//! What the analysis of a Rust function has beside its program: the assumptions that its answers
//! rest on, and two more programs, about the runs in which an integer or a duration overflows.

use std::sync::Arc;

use once_cell::sync::OnceCell;
use prob_loop_chain::{self as chain, ListingVerdict};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::Consume;

const NO_OVERFLOW: &str = "no integer or duration overflows";
/// The budget for showing that none does, which every answer waits for once.
const BRIEF_BUDGET: u64 = 10_000;

pub struct Function {
    /// What is assumed of the functions with stand-ins.
    pub stand_ins: Vec<String>,
    /// There is none if the ranges of the values have ruled an overflow out.
    pub overflow: Option<Overflow>,
}

pub struct Overflow {
    /// Its variable `overflow` is 1 at the end of the runs that overflow.
    pub flagged: Arc<Program>,
    /// Those runs fail in it, and no others.
    failing: Program,
    is_ruled_out: OnceCell<bool>,
}

impl Function {
    pub fn assumptions(&self) -> Vec<String> {
        let may_overflow = self.overflow.as_ref().is_some_and(|overflow| !overflow.is_ruled_out());
        may_overflow
            .then(|| NO_OVERFLOW.to_owned())
            .into_iter()
            .chain(self.stand_ins.clone())
            .collect_vec()
    }
}

impl Overflow {
    pub fn new([flagged, failing]: [Program; 2]) -> Self {
        Self { flagged: Arc::new(flagged), failing, is_ruled_out: OnceCell::new() }
    }

    /// Whether a few listed states show that no run overflows. Each proof includes that no run fails.
    pub fn is_ruled_out(&self) -> bool {
        let search = || chain::classify(&self.failing, &|| false, BRIEF_BUDGET);
        *self.is_ruled_out.get_or_init(|| matches!(search(), Ok(ListingVerdict::Proof(_))))
    }

    /// A run that overflows, in words, if one is found.
    pub fn example(&self, budget: u64) -> Option<String> {
        match chain::classify(&self.failing, &|| false, budget) {
            Ok(ListingVerdict::Failure(run)) => Some(run),
            Ok(ListingVerdict::Proof(_)) | Err(_) => None,
        }
    }
}
