//! Each construct means what the reference says. The expected values follow from its definitions.

use super::interpreter::results;
use super::{observed, program};
use crate::algebra::{Polynomial, Rational};
use crate::checked::{Action, Program, Value};
use crate::collections::SortedSet;

/// The law of `value` in words, such as `0: 1/2, 3: 1/2`, with the reasons to fail last.
fn law(program: &Program, value: &str) -> String {
    let observed = observed(program, value);
    let results = results(&observed.program, &|_, _| {}, &|state| state.value(&observed.value));
    let each = results.into_iter().map(|(outcome, chance)| {
        let outcome = outcome.map_or_else(str::to_owned, |value| value.to_string());
        if chance.is_one() { outcome } else { format!("{outcome}: {chance}") }
    });
    each.collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_laws(cases: &[(&str, &str, &str)]) {
    let found =
        cases.iter().map(|&(text, value, expected)| (text, law(&program(text), value), expected));
    let wrong: Vec<_> = found.filter(|(_, found, expected)| found != expected).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

const DIGITS: &str = "100*a[0] + 10*a[1] + a[2]";

#[test]
fn arrays_are_filled_read_and_written() {
    assert_laws(&[
        ("a = [1, 2, 3,]", DIGITS, "123"),
        ("a = [|    1, 2, # two|| 3|]|a[0] = 4", DIGITS, "423"),
        ("a = [1,0,3]|(a[0], a[2]) = (a[2], min(a[0], 5))", DIGITS, "301"),
        ("a = [1, 2, 3]|a[0], a[1] = (a[1] + 1)*2, (7)", DIGITS, "673"),
        ("a = [1, 2, 3]|if false: a[min(1, 9)] = sqrt(abs(4)) + 1/round(1/2)", DIGITS, "123"),
        ("a = [7]*3|a[1] = 0", DIGITS, "707"),
        ("b = [0]*2*2|a = [2; len(b) - 1]", "len(a) + sum(a)", "9"),
        ("a = [discrete_uniform(1, 2); 3]", DIGITS, "111: 1/2, 222: 1/2"),
        ("a = [1, 2, 3]|a = [a[2], a[0], a[1]]", DIGITS, "312"),
        ("a = [1, 2, 3] @ 1/4; [4; 3]", DIGITS, "123: 1/4, 444: 3/4"),
        ("a = [8, 8, 8]|a[0] /= 4|a[1] %= 5|a[2] -= 1|a[2] *= a[0]/2", DIGITS, "237"),
        ("a = [1, 2, 0]|a[a[a[0]]] += 4 @ 1/3; 1", DIGITS, "121: 2/3, 124: 1/3"),
        ("a = [3, -1, 2]", "100*max(a) + 10*sum(a) + min(a)", "339"),
        ("a = [1, 5, 0]|a[discrete_uniform(0, 1)] += 1", DIGITS, "160: 1/2, 250: 1/2"),
        ("sum, len = [1, 2], 3|max = sum(sum) + len(sum) + len", "max", "8"),
        ("for = [1]|if = [2]|for[0] += if[0]", "for[0]", "3"),
        ("s = 0|for i in range(3):| t = [i, 1]| t[1] += i| s += sum(t)", "s", "9"),
    ]);
}

#[test]
fn a_simultaneous_assignment_finds_everything_first() {
    assert_laws(&[
        ("a = [1, 2, 3]|i, j = 0, 2|a[i], a[j] = a[j], a[i]", DIGITS, "321"),
        ("a = [1, 2, 3]|i = 1|a[i], a[i] = a[i] - 1, a[i] + 1", DIGITS, "133"),
        ("a = [0; 3]|i = 0|i, a[i] = 2, i + 5", "1000*i + 100*a[0] + a[2]", "2500"),
        ("a = [1, 2, 0]|a[0], a[a[0]] = 2, 9", DIGITS, "290"),
        ("x = 1|x, a = 5, [x, x, 2]", DIGITS, "112"),
        ("a = [1, 2, 3]|a, a[0] = [0; 3], a[2]", DIGITS, "300"),
        ("a = [1, 2, 3]|a[0], a[1] = 5 @ 1/2; 6, a[0]", DIGITS, "513: 1/2, 613: 1/2"),
    ]);
}

#[test]
fn a_counted_loop_reads_its_ends_once() {
    assert_laws(&[
        ("s = 0|for i in range(4):| s += i", "10*s + steps", "64"),
        ("n = 4|for i in range(2, n):| n += 1", "n", "6"),
        ("s = 0|for i in range(3, 1): s = 1|for i in range(-1, 1): s += i", "s", "-1"),
        ("a = [2, 0]|for _ in range(a[0]):| a[0] += 1", "a[0]", "4"),
        ("s = 0|for i in range(5):| if i == 1: continue| if i == 3: break| s += 1", "s", "2"),
        ("i = 7|s = i|for i in range(2): s += i|i = 1", "10*s + i", "81"),
        ("k = 3|s = 0|for i in range(k):|for j in range(i):|s = s + 1/k|end|end", "s", "1"),
    ]);
}

#[test]
fn functions_have_their_values() {
    let halves = "x = discrete_uniform(-3, 2)/2";
    assert_laws(&[
        (halves, "round(x)", "-2: 1/6, -1: 1/3, 0: 1/6, 1: 1/3"),
        (halves, "ceil(x)", "-1: 1/3, 0: 1/3, 1: 1/3"),
        ("x = 0", "round(-5/2) + 10*round(5/2) + 100*ceil(-1/2)", "27"),
        ("x, y = 7, -2|z = x/y", "z", "-7/2"),
        ("x, y = 7, -2", "100*floor(x/y) + 10*ceil(x/y) + round(x/y)", "-434"),
        ("x, y = -7, 5/2|x %= y", "x", "1/2"),
        ("x, y = 7, 2", "(x/y) % (3/y) + x % 1.5", "3/2"),
        ("x, y = 6, 4|x /= y|y = max(1, y/x) + y^-2", "y", "131/48"),
        ("x, y = 1, 0|z = 5 if y == 0 else x/y", "z", "5"),
        ("k = discrete_uniform(-1, 1)|x = (-2)**k", "x", "-2: 1/3, -1/2: 1/3, 1: 1/3"),
        ("x = 0", "x^x", "1"),
        ("x = 2^discrete_uniform(0, 1)", "x", "1: 1/2, 2: 1/2"),
        ("k = 2|x = 1 @ 1/2**k; 0", "x", "0: 3/4, 1: 1/4"),
        ("x = 9/4", "sqrt(x) + exp(x - 9/4) + ln(4*x/9)", "5/2"),
        ("x, y = 8, 2|z = discrete_uniform(x/y, 4) + poisson(x/y)", "z", "8"),
    ]);
}

#[test]
fn a_run_fails_outside_a_domain() {
    let either = "a = [4, 5]|x = -1 @ 1/2; 1";
    assert_laws(&[
        (either, "a[x]", "5: 1/2, an index is out of range: it is below 0: 1/2"),
        (either, "a[x + 1]", "4: 1/2, an index is out of range: it is past the last entry: 1/2"),
        (either, "a[(x + 1)/4]", "4: 1/2, an index is not a whole number: 1/2"),
        (
            "a = [4, 5]|b = [0; 3]|i = 2|b[i] = a[i]",
            "i",
            "an index is out of range: it is past the last entry",
        ),
        ("a = [4, 5]|i = 2|a[i] = 0", "i", "an index is out of range: it is past the last entry"),
        (either, "0*(1/(x + 1))", "0: 1/2, a divisor is 0: 1/2"),
        (either, "3 % x", "0: 1/2, the right side of `%` is not above 0: 1/2"),
        (either, "0^x", "0: 1/2, 0 has a negative exponent: 1/2"),
        (either, "2^((x + 1)/4)", "1: 1/2, an exponent is not a whole number: 1/2"),
        (either, "sqrt(x - 1)", "0: 1/2, the argument of `sqrt` is negative: 1/2"),
        (either, "ln((x + 1)/2)", "0: 1/2, the argument of `ln` is not above 0: 1/2"),
        ("x = -1|y = poisson(x)", "y", "the mean of `poisson` is negative"),
    ]);
}

#[test]
fn only_a_question_with_a_test_of_its_own_can_fail() {
    let program = program("a = [1, 2]|i = discrete_uniform(0, 1)|x = 1/a[i]");
    for (value, can_fail) in [
        ("a[1] + sum(a)", false),
        ("1/2^i + exp(x)", false),
        ("a[i]", true),
        ("1/x > 1", true),
        ("ln(x)", true),
    ] {
        assert_eq!(observed(&program, value).can_fail(), can_fail, "{value}");
    }
}

#[test]
fn rational_functions_of_constants_are_numbers() {
    let folded = program("x = sqrt(9/4) + ln(1) + exp(0) + 2^-3 + round(5/2) + poisson(0)");
    assert_eq!(folded.extended_operation(), None);
    assert!(program("x = sqrt(2)").extended_operation().is_some());

    let open = program("whole n|x = 2^n + n*(1 - 1/m)^n + p^(n - 1)*(1 - p)^(n - 1) + sqrt(m)");
    assert!(open.extended_operation().is_some());
    let bound = |n: i64| open.bind(&[n.into(), 4.into(), Rational::new(1, 2)]).unwrap();
    assert_eq!(law(&bound(2), "x"), "59/8");
    for n in [2, 64, 1_100] {
        assert_eq!(bound(n).extended_operation(), None, "{n}");
    }
    assert!(bound(1_000_000_000).extended_operation().is_some());
}

#[test]
fn parameters_are_assumed_to_suit_their_places() {
    for (text, assumptions) in [
        ("real k|x = 2^k", "k is a whole number"),
        ("whole n|a = [0; 4]|a[n] = 1", "n >= 1; n is a whole number; 3 - n >= 0"),
        ("real d|x = ln(d) + sqrt(d)", "d > 0"),
        (
            "whole n|x = 0|if 2^n > 8:| x = discrete_uniform(4, n)|y = n",
            "n >= 1; n is a whole number; n - 3 > 0 if `x = discrete_uniform(4, n)` is reached",
        ),
    ] {
        assert_eq!(program(text).stated_assumptions().join("; "), assumptions);
    }
    let guarded = program("whole n|a = [5; 4]|x = n|if n < 4:| a[n], x = a[n - 1] + 1, 0");
    assert_eq!(law(&guarded.bind(&[9.into()]).unwrap(), "x + sum(a)"), "29");
    assert_eq!(law(&guarded.bind(&[3.into()]).unwrap(), "x + sum(a)"), "21");
}

#[test]
fn whole_numbers_are_followed_through_arrays_and_powers() {
    let program = program(
        "a = [0; 2]|b = [0; 2]|k, j = 0, 0|while k < 3:| k += 1| j -= 1| a[0] = 2^k| b[0] = 2^j|x, y, z = sum(a), b[1], floor(k/j)",
    );
    assert_eq!([0, 1].map(|array| program.has_whole_entries(array)), [true, false]);
    assert_eq!(
        [2, 3, 4].map(|symbol| program.is_whole(&Polynomial::symbol(symbol))),
        [true, false, true]
    );
}

#[test]
fn what_is_not_relevant_can_be_forgotten() {
    let program = program(
        "u, v = 1, 2|a = [u, 0]|b = [v; 2]|a[1] = discrete_uniform(0, 1)|b[a[1]] = 7|x = sum(a)|a = [3, 4]|y = a[1] + max(b)",
    );
    let (x, y) = (2, 3);
    assert!(program.sources([x].into()).contains(&0) && !program.sources([x].into()).contains(&1));
    for wanted in [x, y] {
        let relevant = program.relevant_with_arrays(&SortedSet::from([wanted]), &[]);
        let forgetful = results(
            &program,
            &|location, state| {
                for (symbol, value) in state.variables.iter_mut().enumerate() {
                    if !relevant.variables[location].contains(&symbol) {
                        *value = Rational::ZERO;
                    }
                }
                for (array, entries) in state.arrays.iter_mut().enumerate() {
                    if !relevant.arrays[location].contains(&array) {
                        entries.fill(99.into());
                    }
                }
            },
            &|state| state.variables[wanted].clone(),
        );
        assert_eq!(
            forgetful,
            results(&program, &|_, _| {}, &|state| state.variables[wanted].clone())
        );
        assert_eq!(relevant.arrays.iter().any(|live| live.contains(&1)), wanted == y);
        let is_fill =
            |&location: &usize| matches!(program.action(location), Action::Fill { array: 0, .. });
        assert!((0..program.end()).filter(is_fill).all(|fill| !relevant.arrays[fill].contains(&0)));
    }
}

#[test]
fn a_large_array_takes_few_nodes() {
    let program = program("a = [0; 65536]|i = discrete_uniform(0, 65535)|a[i] += 1");
    assert!(program.nodes().len() < 16 && program.scalarised().is_none());
    let reads = program
        .nodes()
        .iter()
        .filter(|node| matches!(node.action, Action::Set { value: Value::Entry { .. }, .. }));
    assert_eq!(reads.count(), 1);
}

#[test]
fn a_program_with_a_large_array_or_a_function_is_not_rewritten() {
    assert!(program("x = 3|while x > 0:| x -= 1| a = [x]").rewritten().is_some());
    for statement in ["a = [x; 99]", "y = exp(x)", "y = poisson(2)"] {
        assert!(program(&format!("x = 3|while x > 0:| x -= 1| {statement}")).rewritten().is_none());
    }
}
