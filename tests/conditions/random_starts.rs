//! R1 given the start, and how often a start value is close to 0.

mod given_start {
    conditions! {
        /// The speed never changes.
        frozen: "x = 9 | v = gamma(3, 1) | w = 1 + exponential(1) | \
            while x > 0: v = v/2 | x = x - v*w"
            is NotAst, "all falls together are v*w";
        /// The speed has one sign.
        one_sign: "x = 9 | v = 1 @ 1/2; -1 | while x > 0: x = x - v"
            is NotAst, "half of the runs count up";
        /// The rest of the drift is not positive.
        rest_of_the_drift: "x = 9 | y = 0 | v = 1 + exponential(1) | while x > 0: y = y + 1 | \
            x = x - v + y"
            is NotAst, "x never falls by more than 1 if v < 2";
        /// The factor of the speed does not fade.
        lasting_factor: "x = 9 | y = 1 | v = 1 + exponential(1) | while x > 0: y = y/2 | \
            x = x - v*y"
            is NotAst, "all falls together are v";
        /// Each start bounds the variance.
        bounded_variance: "x = 5 | y = 1 | v = 1 + geometric(1/2) | \
            while x > 0: y = 1000*y @ 1/10; 1 | x = x + y @ 1/2; x - y - v"
            is Null, "a rise of 1000^k has a chance near 10^-k, and stands for about 10^k iterations";
        /// Two parts fence a variable in only if its coefficient is never 0.
        fence_may_vanish: "non_negative j | x = 5 | y = 1 | v = 1 + geometric(1/2) | \
            while x > 0 and j*y < 1 and j*y > -1: y = 1000*y @ 1/10; 1 | \
            x = x + y @ 1/2; x - y - v"
            is Past or Null, "with j = 0 it is the loop above";
    }
}

mod near_zero {
    conditions! {
        /// The order at 0 is above 1, not just 1.
        order_above_one: "x = 9 | v = exponential(1) | while x > 0: x = x - v"
            is Null, "1/v has an infinite mean";
        /// A power divides the order.
        power: "x = 9 | v = gamma(2, 1) | while x > 0: x = x - v^2"
            is Null, "1/v^2 has an infinite mean";
        /// Factors that share a draw count as its power.
        shared_factor: "x = 9 | u = gamma(2, 1) | w = u | while x > 0: x = x - u*w"
            is Null, "1/u^2 has an infinite mean";
        /// A product has the least order of its factors.
        least_order: "x = 9 | u = gamma(5, 1) | w = uniform(0, 1) | while x > 0: x = x - u*w"
            is Null, "1/w has an infinite mean";
        /// Only the orders of independent terms add up.
        shared_term: "x = 9 | v = uniform(0, 1) | while x > 0: x = x - v - v^2"
            is Null, "T is at least 4/v";
        /// The terms of a sum have one sign.
        no_cancelling: "x = 9 | u = gamma(4, 1) | w = gamma(4, 1) | \
            while x > 0: x = x - (u - w)^2"
            is Null, "u - w has a positive density at 0";
        /// A discrete draw may be 0.
        discrete: "x = 9 | v = geometric(1/2) | while x > 0: x = x - v"
            is NotAst, "half of the runs never move";
        /// A coefficient may be 0.
        coefficient: "non_negative j | x = 9 | v = j*gamma(3, 1) | while x > 0: x = x - v"
            is Past or NotAst, "x never moves if j = 0";
    }
}
