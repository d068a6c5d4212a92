//! Tests of what the checker takes to be true of functions, Poisson draws and entries of arrays.

use super::*;
use crate::certify_termination;
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Elementary;

/// Gives `test` the state at the end of a program that has one path, if every test is passed over.
fn at_end(text: &str, test: &dyn Fn(Checked<SymbolicState>, &Verifier)) {
    let program = program(text);
    with_verifier(&program, |verifier| {
        let symbols = &verifier.symbols;
        let mut state = SymbolicState::enter(&Cell::default(), symbols);
        while let Some(mut path) = state.clone().ok().filter(|path| path.at < program.end()) {
            state = match program.action(path.at).condition() {
                Some(_) => {
                    let ways = program.action(path.at).successors().into_iter();
                    path.at =
                        ways.filter(|&next| !program.action(next).is_failure()).min().unwrap();
                    Ok(path)
                }
                None => path.advance(&PathMove::Next, symbols).map(|mut paths| paths.remove(0)),
            };
        }
        test(state, &verifier);
    });
}

fn value_of(name: &str, state: &SymbolicState, symbols: &SymbolTable) -> Poly {
    state.value(&poly(symbols.program, name), symbols).unwrap()
}

#[test]
fn the_facts_of_each_function_hold_in_floating_point() {
    let (meter, value) = (Meter::new(BUDGET), Poly::symbol(0));
    let quarters = || (-24..=40).map(|count| Rational::new(count, 4));
    let mut cases: Vec<(Application, f64)> = Vec::new();
    for number in quarters() {
        let (x, operand) = (number.to_f64(), Poly::constant(number));
        for (function, truth) in
            [(Elementary::Sqrt, x.sqrt()), (Elementary::Exp, x.exp()), (Elementary::Ln, x.ln())]
        {
            cases.push((Application::Elementary(function, operand.clone()), truth));
        }
        for exponent in (-4..=4).filter(|exponent| x != 0.0 || *exponent >= 0) {
            let power = Application::Power(operand.clone(), Poly::constant(exponent));
            cases.push((power, x.powi(exponent)));
        }
    }
    cases.retain(|(application, _)| application.premise().truth().unwrap());
    assert!(cases.len() > 500);
    for (application, truth) in cases {
        let mut facts = application.facts(&value, &meter).unwrap();
        let argument = application.operands()[0].constant_term();
        for end in quarters() {
            for is_lower in [true, false] {
                if end == argument || is_lower == (end < argument) {
                    facts.extend(application.bound(&value, is_lower, &end, &meter).unwrap());
                }
            }
        }
        for fact in facts {
            let term = |(power, factor): &(prob_loop_model::algebra::Monomial, Rational)| {
                factor.to_f64() * truth.powi(power.degree() as i32)
            };
            let sum: f64 = fact.value.terms().iter().map(term).sum();
            assert!(sum > if fact.strict { 0.0 } else { -1e-9 }, "{application:?}: {fact:?}");
        }
    }
}

#[test]
fn a_function_has_only_true_facts_and_only_within_its_domain() {
    for (function, goal, holds) in [
        ("exp(r)", "y - 1 - r", true),
        ("exp(r)", "y - 1", false),
        ("exp(-c)", "1 - y", true),
        ("ln(c)", "c - 1 - y", true),
        ("ln(c)", "y", false),
        ("ln(c + 2)", "y - 0.693", true),
        ("ln(c + 2)", "y - 0.694", false),
        ("ln(c + 2)", "0.694 - y", false),
        ("sqrt(2)", "1.41422 - y", true),
        ("sqrt(2)", "1.41421 - y", false),
        ("sqrt(c)", "y*y - c", true),
        ("sqrt(c)", "c - y*y", true),
        ("c^n", "y", true),
        ("2^n", "y - 2", true),
        ("2^n", "y - 3", false),
        ("c - c % x", "c - y", true),
        ("c - c % x", "y + x - c", true),
        ("c - c % x", "y - c", false),
        // Nothing says that `r` is in the domain, and no fact of the function may.
        ("sqrt(w)", "r + y*y", false),
        ("sqrt(w)", "y", false),
        ("ln(w)", "r - 1 - y", false),
        ("w^n", "y", false),
        ("(-2)^n", "y", false),
    ] {
        let text = format!("whole n|real r|w = r|x = n + c|y = {function}");
        at_end(&text, &|state, verifier| {
            let (state, symbols) = (state.unwrap(), &verifier.symbols);
            let shown = verifier.at_least_zero(&state.facts, value_of(goal, &state, symbols));
            assert_eq!(shown, Ok(holds), "{function}: {goal}");
        });
    }
}

