//! Draws SVG plots that show simulated runs beside the exact results of the analysis. They are in
//! this crate because they need both the simulator and the analysis.

use prob_loop_simulation::plot::{Spread, has_extended_operation, paths, plotted_steps, survival};

use crate::{Analysis, AnalysisError, ClosedForm, Expr, Sample, Simulator};

/// Draws `variable` over `steps` steps of the first `runs` runs, with its exact mean ± standard
/// deviation, as an SVG document.
///
/// The exact moments ignore the guard. So a dot marks where a run terminates, and its path goes on
/// faintly as if it had not.
///
/// `variable` may be an entry such as `load[0]`. A program with an array or a function such as `exp`
/// may have no exact moments, and then only its paths are drawn.
///
/// ```
/// prob_loop::prob_loop! {
///     struct Walk;
///
///     let x = 5;
///     while x > 0 {
///         x += 1 [2/5] -1;
///     }
/// }
///
/// let svg = prob_loop::plot_paths(&Walk::simulator(), &Walk::analysis(), "x", 12, 100)?;
/// assert!(svg.contains("x in 12 runs"));
/// # Ok::<(), prob_loop::AnalysisError>(())
/// ```
///
/// # Errors
/// If the loop has no such variable, or its moments cannot be computed or contain a parameter.
pub fn plot_paths<S, V: Copy>(
    simulator: &Simulator<S>,
    analysis: &Analysis<V>,
    variable: &str,
    runs: u64,
    steps: u64,
) -> Result<String, AnalysisError> {
    let band = match band(analysis, variable, steps) {
        Err(_) if has_extended_operation(simulator) => Vec::new(),
        band => band?,
    };
    paths(simulator, variable, runs, steps, &band).ok_or_else(|| {
        AnalysisError::InvalidExpression(format!("`{variable}` is not a variable of the loop"))
    })
}

/// Draws the survival curve of a sample with the exact one beside it, as an SVG document.
///
/// It asks `probability(steps > n)` for up to 32 values of `n`, each within the analysis's budget. An
/// answer that stays wide is drawn as a bar, and three very wide ones in a row end the exact curve.
///
/// ```
/// prob_loop::prob_loop! {
///     struct Wait;
///
///     let x = 3;
///     while x > 0 {
///         x -= 1 [1/2] 0;
///     }
/// }
///
/// let svg = prob_loop::plot_survival(&Wait::simulator().sample(100), &Wait::analysis());
/// assert!(svg.contains("exact"));
/// ```
#[must_use]
pub fn plot_survival<S, V: Copy>(sample: &Sample<S>, analysis: &Analysis<V>) -> String {
    // A finer answer would fall on the same pixel.
    let analysis = analysis.within("0.005").expect("the width is a number");
    let exact = |steps| {
        let share = analysis.ask(&format!("probability(steps() > {steps})"));
        share.map_or([0.0, 1.0], |share| [share.lower().to_f64(), share.upper().to_f64()])
    };
    survival(sample, Some(&exact))
}

fn band<V: Copy>(
    analysis: &Analysis<V>,
    variable: &str,
    steps: u64,
) -> Result<Vec<Spread>, AnalysisError> {
    let expression: Expr = variable.parse()?;
    let (mean, variance) = (analysis.moment(|_| &expression)?, analysis.variance(|_| &expression)?);
    let spread = |step| {
        Ok(Spread { step, mean: value(&mean, step)?, std_dev: value(&variance, step)?.sqrt() })
    };
    plotted_steps(steps).map(spread).collect()
}

fn value(moment: &ClosedForm, step: u64) -> Result<f64, AnalysisError> {
    moment.at(step)?.to_f64().ok_or_else(|| {
        AnalysisError::Unsupported("a plot needs the analysis with its parameters bound".to_owned())
    })
}
