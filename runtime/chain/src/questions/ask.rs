//! Translates each question into one about the total cost of a run in a Markov chain, and tries the
//! possible translations in turn.
//!
//! The total cost is the sum of the costs on the edges that a run crosses. The solver knows nothing
//! of programs, so each question must be put in these terms.

use super::approach::{Approach, narrow};
use super::explorer::Explorer;
use super::long_loops::{LongLoopQuestion, Statistic};
use super::mean::Endless;
use super::open_draws::by_open_draws;
use super::refine::{CostQuery, ListingEffort, Refiner};
use super::tail::TailEvent;
use crate::plan::{Counting, CutGraph, CutPoint};
use prob_loop_model::algebra::{Polynomial, Rational, Scalar};
use prob_loop_model::answers::{
    Attempt, CONTRADICTION, FrontierBounds, FutureBounds, Goal, LoopHeadState, Quantity, Stop,
    ValueDistribution, unmet,
};
use prob_loop_model::checked::{
    Action, ControlFlowGraph, Location, Observation, Program, Question, Value,
};
use prob_loop_model::collections::{Consume, MapEach};

/// Narrows what is `known` of the answer until the goal is met, or says in its advice why not.
///
/// The answer is narrowed only once runs are shown almost surely not to fail.
pub fn answer(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    external: &dyn FrontierBounds,
    effort: ListingEffort,
) -> Quantity {
    // A run may also fail in the nodes of the question.
    let listed = question.observation().map_or(program, |observed| &observed.program);
    let refiner = &mut Refiner::new(Some(listed), known, goal, external, effort);
    let approaches = approaches(program, question);
    by_open_draws(refiner, &approaches).unwrap_or_else(|| narrow_by_all_means(refiner, approaches))
}

/// The values of `observed` with their probabilities, among the runs that end if `is_conditional`.
pub fn distribution(
    observed: &Observation,
    is_conditional: bool,
    goal: &Goal,
    external: &dyn FrontierBounds,
    effort: ListingEffort,
) -> ValueDistribution {
    let share = Quantity::new(Rational::ZERO, Rational::ONE);
    let effort = ListingEffort { report: &|_| {}, ..effort };
    let mut refiner = Refiner::new(Some(&observed.program), share, goal, external, effort);
    let share = narrow_by_all_means(&mut refiner, table_approaches(observed, is_conditional))
        .unless_crossed(Quantity::crossed());
    match refiner.distribution.filter(|_| !share.is_contradictory()) {
        Some(table) => ValueDistribution { advice: share.advice, ..table },
        None => {
            let advice = "the probabilities depend on parameters; give them values".to_owned();
            ValueDistribution {
                advice: share.advice.or(Some(advice)),
                ..ValueDistribution::unknown()
            }
        }
    }
}

/// Like [`answer`], for `mean(steps)` of a graph that cannot fail.
pub fn mean_steps(
    graph: ControlFlowGraph,
    known: Quantity,
    goal: &Goal,
    external: &dyn FrontierBounds,
    effort: ListingEffort,
) -> Quantity {
    let approaches = vec![of_mean_steps(CutGraph::new(graph))];
    narrow(&mut Refiner::new(None, known, goal, external, effort), approaches)
}

/// Like [`narrow`], but it also follows long counted loops round by round.
fn narrow_by_all_means(refiner: &mut Refiner, approaches: Vec<Approach>) -> Quantity {
    let question = for_long_loops(&approaches);
    if let Some(question) = &question
        && is_done_with_flags(refiner, question)
    {
        return Quantity { advice: None, ..refiner.known.clone() };
    }
    // The levels of a tail are quicker than a clock of steps, as far as they go.
    let (late, early) = match question {
        Some(question) if question.is_tail_of_steps() => (Some(question), None),
        question => (None, question),
    };
    refiner.long_loops = early;
    let listed = narrow(refiner, approaches);
    refiner.long_loops = late.or(refiner.long_loops.take());
    match refiner.is_finished() || !refiner.try_long_loops(None) {
        true => Quantity { advice: listed.advice, ..refiner.known.clone() },
        false => Quantity { advice: None, ..refiner.known.clone() },
    }
}

