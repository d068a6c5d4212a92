//! Proofs, and the reasons why a rule gave none.

use std::fmt;

use crate::algebra::pad;

/// Proofs cut longer formulas short.
const MAX_SHOWN_CHARACTERS: usize = 240;

/// A proof rule. `docs/rules.md` gives the conditions and the argument of each.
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
    /// Any theorem of `docs/certificates.md`, with a certificate that the checker has confirmed.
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

    fn idea(self) -> &'static str {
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
        pad(
            formatter,
            match self {
                Self::Yes => "yes",
                Self::No => "no",
                Self::Unknown => "unknown",
            },
        )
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

    pub(in crate::analysis) fn from_answers(ast: Answer, past: Answer) -> Option<Self> {
        let all = [Self::Past, Self::Ast, Self::AstNotPast, Self::NotPast, Self::NotAst];
        all.into_iter().find(|claim| claim.ast() == ast && claim.past() == past)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(
            formatter,
            match self {
                Self::Past => "PAST",
                Self::Ast => "AST",
                Self::AstNotPast => "AST but not PAST",
                Self::NotPast => "not PAST",
                Self::NotAst => "not AST",
            },
        )
    }
}

/// One established condition of a proof. Its wording may change between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Fact {
    /// What it is about, such as `"drift"` or `"survival"`.
    pub topic: String,
    /// What was shown. Bounds in the iteration hold from some iteration on, up to a constant factor.
    /// The iteration is `i`, and a number of them `n`, or other letters if the loop uses those.
    pub statement: String,
}

/// One application of a rule, which prints as an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Proof {
    /// The rule.
    pub rule: Rule,
    /// What it shows.
    pub claim: Claim,
    /// The idea, as a sentence in plain words.
    #[cfg_attr(feature = "serde", serde(default))]
    pub idea: String,
    /// The polynomial that the argument follows, if there is one.
    pub witness: Option<String>,
    /// The rule's conditions as they were established, then the step to the claim.
    pub facts: Vec<Fact>,
    /// What the proof assumes beyond admissible parameters: that the loop is entered.
    pub assumptions: Vec<String>,
    /// The proofs that this one rests on.
    pub lemmas: Vec<Proof>,
}

impl Proof {
    pub(in crate::analysis) fn new(rule: Rule, claim: Claim) -> Self {
        Self {
            rule,
            claim,
            idea: rule.idea().to_owned(),
            witness: None,
            facts: Vec::new(),
            assumptions: Vec::new(),
            lemmas: Vec::new(),
        }
    }

    pub(in crate::analysis) fn because(self, idea: &str) -> Self {
        Self { idea: idea.to_owned(), ..self }
    }

    pub(in crate::analysis) fn about(self, witness: String) -> Self {
        Self { witness: Some(witness), ..self }
    }

    pub(in crate::analysis) fn fact(mut self, topic: &str, statement: impl Into<String>) -> Self {
        self.facts.push(Fact { topic: topic.to_owned(), statement: statement.into() });
        self
    }

    /// Adds a fact that sets the scene for the others.
    pub(in crate::analysis) fn preface(self, topic: &str, statement: String) -> Self {
        let mut proof = self.fact(topic, statement);
        proof.facts.rotate_right(1);
        proof
    }

    /// Joins a proof of AST with one against PAST by the same rule, where there are any.
    pub(in crate::analysis) fn joined<E>(
        ast: Result<Self, E>,
        not_past: Result<Self, E>,
    ) -> Result<Self, E> {
        match (ast, not_past) {
            (Ok(mut ast), Ok(not_past)) => {
                for fact in not_past.facts {
                    if !ast.facts.contains(&fact) {
                        ast.facts.push(fact);
                    }
                }
                Ok(Self { claim: Claim::AstNotPast, assumptions: not_past.assumptions, ..ast })
            }
            (ast, not_past) => not_past.or(ast),
        }
    }

    /// Adds the step from the conditions to the claim.
    pub(in crate::analysis) fn hence(self, argument: impl Into<String>) -> Self {
        self.fact("hence", argument)
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, by {}", self.claim, self.rule)?;
        if !self.idea.is_empty() {
            write!(formatter, "\n  {}", self.idea)?;
        }
        let assumed = self.assumptions.iter().map(|assumption| ("assuming", assumption));
        let witness = self.witness.iter().map(|witness| ("witness", witness));
        for (topic, statement) in assumed
            .chain(witness)
            .chain(self.facts.iter().map(|fact| (&*fact.topic, &fact.statement)))
        {
            write!(formatter, "\n  {topic:<9} {statement}")?;
        }
        self.lemmas.iter().try_for_each(|lemma| {
            write!(formatter, "\n  {}", lemma.to_string().replace('\n', "\n  "))
        })
    }
}

/// Why a rule gave no proof. That says nothing about the loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Failure {
    /// The rule.
    pub rule: Rule,
    /// The condition that could not be shown.
    pub reason: String,
    /// Whether the rule was stopped by the budget, so that a larger one may help.
    pub out_of_budget: bool,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.rule, self.reason)
    }
}

impl std::error::Error for Failure {}

/// A formula, cut short if it would swamp a proof.
pub fn abridged(text: String) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{} ...", &text[..text[..end].rfind(' ').unwrap_or(end)]),
        None => text,
    }
}
