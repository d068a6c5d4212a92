//! A thermostat corrects a share of the error that a noisy sensor reports. Which gain is best?

use std::error::Error;

use prob_loop::prob_loop;

prob_loop! {
    /// `keep` is the share of the error that a correction leaves: one minus the gain.
    struct Thermostat<keep>;

    /// Degrees above the target.
    let error = 5;
    while true {
        let misreading = normal(0, std_dev = 1);
        let draught = uniform(-1, 1);
        error = keep*error - (1 - keep)*misreading + draught;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("Mean error after n minutes: {}", Thermostat::analysis().moment(|v| v.error)?);

    println!("Mean squared error after 30 minutes:");
    for keep in [0.1, 0.3, 0.5, 0.7, 0.9] {
        let thermostat = Thermostat::with(keep)?;
        let exact = thermostat.analysis().moment(|v| v.error.pow(2))?.at(30)?;
        let simulator = thermostat.simulator().without_guard(30);
        let squares = (0..2_000).map(|run| simulator.run_nth(run).state().error.powi(2));
        println!(
            "  gain {:.1}: exact {:.3}, simulated {:.3}",
            1.0 - keep,
            exact.to_f64().ok_or("a parameter is unbound")?,
            squares.sum::<f64>() / 2_000.0,
        );
    }
    Ok(())
}
