//! Tests that a contradiction between engines is never handed out as an answer. The engine that
//! lists states is given a false verdict on termination, and the answer must then be the widest
//! interval, with advice to report a bug.

use super::QuestionSolver;
use prob_loop_chain::ListingEffort;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{CONTRADICTION, Claim, Goal, Proof, Rule, Verdict};
use prob_loop_model::checked::{Program, Question, read};
use prob_loop_model::syntax::{Language, read_expression};

const EFFORT: ListingEffort =
    ListingEffort { budget: 20_000, exact_budget: 0, ticks: None, report: &|_| {} };

/// `|` breaks the lines of the program.
fn load(program: &str, question: &str) -> (Program, Question) {
    let program = read(&program.replace('|', "\n"), Language::Program).unwrap();
    let question = program.question(&read_expression(question, Language::Program).unwrap());
    (program, question.unwrap())
}

#[test]
fn an_answer_that_contradicts_the_verdict_is_the_widest() {
    // Half of the runs are trapped.
    let text =
        "x = bernoulli(1/2)|y = 1|while y > 0:|    if x == 0:|        y = y + 1 @ 1/2; y - 1";
    let verdict = &|| {
        let mut forged = Verdict::unknown(Vec::new());
        forged.record(Ok(Proof::new(Rule::Ranking, Claim::Past)));
        forged
    };
    for (question, widest) in [("mean(y + steps)", "[-inf, inf]"), ("probability(true)", "[0, 1]")]
    {
        let (program, question) = load(text, question);
        let solver = QuestionSolver {
            program: &program,
            context: None,
            verdict,
            effort: EFFORT,
            without: None,
        };
        let answer = solver.answer(&question, &Goal::Within(Rational::ZERO), 0);
        assert_eq!((&*answer.to_string(), answer.advice()), (widest, Some(CONTRADICTION)));
    }
}
