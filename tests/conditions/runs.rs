//! What the "no" rules share: that runs enter the loop, and that they survive.

mod entry {
    conditions! {
        /// Some start is inside the guard.
        start_is_inside: "x = 0 | while x > 0: x = x + 1"
            is Past, "T = 0";
        /// A "no" that assumes entry says so.
        assumption_is_listed: "x = c | while x > 1: x = x + 1"
            is Skipped or NotAst, "x counts up if c > 1";
        /// Some parameters enter the loop.
        satisfiable: "x = c | while x >= 2 and x <= 1: x = x"
            is Past, "T = 0 for every c";
        /// Those parameters are admissible.
        admissible: "x = n | y = 1 | while x < 1 and y > 0: y = y + RV(binomial, n, 1/2)"
            is Past, "n is a positive whole number, so T = 0";
    }
}

mod survival {
    conditions! {
        /// Runs live until the conditions begin to hold.
        early_end: "x = 1 | y = -5 | while x > 0: y = y + 1 | x = x + y + 1 @ 1/2; x + y"
            is Past, "T = 1";
        /// A strategy keeps the guard in every iteration, and so does its prefix.
        dip: "x = 500 | y = -40 | while x > 0: y = y + 1 | x = x + y + 1 @ 1/2; x + y"
            is Past, "x falls by more than 700 before it can rise";
        /// Steps of at least the mean protect one exit only.
        mean_steps_for_one_exit: "x = 1 | z = 1 | y = 1 | while x > 0 and z > 0: y = y/2 | \
                                  x = x + 2*y @ 1/2; x - 2*y | z = z - 4*y"
            is Past, "T = 1";
        /// A start on the edge of `>=` is no distance from the exit.
        start_on_the_edge: "x = 0 | y = 1 | while x >= 0: y = y/2 | x = x @ 1/2; x - y"
            is Past, "the second branch ends the loop";
        /// A strategy with a continuous draw does not touch the edge.
        continuous_draw_needs_room: "x = 0 | y = -1 | while x >= 0: y = y + 1 | \
                                     x = x + y - RV(uniform, -1, 1)^2"
            is Past, "T = 1 almost surely";
        /// The closed form of a strategy holds for all parameters.
        closed_forms_hold: "x = 1 | while x > 0: x = (c - 1)^2*x"
            is Past or NotAst, "x becomes 0 if c = 1, and otherwise stays positive";
    }
}
