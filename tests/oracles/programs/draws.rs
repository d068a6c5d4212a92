//! Random programs with several draws in one statement, some of them wide or unbounded.
//!
//! Their loops are short, so that the second interpreter follows nearly all of their runs.

use super::grammar::laid_out;
use crate::generate::RandomTape;

pub fn program(tape: &mut RandomTape) -> String {
    laid_out(&tape.fill_from("x = {start}|y = {small}|c = 0|{shape}", options), "")
}

/// A program whose draws have tails, or are wide and reach the state.
pub fn with_ranges(tape: &mut RandomTape) -> String {
    laid_out(&tape.fill_from("x = {start}|y = {small}|c = 0|{ranges}", options), "")
}

/// A value, an event and the level of a quantile.
pub fn question(tape: &mut RandomTape) -> (String, String, String) {
    ["{observed}", "{event}", "{level}"].map(|hole| tape.fill_from(hole, options)).into()
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "c = {mixed}",
            "c = {narrow}*{cut}",
            "y = {narrow}|c = y*{cut} + {term}",
            "y = {narrow}|x = {unbounded}|c = {held}",
            "y = {narrow}|while x > 0[{fall}|c = c + {paid}]",
            "y = {narrow}|while {rare}[x = x + {rise}]c = {held}",
            "while x > 0[x = x - 1|c = c + {mixed}]",
            "while x > 0[x = x - 1|if {test}[c = c + {term}]else[y = {narrow}]]",
            "while {rare}[c = c + {narrow}*{narrow}|y = {narrow}]",
            "x = x + 3|while x > y[x = x + {coin}|y = y + 1 + {narrow}|c = c + {coin}]",
            "x = x + y + {narrow}|y = {narrow}|while x + y > 0[x, y = x - {coin}, y - 1|c = c + 1]",
            "x = x + {die}|y = y - {die}|while x > y[x = x - 1 - {coin}|y = y + {coin}|c = c + {narrow}]",
            "y = {die}|x = x + {die}|while x + 2*y > 3[x, y = x - {die}, y - {coin}|c = c + {coin}]",
            "x = 20 + {wide}|while x > 0[x = x - discrete_uniform(10, 45)|c = c + {coin}]",
            "while x > 0[x = x - 1|c = c + {wide}]",
            "while x > 0[x = x - {die}|c = c + 2*discrete_uniform(0, 33) + {coin}]",
            "while x > 0[x = x - 1|c = c + {narrow}*{cut}]",
            "c = {wide} + {narrow}|while {rare}[c = c + 1]",
            "x = {wide}|y = {narrow}|while x > 0[x = x - 9 - y|c = c + {coin}]",
            "x = 25*x|while x > 0[x = x - 20 - {wide}|c = c + 1]",
            "c = {narrow} + {die} + {die} + {die}*{narrow} + {narrow}",
            "x = {die} + {die} + {die} + {narrow} + {coin}|while x > 5[x = x - 3|c = c + {narrow}]",
            "while x > 0[x = x - 1|c = c + {die} + {die} + {die} + {narrow}]",
            "y = {narrow}|x = {unbounded}|while x > 2[{stuck}]c = {held}",
        ],
        "ranges" => &[
            "c = {tailed} - binomial(5, {p})",
            "y = {tailed}|c = max(y, discrete_uniform(-3, 14))",
            "x = binomial(6, {p})|y = binomial(x + 2, {p})|c = x*y",
            "c = {tailed} % 3 + {tailed}",
            "while x > 0[x = x - 1|c = c + min(binomial(6, {p}), 4)]",
            "y = 20|while x > 0[x = x - 1|y = min(y, {wide})]c = y",
            "x = 20*x|while x > 9[x = discrete_uniform(3, x)|c = c + {coin}]",
            "x = 7 - 2*{wide}|while x != -5 and {rare}[x = x + 2|c = c + 1]",
            "y = {wide}|x = y + 9|while x > 12[x = x - 15|c = c + y]",
        ],
        "tailed" => &[
            "binomial(9, {p})",
            "binomial(x + 5, {p})",
            "binomial(14, 1/2)",
            "poisson(3/2)",
            "geometric(3/4)",
        ],
        "mixed" => &[
            "{narrow}*{cut}",
            "{term} + {term}",
            "{narrow}*({unbounded} - {narrow})",
            "{term} if {test} else {narrow}",
            "max({narrow}, {unbounded}) - {narrow}",
            "{narrow}*{narrow}*({small} + {unbounded})",
            "({wide} > {wide}) + {narrow}",
            "({wide} + {narrow}) % 7",
            "floor({wide}/3)*{narrow}",
            "{unbounded} - {unbounded}",
            "binomial({narrow} + 1, {p})*{narrow}",
            "{narrow}/2 @ {p}; {cut}",
        ],
        "term" => {
            &["{narrow}", "{unbounded}", "{narrow}*{narrow}", "{cut}", "x*{narrow}", "{wide}"]
        }
        "cut" => &[
            "({unbounded} > {small})",
            "(1 + {unbounded} % 3)",
            "min({unbounded}, 4)",
            "floor({unbounded}/2)",
            "({unbounded} + {narrow} < 4)",
            "({wide} % 5)",
        ],
        "held" => &[
            "y*(x > 2)",
            "y*x",
            "y*min(x, 5)",
            "y*(1 + x % 2)",
            "(1 - y)*x + y",
            "y*y + x",
            "y - y*x*x",
        ],
        "paid" => &["y", "y*{narrow}", "y*x", "y*(x % 2)", "{narrow} - y", "y*{unbounded}"],
        "fall" => &["x = x - 1", "x = x - 1 @ 9/10; x", "x = x - 1 - {unbounded}", "x = x - {die}"],
        "stuck" => &["x = x - 1", "x = x + 1", "x = x - 2 @ 9/10; 7 + x % 2|while x == 8[pass]"],
        "test" => &["{coin}", "{narrow} > y", "{unbounded} < x", "{wide} > 20", "y == 1 or {coin}"],
        "narrow" => &[
            "{coin}",
            "discrete_uniform(0, 1)",
            "{die}",
            "binomial(2, {p})",
            "discrete_uniform(0, abs(x) % 3)",
            "discrete_uniform(-1, 2)",
            "{coin}",
        ],
        "unbounded" => &[
            "geometric(1/2)",
            "geometric(3/4)",
            "geometric(9/10)",
            "geometric(2/3)",
            "geometric((x*x + 1)/(x*x + 2))",
        ],
        "wide" => {
            &["discrete_uniform(1, 40)", "discrete_uniform(0, 35)", "discrete_uniform(-3, 14)"]
        }
        "die" => &["discrete_uniform(1, 3)", "discrete_uniform(1, 4)"],
        "coin" => &["bernoulli({p})"],
        "rare" => &["bernoulli(1/5)", "bernoulli(1/3)", "{coin} and bernoulli(1/4)"],
        "rise" => &["1", "{coin}", "2", "{die}"],
        "p" => &["1/2", "2/3", "1/10", "3/4"],
        "start" => &["2", "1", "3", "discrete_uniform(1, 2)"],
        "small" => &["1", "0", "2", "3"],
        "observed" => &["c", "c", "c + steps", "c - 2*x", "c", "c*y", "2*c + y"],
        "event" => &["c > 3", "c <= 1", "c + steps >= 25", "c == 2", "true", "c % 2 == 1", "c > x"],
        "level" => &["0.55", "0.93", "0.17", "0.993"],
        _ => panic!("the grammar has no `{kind}`"),
    }
}
