//! The theorems about where walks get to, in R10, R13 and R17.

mod ball {
    conditions! {
        /// Recurrence needs a mean of 0.
        fair: "x = 5 | while x^2 > 1: x = x + normal(1, variance = 1)"
            is NotAst, "the walk drifts away";
        /// Transience needs a mean that is never 0.
        drift_for_all_parameters: "real m | x = 5 | while x^2 > 1: x = x + normal(m, variance = 1)"
            is Null or NotAst, "the walk is recurrent only if m = 0";
        /// A drifting walk gets past the ball.
        gets_past: "x = 5 | while x^2 > 1: x = x - uniform(0, 1)"
            is Past, "no step jumps the interval";
        /// Recurrence needs at most two dimensions.
        low_dimension: "x = 5 | y = 0 | z = 0 | \
            while x^2 + y^2 + z^2 > 1: x = x + laplace(0, 1) | y = y + laplace(0, 1) | \
            z = z + laplace(0, 1)"
            is NotAst, "a walk in three dimensions is transient";
        /// The dimension is that of the steps.
        shared_noise: "x = 5 | y = 0 | z = 0 | while x^2 + y^2 + z^2 > 1: s = laplace(0, 1) | \
            x = x + laplace(0, 1) | y = y + s | z = z + s"
            is Null, "the walk stays in the plane y = z";
        /// It is known for all parameters.
        dimension_for_all_parameters: "non_negative j | x = 5 | y = 0 | z = 0 | \
            while x^2 + y^2 + z^2 > 1: x = x + laplace(0, 1) | y = y + laplace(0, 1) | \
            z = z + laplace(0, j)"
            is Null or NotAst, "the walk stays in a plane only if j = 0";
        /// Only a walk on a lattice hits a point.
        density_misses_a_point: "non_negative j | x = 5 | while x^2 > j: x = x + laplace(0, 1)"
            is Null or NotAst, "with j = 0 the walk must hit a point";
        /// The steps lead into the ball.
        in_reach: "x = 5 | y = 1 | while x^2 + y^2 > 1/4: x = x + laplace(0, 1) | \
            y = y + 2 @ 1/2; y - 2"
            is NotAst, "y is always odd";
        /// They do so from every start.
        from_every_start: "x = uniform(5, 6) | while x^2 > 1/16: x = x + 1 @ 1/2; x - 1"
            is NotAst, "half of the runs stay far from whole numbers";
        /// Only a branch that is linear in its draws gives its coefficients.
        linear_in_the_draws: "x = 1 | while x != 0: g = geometric(1/2) | x = x + g*(g + 1) - 4"
            is NotAst, "x is always odd";
        /// "No" needs one exit.
        one_exit: "x = 5 | k = 0 | while x^2 > 1 and k < 9: x = x + laplace(0, 1) | \
            k = k + 1"
            is Past, "T is at most 9";
        /// "No" needs a start inside the guard.
        entered: "x = 0 | while x^2 > 1: x = x + laplace(0, 1)"
            is Past, "T = 0";
    }
}

