//! Every rule runs on every loop. The rules, the verdict, the enclosures and exact enumeration
//! must all fit one truth.

use num_traits::{One, Signed, Zero};
use prob_loop::{Analysis, Rule};

use crate::campaign::{self, Checked, Tally};
use crate::knowledge::{Knowledge, Time};
use crate::product::{analyse, answers, conclusions, constant};
use crate::reference::draws::Infinite;
use crate::reference::interpreter::State;
use crate::reference::tree::{Expr, Program};
use crate::reference::{Number, chain};

const ITERATIONS: usize = 8;
/// This stops many rules halfway.
const SMALL_BUDGET: u64 = 3000;

/// Everything that the library says about the loop, if it agrees with itself and with enumeration.
pub fn cross_examine(program: &Program, tally: &mut Tally) -> Result<Knowledge, String> {
    tally.about(program);
    let analysis = analyse(program)?;
    let mut known = conclusions(&analysis)?;
    tally.count(format!("class in {:?}", known.class));
    let verdict = analysis.termination();
    let with_verdict = |fault| format!("{fault}\nThe verdict is {verdict}");
    for &rule in Rule::ALL {
        if let Ok(proof) = analysis.apply(rule) {
            tally.count(rule);
            known
                .learn(&proof, &answers(proof.claim.ast(), proof.claim.past()))
                .map_err(with_verdict)?;
        }
    }
    let early = analysis.from_start().budget(SMALL_BUDGET).termination();
    known
        .learn(format_args!("`from_start`: {early}"), &answers(early.ast(), early.past()))
        .map_err(with_verdict)?;
    enumerate(&program.sliced(), &analysis, known.clone(), tally).map_err(with_verdict)?;
    Ok(known)
}

fn enumerate(
    program: &Program,
    analysis: &Analysis<()>,
    mut known: Knowledge,
    tally: &mut Tally,
) -> Checked {
    if let Some(solution) = chain::solve(program) {
        tally.count("solved as a finite chain");
        known.learn("the finite chain", &Knowledge::exact(solution))?;
    }
    let tail: Vec<Number> =
        program.survivors().take(ITERATIONS).map(|alive| alive.values().sum()).collect();
    let Some(last) = tail.last() else { return Ok(()) };
    let mut seen = Knowledge::nothing();
    seen.probability[0] = Number::one() - last;
    seen.steps[0] = Time::Finite(tail.iter().sum());
    known.learn(format_args!("the first {} iterations", tail.len()), &seen)?;

    for n in [0, tail.len() / 2, tail.len() - 1] {
        if let Ok(claimed) = analysis.probability_within(n as u64) {
            tally.count("P(T <= n) compared");
            let exact = Number::one() - &tail[n];
            ensure!(
                constant(&claimed, &State::new()).as_ref() == Some(&exact),
                "P(T <= {n}) is {exact}, not {claimed}"
            );
        }
    }
    Ok(())
}

#[test]
fn all_rules_agree_and_each_fires() {
    let tally = campaign::run(300, |tape, tally| cross_examine(&tape.program(), tally).map(drop));
    for rule in Rule::ALL {
        tally.require(rule, 1);
    }
    for class in ["[Past, Past]", "[NotAst, NotAst]"] {
        tally.require(format!("class in {class}"), 20);
    }
    tally.require("class in [Null, Null]", 2);
    tally.require("solved as a finite chain", 10);
    tally.require("P(T <= n) compared", 100);
}

/// The corners of the language that `program` touches.
fn features(program: &Program) -> Vec<String> {
    let mut features: Vec<String> =
        program.guard.iter().map(|part| format!("guard {}", part.relation)).collect();
    let mut note =
        |name: &str, is_present| features.extend(bool::then(is_present, || name.to_owned()));
    note("guard true", program.guard.is_empty());
    note("guard and", program.guard.len() > 1);
    let zeros: State = program.assignments().map(|line| (line.target, Number::zero())).collect();
    for line in &program.start {
        note("random start", line.branches.len() > 1 || line.branches[0].has_draw());
        note("zero start", matches!(&line.branches[0], Expr::Number(value) if value.is_zero()));
        note(
            "negative start",
            matches!(&line.branches[0], Expr::Number(value) if value.is_negative()),
        );
    }
    for line in &program.body {
        note("impossible branch", line.chances(&zeros).contains(&Number::zero()));
        let mut unit = zeros.clone();
        unit.insert(line.target, Number::one());
        for branch in &line.branches {
            let first =
                |state| branch.law(state, Infinite::Points).expect("points").swap_remove(0).0;
            let factor = first(&unit) - first(&zeros);
            note("self-coefficient 0", factor.is_zero());
            note("self-coefficient below 1", factor.is_positive() && factor < Number::one());
            note("self-coefficient above 1", factor > Number::one());
        }
    }
    for node in program.assignments().flat_map(|line| &line.branches).flat_map(Expr::nodes) {
        if let Expr::Draw(name, _) = node {
            note(name, true);
            note(
                "degenerate draw",
                node.law(&zeros, Infinite::Refuse).is_some_and(|law| law.len() == 1),
            );
        }
    }
    features
}

#[test]
fn the_generator_covers_the_language() {
    let tally = campaign::run(1000, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        features(&program).into_iter().for_each(|feature| tally.count(feature));
        Ok(())
    });
    let expected = "guard >, guard >=, guard <, guard <=, guard !=, guard and, guard true, random start, \
        zero start, negative start, impossible branch, self-coefficient 0, self-coefficient below 1, \
        self-coefficient above 1, degenerate draw, bernoulli, binomial, discrete_uniform, hypergeometric, \
        geometric, uniform, gauss, laplace, exponential, gamma, beta, chi-squared, rayleigh";
    expected.split(", ").for_each(|feature| tally.require(feature, 1));
}
