//! Requirements on parameters: where they hold, when they contradict each other, and that answers say so.

use prob_loop::{Answer, ParameterError, Program};

use crate::{analyse, ask, program};

const SORTED_ENDS: &str = "if a < b [x = uniform(a, b)] else [x = uniform(b, a)]";
const WALK_UP: &str = "while x > 0 [x = x + 1 @ 3/4; x - 1]";

fn bound(line: &str, values: &[(&str, i64)]) -> Result<Program, ParameterError> {
    program(line).with_some(values.iter().copied())
}

fn class(line: &str) -> [Answer; 2] {
    let verdict = analyse(line).termination();
    [verdict.ast(), verdict.past()]
}

#[test]
fn the_requirements_of_two_arms_are_not_assumed_together() {
    let arms = "whole n|if n > 4 [x = discrete_uniform(5, n)] else [x = discrete_uniform(n, 4)]";
    assert_eq!(class(&format!("{arms}{WALK_UP}")), [Answer::No; 2]);
    assert_eq!(analyse(SORTED_ENDS).assumptions(), ["a > 0", "b > 0"]);
    assert!(ask(SORTED_ENDS, "probability(a < b)").contains(1));
}

#[test]
fn a_guarded_requirement_says_nothing_of_other_values() {
    for guarded in [
        "if n > 5 [x = discrete_uniform(5, n)]",
        "x = discrete_uniform(5, n) if n > 5 else 0",
        "x = n > 5 and discrete_uniform(5, n) > 7",
        "m = n|if m > 5 [x = discrete_uniform(5, n)]",
        "is_large = n > 5|if is_large [x = discrete_uniform(5, n)]",
        "if min(n, 6) == 6 [x = discrete_uniform(5, n)]",
        "if floor(n/6) > 0 [x = discrete_uniform(5, n)]",
        "while bernoulli(1/2) [if n <= 5 [break] x = discrete_uniform(5, n)]",
    ] {
        let line = format!("whole n|x = 0|{guarded}|while n < 5 [x = x + 1]");
        assert_eq!(class(&line), [Answer::Unknown; 2], "{guarded}");
        let ends = |n| bound(&line, &[("n", n)]).unwrap().analysis().termination().ast();
        assert_eq!([ends(3), ends(7)], [Answer::No, Answer::Yes], "{guarded}");
    }
}

#[test]
fn values_need_only_suit_the_places_that_they_reach() {
    for (line, values, mean) in [
        (SORTED_ENDS, &[("a", 1), ("b", 2)][..], "3/2"),
        (SORTED_ENDS, &[("a", 5), ("b", 2)], "7/2"),
        ("x = 1/(a - b) if a != b else 7", &[("a", 2), ("b", 2)], "7"),
        ("x = 4|if a != b [x /= a - b]", &[("a", 2), ("b", 2)], "4"),
        ("x = 4|if p < 1 [x = 0 @ p; 1]", &[("p", 2)], "4"),
        ("x = p >= 1 or bernoulli(p)", &[("p", 3)], "1"),
        ("x = 4|if n > 5 [x = bernoulli(p)]", &[("n", 3), ("p", 2)], "4"),
        ("whole n|x = 4|if n % 2 == 0 [x = discrete_uniform(0, n/2)]", &[("n", 3)], "4"),
        ("whole n|x = 4|if n % 2 == 0 [x = discrete_uniform(0, n/2)]", &[("n", 6)], "3/2"),
    ] {
        let answer = bound(line, values).unwrap().analysis().ask("mean(x)").unwrap();
        assert_eq!(answer.to_string(), mean, "{line}");
    }
}

#[test]
fn values_that_reach_a_place_must_suit_it() {
    for (line, values, requirement) in [
        ("x = 4|if n > 5 [x = bernoulli(p)]", &[("n", 6), ("p", 1)][..], "1 - p > 0"),
        ("x = 4|if n > 5 [x = bernoulli(p)]", &[("p", 2)], "1 - p > 0"),
        ("x = p|if n > 5 [x = bernoulli(p)]", &[("n", 6), ("p", 2)], "1 - p > 0"),
        ("x = 4|if n > 2 [x = uniform(5, n)]", &[("n", 3)], "n - 5 >= 0"),
    ] {
        let refusal = bound(line, values).unwrap_err();
        assert!(matches!(refusal, ParameterError::Inadmissible { .. }), "{line}: {refusal}");
        assert!(refusal.to_string().contains(requirement), "{line}: {refusal}");
    }
    let behind_floor = "whole n|x = 4|if n % 2 == 0 [x = discrete_uniform(5, n)]";
    assert!(bound(behind_floor, &[("n", 2)]).unwrap_err().to_string().contains("above 0"));
}