#[test]
fn a_function_of_a_draw_is_random_and_has_no_mean() {
    let start = "a = [0; 99]|x = 2 + c|z = 1 + uniform(0, 1)|k = geometric(1/2)|a[3] = z";
    for function in ["exp(z)", "ln(z)", "sqrt(z)", "1/z", "2^k", "x^k", "z^n", "a[3]", "max(a)"] {
        let text = format!("whole n|{start}|y = {function}");
        at_end(&text, &|state, Verifier { symbols, .. }| {
            let value = value_of("y", &state.unwrap(), symbols);
            assert_refused(symbols.mean(&value), "a mean is taken only of polynomials");
        });
        for (usage, check) in [
            ("w = poisson(y)", "no law depends"),
            ("w = binomial(2, y)", "no law depends"),
            ("w = 1 @ y; 0", "no probability depends"),
        ] {
            at_end(&format!("{text}|{usage}"), &|state, _| assert_refused(state, check));
        }
    }
}

#[test]
fn a_function_of_the_state_does_not_pass_for_a_constant_or_a_whole_number() {
    with_verifier(&program("x = c"), |Verifier { symbols, .. }| {
        let (c, x) = (Poly::symbol(0), Poly::symbol(symbols.variable(0)));
        for (application, is_constant) in [
            (Application::Elementary(Elementary::Exp, c.clone()), true),
            (Application::Elementary(Elementary::Exp, x.clone()), false),
            (Application::Power(c.clone(), x.clone()), false),
            (Application::Power(x, c), false),
        ] {
            let value = symbols.applied(application).unwrap();
            assert_eq!(
                (symbols.is_constant(&value), symbols.is_whole(&value)),
                (is_constant, false)
            );
        }
    });
}

#[test]
fn only_countable_functions_leave_a_draw_almost_never_zero() {
    for (function, is_allowed) in [
        ("floor(z)", true),
        ("poisson(1)", true),
        ("exp(c)", true),
        ("sqrt(z*z)", false),
        ("z*z*w", false),
        ("a[3]", false),
    ] {
        let text =
            format!("z = uniform(0, 1)|a = [z; 99]|w = 1/z|y = {function}|if z != y:|  w = 0");
        at_end(&text, &|state, Verifier { symbols, .. }| {
            let mut locations = 0..symbols.program.end();
            let test = locations.rfind(|&at| symbols.program.action(at).is_fork()).unwrap();
            let state = SymbolicState { at: test, ..state.unwrap() };
            let obligations = state.obligations(&PathMove::Then, symbols).unwrap();
            assert_eq!(obligations.is_empty(), is_allowed, "{function}");
        });
    }
}

#[test]
fn each_read_of_an_array_is_a_new_number_that_is_whole_only_if_all_entries_are() {
    for (entry, is_whole) in [("1", true), ("1/2", false)] {
        let text = format!("a = [0; 99]|x = a[3]|a[3] = {entry}|y = a[3]");
        at_end(&text, &|state, Verifier { symbols, .. }| {
            let change = value_of("y - x", &state.unwrap(), symbols);
            assert_eq!((change.symbols().len(), symbols.is_whole(&change)), (2, is_whole));
        });
    }
}

