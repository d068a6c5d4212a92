//! The methods of [`Analysis`] about the chance that an integer or a duration of a Rust function
//! runs out of room. All other answers take that not to happen.

use std::sync::Arc;

use super::Analysis;
use crate::function::{Function, example};
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{AnalysisError, End, Goal, Quantity};
use prob_loop_model::checked::{OverflowPrograms, ParameterValue};
use prob_loop_model::syntax::Operator;

const QUESTION: &str = "probability(overflow)";
/// The search of `assert_proved!` gets this fraction of the budget.
const SEARCH_SHARE: u64 = 10;
/// The states that a search for an overflow lists.
const SEARCHED_STATES: usize = 10_000;
/// If it finds none, at most this many are listed to show that the chance is one in these odds.
const MOST_STATES: usize = 1 << 19;
const NEGLIGIBLE_ODDS: i64 = 1_000_000_000_000;

impl<V: Copy> Analysis<V> {
    /// The probability that a run of a function with `#[model]` overflows: that an integer or a
    /// duration leaves its type, or is shifted by its width or more. For any other program it is 0.
    ///
    /// If a run is found that does, [`Quantity::advice`] describes it. If none is, the work stops
    /// once the upper end is below 10^-12.
    pub fn overflow_probability(&self) -> Quantity {
        self.untyped().overflow_chance()
    }

    /// Lets `assert_proved!` accept this probability of an overflow, instead of 10^-9.
    ///
    /// # Errors
    /// If it is no number from 0 to 1.
    pub fn tolerate_overflow(
        &self,
        probability: impl ParameterValue,
    ) -> Result<Self, AnalysisError> {
        match probability.to_rational() {
            Ok(tolerance) if !tolerance.is_negative() && tolerance <= Rational::ONE => {
                Ok(Self { overflow_tolerance: tolerance, ..self.clone() })
            }
            _ => Err(AnalysisError::InvalidExpression(
                "a probability is a number from 0 to 1".to_owned(),
            )),
        }
    }

    /// The argument, if a short search shows that an overflow is likelier than is tolerated.
    #[doc(hidden)]
    pub fn intolerable_overflow(&self) -> Option<String> {
        self.untyped().overflow_argument()
    }
}

impl Analysis<()> {
    /// The analysis of a function's program, given what its stand-ins assume and its programs about
    /// overflow.
    #[doc(hidden)]
    pub fn of_function(&self, stand_ins: Vec<String>, overflow: Vec<OverflowPrograms>) -> Self {
        Self { function: Some(Arc::new(Function::new(stand_ins, overflow))), ..self.clone() }
    }

    fn overflows(&self) -> &[OverflowPrograms] {
        self.function.as_deref().map_or(&[], Function::overflows)
    }

    fn of_flag(&self, overflow: &OverflowPrograms) -> Self {
        Self { width: self.width.clone(), ..self.of(overflow.flagged.clone()) }
    }

    /// The chance of `overflow`, as far as about `most_states` listed states show it.
    fn listed_chance(
        &self,
        overflow: &OverflowPrograms,
        goal: &Goal,
        most_states: usize,
    ) -> Quantity {
        let analysis = self.of_flag(overflow);
        let query = analysis.read_query(QUESTION).expect("the program has this variable");
        let question = query.unconditional().expect("the question has no `given`");
        analysis.with_solver(analysis.effort(&|_| {}), &|solver| {
            solver.listed_alone(question, goal, most_states)
        })
    }

    fn overflow_chance(&self) -> Quantity {
        let assumptions =
            self.function.as_ref().map_or(Vec::new(), |function| function.stand_ins.clone());
        let (goal, zero) = (Goal::Within(self.width.clone()), End::Finite(Rational::ZERO));
        let Some(all) = self.overflows().first() else {
            return Quantity {
                assumptions,
                ..Quantity::new(zero.clone(), zero).with_constant_formulas()
            };
        };
        let (mut found, mut shown_by) = (self.listed_chance(all, &goal, SEARCHED_STATES), all);
        if let Some(some) = self.overflows().get(1).filter(|_| !goal.is_met(&found)) {
            let lower = self.listed_chance(some, &goal, SEARCHED_STATES).lower;
            if lower > found.lower {
                (found.lower, shown_by) = (lower, some);
            }
        }
        if !goal.is_met(&found) {
            // No upper end comes within a relative width of 0, so a negligible one has to do.
            let negligible = Rational::new(1, NEGLIGIBLE_ODDS);
            let negligible = Quantity::new(negligible.clone(), negligible);
            let further = match found.lower > zero {
                true => self.of_flag(all).ask(QUESTION).expect("the program has this variable"),
                false => self.listed_chance(
                    all,
                    &Goal::Decide(Operator::LessOrEqual, negligible),
                    MOST_STATES,
                ),
            };
            found = Quantity::new(found.lower, found.upper).meet(further);
        }
        let run = (found.lower > zero).then(|| example(shown_by, self.options.budget)).flatten();
        let Quantity { lower, upper, advice, .. } = found.shortened();
        Quantity {
            assumptions,
            advice: run.or(advice),
            ..Quantity::new(lower, upper).with_constant_formulas()
        }
    }

    fn overflow_argument(&self) -> Option<String> {
        let tolerance = End::Finite(self.overflow_tolerance.clone());
        let goal = Goal::Decide(
            Operator::LessOrEqual,
            Quantity::new(tolerance.clone(), tolerance.clone()),
        );
        let brief = self.budget(self.options.budget / SEARCH_SHARE);
        let (overflow, least) = self.overflows().iter().rev().find_map(|overflow| {
            let lower = brief.listed_chance(overflow, &goal, SEARCHED_STATES).lower;
            (lower > tolerance).then_some((overflow, lower))
        })?;
        let (least, tolerance) = (least.finite()?.to_f64(), self.overflow_tolerance.to_f64());
        let mut argument = format!("found     a probability of about {least:.2e} or more\n");
        argument += &format!("needed    <= {tolerance:e}, or what `tolerate_overflow` sets");
        argument
            .extend(example(overflow, self.options.budget).map(|run| format!("\nexample   {run}")));
        Some(argument)
    }
}