/// Lists a program without long counted loops, if a running extreme in it can be a flag.
pub fn is_done_with_flags(refiner: &mut Refiner, question: &LongLoopQuestion) -> bool {
    let Refiner { goal, external, effort, .. } = *refiner;
    let Some(graph) = question.for_listing_with_flags(&|| external.never_fails(), effort.budget)
    else {
        return false;
    };
    let (value, target) = (question.value.clone(), CostQuery::Mean(Endless::Zero));
    let approach =
        Approach { graph, value, counting: Counting::Never, target, needs_counter: false };
    let external = &VerdictOnly(external);
    let mut flagged = Refiner::new(None, refiner.known.clone(), goal, external, effort);
    narrow(&mut flagged, vec![approach]);
    refiner.known = flagged.known;
    refiner.is_finished()
}

/// What the other engines know of a rewritten graph, whose locations are not those of the program.
struct VerdictOnly<'a>(&'a dyn FrontierBounds);

impl FrontierBounds for VerdictOnly<'_> {
    fn never_fails(&self) -> bool {
        self.0.never_fails()
    }

    fn surely_ends(&self) -> bool {
        self.0.surely_ends()
    }

    fn bounds_from(&self, _: Location, _: &LoopHeadState) -> FutureBounds {
        FutureBounds::UNKNOWN
    }
}

/// The question of the last approach, which is the plainest, if the method for long loops takes it.
pub fn for_long_loops(approaches: &[Approach]) -> Option<LongLoopQuestion> {
    let Approach { graph, value, target, .. } = approaches.last()?;
    let (statistic, step_limit) = match target {
        CostQuery::Mean(endless) => (Statistic::Mean(*endless), None),
        CostQuery::Variance => (Statistic::Variance, None),
        CostQuery::Quantile(level) => (Statistic::Quantile(level.clone()), None),
        &CostQuery::Distribution { is_conditional } => {
            (Statistic::Distribution { is_conditional }, None)
        }
        // Only a tail of the steps counts the runs that never end.
        CostQuery::Probability(event) if event.if_endless => {
            (Statistic::PROBABILITY, Some(event.value.clone()))
        }
        CostQuery::Probability(_) | CostQuery::LongRun(_) => return None,
    };
    Some(LongLoopQuestion { graph: graph.clone(), value: value.clone(), statistic, step_limit })
}

/// The exact probability of ending after at most `limit` steps. It may take `steps` to find.
pub fn ended_within(
    program: &Program,
    limit: u64,
    external: &dyn FrontierBounds,
    steps: u64,
) -> Attempt<Scalar> {
    let Approach { graph, value, counting, target, .. } = outlasts(program, limit.into());
    let mut explorer = Explorer::new(graph, value, counting, steps / 8, steps)?;
    let known = Quantity::new(Rational::ZERO, Rational::ONE);
    let (goal, effort) = (
        &Goal::Within(Rational::ZERO),
        ListingEffort { budget: steps / 8, exact_budget: steps, ticks: None, report: &|_| {} },
    );
    let mut refiner =
        Refiner { target, ..Refiner::new(Some(program), known, goal, external, effort) };
    let advice = refiner.refine(&mut explorer).unwrap_or_else(Some);
    let listing = &explorer.listing;
    match refiner.exact.or_else(|| refiner.known.exact().map(Scalar::from)) {
        _ if refiner.known.is_contradictory() => unmet(CONTRADICTION),
        Some(outlasts) => Ok(Scalar::ONE - outlasts),
        None if listing.plan.graph.cut_points.contains(&Some(CutPoint::Try)) => {
            unmet("a draw has too many values to list")
        }
        None if listing.chain().chances.has_irrationals() && !listing.has_failed() => {
            unmet("a probability is irrational")
        }
        None if listing.has_failed() => unmet(advice.unwrap_or_default()),
        None => Err(listing.obstacle.clone().map_or(Stop::Budget, Stop::Unmet)),
    }
}

