//! The order in which the engines are asked, and what they tell each other.

use super::loops;
use super::remainders::Remainders;
use super::times::Times;
use crate::algebra::{Polynomial, Rational};
use crate::analysis::answers::{Answer, Enclosure, End, Goal, Quantity, Verdict};
use crate::analysis::chain::{self, Beyond, Effort, Head, Rest};
use crate::analysis::grid;
use crate::analysis::solvable::conditions::Context;
use crate::analysis::solvable::step::source_of;
use crate::model::{Location, Program, Question};

pub struct Engines<'a, 'm> {
    pub program: &'a Program,
    /// The program as a Prob-solvable loop, if it is one.
    pub context: Option<&'a Context<'m>>,
    /// Finding it may take long, so it is asked for only when it is needed.
    pub verdict: &'a dyn Fn() -> Verdict,
    pub effort: Effort<'a>,
}

/// What the other engines tell the listed states about one question.
struct Others<'a> {
    verdict: &'a dyn Fn() -> Verdict,
    rests: Option<&'a dyn Beyond>,
}

impl Beyond for Others<'_> {
    fn never_fails(&self) -> bool {
        !(self.verdict)().proofs().is_empty()
    }

    fn surely_ends(&self) -> bool {
        (self.verdict)().ast() == Answer::Yes
    }

    fn rest(&self, location: Location, head: &Head) -> Rest {
        self.rests.map_or(Rest::UNKNOWN, |own| own.rest(location, head))
    }

    fn steps_of_share(&self, share: &Rational) -> Option<Rational> {
        self.rests?.steps_of_share(share)
    }
}

impl Engines<'_, '_> {
    pub fn answer(&self, question: &Question, goal: &Goal) -> Quantity {
        let known = self.without_subdividing(question, goal);
        let known = grid::answer(self.program, question, known, goal, self.effort.budget);
        if goal.is_met(&known) || !self.program.parameters().is_empty() {
            return known;
        }
        // Certificates take long to find, so they close the frontier only when nothing else has.
        match Remainders::find(self.program, question, &(self.verdict)(), self.effort.budget) {
            Some(rests) => self.listed(question, known, goal, Some(&rests)),
            None => known,
        }
    }

    fn without_subdividing(&self, question: &Question, goal: &Goal) -> Quantity {
        let known = match question {
            Question::MeanSteps => return self.mean_steps(goal),
            Question::Probability(observed) if observed.value == Polynomial::one() => self.ending(),
            Question::Outlasts { .. } | Question::Probability(_) => {
                Enclosure::ANY_PROBABILITY.into()
            }
            Question::Mean(_) | Question::Quantile(..) => {
                Quantity::new(End::NegativeInfinity, End::Infinity)
            }
        };
        self.listed(question, known, goal, None)
    }

    /// The exact probability of ending within `limit` steps, for at most `steps` of work.
    pub fn ended_within(
        &self,
        limit: u64,
        steps: u64,
    ) -> crate::analysis::answers::Attempt<crate::algebra::Scalar> {
        chain::ended_within(
            self.program,
            limit,
            &Others { verdict: self.verdict, rests: None },
            steps,
        )
    }

    fn listed(
        &self,
        question: &Question,
        known: Quantity,
        goal: &Goal,
        rests: Option<&dyn Beyond>,
    ) -> Quantity {
        if known.lower == known.upper {
            return known;
        }
        let others = Others { verdict: self.verdict, rests };
        chain::answer(self.program, question, known, goal, &others, self.effort)
    }

    /// What the form of a loop says about `probability(true)`.
    fn ending(&self) -> Quantity {
        match self.context {
            Some(_) if (self.verdict)().ast() == Answer::Yes => Enclosure::point(Rational::ONE),
            Some(context) => loops::termination_probability(context),
            None => Enclosure::ANY_PROBABILITY,
        }
        .into()
    }

    fn mean_steps(&self, goal: &Goal) -> Quantity {
        let Some(context) = self.context else {
            let known = self.listed(&Question::MeanSteps, Enclosure::ANY_TIME.into(), goal, None);
            let is_open = known.upper == End::Infinity && !goal.is_met(&known);
            return if is_open && self.is_not_past() { Enclosure::INFINITE.into() } else { known };
        };
        if self.is_not_past() {
            return Enclosure::INFINITE.into();
        }
        let times = Times::new(context, self.program.names());
        let known =
            self.listed(&Question::MeanSteps, loops::mean_time(context).into(), goal, Some(&times));
        let known = with_bound(known, &times, goal);
        if known.upper != End::Infinity || goal.is_met(&known) {
            return known;
        }
        let from_start = |case: &Context, budget| {
            let times = Times::new(case, &case.system.names);
            let (mut known, effort) =
                (Quantity::from(loops::mean_time(case)), Effort { budget, ..self.effort });
            if known.lower != known.upper {
                known = chain::mean_steps(source_of(&case.system), known, goal, &times, effort);
            }
            Enclosure::of(with_bound(known, &times, goal))
        };
        let by_cases = |context: &Context| loops::by_start_cases(context, &from_start);
        let known = known.meet(loops::narrow(context, Enclosure::ANY_TIME, &[&by_cases]).into());
        Quantity { advice: known.advice.clone().filter(|_| !goal.is_met(&known)), ..known }
    }

    fn is_not_past(&self) -> bool {
        // A "no" that assumes the loop is entered says nothing for the other parameters.
        let verdict = (self.verdict)();
        verdict.past() == Answer::No
            && verdict.proofs().iter().all(|own| own.assumptions.is_empty())
    }
}

/// Adds the bounds that need no listed states.
fn with_bound(known: Quantity, times: &Times, goal: &Goal) -> Quantity {
    if goal.is_met(&known) {
        return known;
    }
    known.meet(times.without_states().into())
}
