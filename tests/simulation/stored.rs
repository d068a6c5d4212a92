//! Samples behind the feature `serde`.

use prob_loop::{Sample, prob_loop};
use serde_json::{Value, from_value, json, to_value};

use crate::{WALK, simulator};

fn stored() -> Value {
    to_value(simulator(WALK).seed(7).max_steps(6).sample_range(10..20)).unwrap()
}

#[test]
fn the_form_is_that_of_the_first_release() {
    let expected = json!({
        "format": 1,
        "loop": "e273e2ccbc263e71",
        "seed": 7,
        "max_steps": 6,
        "ranges": [{"start": 10, "end": 20}],
        "runs": 10,
        "terminated": 6,
        "cut_off": 4,
        "undecided": 0,
        "sum_of_steps": "46",
        "sum_of_squared_steps": "230",
        "histogram": [[3, 4], [5, 2]],
        "longest": {"run": 14, "steps": 5},
        "first_cut_off": 10,
        "first_undecided": null,
        "state": [{"name": "x", "sum": "18"}],
    });
    assert_eq!(stored(), expected);
}

#[test]
fn stored_parts_merge_into_the_whole() {
    let simulator = simulator("x = 1e-300\nwhile x > 0:\n x = x * 1e10 + RV(normal, 0, 1e-300)");
    let parts = [0..40, 40..100].map(|runs| simulator.max_steps(9).sample_range(runs));
    let [a, b] = parts.map(|part| from_value::<Sample>(to_value(part).unwrap()).unwrap());
    assert_eq!(a.merge(&b).unwrap(), simulator.max_steps(9).sample(100));
}

prob_loop! {
    struct Other;
    let y = 1;
    while y > 0 {
        y -= 1;
    }
}

#[test]
fn a_damaged_or_foreign_sample_is_refused() {
    for (key, value, reason) in [
        ("format", json!(2), "format"),
        ("terminated", json!(11), "do not add up"),
        ("histogram", json!([[5, 1], [3, 1]]), "out of order"),
        ("ranges", json!([{"start": 20, "end": 10}]), "out of order"),
    ] {
        let mut damaged = stored();
        damaged[key] = value;
        assert!(from_value::<Sample>(damaged).unwrap_err().to_string().contains(reason), "{key}");
    }
    let error = from_value::<Sample<OtherState>>(stored()).unwrap_err();
    assert!(error.to_string().contains("another loop's variables"));
    let sample = Other::simulator().sample(3);
    assert_eq!(from_value::<Sample<OtherState>>(to_value(&sample).unwrap()).unwrap(), sample);
}
