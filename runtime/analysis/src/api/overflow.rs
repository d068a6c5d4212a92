//! The methods of [`Analysis`] about the chance that an integer or a duration of a Rust function
//! runs out of room. All other answers take that not to happen.

use std::sync::Arc;

use super::Analysis;
use crate::function::{Function, Overflow};
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{AnalysisError, Answer, Goal, Quantity, compare};
use prob_loop_model::checked::{ParameterValue, Program};
use prob_loop_model::syntax::Operator;

const QUESTION: &str = "probability(overflow)";
/// The search of `assert_proved!` gets this fraction of the budget.
const SEARCH_SHARE: u64 = 10;

impl<V: Copy> Analysis<V> {
    /// The probability that a run of a function with `#[model]` overflows: that an integer or a
    /// duration leaves its type, or is shifted by its width or more. For any other program it is 0.
    ///
    /// If a run is found that does, [`Quantity::advice`] describes it.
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
    /// The analysis of a function's program, given what its stand-ins assume and any programs about overflow.
    #[doc(hidden)]
    pub fn of_function(&self, stand_ins: Vec<String>, overflow: Option<[Program; 2]>) -> Self {
        let function = Function { stand_ins, overflow: overflow.map(Overflow::new) };
        Self { function: Some(Arc::new(function)), ..self.clone() }
    }

    /// The programs about overflow, and the analysis of the one with a flag, unless there is none.
    fn overflow(&self) -> Option<(&Overflow, Self)> {
        let overflow =
            self.function.as_ref()?.overflow.as_ref().filter(|found| !found.is_ruled_out())?;
        let analysis = Self::new(overflow.flagged.clone(), ()).with_options(self.options);
        Some((overflow, Self { width: self.width.clone(), ..analysis }))
    }

    fn overflow_chance(&self) -> Quantity {
        let assumptions =
            self.function.as_ref().map_or(Vec::new(), |function| function.stand_ins.clone());
        let Some((overflow, analysis)) = self.overflow() else {
            return Quantity {
                assumptions,
                ..Quantity::new(Rational::ZERO, Rational::ZERO).with_constant_formulas()
            };
        };
        let found = analysis.ask(QUESTION).expect("the program has this variable");
        let run =
            (found.lower > Rational::ZERO.into()).then(|| overflow.example(self.options.budget));
        Quantity { assumptions, advice: run.flatten().or(found.advice.clone()), ..found }
    }

    fn overflow_argument(&self) -> Option<String> {
        let (overflow, analysis) = self.overflow()?;
        let brief = analysis.budget(self.options.budget / SEARCH_SHARE);
        let query = brief.read_query(QUESTION).ok()?;
        let tolerance =
            Quantity::new(self.overflow_tolerance.clone(), self.overflow_tolerance.clone());
        let (question, goal) =
            (query.unconditional()?, Goal::Decide(Operator::LessOrEqual, tolerance.clone()));
        let found = brief.with_solver(brief.effort(&|_| {}), &|solver| {
            solver.listed_alone(question, &goal, usize::MAX)
        });
        if compare(&found, Operator::LessOrEqual, &tolerance) != Answer::No {
            return None;
        }
        let (least, tolerance) =
            (found.lower.finite()?.to_f64() as f32, self.overflow_tolerance.to_f64());
        let mut argument = format!(
            "found     a probability of at least {least:e}\nneeded    <= {tolerance:e}, or what `tolerate_overflow` sets"
        );
        argument
            .extend(overflow.example(self.options.budget).map(|run| format!("\nexample   {run}")));
        Some(argument)
    }
}
