//! The conditions behind the enclosures. Each must contain the true value.

/// Makes a test of each row.
macro_rules! values {
    ($($(#[$condition:meta])+ $name:ident: $text:literal has $question:ident $value:literal, $why:literal;)+) => {$(
        $(#[$condition])+
        #[test]
        fn $name() {
            let enclosure = crate::analyse($text).$question();
            let value: prob_loop::Rational = $value.parse().unwrap();
            assert!(enclosure.contains(value), "{enclosure} misses {}: {}", $value, $why);
        }
    )+};
}

values! {
    /// The distance that the drift covers includes the overshoot.
    overshoot: "x = 1 | while x > 0: x = x - 10 @ 1/2; x"
        has expected_steps "2", "each iteration ends the loop with probability 1/2";
    /// One part of the guard gives a lower bound only if no other can fail.
    other_exit: "x = 3 | y = 1 | while x > 0 and y > 0: x = x - 1 | y = 0 @ 1/2; 1"
        has expected_steps "7/4", "it is 1 + 1/2 + 1/4";
    /// A slow drift gives a lower bound only with bounded noise.
    bounded_noise: "x = 1 | y = 1 | while x > 0: y = 2*y | x = x + y - 1/10 @ 1/2; x - y - 1/10"
        has expected_steps "2", "the first fall ends the loop";
    /// The mean of the start counts only the runs that enter.
    partly_entered: "x = RV(uniform, -9, 1) | while x > 0: x = x - 1"
        has expected_steps "1/10", "one run in ten takes one iteration";
    /// A window ends where the guard begins to hold.
    closed_window: "x = 9 | while x >= 5: x = RV(discrete_uniform, 0, 99999)"
        has expected_steps "20000", "five values end the loop, and the sixth does not";
    /// A "no" that assumes entry does not make the mean infinite for all parameters.
    assumed_entry: "x = c | while x > 1: x = x + 1"
        has expected_steps "0", "T = 0 if c <= 1";
    /// A guard that cannot fail later may fail at the start.
    ends_at_the_start: "x = 0 @ 1/3; 1 | while x > 0: x = x + 1"
        has termination_probability "1/3", "only the start 0 ends";
    /// `>=` ends one level lower than `>`.
    weak_guard: "x = 1 | while x >= 0: x = x + 1 @ 2/3; x - 1"
        has termination_probability "1/4", "each of two levels is lost with probability 1/2";
    /// A walk that jumps the excluded point does not end.
    jumped_point: "x = -1 | while x != 0: x = x + 2 @ 4/7; x - 1"
        has termination_probability "2/3", "from -n it is 4/5 + (-2/3)^n/5, and from n it is 2^-n";
    /// `!=` acts as `>` only if every start is on the lattice through the point.
    start_off_the_lattice: "x = 2 @ 1/3; 3 | while x != 0: x = x - 2"
        has termination_probability "1/3", "from 3 the walk jumps the point";
    /// Lundberg's lower bound allows for the deepest step.
    deep_steps: "x = 1 | while x > 0: x = x + 1 @ 3/4; x - 2"
        has termination_probability "2/3", "by the ballot theorem, (1/4)/(3/4) of the runs survive";
}

#[test]
fn a_parameter_can_be_at_the_lower_end_of_its_kind() {
    for (declared, limit) in [
        ("whole n", "n - 1"),
        ("whole n, m", "n*m - 1"),
        ("non_negative j", "j + j*c"),
        ("non_negative j\nwhole n", "j + n - 1"),
    ] {
        let text = format!("{declared}\ny = 0\nwhile y < {limit}:\n    y = y + bernoulli(1/2)");
        let steps = text.parse::<prob_loop::Loop>().unwrap().analysis().expected_steps();
        assert!(steps.contains(0), "{text}: {steps}");
    }
}
