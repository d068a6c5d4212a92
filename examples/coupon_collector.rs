//! Each box of cereal holds one of three toys. How many boxes does the whole set take?

use prob_loop::{AnalysisError, prob_loop};

prob_loop! {
    #[prove(past)]
    struct Collector;

    let cars = 0;
    let boats = 0;
    let planes = 0;
    while cars * boats * planes < 1 {
        let car = bernoulli(1/3);
        let boat = (1 - car) * bernoulli(1/2);
        let plane = 1 - car - boat;
        cars += car;
        boats += boat;
        planes += plane;
    }
}

fn main() -> Result<(), AnalysisError> {
    let analysis = Collector::analysis();
    println!("{}", analysis.termination());
    println!("Expected boxes: {}", analysis.expected_steps());

    let sample = Collector::simulator().seed(1).sample(100_000);
    for boxes in [3, 5, 10] {
        let (exact, simulated) =
            (analysis.probability_within(boxes)?, 1.0 - sample.survival(boxes));
        println!("Complete within {boxes} boxes: {exact}, simulated {simulated:.3}");
    }
    Ok(())
}
