//! A seed and a number fix a run.

use std::sync::atomic::{AtomicU64, Ordering};

use prob_loop::{MergeError, Outcome};
use rand::rngs::{StdRng, Xoshiro128PlusPlus};
use rand::{Rng, SeedableRng};

use crate::{WALK, program, simulator};

const NOISY: &str = "x = 3\nwhile x > 0:\n x = x + RV(normal, 0, 1) @ 0.7; 0.9*x - 1";

/// The generator of a run, as the documentation defines it.
fn generator(seed: u64, run: u64) -> Xoshiro128PlusPlus {
    let split_mix = |seed: u64, index: u64| {
        let z = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    };
    let halves = [1, 2].map(|half| split_mix(split_mix(seed, half), run).to_le_bytes());
    Xoshiro128PlusPlus::from_seed(halves.concat().try_into().unwrap())
}

#[test]
fn the_stream_is_the_documented_one() {
    let text = "a = 0\nb = 0\nwhile true:\n a = 0 @ 1/2; 1\n b = 0 @ 1/3; 1";
    let mut rng = generator(7, 12);
    let (mut coins, mut fields) = (0, 0);
    for (step, state) in simulator(text).seed(7).max_steps(100).trace_nth(12).skip(1).enumerate() {
        coins = if step % 32 == 0 { rng.next_u32() } else { coins >> 1 };
        fields = if step % 2 == 0 { rng.next_u32() } else { fields >> 16 };
        assert_eq!(state["a"], f64::from(coins & 1));
        assert_eq!(state["b"], f64::from(fields & 0xffff > 0xffff / 3));
    }
}

#[test]
fn the_stream_of_a_program_is_the_documented_one() {
    let text = "n = 0|a = 0|u = 0|while true:| if bernoulli(n/3):|  a = discrete_uniform(n, 999)\
        | n = 0 @ 1/2; 1 @ 1/3; 3| if n == 1:|  u = uniform(0, 1)";
    let mut rng = generator(7, 12);
    let mut digit = || f64::from(rng.next_u32());
    let (mut n, mut a, mut u, base) = (0.0, 0.0, 0.0, 2_f64.powi(32));
    for state in program(text).seed(7).max_steps(200).trace_nth(12).skip(1) {
        // A choice that is certain takes no word.
        if n == 3.0 || n == 1.0 && digit() < base / 3.0 {
            a = n + (digit() / base * (1000.0 - n)).floor();
        }
        let choice = digit() / base;
        n = [0.0, 1.0, 3.0][usize::from(choice >= 0.5) + usize::from(choice >= 5.0 / 6.0)];
        if n == 1.0 {
            u = (digit() / base + digit()) / base;
        }
        assert_eq!((state["n"], state["a"]), (n, a));
        assert!((state["u"] - u).abs() < 1e-15);
    }
}

/// Users are promised these, so a dependency or a change to the checker must not move them.
#[test]
fn runs_are_those_of_the_first_release() {
    let draws = "x = 0\nwhile x < 300:\n x = x + RV(uniform, 0, 1) + RV(normal, 0, 2) \
        + RV(laplace, 0, 1) + RV(exponential, 1) + RV(gamma, 2.5, 1) + RV(beta, 2, 3) \
        + RV(chi-squared, 1) + RV(rayleigh, 1) + RV(bernoulli, 0.3) + RV(discrete_uniform, 0, 5) \
        + RV(geometric, 0.3) + RV(binomial, 40, 0.4) + RV(hypergeometric, 20, 8, 5)";
    let steps = [WALK, NOISY, draws].map(|text| simulator(text).seed(7).sample(3000).total_steps());
    assert_eq!(steps, [90_552, 27_594, 31_790]);
}

