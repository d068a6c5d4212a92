//! The time of moments of programs with branches and cycles.

use std::path::Path;
use std::time::Duration;

use prob_loop::{Expr, Program};

use crate::{median_time, milliseconds};

/// What each program shows, its lines, and the polynomial whose moment is timed.
const PROGRAMS: [(&str, &str, &str); 6] = [
    ("A linear cycle", "x, y = 1, 0|while true:|x, y = x + y {1/3} y, x - y|end", "x^2"),
    (
        "A guard and a parameter",
        "done, k = 0, 0|while done == 0:|k = k + Uniform(0, 2)|done = Bernoulli(p)|end",
        "k^3",
    ),
    (
        "Two modes, with two parameters",
        "on, s = 0, 0|while true:|if on == 1:|on = 0 {p} 1|else:|on = 1 {q} 0|end|s = s + on|end",
        "s^2",
    ),
    (
        "A switched cycle",
        "t, x, y = 0, 1, 1|while true:|t = (t + 1) % 3|if t == 0:|x = x + y {1/2} x - 2*y|else:|y = Normal(x - y/2, 1)|end|end",
        "x*y",
    ),
    (
        "A queue with 11 places",
        "q = 0|while true:|q = min(q + 1, 10) {2/5} max(q - 1, 0)|end",
        "q^2",
    ),
    ("A walk between 0 and 50", "x = 20|while x > 0 && x < 50:|x = x + 1 {1/3} x - 1|end", "x"),
];

/// Also times the rows of any `moments.tsv` in `folder`: a file, a polynomial, `n` and parameters.
pub fn report(folder: &Path) {
    println!("| Program | Moment of | Time |\n| --- | --- | --- |");
    for (name, lines, polynomial) in PROGRAMS {
        let time = time(&lines.replace('|', "\n"), polynomial, 7, &[]);
        println!("| {name} | `{polynomial}` | {} |", milliseconds(time));
    }
    let table = std::fs::read_to_string(folder.join("moments.tsv")).unwrap_or_default();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let text = std::fs::read_to_string(folder.join(cells[0])).expect("a listed file");
        let values: Vec<_> = cells[3].split(' ').filter_map(|pair| pair.split_once('=')).collect();
        let n = cells[2].parse().expect("a count");
        let slower = time(&text, cells[1], n, &values).max(time(&text, cells[1], n, &[]));
        (slower, format!("`{}` in {}", cells[1], cells[0]))
    };
    let mut times: Vec<_> = table.lines().skip(1).map(row).collect();
    times.sort();
    if let Some((slowest, name)) = times.last() {
        let (count, median) = (times.len(), times[times.len() / 2].0);
        println!("| Polar's files, {count} moments | The median | {} |", milliseconds(median));
        println!("| | The slowest: {name} | {} |", milliseconds(*slowest));
    }
    println!();
}

/// The time from the text to the value at `n`, with the guard.
fn time(text: &str, polynomial: &str, n: u64, values: &[(&str, &str)]) -> Duration {
    let polynomial: Expr = polynomial.parse().expect("a polynomial");
    median_time(|| {
        let program = text.parse::<Program>().expect("a valid program");
        let bound = program.with_some(values.iter().copied()).expect("admissible values");
        let form = bound.analysis().moment_with_guard(|()| &polynomial).expect("a recurrence");
        form.at(n).expect("a short value")
    })
}
