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
            (0..).zip(items).for_each(|(key, own)| places(own, format!("{pointer}/{key}"), all))
        }
        Value::Object(items) => {
            items.iter().for_each(|(key, own)| places(own, format!("{pointer}/{key}"), all))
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
                Value::Bool(own) => vec![json!(!own)],
                _ => Vec::new(),
            };
            for change in changes {
                let mut tampered = intact.clone();
                *tampered.pointer_mut(&pointer).unwrap() = change;
                let Ok(certificate) = serde_json::from_value(tampered) else { continue };
                match analysis.verify(&certificate) {
                    Ok(claims) => assert!(
                        claims.iter().all(|own| truths.contains(own)),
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
        let verified = certificate.and_then(|own| {
            analysis(WALK).budget(2_000).verify(&own).map_err(|own| own.to_string())
        });
        assert!(verified.as_ref().unwrap_err().contains(expected), "{pointer}: {verified:?}");
    }
}
