#![doc = include_str!("guide.md")]

mod assertions;
mod claims;
mod define;
mod embedded;
mod instance;
#[cfg(feature = "plot")]
mod plot;
mod text;

pub use instance::Instance;
#[cfg(feature = "plot")]
pub use plot::{plot_paths, plot_survival};
pub use prob_loop_analysis::{Analysis, DEFAULT_BUDGET, Expr, Var};
pub use prob_loop_certificate::{Certificate, Refusal as CertificateError};
#[doc = include_str!("model.md")]
pub use prob_loop_macros::model;
pub use prob_loop_model::algebra::{ParseRationalError, Rational};
pub use prob_loop_model::answers::{
    AnalysisError, Answer, Bound, Bounds, Claim, ClosedForm, Constant, Enclosure, End, Extended,
    Fact, Failure, Formula, OneStep, Order, Progress, Proof, Quantity, Recurrence, Rule, Signs,
    ValueDistribution, ValueProbability, Verdict,
};
pub use prob_loop_model::checked::{ParameterError, ParameterValue};
pub use prob_loop_simulation::{
    Comparison, Estimate, Fault, LoopState, MergeError, Outcome, Run, Sample, SimulationError,
    Simulator, State, Trace, Values,
};
pub use text::{Loop, LoopError, Problem, Program};

/// What generated code calls. No part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use prob_loop_analysis::{Method, Shortcut, TrialAnswer};
    pub use prob_loop_lowering::description;
    pub use prob_loop_macros::{expand_assert_proved, expand_prob_loop, expand_prob_program};
    pub use prob_loop_model as model;
    pub use prob_loop_simulation as simulation;
    #[cfg(feature = "serde")]
    pub use serde;

    pub use crate::assertions::{HasVerdict, Property};
    pub use crate::claims::{AnyNames, HasAnalysis, Subject};
    pub use crate::embedded::Embedded;
    pub use crate::embedded::print::*;
    pub use crate::text::program_of;
}

/// The pages whose Rust examples run as tests.
#[cfg(doctest)]
mod pages {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/analysis.md")]
    struct Analysis;
    #[doc = include_str!("../docs/certificates.md")]
    struct Certificates;
    #[doc = include_str!("../docs/claims.md")]
    struct Claims;
    #[doc = include_str!("../docs/draws.md")]
    struct Draws;
    #[doc = include_str!("../docs/estimates.md")]
    struct Estimates;
    #[doc = include_str!("../docs/functions.md")]
    struct Functions;
    #[doc = include_str!("../docs/glossary.md")]
    struct Glossary;
    #[doc = include_str!("../docs/limits.md")]
    struct Limits;
    #[doc = include_str!("../docs/loop-files.md")]
    struct LoopFiles;
    #[doc = include_str!("../docs/loops.md")]
    struct Loops;
    #[doc = include_str!("../docs/macro.md")]
    struct Macro;
    #[doc = include_str!("../docs/parameters.md")]
    struct Parameters;
    #[doc = include_str!("../docs/programs.md")]
    struct Programs;
    #[doc = include_str!("../docs/questions.md")]
    struct Questions;
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
    #[doc = include_str!("../docs/simulation.md")]
    struct Simulation;
    #[doc = include_str!("../docs/simulation-comparing.md")]
    struct SimulationComparing;
    #[doc = include_str!("../docs/trust.md")]
    struct Trust;
}
