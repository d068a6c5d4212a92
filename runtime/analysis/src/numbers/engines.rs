//! The order in which the engines are asked.

use super::certified;
use super::inquiry::{Inquiry, Others};
use prob_loop_chain::{self as chain, Beyond, Effort, Shortcut};
use prob_loop_grid as grid;
use prob_loop_model::algebra::{Rational, Scalar};
use prob_loop_model::answers::{
    Answer, Attempt, Enclosure, End, Goal, Progress, Quantity, Verdict,
};
use prob_loop_model::checked::{Program, Question};
use prob_loop_model::syntax::Operator;
use prob_loop_solvable::conditions::Context;
use prob_loop_solvable::numbers::{Times, loops};
use prob_loop_solvable::step::graph_of;

const NO_RUN_ENDS: &str =
    "no run ends, and a probability counts only the runs that end with its condition true";

pub struct Engines<'a, 'm> {
    pub program: &'a Program,
    /// The program as a Prob-solvable loop, if it is one.
    pub context: Option<&'a Context<'m>>,
    /// Finding it may take long, so it is asked for only when it is needed.
    pub verdict: &'a dyn Fn() -> Verdict,
    pub effort: Effort<'a>,
}

impl Engines<'_, '_> {
    /// If nothing else meets the goal, a search for formulas gets the budget `for_formulas`.
    pub fn answer(&self, question: &Question, goal: &Goal, for_formulas: u64) -> Quantity {
        let inquiry = &self.inquiry(question);
        let found = self.by_all_engines(inquiry, goal, for_formulas);
        if found.is_contradictory() || inquiry.verdict_contradicts(&found) {
            return Quantity::crossed().unless_crossed(widest(question));
        }
        let is_impossible =
            matches!(question, Question::Probability(_)) && found.upper == Rational::ZERO.into();
        if is_impossible && (inquiry.is_about_ending() || self.no_run_ends()) {
            return Quantity { advice: Some(NO_RUN_ENDS.to_owned()), ..found };
        }
        found
    }

    /// Whether the probability of ending is shown to be 0. The first run that ends settles that.
    fn no_run_ends(&self) -> bool {
        let ending = Question::Probability(certified::ending(self.program));
        let goal = Goal::Decide(Operator::Greater, Enclosure::point(Rational::ZERO).into());
        let quiet = Engines { effort: Effort { tell: &|_| {}, ..self.effort }, ..*self };
        let inquiry = &quiet.inquiry(&ending);
        let never = |found: &Quantity| found.exact() == Some(Rational::ZERO);
        // The listed states go first, as they mostly see a run end sooner than a verdict is found.
        let listed = quiet.listed(inquiry, widest(&ending), &goal, None);
        match goal.ends_work(&listed) {
            true => never(&listed),
            false => never(&quiet.by_all_engines(inquiry, &goal, self.effort.budget)),
        }
    }

    fn by_all_engines(&self, inquiry: &Inquiry, goal: &Goal, for_formulas: u64) -> Quantity {
        let known = self.without_subdividing(inquiry, goal);
        let known = grid::answer(self.program, inquiry.question, known, goal, self.effort.budget);
        if goal.ends_work(&known) {
            return Quantity {
                advice: known.advice.clone().filter(|_| !goal.is_met(&known)),
                ..known
            };
        }
        let known = known.meet(inquiry.certified(for_formulas));
        // With open parameters, a formula is all that can be asked for.
        let is_done = goal.is_met(&known) || known.upper_formula.is_some();
        Quantity { advice: known.advice.clone().filter(|_| !is_done), ..known }
    }

    fn inquiry<'a>(&'a self, question: &'a Question) -> Inquiry<'a> {
        Inquiry::new(self.program, question, self.verdict, self.effort.budget)
    }

    fn without_subdividing(&self, inquiry: &Inquiry, goal: &Goal) -> Quantity {
        let known = match inquiry.question {
            Question::MeanSteps => return self.mean_steps(inquiry, goal),
            _ if inquiry.is_about_ending() => self.ending(inquiry),
            question => widest(question),
        };
        self.listed(inquiry, known, goal, None)
    }

