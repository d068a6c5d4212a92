//! The theorems of R5 and R11 that follow the logarithms of factors.

mod foster {
    conditions! {
        /// The logarithm of the factors does not drift up.
        no_growth: "x = 10 | while x > 0: x = 3*x - 1 @ 1/2; x/2 - 1"
            is NotAst, "far from 0, log x drifts up";
        /// It is not fair either.
        not_fair: "x = 10 | while x > 0: x = 2*x - 1 @ 1/2; x/2 - 1"
            is Null, "far from 0, log x is a fair walk";
        /// That holds for all parameters.
        all_parameters: "x = 10 | while x > 0: x = 2*x - 1 @ p; x/2 - 1"
            is Past or Null or NotAst, "far from 0, log x has the drift (2*p - 1)*log 2";
        /// It holds for every variable that the guard depends on.
        every_source: "x = 5 | y = 5 | while x > 0: y = y + 1 @ 1/2; y - 1 | x = x/2 + y"
            is Null, "x is positive while the fair walk y is";
        /// The anchor is the fixed point of a move that contracts.
        anchor_attracts: "x = 1 | while x > 0: x = 2*x + 1 @ 1/10; x/4 + 1"
            is NotAst, "both branches are positive";
        /// The guard fails strictly there.
        strictly: "x = 1 | while x > 0: x = x/2 + uniform(0, 1)"
            is NotAst, "both summands are positive";
        /// A continuous draw stays in its support.
        in_the_support: "x = 1 | while (x - 4)^2 > 1: x = x/2 + uniform(0, 1)"
            is NotAst, "x stays below 2";
        /// A discrete draw stays whole.
        whole_values: "x = 1 | while (x - 1/2)^2 > 1/16: x = geometric(1/2)"
            is NotAst, "x is a whole number";
        /// A draw goes far out only on its unbounded side.
        unbounded_side: "x = 1 | while x > -1: x = x/2 + exponential(1)"
            is NotAst, "x is positive";
        /// The scale starts positive.
        scale_is_positive: "x = 1 | y = 1 @ 1/2; -1 | while x > 0: y = 2*y @ 1/2; y | x = x - y"
            is NotAst, "half of the runs only rise";
        /// Nothing is taken from the scale.
        scale_is_not_drained: "x = 9 | y = 1 | while x > 0: y = 2*y - 3 @ 1/2; y - 2 | x = x - y"
            is NotAst, "y turns negative at once";
        /// A variable that outgrows the scale gets a greater weight.
        weights: "a = 1 | b = 8 | while a < b: a = 2*a + 1 @ 1/2; a | b = 3*b @ 1/2; b + 1"
            is NotAst, "b grows faster";
        /// A tracked variable is not read by the guard.
        target_in_the_guard: "x = 5 | y = 5 | while x > 0: y = y + normal(0, variance = 1) | \
            x = x/2 + y/2"
            is Null, "x is positive while the fair walk y is";
        /// Nor do the distances from it depend on its value.
        target_in_an_update: "x = 99 | y = 10 | while x - y > 5: y = y + 1 | x = x/2 + y/2 + y^2"
            is NotAst, "x is above y^2";
        /// Varied draws steer only what they can tell apart.
        shared_draw: "x = 0 | y = 0 | while (x - y - 1)^2 > 1/4: s = normal(0, variance = 1) | \
            x = x/2 + s | y = y/2 + s"
            is NotAst, "x = y";
        /// Each of them stays in its support.
        varied_in_the_support: "x = 0 | y = 0 | \
            while x^2 + (y - 9)^2 > 1: x = x/2 + uniform(-1, 1) | y = y/2 + x"
            is NotAst, "y stays below 4";
    }
}

mod ratios {
    conditions! {
        /// The logarithms are weighted by their exponents.
        exponents: "x = 2 | y = 1 | while x^2 > y: x = 2*x @ 1/2; x | y = 3*y @ 1/2; y"
            is NotAst, "x^2 grows faster, as 4 > 3";
        /// Neither side can be 0.
        never_zero: "x = 1 | y = geometric(1/2) | while x > y: x = x/2 @ 1/2; x"
            is NotAst, "y may be 0";
        /// A fair ratio moves.
        moves: "a = 1 | b = 8 | while a < b: a = 2*a | b = 2*b"
            is NotAst, "b = 8*a";
        /// "No" needs one exit.
        one_exit: "x = 2 | k = 0 | while x > 1 and k < 9: x = 3*x @ 1/2; x/2 | k = k + 1"
            is Past, "T is at most 9";
        /// A variable of either sign is bounded on both sides.
        both_bounds: "x = normal(0, variance = 1) | while x < 9: x = 2*x"
            is NotAst, "half of the runs start below 0";
        /// It does not start at 0.
        bounded_never_zero: "x = geometric(1/2) | while x^2 < 99: x = 2*x"
            is NotAst, "half of the runs stay at 0";
        /// Its logarithm drifts up.
        bounded_grows: "x = normal(0, variance = 1) | while x^2 < 99: x = 2*x @ 1/2; x/2"
            is Null, "log |x| is a fair walk";
        /// It adds nothing.
        bounded_adds_nothing: "x = 1 | y = 1 | while x^2 < 9: y = y/2 | x = 2*x - 3*y"
            is NotAst, "x = y";
    }
}

