//! Finding and checking certificates, on folders of programs.

use std::fs;
use std::path::Path;
use std::time::Duration;

use prob_loop::{Analysis, Certificate, DEFAULT_BUDGET, Program};

use crate::{median_time, milliseconds};

/// Each folder, from the one that holds the corpus, and what is asked besides the verdict.
const FOLDERS: [(&str, Option<&str>); 3] =
    [("cases/cost", Some("mean(cost)")), ("cases/counter", None), ("corpus/amber", None)];

pub fn report(root: &Path) {
    println!("| Folder | Question | Programs | Certified | Finding | Checking | Slowest to find |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (folder, question) in FOLDERS {
        let Ok(entries) = fs::read_dir(root.join(folder)) else { continue };
        let (mut count, mut found, mut checking) = (0, 0, Duration::ZERO);
        let mut times: Vec<(Duration, String)> = Vec::new();
        for path in entries.map(|entry| entry.expect("a readable entry").path()) {
            let is_program = path.extension().is_some_and(|extension| extension == "prob");
            let Some(program) = Program::from_path(&path).ok().filter(|_| is_program) else {
                continue;
            };
            // Setting the budget gives an analysis that has cached nothing.
            let fresh = || program.analysis().budget(DEFAULT_BUDGET);
            let name = path.file_stem().unwrap_or_default().display().to_string();
            times.push((median_time(|| find(&fresh(), question)), name));
            count += 1;
            if let Some(certificate) = find(&fresh(), question) {
                found += 1;
                checking +=
                    median_time(|| fresh().verify(&certificate).expect("a valid certificate"));
            }
        }
        let Some((slowest, name)) = times.iter().max() else { continue };
        println!(
            "| {folder} | {} | {count} | {found} | {} | {} | {name}, {} |",
            question.unwrap_or("the verdict"),
            milliseconds(times.iter().map(|time| time.0).sum()),
            milliseconds(checking),
            milliseconds(*slowest),
        );
    }
    println!();
}

fn find(analysis: &Analysis<()>, question: Option<&str>) -> Option<Certificate> {
    match question {
        Some(question) => analysis.certificate_for(question).expect("a valid question"),
        None => analysis.certificate().filter(|_| analysis.certified_termination().is_certified()),
    }
}
