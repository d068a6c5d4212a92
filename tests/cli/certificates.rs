//! `--certificate` and `verify`.

use serde_json::json;

use crate::{Folder, record};

#[test]
fn what_is_written_can_be_verified() {
    assert_eq!(record("check down.prob")["certified"], false);
    let folder = Folder::new();
    assert_eq!(
        folder.run("check down.prob --certificate down.json --json").records()[0]["certified"],
        true
    );
    assert_eq!(folder.run("ask down.prob mean(steps) --certificate mean.json").status, 0);
    let claims = ["runs do not fail", "AST", "PAST", "mean(steps) == 20"];
    let verified = folder.run("verify down.prob mean.json --json");
    assert_eq!(
        verified.records(),
        [json!({ "file": "down.prob", "valid": true, "claims": claims, "assumptions": [] })]
    );
    assert_eq!((verified.status, folder.run("verify down.prob down.json").status), (0, 0));
}

#[test]
fn anything_else_is_refused_with_its_reason() {
    let folder = Folder::new();
    folder.run("check down.prob --certificate down.json");
    std::fs::write(folder.0.path().join("huge.json"), vec![b' '; 17 << 20]).unwrap();
    for (arguments, reason) in [
        ("late.prob down.json", "for another program"),
        ("down.prob down.prob", "is damaged"),
        ("down.prob huge.json", "larger than 16 MiB"),
        ("down.prob missing.json", "cannot read"),
    ] {
        let finished = folder.run(&format!("verify {arguments} --json"));
        let [record] = finished.records().try_into().unwrap();
        assert_eq!((finished.status, &record["valid"]), (1, &json!(false)));
        assert!(record["reason"].as_str().unwrap().contains(reason), "{record}");
    }
    let before = folder.read("down.prob");
    assert_eq!(folder.run("check down.prob --certificate down.prob").status, 2);
    assert_eq!(folder.run("check down.prob late.prob --certificate out.json").status, 2);
    assert_eq!(folder.read("down.prob"), before);
}