mod decay {
    conditions! {
        /// Each variable shrinks.
        shrinks: "x = 1 | e = uniform(0, 1) | while x > e: x = 3*x @ 1/2; x/2"
            is NotAst, "log x drifts up";
        /// Each term that is added shrinks too.
        terms_vanish: "x = 1 | e = uniform(0, 1) | while x > e: x = x/2 + 1 @ 1/2; x/3 + 1/2"
            is NotAst, "x stays above 3/4";
        /// The limit is not positive.
        negative_limit: "x = 1 | e = uniform(0, 1) | while x + e > 0: x = x/2"
            is NotAst, "both summands are positive";
        /// A term vanishes only if none of its variables grows.
        mixed_term: "x = 1 | y = 1 | while x*y > 1/2: x = x/2 | y = 2*y"
            is NotAst, "x*y = 1";
        /// A rest that changes does not fade.
        lasting_rest: "x = 9 | y = 1 | z = 1 | while x > y*z: x = x/2 | y = y/8 | z = 2*z"
            is NotAst, "y*z shrinks faster than x";
        /// "No" needs a positive limit in every exit.
        every_limit: "x = 1 | y = 9 | while x < 9 and y > 1: x = 2*x @ 1/3; x/2 | \
            y = 2*y @ 1/3; y/2"
            is Past, "log y drifts down";
        /// Runs get close to 0.
        gets_close: "x = 9 | while (x - 1)*(x - 3) > 0: x = 2*x @ 1/3; x/2"
            is Past, "log x drifts down, and cannot jump the gap";
    }
}

mod dominance {
    conditions! {
        /// No factor is 0.
        positive_factors: "x = 1 | while x > 0: x = 9*x - 1 @ 9/10; 0"
            is Past, "each iteration ends the loop with probability 1/10";
        /// What is added grows more slowly.
        small_terms: "x = 100 | c = 1 | while x > 0: c = 1.1*c | \
            x = 1.3*x - c @ 1/2; 0.9*x - c"
            is Past, "the fee grows faster, as 1.1^2 > 1.3*0.9";
        /// The rest of each exit grows more slowly.
        small_rest: "a = 9 | b = 1 | while a > b + 1: a = 2*a + 1 @ 1/2; a | b = 3*b @ 1/2; b"
            is Past, "b grows faster";
        /// Runs get to the infinity at which the exits hold.
        far_out: "x = 1 | while x < 99: x = 3*x + 1 @ 1/2; x/2 + 1"
            is Past, "x is positive, and five rises in a row end the loop";
        /// On the way there, no other variable outgrows its weight.
        within_weights: "c = 16 | d = 16 | y = 1 | while y > (c - d)^2: c = 4*c @ 1/2; c/8 | \
            d = 4*d @ 1/2; 0 | y = 2*y"
            is Past, "the loop ends unless both c and d take their first branch";
        /// Runs get to that infinity also if the logarithm is fair.
        fair_far_out: "x = 1 | while x > 0: x = 2*x - 1 @ 1/2; x/2 - 1"
            is Past, "x stays 1 until the second branch ends the loop";
        /// A fair logarithm ends the loop only if there is a way out.
        fair_exit: "x = 9 | while x > 1: x = 2*x + 1 @ 1/2; x/2 + 1"
            is NotAst, "both branches are above 1";
        /// Noise that can take a fair variable to exactly 0 does not shorten its way back.
        fair_hits_zero: "x = 8 | while x > 0: x = 2*x - geometric(1/2) @ 1/2; x/2"
            is Null, "far from 0, log x is a fair walk";
        /// A fair variable adds only noise.
        fair_noise: "x = 9 | y = 1 | while x > 0: y = 2*y @ 1/2; y | x = 2*x - y @ 1/2; x/2"
            is Past, "y grows exponentially, and x does not";
    }
}
