//! Random programs. In a template `|` breaks the line, and `[` and `]` enclose a block.

use crate::generate::RandomTape;

/// A program over `x`, `y` and `c` whose draws have few values. It may read the parameter `n`.
pub fn program(tape: &mut RandomTape, size: &str) -> String {
    laid_out(&tape.fill_from("x = {start}|y = {small}|c = 0|{shape}", options), size)
}

/// A single loop whose tests mostly read only `y`, which has few values.
pub fn single_loop(tape: &mut RandomTape, size: &str) -> String {
    let template = "{opening}|y = {few}|while {ending}[{part}|{part}|{part}]";
    laid_out(&tape.fill_from(template, options), size)
}

/// A small loop whose factors and probabilities have the parameter.
pub fn scaled_loop(tape: &mut RandomTape) -> String {
    let template = "x, c = 1, {small}|y = {few}|while {ending}[{scaled}|{scaled}]";
    laid_out(&tape.fill_from(template, options), "n")
}

pub fn polynomial(tape: &mut RandomTape) -> String {
    tape.fill_from("{polynomial}", options)
}

pub fn laid_out(compact: &str, size: &str) -> String {
    laid_out_with(['[', ']'], compact, size)
}

/// The same, for a template whose blocks are between `open` and `close`.
pub fn laid_out_with([open, close]: [char; 2], compact: &str, size: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for piece in compact.replace('N', size).split_inclusive(['|', open, close]) {
        let line = piece.trim_end_matches(['|', open, close]).trim();
        if !line.is_empty() {
            let colon = if piece.ends_with(open) { ":" } else { "" };
            text += &format!("{}{line}{colon}\n", "    ".repeat(depth));
        }
        depth = depth + usize::from(piece.ends_with(open)) - usize::from(piece.ends_with(close));
    }
    text
}

