//! The names of the proof rules, each with its idea in one sentence, for printing proofs and
//! failures. A *proof rule* is a theorem whose conditions, once shown, prove or refute termination.

use std::fmt;

use crate::algebra::pad;

/// A proof rule. `docs/internals/rules.md` gives the conditions and the argument of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Rule {
    /// R1: the guard falls on average, so the loop is PAST.
    Ranking,
    /// R2: the guard does not rise on average and keeps moving, so the loop is AST.
    Supermartingale,
    /// R3: the guard drifts away faster than its noise grows, so the loop is not AST.
    RepulsingAst,
    /// R4: the guard does not fall on average and its noise is bounded, so the loop is not PAST.
    RepulsingPast,
    /// R5: a run of bad luck of fixed length ends the loop, from every state or from those to which
    /// runs keep returning, so it is PAST.
    Escape,
    /// R6: the steps grow faster than the drift, so the loop is PAST.
    GrowingSteps,
    /// R7: the guard concentrates around a negative mean, so the loop is AST or PAST.
    Concentration,
    /// R8: all runs are followed to their end.
    Exploration,
    /// R9: the loop reaches states from which it does not end, or not in finite mean time.
    Trap,
    /// R10: a walk with independent steps must hit a point or a ball, or leave a cone.
    LatticeWalk,
    /// R11: a variable is multiplied by random factors, so its logarithm is a random walk.
    MultiplicativeWalk,
    /// R12: the guard concentrates around a positive mean, so the loop is not AST.
    Runaway,
    /// R13: the guard's noise outgrows its mean from every state, so the loop is AST.
    Oscillation,
    /// R14: the falls of the guard shrink geometrically on most runs, so the loop is not AST.
    FadingSteps,
    /// R15: each start state is classified on its own.
    StartCases,
    /// R16: a speed or a tolerance is drawn once and is often tiny, so the loop is not PAST.
    SlowStart,
    /// R17: the guard's drift depends on variables that settle down, and its long-run mean decides.
    LongRunDrift,
    /// R18: the parts of the guard share nothing, so each is classified on its own.
    IndependentParts,
    /// Any theorem of `docs/internals/certificates.md`, with a certificate that the checker has confirmed.
    Certificate,
}

impl Rule {
    /// Every rule for Prob-solvable loops, in the order of their numbers.
    pub const ALL: &[Self] = &[
        Self::Ranking,
        Self::Supermartingale,
        Self::RepulsingAst,
        Self::RepulsingPast,
        Self::Escape,
        Self::GrowingSteps,
        Self::Concentration,
        Self::Exploration,
        Self::Trap,
        Self::LatticeWalk,
        Self::MultiplicativeWalk,
        Self::Runaway,
        Self::Oscillation,
        Self::FadingSteps,
        Self::StartCases,
        Self::SlowStart,
        Self::LongRunDrift,
        Self::IndependentParts,
    ];

    pub(super) fn idea(self) -> &'static str {
        match self {
            Self::Ranking => "The distance to the exit falls on average.",
            Self::Supermartingale => {
                "The distance to the exit does not rise on average, and keeps moving."
            }
            Self::RepulsingAst => "The distance to the exit rises faster than its noise.",
            Self::RepulsingPast => {
                "The distance to the exit does not fall on average, and its noise is bounded."
            }
            Self::Escape => "A run of luck of fixed length ends the loop, again and again.",
            Self::GrowingSteps => {
                "The steps grow faster than anything that pulls away from the exit."
            }
            Self::Concentration => {
                "The state stays close to its mean, which ends up beyond the exit."
            }
            Self::Exploration => "All runs can be followed.",
            Self::Trap => "Some runs reach states from which the way out is missing or slow.",
            Self::LatticeWalk => {
                "A random walk must find one place, which depends on its drift and its dimension."
            }
            Self::MultiplicativeWalk => {
                "A variable is multiplied by random factors, so its logarithm is a random walk."
            }
            Self::Runaway => "The state stays close to its mean, which moves away from the exit.",
            Self::Oscillation => "The noise outgrows the mean, so runs swing across the exit.",
            Self::FadingSteps => "The steps shrink so fast that some runs never get to the exit.",
            Self::StartCases => "Each possible start is settled on its own.",
            Self::SlowStart => "A speed or a tolerance is drawn once, and is too often tiny.",
            Self::LongRunDrift => {
                "What steers the drift settles down, so its long-run mean decides."
            }
            Self::IndependentParts => {
                "The parts of the guard share nothing, so each is settled on its own."
            }
            Self::Certificate => "The checker has confirmed a witness.",
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Ranking => "ranking",
            Self::Supermartingale => "supermartingale",
            Self::RepulsingAst => "repulsing, against AST",
            Self::RepulsingPast => "repulsing, against PAST",
            Self::Escape => "escape",
            Self::GrowingSteps => "growing steps",
            Self::Concentration => "concentration",
            Self::Exploration => "exploration",
            Self::Trap => "trap",
            Self::LatticeWalk => "lattice walk",
            Self::MultiplicativeWalk => "multiplicative walk",
            Self::Runaway => "runaway",
            Self::Oscillation => "oscillation",
            Self::FadingSteps => "fading steps",
            Self::StartCases => "start cases",
            Self::SlowStart => "slow start",
            Self::LongRunDrift => "long-run drift",
            Self::IndependentParts => "independent parts",
            Self::Certificate => return pad(formatter, "certificate"),
        };
        pad(formatter, &format!("R{} ({name})", *self as usize + 1))
    }
}
