//! A gambler bets one chip on red until she is broke or has doubled her ten chips.

use prob_loop::{AnalysisError, prob_loop};

prob_loop! {
    #[prove(past)]
    struct Roulette;

    let chips = 10;
    while chips > 0 && chips < 20 {
        chips += 1 [18/37] -1;
    }
}

fn main() -> Result<(), AnalysisError> {
    let analysis = Roulette::analysis();
    println!("Expected gain of a bet: {}", analysis.drift(|v| v.chips)?);
    let bets = analysis.expected_steps();
    println!("Expected bets: {bets}, or about {:.2}", bets.upper().to_f64());

    let sample = Roulette::simulator().seed(1).sample(20_000);
    println!("Simulation: {sample}");
    if let Some(mean) = sample.mean_final_state() {
        println!("She wins {:.1}% of the evenings.", 100.0 * mean.chips / 20.0);
    }
    Ok(())
}
