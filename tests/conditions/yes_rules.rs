//! The rules that only ever say "yes": R1, R2, R5, R6, R7 and R13.

mod ranking {
    conditions! {
        /// The drift is below 0, not just at most 0.
        negative_drift: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
        /// The drift does not fade.
        lasting_drift: "x = 2 | y = 1 | while x > 0: y = y/2 | x = x - y"
            is NotAst, "x stays above 1";
        /// The height, the falls, the rises or the variance is under control.
        overshoot: "x = 5 | y = 1 | while x > 0: y = 1000*y @ 1/10; 1 | x = x + y @ 1/2; x - y - 1"
            is Null, "a rise of 1000^k has a chance near 10^-k, and stands for about 10^k iterations";
    }
}

mod supermartingale {
    conditions! {
        /// The drift is at most 0.
        no_positive_drift: "x = 3 | while x > 0: x = x + 1 @ 2/3; x - 1"
            is NotAst, "the walk drifts away";
        /// The steps do not fade.
        lasting_steps: "x = 2 | y = 1 | while x > 0: y = y/2 | x = x + y @ 1/2; x - y"
            is NotAst, "all steps together are at most 1";
        /// The steps cannot stop.
        keeps_moving: "x = 1 | y = 1 | while x > 0: y = y @ 1/2; 0 | x = x + y @ 1/2; x - y"
            is NotAst, "x freezes once y is 0";
        /// Constants that depend on a random start show AST only.
        start_dependent_constants: "r = RV(uniform, 0, 1) | x = 1 | while x > 0: x = x - r"
            is Null, "T is 1/r rounded up, whose mean is infinite";
    }
}

mod escape {
    conditions! {
        /// The order of the falls does not decrease.
        lasting_falls: "x = 1 | while x > 0: x = x/2"
            is NotAst, "x = 2^-i is positive";
        /// The height is of the order of the falls, or an exponential scale shrinks it.
        height: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
        /// The rate of contraction is positive.
        contraction: "x = 3 | while x > 0: x = x + 1 @ 3/4; x - 1"
            is NotAst, "the walk drifts away";
        /// Only an unbounded draw can be taken far out.
        far_draw: "x = 1 | while x > 0: x = x/2 + 1 - RV(uniform, 0, 1)"
            is NotAst, "both summands are positive";
        /// A stake has factors above 1.
        stake_grows: "x = 2 | y = 1 | while x > 0: y = y/2 @ 1/2; y/3 | x = x - y"
            is NotAst, "all falls together are at most 1";
        /// A stake starts above a positive constant.
        stake_starts_positive: "x = 2 | y = 0 @ 1/2; 1 | while x > 0: y = 2*y | x = x - y"
            is NotAst, "y may be 0 for ever";
        /// Nothing is taken from a stake.
        stake_is_not_drained: "x = 2 | y = 1 | while x > 0: y = 2*y - 1 @ 1/2; 2*y - 3 | x = x - y"
            is NotAst, "y may turn negative at once, and then x only rises";
        /// No rise outweighs the stake.
        stake_sets_the_rises: "x = 1 | y = 1 | z = 1 | while x > 0: y = 2*y | z = 4*z | x = x - y + z"
            is NotAst, "z is above y";
        /// Some move loses the stake.
        stake_can_be_lost: "x = 1 | y = 1 | while x > 0: y = 2*y | x = x + y"
            is NotAst, "x only rises";
        /// A witness that turns negative ends the loop only if the guard bounds it by 0.
        negative_is_outside: "x = 0 | while 2*x > -10: x = -1 @ 1/2; 1"
            is NotAst, "x is never below -1";
        /// The last move goes below 0, not just to it.
        move_passes_zero: "x = 1 | while x >= 0: x = 0 @ 1/2; 1"
            is NotAst, "x is never negative";
        /// A sequence ends the loop from every state, not just from the start.
        from_every_state: "x = 1 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
    }
}

