//! The rules that can give either answer: R8, R10, R11, R15, R17 and R18.

mod exploration {
    conditions! {
        /// `T = 0` needs the guard to fail from every start.
        never_entered: "x = 0 @ 1/2; 1 | while x > 0: x = x + 1"
            is NotAst, "half of the runs count up";
        /// Only a variable without a choice has a closed form.
        nothing_random: "x = 1 | while x > 0: x = x + 1 @ 1/4; x - 1"
            is Past, "the walk drifts down";
        /// "No" needs a closed form for every part of the guard.
        every_part: "x = 1 | y = 1 | while x > 0 and y > 0: x = x + 1 | y = 0 @ 1/2; 1"
            is Past, "each iteration ends the loop with probability 1/2";
        /// Reaching 0 does not break `>=`.
        zero_is_inside: "x = 2 | while x >= 0: x = 0"
            is NotAst, "x stays at 0";
        /// Turning negative does not break `!=`.
        negative_is_not_zero: "x = 1 | while x != 0: x = 2*x - 3"
            is NotAst, "x is always odd";
        /// A closed form keeps its sign for all parameters.
        all_parameters: "x = 1 | while x > 0: x = x + c - 1"
            is Past or NotAst, "x falls if c < 1, and otherwise never";
        /// Every state of a chain has a path out.
        no_closed_class: "x = 1 | y = 1 | while x > 0: y = y @ 1/2; 0 | x = x - y"
            is NotAst, "x freezes if y is 0 first";
        /// A chain is listed in full.
        finitely_many_states: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
    }
}

mod lattice_walk {
    conditions! {
        /// The excluded point is on the lattice.
        on_the_lattice: "x = 1 | while x != 0: x = x + 2 @ 1/2; x - 2"
            is NotAst, "x is always odd";
        /// Recurrence needs a mean of 0.
        fair: "x = 1 | while x != 0: x = x + 1 @ 3/4; x - 1"
            is NotAst, "the walk drifts away";
        /// Recurrence needs at most two dimensions.
        low_dimension: "x = 1 | y = 1 | z = 1 | while x^2 + y^2 + z^2 > 0: x = x + 1 @ 1/2; x - 1 | \
                        y = y + 1 @ 1/2; y - 1 | z = z + 1 @ 1/2; z - 1"
            is NotAst, "a walk in three dimensions is transient";
        /// Missing the centre of a ball is not missing the ball.
        point_is_no_ball: "x = 3 | y = 0 | while x^2 + y^2 > 2: x = x + 2 @ 1/2; x - 2 | \
                           y = y + 2 @ 1/2; y - 2"
            is Null, "the fair walk in the plane reaches (-1, 0)";
        /// In the plane, transience needs a mean that is never 0.
        biased_for_all_parameters: "x = 1 | y = 1 | while x^2 + y^2 > 0: x = x + 1 @ p; x - 1 | \
                                    y = y + 1 @ 1/2; y - 1"
            is Null or NotAst, "the walk is recurrent only if p = 1/2";
        /// "Yes" needs a walk that cannot jump the point.
        cannot_jump: "x = 1 | while x != 0: x = x - 2 @ 1/2; x - 1"
            is NotAst, "half of the runs jump to -1 and keep falling";
        /// "No" needs a long step towards the point, not away from it.
        can_jump: "x = 3 | while x != 0: x = x - 1 @ 3/4; x + 2"
            is Past, "the walk drifts down by single steps";
        /// The direction of the drift is seen from the start.
        side_of_the_start: "x = -3 | while x != 0: x = x + 1 @ 1/4; x - 1"
            is NotAst, "the walk drifts away";
        /// The steps do not depend on the state.
        constant_steps: "x = 1 | while x != 0: x = 2*x + 1 @ 1/2; 2*x - 1"
            is NotAst, "x is always odd";
        /// The guard excludes the centre of its squares.
        centre_is_excluded: "x = 3 | while x^2 != 2: x = x + 1 @ 1/2; x - 1"
            is NotAst, "no whole number has the square 2";
        /// The guard excludes nothing else.
        one_part: "x = 1 | while x != 0 and x < 5: x = x + 1 @ 1/2; x - 1"
            is Past, "it is the gambler's ruin, with mean 4";
        /// The start is inside the guard.
        entered: "x = 0 | while x != 0: x = x + 1 @ 1/2; x - 1"
            is Past, "T = 0";
    }
}

mod multiplicative_walk {
    conditions! {
        /// The logarithms are weighted by their probabilities.
        weighted_logarithms: "x = 2 | while x > 1: x = 2*x @ 3/4; x/3"
            is NotAst, "log x drifts up, as 2^3 > 3";
        /// Nothing is added to the variable.
        only_multiplied: "x = 2 | while x > 1: x = 2*x + 1 @ 1/2; x/3 + 1"
            is NotAst, "both branches are above 1";
        /// The barrier has the sign of the variable.
        barrier_in_reach: "x = 1 | while x > -1: x = 2*x @ 1/2; x/3"
            is NotAst, "x is always positive";
        /// The guard is an inequality.
        inequality: "x = 2 | while x != 1: x = x/3 @ 1/2; x/5"
            is NotAst, "x jumps below 1 and keeps shrinking";
        /// A fair walk moves.
        several_factors: "x = RV(uniform, 2, 3) | while x > 1: x = x @ 1/2; x"
            is NotAst, "x never changes";
        /// "No" needs a start inside the guard.
        entered: "x = 1 | while x > 2: x = 2*x @ 1/2; 3*x"
            is Past, "T = 0";
    }
}

