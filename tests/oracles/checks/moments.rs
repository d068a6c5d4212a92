//! Moments, drifts and one-step distributions equal those of exact enumeration.

use std::collections::BTreeMap;

use num_traits::Zero;
use prob_loop::{Analysis, AnalysisError};

use super::parameters::{bind, generalise};
use crate::campaign::{self, Checked, Tally};
use crate::product::{analyse, asking, constant, evaluate, load};
use crate::reference::Number;
use crate::reference::draws::{Infinite, QUADRATURE_DEGREE};
use crate::reference::interpreter::{Distribution, State, certain, run};
use crate::reference::tree::{Assignment, Expr, Program};

const ITERATIONS: usize = 4;

/// A bound on the degree of `polynomial` in any one draw with infinitely many values.
fn degree_in_draws(polynomial: &Expr, lines: &[&Assignment]) -> i64 {
    let degree = |inner: &Expr| degree_in_draws(inner, lines);
    match polynomial {
        Expr::Number(_) => 0,
        Expr::Name(name) => {
            let through = |(k, line): (usize, &&Assignment)| {
                let others = [&lines[..k], &lines[k + 1..]].concat();
                let branches = line.branches.iter().filter(|_| line.target == *name);
                branches.map(|branch| degree_in_draws(branch, &others)).max()
            };
            lines.iter().enumerate().filter_map(through).max().unwrap_or(0)
        }
        Expr::Binary(left, '*', right) => degree(left) + degree(right),
        Expr::Binary(left, _, right) => degree(left).max(degree(right)),
        Expr::Power(base, exponent) => degree(base) * i64::from(*exponent),
        Expr::Draw(name, arguments) => {
            let is_finite =
                ["bernoulli", "binomial", "discrete_uniform", "hypergeometric"].contains(&&**name);
            arguments.iter().map(degree).fold(i64::from(!is_finite), i64::max)
        }
    }
}

fn is_integrated_exactly(polynomial: &Expr, program: &Program) -> bool {
    degree_in_draws(polynomial, &program.assignments().collect::<Vec<_>>()) <= QUADRATURE_DEGREE
}

fn mean(polynomial: &Expr, states: &Distribution) -> Number {
    states.iter().map(|(state, weight)| polynomial.value(state) * weight).sum()
}

/// `analysis` is of a loop that becomes `program` when its parameters take `values`.
fn compare_moments(
    program: &Program,
    analysis: &Analysis<()>,
    values: &State,
    [p, q]: &[Expr; 2],
    tally: &mut Tally,
) -> Checked {
    let next = |states: &Distribution| run(&program.body, states.clone(), Infinite::Quadrature);
    let history: Vec<Distribution> =
        std::iter::successors(program.starts(Infinite::Quadrature), next)
            .take(ITERATIONS + 1)
            .collect();
    let zero = Expr::Number(Number::zero());
    // Each is the mean of its first expression minus the product of the means of the other two.
    let questions = [
        ("moment", analysis.moment(asking(p)), [p.clone(), zero.clone(), zero]),
        (
            "variance",
            analysis.variance(asking(p)),
            [p.clone().with('*', p.clone()), p.clone(), p.clone()],
        ),
        (
            "covariance",
            analysis.covariance(asking(p), asking(q)),
            [p.clone().with('*', q.clone()), p.clone(), q.clone()],
        ),
    ];
    for (name, answer, [whole, left, right]) in questions {
        let form = match answer {
            Err(AnalysisError::OutOfBudget) => continue,
            answer => answer.map_err(|error| format!("{name} of {p}: {error}"))?,
        };
        let divides_by_zero = form
            .nonzero()
            .iter()
            .any(|value| constant(value, values).is_none_or(|value| value.is_zero()));
        if divides_by_zero || !is_integrated_exactly(&whole, program) {
            continue;
        }
        for (n, states) in history.iter().enumerate() {
            let exact = mean(&whole, states) - mean(&left, states) * mean(&right, states);
            let Some(claimed) = form.at(n as u64).ok().and_then(|value| constant(&value, values))
            else {
                continue;
            };
            ensure!(
                claimed == exact,
                "{name} of {p} (and {q}) at {n} is {exact}, not {claimed} from {form}"
            );
            if n == 2 {
                tally.count(name);
            }
        }
    }
    Ok(())
}

