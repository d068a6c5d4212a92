//! R1 and R15 given the start, and how often a start value is close to 0.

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
        /// A pull of `i` needs an order above 1/2.
        growing_pull: "a = uniform(0, 1) | v = 0 | x = 9 | while x > 0: v = v + a^2 | x = x - v"
            is Null, "T is about 4/a";
        /// Of several pulls the weakest counts.
        weakest_pull: "a = uniform(0, 1) | b = uniform(0, 1) | i = 0 | x = 9 | \
            while x > 0: i = i + 1 | x = x - a^3 - b^3*i"
            is Null, "P(T > n) has the order n^(-1/3)*n^(-2/3)";
        /// A variable is divided only by what divides its start.
        divides_the_start: "a = uniform(0, 1) | v = -1 | x = 9 | while x > 0: v = v + a | \
            x = x - v"
            is Null, "x rises for 1/a iterations";
        /// And all that it adds.
        divides_all_terms: "a = 1 + exponential(1) | v = 0 | x = 9 | while x > 0: v = v + a - 2 | \
            x = x - v"
            is NotAst, "x only rises if a < 2";
        /// No other start reads it.
        start_is_not_read: "a = uniform(0, 1) | v = a | y = v | x = 9 | \
            while x > 0: v = v/2 + a/4 | x = x - y - v"
            is Null, "T is at least 4/a";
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
        /// A shifted draw has a bounded density.
        shifted_density: "a = beta(1, 1/2) | t = 1 - a | x = 2 | \
            while x^2 > t: x = normal(0, variance = 1)"
            is Null, "t has the order 1/2, and the mean time is about 1/sqrt(t)";
        /// Its factor is never 0.
        shifted_factor: "non_negative j | x = j*uniform(-1, 1) | while x^2 < 9: x = 2*x"
            is Past or NotAst, "x stays 0 if j = 0";
    }
}

mod drawn_start {
    conditions! {
        /// Both sides of 0 count.
        both_sides: "v = normal(0, variance = 1) | x = 9 | while x > 0: x = x - v"
            is NotAst, "half of the runs count up";
        /// Only a value with a density is almost never 0.
        density: "v = geometric(1/2) | x = 0 | while x^2 < 9: x = x + v"
            is NotAst, "half of the runs never move";
        /// It has one for all parameters.
        density_for_all_parameters: "non_negative j | v = j*normal(0, variance = 1) | x = 0 | \
            while x^2 < 9: x = x + v"
            is Null or NotAst, "x never moves if j = 0";
        /// No other start value reads its draw, which a copy does in each case of `k`.
        private_draw: "k = 2 @ 1/2; 3 | t = uniform(0, 1) | x = t | \
            while x < k and x > -k: x = 2*x - t"
            is NotAst, "x stays at t";
        /// The same, where no closed form answers first.
        private_draw_with_choices: "k = 2 @ 1/2; 3 | t = normal(0, variance = 1) | x = t | \
            while (x - t)^2 < k: x = 2*x - t @ 1/2; 3*x - 2*t"
            is NotAst, "x stays at t";
        /// PAST for each value gives only AST.
        only_ast: "v = normal(0, variance = 1) | x = 0 | while x^2 < 9: x = x + v"
            is Null, "T is about 3/|v|";
    }
}
