//! The signs and the asymptotic bounds on which the rules rest.

mod invariants {
    conditions! {
        /// An iteration keeps an invariant.
        inductive: "x = 5 | while x > 0: x = x - 1"
            is Past, "T = 5";
        /// The start satisfies an invariant.
        holds_at_the_start: "x = 1 | y = -8 | while x > 0: y = y/2 + 1 | x = x + y"
            is Past, "T = 1";
        /// A normal draw has no bound.
        unbounded_draw: "x = 10 | while x > 0: x = 10 + RV(gauss, 0, 1)"
            is Past, "each iteration ends the loop with the same tiny probability";
        /// A distance from 0 in each iteration is not one distance for all.
        gaps_may_shrink: "x = 2 | y = 1 | while x > 0: y = y/2 @ 1/2; y/3 | x = x - y"
            is NotAst, "all falls together are at most 1";
        /// A variable is a constant only if every branch keeps its start value.
        constants: "x = 1 | while x > 0: x = 0 @ 1/2; x"
            is Past, "each iteration ends the loop with probability 1/2";
    }
}

mod orders {
    conditions! {
        /// Only a value that is bounded away from 0 grows by itself.
        may_stay_zero: "x = 5 | y = 0 | z = 1 | while x > 0: z = z @ 1/2; 0 | y = 2*y + z | \
                        x = x + 1 - y"
            is NotAst, "with probability 1/2, y stays 0 and x counts up";
        /// An unbounded start gives no bound.
        unbounded_start: "n = RV(geometric, 1/2) | h = 1 | x = 0 | while x < n: h = h/2 | \
                          n = n + h | x = x + 1 @ 1/4; 0"
            is Null, "a start n has probability 2^-(n+1), and takes about 4^n iterations";
        /// The least self-coefficient counts.
        least_factor: "x = 5 | y = 1 | while x > 0: y = 2*y @ 1/10; y/4 | x = x + 1 - y"
            is NotAst, "the mean of the sum of all y is below 1";
        /// The greatest self-coefficient counts.
        greatest_factor: "x = 5 | y = 1 | while x > 0: y = y/2 @ 1/10; 4*y | x = x + 1 - y"
            is Past, "log y drifts up, and x rises by at most 1";
        /// A positive summand must outgrow a negative start.
        negative_start: "x = 1 | y = -2 | while x > 0: y = 2*y + 1 @ 1/2; 2*y + 1/2 | x = x - y"
            is NotAst, "y stays negative";
        /// A sum has a higher degree than its terms.
        sums_grow: "x = 1 | y = 0 | while x > 0: y = y + 1 @ 1/2; y + 2 | x = x + y @ 1/2; x - y"
            is Past, "fair steps of order i give P(T > n) the order n^(-3/2)";
        /// Terms of equal order and opposite sign leave no sign.
        equal_orders: "x = 1 | y = 0 | z = 0 | while x > 0: y = y + 1 @ 1/2; y + 2 | \
                       z = z + 3 @ 1/2; z + 4 | x = x + z - y"
            is NotAst, "z is above y";
    }
}

mod parameters {
    conditions! {
        /// Bases are ordered only if they are so for all parameters.
        undecided_base: "x = 5 | y = 1 | while x > 0: y = c*y | x = x + 1 - y"
            is Past or NotAst, "x falls ever faster if c > 1, and otherwise never";
        /// A coefficient that is 0 for one value is not positive.
        vanishing_noise: "x = 1 | while x > 0: x = x + (c - 1)*RV(gauss, 0, 1)"
            is Null or NotAst, "it is a fair walk, but x never moves if c = 1";
    }
}
