//! Programs with arrays.

use prob_loop::{Outcome, prob_program};

use crate::kernels::assert_same;
use crate::{assert_frequency, program};

prob_program! {
    /// Every operation on an array, with entries in a unit that decides the precision level.
    struct Mixed<unit>;
    let load = [unit, 0, 2*unit, 0];
    let x = 0;
    let seen = [0; 12];
    while sum(seen) < 10 {
        let i = discrete_uniform(0, 3);
        let pair = [load[i], x];
        seen[discrete_uniform(0, 11)] = 1;
        if load[i] <= load[3 - i] { load[i] += unit; } else { x += max(load) - min(pair); }
        (load[0], load[i]) = (load[i], load[0]);
        if bernoulli(0.05) { load = [unit; 4]; }
        if x > 4*unit { x = sum(load) - load[i + bernoulli(0.5)]; }
    }
}

const MIXED: &str = "load = [U, 0, 2*U, 0]|x = 0|seen = [0; 12]|while sum(seen) < 10:\
    | i = discrete_uniform(0, 3)| pair = [load[i], x]| seen[discrete_uniform(0, 11)] = 1\
    | if load[i] <= load[3 - i]:|  load[i] += U| else:|  x += max(load) - min(pair)\
    | load[0], load[i] = load[i], load[0]| if bernoulli(0.05):|  load = [U; 4]\
    | if x > 4*U:|  x = sum(load) - load[i + bernoulli(0.5)]";

#[test]
fn the_macro_makes_the_runs_of_the_text() {
    for unit in ["1", "0.1", "3e6", "1e17"] {
        let (compiled, text) =
            (Mixed::with(unit).unwrap().simulator(), program(&MIXED.replace('U', unit)));
        let (sample, expected) = (compiled.threads(1).sample(300), text.threads(2).sample(300));
        assert!(sample.failed() > 0 && sample.terminated() > 0);
        assert_eq!(
            (sample.total_steps(), sample.failed()),
            (expected.total_steps(), expected.failed())
        );
        // So few lanes take the kernel with masks, also in a debug build.
        for number in 0..30 {
            let (run, expected) = (compiled.run_nth(number), text.run_nth(number));
            assert_eq!(run.state().load, expected.state().array("load").unwrap());
            let mean = compiled.sample_range(number..number + 1).mean_final_state();
            assert_eq!(mean.as_ref(), run.fault().is_none().then_some(run.state()));
        }
        for question in ["load[0] + x", "seen[3]"] {
            assert_eq!(compiled.sample_of(question, 300), text.sample_of(question, 300));
        }
    }
}

prob_program! {
    /// Runs of very different lengths, in an array that is long enough to be kept in a hash table.
    struct Sparse;
    let count = [1; 3000];
    let x = 0;
    while bernoulli(0.995) {
        count[discrete_uniform(0, 2999)] *= 2;
        x += count[7];
    }
}

#[test]
fn no_run_finds_the_entries_of_an_earlier_one() {
    let text = "count = [1; 3000]|x = 0|while bernoulli(0.995):\
        | count[discrete_uniform(0, 2999)] *= 2| x += count[7]";
    assert_same(&Sparse::simulator(), &program(text), |state| state.x);
    let (simulator, mut sums) = (Sparse::simulator().threads(1), vec![0.0; 3000]);
    for number in 0..128 {
        let run = simulator.run_nth(number);
        sums.iter_mut().zip(run.state().count).for_each(|(sum, entry)| *sum += entry / 128.0);
    }
    assert_eq!(simulator.sample(128).mean_final_state().unwrap().count[..], sums);
}

prob_program! {
    /// Three loops, which the runs go through together if `most` is 2.
    struct Phases<most>;
    let marks = [0; 6];
    let x = 0;
    let rounds = min(discrete_uniform(2, 7), most);
    for round in 0..rounds {
        for probe in 0..2 { marks[discrete_uniform(0, 5)] += round; }
        x += poisson(2);
    }
    for index in 0..6 {
        if marks[index] == 0 { x += max(marks) + index; }
    }
}

#[test]
fn no_part_of_a_step_is_skipped_while_a_run_needs_it() {
    for most in ["2", "7"] {
        let text = program(&format!(
            "marks = [0; 6]|x = 0|rounds = min(discrete_uniform(2, 7), {most})\
            |for round in range(rounds):| for probe in range(2):\
            |  marks[discrete_uniform(0, 5)] += round| x += poisson(2)\
            |for index in range(6):| if marks[index] == 0:|  x += max(marks) + index"
        ));
        assert_same(&Phases::with(most).unwrap().simulator(), &text, |state| state.x);
    }
}

#[test]
fn the_means_of_a_long_array_are_exact_in_every_kind_of_number() {
    for unit in ["1", "10000", "2**31 - 20", "2**40", "2**60"] {
        let simulator = program(&format!(
            "a = [3, 1, 1]|b = [1; 2500]|for i in range(40):\
            | b[discrete_uniform(0, 9)*250] = {unit} + i| a[i % 3] -= 1"
        ));
        let mut sums = vec![0_i128; 2503];
        for number in 0..8 {
            let run = simulator.run_nth(number);
            let entries = run.state().arrays().flat_map(|(_, entries)| entries);
            sums.iter_mut().zip(entries).for_each(|(sum, &entry)| *sum += entry as i128);
        }
        let mean = simulator.threads(1).sample(8).mean_final_state().unwrap();
        let means = mean.arrays().flat_map(|(_, entries)| entries.iter().copied());
        assert!(means.eq(sums.iter().map(|&sum| sum as f64 / 8.0)), "{unit}");
        assert_eq!(simulator.threads(3).sample(400), simulator.threads(1).sample(400), "{unit}");
    }
}