#[test]
fn a_poisson_draw_has_the_moments_of_its_masses() {
    at_end("m = 5/2|x = poisson(m)", &|state, Verifier { symbols, .. }| {
        let state = state.unwrap();
        let draw = value_of("x", &state, symbols);
        assert_eq!(state.facts, [Inequality::non_negative(draw.clone())]);
        for order in 0..=5 {
            let (mut mass, mut expected) = ((-2.5_f64).exp(), 0.0);
            for count in 0..60 {
                expected += mass * f64::from(count).powi(order as i32);
                mass *= 2.5 / f64::from(count + 1);
            }
            let found = symbols.mean(&draw.pow(order, symbols.meter).unwrap()).unwrap();
            assert!((found.constant_term().to_f64() - expected).abs() < 1e-9, "{order}");
        }
    });
}

#[test]
fn a_route_picks_only_a_count_that_is_likely_enough() {
    use PathMove::*;
    let count = |text: &str| Exactly(Poly::constant(text.parse::<Rational>().unwrap()));
    let fixed = "x = 1|while x > 0:|  x = poisson(3)";
    // The mean grows for ever, or is 0 at the start.
    let growing = "x = 1|while x > 0:|  x = poisson(x*x)";
    let vanishing = "x = 1|while x < 2:|  x = poisson((1 - x)^2)";
    for (text, path_move, check) in [
        (fixed, count("-1"), "a count that a route picks"),
        (fixed, count("1/2"), "a count that a route picks"),
        (fixed, Exactly(Poly::symbol(0)), "a count that a route picks"),
        (fixed, Values, "each move fits"),
        (fixed, Within(Number(0.into()), Number(1.into())), "each move fits"),
        (growing, count("0"), "a route is likely enough"),
        (vanishing, count("2"), "a route is likely enough"),
    ] {
        let graph = program(text);
        let tests = graph.nodes().iter().filter(|node| node.action.is_fork()).count() - 1;
        let moves = [vec![Next], vec![Then; tests], vec![path_move]].concat();
        forge(text, None, check, &|_| {
            let route = Route { cell: 1, rank: Poly::zero(), moves: moves.clone() };
            Theorem::Ast(vec![Round::Escape(route)])
        });
    }
}

#[test]
fn a_poisson_draw_moves_a_witness_only_with_a_fixed_mean() {
    with_verifier(&program("x = 1"), |verifier| {
        let (symbols, x) = (&verifier.symbols, Poly::symbol(0));
        for (mean, moves) in [(Poly::one(), true), (Poly::zero(), false), (x.clone(), false)] {
            let mut start = SymbolicState::enter(&Cell::default(), symbols).unwrap();
            start.facts.push(Inequality::non_negative(&x - Poly::one()));
            let mut state = start.clone();
            let draw = symbols.fresh(Meaning::Poisson(mean.clone()), true);
            state.values.insert(0, &x + draw - mean);
            let outcomes = vec![TransitionOutcome { state, to: Some(0) }];
            let transition = Transition { from: 0, start, is_step: true, outcomes };
            let witness = [(0, x.clone())].into();
            assert_eq!(is_rare_by_witness(&transition, &witness, &verifier), Ok(moves));
        }
    });
}

#[test]
fn a_part_is_checked_on_the_program_that_it_names() {
    let text = "a = [3; 2]|while a[0] > 0:|  a[0] += 1 @ 1/4; -1";
    let parts = certify_termination(&program(text), &Findings::default(), BUDGET).parts;
    let verify = |text: &str, scalarised| {
        let parts = parts.iter().map(|part| Part { scalarised, ..part.clone() }).collect();
        let program = program(text);
        check(&program, None, &Certificate::new(&program, None, parts), &Meter::new(BUDGET))
    };
    assert_eq!(verify(text, true).unwrap().past, Some(true));
    assert_refused(verify(&text.replace("; 2]", "; 99]"), true), "its arrays are small");
    assert!(verify(text, false).is_err());
    assert!(verify(&text.replace("1/4", "3/4"), true).is_err());
}
