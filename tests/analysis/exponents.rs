//! Numbers that are printed with an exponent.

use prob_loop::{End, Extended, Program, Rational};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::{analyse, expr};

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

#[test]
fn a_fraction_prints_as_the_equal_float_does() {
    let mut rng = StdRng::seed_from_u64(0);
    let random = (0..300).map(|_| f64::from_bits(rng.random())).filter(|value| value.is_finite());
    for float in random.chain([0.0, 1.0, 10.0, 0.125, -2.5, 9.995, 999.5, 1e22, 5e-324]) {
        let exact = Rational::from_f64(float).unwrap();
        for places in [0, 1, 2, 20] {
            assert_eq!(format!("{exact:.places$e}"), format!("{float:.places$e}"));
        }
        assert_eq!(
            format!("{exact:+012.1E}|{exact:<12.1e}|"),
            format!("{float:+012.1E}|{float:<12.1e}|")
        );
    }
}

#[test]
fn without_a_precision_a_short_decimal_is_exact() {
    for (value, text) in [
        ("0", "0e0"),
        ("1200", "1.2e3"),
        ("-1/8", "-1.25e-1"),
        ("2/3", "6.6666666666666667e-1"),
        ("1e-542", "1e-542"),
        ("9.999999999999999999e999", "1e1000"),
    ] {
        assert_eq!(format!("{:e}", number(value)), text);
        assert_eq!(format!("{:e}", End::Finite(number(value))), text);
        assert_eq!(format!("{:E}", Extended::Finite(number(value))), text.to_uppercase());
    }
    assert_eq!(format!("{:.2e} {:>4e}", End::NegativeInfinity, Extended::Infinite), "-inf  inf");
}

#[test]
fn ends_round_outwards_at_any_size() {
    let analysis = "x = 1".parse::<Program>().unwrap().analysis();
    for (value, text) in [
        ("2/3/10^542", "[6.66e-543, 6.67e-543]"),
        ("-(10^400)/3", "[-3.34e399, -3.33e399]"),
        ("0.9999", "[9.99e-1, 1.00e0]"),
        ("1/10^542", "1.00e-542"),
    ] {
        assert_eq!(format!("{:.2e}", analysis.ask(&format!("mean({value})")).unwrap()), text);
    }
    let steps = analyse("x = 1 | while x > 0: x = x - 1 @ 3/7; x").expected_steps();
    assert_eq!(format!("{steps:>17.1E}"), "   [2.3E0, 2.4E0]");
    let endless = analyse("x = 1 | while x > 0: x = x + 1").expected_steps();
    assert_eq!(format!("{endless:e}"), "inf");
}

#[test]
fn a_constant_prints_its_known_digits_or_its_formula() {
    let mean = |update| {
        let analysis = analyse(&format!("x = 1 | while x > 0: x = {update}"));
        analysis.moment(expr("x")).unwrap().at(1000).unwrap()
    };
    assert_eq!(format!("{:.3e}", mean("x/4")), "8.710e-603");
    assert_eq!(format!("{:.3e}", mean("x + RV(rayleigh, 1)")), "1.254e3");
    assert!(format!("{:e}", mean("x + RV(rayleigh, 1)")).starts_with("1.2543141"));
    assert_eq!(format!("{:.1e}", mean("x + c/3")), "3.3e2*c + 1");
}
