//! Each bound on the mean time, on loops whose mean is infinite and that lack one of its conditions.
//! A question never gets this far with them, as the verdict answers first.

use super::time_bounds::MeanTimeBounds;
use crate::conditions::{Context, Options};
use crate::step::LoopSystem;
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::{Extended, unmet};
use prob_loop_model::checked::check_text;

/// The start, the guard and the body, with `|` between statements.
fn upper_end([start, guard, body]: [&str; 3]) -> Extended {
    let (start, body) = (start.replace(" | ", "\n"), body.replace(" | ", "\n    "));
    let model = check_text(&format!("{start}\nwhile {guard}:\n    {body}\n")).unwrap();
    let (meter, options) =
        (Meter::new(10_000_000), Options { budget: 2_000_000, from_start: false });
    let context = Context::new(LoopSystem::new(&model), &meter, options, |_, _| {
        unmet("no states are listed")
    });
    MeanTimeBounds::new(&context, model.names()).without_states().upper().clone()
}

#[test]
fn no_bound_is_found_where_there_is_none() {
    for (lack, parts) in [
        ("the drift shrinks", ["x = 9 | s = 1", "x > 0", "s = s/2 | x = x + s @ 1/4; x - s"]),
        ("it drifts away", ["x = 9 | i = 0", "x > 0", "i = i + 1 | x = x + i @ 3/4; x - i"]),
        ("the drift turns", ["x = 999 | i = 0", "x > 0", "i = i + 1 | x = x + i - 9 @ 1/2; x - 1"]),
        ("the unit can shrink", ["x = 9 | s = 1", "x > 0", "s = 4*s @ 1/4; s/2 | x = x - s"]),
        ("the unit can stop", ["x = 9 | s = 1", "x > 0", "s = 3*s @ 1/2; 0 | x = x - s"]),
        (
            "the rises outgrow the falls",
            ["x = 9 | s = 1 | t = 1", "x > 0", "s = 2*s | t = 5*t | x = x + t @ 1/2; x - s"],
        ),
        (
            "rare plunges make the drift",
            ["x = 9 | s = 1", "x > 0", "s = 4*s @ 1/2; 0 | x = x + 1 - s"],
        ),
        (
            "the spread keeps up with the mean",
            ["x = 9 | v = RV(gauss, 1, 1)", "x > 0", "x = x - v"],
        ),
        ("the logarithm is fair", ["x = 9", "x > 1", "x = 2*x @ 1/2; x/2"]),
        ("the lower term can be 0", ["x = 9 | e = RV(bernoulli, 1/2)", "x > e", "x = x/2"]),
        ("something is added", ["x = 9", "x > 1", "x = x/2 + 1 @ 1/2; x/4 + 1"]),
        ("the guard is no inequality", ["x = 9", "x != 1", "x = x/2 @ 1/2; x/4"]),
    ] {
        assert_eq!(upper_end(parts), Extended::Infinite, "{lack}");
    }
}

#[test]
fn their_neighbours_get_one() {
    for parts in [
        ["x = 9 | s = 1", "x > 0", "s = 2*s | x = x + s @ 1/2; x - s"],
        ["x = 9 | i = 0", "x > 0", "i = i + 1 | x = x + i @ 1/4; x - i"],
        ["x = 9 | v = 0", "x > 0", "v = v + RV(gauss, 1, 1) | x = x - v"],
        ["x = 9", "x > 1", "x = 4*x @ 1/4; x/2"],
    ] {
        assert_ne!(upper_end(parts), Extended::Infinite, "{parts:?}");
    }
}
