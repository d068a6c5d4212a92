//! The verdict, and each proof rule on its own.

use super::Analysis;
use crate::algebra::{Metered, Polynomial, Scalar};
use crate::analysis::answers::{Failure, Proof, Rule, Stop, Verdict};
use crate::analysis::chain::{self, Finding};
use crate::analysis::solvable::conditions::{Context, open_at_start};
use crate::analysis::solvable::rules;
use crate::analysis::solvable::run::direct_cases;

use crate::model::Parameter;

/// A verdict names at most this many expressions of undecided sign.
const MAX_UNDECIDED: usize = 4;

pub(super) const NOT_SOLVABLE: &str = "this program is not a Prob-solvable loop";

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
    /// Tries the rules, cheapest first, until both answers are known.
    pub fn termination(&self) -> Verdict {
        self.verdict.get_or_init(|| self.classify()).clone()
    }

    /// Tries one rule alone.
    ///
    /// # Errors
    /// The condition that could not be shown.
    pub fn apply(&self, rule: Rule) -> Result<Proof, Failure> {
        if rule == Rule::Exploration && !self.is_prob_solvable() {
            return self.listed_states();
        }
        self.with_context(|context| rules::apply(context, rule))
            .unwrap_or_else(|| Ok(Err(rules::failure(rule, Stop::Unmet(NOT_SOLVABLE.to_owned())))))
            .unwrap_or_else(|_| Err(rules::failure(rule, Stop::Budget)))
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
        let program = &self.program;
        let kinds = program.parameters().iter().filter_map(Parameter::requirement);
        let others = program.assumptions().iter().map(|own| own.describe(program.names()));
        let mut unknown = Verdict::unknown(kinds.chain(others).collect());
        let classified = self.with_context(|context| {
            let undecided = || context.searching(|| undecided_signs(context)).unwrap_or_default();
            rules::classify(context, unknown.clone()).concluded(undecided)
        });
        let verdict = match classified {
            Some(Ok(verdict)) => verdict,
            Some(Err(_)) => {
                Rule::ALL
                    .iter()
                    .for_each(|rule| unknown.record(Err(rules::failure(*rule, Stop::Budget))));
                return unknown;
            }
            None => unknown,
        };
        if verdict.is_complete() { verdict } else { self.with_listed_states(verdict) }
    }

    /// R8 on the program as it is written, with the work that its states are seen to need.
    fn with_listed_states(&self, mut verdict: Verdict) -> Verdict {
        match self.listed_states() {
            // The rules have given their own reason for R8.
            Err(_) if self.is_prob_solvable() => verdict,
            attempt => {
                let undecided = verdict.undecided_signs().to_vec();
                verdict.record(attempt);
                verdict.concluded(|| undecided)
            }
        }
    }

    fn listed_states(&self) -> Result<Proof, Failure> {
        let stop = match chain::classify(&self.program, &|| false, self.options.budget) {
            Ok(Finding::Proof(proof)) => return Ok(proof),
            Ok(Finding::Failure(run)) => Stop::Unmet(run),
            Err(stop) => stop,
        };
        Err(rules::failure(Rule::Exploration, stop))
    }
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
        candidates.extend(direct_cases(update).into_iter().map(|(factor, _)| factor - Scalar::ONE));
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
