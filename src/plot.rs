//! The one picture that needs both the simulator and the analysis.

use prob_loop_runtime::simulation::plot::{Spread, paths, plotted_steps};

use crate::{Analysis, AnalysisError, ClosedForm, Expr, Simulator};

/// Draws `variable` over `steps` steps of the first `runs` runs, with its exact mean ± standard
/// deviation, as an SVG document.
///
/// The exact moments ignore the guard. So a dot marks where a run terminates, and its path goes on
/// faintly as if it had not.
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
    let expression: Expr = variable.parse()?;
    let (mean, variance) = (analysis.moment(|_| &expression)?, analysis.variance(|_| &expression)?);
    let spread = |step| {
        Ok(Spread { step, mean: value(&mean, step)?, std_dev: value(&variance, step)?.sqrt() })
    };
    let band = plotted_steps(steps).map(spread).collect::<Result<Vec<_>, AnalysisError>>()?;
    paths(simulator, variable, runs, steps, &band).ok_or_else(|| {
        AnalysisError::InvalidExpression(format!("`{variable}` is not a variable of the loop"))
    })
}

fn value(moment: &ClosedForm, step: u64) -> Result<f64, AnalysisError> {
    moment.at(step)?.to_f64().ok_or_else(|| {
        AnalysisError::Unsupported("a plot needs the analysis with its parameters bound".to_owned())
    })
}
