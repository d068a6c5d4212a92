//! Random programs with counted loops and running extremes. In a template `|` breaks the line, and
//! `[` and `]` enclose a block.

use super::answers::Subjects;
use super::grammar::laid_out;
use crate::generate::RandomTape;

/// A program whose loops mostly count by `i` and `j`. `m` is mostly a running extreme, and `c` a sum.
pub fn program(tape: &mut RandomTape) -> String {
    let template = "x = {small}|y = {few}|c, m, j = 0, {small}, 0|k = {count}|{shape}";
    laid_out(&tape.fill_from(template, options), "3")
}

pub fn question(tape: &mut RandomTape) -> Subjects {
    ["{observed}", "{event}", "{level}"].map(|hole| tape.fill_from(hole, options)).into()
}

/// The same for one loop that keeps an extreme of a walk, with a question about that.
pub fn with_extreme(tape: &mut RandomTape) -> (String, Subjects) {
    let template = "x, y, c = {small}, 0, 0|m = {few}|i = 0|\
        while i < {count}[{walk}|{extreme}|{rarely}|i = i + 1]";
    let subjects = ["{of_extreme}", "{on_extreme}", "{level}"];
    let subjects = subjects.map(|hole| tape.fill_from(hole, options)).into();
    (laid_out(&tape.fill_from(template, options), "3"), subjects)
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "{loop}",
            "{loop}",
            "{loop}{loop}",
            "{loop}{simple}|while i < 9[{body}|i = i + 1]",
            "{loop}while x > 0[x = x - 1 @ {p}; x|c = c + 1]",
            "while bernoulli(1/4)[c = c + 1]{loop}",
            "i = 0|if {test}[{loop}]else[i = 2]{simple}",
            "while true[{loop}if bernoulli(7/8)[break]x, c = 0, 0]",
            "{loop}k = k - 1|if i < k[c = c + 1]",
            "{loop}i = i - {rise}|if i >= 4[x = 0]",
        ],
        "loop" => &[
            "i = 0|while i < {count}[{body}|i = i + 1]",
            "i = {few}|while i <= {count}[i = i + 1|{body}]",
            "i = {count}|while i > 0[{body}|i = i - 1]",
            "i = 0|while i != {count}[i = i + 1|{body}]",
            "i = 0|while i < k[{body}|i, y = i + 1, 1 - y]",
            "i = {uneven}|while i < {count}[{body}|i = i + {stride}]",
            "i = 0|while i < {count} and y < 3[if {coin}[i, y = i + 1, 0]else[y = y + 1]{body}]",
            "i = 0|while i < {count}[{switch}|if {test}[i = i + 1]elif {coin}[i = i + 2]{cost}]",
            "i = 0|while true[{body}|i = i + 1|if i >= {count}[break]]",
            "i, j = 0, 0|while i + j < 5[i = i + 1 @ {p}; i|j = j + 1|{simple}]",
            "i = 0|while i < 4[j = {few}|while j < 3[{simple}|j = j + 1|{leaving}]i = i + 1]",
            "i = 0|while i < 5[j = 0|while j < 2 and {coin}[i, j = i + 1, j + 1]i = i + 1|{simple}]",
            "i = 0|while i < 3 or (y > 0 and bernoulli(1/4))[{body}|i = i + 1]",
            "i = 1|for r in range({count})[{body}|if r == 3[{simple}]]",
        ],
        "body" => &["{statement}", "{statement}|{statement}", "{walk}|{extreme}|{statement}"],
        "statement" => &[
            "{simple}",
            "{simple}",
            "if {test}[{simple}]",
            "if {test}[{simple}]else[{simple}]",
            "if {timed}[{simple}]",
            "if {test} and {coin}[break]",
            "while bernoulli(1/4)[{switch}|{cost}]",
            "while y != 1[y = discrete_uniform(0, 2)|{cost}]",
            "while y == 2 and x == 1[pass]",
            "if {timed}[c = c + bernoulli(x/2)]",
        ],
        "leaving" => &["pass", "if {coin}[break]", "if i == 2[c = c - 1]"],
        "simple" => &["{walk}", "{switch}", "{cost}", "{extreme}", "{walk}", "{switch}"],
        "walk" => &[
            "x = x + 1 @ {p}; x - 1",
            "x = x + {rise} - bernoulli({p})",
            "x = max(x - 1, 0) @ {p}; x + 1",
            "x = x + 1 @ {p}; 0",
            "x = x - 2 @ {p}; x + 1",
            "x = (x + {rise}) % 3",
        ],
        "switch" => &["y = {few}", "y = 1 - y @ {p}; y", "y = (y + {rise}) % 3", "y = x > 1"],
        "cost" => &[
            "c = c + 1",
            "c = c + {rise}",
            "c = c + x",
            "c = c - y",
            "c = c + 2 @ {p}; c - 1",
            "c = c + i",
            "c = c + geometric(7/8)",
            "c = c - bernoulli({p})",
        ],
        "extreme" => &[
            "m = max(m, x)",
            "m = min(m, x)",
            "m = max(x + 1, m)",
            "if x > m[m = x]",
            "if x - y <= m[m = x - y]",
            "m = min(2*x - 1, m)",
            "m = max(m, x/2)",
            "if x >= m[m, y = x, 1]",
            "if x > m[m = x + 1]",
        ],
        "rarely" => &[
            "pass",
            "pass",
            "if bernoulli(1/8)[m = {small}]",
            "if x == 2 and {coin}[break]",
            "if m > 2[c = c + 1]",
            "m = m + bernoulli(1/8)",
            "if i == 2[{extreme}]",
            "while x == -2[pass]",
        ],
        "timed" => &["i == 2", "i > 3", "2*i <= 5", "i != 1", "i % 2 == 0", "i > x", "i < k - 1"],
        "test" => &["{coin}", "y == {small}", "x > {small}", "x <= y", "{coin}", "m >= 2"],
        "coin" => &["bernoulli({p})", "bernoulli({p})", "bernoulli(1/(i*i + 2))"],
        "rise" => &["bernoulli({p})", "1", "discrete_uniform(0, 2)"],
        "p" => &["1/2", "2/3", "1/3", "3/4", "1/8"],
        "count" => &["6", "9", "4", "12", "7"],
        "uneven" => &["0", "discrete_uniform(0, 3)/2", "3*discrete_uniform(0, 3)"],
        "stride" => &["2", "1/2 @ {p}; i + 3/2", "1 @ {p}; i + 3"],
        "small" => &["1", "0", "2"],
        "few" => &["0", "1", "bernoulli({p})", "discrete_uniform(0, 2)"],
        "observed" => &["c", "x", "c", "i", "steps + c", "x*y", "c - 2*i", "{of_extreme}"],
        "of_extreme" => &["m", "m", "3 - m", "m", "m + c", "m - x", "2*m"],
        "event" => &["x > 0", "c > 3", "i >= 6", "i == 4 or y > 0", "c == 0", "{on_extreme}"],
        "on_extreme" => &["m > 2", "m >= 2", "m == 1", "m < 0", "m <= -1 or m > 3", "2*m != 3"],
        "level" => &["0.55", "0.93", "0.17", "0.993"],
        _ => panic!("the grammar has no `{kind}`"),
    }
}