#[test]
fn a_shuffle_is_fair_in_samples_and_comparisons() {
    let shuffle = program(
        "deck = [0, 1, 2, 3]|for i in range(3):| j = discrete_uniform(i, 3)\
        | deck[i], deck[j] = deck[j], deck[i]",
    );
    let values = shuffle.sample_of("deck[0] == 3 and deck[1] == 0", 6000).unwrap();
    assert_frequency(values.counts().last().unwrap().1, 6000, 1.0 / 12.0);
    assert!(shuffle.compare("deck[2]", (0..400).map(|index| index % 4)).unwrap().agrees());
    assert!(!shuffle.compare("deck[2]", (0..400).map(|index| index % 3)).unwrap().agrees());
}

#[test]
fn an_index_out_of_range_fails_the_run() {
    let run = program("a = [0; 3]|i = 0|while true:| a[i] = i + 1| i += 1").run();
    assert_eq!((run.outcome(), run.steps()), (Outcome::Undecided, 4));
    let fault = run.fault().unwrap().to_string();
    assert!(fault.starts_with("an index is out of range"), "{fault}");
    assert!(fault.ends_with("where i = 3.0, a = [1.0, 2.0, 3.0]"), "{fault}");

    let values = program("a = [5; 2]|i = discrete_uniform(0, 2)").sample_of("a[i]", 900).unwrap();
    assert_frequency(values.undecided(), 900, 1.0 / 3.0);
    assert_eq!(values.among_terminated().mean(), Some(5.0));
}

#[test]
fn a_trace_shows_an_array_only_once_it_is_filled() {
    let simulator = program("i = 0|while i < 1:| i += 1|a = [7; 2]|while i < 2:| a[i] = 3| i += 1");
    let entries: Vec<_> = simulator.trace().map(|state| [state["a[0]"], state["a[1]"]]).collect();
    assert_eq!(entries, [[0.0, 0.0], [7.0, 7.0], [7.0, 3.0]]);
    let state = simulator.run().state().clone();
    assert_eq!([state.get("a"), state.get("a[2]"), state.get("i[0]")], [None; 3]);
    assert_eq!(state.arrays().collect::<Vec<_>>(), [("a", &[7.0, 3.0][..])]);
}

prob_program! {
    struct Longest;
    let entries = [0; 65536];
    let n = 2;
    for i in 0..n { entries[65535 - i] = 1; }
}

#[test]
fn the_longest_array_fits_the_stack_of_a_test_and_prints_briefly() {
    let run = Longest::simulator().run();
    assert_eq!(run.state().entries[65533..], [0.0, 1.0, 1.0]);
    let fields = "n: 2.0, entries: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, … 65528 more]";
    assert_eq!(format!("{:?}", run.state()), format!("LongestState {{ {fields} }}"));
    assert_eq!(run.state().to_string(), fields.replace(':', " ="));
    let mut sums = Vec::new();
    for state in Longest::simulator().trace() {
        sums.push(state.entries.iter().sum::<f64>());
    }
    assert_eq!(sums, [0.0, 1.0, 2.0]);
}

#[test]
fn the_mean_of_the_longest_array_fits_the_stack_of_a_test() {
    let mean = Longest::simulator().sample(3).mean_final_state();
    assert_eq!(mean.as_ref().map(|mean| mean.entries[65535]), Some(1.0));
}

#[cfg(feature = "serde")]
#[test]
fn states_and_samples_are_stored_with_all_entries() {
    use prob_loop::Sample;

    let simulator = Sparse::simulator().max_steps(9);
    let state = serde_json::to_value(simulator.run().state()).unwrap();
    assert_eq!(state["count"], serde_json::json!(simulator.run().state().count[..]));
    let stored = serde_json::to_string(&simulator.sample(5)).unwrap();
    let sample: Sample<SparseState> = serde_json::from_str(&stored).unwrap();
    assert_eq!(sample.merge(&simulator.sample_range(5..9)).unwrap(), simulator.sample(9));
    let renamed = stored.replace("\"count\"", "\"other\"");
    assert!(serde_json::from_str::<Sample<SparseState>>(&renamed).is_err());

    let failing = program("a = [4, 5]|a[discrete_uniform(0, 2)] = 1").sample(20);
    let restored: Sample = serde_json::from_str(&serde_json::to_string(&failing).unwrap()).unwrap();
    assert_eq!(restored.first_fault().unwrap().1.state().array("a"), Some(&[4.0, 5.0][..]));
}

#[cfg(feature = "plot")]
#[test]
fn the_paths_of_an_entry_are_drawn() {
    let (simulator, analysis) = (Sparse::simulator(), Sparse::analysis());
    let plot = |name| prob_loop::plot_paths(&simulator, &analysis, name, 2, 10);
    assert!(plot("count[7]").unwrap().contains("count[7] in 2 runs"));
    assert!(plot("count").is_err() && plot("count[3000]").is_err());
}
