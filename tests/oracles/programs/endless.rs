//! Random endless loops, for `long_run`. In a template `«` and `»` enclose a block.
//!
//! `x` is a queue or a walk, `y` a phase with few values, and `c` what one iteration costs.

use super::grammar::laid_out_with;
use crate::campaign::Tally;
use crate::generate::RandomTape;

/// What these loops must cover, and the texts by which each feature shows.
pub const FEATURES: [(&str, &[&str]); 6] = [
    ("a period", &["y = (y + 1) % 3", "y = 1 - y"]),
    ("several closed classes", &["if x > 0 and x < 4", "if y == 1 and bernoulli"]),
    ("an inner loop", &["    while ", "    for "]),
    ("`continue`", &["continue"]),
    ("a queue without a cap", &["x = max(x + ", "if x > 0 and bernoulli"]),
    ("an array", &["a[y"]),
];

/// A program, and the value to ask about.
pub fn program(tape: &mut RandomTape) -> (String, String) {
    let template = "x, y, c = 0, 0, 0|x = {start}|y = {few}|{shape}";
    let text = laid_out_with(['«', '»'], &tape.fill_from(template, options), "");
    let (value, entry) = (tape.fill_from("{observed}", options), tape.pick(&["", " + a[0]"]));
    let value = format!("({value}){}", if text.contains("a = [") { entry } else { "" });
    (text, value)
}

pub fn count_features(text: &str, tally: &mut Tally) {
    for (feature, signs) in FEATURES {
        if signs.iter().any(|sign| text.contains(sign)) {
            tally.count(format!("a narrow long run with {feature}"));
        }
    }
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "while true«{phase}|{walk}|{cost}»",
            "while true«{queue}|{cost}»",
            "while true«{phase}|{queue}»",
            "while true«{cost}|{phase}|if {test}«continue»{walk}|c = c + 1»",
            "while true«{queue}|if {test}«continue»{cost}»",
            "while y >= 0«if {test}«{phase}»else«{walk}»{cost}»",
            "while x < 3«x += {coin}»while true«{walk}|{phase}|{cost}»",
            "a = [0, 1]|while true«{phase}|{write}|{walk}»",
            "a = [0, 1]|while true«{write}|{queue}»",
            "while true«{unstable}|{phase}|{cost}»",
            "while true«{walk}|{phase}|{upset}»",
            "while true«{phase}|{walk}|while x + y == 3«c = {coin}»»",
            "y = bernoulli(1/4)|while true«{queue}|x = max(x - y*{coin}, 0)|c = y»",
            "while {guard}«{queue}|{cost}»",
            "if {coin}«while y == 2«pass»»while true«{queue}|{upset}»",
        ],
        "phase" => &[
            "y = (y + 1) % 3",
            "y = 1 - y",
            "y = (y + {coin}) % 3",
            "y = {few}",
            "if y == 1 and bernoulli(1/2)«y = 0 @ {p}; 2»",
            "y = min(y + {coin}, 2)",
        ],
        "walk" => &[
            "if x > 0 and x < 4«x = x + 1 @ {p}; x - 1»",
            "x = min(max(x + {coin} - {coin}, 0), 5)",
            "if x > 0 and x < 4«x = x + 1 @ 1/2; x - 1»elif x >= 4«x = 9 - x»",
            "x = (x + y) % 4",
            "x = discrete_uniform(0, min(x + 1, 4))",
            "x = binomial(x, {p}) @ 1/2; 3",
        ],
        "queue" => &[
            "x = max(x + bernoulli(1/4) - bernoulli(2/3), 0)",
            "x += bernoulli(1/(4 + y*y))|if x > 0 and bernoulli(3/4)«x -= 1»",
            "x = max(x + 2*bernoulli(1/8) - 1, 0)",
            "x = x + 1 @ 1/3; 0",
            "x += bernoulli(1/2)|while x > 0 and bernoulli(3/4)«x -= 1»",
        ],
        "unstable" => &[
            "x = max(x + bernoulli(3/4) - bernoulli(1/3), 0)",
            "x = max(x + bernoulli(1/2) - bernoulli(1/2), 0)",
            "x = max(x + bernoulli(1/4 + (x > 3)/2) - bernoulli(1/2), 0)",
            "x += 1",
        ],
        "cost" => &[
            "c = {coin}*x",
            "c = 0|while bernoulli(1/5)«c += 1 + y»",
            "c = 0|for i in range(y + 1)«c += i*{coin}»",
            "c = y - {coin} @ {p}; -x",
            "c = geometric(9/10)",
            "c = discrete_uniform(1, 14)",
            "c = min(poisson(1/4), 2)",
            "c = sqrt(y*y + 1)",
            "c = 1|while c < 3«c += {coin}|if c == y«break»»",
            "c = x - c if abs(c) < 2 else 0",
        ],
        "write" => &[
            "a[y % 2] = {coin}",
            "a[y % 2] = 1 - a[0]",
            "a = [y, {coin}]|c = a[y % 2]",
            "for i in range(2)«a[i] = a[1 - i]*a[y % 2]»",
        ],
        "upset" => &[
            "if x > 3 and {coin}«break»",
            "while x == 3«pass»",
            "c = 1/(x - 3)",
            "while x + y == 4«c = 1 - c»",
            "if x < 0«break»",
        ],
        "guard" => &["x < 6", "x >= 0", "y != 2", "y < 2 or bernoulli(9/10)"],
        "test" => &["{coin}", "y == 1", "x > 1", "x % 2 == 0 and {coin}"],
        "coin" => &["bernoulli({p})"],
        "p" => &["1/2", "2/3", "1/4", "3/4"],
        "start" => &["1", "2", "0", "discrete_uniform(1, 3)"],
        "few" => &["1", "0", "bernoulli({p})", "discrete_uniform(0, 2)"],
        "observed" => &[
            "x + c",
            "x",
            "x - 2*y",
            "c",
            "x > 1",
            "x*y - c",
            "min(x, 2) - c",
            "x*x",
            "y + c",
            "1/(x - 2)",
        ],
        _ => panic!("the grammar has no `{kind}`"),
    }
}
