//! The proof rules and the engines for programs are each other's oracle.
//!
//! A Prob-solvable loop is written again so that it takes the same steps, but as a program.

use prob_loop::Rule;

use super::load;
use crate::campaign;
use crate::product::{analyse, answers, conclusions};
use crate::reference::tree::Program;

/// A test that always holds keeps the rules away.
fn tested(program: &Program) -> String {
    format!("mode = 1\n{program}\n    if mode != 1:\n        break\n")
}

/// Each update goes through a second variable, and a coin decides nothing.
fn spread_out(program: &Program) -> String {
    let text = program.to_string();
    let lines = text.lines().map(|line| match line.strip_prefix("    ").and_then(|statement| statement.split_once(" = ")) {
        Some((target, value)) => format!(
            "    if bernoulli(1/3):\n        held = {value}\n        {target} = held + 1\n    else:\n        {target} = {value}\n        {target} += 1\n    {target} -= 1\n"
        ),
        None => format!("{line}\n"),
    });
    lines.collect()
}

#[test]
fn a_loop_in_disguise_gets_no_other_answer() {
    let tally = campaign::run(30, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        let mut known = conclusions(&analyse(&program)?)?;
        if let Ok(proof) = analyse(&program)?.apply(Rule::Certificate) {
            known.learn(&proof, &answers(proof.claim.ast(), proof.claim.past()))?;
            tally.count("a certificate answers the loop as it is");
        }
        for (name, text) in [("a test", tested(&program)), ("coins", spread_out(&program))] {
            let analysis =
                load(&text)?.analysis().budget(campaign::setting("ORACLE_PROGRAM_BUDGET", 100_000));
            let verdict = analysis.termination();
            known.learn(format_args!("{text}{verdict}"), &conclusions(&analysis)?)?;
            let is_classified = answers(verdict.ast(), verdict.past()).is_classified();
            tally.count(format!("with {name}: solvable {}", analysis.is_prob_solvable()));
            tally.count(format!("with {name}: classified {is_classified}"));
        }
        Ok(())
    });
    tally.require("a certificate answers the loop as it is", 20);
    tally.require("with a test: solvable false", 90);
    tally.require("with coins: solvable true", 90);
    tally.require("with coins: classified true", 50);
}
