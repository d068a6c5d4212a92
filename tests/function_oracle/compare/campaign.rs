//! Chooses the operands of each function of a family, compares, and reports.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::case::{Case, Compared, Finding};
use crate::operands::Untyped;
use crate::runs::{self, Panic, Run};
use crate::{IS_FILTERED, SCALE, SEED, exact, sampled};

/// How many sets of operands are tried in search of each way in which a function can end.
const ATTEMPTS: usize = 24;

pub fn run(cases: &[Case]) {
    let (mut comparisons, mut undecided, mut wrong) = (BTreeMap::<_, usize>::new(), 0, 0);
    for case in cases {
        for (panic, operands) in choose_operands(case) {
            *comparisons.entry(panic).or_default() += 1;
            let (kind, words, count) = match runs::catch(|| compare(case, &operands, panic)) {
                Ok(Ok(())) => continue,
                Ok(Err(Finding::Undecided(words))) => ("undecided", words, &mut undecided),
                Ok(Err(Finding::Wrong(words))) | Err(words) => ("wrong", words, &mut wrong),
            };
            *count += 1;
            println!("{kind}: {}\n  with {operands:?}\n  {words}\n", case.source);
            if IS_FILTERED {
                let listing = runs::catch(|| (case.program)(&operands).text().to_owned());
                println!("{}", listing.unwrap_or_default());
            }
            break;
        }
    }
    let functions = cases.len();
    println!("{functions} functions; comparisons by panic: {comparisons:?}; {undecided} undecided");
    assert_eq!(wrong, 0, "models differ from their functions at the seed {SEED}");
    assert!(undecided * 50 <= functions, "too many comparisons show nothing");
}

/// Some operands with which no run panics, and some for each message of a panic. One failing run
/// leaves a program without answers, so the two kinds cannot be compared at once.
fn choose_operands(case: &Case) -> Vec<(Option<Panic>, Vec<Untyped>)> {
    // The seed depends on no other function, so that a filter repeats the same comparisons.
    let seed = case
        .source
        .bytes()
        .fold(SEED, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    let rng = &mut Rng::with_seed(seed);
    let (mut chosen, mut counts) = (Vec::new(), BTreeMap::<_, usize>::new());
    let attempts = if case.domains.is_empty() { 1 } else { ATTEMPTS * SCALE.min(2) };
    for attempt in 0..attempts {
        let is_drawn = attempt < attempts / 2 && !counts.contains_key(&None);
        let operands: Vec<_> =
            case.domains.iter().map(|domain| domain.choose(is_drawn, rng)).collect();
        let runs = runs_of(case, &operands, sampled::FEW_RUNS / 5);
        let worst = runs.into_iter().filter_map(|run| run.end.err()).max();
        let worst = worst.map(|(panic, message)| {
            (panic, message.replace(|letter: char| !letter.is_alphabetic(), ""))
        });
        let wanted =
            SCALE.min(2) * if worst.is_none() { 3 - usize::from(case.is_sampled) } else { 1 };
        let count = counts.entry(worst.clone()).or_default();
        if *count < wanted {
            *count += 1;
            chosen.push((worst.map(|(panic, _)| panic), operands));
        }
    }
    chosen
}

fn runs_of(case: &Case, operands: &[Untyped], sample_size: u64) -> Vec<Run> {
    if case.is_sampled {
        runs::sample(case, operands, sample_size, SEED)
    } else {
        runs::all(case, operands)
    }
}

fn compare(case: &Case, operands: &[Untyped], panic: Option<Panic>) -> Compared {
    let runs =
        runs_of(case, operands, if panic.is_some() { sampled::FEW_RUNS } else { sampled::RUNS });
    let compare = if case.is_sampled { sampled::compare } else { exact::compare };
    compare(case, &(case.program)(operands), &runs)
}
