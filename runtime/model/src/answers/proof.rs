//! Proofs in the form that users read, and the reasons why a rule gave none. A *rule* is a theorem
//! whose conditions, once shown, prove or refute termination. Users need both to see why an answer
//! holds or is unknown.

use std::fmt;

use super::attempt::Stop;
use super::claim::Claim;
use super::rule::Rule;

/// Proofs cut longer formulas short.
const MAX_SHOWN_CHARACTERS: usize = 240;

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

#[doc(hidden)]
impl Proof {
    pub fn new(rule: Rule, claim: Claim) -> Self {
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

    pub fn because(self, idea: &str) -> Self {
        Self { idea: idea.to_owned(), ..self }
    }

    pub fn about(self, witness: String) -> Self {
        Self { witness: Some(witness), ..self }
    }

    pub fn fact(mut self, topic: &str, statement: impl Into<String>) -> Self {
        self.facts.push(Fact { topic: topic.to_owned(), statement: statement.into() });
        self
    }

    /// Adds a fact that sets the scene for the others.
    pub fn preface(self, topic: &str, statement: String) -> Self {
        let mut proof = self.fact(topic, statement);
        proof.facts.rotate_right(1);
        proof
    }

    /// Joins a proof of AST with one against PAST by the same rule, where there are any.
    pub fn joined<E>(ast: Result<Self, E>, not_past: Result<Self, E>) -> Result<Self, E> {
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
    pub fn hence(self, argument: impl Into<String>) -> Self {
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
        let facts = self.facts.iter().map(|fact| (&*fact.topic, &fact.statement));
        for (topic, statement) in assumed.chain(witness).chain(facts) {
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

#[doc(hidden)]
impl Failure {
    pub fn new(rule: Rule, stop: Stop) -> Self {
        match stop {
            Stop::Budget => {
                Self { rule, reason: "the budget ran out".to_owned(), out_of_budget: true }
            }
            Stop::Unmet(reason) => Self { rule, reason, out_of_budget: false },
        }
    }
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
