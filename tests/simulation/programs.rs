//! Programs with branches, inner loops and probabilities that read the state.

use prob_loop::{LoopState, Outcome, Program, Simulator, prob_program};

use crate::kernels::assert_same;
use crate::{assert_frequency, program};

prob_program! {
    struct Everything;
    let x = 0;
    let y = 3;
    let k = 0;
    while x < 40 && bernoulli(0.98) {
        if bernoulli(y / (y + k + 1)) { y = min(2*y, 50); } else { (x, y) = (x + 1, y % 7); }
        k = k + 1 [1/(k + 2)] discrete_uniform(k, 2*k) % 5 [1/4] 0;
        while bernoulli(1/3) {
            x += bernoulli(k/20) - floor(y/30);
            if x == 7 { break; }
        }
        if k == 2 { continue; }
        x += binomial(k, 0.3) + geometric(1/(k + 1)) + hypergeometric(9, 4, 3);
    }
    while y > 1 { y -= discrete_uniform(1, 6); }
}

const EVERYTHING: &str = "x = 0|y = 3|k = 0|while x < 40 and bernoulli(0.98):\
    | if bernoulli(y / (y + k + 1)):|  y = min(2*y, 50)| else:|  x, y = x + 1, y % 7\
    | k = k + 1 @ 1/(k + 2); discrete_uniform(k, 2*k) % 5 @ 1/4; 0\
    | while bernoulli(1/3):|  x = x + bernoulli(k/20) - floor(y/30)|  if x == 7:|   break\
    | if k == 2:|  continue\
    | x = x + binomial(k, 0.3) + geometric(1/(k + 1)) + hypergeometric(9, 4, 3)\
    |while y > 1:| y = y - discrete_uniform(1, 6)";

prob_program! {
    struct Scaled<unit, p, n: whole>;
    let x = unit;
    while x < 9 * unit {
        if bernoulli(p) { x = max(x - unit, 0); }
        if bernoulli(x / (x + unit)) { x += unit * discrete_uniform(1, n); } else { x += unit; }
    }
}

prob_program! {
    struct Noisy;
    let x = 0;
    while x < 6 {
        x = max(x + exponential(1) - uniform(0, 2), 0);
        if bernoulli(1 / (1 + x^2)) { x = x - floor(x) + geometric(1 / (1 + x)); }
    }
}

#[test]
fn the_macro_makes_the_runs_of_the_text() {
    assert_same(&Everything::simulator(), &program(EVERYTHING), |state| state.x);
    let noisy = "x = 0|while x < 6:| x = max(x + exponential(1) - uniform(0, 2), 0)\
        | if bernoulli(1 / (1 + x**2)):|  x = x - floor(x) + geometric(1 / (1 + x))";
    assert_same(&Noisy::simulator(), &program(noisy), |state| state.x);
}

prob_program! {
    /// Draws that all lanes make, most, few or none, and counts that often need a second word.
    struct Drawing<unit>;
    let x = 0;
    while x < 30 * unit {
        let all = geometric(0.6);
        if bernoulli(0.9) { x += unit * binomial(3, 0.5); }
        if bernoulli(0.1) { x -= unit * geometric(0.4); } else if x < -99 * unit { x = geometric(0.1); }
        if bernoulli(0.2) { x += unit * (discrete_uniform(0, 300000000) % 3 - all); }
    }
}

prob_program! {
    /// Plain `f64` would miss the `break`, as it does not come back to 1.
    struct Rounded;
    let x = 1;
    let y = 1;
    while y < 9 && bernoulli(0.9) {
        y = max(y + exponential(1) - 1, 0.5);
        x /= 49;
        x *= 49;
        if bernoulli(0.05) && x >= 1 { break; }
    }
}

const ROUNDED: &str = "x = 1|y = 1|while y < 9 and bernoulli(0.9):\
    | y = max(y + exponential(1) - 1, 0.5)| x = x / 49| x = x * 49\
    | if bernoulli(0.05) and x >= 1:|  break";

