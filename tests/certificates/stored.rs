//! Stored certificates: intact, tampered with, damaged, and for another program.

use prob_loop::{Certificate, CertificateError, Program};
use serde_json::{Value, json};

use crate::analysis;

const WALK: &str = "whole n|x = n|while x > 0:|  x = x + 1 @ 1/4; x - 1";

fn stored(text: &str) -> Value {
    serde_json::to_value(analysis(text).certificate().unwrap()).unwrap()
}

fn verify(text: &str, stored: &Value) -> Result<Vec<String>, String> {
    let certificate: Certificate =
        serde_json::from_value(stored.clone()).map_err(|error| error.to_string())?;
    analysis(text).verify(&certificate).map_err(|error| error.to_string())
}

#[test]
fn a_certificate_records_its_question_and_its_parameters() {
    let program: Program = WALK.replace('|', "\n").parse().unwrap();
    let bound = program.with_some([("n", 7)]).unwrap().analysis();
    let certificate = bound.certificate_for("mean(steps)").unwrap().unwrap();
    let claims = verify(WALK, &serde_json::to_value(&certificate).unwrap()).unwrap();
    assert_eq!(claims.last().unwrap(), "mean(steps) == 14, for n = 7");
    let other = program.with_some([("n", 8)]).unwrap().analysis();
    assert_eq!(other.verify(&certificate), Err(CertificateError::Foreign));
}

#[test]
fn a_look_alike_is_refused_even_with_its_own_fingerprint() {
    for (text, alike) in [
        (WALK, WALK.replace("1/4", "1/2")),
        (WALK, WALK.replace("x + 1", "x + 3")),
        (
            "x = 3|while x > 0:|  x = x + 1 @ 2/3; x - 1",
            "x = 3|while x > 0:|  x = x + 1 @ 1/2; x - 1".to_owned(),
        ),
        (
            "x = 3|while x > 0:|  x = x + 1 @ 1/2; x - 1",
            "x = 0|while x > 0:|  x = x + 1 @ 1/2; x - 1".to_owned(),
        ),
    ] {
        let mut certificate = stored(text);
        assert!(verify(text, &certificate).is_ok());
        assert_eq!(
            verify(&alike, &certificate).unwrap_err(),
            "the certificate is for another program"
        );
        certificate["program"] = stored(&alike)["program"].clone();
        assert!(verify(&alike, &certificate).unwrap_err().contains("does not show"), "{alike}");
    }
}

/// The pointer of each value in `value`.
fn places(value: &Value, pointer: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            (0..).zip(items).for_each(|(key, item)| places(item, format!("{pointer}/{key}"), all))
        }
        Value::Object(items) => {
            items.iter().for_each(|(key, item)| places(item, format!("{pointer}/{key}"), all))
        }
        _ => {}
    }
    all.push(pointer);
}

