//! The methods of [`Analysis`] that decide termination, by all engines in turn or by one proof
//! rule.

use super::{Analysis, NOT_SOLVABLE};
use crate::numbers::certified;
use prob_loop_chain::{self as chain, ListingVerdict};
use prob_loop_model::answers::{Attempt, Failure, Proof, Rule, Stop, Verdict};
use prob_loop_solvable::{self as solvable, undecided_signs};
use prob_loop_synthesis::{Proved, certify_termination};

/// A few states are listed sooner than a certificate is found, so they get this fraction of the budget first.
const FEW_STATES_SHARE: u64 = 200;
/// Where the rules have failed a long search seldom succeeds, so it gets this fraction of the budget.
const AFTER_RULES_SHARE: u64 = 10;
/// A small budget is not divided further.
const LEAST_SEARCH: u64 = 100_000;

macro_rules! rule_methods {
    ($($method:ident: $rule:ident),* $(,)?) => {$(
        #[doc = concat!("Tries [`Rule::", stringify!($rule), "`] alone.")]
        ///
        /// # Errors
        /// The condition that could not be shown.
        pub fn $method(&self) -> Result<Proof, Failure> {
            self.apply(Rule::$rule)
        }
    )*};
}

impl<V: Copy> Analysis<V> {
    /// Whether the loop ends with probability 1 and in finite expected time, with the proofs.
    ///
    /// Tries the rules, cheapest first, and then looks for certificates, until both answers are known.
    pub fn termination(&self) -> Verdict {
        self.verdict.get_or_init(|| self.classify()).clone()
    }

    /// Tries one rule alone.
    ///
    /// # Errors
    /// The condition that could not be shown.
    pub fn apply(&self, rule: Rule) -> Result<Proof, Failure> {
        if rule == Rule::Exploration && !self.is_prob_solvable() {
            return as_exploration(chain::classify(&self.program, &|| false, self.options.budget));
        }
        if rule == Rule::Certificate {
            return certified::proof(&self.program, self.options.budget);
        }
        match self.with_context(|context| solvable::apply(context, rule)) {
            Some(Ok(attempt)) => attempt,
            Some(Err(_)) => Err(Failure::new(rule, Stop::Budget)),
            None => Err(Failure::new(rule, Stop::Unmet(NOT_SOLVABLE.to_owned()))),
        }
    }

    rule_methods! {
        ranking: Ranking,
        supermartingale: Supermartingale,
        repulsing_ast: RepulsingAst,
        repulsing_past: RepulsingPast,
        escape: Escape,
        growing_steps: GrowingSteps,
        concentration: Concentration,
        exploration: Exploration,
        trap: Trap,
        lattice_walk: LatticeWalk,
        multiplicative_walk: MultiplicativeWalk,
        runaway: Runaway,
        oscillation: Oscillation,
        fading_steps: FadingSteps,
        start_cases: StartCases,
        slow_start: SlowStart,
        long_run_drift: LongRunDrift,
        independent_parts: IndependentParts,
    }

    /// Asks the engines in order: the proof rules, a few listed states, certificates, all of those
    /// on a slice, and as many
    /// states as the budget allows.
    fn classify(&self) -> Verdict {
        let verdict = self.by_few_states(self.by_rules());
        if verdict.is_complete() || verdict.is_contradictory() {
            return verdict;
        }
        let proved = match (self.options.from_start, self.is_prob_solvable()) {
            (true, _) => &Proved::default(),
            (_, true) => &certify_termination(
                &self.program,
                &certified::findings(&verdict),
                self.search_budget(),
            ),
            _ => self.proved(&verdict),
        };
        let verdict = certified::with_proofs(verdict, &self.program, proved);
        certified::concluded(self.by_many_states(self.by_slice(verdict), proved), proved)
    }

    /// Takes any program whose verdict is incomplete, and records only a proof.
    fn by_few_states(&self, verdict: Verdict) -> Verdict {
        if verdict.is_complete() {
            return verdict;
        }
        match chain::classify(&self.program, &|| false, self.options.budget / FEW_STATES_SHARE) {
            found @ Ok(ListingVerdict::Proof(_)) => with_listed_states(verdict, found),
            Ok(ListingVerdict::Failure(_)) | Err(_) => verdict,
        }
    }

    /// Takes any program whose verdict is incomplete, and that has needless tests or operations.
    fn by_slice(&self, mut verdict: Verdict) -> Verdict {
        if !verdict.is_complete()
            && let Some(steering) = self.simpler_steering()
        {
            for proof in steering.termination().proofs() {
                if verdict.would_gain_from(proof.claim) {
                    verdict.record(Ok(proof.clone()));
                }
            }
        }
        verdict
    }

    /// Takes any program whose verdict is incomplete. A certificate shows that no run fails.
    fn by_many_states(&self, mut verdict: Verdict, proved: &Proved) -> Verdict {
        if verdict.is_complete() {
            return verdict;
        }
        let never_fails = || !proved.parts.is_empty();
        match chain::classify(&self.program, &never_fails, self.options.budget) {
            // Every proof includes that no run fails.
            Ok(ListingVerdict::Failure(_)) if !verdict.proofs().is_empty() => {
                verdict.withdraw(Rule::Exploration);
                verdict
            }
            // The proof rules have already recorded why R8 failed.
            Err(_) | Ok(ListingVerdict::Failure(_)) if self.is_prob_solvable() => verdict,
            attempt => with_listed_states(verdict, attempt),
        }
    }

    /// What a search for certificates may spend when nobody has asked for one.
    pub(super) fn search_budget(&self) -> u64 {
        let budget = self.options.budget;
        let brief = (budget / AFTER_RULES_SHARE).max(budget.min(LEAST_SEARCH));
        if self.is_prob_solvable() { brief } else { budget }
    }

    /// The certificates of termination. What `verdict` says only spares hopeless attempts.
    pub(super) fn proved(&self, verdict: &Verdict) -> &Proved {
        let search = || {
            certify_termination(&self.program, &certified::findings(verdict), self.options.budget)
        };
        self.proved.get_or_init(search)
    }

    /// Takes Prob-solvable loops.
    fn by_rules(&self) -> Verdict {
        let mut unknown = Verdict::unknown(self.assumptions());
        let classified = self.with_context(|context| {
            let undecided =
                || context.with_search_budget(|| undecided_signs(context)).unwrap_or_default();
            solvable::classify(context, unknown.clone()).concluded(undecided)
        });
        match classified {
            Some(Ok(verdict)) => verdict,
            Some(Err(_)) => {
                for &rule in Rule::ALL {
                    unknown.record(Err(Failure::new(rule, Stop::Budget)));
                }
                unknown
            }
            None => unknown,
        }
    }
}

/// What the listed states of the program show, as a result of R8.
fn as_exploration(found: Attempt<ListingVerdict>) -> Result<Proof, Failure> {
    let stop = match found {
        Ok(ListingVerdict::Proof(proof)) => return Ok(proof),
        Ok(ListingVerdict::Failure(run)) => Stop::Unmet(run),
        Err(stop) => stop,
    };
    Err(Failure::new(Rule::Exploration, stop))
}

fn with_listed_states(mut verdict: Verdict, found: Attempt<ListingVerdict>) -> Verdict {
    let undecided = verdict.undecided_signs().to_vec();
    verdict.record(as_exploration(found));
    verdict.concluded(|| undecided)
}
