//! A scalarised program has the runs of the program with arrays.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::interpreter::{State, results};
use super::{observed, program};
use crate::algebra::Rational;
use crate::checked::{Action, Program};

const START: &str = "a = [2, 0, 1]|b = [1/2]|i, x = discrete_uniform(0, 2), 1";
const STATEMENTS: [&str; 19] = [
    "a[i] += 1 @ 1/3; -1",
    "a[i], a[x] = a[x], a[i]",
    "a[discrete_uniform(0, 3)] = i",
    "x = a[a[i]]",
    "x = max(a) - min(a)",
    "i = sum(a) % 3",
    "b[i] = min(b) + a[2]",
    "b = [sum(b)/(x + 1)]",
    "a = [x; 3]",
    "a = [a[1], i, a[0]]",
    "for j in range(i):| a[j] = a[j + 1]",
    "for j in range(2):| t = [j, x]| if t[i] > a[0]: break| x = t[0]",
    "if a[0] < a[i]:| i = 2^a[0] - 1",
    "while a[1] > 0:| a[1] -= 1",
    "a[0], a[2] = a[2], a[0]",
    "a[a[1]], x = sum(a), sum(a) + a[0]",
    "a = [a[0] + 1; 3]",
    "for j in range(a[0]):| x += 1| a[0] = 0",
    "a[a[2]] = a[0] if a[1] > 0 else sum(a)",
];

/// The variables of the state, the entries and the steps, as a list of numbers.
fn with_arrays(program: &Program, state: &State) -> Vec<Rational> {
    let steps = program.steps();
    [&state.variables[..steps], &state.arrays.concat(), &state.variables[steps..=steps]].concat()
}

fn assert_well_formed(program: &Program) {
    assert!(program.arrays().is_empty());
    let mut names = program.names().symbols.clone();
    names.sort();
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]), "{names:?}");
    let predecessors = program.predecessors();
    for (location, node) in program.nodes().iter().enumerate() {
        assert_eq!(node.action.array_read().or(node.action.array_written()), None);
        assert_eq!(node.action == Action::End, location == program.end());
        assert!(
            location == Program::START
                || location == program.end()
                || !predecessors[location].is_empty()
        );
        for next in node.action.successors().into_iter().filter(|&next| next <= location) {
            assert!(
                program
                    .loops()
                    .iter()
                    .any(|cycle| cycle.nodes.start == next && cycle.nodes.contains(&location))
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn it_has_the_same_results(
        statements in prop::collection::vec(select(&STATEMENTS[..]), 0..5),
        value in select(&["a[i] + steps", "max(a)*b[0]", "a[0] == x"][..]),
    ) {
        let original = program(&format!("{START}|{}", statements.join("|")));
        let flat = original.scalarised().unwrap();
        assert_well_formed(&flat);
        prop_assert_eq!(
            results(&flat, &|_, _| {}, &|state| state.variables[..=flat.steps()].to_vec()),
            results(&original, &|_, _| {}, &|state| with_arrays(&original, state))
        );
        prop_assert_eq!(flat.names().symbol(original.entry_symbol(1, 0)), "b[0]");

        let asked = observed(&original, value);
        let flat_asked = asked.scalarised().unwrap();
        assert_well_formed(&flat_asked.program);
        prop_assert_eq!(&flat_asked.program.nodes()[..flat_asked.from], &flat.nodes()[..flat.end()]);
        prop_assert_eq!(
            results(&flat_asked.program, &|_, _| {}, &|state| state.value(&flat_asked.value)),
            results(&asked.program, &|_, _| {}, &|state| state.value(&asked.value))
        );
    }
}

#[test]
fn each_node_keeps_its_loops_and_its_assumptions() {
    let guarded = "if n > 3:| a[discrete_uniform(0, 2)] = discrete_uniform(5, m)| x = min(a)";
    let looping = "while max(a) > 0:| for j in range(3):|  a[j] -= 1";
    let original = program(&format!("whole n, m|a = [m; 3]|{guarded}|{looping}|x = max(a)"));
    let (flat, places) = original.scalarised_with_locations().unwrap();
    let loops_at = |program: &Program, location| {
        Vec::from_iter(program.loops().iter().map(|cycle| cycle.nodes.contains(&location)))
    };
    for location in 0..original.end() {
        for place in places[location]..places[location + 1] {
            assert!(flat.assumptions_at(place).eq(original.assumptions_at(location)), "{place}");
            assert_eq!(loops_at(&flat, place), loops_at(&original, location), "{place}");
        }
    }
    assert!((0..flat.end()).any(|place| flat.assumptions_at(place).count() > 0));
}

#[test]
fn only_small_arrays_are_scalarised() {
    assert!(program("a = [0; 60]|b = [0; 4]").scalarised().is_some());
    assert!(program("a = [0; 60]|b = [0; 5]").scalarised().is_none());
    assert!(program(&format!("a = [0; 64]{}", "|x = max(a)".repeat(100))).scalarised().is_none());
}
