//! Loops on which a campaign found a fault.

use super::agreement::cross_examine;
use crate::campaign::Tally;
use crate::knowledge::Class;
use crate::product::load;
use crate::reference::tree::Program;

#[track_caller]
fn assert_class(text: &str, class: Class) {
    let known = cross_examine(&Program::read(text), &mut Tally::default());
    assert_eq!(known.unwrap_or_else(|fault| panic!("{fault}")).class, [class; 2]);
}

#[test]
fn a_multiplicative_walk_may_be_centred_anywhere() {
    assert_class("x = 8 | while x >= 5/3: x = 4*x - 3 @ 1/4; x/4 + 3/4", Class::Past);
}

#[test]
fn fading_steps_may_have_a_negative_scale() {
    let text = "x = 5/2 | y = -5 | while x > 2: y = 4*y @ 1/3; y/6 | x = x - y @ 1/2; x + y";
    assert_class(text, Class::NotAst);
}

#[test]
fn a_proof_names_the_draw_that_a_restart_adds() {
    let text = "x = 5/2 | y = -2 | while x > y and x >= -1: y = y @ 1/3; 0 \
        | x = x - y + RV(gauss, 0, 1/3)";
    let proof = load(&Program::read(text)).unwrap().analysis().trap().unwrap();
    assert!(!proof.lemmas.is_empty() && !proof.to_string().contains('?'), "{proof}");
}

#[test]
fn a_guard_that_contradicts_the_invariant_leaves_an_empty_range() {
    let text = "x = -1/2 | y = -1 | while x*y > -1 and y >= 5: y = y/3 + 2 \
        | x = x + RV(gauss, 0, 3)";
    assert_class(text, Class::Past);
}
