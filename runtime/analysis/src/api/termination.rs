//! The verdict, and each proof rule on its own.

use super::{Analysis, NOT_SOLVABLE};
use crate::numbers::certified;
use prob_loop_chain::{self as chain, Finding};
use prob_loop_model::algebra::{Metered, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Failure, Proof, Rule, Stop, Verdict};
use prob_loop_solvable::conditions::{Context, open_at_start};
use prob_loop_solvable::rules;
use prob_loop_solvable::run::affine_branches;
use prob_loop_synthesis::{Proved, certify_termination};

/// A verdict names at most this many expressions of undecided sign.
const MAX_UNDECIDED: usize = 4;
/// A few states are listed sooner than a certificate is found, so they get this fraction of the budget first.
const GLANCE: u64 = 200;
/// Where the rules have failed a long search seldom succeeds, so it gets this fraction of the budget.
const AFTER_RULES: u64 = 10;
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
        match self.with_context(|context| rules::apply(context, rule)) {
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

    fn classify(&self) -> Verdict {
        let mut verdict = self.by_rules();
        if !verdict.is_complete()
            && let found @ Ok(Finding::Proof(_)) =
                chain::classify(&self.program, &|| false, self.options.budget / GLANCE)
        {
            verdict = with_listed_states(verdict, found);
        }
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
        verdict = certified::with_proofs(verdict, &self.program, proved);
        if !verdict.is_complete() {
            let never_fails = || !proved.parts.is_empty();
            match chain::classify(&self.program, &never_fails, self.options.budget) {
                // Every proof includes that no run fails.
                Ok(Finding::Failure(_)) if !verdict.proofs().is_empty() => {
                    verdict.withdraw(Rule::Exploration)
                }
                // The rules have given their own reason for R8.
                Err(_) | Ok(Finding::Failure(_)) if self.is_prob_solvable() => {}
                attempt => verdict = with_listed_states(verdict, attempt),
            }
        }
        certified::concluded(verdict, proved)
    }

    /// What a search for certificates may spend when nobody has asked for one.
    pub(super) fn search_budget(&self) -> u64 {
        let budget = self.options.budget;
        let brief = (budget / AFTER_RULES).max(budget.min(LEAST_SEARCH));
        if self.is_prob_solvable() { brief } else { budget }
    }

    /// The certificates of termination. What `verdict` says only spares hopeless attempts.
    pub(super) fn proved(&self, verdict: &Verdict) -> &Proved {
        let search = || {
            certify_termination(&self.program, &certified::findings(verdict), self.options.budget)
        };
        self.proved.get_or_init(search)
    }

    fn by_rules(&self) -> Verdict {
        let mut unknown = Verdict::unknown(self.assumptions());
        let classified = self.with_context(|context| {
            let undecided =
                || context.with_search_budget(|| undecided_signs(context)).unwrap_or_default();
            rules::classify(context, unknown.clone()).concluded(undecided)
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
fn as_exploration(found: Attempt<Finding>) -> Result<Proof, Failure> {
    let stop = match found {
        Ok(Finding::Proof(proof)) => return Ok(proof),
        Ok(Finding::Failure(run)) => Stop::Unmet(run),
        Err(stop) => stop,
    };
    Err(Failure::new(Rule::Exploration, stop))
}

fn with_listed_states(mut verdict: Verdict, found: Attempt<Finding>) -> Verdict {
    let undecided = verdict.undecided_signs().to_vec();
    verdict.record(as_exploration(found));
    verdict.concluded(|| undecided)
}

/// The expressions in the parameters whose signs the rules would have needed.
fn undecided_signs(context: &Context) -> Metered<Vec<String>> {
    let system = &context.system;
    if system.names.parameters.is_empty() {
        return Ok(Vec::new());
    }
    let mut candidates: Vec<Scalar> = Vec::new();
    for part in &system.guard {
        let drift = system.drift(&part.polynomial, context.meter)?;
        candidates.extend(drift.terms().iter().rev().map(|(_, coefficient)| coefficient.clone()));
    }
    for update in &system.body {
        let mean = system.drift(&Polynomial::symbol(update.target), context.meter)?;
        candidates.extend(mean.terms().iter().rev().map(|(_, coefficient)| coefficient.clone()));
        candidates
            .extend(affine_branches(update).into_iter().map(|(factor, _)| factor - Scalar::ONE));
    }
    candidates.extend(open_at_start(context)?.into_iter().map(|(_, value)| value));

    let mut undecided: Vec<Scalar> = Vec::new();
    for value in candidates {
        let is_multiple = |known: &Scalar| {
            known.reciprocal().is_some_and(|inverse| (inverse * &value).as_rational().is_some())
        };
        if undecided.len() < MAX_UNDECIDED
            && !value.is_zero()
            && !system.domain.range(&value).excludes_zero()
            && !undecided.iter().any(is_multiple)
        {
            undecided.push(value);
        }
    }
    Ok(undecided.iter().map(|value| system.names.scalar(value)).collect())
}
