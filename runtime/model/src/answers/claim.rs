//! The answers to whether a loop ends with probability 1 (AST) and in finite expected time (PAST),
//! and the pairs of answers that a proof can establish.

use std::fmt;

use crate::algebra::pad;

/// The answer to "is it AST?" or "is it PAST?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Answer {
    /// Proved.
    Yes,
    /// Refuted.
    No,
    /// Neither proved nor refuted.
    Unknown,
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unknown => "unknown",
        };
        pad(formatter, word)
    }
}

/// What a proof shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Claim {
    /// The expected number of iterations is finite.
    Past,
    /// The loop ends with probability 1.
    Ast,
    /// The loop ends with probability 1, but the expected number of iterations is infinite.
    AstNotPast,
    /// The expected number of iterations is infinite.
    NotPast,
    /// The loop runs for ever with positive probability.
    NotAst,
}

impl Claim {
    /// What the claim says about ending with probability 1.
    pub fn ast(self) -> Answer {
        match self {
            Self::Past | Self::Ast | Self::AstNotPast => Answer::Yes,
            Self::NotPast => Answer::Unknown,
            Self::NotAst => Answer::No,
        }
    }

    /// What the claim says about ending in finite expected time.
    pub fn past(self) -> Answer {
        match self {
            Self::Past => Answer::Yes,
            Self::Ast => Answer::Unknown,
            Self::AstNotPast | Self::NotPast | Self::NotAst => Answer::No,
        }
    }
}

#[doc(hidden)]
impl Claim {
    pub fn from_answers(ast: Answer, past: Answer) -> Option<Self> {
        let claims = [Self::Past, Self::Ast, Self::AstNotPast, Self::NotPast, Self::NotAst];
        claims.into_iter().find(|claim| claim.ast() == ast && claim.past() == past)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::Past => "PAST",
            Self::Ast => "AST",
            Self::AstNotPast => "AST but not PAST",
            Self::NotPast => "not PAST",
            Self::NotAst => "not AST",
        };
        pad(formatter, words)
    }
}
