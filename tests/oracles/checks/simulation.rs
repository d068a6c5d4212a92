//! Simulated frequencies and means agree with the enclosures and with enumeration.
//!
//! No finite sample can refute a verdict. Samples that look unlike theirs are printed as suspects.

use num_traits::ToPrimitive;
use prob_loop::Sample;

use crate::campaign::{self, Checked, Tally};
use crate::knowledge::{Class, Knowledge, Time};
use crate::product::{analysis_of, conclusions, load};
use crate::reference::Number;

const RUNS: u64 = 400;
const MAX_STEPS: u64 = 256;
/// A right answer fails a comparison with probability at most about `e^-SURPRISE`.
const SURPRISE: f64 = 20.0;

fn approximate(value: &Number) -> f64 {
    value.to_f64().expect("a float")
}

/// How far above `mean` the sample mean of a value in `[0, range]` may lie. This is Bernstein's
/// inequality, with `mean*range` for the variance.
fn margin(mean: f64, range: f64) -> f64 {
    let unit = SURPRISE * range / RUNS as f64;
    (2.0 * unit * mean).sqrt() + 2.0 * unit / 3.0
}

fn at_most(what: &str, observed: f64, bound: f64, range: f64) -> Checked {
    ensure!(
        observed <= bound + margin(bound, range),
        "{what} is {observed} in the sample, but at most {bound}"
    );
    Ok(())
}

fn compare<S>(sample: &Sample<S>, known: &Knowledge, tally: &mut Tally) -> Checked {
    at_most(
        "the share that ends",
        sample.termination_frequency(),
        approximate(&known.probability[1]),
        1.0,
    )?;
    let [Time::Finite(fewest), Time::Finite(longest)] = &known.steps else { return Ok(()) };
    // Cutting runs off only lowers the mean, and a low cut keeps the margin small.
    for cut in [2, 8, 32, MAX_STEPS] {
        let mean = (0..cut).map(|n| sample.survival(n)).sum();
        at_most(&format!("the mean of min(T, {cut})"), mean, approximate(longest), cut as f64)?;
    }
    // Rare long runs could carry the mean, so this is compared only where the tail is plainly short.
    if let Some(mean) = sample.mean_steps().filter(|_| sample.survival(MAX_STEPS / 4) == 0.0) {
        ensure!(
            approximate(fewest) <= 1.5 * mean + 0.5,
            "the mean is {mean} in the sample, but at least {fewest}"
        );
        tally.count("mean compared both ways");
    }
    Ok(())
}

fn suspicion<S>(sample: &Sample<S>, known: &Knowledge) -> Option<&'static str> {
    let (early, late) = (sample.survival(MAX_STEPS / 8), sample.survival(MAX_STEPS));
    match known.class {
        [_, Class::Past | Class::Null] if late > 0.05 && late > 0.9 * early => {
            Some("AST, but runs stop ending")
        }
        [Class::Null | Class::NotAst, _] if early == 0.0 => {
            Some("not PAST, but all runs are short")
        }
        _ => None,
    }
}

#[test]
fn samples_agree_with_the_enclosures() {
    let tally = campaign::run(80, |tape, tally| {
        let program = tape.program();
        tally.about(&program);
        let loaded = load(&program)?;
        let known = conclusions(&analysis_of(&loaded))?;
        let simulator = loaded.simulator().map_err(|error| error.to_string())?;
        let sample = simulator.threads(1).max_steps(MAX_STEPS).sample(RUNS);
        if sample.undecided() > 0 {
            tally.count("undecided runs");
            return Ok(());
        }
        for (n, alive) in program.sliced().survivors().take(5).enumerate() {
            let (observed, exact) = (sample.survival(n as u64), approximate(&alive.values().sum()));
            at_most(&format!("P(T > {n})"), observed, exact, 1.0)?;
            at_most(&format!("P(T <= {n})"), 1.0 - observed, 1.0 - exact, 1.0)?;
            tally.count("P(T > n) compared");
        }
        match suspicion(&sample, &known) {
            Some(reason) => println!("suspect, {reason}: {program:#}"),
            None => tally.count("looks like its verdict"),
        }
        compare(&sample, &known, tally)
    });
    tally.require("looks like its verdict", 80);
    tally.require("mean compared both ways", 10);
    tally.require("P(T > n) compared", 150);
}