mod start_cases {
    conditions! {
        /// "Yes" needs every case, also one that no rule settles.
        every_case: "x = 1 | y = 0 | r = 0 @ 1/2; 1 | while x > 0: y = y + 1 @ 1/2; y - 1 | \
                     x = x + r*y - (1 - r) + RV(gauss, 0, 1)"
            is Null, "half of the runs sum a fair walk, for which P(T > n) has order n^(-1/4)";
        /// A case does not assume that the loop is entered.
        no_hidden_assumption: "x = c @ 1/2; 2*c | while x > 1: x = x + 1"
            is Skipped or NotAst, "x counts up, but neither start is inside if c <= 1/2";
        /// Start values that share a draw stay dependent.
        shared_draw: "r = RV(binomial, 32, 1/2) | s = r + 1 @ 1/2; r + 2 | while r != s: r = r + 1"
            is Past, "T is 1 or 2";
    }
}

mod long_run_drift {
    conditions! {
        /// The drift is settled.
        settled_drift: "x = 5 | y = 0 | while x > 0: y = y + 1 @ 1/2; y - 1 | x = x + y - 1"
            is Null, "x sums a fair walk, and P(T > n) has order n^(-1/4)";
        /// A monomial settles only if its factor is below 1.
        factor_below_one: "x = 5 | y = 0 | while x > 0: y = 2*y + 1 @ 1/2; 2*y + 2 | x = x + y"
            is NotAst, "x only rises";
        /// That holds for all parameters.
        factor_for_all_parameters: "x = 5 | y = 9 | while x > 0: y = c*y | x = x + y - 1"
            is Past or NotAst, "x only rises if c >= 1";
        /// "Yes" needs settled noise.
        settled_noise_down: "x = 5 | y = 1 | while x > 0: y = 9*y @ 1/10; 1 | \
            x = x + y^3 @ 1/2; x - y^3 - 1"
            is Null, "a rise of 729^k has a chance near 10^-k, and stands for about 10^k iterations";
        /// So does "no".
        settled_noise_up: "x = 5 | y = 1 | while x > 0: y = 2*y | x = x + 1 + y @ 1/2; x + 1 - y"
            is Past, "x is below 5 + 3*y, so two falls in a row end the loop";
        /// Without a drift, the corrected witness moves.
        keeps_moving: "x = 0 | while x < 3: x = x/2 + uniform(0, 1)"
            is NotAst, "x stays below 2";
        /// "No" needs runs that get far.
        far_out: "x = 1 | v = -10 | while x > 0: v = v/2 + 1 @ 1/2; v/2 + 2 | x = x + v"
            is Past, "T = 1";
        /// On the way there, the correction and the noise stay small.
        calm: "c = 16 | d = 16 | x = 1 | while x > 0: c = 2*c @ 1/1000; c/2 | \
            d = 2*d @ 1/1000; 0 | x = x + 1 - (c - d)^2"
            is Past, "the loop ends unless both c and d double";
        /// So they must without a drift.
        calm_without_drift: "c = 16 | d = 16 | x = 1 | while x > 0: c = 2*c @ 1/1000; c/2 | \
            d = 2*d @ 1/1000; 0 | x = x + 1 - (c - d)^2 @ 1/2; x - 1 - (c - d)^2"
            is Past, "the loop ends unless both c and d double";
        /// Without a drift, "no" needs one exit.
        one_exit: "x = 5 | v = 0 | while x > 0 and x < 10: v = v/2 + 1 @ 1/2; v/2 - 1 | \
            x = x + v"
            is Past, "a few rises in a row end the loop";
        /// Otherwise every exit drifts away.
        every_exit: "x = 5 | y = 5 | v = 0 | \
            while x > 0 and y > 0: v = v/2 + 2 @ 1/2; v/2 - 1 | x = x + v | y = y + v - 2"
            is Past, "y has the long-run drift -1";
    }
}

mod independent_parts {
    conditions! {
        /// The groups share no update.
        shared_update: "x = 1 | y = 1 | while x > 0 and y > 0: s = 1 @ 1/2; -1 | \
            x = x + 2 + 3*s | y = y + 2 - 3*s"
            is Past, "T = 1";
        /// They share no draw at the start.
        shared_start: "u = bernoulli(1/2) | w = 1 - u | x = 3 | y = 3 | \
            while x > 0 and y > 0: x = x - u | y = y - w"
            is Past, "T = 3";
        /// "Not PAST" needs the other groups to last for ever.
        others_last: "x = 1 | y = 1 | z = 2 | \
            while x > 0 and y > 0 and z > 1: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1 | \
            z = 2*z @ 1/2; z/2"
            is Past, "P(T > n) has order n^(-3/2)";
        /// One choice of parameters enters all groups.
        entered_together: "x = c - 5 | y = 3 - c | while x > 0 and y > 0: x = x + 1 | y = y + 1"
            is Past, "T = 0";
    }
}
