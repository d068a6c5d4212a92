//! A client retries a request with exponential backoff and jitter. How long does it wait?

use prob_loop::{AnalysisError, prob_loop};

prob_loop! {
    #[prove(past)]
    struct Retry;

    let succeeded = 0;
    /// The longest wait before the next attempt, in milliseconds.
    let backoff = 50;
    let waited = 0;
    while succeeded < 1 {
        backoff *= 2;
        waited += uniform(0, backoff);
        succeeded = bernoulli(0.8);
    }
}

fn main() -> Result<(), AnalysisError> {
    let analysis = Retry::analysis();
    println!("Expected attempts: {}", analysis.expected_steps());
    println!("Chance that three are enough: {}", analysis.probability_within(3)?);

    let simulator = Retry::simulator().seed(1);
    let sample = simulator.sample(100_000);
    if let (Some(mean), Some(unluckiest)) = (sample.mean_final_state(), sample.longest_run()) {
        println!("Mean wait of {} clients: {:.0} ms", sample.runs(), mean.waited);
        println!("The unluckiest of them, replayed:");
        for state in simulator.trace_nth(unluckiest) {
            println!("  {state:.0}");
        }
    }
    Ok(())
}
