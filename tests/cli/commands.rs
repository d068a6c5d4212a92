//! What each command answers.

use std::fs::File;

use serde_json::json;

use crate::{Folder, finish, record};

#[test]
fn check_gives_a_verdict_with_proofs_and_assumptions() {
    let fair = record("check fair.prob");
    assert_eq!([&fair["file"], &fair["ast"], &fair["past"]], ["fair.prob", "yes", "no"]);
    assert_eq!(fair["assumptions"], json!(["c > 0"]));
    assert!(fair["proofs"][0]["rule"].is_string() && fair["seconds"].is_f64());
    assert!(fair.get("expected_steps").is_none());

    let text = Folder::new().run("check down.prob fair.prob").stdout;
    assert!(text.starts_with("down.prob: AST: yes, PAST: yes\n"), "{text}");
    assert!(text.contains("\n\nfair.prob: AST: yes, PAST: no\n"), "{text}");
}

#[test]
fn check_gives_numbers_on_request() {
    let down = record("check --numbers down.prob");
    assert_eq!(down["expected_steps"], json!({ "lower": "20", "upper": "20" }));
    assert_eq!(down["termination_probability"], json!({ "lower": "1", "upper": "1" }));
    assert_eq!(record("check --numbers fair.prob --param c=1")["expected_steps"]["lower"], "inf");
}

#[test]
fn ask_says_if_a_probability_is_zero_because_no_run_ends() {
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("up.prob"), "x = 1\nwhile x > 0:\n    x += 1\n").unwrap();
    let answer = folder.run("ask up.prob probability(x>5)").stdout;
    assert!(answer.starts_with("probability(x>5) = 0\nnote: no run ends"), "{answer}");
}

#[test]
fn the_options_of_the_analysis_reach_it() {
    assert_eq!(record("check late.prob")["past"], "yes");
    assert_eq!(record("check late.prob --budget 0")["past"], "unknown");
    assert_ne!(
        record("check late.prob --from-start")["proofs"],
        record("check late.prob")["proofs"]
    );
}

#[test]
fn moments_are_exact_and_symbolic() {
    assert_eq!(record("moments fair.prob x^2")["closed_form"], "c^2*n + 9");
    assert_eq!(record("moments fair.prob x^2 --at 1e3 --param c=1/3")["value"], "1081/9");
    assert_eq!(record("moments down.prob -x --at 4")["value"], "-8");
    assert!(Folder::new().run("moments down.prob x").stdout.contains("without the guard"));
}

#[test]
fn moments_of_a_program_may_keep_the_guard_or_have_only_a_recurrence() {
    let folder = Folder::new();
    let pairs = "a, b, on = 0, 1, 1\nwhile on == 1:\na, b = b, a + b\non = 1 {1/2} 0\nend";
    std::fs::write(folder.0.path().join("pairs.prob"), pairs).unwrap();
    let run = |arguments: &str| folder.run(&format!("moments --program pairs.prob {arguments}"));

    let free = run("a --at 10 --json").records().remove(0);
    assert!(free["closed_form"].is_null() && free["value"] == "55", "{free}");
    assert_eq!(free["recurrence"], "f(n + 2) = f(n + 1) + f(n); f(0) = 0; f(1) = 1");
    assert!(run("a").stdout.contains("E[a] = f(n), where f(n + 2) = "));

    let guarded = run("on --with-guard --at 3 --json").records().remove(0);
    assert_eq!([&guarded["closed_form"], &guarded["value"]], ["2^-n", "1/8"]);
    assert!(run("on --with-guard").stdout.contains("a run that has ended keeps its state"));

    let endless = folder.run("moments down.prob x --with-guard");
    assert!(endless.status == 1 && endless.stderr.contains("depends on `x`"), "{}", endless.stderr);
}

