//! The numbers that proofs by ways out give, against mean times that are known in closed form.

use super::*;
use crate::steps_by_proof;
use crate::witnesses::{Basis, WitnessContext, termination};

const RARE: &str = "bernoulli(1/1000)";

/// The least bound on the mean of the steps, from proofs of PAST by ways out on coarse and fine cells.
fn bound(text: &str) -> Option<f64> {
    let (program, meter) = (program(text), Meter::new(BUDGET));
    let subject = with_unknown_entries(&program, None);
    let prove = &|context: &WitnessContext| termination::past(Basis::LINEAR, context);
    let with_cells = |is_listed| {
        let mut search = CertificateSearch::new(&subject, BUDGET, &meter).unwrap();
        let cells = if is_listed {
            search.listed_partition(1)
        } else {
            search.partition(Granularity::default())
        };
        search.attempt(None, &cells?, prove);
        Some(steps_by_proof(&program, &search.proved, BUDGET)?.at_start.upper.to_f64())
    };
    [false, true].into_iter().filter_map(with_cells).reduce(f64::min)
}

#[test]
fn a_bound_is_above_the_mean_time() {
    let wait = |draw: &str| format!("x = 0|while x == 0:|  if {draw}:|    x = 1");
    for (text, mean) in [
        (wait("bernoulli(1/1000)"), 1000.0),
        (wait("discrete_uniform(1, 5000) >= 5000"), 5000.0),
        (wait("geometric(1/2) >= 12"), 4096.0),
        (wait("binomial(12, 1/2) == 12"), 4096.0),
        (wait("poisson(9) == 0"), 9_f64.exp()),
        (wait("uniform(0, 1) < 1/500"), 500.0),
        (wait("normal(0, variance = 1) > 4"), 31_574.0),
        // A streak of 20 heads takes a route that comes back to its cell.
        ("x = 0|while x < 20:|  x = x + 1 @ 1/2; 0".to_owned(), 2_f64.powi(21) - 2.0),
        // Its chances read the state, and it takes at least `1/(1/2*1/3*..*1/9)` tries.
        ("x = 0|while x < 8:|  x = x + 1 @ 1/(x + 2); 0".to_owned(), 362_880.0),
        // Two lucky rounds in a row are needed, and each begins in a cell of its own.
        (
            format!(
                "ready = 0|while true:|  if ready == 0:|    ready = {RARE}|  elif {RARE}:|    break|  else:|    ready = 0"
            ),
            1e6,
        ),
        // The way out of the inner loop goes by that of the outer one.
        (
            "while bernoulli(999/1000):|  while bernoulli(499/500):|    pass".to_owned(),
            999.0 * 500.0,
        ),
    ] {
        let found = bound(&text);
        assert!(
            found.is_some_and(|found| mean <= found && found < 1e10 * mean),
            "{text}: {found:?}"
        );
    }
}
