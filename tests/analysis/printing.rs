//! Precisions, widths and the names of indices.

use prob_loop::{Answer, Bound, Claim, Extended, Rational};

use crate::{analyse, expr, number};

const COIN: &str = "x = 0 | while x < 1: x = 1 @ 1/2; 0";

#[test]
fn a_rational_rounds_as_a_float_does() {
    for eighths in -90..90 {
        let (exact, float) = (Rational::new(eighths, 8), eighths as f64 / 8.0);
        for places in 0..5 {
            assert_eq!(format!("{exact:.places$}"), format!("{float:.places$}"));
            assert_eq!(format!("{exact:+09.places$}"), format!("{float:+09.places$}"));
            assert_eq!(format!("{exact:*^9.places$}"), format!("{float:*^9.places$}"));
        }
    }
    assert_eq!(format!("{:.30}", number("2/3")), format!("0.{}7", "6".repeat(29)));
    assert_eq!(format!("{:6}", number("2/3")), "   2/3");
    assert_eq!(format!("{:.2}", Extended::Finite(number("0.999"))), "1.00");
}

#[test]
fn a_constant_rounds() {
    let p = analyse(COIN).probability_within(10).unwrap();
    assert_eq!(
        format!("{p} {p:.3} {p:>7.3} {p:7.3}|{p:.3?}"),
        "1023/1024 0.999   0.999 0.999  |0.999"
    );
    let mean = |text| analyse(text).moment(expr("x")).unwrap().at(1).unwrap();
    assert_eq!(format!("{:.3}", mean("x = 0 | while x < 1: x = RV(rayleigh, 1)")), "1.253");
    assert_eq!(format!("{:.80}", mean("x = 0 | while x < 1: x = RV(rayleigh, 2)")), "2*sqrt(pi/2)");
    assert_eq!(format!("{:.2}", mean("x = 0 | while x < 1: x = c/3 + 2")), "0.33*c + 2");
}

#[test]
fn an_enclosure_rounds_outwards() {
    let steps = |text| analyse(text).expected_steps();
    let exact = steps("x = 0 | while x < 1: x = 1 @ 3/5; 0");
    assert_eq!(format!("{exact} {exact:.2} {exact:>8.0}"), "5/3 [1.66, 1.67]   [1, 2]");
    assert_eq!(format!("{:.2}", steps(COIN)), "2.00");
    let unknown = steps("x = s | while x > 5: x = x + 1");
    assert_eq!(format!("{unknown:.1} {unknown:-<10}"), "[0.0, inf] [0, inf]--");
    let rare = steps(
        "x = 1 | y = 0 | while x > 1e-30: y = y + RV(gauss, 0, 1) | x = (1 + y^2)*RV(discrete_uniform, 0, 4999) @ 1e-20; 1",
    );
    assert_eq!(rare.to_string(), "[4090.135798, 5.0e23]");
}

#[test]
fn formulas_round_their_coefficients() {
    let analysis = analyse("x = 1/3 | y = 1/7 | while x > 0: y = 1/6 | x = 2*x/3 @ 1/3; 2*x/3");
    assert_eq!(format!("{:>14.2}", analysis.expand(expr("2 - x/3")).unwrap()), "   -0.33*x + 2");
    assert_eq!(format!("{:.3}", analysis.moment(expr("x")).unwrap()), "0.333*(2/3)^n");
    assert_eq!(
        format!("{:.2}", analysis.moment(expr("y")).unwrap()),
        "0.17 for n >= 1; 0.14 at n = 0"
    );
    assert_eq!(
        format!("{:.1}", analysis.one_step(expr("x")).unwrap()),
        "0.7*x with probability 1.0"
    );
    assert_eq!(format!("{:.1}", analysis.bounds(expr("-x")).upper), "-(2/3)^i");
}

#[test]
fn a_precision_cuts_no_word() {
    let words = format!("{:.1} {:>4.1} {:.1}", Extended::Infinite, Answer::Yes, Claim::NotAst);
    assert_eq!(words, "inf  yes not AST");
    assert_eq!(format!("{:.1}", Bound::NegativeInfinity), "-inf");
    let verdict = analyse(COIN).termination();
    assert_eq!(format!("{verdict:.1}"), verdict.to_string());
}

#[test]
fn an_index_is_no_parameter() {
    let bounds = analyse("x = 1 | while x > 0: x = i*x").bounds(expr("x"));
    assert_eq!(
        bounds.to_string(),
        "lower: i^j, upper: i^j, absolute: i^j; j counts the iterations"
    );
    let bounds = analyse("x = 1 | while x > 0: x = x + i + j + k + i1").bounds(expr("x"));
    assert_eq!([bounds.upper.to_string(), bounds.index], ["i2", "i2"]);
    let form = analyse("x = 0 | while x < 1: x = x + n*k*t").moment(expr("x")).unwrap();
    assert_eq!(form.to_string(), "n*k*t*n1; n1 counts the iterations");
}

#[test]
fn the_index_of_a_proof_is_no_name_of_the_loop() {
    let proof = analyse("x = 1 | i = 0 | while x > 0: i = i + j | x = x - i").ranking().unwrap();
    assert!(proof.to_string().contains("at most a multiple of -k"), "{proof}");
    let proof =
        analyse("x = 1 | while x > 0: x = x - n + RV(gauss, 0, 1)").concentration().unwrap();
    assert!(proof.to_string().contains("m(k) = -n*k + 1"), "{proof}");
}
