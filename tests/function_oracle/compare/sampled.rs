//! Compares simulated runs of a model with a sample of the runs of its function.

use prob_loop::Program;

use crate::case::{Case, Compared, Finding, ensure};
use crate::runs::Run;

pub const RUNS: u64 = 6_000;
/// Panics are slow, so a function that has them gets a smaller sample.
pub const FEW_RUNS: u64 = 300;
const QUANTILES: u32 = 50;

/// Two samples of one law have distribution functions this far apart about once in 10^8 times.
fn tolerance(runs: usize) -> f64 {
    3.1 * (1.0 / runs as f64 + 1.0 / RUNS as f64).sqrt()
}

pub fn compare(case: &Case, program: &Program, runs: &[Run]) -> Compared {
    let simulator = program.simulator()?.seed(crate::SEED).threads(1);
    let (results, tolerance): (Vec<_>, _) =
        (runs.iter().flat_map(|run| &run.end).collect(), tolerance(runs.len()));
    if results.len() < runs.len() {
        let panicked = 1.0 - results.len() as f64 / runs.len() as f64;
        let failed = simulator.sample(RUNS).failed() as f64 / RUNS as f64;
        return ensure(failed > 0.0 && (failed - panicked).abs() < tolerance, || {
            format!("a share of {panicked} of the runs panic, and {failed} fail in the model")
        });
    }
    for (index, expression) in case.expressions().iter().enumerate() {
        let mut values: Vec<f64> = results.iter().map(|parts| parts[index].value()).collect();
        values.sort_by(f64::total_cmp);
        let simulated = simulator.sample_of(expression, RUNS)?;
        for share in (0..QUANTILES).map(|step| (f64::from(step) + 0.5) / f64::from(QUANTILES)) {
            let quantile = simulated.quantile(share);
            let quantile = quantile
                .ok_or_else(|| Finding::Undecided(format!("{expression} has no quantile")))?;
            let rounding = results[0][index].error().min(1e-6) + 1e-7 * quantile.abs();
            let share_below =
                |end| values.partition_point(|value| *value <= end) as f64 / values.len() as f64;
            let (below, up_to) =
                (share_below((quantile - rounding).next_down()), share_below(quantile + rounding));
            ensure(below - tolerance <= share && share <= up_to + tolerance, || {
                format!(
                    "the model has a share of {share} of {expression} up to {quantile}, and the function {below} to {up_to}"
                )
            })?;
        }
    }
    Ok(())
}
