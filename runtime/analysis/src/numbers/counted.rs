//! Asks the moments for the answer, where all loops of a program have a known number of rounds.

use super::facts::QuestionFacts;
use super::method::Method;
use prob_loop_model::algebra::Polynomial;
use prob_loop_model::answers::Quantity;
use prob_loop_model::checked::{Observation, Question};
use prob_loop_moments::{self as moments, FinalMoment, MomentEffort};

/// For a first try, whose search is wasted on most programs. Listed states are quicker for a
/// variable with more values, and longer fractions are of little use to a reader.
pub fn brief(budget: u64) -> MomentEffort {
    MomentEffort {
        search: budget / 64,
        most_values: 8,
        powers: budget,
        exact_bits: 1 << 8,
        bits: 1 << 8,
    }
}

/// For a question that the other engines have left open.
pub fn thorough(budget: u64) -> MomentEffort {
    MomentEffort {
        search: budget / 4,
        most_values: 64,
        powers: budget.saturating_mul(4),
        exact_bits: 1 << 13,
        bits: 1 << 10,
    }
}

/// What the moments show of a mean, a probability or a variance.
pub fn answer(facts: &QuestionFacts, effort: MomentEffort) -> Option<Quantity> {
    facts.uses(Method::CountedMoments).then_some(())?;
    let FinalMoment { range, never_fails } = match facts.question {
        Question::MeanSteps => {
            let (program, value) =
                (facts.program.clone(), Polynomial::symbol(facts.program.steps()));
            moments::at_end(&Observation { from: program.end(), program, value }, false, effort)
        }
        Question::Mean(observed) | Question::Probability(observed) => {
            moments::at_end(observed, false, effort)
        }
        Question::Variance(observed) => moments::at_end(observed, true, effort),
        Question::Outlasts { .. } | Question::Quantile(..) => None,
    }?;
    (never_fails || facts.never_fails()).then(|| Quantity::of(&range))
}
