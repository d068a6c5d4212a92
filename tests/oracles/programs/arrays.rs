//! Random programs with arrays, counted loops, and the functions that are no polynomials.
//!
//! Brackets are indices here, so `«` and `»` enclose a block. Most operands are kept within their
//! domains, since a program that can fail has no answers to check.

use super::grammar::laid_out_with;
use crate::campaign::Tally;
use crate::generate::RandomTape;

/// What these programs must cover, and the texts by which each feature shows.
const FEATURES: [(&str, &[&str]); 17] = [
    ("a drawn index", &["[discrete_uniform", "[bernoulli", "[binomial"]),
    ("an index from an entry", &["a[b[", "a[a[", "a[floor(a["]),
    ("an update of an entry", &["] += ", "] -= ", "] *= ", "] /= ", "] %= "]),
    ("simultaneous writes", &["], a[", "], b[", "], y =", "y, a[", "a, b ="]),
    ("`sum`", &["sum("]),
    ("`min` of an array", &["min(a)", "min(b)"]),
    ("`max` of an array", &["max(a)", "max(b)"]),
    ("`for`", &["for "]),
    ("a power", &["^", "**"]),
    ("a quotient", &["/(", "/= "]),
    ("`%` by the state", &["% (", "%= ("]),
    ("`ceil`", &["ceil("]),
    ("`round`", &["round("]),
    ("`sqrt`", &["sqrt("]),
    ("`exp`", &["exp("]),
    ("`ln`", &["ln("]),
    ("`poisson`", &["poisson("]),
];

/// A program over `x`, `y`, `c` and the arrays `a` and `b`. It may read the parameter `n`.
///
/// Each variable is assigned twice. As a constant it would turn a failure into a refusal.
pub fn program(tape: &mut RandomTape, size: &str) -> String {
    let template =
        "x, y, c = 0, 0, 0|x, y, c = {start}, {small}, 0|a = {three}|b = {other}|{shape}";
    laid_out_with(['«', '»'], &tape.fill_from(template, options), size)
}

/// A counted loop after an unbounded draw, whose tail only the count of the rounds can bound.
pub fn counted_rounds(tape: &mut RandomTape) -> String {
    let template = "c = 0|a = [0, 1, 2]|y = poisson({p})|for i in range(N + {small})«c = {grown}»";
    laid_out_with(['«', '»'], &tape.fill_from(template, options), "2")
}

/// A value, an event and the level of a quantile.
pub fn question(tape: &mut RandomTape) -> (String, String, String) {
    ["{observed}", "{event}", "{level}"].map(|hole| tape.fill_from(hole, options)).into()
}

/// Counts each feature of `text`, after the words `what`.
pub fn count_features(text: &str, what: &str, tally: &mut Tally) {
    for (feature, signs) in FEATURES {
        if signs.iter().any(|sign| text.contains(sign)) {
            tally.count(format!("{what} {feature}"));
        }
    }
}

#[track_caller]
pub fn require_features(what: &str, percent: u64, tally: &Tally) {
    for (feature, _) in FEATURES {
        tally.require(format!("{what} {feature}"), percent);
    }
}

