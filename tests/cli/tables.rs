//! Distributions and sweeps.

use std::fs;

use serde_json::json;

use crate::{Folder, record};

const SWEEP: &str = "ask --program coins.prob mean(heads) --param p=1/3 --sweep";

fn folder() -> Folder {
    let folder = Folder::new();
    for (name, text) in [
        ("coins.prob", "heads = 0\nfor _ in range(n):\n    heads += bernoulli(p)\n"),
        ("wide.prob", "x = discrete_uniform(1, 1000)\n"),
        ("rare.prob", "x = 1\nfor _ in range(n):\n    x = x @ 1e-100; 0\n"),
    ] {
        fs::write(folder.0.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn a_distribution_has_its_values_and_a_rest() {
    let table = record("ask down.prob distribution(steps) --within 1e-3");
    let number =
        |value: &serde_json::Value| value.as_str().unwrap().parse::<prob_loop::Rational>().unwrap();
    let (first, truth) = (&table["values"][0], prob_loop::Rational::new(3, 4).pow(10));
    assert!(
        first["value"] == "10"
            && number(&first["lower"]) <= truth
            && truth <= number(&first["upper"])
    );
    assert!((1e-9..=1e-3).contains(&number(&table["rest"]).to_f64()));
}

#[test]
fn many_values_share_rows_of_one_width() {
    let text = folder().run("ask --program wide.prob distribution(x)").stdout;
    let rows: Vec<&str> = text.lines().skip(1).collect();
    assert_eq!(rows.len(), 20, "{text}");
    for (index, row) in rows.iter().enumerate() {
        let range = format!("{} to {}", 50 * index + 1, 50 * index + 50);
        assert_eq!(*row, format!("{range:>11}  0.05         {}", "█".repeat(40)));
    }
}

#[test]
fn a_sweep_has_a_line_for_each_exact_value() {
    let sweep = "ask --program coins.prob mean(heads) --param n=20 --sweep p=0.1..=0.9:0.05 --json";
    let records = folder().run(sweep).records();
    assert_eq!(records.len(), 17);
    assert_eq!(records[1]["parameters"], json!({"n": "20", "p": "3/20"}));
    for (record, mean) in records.iter().zip(2..) {
        assert_eq!([&record["lower"], &record["upper"]], [&json!(mean.to_string()); 2]);
    }
    let text = folder().run(&format!("{SWEEP} n=8..11")).stdout;
    assert_eq!(text, " n  mean(heads)\n 8  8/3\n 9  3\n10  10/3\n");
}

#[test]
fn both_are_drawn_even_beyond_the_range_of_floats() {
    let folder = folder();
    for (arguments, words) in [
        ("wide.prob distribution(x)", "probability in a range of 20"),
        ("wide.prob distribution(x*10^400)", "Distribution of x*10^400"),
        ("wide.prob distribution(10^30+x%3)", "Distribution of 10^30+x%3"),
        ("wide.prob distribution((x+1)*(x-1))", "Distribution of (x+1)*(x-1)"),
        ("wide.prob distribution(1)", "Distribution of 1"),
        ("rare.prob probability(x==1) --sweep n=1..=6", "1e-500"),
        ("rare.prob probability(x==1) --sweep n=6..=6", "in units of 1e-600"),
        ("fair.prob mean(steps) --sweep c=1..=2 --budget 1e4", "infinite"),
    ] {
        let finished = folder.run(&format!("ask --program {arguments} --plot out.svg"));
        assert_eq!(finished.status, 0, "{arguments}: {}", finished.stderr);
        assert!(folder.read("out.svg").contains(words), "{arguments}");
    }
}

#[test]
fn wrong_usage_is_explained_before_anything_is_printed_or_written() {
    let folder = folder();
    let ranges = [
        ("n=3..=2", "empty"),
        ("n=3..3", "empty"),
        ("n=1..=5:0", "above 0"),
        ("n=1..=5e6", "has 5000000 values"),
        ("n=1..=1e900", "has 1e900 values"),
        ("n=0.5..=3", "needs a step"),
        ("n=1..=", "last value is missing"),
        ("n=a..=3", "first value is `a`"),
        ("1..=3", "expected NAME="),
        ("m=1..=3", "`m` is not a parameter"),
        ("p=1..=3", "both `--param` and `--sweep`"),
        ("n=1..=2 --certificate out.json", "cannot be used with"),
    ];
    let others = [
        ("coins.prob mean(heads) --param n=2 --sweep p=0.5..=2:0.75", "at p = 1.25 of the sweep"),
        ("coins.prob mean(1/(n-2)) --param p=0.5 --sweep n=1..=3", "at n = 2 of the sweep"),
        ("coins.prob distribution(heads) --sweep n=1..=3", "whose answer is a number"),
        ("wide.prob distribution(x) --certificate out.json", "no certificate"),
        ("wide.prob distribution(y)", "`y` is not a variable"),
        ("wide.prob distribution(x", "`)`"),
        ("wide.prob mean(x)", "nothing to draw"),
    ];
    let ranges = ranges.map(|(range, words)| (format!("{SWEEP} {range}"), words));
    let others = others.map(|(arguments, words)| (format!("ask --program {arguments}"), words));
    for (arguments, words) in ranges.into_iter().chain(others) {
        let finished = folder.run(&format!("{arguments} --plot out.svg"));
        assert!(finished.stderr.contains(words), "{arguments}: {}", finished.stderr);
        assert_eq!((finished.status, &*finished.stdout), (2, ""), "{arguments}");
        assert!(!folder.0.path().join("out.svg").exists(), "{arguments}");
    }
}
