//! Families of loops whose class follows from a textbook argument.

use std::cmp::Ordering;

use num_traits::{One, Signed, Zero};

use super::agreement::cross_examine;
use crate::campaign;
use crate::generate::RandomTape;
use crate::knowledge::{Class, Knowledge, Time};
use crate::reference::draws::Infinite;
use crate::reference::interpreter::{State, certain, run};
use crate::reference::tree::Program;
use crate::reference::{Number, chain, whole};

/// Holds the library to the truth, and requires that it classifies `percent` of the loops.
#[track_caller]
pub fn check(percent: u64, family: impl Fn(&mut RandomTape) -> (Program, Knowledge)) {
    let tally = campaign::run(15, |tape, tally| {
        let (program, truth) = family(tape);
        let mut known = cross_examine(&program, tally)?;
        if known.is_classified() {
            tally.count("classified");
        }
        known.learn("the family's argument", &truth)
    });
    tally.require("classified", percent);
}

/// The class of a walk with independent steps that starts above its one barrier.
pub fn walk_class(mean: &Number, moves: bool) -> Knowledge {
    Knowledge::of_class(match mean.cmp(&Number::zero()) {
        Ordering::Less => Class::Past,
        Ordering::Equal if moves => Class::Null,
        _ => Class::NotAst,
    })
}

/// The mean of the step of `x`, and whether that step can be other than 0.
fn step(program: &Program) -> Option<(Number, bool)> {
    let origin = State::from([('x', Number::zero())]);
    let law = run(&program.body, certain(origin), Infinite::Quadrature)?;
    let moment = |k| law.iter().map(|(state, weight)| state[&'x'].pow(k) * weight).sum::<Number>();
    Some((moment(1), !moment(2).is_zero()))
}

#[test]
fn a_constant_step_walk_follows_its_drift() {
    check(100, |tape| {
        let (guard, away) =
            tape.pick(&[("x {above} 0", 1), ("x {below} 11", -1), ("-{pos}*x {below} 0", 1)]);
        let program =
            Program::read(&tape.fill(&format!("x = {{far}} | while {guard}: x = {{walk}}")));
        let truth = step(&program)
            .map_or(Knowledge::nothing(), |(mean, moves)| walk_class(&(mean * whole(away)), moves));
        (program, truth)
    });
}

#[test]
fn a_walk_that_falls_by_single_steps_has_the_classical_numbers() {
    check(100, |tape| {
        let (start, p) = (1 + tape.below(9) as i32, tape.number("{p}"));
        let program = Program::read(&format!("x = {start} | while x > 0: x = x + 1 @ {p}; x - 1"));
        let q = Number::one() - &p;
        let truth = Knowledge::exact(chain::Solution {
            termination_probability: (&q / &p).pow(start).min(Number::one()),
            expected_steps: (q > p).then(|| whole(start.into()) / (q - p)),
        });
        (program, truth)
    });
}

#[test]
fn a_fair_walk_hits_a_point_if_it_is_on_the_lattice() {
    check(100, |tape| {
        let [start, up, down] = [12, 4, 4].map(|limit| 1 + tape.below(limit));
        let text =
            format!("x = {start} | while x != 0: x = x + {up} @ {down}/{}; x - {down}", up + down);
        let is_off = (2..=up)
            .any(|divisor| up % divisor == 0 && down % divisor == 0 && start % divisor != 0);
        (
            Program::read(&text),
            Knowledge::of_class(if is_off { Class::NotAst } else { Class::Null }),
        )
    });
}

#[test]
fn a_multiplicative_walk_follows_the_drift_of_its_logarithm() {
    check(100, |tape| {
        let [base, p, a, b] = ["{grow}", "{p}", "{int}", "{int}"].map(|hole| tape.number(hole));
        let [first, second] =
            [&a, &b].map(|k| base.pow(k.to_string().parse().expect("an integer")));
        let header = tape.fill("x = {far} | while x {above} {shrink}");
        let program = Program::read(&format!("{header}: x = {first}*x @ {p}; {second}*x"));
        (program, walk_class(&(&p * &a + (Number::one() - p) * b), !a.is_zero()))
    });
}

