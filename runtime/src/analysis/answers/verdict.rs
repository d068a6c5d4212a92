//! The answers of all rules together.

use std::fmt;

use super::proof::{Answer, Claim, Failure, Proof};

/// Whether a loop ends with probability 1 (AST) and in finite expected time (PAST), and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Verdict {
    ast: Answer,
    past: Answer,
    proofs: Vec<Proof>,
    assumptions: Vec<String>,
    failures: Vec<Failure>,
    undecided_signs: Vec<String>,
}

impl Verdict {
    /// Whether the loop ends with probability 1.
    pub fn ast(&self) -> Answer {
        self.ast
    }

    /// Whether the expected number of iterations is finite.
    pub fn past(&self) -> Answer {
        self.past
    }

    /// The proofs of the answers that are not unknown.
    pub fn proofs(&self) -> &[Proof] {
        &self.proofs
    }

    /// What the answers assume of the parameters.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// While an answer is unknown, why each rule that could have settled it did not.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// While an answer is unknown, the expressions in the parameters on whose signs it may depend.
    pub fn undecided_signs(&self) -> &[String] {
        &self.undecided_signs
    }

    pub(in crate::analysis) fn unknown(assumptions: Vec<String>) -> Self {
        let (proofs, failures, undecided_signs) = Default::default();
        Self {
            ast: Answer::Unknown,
            past: Answer::Unknown,
            proofs,
            assumptions,
            failures,
            undecided_signs,
        }
    }

    pub(in crate::analysis) fn is_complete(&self) -> bool {
        self.ast != Answer::Unknown && self.past != Answer::Unknown
    }

    /// Whether `claim` agrees with the answers so far and adds to them.
    pub(in crate::analysis) fn would_gain_from(&self, claim: Claim) -> bool {
        let pairs = [(self.ast, claim.ast()), (self.past, claim.past())];
        pairs
            .iter()
            .all(|&(known, new)| known == new || known == Answer::Unknown || new == Answer::Unknown)
            && pairs.iter().any(|&(known, new)| known == Answer::Unknown && new != Answer::Unknown)
    }

    pub(in crate::analysis) fn record(&mut self, attempt: Result<Proof, Failure>) {
        match attempt {
            Ok(proof) if self.would_gain_from(proof.claim) => {
                for (known, new) in
                    [(&mut self.ast, proof.claim.ast()), (&mut self.past, proof.claim.past())]
                {
                    if *known == Answer::Unknown {
                        *known = new;
                    }
                }
                if proof.claim.ast() == self.ast && proof.claim.past() == self.past {
                    self.proofs.clear();
                }
                self.proofs.push(proof);
            }
            Ok(proof) => {
                let reason = format!("it shows only that the loop is {}", proof.claim);
                self.failures.push(Failure { rule: proof.rule, reason, out_of_budget: false });
            }
            Err(failure) => self.failures.push(failure),
        }
    }

    /// Keeps what explains the final answers.
    pub(in crate::analysis) fn concluded(
        mut self,
        undecided_signs: impl FnOnce() -> Vec<String>,
    ) -> Self {
        for assumption in self.proofs.iter().flat_map(|proof| &proof.assumptions) {
            if !self.assumptions.contains(assumption) {
                self.assumptions.push(assumption.clone());
            }
        }
        if self.is_complete() {
            self.failures.clear();
        } else {
            self.failures.sort_by_key(|failure| failure.rule as usize);
            self.undecided_signs = undecided_signs();
        }
        self
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "AST: {}, PAST: {}", self.ast, self.past)?;
        if !self.assumptions.is_empty() {
            write!(formatter, "\nAssuming {}", self.assumptions.join(", "))?;
        }
        self.proofs.iter().try_for_each(|proof| write!(formatter, "\n{proof}"))?;
        if !self.undecided_signs.is_empty() {
            write!(
                formatter,
                "\nThe answer may depend on the sign of {}",
                self.undecided_signs.join(" and of ")
            )?;
        }
        if !self.failures.is_empty() {
            formatter.write_str("\nNo rule settles the rest:")?;
        }
        self.failures.iter().try_for_each(|failure| write!(formatter, "\n  {failure}"))
    }
}
