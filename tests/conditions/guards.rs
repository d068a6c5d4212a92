//! What is concluded from a guard, and what may stand in for it.

mod facts {
    conditions! {
        /// `>` does not hold at 0.
        zero_breaks_strict: "x = 1 | while x > 0: x = 0 @ 1/2; 1"
            is Past, "each iteration ends the loop with probability 1/2";
        /// `>=` neither fails at 0 nor makes its polynomial positive.
        zero_keeps_weak: "x = RV(uniform, 1, 2) | while x >= 0: x = 0"
            is NotAst, "x stays at 0";
        /// `!=` gives no sign.
        unequal_has_no_sign: "x = 1 | while x != 0: x = x - 2 @ 1/2; x - 1"
            is NotAst, "half of the runs jump to -1 and keep falling";
        /// A large even power gives no bound.
        even_power: "x = -2 | while x^4 > 1: x = x - 1 @ 1/2; x - 2"
            is NotAst, "x only moves away from 0";
        /// The state after an iteration need not satisfy the guard.
        not_after_the_exit: "x = 5 | while x > 0: x = x - 1"
            is Past, "T = 5";
    }
}

mod witnesses {
    conditions! {
        /// A witness is bounded below.
        bounded_below: "x = 1 | while 2*x > 0: x = x + 1"
            is NotAst, "x counts up";
        /// A negated square needs bounds on both sides.
        square_needs_both_bounds: "x = 3 | while x > 0: x = x + 1 @ 1/2; x - 1"
            is Null, "it is a fair walk";
        /// The witness of `!=` is squared, unless its sign is known.
        unequal_is_squared: "x = 1 | while x != 0: x = x - 2 @ 1/2; x - 1"
            is NotAst, "half of the runs jump to -1 and keep falling";
    }
}

mod exits {
    conditions! {
        /// A part is kept only if all joint branches were seen to keep it.
        too_many_branches: "x = 900 | while x > 0: a = RV(binomial, 7, 1/2) | \
                            b = RV(binomial, 7, 1/2) | c = RV(binomial, 7, 1/2) | \
                            x = x - a - 8*b - 64*c"
            is Past, "x never rises, and falls with a fixed probability";
        /// Only a continuous draw misses a point.
        discrete_draw_hits: "x = 1 | while x != 0: x = RV(geometric, 1/2)"
            is Past, "each iteration ends the loop with probability 1/2";
        /// A continuous draw misses a point only if its factor is never 0.
        draw_may_vanish: "x = 1 | y = 3 | while x != 0: y = y - 1 | x = y*RV(gauss, 0, 1)"
            is Past, "T = 3 almost surely";
        /// A part is dropped only if the others imply it.
        implied_part: "x = 1 | y = 5 | while x > 0 and y > 0: x = x + 1 @ 3/4; x - 1 | y = y - 1"
            is Past, "T is at most 5";
        /// A variable keeps its density only if no branch forgets it.
        density_is_kept: "x = uniform(0, 1) | while x != 0: x = 0 @ 1/2; x + 1"
            is Past, "each iteration ends the loop with probability 1/2";
        /// No other start value shares it.
        density_shared_at_the_start: "x = uniform(0, 1) | y = x + 2 | while x != y: x = x + 1"
            is Past, "T = 2";
        /// No other update reads it.
        density_shared_later: "x = uniform(0, 1) | y = 0 | while x != y: x = x + 1 | y = x @ 1/2; 0"
            is Past, "each iteration ends the loop with probability 1/2";
        /// Its factor in the guard is never 0.
        density_may_vanish: "x = uniform(1, 2) | y = 3 | while x*y + y^2 != 0: y = y - 1 | x = 2*x"
            is Past, "T = 3";
    }
}