/// Fair steps of size `t^d` sum to about `t^(d + 1/2)`, and a drift `t^e` to `t^(e + 1)`. Where the
/// noise wins, `P(T > n)` is about `n^-(d + 1/2)`, which is summable.
#[test]
fn polynomial_steps_end_soon_unless_the_drift_outgrows_them() {
    check(80, |tape| {
        let (d, e, drift) = (1 + tape.below(3), tape.below(4), tape.number("{num}"));
        let text = format!(
            "x = {{far}} | t = {{pos}} | while x {{above}} 0: t = t + {{pos}} \
             | x = x + {{pos1}}*t^{d} + {drift}*t^{e} @ 1/2; x - {{pos1}}*t^{d} + {drift}*t^{e}"
        );
        let class = if drift.is_positive() && e >= d { Class::NotAst } else { Class::Past };
        (Program::read(&tape.fill(&text)), Knowledge::of_class(class))
    });
}

/// With growing steps, a fixed number of falls undoes all rises. With shrinking steps, a run that
/// takes the better branch for long enough is safe, if that branch stays clear of 0 for ever.
#[test]
fn exponential_steps_end_soon_unless_they_shrink() {
    check(70, |tape| {
        let ratio = tape.pick(&["{grow}", "{shrink}"]);
        let [start, ratio, better, gap] =
            ["{pos}", ratio, "{num}", "{pos}"].map(|hole| tape.number(hole));
        let worse = better.clone().min(Number::zero()) - gap;
        let text = format!(
            "x = {start} | s = 1 | while x {{above}} 0: s = {ratio}*s | x = x + {better}*s @ {{p}}; x + {worse}*s"
        );
        let is_safe = ratio < Number::one()
            && (start + better * &ratio / (Number::one() - &ratio)).is_positive();
        (
            Program::read(&tape.fill(&text)),
            Knowledge::of_class(if is_safe { Class::NotAst } else { Class::Past }),
        )
    });
}

#[test]
fn a_finite_chain_has_the_numbers_of_its_linear_system() {
    check(100, |tape| {
        let template = tape.pick(&[
            "x = {count} | while x >= 0 and x {below} 7: x = x + {int} @ {chance}; x + {int}",
            "x = {finite} | while x^2 {below} 20: x = {count}*x + {int} @ {p}; {count}*x + {finite}",
            "x = {count} | y = 1 | while x*(6 - x) {above} 0: y = y @ {p}; {int} | x = x + y @ {chance}; x - {count}*y",
            "x = 0 | y = {int} | while x^2 + y^2 {below} 8: y = y + {int} @ {p}; {int} | x = x + y @ {p}; x + {int}",
        ]);
        let program = Program::read(&tape.fill(template));
        let truth = chain::solve(&program).map_or(Knowledge::nothing(), Knowledge::exact);
        (program, truth)
    });
}

/// The constants are so small that a loop of this family ends early or never.
#[test]
fn a_deterministic_loop_ends_when_its_one_run_does() {
    const HORIZON: usize = 150;
    check(100, |tape| {
        let program = Program::read(&tape.fill(
            "x = {num} | y = {num} | while x {relation} {num}*y + {int}: y = {factor}*y + {int} | x = {factor}*x + {int}*y + {int}",
        ));
        let steps = program.survivors().take(HORIZON).take_while(|alive| !alive.is_empty()).count();
        let time = Time::Finite(whole(steps as i64));
        let truth = match steps {
            HORIZON => Knowledge { probability: [whole(0), whole(0)], ..Knowledge::nothing() },
            _ => Knowledge { steps: [time.clone(), time], ..Knowledge::nothing() },
        };
        (program, truth)
    });
}
