//! The time of each question in the tables `answers.tsv` of some folders.

use std::fs;
use std::path::Path;
use std::time::Duration;

use prob_loop::{Program, Rational};

use crate::{median_time, milliseconds};

const FOLDERS: [&str; 9] = [
    "everyday",
    "reported",
    "walks",
    "traps",
    "running_times",
    "language",
    "long",
    "real",
    "large",
];

/// The time from a fresh analysis, whether the answer is narrow enough, and what was asked.
type Row = (Duration, bool, String);

pub fn report(cases: &Path) {
    println!("| Folder | Questions | As narrow as asked | Median | Slowest |");
    println!("| --- | --- | --- | --- | --- |");
    for name in FOLDERS {
        let folder = cases.join(name);
        let Ok(table) = fs::read_to_string(folder.join("answers.tsv")) else { continue };
        let rows: Vec<Row> = table.lines().skip(1).map(|row| measure(&folder, row)).collect();
        print(name, rows);
    }
    println!();
}

fn print(name: &str, mut rows: Vec<Row>) {
    rows.sort();
    let Some((longest, _, slowest)) = rows.last() else { return };
    let narrow = rows.iter().filter(|row| row.1).count();
    let (median, longest) = (milliseconds(rows[rows.len() / 2].0), milliseconds(*longest));
    println!("| {name} | {} | {narrow} | {median} | {slowest}, {longest} |", rows.len());
}

fn measure(folder: &Path, row: &str) -> Row {
    let [file, question, parameters, _, within] = row.split('\t').collect::<Vec<_>>()[..] else {
        panic!("a row has five columns: {row}")
    };
    let text = fs::read_to_string(folder.join(file)).expect("a file for each row");
    let values = parameters.split_whitespace().map(|pair| pair.split_once('=').expect("a value"));
    let program: Program = text.parse().expect("a valid program");
    let program = program.with(values).expect("admissible values");
    let width: Rational = within.parse().unwrap_or(Rational::new(1, 1_000_000));
    let ask = || {
        let analysis = program.analysis().budget(prob_loop::DEFAULT_BUDGET);
        analysis
            .within(&width)
            .and_then(|narrowed| narrowed.ask(question))
            .expect("a valid question")
    };
    let name = Path::new(file).file_stem().unwrap_or_default().display();
    (median_time(ask), ask().advice().is_none(), format!("{name}: `{question}`"))
}
