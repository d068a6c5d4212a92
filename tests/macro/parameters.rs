//! `Name::with(..)`.

use prob_loop::{Answer, ParameterError, ParseRationalError, Rational, prob_loop, prob_program};

prob_loop! {
    struct Walk<p, x0>;

    let x = x0;
    while x > 0 {
        x += 1 [p] -1;
    }
}

#[test]
fn the_analysis_is_symbolic_until_values_are_bound() {
    assert_eq!(Walk::analysis().termination().ast(), Answer::Unknown);
    let verdict = |p| Walk::with(p, 3).unwrap().analysis().termination();
    assert_eq!(verdict("1/3").past(), Answer::Yes);
    assert_eq!((verdict("0.5").ast(), verdict("0.5").past()), (Answer::Yes, Answer::No));
    assert_eq!(verdict("0.500000000000000000001").ast(), Answer::No);
}

#[test]
fn every_kind_of_value_is_exact() {
    macro_rules! assert_means {
        ($value:expr, $expected:literal) => {
            let analysis: WalkAnalysis = Walk::with("1/2", $value).unwrap().analysis();
            let start = analysis.moment(|v| v.x).unwrap().at(0).unwrap();
            assert_eq!(start, $expected.parse::<Rational>().unwrap());
        };
    }
    assert_means!(3, "3");
    assert_means!(3_usize, "3");
    assert_means!(u128::MAX, "340282366920938463463374607431768211455");
    assert_means!(Rational::new(1, 3), "1/3");
    assert_means!(&Rational::new(1, 3), "1/3");
    assert_means!("1/3", "1/3");
    assert_means!(String::from(" 0.1 "), "1/10");
    assert_means!(0.1, "1/10");
    assert_means!(0.1_f32, "1/10");
    assert_means!(&2.5, "5/2");
    assert_means!(1e-300, "1e-300");
}

#[test]
fn a_bound_parameter_stands_for_its_value() {
    let analysis = Walk::with("1/4", 3).unwrap().analysis();
    assert_eq!(analysis.drift(|v| v.x0 * v.x).unwrap().to_string(), "-3/2");
}

#[test]
fn each_instance_simulates_its_own_values() {
    for x0 in [1, 5] {
        let simulator: WalkSimulator = Walk::with("1/4", x0).unwrap().simulator().seed(3);
        assert_eq!(*simulator.run().state(), WalkState { x: 0.0 });
        let mean = simulator.sample(20_000).total_steps() as f64 / 20_000.0;
        assert!((mean / f64::from(2 * x0) - 1.0).abs() < 0.05, "{mean} steps from {x0}");
    }
}

#[test]
fn inadmissible_values_are_errors() {
    for (p, x0) in [("1/2", 0), ("1/2", -1), ("0", 1), ("3/2", 1)] {
        let error = Walk::with(p, x0).unwrap_err();
        assert!(matches!(error, ParameterError::Inadmissible { .. }), "{error:?}");
    }
    assert_eq!(
        Walk::with("1/2", -1).unwrap_err().to_string(),
        "the loop requires that x0 > 0, but x0 = -1"
    );
}

#[test]
fn what_is_no_number_is_an_error_that_names_the_parameter() {
    let errors =
        [Walk::with(0.5, "ten"), Walk::with(0.5, f64::NAN), Walk::with(0.5, f64::INFINITY)];
    for error in errors.map(Result::unwrap_err) {
        assert!(
            matches!(
                &error,
                ParameterError::Unreadable { name, error: ParseRationalError::Malformed, .. } if name == "x0"
            ),
            "{error:?}"
        );
    }
    let message = Walk::with("1/0", 1).unwrap_err().to_string();
    assert_eq!(message, "cannot read the value of `p`: this number divides by zero");
}

#[test]
fn eight_values_go_to_their_parameters() {
    prob_loop! {
        struct Wide<a, b, c, d, e, f, g, h>;
        let x = a + 10*b + 100*c + 1e3*d + 1e4*e + 1e5*f + 1e6*g + 1e7*h;
        while x < 0 {}
    }
    let run = Wide::with(1, 2, 3, 4, 5, 6, "7", 8.0).unwrap().simulator().run();
    assert_eq!(run.state().x, 87_654_321.0);
}

#[test]
fn a_draw_requires_nothing_of_values_that_do_not_reach_it() {
    prob_program! {
        struct Between<a, b>;
        let x = 0;
        if a < b { x = uniform(a, b); } else { x = uniform(b, a); }
    }
    for (a, b) in [(1, 2), (2, 1)] {
        let between = Between::with(a, b).unwrap();
        let draws = (0..200).map(|seed| between.simulator().seed(seed).run().state().x);
        let draws: Vec<f64> = draws.collect();
        assert!(draws.iter().all(|x| (1.0..=2.0).contains(x)), "a = {a}: {draws:?}");
        let mean = draws.iter().sum::<f64>() / 200.0;
        assert!((mean - 1.5).abs() < 0.1, "a = {a}: the mean is {mean}");
    }
}
