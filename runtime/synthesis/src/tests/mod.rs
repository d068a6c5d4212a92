//! Tests of the checker on forged arguments, each with the best refutations that the prover can
//! find. Each argument is for a false claim or breaks a rule of the format, and its test names the
//! one check that stops it. The facts and paths that the theorems build on are compared with known
//! values.

mod bounds;
mod facts;
mod functions;
mod nontermination;
mod paths;
mod plans;
mod termination;
mod ways_out;

use super::cells::Granularity;
use super::search::CertificateSearch;
use super::solving::prover;
use super::subjects::with_unknown_entries;
use prob_loop_certificate::*;
use prob_loop_model::algebra::Meter;
use prob_loop_model::checked::{Observation, Program, Question, read};
use prob_loop_model::syntax::{Language, read_expression};

const BUDGET: u64 = 2_000_000;

fn program(text: &str) -> Program {
    read(&text.replace('|', "\n"), Language::Program).unwrap()
}

fn observation(program: &Program, value: &str) -> Observation {
    let written = read_expression(&format!("mean({value})"), Language::Program).unwrap();
    let Ok(Question::Mean(observed)) = program.question(&written) else { panic!("{value}") };
    observed
}

fn poly(program: &Program, value: &str) -> Poly {
    SymbolTable::new(program, &Meter::new(BUDGET))
        .translate(&observation(program, value).value)
        .unwrap()
}

/// Runs `test` with a verifier whose evidence comes from the prover.
fn with_verifier(program: &Program, test: impl FnOnce(Verifier)) {
    let (meter, mut record) = (Meter::new(BUDGET), Vec::new());
    test(Verifier::new(SymbolTable::new(program, &meter), &mut prover(&meter, &mut record)));
}

fn confirm(program: &Program, payoff: Option<&str>, part: &Part) -> Checked<Findings> {
    let (meter, mut record) = (Meter::new(BUDGET), Vec::new());
    let (mut evidence, payoff) =
        (prover(&meter, &mut record), payoff.map(|value| observation(program, value).value));
    let graph = CellGraph::confirm(
        &part.cells,
        Verifier::new(SymbolTable::new(program, &meter), &mut evidence),
    )?;
    let mut findings = Findings::default();
    for argument in &part.arguments {
        findings.confirm(&graph, argument, payoff.as_ref(), &mut evidence)?;
    }
    Ok(findings)
}

#[track_caller]
fn assert_refused<T>(result: Checked<T>, check: &str) {
    let refusal = result.err();
    assert!(
        matches!(&refusal, Some(Refusal::NotShown(claim)) if claim.starts_with(check)),
        "{check}: {refusal:?}"
    );
}

/// Makes witnesses that are one polynomial in all cells but the first.
type Everywhere<'e> = &'e dyn Fn(&str) -> Witness;

/// Asserts that `check` refuses a theorem on the program's own cells.
#[track_caller]
fn forge(text: &str, payoff: Option<&str>, check: &str, theorem: &dyn Fn(Everywhere) -> Theorem) {
    assert_refused(argue(Vec::new(), text, payoff, theorem), check);
}

/// What a theorem shows on the program's own cells.
fn argue(
    atoms: Vec<Atom>,
    text: &str,
    payoff: Option<&str>,
    theorem: &dyn Fn(Everywhere) -> Theorem,
) -> Checked<Findings> {
    let (program, meter) = (program(text), Meter::new(BUDGET));
    let subject = Subject {
        payoff: payoff.map(|value| observation(&program, value).value),
        ..with_unknown_entries(&program, None)
    };
    let mut search = CertificateSearch::new(&subject, BUDGET, &meter).unwrap();
    let cells = search.partition(Granularity::default()).unwrap().graph.cells.clone();
    let theorem =
        theorem(&|value| (1..cells.len()).map(|cell| (cell, poly(&program, value))).collect());
    let argument =
        Argument { atoms, ceiling: Poly::constant(100), theorem, refutations: Vec::new() };
    let part = Part {
        observes: payoff.is_some(),
        scalarised: false,
        cells,
        refutations: Vec::new(),
        arguments: vec![argument],
    };
    confirm(&program, payoff, &part)
}

const DOWN: &str = "x = 3|while x > 0:|  x = x + 1 @ 1/4; x - 1";
const FAIR: &str = "x = 3|while x > 0:|  x = x + 1 @ 1/2; x - 1";
const UP: &str = "x = 3|while x > 0:|  x = x + 1 @ 3/4; x - 1";
const PLUNGING: &str = "x = 3|while x > 0:|  x = 0 @ 1/4; 2*x";
