//! Each form of the language means what the reference says.

use prob_loop::{Outcome, Rational, prob_loop};

/// Asserts the exact value of a start expression in which `two` is 2 and `three` is 3.
macro_rules! assert_value {
    ($expected:literal, $($expression:tt)+) => {{
        prob_loop! {
            #[allow(deprecated)]
            struct Start;
            let two = 2;
            let three = 3;
            let value = $($expression)+;
            while true {}
        }
        let value = Start::analysis().moment(|v| v.value).unwrap().at(0).unwrap();
        assert_eq!(value, $expected.parse::<Rational>().unwrap(), stringify!($($expression)+));
    }};
}

#[test]
fn power_binds_as_in_mathematics() {
    assert_value!("-9", -three ^ 2);
    assert_value!("19", 1 + 2 * three ^ 2);
    assert_value!("10", three ^ 2 + 1);
    assert_value!("9/2", three ^ 2 / 2);
    assert_value!("512", 2 ^ 3 ^ 2);
    assert_value!("64", (2 ^ 3) ^ 2);
    assert_value!("9", (-three) ^ 2);
    assert_value!("-18", two * -three ^ 2);
}

#[test]
fn pow_and_powi_are_powers() {
    assert_value!("9", three.pow(2));
    assert_value!("-9", -three.powi(2));
    assert_value!("8", 2.pow(3));
    assert_value!("1/4", 0.5.powi(2));
    assert_value!("64", two.pow(3).pow(2));
    assert_value!("256", two ^ 2.pow(3));
    assert_value!("25", (two + three).pow(1 + 1));
}

#[test]
fn differences_and_quotients_group_to_the_left() {
    assert_value!("5", 10 - two - three);
    assert_value!("2", 12 / 2 / 3);
    assert_value!("18", 12 / 2 * 3);
    assert_value!("5", two - -three);
    assert_value!("-6", +two*-three);
}

#[test]
fn literals_are_exact() {
    assert_value!("3/10", 0.1 + 0.2);
    assert_value!("1000", 1_000);
    assert_value!("1/1000", 1e-3);
    assert_value!("2500", 2.5E+3);
    assert_value!("2", 2.);
    assert_value!("7", 007);
    assert_value!("1/2", 1u8 / 2_i64);
    assert_value!("1/10", 0.1f32);
    assert_value!("268", 0xff + 0o10 + 0b101);
    assert_value!("7730", 0x1e32);
    assert_value!("1", 340282366920938463463374607431768211457 - 2 ^ 128);
}

#[test]
fn the_last_branch_takes_the_remaining_probability() {
    assert_value!("17/6", 1 [1/2] 4 [1/3] 6);
    assert_value!("0", two + 1[1 / 4] - 1);
    assert_value!("5/2", (two[0.5](three)));
}

#[test]
fn draws_take_their_arguments_in_order() {
    assert_value!("1/4", bernoulli(1 / 4));
    assert_value!("5/2", uniform(two, three,));
    assert_value!("3", discrete_uniform(1, 5));
    assert_value!("5", normal(1, variance = 4) ^ 2);
    assert_value!("17", normal(1, std_dev = 4) ^ 2);
    assert_value!("19", laplace(1, 3) ^ 2);
    assert_value!("1/4", exponential(4));
    assert_value!("54", gamma(2, 3) ^ 2);
    assert_value!("2/5", beta(2, 3));
    assert_value!("3", chi_squared(3));
    assert_value!("18", rayleigh(3) ^ 2);
    assert_value!("3", geometric(1 / 4));
    assert_value!("5/2", binomial(10, 1 / 4));
    assert_value!("6/5", hypergeometric(10, 4, 3));
}

#[test]
fn updates_run_in_order() {
    prob_loop! {
        struct Updates;

        let mut a = 1;
        let mut b = a + 1;
        let c = 3;
        let d = 8;
        let e=-5;
        let fixed = 7;
        while a < 3 {
            a += 1;
            /// A doc comment on an update is only a comment.
            let twice = 2*a;
            b -= twice;
            c *= 3;
            d /= 4;
            e = b + fixed
        }
    }
    let run = Updates::simulator().run();
    assert_eq!(run.steps(), 2);
    let expected = UpdatesState { a: 3.0, b: -8.0, c: 27.0, d: 0.5, e: -1.0, fixed: 7.0 };
    assert_eq!(*run.state(), expected);
}

#[test]
fn each_guard_stops_where_it_should() {
    macro_rules! steps {
        ($($guard:tt)+) => {{
            prob_loop! {
                struct Count;
                let x = 0;
                while $($guard)+ { x += 1; }
            }
            let run = Count::simulator().max_steps(100).run();
            (run.outcome() == Outcome::Terminated).then_some(run.steps())
        }};
    }
    assert_eq!(steps!(x < 5), Some(5));
    assert_eq!(steps!(x <= 5), Some(6));
    assert_eq!(steps!(5 > x), Some(5));
    assert_eq!(steps!(5 >= x), Some(6));
    assert_eq!(steps!(x != 7), Some(7));
    assert_eq!(steps!(x<-1), Some(0));
    assert_eq!(steps!((x + 1) ^ 2 < 10), Some(3));
    assert_eq!(steps!(x < 9 && x != 4), Some(4));
    assert_eq!(steps!(((x < 9) && (true && x < 3))), Some(3));
    assert_eq!(steps!(true), None);
}
