//! Closed forms of moments. `tests/oracles` holds them against enumeration on generated loops.

use crate::{analyse, expr, number};

fn moment(text: &str, polynomial: &str) -> String {
    analyse(text).moment(expr(polynomial)).unwrap().to_string()
}

#[test]
fn each_distribution_has_its_textbook_moments() {
    let table = [
        ("bernoulli, 1/3", ["1/3", "1/3", "1/3"]),
        ("uniform, 1, 3", ["2", "13/3", "10"]),
        ("discrete_uniform, 1, 6", ["7/2", "91/6", "147/2"]),
        ("gauss, 1, 4", ["1", "5", "13"]),
        ("laplace, 1, 2", ["1", "9", "25"]),
        ("exponential, 2", ["1/2", "1/2", "3/4"]),
        ("gamma, 3, 2", ["6", "48", "480"]),
        ("beta, 2, 3", ["2/5", "1/5", "4/35"]),
        ("chi-squared, 3", ["3", "15", "105"]),
        ("rayleigh, 2", ["2*sqrt(pi/2)", "8", "24*sqrt(pi/2)"]),
        ("geometric, 1/4", ["3", "21", "219"]),
        ("binomial, 4, 1/2", ["2", "5", "14"]),
        ("hypergeometric, 5, 3, 3", ["9/5", "18/5", "39/5"]),
    ];
    for (draw, expected) in table {
        let text = format!("x = RV({draw}) | while true: x = x");
        assert_eq!(["x", "x^2", "x^3"].map(|power| moment(&text, power)), expected, "{draw}");
    }
}

#[test]
fn variance_and_covariance_keep_parameters() {
    let analysis = analyse(
        "x = s | y = 0 | while x > 0: d = 1 @ p; 0 | x = x + d | y = y + 2*d + RV(gauss, 0, v)",
    );
    assert_eq!(analysis.moment(expr("x")).unwrap().to_string(), "p*n + s");
    assert_eq!(analysis.variance(expr("x")).unwrap().to_string(), "(p - p^2)*n");
    assert_eq!(
        analysis.covariance(expr("x"), expr("y")).unwrap().at(3).unwrap().to_string(),
        "6*p - 6*p^2"
    );
}

#[test]
fn an_overwritten_variable_has_irregular_first_values() {
    let text = "x = 7 | y = 0 | while true: y = y + 1 | x = y @ 1/2; 0";
    assert_eq!(moment(text, "x"), "n/2 for n >= 1; 7 at n = 0");
    let form = analyse(text).moment(expr("x*y + x")).unwrap();
    assert_eq!(
        [0, 1, 1_000_000].map(|n| form.at(n).unwrap().to_rational().unwrap()),
        ["7", "1", "500000500000"].map(number)
    );
}

#[test]
fn a_closed_form_names_the_parameters_at_which_it_fails() {
    let form = analyse("x = 0 | while true: x = a*x + 1").moment(expr("x")).unwrap();
    assert_eq!(form.to_string(), "1/(a - 1)*a^n - 1/(a - 1); if 1 - a != 0");
    assert_eq!(form.at(3).unwrap().to_string(), "a^2 + a + 1");
}

#[test]
fn a_value_too_long_to_write_is_refused() {
    let form = analyse("x = 1 | while true: x = 3*x/2").moment(expr("x")).unwrap();
    assert_eq!(form.at(5000).unwrap(), number("3/2").pow(5000));
    assert!(form.at(u64::MAX).is_err() && form.at(1 << 31).is_err());
}
