//! A level that is drawn at the start, in R5 and R16, and how often an iteration comes close to it.

mod tolerance {
    conditions! {
        /// The order of the tolerance is above the closeness.
        order: "t = uniform(0, 1) | x = 1 | while x > t: x = uniform(0, 1)"
            is Null, "given t, the mean time is 1/t";
        /// The tolerance is not negative.
        sign: "t = gamma(3, 1) | x = 1 | while x + t > 0: x = uniform(0, 1)"
            is NotAst, "both summands are positive";
        /// The rest of the guard is stable.
        stable: "t = gamma(3, 1) | x = 9 | while x^2 > t^2: x = x + laplace(0, 1)"
            is Null, "it is a fair walk to an interval";
        /// A bounded draw does not make up for the state.
        bounded_draw: "t = gamma(3, 1) | x = 5 | while x^2 > t: x = x/2 + 2 + uniform(0, 1)"
            is NotAst, "x stays above 4";
        /// The root of a square is in the support.
        root_in_the_support: "t = gamma(3, 1) | x = 5 | while x^2 > t: x = uniform(1, 2)"
            is NotAst, "x is above 1, and t may be below it";
        /// Every term can be small.
        no_other_term: "t = beta(3, 1) | x = 5 | while x > t: x = uniform(0, 1) + 1"
            is NotAst, "x is above 1, and t below it";
    }
}

mod rare_exit {
    conditions! {
        /// The closeness is at least the order of the tolerance.
        order: "t = uniform(0, 1) | x = 1 | while x^2 > t: x = normal(0, variance = 1)"
            is Past, "given t, the mean time is about 1/sqrt(t)";
        /// No term is negative.
        terms: "t = uniform(0, 1) | x = 1 | while x > t: x = uniform(0, 1) - geometric(1/2)"
            is Past, "half of the iterations end the loop";
        /// No square is subtracted.
        squares: "t = uniform(0, 1) | x = 1 | y = 0 | \
            while x^2 - y^2 > t^2: x = normal(0, variance = 1) | y = normal(0, variance = 1)"
            is Past, "half of the iterations end the loop";
        /// A shifted draw has a bounded density.
        bounded_density: "t = uniform(0, 1) | x = 3 | while (x - 1)^2 > t^2: x = beta(1, 1/2)"
            is Past, "given t, the mean time is 1/sqrt(t)";
        /// The least power of the tolerance counts.
        least_power: "t = gamma(2, 1) | x = 9 | while x > t + t^2: x = uniform(0, 1)"
            is Past, "1/t has a finite mean";
        /// Its factors are constants.
        constant_factors: "t = uniform(0, 1) | k = 1 | x = 2 | while x > k*t: k = 2*k | \
            x = uniform(0, 1)"
            is Past, "T is at most 1 - log2(t)";
        /// It holds in every branch.
        every_branch: "t = uniform(0, 1) | x = 1 | while x > t: x = uniform(0, 1) @ 1/2; 0"
            is Past, "half of the iterations end the loop";
    }
}

mod record {
    conditions! {
        /// The two draws have one law.
        same_law: "t = beta(1, 2) | x = 0 | while x < t: x = uniform(0, 1)"
            is Past, "1/(1 - t) has a finite mean";
        /// They have one scale.
        same_scale: "t = exponential(2) | x = 0 | while x < t: x = exponential(1)"
            is Past, "exp(t) has a finite mean";
        /// So they do in the guard.
        same_factor: "t = uniform(0, 1) | x = 0 | while 2*x < t: x = uniform(0, 1)"
            is Past, "at least half of the iterations end the loop";
        /// The law is continuous.
        continuous: "t = geometric(1/2) | x = 9 | while x > t: x = geometric(1/2)"
            is Past, "at least half of the iterations end the loop";
        /// It is so for all parameters.
        never_constant: "non_negative j | t = j*uniform(0, 1) | x = -1 | \
            while x < t: x = j*uniform(0, 1)"
            is Past or Null, "T = 1 if j = 0";
        /// The record never changes.
        frozen: "t = uniform(0, 1) | x = 0 | while x < t: t = t/2 | x = uniform(0, 1)"
            is Past, "at least half of the iterations end the loop";
        /// The guard has no other part.
        one_part: "t = uniform(0, 1) | x = 0 | k = 0 | while x < t and k < 9: x = uniform(0, 1) | \
            k = k + 1"
            is Past, "T is at most 9";
        /// Hard records are entered too.
        entry: "t = uniform(0, 1) | x = 3*t - 1 | while x < t: x = uniform(0, 1)"
            is Past, "it is entered only if t < 1/2";
    }
}
