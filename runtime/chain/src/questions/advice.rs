//! Tells the user why an answer, which is an interval, is wider than was asked. It compares what
//! was known after each round of listing states, so that a larger budget is suggested only where it
//! can help.

use super::causes;
use super::explorer::Explorer;
use super::frontier::TailLimit;
use crate::explore::MAX_STATES;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{End, Quantity};
use prob_loop_model::checked::Program;

/// A change counts if it is more than one part in this many.
const NOTICEABLE: i64 = 100;

const FUTILE: &str = "nothing bounds the runs beyond the listed states, and more of those hardly \
    change the answer; a width of 0 lists them until the budget runs out";

/// What was known after each round, to tell whether more states still pay.
#[derive(Default)]
pub struct History(Vec<RoundRecord>);

struct RoundRecord {
    states: usize,
    known: Quantity,
    /// About how much probability reaches the frontier.
    unlisted: f64,
}

impl History {
    pub fn add(&mut self, states: usize, known: Quantity, unlisted: f64) {
        self.0.push(RoundRecord { states, known, unlisted });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether more states may narrow the answer. The ends of a quantile move only in jumps.
    pub fn is_promising(&self, explorer: &Explorer, is_quantile: bool) -> bool {
        let Some(last) = self.0.last() else { return true };
        let Some(earlier) = self.0.iter().rfind(|round| 2 * round.states <= last.states) else {
            return true;
        };
        let has_moved = |old: &End, new: &End| match old.finite().zip(new.finite()) {
            Some((old, new)) => {
                let scale = width(&earlier.known).unwrap_or_else(|| new.abs());
                (new - old).abs() * Rational::from(NOTICEABLE) > scale
            }
            None => old != new,
        };
        let is_noticeable = |part: f64, whole: f64| part * NOTICEABLE as f64 > whole;
        has_moved(&earlier.known.lower, &last.known.lower)
            || has_moved(&earlier.known.upper, &last.known.upper)
            || (is_quantile && is_noticeable(earlier.unlisted - last.unlisted, earlier.unlisted))
            // While runs are on their way to a bound, as a clock is, nothing need show yet.
            || (is_noticeable(last.unlisted, 1.0) && explorer.distance_to_bound() <= MAX_STATES as f64)
    }
}

pub fn width(known: &Quantity) -> Option<Rational> {
    Some(known.upper.finite()? - known.lower.finite()?)
}

/// Adds what makes the states many. Without a program there are no names.
pub fn with_cause(advice: String, explorer: &Explorer, program: Option<&Program>) -> String {
    match program.and_then(|program| causes::of_states(&explorer.listing, program)) {
        Some(cause) => format!("{advice}; {cause}"),
        None => advice,
    }
}

pub fn spent_budget(explorer: &Explorer, program: Option<&Program>) -> String {
    with_cause(budget_ran_out(explorer), explorer, program)
}

fn budget_ran_out(explorer: &Explorer) -> String {
    format!("the budget ran out after {} states; a larger one may help", explorer.states())
}

pub fn futile(explorer: &Explorer, program: Option<&Program>) -> String {
    with_cause(FUTILE.to_owned(), explorer, program)
}

/// Why a tail or a quantile has stopped before its last level.
pub fn at_limit(limit: TailLimit, explorer: &Explorer, program: Option<&Program>) -> String {
    let advice = match limit {
        TailLimit::Budget => budget_ran_out(explorer),
        TailLimit::Levels => {
            "the value takes too many steps of its smallest size to be followed further".to_owned()
        }
    };
    let cause = program.and_then(|program| causes::of_levels(&explorer.listing, program));
    match cause {
        Some(cause) => format!("{advice}; {cause}"),
        None => with_cause(advice, explorer, program),
    }
}

/// Why no budget would list more states, if that is so.
pub fn obstacle(explorer: &Explorer) -> Option<String> {
    match &explorer.listing.obstacle {
        Some(obstacle) => Some(format!("the states cannot all be listed, as {obstacle}")),
        None => explorer.listing.is_full().then(|| format!(
            "the states reached the limit of {MAX_STATES} or of {} MiB; ask for less precision, or make the program smaller",
            explorer.listing.most_bytes >> 20
        )),
    }
}

/// Why no more states are listed.
pub fn out_of_states(explorer: &Explorer, program: Option<&Program>, is_promising: bool) -> String {
    let advice =
        obstacle(explorer).unwrap_or_else(|| match is_promising || explorer.may_finish() {
            true => budget_ran_out(explorer),
            false => format!(
                "runs go beyond the {} listed states, more of those hardly change the answer, and \
            nothing shows that all of them could be listed",
                explorer.states()
            ),
        });
    with_cause(advice, explorer, program)
}
