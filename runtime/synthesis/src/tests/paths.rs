//! Executes one action on a symbolic path, and compares the result with known values.

use super::*;
use prob_loop_model::algebra::{Rational, Symbol};

fn number(text: &str) -> Poly {
    Poly::constant(text.parse::<Rational>().unwrap())
}

/// Gives `test` the state before `draw` in which `a` is 2 and `b` is 5, and the symbol that it sets.
fn before(draw: &str, test: &dyn Fn(SymbolicState, Symbol, &SymbolTable)) {
    let program = program(&format!("a = 2|b = 5|x = {draw}"));
    let mut draws = (0..program.end()).filter_map(|location| {
        program.action(location).draw().map(|(target, _)| (location, target))
    });
    let (location, target) = draws.next().unwrap();
    let symbol = |name| poly(&program, name).symbols().pop_first().unwrap();
    let values = vec![(symbol("a"), number("2")), (symbol("b"), number("5"))];
    with_verifier(&program, |Verifier { symbols, .. }| {
        let state =
            SymbolicState::enter(&Cell { location, values, ..Cell::default() }, &symbols).unwrap();
        test(state, symbols.variable(target), &symbols);
    });
}

#[test]
fn each_way_to_follow_a_draw_keeps_its_moments() {
    use PathMove::*;
    let within = Within(Number(Rational::new(1, 4)), Number(Rational::new(3, 4)));
    for (draw, path_move, mean, square) in [
        ("discrete_uniform(a, b)", Next, "7/2", "27/2"),
        ("discrete_uniform(a, b)", Values, "7/2", "27/2"),
        ("discrete_uniform(a, b)", Parts(vec![number("1"), number("3")]), "7/2", "27/2"),
        ("discrete_uniform(a, b)", Exactly(number("1")), "3", "9"),
        ("uniform(0, 1)", Parts(vec![number("1/4")]), "1/2", "1/3"),
        ("uniform(0, 1)", within, "1/2", "13/48"),
        ("binomial(b, a/4)", Next, "5/2", "15/2"),
        ("binomial(b, a/2)", Values, "5", "25"),
        ("geometric(a/4)", Next, "1", "3"),
    ] {
        before(draw, &|start, target, symbols| {
            let paths = start.clone().advance(&path_move, symbols).unwrap();
            let values: Vec<Poly> = paths.iter().map(|path| path.values[&target].clone()).collect();
            let outcomes =
                paths.into_iter().map(|state| TransitionOutcome { state, to: None }).collect();
            let transition = Transition { from: 0, start, is_step: false, outcomes };
            let moments =
                [0, 1, 2].map(|order| transition.moment(&values, order, symbols).unwrap());
            assert_eq!(moments, ["1", mean, square].map(number), "{draw}, {path_move:?}");
        });
    }
}

#[test]
fn a_draw_on_the_whole_line_gives_no_facts() {
    for draw in ["normal(0, variance = 1)", "laplace(0, 1)"] {
        before(draw, &|start, _, symbols| {
            assert_eq!(start.advance(&PathMove::Next, symbols).unwrap()[0].facts, [], "{draw}");
        });
    }
}

#[test]
fn one_value_of_a_draw_is_likely_only_if_its_odds_are_fair_and_its_tries_few() {
    for (draw, expected) in [
        ("discrete_uniform(a, b)", &["1/4"][..]),
        ("binomial(b, a/6)", &["2/3", "1/3", "1/6"]),
        ("geometric(a/6)", &["2/3", "1/3", "1/2"]),
    ] {
        before(draw, &|start, _, symbols| {
            let chances =
                start.probability_factors(&PathMove::Exactly(Poly::one()), symbols).unwrap();
            assert_eq!(chances, Vec::from_iter(expected.iter().copied().map(number)), "{draw}");
        });
    }
}

#[test]
fn a_remainder_is_what_exceeds_a_multiple() {
    with_verifier(&program("x = 1"), |Verifier { symbols, .. }| {
        let enter = |residues| {
            SymbolicState::enter(&Cell { residues, ..Cell::default() }, &symbols).unwrap()
        };
        let rest_of = |state: &SymbolicState| {
            let rest = state.values[&0].constant_term();
            assert_eq!((&state.values[&0] - Poly::constant(rest.clone())).content(), 3.into());
            rest
        };
        assert_eq!(rest_of(&enter(vec![(0, Number(3.into()), Number(1.into()))])), 1.into());
        let cases = enter(Vec::new()).advance(&PathMove::Residues(0, 3), &symbols).unwrap();
        assert_eq!(Vec::from_iter(cases.iter().map(rest_of)), [0, 1, 2].map(Rational::from));
        for case in cases {
            assert_eq!(case.facts, Inequality::zero(&case.values[&0] - Poly::symbol(0)));
        }
    });
}

#[test]
fn a_step_counts_once() {
    let program = program(DOWN);
    let location = (0..program.end()).find(|location| program.is_step(*location)).unwrap();
    with_verifier(&program, |Verifier { symbols, .. }| {
        let start = SymbolicState::enter(&Cell { location, ..Cell::default() }, &symbols).unwrap();
        let steps = symbols.variable(program.steps());
        let after = start.advance(&PathMove::Next, &symbols).unwrap();
        assert_eq!(after[0].values[&steps], Poly::symbol(steps) + Poly::one());
    });
}