#[test]
fn no_small_change_gives_a_panic_or_a_new_claim() {
    let mut refused = 0;
    for text in
        [WALK, "x = 3|while x > 0:|  x = x + 1 @ 1/2; x - 1", "x = 3|while x != 0:|  x = x - 2"]
    {
        let (intact, analysis, mut all) = (stored(text), analysis(text), Vec::new());
        let truths = verify(text, &intact).unwrap();
        places(&intact, String::new(), &mut all);
        for pointer in all {
            let changes = match intact.pointer(&pointer).unwrap() {
                Value::Array(items) if !items.is_empty() => {
                    vec![json!(items[1..]), json!([&items[..], &items[..1]].concat())]
                }
                Value::String(_) => {
                    ["0", "-1", "1*s99", "absurd", "otherwise"].map(Value::from).to_vec()
                }
                Value::Number(number) => vec![json!(number.as_u64().unwrap() + 1), json!(u32::MAX)],
                Value::Bool(flag) => vec![json!(!flag)],
                _ => Vec::new(),
            };
            for change in changes {
                let mut tampered = intact.clone();
                *tampered.pointer_mut(&pointer).unwrap() = change;
                let Ok(certificate) = serde_json::from_value(tampered) else { continue };
                match analysis.verify(&certificate) {
                    Ok(claims) => assert!(
                        claims.iter().all(|claim| truths.contains(claim)),
                        "{pointer}: {claims:?}"
                    ),
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(refused > 200, "{refused}");
}

#[test]
fn damage_is_named() {
    let witness = "/parts/0/arguments/0/theorem/bound/formula/0";
    for (pointer, value, expected) in [
        ("/format", json!(2), "it has format 2"),
        (witness, json!("9".repeat(5_001)), "more than 5000 digits"),
        (witness, json!("1e9"), "a whole number or a fraction"),
        (witness, json!("1*s0^1001"), "degree at most 1000"),
        (witness, json!("1*s0 + 1*s0"), "out of order"),
        ("/parts", json!([]), "does not show that runs do not fail"),
        ("/question", json!("mean(nothing)"), "for another program"),
        ("/parts/0/observes", json!(true), "its question observes a value"),
        ("/parts/0/refutations", json!([]), "each obligation has its identity"),
        ("/parts/0/cells/0/plan", json!([{ "residues": [1, u32::MAX] }]), "too large"),
    ] {
        let mut certificate = stored(WALK);
        *certificate.pointer_mut(pointer).unwrap() = value;
        let certificate = serde_json::from_value(certificate).map_err(|error| error.to_string());
        let verified = certificate.and_then(|certificate| {
            analysis(WALK).budget(2_000).verify(&certificate).map_err(|error| error.to_string())
        });
        assert!(verified.as_ref().unwrap_err().contains(expected), "{pointer}: {verified:?}");
    }
}

#[test]
fn no_identity_is_left_over() {
    let mut certificate = stored(WALK);
    certificate["parts"][0]["refutations"].as_array_mut().unwrap().push(json!([]));
    let refusal = verify(WALK, &certificate).unwrap_err();
    assert!(refusal.contains("each identity has its obligation"), "{refusal}");
}

/// It takes one step if `j > 0`, and none if `j` is 0.
const ONCE: &str = "non_negative j|x = j|while x > 0:|  x = 0";

fn cell(location: usize, values: Value, facts: Value, plan: Value) -> Value {
    json!({ "location": location, "residues": [], "values": values, "facts": facts, "plan": plan })
}

/// The refutation that adds two facts.
fn sum_of(first: usize, second: usize) -> Value {
    json!([[["1", null, [first]], ["1", null, [second]]]])
}

fn argument(atoms: Value, theorem: Value, refutations: Value) -> Value {
    json!({ "atoms": atoms, "ceiling": "1", "theorem": theorem, "refutations": refutations })
}

/// The bound of one step on [`ONCE`], with more pieces that it has no need of.
fn at_most(atoms: Value, pieces: &[&str]) -> Value {
    let formula = [&["1"], pieces].concat();
    let bound = json!({ "upper": true, "formula": formula, "witness": { "2": "1" } });
    argument(atoms, json!({ "bound": bound }), json!([]))
}

/// Verifies `arguments` about [`ONCE`]. Its cells are the start, `x == 0`, the step, and `more`.
fn verify_once(more: Vec<Value>, arguments: Vec<Value>) -> Result<Vec<String>, String> {
    let split = json!({ "split": { "value": "1*s0", "strict": true } });
    let start =
        json!([split, "next", "next", "then", { "land": 2 }, "next", "next", { "land": 1 }]);
    let first_cells = vec![
        cell(0, json!([]), json!([]), start),
        cell(2, json!([[1, "0"]]), json!([]), json!(["otherwise", "finish"])),
        cell(3, json!([]), json!([]), json!(["next", "next", "otherwise", "finish"])),
    ];
    let (mut certificate, cells) = (stored(ONCE), [first_cells, more].concat());
    certificate["parts"] = json!([{
        "observes": false,
        "cells": cells,
        "refutations": [sum_of(1, 2), sum_of(1, 2), sum_of(0, 2)],
        "arguments": arguments,
    }]);
    let certificate = serde_json::from_value(certificate).unwrap();
    analysis(ONCE).budget(20_000).verify(&certificate).map_err(|error| error.to_string())
}

#[test]
fn a_formula_cannot_divide_by_zero() {
    // `j` times `1/j` would print as 1. The last identity is for a divisor that nothing shows.
    let witness = json!({ "1": "1*s3*s1", "2": "1" });
    let bound = json!({ "upper": false, "formula": ["1*s3*s0"], "witness": witness, "noise": {} });
    let at_least = argument(
        json!([{ "reciprocal": "1*s0" }]),
        json!({ "bound": bound }),
        json!([sum_of(1, 2), sum_of(1, 2), []]),
    );
    let refusal = verify_once(Vec::new(), vec![at_most(json!([]), &[]), at_least]).unwrap_err();
    assert!(refusal.contains("the formula holds at the start"), "{refusal}");
}

#[test]
fn a_divisor_cannot_hide_in_terms_that_cancel() {
    // It would print as `(2^(j + 1) - 2*2^j + j)/j`, which has no value at `j = 0`.
    let atoms = json!([{ "power": ["2", "1*s0"] }, { "power": ["2", "1*s0 + 1"] }, { "reciprocal": "1*s0" }]);
    let mut hidden = at_most(atoms, &[]);
    hidden["theorem"]["bound"]["formula"] = json!(["1*s5*s4 + -2*s5*s3 + 1"]);
    let refusal = verify_once(Vec::new(), vec![hidden]).unwrap_err();
    assert!(refusal.contains("no divisor of the formula cancels"), "{refusal}");
}

#[test]
fn a_power_of_a_power_reads_one_way() {
    let atoms = json!([{ "power": ["2", "1*s0"] }, { "power": ["2", "1*s0^2"] }]);
    let claims = verify_once(Vec::new(), vec![at_most(atoms, &["1*s3^2", "1*s4"])]).unwrap();
    assert_eq!(claims.last().unwrap(), "mean(steps) <= max(1, (2^j)^2, 2^(j^2))");
}

#[test]
fn work_that_a_short_certificate_multiplies_is_paid_for() {
    let divisor = json!([{ "reciprocal": "3*s0^2 + 2*s0 + 1" }]);
    let printed = (Vec::new(), vec![at_most(divisor, &["1*s3^1000 + 1"])]);

    let facts = vec![json!({ "value": "-1", "strict": true }); 1_000];
    let escapes = vec![json!({ "cell": 3, "rank": "0", "moves": ["finish"] }); 1_000];
    let past = json!({ "past": { "escapes": escapes, "witness": { "2": "1" } } });
    let empty = cell(1, json!([]), json!(facts), json!(["absurd"]));
    let copied = (vec![empty], vec![argument(json!([]), past, json!([]))]);

    for (cells, arguments) in [printed, copied] {
        let refusal = verify_once(cells, arguments).unwrap_err();
        assert!(refusal.contains("too large"), "{refusal}");
    }
}

#[test]
fn a_certificate_that_refutes_the_start_is_refused() {
    let text = "x = uniform(a, b)|y = uniform(b*c + 1, a*c)|while x > 0:|  x = x + 1|  if y > 0:|    y = 0";
    let contradiction = json!([["1", null, [4]], ["1", null, []], ["1", null, [3, 2]]]);
    let part = json!({
        "observes": false,
        "cells": [{"location": 0, "residues": [], "values": [], "facts": [], "plan": ["absurd"]}],
        "refutations": [[contradiction]],
        "arguments": [{"atoms": [], "ceiling": "1", "theorem": {"ast": []}, "refutations": []}],
    });
    let certificate = json!({
        "format": 1, "program": "c8c0791fc473efed", "parameters": {}, "question": null, "parts": [part],
    });
    assert_eq!(
        verify(text, &certificate).unwrap_err(),
        "the certificate does not show that any values of the parameters meet its assumptions"
    );
    assert_eq!(analysis(text).termination().ast(), prob_loop::Answer::Unknown);
}

#[test]
fn a_certificate_for_a_guarded_requirement_covers_all_values() {
    let text = "whole n|x = 0|if n > 2:|  x = discrete_uniform(3, n)|while x > 0:|  x -= 1";
    assert!(verify(text, &stored(text)).unwrap().contains(&"PAST".to_owned()));
}