/// The ways to answer `question`, the best first. There are none for a limit that reads a parameter.
pub fn approaches(program: &Program, question: &Question) -> Vec<Approach> {
    match question {
        Question::MeanSteps => vec![of_mean_steps(CutGraph::of(program))],
        Question::Outlasts { limit, .. } => limit
            .as_rational()
            .map(|limit| outlasts(program, limit.clone()))
            .into_iter()
            .collect_vec(),
        Question::Mean(observed) => {
            vec![about(observed, Counting::OnAverage, CostQuery::Mean(Endless::LeftOut))]
        }
        Question::Variance(observed) => [Counting::Exactly, Counting::Never]
            .map_each(|counting| about(observed, counting, CostQuery::Variance))
            .into(),
        Question::Probability(observed) => {
            let plain = about(observed, Counting::Never, CostQuery::Mean(Endless::Zero));
            match comparisons(observed) {
                Some([upwards, downwards]) => vec![upwards, downwards, plain],
                None => vec![plain],
            }
        }
        Question::Quantile(observed, level) => [Counting::Exactly, Counting::Never]
            .map_each(|counting| about(observed, counting, CostQuery::Quantile(level.clone())))
            .into(),
    }
}

/// The ways to find a distribution, the best first.
pub fn table_approaches(observed: &Observation, is_conditional: bool) -> Vec<Approach> {
    [Counting::Exactly, Counting::Never]
        .map_each(|counting| about(observed, counting, CostQuery::Distribution { is_conditional }))
        .into()
}

fn about(observed: &Observation, counting: Counting, target: CostQuery) -> Approach {
    let (graph, value) = (CutGraph::of(&observed.program), observed.value.clone());
    Approach { graph, value, counting, target, needs_counter: false }
}

fn of_steps(graph: CutGraph, counting: Counting, target: CostQuery) -> Approach {
    let value = Polynomial::symbol(graph.steps);
    Approach { graph, value, counting, target, needs_counter: false }
}

fn of_mean_steps(graph: CutGraph) -> Approach {
    of_steps(graph, Counting::OnAverage, CostQuery::Mean(Endless::Infinite))
}

fn outlasts(program: &Program, value: Rational) -> Approach {
    let event = TailEvent { value, holds: [false, false, true], if_endless: true };
    of_steps(CutGraph::of(program), Counting::Exactly, CostQuery::Probability(event))
}

/// For a condition that is one comparison, the tails of the difference of its sides, either way round.
fn comparisons(Observation { program, from, value }: &Observation) -> Option<[Approach; 2]> {
    let test = program.end().checked_sub(3).filter(|test| test >= from)?;
    let condition = program.action(test).condition()?;
    let successors = program.action(test).successors();
    let is_bypassed = (0..test)
        .any(|location| program.action(location).successors().iter().any(|next| *next > test));
    let flag = |location| match program.action(location) {
        Action::Set { target, value: Value::Exact(flag), .. }
            if !is_bypassed && *value == Polynomial::symbol(*target) =>
        {
            Some(!flag.as_constant()?.is_zero())
        }
        Action::Set { .. }
        | Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => None,
    };
    let flags = [flag(successors[1])?, flag(successors[0])?];
    let mut graph = CutGraph::of(program);
    graph.actions[test] = Action::End;
    graph.actions.truncate(test + 1);
    graph.cut_points.truncate(test + 1);
    Some([1, -1].map_each(|sign: i32| {
        let holds = [-1, 0, 1]
            .map_each(|side| flags[usize::from(condition.relation.holds((side * sign).cmp(&0)))]);
        let event = TailEvent { value: Rational::ZERO, holds, if_endless: false };
        Approach {
            graph: graph.clone(),
            value: condition.polynomial.scaled(&sign.into()),
            counting: Counting::Exactly,
            target: CostQuery::Probability(event),
            needs_counter: true,
        }
    }))
}