fn options(kind: &str) -> &'static [&'static str] {
    match kind {
        "shape" => &[
            "{body}",
            "for _ in range(N)«{body}»",
            "for i in range(3)«{walking}|{statement}»",
            "for i in range({small}, len(a))«{walking}»{statement}",
            "for i in range(x)«{statement}|x += i»{cost}",
            "for i in range({number} % 3, 3)«{walking}|if {test}«{jump}»{statement}»",
            "for i in range(2)«for j in range(i, 2)«a[j + 1] += b[i] @ {p}; j»{statement}»",
            "for _ in range(min({count}, 2))«{statement}»{cost}",
            "for _ in range(2)«y = poisson({mean})|c = max(c, y)|a[0] = c»",
            "y = poisson({mean})|for i in range(N)«c = {grown}»a[0] = c",
            "y = poisson(1/4)|for _ in range(y)«c += y|a[0] += 1»",
            "{statement}|for i in range(3)«c += a[i]*(i + 1)»",
            "while x > 0«x -= 1|{body}»",
            "while x > 0«x -= 1 @ 9/10; 0|{write}»{statement}",
            "while bernoulli(1/8)«{statement}»{cost}",
            "while max(a) < 3«a[{drawn}] += 1|{cost}»",
            "while sum(a) < N + 3«a[{index}] += 1|if {test}«{cost}»»",
            "while min(a) <= 0«a[{drawn}] = 1»{statement}",
            "while a[{index}] > 0«a[{drawn}] = 0|{cost}»",
            "while a[0] > 0«a[0] -= 1 @ {p}; -1|b[1] = 1 - b[1]»{cost}",
            "while not bernoulli({chance})«y = min(y + 1, 4)|{cost}»",
            "while x > 0«x = x - 1 - {count}|{cost}»",
            "while x > 0«x += poisson({mean}) - 2»{statement}",
            "x = 5*x|while x > 1«x = {shrunk} @ {p}; x - 1|{cost}»",
        ],
        "body" => &["{statement}", "{write}|{cost}", "{statement}|{statement}"],
        "statement" => &[
            "{write}",
            "{cost}",
            "y = {number}",
            "{write}",
            "if {test}«{write}»else«{cost}»",
            "y = {real}",
            "c += {number} @ {chance}; 0",
            "if {test}«y = {number}»",
            "{write}",
            "y = {count}",
            "if bernoulli(1/4)«{risky}»",
            "{risky}",
        ],
        "write" => &[
            "a[{index}] += 1",
            "a[{index}] = {number}",
            "a[{drawn}] += {draw}",
            "a[{index}] -= 1 @ {p}; a[{index}]",
            "a[{index}] *= {number}",
            "a[{index}] /= {positive}",
            "a[{index}] %= {positive}",
            "y = {drawn}|a[0], a[y] = a[y], a[0]",
            "a[{index}], a[{index}] = {draw}, {number}",
            "y = {drawn}|y, a[y] = a[y], y + 1",
            "a[{index}], y = y @ {p}; 2, {number}",
            "b[{bit}], b[{bit}] = 1, 0",
            "a = [a[1], a[2], {number}]",
            "a = [{draw}]*3 @ {p}; [y, b[0], sum(a)]",
            "a, b[0], a[{index}] = [a[2]; 3], a[0] > 0, a[1] + 1",
            "b[{bit}] = 1 - b[{bit}]",
            "b[len(b) - 1 - {bit}] = {draw} > 0",
        ],
        "walking" => &[
            "a[i] += {draw}",
            "y = discrete_uniform(0, i)|a[i], a[y] = a[y], a[i]",
            "c += a[i]*{number}",
            "if a[i] > y«y = a[i]»",
            "a[i] = a[(i + 1) % 3] @ 1/(i + 1); i",
            "a[2 - i] = 2**i*{draw}",
            "b[i % 2] = a[i] > {draw}",
        ],
        "cost" => &["c += {number}", "c += {number}", "c += {real}", "c += {count}", "c += 1"],
        "grown" => &["2*c + y", "c + i*y*y", "max(c, y) + a[i % 3]", "y - c @ {p}; c + 1"],
        "jump" => &["break", "continue"],
        "risky" => &[
            "a[y] += 1",
            "c += a[x - {draw}]",
            "c += a[y/2]",
            "b[a[{index}]] = 1",
            "y = a[{count}]",
            "c = 1/{operand}",
            "c = 5 % {operand}",
            "c = ln({operand})",
            "c = sqrt({operand} - 1)",
            "c = {operand}^(y - 1)",
            "c = 2^({operand}/2)",
            "c = poisson({operand} - 1)",
            "c += 0*a[y + 1]",
        ],
        "index" => &[
            "{drawn}",
            "1",
            "floor(y) % 3",
            "b[{bit}]",
            "0",
            "floor(a[0]) % len(a)",
            "{drawn}",
            "2 if {operand} > 1 else 0",
        ],
        "drawn" => &["discrete_uniform(0, 2)", "binomial(2, {p})", "discrete_uniform(0, 2)"],
        "bit" => &["bernoulli({p})", "0", "y > 1", "1"],
        "operand" => &["y", "a[{index}]", "x", "sum(a)", "min(a)", "max(a)", "sum(b)", "a[1]"],
        "signed" => &["{operand}", "({operand} - 3)", "(1 - 2*{operand})", "({draw} - y)"],
        "positive" => &["(abs({operand}) + 1)", "(max(b) + 2)", "(y*y + 1/2)", "(1 + {draw})"],
        "divisor" => &["{positive}", "(2*floor({operand}) - 3)", "(-1 - min(b))"],
        "exponent" => &["b[{bit}]", "(floor(y) % 4 - 2)", "{draw}", "min(ceil({positive}), 3)"],
        "number" => &[
            "{operand}",
            "{signed} % {positive}",
            "ceil({signed}/2)",
            "round({signed}/2)",
            "floor({signed}/{divisor})",
            "ceil({signed}/{divisor})",
            "round({signed}/{divisor})",
            "{signed}/{divisor}",
            "2^{exponent}",
            "{divisor}**{exponent}",
            "{signed}^{draw}",
            "max(a) - min(a)",
            "floor({real})",
            "min({operand}/{divisor}, 1)",
            "a[{index}]*{draw}",
        ],
        "real" => &[
            "sqrt({positive})",
            "ln({positive})",
            "exp(-min({positive}, 3))",
            "sqrt(abs({signed}))",
            "exp(b[{bit}]) - ln(2)",
            "ln({positive})/sqrt({positive})",
        ],
        "count" => &["poisson({mean})", "min(poisson({mean}), 2)", "{draw}"],
        "mean" => &["1/4", "b[0]/2", "1/2", "1/(1 + {positive})", "exp(-1 - b[1])"],
        "chance" => &[
            "1/(2 + abs(a[1]))",
            "0.5^(1 + b[y > 1])",
            "exp(-1/2 - b[0])",
            "1/sqrt(2 + b[1])",
            "(1 + sum(b))/(len(b) + 2)",
            "ln(2 + b[0]/2)",
        ],
        "shrunk" => &["floor(sqrt(x))", "ceil(x/3)", "round(ln(x))", "x % (max(b) + 2)"],
        "test" => &[
            "a[{index}] > {small}",
            "bernoulli({chance})",
            "sum(a) % 2 == 0",
            "a[0] == max(a)",
            "{number} < 1",
            "{real} > 6/5",
            "y >= 0 and y < 3 and a[floor(y)] > 0",
            "b[{bit}]",
        ],
        "three" => {
            &["[0]*3", "[0, 1, 2]", "[1; 3]", "[2, {draw}, y]", "[{draw}]*3", "[1, -1, 1/2]"]
        }
        // The entries of `b` stay 0 or 1. Its longest form is too long for a variable per entry.
        "other" => &["[0, 1]", "[0]*2", "[bernoulli({p}), 1]", "[1; 5]", "[0]*70"],
        "draw" => &["bernoulli({p})", "discrete_uniform(0, 2)", "bernoulli({p})"],
        "p" => &["1/2", "2/3", "1/4", "3/4"],
        "start" => &["2", "N", "1", "discrete_uniform(1, 2)"],
        "small" => &["1", "0", "2"],
        "observed" => &[
            "c",
            "a[0]",
            "c + y",
            "sum(a) + c",
            "max(a) - min(a)",
            "a[b[1]] + c",
            "a[2]*steps + sum(b)",
            "c/(1 + y*y)",
            "sqrt(abs(c + a[1]))",
            "a[y]",
            "ln(sum(a) + c)",
        ],
        "event" => &[
            "a[0] > a[1]",
            "c > 1",
            "sum(a) == 3",
            "max(a) >= 2 or c < 0",
            "round(c + y) % 2 == 1",
            "b[0] == b[len(b) - 1]",
            "exp(-abs(c)) < 1/2",
            "a[y] > 0",
            "1/(a[1] - 2) < 1",
            "a[1] == 0 or c/a[1] < 1",
        ],
        "level" => &["0.55", "0.93", "0.17", "0.993"],
        _ => panic!("the grammar has no `{kind}`"),
    }
}
