//! The simulator against the loop that one would write by hand, as a Markdown table.
//!
//! `cargo bench --bench simulation` measures a release build, and with `--profile dev` a debug
//! build. Further words select the rows whose names contain one of them.

mod arrays;
mod loops;
mod memory;
mod programs;

use std::hint::black_box;
use std::time::{Duration, Instant};

use prob_loop::{Loop, Program, Simulator};
use rand::SeedableRng;
use rand::rngs::SmallRng;

/// How long one measurement should take.
const SLICE: Duration = Duration::from_millis(40);
/// The contestants take turns this often, and the best time of each counts.
const ROUNDS: u64 = 25;

/// Makes this many runs with this seed, and returns their steps.
type Contestant<'a> = &'a dyn Fn(u64, u64) -> u64;

/// Steps per second.
struct Row {
    name: &'static str,
    mean_steps: f64,
    by_hand: f64,
    one_thread: f64,
    two_threads: f64,
    /// Two unrelated samples at once, which shows what the hardware allows.
    two_samples: f64,
    portable: f64,
}

fn main() {
    // `cargo test --all-targets` runs this without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let filters: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_selected =
        |name: &str| filters.is_empty() || filters.iter().any(|word| name.contains(word));
    macro_rules! rows {
        ($($name:literal: $simulator:expr, $by_hand:path;)*) => {
            [$(is_selected($name).then(|| measure($name, &$simulator, $by_hand))),*]
                .into_iter()
                .flatten()
        };
    }

    println!("{} build\n", if cfg!(debug_assertions) { "Debug" } else { "Release" });
    println!(
        "| Loop | Mean steps | By hand, M steps/s | One thread, M steps/s | Ratio \
         | Portable ratio | Two threads / one | Two samples / one |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    let file: Loop = loops::WALK_FILE.parse().expect("the walk is a valid loop");
    print_with_mean(
        "loops",
        rows! {
            "49/100 walk": loops::Walk::simulator(), loops::walk;
            "Figure 1c, radius 10": loops::SmallDisc::simulator(), loops::small_disc;
            "Figure 1c, radius 1000": loops::LargeDisc::simulator(), loops::large_disc;
            "Race with 11 branches": loops::Race::simulator(), loops::race;
            "Four coupons": loops::Coupons::simulator(), loops::coupons;
            "Walk with normal steps": loops::NormalWalk::simulator(), loops::normal_walk;
            "49/100 walk from a file": file.simulator().expect("the walk has no parameter"), loops::walk;
            "`x = 0.9*x ± 1`": loops::Contraction::simulator(), loops::contraction;
        },
    );

    print_with_mean(
        "programs",
        rows! {
            "Program: capped queue": programs::Queue::simulator(), programs::queue;
            "Program: backoff with `break`": programs::Backoff::simulator(), programs::backoff;
            "Program: nested loop": programs::Resend::simulator(), programs::resend;
            "Program: probability of the state": programs::Rumour::simulator(), programs::rumour;
        },
    );
    let further = rows! {
        "Program: capped queue from a file": from_file(programs::QUEUE_FILE), programs::queue;
        "Program: continuous waiting times": programs::Waiting::simulator(), programs::waiting;
        "Array: shuffle of 52 cards": arrays::Shuffle::simulator(), arrays::shuffle;
        "Array: shuffle from a file": from_file(&arrays::shuffle_file()), arrays::shuffle;
        "Array: Bloom filter of 1,024 bits": arrays::Bloom::simulator(), arrays::bloom;
        "Array: Bloom filter from a file": from_file(arrays::BLOOM_FILE), arrays::bloom;
    };
    further.for_each(|row| print(&row));
    if is_selected("Array: lengths") {
        compare_lengths();
    }
    memory::report(&loops::Walk::simulator());
}

fn from_file(text: &str) -> Simulator {
    let program: Program = text.parse().expect("the program is valid");
    program.simulator().expect("it has no parameter")
}

/// Prints the time per step of one program with a long array, and with one ten times as long.
fn compare_lengths() {
    const RUNS: u64 = 10_000;
    const LENGTHS: [usize; 2] = [6_000, 60_000];
    let simulators = LENGTHS.map(|bins| from_file(&arrays::bins_file(bins)).threads(1));
    let simulated = |index: usize, seed| simulators[index].seed(seed).sample(RUNS).total_steps();
    let by_hand =
        |index: usize, seed| arrays::bins(LENGTHS[index], RUNS, &mut SmallRng::seed_from_u64(seed));

    println!("\n| Loop | 6,000 entries, ns a step | 60,000 entries, ns a step | Ratio |");
    println!("| --- | ---: | ---: | ---: |");
    let print_row = |name: &str, contestant: &dyn Fn(usize, u64) -> u64| {
        let mut best = [f64::INFINITY; 2];
        for seed in 0..ROUNDS {
            for (index, best) in best.iter_mut().enumerate() {
                let start = Instant::now();
                let steps = contestant(index, seed);
                *best = best.min(start.elapsed().as_secs_f64() * 1e9 / steps as f64);
            }
        }
        let [short, long] = best;
        println!("| {name} | {short:.1} | {long:.1} | {:.2} |", long / short);
    };
    print_row("Array: lengths", &simulated);
    print_row("Array: lengths, by hand", &by_hand);
}

fn print_with_mean(kind: &str, rows: impl Iterator<Item = Row>) {
    let rows: Vec<Row> = rows.inspect(print).collect();
    let mean = |ratio: fn(&Row) -> f64| {
        (rows.iter().map(|row| ratio(row).ln()).sum::<f64>() / rows.len() as f64).exp()
    };
    if rows.len() > 1 {
        println!(
            "| **Geometric mean of the {kind}** | | | | **{:.2}** | {:.2} | {:.2} | {:.2} |",
            mean(|row| row.one_thread / row.by_hand),
            mean(|row| row.portable / row.by_hand),
            mean(|row| row.two_threads / row.one_thread),
            mean(|row| row.two_samples / row.one_thread),
        );
    }
}

fn measure<S: 'static>(
    name: &'static str,
    simulator: &Simulator<S>,
    by_hand: impl Fn(&mut SmallRng) -> (u64, f64),
) -> Row {
    let baseline = |runs, seed| {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (mut all_steps, mut all_values) = (0, 0.0);
        for _ in 0..runs {
            let (steps, values) = by_hand(rng);
            all_steps += steps;
            all_values += values;
        }
        black_box(all_values);
        all_steps
    };
    let simulator = simulator.max_steps(loops::MAX_STEPS).threads(1);
    let sampling =
        |simulator: Simulator<S>| move |runs, seed| simulator.seed(seed).sample(runs).total_steps();
    let two_samples = |runs: u64, seed| {
        let half = |first| {
            let simulator = simulator.seed(seed);
            std::thread::spawn(move || {
                simulator.sample_range(first..first + runs / 2).total_steps()
            })
        };
        [half(0), half(runs / 2)].into_iter().map(|thread| thread.join().expect("no panic")).sum()
    };
    let contestants: [Contestant<'_>; 5] = [
        &baseline,
        &sampling(simulator.clone()),
        &sampling(simulator.threads(2)),
        &sampling(simulator.vector_instructions(false)),
        &two_samples,
    ];

    let sizes = contestants.map(runs_in_a_slice);
    let mut best = [0.0_f64; 5];
    let mut totals = [0; 5];
    for seed in 0..ROUNDS {
        for (index, contestant) in contestants.iter().enumerate() {
            let start = Instant::now();
            let steps = contestant(sizes[index], seed);
            best[index] = best[index].max(steps as f64 / start.elapsed().as_secs_f64());
            totals[index] += steps;
        }
    }

    let [plain, mean_steps] = [0, 1].map(|i| totals[i] as f64 / (ROUNDS * sizes[i]) as f64);
    assert!((plain / mean_steps - 1.0).abs() < 0.1, "{name} is another loop by hand");
    let [by_hand, one_thread, two_threads, portable, two_samples] = best;
    Row { name, mean_steps, by_hand, one_thread, two_threads, two_samples, portable }
}

fn runs_in_a_slice(contestant: Contestant<'_>) -> u64 {
    let mut runs = 1000;
    loop {
        let start = Instant::now();
        contestant(runs, 0);
        if start.elapsed() >= SLICE {
            return runs;
        }
        runs += runs / 2;
    }
}

fn print(row: &Row) {
    println!(
        "| {} | {:.0} | {:.0} | {:.0} | {:.2} | {:.2} | {:.2} | {:.2} |",
        row.name,
        row.mean_steps,
        row.by_hand / 1e6,
        row.one_thread / 1e6,
        row.one_thread / row.by_hand,
        row.portable / row.by_hand,
        row.two_threads / row.one_thread,
        row.two_samples / row.one_thread,
    );
}
