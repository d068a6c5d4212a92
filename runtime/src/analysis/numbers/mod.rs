//! How long a loop runs, and how likely it is to end.
//!
//! Each method gives an enclosure or nothing, and the answer is what all of them allow.

mod chance;
mod ruin;
mod sure_exit;
mod unrolling;
mod wald;
mod walk;

#[cfg(feature = "run-time")]
pub use unrolling::ended_within;

use crate::algebra::{Polynomial, Rational};
use crate::analysis::answers::{
    Answer, Attempt, Enclosure, End, Extended, Quantity, Verdict, unmet,
};
use crate::analysis::chain::{Solution, solve};
use crate::analysis::solvable::conditions::{Context, exits, simplest, start_cases};
use crate::analysis::solvable::rules::{exploration, lattice_walk};

use crate::model::Question;

type Method = fn(&Context) -> Attempt<Enclosure>;

/// The arithmetic that finishes an exact answer may spend this many budgets.
const SOLVING_ALLOWANCE: u64 = 20;

/// What holds of the answer to `question`, whatever the program is.
pub fn widest(question: &Question) -> Quantity {
    match question {
        Question::MeanSteps => Enclosure::ANY_TIME.into(),
        Question::Outlasts { .. } | Question::Probability(_) => Enclosure::ANY_PROBABILITY.into(),
        Question::Mean(_) | Question::Quantile(..) => {
            Quantity::new(End::NegativeInfinity, End::Infinity)
        }
    }
}

/// What the methods for Prob-solvable loops say about `question`.
pub fn of_loop(context: &Context, question: &Question, verdict: &Verdict) -> Option<Quantity> {
    match question {
        Question::MeanSteps => Some(expected_steps(context, verdict).into()),
        Question::Probability(observed) if observed.value == Polynomial::one() => {
            Some(termination_probability(context, verdict).into())
        }
        _ => None,
    }
}

pub fn expected_steps(context: &Context, verdict: &Verdict) -> Enclosure {
    // A "no" that assumes the loop is entered says nothing for the other parameters.
    if verdict.past() == Answer::No
        && verdict.proofs().iter().all(|proof| proof.assumptions.is_empty())
    {
        return Enclosure::INFINITE;
    }
    let known = mean_time(context);
    if *known.upper() != Extended::Infinite {
        return known;
    }
    narrow(context, known, &[by_start_cases])
}

pub fn termination_probability(context: &Context, verdict: &Verdict) -> Enclosure {
    if verdict.ast() == Answer::Yes {
        return Enclosure::point(Rational::ONE);
    }
    // A walk that drifts away has infinitely many states, so following them would add nothing.
    let by_structure: Method = |context| {
        walk::termination_probability(context)
            .or_else(|_| {
                solve_chain(context)
                    .map(|solution| Enclosure::point(solution.termination_probability))
            })
            .or_else(|_| unrolling::termination_probability(context))
    };
    narrow(context, Enclosure::ANY_PROBABILITY, &[never_ends, by_structure])
}

fn narrow(context: &Context, mut known: Enclosure, methods: &[Method]) -> Enclosure {
    let context = simplest(context);
    for method in methods {
        if !known.is_point()
            && let Ok(found) = context
                .meter
                .at_most(context.options.budget.saturating_mul(SOLVING_ALLOWANCE), || {
                    method(context)
                })
        {
            known = known.meet(found);
        }
    }
    known.shortened()
}

fn mean_time(context: &Context) -> Enclosure {
    let by_chain: Method = |context| Ok(solve_chain(context)?.expected_steps);
    narrow(
        context,
        Enclosure::ANY_TIME,
        &[deterministic_steps, wald::expected_steps, by_chain, unrolling::expected_steps],
    )
}

/// The average of the mean times from each start, which may have different reasons to be finite.
fn by_start_cases(context: &Context) -> Attempt<Enclosure> {
    let starts = start_cases(context)?;
    let (mut lower, mut upper) = (Rational::ZERO, Rational::ZERO);
    for (done, start) in starts.iter().enumerate() {
        let case = context.started_at(start)?;
        let share = context.meter.left() / (starts.len() - done) as u64;
        let time = context.meter.at_most(share, || mean_time(&case));
        let mass = context.domain().range(&start.probability);
        let (Extended::Finite(least), Extended::Finite(most)) = (time.lower(), time.upper()) else {
            return unmet("the mean time from some start has no bound");
        };
        lower = lower + least * mass.low().unwrap_or_default().max(Rational::ZERO);
        upper = upper + most * mass.high().unwrap_or(Rational::ONE);
    }
    Ok(Enclosure::new(lower, Some(upper)))
}

fn solve_chain(context: &Context) -> Attempt<Solution> {
    let graph = context
        .meter
        .at_most(context.options.budget / 2, || Attempt::Ok(context.chain()?.graph()?))?;
    solve(&graph, context.meter)
}

/// The first iteration at which a part of the guard that is not random fails.
fn deterministic_steps(context: &Context) -> Attempt<Enclosure> {
    if exploration::is_never_entered(context)? {
        return Ok(Enclosure::point(Rational::ZERO));
    }
    let mut ends = Vec::new();
    for (sequence, strict) in
        exploration::guard_sequences(context)?.iter().filter(|(sequence, _)| sequence.is_numeric())
    {
        ends.push(context.meter.at_most(context.options.budget, || {
            sequence.first_violation(*strict, context.meter)
        })?);
    }
    let Some(end) = ends.iter().flatten().min().map(|end| Rational::from(*end)) else {
        return unmet("no fixed end");
    };
    Ok(if ends.len() == context.system.guard.len() {
        Enclosure::point(end)
    } else {
        Enclosure::new(Rational::ZERO, Some(end))
    })
}

fn never_ends(context: &Context) -> Attempt<Enclosure> {
    let is_trapped = wald::is_surely_entered(context)? && exits(context)?.is_empty();
    if is_trapped
        || context.searching(|| lattice_walk::is_out_of_reach(context)).unwrap_or(false)
        || context.searching(|| exploration::by_closed_form(context))?.claim.ast() == Answer::No
    {
        return Ok(Enclosure::point(Rational::ZERO));
    }
    unmet("some run may end")
}
