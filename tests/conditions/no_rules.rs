//! The rules that only ever say "no": R3, R4, R9, R12, R14 and R16.

mod repulsing_ast {
    conditions! {
        /// The drift is at least 0, or summable.
        no_negative_drift: "x = 1 | y = 0 | while x > 0: s = 1 @ 1/4; -1 | y = y + s | x = x + y - s"
            is Past, "x sums a walk that drifts down";
        /// Without a drift, the variances are summable.
        summable_noise: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
        /// The variance or the falls are small beside the drift.
        drift_outgrows_noise: "x = 1 | k = 0 | while x > 0: k = k + 1 | x = x + 1 + k @ 1/2; x + 1 - k"
            is Past, "noise of order i^(3/2) swamps the mean, and P(T > n) has order n^(-3/2)";
        /// Falls of the drift's order are harmless only if that order is a power of `i`.
        polynomial_falls: "x = 1 | y = 1 | while x > 0: y = 2*y | x = x + 3*y @ 1/2; x - y"
            is Past, "x is below 6*y, so three falls in a row end the loop";
        /// Survivors keep a distance from the exit, unless the drift lifts them.
        survivors_stay_high: "x = 1 | y = 1 | while x > 0: y = y/2 | x = x - y @ 1/2; x - 2*y"
            is Past, "x = y until the second branch makes it 0";
        /// Every exit repels.
        every_exit: "x = 1 | y = 5 | while x > 0 and y > 0: x = x + 1 @ 3/4; x - 1 | \
                     y = y + 1 @ 1/4; y - 1"
            is Past, "y drifts down";
        /// One run gets far from all exits at once.
        high_together: "x = 1 | y = 1 | while x > 0 and y > 0: s = 0 @ 1/3; 1 @ 1/3; -1 | \
                        x = x + 2*s^2 + 3*s | y = y + 2*s^2 - 3*s"
            is Past, "the first step that moves lowers x or y to 0";
        /// A drift that grows with `G` needs runs that take `G` to infinity.
        expansion_is_reached: "x = 1 | while x > 0: x = 2*x - 1 @ 1/2; 2*x - 2"
            is Past, "x stays 1 until the second branch makes it 0";
        /// A drift that grows with `G` needs bounded falls or a bounded variance.
        expansion_is_tame: "x = 1 | while x > 0: x = 4*x @ 1/2; 0"
            is Past, "each iteration ends the loop with probability 1/2";
    }
}

mod repulsing_past {
    conditions! {
        /// There is one exit.
        one_exit: "x = 3 | while x > 0 and x < 10: x = x + 1 @ 1/2; x - 1"
            is Past, "it is the gambler's ruin, with mean 21";
        /// The drift is at least 0, or summable.
        no_negative_drift: "x = 3 | while x > 0: x = x + 1 @ 1/3; x - 1"
            is Past, "the walk drifts down";
        /// The variance is bounded, or contracts on average.
        bounded_noise: "x = 1 | y = 1 | while x > 0: y = 2*y | x = x + y @ 1/2; x - y"
            is Past, "the first fall ends the loop";
        /// With a summable negative drift, survivors keep a distance from the exit.
        survivors_stay_high: "x = 1 | y = 1 | while x > 0: y = y/2 | x = x - y @ 1/2; x - 2*y"
            is Past, "x = y until the second branch makes it 0";
        /// A bound on `G` serves for one on the variance only up to the order `i`.
        linear_height: "x = 1 | k = 0 | while x > 0: k = k + 1 | x = x + k @ 1/2; x - k"
            is Past, "P(T > n) has order n^(-3/2)";
    }
}

mod trap {
    conditions! {
        /// The guard holds for ever, by induction.
        induction: "x = 1000 | while x > 0: x = x - 1"
            is Past, "T = 1000";
        /// A continuous draw stays an interval, since a point has probability 0.
        positive_probability: "r = RV(uniform, -1, 1) | x = 1 | while x > 0: x = x - r^2"
            is Null, "T is 1/r^2 rounded up, whose mean is infinite";
        /// Only "no" carries over from a restart.
        yes_does_not_carry_over: "x = 3 | r = 1 @ 1/2; 0 | while x > 0: s = 1 @ 1/2; -1 | \
                                  x = x - r + (1 - r)*s"
            is Null, "half of the runs are a fair walk, and the others count down";
    }
}

mod runaway {
    conditions! {
        /// There is one exit.
        one_exit: "x = 20 | y = 1 | while x > 0 and y > 0: x = x + 1 @ 9/10; x - 1 | y = 0 @ 1/2; 1"
            is Past, "each iteration ends the loop with probability 1/2";
        /// The mean is positive in every iteration, not just eventually.
        mean_always_positive: "x = 10 | y = -5 | while x > 0: y = y + 1 | x = x + y"
            is Past, "x is 0 after four iterations";
        /// The chances of leaving sum to less than 1, not just to a finite number.
        sum_below_one: "x = 1 | k = 0 | y = 0 | h = 4 | while x > 0: k = k + 1 | h = h/4 | \
                        y = y + h @ 1/2; y - h | x = k + 100*y*h*(3 - 2*k)"
            is Past, "y keeps its first sign, which ends the loop in iteration 1 or 2";
    }
}

