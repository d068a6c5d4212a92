//! What `simulate` prints and writes at the edges.

use crate::{Folder, finish};

fn with_loop(text: &str) -> Folder {
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("loop.prob"), text).unwrap();
    folder
}

#[test]
fn the_printed_interval_rounds_outwards_and_shows_a_single_run() {
    let folder = with_loop("x = 1\nwhile x > 0:\n x = x");
    for (runs, line) in [
        ("1e4", "share 0.000000; 95% interval 0.000000 to 0.000384"),
        ("2e4", "share 0.000000; 95% interval 0.000000 to 0.000193"),
        ("1e8", "share 0.00000000; 95% interval 0.00000000 to 0.00000004"),
    ] {
        let text = folder.run(&format!("simulate loop.prob --runs {runs} --max-steps 1")).stdout;
        assert!(text.contains(line), "{text}");
    }
    let text = folder.run("simulate count.prob --runs 1e8").stdout;
    assert!(text.contains("interval 0.99999996 to 1.00000000"), "{text}");
}

#[test]
fn a_mean_beyond_f64_is_named() {
    let folder = with_loop("x = 1\nn = 0\nwhile n < 4:\n x = 1e100 * x\n n = n + 1");
    let text = folder.run("simulate loop.prob").stdout;
    assert!(text.contains("x = out of range, n = 4.0"), "{text}");
    let record = &folder.run("simulate loop.prob --json").records()[0];
    assert_eq!(record["mean_final_state"], serde_json::json!({ "x": null, "n": 4.0 }));
}

#[test]
fn threads_that_cannot_start_change_nothing() {
    let (folder, arguments) = (Folder::new(), "simulate down.prob --runs 99");
    let starved =
        finish(folder.command(arguments).env("RUST_MIN_STACK", (1_u64 << 60).to_string()));
    assert_eq!((starved.status, starved.stdout), (0, folder.run(arguments).stdout));
}

#[test]
fn the_band_of_a_plot_has_a_budget() {
    let plot = |budget| {
        Folder::new()
            .run(&format!("simulate down.prob --runs 9 --plot a.svg --paths x --budget {budget}"))
    };
    assert!(plot("1").stderr.contains("raise it with `--budget"));
    assert_eq!((plot("1").status, plot("1e6").status), (1, 0));
}

#[test]
fn a_plot_is_not_written_under_the_name_of_another_format() {
    let folder = Folder::new();
    let refused = folder.run("simulate down.prob --runs 9 --plot a.png");
    assert!(refused.status == 2 && refused.stderr.contains("`.svg`"), "{}", refused.stderr);
    assert!(!folder.0.path().join("a.png").exists());
    for name in ["a.SVG", "picture"] {
        assert_eq!(folder.run(&format!("simulate down.prob --runs 9 --plot {name}")).status, 0);
    }
}

#[test]
fn a_failing_run_is_shown_with_its_statement_and_state() {
    let folder = with_loop("x = 0\nwhile true:\n x = x + 1 @ (x + 1)/2; x");
    let finished = folder.run("simulate --program loop.prob --runs 9");
    let words = "9 of those; in run 0, a probability is above 1 in `x = ";
    assert!(finished.status == 0 && finished.stdout.contains(words), "{}", finished.stdout);
    let failed = &folder.run("simulate --program loop.prob --runs 9 --json").records()[0]["failed"];
    assert_eq!((&failed["runs"], &failed["state"]["x"]), (&9.into(), &2.0.into()));
    assert_eq!(failed["reason"], "a probability is above 1");
}

#[test]
fn values_leave_out_cut_off_runs_only_when_asked() {
    let folder = Folder::new();
    let command = "simulate down.prob --runs 99 --max-steps 20 --value -steps --value x==0";
    let text = folder.run(command).stdout;
    assert!(text.contains("`--among-terminated` leaves them out") && !text.contains("  Mean:"));
    assert!(folder.run(&format!("{command} --json")).records()[0]["values"][1]["mean"].is_null());

    let record = &folder.run(&format!("{command} --among-terminated --json")).records()[0];
    let (steps, ended) = (&record["values"][0], &record["values"][1]);
    assert_eq!((&ended["frequency"], &ended["runs"]), (&1.0.into(), &record["terminated"]));
    assert_eq!(
        (&steps["counts"][0]["value"], &steps["without_value"]),
        (&(-20.0).into(), &record["cut_off"])
    );

    let refused = folder.run("simulate down.prob --value y");
    assert!(refused.status == 2 && refused.stderr.contains("`y`"), "{}", refused.stderr);
}

#[test]
fn a_plot_is_one_of_the_pictures() {
    let folder = Folder::new();
    let plot =
        |more| folder.run(&format!("simulate down.prob --runs 20 --plot a.svg {more}")).status;
    assert!(plot("--histogram steps") == 0 && folder.read("a.svg").contains("steps in 20 runs"));
    assert!(plot("--exact") == 0 && folder.read("a.svg").contains("exact"));
    assert_eq!([plot("--exact --paths x"), plot("--histogram y")], [2, 2]);
}
