//! Forged arguments that runs go on for ever or for an infinite mean time, which the checker must
//! refuse.

use super::*;
use prob_loop_model::algebra::Rational;

/// The route to cell 1, the first step of the loop, from the start or from that cell.
fn arrive(cell: usize) -> Vec<Route> {
    use PathMove::*;
    let moves = [&[Next, Next, Then][..3 - 3 * cell], &[Arrive(1)]].concat();
    vec![Route { cell, rank: Poly::zero(), moves }]
}

fn not_ast(witness: Witness, shift: i64, fall: Rational, reach: Vec<Route>) -> Theorem {
    Theorem::NotAst { witness, shift: Poly::constant(shift), fall: Number(fall), reach }
}

#[test]
fn traps_are_reached_and_quiet() {
    let half = || Rational::new(1, 2);
    forge(UP, None, "a route begins at the start", &|of| not_ast(of("x"), 1, half(), arrive(1)));
    forge(DOWN, None, "the witness is above 0", &|of| not_ast(of("-x"), 1, half(), arrive(0)));
    forge(DOWN, None, "the shift is above 0", &|of| not_ast(of("x"), 0, half(), arrive(0)));
    forge(DOWN, None, "the greatest fall", &|of| not_ast(of("x"), 1, 3.into(), arrive(0)));
    forge(DOWN, None, "the greatest fall", &|of| not_ast(of("x"), 1, 1.into(), arrive(0)));
    forge(UP, None, "the shift depends", &|of| Theorem::NotAst {
        witness: of("x"),
        shift: of("x + 1")[&1].clone(),
        fall: Number(half()),
        reach: arrive(0),
    });
    for jump in [PathMove::Arrive(1), PathMove::Land(1)] {
        let from_start = Route { cell: 0, rank: Poly::zero(), moves: vec![jump] };
        let reach = [arrive(1), vec![from_start]].concat();
        forge(UP, None, "a path lands in a cell", &|of| not_ast(of("x"), 1, half(), reach.clone()));
    }
    // A drift of 1/(2x + 1) is too weak, and a drift of 1 does not outrun falls to 0.
    let weak = "x = 3|while x > 0:|  x = x - 1 @ x/(2*x + 1); x + 1";
    // The test of the reciprocal is not for a change that reads a draw.
    let smooth = "x = 3|while bernoulli(1/2):|  x = x + exponential(1)";
    for text in [FAIR, smooth, weak, PLUNGING] {
        forge(text, None, "the witness rises faster", &|of| not_ast(of("x"), 1, half(), arrive(0)));
    }
    forge(PLUNGING, None, "the witness rises faster", &|of| {
        not_ast(of("x"), 100, half(), arrive(0))
    });
    let not_past = |witness, afterwards| Theorem::NotPast { witness, afterwards, reach: arrive(0) };
    forge(PLUNGING, None, "the noise of the witness", &|of| not_past(of("x"), Witness::new()));
    forge(DOWN, None, "the time that remains", &|of| not_past(Witness::new(), of("3*x")));
    forge(PLUNGING, None, "the time that remains", &|of| not_past(Witness::new(), of("x")));
    forge(DOWN, None, "the time that remains", &|_| {
        not_past(Witness::new(), [(0, Poly::constant(99))].into())
    });
    forge(FAIR, None, "a route begins at the start", &|of| Theorem::NotPast {
        witness: of("x"),
        afterwards: Witness::new(),
        reach: arrive(1),
    });
}

#[test]
fn the_reciprocal_may_not_rise_on_average() {
    // `x + 1` doubles or halves, so the mean of its reciprocal stays as it is at a chance of 2/3.
    let trap = |chance: &str| {
        let text = format!("x = 3|while x > 0:|  x = 2*x + 1 @ {chance}; (x - 1)/2");
        argue(Vec::new(), &text, None, &|of| not_ast(of("x"), 1, Rational::new(1, 2), arrive(0)))
    };
    assert_eq!(trap("2/3").unwrap().ast, Some(false));
    assert_refused(trap("199/300"), "the witness rises faster");
}
