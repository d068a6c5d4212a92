//! The values of an expression, with their probabilities.
//!
//! Sums of powers of two are exact in `f64`. Quotients, roots and logarithms are rounded, so a run is
//! given up where a decision comes close to a tie without being one.

use super::tree::Expr;
use super::values::{Values, is_array};

const WIDEST_DRAW: f64 = 200.0;
/// The values of an unbounded draw are given up once all that remain are less likely than this.
const THINNEST_TAIL: f64 = 1e-16;
/// Two numbers that differ by less than this may differ only by their rounding.
const CLOSE: f64 = 1e-10;

/// Why a run is followed no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Ended,
    Failed,
    /// Its numbers are too large, or too close to a tie.
    GivenUp,
}

/// Outcomes with their probabilities.
pub type Spread<T> = Vec<(Result<T, Stop>, f64)>;

pub fn then<A, B>(spread: Spread<A>, mut next: impl FnMut(A) -> Spread<B>) -> Spread<B> {
    let mut all = Vec::new();
    for (outcome, mass) in spread {
        let later = outcome.map_or_else(stop, &mut next);
        all.extend(
            later
                .into_iter()
                .filter(|(_, share)| *share > 0.0)
                .map(|(later, share)| (later, mass * share)),
        );
    }
    all
}

pub fn sure<T>(value: T) -> Spread<T> {
    vec![(Ok(value), 1.0)]
}

pub fn stop<T>(why: Stop) -> Spread<T> {
    vec![(Err(why), 1.0)]
}

pub fn each<'a, A, B: Clone>(
    parts: &'a [A],
    evaluate: impl Fn(&'a A) -> Spread<B>,
) -> Spread<Vec<B>> {
    parts.iter().fold(sure(Vec::new()), |so_far, part| {
        then(so_far, |known| then(evaluate(part), |value| sure([&known[..], &[value]].concat())))
    })
}

/// The value of an expression without draws, or NaN if it has none.
pub fn value(expr: &Expr, values: &Values) -> f64 {
    evaluate(expr, values)[0].0.unwrap_or(f64::NAN)
}

pub fn evaluate(expr: &Expr, values: &Values) -> Spread<f64> {
    let (name, operands) = match expr {
        Expr::Number(number) => return sure(*number),
        Expr::Name(name) => return sure(values.get(name)),
        Expr::Apply(name, operands) => (&**name, operands),
    };
    let flag = |condition| then(truth(condition, values), |holds| sure(f64::from(holds)));
    match (name, &**operands) {
        ("and", [first, second]) => {
            then(truth(first, values), |holds| if holds { flag(second) } else { sure(0.0) })
        }
        ("or", [first, second]) => {
            then(truth(first, values), |holds| if holds { sure(1.0) } else { flag(second) })
        }
        ("if", [condition, yes, no]) => {
            then(truth(condition, values), |holds| evaluate(if holds { yes } else { no }, values))
        }
        ("entry", [Expr::Name(array), index]) => {
            merged(then(position(array, index, values), |at| sure(values.array(array)[at])))
        }
        (_, [Expr::Name(array)]) if is_array(array) => applied(name, values.array(array)),
        _ => {
            let arguments = each(operands, |operand| evaluate(operand, values));
            merged(then(arguments, |arguments| applied(name, &arguments)))
        }
    }
}

/// Adds up the probabilities of equal values, so that several draws do not multiply the outcomes.
fn merged(mut spread: Spread<f64>) -> Spread<f64> {
    spread.sort_by_key(|(outcome, _)| outcome.map(f64::to_bits).map_err(|stop| stop as u8));
    spread.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        kept.1 += if is_same { later.1 } else { 0.0 };
        is_same
    });
    spread
}

