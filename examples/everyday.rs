//! Four everyday programs, each with proved answers beside simulated ones.

use std::error::Error;

use prob_loop::{Analysis, LoopState, Simulator, prob_program};

prob_program! {
    /// Up to eight attempts, with capped exponential backoff and full jitter.
    #[prove(past, mean(waited) <= 1000, probability(attempt == 8) < 0.06)]
    struct Backoff;

    let attempt = 0;
    let delay = 100;
    let waited = 0;
    while attempt < 8 {
        if bernoulli(0.3) { break; }
        waited += discrete_uniform(0, delay);
        delay = min(2*delay, 5000);
        attempt += 1;
    }
}

prob_program! {
    /// Calls to a flaky service, until three failures in a row open the circuit breaker.
    struct Breaker<failure>;

    let (in_a_row, served) = (0, 0);
    while in_a_row < 3 {
        if bernoulli(failure) {
            in_a_row += 1;
        } else {
            in_a_row = 0;
            served += 1;
        }
    }
}

prob_program! {
    /// Twenty keys go into a table of 32 slots, and each tries up to ten at random for a free one.
    struct Probing;

    let probes = 0;
    let longest = 0;
    for filled in 0..20 {
        let tries = 1;
        while tries < 10 && bernoulli(filled/32) { tries += 1; }
        probes += tries;
        longest = longest.max(tries);
    }
}

prob_program! {
    /// A game of tennis, in which the server wins 60% of the points.
    struct Tennis;

    let (server, receiver) = (0, 0);
    while max(server, receiver) < 4 || abs(server - receiver) < 2 {
        if bernoulli(0.6) { server += 1; } else { receiver += 1; }
        if server == 4 && receiver == 4 { (server, receiver) = (3, 3); }
    }
}

const RUNS: u64 = 100_000;

enum Question {
    Mean(&'static str),
    Probability(&'static str),
    Quantile(&'static str, f64),
}

fn main() -> Result<(), Box<dyn Error>> {
    use Question::{Mean, Probability, Quantile};

    let questions = [Mean("waited"), Probability("attempt == 8"), Quantile("waited", 0.99)];
    show("Retries with backoff", &Backoff::analysis(), &Backoff::simulator(), &questions)?;

    let breaker = Breaker::with(0.25)?;
    let questions = [Mean("served"), Probability("steps > 200"), Quantile("steps", 0.5)];
    show("A circuit breaker", &breaker.analysis(), &breaker.simulator(), &questions)?;

    let questions = [Mean("probes"), Probability("longest > 5")];
    show("A hash table", &Probing::analysis(), &Probing::simulator(), &questions)?;

    let questions = [Probability("server > receiver"), Mean("steps")];
    show("A game of tennis", &Tennis::analysis(), &Tennis::simulator(), &questions)
}

fn show<V: Copy, S: LoopState>(
    title: &str,
    analysis: &Analysis<V>,
    simulator: &Simulator<S>,
    questions: &[Question],
) -> Result<(), Box<dyn Error>> {
    println!("{title} (finite mean time: {})", analysis.termination().past());
    println!("  {:<32}{:<28}{RUNS} runs", "question", "proved");
    for question in questions {
        let values = |expression| simulator.sample_of(expression, RUNS);
        let (text, simulated) = match *question {
            Question::Mean(value) => (format!("mean({value})"), values(value)?.mean()),
            Question::Probability(condition) => {
                (format!("probability({condition})"), values(condition)?.frequency())
            }
            Question::Quantile(value, share) => {
                (format!("quantile({value}, {share})"), values(value)?.quantile(share))
            }
        };
        let simulated = simulated.ok_or("some runs did not end")?;
        println!("  {text:<32}{:<28.4}{simulated:.4}", analysis.ask(&text)?);
    }
    println!();
    Ok(())
}
