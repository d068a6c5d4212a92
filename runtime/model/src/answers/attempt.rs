//! The result of work that may stop early, because a condition could not be shown or because the
//! budget ran out. An engine that stops answers "unknown", with the reason. An *engine* is one
//! method of analysis, and the *budget* limits its work.

use crate::algebra::OutOfBudget;

/// Why an engine stopped without a result.
#[derive(Clone, Debug)]
pub enum Stop {
    /// The budget ran out.
    Budget,
    /// The condition that could not be shown.
    Unmet(String),
}

impl From<OutOfBudget> for Stop {
    fn from(_: OutOfBudget) -> Self {
        Self::Budget
    }
}

/// A result, or the reason why there is none.
pub type Attempt<T> = Result<T, Stop>;

/// Stops an attempt, because the condition in `reason` could not be shown.
pub fn unmet<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Stop::Unmet(reason.into()))
}

/// The first success. Without one, a spent budget is reported, or else the first reason.
pub fn first_success<T>(attempts: impl IntoIterator<Item = Attempt<T>>) -> Attempt<T> {
    let mut reported = Reported(None);
    for attempt in attempts {
        match attempt {
            Ok(success) => return Ok(success),
            Err(reason) => reported.note(reason),
        }
    }
    Err(reported.into_stop())
}

/// The reason to give for several failed attempts.
struct Reported(Option<Stop>);

impl Reported {
    fn note(&mut self, reason: Stop) {
        if self.0.is_none() || matches!(reason, Stop::Budget) {
            self.0 = Some(reason);
        }
    }

    fn into_stop(self) -> Stop {
        self.0.unwrap_or_else(|| Stop::Unmet("nothing in the guard can fail".to_owned()))
    }
}
