//! The command `estimate`.

use serde_json::{Value, json};

use crate::{Folder, record};

#[test]
fn the_record_has_numbers_and_says_whether_they_are_guaranteed() {
    for (question, truth, is_guaranteed) in
        [("mean(steps)", 20.0, false), ("probability(steps>10)", 1.0 - 0.75_f64.powi(10), true)]
    {
        let found = record(&format!("estimate down.prob {question} --runs 2e3 --seed 4"));
        let [lower, value, upper] =
            ["lower", "value", "upper"].map(|key| found[key].as_f64().unwrap());
        assert!(lower < truth.min(value) && truth.max(value) < upper && upper < 1.2 * truth);
        assert_eq!([&found["runs"], &found["guaranteed"]], [&json!(2000), &json!(is_guaranteed)]);
        assert_ne!(record(&format!("estimate down.prob {question} --runs 2e3"))["value"], value);
    }
}

#[test]
fn what_is_unknown_is_null() {
    let found = record("estimate fair.prob mean(steps) --param c=1 --max-steps 50");
    assert_eq!([&found["value"], &found["upper"]], [&Value::Null; 2]);
    assert!(found["advice"].as_str().unwrap().contains("cut off at the limit of 50 steps"));
}

#[test]
fn wrong_usage_is_explained() {
    for (arguments, words) in [
        ("fair.prob mean(x)", "`--param NAME=VALUE`"),
        ("down.prob x", "not a question"),
        ("down.prob mean(x) --runs 0", "above 0"),
    ] {
        let finished = Folder::new().run(&format!("estimate {arguments}"));
        assert!(finished.status == 2 && finished.stderr.contains(words), "{}", finished.stderr);
    }
}
