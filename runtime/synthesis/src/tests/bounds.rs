//! Forged bounds on means, which the checker must refuse, and bounds on the cost-to-go.

use super::*;
use crate::{RemainderBounds, remainder_bounds};
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{FIRST_ENTRY, LoopHeadState};

const BETS: &str =
    "c = 0|b = 1|while c < 1:|  if bernoulli(1/2):|    c = c + b|  else:|    c = c - b|    b = 2*b";

fn bound(upper: bool, formula: i64, witness: Witness, noise: Option<Witness>) -> Theorem {
    Theorem::Bound(MeanBound { upper, formula: vec![Poly::constant(formula)], witness, noise })
}

#[test]
fn bounds_need_a_sign_or_quiet_noise() {
    forge(UP, None, "the witness is at least 0", &|of| bound(true, 0, of("-2*x"), None));
    forge(DOWN, None, "the formula holds", &|of| bound(true, 5, of("2*x"), None));
    forge(DOWN, None, "the noise of a lower bound", &|of| bound(false, 6, of("2*x"), None));
    forge(DOWN, None, "the formula holds", &|of| bound(false, 7, of("2*x"), Some(of("9*x"))));
    forge(DOWN, None, "the witness accounts", &|of| bound(false, 9, of("3*x"), Some(of("9*x"))));
    forge(FAIR, Some("x - 1"), "the value at the end", &|of| bound(true, 9, of("x"), None));
    forge(FAIR, Some("x"), "the noise of the witness", &|of| {
        bound(false, 3, of("x"), Some(of("x")))
    });
    forge(FAIR, Some("x"), "the witness is at least 0", &|of| {
        bound(false, 3, of("x"), Some(of("-x^2")))
    });
    forge(BETS, Some("c"), "the noise of the witness", &|of| {
        bound(true, 0, of("c"), Some(of("100")))
    });
    forge(DOWN, None, "the formula depends", &|of| {
        Theorem::Bound(MeanBound {
            upper: true,
            formula: vec![of("x + 6")[&1].clone()],
            witness: of("2*x"),
            noise: None,
        })
    });
}

#[test]
fn what_pays_for_the_noise_has_a_mean() {
    // The value is `2^n` or `-2^n`, which has a mean of 0 for each `n`, but none over all of them.
    let text = "n = geometric(1/2) + 1|y = 1|while n > 0:|  n = n - 1|  y = 2*y|y = y @ 1/2; -y";
    let program = program(text);
    let power = Poly::symbol(program.variables().len());
    let atoms = vec![Atom::Power(Number(2.into()), poly(&program, "n"))];
    let result = argue(atoms, text, Some("y"), &|of| {
        let noise = of("y").into_iter().map(|(cell, value)| (cell, value * &power)).collect();
        let (formula, witness) = (vec![Poly::zero()], Witness::new());
        Theorem::Bound(MeanBound { upper: true, formula, witness, noise: Some(noise) })
    });
    assert_refused(result, "a mean is taken only of polynomials");
}

#[test]
fn only_an_upper_bound_on_the_steps_shows_that_runs_end() {
    let shown = |text, payoff, theorem: &dyn Fn(Everywhere) -> Theorem| {
        let findings = argue(Vec::new(), text, payoff, theorem).unwrap();
        (findings.ast, findings.past, findings.bounds().count())
    };
    assert_eq!(
        shown(DOWN, None, &|of| bound(true, 6, of("2*x"), None)),
        (Some(true), Some(true), 1)
    );
    assert_eq!(shown(UP, Some("1"), &|of| bound(true, 1, of("1"), None)), (None, None, 1));
    // A bound with noise does not count until the program is known to be AST.
    assert_eq!(shown(UP, None, &|of| bound(false, 0, of("0"), Some(of("0")))), (None, None, 0));
    assert_eq!(
        shown(UP, Some("1"), &|of| bound(false, 1, of("1"), Some(of("0")))),
        (None, None, 0)
    );
}

#[test]
fn what_remains_is_bounded_at_any_state() {
    let (down, mut known) = (program(DOWN), Findings::default());
    let head = down.loops()[0].nodes.start;
    let at = |bounds: &RemainderBounds, x: i64| {
        bounds.at(
            head,
            &LoopHeadState {
                counted: &Poly::zero(),
                values: &[(0, x.into())],
                entry: &|_, _| None,
            },
        )
    };
    known.ast = Some(true);
    let steps = remainder_bounds(&down, None, &known, BUDGET);
    assert_eq!(at(&steps, 50), [Some(100.into()), Some(100.into())]);
    assert_eq!(at(&steps, 0), [Some(0.into()), Some(0.into())]);

    // The chance to end is (1/3)^x.
    let up = program(UP);
    known.ast = Some(false);
    let [_, most] = at(&remainder_bounds(&up, Some(&observation(&up, "1")), &known, BUDGET), 20);
    let truth = Rational::new(1, 3).pow(20);
    assert!((truth.clone()..truth * Rational::from(2)).contains(&most.unwrap()));
}

#[test]
fn what_remains_is_read_from_the_entries() {
    let text = "b = [0; 3]|a = [0, 3]|x = max(a)|while a[1] > 0:|  a[1] += 1 @ 1/4; -1";
    let (down, mut known) = (program(text), Findings::default());
    let head = down.loops()[0].nodes.start;
    known.ast = Some(true);
    let steps = remainder_bounds(&down, None, &known, BUDGET);
    let array = down.arrays().iter().position(|array| array.name == "a").unwrap();
    let entry =
        &|read, index| Some(Rational::from(if (read, index) == (array, 1) { 50 } else { 7 }));
    let exact = Some(Rational::from(100));
    assert_eq!(
        steps.at(head, &LoopHeadState { counted: &Poly::zero(), values: &[], entry }),
        [exact.clone(), exact]
    );
    assert_eq!(
        steps.at(head, &LoopHeadState { counted: &Poly::zero(), values: &[], entry: &|_, _| None }),
        [None, None]
    );

    let step = (head..down.end()).find(|&location| down.is_step(location)).unwrap();
    let symbol = FIRST_ENTRY + down.entry_symbol(array, 1) - down.steps();
    assert_eq!(steps.pieces(step, true), [[Poly::symbol(symbol).scaled(&2.into())]]);
}