mod stronger {
    conditions! {
        /// A half-space lies outside the excluded ball.
        outside_the_ball: "x = 3 | y = 1 | while x^2 + y^2 > 4: x = x/2 + 1/2 | y = y/2"
            is Past, "T = 2";
        /// What is added bounds the change only if the old value is kept in full.
        old_value_is_kept: "x = 8 | y = 0 | while x > 3: y = y/2 + 1/2 | x = x/2 + y"
            is Past, "T = 2";
        /// The change is bounded by the lowest branch.
        lowest_branch: "x = 1 | y = 0 | while x > 0: y = y/2 + 1/2 | x = x + y @ 1/4; x + y - 8"
            is Past, "the drift is at most -5, with bounded steps";
        /// The branches differ by constants only.
        shared_trend: "x = 1 | y = 0 | while x > 0: y = y/2 + 1/2 | x = x - 8*y @ 3/4; x + y"
            is Past, "the drift is at most -2, with bounded steps";
        /// An orthant raises the part all the way.
        orthant_rises: "x = 2 | while x^3 - 9*x^2 + c > 0: x = x + 1"
            is Past or NotAst or Skipped, "the part falls to c - 108 first";
        /// It does so for all values of the frozen variables.
        orthant_for_all_starts: "k = 1 + exponential(1) | x = 0 | while k*x^3 < 9: x = x + 1"
            is Past, "T is at most 3";
        /// The part itself holds at the start.
        orthant_is_entered: "e = 2 + uniform(0, 1) | x = 1 | while x^3 > e: x = x + 1"
            is Past, "T = 0";
    }
}

mod gaps {
    conditions! {
        /// `!=` becomes `>` only if no step jumps the point.
        point_is_not_jumped: "x = 1 | while x != 0: x = x - 2 @ 1/2; x - 1"
            is NotAst, "half of the runs jump to -1 and keep falling";
        /// `!=` is dropped only if the point is off the lattice.
        point_is_off_the_lattice: "x = 3 | while x != 0: x = x - 1"
            is Past, "T = 3";
        /// A variable stays on its lattice only if its factor is whole.
        whole_factors: "x = 3 | y = 4 | while x != 0: y = y/2 | x = x - y"
            is Past, "T = 2";
        /// Every step is shorter than the gap.
        gap_is_not_jumped: "x = 2 | while x^2 >= 4: x = x - 4"
            is NotAst, "x jumps to -2 and keeps falling";
        /// All starts are on one side.
        one_side: "x = 1 @ 1/2; -1 | while x^2 > 1/4: x = x - 1/2"
            is NotAst, "half of the runs start below the gap and keep falling";
        /// The edge of the gap is exact.
        rational_edge: "x = 2 | while x^2 > 2: x = x/2 + 0.70711"
            is NotAst, "x stays above 1.41422, whose square is above 2";
        /// That holds for the gaps between the roots of any polynomial.
        roots_are_not_jumped: "x = 9/2 | while x*(x - 1)*(x - 2)*(x - 3) > 0: x = x - 5"
            is NotAst, "x jumps to -1/2 and keeps falling";
        /// `>=` holds at the ends of a gap.
        open_gap: "x = 3 | while (x - 1)*(x - 2) >= 0: x = x - 1"
            is NotAst, "no whole number is strictly between 1 and 2";
        /// Only a whole parameter lies on the lattice.
        whole_parameter: "i = 0 | while i != c: i = i + 1 @ 1/2; i"
            is Past or NotAst, "it ends only if c is whole";
        /// A factor is divided out only if it cannot change sign.
        factor_keeps_its_sign: "x = 1 | y = 1 | while x*y > 0: x = x - 2 | y = y - 2"
            is NotAst, "the product is a square of an odd number";
        /// Under `>=` it cannot be 0 either.
        factor_is_never_zero: "x = 2 | y = 1 | while x*y >= 0: y = y @ 1/2; 0 | x = x - 1"
            is NotAst, "y may be 0 before x is negative";
        /// A difference of squares has factors only if their roots are exact.
        exact_factors: "x = 1.41425 | y = 1 | while x^2 > 2*y^2: x = 2*x | y = 2*y"
            is NotAst, "x/y stays above the root of 2";
        /// A part is divided only by a step that is never 0.
        step_may_vanish: "real d | x = d | while x != 0: x = x + d"
            is NotAst or Skipped, "it is entered unless d = 0";
    }
}
