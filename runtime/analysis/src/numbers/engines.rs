//! The *engines*, or methods of analysis, that answer a numeric question, and the order in which
//! they are asked. An *enclosure* is an interval that holds the true answer.
//!
//! Each engine gets the enclosure that is known so far and returns one that is no wider. Its comment
//! and its first lines say which programs and questions it takes. It leaves the others unchanged.

use super::counted;
use super::facts::{CombinedBounds, QuestionFacts};
use prob_loop_cells::{self as cells, StateKind};
use prob_loop_chain::{self as chain, ListingEffort};
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{Answer, Enclosure, End, FrontierBounds, Goal, Quantity};
use prob_loop_model::checked::{Program, Question};
use prob_loop_moments::MomentEffort;
use prob_loop_solvable::{self as solvable, Context, MeanTimeBounds};

/// A listing that goes before the cells gets this fraction of the budget.
const SHORT_LISTING_SHARE: u64 = 32;

/// This many ticks of the cells take as long as one of a listing.
const CELL_SPEED: u64 = 5;

type QuestionEngine = fn(&QuestionTask, Quantity) -> Quantity;

const ENGINES: [QuestionEngine; 10] = [
    by_form_of_loop,
    by_counted_moments,
    by_exact_states_first,
    by_verdict,
    by_drift_and_moments,
    by_start_cases,
    by_cells_if_continuous,
    by_more_counted_moments,
    by_certificates,
    by_proof_of_past,
];

/// A question, with all that an engine needs to work on it.
pub struct QuestionTask<'a, 'm> {
    pub program: &'a Program,
    /// The program as a Prob-solvable loop, if it is one.
    pub context: Option<&'a Context<'m>>,
    pub facts: &'a QuestionFacts<'a>,
    /// Present for `mean(steps)` of a Prob-solvable loop, unless that is proved infinite.
    pub time_bounds: Option<&'a MeanTimeBounds<'a, 'm>>,
    pub goal: &'a Goal,
    pub effort: ListingEffort<'a>,
    /// The budget of the search for formulas, if nothing else meets the goal.
    pub formula_budget: u64,
    /// Finds some upper end for `mean(steps)`.
    pub most_steps: &'a dyn Fn() -> End,
}

/// What all the engines together show.
pub fn by_all_engines(task: &QuestionTask) -> Quantity {
    let mut known = widest(task.facts.question);
    for engine in ENGINES {
        known = engine(task, known);
    }
    known
}

/// Takes `mean(steps)` and `probability(true)` of a Prob-solvable loop. It must come first, as it
/// replaces `known`.
fn by_form_of_loop(
    QuestionTask { context, facts, .. }: &QuestionTask,
    known: Quantity,
) -> Quantity {
    let Some(context) = context else { return known };
    let found = match facts.question {
        Question::MeanSteps if facts.is_infinite() => Enclosure::INFINITE,
        Question::MeanSteps => solvable::mean_time(context),
        _ if !facts.is_about_ending() => return known,
        _ if facts.verdict().ast() == Answer::Yes => Enclosure::point(Rational::ONE),
        _ => solvable::termination_probability(context),
    };
    found.into()
}

/// Takes means, probabilities and variances, where each loop has a known number of rounds and the
/// moments obey a small linear recurrence.
fn by_counted_moments(task: &QuestionTask, known: Quantity) -> Quantity {
    with_moments(task, known, counted::brief(task.effort.budget))
}

/// The same for a large recurrence, or for more digits.
fn by_more_counted_moments(task: &QuestionTask, known: Quantity) -> Quantity {
    with_moments(task, known, counted::thorough(task.effort.budget))
}

/// Takes every question that is still open. Where states cannot be listed, the advice says why.
pub fn by_listed_states(task: &QuestionTask, known: Quantity) -> Quantity {
    if known.lower >= known.upper {
        return known;
    }
    let frontier = CombinedBounds { facts: task.facts, direct: task.time_bounds };
    chain::answer(task.program, task.facts.question, known, task.goal, &frontier, task.effort)
}

/// Takes `mean(steps)` without an upper end, of a program that is no Prob-solvable loop.
fn by_verdict(
    QuestionTask { context, facts, goal, .. }: &QuestionTask,
    known: Quantity,
) -> Quantity {
    let is_open = context.is_none() && known.upper == End::Infinity && !goal.is_met(&known);
    if is_open && facts.is_infinite() { Enclosure::INFINITE.into() } else { known }
}

/// Takes `mean(steps)` of a Prob-solvable loop, and adds the bounds that need no listed states.
fn by_drift_and_moments(task: &QuestionTask, known: Quantity) -> Quantity {
    match task.time_bounds {
        Some(bounds) => with_time_bounds(known, bounds, task.goal),
        None => known,
    }
}

