//! Certificates that this release or an earlier one wrote, which every later release must verify.
//!
//! The folder `released` has each beside its program, whose comments list what that release said it
//! shows. Never write one again to make a test pass: users hold files like these.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use prob_loop::{Certificate, Loop, Program};
use prob_loop_model::checked::{self, Action, Law, Value as Assigned};
use prob_loop_model::syntax::Language;
use serde_json::{Value, json};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/certificates/released")
}

fn files(extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn read<T: serde::de::DeserializeOwned>(path: &Path) -> T {
    let parsed = serde_json::from_slice(&fs::read(path).unwrap());
    parsed.unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

#[test]
fn each_verifies_and_shows_what_it_showed() {
    let (programs, mut faults) = (files("prob"), Vec::new());
    assert!(programs.len() >= 12);
    for path in programs {
        let text = fs::read_to_string(&path).unwrap();
        let certificate: Certificate = read(&path.with_extension("json"));
        let shown: Vec<_> =
            text.lines().filter_map(|line| line.strip_prefix("# Shows: ")).collect();
        assert!(shown.len() > 1, "{} lists no claim", path.display());

        let as_program = text.parse::<Program>().unwrap().analysis();
        let as_loop = text.parse::<Loop>().ok().map(|read| read.analysis());
        for analysis in [as_program].into_iter().chain(as_loop) {
            match analysis.verify(&certificate) {
                Ok(claims) if shown.iter().all(|old| claims.iter().any(|new| new == old)) => {}
                result => faults.push(format!("{}: {result:?}", path.display())),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

prob_loop::prob_program! {
    /// The statements that no file has: `for`, `loop`, `%=`, and a `let` that hides a variable.
    struct Shifts<days: whole>;

    let (done, limit, phase) = (0, 2, 0);
    for _ in 0..days {
        let limit = bernoulli(1/2);
        done += limit;
    }
    for extra in 1..=limit {
        limit = extra.min(1);
        phase += 1;
        phase %= 2;
    }
    loop {
        if !bernoulli(1/3) { break; }
    }
}

#[test]
fn one_for_a_macro_verifies() {
    let claims = Shifts::analysis().verify(&read(&folder().join("shifts.json"))).unwrap();
    assert!(claims.iter().any(|claim| claim == "mean(done) == days/2"), "{claims:?}");
}

fn items<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    value[key].as_array().into_iter().flatten()
}

/// The variant of an enum, as it is stored.
fn variant(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| value.as_object().unwrap().keys().next().unwrap())
}

/// The variants that the format has in place of `"?"`, as the refusal of `part` lists them.
fn variants_in(part: Value) -> BTreeSet<String> {
    let refusal = serde_json::from_value::<Certificate>(json!({ "parts": [part] })).unwrap_err();
    let refusal = refusal.to_string();
    let (_, listed) = refusal.split_once("unknown variant `?`").expect(&refusal);
    listed.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

#[test]
fn together_they_use_every_theorem_round_and_atom() {
    let certificates: Vec<Value> = files("json").iter().map(|path| read(path)).collect();
    let parts = certificates.iter().flat_map(|certificate| items(certificate, "parts"));
    let arguments: Vec<_> = parts.flat_map(|part| items(part, "arguments")).collect();
    let theorems = || arguments.iter().map(|argument| &argument["theorem"]);
    let rounds = theorems().flat_map(|theorem| items(theorem, "ast"));
    let atoms = arguments.iter().flat_map(|argument| items(argument, "atoms"));
    for (used, argument) in [
        (Vec::from_iter(theorems()), json!({ "theorem": "?" })),
        (Vec::from_iter(rounds), json!({ "theorem": { "ast": ["?"] } })),
        (Vec::from_iter(atoms), json!({ "atoms": ["?"] })),
    ] {
        let used: BTreeSet<_> = used.into_iter().map(|value| variant(value).to_owned()).collect();
        assert_eq!(used, variants_in(json!({ "arguments": [argument] })));
    }
    let afterwards = theorems().filter_map(|theorem| theorem["not_past"]["afterwards"].as_object());
    assert_eq!(BTreeSet::from_iter(afterwards.map(|witness| witness.is_empty())).len(), 2);
}

/// The kind of a node that uses an array, a function or `poisson`. A new kind does not compile
/// until it is named here, and should then get a certificate.
fn extended_kind(action: &Action) -> Option<&'static str> {
    match action {
        Action::Fill { .. } => Some("fill"),
        Action::Store { .. } => Some("store"),
        Action::Set { value, .. } => match value {
            Assigned::Entry { .. } => Some("entry"),
            Assigned::Reduce { reduction, .. } => Some(reduction.name()),
            Assigned::Apply(function) => Some(function.name()),
            Assigned::Draw(law) => matches!(law, Law::Poisson { .. }).then_some("poisson"),
            Assigned::Exact(_) | Assigned::Floor(_) => None,
        },
        Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fail { .. }
        | Action::End => None,
    }
}

#[test]
fn together_they_pass_every_kind_of_node_and_treat_arrays_in_both_ways() {
    let (mut as_written, mut scalarised) = (BTreeSet::new(), BTreeSet::new());
    for path in files("prob") {
        let program =
            checked::read(&fs::read_to_string(&path).unwrap(), Language::Program).unwrap();
        for part in items(&read(&path.with_extension("json")), "parts") {
            let kinds = if part["scalarised"] == true { &mut scalarised } else { &mut as_written };
            kinds.extend(program.nodes().iter().filter_map(|node| extended_kind(&node.action)));
        }
    }
    let of_arrays = BTreeSet::from(["fill", "store", "entry", "sum", "min", "max"]);
    let others = ["quotient", "floor_quotient", "power", "sqrt", "exp", "ln", "poisson"];
    assert_eq!(scalarised, of_arrays);
    assert_eq!(as_written, &of_arrays | &others.into());
}

#[test]
fn together_they_have_every_kind_of_bound() {
    let mut kinds = BTreeSet::new();
    for certificate in files("json").iter().map(|path| read::<Value>(path)) {
        for part in items(&certificate, "parts") {
            let bounds = items(part, "arguments").filter_map(|used| used["theorem"].get("bound"));
            kinds.extend(bounds.map(|bound| {
                let subject = if part["observes"] == true { "value" } else { "steps" };
                let side = if bound["upper"] == true { "upper" } else { "lower" };
                let noise = if bound["noise"].is_null() { "" } else { " with noise" };
                format!("{subject}: {side}{noise}")
            }));
        }
    }
    // The steps are never negative, so their upper bound needs no witness for the noise.
    let expected = [
        "steps: lower with noise",
        "steps: upper",
        "value: lower with noise",
        "value: upper",
        "value: upper with noise",
    ];
    assert_eq!(Vec::from_iter(kinds), expected);
}
