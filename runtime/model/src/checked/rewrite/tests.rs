//! The confirmation accepts what the rewriting gives, and refuses each kind of wrong loop.

use super::confirm::takes_same_steps;
use crate::checked::{Model, Program, read};
use crate::syntax::Language;

fn program(lines: &str) -> Program {
    read(&lines.replace('|', "\n"), Language::Program).unwrap()
}

fn is_confirmed(program: &Program, model: &Model) -> bool {
    takes_same_steps(program, program.loops()[0].nodes.start, model)
}

const WALK: &str = "x = 3|y = 0|while x + y > 0 and x != 9:| u = normal(0, variance = 1)| y += u| x += u*y| if bernoulli(p):|  x -= 2";

#[test]
fn a_loop_is_confirmed_only_against_a_program_with_its_steps() {
    let model = program(WALK).unconfirmed_rewriting().unwrap();
    assert!(is_confirmed(&program(WALK), &model));
    for (right, wrong) in [
        ("x = 3", "x = 4"),
        ("y > 0", "y >= 0"),
        ("x != 9", "x > 9"),
        (" and x != 9", ""),
        (" and x != 9", " and x != 9 and y > 0"),
        (" and ", " or "),
        ("normal(0, variance = 1)", "laplace(0, 1)"),
        ("x += u*y", "x += normal(0, variance = 1)*y"),
        ("y += u| x += u*y", "x += u*y| y += u"),
        ("bernoulli(p)", "bernoulli(1 - p)"),
        ("x -= 2", "x -= 2|  break"),
        ("x -= 2", "x -= 2| break"),
        ("x -= 2", "x -= 2|while y > 0:| y -= 1"),
    ] {
        assert!(WALK.contains(right));
        assert!(!is_confirmed(&program(&WALK.replace(right, wrong)), &model), "{wrong}");
    }
}

#[test]
fn a_body_that_leaves_at_once_is_not_rewritten() {
    for body in ["break", "if 1 > 0:|  break| x -= 1"] {
        let leaving = program(&format!("x = 1|while x > 0:| {body}|x = 2"));
        assert!(leaving.unconfirmed_rewriting().is_none(), "{body}");
    }
}

#[test]
fn a_requirement_under_the_guard_must_not_matter_to_the_loop() {
    let with = |guard, update| program(&format!("x, y = 1, 0|while {guard}:| x, y = {update}, x"));
    assert!(with("a > b", "x + 1/(a - b)").rewritten().is_some());
    for (guard, update) in [
        ("a > b and x > 0", "x + 1/(a - b)"),
        ("a > b and x > 0", "x + normal(0, variance = a - b)"),
        ("a < 1 and x > 0", "x - bernoulli(a)"),
    ] {
        assert!(with(guard, update).rewritten().is_none(), "{update}");
    }
}

#[test]
fn many_independent_coins_are_confirmed() {
    let each = |line: &str, gap| {
        Vec::from_iter((0..30).map(|k| line.replace('#', &k.to_string()))).join(gap)
    };
    let (start, sum) = (each("x# = 1", "|"), each("x#", " + "));
    let body = each(" if bernoulli(1/3):|  x# -= 1", "|");
    assert!(program(&format!("{start}|while {sum} > 0:|{body}")).rewritten().is_some());
}
