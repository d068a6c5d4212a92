//! A server clears a backlog while new jobs arrive. At what load does it stop catching up?

use prob_loop::{ParameterError, prob_loop};

prob_loop! {
    /// In each tick, each of four clients sends a job with probability `load / 4`, and the server
    /// finishes one.
    struct Queue<load>;

    let jobs = 20;
    while jobs > 0 {
        jobs += binomial(4, load/4) - 1;
    }
}

fn main() -> Result<(), ParameterError> {
    for load in ["0.5", "0.9", "1", "1.1"] {
        let queue = Queue::with(load)?;
        let analysis = queue.analysis();
        let verdict = analysis.termination();
        let sample = queue.simulator().max_steps(1_000).sample(2_000);
        println!("Load {load}");
        println!("  empties with probability 1: {}", verdict.ast());
        println!("  expected ticks: {}", analysis.expected_steps());
        println!(
            "  simulated runs that empty in 1,000 ticks: {:.1}%",
            100.0 * sample.termination_frequency()
        );
    }
    Ok(())
}