pub fn applied(name: &str, operands: &[f64]) -> Spread<f64> {
    sure(match (name, operands) {
        _ if is_close_call(name, operands) => return stop(Stop::GivenUp),
        ("bernoulli", &[p]) => return applied("binomial", &[1.0, p]),
        ("binomial", &[n, p]) if n.fract() != 0.0 || n < 0.0 || !(0.0..=1.0).contains(&p) => {
            return stop(Stop::Failed);
        }
        ("binomial", &[n, p]) => {
            let toss = |count: f64| vec![(Ok(count + 1.0), p), (Ok(count), 1.0 - p)];
            return (0..n as u32).fold(sure(0.0), |counts, _| then(counts, toss));
        }
        ("discrete_uniform", &[a, b]) if a.fract() != 0.0 || b.fract() != 0.0 || a > b => {
            return stop(Stop::Failed);
        }
        ("discrete_uniform", &[a, b]) if b - a > WIDEST_DRAW => return stop(Stop::GivenUp),
        ("discrete_uniform", &[a, b]) => {
            return (a as i64..=b as i64).map(|k| (Ok(k as f64), (b - a + 1.0).recip())).collect();
        }
        ("geometric", &[p]) if !(p > 0.0 && p <= 1.0) => return stop(Stop::Failed),
        ("geometric", &[p]) => {
            let (mut failures, mut tail) = (Vec::new(), 1.0);
            while tail > THINNEST_TAIL && (failures.len() as f64) < WIDEST_DRAW {
                failures.push((Ok(failures.len() as f64), tail * p));
                tail *= 1.0 - p;
            }
            failures.push((Err(Stop::GivenUp), tail));
            return failures;
        }
        ("poisson" | "sqrt", &[a]) if a < 0.0 => return stop(Stop::Failed),
        ("poisson", &[mean]) => return poisson(mean),
        ("/", [_, 0.0]) => return stop(Stop::Failed),
        ("ln", &[a]) | ("%", &[_, a]) if a <= 0.0 => return stop(Stop::Failed),
        ("^", &[a, b]) if b.fract() != 0.0 || (a == 0.0 && b < 0.0) => return stop(Stop::Failed),
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("%", [a, b]) => a - b * (a / b).floor(),
        ("^", [a, b]) => a.powf(*b),
        ("sqrt", [a]) => a.sqrt(),
        ("exp", [a]) => a.exp(),
        ("ln", [a]) => a.ln(),
        ("sum", all) => all.iter().sum(),
        ("len", all) => all.len() as f64,
        ("min", all) => all.iter().copied().fold(f64::INFINITY, f64::min),
        ("max", all) => all.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        ("abs", [a]) => a.abs(),
        ("floor", [a]) => a.floor(),
        ("ceil", [a]) => a.ceil(),
        ("round", [a]) => a.round(),
        ("not", [a]) => f64::from(*a == 0.0),
        ("<", [a, b]) => f64::from(a < b),
        ("<=", [a, b]) => f64::from(a <= b),
        (">", [a, b]) => f64::from(a > b),
        (">=", [a, b]) => f64::from(a >= b),
        ("==", [a, b]) => f64::from(a == b),
        ("!=", [a, b]) => f64::from(a != b),
        _ => panic!("unknown operation `{name}`"),
    })
}

fn poisson(mean: f64) -> Spread<f64> {
    if mean > WIDEST_DRAW / 4.0 {
        return stop(Stop::GivenUp);
    }
    let (mut counts, mut mass) = (Vec::new(), (-mean).exp());
    // From twice the mean on, each value is at most half as likely as the one before.
    while (counts.len() as f64) < 2.0 * mean || mass > THINNEST_TAIL {
        counts.push((Ok(counts.len() as f64), mass));
        mass *= mean / counts.len() as f64;
    }
    counts.push((Err(Stop::GivenUp), 2.0 * mass));
    counts
}

/// Whether the rounding of the operands could change the result by much, or make the run fail.
fn is_close_call(name: &str, operands: &[f64]) -> bool {
    let is_close = |a: f64, b: f64| a != b && (a - b).abs() < CLOSE;
    let is_nearly_whole = |a: f64| is_close(a, a.round());
    match (name, operands) {
        ("<" | "<=" | ">" | ">=" | "==" | "!=", &[a, b]) => is_close(a, b),
        ("not" | "sqrt" | "ln" | "poisson", &[a]) | ("/", &[_, a]) => is_close(a, 0.0),
        ("floor" | "ceil" | "round", &[a]) => is_nearly_whole(2.0 * a),
        ("%", &[a, b]) => is_close(b, 0.0) || is_nearly_whole(a / b),
        ("^", &[a, b]) => is_close(a, 0.0) || is_nearly_whole(b),
        // A sum would lose so small a term, or the others beside so large a one.
        ("exp", &[a]) => a.abs() > -CLOSE.ln(),
        ("binomial" | "discrete_uniform" | "geometric", all) => {
            all.iter().any(|&a| is_nearly_whole(a))
        }
        _ => false,
    }
}

/// The place in the array `name` that `index` selects.
pub fn position(name: &str, index: &Expr, values: &Values) -> Spread<usize> {
    then(evaluate(index, values), |index| {
        let length = values.array(name).len() as f64;
        if is_close_call("==", &[index, index.round()]) {
            stop(Stop::GivenUp)
        } else if index.fract() == 0.0 && (0.0..length).contains(&index) {
            sure(index as usize)
        } else {
            stop(Stop::Failed)
        }
    })
}

/// Whether `condition` holds.
pub fn truth(condition: &Expr, values: &Values) -> Spread<bool> {
    let differs = then(evaluate(condition, values), |value| applied("!=", &[value, 0.0]));
    then(differs, |flag| sure(flag == 1.0))
}
