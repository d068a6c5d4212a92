//! Forged arguments that runs end, which the checker must refuse.

use super::*;
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Distribution;

#[test]
fn ending_needs_a_fall_or_a_move() {
    let past = |witness| Theorem::Past { escapes: Vec::new(), witness };
    forge(FAIR, None, "the witness falls by 1", &|of| past(of("x")));
    forge(UP, None, "the witness is at least 0", &|of| past(of("-2*x")));
    forge(UP, None, "the witness is at least 0", &|of| Theorem::Ast(vec![Round::Settle(of("-x"))]));
    forge(UP, None, "the witness does not rise", &|of| Theorem::Ast(vec![Round::Settle(of("x"))]));
    forge(UP, None, "the logarithm of", &|of| Theorem::Ast(vec![Round::SettleLogarithm(of("x"))]));
    for (text, witness) in [(UP, "-x"), (FAIR, "x - 1")] {
        forge(text, None, "the witness is at least 1", &|of| {
            Theorem::Ast(vec![Round::SettleLogarithm(of(witness))])
        });
    }
    for text in [
        "x = 1|while x > 0:|  x = x/2",
        "x = 1|while x > 0:|  x = x*uniform(1/2, 3/2)",
        "x = 1|k = 2|while x > 0:|  x = x - 1 @ 1/k^2; x|  k = k + 1",
    ] {
        forge(text, None, "the loop ends", &|of| Theorem::Ast(vec![Round::Settle(of("x"))]));
    }
}

#[test]
fn the_logarithm_is_bounded_by_its_exact_polynomial() {
    // `P(3) = 57/4` and `P(-1) = -7/4`, so the mean of `P` is 0 at a chance of 7/64.
    let settle = |chance: &str| {
        let text = format!("x = 1|while x > 0:|  x = 4*x @ {chance}; 0");
        argue(Vec::new(), &text, None, &|of| Theorem::Ast(vec![Round::SettleLogarithm(of("x"))]))
    };
    assert_eq!(settle("7/64").unwrap().ast, Some(true));
    assert_refused(settle("701/6400"), "the logarithm of");
}

#[test]
fn a_draw_moves_a_witness_only_with_a_fixed_law_and_a_spread() {
    let always_one = Distribution::Hypergeometric { population: 1, successes: 1, draws: 1 };
    for (law, is_fixed, moves) in [
        (Distribution::Uniform, true, true),
        (Distribution::Uniform, false, false),
        (always_one, true, false),
    ] {
        with_verifier(&program("x = 1"), |verifier| {
            let (symbols, x) = (&verifier.symbols, Poly::symbol(0));
            let draw = symbols.fresh(Meaning::Draw(law.clone(), is_fixed), false);
            let start = SymbolicState::enter(&Cell::default(), symbols).unwrap();
            let mut state = start.clone();
            state.values.insert(0, &x + &draw - symbols.mean(&draw).unwrap());
            let outcomes = vec![TransitionOutcome { state, to: Some(0) }];
            let transition = Transition { from: 0, start, is_step: true, outcomes };
            assert_eq!(
                is_rare_by_witness(&transition, &[(0, x)].into(), &verifier),
                Ok(moves),
                "{law:?}"
            );
        });
    }
}

#[test]
fn routes_are_short_and_likely() {
    use PathMove::*;
    let escape = |text: &str, rank: &str, moves: &[PathMove], check| {
        forge(text, None, check, &|of| {
            Theorem::Ast(vec![Round::Escape(Route {
                cell: 1,
                rank: of(rank)[&1].clone(),
                moves: moves.to_vec(),
            })])
        });
    };
    let far = Split(Inequality::positive(poly(&program(UP), "x - 1")));
    let down = |last: PathMove| {
        [far.clone(), Next, Pick(1), Next, Then, last, Next, Pick(1), Next, Otherwise, Finish]
    };
    escape(UP, "x", &down(Land(1)), "a way out has a bounded length");
    escape(UP, "0", &down(Land(1)), "a route comes nearer");
    escape(UP, "1", &down(Land(1)), "a route comes nearer");
    escape(UP, "x - 9", &down(Land(1)), "a route comes nearer");
    escape(UP, "0", &down(Finish), "a way out leaves");
    escape(UP, "0", &[Finish], "a way out leaves");
    escape(UP, "0", &[Next, Pick(2)], "each move fits");
    escape(UP, "0", &down(Arrive(1)), "each move fits");
    let within = |low: i64, high: i64| Within(Number(low.into()), Number(high.into()));
    let drawn = "x = 1|while x > 0:|  x = exponential(1)";
    escape(drawn, "0", &[Next, within(-2, -1)], "a path that it leaves out");
    escape(drawn, "0", &[Next, within(0, 0)], "each move fits");
    escape(drawn, "0", &[Next, Exactly(Poly::one())], "each move fits");
    let at_least_two = "x = 2|while x > 1:|  x = hypergeometric(5, 4, 3)";
    escape(at_least_two, "0", &[Next, Exactly(Poly::one())], "a path that it leaves out");
    let rolled = "x = 1|while 2*x != 1:|  x = discrete_uniform(0, 3)";
    escape(rolled, "0", &[Next, Exactly(Poly::constant(4))], "a path that it leaves out");
    escape(
        rolled,
        "0",
        &[Next, Exactly(Poly::constant(Rational::new(1, 2)))],
        "a discrete draw takes",
    );
    let fading = "k = 2|while true:|  k = k + 1|  if bernoulli(1/k^2):|    break";
    escape(fading, "0", &[Next, Next, Then, Next, Then, Then, Pick(0)], "a route is likely enough");
}

#[test]
fn a_way_out_excuses_only_its_own_cell_and_a_bounded_rise() {
    use PathMove::*;
    let route =
        |cell, moves: &[PathMove]| Route { cell, rank: Poly::zero(), moves: moves.to_vec() };
    forge(UP, None, "the loop ends", &|_| Theorem::Ast(vec![Round::Escape(route(0, &[Finish]))]));
    let past =
        |moves: &[PathMove], witness| Theorem::Past { escapes: vec![route(1, moves)], witness };
    let out = [Next, Pick(0), Next, Otherwise, Finish];
    let escape =
        argue(Vec::new(), PLUNGING, None, &|_| Theorem::Ast(vec![Round::Escape(route(1, &out))]));
    assert_eq!(escape.unwrap().ast, Some(true));
    forge(PLUNGING, None, "the witness rises by a bounded", &|of| past(&out, of("x")));
    forge(PLUNGING, None, "a way out leaves", &|of| past(&[Finish], of("0")));
    forge(PLUNGING, None, "a route ends with", &|of| {
        past(&[&out[..], &[Finish]].concat(), of("0"))
    });
}