#[test]
fn threads_vectors_and_splits_change_nothing() {
    let many: String = (1..200).map(|step| format!("x - {step} @ 1/200; ")).collect();
    let die = format!("x = 2000\nwhile x > 0:\n x = {many}x");
    let race = "x = 30\nwhile x > 0:\n x = x - 1 @ 0.1; x - 2 @ 0.1; x - 3 @ 0.1; x - 4 @ 0.1; \
                x - 5 @ 0.1; x - 6 @ 0.1; x + 1";
    let outgrowing = "x = 3\nwhile x > 0:\n x = 7*x @ 0.9; 0";
    for text in [WALK, NOISY, &die, race, outgrowing] {
        let simulator = simulator(text).seed(3).max_steps(70);
        let sample = simulator.threads(1).sample(4000);
        assert_eq!(simulator.threads(3).sample(4000), sample);
        assert_eq!(simulator.vector_instructions(false).sample(4000), sample);

        let [a, b, c] = [0..1, 1..2500, 2500..4000].map(|runs| simulator.sample_range(runs));
        assert_eq!(c.merge(&a).unwrap().merge(&b).unwrap(), sample);

        let runs: Vec<_> = (0..4000).map(|number| simulator.run_nth(number)).collect();
        assert_eq!(runs.iter().map(|run| run.steps()).sum::<u64>(), sample.total_steps());
        let first_cut_off = runs.iter().position(|run| run.outcome() == Outcome::CutOff);
        assert_eq!(sample.first_cut_off(), first_cut_off.map(|number| number as u64));
    }
}

#[test]
fn the_longest_run_can_be_replayed() {
    let simulator = simulator(WALK).seed(5);
    let sample = simulator.sample(3000);
    let states: Vec<f64> =
        simulator.trace_nth(sample.longest_run().unwrap()).map(|state| state["x"]).collect();
    assert_eq!(Some(states.len() as u64 - 1), sample.quantile_of_steps(1.0));
    assert_eq!((states[0], states[states.len() - 1]), (3.0, 0.0));
    assert!(states.windows(2).all(|pair| (pair[0] - pair[1]).abs() == 1.0));
}

#[test]
fn the_last_run_numbers_work() {
    let simulator = simulator(WALK);
    let steps: u64 = (u64::MAX - 5..u64::MAX).map(|number| simulator.run_nth(number).steps()).sum();
    assert_eq!(simulator.sample_range(u64::MAX - 5..u64::MAX).total_steps(), steps);
}

#[test]
fn only_parts_of_one_sample_merge() {
    let walk = simulator(WALK).max_steps(50);
    let refusal = |other: prob_loop::Simulator| walk.sample(10).merge(&other.sample_range(10..20));
    assert_eq!(refusal(walk.seed(1)), Err(MergeError::DifferentSeeds));
    assert_eq!(refusal(walk.max_steps(51)), Err(MergeError::DifferentLimits));
    assert_eq!(refusal(walk.without_guard(50)), Err(MergeError::DifferentLoops));
    let other = simulator(&WALK.replace("0.45", "0.46")).max_steps(50);
    assert_eq!(refusal(other), Err(MergeError::DifferentLoops));
    assert_eq!(walk.sample(10).merge(&walk.sample_range(9..20)), Err(MergeError::Overlap(9)));
}

#[test]
fn a_generator_of_the_users_decides_a_run() {
    let simulator = simulator(NOISY);
    let rng = &mut StdRng::seed_from_u64(1);
    let (first, second) = (simulator.run_with(rng), simulator.run_with(rng));
    assert_ne!(first, second);
    assert_eq!(simulator.seed(9).run_with(&mut StdRng::seed_from_u64(1)), first);
    let last = simulator.trace_with(&mut StdRng::seed_from_u64(1)).last();
    assert_eq!(last.as_ref(), Some(first.state()));
}

#[test]
fn progress_counts_every_run_once() {
    let (runs, calls) = (AtomicU64::new(0), AtomicU64::new(0));
    let sample = simulator(WALK).threads(2).sample_with_progress(0..5000, |finished| {
        runs.fetch_add(finished, Ordering::Relaxed);
        calls.fetch_add(1, Ordering::Relaxed);
    });
    assert_eq!((sample.runs(), runs.into_inner()), (5000, 5000));
    assert!(calls.into_inner() > 5);
}