#[test]
fn a_guarded_requirement_still_serves_proofs_on_its_path() {
    let only_there = "if n > 5 [while bernoulli(p) [pass]]";
    assert_eq!(analyse(only_there).assumptions(), ["n > 0", "p > 0", "1 - p > 0"]);
    assert_eq!(class(only_there), [Answer::Yes; 2]);

    let also_elsewhere = &format!("x = p|{only_there}");
    let stated = analyse(also_elsewhere).assumptions();
    assert_eq!(stated.last().unwrap(), "1 - p > 0 if `while bernoulli(p)` is reached");
    assert_eq!(class(also_elsewhere), [Answer::Yes; 2]);
    assert_eq!(class(&format!("{also_elsewhere}while p > 1 [pass]")), [Answer::Unknown; 2]);
}

#[test]
fn contradictory_requirements_are_refused() {
    for text in [
        "whole n\nx = discrete_uniform(5, n)\ny = discrete_uniform(n, 4)",
        "x = uniform(a, b)\ny = uniform(b + 1, a)",
        "x = uniform(a, b)\ny = uniform(b, c)\nz = uniform(c + 1, a)",
        "x = uniform(a, b)\ny = uniform(b, a)\nz = 1/(a - b)",
        "x = bernoulli(p)\ny = binomial(p, 1/2)",
    ] {
        let refusal = text.parse::<Program>().unwrap_err().to_string();
        assert!(refusal.contains("is never"), "{text}: {refusal}");
    }
    assert!("x = uniform(a, b)\ny = uniform(b, a)".parse::<Program>().is_ok());
}

#[test]
fn an_answer_lists_its_assumptions() {
    let answer = ask("x = uniform(a, b)", "probability(a > b)");
    assert_eq!(answer.assumptions(), ["a > 0", "b > 0", "b - a >= 0"]);
    assert!(ask("x = bernoulli(1/2)", "mean(x)").assumptions().is_empty());
}

#[test]
fn a_moment_without_the_guard_assumes_what_the_guard_ensured() {
    for (line, requirement) in [
        ("x = 0|y = 0|while p < 1 [x, y = bernoulli(p), x]", "1 - p > 0"),
        ("x = 0|y = 0|while a > b [x, y = x + 1/(a - b), x]", "a - b != 0"),
        ("x = 5|y = 0|while a > b and x > 0 [x, y = x - exponential(a - b), x]", "a - b > 0"),
    ] {
        let (analysis, requirement) = (analyse(line), requirement.to_owned());
        assert!(!analysis.assumptions().contains(&requirement), "{line}");
        assert!(analysis.assumptions_without_guard().contains(&requirement), "{line}");
    }
}

#[test]
fn a_for_loop_keeps_requirements_on_their_paths() {
    prob_loop::prob_program! {
        struct Counted<n: whole>;
        let x = 0;
        let m = n;
        for _ in 0..2 {
            if m > 5 {
                for _ in 0..discrete_uniform(5, n) {
                    x += 1/(n - 2);
                }
            }
            if m <= 2 { continue; }
            x += bernoulli(2/n);
        }
    }
    for (n, mean) in [(2, "0"), (4, "1"), (7, "104/35")] {
        let bound = Counted::with(n).unwrap();
        assert_eq!(bound.analysis().ask("mean(x)").unwrap().to_string(), mean);
    }
}

#[test]
#[should_panic(expected = "assuming  p > 0, 1 - p > 0")]
fn a_refutation_lists_its_assumptions() {
    prob_loop::assert_proved!(program("x = bernoulli(p)"), mean(x) >= 2);
}

#[test]
fn a_probability_that_is_capped_at_one_cannot_fail() {
    assert_eq!(class("n = 1|while not bernoulli(min(1, n*c)) [n += 1]"), [Answer::Yes; 2]);
    assert_eq!(class("n = 1|while bernoulli(max(0, 1 - n*c)) [n += 1]"), [Answer::Yes; 2]);
    let wait = ask("n = 1|while not bernoulli(min(1, n*c)) [n += 1]", "mean(steps)");
    assert!(wait.upper_formula().is_some_and(|formula| formula.contains("/c")), "{wait:?}");
}

#[test]
fn a_no_assumes_entry_only_where_the_requirements_inside_can_hold() {
    // Every admissible `p` is at most 1, and skips the loop.
    let never_entered = class("y = 0|while p > 1 [y = y*y + bernoulli(p)]");
    assert!(!never_entered.contains(&Answer::No), "{never_entered:?}");
    assert_eq!(class("y = 0|while p > 1/2 [y = y*y + bernoulli(p)]"), [Answer::No; 2]);
}
