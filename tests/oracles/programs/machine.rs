//! What a program does from one step to the next, with all its outcomes.
//!
//! The grammar's values are sums of powers of two, which `f64` holds exactly until a run is given up.

use super::tree::{Choice, Expr, Statement};

const NAMES: [&str; 5] = ["x", "y", "c", "n", "steps"];
const LARGEST: f64 = (1 << 22) as f64;
const WIDEST_DRAW: f64 = 200.0;
/// The values of a geometric draw are given up once all that remain are less likely than this.
const THINNEST_TAIL: f64 = 1e-16;

/// The values of [`NAMES`].
pub type Values = [f64; 5];

/// Equal for equal states.
pub type Key = (Vec<usize>, [u64; 5], Option<u8>);

/// Why a run is followed no further.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    Ended,
    Failed,
    /// Its numbers have left the range in which they are exact.
    GivenUp,
}

/// Outcomes with their probabilities.
type Spread<T> = Vec<(Result<T, Stop>, f64)>;

fn then<A, B>(spread: Spread<A>, mut next: impl FnMut(A) -> Spread<B>) -> Spread<B> {
    let mut all = Vec::new();
    for (outcome, mass) in spread {
        let later = outcome.map_or_else(|stop| vec![(Err(stop), 1.0)], &mut next);
        all.extend(
            later
                .into_iter()
                .filter(|(_, share)| *share > 0.0)
                .map(|(later, share)| (later, mass * share)),
        );
    }
    all
}

fn sure<T>(value: T) -> Spread<T> {
    vec![(Ok(value), 1.0)]
}

fn each<T>(parts: &[T], evaluate: impl Fn(&T) -> Spread<f64>) -> Spread<Vec<f64>> {
    parts.iter().fold(sure(Vec::new()), |so_far, part| {
        then(so_far, |known| then(evaluate(part), |value| sure([&known[..], &[value]].concat())))
    })
}

/// The value of an expression without draws.
pub fn value(expr: &Expr, values: &Values) -> f64 {
    evaluate(expr, values)[0].0.unwrap_or(f64::NAN)
}

fn evaluate(expr: &Expr, values: &Values) -> Spread<f64> {
    let (name, operands) = match expr {
        Expr::Number(number) => return sure(*number),
        Expr::Name(name) => return sure(values[slot(name)]),
        Expr::Apply(name, operands) => (&**name, operands),
    };
    let flag = |index: usize| {
        then(evaluate(&operands[index], values), |value| sure(f64::from(value != 0.0)))
    };
    match name {
        "and" => then(flag(0), |first| if first == 0.0 { sure(0.0) } else { flag(1) }),
        "or" => then(flag(0), |first| if first == 1.0 { sure(1.0) } else { flag(1) }),
        "if" => then(flag(0), |holds| evaluate(&operands[2 - holds as usize], values)),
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

fn applied(name: &str, operands: &[f64]) -> Spread<f64> {
    let stop = |why| vec![(Err(why), 1.0)];
    sure(match (name, operands) {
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
        ("/", [_, 0.0]) => return stop(Stop::Failed),
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("%", [a, b]) => a.rem_euclid(*b),
        ("^", [a, b]) => a.powf(*b),
        ("min", all) => all.iter().copied().fold(f64::INFINITY, f64::min),
        ("max", all) => all.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        ("abs", [a]) => a.abs(),
        ("floor", [a]) => a.floor(),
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

fn chosen(choice: &Choice, values: &Values) -> Spread<f64> {
    let mut chances: Vec<f64> =
        choice.iter().filter_map(|(_, p)| Some(value(p.as_ref()?, values))).collect();
    chances.push(1.0 - chances.iter().sum::<f64>());
    if !chances.iter().all(|p| (0.0..=1.0).contains(p)) {
        return vec![(Err(Stop::Failed), 1.0)];
    }
    let branches = choice
        .iter()
        .zip(chances)
        .filter(|(_, p)| *p > 0.0)
        .map(|((branch, _), p)| (Ok(branch), p));
    then(branches.collect(), |branch| evaluate(branch, values))
}

fn slot(name: &str) -> usize {
    NAMES.iter().position(|known| *known == name).unwrap_or_else(|| panic!("unknown name `{name}`"))
}

/// What is left to do, last first. A loop stays in it while its body runs.
type Agenda<'a> = Vec<(&'a Statement, bool)>;

/// A run that has just taken a step, or has stopped.
#[derive(Clone)]
pub struct State<'a> {
    agenda: Agenda<'a>,
    pub values: Values,
    pub stop: Option<Stop>,
}

impl<'a> State<'a> {
    pub fn start(program: &'a [Statement], n: f64) -> Self {
        Self { agenda: Vec::new(), values: [0.0, 0.0, 0.0, n, 0.0], stop: None }.before(program)
    }

    pub fn key(&self) -> Key {
        let places = self.agenda.iter().map(|(statement, _)| std::ptr::from_ref(*statement).addr());
        (
            places.collect(),
            self.values.map(|value| (value + 0.0).to_bits()),
            self.stop.map(|stop| stop as u8),
        )
    }

    /// The states in which the next step is taken, or the run stops.
    pub fn successors(&self) -> Vec<(Self, f64)> {
        let (mut pending, mut done) = (vec![(self.clone(), 1.0)], Vec::new());
        while let Some((state, mass)) = pending.pop() {
            for (outcome, share) in state.clone().advanced() {
                match outcome {
                    Ok((next, false)) => pending.push((next, mass * share)),
                    Ok((next, true)) => done.push((next, mass * share)),
                    Err(stop) => done.push((
                        Self { agenda: Vec::new(), values: state.values, stop: Some(stop) },
                        mass * share,
                    )),
                }
            }
        }
        done
    }

    /// The states after one statement, and whether that took a step.
    fn advanced(mut self) -> Spread<(Self, bool)> {
        let Some((statement, _)) = self.agenda.pop() else { return vec![(Err(Stop::Ended), 1.0)] };
        match statement {
            Statement::Assign(targets, choices) => {
                then(each(choices, |one| chosen(one, &self.values)), |new| {
                    if new
                        .iter()
                        .any(|value| value.abs() > LARGEST || (value * LARGEST).fract() != 0.0)
                    {
                        return vec![(Err(Stop::GivenUp), 1.0)];
                    }
                    let mut next = self.clone();
                    targets
                        .iter()
                        .zip(new)
                        .for_each(|(name, value)| next.values[slot(name)] = value);
                    sure((next, false))
                })
            }
            Statement::If(condition, yes, no) => then(evaluate(condition, &self.values), |holds| {
                sure((self.clone().before(if holds != 0.0 { yes } else { no }), false))
            }),
            Statement::While(guard, body) => then(evaluate(guard, &self.values), |holds| {
                let mut next = self.clone();
                if holds == 0.0 {
                    return sure((next, false));
                }
                next.agenda.push((statement, true));
                sure((next.before(body), true))
            }),
            Statement::Break | Statement::Continue => {
                let innermost =
                    self.agenda.iter().rposition(|(_, is_running)| *is_running).expect("a loop");
                self.agenda
                    .truncate(innermost + usize::from(matches!(statement, Statement::Continue)));
                sure((self, false))
            }
        }
    }

    fn before(mut self, block: &'a [Statement]) -> Self {
        self.agenda.extend(block.iter().rev().map(|statement| (statement, false)));
        self
    }
}
