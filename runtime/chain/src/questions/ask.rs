//! Puts each question as one about the total cost of a chain.

use super::growth::Growth;
use super::mean::Endless;
use super::refine::{Effort, Refiner, Target};
use super::tail::Comparison;
use crate::plan::{Counting, Source};
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::answers::{FrontierBounds, Goal, Quantity};
use prob_loop_model::checked::{Action, ControlFlowGraph, Observation, Program, Question, Value};

/// The ticks for each step of the budget, until there is a reason for more.
pub const AT_FIRST: u64 = 4;

/// One way to answer a question.
pub struct Approach {
    pub source: Source,
    pub value: Polynomial,
    pub counting: Counting,
    pub target: Target,
    /// Whether another way is better if no variable is a counter.
    pub needs_counter: bool,
}

/// Narrows what is `known` of the answer until the goal is met, or says in its advice why not.
///
/// It is narrowed only once runs are shown almost surely not to fail.
pub fn answer(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    beyond: &dyn FrontierBounds,
    effort: Effort,
) -> Quantity {
    narrow(Some(program), approaches(program, question), known, goal, beyond, effort)
}

/// The same for `mean(steps)` of a graph that cannot fail.
pub fn mean_steps(
    graph: ControlFlowGraph,
    known: Quantity,
    goal: &Goal,
    beyond: &dyn FrontierBounds,
    effort: Effort,
) -> Quantity {
    narrow(None, vec![of_mean_steps(Source::new(graph))], known, goal, beyond, effort)
}

pub fn narrow(
    program: Option<&Program>,
    approaches: Vec<Approach>,
    known: Quantity,
    goal: &Goal,
    beyond: &dyn FrontierBounds,
    effort: Effort,
) -> Quantity {
    let target = Target::Mean(Endless::Zero);
    let mut refiner = Refiner { program, target, goal, beyond, effort, known, exact: None };
    let mut advice = Some("the limit depends on a parameter; give it a value".to_owned());
    for Approach { source, value, counting, target, needs_counter } in approaches {
        let allowance = effort.budget.saturating_mul(AT_FIRST);
        let Ok(mut growth) = Growth::new(source, value, counting, effort.budget, allowance) else {
            advice = Some("the budget ran out; a larger one may help".to_owned());
            break;
        };
        if needs_counter && !growth.listing.plan.has_counter() {
            continue;
        }
        refiner.target = target;
        match refiner.refine(&mut growth) {
            Ok(last) => return Quantity { advice: last, ..refiner.known },
            Err(unsuited) => advice = Some(unsuited),
        }
    }
    Quantity { advice, ..refiner.known }
}

/// The exact probability of ending after at most `limit` steps. It may take `steps` to find.
pub fn ended_within(
    program: &Program,
    limit: u64,
    beyond: &dyn FrontierBounds,
    steps: u64,
) -> prob_loop_model::answers::Attempt<prob_loop_model::algebra::Scalar> {
    use crate::plan::Station;
    use prob_loop_model::algebra::Scalar;
    use prob_loop_model::answers::{CONTRADICTION, Stop, unmet};

    let Approach { source, value, counting, target, .. } = outlasts(program, limit.into());
    let mut growth = Growth::new(source, value, counting, steps / 8, steps)?;
    let known = Quantity::new(Rational::ZERO, Rational::ONE);
    let (goal, effort) =
        (&Goal::Within(Rational::ZERO), Effort { budget: steps / 8, polish: steps, tell: &|_| {} });
    let mut refiner =
        Refiner { program: Some(program), target, goal, beyond, effort, known, exact: None };
    let advice = refiner.refine(&mut growth).unwrap_or_else(Some);
    let listing = &growth.listing;
    match refiner.exact.or_else(|| refiner.known.exact().map(Scalar::from)) {
        _ if refiner.known.is_contradictory() => unmet(CONTRADICTION),
        Some(outlasts) => Ok(Scalar::ONE - outlasts),
        None if listing.plan.source.stations.contains(&Some(Station::Try)) => {
            unmet("a draw has too many values to list")
        }
        None if listing.has_failed() => unmet(advice.unwrap_or_default()),
        None => Err(listing.obstacle.clone().map_or(Stop::Budget, Stop::Unmet)),
    }
}

/// The best first.
pub fn approaches(program: &Program, question: &Question) -> Vec<Approach> {
    let about = |observed: &Observation, counting, target| Approach {
        source: Source::of(&observed.program),
        value: observed.value.clone(),
        counting,
        target,
        needs_counter: false,
    };
    match question {
        Question::MeanSteps => vec![of_mean_steps(Source::of(program))],
        Question::Outlasts { limit, .. } => {
            limit.as_rational().map(|limit| outlasts(program, limit.clone())).into_iter().collect()
        }
        Question::Mean(observed) => {
            vec![about(observed, Counting::OnAverage, Target::Mean(Endless::LeftOut))]
        }
        Question::Probability(observed) => {
            let plain = about(observed, Counting::Never, Target::Mean(Endless::Zero));
            comparisons(observed).into_iter().flatten().chain([plain]).collect()
        }
        Question::Quantile(observed, level) => [Counting::Exactly, Counting::Never]
            .map(|counting| about(observed, counting, Target::Quantile(level.clone())))
            .into(),
    }
}

fn of_steps(source: Source, counting: Counting, target: Target) -> Approach {
    let value = Polynomial::symbol(source.steps);
    Approach { source, value, counting, target, needs_counter: false }
}

fn of_mean_steps(source: Source) -> Approach {
    of_steps(source, Counting::OnAverage, Target::Mean(Endless::Infinite))
}

fn outlasts(program: &Program, value: Rational) -> Approach {
    let event = Comparison { value, holds: [false, false, true], if_endless: true };
    of_steps(Source::of(program), Counting::Exactly, Target::Probability(event))
}

/// For a condition that is one comparison, the tails of the difference of its sides, either way round.
fn comparisons(Observation { program, from, .. }: &Observation) -> Option<[Approach; 2]> {
    let test = program.end().checked_sub(3).filter(|test| test >= from)?;
    let Action::Branch { condition, then, otherwise } = program.action(test) else { return None };
    let is_bypassed = (0..test)
        .any(|location| program.action(location).successors().iter().any(|next| *next > test));
    let flag = |location| match program.action(location) {
        Action::Set { value: Value::Exact(flag), .. } if !is_bypassed => {
            Some(!flag.as_constant()?.is_zero())
        }
        _ => None,
    };
    let flags = [flag(*otherwise)?, flag(*then)?];
    let mut source = Source::of(program);
    source.actions[test] = Action::End;
    source.actions.truncate(test + 1);
    source.stations.truncate(test + 1);
    Some([1, -1].map(|sign: i32| {
        let holds = [-1, 0, 1]
            .map(|side| flags[usize::from(condition.relation.holds((side * sign).cmp(&0)))]);
        let event = Comparison { value: Rational::ZERO, holds, if_endless: false };
        Approach {
            source: source.clone(),
            value: condition.polynomial.scaled(&sign.into()),
            counting: Counting::Exactly,
            target: Target::Probability(event),
            needs_counter: true,
        }
    }))
}
