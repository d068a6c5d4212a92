//! Translates between certificates and the other results: what a verdict lets the search for
//! certificates assume, and what certificates add to a verdict, an answer or a claim.
//!
//! A *certificate* is a stored proof that a checker confirms, and a *verdict* is what is known of
//! termination. The checker states its findings in types of its own, so they need this translation.

use prob_loop_certificate::{Findings, Refusal};
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::answers::{Answer, Claim, End, Failure, Proof, Quantity, Rule, Stop, Verdict};
use prob_loop_model::checked::{Assertion, Observation, Program, Question};
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::Operator;
use prob_loop_synthesis::{self as synthesis, BoundRequest, Proved};

/// What `verdict` says for all admissible parameters.
pub fn findings(verdict: &Verdict) -> Findings {
    let mut findings = Findings::default();
    // A "no" that assumes the loop is entered says nothing for the other parameters.
    let is_conditional = verdict.proofs().iter().any(|proof| !proof.assumptions.is_empty());
    let known = |answer| {
        (answer == Answer::Yes || answer == Answer::No && !is_conditional)
            .then_some(answer == Answer::Yes)
    };
    (findings.ast, findings.past) = (known(verdict.ast()), known(verdict.past()));
    findings
}

/// `verdict`, with the answers that the certificates add.
pub fn with_proofs(mut verdict: Verdict, program: &Program, proved: &Proved) -> Verdict {
    for proof in synthesis::proofs(program, &proved.parts) {
        if verdict.would_gain_from(proof.claim) {
            verdict.record(Ok(proof));
        }
    }
    verdict
}

/// `verdict`, with whether it is certified and what is still open.
pub fn concluded(mut verdict: Verdict, proved: &Proved) -> Verdict {
    verdict.certify(proved.findings.ast, proved.findings.past);
    verdict.leave_open(proved.open_loop.clone(), failures(proved, verdict.ast(), verdict.past()));
    verdict
}

/// All that certificates alone show of the class, as one proof.
pub fn proof(program: &Program, budget: u64) -> Result<Proof, Failure> {
    let proved = synthesis::certify_termination(program, &Findings::default(), budget);
    let mut proofs = synthesis::proofs(program, &proved.parts);
    let Some(last) = proofs.pop() else {
        let first = failures(&proved, Answer::Unknown, Answer::Unknown).into_iter().next();
        return Err(first.unwrap_or_else(|| failure(&Refusal::TooLarge)));
    };
    if (proved.findings.ast, proved.findings.past) != (Some(true), Some(false)) {
        return Ok(last);
    }
    proofs.push(last);
    let mut both =
        Proof::new(Rule::Certificate, Claim::AstNotPast).because("Each half has its own witness.");
    both.lemmas = proofs;
    Ok(both)
}

/// The failed searches that could have settled an open answer.
fn failures(proved: &Proved, ast: Answer, past: Answer) -> Vec<Failure> {
    let is_open = |claim: Claim| {
        let pairs = [(ast, claim.ast()), (past, claim.past())];
        let settles = |(known, claimed)| known == Answer::Unknown && claimed != Answer::Unknown;
        let agrees = |(known, claimed)| {
            known == claimed || known == Answer::Unknown || claimed == Answer::Unknown
        };
        pairs.into_iter().any(settles) && pairs.into_iter().all(agrees)
    };
    // Cells that could not be confirmed matter only if no others were.
    let misses =
        proved.misses.iter().filter(|(claim, _)| claim.map_or(proved.parts.is_empty(), is_open));
    let named = misses.map(|(claim, refusal)| {
        let mut failure = failure(refusal);
        if let Some(claim) = claim {
            failure.reason = format!("for {claim}, {}", failure.reason);
        }
        failure
    });
    named.collect_vec()
}

fn failure(refusal: &Refusal) -> Failure {
    let stop = match refusal {
        Refusal::NotShown(claim) => Stop::Unmet(format!("nothing shows that {claim}")),
        _ => Stop::Budget,
    };
    Failure::new(Rule::Certificate, stop)
}

/// The value whose mean is the probability of ending.
pub fn ending(program: &Program) -> Observation {
    Observation { program: program.clone(), from: program.end(), value: Polynomial::one() }
}

/// Whether `observed` is 1 for each run of the program that ends.
pub fn is_ending(observed: &Observation) -> bool {
    observed.value == Polynomial::one() && !observed.can_fail()
}

/// The value whose mean over all runs answers `question`, where `Some(None)` is the steps.
pub fn subject<'q>(question: &'q Question, known: &Findings) -> Option<Option<&'q Observation>> {
    match question {
        Question::MeanSteps => (known.past != Some(false)).then_some(None),
        Question::Mean(observed) => (known.ast == Some(true)).then_some(Some(observed)),
        Question::Probability(observed) => Some(Some(observed)),
        Question::Outlasts { .. } | Question::Quantile(..) | Question::Variance(_) => None,
    }
}

/// The bounds on the answer that follow from the verdict or from certified formulas.
pub fn answer(program: &Program, question: &Question, verdict: &Verdict, budget: u64) -> Quantity {
    let known = findings(verdict);
    match (question, subject(question, &known)) {
        (Question::MeanSteps, None) => Quantity::new(End::Infinity, End::Infinity),
        (Question::Probability(observed), _) if known.ast == Some(true) && is_ending(observed) => {
            Quantity::new(End::Finite(Rational::ONE), End::Finite(Rational::ONE))
        }
        (_, Some(observed)) => {
            let proved =
                synthesis::mean_bounds(program, observed, &known, BoundRequest::Formulas, budget);
            synthesis::quantity(program, &proved.findings, observed.is_none())
        }
        (_, None) => Quantity::new(End::NegativeInfinity, End::Infinity),
    }
}

/// Decides a claim about open parameters: by the best formulas, or else by a search that aims at
/// the bound of the claim.
pub fn decide(program: &Program, claim: &Assertion, verdict: &Verdict, budget: u64) -> Answer {
    let (Assertion { query, operator, bound }, known) = (claim, findings(verdict));
    let question = query.unconditional().filter(|_| !verdict.is_contradictory());
    let Some(observed) = question.and_then(|question| subject(question, &known)) else {
        return Answer::Unknown;
    };
    let decide_by = |request| {
        let proved = synthesis::mean_bounds(program, observed, &known, request, budget);
        synthesis::decide(program, &proved.findings, observed.is_none(), *operator, bound, budget)
    };
    match (decide_by(BoundRequest::Formulas), &**bound, operator) {
        (Answer::Unknown, [only], Operator::LessOrEqual | Operator::GreaterOrEqual) => {
            decide_by(BoundRequest::Claim(*operator == Operator::LessOrEqual, &only.value))
        }
        (answer, ..) => answer,
    }
}