    /// The exact probability of ending within `limit` steps, for at most `steps` of work.
    pub fn ended_within(&self, limit: u64, steps: u64) -> Attempt<Scalar> {
        let question =
            Question::Outlasts { limit: Rational::from(limit).into(), is_inclusive: false };
        let others = Others { inquiry: &self.inquiry(&question), rests: None };
        chain::ended_within(self.program, limit, &others, steps)
    }

    /// For tests: the answer of the listed states alone, which may do `without` a shortcut.
    pub fn listed_alone(
        &self,
        question: &Question,
        goal: &Goal,
        without: Option<Shortcut>,
        most_states: usize,
    ) -> Quantity {
        chain::answer_without(
            self.program,
            question,
            widest(question),
            goal,
            without,
            most_states,
            self.effort,
        )
        .unless_crossed(widest(question))
    }

    /// For tests: the enclosures after each state is listed, as [`chain::answers_by_size`] has them.
    pub fn listed_by_size(
        &self,
        question: &Question,
        goal: &Goal,
        order: &[usize],
    ) -> Vec<Progress> {
        let context = self.context.filter(|_| matches!(question, Question::MeanSteps));
        let times = context.map(|context| Times::new(context, self.program.names()));
        let rests = times.as_ref().map(|times| times as &dyn Beyond);
        let others = Others { inquiry: &self.inquiry(question), rests };
        let known = &widest(question);
        chain::answers_by_size(self.program, question, known, goal, &others, order, self.effort)
    }

    fn listed(
        &self,
        inquiry: &Inquiry,
        known: Quantity,
        goal: &Goal,
        rests: Option<&dyn Beyond>,
    ) -> Quantity {
        if known.lower >= known.upper {
            return known;
        }
        let others = Others { inquiry, rests };
        chain::answer(self.program, inquiry.question, known, goal, &others, self.effort)
    }

    /// What the form of a loop says about `probability(true)`.
    fn ending(&self, inquiry: &Inquiry) -> Quantity {
        match self.context {
            Some(_) if inquiry.verdict().ast() == Answer::Yes => Enclosure::point(Rational::ONE),
            Some(context) => loops::termination_probability(context),
            None => Enclosure::ANY_PROBABILITY,
        }
        .into()
    }

    fn mean_steps(&self, inquiry: &Inquiry, goal: &Goal) -> Quantity {
        let Some(context) = self.context else {
            let known = self.listed(inquiry, Enclosure::ANY_TIME.into(), goal, None);
            let is_open = known.upper == End::Infinity && !goal.is_met(&known);
            return if is_open && inquiry.is_infinite() {
                Enclosure::INFINITE.into()
            } else {
                known
            };
        };
        if inquiry.is_infinite() {
            return Enclosure::INFINITE.into();
        }
        let times = Times::new(context, self.program.names());
        let known = self.listed(inquiry, loops::mean_time(context).into(), goal, Some(&times));
        let known = with_bound(known, &times, goal);
        if known.upper != End::Infinity || goal.is_met(&known) {
            return known;
        }
        let from_start = |case: &Context, budget| {
            let times = Times::new(case, &case.system.names);
            let (mut known, effort) =
                (Quantity::from(loops::mean_time(case)), Effort { budget, ..self.effort });
            if known.lower != known.upper {
                known = chain::mean_steps(graph_of(&case.system), known, goal, &times, effort);
            }
            Enclosure::of(with_bound(known, &times, goal))
        };
        let by_cases = |context: &Context| loops::by_start_cases(context, &from_start);
        let known = known.meet(loops::narrow(context, Enclosure::ANY_TIME, &[&by_cases]).into());
        Quantity { advice: known.advice.clone().filter(|_| !goal.is_met(&known)), ..known }
    }
}

/// The ends that hold whatever the program does.
fn widest(question: &Question) -> Quantity {
    match question {
        Question::MeanSteps => Enclosure::ANY_TIME.into(),
        Question::Outlasts { .. } | Question::Probability(_) => Enclosure::ANY_PROBABILITY.into(),
        Question::Mean(_) | Question::Quantile(..) => {
            Quantity::new(End::NegativeInfinity, End::Infinity)
        }
    }
}

/// Adds the bounds that need no listed states.
fn with_bound(known: Quantity, times: &Times, goal: &Goal) -> Quantity {
    if goal.is_met(&known) {
        return known;
    }
    known.meet(times.without_states().into())
}
