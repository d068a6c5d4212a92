//! Signs and asymptotic bounds hold along constant and short periodic choices of branches.

use num_traits::{Signed, Zero};
use prob_loop::{Bound, Order};

use crate::campaign::{self, Checked, Tally};
use crate::generate::RandomTape;
use crate::product::{analyse, asking, constant};
use crate::reference::interpreter::{State, follow};
use crate::reference::tree::{Expr, Program};
use crate::reference::{Number, number, whole};

/// Bounds are compared at this iteration and its doublings. It is a multiple of every period, so
/// that along them a value is an exponential polynomial.
const FIRST_CHECKPOINT: usize = 12;
/// A large start can look like a broken bound for long, so a suspect is followed this far.
const DOUBLINGS: usize = 9;
/// A run whose numbers grow too long for that is judged after at least this many.
const FEWEST_DOUBLINGS: usize = 4;

/// The values of a polynomial at the start of each iteration of one run, for as long as its
/// numbers stay short. They are `None` once the run has ended.
struct Path<I> {
    source: I,
    seen: Vec<Number>,
    has_ended: bool,
}

impl<I: Iterator<Item = Option<Number>>> Path<I> {
    fn at(&mut self, iteration: usize) -> Option<&Number> {
        while self.seen.len() <= iteration && !self.has_ended {
            let value = self.source.next()?;
            self.has_ended = value.is_none();
            self.seen.extend(value);
        }
        self.seen.get(iteration)
    }

    /// Whether `sign` times the value keeps failing to be above a multiple of `bound`: its
    /// ratio to a negative bound keeps growing, or to a positive one shrinking, as `i` doubles.
    fn refutes(&mut self, sign: i64, bound: Option<(i64, &Order)>) -> bool {
        let margin = number("3/2");
        let size = |i: usize| {
            bound.map_or(whole(1), |(_, order)| {
                let base = constant(&order.base(), &State::new()).expect("a rational base");
                base.pow(i as i32) * whole(i as i64).pow(order.degree() as i32)
            })
        };
        for doublings in 0..DOUBLINGS {
            let i = FIRST_CHECKPOINT << doublings;
            let ratios = [i, 2 * i].map(|i| Some(self.at(i)? * whole(sign) / size(i)));
            let [Some(early), Some(late)] = ratios else {
                return !self.has_ended && doublings >= FEWEST_DOUBLINGS;
            };
            let fails = match bound {
                None => late.is_negative(),
                Some((direction, _)) if direction == sign => {
                    !late.is_positive() || late * &margin < early
                }
                Some(_) => late.is_negative() && late < early * &margin,
            };
            if !fails {
                return false;
            }
        }
        true
    }

    fn describe(&self) -> String {
        let first = self.seen.iter().take(FIRST_CHECKPOINT);
        first.map(|value| format!("{value}, ")).collect::<String>() + "…"
    }
}

/// Follows `prefix` iterations of free choices, and then a cycle of `period` iterations for ever.
fn path<'a>(
    program: &'a Program,
    polynomial: &'a Expr,
    tape: &mut RandomTape,
) -> Path<impl Iterator<Item = Option<Number>> + use<'a>> {
    let per_iteration = 2 * program.body.len();
    let (prefix, period) = (tape.below(3), tape.pick(&[1, 1, 2, 3]));
    let mut roll = |count: usize| (0..count).map(|_| tape.below(12)).collect::<Vec<_>>();
    let first = roll(2 * program.start.len() + prefix * per_iteration);
    let mut choices = first.into_iter().chain(roll(period * per_iteration).into_iter().cycle());
    let mut advance = move |lines, mut state: State| {
        follow(lines, &mut state, || choices.next().expect("a cycle")).map(|()| state)
    };
    let start = advance(&program.start, State::new());
    let states = std::iter::successors(start, move |state| advance(&program.body, state.clone()));
    let source = states.map(|state| program.goes_on(&state).then(|| polynomial.value(&state)));
    Path { source, seen: Vec::new(), has_ended: false }
}

fn check(
    program: &Program,
    polynomial: &Expr,
    tape: &mut RandomTape,
    tally: &mut Tally,
) -> Checked {
    tally.about(program);
    let analysis = analyse(program)?;
    let (bounds, signs) = (analysis.bounds(asking(polynomial)), analysis.signs(asking(polynomial)));
    for _ in 0..4 {
        let mut path = path(program, polynomial, tape);
        let lasts = path.at(2 * FIRST_CHECKPOINT).is_some();
        for (sign, bound) in [(1, &bounds.lower), (-1, &bounds.upper), (-1, &bounds.absolute)] {
            let bound = match bound {
                Bound::Positive(order) => Some((1, order)),
                Bound::Negative(order) => Some((-1, order)),
                Bound::Zero => None,
                _ => continue,
            };
            ensure!(
                !path.refutes(sign, bound),
                "{polynomial} breaks {bounds}: {}",
                path.describe()
            );
            if lasts {
                tally.count("a finite bound on a lasting run");
            }
        }
        let Ok(signs) = signs else { continue };
        let is_allowed = |value: &Number| match value {
            _ if value.is_zero() => signs.zero,
            _ if value.is_positive() => signs.positive,
            _ => signs.negative,
        };
        ensure!(
            path.seen.iter().all(is_allowed),
            "{polynomial} leaves {signs}: {}",
            path.describe()
        );
        if lasts && !(signs.negative && signs.zero && signs.positive) {
            tally.count("an excluded sign on a lasting run");
        }
    }
    Ok(())
}

#[test]
fn signs_and_bounds_hold_along_periodic_runs() {
    let tally = campaign::run(150, |tape, tally| {
        let mut program = tape.program();
        // Without its guard, every run lasts.
        if tape.below(3) == 2 {
            program.guard.clear();
        }
        check(&program, &tape.polynomial(&program.variables()), tape, tally)
    });
    tally.require("a finite bound on a lasting run", 200);
    tally.require("an excluded sign on a lasting run", 50);
}