mod cone {
    conditions! {
        /// "Yes" needs a covariance below 0, or three walks.
        negative_covariance: "x = 2 | y = 2 | while x > 0 and y > 0: x = x + laplace(0, 1) | \
            y = y + laplace(0, 1)"
            is Null, "P(T > n) has order 1/n";
        /// The two walks are fair.
        both_fair: "x = 2 | y = 2 | while x > 0 and y > 0: s = laplace(0, 1) | \
            x = x + s + 1 | y = y - s + 1"
            is NotAst, "both drift away";
        /// The three walks are independent.
        independent: "x = 1 | y = 2 | z = 3 | \
            while x > 0 and y > 0 and z > 0: s = laplace(0, 1) | x = x + s | y = y + s | \
            z = z + s"
            is Null, "it is one fair walk";
        /// Each of them moves.
        all_move: "non_negative j | x = 1 | y = 1 | z = 1 | \
            while x > 0 and y > 0 and z > 0: x = x + laplace(0, 1) | y = y + laplace(0, 1) | \
            z = z + laplace(0, j)"
            is Past or Null, "with j = 0 only two walks move";
        /// "No" needs a covariance of at least 0.
        no_negative_covariance: "x = 3 | y = 1 | while y > 0 and x > y: x = x + 2 @ 1/2; x - 2 | \
            y = y + 1 @ 1/2; y - 1"
            is Past, "y*(x - y) has the drift -1";
        /// "No" allows only two fair walks.
        at_most_two: "x = 1 | y = 1 | z = 1 | \
            while x > 0 and y > 0 and z > 0: x = x + laplace(0, 1) | y = y + laplace(0, 1) | \
            z = z + laplace(0, 1)"
            is Past, "P(T > n) has order n^(-3/2)";
        /// The other exits drift away.
        others_rise: "x = 1 | y = 1 | while x > 0 and y > 0: x = x + laplace(0, 1) | \
            y = y + laplace(-1, 1)"
            is Past, "y drifts down";
        /// Runs get far from all sides at once.
        far_from_all: "x = 1 | y = 1 | while x > 0 and y > 0: s = 1 @ 1/2; -1 | x = x + s | \
            y = y + 1 - 2*s"
            is Past, "T = 1";
    }
}

mod normal_limit {
    conditions! {
        /// The variables are walks.
        walks: "x = 0 | while x^2 < 9: x = x/2 + uniform(-1, 1)"
            is NotAst, "|x| stays below 2";
        /// Only the highest power counts.
        highest_power: "x = 1 | while x > 0: x = x + laplace(1, 1)"
            is NotAst, "the walk drifts away";
        /// Its coefficient does not depend on the start.
        every_start: "x = 0 | y = geometric(1/2) | while x*y < 5: x = x + laplace(0, 1)"
            is NotAst, "y may be 0";
        /// The limit keeps the dependence of the walks.
        covariance: "x = 0 | y = 1 | while (x - y)^2 < 4: s = laplace(0, 1) | x = x + s | \
            y = y + s"
            is NotAst, "x - y never changes";
    }
}

mod recurrent_sum {
    conditions! {
        /// The long-run mean is 0.
        fair: "x = 5 | v = 0 | while x^2 > 1: v = v/2 + normal(1, variance = 1) | x = x + v"
            is NotAst, "x drifts away";
        /// The spread is settled.
        settled_spread: "x = 5 | y = 1 | while x^2 > 1: y = 1000*y @ 1/10; 1 | \
            x = x + y*normal(0, variance = 1)"
            is NotAst, "the steps have tails of index 1/3, which makes the walk transient";
        /// The other variables shrink.
        stable: "x = 5 | y = 1 | while x^2 + y^2 > 1: x = x + normal(0, variance = 1) | \
            y = 4*y @ 1/2; y/2"
            is NotAst, "log y drifts up";
        /// The draws that steer are continuous.
        continuous: "x = 1 | y = 1/9 | while x^2 > 1/4: y = y/2 | x = x + 2*geometric(1/2) - 2 + y"
            is NotAst, "x stays within 1/9 of an odd number";
        /// One branch steers both ways.
        both_ways: "x = 1 | y = 1/9 | while x^2 > 1/4: y = y/2 | x = x + 2 + y @ 1/2; x - 2"
            is NotAst, "x stays within 1/9 of an odd number";
        /// The guard fails at an anchor.
        at_an_anchor: "x = 5 | y = 5 | while x^2 + y^2 > 1: x = x + normal(0, variance = 1) | \
            y = y/2 + 1 + uniform(0, 1)"
            is NotAst, "y stays above 2";
        /// It fails at more than points.
        more_than_points: "x = 5 | while (x^2 - 1)^2 > 0: x = x + normal(0, variance = 1)"
            is NotAst, "a density misses points";
    }
}
