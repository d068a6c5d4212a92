//! The methods of [`Analysis`] that make certificates, which are stored proofs, and that check
//! them.

use super::Analysis;
use crate::numbers::certified;
use prob_loop_certificate::{Certificate, Refusal, check};
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::{AnalysisError, Verdict};
use prob_loop_model::checked::{Program, Question};
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{Diagnostic, Language, read_expression};
use prob_loop_synthesis::{BoundRequest, claims, mean_bounds, pay_for_printing};

/// Checking may spend this many budgets, as much as the searches for a verdict and for a bound.
const CHECKING_ALLOWANCE: u64 = 4;

/// What a certificate proves, and what that assumes of the parameters.
#[derive(Debug)]
pub struct Verified {
    /// The claims, in words.
    pub claims: Vec<String>,
    /// The assumptions, in words.
    pub assumptions: Vec<String>,
    /// Those of the assumptions that the program itself does not make.
    narrowing: Vec<String>,
}

impl<V: Copy> Analysis<V> {
    /// The same answers as [`termination`](Self::termination), with a search for certificates also
    /// where a rule answered first. [`Verdict::is_certified`] says whether it succeeded.
    pub fn certified_termination(&self) -> Verdict {
        let mut verdict = self.termination();
        let findings = &self.proved(&verdict).findings;
        verdict.certify(findings.ast, findings.past);
        verdict
    }

    /// A certificate for as much of the verdict as has one.
    pub fn certificate(&self) -> Option<Certificate> {
        let proved = self.proved(&self.termination());
        let has_answer = proved.findings.ast.is_some() || proved.findings.past.is_some();
        has_answer.then(|| Certificate::new(&self.program, None, proved.parts.clone()))
    }

    /// A certificate for bounds on `mean(e)` or `probability(c)`, and for the verdict. The bounds are
    /// those of formulas, so [`ask`](Self::ask) may know closer ones.
    ///
    /// # Errors
    /// If the text is no question about this program.
    pub fn certificate_for(&self, question: &str) -> Result<Option<Certificate>, AnalysisError> {
        let query = self.read_query(question)?;
        let Some(asked) = query.unconditional() else { return Ok(None) };
        let known = self.proved(&self.termination());
        let Some(observed) = certified::subject(asked, &known.findings) else {
            return Ok(self.certificate().filter(|_| matches!(asked, Question::MeanSteps)));
        };
        let found = mean_bounds(
            &self.program,
            observed,
            &known.findings,
            BoundRequest::Formulas,
            self.options.budget,
        );
        let parts = [&known.parts[..], &found.parts].concat();
        Ok(found
            .findings
            .bounds()
            .next()
            .map(|_| Certificate::new(&self.program, Some(question), parts)))
    }

    /// What `certificate` proves, as the checker alone confirms it. Parameters that are open here
    /// get the values that it records. The claims hold under the [`assumptions`](Self::assumptions).
    ///
    /// # Errors
    /// If it is for another program, is too large for the budget, or leaves anything unshown.
    pub fn verify(&self, certificate: &Certificate) -> Result<Vec<String>, Refusal> {
        let Verified { claims, narrowing, .. } = self.verification(certificate)?;
        let condition: String = narrowing.iter().map(|extra| format!(", if {extra}")).collect();
        Ok(claims.into_iter().map(|claim| claim + &condition).collect_vec())
    }

    /// As [`verify`](Self::verify), with the assumptions that are left once parameters have values.
    #[doc(hidden)]
    pub fn verification(&self, certificate: &Certificate) -> Result<Verified, Refusal> {
        let already_bound = self.program.bound_parameters().collect_vec();
        let new = certificate
            .parameters()
            .filter(|(name, value)| !already_bound.contains(&(name, value)));
        let program = self.program.bind_named(new).map_err(|_| Refusal::Foreign)?;
        let usual_assumptions = program.stated_assumptions();
        let program = subject_of(certificate, program)?;
        let question = certificate.question().map(|text| read(&program, text)).transpose();
        let question = question.map_err(|_| Refusal::Foreign)?;
        let (observed, needs_ast) = match &question {
            Some(Question::Mean(observed)) => (Some(observed), true),
            Some(Question::Probability(observed)) => (Some(observed), false),
            _ => (None, false),
        };
        let meter = Meter::new(self.options.budget.saturating_mul(CHECKING_ALLOWANCE));
        let findings = check(&program, observed, certificate, &meter)?;
        pay_for_printing(&findings, &meter)?;
        // The question is printed from its tree, so that no comment in it can pass for a claim.
        let text =
            certificate.question().and_then(|text| read_expression(text, Language::Program).ok());
        let text = text.filter(|_| observed.is_some()).map(|written| written.to_string());
        let assumptions = program.stated_assumptions();
        let mut narrowing = assumptions.clone();
        narrowing.retain(|assumption| !usual_assumptions.contains(assumption));
        let values = bound_values(&program);
        let claims = claims(&program, &findings, text.as_deref().map(|text| (text, needs_ast)));
        let claims = claims.into_iter().map(|claim| claim + &values).collect_vec();
        Ok(Verified { claims, assumptions, narrowing })
    }
}

/// The program that `certificate` is about. A stored certificate may rest on guarded requirements
/// holding everywhere, and then shows its claims for just the values that meet them.
fn subject_of(certificate: &Certificate, program: Program) -> Result<Program, Refusal> {
    if program.has_guarded_requirements() && !certificate.is_for(&program) {
        return program.with_all_requirements_assumed().ok_or(Refusal::Foreign);
    }
    Ok(program)
}

/// What follows each claim, such as `, for n = 5, p = 1/2`.
fn bound_values(program: &Program) -> String {
    let values = program.bound_parameters().map(|(name, value)| format!("{name} = {value}"));
    values
        .reduce(|list, next| list + ", " + &next)
        .map(|list| format!(", for {list}"))
        .unwrap_or_default()
}

fn read(program: &Program, question: &str) -> Result<Question, Vec<Diagnostic>> {
    program.question(&read_expression(question, Language::Program)?)
}