#[test]
fn moments_equal_those_of_enumeration() {
    let tally = campaign::run(40, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        let polynomials = [(); 2].map(|()| tape.polynomial(&program.variables()));
        compare_moments(&program, &analyse(&program)?, &State::new(), &polynomials, tally)
    });
    ["moment", "variance", "covariance"].iter().for_each(|name| tally.require(name, 50));
}

/// General loops seldom reach the third and fourth moment of a draw.
#[test]
fn higher_moments_of_draws_equal_those_of_enumeration() {
    let tally = campaign::run(60, |tape, tally| {
        let program = Program::read(&tape.fill("x = {num} | while true: x = {num} + {draw}"));
        tally.about(&program);
        let polynomials = ["x^2", "x"].map(Expr::read);
        compare_moments(&program, &analyse(&program)?, &State::new(), &polynomials, tally)
    });
    tally.require("variance", 75);
}

#[test]
fn moments_with_parameters_equal_those_of_enumeration() {
    let tally = campaign::run(20, |tape, tally| {
        let (mut program, mut values) = generalise(tape.program(), tape);
        // Closed forms name an unknown start in their own way, so it gets its value back.
        if let Some(start) = values.remove_entry(&'x') {
            program = program.bound(&State::from([start]));
        }
        tally.about(&program);
        let general = load(&program)?;
        if bind(&general, &values).is_none() {
            return Ok(());
        }
        let polynomials = [(); 2].map(|()| tape.polynomial(&program.variables()));
        compare_moments(&program.bound(&values), &general.analysis(), &values, &polynomials, tally)
    });
    ["moment", "variance", "covariance"].iter().for_each(|name| tally.require(name, 30));
}

#[test]
fn one_iteration_equals_that_of_enumeration() {
    let tally = campaign::run(200, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        let (analysis, polynomial) = (analyse(&program)?, tape.polynomial(&program.variables()));
        let state: State =
            program.variables().into_iter().map(|name| (name, tape.number("{num}"))).collect();

        let after = run(&program.body, certain(state.clone()), Infinite::Quadrature);
        if let Some(after) = after.filter(|_| is_integrated_exactly(&polynomial, &program)) {
            let drift = analysis.drift(asking(&polynomial)).map_err(|error| error.to_string())?;
            let exact = mean(&polynomial, &after) - polynomial.value(&state);
            ensure!(
                evaluate(&drift, &state) == Some(exact.clone()),
                "the drift of {polynomial} is {exact} at {state:?}, not {drift}"
            );
            tally.count("drift");
        }

        let step = analysis.one_step(asking(&polynomial)).map_err(|error| error.to_string())?;
        let branches = step
            .branches
            .iter()
            .map(|(value, chance)| evaluate(value, &state).zip(constant(chance, &state)));
        if let (Some(claimed), Some(after)) =
            (branches.collect::<Option<Vec<_>>>(), program.successors(&state))
        {
            let exact = after.into_iter().map(|(state, mass)| (polynomial.value(&state), mass));
            ensure!(
                merged(claimed) == merged(exact),
                "{polynomial} does not step from {state:?} to\n{step}"
            );
            tally.count("one step");
        }
        Ok(())
    });
    tally.require("drift", 80);
    tally.require("one step", 30);
}

fn merged(weighted: impl IntoIterator<Item = (Number, Number)>) -> BTreeMap<Number, Number> {
    let mut masses = BTreeMap::<Number, Number>::new();
    weighted.into_iter().for_each(|(value, mass)| *masses.entry(value).or_default() += mass);
    masses
}
