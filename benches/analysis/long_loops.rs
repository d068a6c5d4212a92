//! How the time of a question grows with the rounds of a counted loop.

use prob_loop::{DEFAULT_BUDGET, Program};

use crate::{median_time, milliseconds, peak_memory};

/// A name, a program with `ROUNDS` for its count, a question, and the powers of ten to try.
const LOOPS: [(&str, &str, &str, [u32; 4]); 4] = [
    (
        "a logarithmic counter",
        "c = 0\nfor _ in range(ROUNDS):\n    if c < 250 and bernoulli(1/(10*c + 1)):\n        c += 1\n",
        "mean(c)",
        [3, 4, 5, 6],
    ),
    (
        "a body that reads the clock",
        "x = 0\nfor i in range(ROUNDS):\n    if bernoulli(1/(i + 2)):\n        x = (x + 1) % 3\n",
        "probability(x == 1)",
        [3, 4, 5, 6],
    ),
    (
        "the peak of a queue",
        "depth, peak = 0, 0\nfor _ in range(ROUNDS):\n    \
        depth = depth + 1 @ 0.4; max(depth - 1, 0)\n    peak = max(peak, depth)\n",
        "probability(peak > 60)",
        [3, 6, 9, 12],
    ),
    (
        "bursts of losses",
        "lost, bursts = 0, 0\nfor _ in range(ROUNDS):\n    lost = lost + 1 @ 0.1; 0\n    \
        if lost == 8:\n        lost, bursts = 0, bursts + 1\n",
        "mean(bursts)",
        [3, 6, 9, 12],
    ),
];

/// It runs before the other benchmarks, so that the peak of memory is its own.
pub fn report() {
    println!("| Loop | Rounds: time, and the peak of memory so far | | | |");
    println!("| --- | --- | --- | --- | --- |");
    for (name, text, question, powers) in LOOPS {
        let cells = powers.map(|power| {
            let text = text.replace("ROUNDS", &format!("10**{power}"));
            let program: Program = text.parse().expect("a valid program");
            let time = median_time(|| {
                let found = program.analysis().budget(DEFAULT_BUDGET).ask(question);
                assert_eq!(found.expect("a valid question").advice(), None, "{name}");
            });
            format!("10^{power}: {}, {}", milliseconds(time), peak_memory().unwrap_or_default())
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    println!();
}