mod growing_steps {
    conditions! {
        /// The degree of the steps is at least 1.
        steps_grow: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
        /// The drift has a lower degree than the steps.
        small_drift: "x = 1 | k = 0 | while x > 0: k = k + 1 | x = x + 3*k @ 1/2; x - k"
            is NotAst, "the mean has order i^2, and the noise only i^(3/2)";
        /// The steps grow on every run.
        steps_from_below: "x = 3 | y = 1 | z = 1 | while x > 0: z = z @ 1/2; 0 | y = y + z | \
                           x = x + y @ 1/2; x - y"
            is Null, "y stops growing, which leaves a fair walk";
        /// The steps grow no faster on any run.
        steps_from_above: "x = 5 | k = 0 | y = 1 | while x > 0: k = k + 1 | y = 1000*y @ 1/10; 1 | \
                           x = x + k + y @ 1/2; x - k - y"
            is Null, "a rise of 1000^j has a chance near 10^-j, and stands for about 10^j iterations";
    }
}

mod concentration {
    conditions! {
        /// The mean ends up negative.
        negative_mean: "x = 3 | while x > 0: x = x + 1 @ 2/3; x - 1"
            is NotAst, "the walk drifts away";
        /// The mean passes the witness's lower bound, where that is not 0.
        deep_mean: "x = 0 | while 2*x > -10: x = -1"
            is NotAst, "x stays at -1";
        /// The noise is negligible beside the mean.
        small_noise: "x = 1 | r = 1 @ 1/2; -2 | while x > 0: x = x + r"
            is NotAst, "half of the runs only rise";
        /// The closed forms hold for all parameters.
        closed_forms_hold: "x = 0 | y = 1 | while x >= 0: y = (c - 1)^2*y | x = -y"
            is Past or NotAst, "x stays 0 if c = 1, and is otherwise negative";
    }
}

mod oscillation {
    conditions! {
        /// The mean is negligible beside the noise.
        small_mean: "x = 3 | while x > 0: x = x + 1 @ 2/3; x - 1"
            is NotAst, "the walk drifts away";
        /// The fourth moment is of the order of the squared variance.
        fourth_moment: "x = 0 | while x >= 0: x = 2*x + 1 @ 1/4; 0"
            is NotAst, "x is never negative";
        /// The noise passes the witness's lower bound, where that is not 0.
        wide_noise: "x = 0 | while 2*x > -10: x = -1 @ 1/2; 1"
            is NotAst, "x is never below -1";
        /// The moments are taken from an arbitrary state, not from the start.
        from_every_state: "x = 1 | r = 0 @ 1/2; 1 | while x > 0: x = x + r @ 1/2; x - r"
            is NotAst, "half of the runs never move";
    }
}

mod narrow_band {
    conditions! {
        /// The form is bounded on both sides.
        both_sides: "x = 1 | while x > 0: x = x + laplace(0, 1)"
            is Null, "it is a fair walk";
        /// A single draw spreads the form only if it is unbounded.
        unbounded_draw: "x = 0 | while x^2 < 9: x = x/2 + uniform(-1, 1)"
            is NotAst, "|x| stays below 2";
        /// It is unbounded for each value of the parameters, and not just for all together.
        unbounded_for_each_value: "whole n | x = 0 | while x^2 < 9: x = x/2 + binomial(n, 1/2)"
            is Past or NotAst, "x stays below 2 if n = 1";
        /// Its factor is a constant.
        constant_factor: "x = 0 | y = 1 | while x^2 < 1: y = y/2 | x = x + y*laplace(0, 1)"
            is NotAst, "the steps are summable";
        /// That constant is never 0.
        factor_for_all_parameters: "real r | x = 0 | while x^2 < 1: x = x + r*laplace(0, 1)"
            is Past or NotAst, "x never moves if r = 0";
        /// Two moves drive the form apart without bound.
        ever_further: "x = 0 | while x^2 < 9: x = x/2 + 1 @ 1/2; x/2 - 1"
            is NotAst, "|x| stays below 2";
        /// They have the same linear part.
        same_linear_part: "x = 0 | while x^2 < 9: x = x/2 + 1 @ 1/3; x @ 1/3; x/2"
            is NotAst, "x stays between 0 and 2";
        /// They are affine.
        affine: "x = 0 | y = 0 | w = 0 | while x^2 < 9: s = 1 @ 1/2; -1 | y = y/2 + 1/2 | \
            w = w + s | x = (1 - y)*(w - s)"
            is NotAst, "|x| is at most i/2^i";
    }
}