pub fn question(tape: &mut RandomTape) -> (String, String, String) {
    ["{observed}", "{event}", "{level}"].map(|hole| tape.fill_from(hole, options)).into()
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "while x > 0[{body}]",
            "while x > 0[{fall}|{cost}]",
            "while x > 0 and x < 9[{body}]",
            "while x > 0[if {test}[{walk}]else[{walk}]{cost}]",
            "while {guard}[{body}]",
            "while true[{body}|if {test}[break]]",
            "while x > 0[{fall}|{refill}|while y > 0[{drain}|{cost}]]",
            "while x > 0[{fall}|{refill}]while y > 0[{drain}|{cost}]",
            "while {coin}[{grow}]while x > 0[{fall}|{cost}]",
            "while y < N[y = y + {rise}|{body}]",
            "if {test}[while x > 0[{walk}]]else[while y < 4[{body}|y = y + {rise}]]",
            "while x != 0[{walk}|{simple}]",
            "while x > 0[y = (y + {rise}) % {modulus}|if y == 0[{walk}]else[{walk}]]",
            "while x > 0[x = x - 1 @ {varying}; x + 1|{cost}]",
            "while not bernoulli({varying})[x = x + 1|{cost}]",
            "while x > 0 or y > 0[if x > y[{fall}]else[{drain}]{simple}]",
        ],
        "body" => {
            &["{statement}", "{statement}|{statement}", "{statement}|{statement}|{statement}"]
        }
        "statement" => &[
            "{walk}",
            "{fall}",
            "{simple}",
            "if {test}[{simple}]",
            "if {test}[{walk}]else[{simple}]",
            "if {test}[{simple}]elif {test}[{walk}]else[{fall}]",
            "if {coin}[{walk}|{simple}]else[{fall}]",
            "if {test}[break]",
            "if {coin}[continue]",
            "while {coin}[{simple}]",
            "while y > {small}[{drain}|if {test}[break]]",
        ],
        "simple" => &[
            "{cost}",
            "{walk}",
            "{drain}",
            "{refill}",
            "x = min(x + {rise}, 8)",
            "x = max(x - {rise}, 0)",
            "y = abs(y - {draw})",
            "y = x > {small}",
            "x, y = y, x",
            "x, y = x - 1, x + y",
            "x = floor(x/2)",
            "x = x/2 @ {p}; x",
            "y = x % {modulus}",
            "y = 1 - y",
            "y = {draw}",
            "x = discrete_uniform(0, x)",
            "y = binomial(min(abs(x), 4), {p})",
            "y = x if {test} else {small}",
            "c = c - {draw}",
            "c = 2*c + 1",
            "pass",
        ],
        "walk" => &[
            "x = x - 1 @ {p}; x + 1",
            "x = x - 2 @ {p}; x + 1",
            "x = x - 1 @ {p}; x + 2",
            "x = x - 1 @ 1/2; x + 1",
            "x = x - 1 @ 1/4; x @ 1/2; x + 1",
            "x = x + {draw} - {draw}",
            "x = x + discrete_uniform(-2, {small})",
        ],
        "fall" => &[
            "x = x - 1",
            "x = x - 1 @ {p}; x",
            "x = x - {draw}",
            "x = x - 2 @ 2/3; x + 1",
            "x = x - 3/2 @ {p}; x",
        ],
        "drain" => &["y = y - 1", "y = y - 1 @ {p}; y", "y = y - {draw}", "y = y - 1 @ {p}; y + 1"],
        "refill" => &["y = y + {rise}", "y = x", "y = y + x", "y = N", "y = 2*y @ {p}; y"],
        "grow" => &["x = 2*x", "x = x + {rise}", "x = 3*x @ {p}; x", "x, y = x + y, x"],
        "cost" => {
            &["c = c + 1", "c = c + {draw}", "c = c + x", "c = c + 2 @ {p}; c", "c = c + y*y"]
        }
        "guard" => &[
            "x > y",
            "{test} and x > 0",
            "x*x < 40",
            "x >= 0 and {coin}",
            "x + y != 0",
            "x < N + 3",
        ],
        "test" => &[
            "x > {small}",
            "{coin}",
            "y == {small}",
            "x <= y",
            "x % {modulus} == 0",
            "x != {small}",
            "{draw} > 1",
            "x < 6 and {coin}",
            "{coin} or y >= 3",
            "not (x > 2 and y < 2)",
            "x < N",
            "y",
        ],
        "coin" => {
            &["bernoulli({p})", "bernoulli({p})", "not bernoulli({p})", "bernoulli({varying})"]
        }
        "varying" => &[
            "1/(x*x + 1)",
            "1/(abs(x) + 1)",
            "x/(2*x + 1)",
            "(x + 1)/(2*x + 1)",
            "2/(x + 2)",
            "min(1, 3/(abs(x) + 1))",
            "x/8",
            "1/x",
        ],
        "draw" => &[
            "bernoulli({p})",
            "discrete_uniform(0, 2)",
            "discrete_uniform(1, 3)",
            "binomial(2, {p})",
        ],
        "rise" => &["1", "bernoulli({p})", "2", "discrete_uniform(0, 2)"],
        "p" => &["1/2", "2/3", "1/3", "3/4", "1/4", "3/5"],
        "modulus" => &["2", "3"],
        "start" => &["N", "3", "1", "N", "6", "discrete_uniform(0, 4)"],
        "small" => &["1", "0", "2", "3"],
        "observed" => {
            &["c", "x", "c", "y", "steps + c", "max(x, y)", "x*y", "c - 2*steps", "x % 2"]
        }
        "event" => &[
            "true",
            "x == 0",
            "c > 3",
            "steps <= 4",
            "x < 0 or y > 1",
            "c % 2 == 1",
            "steps > 5 and true",
        ],
        "opening" => &[
            "x = {start}|c = {small}",
            "x, c = 1 @ {p}; -2, N",
            "x = N|if bernoulli({p})[c = x]else[c = {draw}]",
        ],
        "few" => &["0", "1", "bernoulli({p})", "discrete_uniform(0, 2)"],
        "ending" => {
            &["true", "y != 2", "y < 2", "true", "bernoulli({p})", "y == 0 or bernoulli({p})"]
        }
        "part" => &[
            "{linear}",
            "{switch}",
            "if {finite}[{linear}]",
            "if {finite}[{switch}|{linear}]else[{linear}]",
            "if {finite}[{linear}]elif {finite}[{switch}]else[if {finite}[{linear}]{switch}]",
            "{switch}|{linear}",
            "if {finite} and bernoulli({p})[{jump}]",
        ],
        "jump" => &["continue", "break", "{linear}|break"],
        "finite" => &[
            "y == {small}",
            "y > 0",
            "y*y - y != 0",
            "bernoulli({p})",
            "{draw} > y",
            "y % 2 == 1",
            "not (y >= 1 and bernoulli({p}))",
            "bernoulli(1/(y*y + 1))",
        ],
        "switch" => &[
            "y = {few}",
            "y = 2 - y",
            "y = (y + {rise}) % 3",
            "y = min(y + {rise}, 2)",
            "if y < 2[y = y + 1 @ {p}; y]",
            "y = discrete_uniform(0, y)",
            "y = binomial(y, {p})",
            "y = y @ {p}; 0",
            "y = 1 @ y/2; 2",
            "y = 0 @ y; 1",
        ],
        "linear" => &[
            "x, c = c, x",
            "x, c = x + c, x @ {p}; c - 1",
            "x = -x + {draw}",
            "x = c - x/2 @ {p}; x + N",
            "c = c + x @ {p}; c - x",
            "x = x*y + 1",
            "x = x*{draw}",
            "c = y*y - 2*c",
            "c = c + x*x",
            "x = x + y",
            "c = {draw} - y",
        ],
        "scaled" => &[
            "x = N*x + c",
            "c = c*(1 - N) + y",
            "x, c = N*x + c, x + N*c",
            "x, c = N*c, N*x",
            "x, c = (N - 2)*c - x, x",
            "y = y @ 1/(N + 1); 2",
            "if y == 1[x = x + 1 @ 1/(N + 1); -x]",
        ],
        "polynomial" => &["x", "c", "x*c", "x^2 - y", "y", "c*y + x", "y^3"],
        "level" => &["0.55", "0.93", "0.17", "0.993"],
        _ => panic!("the grammar has no `{kind}`"),
    }
}
