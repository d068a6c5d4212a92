//! How options are read, and what `--program` and `ask` add.

use crate::{Folder, record};

#[test]
fn a_count_is_never_guessed() {
    for count in ["10.000", "1.000.000", "10,000"] {
        for option in ["--runs", "--max-steps", "--seed", "--threads"] {
            let finished = Folder::new().run(&format!("simulate down.prob {option} {count}"));
            assert_eq!(finished.status, 2);
            assert!(finished.stderr.contains("ambiguous"), "{}", finished.stderr);
        }
    }
    assert_eq!(record("simulate down.prob --runs 1.500e3 --threads 1e1")["runs"], 1500);
}

#[test]
fn a_warning_goes_to_standard_error_and_changes_nothing() {
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("pi.prob"), "x = 9\nwhile x > 0:\n    x = x - pi\n")
        .unwrap();
    let finished = folder.run("check pi.prob --json");
    assert!(
        finished.stderr.starts_with("warning: `pi` is a positive parameter"),
        "{}",
        finished.stderr
    );
    assert_eq!((finished.status, &finished.records()[0]["past"]), (0, &"yes".into()));
}

#[test]
fn only_the_flag_admits_a_program() {
    assert_eq!(Folder::new().run("check wrong.prob").status, 1);
    let checked = record("check wrong.prob --program");
    assert_eq!((&checked["past"], &checked["prob_solvable"]), (&"yes".into(), &true.into()));
    assert!(
        record("to-rust wrong.prob --program")["rust"].as_str().unwrap().contains("prob_program!")
    );
    assert_eq!(Folder::new().run("bounds wrong.prob x --program").status, 1);
}

#[test]
fn ask_gives_both_ends_and_their_formulas() {
    let answer = record("ask down.prob mean(steps) --within 1e-3");
    assert_eq!(answer["question"], "mean(steps)");
    for key in ["lower", "upper", "lower_formula", "upper_formula"] {
        assert_eq!(answer[key], "20", "{key}");
    }
    assert!(answer["seconds"].is_f64());
    assert_eq!(Folder::new().run("ask down.prob mean(steps)").stdout, "mean(steps) = 20\n");
    assert_eq!(Folder::new().run("ask down.prob mean(y)").status, 2);
    assert_eq!(Folder::new().run("ask down.prob mean(x) --within=-1").status, 2);
}