/// A debug build takes only a few lanes through masks, and makes each kind of draw in several ways.
#[test]
fn a_run_is_the_same_in_a_crowd_among_few_and_alone() {
    fn check<S: LoopState>(simulator: Simulator<S>) {
        let simulator = simulator.threads(1).max_steps(60);
        let crowd = simulator.sample(120);
        let few = (0..40).map(|part| simulator.sample_range(3 * part..3 * part + 3));
        assert_eq!(few.reduce(|all, part| all.merge(&part).unwrap()).unwrap(), crowd);
        let steps = (0..120).map(|number| simulator.trace_nth(number).count() as u64 - 1);
        assert_eq!(steps.sum::<u64>(), crowd.total_steps());
    }
    check(Everything::simulator());
    check(Noisy::simulator());
    check(Rounded::simulator());
    check(program(ROUNDED));
    for unit in ["1", "1e9", "1e30"] {
        check(Drawing::with(unit).unwrap().simulator());
    }
}

#[test]
fn the_start_of_new_runs_leaves_the_draws_of_older_ones_alone() {
    prob_program! {
        struct DrawnEnd;
        let n = 0;
        for _ in 0..200*exponential(1) { n += 1; }
    }
    let simulator = DrawnEnd::simulator().threads(1);
    let alone: u64 = (0..3000).map(|number| simulator.run_nth(number).steps()).sum();
    assert_eq!(simulator.sample(3000).total_steps(), alone);
}

#[test]
fn a_value_that_has_cancelled_is_not_reported_from_plain_numbers() {
    let simulator = program("x = uniform(0, 1)|if bernoulli(0.5):| x = x + 1e15| x = x - 1e15");
    for number in 0..20 {
        let mean = simulator.sample_range(number..number + 1).mean_final_state().unwrap()["x"];
        assert_eq!(mean, simulator.run_nth(number).state()["x"]);
    }
}

#[test]
fn bound_parameters_make_the_runs_of_numbers_in_every_kind_of_lane() {
    for (unit, n) in [("1", 3), ("0.1", 1), ("1e5", 2), ("1e30", 2)] {
        let text = format!(
            "x = U|while x < 9 * U:| if bernoulli(0.6):|  x = max(x - U, 0)\
             | if bernoulli(x / (x + U)):|  x = x + U * discrete_uniform(1, {n})| else:|  x = x + U"
        );
        let compiled = Scaled::with(unit, 0.6, n).unwrap().simulator();
        assert_same(&compiled, &program(&text.replace('U', unit)), |state| state.x);
    }
}

#[test]
fn threads_and_splits_change_nothing() {
    let simulator = Everything::simulator().seed(5).max_steps(45);
    let sample = simulator.threads(1).sample(3000);
    assert!(sample.cut_off() > 0 && sample.terminated() > 0, "{sample}");
    assert_eq!(program(EVERYTHING).seed(5).max_steps(45).threads(3).sample(3000), sample);
    let [a, b] = [0..1100, 1100..3000].map(|runs| simulator.sample_range(runs));
    assert_eq!(b.merge(&a).unwrap(), sample);
    let steps = (0..3000).map(|number| simulator.run_nth(number).steps());
    assert_eq!(steps.sum::<u64>(), sample.total_steps());
}

/// Users are promised these, so a dependency or a change to the checker must not move them.
#[test]
fn the_runs_of_programs_stay_as_they_are() {
    assert_eq!(Everything::simulator().seed(7).sample(3000).total_steps(), 115_020);
    assert_eq!(Noisy::simulator().seed(7).sample(100).total_steps(), 2379);
}

#[test]
fn decimals_meet_their_bounds_in_branches_and_floors() {
    let text = "x = 0|hits = 0|while x < 3:| x = x + 0.1| if x == floor(x):|  hits = hits + 1";
    let run = program(text).run();
    assert_eq!((run.steps(), run.state()["hits"]), (30, 3.0));
    // No scale makes these whole, and in `f64` the first is not 1 again.
    let text = "x = 1|n = 0|while n < 40:| x = x / 49| n = n + 1|while x != 1:| x = 49 * x";
    assert_eq!(program(text).run().to_string(), "terminated after 80 steps");
}

