//! Rule R15, start cases: decides a loop whose start is a random choice, by deciding each case
//! alone.
//!
//! With finitely many start states, the loop is AST or PAST exactly if it is so from each of them.
//!
//! AST means that the loop ends with probability 1, and PAST that its mean time is finite.

use crate::conditions::{Context, start_cases};
use crate::step::moves;
use prob_loop_model::answers::{Answer, Attempt, Claim, Proof, Rule, Verdict, unmet};
use prob_loop_model::collections::Consume;

/// `classify` tries all the rules on one case.
pub fn prove(context: &Context, classify: &dyn Fn(&Context, Verdict) -> Verdict) -> Attempt<Proof> {
    let starts = start_cases(context)?;
    let mut cases = Vec::new();
    for start in &starts {
        let case = context.started_at(start)?;
        let share = context.meter.left() / (starts.len() - cases.len()) as u64;
        let verdict =
            context.meter.at_most(share, || classify(&case, Verdict::unknown(Vec::new())));
        let label = moves::describe(&start.values, &context.system);
        let labelled =
            verdict.proofs().iter().map(|proof| proof.clone().preface("case", label.clone()));
        cases.push(labelled.collect_vec());
        if verdict.ast() == Answer::No {
            break;
        }
    }
    combine(Rule::StartCases, cases)
}

/// Joins the proofs for each start state. The list may stop at a case that is not AST.
pub fn combine(rule: Rule, cases: Vec<Vec<Proof>>) -> Attempt<Proof> {
    let overall = |question: fn(Claim) -> Answer| {
        let says =
            |case: &Vec<Proof>, answer| case.iter().any(|proof| question(proof.claim) == answer);
        match (
            cases.iter().any(|case| says(case, Answer::No)),
            cases.iter().all(|case| says(case, Answer::Yes)),
        ) {
            (true, _) => Answer::No,
            (_, true) => Answer::Yes,
            _ => Answer::Unknown,
        }
    };
    let Some(claim) = Claim::from_answers(overall(Claim::ast), overall(Claim::past)) else {
        return unmet("some start state is not classified");
    };
    let mut proof = Proof::new(rule, claim).hence(
        "a \"yes\" holds from every start state, and a \"no\" from one of positive probability:",
    );
    for mut case in cases {
        proof.lemmas.append(&mut case);
    }
    proof.lemmas.retain(|lemma| claim.ast() == Answer::Yes || lemma.claim == claim);
    Ok(proof)
}
