//! Work that may stop without a result, and why it did.

use crate::algebra::OutOfBudget;

/// Why an engine stopped without a result.
#[derive(Clone, Debug)]
pub enum Stop {
    Budget,
    /// The condition that could not be shown.
    Unmet(String),
}

impl From<OutOfBudget> for Stop {
    fn from(_: OutOfBudget) -> Self {
        Self::Budget
    }
}

pub type Attempt<T> = Result<T, Stop>;

pub fn unmet<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Stop::Unmet(reason.into()))
}

/// The first success. Without one, a spent budget is reported, or else the first reason.
pub fn first_success<T>(attempts: impl IntoIterator<Item = Attempt<T>>) -> Attempt<T> {
    let mut stop = None;
    for attempt in attempts {
        match attempt {
            Ok(success) => return Ok(success),
            Err(Stop::Budget) => stop = Some(Stop::Budget),
            Err(reason) => stop = stop.or(Some(reason)),
        }
    }
    Err(stop.unwrap_or_else(|| Stop::Unmet("nothing in the guard can fail".to_owned())))
}