#[test]
fn a_uniform_draw_covers_a_word_with_all_its_digits() {
    let in_a_loop = "x = 0|n = 0|while n < 1:| x = discrete_uniform(0, 2**64 - 1)| n = n + 1";
    let varying = "n = 2**64|x = discrete_uniform(0, n - 1)";
    for text in [in_a_loop, varying] {
        for (event, probability) in [("x % 2 == 1", 0.5), ("x >= 3 * 2**62", 0.25)] {
            let values = program(text).sample_of(event, 1000).unwrap();
            assert_frequency((values.frequency().unwrap() * 1000.0) as u64, 1000, probability);
        }
    }
    // The remainder of a word would give the lowest third half of the draws.
    let lowest = program("x = discrete_uniform(1, 3 * 2**62)").sample_of("x <= 2**62", 1000);
    assert_frequency(lowest.unwrap().counts().nth(1).unwrap().1, 1000, 1.0 / 3.0);
}

const FAILING: &str = "x = 0|while bernoulli(0.8):| x = x + 1| if bernoulli(x/4):|  pass";

#[test]
fn a_failing_run_tells_its_statement_reason_and_state() {
    let simulator = program(FAILING);
    let sample = simulator.sample(2000);
    assert_frequency(sample.failed(), 2000, 0.8_f64.powi(5));
    assert_eq!((sample.undecided(), sample.mean_steps()), (sample.failed(), None));

    let (number, fault) = sample.first_fault().unwrap();
    let words = "a probability is above 1 in `if bernoulli(x/4)`, where x = 5.0";
    assert_eq!((fault.to_string(), sample.first_undecided()), (words.to_owned(), Some(number)));
    assert!(sample.to_string().ends_with(&format!("run {number}: {words}")), "{sample}");
    let run = simulator.run_nth(number);
    assert_eq!(
        (run.outcome(), run.fault(), run.state()["x"]),
        (Outcome::Undecided, Some(&fault), 5.0)
    );
    assert_eq!(run.to_string(), format!("undecided after 5 steps: {words}"));
}

#[cfg(feature = "serde")]
#[test]
fn stored_samples_keep_their_faults_and_their_program() {
    use serde_json::{from_value, json, to_value};

    let parts = [0..30, 30..90].map(|runs| to_value(program(FAILING).sample_range(runs)).unwrap());
    assert_eq!(parts[0]["loop"], "edee8c5aa548626a");
    let [a, b] = parts.clone().map(|part| from_value::<prob_loop::Sample>(part).unwrap());
    assert_eq!(b.merge(&a).unwrap(), program(FAILING).sample(90));
    assert!(a.merge(&program(&FAILING.replace('4', "5")).sample_range(30..90)).is_err());
    assert!(a.merge(&program(FAILING).without_guard(1_000_000).sample_range(30..31)).is_err());

    let [mut damaged, _] = parts;
    damaged["first_fault"]["state"] = json!([]);
    assert!(from_value::<prob_loop::Sample>(damaged).unwrap_err().to_string().contains("damaged"));
}

const NESTED: &str = "x = 0|y = 0|while x < 2:| y = 0| while y < 2:|  y = y + 1| x = x + 1|x = 9";

#[test]
fn a_trace_has_the_state_before_each_step_and_the_last() {
    let states = |steps| -> Vec<_> {
        program(NESTED).max_steps(steps).trace().map(|s| (s["x"] as u8, s["y"] as u8)).collect()
    };
    assert_eq!(states(6), [(0, 0), (0, 0), (0, 1), (1, 2), (1, 0), (1, 1), (9, 2)]);
    assert_eq!(states(2), states(6)[..3]);
    let outcomes = [5, 6].map(|steps| program(NESTED).max_steps(steps).run().outcome());
    assert_eq!(outcomes, [Outcome::CutOff, Outcome::Terminated]);
}

#[test]
fn without_its_guard_the_last_outer_loop_ends_only_by_a_break() {
    let run = program(&format!("n = 0|while n < 3:| n = n + 1|{NESTED}")).without_guard(33).run();
    assert_eq!((run.outcome(), run.state()["n"], run.state()["x"]), (Outcome::CutOff, 3.0, 10.0));
    let run = program("x = 0|while x < 2:| x = x + 1| if x == 5:|  break").without_guard(9).run();
    assert_eq!(run.to_string(), "terminated after 5 steps");
}

#[test]
fn a_loop_read_as_a_program_keeps_its_runs() {
    let walk: Program = crate::WALK.parse().unwrap();
    assert_eq!(walk.simulator().unwrap().sample(200), crate::simulator(crate::WALK).sample(200));
}