mod fading_steps {
    conditions! {
        /// The logarithm of the scale drifts down.
        scale_fades: "x = 3 | y = 1 | while x > 0: y = 4*y @ 1/2; y/2 | x = x - y"
            is Past, "log y drifts up, and y >= 3 ends the loop";
        /// The scale is never negative.
        scale_is_not_negative: "x = 9 | y = -RV(gauss, 0, 1)^2 | z = 1 | while x > 0: \
                                y = y/2 @ 1/2; y/3 | z = 8*z | x = x + y*z @ 1/2; x"
            is Past, "y*z is negative and more than doubles, and log(-y) starts with a finite mean";
        /// Every fall has the scale as a factor.
        falls_fade: "x = 3 | y = 1 | while x > 0: y = y/2 @ 1/2; y/3 | x = x + 1 @ 1/4; x - 1 + y"
            is Past, "the drift is at most -1/8, with bounded steps";
        /// The other factor of a fall is at most a power of `i`.
        polynomial_factor: "x = 9 | y = 1 | z = 1 | while x > 0: y = y/2 @ 1/2; y/3 | z = 8*z | \
                            x = x - y*z @ 1/2; x"
            is Past, "y*z is at least 2^i";
        /// The strategy keeps a distance from the exit.
        survivors_stay_high: "x = 1 | y = 1 | while x > 0: y = y/2 @ 1/2; 3*y/2 | x = x - y"
            is Past, "x = y until the second branch makes it negative";
        /// The strategy shrinks the scale.
        strategy_shrinks: "y = 1 | while y > 1/2: y = y @ 1/2; y/4"
            is Past, "the second branch ends the loop";
    }
}

mod slow_start {
    conditions! {
        /// The rate never changes.
        frozen: "r = RV(uniform, 0, 1) | x = 1 | while x > 0: r = 2*r | x = x - r"
            is Past, "T is about log(1/r), whose mean is finite";
        /// The rate is independent of the other start values.
        independent: "r = RV(uniform, 0, 1) | x = r | while x > 0: x = x - r"
            is Past, "T = 1";
        /// The guard holds where the rate is 0.
        guard_at_zero: "r = RV(uniform, 0, 1) | x = 1 | while x > 0 and r > 1/4: x = x - r"
            is Past, "T is at most 4";
        /// The rate has a density that stays away from 0 near 0.
        dense_at_zero: "r = RV(beta, 2, 1) | x = 1 | while x > 0: x = x - r"
            is Past, "T is at most 1 + 1/r, whose mean is 3";
        /// The rate is positive.
        positive: "r = -RV(uniform, 0, 1) | x = 1 | z = 1 | while x > 0: z = 2*z | x = x + r*z"
            is Past, "T is about log(-1/r), whose mean is finite";
        /// Its sign is that of its multiple of the draw, also where intervals cannot tell.
        sign_with_a_parameter: "r = uniform(-c, 0) | x = 1 | z = 1 | while x > 0: z = 2*z | \
            x = x + r*z"
            is Past, "T is about log(-1/r), whose mean is finite";
        /// The exit is strict, so that a start inside it has some way to go.
        strict_exit: "r = RV(uniform, 0, 1) | x = 0 | while x >= 0: x = x - r"
            is Past, "T = 1";
        /// Every fall has the rate as a factor.
        falls_scale: "r = RV(uniform, 0, 1) | x = 1 | while x > 0: x = x - r - 1"
            is Past, "T = 1";
        /// The other factor of a fall is bounded.
        bounded_factor: "r = RV(uniform, 0, 1) | x = 1 | z = 1 | while x > 0: z = 2*z | x = x - r*z"
            is Past, "T is about log(1/r), whose mean is finite";
        /// Some start is inside the guard.
        entered: "r = RV(uniform, 0, 1) | x = 0 | while x > 0: x = x - r"
            is Past, "T = 0";
        /// The power of the rate is at least its order at 0.
        high_power: "r = gamma(3, 1) | x = 1 | while x > 0: x = x - r^2"
            is Past, "1/r^2 has the mean 1/2";
        /// A slow drift is enough only with a bounded variance or height.
        bounded_noise: "r = uniform(0, 1) | x = 1 | y = 1 | while x > 0: y = 2*y | \
            x = x - r + y @ 1/2; x - r - y"
            is Past, "the first fall ends the loop";
        /// It is enough only for one exit, or for the product of two.
        one_exit: "r = uniform(0, 1) | x = 1 | \
            while x > 0 and x < 5: x = x - r + laplace(0, 1)"
            is Past, "a large draw ends the loop";
    }
}
