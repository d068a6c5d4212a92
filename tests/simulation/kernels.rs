//! The compiled kernel of a loop makes the same runs as the loop read from text.

use prob_loop::{LoopState, Rational, Simulator, prob_loop};

use crate::{read, simulator};

#[track_caller]
pub fn assert_same<S: LoopState>(compiled: &Simulator<S>, text: &Simulator, x: impl Fn(&S) -> f64) {
    let guarded = (compiled.max_steps(90), text.max_steps(90));
    for (compiled, text) in [guarded, (compiled.without_guard(40), text.without_guard(40))] {
        let sample = text.threads(1).sample(300);
        assert_eq!(compiled.sample(300), sample);
        assert_eq!(compiled.vector_instructions(false).sample(300), sample);
        for number in 0..20 {
            let (run, expected) = (compiled.run_nth(number), text.run_nth(number));
            assert_eq!((run.outcome(), run.steps()), (expected.outcome(), expected.steps()));
            assert_eq!(x(run.state()).to_bits(), expected.state()["x"].to_bits());
            let last = compiled.trace_nth(number).last().unwrap();
            assert_eq!(x(&last).to_bits(), expected.state()["x"].to_bits());
        }
    }
}

prob_loop! {
    struct Whole;
    let y = 0;
    let x = 50 [1/3] 90;
    while x != 0 && x + y^5 >= -1e12 {
        let s = 1 [1/2] -1;
        y += s;
        x = x - y^3 [1/5] 2*x + y [1/5] x - geometric(1/2);
    }
}

#[test]
fn in_whole_numbers() {
    let text = "y = 0\nx = 50 @ 1/3; 90\nwhile x != 0 and x + y**5 >= -1e12:\n s = 1 @ 1/2; -1\n \
                y = y + s\n x = x - y**3 @ 1/5; 2*x + y @ 1/5; x - RV(geometric, 1/2)";
    assert_same(&Whole::simulator(), &simulator(text), |state| state.x);
}

prob_loop! {
    struct Tossed<a, c>;
    let y = 0 [1/4] 1;
    let x = 9;
    while x > 0 && y^2 < 400 {
        let s = 1 [0.45] -1;
        y = a*y + s [1/2] a*y + (c - 2)*s;
        x = x + y [1/3] x - c*y;
    }
}

/// These take eight steps at once, in 32 bits, in 64 bits and in plain `f64`.
#[test]
fn with_only_choices_of_two_branches() {
    let family = read(
        "y = 0 @ 1/4; 1\nx = 9\nwhile x > 0 and y**2 < 400:\n s = 1 @ 0.45; -1\n \
         y = a*y + s @ 1/2; a*y + (c - 2)*s\n x = x + y @ 1/3; x - c*y",
    );
    for [a, c] in [["1", "1"], ["2", "4"], ["1", "0.00001"], ["0.9", "0.5"], ["0.9", "3"]] {
        let [a, c] = [a, c].map(|value| value.parse::<Rational>().unwrap());
        let text = family.with([("a", a.clone()), ("c", c.clone())]).unwrap().simulator().unwrap();
        let compiled = Tossed::with(a, c).unwrap().simulator();
        assert_same(&compiled, &text, |state| state.x);
        for limit in [0, 3, 8, 13, 32, 39] {
            let (compiled, text) = (compiled.max_steps(limit).threads(1), text.max_steps(limit));
            // A debug build takes unrolled steps only with a few runs.
            for runs in
                (0..20).map(|first| 3 * first..3 * first + 3).chain(std::iter::once(0..1100))
            {
                assert_eq!(compiled.sample_range(runs.clone()), text.sample_range(runs));
            }
        }
    }
}

prob_loop! {
    struct Noisy;
    let y = uniform(0, 1);
    let x = 5;
    while x > y {
        y = 0.7*y + normal(0, variance = 2);
        x = x - y^2 * exponential(3) [1/2] x + laplace(y, 1);
    }
}

#[test]
fn with_continuous_draws() {
    let text = "y = RV(uniform, 0, 1)\nx = 5\nwhile x > y:\n y = 0.7*y + RV(normal, 0, 2)\n \
                x = x - y**2 * RV(exponential, 3) @ 1/2; x + RV(laplace, y, 1)";
    assert_same(&Noisy::simulator(), &simulator(text), |state| state.x);
}

prob_loop! {
    struct Family<a, c, p>;
    let y = 1;
    let x = 4 * c;
    while x > 0 && (c - 1) * y < 30 {
        y += (c - 1) * bernoulli(p);
        x = a*x + c [p] a*x + (c - 1) * normal(0, variance = 1) * (a - 1) * (c - 0.1) - y^2 * c;
    }
}

#[test]
fn for_parameters_that_scale_the_loop_or_make_parts_of_it_vanish() {
    let family = read(
        "y = 1\nx = 4 * c\nwhile x > 0 and (c - 1) * y < 30:\n y = y + (c - 1) * RV(bernoulli, p)\n \
         x = a*x + c @ p; a*x + (c - 1) * RV(normal, 0, 1) * (a - 1) * (c - 0.1) - y**2 * c",
    );
    for a in ["1", "0.9", "3"] {
        for c in ["1", "0.1", "2"] {
            let [a, c, p] = [a, c, "0.6"].map(|value| value.parse::<Rational>().unwrap());
            let text = family.with([("a", a.clone()), ("c", c.clone()), ("p", p.clone())]).unwrap();
            let compiled = Family::with(a, c, p).unwrap().simulator();
            assert_same(&compiled, &text.simulator().unwrap(), |state| state.x);
        }
    }
}

prob_loop! {
    struct Merging<c>;
    let x = 6;
    while x > 0 {
        x = x + c [1/4] x + 1 [1/8] x - 1;
    }
}

#[test]
fn for_parameters_that_merge_branches() {
    let text = simulator("x = 6\nwhile x > 0:\n x = x + 1 @ 3/8; x - 1");
    assert_same(&Merging::with(1).unwrap().simulator(), &text, |state| state.x);
}
