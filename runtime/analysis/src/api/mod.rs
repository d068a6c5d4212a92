//! [`Analysis`], the entry point of this crate. Its methods are grouped into files by what they ask
//! about.

mod certificates;
mod expression;
mod moments;
mod numbers;
mod overflow;
mod polynomials;
mod questions;
mod slicing;
mod solving;
mod steering;
mod termination;
mod trials;

pub use expression::{Expr, Var};

use std::fmt;
use std::sync::Arc;

use once_cell::sync::OnceCell;

use crate::function::Function;
use crate::numbers::Method;
use prob_loop_chain::classify_finite;
use prob_loop_model::algebra::{Meter, Metered, Rational};
use prob_loop_model::answers::Verdict;
use prob_loop_model::checked::{Model, Program};
use prob_loop_solvable::{Context, LoopSystem, Options};
use prob_loop_synthesis::Proved;

/// The steps that each proof rule, and each other question, may spend unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 2_000_000;

const NOT_SOLVABLE: &str = "this program is not a Prob-solvable loop";

/// The exact analysis of one loop or program. Clones are cheap and share the verdict.
///
/// Methods that ask about a polynomial take a closure, which gets the loop's variables and
/// parameters as the fields of `V`: `analysis.drift(|v| v.x * v.x)`.
#[derive(Clone)]
pub struct Analysis<V> {
    program: Arc<Program>,
    variables: V,
    options: Options,
    /// The relative width at which a question stops.
    width: Rational,
    /// A Prob-solvable loop with the same steps, for a program that is not written as one.
    rewritten: Arc<OnceCell<Option<Model>>>,
    verdict: Arc<OnceCell<Verdict>>,
    /// The certificates of termination.
    proved: Arc<OnceCell<Proved>>,
    /// The analysis of just the part that decides how runs end, if that is simpler.
    steering: Arc<OnceCell<Option<Analysis<()>>>>,
    /// The method that a test has switched off.
    without: Option<Method>,
    /// Present for the program of a Rust function.
    function: Option<Arc<Function>>,
    /// The chance of an overflow that `assert_proved!` accepts.
    overflow_tolerance: Rational,
}

impl<V: Copy> Analysis<V> {
    #[doc(hidden)]
    pub fn new(program: Arc<Program>, variables: V) -> Self {
        Self {
            program,
            width: Rational::new(1, 1_000_000),
            variables,
            options: Options { budget: DEFAULT_BUDGET, from_start: false },
            rewritten: Arc::default(),
            verdict: Arc::default(),
            proved: Arc::default(),
            steering: Arc::default(),
            without: None,
            function: None,
            overflow_tolerance: Rational::new(1, 1_000_000_000),
        }
    }

    /// Lets each rule and each other question spend `steps` steps, instead of [`DEFAULT_BUDGET`].
    ///
    /// A step is about one operation on fractions, so answers are the same on every machine.
    #[must_use]
    pub fn budget(&self, steps: u64) -> Self {
        self.with_options(Options { budget: steps, ..self.options })
    }

    /// Demands the conditions of R1 to R4 from iteration 0, as the paper's Amber-light does,
    /// instead of eventually. Rules that speak only of the long run are then not used.
    #[must_use]
    pub fn from_start(&self) -> Self {
        self.with_options(Options { from_start: true, ..self.options })
    }

    /// Whether this is a Prob-solvable loop, or can be rewritten as one, so that the rules apply.
    pub fn is_prob_solvable(&self) -> bool {
        self.solvable().is_some()
    }

    /// What is assumed of the open parameters, such as `1 - p > 0`. Every result holds for just the
    /// values that meet all of these. For a function they are that nothing overflows, unless that is
    /// shown, and that each stand-in is right.
    pub fn assumptions(&self) -> Vec<String> {
        self.with_those_of_function(self.program.stated_assumptions())
    }

    /// What a result that ignores the guard assumes, such as a [`moment`](Self::moment). That can be
    /// more than [`assumptions`](Self::assumptions): under `while p < 1`, only the guard makes `p` a
    /// probability.
    pub fn assumptions_without_guard(&self) -> Vec<String> {
        self.with_those_of_function(self.program.stated_assumptions_without_guard())
    }

    fn with_those_of_function(&self, mut assumptions: Vec<String>) -> Vec<String> {
        assumptions.extend(self.function.as_deref().map_or(Vec::new(), Function::assumptions));
        assumptions
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// The same analysis without its type, so that code for it is compiled only once.
    fn untyped(&self) -> Analysis<()> {
        let Self {
            program,
            options,
            width,
            rewritten,
            verdict,
            proved,
            steering,
            without,
            function,
            overflow_tolerance,
            ..
        } = self.clone();
        Analysis {
            program,
            variables: (),
            options,
            width,
            rewritten,
            verdict,
            proved,
            steering,
            without,
            function,
            overflow_tolerance,
        }
    }

    /// An analysis of another program, with the same options.
    pub(crate) fn of(&self, program: Arc<Program>) -> Analysis<()> {
        Analysis { options: self.options, without: self.without, ..Analysis::new(program, ()) }
    }

    fn meter(&self) -> Meter {
        Meter::new(self.options.budget)
    }

    fn with_options(&self, options: Options) -> Self {
        let (verdict, proved, steering) = Default::default();
        Self { options, verdict, proved, steering, ..self.clone() }
    }

    /// The program as a Prob-solvable loop that takes as many steps, if it is one.
    fn solvable(&self) -> Option<&Model> {
        let rewritten = || self.rewritten.get_or_init(|| self.program.rewritten()).as_ref();
        self.program.as_loop().map(|model| &**model).or_else(rewritten)
    }

    /// Runs `work` on the part of a Prob-solvable loop that decides when it ends, if this is one.
    /// `work` sets its own limits.
    fn with_context<T>(&self, work: impl FnOnce(&Context) -> T) -> Option<Metered<T>> {
        let (model, meter) = (self.solvable()?, Meter::new(u64::MAX));
        let system =
            meter.at_most(self.options.budget, || LoopSystem::new(model).simplified(&meter));
        Some(
            system.map(|system| work(&Context::new(system, &meter, self.options, classify_finite))),
        )
    }
}

impl<V> fmt::Debug for Analysis<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Analysis")
            .field("budget", &self.options.budget)
            .field("from_start", &self.options.from_start)
            .finish_non_exhaustive()
    }
}
