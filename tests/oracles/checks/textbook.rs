//! More families with a known class: steps with a memory, random growth, wedges and random speeds.

use num_traits::{One, Zero};

use super::families::{check, walk_class};
use crate::knowledge::{Class, Knowledge};
use crate::reference::tree::Program;
use crate::reference::{Number, whole};

/// The speed has the long-run mean `push/(1 - keep)`.
#[test]
fn autoregressive_steps_follow_their_long_run_mean() {
    check(80, |tape| {
        let [keep, push, offset] = ["{shrink}", "{int}", "{int}"].map(|hole| tape.number(hole));
        let (pull, mean) = (&push / (Number::one() - &keep) - &offset, offset);
        let text = format!(
            "x = 60 | v = 0 | while x {{above}} 0: v = {keep}*v + {push} + RV(laplace, 0, {{pos}}) | x = x + v - {pull}"
        );
        (Program::read(&tape.fill(&text)), walk_class(&mean, true))
    });
}

/// Far from 0 the fee is negligible, and near 0 it ends the loop.
#[test]
fn growth_with_a_fee_follows_the_drift_of_its_logarithm() {
    check(90, |tape| {
        let (base, p) = (tape.number("{grow}"), tape.number("{p}"));
        let [up, down] = [(); 2].map(|()| 1 + tape.below(3) as i32);
        let (gain, loss) = (base.pow(up), base.pow(-down));
        let text = format!(
            "x = 20 | while x {{above}} 0: x = {gain}*x - {{pos}} @ {p}; {loss}*x - {{pos}}"
        );
        let drift = &p * whole(up.into()) - (Number::one() - p) * whole(down.into());
        (Program::read(&tape.fill(&text)), walk_class(&drift, true))
    });
}

/// A fair walk leaves a wedge in finite mean time if its angle is acute, once the steps are isotropic.
#[test]
fn a_fair_walk_leaves_only_an_acute_wedge_soon() {
    check(80, |tape| {
        let [a, b] = [(); 2].map(|()| tape.number("{int}"));
        let text = format!(
            "x = 9 | y = 1 | while x > 0 and {a}*x + y > -40: x = x + RV(gauss, 0, 1) | y = y + {b}*RV(gauss, 0, 1) + 1 @ 1/2; y - 1"
        );
        let class = if a < Number::zero() { Class::Past } else { Class::Null };
        (Program::read(&text), Knowledge::of_class(class))
    });
}

/// Given the speed `v^k`, the mean time has the order of its reciprocal.
#[test]
fn a_random_speed_ends_soon_if_its_reciprocal_has_a_mean() {
    check(90, |tape| {
        let [shape, power] = ["{pos}", "{power}"].map(|hole| tape.number(hole));
        let noise = tape.pick(&["0", "{noise}"]);
        let text = format!(
            "x = {{far}} | v = RV(gamma, {shape}, {{pos}}) | while x {{above}} 0: x = x - v^{power} + {noise}"
        );
        let class = if shape > power { Class::Past } else { Class::Null };
        (Program::read(&tape.fill(&text)), Knowledge::of_class(class))
    });
}
