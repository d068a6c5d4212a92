//! Forbids all that it can, and does not depend on `prob-loop` itself.

#![no_std]
#![forbid(unsafe_code, missing_docs, unused, warnings, nonstandard_style, rust_2018_idioms)]
#![forbid(missing_debug_implementations, missing_copy_implementations, unreachable_pub)]
#![forbid(unused_qualifications, unused_results, trivial_casts, trivial_numeric_casts)]
#![forbid(clippy::all, clippy::pedantic, clippy::nursery)]
#![forbid(clippy::too_many_arguments, improper_ctypes_definitions)]

use facade::{assert_past, assert_proved, prob_loop, prob_program};

prob_loop! {
    /// Words about the loop.
    #[prove(past)]
    pub struct Documented;

    /// Words about the variable.
    let x = 10;
    let y = 0;
    while x > 0 && y < 1_000_000 {
        y += 1;
        let step = 4*y [1/2] -y^2;
        x += step;
    }
}

prob_loop! {
    pub struct Undocumented<a, b, c, d, e, N, _h>;

    let X = a + b + c + d + e + _h;
    let _noise = 0;
    while X < N {
        _noise = normal(0, variance = a);
        X += 3.141_592_653_589_793 [1/3] _noise;
    }
}

prob_loop! {
    /**
     * Words in a block,
     * on two lines.
     */
    pub struct Wide<
        /// Words about the parameter.
        a, b, c, d, e, f, g, h,
    >;

    /**
     * An example:
     * ```
     * assert!(true);
     * ```
     */
    let x = a + b + c + d;
    while x > e + f + g + h {}
}

/// Passes more arguments than Clippy likes.
#[must_use]
pub fn is_admitted() -> bool {
    Wide::with(1, 2, 3, 4, 5, 6, "7", 0.5).is_ok()
}

prob_loop! {
    struct OnlyAnalysed<c>;

    let x = 10;
    while x > 0 {
        x -= c;
    }
}

prob_loop! {
    struct OnlySimulated;

    let x = 10;
    let never_read = 0;
    while x > 0 {
        x -= bernoulli(1/2);
    }
}

prob_program! {
    /// Words about the program.
    #[cfg_attr(not(miri), prove(past, mean(steps) <= 3))]
    pub struct Branching;

    /// Words about two variables.
    let (Low, _high) = (0, 1);
    for i in 1..=3 {
        let unused = i % 2;
        if bernoulli(1/(i + 1)) || Low > 1 { break; } else if i == 2 { continue; }
        (Low, _high) = (_high, min(Low + _high, 2));
    }
}

prob_program! {
    struct Straight<n: whole, d: real>;

    let x = if d > 0 { n } else { d.abs() };
}

mod private {
    facade::prob_loop! {
        #[prove(not_ast)]
        pub(super) struct OnlyProved;

        while true {}
    }
}

/// Uses half of each loop.
#[must_use]
pub fn steps() -> u64 {
    assert_past!(OnlyAnalysed::analysis());
    assert_past!(facade::Renamed, "through {}", "a facade");
    assert_proved!(Branching, past, mean(Low + _high) <= 4, "with {}", "a message");
    assert_proved!(Straight, mean(steps) <= n);
    OnlySimulated::simulator().run().steps() + Branching::simulator().run().steps()
}
