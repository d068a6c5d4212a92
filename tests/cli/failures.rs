//! Refused files, wrong usage and broken surroundings.

use serde_json::json;

use crate::{FILES, Folder, finish};

#[test]
fn a_refused_file_shows_both_places() {
    let finished = Folder::new().run("check wrong.prob");
    let expected = "\
error: the update of `x` reads `y`, which is updated later
 --> wrong.prob:5:13
  |
5 |     x = x - y
  |             ^
6 |     y = y + 1
  |     - `y` is updated here
  |
  = help: move the update of `y` above this one, which changes the loop: `x` then reads the new value of `y`. Alternatively, `--program` (`Program` in Rust) accepts this as it is

";
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (1, "", expected));
}

#[test]
fn the_other_files_still_run() {
    let finished = Folder::new().run("check --json wrong.prob absent.prob . empty.prob down.prob");
    let records = finished.records();
    let place =
        |index: usize| json!(["line", "column"].map(|key| &records[index]["errors"][0][key]));
    assert_eq!(json!([0, 1, 2, 3].map(place)), json!([[5, 13], [0, 0], [0, 0], [1, 1]]));
    assert_eq!([&records[1]["file"], &records[4]["past"]], ["absent.prob", "yes"]);
    assert_eq!((finished.status, records.len()), (1, 5));
}

#[test]
fn each_failure_has_its_status_and_cause() {
    let folder = Folder::new();
    for (arguments, status, words) in [
        ("check absent.prob", 1, "cannot read the file"),
        ("to-rust .", 1, "cannot read the file"),
        ("simulate empty.prob", 1, "the file is empty"),
        ("moments down.prob x^9 --budget 1", 1, "--budget"),
        ("simulate down.prob --plot absent/out.svg", 1, "cannot write the plot"),
        ("", 2, "Usage"),
        ("check", 2, "<FILE>"),
        ("moments down.prob 2x", 2, "`2*x`"),
        ("bounds down.prob z", 2, "`z` is not a variable"),
        ("simulate fair.prob", 2, "`c` needs a value"),
        ("simulate fair.prob --param c=0", 2, "requires that c > 0"),
        ("simulate fair.prob --param c=0,5", 2, "expected a number"),
        ("simulate down.prob --param c=1", 2, "the loop has none"),
        ("simulate down.prob --runs 0", 2, "above 0"),
        ("simulate down.prob --plot out.svg --paths z", 2, "`z` is not a variable"),
        ("simulate down.prob --plot ./down.prob", 2, "would overwrite"),
    ] {
        let finished = folder.run(arguments);
        assert_eq!((finished.status, &*finished.stdout), (status, ""), "{arguments}");
        assert!(finished.stderr.contains(words), "{arguments}: {}", finished.stderr);
    }
    assert_eq!(folder.read(FILES[0].0), FILES[0].1);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let closed = || std::io::pipe().unwrap().1;
    let folder = Folder::new();
    let finished = finish(folder.command("check down.prob fair.prob").stdout(closed()));
    assert_eq!((finished.status, &*finished.stderr), (0, ""));

    let finished = finish(folder.command("check wrong.prob down.prob").stderr(closed()));
    assert_eq!(finished.status, 1);
    assert!(finished.stdout.starts_with("down.prob"));
}

#[cfg(unix)]
#[test]
fn odd_file_names_stay_text() {
    let (folder, name) = (Folder::new(), "a \"b\"\n\u{1B}[31m}.prob");
    std::fs::write(folder.0.path().join(name), FILES[0].1).unwrap();
    let output = |arguments| finish(folder.command(arguments).arg(name));
    assert_eq!(output("check --json").records()[0]["file"], name);
    assert!(!output("check").stdout.contains('\u{1B}'));
    assert!(output("to-rust").stdout.contains("pub struct AB31m;"));
}
