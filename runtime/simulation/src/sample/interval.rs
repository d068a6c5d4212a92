//! Wilson's confidence interval for a probability, given how often an event happened in a sample.
//! It tells the user how far the observed frequency may be from the truth.

/// The ends of Wilson's score interval for `successes` in `trials`.
pub(super) fn wilson(successes: u64, trials: u64, confidence: f64) -> (f64, f64) {
    let (hits, misses) = (successes as f64, (trials - successes) as f64);
    let z = normal_quantile(confidence);
    let centre = hits + z * z / 2.0;
    let spread = z * (hits * misses / (hits + misses) + z * z / 4.0).sqrt();
    let end = |numerator: f64| (numerator / (hits + misses + z * z)).clamp(0.0, 1.0);
    (
        if hits == 0.0 { 0.0 } else { end(centre - spread) },
        if misses == 0.0 { 1.0 } else { end(centre + spread) },
    )
}

/// The `z` for which a standard normal draw lies within `±z` with this probability.
fn normal_quantile(confidence: f64) -> f64 {
    let (mut low, mut high) = (0.0, 10.0);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if libm::erfc(middle / std::f64::consts::SQRT_2) > 1.0 - confidence {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_are_z_standard_errors_from_the_frequency() {
        let (low, high) = wilson(30, 100, 0.95);
        for (end, z) in [(low, 1.959_964), (high, -1.959_964)] {
            assert!(((0.3 - end) / (end * (1.0 - end) / 100.0).sqrt() - z).abs() < 1e-6);
        }
        assert_eq!(wilson(0, 0, 0.95), (0.0, 1.0));
    }
}
