//! The verdict on termination, which combines the proofs and the failures of all rules, and
//! withdraws answers that contradict each other. It says whether runs end with probability 1 and in
//! finite expected time. A *rule* is a theorem that can prove or refute one of these, so no single
//! rule need give the whole answer.

use std::fmt;

use super::claim::{Answer, Claim};
use super::contradiction::CONTRADICTION;
use super::proof::{Failure, Proof};
use super::rule::Rule;
use crate::collections::{Consume, MapEach, StableSort};

/// An open verdict prints this many of its failures.
const MAX_MISSES: usize = 3;

/// Whether a loop ends with probability 1 (AST) and in finite expected time (PAST), and why.
///
/// An open answer prints its nearest misses, and with `{:#}` all of its failures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Verdict {
    ast: Answer,
    past: Answer,
    proofs: Vec<Proof>,
    assumptions: Vec<String>,
    failures: Vec<Failure>,
    undecided_signs: Vec<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    certified: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    open_loop: Option<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    nearest_misses: Vec<Failure>,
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

    /// Whether some answer is known, and the checker has confirmed a certificate for each that is.
    ///
    /// The rules for Prob-solvable loops go first and make none: see
    /// `Analysis::certified_termination`.
    pub fn is_certified(&self) -> bool {
        self.certified
    }

    /// While an answer is unknown, the first line of the loop that is in doubt.
    pub fn open_loop(&self) -> Option<&str> {
        self.open_loop.as_deref()
    }

    /// While an answer is unknown, the two or three attempts that say most about why.
    pub fn nearest_misses(&self) -> &[Failure] {
        &self.nearest_misses
    }
}

#[doc(hidden)]
impl Verdict {
    /// Notes which answers have a certificate.
    pub fn certify(&mut self, ast: Option<bool>, past: Option<bool>) {
        let answer = |certified: Option<bool>| {
            certified.map(|holds| if holds { Answer::Yes } else { Answer::No })
        };
        let pairs = [(self.ast, answer(ast)), (self.past, answer(past))];
        let mut known = pairs.iter().filter(|(answer, _)| *answer != Answer::Unknown).peekable();
        self.certified =
            known.peek().is_some() && known.all(|&(answer, certified)| Some(answer) == certified);
        let [ast, past] = pairs.map_each(|(_, certified)| certified.unwrap_or(Answer::Unknown));
        if self.contradicts(ast, past) {
            self.withdraw(Rule::Certificate);
        }
    }

    /// Records the loop that is undecided, and picks the nearest misses from the failures and from
    /// `others`.
    pub fn leave_open(&mut self, open_loop: Option<String>, others: Vec<Failure>) {
        if self.is_complete() {
            (self.failures, self.undecided_signs) = Default::default();
            return;
        }
        // The rules are in order of generality, so the first say most.
        let mut failures: Vec<&Failure> = self.failures.iter().collect_vec();
        failures.stable_sort_by_key(|failure| !failure.out_of_budget);
        failures.truncate(MAX_MISSES - others.len().min(1));
        self.nearest_misses =
            failures.into_iter().chain(&others).take(MAX_MISSES).cloned().collect_vec();
        self.open_loop = open_loop;
        // The failures of a Prob-solvable loop are those of its rules, one for each.
        if self.failures.iter().all(|failure| failure.rule == Rule::Exploration) {
            self.failures.extend(others);
        }
    }

    pub fn unknown(assumptions: Vec<String>) -> Self {
        let (proofs, failures, undecided_signs, open_loop, nearest_misses) = Default::default();
        Self {
            ast: Answer::Unknown,
            past: Answer::Unknown,
            proofs,
            assumptions,
            failures,
            undecided_signs,
            certified: false,
            open_loop,
            nearest_misses,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.ast != Answer::Unknown && self.past != Answer::Unknown
    }

    /// Whether these answers, if they hold for all parameters, rule out the answers so far.
    fn contradicts(&self, ast: Answer, past: Answer) -> bool {
        let are_opposite = |known: Answer, new: Answer| {
            known != new && known != Answer::Unknown && new != Answer::Unknown
        };
        // A "no" that assumes the loop is entered is empty if the loop never is.
        self.proofs.iter().all(|proof| proof.assumptions.is_empty())
            && (are_opposite(self.ast, ast) || are_opposite(self.past, past))
    }

    /// Makes both answers unknown for good, because what `rule` has found contradicts them.
    pub fn withdraw(&mut self, rule: Rule) {
        let failure = Failure { rule, reason: CONTRADICTION.to_owned(), out_of_budget: false };
        *self = Self { failures: vec![failure], ..Self::unknown(self.assumptions.clone()) };
    }

    /// Whether the answers were withdrawn.
    pub fn is_contradictory(&self) -> bool {
        self.failures.iter().any(|failure| failure.reason == CONTRADICTION)
    }

    /// Whether `claim` agrees with the answers so far and adds to them.
    pub fn would_gain_from(&self, claim: Claim) -> bool {
        let pairs = [(self.ast, claim.ast()), (self.past, claim.past())];
        pairs
            .iter()
            .all(|&(known, new)| known == new || known == Answer::Unknown || new == Answer::Unknown)
            && pairs.iter().any(|&(known, new)| known == Answer::Unknown && new != Answer::Unknown)
    }

    pub fn record(&mut self, attempt: Result<Proof, Failure>) {
        match attempt {
            _ if self.is_contradictory() => {}
            Ok(proof)
                if proof.assumptions.is_empty()
                    && self.contradicts(proof.claim.ast(), proof.claim.past()) =>
            {
                self.withdraw(proof.rule)
            }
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

    /// Drops the proofs and failures that do not explain the final answers.
    pub fn concluded(mut self, undecided_signs: impl FnOnce() -> Vec<String>) -> Self {
        for assumption in self.proofs.iter().flat_map(|proof| &proof.assumptions) {
            if !self.assumptions.contains(assumption) {
                self.assumptions.push(assumption.clone());
            }
        }
        if self.is_complete() {
            self.failures.clear();
        } else {
            self.failures.stable_sort_by_key(|failure| failure.rule as usize);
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
            let signs = self.undecided_signs.join(" and of ");
            write!(formatter, "\nThe answer may depend on the sign of {signs}")?;
        }
        let is_full = formatter.alternate() || self.nearest_misses.is_empty();
        let shown = if is_full { &self.failures } else { &self.nearest_misses };
        if !shown.is_empty() {
            let subject = self
                .open_loop
                .as_ref()
                .map_or("the rest".to_owned(), |statement| format!("`{statement}`"));
            let heading = if is_full { "" } else { ". The nearest misses" };
            write!(formatter, "\nNothing settles {subject}{heading}:")?;
        }
        shown.iter().try_for_each(|failure| write!(formatter, "\n  {failure}"))?;
        if self.failures.iter().any(|failure| !shown.contains(failure)) {
            write!(formatter, "\n`failures()`, or `--json`, lists all {}", self.failures.len())?;
        }
        Ok(())
    }
}
