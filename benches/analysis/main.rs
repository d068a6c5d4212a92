//! The time of verdicts, moments and questions, printed as the tables of
//! `docs/internals/performance.md`.
//!
//! `cargo bench --bench analysis [-- CORPUS]` runs it in release, and `--profile dev` in debug.
//! `CORPUS` is a folder whose subfolders each hold loop files and an `expected.tsv`. Polar's files
//! are looked for in `cases/polar` beside it.

mod certificates;
mod corpus;
mod families;
mod long_loops;
mod questions;
mod recurrences;

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use prob_loop::{Expr, Loop};

/// Loops of two to five variables, each with the variable whose second moment is timed.
const MOMENTS: [(&str, &str); 5] = [
    ("x = 0\ny = 0\nwhile true:\n    x = x + 1 @ 1/2; x - 1\n    y = y + x @ 1/2; y - x\n", "y"),
    ("x = 1\ny = 0\nwhile true:\n    y = y + 1\n    x = 2*x + y**2 @ 1/2; x/2\n", "x"),
    (
        "v = 0\nx = s\nwhile true:\n    d = 1 @ p; 0\n    v = v + d\n    x = x + v + RV(gauss, 0, c)\n",
        "x",
    ),
    (
        "a = 0\nb = 1\nc = 0\nd = 0\nwhile true:\n    a = a/2 + RV(uniform, 0, 1)\n    b = b + a @ 1/3; b\n    c = c + b - a\n    d = 0.9*d + c\n",
        "d",
    ),
    (
        "a = 1\nb = 1\nc = 1\nd = 1\ne = 0\nwhile true:\n    a = a + 1 @ 1/2; a + 2\n    b = b + a @ 1/2; b + 2*a\n    c = c + b @ 1/2; c + 2*b\n    d = d + c @ 1/2; d + 2*c\n    e = e + 1 @ 1/2; e - d\n",
        "e",
    ),
];

fn main() {
    long_loops::report();
    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let corpus = given.as_deref().unwrap_or("../shared/corpus");
    if Path::new(corpus).is_dir() {
        corpus::report(Path::new(corpus));
    } else {
        println!("There is no corpus at {corpus}.\n");
    }
    certificates::report(Path::new(corpus).parent().unwrap_or(Path::new(".")));
    families::report();
    report_moments();
    recurrences::report(Path::new(corpus).with_file_name("cases").join("polar").as_path());
    questions::report(&Path::new(corpus).with_file_name("cases"));
    if let Some(peak) = peak_memory() {
        println!("Peak memory of this whole run: {peak}");
    }
}

fn report_moments() {
    println!("| Variables | Second moment of | Time |\n| --- | --- | --- |");
    for (text, variable) in MOMENTS {
        let program: Loop = text.parse().expect("a valid loop");
        let square = variable.parse::<Expr>().expect("a variable").pow(2);
        let time = median_time(|| program.analysis().moment(|()| &square).expect("a closed form"));
        let updates: Vec<&str> =
            text.lines().filter_map(|line| line.strip_prefix("    ")).collect();
        println!(
            "| {} | `{}` | {} |",
            updates.len(),
            updates[updates.len() - 1],
            milliseconds(time)
        );
    }
    println!();
}

/// The median time of a verdict, from a fresh analysis each time, and whether it is complete.
fn time_verdict(program: &Loop) -> (Duration, bool) {
    // Setting the budget gives an analysis that has not cached its verdict.
    let verdict = || program.analysis().budget(prob_loop::DEFAULT_BUDGET).termination();
    (median_time(verdict), verdict().failures().is_empty())
}

fn median_time<T>(work: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..5).map(time).collect();
    times.sort();
    times[times.len() / 2]
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

/// The high-water mark of resident memory, where the system reports one.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix("VmHWM:")?.trim().to_owned()))
}