#[test]
fn a_long_fraction_gets_a_decimal_but_not_in_json() {
    let folder = Folder::new();
    let text = |arguments: &str| folder.run(arguments).stdout;
    let at = |c: &str| text(&format!("moments fair.prob x^2-9 --at 1 --param c={c}"));
    for (c, ending) in [
        ("1/3", "= 1/9\n"),
        ("31/32", "= 961/1024 (about 0.938477)\n"),
        ("1000/3", "= 1000000/9 (about 1.11111e5)\n"),
        ("3e-200", "000 (about 9.00000e-400)\n"),
    ] {
        assert!(at(c).ends_with(ending), "{}", at(c));
    }
    std::fs::write(folder.0.path().join("retry.prob"), "x = 0\nwhile x < 1:\n    x = 1 @ 0.123; 0")
        .unwrap();
    assert!(text("check --numbers retry.prob").contains("steps: 1000/123 (about 8.13008)\n"));
    assert!(text("check --numbers retry.prob --json").contains(r#""upper":"1000/123""#));
}

#[test]
fn headings_name_the_index_that_the_formulas_use() {
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("clash.prob"), "x = n\nwhile x > 0:\n    x = i*x").unwrap();
    let bounds = folder.run("bounds clash.prob x").stdout;
    assert!(bounds.contains("in iteration j,") && bounds.contains("upper:    i^j"), "{bounds}");
    let moments = folder.run("moments clash.prob x --at 2").stdout;
    assert!(
        moments.starts_with("After k iterations") && moments.contains("At k = 2:"),
        "{moments}"
    );
    assert_eq!(folder.run("bounds clash.prob x --json").records()[0]["index"], "j");
}

#[test]
fn the_index_avoids_the_variables_that_it_is_printed_beside() {
    let text = Folder::new().run("moments count.prob n").stdout;
    assert!(text.starts_with("After k iterations") && text.contains("E[n] = k/10;"), "{text}");
    assert_eq!(record("moments count.prob n²")["index"], "k");
    assert_eq!(record("moments count.prob 1")["index"], "n");
}

#[test]
fn a_parameter_named_inf_is_told_from_infinity() {
    let folder = Folder::new();
    let countdown = "whole inf\nx = inf\nwhile x > 0:\n    x = x - 1\n";
    std::fs::write(folder.0.path().join("inf.prob"), countdown).unwrap();
    let text = folder.run("ask inf.prob mean(steps)").stdout;
    assert!(text.starts_with("mean(steps) = inf\n") && text.contains("is the parameter"), "{text}");
    assert_eq!(folder.run("ask fair.prob mean(steps) --param c=1").stdout, "mean(steps) = inf\n");
}

#[test]
fn bounds_have_three_sides() {
    let bounds = record("bounds late.prob -y^2");
    assert_eq!([&bounds["lower"], &bounds["upper"], &bounds["absolute"]], ["-i^2", "-i^2", "i^2"]);
}

#[test]
fn simulation_is_exact_and_counts_cut_off_runs() {
    let counts = |record: &serde_json::Value| {
        json!(
            ["runs", "terminated", "cut_off", "undecided", "total_steps", "mean_steps"]
                .map(|key| &record[key])
        )
    };
    assert_eq!(counts(&record("simulate count.prob --runs 7")), json!([7, 7, 0, 0, 70, 10.0]));
    assert_eq!(
        counts(&record("simulate count.prob --runs 7 --max-steps 9")),
        json!([7, 0, 7, 0, 63, null])
    );
    let text = Folder::new().run("simulate count.prob --runs 7 --max-steps 9").stdout;
    assert!(text.contains("at least 9.000"), "{text}");
}

#[test]
fn the_seed_fixes_a_simulation_on_any_number_of_threads() {
    let sample = |options| {
        record(&format!("simulate fair.prob --param c=3/2 --runs 3000 --max-steps 50 {options}"))
    };
    assert_eq!(sample("--seed 5 --threads 1"), sample("--seed 5 --threads 3"));
    assert_ne!(sample("--seed 5")["total_steps"], sample("--seed 6")["total_steps"]);
}

#[test]
fn plots_replace_their_file() {
    let folder = Folder::new();
    assert_eq!(folder.run("simulate down.prob --runs 99 --plot out.svg").status, 0);
    let survival = folder.read("out.svg");
    assert_eq!(folder.run("simulate down.prob --runs 99 --plot out.svg --paths x").status, 0);
    let paths = folder.read("out.svg");
    assert!([&survival, &paths].iter().all(|svg| svg.matches("<svg").count() == 1));
    assert!(paths.contains("x in 20 runs") && !survival.contains("x in 20 runs"));
}

#[test]
fn to_rust_prints_the_library_translation() {
    let folder = Folder::new();
    let expected = prob_loop::Loop::from_path(folder.0.path().join("fair.prob")).unwrap().to_rust();
    assert!(expected.contains("pub struct Fair<c>;"));
    assert_eq!(folder.run("to-rust fair.prob").stdout, expected);
}

#[test]
fn a_dash_reads_standard_input() {
    let folder = Folder::new();
    let input = File::open(folder.0.path().join("down.prob")).unwrap();
    assert_eq!(finish(folder.command("check --json -").stdin(input)).records()[0]["past"], "yes");
}

#[test]
fn the_example_in_each_help_runs() {
    let folder = Folder::new();
    let walk = "x = 3\ny = 1\nwhile x > 0:\n    x = x - c\n";
    for name in ["walk.prob", "race.prob"] {
        std::fs::write(folder.0.path().join(name), walk).unwrap();
    }
    for command in ["check", "moments", "bounds", "simulate", "to-rust"] {
        let help = folder.run(&format!("{command} --help")).stdout;
        let (_, example) = help.split_once("Example:\n  prob-loop ").unwrap();
        let arguments = example.split('>').next().unwrap().replace('\'', "");
        let finished = folder.run(&arguments);
        assert!(arguments.starts_with(command) && finished.status == 0, "{}", finished.stderr);
    }
}
