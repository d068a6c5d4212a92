//! Says when an answer is sharp enough for an engine to stop refining it, and whether the answer
//! proves or refutes a claim. An *engine* is a method of analysis, and its answer is an interval
//! around the true value. A *claim* compares that value with a bound, as in `mean(steps) <= 20`.

use std::fmt;

use super::{Answer, End, Quantity};
use crate::algebra::Rational;
use crate::syntax::Operator;

/// When an engine may stop refining an answer.
#[derive(Clone, Debug)]
pub enum Goal {
    /// The width is at most this share of the value.
    Within(Rational),
    /// The comparison with a bound, which lies in this range, is proved or refuted.
    Decide(Operator, Quantity),
}

impl Goal {
    /// Whether `known` is sharp enough.
    pub fn is_met(&self, known: &Quantity) -> bool {
        match (self, &known.lower, &known.upper) {
            _ if known.is_contradictory() => false,
            (_, lower, upper) if lower == upper => true,
            (Self::Within(share), End::Finite(lower), End::Finite(upper)) => {
                // With ends of two signs the value may be 0, and then no width is small enough.
                upper - lower <= share * lower.clone().max(-upper)
            }
            (Self::Within(_), ..) => false,
            (Self::Decide(operator, bound), ..) => {
                compare(known, *operator, bound) != Answer::Unknown
            }
        }
    }

    /// Whether more work is of no use, as the goal is met or the results contradict each other.
    pub fn ends_work(&self, known: &Quantity) -> bool {
        self.is_met(known) || known.is_contradictory()
    }
}

/// Whether `operator` holds between all values of `left` and all values of `right`, or between
/// none.
pub fn compare(left: &Quantity, operator: Operator, right: &Quantity) -> Answer {
    if left.is_contradictory() {
        return Answer::Unknown;
    }
    compare_by(operator, &|is_upper, strict| {
        let (less, greater) = if is_upper { (left, right) } else { (right, left) };
        if strict { less.upper < greater.lower } else { less.upper <= greater.lower }
    })
}

/// Like [`compare`], where `is_bound(is_upper, strict)` says whether the right side is shown to be
/// an upper or a lower bound on the left side, strictly or not.
pub fn compare_by(operator: Operator, is_bound: &dyn Fn(bool, bool) -> bool) -> Answer {
    let (is_below, is_at_most) = (|| is_bound(true, true), || is_bound(true, false));
    let (is_above, is_at_least) = (|| is_bound(false, true), || is_bound(false, false));
    let (holds, fails) = match operator {
        Operator::Less => (is_below(), is_at_least()),
        Operator::LessOrEqual => (is_at_most(), is_above()),
        Operator::Greater => (is_above(), is_at_most()),
        Operator::GreaterOrEqual => (is_at_least(), is_below()),
        Operator::Equal => (is_at_most() && is_at_least(), is_below() || is_above()),
        Operator::NotEqual => (is_below() || is_above(), is_at_most() && is_at_least()),
    };
    match (holds, fails) {
        (true, false) => Answer::Yes,
        (false, true) => Answer::No,
        _ => Answer::Unknown,
    }
}

/// What became of a claim such as `mean(steps) <= 20`. It prints what was found and what was needed.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Decision {
    /// Whether the claim is proved, refuted, or neither.
    pub answer: Answer,
    /// The left side, as text.
    pub question: String,
    /// What is known of it.
    pub found: Quantity,
    /// The comparison and the right side, as text.
    pub needed: String,
    /// What shows why a refuted claim is false.
    pub explanation: Option<Explanation>,
}

/// A few lines under a heading of one word.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Explanation {
    pub topic: &'static str,
    pub lines: Vec<String>,
}

impl fmt::Display for Decision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { question, found, needed, .. } = self;
        write!(formatter, "question  {question}\nfound     {found}")?;
        if let Some(value) = found.exact().filter(|value| !value.is_integer()) {
            let six_digits: f64 = format!("{:.5e}", value.to_f64()).parse().unwrap_or(f64::NAN);
            write!(formatter, " (about {six_digits:?})")?;
        }
        for (side, formula) in [("least", found.lower_formula()), ("most", found.upper_formula())] {
            if let Some(formula) = formula.filter(|text| text.parse::<Rational>().is_err()) {
                write!(formatter, "\n          at {side} {formula}")?;
            }
        }
        write!(formatter, "\nneeded    {needed}")?;
        if !found.assumptions().is_empty() {
            write!(formatter, "\nassuming  {}", found.assumptions().join(", "))?;
        }
        if let Some(Explanation { topic, lines }) = &self.explanation {
            write!(formatter, "\n{topic:<9} {}", lines.join("\n            "))?;
        }
        let advice = found.advice().filter(|_| self.answer != Answer::Yes);
        advice.map_or(Ok(()), |advice| write!(formatter, "\nnote      {advice}"))
    }
}
