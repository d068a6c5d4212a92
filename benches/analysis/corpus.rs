//! Verdicts on folders of loop files, beside Amber's recorded times where a folder has them.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use prob_loop::Loop;

use crate::{milliseconds, time_verdict};

struct Timing {
    name: String,
    time: Duration,
    is_classified: bool,
    amber_seconds: Option<f64>,
}

pub fn report(corpus: &Path) {
    let entries = fs::read_dir(corpus)
        .expect("a readable corpus")
        .map(|entry| entry.expect("a readable entry").path());
    let mut folders: Vec<PathBuf> =
        entries.filter(|folder| folder.join("expected.tsv").is_file()).collect();
    folders.sort();
    println!(
        "| Folder | Valid loops | Classified | Total | Slowest | Speed-up over Amber: total, least |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for folder in folders {
        let timings = time_folder(&folder);
        let Some(slowest) = timings.iter().max_by_key(|timing| timing.time) else { continue };
        println!(
            "| {} | {} | {} | {} | {}, {} | {} |",
            folder.file_name().unwrap_or_default().display(),
            timings.len(),
            timings.iter().filter(|timing| timing.is_classified).count(),
            milliseconds(timings.iter().map(|timing| timing.time).sum()),
            slowest.name,
            milliseconds(slowest.time),
            speed_up(&timings).unwrap_or_default(),
        );
    }
    println!();
}

fn time_folder(folder: &Path) -> Vec<Timing> {
    let table = fs::read_to_string(folder.join("expected.tsv")).expect("a readable table");
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<&str>>());
    let amber_column =
        rows.next().and_then(|header| header.iter().position(|name| *name == "amber_seconds"));
    let timing = |row: Vec<&str>| {
        let program: Loop =
            fs::read_to_string(folder.join(row[0])).expect("a readable loop").parse().ok()?;
        let (time, is_classified) = time_verdict(&program);
        let amber_seconds = amber_column.and_then(|column| row[column].parse().ok());
        Some(Timing {
            name: row[0].trim_end_matches(".prob").to_owned(),
            time,
            is_classified,
            amber_seconds,
        })
    };
    rows.filter_map(timing).collect()
}

fn speed_up(timings: &[Timing]) -> Option<String> {
    let pairs: Vec<(f64, f64)> = timings
        .iter()
        .filter_map(|timing| Some((timing.amber_seconds?, timing.time.as_secs_f64())))
        .collect();
    let least = pairs.iter().map(|(amber, ours)| amber / ours).reduce(f64::min)?;
    let total =
        pairs.iter().map(|pair| pair.0).sum::<f64>() / pairs.iter().map(|pair| pair.1).sum::<f64>();
    Some(format!("{total:.0}×, {least:.0}×"))
}
