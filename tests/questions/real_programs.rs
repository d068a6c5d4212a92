//! The cells alone, on generated programs: against simulated runs, against themselves at another
//! budget, and without continuous draws against all runs in exact arithmetic.
//!
//! The constants are mostly multiples of 1/4, so that atoms fall on the borders of cells and hit
//! guards exactly. `REAL_CASES` sets the number of programs, `REAL_SEED` the first, and
//! `REAL_RUNS` the simulated runs of each.

use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{End, Goal, Quantity, Unaided};
use prob_loop_model::checked::read;
use prob_loop_model::syntax::{Language, read_expression};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::{program, text};

fn number(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn seeds(default: u64) -> std::ops::Range<u64> {
    let first = number("REAL_SEED", 0);
    first..first + number("REAL_CASES", default)
}

fn by_cells(line: &str, question: &str, budget: u64) -> [f64; 2] {
    let program = read(&text(line), Language::Program).unwrap();
    let query = program.query(&read_expression(question, Language::Program).unwrap()).unwrap();
    let (anything, goal) = (
        Quantity::new(End::NegativeInfinity, End::Infinity),
        Goal::Within(Rational::new(1, 100_000)),
    );
    let question = query.unconditional().unwrap();
    let found = prob_loop_cells::answer(
        &program,
        question,
        anything,
        &goal,
        &Unaided::WHOLLY,
        &prob_loop_cells::Effort::new(budget, 1_000 * budget),
    );
    [found.lower.to_f64(), found.upper.to_f64()]
}

struct Generator(StdRng);

impl Generator {
    /// One of `options`, with each capital letter replaced by something of its kind.
    fn pick(&mut self, options: &[&str]) -> String {
        let mut text = String::new();
        for letter in options.choose(&mut self.0).unwrap().chars() {
            text += &match letter {
                'C' => self.pick(&["0", "1/4", "1/2", "1", "1", "3/2", "2", "(-1/2)", "0.3"]),
                'R' => self.pick(&["<", "<=", ">", ">="]),
                'D' => self.pick(&[
                    "uniform(0, 1)",
                    "uniform(-1, 2)",
                    "normal(1/2, variance = 1)",
                    "exponential(1)",
                    "exponential(2)",
                    "laplace(1/4, 1/2)",
                    "gamma(3/2, 1/2)",
                    "2*beta(1/2, 2)",
                    "rayleigh(1/2)",
                    "bernoulli(1/2)",
                    "discrete_uniform(0, 3)/4",
                    "geometric(3/4)",
                    "poisson(1/2)",
                    "(-ln(uniform(0, 1)))",
                ]),
                'E' => self.pick(&[
                    "x + D",
                    "x + D",
                    "x/2 + D",
                    "3*x/4 - D + C",
                    "max(C, x + D - D)",
                    "min(2, x + D)",
                    "max(x, D)",
                    "x*uniform(1/2, 3/2) + 1/4",
                    "abs(x - D)",
                    "floor(2*(x + D))/2",
                    "sqrt(abs(x)) + D",
                    "exp(-x^2) + D",
                    "(x + D) % 2",
                    "x/(1 + x^2) + D",
                    "D",
                    "C",
                    "x/2 + C",
                    "x + bernoulli(1/(1 + x^2))",
                    "uniform(0, 1 + abs(x))",
                ]),
                'T' => self.pick(&[
                    "x R C",
                    "x R C",
                    "x == C",
                    "x + D R C",
                    "x^2 R C",
                    "bernoulli(1/4)",
                    "x R C and bernoulli(1/2)",
                ]),
                'S' => self.pick(&[
                    "x = E",
                    "x = E",
                    "x = E",
                    "if T [x = E]",
                    "if T [x = E] else [x = E]",
                    "if T [break]",
                    "total += x",
                    "total += D",
                    "if T [total += 1]",
                    "total = x",
                    "y = max(y, x)",
                    "y = y/2 + x",
                ]),
                // Between two loops, and the second loop.
                'B' => self.pick(&["total = total^2", "total = 8*total", "total += y", "x = C"]),
                'L' => self.pick(&[
                    "x = 0 | while true [x += uniform(0, 1) | if x > 1 [break]]",
                    "while true [total += 1 | if uniform(0, 1) < 1/2 [break]]",
                    "for j in range(2) [S]",
                ]),
                _ => letter.to_string(),
            };
        }
        text
    }
}

#[test]
fn answers_fit_simulated_runs_and_each_other() {
    let (mut asked, mut narrow) = (0, 0);
    let (runs, budget) = (number("REAL_RUNS", 4_000), 40_000);
    for seed in seeds(24) {
        let generator = &mut Generator(StdRng::seed_from_u64(seed));
        let head = generator.pick(&[
            "for i in range(2)",
            "for i in range(4)",
            "while x < 2",
            "while x^2 <= 4",
            "while bernoulli(2/3)",
            "while x < 3 and bernoulli(7/8)",
        ]);
        let body = generator.pick(&["x = E", "S | x = E", "x = E | S", "S | x = E | S"]);
        let start = generator.pick(&["total, y = 0, 0 | x = C", "total, y = 0, 0 | x = D"]);
        let rest = generator.pick(&["", "", " | B | L"]);
        let line = format!("{start} | {head} [{body}]{rest}");
        let question = generator.pick(&[
            "mean(steps)",
            "mean(x)",
            "mean(total)",
            "mean((total - 1)^2)",
            "mean(total*(x - 1))",
            "mean(y)",
            "mean(min(x, 1))",
            "probability(x R C)",
            "probability(x == C)",
            "probability(y R x)",
            "probability(steps > 2)",
            "quantile(x, 3/4)",
            "quantile(steps, 0.8)",
        ]);
        let (coarse, fine) =
            (by_cells(&line, &question, budget / 8), by_cells(&line, &question, budget));
        let (lower, upper) = (coarse[0].max(fine[0]), coarse[1].min(fine[1]));
        let sampled = |max_steps| {
            let simulator = program(&line).simulator().unwrap().max_steps(max_steps).seed(seed);
            let estimate = simulator.runs(runs).estimate(&question).unwrap();
            // A mean's ends come from the spread of the sample, which rare values are missing from.
            let slack = if estimate.is_guaranteed() { 1e-12 } else { 100.0 / runs as f64 };
            [estimate.lower() - slack, estimate.upper() + slack]
        };
        let fits = |[least, most]: [f64; 2]| lower <= upper && lower <= most && least <= upper;
        // A sampled mean leaves out the runs that are cut off, which biases it if they end later.
        assert!(
            fits(sampled(300)) || fits(sampled(100_000)),
            "seed {seed}: {question} of {line} is in {:?}, {coarse:?} and {fine:?}",
            sampled(300)
        );
        let is_narrow = fine[1] - fine[0] <= 0.01 * fine[1].abs().max(0.01) && fine[1].is_finite();
        (asked, narrow) = (asked + 1, narrow + u64::from(is_narrow));
    }
    println!("{narrow} of {asked} answers are within a hundredth");
    assert!(4 * narrow >= asked);
}

#[test]
fn steps_that_never_reach_the_end_leave_no_upper_end() {
    for endless in ["while true [pass]", "while true [x = uniform(0, 1)]"] {
        let line = format!("x = uniform(0, 1) | if x < 1/4 [{endless}]");
        assert_eq!(by_cells(&line, "mean(steps)", 40_000)[1], f64::INFINITY);
        let [lower, upper] = by_cells(&line, "mean(x)", 40_000);
        assert!(lower <= 0.625 && 0.625 <= upper, "{lower} to {upper}");
    }
}

#[test]
fn values_that_never_repeat_fit_all_runs() {
    const ROUNDS: u32 = 11;
    let (mut asked, mut narrow) = (0, 0);
    for seed in seeds(12) {
        let rng = &mut StdRng::seed_from_u64(seed);
        // Floats hold all sums of these exactly.
        let mut quarters = |low: i32, high: i32| f64::from(rng.random_range(low..=high)) / 4.0;
        let (factor, step, other, limit, threshold) =
            (quarters(2, 3), quarters(1, 4), quarters(-4, 0), quarters(6, 16), quarters(-2, 4));
        let is_strict = seed % 2 == 0;
        let (mut above, mut sum) = (0.0, 0.0);
        for coins in 0..1_u32 << ROUNDS {
            let mut x = 0.0;
            for round in 0..ROUNDS {
                if x >= limit {
                    break;
                }
                x = factor * x + if coins >> round & 1 == 1 { step } else { other };
            }
            above += f64::from(x > threshold || (x == threshold && !is_strict));
            sum += x.max(threshold);
        }
        let line = format!(
            "x, i = 0, 0 | while i < {ROUNDS} and x < {limit} [i += 1 | x = {factor}*x + {step} @ 1/2; {factor}*x + ({other})]"
        );
        let relation = if is_strict { ">" } else { ">=" };
        for (question, total) in [
            (format!("probability(x {relation} {threshold})"), above),
            (format!("mean(max(x, {threshold}))"), sum),
        ] {
            let ([lower, upper], truth) =
                (by_cells(&line, &question, 20_000), total / f64::from(1 << ROUNDS));
            assert!(
                lower <= truth && truth <= upper,
                "{question} of {line} is {truth}, not in [{lower}, {upper}]"
            );
            (asked, narrow) = (asked + 1, narrow + u64::from(upper - lower < 0.05));
        }
    }
    println!("{narrow} of {asked} answers are within a twentieth");
    assert!(2 * narrow >= asked);
}