/// Takes `mean(steps)` without an upper end, of a Prob-solvable loop. Each case of the start is
/// bounded separately, by the engines above.
fn by_start_cases(task: &QuestionTask, known: Quantity) -> Quantity {
    let (Some(context), Some(_), goal) = (task.context, task.time_bounds, task.goal) else {
        return known;
    };
    if known.upper != End::Infinity || goal.is_met(&known) {
        return known;
    }
    let mean_time_of_case = |case: &Context, budget| {
        let bounds = MeanTimeBounds::new(case, &case.system.names);
        let mut known = Quantity::from(solvable::mean_time(case));
        if known.lower != known.upper {
            let (graph, effort) =
                (solvable::graph_of(&case.system), ListingEffort { budget, ..task.effort });
            known = chain::mean_steps(graph, known, goal, &bounds, effort);
        }
        Enclosure::of(with_time_bounds(known, &bounds, goal))
    };
    let known = known.meet(solvable::mean_time_by_start_cases(context, &mean_time_of_case).into());
    without_advice_if(goal.is_met(&known), known)
}

/// Lists the states. Where their exact values may never repeat, that would spend all of the budget, so
/// the cells then come before all but a short listing.
fn by_exact_states_first(task: &QuestionTask, mut known: Quantity) -> Quantity {
    if cells::state_kind(task.program) == StateKind::Dense {
        let effort =
            ListingEffort { budget: task.effort.budget / SHORT_LISTING_SHARE, ..task.effort };
        known = by_cells(task, by_listed_states(&QuestionTask { effort, ..*task }, known));
        if task.goal.ends_work(&known) {
            return known;
        }
    }
    by_listed_states(task, known)
}

/// Takes programs with continuous draws.
fn by_cells_if_continuous(task: &QuestionTask, known: Quantity) -> Quantity {
    match cells::state_kind(task.program) {
        StateKind::Continuous => by_cells(task, known),
        StateKind::Discrete | StateKind::Dense => known,
    }
}

fn by_cells(task: &QuestionTask, known: Quantity) -> Quantity {
    let facts = &task.facts.about(&Question::MeanSteps);
    // A mean is bounded far out by way of the steps.
    let needs_steps =
        matches!(task.facts.question, Question::Mean(_)) && !task.goal.ends_work(&known);
    let context = task
        .context
        .filter(|_| needs_steps && task.program.arrays().is_empty() && !facts.is_infinite());
    let time_bounds = context.map(|context| MeanTimeBounds::new(context, task.program.names()));
    let steps = &CombinedBounds { facts, direct: task.time_bounds.or(time_bounds.as_ref()) };
    on_cells(task.program, task.facts.question, known, task.goal, steps, task.effort)
}

/// Asks the cells, and pays for that from the ticks of the question.
pub fn on_cells(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    steps: &dyn FrontierBounds,
    effort: ListingEffort,
) -> Quantity {
    let allowed = effort.ticks_allowed().saturating_mul(CELL_SPEED);
    let on_cells = &cells::Effort::new(effort.budget, allowed);
    let found = cells::answer(program, question, known, goal, steps, on_cells);
    if let Some(ticks) = effort.ticks {
        let spent = (allowed - on_cells.ticks.left()) / CELL_SPEED;
        ticks.charge(spent.min(ticks.left())).expect("it is no more than is left");
    }
    found
}

/// Takes the means and probabilities that are still open, also with open parameters.
fn by_certificates(task: &QuestionTask, known: Quantity) -> Quantity {
    if task.goal.ends_work(&known) {
        return without_advice_if(task.goal.is_met(&known), known);
    }
    let known = known.meet(task.facts.certified(task.formula_budget));
    // With open parameters, a formula is all that can be asked for.
    without_advice_if(task.goal.is_met(&known) || known.upper_formula.is_some(), known)
}

/// Takes a mean that has an infinite end, of a program that is PAST.
fn by_proof_of_past(task: &QuestionTask, known: Quantity) -> Quantity {
    let is_bounded = known.lower > End::NegativeInfinity && known.upper < End::Infinity;
    if is_bounded || task.goal.ends_work(&known) {
        return known;
    }
    let found = match task.facts.question {
        Question::MeanSteps => task.facts.steps_by_proof().map(|bounds| bounds.at_start.clone()),
        _ => task
            .facts
            .growth()
            .and_then(|growth| Some(Quantity::of(&growth.at_start((task.most_steps)().finite()?)))),
    };
    let known = found.into_iter().fold(known, Quantity::meet);
    without_advice_if(task.goal.is_met(&known), known)
}

/// The ends that hold whatever the program does.
pub fn widest(question: &Question) -> Quantity {
    match question {
        Question::MeanSteps => Enclosure::ANY_TIME.into(),
        Question::Outlasts { .. } | Question::Probability(_) => Enclosure::ANY_PROBABILITY.into(),
        Question::Mean(_) | Question::Variance(_) | Question::Quantile(..) => {
            Quantity::new(End::NegativeInfinity, End::Infinity)
        }
    }
}

fn with_moments(task: &QuestionTask, known: Quantity, effort: MomentEffort) -> Quantity {
    if task.goal.ends_work(&known) {
        return known;
    }
    counted::answer(task.facts, effort).into_iter().fold(known, Quantity::meet)
}

fn with_time_bounds(known: Quantity, bounds: &MeanTimeBounds, goal: &Goal) -> Quantity {
    if goal.is_met(&known) { known } else { known.meet(bounds.without_states().into()) }
}

fn without_advice_if(is_done: bool, known: Quantity) -> Quantity {
    if is_done { Quantity { advice: None, ..known } } else { known }
}
